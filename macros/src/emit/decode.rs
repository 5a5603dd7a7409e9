//! `#![decode(T)]`: a result as a plain Rust constant.

use metacircular_runtime::languages::lisp;
use metacircular_runtime::text::excerpt::quoted;
use metacircular_runtime::{Sexp, Term};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::quote;

use crate::diagnostic::{Diagnostic, Result};
use crate::tokens::fragments::unwrapped;
use crate::tokens::options::Options;
use crate::tokens::shape::{is_punct, is_word};

/// Each integer type of a fixed width, with its least and greatest value.
const INTEGERS: [(&str, i128, u128); 10] = [
    ("u8", 0, u8::MAX as u128),
    ("u16", 0, u16::MAX as u128),
    ("u32", 0, u32::MAX as u128),
    ("u64", 0, u64::MAX as u128),
    ("u128", 0, u128::MAX),
    ("i8", i8::MIN as i128, i8::MAX as u128),
    ("i16", i16::MIN as i128, i16::MAX as u128),
    ("i32", i32::MIN as i128, i32::MAX as u128),
    ("i64", i64::MIN as i128, i64::MAX as u128),
    ("i128", i128::MIN, i128::MAX as u128),
];

/// A result that has become a Rust literal.
pub struct Decoded {
    pub literal: TokenStream,
    /// An expression that gives `literal` the type that was asked for.
    pub typed: TokenStream,
}

/// A type that `#![decode]` takes. An integer type is its least and its greatest value.
#[derive(PartialEq)]
enum Type {
    Integer(i128, u128),
    Bool,
    Char,
    Str,
    Slice(Box<Type>),
}

impl Type {
    /// Parses the type, for a target whose `usize` and `isize` have `pointer_bits`.
    fn parse(tokens: TokenStream, pointer_bits: u32) -> Option<Self> {
        let tokens: Vec<TokenTree> = tokens.into_iter().map(|token| unwrapped(&token)).collect();
        match tokens.as_slice() {
            [TokenTree::Group(group)] if group.delimiter() == Delimiter::None => {
                Self::parse(group.stream(), pointer_bits)
            }
            [name] if is_word(name, "bool") => Some(Self::Bool),
            [name] if is_word(name, "char") => Some(Self::Char),
            [name] => {
                let name = name.to_string().replace("size", &pointer_bits.to_string());
                INTEGERS.iter().find(|(it, ..)| name == *it).map(|&(_, least, most)| Self::Integer(least, most))
            }
            [and, name] | [and, _, _, name] if is_punct(and, '&') => match name {
                TokenTree::Group(items) if items.delimiter() == Delimiter::Bracket => {
                    Some(Self::Slice(Self::parse(items.stream(), pointer_bits)?.into()))
                }
                _ => is_word(name, "str").then_some(Self::Str),
            },
            _ => None,
        }
    }

    /// `value` as a literal of this type, if it is one.
    fn literal(&self, value: &impl Decodable) -> Option<TokenStream> {
        match self {
            Self::Integer(least, most) => {
                let digits = value.integer()?;
                let fits = digits
                    .parse::<u128>()
                    .map_or_else(|_| digits.parse::<i128>().is_ok_and(|n| n >= *least), |n| n <= *most);
                digits.trim_start_matches('+').parse().ok().filter(|_| fits)
            }
            Self::Bool => value.boolean().map(|value| quote!(#value)),
            Self::Char => value.character().map(|value| quote!(#value)),
            Self::Str => value.text().map(|value| quote!(#value)),
            Self::Slice(item) => {
                let items = value.items()?.iter().map(|value| item.literal(value)).collect::<Option<Vec<_>>>()?;
                Some(quote!(&[#(#items),*]))
            }
        }
    }
}

/// A result of one of the languages, read as each kind of Rust value.
pub trait Decodable {
    type Item: Decodable;

    fn describe(&self) -> String;

    /// The decimal digits of an integer, with its sign.
    fn integer(&self) -> Option<String> {
        None
    }

    fn boolean(&self) -> Option<bool> {
        None
    }

    fn character(&self) -> Option<char> {
        None
    }

    fn text(&self) -> Option<String> {
        None
    }

    fn items(&self) -> Option<Vec<Self::Item>> {
        None
    }
}

/// The constant that the `decode` option asks for, if it is given.
pub fn decoded(value: &impl Decodable, options: &Options) -> Option<Result<Decoded>> {
    let (tokens, span) = options.get("decode")?;
    let [Some(wanted), Some(on_32_bits)] = [64, 32].map(|pointer_bits| Type::parse(tokens.clone(), pointer_bits))
    else {
        return Some(Err(Diagnostic::new(
            span,
            "`decode` takes an integer type, `bool`, `char`, `&str`, or a slice of those",
        )));
    };
    let mismatch = |target: &str| {
        Diagnostic::new(span, format!("the result, {}, is not a value of this type{target}", value.describe()))
    };
    let Some(literal) = wanted.literal(value) else { return Some(Err(mismatch(""))) };
    // A macro is not told its target, and the compiler does not report a literal that overflows in an expansion.
    let guard = (on_32_bits != wanted && on_32_bits.literal(value).is_none()).then(|| {
        let error = mismatch(" on a 32-bit target").into_tokens();
        quote!(#[cfg(not(target_pointer_width = "64"))] #error)
    });
    Some(Ok(Decoded { typed: quote!({ #guard const VALUE: #tokens = #literal; VALUE }), literal }))
}

impl Decodable for Term {
    type Item = Self;

    fn describe(&self) -> String {
        quoted(self.decoded())
    }

    fn integer(&self) -> Option<String> {
        self.decode::<u128>().map(|n| n.to_string()).or_else(|_| self.decode::<i128>().map(|n| n.to_string())).ok()
    }

    fn boolean(&self) -> Option<bool> {
        self.decode().ok()
    }

    fn character(&self) -> Option<char> {
        self.decode().ok()
    }

    fn text(&self) -> Option<String> {
        self.decode().ok()
    }

    fn items(&self) -> Option<Vec<Self>> {
        self.decode().ok()
    }
}

impl Decodable for Sexp {
    type Item = Self;

    fn describe(&self) -> String {
        quoted(lisp::display(self))
    }

    fn integer(&self) -> Option<String> {
        self.text()
    }

    fn boolean(&self) -> Option<bool> {
        self.decode().ok()
    }

    fn character(&self) -> Option<char> {
        self.as_symbol()?.parse().ok()
    }

    fn text(&self) -> Option<String> {
        self.as_symbol().map(str::to_owned)
    }

    fn items(&self) -> Option<Vec<Self>> {
        let mut items = self.iter();
        Some(items.by_ref().collect()).filter(|_| items.rest().is_nil())
    }
}

/// The output of an Emmental program.
impl Decodable for Vec<u8> {
    type Item = u8;

    fn describe(&self) -> String {
        quoted(self.escape_ascii())
    }

    fn text(&self) -> Option<String> {
        String::from_utf8(self.clone()).ok()
    }

    fn items(&self) -> Option<Self> {
        Some(self.clone())
    }
}

impl Decodable for u8 {
    type Item = Self;

    fn describe(&self) -> String {
        self.to_string()
    }

    fn integer(&self) -> Option<String> {
        Some(self.to_string())
    }
}

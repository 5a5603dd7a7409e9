//! Interpolation in a macro that needs the values while compiling: `#{ b"+[]" }`, `#{ include_program!("rest.yolk") }`.
//!
//! Each value goes through the `ToSexp` or the `ToTerm` of its Rust type, as it would at run time.

use metacircular_runtime::compile_time::{self, Grammar, Holes, Value};
use metacircular_runtime::{Limits, Sexp, Term, ToSexp, ToTerm};
use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};

use crate::call::{Call, Expansion};
use crate::diagnostic::{Diagnostic, Result};
use crate::token::{is_punct, without_fragments};
use crate::{host, literal};

/// Each macro or slice inside another takes a few frames of the compiler's stack.
const DEEPEST: usize = 16;

/// The value of a hole, in the language of its template.
pub enum Constant {
    Sexp(Spelled),
    Term(Term),
}

/// A Rust value as an S-expression.
pub struct Spelled {
    sexp: Sexp,
    /// Whether `#..` could splice the value.
    has_items: bool,
}

/// A Rust value that a macro can know.
enum Known {
    Bool(bool),
    Char(char),
    /// As Rust prints it.
    Number(String),
    Text(String),
    Bytes(Vec<u8>),
    Slice(Vec<Known>),
    Sexp(Sexp),
    Term(Term),
}

impl Constant {
    /// The value of the Rust expression `tokens`, for a macro that does `what` while compiling.
    pub fn of(
        tokens: &TokenStream,
        span: Span,
        grammar: Grammar,
        what: &str,
        limits: Limits,
        call: &mut Call,
    ) -> Result<Self> {
        let known = known(&without_fragments(tokens.clone()), limits, call)?.ok_or_else(|| {
            let message = format!(
                "{what} while compiling, before this value exists; use an `Evaluator` at run time\n\
                 here `#{{ .. }}` takes a literal, `include_bytes!`, `include_str!`, `concat!`, `env!`, `stringify!`, \
                 or a macro of this crate that interpolates nothing"
            );
            Diagnostic::new(span, message)
        })?;
        let constant = if grammar.is_lambda() {
            known.into_term().map(Self::Term)
        } else {
            known.into_sexp(grammar).map(Self::Sexp)
        };
        constant.map_err(|problem| Diagnostic::new(span, problem))
    }

    pub fn has_items(&self) -> bool {
        matches!(self, Self::Sexp(Spelled { has_items: true, .. }))
    }

    pub fn add_to(&self, holes: &mut Holes) {
        match self {
            Self::Sexp(value) => holes.add_sexp(value.sexp.clone()),
            Self::Term(term) => holes.add_term(term.clone()),
        }
    }
}

impl Known {
    fn into_sexp(self, grammar: Grammar) -> std::result::Result<Spelled, &'static str> {
        let has_items = matches!(self, Self::Bytes(_) | Self::Slice(_) | Self::Sexp(_));
        let spelled = |value: &dyn ToSexp| compile_time::spelled(value, grammar);
        let sexp = match self {
            Self::Bool(value) => spelled(&value),
            Self::Char(value) => spelled(&value),
            Self::Number(text) | Self::Text(text) => spelled(&text),
            Self::Bytes(bytes) => spelled(&bytes),
            Self::Slice(items) => {
                let item = |item: Self| item.into_sexp(grammar).map(|it| it.sexp);
                items.into_iter().map(item).collect::<std::result::Result<_, _>>()?
            }
            Self::Sexp(value) => value,
            Self::Term(_) => return Err("a term cannot be put into an S-expression"),
        };
        Ok(Spelled { sexp, has_items })
    }

    fn into_term(self) -> std::result::Result<Term, &'static str> {
        Ok(match self {
            Self::Bool(value) => value.to_term(),
            Self::Char(value) => value.to_term(),
            Self::Text(text) => text.to_term(),
            Self::Bytes(bytes) => bytes.to_term(),
            Self::Slice(items) => {
                items.into_iter().map(Self::into_term).collect::<std::result::Result<Vec<_>, _>>()?.to_term()
            }
            Self::Term(term) => term,
            Self::Number(_) => return Err("a number has several encodings as a term; write a numeral, such as `(+5)`"),
            Self::Sexp(_) => return Err("an S-expression cannot be put into a term"),
        })
    }
}

/// `None` if the value of `tokens` exists only at run time.
fn known(tokens: &[TokenTree], limits: Limits, call: &mut Call) -> Result<Option<Known>> {
    if let Some(text) = literal::Text::parse(tokens, limits, call) {
        return Ok(Some(Known::Text(text?.value)));
    }
    if let Some(bytes) = literal::bytes(tokens, limits, call) {
        return Ok(Some(Known::Bytes(bytes?)));
    }
    match tokens {
        [TokenTree::Ident(word)] => Ok(word.to_string().parse().ok().map(Known::Bool)),
        [TokenTree::Literal(literal)] => Ok(scalar(syn::Lit::new(literal.clone()), "")),
        [minus, TokenTree::Literal(literal)] if is_punct(minus, '-') => {
            Ok(scalar(syn::Lit::new(literal.clone()), "-").filter(|it| matches!(it, Known::Number(_))))
        }
        [and, TokenTree::Group(items)] if is_punct(and, '&') && items.delimiter() == Delimiter::Bracket => {
            let items = without_fragments(items.stream());
            let items = items.split(|token| is_punct(token, ',')).filter(|item| !item.is_empty());
            let items = deeper(and.span(), call, |call| {
                items.map(|item| known(item, limits, call)).collect::<Result<Option<_>>>()
            })?;
            Ok(items?.map(Known::Slice))
        }
        [path @ .., TokenTree::Ident(name), bang, TokenTree::Group(input)]
            if is_punct(bang, '!') && is_a_path(path) =>
        {
            of_our_macro(name, &host::tokens(input.stream()), limits, call)
        }
        _ => Ok(None),
    }
}

/// Runs `find` for a value inside another.
fn deeper<T>(span: Span, call: &mut Call, find: impl FnOnce(&mut Call) -> T) -> Result<T> {
    if call.depth == DEEPEST {
        return Err(Diagnostic::new(span, "these values are nested too deeply"));
    }
    call.depth += 1;
    let found = find(call);
    call.depth -= 1;
    Ok(found)
}

fn is_a_path(tokens: &[TokenTree]) -> bool {
    let is_part = |token: &TokenTree| matches!(token, TokenTree::Ident(_)) || is_punct(token, ':');
    tokens.iter().all(is_part) && tokens.last().is_none_or(|last| is_punct(last, ':'))
}

fn scalar(literal: syn::Lit, sign: &str) -> Option<Known> {
    let float = |digits: &str, suffix: &str| match suffix {
        "f32" => format!("{sign}{digits}").parse::<f32>().ok().map(|it| it.to_string()),
        _ => format!("{sign}{digits}").parse::<f64>().ok().map(|it| it.to_string()),
    };
    Some(match literal {
        syn::Lit::Char(c) => Known::Char(c.value()),
        syn::Lit::Byte(byte) if sign.is_empty() => Known::Number(byte.value().to_string()),
        syn::Lit::Float(number) => Known::Number(float(number.base10_digits(), number.suffix())?),
        syn::Lit::Int(number) if number.suffix().starts_with('f') => {
            Known::Number(float(number.base10_digits(), number.suffix())?)
        }
        syn::Lit::Int(number) if number.base10_digits() == "0" => Known::Number("0".into()),
        syn::Lit::Int(number) => Known::Number(format!("{sign}{}", number.base10_digits())),
        _ => return None,
    })
}

fn of_our_macro(
    name: &proc_macro2::Ident,
    input: &[TokenTree],
    limits: Limits,
    call: &mut Call,
) -> Result<Option<Known>> {
    let of_the_outer_call = (call.result_type.clone(), call.fragile_token, call.allows_warnings);
    let expansion = deeper(name.span(), call, |call| (call.dispatch)(&name.to_string(), input, call))?;
    (call.result_type, call.fragile_token, call.allows_warnings) = of_the_outer_call;
    Ok(match expansion.transpose()? {
        Some(Expansion::Value(Value::Sexp(value))) => Some(Known::Sexp(value)),
        Some(Expansion::Value(Value::Term(term))) => Some(Known::Term(term)),
        Some(Expansion::Output(bytes)) => Some(Known::Bytes(bytes)),
        Some(Expansion::Decoded { literal, .. }) => known(&Vec::from_iter(literal), limits, call)?,
        Some(Expansion::Value(Value::Bytes(_)) | Expansion::Code(_)) | None => None,
    })
}

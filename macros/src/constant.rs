//! Interpolation in a macro that needs the values while compiling: `#{ b"+[]" }`, `#{ include_program!("rest.yolk") }`.
//!
//! Each value goes through the `ToSexp` or the `ToTerm` of its Rust type, as it would at run time.

use metacircular_runtime::compile_time::{Grammar, Holes, Value};
use metacircular_runtime::{Limits, Sexp, Term, ToSexp, ToTerm, expansion};
use proc_macro2::{Span, TokenStream, TokenTree};

use crate::call::{Call, Expansion};
use crate::diagnostic::{Diagnostic, Result};
use crate::token::{is_punct, without_fragments};
use crate::{host, literal};

/// Each macro inside another takes a few frames of the compiler's stack.
const DEEPEST: usize = 16;

/// The value of a hole, in the language of its template.
pub enum Constant {
    Atom(Sexp),
    /// A value that has items.
    List(Sexp),
    Term(Term),
}

/// A Rust value that a macro can know.
enum Known {
    Bool(bool),
    Char(char),
    /// As Rust prints it.
    Number(String),
    Text(String),
    Bytes(Vec<u8>),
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
        let constant = if grammar.is_lambda() { known.into_term().map(Self::Term) } else { known.into_sexp(grammar) };
        constant.map_err(|problem| Diagnostic::new(span, problem))
    }

    pub fn has_items(&self) -> bool {
        matches!(self, Self::List(_))
    }

    pub fn add_to(&self, holes: &mut Holes) {
        match self {
            Self::Atom(value) | Self::List(value) => holes.add_sexp(value.clone()),
            Self::Term(term) => holes.add_term(term.clone()),
        }
    }
}

impl Known {
    fn into_sexp(self, grammar: Grammar) -> std::result::Result<Constant, &'static str> {
        let spelled = |value: &dyn ToSexp| match grammar {
            Grammar::Lisp | Grammar::Mexpr => expansion::lisp_value(value),
            Grammar::Scheme => expansion::scheme_value(value),
            _ => expansion::sexp_value(value),
        };
        Ok(match self {
            Self::Bool(value) => Constant::Atom(spelled(&value)),
            Self::Char(value) => Constant::Atom(spelled(&value)),
            Self::Number(text) | Self::Text(text) => Constant::Atom(spelled(&text)),
            Self::Bytes(bytes) => Constant::List(spelled(&bytes)),
            Self::Sexp(value) => Constant::List(value),
            Self::Term(_) => return Err("a term cannot be put into an S-expression"),
        })
    }

    fn into_term(self) -> std::result::Result<Term, &'static str> {
        Ok(match self {
            Self::Bool(value) => value.to_term(),
            Self::Char(value) => value.to_term(),
            Self::Text(text) => text.to_term(),
            Self::Bytes(bytes) => bytes.to_term(),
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
        [path @ .., TokenTree::Ident(name), bang, TokenTree::Group(input)]
            if is_punct(bang, '!') && is_a_path(path) =>
        {
            of_our_macro(name, &host::tokens(input.stream()), limits, call)
        }
        _ => Ok(None),
    }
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
    if call.depth == DEEPEST {
        return Err(Diagnostic::new(name.span(), "these macros are nested too deeply"));
    }
    let (result_type, fragile_token) = (call.result_type.clone(), call.fragile_token);
    call.depth += 1;
    let expansion = (call.dispatch)(&name.to_string(), input, call);
    (call.result_type, call.fragile_token, call.depth) = (result_type, fragile_token, call.depth - 1);
    Ok(match expansion.transpose()? {
        Some(Expansion::Value(Value::Sexp(value))) => Some(Known::Sexp(value)),
        Some(Expansion::Value(Value::Term(term))) => Some(Known::Term(term)),
        Some(Expansion::Output(bytes)) => Some(Known::Bytes(bytes)),
        // `#![decode]` gives a literal.
        Some(Expansion::Code(tokens)) => known(&Vec::from_iter(tokens), limits, call)?,
        Some(Expansion::Value(Value::Bytes(_))) | None => None,
    })
}

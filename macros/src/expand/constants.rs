//! Finding the value in each `#{ .. }` of a macro that needs those values while compiling.
//!
//! A macro cannot run Rust code. It knows literals, slices of them, the standard macros for strings and bytes, and the
//! macros of this crate, which it expands itself.

use metacircular_runtime::Limits;
use metacircular_runtime::compile_time::{Grammar, Value};
use proc_macro2::{Delimiter, Span, TokenTree};

use super::call::{Call, Expansion};
use crate::diagnostic::{Diagnostic, Result};
use crate::text::holes::{Interpolation, Role};
use crate::tokens::fragments::without_fragments;
use crate::tokens::shape::is_punct;
use crate::tokens::{frontend, literal};
use crate::value::constant::{Constant, Known};

/// How deep macros and slices may nest in a `#{ .. }`. Each level takes several frames of the compiler's stack.
const DEEPEST: usize = 16;

/// The value of each of `holes`. `what` says what the macro does while compiling, for the error if a value is not
/// known.
pub fn find(
    holes: &[Interpolation],
    grammar: Grammar,
    what: &str,
    limits: Limits,
    call: &mut Call,
) -> Result<Vec<Constant>> {
    if let Some(repetition) = holes.iter().find(|hole| hole.role == Role::Repetition) {
        let message = format!("{what} while compiling, and `#( … )*` repeats at run time");
        return Err(Diagnostic::new(repetition.span, message));
    }
    let constant = |hole: &Interpolation| {
        let Some(known) = known(&without_fragments(hole.tokens.clone()), limits, call)? else {
            let message = format!(
                "{what} while compiling, before this value exists; use an `Evaluator` at run time\n\
                 here `#{{ .. }}` takes a literal, `include_bytes!`, `include_str!`, `concat!`, `env!`, `stringify!`, \
                 or a macro of this crate that interpolates nothing"
            );
            return Err(Diagnostic::new(hole.span, message));
        };
        Constant::new(known, grammar).map_err(|problem| Diagnostic::new(hole.span, problem))
    };
    holes.iter().map(constant).collect()
}

/// The value of the Rust expression `tokens`. `None` if that exists only at run time.
fn known(tokens: &[TokenTree], limits: Limits, call: &mut Call) -> Result<Option<Known>> {
    if let Some(text) = literal::Text::parse(tokens, limits, &mut call.notes) {
        return Ok(Some(Known::Text(text?.value)));
    }
    if let Some(bytes) = literal::bytes(tokens, limits, &mut call.notes) {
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
            of_our_macro(name, &frontend::tokens(input.stream()), limits, call)
        }
        _ => Ok(None),
    }
}

/// Runs `find`, which looks at a value inside a slice or a macro.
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

/// The value of a character or a number. `sign` is `"-"` or empty.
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

/// The value of a call of the macro `name`, if that is one of this crate and its value is constant.
fn of_our_macro(
    name: &proc_macro2::Ident,
    input: &[TokenTree],
    limits: Limits,
    call: &mut Call,
) -> Result<Option<Known>> {
    let of_the_outer_call = (call.result_type.clone(), call.fragile_token, call.notes.allows_warnings);
    let expansion = deeper(name.span(), call, |call| (call.dispatch)(&name.to_string(), input, call))?;
    (call.result_type, call.fragile_token, call.notes.allows_warnings) = of_the_outer_call;
    Ok(match expansion.transpose()? {
        Some(Expansion::Value(Value::Sexp(value))) => Some(Known::Sexp(value)),
        Some(Expansion::Value(Value::Term(term))) => Some(Known::Term(term)),
        Some(Expansion::Output(bytes)) => Some(Known::Bytes(bytes)),
        Some(Expansion::Decoded(decoded)) => known(&Vec::from_iter(decoded.literal), limits, call)?,
        Some(Expansion::Value(Value::Bytes(_)) | Expansion::Code(_)) | None => None,
    })
}

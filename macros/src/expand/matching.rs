//! `sexp_match!`, `lisp_match!` and `term_match!`.

use metacircular_runtime::Notation;
use metacircular_runtime::compile_time::{self, Grammar, Value};
use proc_macro2::TokenTree;

use super::call::{Call, Expansion};
use crate::diagnostic::Result;
use crate::emit::pattern::{self, Attempt};
use crate::text;
use crate::tokens::arms::{Match, alternatives};
use crate::tokens::options::{DEFAULT_LIMITS, Options};
use crate::value::read;

pub fn expand(grammar: Grammar, input: &[TokenTree], call: &mut Call) -> Result<Expansion> {
    let Match { value, arms, last } = Match::parse(input)?;
    let mut code = pattern::last_arm(&last);
    for arm in arms.iter().rev() {
        let patterns = alternatives(&arm.pattern, &mut call.notes);
        let attempts = patterns.into_iter().map(|pattern| attempt(grammar, pattern, call));
        let attempts = attempts.collect::<Result<Vec<_>>>()?;
        code = pattern::arm(&call.emitter, arm, &attempts, &code)?;
    }
    Ok(Expansion::Code(pattern::whole(&call.emitter, grammar.is_lambda(), value, &code)))
}

fn attempt<'a>(grammar: Grammar, pattern: &'a [TokenTree], call: &mut Call) -> Result<Attempt<'a>> {
    let mut transcript = text::of_pattern(grammar, pattern, &mut call.notes)?;
    let template = match grammar.style() {
        Some(style) => Value::Sexp(read::datum(style, &mut transcript, DEFAULT_LIMITS, &mut call.notes)?),
        None => {
            let program = read::program(Notation::Bruijn, &mut transcript, &[], &Options::NONE, &mut call.notes)?;
            compile_time::to_value(&program, &Default::default()).map_err(|error| transcript.report(&error))?
        }
    };
    let outline = read::outline(&transcript, &template, true)?;
    Attempt::new(&call.emitter, pattern, &template, &outline, &transcript.holes)
}

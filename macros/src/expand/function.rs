//! The `*_fn!` macros, which compile a program along with the crate. Their value is a `Function`.

use metacircular_runtime::Notation;
use metacircular_runtime::compile_time::{self, NotNative, Purpose, Value};
use proc_macro2::TokenTree;
use quote::{format_ident, quote};

use super::call::{Call, Expansion};
use super::constants;
use crate::diagnostic::{Diagnostic, Result};
use crate::emit::function::{expression, kept_options};
use crate::text;
use crate::tokens::host_type::HostType;
use crate::tokens::options::Options;
use crate::tokens::rustfmt::Commas;
use crate::value::read;

pub fn program(notation: Notation, tokens: &[TokenTree], call: &mut Call) -> Result<Expansion> {
    let (grammar, facade) = (compile_time::grammar(notation), &call.emitter.facade);
    let language = format_ident!("{}", if grammar.is_lambda() { "lambda" } else { notation.name() });
    let function = quote!(#facade::#language::Function);
    call.result_type = function.clone();
    call.check_formatting(grammar, Commas::AreText, tokens);
    let own_options: &[&str] = if notation == Notation::Lisp { &["host"] } else { &[] };
    let (mut options, tokens) = Options::parse(
        tokens,
        &[&compile_time::option_names(notation, Purpose::Running), own_options].concat(),
        &mut call.notes,
    )?;
    let limits_of_a_call = options.take_limits_of_a_call();
    let host = options
        .get("host")
        .map(|(argument, span)| HostType::parse(argument, span, &options.for_running(notation)?))
        .transpose()?;
    if let Some(HostType { name, .. }) = &host {
        call.result_type = quote!(#function<#name>);
    }

    let mut transcript = text::of_program(grammar, tokens, options.limits, &mut call.notes)?;
    let constants =
        constants::find(&transcript.holes, grammar, "this program becomes a function", options.limits, call)?;
    let program = read::program(notation, &mut transcript, &constants, &options, &mut call.notes)?;
    let (methods, locate) = (host.as_ref().map(HostType::method_names).unwrap_or_default(), transcript.locator());
    let prepare = |running: &_| compile_time::prepare_function(&program, running, methods, &locate);
    let prepared = options.run(notation, &mut call.notes, prepare)?.map_err(|error| transcript.report(&error))?;

    for warning in &prepared.warnings {
        call.notes.warn("FailsIfReached", transcript.report(warning));
    }
    if let Err(NotNative { reason, is_too_large: true }) = &prepared.native {
        let message = format!("this function is compiled at its first call, and is not native: {reason}");
        call.notes.warn("NotNative", Diagnostic::about(tokens, message));
    }
    if let Value::Term(_) = prepared.source {
        // The prepared term includes its tower, which the first call must not build again.
        (options.tower, options.collapse) = (0, None);
    }
    let kept = kept_options(&options, limits_of_a_call);
    Ok(Expansion::Code(expression(&function, &prepared, host.as_ref(), &kept, &call.emitter)))
}

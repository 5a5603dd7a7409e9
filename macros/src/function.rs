//! The macros that compile a program with the crate, and give it as a `Function`.

use metacircular_runtime::compile_time::{
    self, CallShape, NativeCode, NotNative, OriginTable, PreparedFunction, Value,
};
use metacircular_runtime::{Limits, Notation};
use proc_macro2::{Literal, TokenStream, TokenTree};
use quote::{format_ident, quote};

use crate::call::Call;
use crate::diagnostic::{Diagnostic, Result};
use crate::methods::HostType;
use crate::options::Options;
use crate::read;
use crate::rustfmt::{self, Commas};
use crate::transcript::Transcript;

pub fn program(notation: Notation, tokens: &[TokenTree], call: &mut Call) -> Result<TokenStream> {
    let (grammar, facade) = (compile_time::grammar(notation), &call.emitter.facade);
    let language = format_ident!("{}", if grammar.is_lambda() { "lambda" } else { notation.name() });
    let function = quote!(#facade::#language::Function);
    call.result_type = function.clone();
    call.fragile_token = rustfmt::fragile_token(grammar, Commas::AreText, tokens, call);
    let own_options: &[&str] = if notation == Notation::Lisp { &["host"] } else { &[] };
    let (mut options, tokens) = Options::parse(
        tokens,
        &[&compile_time::option_names(notation, compile_time::Purpose::Running), own_options].concat(),
        call,
    )?;
    let limits_of_a_call = options.take_limits_of_a_call();
    let host = options
        .get("host")
        .map(|(argument, span)| HostType::parse(argument, span, &options.for_running(notation)?))
        .transpose()?;
    if let Some(HostType { name, .. }) = &host {
        call.result_type = quote!(#function<#name>);
    }

    let mut transcript = Transcript::new(grammar, tokens, options.limits, call)?;
    transcript.find_constants(grammar, "this program becomes a function", options.limits, call)?;
    let program = read::program(notation, &mut transcript, &options, call)?;
    let (methods, locate) = (host.as_ref().map(HostType::method_names).unwrap_or_default(), transcript.locator());
    let prepare = |running: &_| compile_time::prepare_function(&program, running, methods, &locate);
    let prepared = options.run(notation, call, prepare)?.map_err(|error| transcript.report(&error))?;

    prepared.warnings.iter().for_each(|warning| call.warn("FailsIfReached", transcript.report(warning)));
    if let Err(NotNative { reason, is_too_large: true }) = &prepared.native {
        let message = format!("this function is compiled at its first call, and is not native: {reason}");
        call.warn("NotNative", Diagnostic::about(tokens, message));
    }
    if let Value::Term(_) = prepared.source {
        // A term has its tower already.
        (options.tower, options.collapse) = (0, None);
    }
    Ok(expression(&function, &prepared, host.as_ref(), &kept_options(&options, limits_of_a_call), call))
}

/// A constant expression of the type `function`, or of that with its `host`.
fn expression(
    function: &TokenStream,
    PreparedFunction { source, native, written_calls, origins, .. }: &PreparedFunction,
    host: Option<&HostType>,
    options: &TokenStream,
    call: &Call,
) -> TokenStream {
    let (runtime, source, origins) = (&call.emitter.runtime, call.emitter.value(source), kept_origins(origins));
    let shapes = with_written_calls(native.as_ref().map_or(&[], |native| &native.shapes), written_calls);
    let (items, native_or_reason) = match native {
        Ok(native) => (native_items(native, host.is_some()), quote!(Ok(&NATIVE))),
        Err(NotNative { reason, .. }) => (quote!(), quote!(Err(#reason))),
    };
    let (trait_items, implementation, value) = match host {
        None => (quote!(), quote!(impl __function::Host for () {}), quote!(#function::__constant(__function::get))),
        Some(host) => {
            let name = &host.name;
            let resume = if native.is_ok() { quote!(Some(__function::resume)) } else { quote!(None) };
            let methods =
                quote!(__function::Methods { call: __function::Host::__by_name, resume: __function::#resume });
            let value = quote!(#function::<#name>::__with_host(__function::get, #methods));
            (HostType::signatures(&shapes), host.implementation(&shapes), value)
        }
    };
    // In a module of its own, nothing of the caller's can be taken for a name of ours.
    quote!({
        mod __function {
            pub(super) use #runtime::function::*;

            pub(super) trait Host { #trait_items }

            #items

            pub(super) fn get() -> &'static Loaded<#function> {
                static LOADED: OnceLock<Loaded<#function>> = OnceLock::new();
                LOADED.get_or_init(|| load::<#function>(&#source, &#options, #native_or_reason, #origins))
            }
        }
        #implementation
        #value
    })
}

/// `shapes`, and then the written calls that rustc would not check through one of those.
fn with_written_calls(shapes: &[CallShape], written_calls: &[CallShape]) -> Vec<CallShape> {
    let is_alike = |a: &CallShape, b: &CallShape| a.method == b.method && a.arguments.len() == b.arguments.len();
    let unchecked = written_calls.iter().filter(|call| !shapes.iter().any(|shape| is_alike(shape, call)));
    shapes.iter().chain(unchecked).cloned().collect()
}

fn kept_origins(OriginTable { rows, homes }: &OriginTable) -> TokenStream {
    let (rows, homes) =
        (Literal::byte_string(rows), homes.iter().map(|[file, definition]| quote!([#file, #definition])));
    quote!(Origins { rows: #rows, homes: &[#(#homes),*] })
}

fn kept_options(options: &Options, limits: Limits) -> TokenStream {
    let (tower, collapse) = (options.tower, options.collapse.is_some());
    let (fuel, memory) = compile_time::fuel_and_memory(limits);
    let [dialect, interpreter] = ["dialect", "interpreter"].map(|option| match options.get(option) {
        Some((name, _)) => {
            let name = name.to_string();
            quote!(Some(#name))
        }
        None => quote!(None),
    });
    let (strategy, eta) = (format_ident!("{}", format!("{:?}", options.strategy)), options.eta);
    quote!(Options {
        tower: #tower, collapse: #collapse, dialect: #dialect, interpreter: #interpreter, fuel: #fuel, memory: #memory,
        strategy: Strategy::#strategy, eta: #eta,
    })
}

fn native_items(NativeCode { text, entry, pairs, names, .. }: &NativeCode, has_host: bool) -> TokenStream {
    let (functions, pairs): (TokenStream, _) = (text.parse().expect("the text is Rust"), Literal::byte_string(pairs));
    let resume = if has_host { quote!(None) } else { quote!(Some(resume)) };
    quote! {
        #functions

        static NATIVE: Native = Native {
            heap: Snapshot { pairs: #pairs, names: &[#(#names),*], keeps_integers: #has_host },
            resume: #resume,
            entry: #entry,
        };
    }
}

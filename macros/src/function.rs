//! The macros that compile a program with the crate, and give it as a `Function`.

use metacircular_runtime::compile_time::{self, NativeCode, PreparedFunction, Value};
use metacircular_runtime::{Limits, Notation};
use proc_macro2::{Literal, TokenStream, TokenTree};
use quote::{format_ident, quote};

use crate::call::Call;
use crate::diagnostic::Result;
use crate::options::Options;
use crate::read;
use crate::rustfmt::{self, Commas};
use crate::transcript::Transcript;

pub fn program(notation: Notation, tokens: &[TokenTree], call: &mut Call) -> Result<TokenStream> {
    let (grammar, runtime) = (compile_time::grammar(notation), call.emitter.runtime.clone());
    let language = format_ident!("{}", if grammar.is_lambda() { "lambda" } else { notation.name() });
    let facade = &call.emitter.facade;
    let function = quote!(#facade::#language::Function);
    call.result_type = function.clone();
    call.fragile_token = rustfmt::fragile_token(grammar, Commas::AreText, tokens, call);
    let (mut options, tokens) = Options::parse(tokens, &compile_time::option_names(notation))?;
    let limits_of_a_call = options.take_limits_of_a_call();

    let mut transcript = Transcript::new(grammar, tokens, options.limits, call)?;
    transcript.find_constants(grammar, "this program becomes a function", options.limits, call)?;
    let program = read::program(notation, &mut transcript, &options, call)?;
    let prepared = options.run(notation, call, |running| compile_time::prepare_function(&program, running))?;
    let PreparedFunction { source, native } = prepared.map_err(|error| transcript.report(&error))?;

    // A term has its tower already.
    let options =
        kept_options(&if matches!(source, Value::Term(_)) { Options::NONE } else { options }, limits_of_a_call);
    let (source, items) = (call.emitter.value(&source), native.as_ref().map(native_items));
    let native = if native.is_some() { quote!(Some(&NATIVE)) } else { quote!(None) };
    // In a module of its own, nothing of the caller's can be taken for a name of ours.
    Ok(quote!({
        mod function {
            use #runtime::function::*;

            #items

            pub(super) fn get() -> &'static Loaded<#function> {
                static LOADED: OnceLock<Loaded<#function>> = OnceLock::new();
                LOADED.get_or_init(|| load::<#function>(&#source, &#options, #native))
            }
        }
        #function::__constant(function::get)
    }))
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
    quote!(Options {
        tower: #tower, collapse: #collapse, dialect: #dialect, interpreter: #interpreter, fuel: #fuel, memory: #memory,
    })
}

fn native_items(NativeCode { text, parts, entry, pairs, names }: &NativeCode) -> TokenStream {
    let functions: TokenStream = text.parse().expect("the text is Rust");
    let (parts, pairs) = ((0..*parts).map(|number| format_ident!("part{number}")), Literal::byte_string(pairs));
    quote! {
        #functions

        static NATIVE: Native =
            Native { heap: Snapshot { pairs: #pairs, names: &[#(#names),*] }, parts: &[#(#parts),*], entry: #entry };
    }
}

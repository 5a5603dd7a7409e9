//! A compiled program as a constant `Function`: its native code, and its source for the first call to load.

use metacircular_runtime::Limits;
use metacircular_runtime::compile_time::{self, CallShape, NativeCode, NotNative, OriginTable, PreparedFunction};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use super::emitter::Emitter;
use super::methods;
use crate::tokens::host_type::HostType;
use crate::tokens::options::Options;

/// A constant expression whose type is `function`, with `host` as its parameter if there is one. `options` is what
/// [`kept_options`] returns.
pub fn expression(
    function: &TokenStream,
    PreparedFunction { source, native, written_calls, origins, .. }: &PreparedFunction,
    host: Option<&HostType>,
    options: &TokenStream,
    emitter: &Emitter,
) -> TokenStream {
    let (runtime, source, origins) = (&emitter.runtime, emitter.value(source), kept_origins(origins));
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
            (methods::signatures(&shapes), methods::implementation(host, &shapes), value)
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

/// The method calls for rustc to check: the `shapes` of those in the native code, and then any other call in the
/// source, such as one that specialising has removed.
fn with_written_calls(shapes: &[CallShape], written_calls: &[CallShape]) -> Vec<CallShape> {
    let is_alike = |a: &CallShape, b: &CallShape| a.method == b.method && a.arguments.len() == b.arguments.len();
    let unchecked = written_calls.iter().filter(|call| !shapes.iter().any(|shape| is_alike(shape, call)));
    shapes.iter().chain(unchecked).cloned().collect()
}

/// The table from which a failure at run time gets its place in the source.
fn kept_origins(OriginTable { rows, homes }: &OriginTable) -> TokenStream {
    let (rows, homes) =
        (Literal::byte_string(rows), homes.iter().map(|[file, definition]| quote!([#file, #definition])));
    quote!(Origins { rows: #rows, homes: &[#(#homes),*] })
}

/// The options that the function keeps for run time, with the `limits` of each call.
pub fn kept_options(options: &Options, limits: Limits) -> TokenStream {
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

/// The Rust functions of the native code, and the `static` that describes them to the runtime.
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

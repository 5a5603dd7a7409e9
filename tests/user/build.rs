//! Writes a program and some generated Rust to `OUT_DIR`, as a user's build script might.

use std::path::PathBuf;
use std::{env, fs};

use metacircular::{Sexp, Term, yolk};
use quote::quote;

fn main() -> std::io::Result<()> {
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets it"));
    fs::write(folder.join("built.yolk"), yolk! { (head arg) }.to_string())?;

    let shared: Sexp = (0..100).fold(yolk! { (arg) }, |half, _| Sexp::cons(half.clone(), half));
    let deep = (0..10_000).fold(Term::index(0), |body, _| Term::abs(body));
    let constants = quote! {
        static SHARED: metacircular::Sexp = #shared;
        const DEEP: metacircular::Term = #deep;
    };
    fs::write(folder.join("constants.rs"), constants.to_string())
}

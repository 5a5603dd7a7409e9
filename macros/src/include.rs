//! `include_program!`: the program in a file, by its extension.

use metacircular_runtime::bruijn::{Module, read_file};
use metacircular_runtime::{Error, Source, lambda};
use proc_macro2::{TokenStream, TokenTree};

use crate::diagnostic::{Diagnostic, Result, illustrate};
use crate::emit::{Emitter, depending_on};
use crate::options::Options;
use crate::read::{self, BesideCaller, Language, calling_file};
use crate::transcript::{Transcript, is_punct, literal_bytes};

pub fn program(input: &[TokenTree], emitter: &Emitter) -> Result<TokenStream> {
    let (options, input) = Options::parse(input, &[])?;
    let literal = match input {
        [literal] => literal,
        [literal, comma] if is_punct(comma, ',') => literal,
        _ => return Err(Diagnostic::about(input, "`include_program!` takes the path of a file, as one string")),
    };
    let span = literal.span();
    let report = |error: Error| Diagnostic::new(span, illustrate(&error));
    let mut path = calling_file(span);
    path.pop();
    path.push(&*String::from_utf8_lossy(&literal_bytes(literal)?));
    let bytes = read_file(&path, options.limits).map_err(report)?;
    let source = || Source::decode(&path.to_string_lossy(), &bytes).map_err(report);
    let transcript = || source().map(|source| Transcript::of_source(source, span));
    let value = |language| Ok(emitter.sexp(&read::value(language, &mut transcript()?, &mut options.reading())?, &[]));
    let term = |language| Ok(emitter.term(&read::term(language, &mut transcript()?, &mut options.reading())?.0, &[]));

    let mut files = vec![std::path::absolute(&path).map_err(|error| report(error.into()))?];
    let program = match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
        "yolk" => value(Language::Yolk),
        "lisp" => value(Language::Lisp),
        "mexpr" => value(Language::Mexpr),
        "lam" => term(Language::Lambda),
        "blc" => term(Language::Blc),
        "blc8" => match lambda::read_blc8(&bytes, &mut options.reading()).map_err(report)? {
            (term, []) => Ok(emitter.term(&term, &[])),
            _ => Err(Diagnostic::new(span, "this file has input after its program; `Term::from_blc8` gives both")),
        },
        "bruijn" => {
            let mut module = Module::with_loader(BesideCaller::new(span)).limits(options.limits);
            let main = module.main(&source()?).map_err(report)?;
            files.extend(module.loader().files());
            Ok(emitter.term(&main, &[]))
        }
        "emmental" => Ok(emitter.emmental(&bytes)),
        _ => Err(Diagnostic::new(span, "the extension must be yolk, lisp, mexpr, bruijn, lam, blc, blc8 or emmental")),
    };
    Ok(depending_on(&files, program?))
}

//! `include_program!`: the program in a file, by its extension.

use std::path::Path;

use metacircular_runtime::bruijn::{Module, read_file};
use metacircular_runtime::{Error, Source, lambda};
use proc_macro2::{TokenStream, TokenTree};

use crate::call::Call;
use crate::diagnostic::{Diagnostic, Result, illustrate};
use crate::literal::Text;
use crate::loader::BesideCaller;
use crate::options::Options;
use crate::read::{self, Language};
use crate::token::is_punct;
use crate::transcript::Transcript;

pub fn program(input: &[TokenTree], call: &mut Call) -> Result<TokenStream> {
    let (options, input) = Options::parse(input, &[])?;
    let path = input.split_last().filter(|(last, _)| is_punct(last, ',')).map_or(input, |(_, path)| path);
    let misuse = || Err(Diagnostic::about(input, "`include_program!` takes the path of a file, as one string"));
    let path = Text::parse(path, options.limits, call).unwrap_or_else(misuse)?;
    let span = path.span();
    let extension = Path::new(&path.value).extension().unwrap_or_default().to_string_lossy().to_lowercase();
    call.result_type = match extension.as_str() {
        "yolk" | "lisp" | "mexpr" => call.emitter.sexp_type(),
        "lam" | "blc" | "blc8" | "bruijn" => call.emitter.term_type(),
        "emmental" => call.emitter.emmental_type(),
        _ => {
            let message = "the extension must be yolk, lisp, mexpr, bruijn, lam, blc, blc8 or emmental";
            return Err(Diagnostic::new(span, message));
        }
    };

    let report = |error: Error| Diagnostic::new(span, illustrate(&error));
    let file = path.file(call)?;
    let bytes = read_file(&file, options.limits).map_err(report)?;
    let source = || Source::decode(&file.to_string_lossy(), &bytes).map_err(report);
    let transcript = || source().map(|source| Transcript::of_source(source, &path.origin));
    let value = |language| read::value(language, &mut transcript()?, &mut options.reading());
    let term = match extension.as_str() {
        "yolk" => return Ok(call.emitter.sexp(&value(Language::Yolk)?)),
        "lisp" => return Ok(call.emitter.sexp(&value(Language::Lisp)?)),
        "mexpr" => return Ok(call.emitter.sexp(&value(Language::Mexpr)?)),
        "lam" => read::term(Language::Lambda, &mut transcript()?, options.limits, call)?,
        "blc" => read::term(Language::Blc, &mut transcript()?, options.limits, call)?,
        "blc8" => match lambda::read_blc8(&bytes, &mut options.reading()).map_err(report)? {
            (term, []) => term,
            _ => {
                return Err(Diagnostic::new(
                    span,
                    "this file has input after its program; `Term::from_blc8` gives both",
                ));
            }
        },
        "bruijn" => {
            let loader = BesideCaller::new(Vec::new(), options.limits, call);
            Module::with_loader(loader).limits(options.limits).main(&source()?).map_err(report)?
        }
        _ => return Ok(call.emitter.emmental(&bytes)),
    };
    Ok(call.emitter.term(&term))
}

//! The runtime's readers, run on a [`Transcript`].

use metacircular_runtime::compile_time::{self, Grammar};
use metacircular_runtime::{Limits, Notation, Program, Sexp};
use proc_macro2::{Span, TokenTree};

use crate::call::Call;
use crate::diagnostic::{Diagnostic, Result};
use crate::literal::Text;
use crate::loader::BesideCaller;
use crate::options::Options;
use crate::transcript::Transcript;

/// One S-expression, in which no symbol has a meaning of its own.
pub fn datum(grammar: Grammar, transcript: &mut Transcript, limits: Limits, call: &mut Call) -> Result<Sexp> {
    let (datum, habits) = transcript.read(|text, holes| compile_time::read_datum(grammar, text, limits, holes))?;
    warn_of(habits, call);
    Ok(datum)
}

pub fn program(notation: Notation, transcript: &mut Transcript, options: &Options, call: &mut Call) -> Result<Program> {
    let mut running = options.for_running(notation)?;
    for (name, origin) in imports(notation, options, call)? {
        running = running.import(&name);
        transcript.add_import(name, origin);
    }
    let mut loader = BesideCaller::new(transcript.origins.clone(), options.limits, call);
    let (program, habits) =
        transcript.read(|text, holes| compile_time::read(notation, text, &running, holes, &mut loader))?;
    warn_of(habits, call);
    program.warning().into_iter().for_each(|warning| call.warn("PerhapsMisread", transcript.about_all(warning)));
    Ok(program)
}

fn warn_of(habits: Vec<Diagnostic>, call: &mut Call) {
    habits.into_iter().for_each(|habit| call.warn("CommaIsNoUnquote", habit));
}

/// The file or the module that each `#![import]` names, and the token that names it.
pub fn imports(notation: Notation, options: &Options, call: &mut Call) -> Result<Vec<(String, TokenTree)>> {
    let import = |(argument, span): &(Vec<TokenTree>, Span)| {
        let misuse =
            || Err(Diagnostic::new(*span, "`import` takes the path of one file, as in `#![import(\"mine.lisp\")]`"));
        let path = Text::parse(argument, options.limits, call).unwrap_or_else(misuse)?;
        // bruijn imports modules, which the loader finds and which may be built in.
        let name = match notation {
            Notation::Bruijn => path.value.strip_suffix(".bruijn").unwrap_or(&path.value).to_owned(),
            _ => path.file(call)?.to_string_lossy().into_owned(),
        };
        Ok((name, path.origin))
    };
    options.imports.iter().map(import).collect()
}

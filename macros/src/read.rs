//! The runtime's reader for each language, run on a [`Transcript`].

use metacircular_runtime::bruijn::Module;
use metacircular_runtime::{Limits, Reading, Sexp, Term, lambda, lisp, read_sexp, yolk};

use crate::call::Call;
use crate::diagnostic::Result;
use crate::loader::BesideCaller;
use crate::transcript::Transcript;

#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    Sexp,
    Yolk,
    Lisp,
    Mexpr,
    Bruijn,
    Lambda,
    Blc,
}

impl Language {
    /// Whether its programs are terms.
    pub fn is_lambda(self) -> bool {
        matches!(self, Self::Bruijn | Self::Lambda | Self::Blc)
    }
}

pub fn value(language: Language, transcript: &mut Transcript, reading: &mut Reading) -> Result<Sexp> {
    transcript.read(reading, |source, reading| match language {
        Language::Yolk => yolk::read_with(source, reading),
        Language::Lisp => lisp::read_forms(source, reading)?.into_only(source),
        Language::Mexpr => lisp::read_mexpr_forms(source, reading)?.into_only(source),
        _ => read_sexp(source, reading),
    })
}

pub fn term(language: Language, transcript: &mut Transcript, limits: Limits, call: &mut Call) -> Result<Term> {
    let mut module = Module::with_loader(BesideCaller::new(transcript.origins.clone(), limits, call));
    transcript.read(&mut Reading::new(limits), |source, reading| match language {
        Language::Lambda => lambda::read_with(source, reading),
        Language::Blc => lambda::read_whole_blc(source, reading),
        _ => module.expression_with(source, reading),
    })
}

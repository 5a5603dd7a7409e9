//! The runtime's readers, run on a [`Transcript`].

use metacircular_runtime::compile_time::{self, Grammar};
use metacircular_runtime::{Limits, Notation, Program, Sexp};

use crate::call::Call;
use crate::diagnostic::Result;
use crate::loader::BesideCaller;
use crate::options::Options;
use crate::transcript::Transcript;

/// One S-expression, in which no symbol has a meaning of its own.
pub fn datum(grammar: Grammar, transcript: &mut Transcript, limits: Limits) -> Result<Sexp> {
    transcript.read(|text, holes| compile_time::read_datum(grammar, text, limits, holes))
}

pub fn program(notation: Notation, transcript: &mut Transcript, options: &Options, call: &mut Call) -> Result<Program> {
    let mut loader = BesideCaller::new(transcript.origins.clone(), options.limits, call);
    let options = options.for_running(notation)?;
    transcript.read(|text, holes| compile_time::read(notation, text, &options, holes, &mut loader))
}

//! The runtime's reader for each language, run on a [`Transcript`].

use std::path::{Path, PathBuf};

use metacircular_runtime::bruijn::{Folders, Loader, Module};
use metacircular_runtime::{Error, Reading, Sexp, Source, Term, lambda, lisp, read_sexp, yolk};
use proc_macro2::Span;

use crate::diagnostic::Result;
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

/// The term, and the files that it was read from.
pub fn term(language: Language, transcript: &mut Transcript, reading: &mut Reading) -> Result<(Term, Vec<PathBuf>)> {
    let mut module = Module::with_loader(BesideCaller::new(transcript.extent.0));
    let term = transcript.read(reading, |source, reading| match language {
        Language::Lambda => lambda::read_with(source, reading),
        Language::Blc => lambda::read_whole_blc(source, reading),
        _ => module.expression_with(source, reading),
    })?;
    Ok((term, module.loader().files()))
}

/// The Rust file that `span` is in or, where a tool cannot tell, one in the crate's `src`.
pub fn calling_file(span: Span) -> PathBuf {
    let fallback = || Path::new(&std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join("src/lib.rs");
    span.unwrap().local_file().unwrap_or_else(fallback)
}

/// Resolves the imports of a macro's own text as if that were a file beside the Rust file.
pub struct BesideCaller {
    caller: Span,
    folders: Folders,
}

impl BesideCaller {
    pub fn new(caller: Span) -> Self {
        Self { caller, folders: Folders::default() }
    }

    pub fn files(&self) -> Vec<PathBuf> {
        let is_bruijn = |file: &&Path| file.extension().is_some_and(|extension| extension == "bruijn");
        let mut files: Vec<PathBuf> = self.folders.files().filter(is_bruijn).map(Path::to_owned).collect();
        files.sort();
        files
    }
}

impl Loader for BesideCaller {
    fn load(&mut self, path: &str, importer: Option<&str>) -> std::result::Result<Option<Source>, Error> {
        self.folders.load(path, Some(importer.unwrap_or(&calling_file(self.caller).to_string_lossy())))
    }
}

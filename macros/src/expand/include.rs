//! `include_program!`: the program in a file, whose extension names its notation.

use metacircular_runtime::compile_time::{self, Holes};
use metacircular_runtime::{Error, Notation};
use proc_macro2::TokenTree;

use super::call::{Call, Expansion};
use crate::diagnostic::{Diagnostic, Result, illustrate};
use crate::tokens::literal::Text;
use crate::tokens::options::Options;
use crate::tokens::shape::without_trailing_comma;
use crate::value::loader::BesideCaller;
use crate::value::read;

pub fn program(input: &[TokenTree], call: &mut Call) -> Result<Expansion> {
    let (options, input) = Options::parse(input, &["import", "shorten"], &mut call.notes)?;
    let path = without_trailing_comma(input);
    let misuse = || Err(Diagnostic::about(input, "`include_program!` takes the path of a file, as one string"));
    let path = Text::parse(path, options.limits, &mut call.notes).unwrap_or_else(misuse)?;
    let span = path.span();
    let report = |error: Error| Diagnostic::new(span, illustrate(&error));
    let notation = Notation::of_path(&path.value).map_err(report)?;
    call.result_type = call.emitter.type_of(compile_time::grammar(notation));

    let file = path.file(&mut call.notes)?;
    // Only its content tells whether a `.Blc` file is packed.
    let notation = Notation::of_path(&file).unwrap_or(notation);
    let (name, bytes) = (file.to_string_lossy(), compile_time::read_file(&file, options.limits).map_err(report)?);
    let text = compile_time::Text { name: Some(&name), bytes: &bytes, is_file: true };
    let (imports, origins): (Vec<String>, _) = read::imports(notation, &options, &mut call.notes)?.into_iter().unzip();
    let loader = &mut BesideCaller::new(origins, options.limits, &mut call.notes);
    let options = imports.iter().fold(options.for_running(notation)?, |options, name| options.import(name));
    options.check(notation).map_err(report)?;
    let program = compile_time::read(notation, text, &options, &mut Holes::default(), loader).map_err(report)?;
    if let Some(warning) = program.warning() {
        call.notes.warn("PerhapsMisread", Diagnostic::new(span, warning));
    }
    compile_time::to_value(&program, &options).map(Expansion::Value).map_err(report)
}

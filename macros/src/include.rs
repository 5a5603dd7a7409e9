//! `include_program!`: the program in a file, by its extension.

use metacircular_runtime::compile_time::{self, Holes, Value};
use metacircular_runtime::{Error, Notation};
use proc_macro2::TokenTree;

use crate::call::Call;
use crate::diagnostic::{Diagnostic, Result, illustrate};
use crate::literal::Text;
use crate::loader::BesideCaller;
use crate::options::Options;
use crate::read;
use crate::token::is_punct;

pub fn program(input: &[TokenTree], call: &mut Call) -> Result<Value> {
    let (options, input) = Options::parse(input, &["import", "shorten"], call)?;
    let path = input.split_last().filter(|(last, _)| is_punct(last, ',')).map_or(input, |(_, path)| path);
    let misuse = || Err(Diagnostic::about(input, "`include_program!` takes the path of a file, as one string"));
    let path = Text::parse(path, options.limits, call).unwrap_or_else(misuse)?;
    let span = path.span();
    let report = |error: Error| Diagnostic::new(span, illustrate(&error));
    let notation = Notation::of_path(&path.value).map_err(report)?;
    call.result_type = call.emitter.type_of(compile_time::grammar(notation));

    let file = path.file(call)?;
    // A `.Blc` file must be looked into.
    let notation = Notation::of_path(&file).unwrap_or(notation);
    let (name, bytes) = (file.to_string_lossy(), compile_time::read_file(&file, options.limits).map_err(report)?);
    let text = compile_time::Text { name: Some(&name), bytes: &bytes, is_file: true };
    let (imports, origins): (Vec<String>, _) = read::imports(notation, &options, call)?.into_iter().unzip();
    let loader = &mut BesideCaller::new(origins, options.limits, call);
    let options = imports.iter().fold(options.for_running(notation)?, |options, name| options.import(name));
    options.check(notation).map_err(report)?;
    let program = compile_time::read(notation, text, &options, &mut Holes::default(), loader).map_err(report)?;
    program.warning().into_iter().for_each(|warning| call.warn("PerhapsMisread", Diagnostic::new(span, warning)));
    compile_time::to_value(&program, &options).map_err(report)
}

//! The notation `.yolk`: Yolk's implementation of the [`interface`](crate::languages::interface) to the layers above.

use std::io::{Read, Write};
use std::path::Path;

use super::{ATOMS, Evaluator, LEXICON, read_with};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::languages::interface::{
    AsFunction, Code, Context, Entry, Grammar, Structure, Syntax, Text, Value, Workspace,
};
use crate::languages::named_values::{NamedValues, definition, name_of_file};
use crate::languages::origins::origins_of;
use crate::languages::settings::{Setting, Settings};
use crate::text::source::Source;
use crate::values::reading::Places;
use crate::values::sexp::Sexp;
use crate::values::sexp::encode::Style;
use crate::values::sexp::read::read_argument;
use crate::values::template::fill::{Filling, fill_sexp};
use crate::values::trace::Trace;
use crate::vectors::CollectVec;

pub(crate) const SYNTAX: Syntax = Syntax {
    grammar: Grammar::Lists(Style::Plain),
    read,
    writer: None,
    settings: &[Setting::Tower, Setting::Dialect, Setting::Collapse],
    check: |settings| Evaluator::of(settings).map(drop),
    has_argument: true,
    workspace: |_| Ok(Box::new(Pieces(NamedValues::new()))),
    how_to_define: "`name = expression` names a piece of a program.",
};

struct Program {
    body: Sexp,
    places: Places,
}

fn read(text: Text, context: &mut Context) -> Result<Box<dyn Code>> {
    let source = text.source()?;
    let (body, places) = context.reading.with_places(&source, |reading| read_with(&source, reading))?;
    Ok(Box::new(Program { body, places }))
}

/// Returns the argument that stands for an empty input, as in the reference implementation.
fn empty_input() -> Sexp {
    Sexp::symbol("ifeq")
}

/// Reads the argument of `program` from `input`. If the program never uses `arg`, `input` is left unread.
fn read_input(program: &Sexp, input: &mut dyn Read, settings: &Settings) -> Result<Sexp> {
    if !uses_input(program) {
        return Ok(empty_input());
    }
    Ok(read_argument(input, &LEXICON, settings.shared.limits)?.unwrap_or_else(empty_input))
}

/// Returns whether `program` may evaluate `arg`: whether `arg` occurs outside a `quote`.
fn uses_input(program: &Sexp) -> bool {
    /// Bounds the search, since shared pieces from a session can make a program far larger than its text. Beyond this
    /// many forms, the program is assumed to use its input.
    const MOST_FORMS: usize = 1 << 24;
    let mut pending = vec![program.clone()];
    for _ in 0..MOST_FORMS {
        let Some(form) = pending.pop() else { return false };
        match form.as_pair() {
            Some((operator, operands)) if operator.as_symbol() != Some("quote") => pending.extend(&operands),
            None if form.as_symbol() == Some("arg") => break,
            _ => {}
        }
    }
    true
}

impl Program {
    fn result(&self, settings: &Settings, input: &Sexp) -> Result<Sexp> {
        Evaluator::of(settings)?.run(&self.body, input).map_err(|error| self.places.locate(error))
    }
}

impl Code for Program {
    fn structure(&self) -> Structure<'_> {
        Structure::Forms(vec![self.body.clone()])
    }

    fn prepared_as_lisp(&self, settings: &Settings) -> Result<Option<Vec<Sexp>>> {
        settings.shared.collapse.then(|| Ok(Evaluator::of(settings)?.listing(&self.body)?.into_forms())).transpose()
    }

    fn run(&self, settings: &Settings, input: &mut dyn Read, output: &mut dyn Write) -> Result<()> {
        let value = self.result(settings, &read_input(&self.body, input, settings)?)?;
        Budget::new(settings.shared.limits).print_line(&value, value.size(), output)
    }

    fn trace(&self, settings: &Settings, input: &mut dyn Read) -> Result<Trace> {
        Ok(Evaluator::of(settings)?.trace(&self.body, &read_input(&self.body, input, settings)?))
    }

    fn to_value(&self, _: &Settings) -> Result<Value> {
        Ok(Value::Sexp(self.body.clone()))
    }

    fn evaluate(&self, settings: &Settings, argument: Option<Value>) -> Result<Value> {
        let input = if let Some(Value::Sexp(input)) = argument { input } else { empty_input() };
        self.result(settings, &input).map(Value::Sexp)
    }

    fn to_function(&self, settings: &Settings, budget: &Budget) -> Result<AsFunction> {
        let translation = Evaluator::of(settings)?.prepare(&self.body, budget)?.into();
        let origins = origins_of(&self.places, Vec::new());
        Ok(AsFunction { origins, ..AsFunction::new(Value::Sexp(self.body.clone()), Ok(translation)) })
    }
}

/// A session's definitions. Each names a piece of program, which is substituted unevaluated wherever the name occurs.
struct Pieces(NamedValues<Filling>);

impl Pieces {
    fn read(&mut self, source: &Source, settings: &Settings) -> Result<Sexp> {
        let template = self.0.read(settings.shared.limits, |reading| read_with(source, reading))?;
        Ok(fill_sexp(&template, &self.0.values))
    }

    fn define(&mut self, name: &str, source: &Source, settings: &Settings) -> Result<()> {
        if ATOMS.contains(&name) {
            return Err(Error::syntax(format!("`{name}` is one of Yolk's atoms")));
        }
        let piece = self.read(source, settings)?;
        self.0.define(name, Filling::value(piece.0));
        Ok(())
    }
}

impl Workspace for Pieces {
    fn enter(&mut self, text: &str, mut entry: Entry) -> Result<()> {
        if let Some((name, value)) = definition(text) {
            return self.define(name, &value.into(), entry.settings);
        }
        let (program, evaluator) = (self.read(&text.into(), entry.settings)?, Evaluator::of(entry.settings)?);
        let input = read_input(&program, &mut entry.input, entry.settings)?;
        if entry.is_traced {
            return entry.write_trace(&evaluator.trace(&program, &input));
        }
        let value = evaluator.run(&program, &input)?;
        Budget::new(entry.settings.shared.limits).print_line(format_args!("{value:#}"), value.size(), entry.output)
    }

    fn code(&mut self, text: &str, settings: &Settings) -> Result<Box<dyn Code>> {
        let source = text.into();
        Ok(Box::new(Program { body: self.read(&source, settings)?, places: Places::none(source) }))
    }

    fn import(&mut self, path: &str, entry: Entry) -> Result<()> {
        let bytes = Budget::new(entry.settings.shared.limits).read_file(Path::new(path))?;
        self.define(&name_of_file(path), &Source::decode(path, &bytes)?, entry.settings)
    }

    fn names(&self) -> Vec<String> {
        self.0.names().chain(ATOMS.map(String::from)).collect_vec()
    }
}

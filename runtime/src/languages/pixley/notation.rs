//! `.pix`, for the layers above.

use std::io::{Read, Write};
use std::path::Path;

use rustc_hash::FxHashSet;

use super::values::{WORDS, was_procedure};
use super::{Evaluator, LEXICON, binding, form, read_with};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::languages::interface::{
    AsFunction, Code, Context, Entry, Grammar, Structure, Syntax, Text, Value, Workspace,
};
use crate::languages::named_values::{definition, name_of_file};
use crate::languages::settings::{Setting, Settings};
use crate::text::source::Source;
use crate::values::reading::{Places, Reading};
use crate::values::sexp::Sexp;
use crate::values::sexp::read::read_argument;
use crate::values::trace::Trace;

pub(crate) const SYNTAX: Syntax = Syntax {
    grammar: Grammar::Scheme,
    read: |text: Text, context: &mut Context| Ok(Box::new(Program::read(&text.source()?, &mut context.reading)?)),
    writer: None,
    settings: &[Setting::Tower, Setting::Collapse],
    check: |_| Ok(()),
    has_argument: true,
    workspace: |_| Ok(Box::new(Definitions(Vec::new()))),
    how_to_define: "`name = expression` binds a name, as `let*` does.",
};

struct Program {
    body: Sexp,
    places: Places,
}

impl Program {
    fn read(source: &Source, reading: &mut Reading) -> Result<Self> {
        let (body, places) = reading.with_places(source, |reading| read_with(source, reading))?;
        Ok(Self { body, places })
    }
}

/// The value of `program`. If that is a procedure, it is called on the input, unless there is none. Otherwise the input is
/// not read.
fn result(program: &Sexp, settings: &Settings, input: &mut dyn Read) -> Result<Sexp> {
    let evaluator = Evaluator::of(settings);
    let value = evaluator.eval(program)?;
    if !was_procedure(&value) || settings.apply == Some(false) {
        return Ok(value);
    }
    read_argument(input, &LEXICON, settings.shared.limits)?
        .map_or(Ok(value), |argument| evaluator.apply(program, argument))
}

fn trace(program: &Sexp, settings: &Settings, input: &mut dyn Read) -> Result<Trace> {
    let argument =
        if settings.apply == Some(false) { None } else { read_argument(input, &LEXICON, settings.shared.limits)? };
    let call = |argument| binding("program", program.clone(), form("program", [form("quote", [argument])]));
    Ok(Evaluator::of(settings).trace(&argument.map_or_else(|| program.clone(), call)))
}

impl Code for Program {
    fn structure(&self) -> Structure<'_> {
        Structure::Forms(vec![self.body.clone()])
    }

    fn run(&self, settings: &Settings, input: &mut dyn Read, output: &mut dyn Write) -> Result<()> {
        let value = result(&self.body, settings, input).map_err(|error| self.places.locate(error))?;
        Budget::new(settings.shared.limits).print_line(&value, value.size(), output)
    }

    fn trace(&self, settings: &Settings, input: &mut dyn Read) -> Result<Trace> {
        trace(&self.body, settings, input)
    }

    fn to_value(&self, _: &Settings) -> Result<Value> {
        Ok(Value::Sexp(self.body.clone()))
    }

    fn evaluate(&self, settings: &Settings, argument: Option<Value>) -> Result<Value> {
        let value = match argument {
            Some(Value::Sexp(datum)) => Evaluator::of(settings).apply(&self.body, datum),
            _ => Evaluator::of(settings).eval(&self.body),
        };
        value.map(Value::Sexp).map_err(|error| self.places.locate(error))
    }

    fn to_function(&self, settings: &Settings, budget: &Budget) -> Result<AsFunction> {
        let translation =
            Evaluator::of(settings).prepare(&self.body, budget).map_err(|error| self.places.locate(error))?;
        Ok(AsFunction { source: Value::Sexp(self.body.clone()), translation: Some(translation) })
    }
}

/// Each is the name of an expression, which sees those before it.
struct Definitions(Vec<(String, Program)>);

impl Definitions {
    /// `entry` inside the definitions that it may need.
    fn around(&self, entry: &Program) -> Sexp {
        let mut mentioned = FxHashSet::default();
        note_symbols(&entry.body, &mut mentioned);
        self.0.iter().rfold(entry.body.clone(), |inner, (name, value)| {
            if !mentioned.contains(name) {
                return inner;
            }
            note_symbols(&value.body, &mut mentioned);
            binding(name, value.body.clone(), inner)
        })
    }

    fn locate(&self, entry: &Program, error: Error) -> Error {
        self.0.iter().map(|(_, value)| value).chain([entry]).fold(error, |error, it| it.places.locate(error))
    }

    /// What fails is not defined.
    fn define(&mut self, name: &str, source: &Source, settings: &Settings) -> Result<()> {
        if WORDS.contains(&name) || super::read(name)?.as_symbol().is_none_or(|symbol| symbol.starts_with('#')) {
            return Err(Error::syntax(format!("`{name}` cannot be defined in a session")));
        }
        let value = Program::read(source, &mut Reading::new(settings.shared.limits))?;
        let evaluator = Evaluator::new().limits(settings.shared.limits);
        evaluator.eval(&self.around(&value)).map_err(|error| self.locate(&value, error))?;
        self.0.push((name.to_owned(), value));
        Ok(())
    }
}

fn note_symbols(value: &Sexp, symbols: &mut FxHashSet<String>) {
    let mut pending = vec![value.clone()];
    while let Some(value) = pending.pop() {
        symbols.extend(value.as_symbol().map(str::to_owned));
        pending.extend(value.as_pair().into_iter().flat_map(<[Sexp; 2]>::from));
    }
}

impl Workspace for Definitions {
    fn enter(&mut self, text: &str, mut entry: Entry) -> Result<()> {
        let settings = entry.settings;
        if let Some((name, value)) = definition(text) {
            return self.define(name, &value.into(), settings);
        }
        let expression = Program::read(&text.into(), &mut Reading::new(settings.shared.limits))?;
        let program = self.around(&expression);
        if entry.is_traced {
            let trace = trace(&program, settings, &mut entry.input)?;
            return entry.write_trace(&trace);
        }
        let value = result(&program, settings, &mut entry.input).map_err(|error| self.locate(&expression, error))?;
        Budget::new(settings.shared.limits).print_line(format_args!("{value:#}"), value.size(), entry.output)
    }

    fn import(&mut self, path: &str, entry: Entry) -> Result<()> {
        let bytes = Budget::new(entry.settings.shared.limits).read_file(Path::new(path))?;
        self.define(&name_of_file(path), &Source::decode(path, &bytes)?, entry.settings)
    }

    fn names(&self) -> Vec<String> {
        self.0.iter().map(|(name, _)| name.clone()).chain(WORDS.map(String::from)).collect()
    }
}

//! The notation `.pix`: Pixley's implementation of the [`interface`](crate::languages::interface) to the layers above.

use std::io::{Read, Write};

use super::checks::mistakes;
use super::workspace::Definitions;
use super::{Evaluator, LEXICON, binding, form, read_with};
use crate::budget::Budget;
use crate::error::Result;
use crate::languages::interface::{AsFunction, Code, Context, Grammar, Structure, Syntax, Text, Value};
use crate::languages::origins::{Named, origins_of, warnings};
use crate::languages::settings::{Setting, Settings};
use crate::text::source::Source;
use crate::values::reading::{Places, Reading};
use crate::values::sexp::Sexp;
use crate::values::sexp::encode::Style;
use crate::values::sexp::read::read_argument;
use crate::values::trace::Trace;
use crate::vectors::{MapBoth, PushAll};

pub(crate) const SYNTAX: Syntax = Syntax {
    grammar: Grammar::Lists(Style::Scheme),
    read: |text: Text, context: &mut Context| Ok(Box::new(Program::read(&text.source()?, &mut context.reading)?)),
    writer: None,
    settings: &[Setting::Tower, Setting::Collapse],
    check: |_| Ok(()),
    has_argument: true,
    workspace: |_| Ok(Box::new(Definitions::default())),
    how_to_define: "`name = expression` binds a name, as `let*` does.",
};

pub(super) struct Program {
    pub body: Sexp,
    pub places: Places,
}

impl Program {
    pub fn read(source: &Source, reading: &mut Reading) -> Result<Self> {
        let (body, places) = reading.with_places(source, |reading| read_with(source, reading))?;
        Ok(Self { body, places })
    }

    /// Returns the bindings of the `let*`s that the program starts with, so that an error can name the one that it is
    /// in. A binding whose value is written as an atom is left out.
    fn definitions(&self) -> Vec<Named> {
        let (mut definitions, mut body) = (Vec::new(), self.body.clone());
        while let Some([keyword, bindings, .., last]) = body.items().as_deref()
            && keyword.as_symbol() == Some("let*")
        {
            for binding in bindings {
                let [name, value] = [0, 1].map_both(|position| binding.iter().nth(position).unwrap_or_default());
                definitions.push_all(value.as_pair().map(|_| (name, value, 0..0)));
            }
            body = last.clone();
        }
        definitions
    }
}

/// Evaluates `program`. If the value is a procedure, calls it on the datum in `input`, unless that is blank or
/// `settings` turn applying off. `input` is not read for any other value.
pub(super) fn result(program: &Sexp, settings: &Settings, input: &mut dyn Read) -> Result<Sexp> {
    let (evaluator, mut input) = (Evaluator::of(settings), Some(input));
    if settings.apply == Some(false) {
        return evaluator.eval(program);
    }
    // A program that fails under a tower is run again directly, so the input is kept for that second run.
    let mut argument = Ok(None);
    evaluator.eval_and_apply(program, &mut || {
        if let Some(input) = input.take() {
            argument = read_argument(input, &LEXICON, settings.shared.limits);
        }
        argument.clone()
    })
}

pub(super) fn trace(program: &Sexp, settings: &Settings, input: &mut dyn Read) -> Result<Trace> {
    let argument =
        if settings.apply == Some(false) { None } else { read_argument(input, &LEXICON, settings.shared.limits)? };
    let call = |argument| binding("program", program.clone(), form("program", [form("quote", [argument])]));
    Ok(Evaluator::of(settings).trace(&argument.map_or_else(|| program.clone(), call)))
}

impl Code for Program {
    fn structure(&self) -> Structure<'_> {
        Structure::Forms(vec![self.body.clone()])
    }

    fn prepared_as_lisp(&self, settings: &Settings) -> Result<Option<Vec<Sexp>>> {
        let listing = || Evaluator::of(settings).listing(&self.body).map_err(|error| self.places.locate(error));
        settings.shared.collapse.then(|| Ok(listing()?.into_forms())).transpose()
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
        let origins = origins_of(&self.places, self.definitions());
        let warnings = warnings(mistakes(&self.body, budget)?, &origins);
        Ok(AsFunction { origins, warnings, ..AsFunction::new(Value::Sexp(self.body.clone()), Ok(translation.into())) })
    }
}

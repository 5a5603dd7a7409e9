//! `.lisp` and `.mexpr`, for the layers above.

use std::io::{Read, Write};
use std::path::Path;

use super::environment::Environment;
use super::program::{Forms, definition};
use super::{Evaluator, display, read_forms, read_mexpr_forms, symbols};
use crate::budget::Budget;
use crate::error::Result;
use crate::languages::interface::{Code, Entry, Grammar, Structure, Syntax, Value, Workspace, Writer};
use crate::languages::settings::{Setting, Settings};
use crate::text::source::Source;
use crate::values::reading::{Places, Reading};
use crate::values::sexp::Sexp;
use crate::values::trace::Trace;

pub(crate) const LISP: Syntax = Syntax {
    grammar: Grammar::Lisp,
    read: |text, context| Ok(Box::new(Program::read(read_forms, &text.source()?, &mut context.reading)?)),
    writer: Some(Writer::Form(&[Grammar::Lisp, Grammar::Mexpr], |form, output| writeln!(output, "{}", display(form)))),
    settings: &[Setting::Tower, Setting::Dialect, Setting::Collapse],
    check: |settings| Evaluator::of(settings).map(drop),
    has_argument: false,
    workspace: |settings| Definitions::boxed(read_forms, settings),
    how_to_define: "`(defun name (x) body)` defines a function.",
};

pub(crate) const MEXPR: Syntax = Syntax {
    grammar: Grammar::Mexpr,
    read: |text, context| Ok(Box::new(Program::read(read_mexpr_forms, &text.source()?, &mut context.reading)?)),
    writer: None,
    workspace: |settings| Definitions::boxed(read_mexpr_forms, settings),
    how_to_define: "`name[x] = body` defines a function.",
    ..LISP
};

type Reader = fn(&Source, &mut Reading) -> Result<Forms>;

struct Program {
    forms: Forms,
    places: Places,
}

impl Program {
    fn read(reader: Reader, source: &Source, reading: &mut Reading) -> Result<Self> {
        reading.with_places(source, |reading| reader(source, reading)).map(|(forms, places)| Self { forms, places })
    }

    /// Makes each definition in `environment`, and hands each other form to `evaluate`.
    fn walk(
        &self,
        environment: &mut Environment,
        mut evaluate: impl FnMut(&mut Environment, &Sexp) -> Result<()>,
    ) -> Result<()> {
        for form in self.forms.iter() {
            match definition(form) {
                Some((name, function)) => environment.define(name, function),
                None => evaluate(environment, form).map_err(|error| self.places.locate(error))?,
            }
        }
        Ok(())
    }
}

impl Code for Program {
    fn structure(&self) -> Structure<'_> {
        Structure::Forms(self.forms.iter().cloned().collect())
    }

    fn run(&self, settings: &Settings, _: &mut dyn Read, output: &mut dyn Write) -> Result<()> {
        let budget = Budget::new(settings.shared.limits);
        self.walk(&mut Environment::new(Evaluator::of(settings)?), |environment, expression| {
            let value = environment.eval(expression)?;
            budget.print_line(display(&value), value.size(), output)
        })
    }

    fn trace(&self, settings: &Settings, _: &mut dyn Read) -> Result<Trace> {
        let mut whole = Trace::empty();
        self.walk(&mut Environment::new(Evaluator::of(settings)?), |environment, expression| {
            if whole.error().is_none() {
                whole.append(environment.trace(expression));
            }
            Ok(())
        })?;
        Ok(whole)
    }

    fn to_value(&self, _: &Settings) -> Result<Value> {
        self.forms.only(self.places.source()).map(Value::Sexp)
    }

    fn evaluate(&self, settings: &Settings, _: Option<Value>) -> Result<Value> {
        let expression = self.forms.only(self.places.source())?;
        Evaluator::of(settings)?.eval(&expression).map(Value::Sexp).map_err(|error| self.places.locate(error))
    }
}

struct Definitions {
    reader: Reader,
    environment: Environment,
}

impl Definitions {
    fn boxed(reader: Reader, settings: &Settings) -> Result<Box<dyn Workspace>> {
        Ok(Box::new(Self { reader, environment: Environment::new(Evaluator::of(settings)?) }))
    }

    fn perform(&mut self, reader: Reader, source: &Source, mut entry: Entry) -> Result<()> {
        let limits = entry.settings.shared.limits;
        self.environment.evaluator = Evaluator::of(entry.settings)?;
        Program::read(reader, source, &mut Reading::new(limits))?.walk(
            &mut self.environment,
            |environment, expression| {
                if entry.is_traced {
                    return entry.write_trace(&environment.trace(expression));
                }
                let value = environment.eval(expression)?;
                Budget::new(limits).print_line(format_args!("{:#}", display(&value)), value.size(), entry.output)
            },
        )
    }
}

impl Workspace for Definitions {
    fn enter(&mut self, text: &str, entry: Entry) -> Result<()> {
        self.perform(self.reader, &text.into(), entry)
    }

    fn import(&mut self, name: &str, entry: Entry) -> Result<()> {
        let path = Path::new(name);
        let is_mexpr = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mexpr"));
        let source = Source::decode(name, &Budget::new(entry.settings.shared.limits).read_file(path)?)?;
        self.perform(if is_mexpr { read_mexpr_forms } else { read_forms }, &source, entry)
    }

    fn names(&self) -> Vec<String> {
        let built_in = symbols::built_in_names().chain(["DEFUN"]).map(String::from);
        self.environment.names().map(Sexp::to_string).chain(built_in).collect()
    }
}

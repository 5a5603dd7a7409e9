//! A source that has been read into top-level forms, and running those forms in order.

use std::path::Path;
use std::sync::Arc;

use super::Dialect;
use super::declarations::Declaration;
use super::definitions::{Definition, Definitions};
use super::forms::{Forms, Meaning, read_forms};
use super::mexpr::read_mexpr_forms;
use super::sector::{self, Ports};
use crate::error::{ErrorKind, Result};
use crate::languages::origins::{Origin, origins_of};
use crate::text::source::Source;
use crate::values::reading::{Places, Reading};
use crate::values::sexp::Sexp;
use crate::vectors::CollectVec;

/// How a source is written, and so which reader it needs.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    Lists,
    Mexprs,
    /// Lists, by the rules of the dialect `sectorlisp`.
    Sectorlisp,
}

impl Style {
    /// Returns the style in which to read this source for `dialect`. M-expressions are the same in every dialect.
    pub fn for_dialect(self, dialect: Dialect) -> Self {
        match (self, dialect) {
            (Self::Mexprs, _) => self,
            (_, Dialect::Sectorlisp) => Self::Sectorlisp,
            _ => Self::Lists,
        }
    }

    pub fn by_extension(name: &str) -> Self {
        let is_mexpr = Path::new(name).extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mexpr"));
        if is_mexpr { Self::Mexprs } else { Self::Lists }
    }
}

pub(super) struct File {
    pub style: Style,
    pub forms: Forms,
    pub places: Arc<Places>,
    /// A warning about the first word that reads as a symbol but was probably meant as a comment or a quotation.
    pub doubt: Option<String>,
}

impl File {
    pub fn read(style: Style, source: &Source, reading: &mut Reading) -> Result<Self> {
        let reader = match style {
            Style::Lists => read_forms,
            Style::Mexprs => read_mexpr_forms,
            Style::Sectorlisp => sector::read_forms,
        };
        let (outcome, doubt) = (reading.with_places(source, |reading| reader(source, reading)), reading.doubt.take());
        // What follows a doubtful word is not read as its author meant, so it is the likeliest cause of a syntax error.
        let (forms, places) = outcome.map_err(|error| match &doubt {
            Some(doubt) if error.kind() == ErrorKind::Syntax => error.with_advice(doubt.message()),
            _ => error,
        })?;
        Ok(Self { style, forms, places: places.into(), doubt: doubt.map(|doubt| doubt.to_string()) })
    }

    /// Reads the file `name`, in the notation of its extension.
    pub fn load(name: &str, dialect: Dialect, reading: &mut Reading) -> Result<Self> {
        let source = Source::decode(name, &reading.budget.read_file(Path::new(name))?)?;
        Self::read(Style::by_extension(name).for_dialect(dialect), &source, reading)
    }

    pub fn source(&self) -> &Source {
        self.places.source()
    }

    pub fn origins(&self) -> Vec<Origin> {
        let definitions = self.forms.definitions(self.source()).into_iter();
        origins_of(&self.places, definitions.map(|(name, value, form)| (name, value, form.span.clone())).collect_vec())
    }

    /// Returns the names of the functions that the file defines with `DEFUN`.
    pub fn defuns(&self) -> Vec<Sexp> {
        let definitions = self.forms.definitions(self.source()).into_iter();
        definitions.filter(|(.., form)| form.is_a_defun()).map(|(name, ..)| name).collect_vec()
    }

    /// Returns the expression of each `(DEFINE name expression)` that is a call, other than of `QUOTE`.
    pub fn computed(&self) -> Vec<Sexp> {
        let is_a_call = |expression: &Sexp| expression.iter().next().is_some_and(|it| it.as_symbol() != Some("QUOTE"));
        let expression = |(_, meaning)| if let Meaning::Computed(_, it) = meaning { Some(it) } else { None };
        self.forms.meanings(self.source()).flatten().filter_map(expression).filter(is_a_call).collect_vec()
    }

    /// Goes through the forms in order: adds each definition to `definitions`, and calls `evaluate` on each other form.
    /// Stops without an error when a `READ` reaches the end of the input.
    pub fn walk(
        &self,
        definitions: &mut Definitions,
        ports: &mut Ports,
        mut evaluate: impl FnMut(&mut Definitions, &Sexp, &mut Ports) -> Result<()>,
    ) -> Result<()> {
        ports.has_input_ended = false;
        // In sectorlisp, a `READ` may take the forms that follow its own.
        let mut forms = self.forms.iter();
        ports.following =
            forms.clone().filter(|_| self.style == Style::Sectorlisp).map(|form| form.datum.clone()).collect();
        while let Some(form) = forms.next() {
            ports.following.pop_front();
            let waiting = ports.following.len();
            let origin = Some((self.places.clone(), form.span.clone()));
            let definition = |(name, value)| Definition { name, value, known: Sexp::NIL, origin: origin.clone() };
            let outcome = match self.forms.meaning(form, definitions.has("DEFINE"), self.source())? {
                Meaning::Constants(constants) => {
                    for constant in constants {
                        definitions.define(definition(constant));
                    }
                    continue;
                }
                Meaning::Declared(Declaration { name, function, known }) => {
                    definitions.define(Definition { known, ..definition((name, function)) });
                    continue;
                }
                Meaning::Computed(name, expression) => {
                    definitions.eval(&expression, ports).map(|value| definitions.define(definition((name, value))))
                }
                Meaning::Expression => evaluate(definitions, &form.datum, ports),
            };
            // Skip the forms that `READ` has taken.
            forms.by_ref().take(waiting - ports.following.len()).for_each(drop);
            if ports.has_input_ended || outcome.is_err() {
                ports.following.clear();
            }
            if ports.has_input_ended {
                break;
            }
            outcome.map_err(|error| match self.places.locate(error) {
                error if matches!(error.kind(), ErrorKind::Eval | ErrorKind::Unsupported) => {
                    error.at(self.source(), form.span.clone())
                }
                error => error,
            })?;
        }
        Ok(())
    }

    /// Runs the forms in order, and returns the values of those that are not definitions.
    pub fn values(&self, definitions: &mut Definitions, ports: &mut Ports) -> Result<Vec<Sexp>> {
        let mut values = Vec::new();
        self.walk(definitions, ports, |definitions, expression, ports| {
            definitions.eval(expression, ports).map(|it| values.push(it))
        })?;
        Ok(values)
    }
}

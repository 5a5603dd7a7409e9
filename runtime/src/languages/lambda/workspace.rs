//! What a session remembers in each notation of the lambda calculus.

use std::path::Path;

use super::bruijn::{Folders, Module};
use super::{Evaluator, reduce_unquoted};
use crate::budget::Budget;
use crate::error::Result;
use crate::languages::interface::{Entry, Workspace};
use crate::languages::named_values::{NamedValues, definition, name_of_file};
use crate::languages::settings::Settings;
use crate::text::source::Source;
use crate::values::reading::Reading;
use crate::values::term::Term;
use crate::values::term::template::fill_term;

fn evaluate(term: &Term, mut entry: Entry) -> Result<()> {
    let evaluator = Evaluator::of(entry.settings)?;
    if entry.is_traced {
        return entry.write_trace(&evaluator.trace(term));
    }
    let value = evaluator.normalize(term)?;
    Budget::new(entry.settings.shared.limits).write_line(format_args!("{:#}", value.decoded()), entry.output)
}

impl Workspace for Module<Folders> {
    fn enter(&mut self, text: &str, entry: Entry) -> Result<()> {
        if text.trim_start().starts_with(":test") {
            let earlier = self.tests().len();
            self.read(text)?;
            return Evaluator::of(entry.settings)?.test(&self.tests()[earlier..], entry.output, |_| ()).map(drop);
        }
        match definition(text) {
            Some((name, value)) => self.read(&format!("{name} {value}")),
            None => evaluate(&self.expression(text)?, entry),
        }
    }

    /// A namespace may follow the name.
    fn import(&mut self, name: &str, _: Entry) -> Result<()> {
        if name.contains(' ') {
            self.read(&format!(":import {name}"))
        } else {
            self.import(name.trim_end_matches(".bruijn"))
        }
    }

    fn names(&self) -> Vec<String> {
        self.names().map(String::from).collect()
    }
}

type Reader = fn(&Source, &mut Reading) -> Result<Term>;

pub(super) fn of_terms(reader: Reader) -> Box<dyn Workspace> {
    Box::new(Terms { reader, named: NamedValues::new() })
}

struct Terms {
    reader: Reader,
    named: NamedValues<Vec<Term>>,
}

impl Terms {
    fn read(&mut self, source: &Source, settings: &Settings) -> Result<Term> {
        let template = self.named.read(settings.shared.limits, |reading| (self.reader)(source, reading))?;
        Ok(fill_term(&template, &self.named.values, reduce_unquoted))
    }

    fn define(&mut self, name: &str, source: &Source, settings: &Settings) -> Result<()> {
        let term = self.read(source, settings)?;
        self.named.define(name, vec![term]);
        Ok(())
    }
}

impl Workspace for Terms {
    fn enter(&mut self, text: &str, entry: Entry) -> Result<()> {
        match definition(text) {
            Some((name, value)) => self.define(name, &value.into(), entry.settings),
            None => evaluate(&self.read(&text.into(), entry.settings)?, entry),
        }
    }

    fn import(&mut self, path: &str, entry: Entry) -> Result<()> {
        let bytes = Budget::new(entry.settings.shared.limits).read_file(Path::new(path))?;
        self.define(&name_of_file(path), &Source::decode(path, &bytes)?, entry.settings)
    }

    fn names(&self) -> Vec<String> {
        self.named.names().collect()
    }
}

//! The [`Workspace`] of each notation of the lambda calculus: what a session, such as the REPL, keeps between entries.

use super::bruijn::{Folders, Module};
use super::lam::{Built, Definitions};
use super::notation::{import, load, unlabelled_program};
use super::program::Program;
use super::{Evaluator, blc};
use crate::budget::Budget;
use crate::error::{Result, printable};
use crate::languages::interface::{Code, Entry, Workspace};
use crate::languages::named_values::definition;
use crate::languages::settings::{Settings, Show};
use crate::values::reading::Reading;
use crate::values::term::Term;
use crate::values::term::script::Script;
use crate::vectors::CollectVec;

/// Writes the warning of `program`, and then its trace or its result. The program is not applied to any input.
fn evaluate(program: &Program, mut entry: Entry) -> Result<()> {
    warn(&program.warning, &entry);
    let settings = Settings { apply: Some(false), ..entry.settings.clone() };
    if entry.is_traced {
        return entry.write_trace(&program.trace(&settings, &mut std::io::empty())?);
    }
    if settings.show != Show::Auto || program.script.is_some() {
        return program.run(&settings, &mut std::io::empty(), entry.output);
    }
    let value = Evaluator::of(&settings)?.normalize(&program.term)?;
    Budget::new(settings.shared.limits).write_line(format_args!("{:#}", value.decoded()), entry.output)
}

fn warn(warning: &Option<String>, entry: &Entry) {
    if let Some(warning) = warning {
        (entry.warn)(&printable(warning));
    }
}

fn reading(settings: &Settings) -> Reading {
    Reading::new(settings.shared.limits)
}

impl Module<Folders> {
    fn entry(&mut self, text: &str) -> Result<Program> {
        let source = text.into();
        self.expression(&source).map(|term| self.program(term, &source))
    }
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
            None if entry.is_traced && entry.settings.show == Show::Lam => evaluate(&self.entry(text)?, entry),
            None => {
                let source = text.into();
                evaluate(&unlabelled_program(self.expression(&source)?, &source), entry)
            }
        }
    }

    fn code(&mut self, text: &str, _: &Settings) -> Result<Box<dyn Code>> {
        Ok(Box::new(self.entry(text)?))
    }

    /// `name` is the path of a module, perhaps followed by a namespace as in `:import`.
    fn import(&mut self, name: &str, _: Entry) -> Result<()> {
        if name.contains(' ') {
            self.read(&format!(":import {name}"))
        } else {
            self.import(name.trim_end_matches(".bruijn"))
        }
    }

    fn names(&self) -> Vec<String> {
        self.names().map(String::from).collect_vec()
    }
}

/// Starts a workspace for `lam`, `textbook` or `debruijn`. It keeps labels, since any later entry may be traced.
pub(super) fn of_script(script: Script, settings: &Settings) -> Result<Box<dyn Workspace>> {
    let mut definitions = Definitions::new(script);
    definitions.keeps_labels = true;
    for path in &settings.imports {
        definitions.follow(settings);
        import(&mut definitions, &load(path, settings)?, &mut reading(settings))?;
    }
    Ok(Box::new(definitions))
}

impl Definitions {
    /// Takes over the current `settings`, which may change between the entries of a session.
    fn follow(&mut self, settings: &Settings) {
        self.strategy = settings.strategy;
        self.keeps_free = settings.free || self.script == Script::Letters;
    }

    fn entry(&self, Built { plain, labelled }: Built) -> Program {
        Program { labeller: Box::new(move |_: &Term, _, _| Ok(labelled.clone())), ..self.program(plain) }
    }
}

impl Workspace for Definitions {
    fn enter(&mut self, text: &str, entry: Entry) -> Result<()> {
        self.follow(entry.settings);
        let mut reading = reading(entry.settings);
        if let Some((name, value)) = definition(text) {
            self.define_as(name, &value.into(), &mut reading)?;
        } else if let Some(term) = self.read(&text.into(), &mut reading)? {
            return evaluate(&self.entry(term), entry);
        }
        warn(&self.warning, &entry);
        Ok(())
    }

    fn code(&mut self, text: &str, settings: &Settings) -> Result<Box<dyn Code>> {
        self.follow(settings);
        let term = self.term(&text.into(), &mut reading(settings))?;
        Ok(Box::new(self.entry(term)))
    }

    fn import(&mut self, path: &str, entry: Entry) -> Result<()> {
        self.follow(entry.settings);
        import(self, &load(path, entry.settings)?, &mut reading(entry.settings))
    }

    fn names(&self) -> Vec<String> {
        self.names().map(String::from).collect_vec()
    }
}

/// The workspace of `blc`. Bits cannot mention a name, so a definition or an imported file is checked but not kept.
pub(super) struct Bits;

impl Workspace for Bits {
    fn enter(&mut self, text: &str, entry: Entry) -> Result<()> {
        match definition(text) {
            Some((_, value)) => self.code(value, entry.settings).map(drop),
            None => evaluate(&Program::new(blc::read_whole_blc(&text.into(), &mut reading(entry.settings))?), entry),
        }
    }

    fn code(&mut self, text: &str, settings: &Settings) -> Result<Box<dyn Code>> {
        Ok(Box::new(Program::new(blc::read_whole_blc(&text.into(), &mut reading(settings))?)))
    }

    fn import(&mut self, path: &str, entry: Entry) -> Result<()> {
        blc::read_whole_blc(&load(path, entry.settings)?, &mut reading(entry.settings)).map(drop)
    }

    fn names(&self) -> Vec<String> {
        Vec::new()
    }
}

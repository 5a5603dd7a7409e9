//! The definitions of a Pixley session (a REPL), and the evaluation of its entries.
//!
//! An entry means what it would inside a `let*` of the definitions so far. Compiling that takes time for each
//! definition that the entry needs. So the values of definitions are kept, and the [shortcut](super::shortcut), a small
//! interpreter that can use those values, is tried first.

use std::collections::BTreeSet;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::evaluator::check_forms;
use super::notation::{Program, result, trace};
use super::values::{WORDS, hide_insides, was_procedure};
use super::{Evaluator, binding, shortcut};
use crate::budget::{Budget, Limits};
use crate::error::{Error, Result};
use crate::languages::interface::{Code, Entry, Workspace};
use crate::languages::named_values::{definition, name_of_file};
use crate::languages::settings::Settings;
use crate::text::source::Source;
use crate::values::reading::Reading;
use crate::values::sexp::Sexp;
use crate::vectors::{CollectVec, PushAll};

/// The steps that the shortcut may take for each node of the session's source, which is about the time that compiling
/// all of it would take. Beyond that, the shortcut gives up and the entry is compiled.
const STEPS_A_NODE: u64 = 8;
/// The extra steps allowed for a definition, some milliseconds' worth, since its value serves all later entries.
const SPARE_STEPS_OF_A_DEFINITION: u64 = 100_000;

#[derive(Default)]
pub(super) struct Definitions {
    /// In the order in which they were made. A definition's position here is its *number*.
    all: Vec<Definition>,
    /// The number of the last definition of each name.
    in_force: FxHashMap<String, usize>,
    /// The total size of the definitions' expressions, in nodes.
    nodes: u64,
}

struct Definition {
    name: String,
    expression: Expression,
    /// The number of the previous definition of the name.
    hides: Option<usize>,
    /// The value, in the shortcut's representation. It is `None` if the shortcut gave up, and the compiled program's
    /// value is large or contains a procedure.
    value: Option<Sexp>,
}

struct Expression {
    program: Program,
    /// The numbers of the definitions whose names are in the program, quoted or not.
    mentions: Vec<usize>,
}

impl Definitions {
    fn read(&self, source: &Source, limits: Limits) -> Result<Expression> {
        let program = Program::read(source, &mut Reading::new(limits))?;
        let mentions =
            atoms(&program.body).filter_map(|atom| self.in_force.get(atom.as_symbol()?).copied()).collect_vec();
        Ok(Expression { program, mentions })
    }

    /// Returns the definitions that `entry` may need, oldest first. With `is_traced` they include the earlier
    /// definitions of the same names, whose calls a trace also shows.
    fn needed(&self, entry: &Expression, is_traced: bool) -> Vec<&Definition> {
        let (mut found, mut pending) = (BTreeSet::new(), entry.mentions.clone());
        while let Some(number) = pending.pop() {
            if found.insert(number) {
                let Definition { expression, hides, .. } = &self.all[number];
                pending.push_all(expression.mentions.iter().copied().chain(hides.filter(|_| is_traced)));
            }
        }
        found.into_iter().map(|number| &self.all[number]).collect_vec()
    }

    /// Calls `run` on `entry` wrapped in the definitions that it needs, and adds the place to any error.
    fn run<T>(&self, entry: &Expression, is_traced: bool, run: impl FnOnce(&Sexp) -> Result<T>) -> Result<T> {
        let needed = self.needed(entry, is_traced);
        let bind = |inner, outer: &&Definition| binding(&outer.name, outer.expression.program.body.clone(), inner);
        run(&needed.iter().rfold(entry.program.body.clone(), bind)).map_err(|error| {
            let expressions = needed.iter().map(|definition| &definition.expression).chain([entry]);
            expressions.fold(error, |error, expression| expression.program.places.locate(error))
        })
    }

    /// Returns how many steps the shortcut may take on `entry` before compiling would be quicker.
    fn steps_for(&self, entry: &Expression) -> u64 {
        STEPS_A_NODE * (self.nodes + u64::from(entry.program.body.size()))
    }

    /// Tries the shortcut on `entry`. A name without a kept value is left unbound, so the shortcut gives up if it needs
    /// it.
    fn shortcut(&self, entry: &Expression, steps: u64, limits: Limits) -> Option<Sexp> {
        // No definition binds a keyword, so whether an entry is well-formed does not depend on the definitions.
        check_forms(&entry.program.body, &Budget::new(limits)).ok()?;
        let mentioned = entry.mentions.iter().map(|&number| &self.all[number]);
        let scope = mentioned.filter_map(|it| Some(Sexp::cons(Sexp::symbol(&it.name), it.value.clone()?))).collect();
        shortcut::evaluate(&entry.program.body, scope, steps, limits)
    }

    /// Evaluates `source` and binds `name` to it. If that fails, nothing is defined.
    fn define(&mut self, name: &str, source: &Source, limits: Limits) -> Result<()> {
        if WORDS.contains(&name) || super::read(name)?.as_symbol().is_none_or(|symbol| symbol.starts_with('#')) {
            return Err(Error::syntax(format!("`{name}` cannot be defined in a session")));
        }
        let expression = self.read(source, limits)?;
        let steps = SPARE_STEPS_OF_A_DEFINITION + self.steps_for(&expression);
        let mut value = self.shortcut(&expression, steps, limits);
        if value.is_none() {
            let found = self.run(&expression, false, |program| Evaluator::new().limits(limits).eval(program))?;
            let can_be_kept = u64::from(found.size()) <= steps && !atoms(&found).any(|atom| was_procedure(&atom));
            value = can_be_kept.then_some(found);
        }
        self.nodes += u64::from(expression.program.body.size());
        let hides = self.in_force.insert(name.to_owned(), self.all.len());
        self.all.push(Definition { name: name.to_owned(), expression, hides, value });
        Ok(())
    }

    /// Evaluates `entry`. The shortcut serves unless there is a tower, collapsing, or a procedure to call on `input`.
    fn value(&self, entry: &Expression, settings: &Settings, mut input: &[u8]) -> Result<Sexp> {
        let limits = settings.shared.limits;
        if settings.shared.tower == 0
            && !settings.shared.collapse
            && let Some(value) = self.shortcut(entry, self.steps_for(entry), limits)
            && let Ok(value) = hide_insides(&value, &mut Budget::new(limits))
            && (input.is_empty() || !was_procedure(&value))
        {
            return Ok(value);
        }
        self.run(entry, false, |program| result(program, settings, &mut input))
    }
}

/// The symbols and empty lists in `value`.
fn atoms(value: &Sexp) -> impl Iterator<Item = Sexp> {
    let mut pending = vec![value.clone()];
    std::iter::from_fn(move || {
        let mut part = pending.pop()?;
        while let Some((head, tail)) = part.as_pair() {
            pending.push(tail);
            part = head;
        }
        Some(part)
    })
}

impl Workspace for Definitions {
    fn enter(&mut self, text: &str, mut entry: Entry) -> Result<()> {
        let (settings, limits) = (entry.settings, entry.settings.shared.limits);
        if let Some((name, value)) = definition(text) {
            return self.define(name, &value.into(), limits);
        }
        let expression = self.read(&text.into(), limits)?;
        if entry.is_traced {
            let trace = self.run(&expression, true, |program| trace(program, settings, &mut entry.input))?;
            return entry.write_trace(&trace);
        }
        let value = self.value(&expression, settings, entry.input)?;
        Budget::new(limits).print_line(format_args!("{value:#}"), value.size(), entry.output)
    }

    fn code(&mut self, text: &str, settings: &Settings) -> Result<Box<dyn Code>> {
        let expression = self.read(&text.into(), settings.shared.limits)?;
        let body = self.run(&expression, false, |program| Ok(program.clone()))?;
        Ok(Box::new(Program { body, ..expression.program }))
    }

    fn import(&mut self, path: &str, entry: Entry) -> Result<()> {
        let limits = entry.settings.shared.limits;
        let bytes = Budget::new(limits).read_file(Path::new(path))?;
        self.define(&name_of_file(path), &Source::decode(path, &bytes)?, limits)
    }

    fn names(&self) -> Vec<String> {
        self.in_force.keys().cloned().chain(WORDS.map(String::from)).collect_vec()
    }
}

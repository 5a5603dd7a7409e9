//! The top-level definitions of a program or a session, and the evaluation of expressions that see them.
//!
//! Without a tower, each definition is imported into the heap once and bound in its symbol's cell. Under a tower the
//! definitions are part of the program that is interpreted, so they are wrapped around the expression and the cells
//! stay unbound.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::bindings::Bindings;
use super::compile::{Compiler, Root};
use super::declarations::{Declaration, Glossary, carried_by, carrying};
use super::host::Hosts;
use super::interpreters::Vocabulary;
use super::library::Library;
use super::machine::{Machine, Start};
use super::sector::{self, Ports};
use super::{Dialect, Evaluator, Interpreter, display, form, quote, symbols};
use crate::budget::{Budget, Limits, unless_at_a_limit};
use crate::engines::lists::code::{Code, Purpose};
use crate::engines::lists::heap::Ref;
use crate::engines::lists::machine::Executable;
use crate::error::{Error, ErrorKind, Identity, Result};
use crate::languages::interface::Lines;
use crate::text::excerpt::quoted;
use crate::text::source::Span;
use crate::values::dag::Shape;
use crate::values::reading::Places;
use crate::values::sexp::Sexp;
use crate::values::trace::{Recorder, Trace};
use crate::vectors::{CollectVec, sort_by};

#[derive(Clone)]
pub(super) struct Definition {
    pub name: Sexp,
    pub value: Sexp,
    /// The list of the parameters that the definition declares known.
    pub known: Sexp,
    /// The source that the definition was read from, and its span there.
    pub origin: Option<(Arc<Places>, Span)>,
}

pub(super) struct Definitions {
    pub evaluator: Evaluator,
    /// In the order in which they were made.
    definitions: Vec<Definition>,
    /// For each name, the index in `definitions` of its latest definition.
    latest: FxHashMap<Sexp, usize>,
    has_declarations: bool,
    /// How many of `definitions`, from the first on, have been bound in `bindings`.
    bound: usize,
    library: Library,
    bindings: Bindings,
    /// Holds the memory of the heap. Each expression runs in a stage of this budget, with fuel of its own.
    budget: Budget,
}

impl Definitions {
    pub fn new(evaluator: Evaluator) -> Self {
        let budget = Budget::new(evaluator.shared.limits);
        let (definitions, latest, bindings) = Default::default();
        Self {
            evaluator,
            definitions,
            latest,
            has_declarations: false,
            bound: 0,
            library: Library::new(symbols::heap(&budget)),
            bindings,
            budget,
        }
    }

    pub fn define(&mut self, definition: Definition) {
        self.has_declarations |= !definition.known.is_nil();
        self.latest.insert(definition.name.clone(), self.definitions.len());
        self.definitions.push(definition);
    }

    pub fn all(&self) -> &[Definition] {
        &self.definitions
    }

    pub fn names(&self) -> impl Iterator<Item = &Sexp> {
        self.latest.keys()
    }

    pub fn has(&self, name: &str) -> bool {
        self.latest.contains_key(&Sexp::symbol(name))
    }

    pub fn eval(&mut self, expression: &Sexp, ports: &mut Ports) -> Result<Sexp> {
        let requests = ports.requests;
        let outcome = self.run(expression, ports).or_else(|error| match self.evaluator.successor_after(&error) {
            Some(successor) => self.run_by(successor, expression, ports),
            None => Err(error),
        });
        let flushed = ports.flush();
        let value = outcome.map_err(|error| {
            let error = if ports.requests == requests { self.as_without_tower(expression, error) } else { error };
            self.in_its_definition(error)
        })?;
        flushed.map(|()| value)
    }

    /// Evaluates `expression`, and prints its value as the dialect does.
    pub fn print(&mut self, expression: &Sexp, ports: &mut Ports, lines: Lines) -> Result<()> {
        let (value, budget) = (self.eval(expression, ports)?, Budget::new(self.evaluator.shared.limits));
        let (size, output) = (value.size(), ports.output()?);
        match (self.evaluator.dialect, lines) {
            (Dialect::Sectorlisp, _) => budget.print_line(sector::Printed(&value), size, output),
            (_, Lines::One) => budget.print_line(display(&value), size, output),
            (_, Lines::AsNeeded) => budget.print_line(format_args!("{:#}", display(&value)), size, output),
        }
    }

    fn run(&mut self, expression: &Sexp, ports: &mut Ports) -> Result<Sexp> {
        let mut budget = self.budget.stage_within(self.evaluator.shared.limits);
        let (evaluator, (mut declarations, expression)) = (self.evaluator, carried_by(expression));
        let (has_tower, collapses) = (evaluator.shared.tower > 0, evaluator.shared.collapse);
        let needed = if has_tower || collapses && self.has_declarations {
            self.reachable_from(&expression)?
        } else {
            Vec::new()
        };
        declarations.extend(self.declarations_of(&needed));
        let evaluator = evaluator.for_declarations(&declarations)?;
        let program = if has_tower { self.around(&needed, expression) } else { expression };
        let glossary = if collapses { Glossary::new(declarations, &program) } else { Glossary::default() };
        self.with_import(&evaluator.running_tower_over(program)?, &budget.scope(), |this, expression| {
            let mut memory = budget.scope();
            let collapsed =
                if collapses { this.collapse(expression, &glossary, &evaluator, &mut memory)? } else { None };
            let start = collapsed.as_ref().map_or(Start::Expression(expression), |code| Start::Code(code, &[]));
            let value =
                Machine::<false>::new(&mut this.library, &mut this.bindings, ports, &budget, None).run(start)?;
            this.library.heap.export(value, &mut budget)
        })
    }

    fn run_by(&mut self, evaluator: Evaluator, expression: &Sexp, ports: &mut Ports) -> Result<Sexp> {
        let usual = std::mem::replace(&mut self.evaluator, evaluator);
        let outcome = self.run(expression, ports);
        self.evaluator = usual;
        outcome
    }

    fn collapse(
        &mut self,
        expression: Ref,
        glossary: &Glossary,
        evaluator: &Evaluator,
        memory: &mut Budget,
    ) -> Result<Option<Executable>> {
        let stage = &memory.specializing_stage();
        let mut compiler =
            Compiler { library: &mut self.library, bindings: &self.bindings, glossary, stage, holder: memory };
        let Some(program) = compiler.whole(Root::Expression(expression), &evaluator.shared)? else {
            return Ok(None);
        };
        unless_at_a_limit(Code::new(&program, Purpose::Running, memory).map(Executable::Instructions))
    }

    /// Returns the error that `expression` fails with when it is run again without the tower, since a
    /// self-interpreter's errors have poor messages and no places. The program must not have read input or called its
    /// host: only then does it fail alike. The output of the second run is dropped.
    fn as_without_tower(&mut self, expression: &Sexp, error: Error) -> Error {
        let evaluator = self.evaluator;
        if !is_the_programs_fault(&error) || evaluator.shared.tower == 0 {
            return error;
        }
        let direct = self.run_by(evaluator.tower(0), expression, &mut Ports::none());
        direct.err().filter(|direct| direct.kind() == error.kind()).unwrap_or(error)
    }

    /// Adds to `error` the name of the definition that contains the failed form, and the form's place in the source.
    pub fn in_its_definition(&self, error: Error) -> Error {
        let Some(culprit) = error.culprit().filter(|_| is_the_programs_fault(&error)) else { return error };
        let Some(Definition { name, origin, .. }) = self.definitions.iter().find(|it| has_part(&it.value, culprit))
        else {
            return error;
        };
        // A definition without a source is a host function, whose errors name it already.
        let Some((places, span)) = origin else { return error };
        let is_a_failure = error.kind() == ErrorKind::Eval;
        let error = if is_a_failure { error.with_circumstance(format_args!("in {}", quoted(name))) } else { error };
        places.locate(error).at(places.source(), span.clone())
    }

    /// Returns whether a direct run of `expression` calls the built-in `PROGN`, or `None` if it reaches a limit first.
    pub fn calls_progn(&self, expression: &Sexp, hosts: Hosts) -> Option<bool> {
        /// Bounds the trial to a fraction of a second in a macro. A trace under a tower cannot get this far.
        const TRIAL_FUEL: u64 = 1_000_000;
        let limits = Limits::new().fuel(TRIAL_FUEL).memory(self.evaluator.shared.limits.memory);
        let mut ports = Ports::none();
        ports.hosts = hosts;
        // Outside all the definitions, `PROGN` is made another name for a function that does not exist.
        let (all, missing) = (Vec::from_iter(0..self.definitions.len()), Sexp::symbol("%PROGN"));
        let program = self.around(&all, carried_by(expression).1);
        let trial = with_definitions([(Sexp::symbol("PROGN"), missing.clone())].into_iter(), program);
        match Self::new(self.evaluator.tower(0).collapse(false).limits(limits)).run(&trial, &mut ports) {
            Ok(_) => Some(false),
            Err(error) => is_the_programs_fault(&error).then(|| error.message().starts_with(&quoted(missing))),
        }
    }

    /// Traces `expression`. A trace shows the text of the interpreters, so they get their extension only in a second
    /// run, after the program has failed for want of `PROGN`. That run replays the host functions' results, so each is
    /// still called once for each call in the program.
    pub fn trace(&mut self, expression: &Sexp, ports: &mut Ports) -> Trace {
        let Evaluator { shared, dialect, interpreter } = self.evaluator;
        if shared.tower == 0 || dialect == Dialect::Sectorlisp || interpreter == Interpreter::First {
            return self.trace_with(Vocabulary::Released, expression, ports);
        }
        ports.hosts.keep_answers();
        let mut trace = self.trace_with(Vocabulary::Released, expression, ports);
        let has_failed = trace.error().is_some_and(is_the_programs_fault);
        if has_failed && self.calls_progn(expression, ports.hosts.only_answers()) == Some(true) {
            ports.hosts.repeat_answers();
            trace = self.trace_with(Vocabulary::Extended, expression, ports);
        }
        ports.hosts.forget_answers();
        trace
    }

    fn trace_with(&mut self, vocabulary: Vocabulary, expression: &Sexp, ports: &mut Ports) -> Trace {
        Recorder::record(self.evaluator.shared.limits, |recorder, budget| {
            // The trace of a tower shows the definitions, so it includes even those that are not used.
            let shown =
                if self.evaluator.shared.tower > 0 { (0..self.definitions.len()).collect() } else { Vec::new() };
            let expression = self.evaluator.tower_over(self.around(&shown, carried_by(expression).1), vocabulary)?;
            let budget = self.budget.stage_within(budget.limits());
            self.with_import(&expression, &budget, |this, expression| {
                let machine =
                    Machine::<true>::new(&mut this.library, &mut this.bindings, ports, &budget, Some(recorder));
                let value =
                    machine.run(Start::Expression(expression)).and_then(|value| ports.flush().map(|()| value))?;
                Ok(recorder.show(this.library.heap.display(value)))
            })
        })
    }

    /// Imports `expression` into the heap, calls `run` on it, and then frees it and all that the run has allocated.
    fn with_import<T>(
        &mut self,
        expression: &Sexp,
        budget: &Budget,
        run: impl FnOnce(&mut Self, Ref) -> Result<T>,
    ) -> Result<T> {
        let loading = budget.stage();
        self.library.set_dialect(self.evaluator.dialect);
        if self.evaluator.shared.tower == 0 {
            self.bind_definitions(&loading)?;
        } else if self.bound > 0 {
            // The interpreter must not see the program's definitions as its own.
            (self.library, self.bindings, self.bound) =
                (Library::new(symbols::heap(&self.budget)), Bindings::default(), 0);
            self.library.set_dialect(self.evaluator.dialect);
        }
        let mark = self.library.heap.mark();
        let outcome = self.import(expression, &loading).and_then(|expression| run(self, expression));
        self.library.heap.rewind(mark);
        outcome
    }

    fn import(&mut self, value: &Sexp, budget: &Budget) -> Result<Ref> {
        let value = self.library.heap.import(value, budget, |_, _| Ok(()))?;
        self.bindings.resize(self.library.heap.atoms().len());
        Ok(value)
    }

    fn bind_definitions(&mut self, budget: &Budget) -> Result<()> {
        while let Some(Definition { name, value, .. }) = self.definitions.get(self.bound).cloned() {
            let (name, value) = (self.import(&name, budget)?, self.import(&value, budget)?);
            self.bindings.define(name, value);
            self.bound += 1;
        }
        Ok(())
    }

    /// Wraps `expression` in the definitions whose indices are `numbers`.
    fn around(&self, numbers: &[usize], expression: Sexp) -> Sexp {
        let definitions = numbers.iter().map(|&n| &self.definitions[n]);
        with_definitions(definitions.map(|it| (it.name.clone(), it.value.clone())), expression)
    }

    fn declarations_of(&self, numbers: &[usize]) -> Vec<Declaration> {
        let declared = numbers.iter().map(|&n| self.definitions[n].clone()).filter(|it| !it.known.is_nil());
        declared.map(|Definition { name, value, known, .. }| Declaration { name, function: value, known }).collect_vec()
    }

    /// Wraps `expression` in the definitions and declarations that it needs, in the form that `lisp::read` returns.
    pub fn close(&self, expression: &Sexp) -> Result<Sexp> {
        let needed = self.reachable_from(expression)?;
        Ok(carrying(&self.declarations_of(&needed), self.around(&needed, expression.clone())))
    }

    /// Returns the sorted indices of the definitions that `expression` names, directly or through other definitions.
    /// Returns all indices if it reaches `FUNCTION` or `READ`, either of which can produce any name at run time.
    fn reachable_from(&self, expression: &Sexp) -> Result<Vec<usize>> {
        let (mut reached, mut pending, mut needs_all) = (FxHashSet::default(), vec![expression], false);
        while let Some(value) = pending.pop().filter(|_| !self.latest.is_empty()) {
            value.0.fold(
                |_| None,
                |node, shape| {
                    needs_all |= matches!(shape, Shape::Name("FUNCTION" | "READ"));
                    if let Some(&n) = self.latest.get(&Sexp(node.clone()))
                        && reached.insert(n)
                    {
                        pending.push(&self.definitions[n].value);
                    }
                    Ok(())
                },
            )?;
        }
        if needs_all {
            return Ok((0..self.definitions.len()).collect());
        }
        let mut reached: Vec<usize> = reached.into_iter().collect_vec();
        sort_by(&mut reached, Ord::cmp);
        Ok(reached)
    }
}

/// Wraps `expression` as `((LAMBDA (name ...) expression) 'value ...)`. `definitions` go from earliest to latest.
pub(super) fn with_definitions(definitions: impl Iterator<Item = (Sexp, Sexp)>, expression: Sexp) -> Sexp {
    // The latest definition comes first, since the first of equal parameters is the one that counts.
    let (mut names, mut operands) = (Sexp::NIL, Sexp::NIL);
    for (name, value) in definitions {
        names = Sexp::cons(name, names);
        operands = Sexp::cons(quote(value), operands);
    }
    if names.is_nil() { expression } else { Sexp::cons(form("LAMBDA", [names, expression]), operands) }
}

/// The parts of `((LAMBDA names body) operands...)`.
pub(super) fn as_binding(expression: &Sexp) -> Option<(Vec<Sexp>, Vec<Sexp>, Sexp)> {
    let (operator, operands) = expression.as_pair()?;
    let [keyword, names, body] = operator.items()?.try_into().ok()?;
    let (names, operands) = (names.items()?, operands.items()?);
    let are_names = names.len() == operands.len() && names.iter().all(|name| name.as_pair().is_none());
    (keyword.as_symbol() == Some("LAMBDA") && are_names).then_some((names, operands, body))
}

/// Returns whether `error` is a failed evaluation or a broken declaration, which have a place in the source.
fn is_the_programs_fault(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Eval | ErrorKind::Unsupported)
}

fn has_part(value: &Sexp, part: Identity) -> bool {
    let found = value.0.fold(
        |node| (node.identity() == Some(part)).then_some(true),
        |_, shape| Ok(matches!(shape, Shape::Binary(true, _) | Shape::Binary(_, true))),
    );
    found.unwrap_or(false)
}

//! Just-in-time translation: the body of a function that is called often is translated, and runs on the list engine's
//! register machine.
//!
//! A translation is tried only when the calls since the last try have taken about as long as that try did. So a short
//! run pays nothing, and a program that cannot be translated pays a fixed share of its time.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Machine;
use crate::budget::{Budget, unless_at_a_limit};
use crate::engines::lists::code::{Code, Purpose};
use crate::engines::lists::heap::Ref;
use crate::engines::lists::machine::{self as registers, Executable, Failure, Fault, Stop};
use crate::error::{Error, Result};
use crate::languages::lisp::compile::{Compiler, Linkage, Outcome, Problem, Root, Translation};
use crate::languages::lisp::declarations::Glossary;
use crate::languages::lisp::methods::in_method;
use crate::vectors::PushAll;

/// The test feature `tiny-heap` translates almost at once, so that short tests reach translated code.
const IS_EAGER: bool = cfg!(feature = "tiny-heap");
/// The calls at the start of a run that are not profiled, so that a short run pays nothing for translation.
const WARM_UP: u64 = if IS_EAGER { 0 } else { 1_000 };
/// A function is translated after this many calls that none of its translations fitted. A lower value spends more on
/// functions that are rarely called.
const HOT: u32 = if IS_EAGER { 2 } else { 16 };
/// The most tries to translate one function, each for other bindings; a try that runs out of work is not counted. After
/// that, calls that fit no translation stay in the general evaluator.
const MAX_TRIES: u8 = 4;
/// Checking this many assumptions and inputs costs one step of fuel, so that fuel bounds the time of the checks.
const ASSUMPTIONS_A_STEP: usize = 8;

/// A translation that is ready to run.
struct Unit {
    code: Executable,
    linkage: Linkage,
    _memory: Budget,
}

impl Unit {
    fn new(Translation { program, linkage }: Translation, budget: &Budget) -> Result<Self> {
        let mut memory = budget.scope();
        memory.hold(size_of_val(linkage.assumptions.as_slice()))?;
        let code = Executable::Instructions(Code::new(&program, Purpose::Running, &mut memory)?);
        Ok(Self { code, linkage, _memory: memory })
    }
}

#[derive(Default)]
struct Profile {
    /// The function's translations, each for other bindings.
    units: Vec<Rc<Unit>>,
    /// The calls since the last try that no unit fitted.
    misses: u32,
    tries: u8,
}

/// The counts that decide when to translate, and the translations, for one run.
#[derive(Default)]
pub(super) struct Hotspots {
    calls: u64,
    /// The count of calls from which another translation may be tried.
    next_try: u64,
    /// Keyed by the body of the function.
    profiles: FxHashMap<Ref, Profile>,
    /// The budget that pays for all the translations. Its fuel is separate from the run's.
    stage: Option<Budget>,
}

impl<const TRACED: bool> Machine<'_, '_, TRACED> {
    /// Runs the translation of `body`, if it has one or is due for one, and returns its value. The parameters must be
    /// bound. Only imported bodies are translated: one that was built at run time may be moved by the collector.
    #[inline(always)]
    pub(super) fn run_if_hot(&mut self, body: Ref) -> Result<Option<Ref>> {
        self.hotspots.calls += 1;
        if TRACED || self.hotspots.calls <= WARM_UP || body.is_atom() || !self.library.heap.is_fixed(body) {
            return Ok(None);
        }
        let (Some(unit), first) = (self.unit_for(body)?, self.values.len()) else { return Ok(None) };
        self.values.extend(unit.linkage.inputs.iter().filter_map(|&name| self.bindings.get(name)));
        self.run_code(&unit.code, first).map(Some)
    }

    #[inline(never)]
    fn unit_for(&mut self, body: Ref) -> Result<Option<Rc<Unit>>> {
        let (profile, bindings) = (self.hotspots.profiles.entry(body).or_default(), &*self.bindings);
        for unit in &profile.units {
            let Linkage { assumptions, inputs } = &unit.linkage;
            self.library.fuel.spend((assumptions.len() + inputs.len()) / ASSUMPTIONS_A_STEP);
            if assumptions.iter().all(|&(name, value)| bindings.get(name) == value)
                && inputs.iter().all(|&name| bindings.get(name).is_some())
            {
                return Ok(Some(unit.clone()));
            }
        }
        profile.misses = profile.misses.saturating_add(1);
        let is_due =
            profile.misses >= HOT && profile.tries < MAX_TRIES && self.hotspots.calls >= self.hotspots.next_try;
        if is_due { self.translate(body) } else { Ok(None) }
    }

    #[cold]
    fn translate(&mut self, body: Ref) -> Result<Option<Rc<Unit>>> {
        let Hotspots { calls, next_try, profiles, stage, .. } = &mut self.hotspots;
        let (stage, allowed) =
            (stage.get_or_insert_with(|| self.budget.stage()), if IS_EAGER { 10_000 } else { 2 * *calls });
        let glossary = &Glossary::default();
        let mut compiler =
            Compiler { library: self.library, bindings: self.bindings, glossary, stage, holder: &self.budget };
        let mut work_left = allowed;
        let outcome = compiler.translate(Root::Expression(body), &mut work_left)?;
        *next_try = *calls + if IS_EAGER { 0 } else { allowed - work_left };

        let profile = profiles.entry(body).or_default();
        profile.misses = 0;
        profile.tries += u8::from(!matches!(outcome, Outcome::TooLarge) || IS_EAGER);
        let Outcome::Translated(translation) = outcome else { return Ok(None) };
        let unit = unless_at_a_limit(Unit::new(translation, &self.budget))?.map(Rc::new);
        profile.units.push_all(unit.clone());
        Ok(unit)
    }

    /// Runs `code` on the register machine. Its arguments are `values[first..]`, which it pops.
    pub(super) fn run_code(&mut self, code: &Executable, first: usize) -> Result<Ref> {
        let mut machine = registers::Machine::with_stack(std::mem::take(&mut self.library.stack), &self.budget);
        machine.start(code, &self.values[first..], &mut self.library.fuel);
        loop {
            self.values.truncate(first);
            let (heap, fuel) = (&mut self.library.heap, &mut self.library.fuel);
            let stop = match (code, &mut self.ports.receiver) {
                (Executable::Native(_), Some(receiver)) => machine.run_native(|run| receiver.resume(run), heap, fuel),
                _ => machine.run(code, heap, fuel),
            };
            match stop? {
                Stop::Done(value) => {
                    self.library.stack = machine.into_stack();
                    return Ok(value);
                }
                Stop::Failed(failure) => return Err(self.explain(failure)),
                Stop::OutOfFuel => self.refuel()?,
                Stop::HeapIsFull => self.collect_with(|roots| machine.show_roots(roots))?,
                Stop::Report(..) => unreachable!("a trace is made by the general evaluator"),
                Stop::Primitive { name, form } => {
                    self.form = form;
                    self.library.fuel.spend(1);
                    self.values.extend_from_slice(machine.arguments());
                    machine.answer(self.primitive(name, first)?);
                    if self.library.heap.is_full() {
                        self.collect_with(|roots| machine.show_roots(roots))?;
                    }
                }
            }
        }
    }

    /// Returns the error that the general evaluator would have reported for this failure of translated code.
    #[cold]
    fn explain(&mut self, failure: Failure) -> Error {
        self.form = failure.form;
        self.bindings.resize(self.library.heap.atoms().len());
        let (problem, culprit) = match failure.fault {
            Fault::NotAPair(atom) | Fault::NotAList(atom) => return self.library.needs_a_pair(self.operator(), atom),
            Fault::NotAtoms([x, y]) => return self.library.eq_of_a_pair(x, y),
            Fault::Method(method, error) => return in_method(&self.library.heap.atoms()[method.number()], error),
            Fault::Other(reason, culprit) => (Problem::ALL[reason.index()], culprit),
        };
        match problem {
            Problem::Unbound => self.no_value(culprit),
            Problem::Undefined => self.undefined_function(culprit),
            Problem::NoClauseHolds => self.no_clause_holds(),
            Problem::MaplistOfAnAtom => self.maplist_of_an_atom(culprit),
            Problem::WrongArguments => {
                let halves = |list| self.library.heap.split(list).unwrap_or([Ref::NIL; 2]);
                let ([operator, parameters], arguments) = (halves(halves(culprit)[0]), halves(culprit)[1]);
                let wanted = self.library.heap.items(parameters).count();
                self.library
                    .proper_list(arguments)
                    .map_or_else(|error| error, |it| self.library.wrong_count(operator, wanted, it.len()))
            }
        }
    }
}

//! Handing the body of a function to the register machine, once it has been called often enough to be worth translating.
//!
//! A translation is tried only when the calls so far have taken about as long as the earlier tries did. So a short run
//! pays nothing, and a program that cannot be translated pays a fixed share.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Machine;
use crate::budget::{Budget, unless_at_a_limit};
use crate::engines::lists::code::{Code, Purpose};
use crate::engines::lists::heap::Ref;
use crate::engines::lists::machine::{self as registers, Failure, Fault, Stop};
use crate::error::{Error, Result};
use crate::languages::lisp::Dialect;
use crate::languages::lisp::compile::{Compiler, Linkage, Outcome, Problem, Translation};
use crate::languages::lisp::sector::Ports;

/// With a tiny heap, tests are meant to reach everything soon.
const IS_EAGER: bool = cfg!(feature = "tiny-heap");
/// So many calls are made before any is counted.
const WARM_UP: u64 = if IS_EAGER { 0 } else { 1_000 };
/// A function is tried after so many calls that no translation of it fitted.
const HOT: u32 = if IS_EAGER { 2 } else { 16 };
/// How often one function is translated, each time for other bindings.
const MAX_TRIES: u8 = 4;
/// Checking so many assumptions costs a step.
const ASSUMPTIONS_A_STEP: usize = 8;

/// A translation that is ready to run.
pub(in crate::languages::lisp) struct Unit {
    code: Code,
    linkage: Linkage,
    _memory: Budget,
}

impl Unit {
    pub fn new(Translation { program, linkage }: Translation, budget: &Budget) -> Result<Self> {
        let mut memory = budget.scope();
        memory.hold(size_of_val(linkage.assumptions.as_slice()) + size_of_val(&linkage.problems.raw[..]))?;
        Ok(Self { code: Code::new(&program, Purpose::Running, &mut memory)?, linkage, _memory: memory })
    }
}

#[derive(Default)]
struct Profile {
    units: Vec<Rc<Unit>>,
    misses: u32,
    tries: u8,
}

#[derive(Default)]
pub(super) struct Hotspots {
    calls: u64,
    /// The count of calls from which another translation may be tried.
    next_try: u64,
    /// By the bodies of the functions.
    profiles: FxHashMap<Ref, Profile>,
    /// It pays for all the translations.
    stage: Option<Budget>,
    /// It is kept between runs, for its stack.
    registers: Option<registers::Machine>,
}

impl<const TRACED: bool> Machine<'_, TRACED> {
    /// The value of a function's body, whose parameters have been bound, if it has a translation or gets one now.
    #[inline(always)]
    pub(super) fn run_if_hot(&mut self, body: Ref, ports: Option<&mut Ports>) -> Result<Option<Ref>> {
        self.hotspots.calls += 1;
        if TRACED || self.hotspots.calls <= WARM_UP || body.is_atom() || !self.library.heap.is_fixed(body) {
            return Ok(None);
        }
        self.unit_for(body)?.map(|unit| self.run_unit(&unit, ports)).transpose()
    }

    #[inline(never)]
    fn unit_for(&mut self, body: Ref) -> Result<Option<Rc<Unit>>> {
        let (profile, bindings) = (self.hotspots.profiles.entry(body).or_default(), &*self.bindings);
        for unit in &profile.units {
            let Linkage { assumptions, inputs, .. } = &unit.linkage;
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
        let compiler = Compiler { library: self.library, bindings: self.bindings, stage, holder: &self.budget };
        let mut work_left = allowed;
        let outcome = compiler.translate(body, &mut work_left)?;
        *next_try = *calls + if IS_EAGER { 0 } else { allowed - work_left };

        let profile = profiles.entry(body).or_default();
        profile.misses = 0;
        profile.tries += u8::from(!matches!(outcome, Outcome::TooLarge) || IS_EAGER);
        let Outcome::Translated(translation) = outcome else { return Ok(None) };
        let unit = unless_at_a_limit(Unit::new(translation, &self.budget))?.map(Rc::new);
        profile.units.extend(unit.clone());
        Ok(unit)
    }

    /// The bindings must be such as it was made for.
    pub(super) fn run_unit(&mut self, unit: &Unit, mut ports: Option<&mut Ports>) -> Result<Ref> {
        let mut machine = self.hotspots.registers.take().unwrap_or_else(|| registers::Machine::new(&self.budget));
        let first = self.values.len();
        self.values.extend(unit.linkage.inputs.iter().filter_map(|&name| self.bindings.get(name)));
        machine.start(&unit.code, &self.values[first..], &mut self.library.fuel);
        self.values.truncate(first);
        loop {
            match machine.run(&unit.code, &mut self.library.heap, &mut self.library.fuel)? {
                Stop::Done(value) => {
                    self.hotspots.registers = Some(machine);
                    return Ok(value);
                }
                Stop::Failed(failure) => return Err(self.explain(&failure, &unit.linkage)),
                Stop::OutOfFuel => {
                    self.refuel()?;
                    ports.as_deref_mut().map_or(Ok(()), Ports::flush)?;
                }
                Stop::HeapIsFull => self.collect_with(|roots| machine.show_roots(roots))?,
                Stop::Report(..) => unreachable!("a trace is made by the general evaluator"),
                Stop::Primitive { name, form } => {
                    self.form = form;
                    self.library.fuel.spend(1);
                    machine.answer(self.primitive(name, machine.arguments(), ports.as_deref_mut())?);
                    if self.library.heap.is_full() {
                        self.collect_with(|roots| machine.show_roots(roots))?;
                    }
                }
            }
        }
    }

    fn primitive(&mut self, name: Ref, arguments: &[Ref], ports: Option<&mut Ports>) -> Result<Ref> {
        match ports {
            Some(ports) if self.library.dialect == Dialect::Sectorlisp => {
                self.sector_primitive(name, arguments.first().copied(), ports)
            }
            _ => self.library.apply(name, arguments, &self.budget),
        }
    }

    /// The error that the general evaluator would have given.
    #[cold]
    fn explain(&mut self, failure: &Failure, linkage: &Linkage) -> Error {
        self.form = failure.form;
        match failure.fault {
            Fault::NotAPair(atom) | Fault::NotAList(atom) => self.library.needs_a_pair(self.operator(), atom),
            Fault::NotAtoms([x, y]) => self.library.eq_of_a_pair(x, y),
            Fault::Other(reason, culprit) => match linkage.problems[reason] {
                Problem::Unbound => self.unbound(culprit, "has no value"),
                Problem::Undefined => self.unbound(culprit, "is not a function"),
                Problem::NoClauseHolds => self.no_clause_holds(),
                Problem::WrongCount { wanted, given } => self.library.wrong_count(culprit, wanted, given),
                Problem::WrongList { function, wanted } => match self.library.proper_list(culprit) {
                    Ok(given) => self.library.wrong_count(function, wanted, given.len()),
                    Err(error) => error,
                },
                Problem::MaplistOfAnAtom => self.maplist_of_an_atom(culprit),
            },
        }
    }
}

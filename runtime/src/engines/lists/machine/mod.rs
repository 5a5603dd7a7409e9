//! The register machine, whose frames are on a stack of its own. It runs [`instructions`], or the [`native`] code that a
//! macro has written in their place.
//!
//! It stops whenever it needs something of its language: fuel, room in the heap, or a primitive. So it can run inside
//! another evaluator, which has roots of its own.

mod instructions;
mod native;

use super::code::{Code, Event};
use super::form::Reason;
use super::heap::{Heap, Ref, Roots};
use super::native::Native;
use crate::budget::{Budget, Fuel};
use crate::error::{Error, Result};

/// A stack that has grown beyond so many slots is not kept for another run.
const KEPT_STACK: usize = 1 << 12;

pub(crate) enum Executable {
    Instructions(Code),
    Native(&'static Native),
}

impl Executable {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Instructions(_) => "compiled",
            Self::Native(_) => "native",
        }
    }
}

/// An operation that the program itself is at fault for. Its language has the words for it.
pub(crate) struct Failure {
    pub fault: Fault,
    pub form: Ref,
}

pub(crate) enum Fault {
    NotAPair(Ref),
    NotAList(Ref),
    NotAtoms([Ref; 2]),
    Other(Reason, Ref),
    /// This method of the host has failed, or could not be called.
    Method(Ref, Error),
}

/// Why the machine has stopped. After any but the first two it can go on.
pub(crate) enum Stop {
    Done(Ref),
    Failed(Failure),
    OutOfFuel,
    /// It must be collected, with the roots of [`Machine::show_roots`].
    HeapIsFull,
    /// It waits for an [answer](Machine::answer) to a call on its [arguments](Machine::arguments).
    Primitive {
        name: Ref,
        form: Ref,
    },
    Report(Event, Ref),
}

/// A list that a loop is building, whose last pair has no tail yet.
struct OpenList {
    first: Ref,
    last: Ref,
    /// The frame whose result it is, and where that was to return to.
    frame: usize,
    return_address: usize,
}

pub(crate) struct Machine {
    stack: Vec<Ref>,
    open_lists: Vec<OpenList>,
    next: usize,
    /// Where the current frame starts, with its link.
    frame: usize,
    /// How much of the stack is in use while it is stopped, and how much of that is the arguments of a primitive, or
    /// the registers of native code.
    live_slots: usize,
    arguments: usize,
    /// The room that native code has stopped for, in pairs.
    wanted_pairs: usize,
    /// It holds the stack and the open lists.
    memory: Budget,
}

impl Machine {
    /// `stack` is that of an earlier run, or empty.
    pub fn with_stack(stack: Vec<Ref>, budget: &Budget) -> Self {
        let (open_lists, next, frame, live_slots, arguments, wanted_pairs) = Default::default();
        Self { stack, open_lists, next, frame, live_slots, arguments, wanted_pairs, memory: budget.scope() }
    }

    pub fn into_stack(self) -> Vec<Ref> {
        if self.stack.len() <= KEPT_STACK { self.stack } else { Vec::new() }
    }

    /// Sets up the call of the entry function, which costs a step.
    pub fn start(&mut self, code: &Executable, arguments: &[Ref], fuel: &mut Fuel) {
        match code {
            Executable::Instructions(code) => {
                self.start_function(code, code.entry, arguments);
                fuel.spend(1);
            }
            Executable::Native(code) => self.start_native(code, arguments),
        }
    }

    /// The error is the memory limit's.
    pub fn run(&mut self, code: &Executable, heap: &mut Heap, fuel: &mut Fuel) -> Result<Stop> {
        match code {
            Executable::Instructions(code) => self.run_instructions(code, heap, fuel),
            Executable::Native(code) => {
                let resume = code.resume.expect("code that has a host is run with it");
                self.run_native(|run| resume(run, &mut ()), heap, fuel)
            }
        }
    }

    /// A whole run, for a language that has no roots of its own. `serve` gets the failures, primitives and reports.
    pub fn run_to_the_end(
        &mut self,
        code: &Executable,
        arguments: &[Ref],
        heap: &mut Heap,
        budget: &Budget,
        mut serve: impl FnMut(Stop, &mut Self, &Heap) -> Result<()>,
    ) -> Result<Ref> {
        let mut fuel = Fuel::default();
        self.start(code, arguments, &mut fuel);
        budget.refuel(&mut fuel)?;
        let mut run = || loop {
            match self.run(code, heap, &mut fuel)? {
                Stop::Done(value) => return Ok(value),
                Stop::OutOfFuel => budget.refuel(&mut fuel)?,
                Stop::HeapIsFull => heap.collect(|roots| self.show_roots(roots))?,
                request => serve(request, self, heap)?,
            }
        };
        let outcome = run();
        budget.settle(&mut fuel).and(outcome)
    }

    pub fn show_roots(&mut self, roots: &mut Roots) {
        let ends_of_lists = self.open_lists.iter_mut().flat_map(|list| [&mut list.first, &mut list.last]);
        for root in self.stack[..self.live_slots].iter_mut().chain(ends_of_lists) {
            roots.keep(root);
        }
    }

    pub fn arguments(&self) -> &[Ref] {
        &self.stack[self.live_slots - self.arguments..self.live_slots]
    }

    pub fn answer(&mut self, value: Ref) {
        (self.live_slots, self.arguments) = (self.live_slots - self.arguments + 1, 1);
        self.stack[self.live_slots - 1] = value;
    }

    /// Puts `link` and `arguments` at the bottom of a stack of at least so many `slots`.
    fn begin(&mut self, slots: usize, link: &[Ref], arguments: &[Ref], entry: u32) {
        self.stack.resize(self.stack.len().max(slots), Ref::NIL);
        (self.next, self.live_slots, self.arguments) = (entry as usize, link.len() + arguments.len(), arguments.len());
        self.stack[..link.len()].copy_from_slice(link);
        self.stack[link.len()..self.live_slots].copy_from_slice(arguments);
    }

    fn need_slots(&mut self, needed: usize, heap: &mut Heap) -> Result<()> {
        if needed > self.stack.len() {
            self.hold(needed + needed / 8, heap)?;
            self.stack.resize(needed + needed / 8, Ref::NIL);
        }
        Ok(())
    }

    fn hold(&mut self, slots: usize, heap: &mut Heap) -> Result<()> {
        heap.make_way_for(&mut self.memory, slots * size_of::<Ref>() + size_of_val(self.open_lists.as_slice()))
    }
}

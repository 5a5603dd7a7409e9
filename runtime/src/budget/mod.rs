//! The [`Budget`], which every reader, specialiser, machine and printer charges for its time and its memory.
//!
//! A user sets [`Limits`], and a budget enforces them. Time is counted as *fuel* (see `allowance`), and each *stage*,
//! such as reading, compiling or running, has the whole limit on fuel to itself. Memory is counted in bytes that a
//! budget *holds*: this is book-keeping only, and allocates nothing.

mod allowance;
mod backlog;
mod limits;
mod monitor;
mod streams;

use std::cell::Cell;
use std::rc::Rc;
use std::sync::atomic::Ordering::Relaxed;

pub(crate) use allowance::{Fuel, cold_path};
pub(crate) use backlog::Backlog;
pub use limits::Limits;
pub(crate) use limits::{MOST_MEMORY, check_tower};
pub use monitor::Monitor;
pub(crate) use monitor::Report;
pub(crate) use streams::peek_byte;

use crate::error::{Error, ErrorKind, Remedy, Result};
use allowance::{Allowance, Purpose};

/// Filling this many bytes of memory is one unit of light work.
const BYTES_A_UNIT: usize = 64;

/// A run's account against its [`Limits`], and a guard of the memory that has been reserved through it.
///
/// Dropping a budget gives its memory back. So what is needed only for a while is reserved through a
/// [`scope`](Self::scope) of its own. Whatever charges time also checks the limit and the monitor.
pub(crate) struct Budget {
    allowance: Rc<Allowance>,
    memory: Rc<Memory>,
    /// This guard's part of [`Memory::held`].
    held: usize,
}

struct Memory {
    limit: usize,
    held: Cell<usize>,
}

impl Budget {
    pub fn new(limits: Limits) -> Self {
        let memory = Rc::new(Memory { limit: limits.memory, held: Cell::new(0) });
        Self { allowance: Rc::new(Allowance::new(limits, Purpose::Running)), memory, held: 0 }
    }

    /// A budget with no limits, for work whose size the caller's own data bounds.
    pub fn unlimited() -> Self {
        Self::new(Limits { memory: usize::MAX, ..Limits::new() })
    }

    /// Runs `work` on an unlimited budget. `work` must be unable to fail except at a limit.
    pub fn without_limits<T>(work: impl FnOnce(&mut Self) -> Result<T>) -> T {
        work(&mut Self::unlimited()).expect("there is no limit to reach")
    }

    /// Returns another guard on the same fuel and memory. What it reserves is given back when it is dropped.
    pub fn scope(&self) -> Self {
        Self { allowance: self.allowance.clone(), memory: self.memory.clone(), held: 0 }
    }

    /// Returns a scope that shares the memory but has the whole limit on fuel to itself, as compiling has.
    pub fn stage(&self) -> Self {
        self.stage_within(self.limits())
    }

    /// A [`stage`](Self::stage) with the fuel and the monitor of `limits`.
    pub fn stage_within(&self, limits: Limits) -> Self {
        Self { allowance: Rc::new(Allowance::new(limits, Purpose::Running)), memory: self.memory.clone(), held: 0 }
    }

    /// A [`stage`](Self::stage) whose steps and time the monitor counts as specialising.
    pub fn specializing_stage(&self) -> Self {
        Self {
            allowance: Rc::new(Allowance::new(self.limits(), Purpose::Specializing)),
            memory: self.memory.clone(),
            held: 0,
        }
    }

    pub fn limits(&self) -> Limits {
        self.allowance.limits
    }

    pub fn is_monitored(&self) -> bool {
        self.allowance.limits.monitor.is_some()
    }

    /// Tells the monitor, if there is one, what specialising has done.
    pub fn report(&self, report: impl FnOnce() -> Report) {
        if let Some(monitor) = self.allowance.limits.monitor {
            *monitor.report() = report();
        }
    }

    /// Charges for `units` of work that is lighter than a step, such as visiting one node or one token.
    #[inline]
    pub fn work(&self, units: usize) -> Result<()> {
        self.allowance.work(units)
    }

    /// Charges for one step that no machine counts.
    pub fn step(&self) -> Result<()> {
        self.allowance.settle(&mut Fuel::owing(1))
    }

    /// Pays for what a machine has spent, and gives it another slice.
    #[cold]
    pub fn refuel(&self, fuel: &mut Fuel) -> Result<()> {
        self.note_peak(0);
        self.allowance.refuel(fuel)
    }

    /// Pays for what a machine has spent when it stops, and takes back the rest of its slice. Fails if that has passed
    /// the limit on fuel.
    pub fn settle(&self, fuel: &mut Fuel) -> Result<()> {
        self.allowance.settle(fuel)
    }

    /// Holds `bytes` more, and charges for filling them.
    #[inline]
    pub fn reserve(&mut self, bytes: usize) -> Result<()> {
        if bytes > self.available() {
            return Err(self.out_of_memory());
        }
        self.held += bytes;
        self.memory.held.set(self.memory.held.get() + bytes);
        self.work(1 + bytes / BYTES_A_UNIT)
    }

    /// Holds `bytes` more, whose filling has been paid for.
    pub fn hold(&mut self, bytes: usize) -> Result<()> {
        self.resize(self.held.saturating_add(bytes))
    }

    /// Holds `bytes` in place of what this guard held.
    pub fn resize(&mut self, bytes: usize) -> Result<()> {
        if bytes > self.capacity() {
            return Err(self.out_of_memory());
        }
        self.note_peak(0);
        self.memory.held.set(self.memory.held.get() - self.held + bytes);
        self.held = bytes;
        Ok(())
    }

    /// Gives back whatever this guard holds beyond `bytes`.
    pub fn shrink_to(&mut self, bytes: usize) {
        self.note_peak(0);
        let freed = self.held.saturating_sub(bytes);
        self.memory.held.set(self.memory.held.get() - freed);
        self.held -= freed;
    }

    /// Takes over what `scope` holds.
    pub fn keep(&mut self, mut scope: Self) {
        debug_assert!(Rc::ptr_eq(&self.memory, &scope.memory));
        self.held += std::mem::take(&mut scope.held);
    }

    /// Checks that `bytes` more would fit within the limit, for a use so brief that they are not held.
    pub fn afford(&self, bytes: usize) -> Result<()> {
        if bytes > self.available() {
            return Err(self.out_of_memory());
        }
        self.note_peak(bytes);
        Ok(())
    }

    /// The bytes that nothing holds.
    #[inline]
    pub fn available(&self) -> usize {
        self.memory.limit - self.memory.held.get()
    }

    /// The most that this guard could hold.
    pub fn capacity(&self) -> usize {
        self.available() + self.held
    }

    fn note_peak(&self, more: usize) {
        if let Some(monitor) = self.allowance.limits.monitor {
            monitor.peak_memory.fetch_max(self.memory.held.get() + more, Relaxed);
        }
    }

    #[cold]
    pub fn out_of_memory(&self) -> Error {
        let bytes = self.memory.limit;
        let (amount, unit) = [(30, "GiB"), (20, "MiB"), (10, "KiB")]
            .into_iter()
            .find(|&(shift, _)| bytes > 0 && bytes.trailing_zeros() >= shift)
            .map_or((bytes, "bytes"), |(shift, unit)| (bytes >> shift, unit));
        let error = Error::new(ErrorKind::Memory, format!("out of memory: the limit is {amount} {unit}"));
        if bytes < MOST_MEMORY { error.mended_by(Remedy::MoreMemory) } else { error }
    }
}

impl Drop for Budget {
    fn drop(&mut self) {
        self.shrink_to(0);
    }
}

/// Turns running out of fuel or memory into `Ok(None)`, for work that is optional: a specialiser just leaves the rest.
pub(crate) fn unless_at_a_limit<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(error) if matches!(error.kind(), ErrorKind::Fuel | ErrorKind::Memory) => Ok(None),
        outcome => outcome.map(Some),
    }
}

//! The account of one run against its [`Limits`].
//!
//! Machines draw fuel in slices and count a slice down in a register, so the limit costs one branch a step.

use std::sync::atomic::Ordering::Relaxed;

use crate::dag::NODE_BYTES;
use crate::error::{Error, ErrorKind, Remedy, Result};
use crate::limits::Limits;

const SLICE: u64 = 1 << 16;

/// Counts the fuel and memory that a run has used.
#[derive(Debug)]
pub struct Meter {
    limits: Limits,
    spent: u64,
    reported: u64,
    /// Bytes that are held until the run ends.
    reserved: usize,
}

impl Meter {
    /// Starts an account.
    pub fn new(limits: Limits) -> Self {
        Self { limits, spent: 0, reported: 0, reserved: 0 }
    }

    /// An account for work whose size the caller's own data bounds.
    pub(crate) fn unlimited() -> Self {
        Self::new(Limits::new().memory(usize::MAX))
    }

    /// Takes the next slice of fuel, which is at least one step.
    pub(crate) fn draw(&mut self) -> Result<i64> {
        self.spend(0)?;
        let slice = SLICE.min(self.limits.fuel - self.spent).max(1);
        self.spent += slice;
        if self.spent > self.limits.fuel {
            self.spent -= slice;
            return Err(self.out_of_fuel());
        }
        Ok(slice as i64)
    }

    /// Closes a slice of which `left` steps are unused; a negative number is an overdraft.
    pub(crate) fn settle(&mut self, left: i64) {
        self.spent = self.spent.saturating_add_signed(-left);
    }

    /// Closes a slice and takes the next.
    #[cold]
    pub(crate) fn renew(&mut self, left: i64) -> Result<i64> {
        self.settle(left);
        if left < 0 && self.spent == self.limits.fuel { Ok(0) } else { self.draw() }
    }

    pub(crate) fn spend(&mut self, steps: u64) -> Result<()> {
        self.spent = self.spent.saturating_add(steps);
        if self.spent > self.limits.fuel {
            return Err(self.out_of_fuel());
        }
        self.report();
        match self.limits.monitor {
            Some(monitor) if monitor.interrupted.load(Relaxed) => {
                Err(Error::new(ErrorKind::Interrupted, "interrupted"))
            }
            _ => Ok(()),
        }
    }

    fn report(&mut self) {
        if let Some(monitor) = self.limits.monitor {
            let spent = self.spent.min(self.limits.fuel);
            monitor.steps.fetch_add(spent.wrapping_sub(self.reported), Relaxed);
            self.reported = spent;
        }
    }

    fn out_of_fuel(&self) -> Error {
        Error::new(ErrorKind::Fuel, format!("out of fuel: the limit is {} steps", self.limits.fuel))
            .mended_by(Remedy::MoreFuel)
    }

    /// Holds `bytes` until the run ends.
    pub(crate) fn reserve(&mut self, bytes: usize) -> Result<()> {
        self.reserved = self.reserved.saturating_add(bytes);
        if self.reserved > self.limits.memory { Err(self.out_of_memory()) } else { Ok(()) }
    }

    /// Holds the memory of `count` nodes of a value.
    pub(crate) fn reserve_nodes(&mut self, count: usize) -> Result<()> {
        self.reserve(count.saturating_mul(NODE_BYTES))
    }

    /// Gives back part of what was reserved.
    pub(crate) fn release(&mut self, bytes: usize) {
        self.note_peak(0);
        self.reserved -= bytes;
    }

    /// Checks that `bytes` can be had for a while, beside what is reserved.
    pub fn afford(&self, bytes: usize) -> Result<()> {
        if bytes > self.available() {
            return Err(self.out_of_memory());
        }
        self.note_peak(bytes);
        Ok(())
    }

    pub(crate) fn available(&self) -> usize {
        self.limits.memory.saturating_sub(self.reserved)
    }

    fn note_peak(&self, bytes: usize) {
        if let Some(monitor) = self.limits.monitor {
            monitor.peak_memory.fetch_max(self.reserved.saturating_add(bytes).min(self.limits.memory), Relaxed);
        }
    }

    #[cold]
    pub(crate) fn out_of_memory(&self) -> Error {
        let bytes = self.limits.memory;
        let (amount, unit) = [(30, "GiB"), (20, "MiB"), (10, "KiB")]
            .into_iter()
            .find(|&(shift, _)| bytes > 0 && bytes.trailing_zeros() >= shift)
            .map_or((bytes, "bytes"), |(shift, unit)| (bytes >> shift, unit));
        Error::new(ErrorKind::Memory, format!("out of memory: the limit is {amount} {unit}"))
            .mended_by(Remedy::MoreMemory)
    }

    /// An account for a side task: the memory that is left of this one, and `fuel` steps of its own.
    pub(crate) fn side_account(&self, fuel: u64) -> Self {
        Self { limits: self.limits.fuel(fuel), spent: 0, reported: 0, reserved: self.reserved }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.report();
        self.note_peak(0);
    }
}

/// Refuses a tower that no run could finish, before memory goes into building it.
pub(crate) fn check_tower(depth: usize) -> Result<usize> {
    const MAX_TOWER: usize = 1000;
    if depth > MAX_TOWER {
        let message =
            format!("a tower of {depth} interpreters is past the fixed limit of {MAX_TOWER}; use a lower one");
        return Err(Error::new(ErrorKind::Memory, message));
    }
    Ok(depth)
}

/// Marks a branch as rare, as `std::hint::cold_path` does from Rust 1.95 on.
#[cold]
#[inline(always)]
pub(crate) fn cold_path() {}

//! The fuel of one stage of a run: what has been spent, and the slices that machines count down.

use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::Limits;
use crate::error::{Error, ErrorKind, Remedy, Result};

/// The most steps between two looks at the monitor.
const SLICE: u64 = 1 << 16;
/// Light work is paid for in advance, so many units at a time.
const BATCH: u64 = 1 << 12;
const UNITS_A_STEP: u64 = 16;
/// So that a small program and the library that it imports are read and compiled on any fuel.
const FREE_UNITS: u64 = 1 << 17;
/// So that a low tower over a small program is collapsed on whatever fuel the program itself needs.
const FREE_UNITS_OF_SPECIALIZING: u64 = 1 << 22;

/// A slice of fuel, which a machine keeps in a register. It starts empty, and may be overdrawn.
#[derive(Clone, Copy, Default)]
pub(crate) struct Fuel(i64);

impl Fuel {
    /// A slice that no budget has given, for a machine whose caller pays afterwards.
    pub fn of(steps: u64) -> Self {
        Self(steps as i64)
    }

    pub(super) fn owing(steps: u64) -> Self {
        Self(-(steps as i64))
    }

    /// What has been spent of a slice of so many steps.
    pub fn spent_of(self, steps: u64) -> u64 {
        (steps as i64 - self.0) as u64
    }

    #[inline(always)]
    pub fn spend(&mut self, steps: usize) {
        self.0 -= steps as i64;
    }

    /// Takes back a step that was paid for and not taken.
    pub fn refund(&mut self) {
        self.0 += 1;
    }

    /// Whether the machine must [`refuel`](super::Budget::refuel) before it goes on.
    #[inline(always)]
    pub fn is_overdrawn(self) -> bool {
        self.0 < 0
    }
}

/// Marks a branch as rare, as `std::hint::cold_path` does from Rust 1.95 on.
#[cold]
#[inline(always)]
pub(crate) fn cold_path() {}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Running,
    Specializing,
}

pub(super) struct Allowance {
    pub limits: Limits,
    purpose: Purpose,
    /// With the slice that a machine has drawn, until that is settled.
    spent: Cell<u64>,
    reported: Cell<u64>,
    prepaid_units: Cell<u64>,
    /// When specialising began, by the clock of the monitor that will want to know.
    start: Option<Duration>,
}

impl Allowance {
    pub fn new(limits: Limits, purpose: Purpose) -> Self {
        let start = limits.monitor.filter(|_| purpose == Purpose::Specializing).map(|monitor| (monitor.clock)());
        let free = if purpose == Purpose::Specializing { FREE_UNITS_OF_SPECIALIZING } else { FREE_UNITS };
        Self { limits, purpose, spent: Cell::new(0), reported: Cell::new(0), prepaid_units: free.into(), start }
    }

    #[inline]
    pub fn work(&self, units: usize) -> Result<()> {
        match self.prepaid_units.get().checked_sub(units as u64) {
            Some(left) => {
                self.prepaid_units.set(left);
                Ok(())
            }
            None => self.pay_for(units as u64),
        }
    }

    #[cold]
    fn pay_for(&self, units: u64) -> Result<()> {
        let owed = units - self.prepaid_units.take();
        self.spent.set(self.spent.get().saturating_add(owed.saturating_add(BATCH) / UNITS_A_STEP));
        self.check()?;
        self.prepaid_units.set(BATCH);
        Ok(())
    }

    pub fn refuel(&self, fuel: &mut Fuel) -> Result<()> {
        self.settle(fuel)?;
        let slice = SLICE.min(self.limits.fuel - self.spent.get());
        self.spent.set(self.spent.get() + slice);
        *fuel = Fuel(slice as i64);
        Ok(())
    }

    pub fn settle(&self, fuel: &mut Fuel) -> Result<()> {
        let Fuel(unused) = std::mem::take(fuel);
        self.spent.set(self.spent.get().saturating_add_signed(-unused));
        self.check()
    }

    pub fn check_monitor(&self) -> Result<()> {
        if self.limits.monitor.is_some_and(|monitor| monitor.interrupted.load(Relaxed)) {
            return Err(Error::new(ErrorKind::Interrupted, "interrupted"));
        }
        Ok(())
    }

    fn check(&self) -> Result<()> {
        self.report();
        self.check_monitor()?;
        if self.spent.get() > self.limits.fuel {
            let message = format!("out of fuel: the limit is {} steps", self.limits.fuel);
            return Err(Error::new(ErrorKind::Fuel, message).mended_by(Remedy::MoreFuel));
        }
        Ok(())
    }

    fn report(&self) {
        let Some(monitor) = self.limits.monitor else { return };
        let count = if self.purpose == Purpose::Running { &monitor.steps } else { &monitor.specializing_steps };
        let spent = self.spent.get().min(self.limits.fuel);
        // The difference is negative when a slice comes back unused.
        count.fetch_add(spent.wrapping_sub(self.reported.replace(spent)), Relaxed);
    }
}

impl Drop for Allowance {
    fn drop(&mut self) {
        self.report();
        // The free work has cost no fuel, but a monitor is asked how much specialising took. No count exceeds the fuel.
        if let Some(monitor) = self.limits.monitor.filter(|_| self.purpose == Purpose::Specializing) {
            let unused = if self.spent.get() == 0 { self.prepaid_units.get() } else { 0 };
            let free_steps = (FREE_UNITS_OF_SPECIALIZING - unused).div_ceil(UNITS_A_STEP);
            monitor.specializing_steps.fetch_add(free_steps.min(self.limits.fuel - self.reported.get()), Relaxed);
        }
        if let Some((monitor, start)) = self.limits.monitor.zip(self.start) {
            let elapsed = (monitor.clock)().saturating_sub(start);
            monitor.specializing_nanoseconds.fetch_add(elapsed.as_nanos() as u64, Relaxed);
        }
    }
}

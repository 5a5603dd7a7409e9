//! The half of a `Budget` that counts time: an [`Allowance`] is the fuel of one stage of a run.
//!
//! Fuel is counted in *steps*, each about one call. A machine draws a *slice* of steps, counts it down in a register,
//! and comes back when it is overdrawn. Lighter work, such as visiting one node, is counted in *units*.

use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::Limits;
use crate::error::{Error, ErrorKind, Remedy, Result};

/// The most steps in a slice, and so between two checks of the monitor. A larger slice would mean fewer stops to
/// refuel, but a slower answer to an interrupt.
const SLICE: u64 = 1 << 16;
/// How many units of light work are paid for in advance, so that most calls of `work` are one subtraction.
const BATCH: u64 = 1 << 12;
/// How many units of light work cost one step of fuel.
const UNITS_A_STEP: u64 = 16;
/// The work that a stage does for free, so that a small program and its imports are read and compiled on any fuel.
const FREE_UNITS: u64 = 1 << 17;
/// The work that specialising does for free, so that a low tower over a small program is collapsed on whatever fuel the
/// program itself needs.
const FREE_UNITS_OF_SPECIALIZING: u64 = 1 << 22;

/// A slice of fuel, which a machine keeps in a register. It starts empty, and may be overdrawn.
#[derive(Clone, Copy, Default)]
pub(crate) struct Fuel(i64);

impl Fuel {
    /// A slice that is not drawn from a budget, for a machine whose caller pays afterwards.
    pub fn of(steps: u64) -> Self {
        Self(steps as i64)
    }

    pub(super) fn owing(steps: u64) -> Self {
        Self(-(steps as i64))
    }

    /// How many steps have been spent, if the slice began with `steps`.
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

/// Which of the monitor's two counts an allowance adds its steps to. It also decides how much work is free.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Running,
    Specializing,
}

pub(super) struct Allowance {
    pub limits: Limits,
    purpose: Purpose,
    /// The steps spent so far. A slice that a machine has drawn counts in full, until it is settled.
    spent: Cell<u64>,
    /// The part of `spent` that has been added to the monitor's count.
    reported: Cell<u64>,
    prepaid_units: Cell<u64>,
    /// When specialising began, by the monitor's clock. `None` for another purpose, or without a monitor.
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
        // The free work has cost no fuel, but the monitor's count of specialising should include it. The count is
        // capped at the limit on fuel.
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

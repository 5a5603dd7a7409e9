//! The library on `wasm32-unknown-unknown`, which has 32-bit addresses, no clock, no files and no test harness.
//!
//! `run.mjs` is the host. A failure is a panic, which traps.

#[cfg(target_arch = "wasm32")]
mod harness;
#[cfg(feature = "too-wide")]
mod too_wide;

#[cfg(target_arch = "wasm32")]
#[path = "../suite/families.rs"]
mod families;
#[cfg(target_arch = "wasm32")]
mod memory;
#[cfg(target_arch = "wasm32")]
mod values;

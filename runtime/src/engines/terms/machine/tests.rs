//! The validator, on programs that the compiler did not write.

use super::checked::Machine;
use super::checked::layout::Program;
use super::compile::compile;
use super::readback::normal_form;
use crate::budget::{Budget, Limits};
use crate::values::term::Term;
use crate::values::term::prefix::Builder;

/// Between them, these have every instruction.
const SOURCES: [&str; 4] = [
    ":import std/List .\n:import std/Math .\n[0 (take (+3) primes)]",
    ":import std/Meta .\neval `((+3u) (+2u))",
    "[[[1 (0 0)] [1 (0 0)]] [[0 2 (1 [[0]])]] [[1]]] [0 0 0 0 0 0 0 0 0]",
    "[[0 [[[2 (1 0) 4]]] (1 1 1) 0]] [0 0] [0 [0] 3]",
];

fn runs(program: Program) -> bool {
    let mut budget = Budget::new(Limits::new().fuel(20_000).memory(256 << 10));
    let Ok(mut machine) = Machine::new(program, &budget) else { return false };
    if machine.push_root(0).is_ok() {
        _ = normal_form::<Builder>(&mut machine, &mut (), &mut budget);
    }
    true
}

/// With debug assertions, the loop panics on an address outside the memory, on a heap that meets the stack, and on a
/// word that is no opcode.
#[test]
fn code_that_is_changed_at_random_is_refused_or_runs_within_its_memory() {
    let rounds = std::env::var("MUTATIONS").map_or(4_000, |rounds| rounds.parse().unwrap());
    let mut seed = 1960_u64;
    let mut below = |bound: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 33) as usize % bound
    };
    for source in SOURCES {
        let program = compile(&[source.parse::<Term>().unwrap()], &Budget::unlimited()).unwrap();
        assert!(runs(program.clone()));
        let mut accepted = 0;
        for _ in 0..rounds {
            let mut changed = program.clone();
            for _ in 0..=below(2) {
                let at = program.counts.start.index() + below(program.words.len() - program.counts.start.index());
                changed.words[at] = match below(5) {
                    0 => program.words[at].wrapping_add(1),
                    1 => program.words[at].wrapping_sub(1),
                    2 => below(70) as u32,
                    3 => u32::MAX - below(3) as u32,
                    _ => program.words[below(program.words.len())],
                };
            }
            if below(4) == 0 {
                let block = below(changed.blocks.len());
                changed.blocks.raw[block].needs = 0..0;
            }
            accepted += usize::from(changed.words != program.words && runs(changed));
        }
        assert!((rounds / 50..rounds / 2).contains(&accepted), "{accepted} of {rounds} were accepted: {source}");
    }
}

//! Tests the validator and the inner loop together, on compiled programs that have been corrupted at random.

use super::checked::Machine;
use super::checked::layout::{Address, BlockInfo, BlockNumber, FIRST_REGISTER, Program};
use super::compile::compile;
use super::readback::normal_form;
use crate::budget::{Budget, Limits};
use crate::values::term::Term;
use crate::values::term::prefix::Builder;

/// Programs whose compiled code, taken together, has every instruction.
const SOURCES: [&str; 4] = [
    ":import std/List .\n:import std/Math .\n[0 (take (+3) primes)]",
    ":import std/Meta .\neval `((+3u) (+2u))",
    "[[[1 (0 0)] [1 (0 0)]] [[0 2 (1 [[0]])]] [[1]]] [0 0 0 0 0 0 0 0 0]",
    "[[0 [[[2 (1 0) 4]]] (1 1 1) 0]] [0 0] [0 [0] 3]",
];

/// What can be changed in a [`Program`].
#[derive(Clone, Copy, Debug)]
enum Part {
    Code,
    Statics,
    AnyWord,
    Length,
    Bound,
    Root,
    Entry,
    Object,
    NeedsOfBlock,
    Need,
}

/// Each part, with how many programs in which it is changed are tried.
const PARTS: [(Part, u64); 10] = [
    (Part::Code, 4_000),
    (Part::Statics, 1_000),
    (Part::AnyWord, 500),
    (Part::Length, 100),
    (Part::Bound, 200),
    (Part::Root, 200),
    (Part::Entry, 300),
    (Part::Object, 300),
    (Part::NeedsOfBlock, 300),
    (Part::Need, 300),
];

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }

    fn one_of<'a, T>(&mut self, items: &'a mut [T]) -> &'a mut T {
        &mut items[self.below(items.len())]
    }

    /// A word that might be mistaken for `word`, in a program of these `words`.
    fn instead_of(&mut self, word: u32, words: &[u32]) -> u32 {
        let other = match self.below(5) {
            0 => word.wrapping_add(1),
            1 => word.wrapping_sub(1),
            2 => self.below(70) as u32,
            3 => u32::MAX - self.below(3) as u32,
            _ => words[self.below(words.len())],
        };
        if other == word { self.instead_of(word, words) } else { other }
    }

    fn changed(&mut self, original: &Program, part: Part) -> Program {
        // Every field is named, so that a new one cannot be left out.
        let Program { mut words, mut counts, mut code_start, mut roots, mut blocks, mut needs } = original.clone();
        let alter = |this: &mut Self, word: &mut u32| *word = this.instead_of(*word, &original.words);
        for _ in 0..=self.below(2) {
            let BlockInfo { entry, object, needs: its_needs } = self.one_of(&mut blocks.raw);
            let word = match part {
                Part::Code => self.one_of(&mut words[code_start.index()..]),
                Part::Statics => self.one_of(&mut words[counts.start.index()..code_start.index()]),
                Part::AnyWord => self.one_of(&mut words),
                Part::Bound => match self.below(3) {
                    0 => &mut counts.start.0,
                    1 => &mut counts.end.0,
                    _ => &mut code_start.0,
                },
                Part::Root => &mut self.one_of(&mut roots).0,
                Part::NeedsOfBlock if self.below(2) == 0 => &mut its_needs.start,
                Part::NeedsOfBlock => &mut its_needs.end,
                Part::Entry | Part::Object => {
                    let address = if matches!(part, Part::Entry) { entry } else { object };
                    if self.below(4) == 0 && address.take().is_some() {
                        continue;
                    }
                    &mut address.get_or_insert(Address(0)).0
                }
                Part::Need => {
                    let need = self.one_of(&mut needs);
                    *need = BlockNumber::from_raw_unchecked(self.instead_of(need.raw(), &original.words));
                    continue;
                }
                Part::Length => {
                    let lost = 1 + self.below(original.words.len()) / (1 + self.below(30));
                    words.truncate(words.len().saturating_sub(lost));
                    continue;
                }
            };
            alter(self, word);
        }
        Program { words, counts, code_start, roots, blocks, needs }
    }
}

/// Reads a number from an environment variable. The suite in `tests` reads the same variables.
fn number_in(variable: &str, default: u64) -> u64 {
    std::env::var_os(variable).map_or(default, |text| {
        let number = text.to_str().and_then(|text| text.parse().ok());
        number.unwrap_or_else(|| panic!("{variable} must be a whole number, and is {text:?}"))
    })
}

/// Runs `program` within small limits if the validator accepts it, and returns whether it was accepted.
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
fn a_program_that_is_changed_at_random_is_refused_or_runs_within_its_memory() {
    let (seed, times) = (number_in("CASES_SEED", 1960), number_in("CASES_TIMES", 1));
    println!("CASES_SEED={seed}");
    let mut random = Random(seed);
    let programs = SOURCES.map(|source| {
        let mut program = compile(&[source.parse::<Term>().unwrap()], &Budget::unlimited()).unwrap();
        // A register that is read before it is written then gives an address outside the memory.
        program.words[FIRST_REGISTER.index()..program.counts.start.index()].fill(u32::MAX);
        assert!(runs(program.clone()));
        program
    });
    for (part, rounds) in PARTS {
        let tries = programs.iter().flat_map(|program| (0..rounds * times).map(move |_| program));
        let (accepted, refused): (Vec<bool>, Vec<bool>) =
            tries.map(|program| runs(random.changed(program, part))).partition(|&has_run| has_run);
        let (accepted, refused) = (accepted.len(), refused.len());
        println!("{part:?}: {accepted} accepted, {refused} refused");
        // Hardly any changed length, entry or object is valid. For the other parts, enough programs must get to run.
        let may_all_be_refused = matches!(part, Part::Length | Part::Entry | Part::Object);
        assert!(refused > accepted / 10 && (may_all_be_refused || accepted > refused / 50), "{part:?}");
    }
}

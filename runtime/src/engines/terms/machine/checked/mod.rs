//! The machine behind a safe interface. This module has the project's only `unsafe` code.
//!
//! The inner loop, in [`run`], checks no bounds. That is sound while the memory is *well formed*:
//!
//! 1. The words before the heap are those of a program that [`validate`] has accepted, but for the registers, and for
//!    static thunks that have been overwritten as thunks are.
//! 2. Every reference on the stack or in a reachable object is the address of a whole object, whose header is built in
//!    or is an entry of that program.
//! 3. The update frames link from the innermost to the bottom of the stack.
//!
//! The compiler is not trusted. Nor is the code that drives a [`Machine`], which sees a stack of objects and never an
//! address. So all the code that must keep the three rules is in this folder.

#![allow(unsafe_code)]

mod collect;
mod evacuate;
pub(super) mod layout;
mod memory;
mod run;
mod validate;

use std::sync::Arc;

use crate::budget::{Budget, Fuel};
use crate::error::{Error, ErrorKind, Result};
use collect::Collector;
use evacuate::Code;
use layout::{Address, COUNT, LEAST_SIZE, PAIR_SIZE, Program, frame, header, op, partial};
use memory::Memory;
use run::Exit;

/// Addresses have 32 bits, and the array may be twice as long as what is in use. A run that needs more words than this
/// fails as out of memory.
const MAX_WORDS: usize = u32::MAX as usize / 2;
/// Allocating this many words costs a step, so that fuel bounds the time of copying partial applications about.
const WORDS_A_STEP: usize = 64;
/// The most words of heap and stack that a [`Scratch`] keeps: enough for the usual nursery. A larger array is freed.
const KEPT_WORDS: usize = 1 << 19;

/// What the machine asks of the world outside it.
pub(super) trait Host {
    /// Returns the number of the root that is the next element of the input list, or `None` at the end of the input.
    fn input(&mut self) -> Result<Option<usize>> {
        Ok(None)
    }

    /// Called after each slice of fuel.
    fn idle(&mut self) -> Result<()> {
        Ok(())
    }
}

impl Host for () {}

/// What an object is, as far as can be told without running anything.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    /// A variable, with its number: a level, or whatever else was passed to `apply_to_variables`.
    Variable(u32),
    /// A variable applied to arguments. `Machine::split` takes it apart into the function and the last argument.
    Stuck,
    Pair,
    /// `[[1]]` or `[[0]]`.
    Selector {
        first: bool,
    },
    /// Any other abstraction, which does nothing until it has `lacking` more arguments.
    Function {
        lacking: u32,
    },
    Thunk,
}

/// A stack of objects, and the means to evaluate them. A method panics if the stack lacks what it needs.
pub(super) struct Machine {
    /// The array of words, which is well formed unless `is_broken`.
    memory: Memory,
    /// Set while a collection is under way, and for good if that fails.
    is_broken: bool,
    collector: Collector,
    program: Arc<Shared>,
    fuel: Fuel,
    /// The source of fuel, which also holds the memory of the heap and the stack.
    budget: Budget,
    _code_memory: Budget,
}

/// A program that the validator has accepted. Any number of machines can be made for it.
pub(super) struct Loaded {
    words: Vec<u32>,
    shared: Arc<Shared>,
}

/// What a machine needs of its program, and never changes.
struct Shared {
    code: Code,
    margin: usize,
    roots: Vec<Address>,
    bytes: usize,
}

/// The memory of a machine that has ended, for another to use.
#[derive(Default)]
pub(crate) struct Scratch(Vec<u32>);

impl Loaded {
    pub fn new(program: Program, budget: &Budget) -> Result<Self> {
        let tables = size_of_val(program.blocks.as_raw_slice()) + size_of_val(program.needs.as_slice());
        let bytes = size_of_val(program.words.as_slice()) + tables;
        budget.afford(bytes)?;
        if program.words.len() >= MAX_WORDS {
            return Err(budget.out_of_memory());
        }
        let margin = validate::validate(&program)
            .map_err(|fault| Error::unsupported(format!("this term was miscompiled, which is a bug: {fault}")))?;
        let Program { words, roots, blocks, needs, .. } = program;
        Ok(Self { words, shared: Arc::new(Shared { code: Code { blocks, needs }, margin, roots, bytes }) })
    }
}

impl Machine {
    pub fn new(program: Program, budget: &Budget) -> Result<Self> {
        let Loaded { words, shared } = Loaded::new(program, budget)?;
        Self::on(Memory::new(words.len(), words), shared, budget)
    }

    /// Makes a fresh machine for `program`, reusing the array that an earlier machine left in `scratch`.
    pub fn in_scratch(program: &Loaded, scratch: &mut Scratch, budget: &Budget) -> Result<Self> {
        let (mut words, length) = (std::mem::take(&mut scratch.0), program.words.len());
        words.resize(words.len().max(length), 0);
        words[..length].copy_from_slice(&program.words);
        Self::on(Memory::new(length, words), program.shared.clone(), budget)
    }

    fn on(memory: Memory, program: Arc<Shared>, budget: &Budget) -> Result<Self> {
        let mut code_memory = budget.scope();
        code_memory.resize(program.bytes)?;
        let (collector, fuel, budget) = (Collector::default(), Fuel::default(), budget.scope());
        Ok(Self { memory, is_broken: false, collector, program, fuel, budget, _code_memory: code_memory })
    }

    /// Ends the machine, and leaves its array in `scratch` unless that has grown beyond `KEPT_WORDS`.
    pub fn give_back(mut self, scratch: &mut Scratch) {
        if self.memory.words.len() - self.memory.heap_start <= KEPT_WORDS {
            scratch.0 = std::mem::take(&mut self.memory.words);
        }
    }

    /// Takes further fuel from `stage`, which shares the machine's memory.
    pub fn charge_to(&mut self, stage: &Budget) {
        let earlier = std::mem::replace(&mut self.budget, stage.scope());
        self.budget.keep(earlier);
    }

    /// Charges the budget for the steps so far, and fails if they exceed the limit.
    pub fn settle(&mut self) -> Result<()> {
        self.budget.settle(&mut self.fuel)
    }

    /// The number of objects on the stack.
    pub fn depth(&self) -> usize {
        self.memory.frame - self.memory.stack_top
    }

    pub fn drop_to(&mut self, depth: usize) {
        self.memory.stack_top = self.memory.frame - depth.min(self.depth());
    }

    /// Removes one object from the stack: the one that has `above` others on top of it.
    #[inline]
    pub fn remove(&mut self, above: usize) {
        self.memory.arguments().copy_within(..above, 1);
        self.memory.pop();
    }

    pub fn push_root(&mut self, root: usize) -> Result<()> {
        let root = self.reserve(1, self.program.roots[root])?;
        self.memory.push(root);
        Ok(())
    }

    pub fn duplicate(&mut self) -> Result<()> {
        let top = self.reserve(1, self.memory.top())?;
        self.memory.push(top);
        Ok(())
    }

    /// Replaces the top two objects with a thunk that applies the lower to the upper.
    pub fn delay_application(&mut self) -> Result<()> {
        self.reserve(PAIR_SIZE, self.memory.top())?;
        let (argument, function) = (self.memory.pop(), self.memory.pop());
        let thunk = self.memory.allocate([header::APPLY, function.0, argument.0]);
        self.memory.push(thunk);
        Ok(())
    }

    #[inline(always)]
    pub fn top(&self) -> Shape {
        let object = self.memory.follow(self.memory.top());
        match self.memory.header(object) {
            header::VARIABLE => Shape::Variable(self.memory.word(object, 1)),
            header::STUCK => Shape::Stuck,
            header::PAIR => Shape::Pair,
            selector @ (header::FIRST | header::SECOND) => Shape::Selector { first: selector == header::FIRST },
            header::PARTIAL => {
                let arity = self.arity(Address(self.memory.word(object, partial::FUNCTION))).unwrap_or(0);
                Shape::Function { lacking: arity.saturating_sub(self.memory.word(object, partial::COUNT)).max(1) }
            }
            _ => self.arity(object).map_or(Shape::Thunk, |lacking| Shape::Function { lacking }),
        }
    }

    /// Returns the number of parameters, if `object` is a compiled function.
    fn arity(&self, object: Address) -> Option<u32> {
        let code = Address(self.memory.header(object));
        (op::FUNCTION..op::THUNK).contains(&self.memory.word(code, 0)).then(|| self.memory.word(code, COUNT))
    }

    /// Replaces the pair or stuck application on top of the stack with its two halves, the first half on top.
    #[inline(always)]
    pub fn split(&mut self) -> Result<()> {
        let whole = self.reserve(1, self.memory.top())?;
        let [kind, first, second] = self.memory.object(self.memory.follow(whole));
        assert!(matches!(kind, header::PAIR | header::STUCK));
        self.memory.arguments()[0] = second;
        self.memory.push(Address(first));
        Ok(())
    }

    /// Evaluates the top object until it is an abstraction or is stuck.
    #[inline]
    pub fn evaluate(&mut self, host: &mut impl Host) -> Result<Shape> {
        let object = self.memory.pop();
        self.enter(object, 0, host)
    }

    /// Replaces the top object with the value of applying it to new variables with these numbers.
    pub fn apply_to_variables(&mut self, variables: std::ops::Range<u32>, host: &mut impl Host) -> Result<Shape> {
        let function = self.memory.pop();
        let function = self.reserve((LEAST_SIZE + 1) * variables.len(), function)?;
        for number in variables.clone().rev() {
            let variable = self.memory.allocate([header::VARIABLE, number]);
            self.memory.push(variable);
        }
        self.enter(function, variables.len(), host)
    }

    /// Replaces the top object with the value of applying it to the host's input list.
    pub fn apply_to_input(&mut self, host: &mut impl Host) -> Result<Shape> {
        let function = self.memory.pop();
        let function = self.reserve(LEAST_SIZE + 1, function)?;
        let input = self.memory.allocate([header::INPUT, 0]);
        self.memory.push(input);
        self.enter(function, 1, host)
    }

    /// Replaces the top `arguments` objects with the value of `object` applied to them.
    #[inline(always)]
    fn enter(&mut self, mut object: Address, arguments: usize, host: &mut impl Host) -> Result<Shape> {
        // Entering costs a step, or a value that contains itself could be read back for ever on no fuel.
        self.fuel.spend(1);
        if self.fuel.is_overdrawn() {
            self.refuel(host)?;
        }
        object = self.reserve(frame::SIZE, object)?;
        self.memory.push_stop(arguments);
        loop {
            let exit;
            // SAFETY: `reserve` has seen that the machine is not broken, so the memory is well formed, and `margin` is
            // the validator's. `object` came from the stack or from the loop, through any collection since. The
            // frame that stops the loop is on the stack until the loop returns a value.
            (exit, object) = unsafe { run::run(&mut self.memory, object, &mut self.fuel, self.program.margin) };
            match exit {
                Exit::Value => break,
                Exit::Fuel => {
                    self.refuel(host)?;
                    self.fuel.refund();
                }
                Exit::Room(words) => object = self.collect(words, object)?,
                Exit::Input => object = self.read_input(object, host)?,
                Exit::Cycle => {
                    let message = "this term needs its own value, so no amount of fuel would give it a normal form";
                    return Err(Error::new(ErrorKind::Fuel, message));
                }
            }
        }
        // Popping the frame that stopped the loop has left room for this push.
        self.memory.push(object);
        Ok(self.top())
    }

    /// Makes the input object `rest` a list that starts with the host's next element, or the empty list.
    fn read_input(&mut self, rest: Address, host: &mut impl Host) -> Result<Address> {
        let rest = self.reserve(LEAST_SIZE + PAIR_SIZE, rest)?;
        let list = host.input()?.map_or(layout::SECOND, |element| {
            let further = self.memory.allocate([header::INPUT, 0]);
            self.memory.allocate([header::PAIR, self.program.roots[element].0, further.0])
        });
        self.memory.update(rest, list);
        Ok(rest)
    }

    #[cold]
    fn refuel(&mut self, host: &mut impl Host) -> Result<()> {
        self.budget.refuel(&mut self.fuel)?;
        host.idle()
    }

    /// Makes room for `words`, collecting if necessary, and returns the address that `object` has afterwards.
    #[inline]
    fn reserve(&mut self, words: usize, object: Address) -> Result<Address> {
        assert!(!self.is_broken, "a machine is not used after it has run out of memory");
        if self.memory.room() >= words { Ok(object) } else { self.collect(words, object) }
    }

    #[cold]
    fn collect(&mut self, words: usize, object: Address) -> Result<Address> {
        self.fuel.spend(self.memory.young_size() / WORDS_A_STEP);
        self.is_broken = true;
        let object = self.collector.collect(
            &mut self.memory,
            &self.program.code,
            words + self.program.margin,
            object,
            &mut self.budget,
        )?;
        self.is_broken = false;
        Ok(object)
    }
}

impl Drop for Machine {
    /// Settles the fuel, so that a monitor counts the steps of a failed run. That run has reported its error already.
    fn drop(&mut self) {
        _ = self.settle();
    }
}

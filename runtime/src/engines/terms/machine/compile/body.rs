//! Generates the code of each block: allocate the objects that its call needs, push the arguments, enter the function.
//!
//! An object is allocated only on the paths that need it. That matters where the call may be a boolean's choice between
//! two arguments, as in `b (f x x) y`:
//!
//! ```text
//!         CASE      b, if first: the body of the thunk `f x x`, if second: s
//!         ALLOCATE  r ← the thunk         `b` is not evaluated yet, or is no boolean
//!         CALL      b with r y
//! s:      CALL      y
//! ```

use index_vec::{IndexVec, index_vec};

use super::assembler::{Assembler, Blank};
use super::blocks::{Block, Blocks, Form};
use super::objects::{Objects, built_in_header};
use super::projections::{Outcome, Outcomes};
use crate::engines::terms::machine::checked::layout::{Address, DISCARD};
use crate::engines::terms::simplify::plan::ValueId;
use crate::vectors::{CollectVec, MapBoth, PushAll};

/// Entering a block costs one step of fuel, which pays for running this many words of code. A longer path gets a
/// `CHARGE` of one step for each `WORDS_A_STEP` words, so that fuel still bounds time.
const FREE_WORDS: usize = 128;
const WORDS_A_STEP: usize = 32;

/// Where a block's code goes on once its captures and parameters are in their registers.
#[derive(Clone, Copy)]
struct Body {
    start: Address,
    /// The most words of code that run after a jump to `start` without a `CHARGE` that covers them.
    unpaid_words: usize,
}

/// The length of the path to the code being written: all the words from `since` on, plus `earlier_words`.
#[derive(Clone, Copy)]
struct PathSoFar {
    since: Address,
    earlier_words: usize,
}

pub(super) struct Compiler<'a> {
    blocks: &'a Blocks<'a>,
    objects: &'a Objects<'a>,
    out: &'a mut Assembler,
    bodies: IndexVec<ValueId, Body>,
    /// The headers to fill in, each with the block whose entry it needs.
    blank_headers: Vec<(Blank, ValueId)>,

    current: ValueId,
    path: PathSoFar,
    /// For each value, the block that binds it, if it has yet to be made on the path being compiled.
    unmade_in: IndexVec<ValueId, Option<ValueId>>,
    /// The values allocated on the path being compiled, in order.
    made: Vec<ValueId>,
    /// For each value, the number of the last group of allocations that captured it.
    captured_in: IndexVec<ValueId, u32>,
    groups: u32,
}

impl<'a> Compiler<'a> {
    pub fn new(blocks: &'a Blocks<'a>, objects: &'a Objects<'a>, out: &'a mut Assembler) -> Self {
        let count = blocks.plan.values.len();
        Self {
            blocks,
            objects,
            bodies: index_vec![Body { start: out.here(), unpaid_words: 0 }; count],
            blank_headers: Vec::new(),
            current: ValueId::new(0),
            path: PathSoFar { since: out.here(), earlier_words: 0 },
            unmade_in: index_vec![None; count],
            made: Vec::new(),
            captured_in: index_vec![0; count],
            groups: 0,
            out,
        }
    }

    /// Writes the code of every block, and returns the header of each block's object.
    pub fn compile(mut self) -> IndexVec<ValueId, Address> {
        let mut headers = index_vec![Address(0); self.blocks.plan.values.len()];
        for &id in &self.blocks.order {
            headers[id] = built_in_header(self.blocks.block(id).form).map_or_else(|| self.block(id), Address);
        }
        for (blank, id) in self.blank_headers {
            self.out.fill(blank, headers[id]);
        }
        headers
    }

    /// Writes the code of a block, and returns the address of its entry.
    fn block(&mut self, id: ValueId) -> Address {
        let (block, entry) = (self.blocks.block(id), self.out.here());
        let (number, captures) = (self.objects.number(id), self.objects.operands(&block.captures));
        match block.form {
            Form::Thunk => self.out.thunk(number, &captures),
            _ => self.out.function(number, &self.objects.operands(&block.parameters), &captures),
        }
        self.bodies[id].start = self.out.here();

        self.current = id;
        self.path = PathSoFar { since: entry, earlier_words: 0 };
        self.made.clear();
        for &local in block.locals.iter().filter(|&&local| !self.blocks.is_static(local)) {
            self.unmade_in[local] = Some(id);
        }
        if let Some(outcomes) = Outcomes::of(self.blocks, block) {
            self.choose_through_projections(block, &outcomes)
        } else if self.is_choice(block) {
            self.choose(block)
        } else {
            self.call(block.head, &block.arguments)
        }
        entry
    }

    fn call(&mut self, function: ValueId, arguments: &[ValueId]) {
        if let Some(pair) = self.private(function, &[Form::Pair]).filter(|_| arguments.is_empty()) {
            self.make(&pair.captures);
            self.pay(0);
            self.out.return_pair(self.objects.operand(pair.arguments[0]), self.objects.operand(pair.arguments[1]));
        } else {
            self.make(&[arguments, &[function]].concat());
            self.pay(arguments.len());
            self.out.call(self.objects.operand(function), &self.objects.operands(arguments));
        }
    }

    fn push(&mut self, arguments: &[ValueId]) {
        if !arguments.is_empty() {
            self.make(arguments);
            self.out.push(&self.objects.operands(arguments));
        }
    }

    /// Writes a jump into the body of a block, which runs it without allocating its object.
    fn jump(&mut self, id: ValueId) {
        self.make(&self.blocks.block(id).captures);
        self.pay(self.bodies[id].unpaid_words);
        self.out.jump(self.bodies[id].start);
    }

    fn words_so_far(&self) -> usize {
        self.path.earlier_words + (self.out.here().index() - self.path.since.index())
    }

    /// Writes a `CHARGE` if the path that is about to end, with `more` words still to run, exceeds `FREE_WORDS`.
    fn pay(&mut self, more: usize) {
        let words = self.words_so_far() + more;
        if words > FREE_WORDS {
            self.out.charge(words / WORDS_A_STEP);
        } else {
            let body = &mut self.bodies[self.current];
            body.unpaid_words = body.unpaid_words.max(words);
        }
    }

    /// Returns the block of `id` if it has one of `forms` and is an unallocated local of the current block with a
    /// single use. Such a block can be run in place, without an object.
    fn private(&self, id: ValueId, forms: &[Form]) -> Option<&'a Block> {
        let is_private = self.unmade_in[id] == Some(self.current) && self.blocks.plan.values[id].uses == 1;
        self.blocks.get(id).filter(|block| is_private && forms.contains(&block.form))
    }

    /// Returns the function that would get the halves if the block's head were a pair. That is the first argument, if
    /// it is a private function whose parameters are the two halves and perhaps the second argument.
    fn receiver(&self, block: &Block) -> Option<&'a Block> {
        let most = 1 + block.arguments.len().min(2);
        let receiver = self.private(*block.arguments.first()?, &[Form::Function])?;
        (2..=most).contains(&receiver.parameters.len()).then_some(receiver)
    }

    /// Whether the block calls an unknown function, in a way that looks like a choice by a boolean or like taking a
    /// pair apart, with something to save if it is.
    fn is_choice(&self, block: &Block) -> bool {
        let is_worth_skipping =
            |&choice: &ValueId| self.private(choice, &[Form::Thunk, Form::Apply, Form::Pair]).is_some();
        let has_alternatives = block.arguments.get(..2).is_some_and(|choices| choices.iter().any(is_worth_skipping));
        self.blocks.is_unknown(block.head) && (has_alternatives || self.receiver(block).is_some())
    }

    /// Writes a `CASE` on the block's head, the ordinary call to fall back on, and the branches for booleans and pairs.
    fn choose(&mut self, block: &Block) {
        let receiver = self.receiver(block);
        let (choices, others) = block.arguments.split_at(block.arguments.len().min(2));
        self.push(others);
        self.make(&[block.head]);
        let halves = receiver.map_or([DISCARD; 2], |it| [0, 1].map_both(|n| self.blocks.registers[it.parameters[n]]));
        let case = self.out.case(self.objects.operand(block.head), halves);
        self.path.earlier_words = self.words_so_far();

        self.branch(|this| this.call(block.head, choices));
        if let [first, second] = *choices {
            for (target, choice) in [(case.if_first, first), (case.if_second, second)] {
                let start = self.branch(|this| this.evaluate(choice));
                self.out.fill(target, start);
            }
        }
        if let Some(receiver) = receiver {
            let start = self.branch(|this| this.receive(receiver, choices));
            self.out.fill(case.if_pair, start);
        }
    }

    /// Like [`choose`](Self::choose), but each branch allocates and pushes only the arguments of its own outcome.
    fn choose_through_projections(&mut self, block: &Block, outcomes: &Outcomes) {
        self.make(&[block.head]);
        let case = self.out.case(self.objects.operand(block.head), [DISCARD; 2]);
        self.path.earlier_words = self.words_so_far();

        self.branch(|this| this.call(block.head, &block.arguments));
        let ways =
            [(case.if_first, outcomes.first), (case.if_second, outcomes.second), (case.if_pair, Some(outcomes.pair))];
        for (target, outcome) in ways {
            let Some(Outcome { function, arguments }) = outcome else { continue };
            let start = self.branch(|this| {
                this.push(arguments);
                this.evaluate(function);
            });
            self.out.fill(target, start);
        }
    }

    /// Writes the code that enters `choice`, the value that a branch has selected. A private thunk is run in place.
    fn evaluate(&mut self, choice: ValueId) {
        match self.private(choice, &[Form::Thunk, Form::Apply]) {
            Some(Block { form: Form::Thunk, .. }) => self.jump(choice),
            Some(apply) => self.call(apply.head, &apply.arguments),
            None => self.call(choice, &[]),
        }
    }

    /// Writes a jump into `receiver`, the first of `choices`, whose first two parameters hold the halves of a pair.
    fn receive(&mut self, receiver: &Block, choices: &[ValueId]) {
        match receiver.parameters.get(2).map(|&third| self.blocks.registers[third]) {
            None => self.push(&choices[1..]),
            Some(DISCARD) => {}
            Some(third) => {
                self.make(&choices[1..]);
                self.out.copy(third, self.objects.operand(choices[1]));
            }
        }
        self.jump(choices[0]);
    }

    /// Compiles one branch of a `CASE`, and returns its address. What it allocates stays unallocated for the others.
    fn branch(&mut self, compile: impl FnOnce(&mut Self)) -> Address {
        let (start, made_before) = (self.out.here(), self.made.len());
        self.path.since = start;
        compile(self);
        for value in self.made.split_off(made_before) {
            self.unmade_in[value] = Some(self.current);
        }
        self.out.shortest_way_into(start)
    }

    /// Allocates those of `values` that this block has yet to allocate, and before them whatever they capture.
    fn make(&mut self, values: &[ValueId]) {
        let group = self.take_unmade(values);
        let is_cyclic = self.forward_references(&group);
        for &value in &group {
            let (into, fields) = (self.blocks.registers[value], self.objects.fields(value));
            // `DELAY` looks at its function and makes objects of several sizes, neither of which a cycle can have.
            if self.blocks.block(value).form == Form::Apply && !is_cyclic {
                self.out.delay(into, fields[0], fields[1]);
            } else {
                self.blank_headers.push((self.out.allocate(into, &fields), value));
            }
        }
        self.made.extend(group);
    }

    /// Returns the values for `make` to allocate, each after its captures as far as cycles allow, and marks them made.
    fn take_unmade(&mut self, values: &[ValueId]) -> Vec<ValueId> {
        enum Task {
            Visit(ValueId),
            Make(ValueId),
        }
        let mut tasks: Vec<Task> = values.iter().copied().map(Task::Visit).collect_vec();
        let mut group = Vec::new();
        while let Some(task) = tasks.pop() {
            match task {
                Task::Make(value) => group.push(value),
                Task::Visit(value) if self.unmade_in[value] == Some(self.current) => {
                    self.unmade_in[value] = None;
                    tasks.push(Task::Make(value));
                    tasks.push_all(self.blocks.block(value).captures.iter().copied().map(Task::Visit));
                }
                Task::Visit(_) => {}
            }
        }
        group
    }

    /// Writes a `FORWARD` for each object of `group` that is captured before it exists, and returns whether any is.
    fn forward_references(&mut self, group: &[ValueId]) -> bool {
        let (mut distance, mut is_cyclic) = (0, false);
        self.groups += 1;
        for &value in group {
            for &capture in &self.blocks.block(value).captures {
                self.captured_in[capture] = self.groups;
            }
            if self.captured_in[value] == self.groups {
                self.out.forward(self.blocks.registers[value], distance);
                is_cyclic = true;
            }
            distance += self.objects.size(value);
        }
        is_cyclic
    }
}

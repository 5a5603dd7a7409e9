//! From terms to the machine's words.

use super::blocks::{Block, Blocks, Form};
use super::code::{self, Address, DISCARD, FRAME, Liveness, Program, counted, header, op};
use crate::error::Result;
use crate::lambda::Term;
use crate::lambda::simplify::Inlining;
use crate::lambda::simplify::graph::Graph;
use crate::lambda::simplify::plan::{Plan, ValueId};
use crate::lambda::simplify::syntax::{Options, Syntax};
use crate::meter::Meter;

/// The program, and the words that the machine's memory starts with.
pub(super) fn compile(terms: &[Term], meter: &mut Meter) -> Result<(Program, Vec<u32>)> {
    // What compiling holds is gone before the run, and its reductions are not the program's steps.
    let workspace = &mut meter.side_account(u64::MAX);
    let mut syntax = Syntax::new(Options { for_machine: true, distinct_up_to: 0 });
    let roots: Vec<_> = terms.iter().map(|term| syntax.read(term, workspace)).collect::<Result<_>>()?;
    syntax.open_all(workspace)?;
    let mut policy = Inlining { budget: 4 * syntax.len().min(100_000) as i64 + 1_000 };
    let mut graph = Graph::new(&mut syntax, workspace);
    let roots: Vec<_> = roots.into_iter().map(|root| graph.simplify(root, &mut policy)).collect::<Result<_>>()?;
    let plan = Plan::of::<Inlining>(graph, &roots);
    drop(syntax);

    let blocks = Blocks::of(&plan, workspace)?;
    let mut compiler = Compiler::new(&blocks);
    for &id in &blocks.order {
        compiler.block(id);
    }
    let (program, words) = compiler.finish();
    meter.reserve(size_of_val(words.as_slice()) + size_of_val(program.blocks.as_slice()) + 4 * program.needs.len())?;
    Ok((program, words))
}

#[derive(Clone, Copy, Default)]
struct Compiled {
    /// The number of its [`Liveness`].
    number: u32,
    /// Its static object, if it has one.
    object: Address,
    entry: Address,
    /// Where its code goes on once its captures and parameters are in their registers.
    body: Address,
    /// The most words that its body can use.
    appetite: usize,
}

struct Compiler<'a> {
    blocks: &'a Blocks<'a>,
    words: Vec<u32>,
    compiled: Vec<Compiled>,
    /// For each value, the block that binds it, if it has yet to be made on the path being compiled.
    unmade_in: Vec<Option<ValueId>>,
    /// For each value, the last batch of allocations that captured it.
    captured_in: Vec<u32>,
    batches: u32,
    /// The values made on that path, in order.
    made: Vec<ValueId>,
    /// Words that must get the entry of a block which had none when they were written.
    patches: Vec<(usize, ValueId)>,
    /// The operand of each small number.
    numbers: Vec<Address>,
    current: ValueId,
    appetite: usize,
}

impl<'a> Compiler<'a> {
    fn new(blocks: &'a Blocks<'a>) -> Self {
        let count = blocks.plan.values.len();
        let mut words = code::built_in_words();
        words.resize(blocks.registers_end as usize, 0);
        let partials = blocks.order.iter().map(|&id| blocks.block(id)).filter(|block| block.form == Form::Partial);
        let longest = partials.map(|block| block.arguments.len() as u32).max().unwrap_or(0);
        let numbers = (0..=longest).map(|n| words.len() as u32 + n).collect();
        words.extend(0..=longest);
        let (compiled, unmade_in) = (vec![Compiled::default(); count], vec![None; count]);
        let mut this = Self {
            blocks,
            words,
            compiled,
            unmade_in,
            captured_in: vec![0; count],
            batches: 0,
            made: Vec::new(),
            patches: Vec::new(),
            numbers,
            current: 0,
            appetite: 0,
        };
        for (number, &id) in (0..).zip(&blocks.order) {
            this.compiled[id].number = number;
            this.compiled[id].object = match blocks.block(id) {
                Block { form: Form::Selector { first }, .. } => {
                    if *first {
                        code::FIRST
                    } else {
                        code::SECOND
                    }
                }
                block if block.is_static => {
                    let object = this.here() + 2;
                    this.words.extend([number, object]);
                    this.words.resize(object as usize + this.size(id), 0);
                    object
                }
                _ => 0,
            };
        }
        this
    }

    fn here(&self) -> Address {
        self.words.len() as Address
    }

    fn operand(&self, id: ValueId) -> Address {
        if self.blocks.is_static(id) { self.compiled[id].object - 1 } else { self.blocks.registers[id] }
    }

    /// The operands of an object's fields. An object has at least one, for the collector to write in.
    fn fields(&self, id: ValueId) -> Vec<Address> {
        let block = self.blocks.block(id);
        let operands = |values: &[ValueId]| values.iter().map(|&value| self.operand(value)).collect::<Vec<_>>();
        match block.form {
            Form::Pair => operands(&block.arguments),
            Form::Apply => operands(&[block.head, block.arguments[0]]),
            Form::Partial => {
                [vec![self.numbers[block.arguments.len()], self.operand(block.head)], operands(&block.arguments)]
                    .concat()
            }
            _ if block.captures.is_empty() => vec![code::FIRST - 1],
            _ => operands(&block.captures),
        }
    }

    fn size(&self, id: ValueId) -> usize {
        let block = self.blocks.block(id);
        match block.form {
            Form::Pair | Form::Apply => 3,
            Form::Partial => 3 + block.arguments.len(),
            _ => 1 + block.captures.len().max(1),
        }
    }

    /// The header of a block that needs no code of its own.
    fn built_in_header(&self, id: ValueId) -> Option<u32> {
        match self.blocks.block(id) {
            Block { form: Form::Pair, .. } => Some(header::PAIR),
            Block { form: Form::Partial, .. } => Some(header::PARTIAL),
            Block { form: Form::Apply, .. } => Some(header::APPLY),
            Block { form: Form::Selector { first }, .. } => Some(if *first { header::FIRST } else { header::SECOND }),
            Block { form: Form::Free(_), .. } => Some(header::VARIABLE),
            _ => None,
        }
    }

    fn block(&mut self, id: ValueId) {
        if let Some(header) = self.built_in_header(id) {
            self.compiled[id].entry = header;
            return;
        }
        let block = self.blocks.block(id);
        (self.current, self.appetite, self.compiled[id].entry) = (id, FRAME, self.here());
        let registers = |values: &'a [ValueId]| values.iter().map(|&value| self.blocks.registers[value]);
        let (opcode, list) =
            if block.form == Form::Thunk { (op::THUNK, &block.captures) } else { (op::FUNCTION, &block.parameters) };
        self.words.extend(counted(opcode, list.len()));
        self.words.extend([block.captures.len() as u32, self.compiled[id].number].into_iter().chain(registers(list)));
        if opcode == op::FUNCTION && !block.captures.is_empty() {
            self.words.extend(counted(op::UNPACK, block.captures.len()).into_iter().chain(registers(&block.captures)));
        }
        self.compiled[id].body = self.here();

        self.made.clear();
        block
            .locals
            .iter()
            .filter(|&&local| !self.blocks.is_static(local))
            .for_each(|&local| self.unmade_in[local] = Some(id));
        if !self.case(block) {
            self.call(block.head, &block.arguments);
        }
        self.compiled[id].appetite = self.appetite;
    }

    fn call(&mut self, function: ValueId, arguments: &[ValueId]) {
        if let Some(pair) = self.private(function, &[Form::Pair]).filter(|_| arguments.is_empty()) {
            self.make(pair.captures.iter().copied());
            self.words.push(op::RETURN_PAIR);
            self.appetite += 3;
            return self.write_pushed(&pair.arguments);
        }
        self.make(arguments.iter().copied().chain([function]));
        self.words.extend(counted(op::CALL, arguments.len()));
        self.words.push(self.operand(function));
        self.write_pushed(arguments);
    }

    fn push(&mut self, arguments: &[ValueId]) {
        if !arguments.is_empty() {
            self.make(arguments.iter().copied());
            self.words.extend(counted(op::PUSH, arguments.len()));
            self.write_pushed(arguments);
        }
    }

    fn write_pushed(&mut self, arguments: &[ValueId]) {
        self.appetite += arguments.len();
        arguments.iter().for_each(|&argument| self.words.push(self.operand(argument)));
    }

    /// The block of a value that this block makes for one use only, and could therefore jump to.
    fn private(&self, id: ValueId, forms: &[Form]) -> Option<&'a Block> {
        let is_private = self.unmade_in[id] == Some(self.current) && self.blocks.plan.values[id].uses == 1;
        self.blocks.get(id).filter(|block| is_private && forms.contains(&block.form))
    }

    /// Compiles a call of an unknown function, if it looks like a choice by a boolean or a pair being taken apart.
    fn case(&mut self, block: &Block) -> bool {
        let head_is_unknown =
            self.blocks.get(block.head).is_none_or(|head| matches!(head.form, Form::Thunk | Form::Apply));
        let (chosen, others) = block.arguments.split_at(block.arguments.len().min(2));
        let takes_pair = |it: &&Block| (2..=1 + chosen.len()).contains(&it.parameters.len());
        let on_pair = chosen.first().and_then(|&first| self.private(first, &[Form::Function])).filter(takes_pair);
        let is_choice = chosen.len() == 2
            && chosen.iter().any(|&it| self.private(it, &[Form::Thunk, Form::Apply, Form::Pair]).is_some());
        if !head_is_unknown || on_pair.is_none() && !is_choice {
            return false;
        }
        self.push(others);
        self.make([block.head]);
        let registers = on_pair.map_or([DISCARD; 2], |it| [0, 1].map(|n| self.blocks.registers[it.parameters[n]]));
        self.words.extend([op::CASE, self.operand(block.head), 0, 0, 0, registers[0], registers[1]]);
        let targets = self.words.len() - 5;

        self.branch(|this| this.call(block.head, chosen));
        if let &[first, second] = chosen {
            for (n, choice) in [first, second].into_iter().enumerate() {
                self.words[targets + n] = self.branch(|this| match this.private(choice, &[Form::Thunk, Form::Apply]) {
                    Some(Block { form: Form::Thunk, .. }) => this.jump(choice),
                    Some(apply) => this.call(apply.head, &apply.arguments),
                    None => this.call(choice, &[]),
                });
            }
        }
        if let Some(function) = on_pair {
            self.words[targets + 2] = self.branch(|this| {
                match function.parameters.get(2).map(|&third| this.blocks.registers[third]) {
                    None => this.push(&chosen[1..]),
                    Some(DISCARD) => {}
                    Some(register) => {
                        this.make([chosen[1]]);
                        this.words.extend([op::MOVE, register, this.operand(chosen[1])]);
                    }
                }
                this.jump(chosen[0]);
            });
        }
        true
    }

    /// Compiles one way on from here, and returns where to jump to take it.
    fn branch(&mut self, compile: impl FnOnce(&mut Self)) -> Address {
        let (start, made) = (self.words.len(), self.made.len());
        compile(self);
        for value in self.made.split_off(made) {
            self.unmade_in[value] = Some(self.current);
        }
        match self.words[start..] {
            [op::JUMP, target] => {
                self.words.truncate(start);
                target
            }
            _ => start as Address,
        }
    }

    fn jump(&mut self, id: ValueId) {
        self.make(self.blocks.block(id).captures.iter().copied());
        self.words.extend([op::JUMP, self.compiled[id].body]);
        self.appetite += self.compiled[id].appetite;
    }

    /// Makes those of `values` that this block has yet to make, and before them whatever they capture.
    fn make(&mut self, values: impl IntoIterator<Item = ValueId>) {
        let is_unmade = |&value: &ValueId| self.unmade_in[value] == Some(self.current);
        let mut pending: Vec<(ValueId, bool)> =
            values.into_iter().filter(is_unmade).map(|value| (value, false)).collect();
        let first = self.made.len();
        while let Some((value, is_ready)) = pending.pop() {
            if is_ready {
                self.made.push(value);
            } else if self.unmade_in[value].take_if(|block| *block == self.current).is_some() {
                pending.push((value, true));
                pending.extend(self.blocks.block(value).captures.iter().map(|&capture| (capture, false)));
            }
        }
        let batch = self.made[first..].to_vec();

        // In a cycle, some object is captured before it is made.
        let (mut distance, mut is_cyclic) = (0, false);
        self.batches += 1;
        for &value in &batch {
            self.blocks.block(value).captures.iter().for_each(|&capture| self.captured_in[capture] = self.batches);
            if self.captured_in[value] == self.batches {
                self.words.extend([op::FORESEE, self.blocks.registers[value], distance as u32]);
                is_cyclic = true;
            }
            distance += self.size(value);
        }
        self.appetite += distance;
        for value in batch {
            let fields = self.fields(value);
            if self.blocks.block(value).form == Form::Apply && !is_cyclic {
                self.words.extend([op::DELAY, self.blocks.registers[value]]);
                self.appetite += 2;
            } else {
                self.words.extend(counted(op::ALLOCATE, fields.len()));
                self.words.extend([self.blocks.registers[value], 0]);
                self.patches.push((self.words.len() - 1, value));
            }
            self.words.extend(fields);
        }
    }

    fn finish(mut self) -> (Program, Vec<u32>) {
        for &(word, id) in &self.patches {
            self.words[word] = self.compiled[id].entry;
        }
        let (mut liveness, mut needs) = (Vec::new(), Vec::new());
        for &id in &self.blocks.order {
            let (block, Compiled { object, entry, .. }) = (self.blocks.block(id), self.compiled[id]);
            match block.form {
                Form::Selector { .. } => {}
                Form::Free(index) => self.words[object as usize..][..2].copy_from_slice(&[entry, !index]),
                _ if block.is_static => {
                    self.words[object as usize] = entry;
                    for (word, operand) in (object as usize + 1..).zip(self.fields(id)) {
                        self.words[word] = self.words[operand as usize];
                    }
                }
                _ => {}
            }
            let first = needs.len() as u32;
            let mentioned = block.arguments.iter().chain([&block.head]).filter(|&&value| self.blocks.is_static(value));
            needs.extend(mentioned.chain(&block.locals).map(|&value| self.compiled[value].number));
            liveness.push(Liveness { object: block.is_static.then_some(object), needs: first..needs.len() as u32 });
        }
        let roots = self.blocks.plan.roots.iter().map(|&root| self.compiled[root].object).collect();
        let margin = self.compiled.iter().map(|block| block.appetite).max().unwrap_or(0) + 8;
        (Program { roots, margin, blocks: liveness, needs }, self.words)
    }
}

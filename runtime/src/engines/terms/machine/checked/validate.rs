//! The validator: it checks everything about a [`Program`] that the unchecked inner loop takes for granted. An *entry*
//! is the `FUNCTION` or `THUNK` instruction that starts a block, and the block's *body* is the code after unpacking.
//!
//! - Every static object lies whole among the statics, and its fields are static objects.
//! - Every instruction lies whole in the code. It writes only registers, and reads only static objects and registers
//!   that have been written since the last entry, where the collector may have run.
//! - Every object is made with as many fields as its header says.
//! - Every jump goes to the body of an earlier block, with all that block's registers written.
//! - No path from one entry to the next takes more words of heap and stack than the margin that it finds.

#[cfg(test)]
mod tests;

use super::layout::{
    self, Address, BlockNumber, COUNT, DISCARD, LEAST_SIZE, MANY, PAIR_SIZE, Program, allocate, before_static, call,
    case, charge, delay, entry, forward, frame, header, jump, r#move, op, partial, push, return_pair, unpack,
};

/// What is wrong with a program. Only a bug in the compiler can cause a fault.
pub(crate) type Fault = &'static str;
type Checked<T = ()> = Result<T, Fault>;

/// The most words that built-in code takes after one check for room: an `APPLY` pushes a frame and its argument.
pub(super) const LEAST_MARGIN: usize = frame::SIZE + 1;

/// Checks `program`, and returns its *margin*: the most words of heap and stack that it takes between checks for room.
pub(super) fn validate(program: &Program) -> Checked<usize> {
    check_regions(program)?;
    let mut validator = Validator {
        program,
        is_written: vec![false; program.counts.start.index()],
        written: Vec::new(),
        bodies: Vec::new(),
        margin: LEAST_MARGIN,
    };
    validator.static_objects()?;
    for (number, block) in program.blocks.iter_enumerated() {
        block.entry.map_or(Ok(()), |entry| validator.block(number, entry.index()))?;
    }
    require(program.roots.iter().all(|root| validator.is_static_object(root.0)), "a root is no static object")?;
    Ok(validator.margin)
}

fn require(holds: bool, fault: Fault) -> Checked {
    if holds { Ok(()) } else { Err(fault) }
}

fn check_regions(program: &Program) -> Checked {
    let Program { words, counts, code_start, blocks, needs, .. } = program;
    let bounds =
        [layout::FIRST_REGISTER.index(), counts.start.index(), counts.end.index(), code_start.index(), words.len()];
    require(bounds.is_sorted() && words.len() < super::MAX_WORDS, "the regions are out of order")?;
    require(words.starts_with(&layout::built_in_words()), "the built-in words are wrong")?;
    let has_its_needs =
        |block: &layout::BlockInfo| needs.get(block.needs.start as usize..block.needs.end as usize).is_some();
    require(blocks.iter().all(has_its_needs) && needs.iter().all(|&need| need < blocks.len()), "a need is no block")
}

/// The code of a block after its registers have been filled, to which others may jump.
struct Body<'a> {
    start: usize,
    registers: [&'a [u32]; 2],
    room: usize,
}

/// Straight code from some point to where it leaves its block.
struct Path {
    end: usize,
    /// The most words of heap and stack that the path takes before the next entry.
    room: usize,
}

struct Validator<'a> {
    program: &'a Program,
    /// For each register, whether the path so far has written it; and those that it has, in order.
    is_written: Vec<bool>,
    written: Vec<u32>,
    /// The bodies checked so far, in the order of their addresses.
    bodies: Vec<Body<'a>>,
    margin: usize,
}

impl<'a> Validator<'a> {
    fn code(&self, at: usize, length: usize) -> Checked<&'a [u32]> {
        let words = self.program.words.get(at..).and_then(|rest| rest.get(..length));
        words.filter(|_| at >= self.program.code_start.index()).ok_or("an instruction is outside the code")
    }

    /// Returns the whole instruction at `at` if its opcode is of `family`. `list` is the offset of the family's list.
    fn counted(&self, at: usize, family: u32, list: usize) -> Checked<Option<&'a [u32]>> {
        if !(family..=family + MANY).contains(&self.code(at, 1)?[0]) {
            return Ok(None);
        }
        let start = self.code(at, list)?;
        require(start[0] == family + start[COUNT].min(MANY), "an opcode and its count differ")?;
        self.code(at, list.saturating_add(start[COUNT] as usize)).map(Some)
    }

    /// Checks that `address` is the entry of a block, and returns the size of an object with that header.
    fn size_for_entry(&self, address: u32) -> Checked<usize> {
        let words = self.code(address as usize, entry::REGISTERS)?;
        let block = self.program.blocks.raw.get(words[entry::BLOCK] as usize);
        require(block.is_some_and(|block| block.entry == Some(Address(address))), "a header is no entry")?;
        Ok(LEAST_SIZE.max((words[entry::FIELDS] as usize).saturating_add(1)))
    }

    fn is_static_object(&self, address: u32) -> bool {
        let number = (address as usize).checked_sub(before_static::BLOCK).and_then(|at| self.program.words.get(at));
        let block = number.and_then(|&number| self.program.blocks.raw.get(number as usize));
        [layout::FIRST.0, layout::SECOND.0].contains(&address)
            || block.is_some_and(|it| it.object == Some(Address(address)))
    }

    fn static_objects(&self) -> Checked {
        let statics = &self.program.words[..self.program.code_start.index()];
        let mut end = self.program.counts.end.index();
        for (number, block) in self.program.blocks.iter_enumerated() {
            let Some(address) = block.object else { continue };
            let start = end + before_static::BLOCK;
            require(address.index() == start, "the static objects overlap or have gaps")?;
            require(statics.get(end..start) == Some(&[number.raw(), address.0]), "a static object is mislabelled")?;
            let (size, references) = match statics[start..] {
                [header::VARIABLE, _, ..] => (LEAST_SIZE, LEAST_SIZE),
                [header::PAIR | header::APPLY, ..] => (PAIR_SIZE, 1),
                [header::PARTIAL, count, ..] if count > 0 => {
                    (partial::ARGUMENTS.saturating_add(count as usize), partial::FUNCTION)
                }
                [code, ..] => (self.size_for_entry(code)?, 1),
                [] => return Err("a static object is outside the statics"),
            };
            let fields = statics[start..].get(references..size).ok_or("a static object is outside the statics")?;
            require(fields.iter().all(|&field| self.is_static_object(field)), "a static field is no static object")?;
            end = start + size;
        }
        Ok(())
    }

    fn read(&self, operands: &[u32]) -> Checked {
        let is_readable = |&operand: &u32| {
            self.is_written.get(operand as usize) == Some(&true)
                || self.is_static_object(operand.wrapping_add(before_static::OPERAND as u32))
        };
        require(operands.iter().all(is_readable), "an operand is neither static nor written")
    }

    fn write(&mut self, registers: &[u32]) -> Checked {
        for &register in registers.iter().filter(|&&register| register != DISCARD.0) {
            let is_written = self.is_written.get_mut(register as usize).filter(|_| register > DISCARD.0);
            if !std::mem::replace(is_written.ok_or("a result goes to no register")?, true) {
                self.written.push(register);
            }
        }
        Ok(())
    }

    fn forget_writes_since(&mut self, mark: usize) {
        for register in self.written.drain(mark..) {
            self.is_written[register as usize] = false;
        }
    }

    fn block(&mut self, number: BlockNumber, at: usize) -> Checked {
        let (registers, start, frame_size) = self.entry(at)?;
        require(self.code(at, entry::REGISTERS)?[entry::BLOCK] == number.raw(), "an entry is mislabelled")?;
        require(self.bodies.last().is_none_or(|last| last.start < start), "the blocks are out of order")?;
        self.forget_writes_since(0);
        for registers in &registers {
            self.write(registers)?;
        }
        let room = self.path(start, true)?.room;
        self.margin = self.margin.max(frame_size + room);
        self.bodies.push(Body { start, registers, room });
        Ok(())
    }

    /// Checks an entry, and returns the registers that it fills, where its body starts, and how many words it pushes.
    fn entry(&self, at: usize) -> Checked<([&'a [u32]; 2], usize, usize)> {
        if let Some(thunk) = self.counted(at, op::THUNK, entry::REGISTERS)? {
            require(thunk[COUNT] == thunk[entry::FIELDS], "a thunk unpacks other fields than it has")?;
            return Ok(([&thunk[entry::REGISTERS..], &[]], at + thunk.len(), frame::SIZE));
        }
        let function = self.counted(at, op::FUNCTION, entry::REGISTERS)?.ok_or("a block has no entry")?;
        require(function[COUNT] > 0, "a function has no parameter")?;
        let (parameters, next) = (&function[entry::REGISTERS..], at + function.len());
        let Some(unpacking) = self.counted(next, op::UNPACK, unpack::REGISTERS)? else {
            return Ok(([parameters, &[]], next, 0));
        };
        require(unpacking[COUNT] == function[entry::FIELDS], "a function unpacks other fields than it has")?;
        Ok(([parameters, &unpacking[unpack::REGISTERS..]], next + unpacking.len(), 0))
    }

    /// Checks the instructions from `at` until control leaves the block. A `CASE` is allowed only if `may_branch`.
    fn path(&mut self, mut at: usize, may_branch: bool) -> Checked<Path> {
        let mut room = 0;
        loop {
            let (length, words) = match self.code(at, 1)?[0] {
                op::DELAY => {
                    let delay = self.code(at, delay::LENGTH)?;
                    self.read(&[delay[delay::FUNCTION], delay[delay::ARGUMENT]])?;
                    self.write(&[delay[delay::INTO]])?;
                    (delay::LENGTH, delay::MAX_ALLOCATION)
                }
                op::MOVE => {
                    let instruction = self.code(at, r#move::LENGTH)?;
                    self.read(&[instruction[r#move::FROM]])?;
                    self.write(&[instruction[r#move::INTO]])?;
                    (r#move::LENGTH, 0)
                }
                op::CHARGE => (self.code(at, charge::LENGTH)?.len(), 0),
                op::FORWARD => self.cycle(at)?,
                _ => match (self.allocation(at)?, self.counted(at, op::PUSH, push::OPERANDS)?) {
                    (Some(lengths), _) => lengths,
                    (_, Some(push)) => {
                        self.read(&push[push::OPERANDS..]).map(|()| (push.len(), push[COUNT] as usize))?
                    }
                    _ => return self.exit(at, may_branch).map(|exit| Path { end: exit.end, room: room + exit.room }),
                },
            };
            at += length;
            room += words;
        }
    }

    /// Checks the instruction that ends a path.
    fn exit(&mut self, at: usize, may_branch: bool) -> Checked<Path> {
        match self.code(at, 1)?[0] {
            op::JUMP => {
                Ok(Path { end: at + jump::LENGTH, room: self.jump(self.code(at, jump::LENGTH)?[jump::TARGET])? })
            }
            op::CASE if may_branch => self.case(at),
            op::RETURN_PAIR => {
                let pair = self.code(at, return_pair::LENGTH)?;
                self.read(&[pair[return_pair::HEAD], pair[return_pair::TAIL]])?;
                // It may make the pair, and it puts both halves where their receiver was.
                Ok(Path { end: at + return_pair::LENGTH, room: PAIR_SIZE + 1 })
            }
            _ => {
                let call = self.counted(at, op::CALL, call::ARGUMENTS)?.ok_or("this opcode cannot stand here")?;
                self.read(&call[call::FUNCTION..])?;
                Ok(Path { end: at + call.len(), room: call[COUNT] as usize })
            }
        }
    }

    /// If the instruction at `at` is an `ALLOCATE`, checks it and returns its length and the size of its object.
    fn allocation(&mut self, at: usize) -> Checked<Option<(usize, usize)>> {
        let Some(instruction) = self.counted(at, op::ALLOCATE, allocate::FIELDS)? else { return Ok(None) };
        let fields = &instruction[allocate::FIELDS..];
        let (size, references) = match (instruction[allocate::HEADER], fields) {
            (header::PAIR | header::APPLY, _) => (PAIR_SIZE, fields),
            (header::PARTIAL, [count, references @ ..]) if self.program.counts.contains(&Address(*count)) => {
                let count = self.program.words[*count as usize] as usize;
                require(count > 0, "a partial application has no argument")?;
                (partial::ARGUMENTS.saturating_add(count), references)
            }
            (code, _) => (self.size_for_entry(code)?, fields),
        };
        require(size == 1 + fields.len(), "an object has other fields than its header says")?;
        self.read(references)?;
        self.write(&[instruction[allocate::INTO]])?;
        Ok(Some((instruction.len(), size)))
    }

    /// Checks a run of `FORWARD`s, and the allocations after it until each promised address is that of an object.
    /// Nothing else may come between, for it could look at such an object before it is there. Returns the length of the
    /// code and the words allocated.
    fn cycle(&mut self, start: usize) -> Checked<(usize, usize)> {
        let (mut at, mut promised) = (start, Vec::new());
        while self.code(at, 1)?[0] == op::FORWARD {
            let instruction = self.code(at, forward::LENGTH)?;
            self.write(&[instruction[forward::INTO]])?;
            promised.push(instruction[forward::DISTANCE] as usize);
            at += forward::LENGTH;
        }
        let mut allocated = 0;
        for distance in promised {
            loop {
                let is_promised = allocated == distance;
                let (length, size) = self.allocation(at)?.ok_or("an object that was promised is not made")?;
                at += length;
                allocated += size;
                if is_promised {
                    break;
                }
            }
        }
        Ok((at - start, allocated))
    }

    /// Checks a jump to the body at `target`, and returns the room that the body needs.
    fn jump(&self, target: u32) -> Checked<usize> {
        let found = self.bodies.binary_search_by_key(&(target as usize), |body| body.start);
        let body = &self.bodies[found.map_err(|_| "a jump goes to no earlier body")?];
        let mut registers = body.registers.into_iter().flatten().filter(|&&register| register != DISCARD.0);
        require(registers.all(|&register| self.is_written[register as usize]), "a jump leaves a register unwritten")?;
        Ok(body.room)
    }

    /// Checks a `CASE` and the paths after it: the fall-through, and then each target that is not an earlier body.
    fn case(&mut self, at: usize) -> Checked<Path> {
        let instruction = self.code(at, case::LENGTH)?;
        self.read(&[instruction[case::SUBJECT]])?;
        let (mark, halves) = (self.written.len(), [instruction[case::HEAD_INTO], instruction[case::TAIL_INTO]]);
        let mut whole = self.path(at + case::LENGTH, false)?;
        for word in [case::IF_FIRST, case::IF_SECOND, case::IF_PAIR] {
            self.forget_writes_since(mark);
            if word == case::IF_PAIR {
                // A pair writes the halves even if it has no target.
                self.write(&halves)?;
            }
            let branch = match instruction[word] {
                0 => continue,
                target if target as usize == whole.end => self.path(whole.end, false)?,
                target => Path { end: whole.end, room: self.jump(target)? },
            };
            whole = Path { end: branch.end, room: whole.room.max(branch.room) };
        }
        Ok(whole)
    }
}

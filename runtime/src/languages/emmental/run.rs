//! The loop that runs symbols in a [`Machine`]. Calls of definitions are kept in a vector of [`Frame`]s, and not on
//! Rust's stack. A fast inner loop runs most instructions, and pauses for input, for `!`, and to check the limits.

use std::collections::VecDeque;
use std::io::{BufReader, Read, Write};

use super::definitions::{Definitions, Id, Instruction, Operation, PRIMITIVES};
use super::machine::{Decimal, Entry, Machine};
use super::program::Symbols;
use crate::budget::{Backlog, Budget, Fuel, cold_path};
use crate::error::{Error, Result};
use crate::text::excerpt::clip;
use crate::values::trace::Recorder;

/// A definition, and how much of it has run.
#[derive(Clone, Copy)]
struct Frame {
    definition: Id,
    next: u32,
}

impl Frame {
    /// The frame of `definition` in which the instructions `rest` have yet to run.
    #[inline(always)]
    fn before(rest: &[Instruction], definition: Id, definitions: &Definitions) -> Self {
        Self { definition, next: (definitions.all[definition as usize].code.len() - rest.len()) as u32 }
    }
}

/// One run of a program in a machine.
pub(super) struct Run<'a, 'w, R> {
    pub machine: &'a mut Machine,
    pub input: BufReader<R>,
    pub output: Option<&'w mut dyn Write>,
    /// Without a writer, all the output stays here and counts as memory.
    pub backlog: Backlog,
    pub budget: Budget,
    pub recorder: Option<&'a mut Recorder>,
    pub fuel: Fuel,
}

/// Why the inner loop stopped.
enum Pause {
    Done,
    Fuel,
    /// The instruction is `,` or `!`, which [`Run::slow`] must run.
    Slow(Instruction),
    EmptyStack(Instruction),
    EmptyQueue(Instruction),
}

impl<R: Read> Run<'_, '_, R> {
    /// Runs one symbol of the program, with whatever it means now.
    pub fn symbol<const TRACED: bool>(&mut self, symbol: u8) -> Result<()> {
        let mut frames = vec![Frame { definition: self.machine.definitions.meanings[usize::from(symbol)], next: 0 }];
        self.fuel.spend(1 + self.machine.definitions.all[frames[0].definition as usize].code.len());
        loop {
            if self.fuel.is_overdrawn() {
                self.check_limits(frames.len())?;
            }
            let (instruction, problem) = match self.inner_loop::<TRACED>(&mut frames)? {
                Pause::Done => return Ok(()),
                Pause::Fuel => continue,
                Pause::Slow(instruction) => match self.slow::<TRACED>(instruction, &frames)? {
                    Ok(()) => continue,
                    Err(problem) => (instruction, problem),
                },
                Pause::EmptyStack(instruction) => (instruction, "cannot pop: the stack is empty"),
                Pause::EmptyQueue(instruction) => (instruction, "cannot dequeue: the queue is empty"),
            };
            let running = frames.last().map(|frame| frame.definition).filter(|&id| id >= PRIMITIVES);
            let inside = running.map_or_else(String::new, |id| {
                format!(" in the definition of `{}`", Symbols(&[self.machine.definitions.all[id as usize].symbol]))
            });
            return Err(Error::eval(format!("`{}`{inside} {problem}", Symbols(&[instruction.symbol]))));
        }
    }

    /// Runs instructions that touch only the stack, the queue and the output buffer. A symbol that fails changes
    /// nothing.
    #[inline(never)]
    fn inner_loop<const TRACED: bool>(&mut self, frames: &mut Vec<Frame>) -> Result<Pause> {
        let Machine { stack, queue, definitions } = &mut *self.machine;
        let definitions = &*definitions;
        let Some(Frame { definition: mut current, next }) = frames.pop() else { return Ok(Pause::Done) };
        let mut code = &definitions.all[current as usize].code[next as usize..];
        let mut fuel = self.fuel;
        let log = |n: u8| n.checked_ilog2().unwrap_or(8) as u8;
        let pause = loop {
            let [instruction, rest @ ..] = code else {
                let Some(frame) = frames.pop() else { break Pause::Done };
                (current, code) =
                    (frame.definition, &definitions.all[frame.definition as usize].code[frame.next as usize..]);
                continue;
            };
            let depth = frames.len() + usize::from(current >= PRIMITIVES);
            if TRACED && code.len() == definitions.all[current as usize].code.len() && current >= PRIMITIVES {
                let definition = &definitions.all[current as usize];
                record(&mut self.recorder, depth - 1, |it| it.show(Entry(definition.symbol, &definition.text)))?;
            }
            code = rest;
            macro_rules! top {
                () => {
                    match stack.last_mut() {
                        Some(top) => top,
                        None => break Pause::EmptyStack(*instruction),
                    }
                };
            }
            let mut callee = None;
            match instruction.operation {
                Operation::Push(n) => stack.push(n),
                Operation::Digit(digit) => *top!() = top!().wrapping_mul(10).wrapping_add(digit),
                Operation::AddConstant(n) => *top!() = top!().wrapping_add(n),
                Operation::SubtractConstant(n) => *top!() = top!().wrapping_sub(n),
                Operation::Add | Operation::Subtract => {
                    let [.., a, b] = stack.as_mut_slice() else { break Pause::EmptyStack(*instruction) };
                    *a = if instruction.operation == Operation::Add { a.wrapping_add(*b) } else { a.wrapping_sub(*b) };
                    stack.pop();
                }
                Operation::Log => *top!() = log(*top!()),
                Operation::Duplicate => {
                    let top = *top!();
                    stack.push(top);
                }
                Operation::DuplicateLog => {
                    let top = *top!();
                    stack.push(log(top));
                }
                Operation::Enqueue => queue.push_back(*top!()),
                Operation::Dequeue => match queue.pop_front() {
                    Some(n) => stack.push(n),
                    None => break Pause::EmptyQueue(*instruction),
                },
                Operation::Output => {
                    self.backlog.bytes.push(*top!());
                    stack.pop();
                }
                Operation::Eval | Operation::AddConstantEval(_) => {
                    let offset = if let Operation::AddConstantEval(n) = instruction.operation { n } else { 0 };
                    callee = Some(definitions.meanings[usize::from(top!().wrapping_add(offset))]);
                    stack.pop();
                }
                Operation::Branch(n) => callee = Some(definitions.meanings[usize::from(log(*top!()).wrapping_add(n))]),
                Operation::EvalConstant(symbol) => callee = Some(definitions.meanings[usize::from(symbol)]),
                Operation::Call(id) => callee = Some(id),
                Operation::Nothing => {}
                Operation::Input | Operation::Supplant => break Pause::Slow(*instruction),
            }
            if TRACED && !matches!(instruction.operation, Operation::Call(_)) {
                record(&mut self.recorder, depth, |it| state(instruction.symbol, stack, queue, it.width()))?;
            }
            if let Some(callee) = callee {
                // A call in last position is a jump.
                if !code.is_empty() {
                    cold_path();
                    frames.push(Frame::before(code, current, definitions));
                }
                (current, code) = (callee, &definitions.all[callee as usize].code);
                fuel.spend(1 + code.len());
                if TRACED && code.is_empty() {
                    record(&mut self.recorder, frames.len(), |_| {
                        Entry(definitions.all[callee as usize].symbol, &[]).to_string()
                    })?;
                }
                if fuel.is_overdrawn() {
                    break Pause::Fuel;
                }
            }
        };
        self.fuel = fuel;
        // In a fused `#n+`, `#n-` or `#n+?`, the `#n` has succeeded before the failure, so its value must be left.
        if let Pause::EmptyStack(Instruction { operation, .. }) = pause
            && let Operation::AddConstant(n) | Operation::SubtractConstant(n) | Operation::AddConstantEval(n) =
                operation
        {
            stack.push(n);
        }
        frames.push(Frame::before(code, current, definitions));
        Ok(pause)
    }

    /// Runs `,` or `!`. The inner error says why the instruction cannot run, and the outer one is any other failure.
    fn slow<const TRACED: bool>(
        &mut self,
        instruction: Instruction,
        frames: &[Frame],
    ) -> Result<Result<(), &'static str>> {
        let depth = frames.len() - usize::from(frames.last().is_some_and(|frame| frame.definition < PRIMITIVES));
        if instruction.operation == Operation::Input {
            if self.input.buffer().is_empty() {
                self.flush()?;
            }
            let Some(byte) = self.input.by_ref().bytes().next() else {
                return Ok(Err("cannot read: the input has ended"));
            };
            self.machine.stack.push(byte?);
        } else {
            let Machine { stack, queue, definitions } = &mut *self.machine;
            let Some((&symbol, below)) = stack.split_last() else { return Ok(Err("cannot pop: the stack is empty")) };
            let Some(start) = below.iter().rposition(|&byte| byte == b';') else {
                return Ok(Err("cannot pop: the stack ran out before a `;`"));
            };
            let text = &below[start + 1..];
            let swept = definitions.tidy(frames.iter().map(|frame| frame.definition), self.budget.capacity());
            let held = definitions.bytes + stack.len() + queue.len();
            self.budget.resize(held.saturating_add(definitions.bytes_to_define(text)))?;
            definitions.supplant(symbol, text, TRACED);
            self.fuel.spend(1 + text.len() + swept / 64);
            stack.truncate(start);
        }
        if TRACED {
            let Machine { stack, queue, .. } = &*self.machine;
            record(&mut self.recorder, depth, |it| state(instruction.symbol, stack, queue, it.width()))?;
        }
        Ok(Ok(()))
    }

    fn check_limits(&mut self, frames: usize) -> Result<()> {
        let kept_output = match &mut self.output {
            Some(output) => self.backlog.end_slice(output).map(|()| 0)?,
            None => self.backlog.bytes.len(),
        };
        self.budget.refuel(&mut self.fuel)?;
        let Machine { stack, queue, definitions } = &*self.machine;
        self.budget.resize(stack.len() + queue.len() + definitions.bytes + frames * size_of::<Frame>() + kept_output)
    }

    pub fn flush(&mut self) -> Result<()> {
        self.output.as_mut().map_or(Ok(()), |output| self.backlog.flush(output))
    }
}

fn record(recorder: &mut Option<&mut Recorder>, depth: usize, line: impl FnOnce(&Recorder) -> String) -> Result<()> {
    recorder.as_mut().map_or(Ok(()), |recorder| {
        recorder.depth = depth;
        recorder.step(line(recorder))
    })
}

/// Formats one step of a trace. Of a long stack it shows the top, and of a long queue the front. Each gets three fifths
/// of the trace's `width`, at up to five characters an item.
fn state(symbol: u8, stack: &[u8], queue: &VecDeque<u8>, width: usize) -> String {
    let characters = width / 5 * 3;
    let (below, top) = stack.split_at(stack.len().saturating_sub(characters / 5));
    let (more, queue) = (if below.is_empty() { "" } else { "…" }, clip(Decimal(queue.iter()), characters));
    format!("{:4} stack {more}{}  queue {queue}", Symbols(&[symbol]).to_string(), Decimal(top.iter()))
}

//! Input and output as lazy lists. A byte is read when the program looks at it, and written when it is known.

use std::io::{BufRead, BufReader, Read, Write};

use super::code::{Address, header};
use super::readback::Level;
use super::{Host, Machine};
use crate::error::{Error, Result};
use crate::lambda::prefix::{Builder, Sink};
use crate::lambda::{Term, data};
use crate::meter::Meter;

/// How a program's input and output lists stand for bytes.
///
/// ```
/// use metacircular::lambda::{Evaluator, Io};
///
/// let mut output = Vec::new();
/// let tail = metacircular::bruijn! { [0 [[0]]] };
/// Evaluator::new().io(Io::Bits).run(&tail, &b"011"[..], &mut output)?;
/// assert_eq!(output, b"11");
/// # Ok::<(), metacircular::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Io {
    /// As in Tromp's byte machine: each byte is a list of 8 bits, the most significant first. Bit 0 is `[[1]]`.
    #[default]
    Bytes,
    /// As in Tromp's bit machine: each bit is the lowest of an input byte, and is written as `0` or `1`.
    Bits,
    /// As in bruijn: each byte is a character literal. A result that is not a string is written as a value.
    Text,
}

impl Io {
    fn element(self, byte: u8) -> Term {
        let bit = |n: u8| data::boolean(byte >> n & 1 == 0);
        match self {
            Self::Bytes => data::list((0..8).rev().map(bit).collect()),
            Self::Bits => bit(0),
            Self::Text => data::byte(byte),
        }
    }

    /// The list that a program is given for the input `bytes`.
    pub fn list(self, bytes: &[u8]) -> Term {
        data::list(bytes.iter().map(|&byte| self.element(byte)).collect())
    }
}

struct Pipes<R, W> {
    input: BufReader<R>,
    output: W,
    pending: Vec<u8>,
    /// The object for each byte; in bit mode, for each bit.
    alphabet: Vec<Address>,
}

impl<R: Read, W: Write> Host for Pipes<R, W> {
    fn input(&mut self) -> Result<Option<Address>> {
        if self.input.buffer().is_empty() {
            self.idle()?;
        }
        let byte = loop {
            match self.input.fill_buf() {
                Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
                bytes => break bytes?.first().copied(),
            }
        };
        self.input.consume(byte.iter().len());
        Ok(byte.map(|byte| self.alphabet[usize::from(byte) % self.alphabet.len()]))
    }

    fn idle(&mut self) -> Result<()> {
        if !self.pending.is_empty() {
            self.output.write_all(&std::mem::take(&mut self.pending))?;
            self.output.flush()?;
        }
        Ok(())
    }
}

/// Applies `program` to the input list, and writes the result as far as it is a list of bytes. What is left, if
/// that is to be shown, is returned in normal form.
pub(crate) fn run(
    program: &Term,
    io: Io,
    input: impl Read,
    output: impl Write,
    meter: &mut Meter,
) -> Result<Option<Term>> {
    let (mut machine, mut pipes) = start(program, io, input, output, meter)?;
    let outcome = machine.write_list(io, &mut pipes);
    let flushed = pipes.idle();
    outcome.and_then(|rest| flushed.map(|()| rest))
}

/// The normal form of `program` applied to the input list.
pub(crate) fn apply<S: Sink>(program: &Term, io: Io, input: impl Read, meter: &mut Meter) -> Result<S::Output> {
    let (mut machine, mut pipes) = start(program, io, input, std::io::sink(), meter)?;
    machine.read_back::<S>(&mut pipes)
}

/// A machine with the program's result on its stack.
fn start<'a, R: Read, W: Write>(
    program: &Term,
    io: Io,
    input: R,
    output: W,
    meter: &'a mut Meter,
) -> Result<(Machine<'a>, Pipes<R, W>)> {
    let symbols = 0..=if io == Io::Bits { 1 } else { u8::MAX };
    let terms: Vec<Term> = [program.clone()].into_iter().chain(symbols.map(|byte| io.element(byte))).collect();
    let mut machine = Machine::load(&terms, meter)?;
    let alphabet = machine.program.roots[1..].to_vec();
    let mut pipes = Pipes { input: BufReader::new(input), output, pending: Vec::new(), alphabet };
    let program = machine.reserve(3, machine.program.roots[0])?;
    let input = machine.memory.allocate([header::INPUT, 0]);
    machine.memory.push(input);
    let result = machine.evaluate(program, 1, &mut pipes)?;
    machine.push(result)?;
    Ok((machine, pipes))
}

/// Variables that no term under way can have.
const PROBES: [Level; 2] = [Level(1 << 31), Level((1 << 31) + 1)];

impl Machine<'_> {
    fn write_list<R: Read, W: Write>(&mut self, io: Io, pipes: &mut Pipes<R, W>) -> Result<Option<Term>> {
        let mut last = None;
        while self.uncons(pipes)? {
            let byte = match io {
                Io::Bits => b'0' + self.bit(pipes)?,
                Io::Bytes => self.byte(pipes)?,
                Io::Text => {
                    let element = self.read_back::<Builder>(pipes)?;
                    match data::text_byte(&element) {
                        Some(byte) => byte,
                        None => return self.rest_of_text(Some(element), last, pipes),
                    }
                }
            };
            pipes.pending.push(*last.insert(byte));
            if pipes.pending.len() >= 1 << 13 {
                pipes.idle()?;
            }
        }
        if io == Io::Text { self.rest_of_text(None, last, pipes) } else { Ok(None) }
    }

    /// What follows the characters of a result, to be shown on a line of its own.
    fn rest_of_text<R: Read, W: Write>(
        &mut self,
        head: Option<Term>,
        last: Option<u8>,
        pipes: &mut Pipes<R, W>,
    ) -> Result<Option<Term>> {
        let tail = self.read_back::<Builder>(pipes)?;
        let rest =
            Some(head.map_or(tail.clone(), |head| data::pair(head, tail))).filter(|rest| *rest != data::boolean(false));
        pipes.pending.extend(last.filter(|&last| last != b'\n' && rest.is_some()).map(|_| b'\n'));
        Ok(rest)
    }

    /// If the top of the stack is a pair, replaces it with its tail and then its head.
    fn uncons(&mut self, host: &mut impl Host) -> Result<bool> {
        let list = self.memory.pop();
        let list = self.evaluate(list, 0, host)?;
        let list = self.reserve(2, list)?;
        let [head, tail] = if self.memory.header(list) == header::PAIR {
            [0, 1].map(|half| self.memory.field(list, half))
        } else {
            self.memory.push(list);
            let opened = self.apply_to_variables(list, [PROBES[0]], host)?;
            let opened = self.reserve(1, opened)?;
            if self.count_arguments(opened) != 2 {
                return Ok(false);
            }
            let with_head = self.memory.field(opened, 0);
            if self.memory.field(self.memory.field(with_head, 0), 0) != PROBES[0].0 {
                return Ok(false);
            }
            self.memory.pop();
            [self.memory.field(with_head, 1), self.memory.field(opened, 1)]
        };
        self.memory.push(tail);
        self.memory.push(head);
        Ok(true)
    }

    /// Pops a list of bits.
    fn byte(&mut self, host: &mut impl Host) -> Result<u8> {
        let mut byte = 0;
        for _ in 0..8 {
            if !self.uncons(host)? {
                return Err(Error::eval(
                    "a byte of the output is not a list of 8 bits; is this a program for bit mode?",
                ));
            }
            byte = byte << 1 | self.bit(host)?;
        }
        self.memory.pop();
        Ok(byte)
    }

    /// Pops a bit.
    fn bit(&mut self, host: &mut impl Host) -> Result<u8> {
        let bit = self.memory.pop();
        let bit = self.memory.follow(bit);
        if let selector @ (header::FIRST | header::SECOND) = self.memory.header(bit) {
            return Ok(u8::from(selector == header::SECOND));
        }
        let chosen = self.apply_to_variables(bit, PROBES, host)?;
        let is_probe =
            |probe: &Level| self.memory.header(chosen) == header::VARIABLE && self.memory.field(chosen, 0) == probe.0;
        let bit = PROBES.iter().position(is_probe);
        bit.map(|bit| bit as u8).ok_or_else(|| Error::eval("a bit of the output is neither `[[1]]` nor `[[0]]`"))
    }
}

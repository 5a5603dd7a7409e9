//! Input and output as lazy lists. A byte is read when the program looks at it, and written when it is known.

use std::io::{BufRead, BufReader, Read, Write};
use std::ops::Range;

use super::checked::{Host, Machine, Shape};
use super::readback::{normal_form, normal_form_without};
use crate::budget::{Backlog, Budget, peek_byte};
use crate::error::{Error, Result};
use crate::values::term::prefix::{Builder, Character, Sink};
use crate::values::term::{Term, data};
use crate::vectors::CollectVec;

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
            Self::Bytes => data::list((0..8).rev().map(bit).collect_vec()),
            Self::Bits => bit(0),
            Self::Text => data::byte(byte),
        }
    }

    /// Returns the list that a program is given for the input `bytes`.
    ///
    /// ```
    /// use metacircular::{bruijn, lambda::Io};
    ///
    /// // Bit 0 is `[[1]]` and bit 1 is `[[0]]`, which also ends the list.
    /// assert_eq!(Io::Bits.list(b"01"), bruijn! { [0 [[1]] [0 [[0]] [[0]]]] });
    /// ```
    pub fn list(self, bytes: &[u8]) -> Term {
        let mut elements: [Option<Term>; 256] = [const { None }; 256];
        let element = |&byte: &u8| elements[usize::from(byte)].get_or_insert_with(|| self.element(byte)).clone();
        data::list(bytes.iter().map(element).collect_vec())
    }
}

/// The program's number among the compiled terms. The input's elements follow: one for each value of a byte or bit.
const PROGRAM: usize = 0;

/// The machine's [`Host`]: it supplies the input, and flushes pending output before it waits for more.
struct Pipes<'a> {
    input: BufReader<&'a mut dyn Read>,
    output: &'a mut dyn Write,
    backlog: Backlog,
    elements: usize,
}

impl Host for Pipes<'_> {
    fn input(&mut self) -> Result<Option<usize>> {
        if self.input.buffer().is_empty() {
            self.backlog.flush(&mut self.output)?;
        }
        let byte = peek_byte(&mut self.input)?;
        self.input.consume(byte.iter().len());
        Ok(byte.map(|byte| PROGRAM + 1 + usize::from(byte) % self.elements))
    }

    fn idle(&mut self) -> Result<()> {
        self.backlog.end_slice(&mut self.output)
    }
}

/// Applies `program` to the input list, and writes the result as far as it is a list of bytes. With [`Io::Text`],
/// returns the normal form of the rest, unless that is the empty list.
pub(crate) fn run(
    program: &Term,
    io: Io,
    input: &mut dyn Read,
    output: &mut dyn Write,
    budget: &mut Budget,
) -> Result<Option<Term>> {
    let mut stream = Stream::start(program, io, input, output, budget)?;
    let outcome = match io {
        Io::Bytes => stream.write_each(Stream::byte).map(|()| None),
        Io::Bits => stream.write_each(|stream| Ok(b'0' + stream.bit()?)).map(|()| None),
        Io::Text => stream.write_text(budget),
    };
    let flushed = stream.pipes.backlog.flush(&mut stream.pipes.output);
    let rest = outcome?;
    flushed.and(stream.machine.settle()).map(|()| rest)
}

/// Returns the normal form of `program` applied to the input list.
pub(crate) fn apply<S: Sink>(program: &Term, io: Io, input: &mut dyn Read, budget: &mut Budget) -> Result<S::Output> {
    let no_output = &mut std::io::sink();
    let Stream { mut machine, mut pipes, .. } = Stream::start(program, io, input, no_output, budget)?;
    let result = normal_form::<S>(&mut machine, &mut pipes, budget)?;
    machine.settle().map(|()| result)
}

/// A pair or a bit is recognised by applying it to *probes*: variables with these numbers, which lie between the levels
/// of bound variables and those of free ones. The numbers are used in turn, so a probe that a part of the output has
/// kept is not mistaken for a later one before the range wraps round.
const PROBES: Range<u32> = 1 << 31..(1 << 31) + (1 << 29);

/// A machine with the rest of the output on its stack.
struct Stream<'a> {
    machine: Machine,
    pipes: Pipes<'a>,
    next_probe: u32,
}

impl<'a> Stream<'a> {
    fn start(
        program: &Term,
        io: Io,
        input: &'a mut dyn Read,
        output: &'a mut dyn Write,
        budget: &Budget,
    ) -> Result<Self> {
        let elements = (0..=if io == Io::Bits { 1 } else { u8::MAX }).map(|byte| io.element(byte));
        let terms: Vec<Term> = [program.clone()].into_iter().chain(elements).collect_vec();
        let mut pipes =
            Pipes { input: BufReader::new(input), output, backlog: Backlog::default(), elements: terms.len() - 1 };
        let mut machine = super::load(&terms, budget)?;
        machine.push_root(PROGRAM)?;
        machine.apply_to_input(&mut pipes)?;
        Ok(Self { machine, pipes, next_probe: PROBES.start })
    }

    fn write(&mut self, byte: u8) -> Result<()> {
        self.pipes.backlog.add(&[byte], &mut self.pipes.output)
    }

    fn write_each(&mut self, element: impl Fn(&mut Self) -> Result<u8>) -> Result<()> {
        while self.open_pair()? {
            let byte = element(self)?;
            self.write(byte)?;
        }
        Ok(())
    }

    /// Writes characters while the list has them, and returns what follows, to be shown on a line of its own.
    fn write_text(&mut self, budget: &mut Budget) -> Result<Option<Term>> {
        let mut last = None;
        while let Some(byte) = self.character(budget)? {
            self.write(*last.insert(byte))?;
        }
        let rest = normal_form_without::<Builder>(PROBES, &mut self.machine, &mut self.pipes, budget)?;
        let rest = Some(rest.ok_or_else(uses_its_binder)?).filter(|rest| *rest != data::boolean(false));
        if rest.is_some() && last.is_some_and(|last| last != b'\n') {
            self.write(b'\n')?;
        }
        Ok(rest)
    }

    /// If the list on the stack starts with a character, returns that and leaves the tail. Otherwise the list stays.
    fn character(&mut self, budget: &Budget) -> Result<Option<u8>> {
        self.machine.duplicate()?;
        if !self.open_pair()? {
            return Ok(None);
        }
        let byte = normal_form_without::<Character>(PROBES, &mut self.machine, &mut self.pipes, &mut budget.scope())?;
        let byte = byte.flatten();
        self.machine.remove(usize::from(byte.is_some()));
        Ok(byte)
    }

    fn probes(&mut self, count: u32) -> Range<u32> {
        let first = if self.next_probe + count > PROBES.end { PROBES.start } else { self.next_probe };
        self.next_probe = first + count;
        first..self.next_probe
    }

    /// Pops an object, and returns whether it is a pair. If so, pushes its tail and then its head.
    fn open_pair(&mut self) -> Result<bool> {
        let others = self.machine.depth() - 1;
        if self.machine.evaluate(&mut self.pipes)? == Shape::Pair {
            return self.machine.split().map(|()| true);
        }
        let probe = self.probes(1);
        let mut shape = self.machine.apply_to_variables(probe.clone(), &mut self.pipes)?;
        while shape == Shape::Stuck {
            self.machine.split()?;
            shape = self.machine.top();
        }
        let arguments = self.machine.depth() - others - 1;
        let is_pair = match shape {
            Shape::Variable(receiver) if receiver == probe.start => arguments == 2,
            Shape::Variable(receiver) if PROBES.contains(&receiver) => return Err(uses_its_binder()),
            _ => false,
        };
        self.machine.drop_to(if is_pair { others + 2 } else { others });
        Ok(is_pair)
    }

    /// Pops a list of bits, and returns its first eight as a byte.
    fn byte(&mut self) -> Result<u8> {
        let mut byte = 0;
        for _ in 0..8 {
            if !self.open_pair()? {
                return Err(Error::eval(
                    "a byte of the output is not a list of 8 bits; is this a program for bit mode?",
                ));
            }
            byte = byte << 1 | self.bit()?;
        }
        self.machine.remove(0);
        Ok(byte)
    }

    /// Pops a bit.
    fn bit(&mut self) -> Result<u8> {
        let bit = match self.machine.top() {
            Shape::Selector { first } => u8::from(!first),
            _ => {
                let probes = self.probes(2);
                match self.machine.apply_to_variables(probes.clone(), &mut self.pipes)? {
                    Shape::Variable(chosen) if probes.contains(&chosen) => u8::from(chosen != probes.start),
                    _ => return Err(Error::eval("a bit of the output is neither `[[1]]` nor `[[0]]`")),
                }
            }
        };
        self.machine.remove(0);
        Ok(bit)
    }
}

fn uses_its_binder() -> Error {
    Error::eval(
        "the output is not a list after all: a part of a pair that has been written uses the pair's own variable",
    )
}

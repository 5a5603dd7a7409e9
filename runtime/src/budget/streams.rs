//! Reading and printing within a [`Budget`].

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufWriter, Read, Write};
use std::path::Path;

use super::Budget;
use crate::error::{Error, ErrorKind, Result};

impl Budget {
    /// Reads `reader` to its end. The bytes and their decoded text will both be held for a moment, so this fails if the
    /// bytes alone take more than half the available memory.
    pub fn read_all(&self, mut reader: impl Read) -> Result<Vec<u8>> {
        const PIECE: u64 = 1 << 16;
        let (mut bytes, mut scope) = (Vec::new(), self.scope());
        loop {
            match reader.by_ref().take(PIECE).read_to_end(&mut bytes)? {
                0 => return Ok(bytes),
                count => scope.reserve(2 * count)?,
            }
        }
    }

    /// Reads a whole file, as [`read_all`](Self::read_all) does. A file that is too large is refused before it is read.
    pub fn read_file(&self, path: &Path) -> Result<Vec<u8>> {
        let read = |file: File| {
            self.afford(usize::try_from(file.metadata()?.len()).unwrap_or(usize::MAX).saturating_mul(2))?;
            self.read_all(file)
        };
        File::open(path).map_err(Error::from).and_then(read).map_err(|error| match error.kind() {
            ErrorKind::Io => Error::new(ErrorKind::Io, format!("cannot read {}: {}", path.display(), error.message())),
            _ => error,
        })
    }

    /// Checks that a text of `bytes` may be written: it is no larger than the memory that is left, and the fuel
    /// covers it.
    pub fn afford_text(&self, bytes: u64) -> Result<()> {
        self.stage().reserve(usize::try_from(bytes).unwrap_or(usize::MAX))
    }

    /// Prints `value` and a newline, within the limits that [`print_with`](Self::print_with) checks.
    pub fn print_line(&self, value: impl Display, nodes: u32, output: &mut dyn Write) -> Result<()> {
        self.print_with(nodes, output, |output| writeln!(output, "{value}"))
    }

    /// Calls `write` to print a value, or prints nothing if the text cannot be [afforded](Self::afford_text). A small
    /// value that shares its parts can have a vast text. `nodes` is the value's size without sharing, and so a lower
    /// bound on the text's length. `write` may be called twice, the first time only to measure the text.
    pub fn print_with(
        &self,
        nodes: u32,
        output: &mut dyn Write,
        write: impl Fn(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        self.afford(nodes as usize)?;
        let mut measure = Measure { budget: self.stage(), start: Some(Vec::new()), failure: None };
        let outcome = write(&mut measure);
        match (measure.failure, measure.start) {
            (Some(failure), _) => Err(failure),
            (None, Some(whole)) => Ok(outcome.and_then(|()| output.write_all(&whole)).and_then(|()| output.flush())?),
            (None, None) => self.write_with(output, write),
        }
    }

    /// Writes `value` and a newline, for a value whose text is in proportion to its memory. Only the monitor can stop
    /// it.
    pub fn write_line(&self, value: impl Display, output: &mut dyn Write) -> Result<()> {
        self.write_with(output, |output| writeln!(output, "{value}"))
    }

    /// Calls `write` with a buffered `output`, and checks for an interrupt whenever the buffer is written out.
    pub fn write_with(
        &self,
        output: &mut dyn Write,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let mut buffer = BufWriter::with_capacity(1 << 16, Watched { output, budget: self, failure: None });
        let outcome = write(&mut buffer).and_then(|()| buffer.flush());
        let (watched, _) = buffer.into_parts();
        watched.failure.map_or(outcome.map_err(Error::from), Err)
    }
}

/// Returns the next byte of `input` without consuming it. A signal does not end the wait for the byte.
#[inline]
pub(crate) fn peek_byte(input: &mut impl BufRead) -> Result<Option<u8>> {
    loop {
        match input.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            bytes => return Ok(bytes?.first().copied()),
        }
    }
}

/// A writer that charges a budget for a text, to find out whether the text may be printed.
struct Measure {
    budget: Budget,
    /// The text so far, while it is short. A longer one is made twice, the first time only to be measured.
    start: Option<Vec<u8>>,
    failure: Option<Error>,
}

impl Write for Measure {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        /// The longest text that is kept while it is measured. It trades memory against making the text twice.
        const SHORT: usize = 1 << 20;
        if let Err(failure) = self.budget.reserve(bytes.len()) {
            self.failure = Some(failure);
            return Err(io::Error::other("the text is past a limit"));
        }
        self.start.take_if(|start| start.len() + bytes.len() > SHORT);
        if let Some(start) = &mut self.start {
            start.extend_from_slice(bytes);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A writer that fails once the monitor has been interrupted, and keeps that error in `failure`.
struct Watched<'a> {
    output: &'a mut dyn Write,
    budget: &'a Budget,
    failure: Option<Error>,
}

impl Write for Watched<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Err(failure) = self.budget.allowance.check_monitor() {
            self.failure = Some(failure);
            return Err(io::Error::other("interrupted"));
        }
        self.output.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

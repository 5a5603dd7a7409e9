//! The buffer for a running program's output. It batches writes, yet lets the output of a long run appear as it runs.

use std::io::Write;

use crate::error::Result;

/// The size, in bytes, at which the buffer is written without waiting. It trades memory against the number of writes.
const FULL: usize = 1 << 13;
/// PERF: A write that wakes the reader of a pipe takes a good part of the time of a slice of fuel. So after a write,
/// output that does not fill the buffer waits for this many slices, which is about a hundredth of a second.
const SLICES_BETWEEN_WRITES: u8 = 16;

#[derive(Default)]
pub(crate) struct Backlog {
    pub bytes: Vec<u8>,
    slices_to_wait: u8,
}

impl Backlog {
    pub fn add(&mut self, bytes: &[u8], output: &mut dyn Write) -> Result<()> {
        self.bytes.extend_from_slice(bytes);
        if self.bytes.len() >= FULL { self.flush(output) } else { Ok(()) }
    }

    /// A machine calls this whenever it refuels, so that the output of a long run appears while it runs.
    pub fn end_slice(&mut self, output: &mut dyn Write) -> Result<()> {
        self.slices_to_wait = self.slices_to_wait.saturating_sub(1);
        if self.slices_to_wait == 0 || self.bytes.len() >= FULL { self.flush(output) } else { Ok(()) }
    }

    pub fn flush(&mut self, output: &mut dyn Write) -> Result<()> {
        if !self.bytes.is_empty() {
            self.slices_to_wait = SLICES_BETWEEN_WRITES;
            output.write_all(&std::mem::take(&mut self.bytes))?;
            output.flush()?;
        }
        Ok(())
    }
}

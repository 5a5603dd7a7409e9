//! Running Emmental programs.

use std::io::{BufReader, Read, Write};

use super::Program;
use super::machine::Machine;
use super::program::Symbols;
use super::run::Run;
use crate::budget::{Backlog, Budget, Fuel, Limits};
use crate::error::{ErrorKind, Result};
use crate::text::source::Source;
use crate::values::trace::{Recorder, Trace};

/// Runs `program` on `input` in a new machine, and gives its output.
///
/// ```
/// use metacircular::emmental;
///
/// assert_eq!(emmental::run(&emmental!(",:.."), b"x")?, b"xx");
/// # Ok::<(), metacircular::Error>(())
/// ```
pub fn run(program: &Program, input: &[u8]) -> Result<Vec<u8>> {
    Evaluator::new().run(program, input)
}

/// Runs Emmental programs with chosen options.
///
/// ```
/// use metacircular::{ErrorKind, Limits, emmental};
///
/// let evaluator = emmental::Evaluator::new().limits(Limits::new().fuel(1_000));
/// assert_eq!(evaluator.run(&emmental!(";#35#52#56#63#48!0"), b"").unwrap_err().kind(), ErrorKind::Fuel);
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Evaluator {
    limits: Limits,
}

impl Evaluator {
    /// An evaluator with the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Bounds each run.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits }
    }

    /// Runs `program` on `input` in a new machine, and gives its output. To keep the output of a program that
    /// fails, use [`run_in`](Self::run_in).
    pub fn run(&self, program: &Program, input: &[u8]) -> Result<Vec<u8>> {
        self.run_named(&mut Machine::new(), program, None, input, None)
    }

    /// Runs `program` in `machine`, which is left as it was when the program ended or stopped.
    ///
    /// Input is read as the program asks for it. Output is flushed before each wait for input, every so many steps,
    /// and at the end, whether or not the program fails.
    pub fn run_in(
        &self,
        machine: &mut Machine,
        program: &Program,
        input: impl Read,
        mut output: impl Write,
    ) -> Result<()> {
        self.run_named(machine, program, None, input, Some(&mut output)).map(drop)
    }

    /// Without a writer, the output is returned. `name` is that of the program's file.
    pub(super) fn run_named(
        &self,
        machine: &mut Machine,
        program: &Program,
        name: Option<&str>,
        input: impl Read,
        output: Option<&mut dyn Write>,
    ) -> Result<Vec<u8>> {
        execute::<false>(machine, program, name, input, output, &Budget::new(self.limits), None)
    }

    /// Records the stack and the queue after each symbol. The symbols of a definition are indented under it.
    pub fn trace(&self, program: &Program, input: impl Read) -> Trace {
        self.trace_in(&mut Machine::new(), program, input)
    }

    /// A trace that goes on in `machine`. Definitions made outside a trace show as the machine has fused them.
    pub(super) fn trace_in(&self, machine: &mut Machine, program: &Program, input: impl Read) -> Trace {
        Recorder::record(self.limits, |recorder, budget| {
            let output = execute::<true>(machine, program, None, input, None, budget, Some(recorder))?;
            Ok(recorder.show(format_args!("\"{}\"", Symbols(&output))))
        })
    }
}

fn execute<'a, const TRACED: bool>(
    machine: &'a mut Machine,
    program: &Program,
    name: Option<&str>,
    input: impl Read,
    output: Option<&mut dyn Write>,
    budget: &Budget,
    recorder: Option<&'a mut Recorder>,
) -> Result<Vec<u8>> {
    let mut run = Run {
        machine,
        input: BufReader::new(input),
        output,
        backlog: Backlog::default(),
        budget: budget.scope(),
        recorder,
        fuel: Fuel::default(),
    };
    let outcome = program.as_bytes().iter().enumerate().try_for_each(|(offset, &symbol)| {
        run.symbol::<TRACED>(symbol).map_err(|error| {
            let (source, span) = Source::of_bytes(name, program.as_bytes(), offset);
            if error.kind() == ErrorKind::Io { error } else { error.at(&source, span) }
        })
    });
    let (flushed, settled) = (run.flush(), run.budget.settle(&mut run.fuel));
    outcome.and(flushed).and(settled).map(|()| run.backlog.bytes)
}

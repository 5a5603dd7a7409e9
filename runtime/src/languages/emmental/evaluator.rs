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

/// Runs `program` on `input` in a new machine, and returns its output.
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

    /// Runs `program` on `input` in a new machine, and returns its output. To keep the output of a program that fails,
    /// use [`run_in`](Self::run_in).
    pub fn run(&self, program: &Program, input: &[u8]) -> Result<Vec<u8>> {
        self.run_named(&mut Machine::new(), program, None, input, None)
    }

    /// Runs `program` in `machine`, which keeps the state that it has when the program ends or stops.
    ///
    /// Input is read as the program asks for it. Output is flushed before each wait for input, at intervals during a
    /// long run, and at the end, whether or not the program fails.
    ///
    /// ```
    /// use metacircular::emmental::{Evaluator, Machine, Program};
    ///
    /// let (mut machine, mut output) = (Machine::new(), Vec::new());
    /// let outcome = Evaluator::new().run_in(&mut machine, &Program::new("#7,.,"), &b"x"[..], &mut output);
    /// assert!(outcome.is_err(), "the second `,` finds no input");
    /// assert_eq!((machine.stack(), &output[..]), (&[7][..], &b"x"[..]));
    /// ```
    pub fn run_in(
        &self,
        machine: &mut Machine,
        program: &Program,
        input: impl Read,
        mut output: impl Write,
    ) -> Result<()> {
        self.run_named(machine, program, None, input, Some(&mut output)).map(drop)
    }

    /// Runs `program`, whose errors name the file `name`. The output goes to `output`, or is returned if that is
    /// `None`.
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
    ///
    /// ```
    /// use metacircular::emmental::{Evaluator, Program};
    ///
    /// let trace = Evaluator::new().trace(&Program::new("#7^"), std::io::empty());
    /// assert!(trace.to_string().contains("^    stack [7]  queue [7]"));
    /// ```
    pub fn trace(&self, program: &Program, input: impl Read) -> Trace {
        self.trace_in(&mut Machine::new(), program, input)
    }

    /// Traces `program` in an existing `machine`. Definitions made outside a trace show as the machine has fused them.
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

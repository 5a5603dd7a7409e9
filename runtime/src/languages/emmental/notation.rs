//! Emmental behind the interface that all languages share, which the macros, `mci` and sessions use.

use std::io::{self, Read, Write};
use std::path::Path;

use super::{Evaluator, Machine, Program};
use crate::budget::Budget;
use crate::error::Result;
use crate::languages::interface::{Code, Entry, Grammar, Structure, Syntax, Value, Workspace};
use crate::languages::settings::{Setting, Settings};
use crate::values::trace::Trace;

pub(crate) const SYNTAX: Syntax = Syntax {
    grammar: Grammar::Bytes,
    read: |text, _| Ok(Box::new(File { name: text.name.map(str::to_owned), program: Program::new(text.bytes) })),
    writer: None,
    settings: &[Setting::State],
    check: |_| Ok(()),
    has_argument: true,
    workspace: |_| Ok(Box::new(Machine::new())),
    how_to_define: "Each entry goes on in the machine that the last one left.",
};

struct File {
    name: Option<String>,
    program: Program,
}

fn evaluator(settings: &Settings) -> Evaluator {
    Evaluator::new().limits(settings.shared.limits)
}

impl Code for File {
    fn structure(&self) -> Structure<'_> {
        Structure::Symbols(self.program.as_bytes())
    }

    fn warning(&self) -> Option<String> {
        let name = self.name.as_deref().unwrap_or("the program");
        matches!(self.program.as_bytes(), [0xff, 0xfe, ..] | [0xfe, 0xff, ..])
            .then(|| format!("{name} starts with a UTF-16 byte-order mark, but Emmental takes each byte as a symbol"))
    }

    fn run(&self, settings: &Settings, input: &mut dyn Read, output: &mut dyn Write) -> Result<()> {
        let (mut machine, mut output) = (Machine::new(), Lines::new(output));
        let outcome =
            evaluator(settings).run_named(&mut machine, &self.program, self.name.as_deref(), input, Some(&mut output));
        if settings.state {
            output.write_state(&machine)?;
        }
        outcome.map(drop)
    }

    fn trace(&self, settings: &Settings, input: &mut dyn Read) -> Result<Trace> {
        Ok(evaluator(settings).trace(&self.program, input))
    }

    fn to_value(&self, _: &Settings) -> Result<Value> {
        Ok(Value::Bytes(self.program.as_bytes().to_vec()))
    }

    fn evaluate(&self, settings: &Settings, argument: Option<Value>) -> Result<Value> {
        let input = if let Some(Value::Bytes(input)) = argument { input } else { Vec::new() };
        evaluator(settings).run(&self.program, &input).map(Value::Bytes)
    }
}

impl Machine {
    /// Runs one entry of a session in this machine, and writes either its trace, or its output and the machine's state.
    fn go_on_with(&mut self, program: &Program, mut entry: Entry) -> Result<()> {
        let evaluator = evaluator(entry.settings);
        if entry.is_traced {
            return entry.write_trace(&evaluator.trace_in(self, program, entry.input));
        }
        let mut output = Lines::new(entry.output);
        let outcome = evaluator.run_in(self, program, entry.input, &mut output);
        output.end_line()?;
        outcome.and_then(|()| output.write_state(self))
    }
}

impl Workspace for Machine {
    fn enter(&mut self, text: &str, entry: Entry) -> Result<()> {
        self.go_on_with(&Program::new(text), entry)
    }

    fn import(&mut self, path: &str, entry: Entry) -> Result<()> {
        self.go_on_with(&Program::new(Budget::new(entry.settings.shared.limits).read_file(Path::new(path))?), entry)
    }

    fn names(&self) -> Vec<String> {
        Vec::new()
    }
}

/// A writer that knows whether it has left a line unfinished.
struct Lines<'a> {
    output: &'a mut dyn Write,
    is_mid_line: bool,
}

impl<'a> Lines<'a> {
    fn new(output: &'a mut dyn Write) -> Self {
        Self { output, is_mid_line: false }
    }

    fn end_line(&mut self) -> io::Result<()> {
        if self.is_mid_line { self.write_all(b"\n") } else { Ok(()) }
    }

    /// Writes the machine's state, starting on a new line. No budget applies, so it is written even after an interrupt,
    /// which is when it is wanted most.
    fn write_state(&mut self, machine: &Machine) -> Result<()> {
        self.end_line()?;
        Budget::unlimited().write_line(machine, self.output)
    }
}

impl Write for Lines<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.output.write(bytes)?;
        self.is_mid_line = bytes[..written].last().map_or(self.is_mid_line, |&last| last != b'\n');
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

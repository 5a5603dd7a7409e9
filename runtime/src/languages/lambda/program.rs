//! A program in any notation of the lambda calculus: its term, and what else its source determines, such as the
//! encoding of input and the names of free variables. The layers above run and trace it as a [`Code`].

use std::io::{Read, Write};
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::{Evaluator, Io};
use crate::budget::{Budget, Limits};
use crate::engines::terms::shorten::shorten;
use crate::error::{Error, ErrorKind, Result};
use crate::languages::interface::{Code, Structure, Surroundings, Value};
use crate::languages::settings::{Settings, Show};
use crate::text::excerpt::quoted;
use crate::values::term::prefix::Digits;
use crate::values::term::script::{FreeNames, Names, Script};
use crate::values::term::{Strategy, Term, data};
use crate::values::trace::Trace;
use crate::vectors::CollectVec;

/// What follows a program in its file, as the start of its input.
pub(super) enum Input {
    None,
    Bits {
        /// The bits after the term of a `.blc` file, as the characters `0` and `1`.
        digits: Vec<u8>,
        /// The bytes that would follow the term if the file were packed. `None` unless its bits make whole bytes.
        packed: Option<Vec<u8>>,
    },
    Bytes(Vec<u8>),
}

impl Input {
    /// The input of a `.blc` file that has `all_bits` bits in all, of which `digits` follow the term.
    pub fn after_a_term(digits: Vec<u8>, all_bits: usize) -> Self {
        let byte = |digits: &[u8; 8]| digits.iter().fold(0, |byte, digit| byte << 1 | digit & 1);
        let packed = all_bits.is_multiple_of(8).then(|| digits.as_rchunks().1.iter().map(byte).collect_vec());
        Self::Bits { digits, packed }
    }

    /// The bytes that a run with `settings` reads before its own input.
    fn for_a_run(&self, settings: &Settings) -> &[u8] {
        match self {
            Self::None => &[],
            Self::Bits { digits, .. } if settings.bits => digits,
            Self::Bits { packed, .. } => packed.as_deref().unwrap_or_default(),
            Self::Bytes(bytes) => bytes,
        }
    }

    /// Returns a warning if a run with `settings` would leave bits unread. Padding of the term's last byte does not
    /// count.
    pub fn warning(&self, settings: &Settings) -> Option<String> {
        let Self::Bits { digits, packed } = self else { return None };
        let why = match packed {
            _ if digits.is_empty() => return None,
            Some(bytes) if bytes.is_empty() => return None,
            _ if settings.apply == Some(false) => "they are input, and here the term is not run on any",
            None if !settings.bits => "they are input in bit mode, or if the file has whole bytes",
            _ => return None,
        };
        Some(format!("the bits after the term, {} in all, are not read; {why}", digits.len()))
    }
}

/// Returns a program's term with *labels*: the names that its source has for binders and definitions, kept as
/// `values::term::labels` describes. It is called only for a trace with names, so nothing else pays for them.
type Labeller = dyn Fn(&Term, Strategy, Limits) -> Result<Term> + Send + Sync + RefUnwindSafe;

pub(super) struct Program {
    pub term: Term,
    /// The encoding of input and output, unless the settings ask for bits.
    pub io: Io,
    pub input: Input,
    /// How variables are written in results and traces, unless the settings choose. `None` is bruijn's syntax.
    pub script: Option<Script>,
    /// The names of the free variables. A session shares one table with each of its entries.
    pub free_names: Arc<FreeNames>,
    pub warning: Option<String>,
    pub labeller: Box<Labeller>,
}

impl Program {
    pub fn new(term: Term) -> Self {
        let (script, free_names, warning) = Default::default();
        let labeller = Box::new(|term: &Term, _, _| Ok(term.clone()));
        Self { term, io: Io::Bytes, input: Input::None, script, free_names, warning, labeller }
    }

    fn io(&self, settings: &Settings) -> Io {
        if settings.bits { Io::Bits } else { self.io }
    }

    fn embedded_input(&self) -> &[u8] {
        match &self.input {
            Input::None => &[],
            Input::Bits { digits: input, .. } | Input::Bytes(input) => input,
        }
    }

    /// The names to write terms with, if they are written with names.
    fn names(&self, settings: &Settings) -> Option<Names<'_>> {
        let script = match settings.show {
            Show::Lam => Script::Words,
            Show::Auto => self.script?,
            _ => return None,
        };
        Some(Names::new(script, &self.free_names))
    }

    fn write_value(&self, value: &Term, settings: &Settings, output: &mut dyn Write) -> Result<()> {
        let budget = Budget::new(settings.shared.limits);
        if let Some(names) = self.names(settings) {
            return budget.write_line(names.write(value), output);
        }
        let is_not =
            |what| Error::new(ErrorKind::Decode, format!("the result, {}, is not {what}", quoted(value.decoded())));
        match settings.show {
            Show::Term => budget.write_line(value, output),
            Show::Blc => {
                budget.afford_text(value.to_blc().bit_count()).and_then(|()| budget.write_line(value.to_blc(), output))
            }
            Show::Number => budget.write_line(data::as_decimal(value).ok_or_else(|| is_not("a numeral"))?, output),
            Show::Text => {
                let text = data::as_text(value).ok_or_else(|| is_not("a string"))?;
                budget.write_with(output, |output| output.write_all(&text).and_then(|()| writeln!(output)))
            }
            _ => budget.write_line(value.decoded(), output),
        }
    }
}

pub(crate) fn shortened_if_asked(term: Term, settings: &Settings) -> Result<Term> {
    if settings.shorten { shorten(&term, &Budget::new(settings.shared.limits)) } else { Ok(term) }
}

impl Code for Program {
    fn structure(&self) -> Structure<'_> {
        Structure::Term(
            &self.term,
            Surroundings { input: self.embedded_input(), free_names: self.free_names.by_index() },
        )
    }

    fn warning(&self) -> Option<String> {
        self.warning.clone()
    }

    fn run(&self, settings: &Settings, input: &mut dyn Read, output: &mut dyn Write) -> Result<()> {
        let evaluator = Evaluator::of(settings)?.io(self.io(settings));
        let input = settings.apply.unwrap_or(true).then(|| self.input.for_a_run(settings).chain(input));
        match (settings.show, input) {
            (Show::Auto | Show::Text, Some(input)) => evaluator.run(&self.term, input, output),
            (Show::Blc, input) if evaluator.is_machine_alone() => {
                let digits =
                    evaluator.normal_form::<Digits>(&self.term, input, &mut Budget::new(settings.shared.limits))?;
                Budget::new(settings.shared.limits).write_line(digits, output)
            }
            (_, input) => self.write_value(&evaluator.result(&self.term, input)?, settings, output),
        }
    }

    /// Whether the term has a normal form that returns no list for a sample input. Real programs are recursive, so most
    /// have no normal form, and the others return a list for any input.
    fn is_plainly_no_program(&self, settings: &Settings) -> bool {
        // These limits keep the check brief. If it exceeds one, the term is taken to be a program.
        const FUEL: u64 = 2_000_000;
        const MEMORY: usize = 64 << 20;
        let limits = Limits::new().fuel(FUEL).memory(MEMORY.min(settings.shared.limits.memory));
        let evaluator = Evaluator::new().limits(limits).io(self.io(settings));
        let result = evaluator.normalize(&self.term).and_then(|term| evaluator.apply(&term, &b"some input"[..]));
        result.is_ok_and(|result| data::as_pair(&result).is_none() && result != data::boolean(false))
    }

    fn trace(&self, settings: &Settings, input: &mut dyn Read) -> Result<Trace> {
        let (evaluator, mut budget) = (Evaluator::of(settings)?, Budget::new(settings.shared.limits));
        let names = self.names(settings);
        // A tower quotes the term, and names are not part of that.
        let has_labels = names.is_some() && settings.shared.tower == 0;
        // In a trace, fuel counts only the steps, so labelling is not charged for.
        let limits = budget.limits().fuel(u64::MAX);
        let mut term =
            if has_labels { (self.labeller)(&self.term, settings.strategy, limits)? } else { self.term.clone() };
        let input = if settings.apply == Some(false) { Vec::new() } else { budget.read_all(input)? };
        if settings.apply.unwrap_or(!input.is_empty()) {
            budget.reserve_nodes(3 * input.len())?;
            term = Term::app(term, self.io(settings).list(&input));
        }
        Ok(evaluator.trace_with(&term, names.map(|names| names.with_definitions_of(&term)).as_ref()))
    }

    fn to_value(&self, settings: &Settings) -> Result<Value> {
        if !self.embedded_input().is_empty() {
            return Err(Error::syntax("this file has input after its program; `Program::load` takes both"));
        }
        Evaluator::of(settings)?
            .prepare(&self.term)
            .and_then(|term| shortened_if_asked(term, settings))
            .map(Value::Term)
    }

    fn evaluate(&self, settings: &Settings, _: Option<Value>) -> Result<Value> {
        Evaluator::of(settings)?.normalize(&self.term).map(Value::Term)
    }
}

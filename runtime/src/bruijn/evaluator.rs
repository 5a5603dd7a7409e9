//! Reducing and running terms: directly, under a tower of self-interpreters, or with the tower collapsed.

use std::io::{Read, Write};
use std::sync::LazyLock;

use super::Module;
use crate::error::{Error, Result};
use crate::excerpt::{choose, quoted};
use crate::lambda::collapse::collapse;
use crate::lambda::machine::stream;
use crate::lambda::prefix::{Builder, Digits};
use crate::lambda::{Io, Term, machine, quote_within, substitute};
use crate::limits::Limits;
use crate::meter::{Meter, check_tower};
use crate::trace::{Recorder, Trace};

/// The normal form of `term`. It is found whenever normal order would find it.
///
/// ```
/// use metacircular::{bruijn, lambda};
///
/// assert_eq!(lambda::normalize(&bruijn! { (+3u) (+2u) })?, bruijn! { (+8u) });
/// # Ok::<(), metacircular::Error>(())
/// ```
pub fn normalize(term: &Term) -> Result<Term> {
    Evaluator::new().normalize(term)
}

/// Marvin Borner's self-interpreter of 194 bits. Applied to a [quoted](Term::quote) closed term, it is that term.
///
/// ```
/// use metacircular::{bruijn, lambda};
///
/// let eval = lambda::self_interpreter();
/// assert_eq!(lambda::normalize(&bruijn! { #eval quote([0] [[1]]) })?, bruijn! { [[1]] });
/// # Ok::<(), metacircular::Error>(())
/// ```
pub fn self_interpreter() -> Term {
    Interpreter::Eval.term()
}

/// The self-interpreters that a tower can be made of.
///
/// ```
/// use metacircular::lambda::Interpreter;
///
/// assert_eq!(Interpreter::Tiny.term().to_blc().bit_count(), 141);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Interpreter {
    /// `eval`, of 194 bits, which looks at each part of a program once.
    #[default]
    Eval,
    /// `eval-tiny`, of 141 bits, which looks at a part each time that it runs.
    Tiny,
}

impl Interpreter {
    /// The interpreter itself.
    pub fn term(self) -> Term {
        static TERMS: LazyLock<[Term; 2]> = LazyLock::new(|| {
            let mut module = Module::new();
            let names = module.import("std/Meta/Eval").map(|()| ["eval", "eval-tiny"]);
            names.and_then(|[eval, tiny]| Ok([module.get(eval)?, module.get(tiny)?])).expect("the library defines both")
        });
        TERMS[self as usize].clone()
    }
}

impl std::str::FromStr for Interpreter {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        choose("self-interpreter", name, &[("eval", Self::Eval), ("tiny", Self::Tiny)])
            .or_else(|error| if name == "eval-tiny" { Ok(Self::Tiny) } else { Err(error) })
    }
}

/// Reduces and runs terms with chosen options.
///
/// ```
/// use metacircular::{bruijn, lambda};
///
/// let evaluator = lambda::Evaluator::new().tower(3).collapse(true);
/// assert_eq!(evaluator.prepare(&bruijn! { [[1 (1 0)]] })?, bruijn! { [[1 (1 0)]] });
///
/// let mut output = Vec::new();
/// evaluator.run(&bruijn! { [0] }, &b"echo"[..], &mut output)?;
/// assert_eq!(output, b"echo");
/// # Ok::<(), metacircular::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Evaluator {
    tower: usize,
    interpreter: Interpreter,
    limits: Limits,
    collapse: bool,
    io: Io,
}

impl Evaluator {
    /// An evaluator that reduces terms directly, within the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reduces terms under `depth` self-interpreters, each running the next. They must then be closed.
    pub fn tower(self, depth: usize) -> Self {
        Self { tower: depth, ..self }
    }

    /// Chooses the self-interpreter of the tower.
    pub fn interpreter(self, interpreter: Interpreter) -> Self {
        Self { interpreter, ..self }
    }

    /// Bounds each run.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Specialises interpreters, the tower's and the term's own, to the programs that they are given.
    pub fn collapse(self, collapse: bool) -> Self {
        Self { collapse, ..self }
    }

    /// Chooses how [`run`](Self::run) encodes input and output.
    pub fn io(self, io: Io) -> Self {
        Self { io, ..self }
    }

    /// The term that the machine is given for `term`: with its tower, and specialised if that was asked for.
    ///
    /// A tower of two is ``eval `eval `term``, in which the first `eval` runs the second.
    pub fn prepare(&self, term: &Term) -> Result<Term> {
        self.prepare_within(term, &mut Meter::new(self.limits))
    }

    fn prepare_within(&self, term: &Term, meter: &mut Meter) -> Result<Term> {
        let mut term = term.clone();
        if check_tower(self.tower)? > 0 {
            if !term.is_closed() {
                return Err(Error::eval(format!(
                    "{} has a free index, and a tower runs only closed terms",
                    quoted(&term)
                )));
            }
            let interpreter = self.interpreter.term();
            let above = std::iter::repeat_n(quote_within(&interpreter, meter)?, self.tower - 1);
            term = interpreter.apply(above.chain([quote_within(&term, meter)?]));
        }
        if self.collapse { collapse(&term, meter) } else { Ok(term) }
    }

    /// The normal form of `term`.
    pub fn normalize(&self, term: &Term) -> Result<Term> {
        let meter = &mut Meter::new(self.limits);
        machine::normalize(&self.prepare_within(term, meter)?, meter)
    }

    /// Gives `each` what [`normalize`](Self::normalize) gives for each term, sooner if they have parts in common.
    #[doc(hidden)]
    pub fn normalize_each(&self, terms: &[Term], each: impl FnMut(Result<Term>)) {
        if self.tower == 0 && !self.collapse {
            machine::normalize_each(terms, self.limits, each);
        } else {
            terms.iter().map(|term| self.normalize(term)).for_each(each);
        }
    }

    /// Applies `program` to the list of `input`, and writes the list that it gives to `output`.
    ///
    /// Input is read only as the program looks at it. Output is flushed before each wait for input, and every so
    /// many steps, so interactive and endless programs work.
    pub fn run(&self, program: &Term, input: impl Read, mut output: impl Write) -> Result<()> {
        let meter = &mut Meter::new(self.limits);
        if let Some(value) = stream::run(&self.prepare_within(program, meter)?, self.io, input, &mut output, meter)? {
            let mut output = std::io::BufWriter::new(output);
            writeln!(output, "{}", value.decoded())?;
            output.flush()?;
        }
        Ok(())
    }

    /// The normal form of `program` applied to the list of `input`.
    pub fn apply(&self, program: &Term, input: impl Read) -> Result<Term> {
        let meter = &mut Meter::new(self.limits);
        stream::apply::<Builder>(&self.prepare_within(program, meter)?, self.io, input, meter)
    }

    /// The BLC of what [`apply`](Self::apply) gives or, without an input, [`normalize`](Self::normalize). It is
    /// written straight from the machine, with no `Term` between.
    #[doc(hidden)]
    pub fn blc(&self, term: &Term, input: Option<impl Read>) -> Result<String> {
        let meter = &mut Meter::new(self.limits);
        let term = self.prepare_within(term, meter)?;
        match input {
            Some(input) => stream::apply::<Digits>(&term, self.io, input, meter),
            None => machine::normalize_into::<Digits>(&term, meter),
        }
    }

    /// Records each beta step of normal order, with its redex between `«` and `»`.
    pub fn trace(&self, term: &Term) -> Trace {
        Recorder::record(self.limits, |recorder, limits| {
            let meter = &mut Meter::new(limits);
            let mut term = self.collapse(false).prepare_within(term, meter)?;
            while let Some(step) = substitute::step(&term, meter)? {
                meter.spend(1)?;
                recorder.step(recorder.show(step.marked))?;
                term = step.reduced;
            }
            Ok(recorder.show(term))
        })
    }
}

//! Reducing and running terms: directly, under a tower of self-interpreters, or with the tower collapsed.

use std::io::{Read, Write};
use std::sync::LazyLock;

use super::bruijn::Module;
use crate::budget::{Budget, check_tower};
use crate::engines::terms::machine;
use crate::engines::terms::machine::stream::{self, Io};
use crate::engines::terms::specialize::specialize;
use crate::error::{Error, Result};
use crate::languages::settings::{Settings, Shared, chosen, shared_options};
use crate::text::excerpt::{choose, quoted};
use crate::values::term::Term;
use crate::values::term::prefix::{Builder, Sink};
use crate::values::term::quote::quote_within;
use crate::values::term::script::Names;
use crate::values::trace::{Recorder, Trace};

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

/// Reduces and runs terms with chosen options. A tower runs only closed terms.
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
    pub(super) shared: Shared,
    interpreter: Interpreter,
    io: Io,
}

impl Evaluator {
    /// An evaluator that reduces terms directly, within the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn of(settings: &Settings) -> Result<Self> {
        Ok(Self { shared: settings.shared, interpreter: chosen(&settings.interpreter)?, io: Io::default() })
    }

    shared_options!(shared);

    /// Chooses the self-interpreter of the tower.
    pub fn interpreter(self, interpreter: Interpreter) -> Self {
        Self { interpreter, ..self }
    }

    /// Chooses how [`run`](Self::run) encodes input and output.
    pub fn io(self, io: Io) -> Self {
        Self { io, ..self }
    }

    /// The term that the machine is given for `term`: with its tower, and specialised if that was asked for.
    ///
    /// A tower of two is ``eval `eval `term``, in which the first `eval` runs the second.
    pub fn prepare(&self, term: &Term) -> Result<Term> {
        self.prepare_within(term, &mut Budget::new(self.shared.limits))
    }

    pub(super) fn prepare_within(&self, term: &Term, budget: &mut Budget) -> Result<Term> {
        let mut term = term.clone();
        if check_tower(self.shared.tower)? > 0 {
            if !term.is_closed() {
                return Err(Error::eval(format!(
                    "{} has a free index, and a tower runs only closed terms",
                    quoted(&term)
                )));
            }
            let (interpreter, mut quoting) = (self.interpreter.term(), budget.stage());
            let above = std::iter::repeat_n(quote_within(&interpreter, &mut quoting)?, self.shared.tower - 1);
            term = interpreter.apply(above.chain([quote_within(&term, &mut quoting)?]));
            budget.keep(quoting);
        }
        if self.shared.collapse { specialize(&term, budget) } else { Ok(term) }
    }

    /// The normal form of `term`.
    pub fn normalize(&self, term: &Term) -> Result<Term> {
        self.normal_form::<Builder>(term, None::<std::io::Empty>)
    }

    /// The normal form of `program` applied to the list of `input`.
    pub fn apply(&self, program: &Term, input: impl Read) -> Result<Term> {
        self.normal_form::<Builder>(program, Some(input))
    }

    /// Either of those, written straight from the machine to a sink.
    pub(super) fn normal_form<S: Sink>(&self, term: &Term, input: Option<impl Read>) -> Result<S::Output> {
        let budget = &mut Budget::new(self.shared.limits);
        let term = self.prepare_within(term, budget)?;
        match input {
            Some(input) => stream::apply::<S>(&term, self.io, input, budget),
            None => machine::normalize_into::<S>(&term, budget),
        }
    }

    /// Applies `program` to the list of `input`, and writes the list that it gives to `output`.
    ///
    /// Input is read only as the program looks at it. Output is flushed before each wait for input, and every so
    /// many steps, so interactive and endless programs work.
    pub fn run(&self, program: &Term, input: impl Read, mut output: impl Write) -> Result<()> {
        let budget = &mut Budget::new(self.shared.limits);
        let rest = stream::run(&self.prepare_within(program, budget)?, self.io, input, &mut output, budget)?;
        rest.map_or(Ok(()), |value| budget.write_line(value.decoded(), &mut output))
    }

    /// Records each beta step of normal order, with its redex between `«` and `»`.
    pub fn trace(&self, term: &Term) -> Trace {
        self.trace_with(term, None)
    }

    /// With names, the term may be labelled.
    pub(super) fn trace_with(&self, term: &Term, names: Option<&Names>) -> Trace {
        Recorder::record(self.shared.limits, |recorder, budget| {
            let term = self.collapse(false).prepare_within(term, budget)?;
            super::trace::record(term, names, recorder, budget)
        })
    }
}

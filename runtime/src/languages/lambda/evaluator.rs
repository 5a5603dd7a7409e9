//! Reducing and running terms: directly, under a tower of self-interpreters, or with the tower collapsed.

use std::io::{Read, Write};
use std::sync::LazyLock;

use super::bruijn::Module;
use crate::budget::{Budget, Limits, check_tower};
use crate::engines::terms::machine;
use crate::engines::terms::machine::stream::{self, Io};
use crate::engines::terms::shorten;
use crate::engines::terms::specialize::specialize;
use crate::error::{Error, Result};
use crate::languages::settings::{Settings, Shared, chosen, shared_options};
use crate::text::excerpt::{choose, quoted};
use crate::values::term::prefix::{Builder, Sink};
use crate::values::term::quote::quote_within;
use crate::values::term::script::Names;
use crate::values::term::{Strategy, Term};
use crate::values::trace::{Recorder, Trace};

const ON_STREAMS: &str = "running a program on a stream of input";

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

/// The term with the fewest bits that a search of a few seconds at most finds equal to `term` by beta and eta.
///
/// It is never longer than `term`, and is the same on every machine. A later version may find another.
///
/// ```
/// use metacircular::{bruijn, lambda};
///
/// assert_eq!(lambda::shorten(&bruijn! { [[[2 1]]] [0] })?, bruijn! { [[1]] });
/// # Ok::<(), metacircular::Error>(())
/// ```
pub fn shorten(term: &Term) -> Result<Term> {
    shorten::shorten(term, &Budget::new(Limits::new()))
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
    /// `eval-tinier`, of 140 bits, which is `eval-tiny` with another kind of environment.
    Tinier,
}

impl Interpreter {
    /// The interpreter itself.
    pub fn term(self) -> Term {
        static TERMS: LazyLock<[Term; 3]> = LazyLock::new(|| {
            let mut module = Module::new();
            module.import("std/Meta/Eval").expect("the library has the module");
            ["eval", "eval-tiny", "eval-tinier"].map(|name| module.get(name).expect("the module defines it"))
        });
        TERMS[self as usize].clone()
    }
}

impl std::str::FromStr for Interpreter {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let name = name.strip_prefix("eval-").filter(|rest| rest.starts_with("tin")).unwrap_or(name);
        choose("self-interpreter", name, &[("eval", Self::Eval), ("tiny", Self::Tiny), ("tinier", Self::Tinier)])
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
    pub(super) strategy: Strategy,
    pub(super) eta: bool,
}

impl Evaluator {
    /// An evaluator that reduces terms directly, within the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn of(settings: &Settings) -> Result<Self> {
        let Settings { shared, strategy, eta, .. } = *settings;
        let evaluator = Self { shared, interpreter: chosen(&settings.interpreter)?, io: Io::default(), strategy, eta };
        evaluator.check_strategy().map(|()| evaluator)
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

    /// Chooses the order of reduction. Any but [`Strategy::Normal`] works by substitution, which is slower than the
    /// machine, and is an error under a tower, collapsed, or with [`apply`](Self::apply) and [`run`](Self::run).
    ///
    /// ```
    /// use metacircular::{bruijn, lambda, lambda::Strategy};
    ///
    /// let by_name = lambda::Evaluator::new().strategy(Strategy::CallByName);
    /// assert_eq!(by_name.normalize(&bruijn! { [[1]] ([0] [0]) })?, bruijn! { [[0] [0]] });
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// Once the strategy has no step left, turns each `[m 0]` whose `m` does not use that binder into `m`.
    pub fn eta(self, eta: bool) -> Self {
        Self { eta, ..self }
    }

    fn check_strategy(&self) -> Result<()> {
        match self.shared {
            Shared { tower: 1.., .. } => self.expect_normal_order("a tower"),
            Shared { collapse: true, .. } => self.expect_normal_order("collapsing"),
            _ => Ok(()),
        }
    }

    fn expect_normal_order(&self, what: &str) -> Result<()> {
        match self.strategy {
            Strategy::Normal => Ok(()),
            other => Err(Error::unsupported(format!("{what} needs the strategy `normal`, not `{other}`"))),
        }
    }

    /// Whether a result is just what the machine gives.
    pub(super) fn is_machine_alone(&self) -> bool {
        self.strategy == Strategy::Normal && !self.eta
    }

    pub(super) fn after_eta(&self, value: Term, budget: &Budget) -> Result<Term> {
        if self.eta { value.eta_reduced(budget) } else { Ok(value) }
    }

    /// The term that the machine is given for `term`: with its tower, and specialised if that was asked for.
    ///
    /// A tower of two is ``eval `eval `term``, in which the first `eval` runs the second.
    pub fn prepare(&self, term: &Term) -> Result<Term> {
        self.prepare_within(term, &mut Budget::new(self.shared.limits))
    }

    pub(super) fn prepare_within(&self, term: &Term, budget: &mut Budget) -> Result<Term> {
        self.check_strategy()?;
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

    /// The normal form of `term`, or with another strategy the term at which that ends.
    pub fn normalize(&self, term: &Term) -> Result<Term> {
        self.result(term, None::<std::io::Empty>)
    }

    /// The normal form of `program` applied to the list of `input`.
    pub fn apply(&self, program: &Term, input: impl Read) -> Result<Term> {
        self.result(program, Some(input))
    }

    /// Either of those.
    pub(super) fn result(&self, term: &Term, input: Option<impl Read>) -> Result<Term> {
        if input.is_some() {
            self.expect_normal_order(ON_STREAMS)?;
        }
        let budget = &mut Budget::new(self.shared.limits);
        let value = match self.strategy {
            Strategy::Normal => self.normal_form::<Builder>(term, input, budget)?,
            strategy => self.prepare_within(term, budget)?.reduced(strategy, budget)?,
        };
        self.after_eta(value, budget)
    }

    /// What the machine gives, written straight to a sink.
    pub(super) fn normal_form<S: Sink>(
        &self,
        term: &Term,
        input: Option<impl Read>,
        budget: &mut Budget,
    ) -> Result<S::Output> {
        let term = self.prepare_within(term, budget)?;
        match input {
            Some(mut input) => stream::apply::<S>(&term, self.io, &mut input, budget),
            None => machine::normalize_into::<S>(&term, budget),
        }
    }

    /// Applies `program` to the list of `input`, and writes the list that it gives to `output`.
    ///
    /// Input is read only as the program looks at it. Output is flushed before each wait for input, and every so
    /// many steps, so interactive and endless programs work.
    pub fn run(&self, program: &Term, mut input: impl Read, mut output: impl Write) -> Result<()> {
        self.expect_normal_order(ON_STREAMS)?;
        let budget = &mut Budget::new(self.shared.limits);
        let rest = stream::run(&self.prepare_within(program, budget)?, self.io, &mut input, &mut output, budget)?;
        rest.map_or(Ok(()), |value| budget.write_line(self.after_eta(value, budget)?.decoded(), &mut output))
    }

    /// Records each step of the strategy, and then of eta, with its redex between `«` and `»`.
    pub fn trace(&self, term: &Term) -> Trace {
        self.trace_with(term, None)
    }

    /// With names, the term may be labelled.
    pub(super) fn trace_with(&self, term: &Term, names: Option<&Names>) -> Trace {
        Recorder::record(self.shared.limits, |recorder, budget| {
            self.check_strategy()?;
            let term = self.collapse(false).prepare_within(term, budget)?;
            super::trace::record(term, self, names, recorder, budget)
        })
    }
}

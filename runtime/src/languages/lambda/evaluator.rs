//! Reducing and running terms: directly, under a tower of self-interpreters, or with the tower collapsed.
//!
//! In a *tower*, each self-interpreter runs the next, and the last runs the program. *Collapsing* specialises the
//! interpreters away. Normal order runs on the call-by-need machine; the other strategies, and all traces, substitute.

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

/// Returns the normal form of `term`, within the default limits. It is found whenever normal order would find it.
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

/// Searches for the term with the fewest bits of binary lambda calculus that is equal to `term` by beta and eta.
///
/// The search takes a few seconds at most, and need not find the shortest. Its result is never longer than `term`, and
/// is the same on every machine. A later version may find another.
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

/// Returns Marvin Borner's self-interpreter of 194 bits. Applied to a [quoted](Term::quote) closed term, it behaves as
/// that term does.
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
///
/// # Their source
///
#[doc = concat!("```text\n", include_str!("bruijn/std/Meta/Eval.bruijn"), "```")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Interpreter {
    /// `eval`, of 194 bits, which turns each part of a program into a function once.
    #[default]
    Eval,
    /// `eval-tiny`, of 141 bits, which decodes a part of a program again each time that the part runs.
    Tiny,
    /// `eval-tinier`, of 140 bits, which is `eval-tiny` with another kind of environment.
    Tinier,
}

impl Interpreter {
    /// Returns the interpreter as a term, to be applied to a [quoted](Term::quote) program.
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
        // Their names in `std/Meta` are accepted too.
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

    /// The evaluator that `settings` ask for. Fails on an unknown interpreter, or on a tower or collapsing with a
    /// strategy other than normal order.
    pub(crate) fn of(settings: &Settings) -> Result<Self> {
        let Settings { shared, strategy, eta, .. } = *settings;
        let evaluator = Self { shared, interpreter: chosen(&settings.interpreter)?, io: Io::default(), strategy, eta };
        evaluator.check_strategy().map(|()| evaluator)
    }

    shared_options!(shared);

    /// Chooses the self-interpreter that a [`tower`](Self::tower) is made of. [`prepare`](Self::prepare) has an
    /// example.
    pub fn interpreter(self, interpreter: Interpreter) -> Self {
        Self { interpreter, ..self }
    }

    /// Chooses how [`apply`](Self::apply) and [`run`](Self::run) encode input and output. [`Io`] has an example.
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

    /// Chooses whether eta reduction follows once the strategy has no step left. It turns each `[m 0]` whose `m` does
    /// not use that binder into `m`.
    ///
    /// ```
    /// use metacircular::{bruijn, lambda};
    ///
    /// assert_eq!(lambda::Evaluator::new().eta(true).normalize(&bruijn! { [[1 0]] })?, bruijn! { [0] });
    /// # Ok::<(), metacircular::Error>(())
    /// ```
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

    /// Whether the machine's normal form is the final result: the strategy is normal order, and no eta step follows.
    pub(super) fn is_machine_alone(&self) -> bool {
        self.strategy == Strategy::Normal && !self.eta
    }

    pub(super) fn after_eta(&self, value: Term, budget: &Budget) -> Result<Term> {
        if self.eta { value.eta_reduced(budget) } else { Ok(value) }
    }

    /// Returns the term that is reduced in place of `term`: `term` under its tower, collapsed if that was asked for.
    ///
    /// A tower of two is ``eval `eval `term``, in which the first `eval` runs the second. A backquote quotes a term.
    ///
    /// ```
    /// use metacircular::{bruijn, lambda::Evaluator, lambda::Interpreter};
    ///
    /// let (evaluator, tiny) = (Evaluator::new().tower(1).interpreter(Interpreter::Tiny), Interpreter::Tiny.term());
    /// assert_eq!(evaluator.prepare(&bruijn! { [0] })?, bruijn! { #tiny quote([0]) });
    /// # Ok::<(), metacircular::Error>(())
    /// ```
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

    /// Returns the normal form of `term`. With a [`strategy`](Self::strategy) other than normal order, returns the term
    /// in which that strategy has no step left.
    pub fn normalize(&self, term: &Term) -> Result<Term> {
        self.result(term, None::<std::io::Empty>)
    }

    /// Returns the normal form of `program` applied to `input`, which it gets as a list in the encoding of [`Io`].
    ///
    /// ```
    /// use metacircular::{bruijn, lambda::Evaluator, lambda::Io};
    ///
    /// let head = bruijn! { [0 [[1]]] };
    /// assert_eq!(Evaluator::new().io(Io::Text).apply(&head, &b"abc"[..])?, bruijn! { 'a' });
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn apply(&self, program: &Term, input: impl Read) -> Result<Term> {
        self.result(program, Some(input))
    }

    /// Does what [`apply`](Self::apply) does if there is an `input`, and otherwise [`normalize`](Self::normalize).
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

    /// Runs the machine, and sends the normal form node by node to the sink `S`. No eta step follows.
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

    /// Applies `program` to `input` as a list, and writes the list that it returns to `output`. [`Io`] has the
    /// encodings.
    ///
    /// Input is read only as the program looks at it. Output is flushed before each wait for input, and at intervals
    /// during a long computation, so interactive and endless programs work.
    pub fn run(&self, program: &Term, mut input: impl Read, mut output: impl Write) -> Result<()> {
        self.expect_normal_order(ON_STREAMS)?;
        let budget = &mut Budget::new(self.shared.limits);
        let rest = stream::run(&self.prepare_within(program, budget)?, self.io, &mut input, &mut output, budget)?;
        rest.map_or(Ok(()), |value| budget.write_line(self.after_eta(value, budget)?.decoded(), &mut output))
    }

    /// Records each step of the strategy, and then of eta, with its redex between `«` and `»`. A tower is traced as it
    /// stands, even if [`collapse`](Self::collapse) is set.
    ///
    /// ```
    /// use metacircular::{bruijn, lambda};
    ///
    /// let trace = lambda::Evaluator::new().trace(&bruijn! { [0 0] [0] });
    /// assert_eq!(trace.to_string(), "«[0 0] [0]»\n«[0] [0]»\nresult: [0]");
    /// ```
    pub fn trace(&self, term: &Term) -> Trace {
        self.trace_with(term, None)
    }

    /// [`trace`](Self::trace), written with `names` if there are any. Only then may `term` be labelled.
    pub(super) fn trace_with(&self, term: &Term, names: Option<&Names>) -> Trace {
        Recorder::record(self.shared.limits, |recorder, budget| {
            self.check_strategy()?;
            let term = self.collapse(false).prepare_within(term, budget)?;
            super::trace::record(term, self, names, recorder, budget)
        })
    }
}

//! Evaluating Lisp expressions, directly or under a tower of self-interpreters.

use super::library::Library;
use super::machine::Machine;
use super::symbols::{self, QUOTE};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::meter::{Meter, check_tower};
use crate::sexp::Sexp;
use crate::sexp::heap::Ref;
use crate::trace::{Recorder, Trace};

/// The two Lisps. They differ in what is false and in what is undefined.
///
/// ```
/// use metacircular::lisp::{self, Dialect, Evaluator};
///
/// let program = metacircular::lisp!("(atom '(a))");
/// assert_eq!(lisp::eval(&program)?.to_string(), "F");
/// assert!(Evaluator::new().dialect(Dialect::Modern).eval(&program)?.is_nil());
/// # Ok::<(), metacircular::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// The paper's: `F` and `NIL` are false, and `(CAR NIL)`, `EQ` of a pair and a `COND` that runs out are errors.
    #[default]
    McCarthy,
    /// That of sectorlisp and "The Roots of Lisp": only `NIL` is false, and those three give `NIL`.
    Modern,
}

impl std::str::FromStr for Dialect {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        crate::excerpt::choose("Lisp dialect", name, &[("mccarthy", Self::McCarthy), ("modern", Self::Modern)])
    }
}

/// Evaluates Lisp expressions with chosen options.
///
/// ```
/// use metacircular::lisp;
///
/// assert_eq!(lisp::Evaluator::new().tower(2).eval(&lisp!("(cadr '(a b))"))?.to_string(), "B");
/// # Ok::<(), metacircular::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Evaluator {
    tower: usize,
    limits: Limits,
    dialect: Dialect,
    collapse: bool,
}

impl Evaluator {
    /// An evaluator that runs programs directly, in the paper's dialect, within the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs programs under `depth` self-interpreters, each running the next.
    pub fn tower(self, depth: usize) -> Self {
        Self { tower: depth, ..self }
    }

    /// Bounds each run.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Chooses the dialect.
    pub fn dialect(self, dialect: Dialect) -> Self {
        Self { dialect, ..self }
    }

    /// Lisp has no specialiser: with `true`, every run fails with [`ErrorKind::Unsupported`].
    pub fn collapse(self, collapse: bool) -> Self {
        Self { collapse, ..self }
    }

    /// The value of `expression`.
    pub fn eval(&self, expression: &Sexp) -> Result<Sexp> {
        let mut meter = Meter::new(self.limits);
        let (library, expression) = self.load(expression, &mut meter)?;
        let mut machine = Machine::<false>::new(library, &mut meter, None);
        let value = machine.run(expression)?;
        machine.library.heap.export(value, &mut meter)
    }

    /// Records each call of a `LAMBDA`, `EVAL` or `APPLY` with its arguments, and each result.
    pub fn trace(&self, expression: &Sexp) -> Trace {
        Recorder::record(self.limits, |recorder, limits| {
            // A name that is bound to itself loops without making a call, so the trace alone would not stop it.
            let patience = (limits.trace as u64).saturating_mul(10_000).saturating_add(10_000_000);
            let mut meter = Meter::new(limits.fuel(patience));
            let (library, expression) = self.load(expression, &mut meter)?;
            let mut machine = Machine::<true>::new(library, &mut meter, Some(recorder));
            let value = machine.run(expression)?;
            let heap = machine.library.heap;
            Ok(recorder.show(heap.display(value)))
        })
    }

    fn load(&self, expression: &Sexp, meter: &mut Meter) -> Result<(Library, Ref)> {
        if self.collapse {
            let message = "Lisp towers cannot be collapsed; only Yolk and lambda terms have a specialiser";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        let mut heap = symbols::heap();
        let mut expression = heap.import(expression, meter, |_, _| Ok(()))?;
        if check_tower(self.tower)? > 0 {
            let interpreter = heap.import(&super::self_interpreter(), meter, |_, _| Ok(()))?;
            let mut list = |items: [Ref; 2]| items.iter().rfold(Ref::NIL, |tail, &item| heap.cons_fixed(item, tail));
            for _ in 0..self.tower {
                let quoted = list([QUOTE, expression]);
                expression = list([interpreter, quoted]);
            }
        }
        Ok((Library::new(heap, self.dialect), expression))
    }
}

//! [`Environment`], the public wrapper of the [`Definitions`] and [`Ports`] that files and sessions also run on.

use std::fmt;
use std::io::{Read, Write};

use super::definitions::{Definition, Definitions};
use super::file::{File, Style};
use super::sector::Ports;
use super::{Dialect, Evaluator, form, symbol};
use crate::error::{Error, ErrorKind, Result};
use crate::languages::interface::Lines;
use crate::text::excerpt::quoted;
use crate::text::source::Source;
use crate::values::arguments::Parameters;
use crate::values::reading::Reading;
use crate::values::sexp::Sexp;
use crate::values::sexp::encode::ToSexp;
use crate::values::trace::Trace;

/// A set of definitions that every later expression sees. An expression that fails leaves them as they were.
///
/// ```
/// use metacircular::lisp;
///
/// let mut environment = lisp::Evaluator::new().environment();
/// environment.load("(defun twin (x) (cons x x)) (define both (twin 'a))")?;
/// assert_eq!(environment.eval(&lisp! { (twin both) })?.to_string(), "((A . A) A . A)");
/// # Ok::<(), metacircular::Error>(())
/// ```
pub struct Environment<'io> {
    definitions: Definitions,
    ports: Ports<'io>,
}

impl<'io> Environment<'io> {
    pub(super) fn new(evaluator: Evaluator) -> Self {
        Self { definitions: Definitions::new(evaluator), ports: Ports::none() }
    }

    /// Sets the input of `READ` and the output of `PRINT`. By default the input is empty and the output is dropped.
    ///
    /// ```
    /// use metacircular::lisp::{Dialect, Evaluator};
    ///
    /// let (environment, mut output) = (Evaluator::new().dialect(Dialect::Sectorlisp).environment(), Vec::new());
    /// environment.io(&b"(a b)"[..], &mut output).load("(PRINT (CDR (READ)))")?;
    /// assert_eq!(output, b"(b)");
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    #[must_use]
    pub fn io(self, input: impl Read + 'io, output: impl Write + 'io) -> Self {
        let mut ports = Ports::new(input, output);
        ports.hosts = self.ports.hosts;
        Self { ports, ..self }
    }

    /// Defines `name` as a Rust function, which takes its arguments as a tuple. A program calls it like any other
    /// function, from under a tower too.
    ///
    /// The name is folded to upper case, except in the dialect `sectorlisp`. If the function returns an error, the
    /// program fails with an error that has it as its [`source`](std::error::Error::source). The function's running
    /// time is not counted as fuel.
    ///
    /// ```
    /// let mut environment = metacircular::lisp::Evaluator::new().environment();
    /// environment.define("divide", |(a, b): (i64, i64)| Ok(a.checked_div(b).ok_or("division by zero")?));
    /// assert_eq!(environment.load("(divide '6 '3)")?[0].decode::<i64>()?, 2);
    /// assert_eq!(environment.load("(divide '6 '0)").unwrap_err().message(), "`DIVIDE` failed: division by zero");
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn define<P: Parameters, R: ToSexp>(
        &mut self,
        name: &str,
        mut function: impl FnMut(P) -> Result<R, Box<dyn std::error::Error + Send + Sync>> + 'io,
    ) {
        let Evaluator { dialect, shared, .. } = self.definitions.evaluator;
        let name = if dialect == Dialect::Sectorlisp { Sexp::symbol(name) } else { symbol(name) };
        let shown = quoted(&name);
        let host = move |arguments: &Sexp| {
            let parameters = arguments.decode_within(shared.limits).map_err(|error| match error.kind() {
                ErrorKind::Decode => Error::eval(format!("{shown} cannot take its arguments: {}", error.message())),
                _ => error,
            })?;
            let failure = |cause: Box<dyn std::error::Error + Send + Sync>| {
                Error::eval(format!("{shown} failed: {cause}")).caused_by(cause.into())
            };
            function(parameters).map(|result| result.to_lisp()).map_err(failure)
        };
        let value = self.ports.hosts.add(&name, P::LENGTH, Box::new(host));
        self.definitions.define(Definition { name, value, known: Sexp::NIL, origin: None });
    }

    /// Adds the definitions of `source`, and returns the values of its other forms. The source is read as M-expressions
    /// if its name ends in `.mexpr`, and otherwise by the reader of the dialect.
    ///
    /// ```
    /// let mut environment = metacircular::lisp::Evaluator::new().environment();
    /// let values = environment.load("(define pets . (cat dog)) (car pets) (cdr pets)")?;
    /// assert_eq!(values, [metacircular::lisp::symbol("cat"), metacircular::lisp! { (dog) }]);
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn load(&mut self, source: impl Into<Source>) -> Result<Vec<Sexp>> {
        let (source, evaluator) = (source.into(), self.definitions.evaluator);
        let style = Style::by_extension(source.name().unwrap_or_default()).for_dialect(evaluator.dialect);
        File::read(style, &source, &mut Reading::new(evaluator.shared.limits))?
            .values(&mut self.definitions, &mut self.ports)
    }

    /// Evaluates `expression`. A `READ` at the end of the input is an error here, since there is no value to return.
    pub fn eval(&mut self, expression: &Sexp) -> Result<Sexp> {
        self.definitions.eval(expression, &mut self.ports)
    }

    /// Runs the loop of sectorlisp: reads a form from the input and prints its value, until the input ends. A `READ`
    /// therefore takes what follows its own form. In any other dialect this returns an error.
    ///
    /// ```
    /// use metacircular::lisp::{Dialect, Evaluator};
    ///
    /// let (environment, mut output) = (Evaluator::new().dialect(Dialect::Sectorlisp).environment(), Vec::new());
    /// environment.io(&b"(CDR (READ)) (a b) (QUOTE c)"[..], &mut output).read_eval_print()?;
    /// assert_eq!(output, b"(b)\nc\n");
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn read_eval_print(&mut self) -> Result<()> {
        if self.definitions.evaluator.dialect != Dialect::Sectorlisp {
            return Err(Error::unsupported("only the dialect `sectorlisp` has an input"));
        }
        loop {
            let form = self.eval(&form("READ", []));
            let outcome = form.and_then(|form| self.definitions.print(&form, &mut self.ports, Lines::One));
            if outcome.is_err() {
                return if self.ports.has_input_ended { Ok(()) } else { outcome };
            }
        }
    }

    /// Like [`Evaluator::trace`], but `expression` sees the definitions of this environment.
    ///
    /// ```
    /// use metacircular::lisp;
    ///
    /// let mut environment = lisp::Evaluator::new().environment();
    /// environment.load("(defun twin (x) (cons x x))")?;
    /// assert_eq!(environment.trace(&lisp!("(twin 'a)")).steps().next(), Some("(TWIN A)"));
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn trace(&mut self, expression: &Sexp) -> Trace {
        self.definitions.trace(expression, &mut self.ports)
    }
}

impl fmt::Debug for Environment<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Environment").field("evaluator", &self.definitions.evaluator).finish_non_exhaustive()
    }
}

//! A Lisp function together with its definitions, and the entry point for translating it (see `compile`).
//!
//! For translation, everything that a call needs is put into one `LAMBDA` that names nothing outside itself. A program
//! that defines `ONTO` and ends in `(LAMBDA (ITEMS) (ONTO ITEMS NIL))` becomes:
//!
//! ```text
//! (LAMBDA (%0) ((LAMBDA (ONTO) ((LAMBDA (ITEMS) (ONTO ITEMS NIL)) %0)) '(LAMBDA (ITEMS DONE) …)))
//! ```
//!
//! Each level of a tower adds another `LAMBDA` with the same parameters. Its body hands the self-interpreter a call of
//! the previous `LAMBDA` on the quoted arguments.

use super::bindings::Bindings;
use super::compile::{Compiler, Root};
use super::declarations::{Declaration, Glossary, carried_by, carrying};
use super::definitions::{Definition, Definitions, as_binding, with_definitions};
use super::host::{built_list, parameter};
use super::interpreters::Vocabulary;
use super::library::Library;
use super::methods::method_of;
use super::sector::Ports;
use super::{Dialect, Evaluator, display, form, quote, symbols};
use crate::budget::Budget;
use crate::engines::lists::form::Program;
use crate::engines::lists::heap::Ref;
use crate::engines::lists::label::{Name, Parameter};
use crate::error::{Error, Result};
use crate::text::excerpt::quoted;
use crate::values::sexp::Sexp;
use crate::vectors::CollectVec;

/// The most names and wrappers that `arity_of` follows. A longer chain may be a cycle, and is "not a function".
const MAX_ALIASES: usize = 64;

/// A function, and the names that are bound around it.
pub(super) struct Closure {
    /// Each name with its value, from the earliest definition to the latest.
    pub definitions: Vec<(Sexp, Sexp)>,
    declarations: Vec<Declaration>,
    pub function: Sexp,
    /// The number of parameters, or `None` for a built-in function or a method.
    pub arity: Option<usize>,
}

impl Closure {
    /// Evaluates the definitions around `expression`, and finds the function that it ends in.
    pub fn of(evaluator: &Evaluator, expression: &Sexp) -> Result<Self> {
        // Values are the same under any tower, so they are computed without one.
        let (mut scope, ports) = (Definitions::new(evaluator.tower(0).collapse(false)), &mut Ports::none());
        let (mut definitions, (declarations, mut expression)) = (Vec::new(), carried_by(expression));
        while let Some((names, operands, body)) = as_binding(&expression) {
            let values = operands.iter().map(|operand| scope.eval(operand, ports)).try_collect_vec()?;
            for (name, value) in names.into_iter().zip(values).rev() {
                scope.define(Definition { name: name.clone(), value: value.clone(), known: Sexp::NIL, origin: None });
                definitions.push((name, value));
            }
            expression = body;
        }
        let stands_for_itself = is_written_as_a_function(&expression) || expression.as_pair().is_none();
        let function = if stands_for_itself { expression } else { scope.eval(&expression, ports)? };
        let arity = arity_of(&function, &definitions, evaluator.dialect)?;
        Ok(Self { definitions, declarations, function, arity })
    }

    /// Returns an expression from which [`Self::of`] makes this closure again.
    pub fn to_expression(&self) -> Sexp {
        carrying(&self.declarations, with_definitions(self.definitions.iter().cloned(), quote(self.function.clone())))
    }

    pub fn call_on(&self, operands: Sexp) -> Sexp {
        with_definitions(self.definitions.iter().cloned(), Sexp::cons(self.function.clone(), operands))
    }

    /// Returns the closure as one `LAMBDA` of `arity` parameters, under the tower of `evaluator`.
    fn to_lambda(&self, arity: usize, evaluator: &Evaluator) -> Result<Sexp> {
        let parameters: Sexp = (0..arity).map(parameter).collect();
        let mut lambda = form("LAMBDA", [parameters.clone(), self.call_on(parameters.clone())]);
        // An argument may have `PROGN` in it, so the interpreter always gets its extension.
        for level in evaluator.for_running().levels(&lambda, Vocabulary::Extended)? {
            let operands = parameters.iter().map(|name| built_list([quote(Sexp::symbol("QUOTE")), name]));
            let call = built_list([quote(lambda)].into_iter().chain(operands));
            lambda = form("LAMBDA", [parameters.clone(), Sexp::list([level, call])]);
        }
        Ok(lambda)
    }

    pub fn translate(&self, evaluator: &Evaluator, budget: &Budget) -> Result<Translated> {
        let evaluator = &evaluator.for_declarations(&self.declarations)?;
        let glossary = Glossary::new(self.declarations.iter().cloned(), &self.call_on(Sexp::NIL));
        let lambda = self.to_lambda(self.arity.unwrap_or(0), evaluator)?;
        if self.arity.is_none() {
            return evaluator.import(&lambda, budget);
        }
        let mut translated = evaluator.translate(&lambda, Root::Function, &glossary, budget)?;
        if let Some(program) = &mut translated.program {
            let (heap, names) = (&translated.library.heap, self.function.iter().nth(1).unwrap_or_default());
            let name = |position| {
                names.iter().nth(position).and_then(|it| heap.atom_of(&it)).map_or(Name::Word("X"), Name::Atom)
            };
            let entry = &mut program.functions[program.entry];
            entry.label.parameters = (0..entry.parameters).map(name).map(Parameter::new).collect_vec();
        }
        Ok(translated)
    }
}

/// An expression that names nothing outside itself, in a heap of its own, and its translation if it has one.
pub(super) struct Translated {
    pub library: Library,
    pub root: Ref,
    pub program: Option<Program>,
}

impl Evaluator {
    fn import(&self, expression: &Sexp, budget: &Budget) -> Result<Translated> {
        let mut library = Library::new(symbols::heap(budget));
        library.set_dialect(self.dialect);
        let root = library.heap.import(expression, &budget.stage(), |_, _| Ok(()))?;
        Ok(Translated { library, root, program: None })
    }

    /// Imports `expression` into a new heap and translates it. It must already be wrapped in its tower. `as_root` says
    /// whether it is an expression to evaluate or a `LAMBDA` to call.
    pub(super) fn translate(
        &self,
        expression: &Sexp,
        as_root: fn(Ref) -> Root,
        glossary: &Glossary,
        budget: &Budget,
    ) -> Result<Translated> {
        let (Translated { mut library, root, .. }, mut bindings) =
            (self.import(expression, budget)?, Bindings::default());
        bindings.resize(library.heap.atoms().len());
        let stage = &if self.shared.collapse { budget.specializing_stage() } else { budget.stage() };
        let mut compiler = Compiler { library: &mut library, bindings: &bindings, glossary, stage, holder: budget };
        let program = compiler.whole(as_root(root), &self.shared)?;
        Ok(Translated { library, root, program })
    }
}

pub(super) fn is_written_as_a_function(expression: &Sexp) -> bool {
    matches!(keyword(expression).as_symbol(), Some("LAMBDA" | "LABEL"))
}

fn keyword(form: &Sexp) -> Sexp {
    form.as_pair().unwrap_or_default().0
}

fn arity_of(function: &Sexp, definitions: &[(Sexp, Sexp)], dialect: Dialect) -> Result<Option<usize>> {
    let mut meaning = function.clone();
    for _ in 0..MAX_ALIASES {
        let parts = meaning.items().unwrap_or_default();
        meaning = match (parts.as_slice(), keyword(&meaning).as_symbol()) {
            ([_, parameters, ..], _) if dialect == Dialect::Sectorlisp => return Ok(Some(parameters.iter().count())),
            ([_, parameters, _], Some("LAMBDA")) => return Ok(Some(parameters.iter().count())),
            ([_, _, function], Some("LABEL")) | ([_, function, _], Some("FUNARG")) => function.clone(),
            _ => match definitions.iter().rfind(|(name, _)| *name == meaning) {
                Some((_, value)) => value.clone(),
                None if meaning.as_symbol().is_some_and(|name| symbols::names_a_function(name, dialect)) => {
                    return Ok(None);
                }
                None if method_of(&meaning).is_some() => return Ok(None),
                None => break,
            },
        };
    }
    Err(Error::eval(format!(
        "{} is not a function; end with a `LAMBDA`, or with the name of one",
        quoted(display(function))
    )))
}

//! [`Evaluator::prepare`]: a program inside its tower, or the residual program that collapsing leaves, as Lisp.

use super::closure::{Closure, Translated, is_written_as_a_function};
use super::declarations::{Glossary, carried_by, carrying};
use super::definitions::{Definitions, as_binding, with_definitions};
use super::host::Hosts;
use super::interpreters::Vocabulary;
use super::{Dialect, Evaluator, compile, symbols};
use crate::budget::Budget;
use crate::engines::lists::form::{Function, Program};
use crate::engines::lists::heap::Heap;
use crate::engines::lists::listing::{Listing, Style};
use crate::error::Result;
use crate::values::sexp::Sexp;
use crate::vectors::PushAll;

impl Evaluator {
    /// Returns the expression that would be run for `expression`: wrapped in its tower, or, if this evaluator
    /// collapses, what specialising leaves of it. The result is ordinary Lisp for the same dialect, and has the same
    /// value or fails too.
    ///
    /// If `expression` ends in a `LAMBDA` or in the name of a defined function, that function is specialised, with its
    /// arguments unknown. An expression that cannot be compiled, such as one that uses `FUNCTION`, is not specialised.
    ///
    /// ```
    /// use metacircular::lisp;
    ///
    /// let program = lisp!(
    ///     "(defun follow (path x)
    ///        (cond ((null path) x)
    ///              ((eq (car path) 'left) (follow (cdr path) (car x)))
    ///              (t (follow (cdr path) (cdr x)))))
    ///      (lambda (tree) (follow '(right left) tree))"
    /// );
    /// let residual = lisp::Evaluator::new().collapse(true).prepare(&program)?;
    /// assert_eq!(residual, lisp! { (lambda (tree) (cadr tree)) });
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn prepare(&self, expression: &Sexp) -> Result<Sexp> {
        self.listing(expression).map(as_one_expression)
    }

    /// Returns the result of [`prepare`](Self::prepare) as the top-level forms of a source.
    pub(super) fn prepared_forms(&self, expression: &Sexp) -> Result<Vec<Sexp>> {
        let listing = self.listing(expression)?;
        Ok(if self.dialect == Dialect::Sectorlisp { vec![as_one_expression(listing)] } else { listing.into_forms() })
    }

    /// Chooses the vocabulary of a tower that the user will see. The extension is left out if `program` cannot need it,
    /// or if a trial run shows that it does not call `PROGN`.
    fn vocabulary_to_show(&self, program: &Sexp) -> Result<Vocabulary> {
        let enough = Vocabulary::enough_for(program)?;
        let runs_without = || Definitions::new(*self).calls_progn(program, Hosts::default()) == Some(false);
        Ok(if matches!(enough, Vocabulary::Released) || runs_without() { Vocabulary::Released } else { enough })
    }

    fn listing(&self, expression: &Sexp) -> Result<Listing> {
        let (mut budget, (declarations, program)) = (Budget::new(self.shared.limits), carried_by(expression));
        let as_it_is = |expression| Listing { definitions: Vec::new(), expression };
        if !self.shared.collapse {
            return Ok(as_it_is(match self.shared.tower {
                0 => carrying(&declarations, program),
                _ => self.tower_over(program.clone(), self.vocabulary_to_show(&program)?)?,
            }));
        }
        let closure = ends_in_a_function(&program).then(|| Closure::of(self, expression)).transpose()?;
        let Translated { library, root, program: residual } = match &closure {
            Some(closure) => closure.translate(self, &budget)?,
            None => {
                let (this, glossary) = (self.for_declarations(&declarations)?, Glossary::new(declarations, &program));
                this.translate(&this.running_tower_over(program)?, compile::Root::Expression, &glossary, &budget)?
            }
        };
        let Some(residual) =
            residual.filter(|it| self.dialect != Dialect::Sectorlisp || quotes_no_pair_twice(it, &library.heap))
        else {
            return Ok(as_it_is(library.heap.constant(root).unwrap_or_default()));
        };
        let style = Style {
            has_library: self.dialect != Dialect::Sectorlisp,
            truth_values: Some([symbols::T, library.falsehood]),
            is_reserved: symbols::is_reserved,
            failure: compile::Problem::word_for,
        };
        Listing::of(&residual, closure.is_some(), &style, &library.heap, &mut budget)
    }
}

fn as_one_expression(listing: Listing) -> Sexp {
    with_definitions(listing.definitions.into_iter(), listing.expression)
}

/// Returns whether `program`, inside its definitions, is a `LAMBDA` or `LABEL` form or a name defined as one.
fn ends_in_a_function(program: &Sexp) -> bool {
    let (mut expression, mut definitions) = (program.clone(), Vec::new());
    while let Some((names, operands, body)) = as_binding(&expression) {
        definitions.push_all(names.into_iter().zip(operands).rev());
        expression = body;
    }
    let quoted = definitions.iter().rfind(|(name, _)| *name == expression).and_then(|(_, operand)| operand.as_pair());
    let named = quoted.filter(|(keyword, _)| keyword.as_symbol() == Some("QUOTE")).and_then(|(_, it)| it.iter().next());
    is_written_as_a_function(&named.unwrap_or(expression))
}

/// Returns whether no pair occurs twice among the constants of `program`. In sectorlisp a pair is `EQ` to itself, so a
/// listing that wrote one pair in two places would mean something else.
fn quotes_no_pair_twice(program: &Program, heap: &Heap) -> bool {
    let (mut seen, mut pending) = (rustc_hash::FxHashSet::default(), Vec::new());
    pending.push_all(program.functions.iter().flat_map(Function::constants));
    while let Some(value) = pending.pop() {
        if !value.is_atom() && !seen.insert(value) {
            return false;
        }
        pending.push_all(heap.split(value).into_iter().flatten());
    }
    true
}

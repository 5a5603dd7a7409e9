//! The backquote, expanded while reading. The expansion uses only forms that a program cannot redefine.
//!
//! ```text
//! `(A ,X ,@Y B)      becomes      (CONS 'A (CONS X (splice Y '(B))))      where splice is the function SPLICE
//! ```

use std::sync::LazyLock;

use super::{form, quote};
use crate::error::{Error, Result};
use crate::values::dag::{Dag, Hole, Shape, Summary};
use crate::values::reading::Reading;
use crate::values::sexp::Sexp;

/// A function that appends two lists, written out because the program may have rebound `APPEND`.
static SPLICE: LazyLock<Sexp> = LazyLock::new(|| {
    let text = "(label *splice* (lambda (*front* *back*)
                  (cond ((atom *front*) (cond ((eq *front* '()) *back*) ('t (car *front*))))
                        ('t (cons (car *front*) (*splice* (cdr *front*) *back*))))))";
    super::read(text).expect("this is valid Lisp").remove(0)
});

/// The expansion of a part of a template.
#[derive(Clone)]
enum Piece {
    /// Part of the template that has no comma.
    Constant(Sexp),
    /// An expression for one item, or for a tail.
    Item(Sexp),
    /// An expression for a list of items.
    Items(Sexp),
}

impl Piece {
    fn expression(self) -> Result<Sexp> {
        match self {
            Self::Constant(datum) => Ok(quote(datum)),
            Self::Item(expression) => Ok(expression),
            Self::Items(_) => Err(Error::syntax("`,@` splices items into a list, and there is no list here")),
        }
    }
}

fn has_a_comma(part: &Dag) -> bool {
    let prune = |node: &Dag| (node.summary().reach < Summary::HOLES).then(|| node.summary().reach == Summary::COMMAS);
    part.fold(prune, |_, shape| Ok(matches!(shape, Shape::Binary(true, _) | Shape::Binary(_, true)))).unwrap_or(false)
}

/// Returns the expression that builds `template`, in which the reader has marked the commas.
pub(super) fn expand(template: &Sexp, reading: &mut Reading) -> Result<Sexp> {
    let prune = |node: &Dag| match node.shape() {
        Shape::Binary(Dag::Hole(Hole::Unquote), expression) => Some(Piece::Item(Sexp(expression))),
        Shape::Binary(Dag::Hole(Hole::Escape), expression) => Some(Piece::Items(Sexp(expression))),
        _ if node.as_several().is_some() && !has_a_comma(node) => {
            Some(Piece::Items(quote(Sexp::list([Sexp(node.clone())]))))
        }
        Shape::Binary(..) if node.summary().reach >= Summary::COMMAS => None,
        _ => Some(Piece::Constant(Sexp(node.clone()))),
    };
    let piece = template.0.fold(prune, |node, shape| {
        reading.budget.reserve_nodes(8)?;
        Ok(match shape {
            _ if node.as_several().is_some() => {
                return Err(Error::syntax("a repetition in a backquote cannot have a comma; write `,@(list #( … )*)`"));
            }
            Shape::Binary(Piece::Items(items), Piece::Constant(tail)) if tail.is_nil() => Piece::Item(items),
            Shape::Binary(Piece::Items(items), tail) => {
                Piece::Item(Sexp::list([SPLICE.clone(), items, tail.expression()?]))
            }
            Shape::Binary(Piece::Constant(_), Piece::Constant(_)) => Piece::Constant(Sexp(node.clone())),
            Shape::Binary(head, tail) => Piece::Item(form("CONS", [head.expression()?, tail.expression()?])),
            _ => Piece::Constant(Sexp(node.clone())),
        })
    });
    piece?.expression()
}

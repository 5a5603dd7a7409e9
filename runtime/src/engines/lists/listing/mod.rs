//! Turns a first-order program back into ordinary Lisp, so that people can read what the specialiser has produced.
//!
//! ```text
//! f(v0, v1):  if v0 is nil then v1 else { v2, v3 = split v0;  v4 = cons i v1;  f(v3, v4) }
//!
//! (DEFUN RUN (N A) (COND ((NULL N) A) (T (RUN (CDR N) (CONS (QUOTE I) A)))))
//! ```
//!
//! [`uses`] counts the uses of each value, [`expression`] nests the operations, and [`names`] chooses the names. The
//! listing of a Lisp program runs to the same value as the program.

mod expression;
mod names;
mod uses;

use index_vec::IndexVec;

use super::form::{Function, FunctionId, Program, Reason};
use super::heap::{Heap, Ref};
use crate::budget::Budget;
use crate::error::Result;
use crate::values::sexp::Sexp;
use crate::vectors::CollectVec;
use names::Names;

/// The dialect of Lisp that a listing is written in.
pub(crate) struct Style {
    /// Whether the dialect has `T`, `NULL`, `EQUAL` and `CADR`. If not, it has only McCarthy's five elementary
    /// functions.
    pub has_library: bool,
    /// The atoms that the dialect's predicates return for true and for false.
    pub truth_values: Option<[Ref; 2]>,
    /// Whether a name already has a meaning in the dialect, so that the listing must not bind it.
    pub is_reserved: fn(&str) -> bool,
    /// A symbol that describes a reason for failing. The listing fails by taking the `CAR` of that symbol.
    pub failure: fn(Reason) -> &'static str,
}

impl Style {
    /// For a language that is not Lisp, whose listings are only for reading.
    pub const FOR_READING: Self =
        Self { has_library: true, truth_values: None, is_reserved: |_| false, failure: |_| "FAILURE" };
}

pub(crate) struct Listing {
    /// The name and the `LAMBDA` of each function.
    pub definitions: Vec<(Sexp, Sexp)>,
    /// What the program computes. For a program that is a function, it is a `LAMBDA`.
    pub expression: Sexp,
}

impl Listing {
    /// Lists `program`, charging the result to `memory`. With `is_a_function`, the expression is a `LAMBDA` of the
    /// entry's parameters.
    pub fn of(program: &Program, is_a_function: bool, style: &Style, heap: &Heap, memory: &mut Budget) -> Result<Self> {
        let is_recursive = program.functions.iter().flat_map(Function::callees).any(|callee| callee == program.entry);
        let is_defined = |id: FunctionId| id != program.entry || is_recursive;
        let mut function_names = Names::new(style, None);
        let stems = program
            .functions
            .iter_enumerated()
            .map(|(id, it)| is_defined(id).then(|| it.label.name.spelled(heap).to_owned()));
        let callees: IndexVec<FunctionId, Sexp> = function_names.number_the_repeated(stems.collect_vec()).into();

        let mut listing = Self { definitions: Vec::new(), expression: Sexp::NIL };
        for (id, function) in program.functions.iter_enumerated() {
            let mut names = Names::new(style, Some(&function_names));
            let parameters = names.of_parameters(function, heap);
            let body = expression::write(function, &parameters, names, &callees, style, heap, memory)?;
            let lambda = |body| form("LAMBDA", [Sexp::list(parameters.iter().cloned()), body]);
            if id == program.entry {
                let call = Sexp::cons(callees[id].clone(), parameters.iter().cloned().collect());
                let value = if is_recursive { call } else { body.clone() };
                listing.expression = if is_a_function { lambda(value) } else { value };
            }
            if is_defined(id) {
                listing.definitions.push((callees[id].clone(), lambda(body)));
            }
        }
        Ok(listing)
    }

    /// A `DEFUN` for each function, and then the expression.
    pub fn into_forms(self) -> Vec<Sexp> {
        let defun = |(name, lambda): (Sexp, Sexp)| form("DEFUN", [name].into_iter().chain(lambda.iter().skip(1)));
        self.definitions.into_iter().map(defun).chain([self.expression]).collect_vec()
    }
}

fn form(keyword: &str, operands: impl IntoIterator<Item = Sexp>) -> Sexp {
    Sexp::cons(Sexp::symbol(keyword), Sexp::list(operands))
}

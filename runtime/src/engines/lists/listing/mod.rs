//! A first-order program as ordinary Lisp, which is how people read a residual.
//!
//! ```text
//! f(v0, v1):  if v0 is nil then v1 else { v2, v3 = split v0;  v4 = cons i v1;  f(v3, v4) }
//!
//! (DEFUN RUN (N A) (COND ((NULL N) A) (T (RUN (CDR N) (CONS (QUOTE I) A)))))
//! ```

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

/// The Lisp that a listing is written for.
pub(crate) struct Style {
    /// Whether it has `T`, `NULL`, `EQUAL` and `CADR`. Otherwise it has the paper's five functions alone.
    pub has_library: bool,
    /// What its predicates give, as atoms of the heap.
    pub truth_values: Option<[Ref; 2]>,
    /// Whether a name means something there already.
    pub is_reserved: fn(&str) -> bool,
    /// A word for why a program fails. The listing fails by taking the `CAR` of that.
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
    /// `memory` holds it.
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

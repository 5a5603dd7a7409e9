//! Finding a call under `cons` at the end of a function, which becomes a loop: *tail recursion modulo cons*, after
//! Friedman and Wise's "Unwinding Stylized Recursions into Iterations". The assembler and native code both use it.
//!
//! ```text
//! v3 = f(v2);  v4 = cons v1 v3;  v4     becomes     add v1 to the end of the result;  tail call f(v2)
//! ```
//!
//! The pair is made before the call, with its tail left open, and whatever the last call returns is put there. A result
//! that is being built in this way is an *open list*. Making a pair cannot fail or be observed, so it may be done
//! early.

use crate::engines::lists::form::{Block, FunctionId, Operand, Operation, Variable};
use crate::engines::lists::heap::Ref;

/// A call whose result only becomes the tail of the list that its block returns.
pub(crate) struct TailCons<'a> {
    pub function: FunctionId,
    pub arguments: &'a [Operand],
    /// Pairs that are made after the call and do not need its result, each with its variable.
    pub other_pairs: Vec<(Variable, [Operand; 2])>,
    /// The items that go in front of the call's result, in the order of the list.
    pub heads: Vec<Operand>,
    /// The source form to blame if the call's result is not a list, or `None` if that is not checked.
    pub expects_list: Option<Ref>,
}

impl<'a> TailCons<'a> {
    /// Matches the end of `block`, from the operation at index `at`, against this pattern. `result` is the variable
    /// that this operation defines.
    pub fn at(block: &'a Block, at: usize, result: Variable) -> Option<Self> {
        let [Operation::Call(function, arguments, _), after @ ..] = &block.operations[at..] else { return None };
        let mut found =
            Self { function: *function, arguments, other_pairs: Vec::new(), heads: Vec::new(), expects_list: None };
        let (mut list, mut next) = (Operand::Variable(result), result + 1);
        for operation in after {
            let is_at_hand = |operand: Operand| match operand {
                Operand::Variable(variable) if variable >= result => {
                    found.other_pairs.binary_search_by_key(&variable, |&(variable, _)| variable).is_ok()
                }
                _ => true,
            };
            match *operation {
                Operation::ExpectList { value, form } if value == list && found.heads.is_empty() => {
                    found.expects_list.get_or_insert(form);
                }
                Operation::Cons(head, tail) if is_at_hand(head) && tail == list => {
                    found.heads.push(head);
                    list = Operand::Variable(next);
                }
                Operation::Cons(head, tail) if is_at_hand(head) && is_at_hand(tail) => {
                    found.other_pairs.push((next, [head, tail]));
                }
                _ => return None,
            }
            next += operation.results();
        }
        found.heads.reverse();
        (block.result == list && !found.heads.is_empty()).then_some(found)
    }
}

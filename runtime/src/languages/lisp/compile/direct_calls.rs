//! A pass after collapsing a tower, which turns `%HOST` calls of methods into direct calls.
//!
//! A self-interpreter calls a method through `%HOST`, with a list of arguments. Where the pairs of that list are all
//! known, its items become the arguments, and the list may be left unused:
//!
//! ```text
//! v1 = cons v0 (1);  v2 = %HOST(%:plus, v1)        becomes        v1 = cons v0 (1);  v2 = %:plus(v0, 1)
//! ```

use crate::engines::lists::form::{Function, Operand, Operation};
use crate::engines::lists::heap::{Heap, Ref};
use crate::languages::lisp::methods::is_method;
use crate::languages::lisp::symbols::HOST;
use crate::vectors::{MapBoth, PushAll};

/// For each variable in scope, its head and tail if a `Cons` defines it.
type Pairs = Vec<Option<[Operand; 2]>>;

/// Rewrites the `%HOST` calls of methods in `function`, and returns whether it has changed any.
pub(super) fn call_methods_directly(function: &mut Function, heap: &Heap) -> bool {
    let (mut pairs, mut pending, mut has_changed) = (Pairs::new(), vec![(function.body, function.parameters)], false);
    while let Some((block, variables)) = pending.pop() {
        pairs.resize(variables, None);
        for operation in &mut function.blocks[block].operations {
            match *operation {
                Operation::If { then, otherwise, .. } => {
                    pending.push_all([then, otherwise].map_both(|it| (it, pairs.len())))
                }
                Operation::Primitive { name: HOST, ref arguments, form } => {
                    if let [Operand::Constant(name), list] = arguments[..]
                        && is_method(name, heap)
                        && let Some(arguments) = items(list, &pairs, heap)
                    {
                        (*operation, has_changed) = (Operation::Primitive { name, arguments, form }, true);
                    }
                }
                _ => {}
            }
            let halves = if let Operation::Cons(head, tail) = *operation { Some([head, tail]) } else { None };
            pairs.resize(pairs.len() + operation.results(), halves);
        }
    }
    has_changed
}

/// Returns the items of `list`, or `None` unless its whole spine is known.
fn items(mut list: Operand, pairs: &Pairs, heap: &Heap) -> Option<Vec<Operand>> {
    let mut items = Vec::new();
    while list != Operand::Constant(Ref::NIL) {
        let [item, rest] = match list {
            Operand::Variable(variable) => pairs[variable.index()]?,
            Operand::Constant(constant) => heap.split(constant)?.map_both(Operand::Constant),
        };
        items.push(item);
        list = rest;
    }
    Some(items)
}

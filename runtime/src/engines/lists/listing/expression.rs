//! Nests the operations of one function into a Lisp expression.
//!
//! A value that is used once is written where it is used, if that keeps the order of the calls. Any other value is
//! bound by a `LAMBDA`:
//!
//! ```text
//! a = f(x);  b = g(y);  cons a b        (CONS (F X) (G Y))
//! a = f(x);  b = g(y);  cons b a        ((LAMBDA (V-1) ((LAMBDA (V-2) (CONS V-2 V-1)) (G Y))) (F X))
//! ```
//!
//! The head or tail of a pair is written as `(CAR X)` or `(CDR X)` at each use. That delays the split, which may fail,
//! so the split is *unchecked* until some expression evaluates it. One that is still unchecked at the next call is
//! bound too, so that it fails before the call, as it does in the original.

use index_vec::{IndexVec, index_vec};

use super::names::Names;
use super::uses::{Event, Source, Uses, ValueId, events_of};
use super::{Style, form};
use crate::budget::Budget;
use crate::engines::lists::form::{Function, FunctionId, OfNil, Operand, Operation, Sameness, Test};
use crate::engines::lists::heap::{Heap, Ref};
use crate::error::Result;
use crate::values::sexp::Sexp;
use crate::vectors::{CollectVec, MapBoth, PushAll, sort_by};

/// The most steps in an accessor such as `CADDDR`, since Lisp has no longer ones. A deeper part starts from a binding.
const LONGEST_ACCESSOR: usize = 4;
/// The most unchecked splits in a block. Each arm of a test takes a copy of that list, so it is kept short: the next
/// split has them all bound first.
const MOST_UNCHECKED: usize = 8;
/// The most `Sexp` nodes that one event adds to the listing, besides one for each operand. Used to reserve memory.
const NODES_AN_EVENT: usize = 12;

#[derive(Clone, Default)]
struct Expression {
    text: Sexp,
    /// If this is a variable or a part of one: the accessor's letters (`AD` for `CADR`) and the variable. Such an
    /// expression may be written more than once.
    path: Option<(String, Sexp)>,
    /// The splits that evaluating this expression is sure to perform, each identified by its head.
    checks: Vec<ValueId>,
    /// Whether the expression contains a call or a test, and so must keep its place in the order of evaluation.
    is_ordered: bool,
}

/// A block whose expression is being put together.
#[derive(Default)]
struct Block {
    /// Each name and its expression, in order. The name `NIL` marks a failure, which replaces the rest of the block.
    bindings: Vec<(Sexp, Sexp)>,
    /// The expression that each bound value had before it got its name. It is restored when the block ends.
    unbound: Vec<(ValueId, Expression)>,
    /// The ordered values that wait for their one use, in the order in which they are computed.
    waiting: Vec<ValueId>,
    /// The splits that may fail and have not been evaluated, each identified by its head.
    unchecked: Vec<ValueId>,
}

/// A test whose arms are being written.
struct Conditional {
    test: Expression,
    is_negated: bool,
    /// Whether the expression `test` returns one of the dialect's two truth values.
    is_a_predicate: bool,
    unchecked: Vec<ValueId>,
    /// The expression of each finished arm, and its value if the arm is only a constant.
    arms: Vec<(Sexp, Option<Ref>)>,
}

struct Writer<'a> {
    style: &'a Style,
    heap: &'a Heap,
    callees: &'a IndexVec<FunctionId, Sexp>,
    names: Names<'a>,
    uses: IndexVec<ValueId, Uses>,
    values: IndexVec<ValueId, Expression>,
    block: Block,
    /// The tests whose arms are being written, innermost last, each with the block that contains it.
    open: Vec<(Conditional, Block)>,
}

pub(super) fn write(
    function: &Function,
    parameters: &[Sexp],
    names: Names,
    callees: &IndexVec<FunctionId, Sexp>,
    style: &Style,
    heap: &Heap,
    memory: &mut Budget,
) -> Result<Sexp> {
    let (events, uses) = events_of(function);
    memory.reserve_nodes(NODES_AN_EVENT * events.len() + uses.iter().map(|it| it.count as usize).sum::<usize>())?;
    let mut values = index_vec![Expression::default(); uses.len()];
    for (value, name) in values.iter_mut().zip(parameters) {
        *value = variable(name);
    }
    let mut writer = Writer { style, heap, callees, names, uses, values, block: Block::default(), open: Vec::new() };
    let mut body = Sexp::NIL;
    for event in events {
        match event {
            Event::Perform(operation, operands, first) => writer.perform(operation, &operands, first),
            Event::Test { test, expects_atoms, gives_the_result } => writer.test(test, expects_atoms, gives_the_result),
            Event::End(result) => body = writer.end(result),
            Event::Join(value) => writer.join(value),
        }
    }
    Ok(body)
}

fn variable(name: &Sexp) -> Expression {
    Expression { text: name.clone(), path: Some((String::new(), name.clone())), ..Expression::default() }
}

fn quote(datum: Sexp) -> Sexp {
    form("QUOTE", [datum])
}

impl Writer<'_> {
    fn constant(&self, constant: Ref) -> Sexp {
        match self.heap.constant(constant) {
            Some(datum) if datum.is_nil() || self.style.has_library && datum.as_symbol() == Some("T") => datum,
            datum => quote(datum.unwrap_or_else(|| Sexp::symbol("%UNBOUND"))),
        }
    }

    fn is_used_once_here(&self, value: ValueId) -> bool {
        self.uses[value].count == 1 && self.uses[value].are_local
    }

    /// Binds `value` to a name, after binding the waiting values, which are computed before it.
    fn bind(&mut self, value: ValueId) {
        self.block.waiting.push(value);
        self.bind_the_waiting();
    }

    fn bind_the_waiting(&mut self) {
        for value in std::mem::take(&mut self.block.waiting) {
            let name = self.names.numbered("V");
            let bound = std::mem::replace(&mut self.values[value], variable(&name));
            self.block.unchecked.retain(|split| !bound.checks.contains(split));
            self.block.bindings.push((name, bound.text.clone()));
            self.block.unbound.push((value, bound));
        }
    }

    /// Whether evaluating `operands` from left to right evaluates the last of the waiting values in their original
    /// order, and none of them after a split that it preceded.
    fn keeps_the_order(&self, operands: &[Source]) -> bool {
        let (mut ordered, mut latest_check) = (Vec::new(), None);
        for &operand in operands {
            let Source::Value(value) = operand else { continue };
            if self.values[value].is_ordered && latest_check > Some(value) {
                return false;
            }
            if self.values[value].is_ordered {
                ordered.push(value);
            }
            latest_check = latest_check.max(self.values[value].checks.iter().copied().max());
        }
        self.block.waiting.ends_with(&ordered)
    }

    /// Binds the unchecked splits, except those that `operands` will evaluate.
    fn check_splits(&mut self, operands: &[Source]) {
        for head in self.block.unchecked.clone() {
            let evaluates =
                |operand: &Source| matches!(*operand, Source::Value(it) if self.values[it].checks.contains(&head));
            if self.block.unchecked.contains(&head) && !operands.iter().any(evaluates) {
                self.bind(if self.uses[head].count > 0 { head } else { head + 1 });
            }
        }
    }

    /// Returns the expression `(operator operands...)`, or the first operand alone if there is no operator.
    fn apply(&mut self, operator: Option<Sexp>, operands: &[Source]) -> Expression {
        if !self.keeps_the_order(operands) {
            self.bind_the_waiting();
        }
        let (mut whole, mut items) = (Expression::default(), Vec::new());
        for &operand in operands {
            let part = match operand {
                Source::Constant(constant) => Expression { text: self.constant(constant), ..Expression::default() },
                Source::Value(value) => self.values[value].clone(),
            };
            if part.is_ordered {
                self.block.waiting.pop();
                whole.is_ordered = true;
            }
            whole.checks.push_all(part.checks.into_iter().filter(|split| self.block.unchecked.contains(split)));
            items.push(part.text);
        }
        sort_by(&mut whole.checks, Ord::cmp);
        whole.checks.dedup();
        whole.text = operator.map_or_else(|| items[0].clone(), |it| Sexp::cons(it, items.iter().cloned().collect()));
        whole
    }

    /// Like `apply`, for an expression that must be evaluated at this point. The splits in it then count as checked.
    fn evaluate(&mut self, operator: Option<Sexp>, operands: &[Source]) -> Expression {
        let expression = self.apply(operator, operands);
        self.block.unchecked.retain(|split| !expression.checks.contains(split));
        Expression { is_ordered: true, checks: Vec::new(), ..expression }
    }

    /// Records the expression of `value`, and binds it unless it can wait to be written at its only use.
    fn define(&mut self, value: ValueId, expression: Expression) {
        let may_wait = if expression.is_ordered { self.is_used_once_here(value) } else { self.uses[value].count == 1 };
        if may_wait && expression.is_ordered {
            self.block.waiting.push(value);
        }
        self.values[value] = expression;
        if !may_wait {
            self.bind(value);
        }
    }

    fn perform(&mut self, operation: &Operation, operands: &[Source], value: ValueId) {
        let operator = match *operation {
            Operation::Split { list: Operand::Constant(atom), of_nil, .. }
                if atom.is_symbol() || atom == Ref::NIL && of_nil == OfNil::Fails =>
            {
                return self.fail(self.constant(atom));
            }
            Operation::Split { form, .. } => return self.split(operands[0], value, form != Ref::NIL),
            Operation::Cons(..) => {
                let pair = self.apply(Some(Sexp::symbol("CONS")), operands);
                return self.define(value, pair);
            }
            Operation::Fail { reason, .. } => return self.fail(quote(Sexp::symbol((self.style.failure)(reason)))),
            Operation::Call(callee, ..) => self.callees[callee].clone(),
            Operation::Primitive { name, .. } => self.heap.constant(name).unwrap_or_default(),
            Operation::ExpectAtoms { .. } | Operation::ExpectList { .. } | Operation::If { .. } => Sexp::symbol("EQ"),
        };
        self.check_splits(operands);
        let call = self.evaluate(Some(operator), operands);
        self.define(value, call);
    }

    /// Writes a failure as the `CAR` of `atom`. Nothing runs after a failure, so it replaces the rest of the block.
    fn fail(&mut self, atom: Sexp) {
        self.bind_the_waiting();
        self.block.unchecked.clear();
        self.block.bindings.push((Sexp::NIL, form("CAR", [atom])));
    }

    fn split(&mut self, pair: Source, head: ValueId, may_fail: bool) {
        let halves = [(head, "A"), (head + 1, "D")];
        if self.block.unchecked.len() >= MOST_UNCHECKED {
            self.check_splits(&[]);
        }
        let (checks, (letters, base)) = match pair {
            Source::Constant(constant) => (Vec::new(), (String::new(), self.constant(constant))),
            Source::Value(value) => {
                let is_only_use = |half: ValueId| {
                    self.is_used_once_here(half) && self.uses[head].count + self.uses[head + 1].count == 1
                };
                if let Some((half, letter)) =
                    halves.into_iter().find(|&(half, _)| self.values[value].is_ordered && is_only_use(half))
                {
                    let taken = self.evaluate(Some(Sexp::symbol(&format!("C{letter}R"))), &[pair]);
                    return self.define(half, taken);
                }
                match &self.values[value].path {
                    Some((letters, _)) if letters.len() < LONGEST_ACCESSOR => {}
                    _ if self.values[value].is_ordered => self.bind_the_waiting(),
                    _ => self.bind(value),
                }
                (self.values[value].checks.clone(), self.values[value].path.clone().expect("it has been bound"))
            }
        };
        if may_fail {
            self.block.unchecked.push(head);
        }
        for (half, letter) in halves {
            let (letters, checks) = (format!("{letter}{letters}"), checks.iter().copied().chain([head]).collect_vec());
            let text = match self.style.has_library {
                true => form(&format!("C{letters}R"), [base.clone()]),
                false => {
                    letters.chars().rev().fold(base.clone(), |inner, letter| form(&format!("C{letter}R"), [inner]))
                }
            };
            self.values[half] = Expression { text, path: Some((letters, base.clone())), checks, is_ordered: false };
        }
    }

    fn test(&mut self, test: Test<Source>, expects_atoms: bool, gives_the_result: bool) {
        let is_no_symbol = |it| matches!(it, Source::Constant(constant) if self.heap.constant(constant).is_none());
        let (operator, operands) = match test {
            Test::IsAtom(value) => (Some("ATOM"), vec![value]),
            Test::IsNilOr(value, _) => (None, vec![value]),
            Test::Same(_, value, Source::Constant(Ref::NIL)) if self.style.has_library && !expects_atoms => {
                (Some("NULL"), vec![value])
            }
            Test::Same(_, Source::Constant(Ref::NIL), value) if self.style.has_library && !expects_atoms => {
                (Some("NULL"), vec![value])
            }
            Test::Same(sameness, a, b) if sameness == Sameness::Structure || is_no_symbol(b) => {
                (Some("EQUAL"), vec![a, b])
            }
            Test::Same(_, a, b) => (Some("EQ"), vec![a, b]),
        };
        if !gives_the_result {
            self.check_splits(&operands);
        }
        let test = self.evaluate(operator.map(Sexp::symbol), &operands);
        let unchecked = std::mem::take(&mut self.block.unchecked);
        let outer = std::mem::replace(&mut self.block, Block { unchecked: unchecked.clone(), ..Block::default() });
        let (is_negated, is_a_predicate) = (operator.is_none(), operator.is_some());
        self.open.push((Conditional { test, is_negated, is_a_predicate, unchecked, arms: Vec::new() }, outer));
    }

    /// Ends the current block with `result`, and returns the block's expression.
    fn end(&mut self, result: Source) -> Sexp {
        self.check_splits(&[result]);
        let last = self.evaluate(None, &[result]).text;
        let constant = match result {
            Source::Constant(constant) if self.block.bindings.is_empty() => Some(constant),
            _ => None,
        };
        let around = |body, (name, value): (Sexp, Sexp)| match name.is_nil() {
            true => value,
            false => Sexp::list([form("LAMBDA", [Sexp::list([name]), body]), value]),
        };
        let Block { bindings, unbound, .. } = std::mem::take(&mut self.block);
        for (value, expression) in unbound.into_iter().rev() {
            self.values[value] = expression;
        }
        let text = bindings.into_iter().rfold(last, around);
        if let Some((conditional, _)) = self.open.last_mut() {
            conditional.arms.push((text.clone(), constant));
            self.block.unchecked.clone_from(&conditional.unchecked);
        }
        text
    }

    /// Ends the innermost test, and defines `value` as a `COND`, or as the bare test if the arms are just true and
    /// false.
    fn join(&mut self, value: ValueId) {
        let (Conditional { test, is_negated, is_a_predicate, mut arms, .. }, outer) =
            self.open.pop().expect("a test is open");
        self.block = outer;
        if is_negated {
            arms.reverse();
        }
        let [(then, if_true), (otherwise, if_false)]: [(Sexp, Option<Ref>); 2] =
            arms.try_into().expect("a test has two arms");
        let others = match otherwise.as_pair() {
            Some((keyword, clauses)) if keyword.as_symbol() == Some("COND") => clauses,
            _ if self.style.has_library => Sexp::list([Sexp::list([Sexp::symbol("T"), otherwise])]),
            _ => Sexp::list([Sexp::list([quote(Sexp::symbol("T")), otherwise])]),
        };
        let text = match self.style.truth_values.map(|it| it.map_both(Some)) {
            Some(truth_values) if is_a_predicate && truth_values == [if_true, if_false] => test.text,
            _ => Sexp::cons(Sexp::symbol("COND"), Sexp::cons(Sexp::list([test.text, then]), others)),
        };
        self.define(value, Expression { text, is_ordered: true, ..Expression::default() });
    }
}

//! The body of one function as an expression.
//!
//! A value that is used once is written where it is used, if that keeps the order of the calls. Any other is bound by a
//! `LAMBDA`. A half of a pair is written as `(CAR X)` wherever it is used. Taking it may fail, so a split that nothing has
//! evaluated by the next call is bound too.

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

/// `CADDDR` and its kind take so many steps at most.
const LONGEST_ACCESSOR: usize = 4;
/// The arms of a test take over so many splits that have not been evaluated. More are bound before the test.
const MOST_UNCHECKED: usize = 8;
/// The nodes of an `Sexp` that one operation comes to at most, besides one for each operand.
const NODES_AN_EVENT: usize = 12;

#[derive(Clone, Default)]
struct Expression {
    text: Sexp,
    /// For a variable or a part of one: the letters of its accessor, and the variable. Such a thing may be written twice.
    path: Option<(String, Sexp)>,
    /// The splits that evaluating it is sure to do, among those that may fail.
    checks: Vec<ValueId>,
    /// Whether it has a call or a test in it, and so must keep its place in the order.
    is_ordered: bool,
}

/// A block whose expression is being put together.
#[derive(Default)]
struct Block {
    bindings: Vec<(Sexp, Sexp)>,
    /// What the bound values were before. Their names end with this block.
    unbound: Vec<(ValueId, Expression)>,
    /// The ordered values that wait for their one use, in the order in which they are computed.
    waiting: Vec<ValueId>,
    /// The splits that may fail and have not been evaluated, each known by its head.
    unchecked: Vec<ValueId>,
}

/// A test whose arms are being written.
struct Conditional {
    test: Expression,
    is_negated: bool,
    /// Whether the test's value is one of the two truth values.
    is_a_predicate: bool,
    unchecked: Vec<ValueId>,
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
    /// Each with the block that it is in.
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

    /// Binds `value` now, after all that waits.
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

    /// Whether the operands, from left to right, evaluate the last of the waiting values in their order.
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

    /// Binds the splits that may fail, but for those that `operands` will evaluate.
    fn check_splits(&mut self, operands: &[Source]) {
        for head in self.block.unchecked.clone() {
            let evaluates =
                |operand: &Source| matches!(*operand, Source::Value(it) if self.values[it].checks.contains(&head));
            if self.block.unchecked.contains(&head) && !operands.iter().any(evaluates) {
                self.bind(if self.uses[head].count > 0 { head } else { head + 1 });
            }
        }
    }

    /// The operands after `operator`, or the first alone if there is none.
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

    /// The same, for an expression that is evaluated here and now.
    fn evaluate(&mut self, operator: Option<Sexp>, operands: &[Source]) -> Expression {
        let expression = self.apply(operator, operands);
        self.block.unchecked.retain(|split| !expression.checks.contains(split));
        Expression { is_ordered: true, checks: Vec::new(), ..expression }
    }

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

    /// Nothing follows a failure, so the `CAR` of `atom` stands for the rest of the block.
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

    /// The expression of the block that ends with `result`.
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

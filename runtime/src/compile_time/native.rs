//! A first-order program as the text of Rust functions, in the terms of [`Run`](crate::engines::lists::native::Run).
//!
//! The text has only numbers and names of our own in it. A program's symbols are in its heap, which is written apart.

use std::fmt::{self, Display, Write};

use rustc_hash::FxHashMap;

use crate::engines::lists::form::{OfNil, Operand, Operation, Program, Sameness, Test, Variable};
use crate::engines::lists::heap::Ref;
use crate::engines::lists::native::SEGMENTS_A_PART;
use crate::engines::lists::native::segments::{End, NodeId, Segments, Start, Step};

/// A larger program would hold up a build for many seconds.
const MAX_OPERATIONS: u64 = 10_000;
/// A part is ended once it has so many steps.
const STEPS_A_PART: usize = 200;

pub(super) struct Parts {
    /// The functions `part0`, `part1` and so on.
    pub text: String,
    pub count: usize,
    pub entry: u32,
}

/// `None` if the program is too large, or has too many variables at once.
pub(super) fn parts(program: &Program) -> Option<Parts> {
    let segments = Segments::of(Some(program).filter(|program| program.size() <= MAX_OPERATIONS)?)?;
    let (mut parts, mut labels, mut size) = (vec![Vec::new()], FxHashMap::default(), 0);
    for (id, _) in segments.nodes.iter_enumerated().filter(|(id, node)| node.segment == *id) {
        if size >= STEPS_A_PART {
            parts.push(Vec::new());
            size = 0;
        }
        let number = parts.len() - 1;
        labels.insert(id, number as u32 * SEGMENTS_A_PART + parts[number].len() as u32);
        parts[number].push(id);
        size += segments.sizes[id];
    }
    let mut writer = Writer { segments: &segments, labels, current: NodeId::new(0), text: String::new() };
    for (number, part) in parts.iter().enumerate() {
        writer.part(number, part).expect("a string takes anything");
    }
    Some(Parts { entry: writer.labels[&segments.functions[program.entry]], text: writer.text, count: parts.len() })
}

struct Writer<'a> {
    segments: &'a Segments<'a>,
    labels: FxHashMap<NodeId, u32>,
    /// The segment that is being written.
    current: NodeId,
    text: String,
}

/// An operand as a Rust expression.
#[derive(Clone, Copy)]
struct Rust(Operand);

impl Display for Rust {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.0 {
            Operand::Variable(variable) => write!(f, "v{}", variable.raw()),
            Operand::Constant(constant) => write!(f, "constant({})", constant.to_bits()),
        }
    }
}

fn variable(variable: Variable) -> Rust {
    Rust(Operand::Variable(variable))
}

fn constant(constant: Ref) -> Rust {
    Rust(Operand::Constant(constant))
}

/// Each item with a comma after it.
fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string() + ", ").collect()
}

fn condition(test: Test) -> String {
    let is_a_symbol = |Rust(operand)| matches!(operand, Operand::Constant(atom) if atom.is_symbol());
    match test.map(Rust) {
        Test::Same(Sameness::Identity, a, b) => format!("{a}.is({b})"),
        Test::Same(_, a, b) if is_a_symbol(a) || is_a_symbol(b) => format!("{a}.is({b})"),
        Test::Same(Sameness::Symbol, a, b) => format!("{a}.is({b}) && {a}.is_symbol()"),
        Test::Same(Sameness::Atom, a, b) => format!("{a}.is({b}) && {b}.is_atom()"),
        Test::Same(Sameness::Structure, a, b) => format!("run.are_equal({a}, {b})"),
        Test::IsAtom(value) => format!("{value}.is_atom()"),
        Test::IsNilOr(value, atom) => format!("{value}.is({}) || {value}.is({})", constant(Ref::NIL), constant(atom)),
    }
}

impl Writer<'_> {
    /// The variables that a segment is given in the registers.
    fn registers(&self, segment: NodeId) -> Vec<Variable> {
        let node = &self.segments.nodes[segment];
        match node.start {
            Start::Function(parameters) => (0..parameters).map(Variable::new).collect(),
            Start::Jump(value) => value.into_iter().chain(node.needs.iter().copied()).collect(),
            Start::Return(value) => vec![value],
            Start::Branch => unreachable!("no segment starts with a branch"),
        }
    }

    fn part(&mut self, number: usize, segments: &[NodeId]) -> fmt::Result {
        let count = segments.iter().map(|&segment| self.registers(segment).len()).fold(1, usize::max);
        writeln!(self.text, "fn part{number}(run: &mut Run<'_>) -> Exit {{")?;
        writeln!(self.text, "let (mut at, [{}]) = run.enter();", list((0..count).map(|n| format!("mut r{n}"))))?;
        writeln!(self.text, "'next: loop {{ match at {{")?;
        segments.iter().try_for_each(|&segment| self.segment(segment))?;
        writeln!(self.text, "_ => return run.leave(at, &[r0]), }} }} }}")
    }

    /// It is a loop, so that a function can call itself without the `match`.
    fn segment(&mut self, id: NodeId) -> fmt::Result {
        let (node, label, variables) = (&self.segments.nodes[id], self.labels[&id], self.registers(id));
        let registers = list((0..variables.len()).map(|n| format!("r{n}")));
        let (pairs, check) = match node.start {
            Start::Function(_) | Start::Jump(None) => (self.pairs(id), "may_step"),
            _ => (self.pairs(id), "has_room"),
        };
        self.current = id;
        writeln!(self.text, "{label} => loop {{")?;
        writeln!(self.text, "if !run.{check}({pairs}) {{ return run.pause({label}, {pairs}, &[{registers}]); }}")?;
        writeln!(self.text, "let ({}) = ({registers});", list(variables.into_iter().map(variable)))?;
        if matches!(node.start, Start::Return(_)) && !node.needs.is_empty() {
            writeln!(self.text, "let [{}] = run.pop();", list(node.needs.iter().copied().map(variable)))?;
        }
        self.node(id)?;
        writeln!(self.text, "}},")
    }

    /// The most that a path makes, from this node to the end of its segment.
    fn pairs(&self, id: NodeId) -> usize {
        let node = &self.segments.nodes[id];
        let later = if let End::Branch(_, a, b) = node.end { self.pairs(a).max(self.pairs(b)) } else { 0 };
        node.steps.iter().filter(|step| !matches!(step, Step::Perform(..))).count() + later
    }

    /// This recurses, but a segment is only so deep.
    fn node(&mut self, id: NodeId) -> fmt::Result {
        let Segments { nodes, functions, .. } = self.segments;
        nodes[id].steps.iter().try_for_each(|&step| self.step(step))?;
        let saved = |then: NodeId| list(nodes[then].needs.iter().copied().map(variable));
        match nodes[id].end {
            End::Branch(test, then, otherwise) => {
                writeln!(self.text, "if {} {{", condition(test))?;
                self.node(then)?;
                writeln!(self.text, "}}")?;
                self.node(otherwise)
            }
            End::Jump(to, value) => {
                let needs = nodes[to].needs.iter().copied().map(Operand::Variable);
                self.jump(to, &value.into_iter().chain(needs).collect::<Vec<_>>())
            }
            End::Call(function, arguments, then) => {
                if let Some(then) = then {
                    writeln!(self.text, "run.push([{}label({})]);", saved(then), self.labels[&then])?;
                }
                self.jump(functions[function], arguments)
            }
            End::Primitive { name, arguments, form, then } => {
                let (name, form, arguments) =
                    (constant(name), constant(form), list(arguments.iter().copied().map(Rust)));
                writeln!(self.text, "run.push([{}]);", saved(then))?;
                writeln!(self.text, "return run.primitive({name}, {form}, {}, &[{arguments}]);", self.labels[&then])
            }
            End::Return(value) => self.give(Rust(value)),
            End::Close(tail, form) => {
                form.map_or(Ok(()), |form| self.expect_list(variable(tail), form))?;
                self.give(format_args!("run.close({})", variable(tail)))
            }
            End::Failed => Ok(()),
        }
    }

    fn give(&mut self, result: impl Display) -> fmt::Result {
        writeln!(self.text, "r0 = {result}; at = run.pop_label(); continue 'next;")
    }

    fn jump(&mut self, to: NodeId, values: &[Operand]) -> fmt::Result {
        let (label, values) = (self.labels[&to], values.iter().copied().map(Rust));
        if label / SEGMENTS_A_PART != self.labels[&self.current] / SEGMENTS_A_PART {
            return writeln!(self.text, "return run.leave({label}, &[{}]);", list(values));
        }
        values.enumerate().try_for_each(|(n, value)| write!(self.text, "r{n} = {value}; "))?;
        match to == self.current {
            true => writeln!(self.text, "continue;"),
            false => writeln!(self.text, "at = {label}; continue 'next;"),
        }
    }

    fn step(&mut self, step: Step) -> fmt::Result {
        match step {
            Step::Cons([head, tail], pair) => {
                writeln!(self.text, "let {} = run.cons({}, {});", variable(pair), Rust(head), Rust(tail))
            }
            Step::Extend(head, close) => writeln!(self.text, "run.extend({}, {});", Rust(head), self.labels[&close]),
            Step::Perform(&Operation::Split { list, of_nil, form }, head) => {
                let (halves, list, form) = (self::list([head, head + 1].map(variable)), Rust(list), constant(form));
                let split = if of_nil == OfNil::Fails { "split" } else { "split_list" };
                write!(self.text, "let Some([{halves}]) = run.{split}({list}) ")?;
                writeln!(self.text, "else {{ return Exit::not_a_pair({list}, {form}) }};")
            }
            Step::Perform(&Operation::ExpectList { value, form }, _) => self.expect_list(Rust(value), form),
            Step::Perform(&Operation::ExpectAtoms { values, form }, _) => {
                let ([a, b], form) = (values.map(Rust), constant(form));
                writeln!(
                    self.text,
                    "if !{a}.is_atom() || !{b}.is_atom() {{ return Exit::not_atoms({a}, {b}, {form}); }}"
                )
            }
            Step::Perform(&Operation::Fail { reason, culprit, form }, _) => {
                writeln!(self.text, "return Exit::failed({}, {}, {});", reason.raw(), Rust(culprit), constant(form))
            }
            Step::Perform(..) => unreachable!("the others end their nodes"),
        }
    }

    fn expect_list(&mut self, value: Rust, form: Ref) -> fmt::Result {
        writeln!(self.text, "if {value}.is_symbol() {{ return Exit::not_a_list({value}, {}); }}", constant(form))
    }
}

//! Writing a first-order program as the text of Rust functions, which call the methods of
//! [`Run`](crate::engines::lists::native::Run). This is the last stage of native code: `engines::lists::native` has cut
//! the program into segments, and has placed those in *parts*, each of which becomes one function.
//!
//! ```text
//! f(v0):  v1, v2 = split v0;  v2
//!
//! let (mut at, [mut r0]) = run.enter();
//! 'next: loop { match at {
//!     0 => { if !run.step() { return Exit::out_of_fuel(); }
//!            let (v0,) = (r0,);
//!            let Some([v1, v2]) = run.split(v0) else { return Exit::not_a_pair(v0, constant(…)) };
//!            r0 = v2; at = run.pop_label(); continue 'next; }
//!     _ => return run.leave(at, &[r0]),
//! } }
//! ```
//!
//! The text has only numbers and names of our own in it. A program's symbols are in its heap, which is written
//! separately, and the macro writes the trait `Host`, with a function for each [`CallShape`].

use std::fmt::{self, Display, Write};

use crate::engines::lists::form::{OfNil, Operand, Operation, Sameness, Test, Variable};
use crate::engines::lists::heap::Ref;
use crate::engines::lists::native::MAX_VALUES;
use crate::engines::lists::native::layout::{Layout, Placement, Rank};
use crate::engines::lists::native::segments::{End, MethodCall, NodeId, Segments, Start, Step, Usage};
use crate::languages::interface::Translation;
use crate::vectors::{CollectVec, MapBoth, sort_by_key};

/// The largest program that is written as Rust. One of this size takes rustc two minutes and over 2 GB for a release
/// build. A larger one runs as instructions instead.
const MAX_OPERATIONS: u64 = 150_000;
/// The code that spends a step of fuel. Every cycle of a run goes back to the top of a loop, or enters an arm other
/// than by returning, so those two cost a step. A segment that may pause pays for both in its own check as it starts.
const STEP: &str = "if !run.step() { return Exit::out_of_fuel(); }";

/// A program as Rust.
pub struct NativeCode {
    /// The Rust function `resume`, and the parts that it calls.
    pub text: String,
    /// The label at which the program starts.
    pub entry: u32,
    /// The fixed pairs of the program's heap, encoded as a `Snapshot` has them.
    pub pairs: Vec<u8>,
    /// The names of the atoms in the program's heap.
    pub names: Vec<String>,
    /// The kinds of method call in the text, which calls `shapes[0]` as `Host::__call0`, and so on.
    pub shapes: Vec<CallShape>,
}

/// What several calls of a host's method have in common. The macro writes one function for all the calls of a shape,
/// which rustc optimises once and then inlines.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct CallShape {
    /// The method's name in Rust.
    pub method: String,
    /// For each argument, its value if it is a constant integer. The other arguments are passed to the shape's
    /// function.
    pub arguments: Vec<Option<IntegerLiteral>>,
    /// What is done with the result.
    pub usage: Usage,
}

/// A constant that spells an integer.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct IntegerLiteral {
    /// The value to pass for a parameter of an integer type.
    pub integer: i128,
    /// The bits of the constant's atom, for a parameter of any other type.
    pub atom: u32,
}

/// Writes `translation` as Rust. The error says why the program cannot be native.
pub(super) fn native_code(translation: &Translation) -> Result<NativeCode, String> {
    let (program, size) = (&translation.program, translation.program.size());
    if size > MAX_OPERATIONS {
        return Err(format!("it has {size} operations, and native code ends at {MAX_OPERATIONS}"));
    }
    let methods: Vec<Ref> = translation.methods.iter().map(|&(atom, _)| atom).collect_vec();
    let segments = Segments::of(program, &methods)
        .ok_or_else(|| format!("it needs {MAX_VALUES} or more values at once, as parameters or across a call"))?;
    let layout = Layout::of(&segments, segments.functions[program.entry]);
    let (current, shapes, text) = (Rank::new(0), Default::default(), String::new());
    let mut writer = Writer { translation, segments: &segments, layout: &layout, current, shapes, text };
    writer.program().expect("a string takes anything");

    let (pairs, names) = translation.constants.to_snapshot(|constant| writer.in_the_snapshot(constant));
    let mut shapes = std::mem::take(&mut writer.shapes).into_iter().collect_vec();
    sort_by_key(&mut shapes, |&(_, number)| number);
    let (entry, shapes) =
        (writer.label(segments.functions[program.entry]), shapes.into_iter().map(|it| it.0).collect_vec());
    Ok(NativeCode { text: writer.text, entry, pairs, names, shapes })
}

struct Writer<'a> {
    translation: &'a Translation,
    segments: &'a Segments<'a>,
    layout: &'a Layout,
    /// The segment that is being written.
    current: Rank,
    /// The shapes of the method calls so far, each with the number in its function's name.
    shapes: rustc_hash::FxHashMap<CallShape, usize>,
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

/// Writes a constant as it is. One that may spell an integer must go through `Writer::operand` instead.
fn constant(constant: Ref) -> Rust {
    Rust(Operand::Constant(constant))
}

/// Joins `items` with a comma after each, so that a single item in parentheses is a tuple too.
fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    let mut text = String::new();
    for item in items {
        text += &format!("{item}, ");
    }
    text
}

/// Writes `test` as a Rust expression. `is_atom` is called by its path, since rust-analyzer can fail to find it as a
/// method in this code.
fn condition(test: Test<Rust>) -> String {
    let is_a_symbol = |Rust(operand)| matches!(operand, Operand::Constant(atom) if atom.is_symbol());
    match test {
        Test::Same(Sameness::Identity, a, b) => format!("{a}.is({b})"),
        Test::Same(_, a, b) if is_a_symbol(a) || is_a_symbol(b) => format!("{a}.is({b})"),
        Test::Same(Sameness::Symbol, a, b) => format!("{a}.is({b}) && {a}.is_symbol()"),
        Test::Same(Sameness::Atom, a, b) => format!("{a}.is({b}) && Ref::is_atom({b})"),
        Test::Same(Sameness::Structure, a, b) => format!("run.are_equal({a}, {b})"),
        Test::IsAtom(value) => format!("Ref::is_atom({value})"),
        Test::IsNilOr(value, atom) => format!("{value}.is({}) || {value}.is({})", constant(Ref::NIL), constant(atom)),
    }
}

impl Writer<'_> {
    /// Returns the reference that `constant` has at run time. It differs only in a program that calls methods, which
    /// keeps each small integer in its reference and not as a name.
    fn in_the_snapshot(&self, constant: Ref) -> Ref {
        let Translation { constants, methods, .. } = self.translation;
        constants.spelled_integer(constant).filter(|_| !methods.is_empty()).and_then(Ref::small).unwrap_or(constant)
    }

    fn operand(&self, operand: Operand) -> Rust {
        match operand {
            Operand::Constant(value) => constant(self.in_the_snapshot(value)),
            Operand::Variable(_) => Rust(operand),
        }
    }

    fn operands(&self, operands: &[Operand]) -> Vec<Rust> {
        operands.iter().map(|&operand| self.operand(operand)).collect_vec()
    }

    fn label(&self, arm: NodeId) -> u32 {
        self.layout.placements[self.layout.rank(arm)].label.expect("only an arm is named by its label")
    }

    fn is_returned_to(&self, segment: NodeId) -> bool {
        matches!(self.segments.nodes[segment].start, Start::Return(_))
    }

    /// The variables that a segment is given in the registers.
    fn registers(&self, segment: NodeId) -> Vec<Variable> {
        let node = &self.segments.nodes[segment];
        match node.start {
            Start::Function(parameters) => (0..parameters).map(Variable::new).collect_vec(),
            Start::Jump(value) => value.into_iter().chain(node.needs.iter().copied()).collect_vec(),
            Start::Return(value) => vec![value],
            Start::Branch => unreachable!("no segment starts with a branch"),
        }
    }

    fn program(&mut self) -> fmt::Result {
        let Layout { placements, parts, .. } = self.layout;
        let mut registers = vec![1; parts.len()];
        for Placement { segment, part, .. } in placements {
            registers[*part] = self.registers(*segment).len().max(registers[*part]);
        }
        writeln!(self.text, "pub(super) fn resume<H: Host>(run: &mut Run<'_>, host: &mut H) -> Exit {{")?;
        writeln!(self.text, "match run.part() {{")?;
        for part in 1..parts.len() {
            writeln!(self.text, "{part} => part{part}(run, host),")?;
        }
        writeln!(self.text, "_ => part0(run, host), }} }}")?;
        for (part, (arms, count)) in parts.iter().zip(registers).enumerate() {
            writeln!(self.text, "#[inline(never)] fn part{part}<H: Host>(run: &mut Run<'_>, host: &mut H) -> Exit {{")?;
            writeln!(self.text, "let (mut at, [{}]) = run.enter();", list((0..count).map(|n| format!("mut r{n}"))))?;
            writeln!(self.text, "'next: loop {{ match at {{")?;
            for &arm in arms {
                writeln!(self.text, "{} => {{", self.label(placements[arm].segment))?;
                self.tree(arm)?;
                writeln!(self.text, "}}")?;
            }
            writeln!(self.text, "_ => return run.leave(at, &[r0]), }} }} }}")?;
        }
        Ok(())
    }

    /// Writes a segment and those that it dominates. This recurses, but the size of a part bounds the depth.
    fn tree(&mut self, rank: Rank) -> fmt::Result {
        let placement = &self.layout.placements[rank];
        if placement.label.is_some() && !placement.may_pause && !self.is_returned_to(placement.segment) {
            writeln!(self.text, "{STEP}")?;
        }
        self.before(&placement.after, |this| {
            if placement.is_a_loop {
                writeln!(this.text, "'loop{}: loop {{", rank.raw())?;
            }
            this.before(&placement.inside, |this| this.segment(rank))?;
            writeln!(this.text, "{}", if placement.is_a_loop { "}" } else { "" })
        })
    }

    /// Calls `write`, and then writes `followers`. Each follower comes after a labelled block that encloses what
    /// precedes it, and is reached by a `break` out of that block.
    fn before(&mut self, followers: &[Rank], write: impl FnOnce(&mut Self) -> fmt::Result) -> fmt::Result {
        for rank in followers.iter().rev() {
            writeln!(self.text, "'before{}: {{", rank.raw())?;
        }
        write(self)?;
        followers.iter().try_for_each(|&rank| writeln!(self.text, "}}").and_then(|()| self.tree(rank)))
    }

    fn segment(&mut self, rank: Rank) -> fmt::Result {
        let Placement { segment, may_pause, .. } = self.layout.placements[rank];
        let (node, variables) = (&self.segments.nodes[segment], self.registers(segment));
        let registers = list((0..variables.len()).map(|n| format!("r{n}")));
        let is_returned_to = self.is_returned_to(segment);
        if may_pause {
            let (check, pairs) = (if is_returned_to { "has_room" } else { "may_step" }, self.pairs(segment));
            let label = self.label(segment);
            let pushes = self.pushed(segment) > if is_returned_to { node.needs.len() + 1 } else { 0 };
            writeln!(
                self.text,
                "if !run.{check}({pairs}, {pushes}) {{ return run.pause({label}, {pairs}, &[{registers}]); }}"
            )?;
        }
        if !variables.is_empty() {
            writeln!(self.text, "let ({}) = ({registers});", list(variables.into_iter().map(variable)))?;
        }
        if is_returned_to && !node.needs.is_empty() {
            writeln!(self.text, "let [{}] = run.pop();", list(node.needs.iter().copied().map(variable)))?;
        }
        self.current = rank;
        self.node(segment)
    }

    /// The most pairs that any path makes, from the node `id` to the end of its segment.
    fn pairs(&self, id: NodeId) -> usize {
        let node = &self.segments.nodes[id];
        let later = if let End::Branch(_, a, b) = node.end { self.pairs(a).max(self.pairs(b)) } else { 0 };
        node.steps.iter().map(Step::pairs).sum::<usize>() + later
    }

    /// The most values that any path pushes on the stack, from the node `id` to the end of its segment.
    fn pushed(&self, id: NodeId) -> usize {
        let Segments { nodes, .. } = self.segments;
        let of_lists = if nodes[id].steps.iter().any(|step| matches!(step, Step::Extend(..))) { 3 } else { 0 };
        of_lists
            + match nodes[id].end {
                End::Branch(_, a, b) => self.pushed(a).max(self.pushed(b)),
                End::Call(_, _, Some(then)) | End::Primitive { then, .. } => nodes[then].needs.len() + 1,
                _ => 0,
            }
    }

    /// Writes a node and its branches. This recurses, but the nesting of a segment is bounded.
    fn node(&mut self, id: NodeId) -> fmt::Result {
        let Segments { nodes, functions, .. } = self.segments;
        for &step in &nodes[id].steps {
            self.step(step)?;
        }
        let saved = |then: NodeId| list(nodes[then].needs.iter().copied().map(variable));
        match nodes[id].end {
            End::Branch(test, then, otherwise) => {
                writeln!(self.text, "if {} {{", condition(test.map(|operand| self.operand(operand))))?;
                self.node(then)?;
                writeln!(self.text, "}}")?;
                self.node(otherwise)
            }
            End::Jump(to, value) => {
                let needs = nodes[to].needs.iter().copied().map(Operand::Variable);
                self.jump(to, &value.into_iter().chain(needs).collect_vec())
            }
            End::Call(function, arguments, then) => {
                if let Some(then) = then {
                    writeln!(self.text, "run.push([{}label({})]);", saved(then), self.label(then))?;
                }
                self.jump(functions[function], arguments)
            }
            End::Primitive { name, arguments, form, then } => {
                let (name, form, arguments) = (constant(name), constant(form), list(self.operands(arguments)));
                writeln!(self.text, "run.push([{}]);", saved(then))?;
                writeln!(self.text, "return run.primitive({name}, {form}, {}, &[{arguments}]);", self.label(then))
            }
            End::Return(value) => self.give(self.operand(value)),
            End::Close(tail, form) => {
                form.map_or(Ok(()), |form| self.expect_list(variable(tail), form))?;
                self.give(format_args!("run.close({})", variable(tail)))
            }
            End::Failed => Ok(()),
        }
    }

    /// Writes the return of `result` to the segment whose label is on top of the stack.
    fn give(&mut self, result: impl Display) -> fmt::Result {
        writeln!(self.text, "r0 = {result}; at = run.pop_label(); continue 'next;")
    }

    fn jump(&mut self, to: NodeId, values: &[Operand]) -> fmt::Result {
        let (layout, values) = (self.layout, self.operands(values));
        let rank = layout.rank(to);
        if layout.placements[rank].part != layout.placements[self.current].part {
            return writeln!(self.text, "return run.leave({}, &[{}]);", self.label(to), list(values));
        }
        for (n, value) in values.iter().enumerate() {
            write!(self.text, "r{n} = {value}; ")?;
        }
        match layout.placements[rank].label {
            _ if layout.dominates(rank, self.current) => {
                let step = if layout.placements[rank].may_pause { "" } else { STEP };
                writeln!(self.text, "{step} continue 'loop{};", rank.raw())
            }
            Some(label) => writeln!(self.text, "at = {label}; continue 'next;"),
            None => writeln!(self.text, "break 'before{};", rank.raw()),
        }
    }

    fn step(&mut self, step: Step) -> fmt::Result {
        match step {
            Step::Cons(halves, pair) => {
                writeln!(self.text, "let {} = run.cons({});", variable(pair), list(self.operands(&halves)))
            }
            Step::Extend(head, close) => {
                writeln!(self.text, "run.extend({}, {});", self.operand(head), self.label(close))
            }
            Step::Method(call) => self.method_call(call),
            Step::Perform(&Operation::Split { list, of_nil, form }, head) => {
                let (halves, list) = (self::list([head, head + 1].map_both(variable)), self.operand(list));
                let split = if of_nil == OfNil::Fails { "split" } else { "split_list" };
                write!(self.text, "let Some([{halves}]) = run.{split}({list}) ")?;
                writeln!(self.text, "else {{ return Exit::not_a_pair({list}, {}) }};", constant(form))
            }
            Step::Perform(&Operation::ExpectList { value, form }, _) => self.expect_list(self.operand(value), form),
            Step::Perform(&Operation::ExpectAtoms { values, form }, _) => {
                let ([a, b], form) = (values.map_both(|value| self.operand(value)), constant(form));
                writeln!(
                    self.text,
                    "if !Ref::is_atom({a}) || !Ref::is_atom({b}) {{ return Exit::not_atoms({a}, {b}, {form}); }}"
                )
            }
            Step::Perform(&Operation::Fail { reason, culprit, form }, _) => {
                let (culprit, form) = (self.operand(culprit), constant(form));
                writeln!(self.text, "return Exit::failed({}, {culprit}, {form});", reason.raw())
            }
            Step::Perform(..) => unreachable!("the others end their nodes"),
        }
    }

    fn method_call(&mut self, MethodCall { name, arguments, form, result, usage }: MethodCall) -> fmt::Result {
        let Translation { constants, methods, .. } = self.translation;
        let literal = |&argument: &Operand| {
            let Operand::Constant(atom) = argument else { return None };
            let integer = constants.spelled_integer(atom)?;
            Some(IntegerLiteral { integer, atom: self.in_the_snapshot(atom).to_bits() })
        };
        let passed = list(arguments.iter().filter(|it| literal(it).is_none()).map(|&it| self.operand(it)));
        let (_, method) = methods.iter().find(|&&(atom, _)| atom == name).expect("it is a method");
        let shape = CallShape { method: method.clone(), arguments: arguments.iter().map(literal).collect_vec(), usage };
        let next_number = self.shapes.len();
        let number = *self.shapes.entry(shape).or_insert(next_number);
        write!(self.text, "let Some({}) = H::__call{number}(host, run, {passed}) ", variable(result))?;
        writeln!(self.text, "else {{ return Exit::in_method({}, {}) }};", constant(name), constant(form))
    }

    fn expect_list(&mut self, value: Rust, form: Ref) -> fmt::Result {
        writeln!(self.text, "if {value}.is_symbol() {{ return Exit::not_a_list({value}, {}); }}", constant(form))
    }
}

//! The Yolk machine: one loop over [`Instruction`]s, with its frames on a stack of its own.

use super::code::{Call, Code, INLINE, Instruction, LINK, Split, case};
use super::{CONS, Dialect, HEAD, IFEQ, QUOTE, SELF, TAIL};
use crate::error::{Error, Result};
use crate::excerpt::quoted;
use crate::meter::{Meter, cold_path};
use crate::sexp::heap::{Heap, Ref};
use crate::trace::Recorder;
use crate::unchecked::{Words, item};

/// A call writes all its inline arguments, however few the function has.
const HEADROOM: usize = INLINE;

/// Is told of calls and returns. The unit type hears nothing and costs nothing.
pub(super) trait Observer {
    fn call(&mut self, _heap: &Heap, _argument: Ref, _nested: bool) -> Result<()> {
        Ok(())
    }

    fn result(&mut self, _heap: &Heap, _value: Ref) -> Result<()> {
        Ok(())
    }
}

impl Observer for () {}

impl Observer for Recorder {
    fn call(&mut self, heap: &Heap, argument: Ref, nested: bool) -> Result<()> {
        self.depth += usize::from(nested);
        self.step(format_args!("self {}", self.show(heap.display(argument))))
    }

    fn result(&mut self, heap: &Heap, value: Ref) -> Result<()> {
        if self.depth > 0 {
            self.step(format_args!("= {}", self.show(heap.display(value))))?;
            self.depth -= 1;
        }
        Ok(())
    }
}

/// Where the machine is.
struct State {
    next: usize,
    frame: usize,
    /// The steps left in the current slice of fuel.
    fuel: i64,
}

/// Why the inner loop stopped.
enum Pause {
    Done,
    Fuel,
    /// The frame that has just begun may not fit on the stack.
    Stack,
    /// The heap is full, and this many slots of the stack are in use.
    Heap(usize),
}

pub(super) fn run(
    code: &Code,
    input: Ref,
    dialect: Dialect,
    heap: &mut Heap,
    meter: &mut Meter,
    observer: &mut impl Observer,
) -> Result<Ref> {
    let mut stack = vec![Ref::NIL; LINK as usize + code.frame_size + HEADROOM];
    let mut state = State { next: code.entry as usize, frame: LINK as usize, fuel: meter.draw()? - 1 };
    stack[state.frame] = input;
    observer.call(heap, input, false)?;
    let outcome = loop {
        match spin(code, dialect, &mut state, &mut stack, heap, observer) {
            Ok(Pause::Done) => break Ok(stack[0]),
            Ok(Pause::Fuel) => state.fuel = meter.renew(state.fuel)?,
            Ok(Pause::Heap(slots)) => {
                let stack_bytes = size_of_val(stack.as_slice());
                heap.collect(&mut stack[..slots], stack_bytes, meter)?;
            }
            Ok(Pause::Stack) => {}
            Err(error) => break Err(error),
        }
        let needed = state.frame + code.frame_size + HEADROOM;
        if needed > stack.len() {
            meter.afford((needed + needed / 8) * size_of::<Ref>() + heap.live_bytes())?;
            stack.resize(needed + needed / 8, Ref::NIL);
        }
    };
    meter.settle(state.fuel);
    outcome
}

#[inline(never)]
fn spin(
    code: &Code,
    dialect: Dialect,
    state: &mut State,
    stack: &mut [Ref],
    heap: &mut Heap,
    observer: &mut impl Observer,
) -> Result<Pause> {
    let (instructions, tables) = (code.instructions.as_slice(), code.tables.as_slice());
    let (last_frame, stack) = (stack.len() - code.frame_size - HEADROOM, Words::new(stack));
    let State { mut next, mut frame, mut fuel } = *state;

    let outcome = 'run: loop {
        let slots = stack.at(frame);
        macro_rules! slot {
            ($slot:expr) => {
                slots.read($slot as usize)
            };
        }
        macro_rules! put {
            ($into:expr, $($value:expr),*) => {
                for (n, value) in [$($value),*].into_iter().enumerate() {
                    slots.write($into as usize + n, value);
                }
            };
        }
        macro_rules! pause_if {
            ($condition:expr, $pause:expr) => {
                if $condition {
                    cold_path();
                    break 'run Ok($pause);
                }
            };
        }
        macro_rules! split {
            ($split:expr) => {{
                let Split { into, list, form } = $split;
                let Some([head, tail]) = heap.split(slot!(list)) else {
                    break Err(not_a_pair(heap, slot!(list), form));
                };
                put!(into, head, tail);
                head
            }};
        }
        macro_rules! jump_unless {
            ($condition:expr, $target:expr) => {
                if !$condition {
                    // Not that it is rare: this keeps it a branch, which the processor can run ahead of.
                    cold_path();
                    next = $target as usize;
                }
            };
        }
        macro_rules! call {
            ($into:expr, $call:expr) => {{
                let Call { target, arguments: [a, b, c, d], cost } = $call;
                observer.call(heap, slot!(a), true)?;
                put!($into, Ref::atom($into + LINK), Ref::atom(next as u32), slot!(a), slot!(b), slot!(c), slot!(d));
                (next, frame, fuel) = (target as usize, frame + ($into + LINK) as usize, fuel - i64::from(cost));
                pause_if!(fuel < 0, Pause::Fuel);
                pause_if!(frame > last_frame, Pause::Stack);
            }};
        }
        macro_rules! tail_call {
            ($call:expr) => {{
                let Call { target, arguments: [a, b, c, d], cost } = $call;
                observer.call(heap, slot!(a), false)?;
                put!(0, slot!(a), slot!(b), slot!(c), slot!(d));
                (next, fuel) = (target as usize, fuel - i64::from(cost));
                pause_if!(fuel < 0, Pause::Fuel);
            }};
        }
        macro_rules! leave {
            ($result:expr) => {{
                let (result, link) = (slot!($result), stack.at(frame - LINK as usize));
                observer.result(heap, result)?;
                (frame, next) = (frame - link.read(0).number(), link.read(1).number());
                link.write(0, result);
            }};
        }
        /// Most splits and conses come right before a call or a return, which then needs no dispatch of its own.
        macro_rules! go_on {
            () => {
                let following = item(instructions, next);
                if let Instruction::Call(into, call) = *following {
                    next += 1;
                    call!(into, call);
                } else if let Instruction::Return(result) = *following {
                    leave!(result);
                }
            };
        }

        next += 1;
        match *item(instructions, next - 1) {
            Instruction::Load { into, constant } => put!(into, constant),
            Instruction::Move { into, from } => put!(into, slot!(from)),
            Instruction::Split(split) => {
                split!(split);
                go_on!();
            }
            Instruction::SplitIfAtom { split, atom, otherwise } => jump_unless!(split!(split) == atom, otherwise),
            Instruction::SplitSwitch { split, table } => {
                next = item(tables, table as usize)[case(split!(split))] as usize
            }
            Instruction::ExpectList { value, form } => {
                if slot!(value).is_atom() && slot!(value) != Ref::NIL {
                    break Err(not_a_list(heap, slot!(value), form));
                }
            }
            Instruction::Cons { into, head, tail } => {
                put!(into, heap.cons(slot!(head), slot!(tail)));
                pause_if!(heap.is_full(), Pause::Heap(frame + into as usize + 1));
                go_on!();
            }
            Instruction::IfAtom { value, atom, otherwise } => jump_unless!(slot!(value) == atom, otherwise),
            Instruction::IfEq { a, b, otherwise } if dialect == Dialect::Spec => {
                jump_unless!(slot!(a) == slot!(b) && slot!(a).is_atom() && slot!(a) != Ref::NIL, otherwise);
            }
            Instruction::IfEq { a, b, otherwise } => {
                let (equal, work) = heap.equal(slot!(a), slot!(b));
                fuel -= work;
                jump_unless!(equal, otherwise);
            }
            Instruction::Jump(target) => next = target as usize,
            Instruction::Call(into, call) => call!(into, call),
            Instruction::TailCall(call) => tail_call!(call),
            Instruction::Return(result) => leave!(result),
            Instruction::Malformed { form } => break Err(malformed(heap, form)),
            Instruction::Halt => break Ok(Pause::Done),
        }
    };
    *state = State { next, frame, fuel };
    outcome
}

#[cold]
fn not_a_pair(heap: &Heap, value: Ref, form: Ref) -> Error {
    let operator = if heap.items(form).next() == Some(HEAD) { "head" } else { "tail" };
    let value =
        if value == Ref::NIL { "the empty list".into() } else { format!("the atom {}", quoted(heap.display(value))) };
    Error::eval(format!("`{operator}` of {value}, in {}", quoted(heap.display(form)))).blame(heap.origin(form))
}

#[cold]
fn not_a_list(heap: &Heap, value: Ref, form: Ref) -> Error {
    let message = format!("`cons` onto the atom {}, in {}", quoted(heap.display(value)), quoted(heap.display(form)));
    Error::eval(message).blame(heap.origin(form))
}

#[cold]
fn malformed(heap: &Heap, form: Ref) -> Error {
    let problem = match heap.items(form).next() {
        Some(QUOTE | HEAD | TAIL | SELF) => "lacks its operand",
        Some(CONS) => "needs two operands",
        Some(IFEQ) => "needs four operands",
        _ => "is not a form that can be evaluated",
    };
    Error::eval(format!("{} {problem}", quoted(heap.display(form)))).blame(heap.origin(form))
}

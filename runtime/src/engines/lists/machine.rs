//! The register machine: one loop over [`Instruction`]s, with its frames on a stack of its own.
//!
//! PERF: The loop is one function, with macros for its steps, so that its state stays in the processor's registers.
//! Where no frame has more than 256 slots, it sees its frame as an array of that length and a slot as a byte, so the
//! compiler can drop the bounds checks.

use std::cell::Cell;

use super::code::{Call, Code, INLINE, Instruction, LINK, Slot, Split, case};
use super::form::Sameness;
use super::heap::{Heap, Ref};
use crate::budget::{Budget, Fuel, cold_path};
use crate::error::Result;

const NARROW_FRAME: usize = 1 << u8::BITS;
/// What the loop sees beside a frame's slots: its link, and the link and the inline arguments that any call writes.
const HEADROOM: usize = 2 * LINK as usize + INLINE;

/// An operation that the program itself is at fault for. Its language has the words for it.
pub(crate) enum Failure {
    NotAPair { value: Ref, form: Ref },
    NotAList { value: Ref, form: Ref },
    Malformed { form: Ref },
}

/// Is told of calls and returns. The unit type hears nothing and costs nothing.
pub(crate) trait Observer {
    fn call(&mut self, _heap: &Heap, _argument: Ref, _is_nested: bool) -> Result<()> {
        Ok(())
    }

    fn result(&mut self, _heap: &Heap, _value: Ref) -> Result<()> {
        Ok(())
    }
}

impl Observer for () {}

#[derive(Clone, Copy)]
struct Registers {
    next: usize,
    /// Where the current frame starts, with its link.
    frame: usize,
    fuel: Fuel,
}

/// Why the inner loop stopped.
enum Pause {
    Done,
    Failed(Failure),
    Fuel,
    /// The frame that has just begun may not fit on the stack.
    Stack,
    /// The heap is full, and this many slots of the stack are in use.
    Heap(usize),
}

/// The outer error is a limit or the observer's, and the inner one the program's own.
pub(crate) fn run(
    code: &Code,
    input: Ref,
    heap: &mut Heap,
    budget: &Budget,
    observer: &mut impl Observer,
) -> Result<Result<Ref, Failure>> {
    let window = code.frame_size.max(NARROW_FRAME) + HEADROOM;
    let (mut stack, mut stack_memory) = (vec![Ref::NIL; window], budget.scope());
    let mut registers = Registers { next: code.entry as usize, frame: 0, fuel: Fuel::default() };
    stack[LINK as usize] = input;
    registers.fuel.spend(1);
    budget.refuel(&mut registers.fuel)?;
    observer.call(heap, input, false)?;
    let mut run_to_the_end = || loop {
        let pause = match code.frame_size <= NARROW_FRAME {
            true => inner_loop::<true>(code, &mut registers, &mut stack, heap, observer)?,
            false => inner_loop::<false>(code, &mut registers, &mut stack, heap, observer)?,
        };
        match pause {
            Pause::Done => return Ok(Ok(stack[0])),
            Pause::Failed(failure) => return Ok(Err(failure)),
            Pause::Fuel => budget.refuel(&mut registers.fuel)?,
            Pause::Heap(slots) => heap.collect(|roots| stack[..slots].iter_mut().for_each(|slot| roots.keep(slot)))?,
            Pause::Stack => {}
        }
        let needed = registers.frame + window;
        if needed > stack.len() {
            heap.make_way_for(&mut stack_memory, (needed + needed / 8) * size_of::<Ref>())?;
            stack.resize(needed + needed / 8, Ref::NIL);
        }
    };
    let outcome = run_to_the_end();
    budget.settle(&mut registers.fuel).and(outcome)
}

#[inline(never)]
fn inner_loop<const IS_NARROW: bool>(
    code: &Code,
    registers: &mut Registers,
    stack: &mut [Ref],
    heap: &mut Heap,
    observer: &mut impl Observer,
) -> Result<Pause> {
    let (instructions, tables) = (code.instructions.as_slice(), code.tables.as_slice());
    let stack = Cell::from_mut(stack).as_slice_of_cells();
    let window = if IS_NARROW { NARROW_FRAME } else { code.frame_size } + HEADROOM;
    let distance = |slot: Slot| if IS_NARROW { usize::from(slot as u8) } else { slot as usize };
    let index = |slot: Slot| LINK as usize + distance(slot);
    let last_frame = stack.len().checked_sub(window).expect("the stack has room for a frame");
    let Registers { mut next, mut frame, mut fuel } = *registers;
    let mut slots = &stack[frame..frame + window];

    let outcome = 'run: loop {
        macro_rules! slot {
            ($slot:expr) => {
                slots[index($slot)].get()
            };
        }
        macro_rules! put {
            ($into:expr, $($value:expr),*) => {
                for (n, value) in [$($value),*].into_iter().enumerate() {
                    slots[index($into) + n].set(value);
                }
            };
        }
        macro_rules! pause_if {
            ($condition:expr, $pause:expr) => {
                if $condition {
                    cold_path();
                    break 'run $pause;
                }
            };
        }
        macro_rules! spend {
            ($steps:expr) => {
                fuel.spend($steps);
                pause_if!(fuel.is_overdrawn(), Pause::Fuel);
            };
        }
        macro_rules! split {
            ($split:expr) => {{
                let Split { into, list, form } = $split;
                let Some([head, tail]) = heap.split(slot!(list)) else {
                    cold_path();
                    break Pause::Failed(Failure::NotAPair { value: slot!(list), form });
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
                let Call { target, arguments: [a, b, c, d] } = $call;
                observer.call(heap, slot!(a), true)?;
                put!($into, Ref::atom($into + LINK), Ref::atom(next as u32), slot!(a), slot!(b), slot!(c), slot!(d));
                (next, frame) = (target as usize, frame + index($into));
                spend!(1);
                pause_if!(frame > last_frame, Pause::Stack);
                slots = &stack[frame..frame + window];
            }};
        }
        macro_rules! leave {
            ($result:expr) => {{
                let (result, link) = (slot!($result), slots);
                observer.result(heap, result)?;
                (frame, next) = (frame - link[0].get().number(), link[1].get().number());
                link[0].set(result);
                assert!(frame <= last_frame);
                slots = &stack[frame..frame + window];
            }};
        }
        /// Most splits and conses come right before a call or a return, which then needs no dispatch of its own.
        macro_rules! go_on {
            () => {
                let following = &instructions[next];
                if let Instruction::Call(into, call) = *following {
                    next += 1;
                    call!(into, call);
                } else if let Instruction::Return(result) = *following {
                    leave!(result);
                }
            };
        }
        macro_rules! cons {
            ($into:expr, $head:expr, $tail:expr) => {{
                put!($into, heap.cons(slot!($head), slot!($tail)));
                pause_if!(heap.is_full(), Pause::Heap(frame + index($into) + 1));
                go_on!();
            }};
        }

        next += 1;
        match instructions[next - 1] {
            Instruction::Load { into, constant } => put!(into, constant),
            Instruction::Move { into, from } => put!(into, slot!(from)),
            Instruction::Split(split) => {
                split!(split);
                go_on!();
            }
            Instruction::SplitIfAtom { split, atom, otherwise } => jump_unless!(split!(split) == atom, otherwise),
            Instruction::SplitSwitch { split, table } => next = tables[table as usize][case(split!(split))] as usize,
            Instruction::ConsOntoList { into, head, tail, form } => {
                pause_if!(slot!(tail).is_symbol(), Pause::Failed(Failure::NotAList { value: slot!(tail), form }));
                cons!(into, head, tail);
            }
            Instruction::ExpectList { value, form } => {
                pause_if!(slot!(value).is_symbol(), Pause::Failed(Failure::NotAList { value: slot!(value), form }));
            }
            Instruction::Cons { into, head, tail } => cons!(into, head, tail),
            Instruction::IfAtom { value, atom, otherwise } => jump_unless!(slot!(value) == atom, otherwise),
            Instruction::If { sameness: Sameness::Symbol, a, b, otherwise } => {
                jump_unless!(slot!(a) == slot!(b) && slot!(a).is_symbol(), otherwise);
            }
            Instruction::If { sameness: Sameness::Structure, a, b, otherwise } => {
                let comparison = heap.compare(slot!(a), slot!(b));
                jump_unless!(comparison.are_equal, otherwise);
                spend!(comparison.pairs);
            }
            Instruction::Jump(target) => next = target as usize,
            Instruction::Call(into, call) => call!(into, call),
            Instruction::TailCall(Call { target, arguments: [a, b, c, d] }) => {
                observer.call(heap, slot!(a), false)?;
                put!(0, slot!(a), slot!(b), slot!(c), slot!(d));
                next = target as usize;
                spend!(1);
            }
            Instruction::Return(result) => leave!(result),
            Instruction::Malformed { form } => break Pause::Failed(Failure::Malformed { form }),
            Instruction::Charge => {
                spend!(1);
            }
            Instruction::Halt => break Pause::Done,
        }
    };
    *registers = Registers { next, frame, fuel };
    Ok(outcome)
}

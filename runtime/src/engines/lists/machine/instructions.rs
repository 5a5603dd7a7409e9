//! The register machine's loop over [`Instruction`]s.
//!
//! PERF: The loop is one function, with macros for its steps, so that its state stays in the processor's registers. If
//! no frame has more than 256 slots, the code is *narrow*: the loop then sees its frame as an array of a fixed length
//! and a slot number as a byte, so the compiler can drop the bounds checks.

use std::cell::Cell;

use super::{Failure, Fault, Machine, OpenList, Stop};
use crate::budget::{Fuel, cold_path};
use crate::engines::lists::code::{AfterExtend, Call, Code, INLINE, Instruction, LINK, Slot, Split, case};
use crate::engines::lists::form::{FunctionId, OfNil, Sameness};
use crate::engines::lists::heap::{Cells, Heap, Ref};
use crate::error::Result;

const NARROW_FRAME: usize = 1 << u8::BITS;
/// The stack that the loop sees beside a frame's slots: the frame's link, and the link and inline arguments of a
/// callee.
const HEADROOM: usize = 2 * LINK as usize + INLINE;

impl Machine {
    /// Sets up a call of any function of `code`.
    pub fn start_function(&mut self, code: &Code, function: FunctionId, arguments: &[Ref]) {
        self.begin(window(code), &[Ref::atom(0), Ref::atom(code.halt)], arguments, code.starts[function]);
    }

    pub(super) fn run_instructions(&mut self, code: &Code, heap: &mut Heap, fuel: &mut Fuel) -> Result<Stop> {
        loop {
            self.need_slots(self.frame + window(code), heap)?;
            let stop = match code.frame_size <= NARROW_FRAME {
                _ if fuel.is_overdrawn() => Some(Stop::OutOfFuel),
                true => self.inner_loop::<true>(code, heap, fuel),
                false => self.inner_loop::<false>(code, heap, fuel),
            };
            match stop {
                // Only the vector of pairs has run out, and lending the heap again lengthens it.
                Some(Stop::HeapIsFull) if !heap.is_full() => {}
                Some(Stop::HeapIsFull) => return self.hold(self.stack.len(), heap).map(|()| Stop::HeapIsFull),
                Some(stop) => return Ok(stop),
                None => {}
            }
        }
    }

    /// Runs instructions until the machine must stop. Returns `None` if the stack must grow for the frame just begun.
    #[inline(never)]
    fn inner_loop<const IS_NARROW: bool>(
        &mut self,
        code: &Code,
        heap: &mut Heap,
        fuel_left: &mut Fuel,
    ) -> Option<Stop> {
        let heap = &mut heap.lend();
        let (instructions, tables) = (code.instructions.as_slice(), code.tables.as_slice());
        let stack = Cell::from_mut(self.stack.as_mut_slice()).as_slice_of_cells();
        let window = if IS_NARROW { NARROW_FRAME } else { code.frame_size } + HEADROOM;
        let distance = |slot: Slot| if IS_NARROW { usize::from(slot as u8) } else { slot as usize };
        let index = |slot: Slot| LINK as usize + distance(slot);
        let last_frame = stack.len().checked_sub(window).expect("the stack has room for a frame");
        let (mut next, mut frame, mut fuel) = (self.next, self.frame, *fuel_left);
        let mut slots = &stack[frame..frame + window];

        let stop = 'run: loop {
            macro_rules! slot {
                ($slot:expr) => {
                    slots[index($slot)].get()
                };
            }
            macro_rules! put {
                ($index:expr, $($value:expr),*) => {
                    for (n, value) in [$($value),*].into_iter().enumerate() {
                        slots[$index + n].set(value);
                    }
                };
            }
            macro_rules! stop_if {
                ($condition:expr, $stop:expr) => {
                    if $condition {
                        cold_path();
                        break 'run $stop;
                    }
                };
            }
            macro_rules! fail_if {
                ($condition:expr, $fault:expr, $form:expr) => {
                    stop_if!($condition, Some(Stop::Failed(Failure { fault: $fault, form: $form })))
                };
            }
            macro_rules! spend {
                ($steps:expr) => {
                    fuel.spend($steps);
                    stop_if!(fuel.is_overdrawn(), Some(Stop::OutOfFuel));
                };
            }
            /// Makes a pair. If there is no room it stops the machine, and the instruction is run again after a
            /// collection.
            macro_rules! pair {
                ($head:expr, $tail:expr, $live_slots:expr) => {{
                    let Some(pair) = heap.cons($head, $tail) else {
                        cold_path();
                        (next, self.live_slots) = (next - 1, frame + index($live_slots));
                        break 'run Some(Stop::HeapIsFull);
                    };
                    pair
                }};
            }
            macro_rules! split {
                ($split:expr) => {{
                    let Split { into, list, of_nil, form } = $split;
                    let [head, tail] = match heap.split(slot!(list)) {
                        Some(halves) => halves,
                        None => {
                            cold_path();
                            let is_allowed = of_nil == OfNil::GivesNil && slot!(list) == Ref::NIL;
                            fail_if!(!is_allowed, Fault::NotAPair(slot!(list)), form);
                            [Ref::NIL; 2]
                        }
                    };
                    put!(index(into), head, tail);
                    head
                }};
            }
            macro_rules! jump_unless {
                ($condition:expr, $target:expr) => {
                    if !$condition {
                        // The jump is not really rare. Marking it so keeps it a branch, which the processor can predict
                        // and run ahead of.
                        cold_path();
                        next = $target as usize;
                    }
                };
            }
            /// Copies the arguments to the slots from `$into` on.
            macro_rules! pass {
                ($into:expr, $call:expr) => {{
                    let Call { arguments: [a, b, c, d], is_wide, .. } = $call;
                    if is_wide {
                        put!($into, slot!(a), slot!(b), slot!(c), slot!(d));
                    } else {
                        put!($into, slot!(a), slot!(b));
                    }
                }};
            }
            macro_rules! call {
                ($into:expr, $call:expr) => {{
                    pass!(index($into) + LINK as usize, $call);
                    put!(index($into), Ref::atom($into + LINK), Ref::atom(next as u32));
                    (next, frame) = ($call.target as usize, frame + index($into));
                    spend!(1);
                    stop_if!(frame > last_frame, None);
                    slots = &stack[frame..frame + window];
                }};
            }
            macro_rules! tail_call {
                ($call:expr) => {{
                    pass!(index(0), $call);
                    next = $call.target as usize;
                    spend!(1);
                }};
            }
            /// Makes a tail call and, if the argument in `$list` is a pair, runs the callee's first instruction too.
            macro_rules! tail_call_to_split {
                ($list:expr, $call:expr) => {{
                    let list = slot!($list);
                    tail_call!($call);
                    if let Some([head, tail]) = heap.split(list)
                        && let Instruction::IfAtomElseSplit { split, otherwise }
                        | Instruction::IfNilElseSplit { split, otherwise } = instructions[next]
                    {
                        put!(index(split.into), head, tail);
                        next = otherwise as usize;
                    }
                }};
            }
            macro_rules! leave {
                ($result:expr) => {{
                    let (result, link) = (slot!($result), slots);
                    (frame, next) = (frame - link[0].get().number(), link[1].get().number());
                    link[0].set(result);
                    assert!(frame <= last_frame);
                    slots = &stack[frame..frame + window];
                }};
            }
            /// Runs the next instruction at once if it is a call or a return. Most splits and conses come right before
            /// one, and this saves its dispatch.
            macro_rules! go_on {
                () => {
                    let following = &instructions[next];
                    if let Instruction::Call(into, call) = *following {
                        next += 1;
                        call!(into, call);
                    } else if let Instruction::Return(result) = *following {
                        leave!(result);
                    } else if let Instruction::TailCallToSplit(list, call) = *following {
                        tail_call_to_split!(list, call);
                    }
                };
            }
            macro_rules! cons {
                ($into:expr, $head:expr, $tail:expr) => {{
                    put!(index($into), pair!(slot!($head), slot!($tail), $into));
                    go_on!();
                }};
            }

            next += 1;
            match instructions[next - 1] {
                Instruction::Load { into, constant } => put!(index(into), constant),
                Instruction::Move { into, from } => put!(index(into), slot!(from)),
                Instruction::Split(split) => {
                    split!(split);
                    go_on!();
                }
                Instruction::SplitIfIs { split, atom, otherwise } => jump_unless!(split!(split) == atom, otherwise),
                Instruction::SplitSwitch { split, table } => {
                    next = tables[table as usize][case(split!(split))] as usize;
                }
                Instruction::Switch { value, table } => next = tables[table as usize][case(slot!(value))] as usize,
                Instruction::ExpectList { value, form } => {
                    fail_if!(slot!(value).is_symbol(), Fault::NotAList(slot!(value)), form);
                }
                Instruction::ExpectAtom { value, form } => {
                    fail_if!(!slot!(value).is_atom(), Fault::NotAtoms([slot!(value), Ref::NIL]), form);
                }
                Instruction::ExpectAtoms { values: [a, b], form } => {
                    fail_if!(!slot!(a).is_atom() || !slot!(b).is_atom(), Fault::NotAtoms([slot!(a), slot!(b)]), form);
                }
                Instruction::ConsOntoList { into, head, tail, form } => {
                    fail_if!(slot!(tail).is_symbol(), Fault::NotAList(slot!(tail)), form);
                    cons!(into, head, tail);
                }
                Instruction::Cons { into, head, tail } => cons!(into, head, tail),
                Instruction::Extend { head, close, live_slots, then } => {
                    let first = pair!(slot!(head), Ref::NIL, live_slots);
                    let last = match then {
                        AfterExtend::Nothing => first,
                        AfterExtend::CopyAll => copy_onto(first, &slots[index(head) + 1], None, heap, &mut fuel),
                        AfterExtend::CopyUntil(end) => {
                            copy_onto(first, &slots[index(head) + 1], Some(end), heap, &mut fuel)
                        }
                    };
                    let return_address = slots[1].replace(Ref::atom(close)).number();
                    // A frame that already returns to a `Close` has an open list, and the new pairs continue it.
                    match self.open_lists.last_mut() {
                        Some(list) if return_address < code.halt as usize => {
                            heap.set_tail(std::mem::replace(&mut list.last, last), first);
                        }
                        _ => self.open_lists.push(OpenList { first, last, frame, return_address }),
                    }
                    if let Instruction::TailCall(call) = instructions[next] {
                        tail_call!(call);
                    }
                }
                Instruction::Close { form } => {
                    let list = self.open_lists.pop().expect("only an `Extend` leads here");
                    let tail = stack[list.frame].replace(list.first);
                    if let Some(form) = form {
                        fail_if!(tail.is_symbol(), Fault::NotAList(tail), form);
                    }
                    heap.set_tail(list.last, tail);
                    next = list.return_address;
                }
                Instruction::IfIs { value, atom, otherwise } => jump_unless!(slot!(value) == atom, otherwise),
                Instruction::IfIsElseSwitch { atom, split, table } => {
                    if slot!(split.list) != atom {
                        next = tables[table as usize][case(split!(split))] as usize;
                    }
                }
                Instruction::IfNilOr { value, atom, otherwise } => {
                    jump_unless!(slot!(value) == Ref::NIL || slot!(value) == atom, otherwise);
                }
                Instruction::IfAtom { value, otherwise } => jump_unless!(slot!(value).is_atom(), otherwise),
                Instruction::IfAtomElseSplit { split, otherwise } => {
                    if let Some([head, tail]) = heap.split(slot!(split.list)) {
                        put!(index(split.into), head, tail);
                        next = otherwise as usize;
                    }
                }
                Instruction::IfNilElseSplit { split, otherwise } => {
                    if slot!(split.list) != Ref::NIL {
                        split!(split);
                        next = otherwise as usize;
                    }
                }
                Instruction::If { sameness: Sameness::Symbol, a, b, otherwise } => {
                    jump_unless!(slot!(a) == slot!(b) && slot!(a).is_symbol(), otherwise);
                }
                Instruction::If { sameness: Sameness::Atom, a, b, otherwise } => {
                    jump_unless!(slot!(a) == slot!(b) && slot!(a).is_atom(), otherwise);
                }
                Instruction::If { sameness: Sameness::Identity, a, b, otherwise } => {
                    jump_unless!(slot!(a) == slot!(b), otherwise);
                }
                Instruction::If { sameness: Sameness::Structure, a, b, otherwise } => {
                    let comparison = heap.compare(slot!(a), slot!(b));
                    jump_unless!(comparison.are_equal, otherwise);
                    spend!(comparison.pairs);
                }
                Instruction::Jump(target) => next = target as usize,
                Instruction::Call(into, call) => call!(into, call),
                Instruction::TailCall(call) => tail_call!(call),
                Instruction::TailCallToSplit(list, call) => tail_call_to_split!(list, call),
                Instruction::Return(result) => leave!(result),
                Instruction::Primitive { into, name, arguments, form } => {
                    (self.live_slots, self.arguments) = (frame + index(into) + arguments as usize, arguments as usize);
                    break Some(Stop::Primitive { name, form });
                }
                Instruction::Fail { reason, culprit, form } => {
                    break Some(Stop::Failed(Failure { fault: Fault::Other(reason, slot!(culprit)), form }));
                }
                Instruction::Report(event, value) => break Some(Stop::Report(event, slot!(value))),
                Instruction::Charge => {
                    spend!(1);
                }
                Instruction::Halt => break Some(Stop::Done(stack[0].get())),
            }
        };
        (self.next, self.frame, *fuel_left) = (next, frame, fuel);
        stop
    }
}

/// Copies the items of `rest` after the pair `last`, at a step each, until it meets the item `end` or runs out of fuel
/// or room. It leaves in `rest` what it has not copied, and returns the new last pair.
#[inline(always)]
fn copy_onto(mut last: Ref, rest: &Cell<Ref>, end: Option<Ref>, heap: &mut Cells, fuel: &mut Fuel) -> Ref {
    let mut list = rest.get();
    while let Some([item, tail]) = heap.split(list)
        && Some(item) != end
        && !fuel.is_overdrawn()
        && let Some(pair) = heap.cons(item, Ref::NIL)
    {
        heap.set_tail(last, pair);
        fuel.spend(1);
        (last, list) = (pair, tail);
    }
    rest.set(list);
    last
}

/// How much of the stack the loop sees at once.
fn window(code: &Code) -> usize {
    code.frame_size.max(NARROW_FRAME) + HEADROOM
}

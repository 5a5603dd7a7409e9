//! The machine's inner loop: push arguments, enter an object, and update thunks with their values.
//!
//! Registers hold nothing when an object is entered, so that is where the loop leaves to collect or to refuel.
//! The loop is one function, with macros for its steps, so that all its state stays in the processor's registers.

use super::code::{self, Address, FRAME, MANY, header, op};
use super::memory::Memory;
use crate::meter::cold_path;
use crate::unchecked::Words;

/// Why the loop stopped. To go on, enter the object that it gives with this.
pub(super) enum Exit {
    /// The object is the result.
    Value,
    Fuel,
    /// This many words must be free, beside the margin.
    Room(usize),
    /// The object is the rest of the input.
    Input,
    /// The object is a thunk that needs its own value.
    Cycle,
}

/// The opcode of the instruction `FAMILY` with a list of `COUNT` items, as a pattern.
struct Counted<const FAMILY: u32, const COUNT: u32>;

impl<const FAMILY: u32, const COUNT: u32> Counted<FAMILY, COUNT> {
    const OPCODE: u32 = FAMILY + COUNT;
}

/// A `match` on the opcode at `$code`. An arm `FAMILY(count) => …` is compiled once for each small count, which
/// unrolls its loops and makes the address of the next instruction a constant distance away.
macro_rules! dispatch {
    ($code:ident { $($family:ident($count:ident) => $body:block)* _ => { $($plain:tt)* } }) => {
        match $code.get(0) as u32 {
            $(
                Counted::<{ op::$family }, 0>::OPCODE => { let $count: usize = 0; $body }
                Counted::<{ op::$family }, 1>::OPCODE => { let $count: usize = 1; $body }
                Counted::<{ op::$family }, 2>::OPCODE => { let $count: usize = 2; $body }
                Counted::<{ op::$family }, 3>::OPCODE => { let $count: usize = 3; $body }
                Counted::<{ op::$family }, 4>::OPCODE => { let $count: usize = 4; $body }
                Counted::<{ op::$family }, 5>::OPCODE => { let $count: usize = 5; $body }
                Counted::<{ op::$family }, 6>::OPCODE => { let $count: usize = 6; $body }
                Counted::<{ op::$family }, MANY>::OPCODE => { let $count = $code.get(1); $body }
            )*
            $($plain)*
        }
    };
}

/// Runs `$body` for each `$n` below `$count`. Unlike a `for`, it is quick without optimisation, as in a macro.
macro_rules! each {
    ($n:ident < $count:expr => $body:expr) => {{
        let mut $n = 0;
        while $n < $count {
            $body;
            $n += 1;
        }
    }};
}

pub(super) fn run(memory: &mut Memory, object: Address, fuel_left: &mut i64, margin: usize) -> (Exit, Address) {
    let Memory { mut heap_end, mut stack_top, mut frame, old_end, .. } = *memory;
    let words = Words::new(&mut memory.words);
    let (mut object, mut fuel) = (object as usize, *fuel_left);
    let mut next = words.get(object);

    let exit = 'run: loop {
        let code = words.at(next);

        macro_rules! operand {
            ($n:expr) => {
                words.get(code.get($n))
            };
        }
        /// An object, or its value if it is a thunk that has one.
        macro_rules! evaluated {
            ($object:expr) => {{
                let found = $object;
                if words.get(found) == header::INDIRECTION as usize { words.get(found + 1) } else { found }
            }};
        }
        macro_rules! enter {
            ($object:expr) => {{
                object = evaluated!($object);
                next = words.get(object);
                continue 'run;
            }};
        }
        macro_rules! allocate {
            ($($word:expr),*) => {{
                let (contents, fields) = ([$($word as usize),*], words.at(heap_end));
                each!(n < contents.len() => fields.set(n, contents[n]));
                heap_end += contents.len();
                heap_end - contents.len()
            }};
        }
        /// Pushes a list whose first item ends up on top.
        macro_rules! push {
            ($n:ident < $count:expr => $item:expr) => {{
                stack_top -= $count;
                let stack = words.at(stack_top);
                each!($n < $count => stack.set($n, $item));
            }};
        }
        macro_rules! need {
            ($words:expr) => {
                if stack_top < heap_end + margin + $words {
                    cold_path();
                    break 'run Exit::Room($words);
                }
            };
        }
        macro_rules! step {
            () => {
                need!(0);
                fuel -= 1;
                if fuel < 0 {
                    cold_path();
                    break 'run Exit::Fuel;
                }
            };
        }
        macro_rules! redirect {
            ($thunk:expr => $target:expr) => {
                words.at($thunk).set(0, header::INDIRECTION as usize);
                words.at($thunk).set(1, $target);
                if $thunk < old_end {
                    remember(&mut memory.remembered, $thunk);
                }
            };
        }
        /// Arranges for the thunk being entered to be updated. In tail position, the frame that is there will do.
        macro_rules! begin_thunk {
            () => {
                if stack_top == frame && words.get(frame) != 0 {
                    redirect!(object => words.get(frame));
                } else {
                    push!(n < FRAME => [object, frame - stack_top][n]);
                    words.set(object, header::BLACK_HOLE as usize);
                    frame = stack_top;
                }
            };
        }
        /// Hands the object, a value, to the innermost frame.
        macro_rules! update {
            () => {{
                let thunk = words.get(frame);
                (stack_top, frame) = (frame + FRAME, frame + words.get(frame + 1));
                if thunk == 0 {
                    cold_path();
                    break 'run Exit::Value;
                }
                redirect!(thunk => object);
            }};
        }
        /// If a frame is in the way of the function's arguments, gives it the function with those so far.
        macro_rules! need_arguments {
            ($arity:expr) => {
                if stack_top + $arity > frame {
                    let count = frame - stack_top;
                    if $arity > 1 && count > 0 {
                        need!(count);
                        object = allocate!(header::PARTIAL, count, object);
                        each!(n < count => words.set(heap_end + n, words.get(stack_top + n)));
                        (heap_end, next) = (heap_end + count, header::PARTIAL as usize);
                    }
                    update!();
                    continue 'run;
                }
            };
        }
        /// Applies the top of the stack to the halves of a pair.
        macro_rules! receive {
            ($head:expr, $tail:expr) => {{
                let receiver = words.get(stack_top);
                stack_top += 1;
                if receiver == code::FIRST as usize {
                    enter!($head);
                } else if receiver == code::SECOND as usize {
                    enter!($tail);
                }
                push!(n < 2 => [$head, $tail][n]);
                enter!(receiver);
            }};
        }

        dispatch!(code {
            FUNCTION(arity) => {
                need_arguments!(arity);
                step!();
                let arguments = words.at(stack_top);
                each!(n < arity => words.set(code.get(4 + n), arguments.get(n)));
                (next, stack_top) = (next + 4 + arity, stack_top + arity);
            }
            THUNK(count) => {
                step!();
                let fields = words.at(object);
                each!(n < count => words.set(code.get(4 + n), fields.get(1 + n)));
                begin_thunk!();
                next += 4 + count;
            }
            UNPACK(count) => {
                let fields = words.at(object);
                each!(n < count => words.set(code.get(2 + n), fields.get(1 + n)));
                next += 2 + count;
            }
            ALLOCATE(count) => {
                let fields = words.at(heap_end);
                fields.set(0, code.get(3));
                each!(n < count => fields.set(1 + n, operand!(4 + n)));
                words.set(code.get(2), heap_end);
                (next, heap_end) = (next + 4 + count, heap_end + 1 + count);
            }
            PUSH(count) => {
                push!(n < count => operand!(2 + n));
                next += 2 + count;
            }
            CALL(count) => {
                push!(n < count => operand!(3 + n));
                enter!(operand!(2));
            }
            _ => {
                op::DELAY => {
                    let (function, argument) = (evaluated!(operand!(2)), operand!(3));
                    let fields = words.at(function);
                    let delayed = match fields.get(0) as u32 {
                        header::PAIR if argument == code::FIRST as usize => fields.get(1),
                        header::PAIR if argument == code::SECOND as usize => fields.get(2),
                        header::PARTIAL if fields.get(1) == 1 && code::lacks_after(words, words.get(fields.get(2)) as u32, 2) => {
                            allocate!(header::PARTIAL, 2, fields.get(2), fields.get(3), argument)
                        }
                        entry if code::lacks_after(words, entry, 1) => allocate!(header::PARTIAL, 1, function, argument),
                        _ => allocate!(header::APPLY, function, argument),
                    };
                    words.set(code.get(1), delayed);
                    next += 4;
                }
                op::CASE => {
                    let value = words.at(evaluated!(operand!(1)));
                    let target = match value.get(0) as u32 {
                        header::FIRST => code.get(2),
                        header::SECOND => code.get(3),
                        header::PAIR => {
                            words.set(code.get(5), value.get(1));
                            words.set(code.get(6), value.get(2));
                            code.get(4)
                        }
                        _ => 0,
                    };
                    next = if target == 0 { next + 7 } else { target };
                }
                op::RETURN_PAIR => {
                    let (head, tail) = (operand!(1), operand!(2));
                    if stack_top == frame {
                        object = allocate!(header::PAIR, head, tail);
                        while stack_top == frame {
                            update!();
                        }
                    }
                    receive!(head, tail);
                }
                op::FORESEE => {
                    words.set(code.get(1), heap_end + code.get(2));
                    next += 3;
                }
                op::MOVE => {
                    words.set(code.get(1), operand!(2));
                    next += 3;
                }
                op::JUMP => next = code.get(1),

                header::INDIRECTION => enter!(words.get(object + 1)),
                header::PAIR => {
                    while stack_top == frame {
                        update!();
                    }
                    step!();
                    receive!(words.get(object + 1), words.get(object + 2));
                }
                header::FIRST => {
                    need_arguments!(2);
                    stack_top += 2;
                    enter!(words.get(stack_top - 2));
                }
                header::SECOND => {
                    need_arguments!(2);
                    stack_top += 2;
                    enter!(words.get(stack_top - 1));
                }
                header::PARTIAL => {
                    while stack_top == frame {
                        update!();
                    }
                    let fields = words.at(object);
                    match fields.get(1) {
                        count @ 3.. => {
                            need!(count);
                            push!(n < count => fields.get(3 + n));
                        }
                        2 => push!(n < 2 => fields.get(3 + n)),
                        _ => push!(n < 1 => fields.get(3)),
                    }
                    object = fields.get(2);
                    next = words.get(object);
                }
                header::APPLY => {
                    step!();
                    let (function, argument) = (words.get(object + 1), words.get(object + 2));
                    begin_thunk!();
                    push!(n < 1 => argument);
                    enter!(function);
                }
                header::VARIABLE | header::STUCK => {
                    need!(3 * (frame - stack_top));
                    while stack_top < frame {
                        object = allocate!(header::STUCK, object, words.get(stack_top));
                        stack_top += 1;
                    }
                    update!();
                }
                header::INPUT => break Exit::Input,
                _ => break Exit::Cycle,
            }
        });
    };
    (memory.heap_end, memory.stack_top, memory.frame, *fuel_left) = (heap_end, stack_top, frame, fuel);
    (exit, object as Address)
}

#[cold]
#[inline(never)]
fn remember(remembered: &mut Vec<Address>, thunk: usize) {
    remembered.push(thunk as Address);
}

//! The machine's inner loop: push arguments, enter an object, and update thunks with their values.
//!
//! Registers hold nothing when an object is entered, so that is where the loop leaves to collect or to refuel.

use super::code::{self, Address, FRAME, header, op};
use super::memory::Memory;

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

/// Runs `$body` for each `$n` below `$count`. Counts are small, and a ladder of tests is predicted better than a loop.
macro_rules! each {
    ($n:ident < $count:expr => $body:expr) => {{
        let count = $count;
        each!($n count $body; 0 1 2 3 4 5);
    }};
    ($n:ident $count:ident $body:expr; $first:literal $($rest:literal)*) => {
        if $count > $first {
            let $n: usize = $first;
            $body;
            each!($n $count $body; $($rest)*);
        }
    };
    ($n:ident $count:ident $body:expr;) => {
        let mut $n = 6;
        while $n < $count {
            $body;
            $n += 1;
        }
    };
}

pub(super) fn run(memory: &mut Memory, object: Address, fuel_left: &mut i64, margin: usize) -> (Exit, Address) {
    let Memory { mut heap_end, mut stack_top, mut frame, old_end, .. } = *memory;
    let mask = memory.words.len() - 1;
    let words = &mut memory.words[..=mask];
    let (mut object, mut fuel) = (object as usize, *fuel_left);

    macro_rules! get {
        ($address:expr) => {
            words[$address & mask] as usize
        };
    }
    macro_rules! set {
        ($address:expr, $value:expr) => {{
            let value = $value as u32;
            words[$address & mask] = value;
        }};
    }
    /// The value of the operand that is written at an address.
    macro_rules! operand {
        ($address:expr) => {
            get!(get!($address))
        };
    }

    let mut next = get!(object);
    let exit = 'run: loop {
        macro_rules! enter {
            ($object:expr) => {{
                object = $object;
                next = get!(object);
                if next == header::INDIRECTION as usize {
                    object = get!(object + 1);
                    next = get!(object);
                }
                continue 'run;
            }};
        }
        macro_rules! need {
            ($words:expr) => {
                if stack_top < heap_end + margin + $words {
                    std::hint::cold_path();
                    break 'run Exit::Room($words);
                }
            };
        }
        macro_rules! step {
            () => {
                need!(0);
                fuel -= 1;
                if fuel < 0 {
                    std::hint::cold_path();
                    break 'run Exit::Fuel;
                }
            };
        }
        macro_rules! point {
            ($thunk:expr => $value:expr) => {
                set!($thunk, header::INDIRECTION);
                set!($thunk + 1, $value);
                if $thunk < old_end {
                    std::hint::cold_path();
                    memory.remembered.push($thunk as Address);
                }
            };
        }
        /// Hands `object`, a value with no arguments waiting, to the innermost frame.
        macro_rules! update {
            () => {{
                let thunk = get!(frame);
                stack_top = frame + FRAME;
                frame += get!(frame + 1);
                if thunk == 0 {
                    break 'run Exit::Value;
                }
                point!(thunk => object);
            }};
        }
        /// Gives the innermost frame `object` with the arguments that it has, which are too few.
        macro_rules! too_few_arguments {
            () => {{
                let count = frame - stack_top;
                if count > 0 {
                    need!(count);
                    set!(heap_end, header::PARTIAL);
                    set!(heap_end + 1, count);
                    set!(heap_end + 2, object);
                    each!(n < count => set!(heap_end + 3 + n, get!(stack_top + n)));
                    (object, next) = (heap_end, header::PARTIAL as usize);
                    heap_end += 3 + count;
                }
                update!();
                continue 'run;
            }};
        }
        /// Arranges for the thunk `object` to be updated. In tail position, the frame that is there will do.
        macro_rules! begin_thunk {
            () => {
                if stack_top == frame && get!(frame) != 0 {
                    point!(object => get!(frame));
                } else {
                    stack_top -= FRAME;
                    set!(stack_top, object);
                    set!(stack_top + 1, frame - stack_top);
                    set!(object, header::BLACK_HOLE);
                    frame = stack_top;
                }
            };
        }
        /// The object that an operand stands for, past an update.
        macro_rules! evaluated {
            ($address:expr) => {{
                let value = operand!($address);
                if get!(value) == header::INDIRECTION as usize { get!(value + 1) } else { value }
            }};
        }

        match get!(next) as u32 {
            op::FUNCTION => {
                let (fields, arity) = (get!(next + 1), get!(next + 3));
                if stack_top + arity > frame {
                    too_few_arguments!();
                }
                step!();
                each!(n < fields => set!(get!(next + 4 + n), get!(object + 1 + n)));
                next += 4 + fields;
                each!(n < arity => set!(get!(next + n), get!(stack_top + n)));
                (next, stack_top) = (next + arity, stack_top + arity);
            }
            op::THUNK => {
                step!();
                let fields = get!(next + 1);
                each!(n < fields => set!(get!(next + 3 + n), get!(object + 1 + n)));
                begin_thunk!();
                next += 3 + fields;
            }
            op::ALLOCATE => {
                let fields = get!(next + 1);
                set!(heap_end, get!(next + 3));
                each!(n < fields => set!(heap_end + 1 + n, operand!(next + 4 + n)));
                set!(get!(next + 2), heap_end);
                (next, heap_end) = (next + 4 + fields, heap_end + 1 + fields);
            }
            op::SELECT => {
                let (pair, selection) = (evaluated!(next + 3), get!(next + 2));
                if get!(pair) == header::PAIR as usize {
                    set!(get!(next + 1), get!(pair + 1 + selection - header::HEAD_OF as usize));
                } else {
                    set!(heap_end, selection);
                    set!(heap_end + 1, pair);
                    set!(get!(next + 1), heap_end);
                    heap_end += 2;
                }
                next += 4;
            }
            op::FORESEE => {
                set!(get!(next + 1), heap_end + get!(next + 2));
                next += 3;
            }
            op::PUSH => {
                let count = get!(next + 1);
                stack_top -= count;
                each!(n < count => set!(stack_top + n, operand!(next + 2 + n)));
                next += 2 + count;
            }
            op::CALL => {
                let count = get!(next + 1);
                stack_top -= count;
                each!(n < count => set!(stack_top + n, operand!(next + 3 + n)));
                enter!(operand!(next + 2));
            }
            op::CASE => {
                let value = evaluated!(next + 1);
                let target = match get!(value) as u32 {
                    header::FIRST => get!(next + 2),
                    header::SECOND => get!(next + 3),
                    header::PAIR => {
                        set!(get!(next + 5), get!(value + 1));
                        set!(get!(next + 6), get!(value + 2));
                        get!(next + 4)
                    }
                    _ => 0,
                };
                next = if target == 0 { next + 7 } else { target };
            }
            op::MOVE => {
                set!(get!(next + 1), operand!(next + 2));
                next += 3;
            }
            op::JUMP => next = get!(next + 1),

            header::INDIRECTION => enter!(get!(object + 1)),
            header::PAIR => {
                while stack_top == frame {
                    update!();
                }
                step!();
                let receiver = get!(stack_top);
                if receiver == code::FIRST as usize || receiver == code::SECOND as usize {
                    stack_top += 1;
                    enter!(get!(object + 1 + usize::from(receiver == code::SECOND as usize)));
                }
                stack_top -= 1;
                set!(stack_top, get!(object + 1));
                set!(stack_top + 1, get!(object + 2));
                enter!(receiver);
            }
            selector @ (header::FIRST | header::SECOND) => {
                if stack_top + 2 > frame {
                    too_few_arguments!();
                }
                stack_top += 2;
                enter!(get!(stack_top - 2 + usize::from(selector == header::SECOND)));
            }
            header::PARTIAL => {
                while stack_top == frame {
                    update!();
                }
                let count = get!(object + 1);
                need!(count);
                stack_top -= count;
                each!(n < count => set!(stack_top + n, get!(object + 3 + n)));
                enter!(get!(object + 2));
            }
            selection @ (header::HEAD_OF | header::TAIL_OF) => {
                step!();
                let pair = get!(object + 1);
                begin_thunk!();
                stack_top -= 1;
                set!(stack_top, if selection == header::HEAD_OF { code::FIRST } else { code::SECOND });
                enter!(pair);
            }
            header::VARIABLE | header::STUCK => {
                need!(3 * (frame - stack_top));
                while stack_top < frame {
                    set!(heap_end, header::STUCK);
                    set!(heap_end + 1, object);
                    set!(heap_end + 2, get!(stack_top));
                    (object, heap_end, stack_top) = (heap_end, heap_end + 3, stack_top + 1);
                }
                update!();
            }
            header::INPUT => break Exit::Input,
            _ => break Exit::Cycle,
        }
    };
    (memory.heap_end, memory.stack_top, memory.frame, *fuel_left) = (heap_end, stack_top, frame, fuel);
    (exit, object as Address)
}

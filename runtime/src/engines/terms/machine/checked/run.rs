//! The machine's inner loop: push arguments, enter an object, and update thunks with their values. It is the
//! push/enter model of Peyton Jones's Spineless Tagless G-machine.
//!
//! No register is live when an object is entered, so that is where the loop returns to collect or to refuel.
//!
//! PERF: The loop is one function, with macros for its steps, so that all its state stays in the processor's registers.
//! It checks no bounds, since checks would make it a fifth slower; `docs/performance.md` has the figures.
//!
//! PERF: Each instruction ends by fetching the next opcode, and the first opcode is a constant. LLVM then gives each
//! instruction a jump of its own to the next. With one fetch at the top of the loop, it runs a fifth more instructions.

use std::marker::PhantomData;

use super::layout::{
    self, Address, COUNT, MANY, PAIR_SIZE, allocate, call, case, charge, delay, entry, forward, frame, header, jump,
    r#move, op, partial, push, return_pair, unpack,
};
use super::memory::Memory;
use crate::budget::{Fuel, cold_path};

/// Why the loop stopped. To resume, enter the object that [`run`] returns along with this.
pub(super) enum Exit {
    /// The object is the result.
    Value,
    /// The slice of fuel has run out. The last step has been charged but not taken.
    Fuel,
    /// The loop needs this many free words, in addition to the margin.
    Room(usize),
    /// The object is the rest of the input.
    Input,
    /// The object is a thunk that needs its own value.
    Cycle,
}

/// The words of the memory from some address on. Every method requires that the word it names is in the memory, and
/// checks that only with debug assertions.
#[derive(Clone, Copy)]
struct Words<'a> {
    first: *mut u32,
    #[cfg(debug_assertions)]
    length: usize,
    memory: PhantomData<&'a mut [u32]>,
}

impl<'a> Words<'a> {
    fn new(words: &'a mut [u32]) -> Self {
        Self {
            #[cfg(debug_assertions)]
            length: words.len(),
            first: words.as_mut_ptr(),
            memory: PhantomData,
        }
    }

    #[inline(always)]
    unsafe fn at(self, address: usize) -> Self {
        Self {
            #[cfg(debug_assertions)]
            length: self.length.checked_sub(address).expect("the address is in the memory"),
            // SAFETY: the caller guarantees that `address` is in the memory.
            first: unsafe { self.first.add(address) },
            memory: PhantomData,
        }
    }

    #[inline(always)]
    unsafe fn get(self, address: usize) -> usize {
        #[cfg(debug_assertions)]
        assert!(address < self.length);
        // SAFETY: the caller guarantees that `address` is in the memory.
        unsafe { *self.first.add(address) as usize }
    }

    #[inline(always)]
    unsafe fn set(self, address: usize, word: usize) {
        #[cfg(debug_assertions)]
        assert!(address < self.length);
        // SAFETY: the caller guarantees that `address` is in the memory.
        unsafe { *self.first.add(address) = word as u32 }
    }

    /// Whether an object with this header is a compiled function that takes more than `arguments`.
    #[inline(always)]
    unsafe fn takes_more_than(self, header: usize, arguments: u32) -> bool {
        // SAFETY: the caller guarantees that `header` is an address in the memory.
        (op::FUNCTION + arguments + 1..=op::FUNCTION + MANY).contains(&(unsafe { self.get(header) } as u32))
    }
}

/// The opcode of the instruction `FAMILY` with a list of `LENGTH` items, as a pattern.
struct Counted<const FAMILY: u32, const LENGTH: u32>;

impl<const FAMILY: u32, const LENGTH: u32> Counted<FAMILY, LENGTH> {
    const OPCODE: u32 = FAMILY + LENGTH;
}

/// A `match` on the `$opcode` of the instruction at `$code`. An arm `FAMILY(count) => …` is compiled once for each
/// small count, which unrolls its loops and makes the address of the next instruction a constant distance away.
macro_rules! dispatch {
    ($opcode:ident at $code:ident { $($family:ident($count:ident) => $body:block)* _ => { $($plain:tt)* } }) => {
        match $opcode {
            $(
                Counted::<{ op::$family }, 0>::OPCODE => { let $count: usize = 0; $body }
                Counted::<{ op::$family }, 1>::OPCODE => { let $count: usize = 1; $body }
                Counted::<{ op::$family }, 2>::OPCODE => { let $count: usize = 2; $body }
                Counted::<{ op::$family }, 3>::OPCODE => { let $count: usize = 3; $body }
                Counted::<{ op::$family }, 4>::OPCODE => { let $count: usize = 4; $body }
                Counted::<{ op::$family }, 5>::OPCODE => { let $count: usize = 5; $body }
                Counted::<{ op::$family }, 6>::OPCODE => { let $count: usize = 6; $body }
                Counted::<{ op::$family }, MANY>::OPCODE => { let $count = $code.get(COUNT); $body }
            )*
            $($plain)*
        }
    };
}

/// Runs `$body` for each `$n` below `$count`. Unlike a `for`, it is quick in an unoptimised build, which is how
/// procedural macros run.
macro_rules! each {
    ($n:ident < $count:expr => $body:expr) => {{
        let mut $n = 0;
        while $n < $count {
            $body;
            $n += 1;
        }
    }};
}

/// Enters `object`, and runs until something needs the caller.
///
/// # Safety
///
/// `memory` must be [well formed](super), with `object` one of its objects and a frame that stops the loop on its
/// stack. `margin` must be what the validator found for its program. The loop leaves the memory well formed.
pub(super) unsafe fn run(memory: &mut Memory, object: Address, fuel_left: &mut Fuel, margin: usize) -> (Exit, Address) {
    let Memory { mut heap_end, mut stack_top, mut frame, old_end, .. } = *memory;
    let words = Words::new(&mut memory.words);
    let (mut object, mut fuel) = (object.index(), *fuel_left);

    // SAFETY: Each access is of one of these kinds.
    // - A word of an instruction, an operand or a register: the validator has checked each.
    // - A field of an object, after a look at its header or at an entry of its code: objects are whole.
    // - An argument or a frame: `need_arguments!` or a test of `stack_top == frame` comes first, and popping the frame
    //   that stops the loop ends it.
    // - A new word of the heap or the stack: `need!` comes first. Every entry has one, and the margin covers all that
    //   compiled code takes until the next.
    let exit = unsafe {
        let (mut opcode, mut code) = (op::START, words);
        'run: loop {
            macro_rules! go_on {
                () => {{
                    opcode = code.get(0) as u32;
                    continue 'run;
                }};
            }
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
                    code = words.at(words.get(object));
                    go_on!();
                }};
            }
            macro_rules! allocate {
                ($($word:expr),*) => {{
                    let (contents, fields) = ([$($word as usize),*], words.at(heap_end));
                    each!(n < contents.len() => fields.set(n, contents[n]));
                    heap_end += contents.len();
                    debug_assert!(heap_end <= stack_top);
                    heap_end - contents.len()
                }};
            }
            /// Pushes a list whose first item ends up on top.
            macro_rules! push {
                ($n:ident < $count:expr => $item:expr) => {{
                    stack_top -= $count;
                    debug_assert!(heap_end <= stack_top);
                    let stack = words.at(stack_top);
                    each!($n < $count => stack.set($n, $item));
                }};
            }
            /// Leaves the loop for a collection, unless `$words` words are free beyond the margin.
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
                    fuel.spend(1);
                    if fuel.is_overdrawn() {
                        cold_path();
                        break 'run Exit::Fuel;
                    }
                };
            }
            /// Overwrites a thunk with an indirection, and adds it to the remembered set if it is old.
            macro_rules! redirect {
                ($thunk:expr => $target:expr) => {
                    words.at($thunk).set(0, header::INDIRECTION as usize);
                    words.at($thunk).set(1, $target);
                    if $thunk < old_end {
                        remember(&mut memory.remembered, $thunk);
                    }
                };
            }
            /// Pushes an update frame for the thunk being entered. In tail position the thunk is redirected to that of
            /// the innermost frame instead, so that a loop does not grow the stack.
            macro_rules! begin_thunk {
                () => {
                    if stack_top == frame && words.get(frame + frame::THUNK) != frame::STOP {
                        redirect!(object => words.get(frame + frame::THUNK));
                    } else {
                        push!(n < frame::SIZE => [object, frame - stack_top][n]);
                        words.set(object, header::BLACK_HOLE as usize);
                        frame = stack_top;
                    }
                };
            }
            /// Pops the innermost frame and updates its thunk with `object`, a value. A `STOP` frame ends the loop.
            macro_rules! update {
                () => {{
                    let thunk = words.get(frame + frame::THUNK);
                    (stack_top, frame) = (frame + frame::SIZE, frame + words.get(frame + frame::LINK));
                    if thunk == frame::STOP {
                        cold_path();
                        break 'run Exit::Value;
                    }
                    redirect!(thunk => object);
                }};
            }
            /// If fewer than `$arity` arguments are above the innermost frame, updates that frame with the function,
            /// partially applied to any that are there, and goes on with that value.
            macro_rules! need_arguments {
                ($arity:expr) => {
                    if stack_top + $arity > frame {
                        let count = frame - stack_top;
                        if $arity > 1 && count > 0 {
                            need!(count);
                            object = allocate!(header::PARTIAL, count, object);
                            each!(n < count => words.set(heap_end + n, words.get(stack_top + n)));
                            (heap_end, code) = (heap_end + count, words.at(header::PARTIAL as usize));
                        }
                        update!();
                        go_on!();
                    }
                };
            }
            /// Applies the top of the stack to the halves of a pair.
            macro_rules! receive {
                ($head:expr, $tail:expr) => {{
                    let receiver = words.get(stack_top);
                    stack_top += 1;
                    if receiver == layout::FIRST.index() {
                        enter!($head);
                    } else if receiver == layout::SECOND.index() {
                        enter!($tail);
                    }
                    push!(n < 2 => [$head, $tail][n]);
                    enter!(receiver);
                }};
            }

            macro_rules! unpack {
                ($count:expr) => {{
                    let fields = words.at(object);
                    each!(n < $count => words.set(code.get(unpack::REGISTERS + n), fields.get(1 + n)));
                    code = code.at(unpack::REGISTERS + $count);
                }};
            }
            /// Enters a function with `$arity` arguments at the top of the stack.
            macro_rules! begin_function {
                ($arity:expr) => {{
                    step!();
                    let arguments = words.at(stack_top);
                    each!(n < $arity => words.set(code.get(entry::REGISTERS + n), arguments.get(n)));
                    (code, stack_top) = (code.at(entry::REGISTERS + $arity), stack_top + $arity);
                    // PERF: A test here costs less than a jump through the table of opcodes.
                    if code.get(0) as u32 == op::UNPACK + 1 {
                        unpack!(1);
                    } else if code.get(0) as u32 == op::UNPACK + 2 {
                        unpack!(2);
                    }
                }};
            }
            /// Enters `[[1]]` if `$first`, and otherwise `[[0]]`.
            macro_rules! select {
                ($first:expr) => {{
                    while stack_top == frame {
                        update!();
                    }
                    need_arguments!(2);
                    stack_top += 2;
                    enter!(words.get(stack_top - 1 - usize::from($first)));
                }};
            }

            dispatch!(opcode at code {
                FUNCTION(arity) => {
                    need_arguments!(arity);
                    begin_function!(arity);
                }
                THUNK(count) => {
                    step!();
                    let fields = words.at(object);
                    each!(n < count => words.set(code.get(entry::REGISTERS + n), fields.get(1 + n)));
                    begin_thunk!();
                    code = code.at(entry::REGISTERS + count);
                }
                UNPACK(count) => {
                    unpack!(count);
                }
                ALLOCATE(count) => {
                    let fields = words.at(heap_end);
                    fields.set(0, code.get(allocate::HEADER));
                    each!(n < count => fields.set(1 + n, operand!(allocate::FIELDS + n)));
                    words.set(code.get(allocate::INTO), heap_end);
                    (code, heap_end) = (code.at(allocate::FIELDS + count), heap_end + 1 + count);
                    debug_assert!(heap_end <= stack_top);
                }
                PUSH(count) => {
                    push!(n < count => operand!(push::OPERANDS + n));
                    code = code.at(push::OPERANDS + count);
                }
                CALL(count) => {
                    push!(n < count => operand!(call::ARGUMENTS + n));
                    enter!(operand!(call::FUNCTION));
                }
                _ => {
                    op::START => enter!(object),
                    op::DELAY => {
                        let (function, argument) = (evaluated!(operand!(delay::FUNCTION)), operand!(delay::ARGUMENT));
                        let fields = words.at(function);
                        let delayed = match fields.get(0) as u32 {
                            header::PAIR if argument == layout::FIRST.index() => fields.get(1),
                            header::PAIR if argument == layout::SECOND.index() => fields.get(2),
                            header::PARTIAL
                                if fields.get(partial::COUNT) == 1
                                    && words.takes_more_than(words.get(fields.get(partial::FUNCTION)), 2) =>
                            {
                                let (function, first) = (fields.get(partial::FUNCTION), fields.get(partial::ARGUMENTS));
                                allocate!(header::PARTIAL, 2, function, first, argument)
                            }
                            entry if words.takes_more_than(entry as usize, 1) => {
                                allocate!(header::PARTIAL, 1, function, argument)
                            }
                            _ => allocate!(header::APPLY, function, argument),
                        };
                        words.set(code.get(delay::INTO), delayed);
                        code = code.at(delay::LENGTH);
                    }
                    op::CASE => {
                        let subject = words.at(evaluated!(operand!(case::SUBJECT)));
                        let target = match subject.get(0) as u32 {
                            header::FIRST => code.get(case::IF_FIRST),
                            header::SECOND => code.get(case::IF_SECOND),
                            header::PAIR => {
                                words.set(code.get(case::HEAD_INTO), subject.get(1));
                                words.set(code.get(case::TAIL_INTO), subject.get(2));
                                code.get(case::IF_PAIR)
                            }
                            _ => 0,
                        };
                        code = if target == 0 { code.at(case::LENGTH) } else { words.at(target) };
                    }
                    op::RETURN_PAIR => {
                        let (head, tail) = (operand!(return_pair::HEAD), operand!(return_pair::TAIL));
                        if stack_top == frame {
                            object = allocate!(header::PAIR, head, tail);
                            while stack_top == frame {
                                update!();
                            }
                        }
                        receive!(head, tail);
                    }
                    op::FORWARD => {
                        words.set(code.get(forward::INTO), heap_end + code.get(forward::DISTANCE));
                        code = code.at(forward::LENGTH);
                    }
                    op::MOVE => {
                        words.set(code.get(r#move::INTO), operand!(r#move::FROM));
                        code = code.at(r#move::LENGTH);
                    }
                    op::JUMP => code = words.at(code.get(jump::TARGET)),
                    op::CHARGE => {
                        fuel.spend(code.get(charge::STEPS));
                        code = code.at(charge::LENGTH);
                    }

                    header::INDIRECTION => enter!(words.get(object + 1)),
                    header::PAIR => {
                        while stack_top == frame {
                            update!();
                        }
                        step!();
                        receive!(words.get(object + 1), words.get(object + 2));
                    }
                    header::FIRST => select!(true),
                    header::SECOND => select!(false),
                    header::PARTIAL => {
                        while stack_top == frame {
                            update!();
                        }
                        let fields = words.at(object);
                        let count = fields.get(partial::COUNT);
                        need!(count);
                        match count {
                            3.. => push!(n < count => fields.get(partial::ARGUMENTS + n)),
                            2 => push!(n < 2 => fields.get(partial::ARGUMENTS + n)),
                            _ => push!(n < 1 => fields.get(partial::ARGUMENTS)),
                        }
                        object = fields.get(partial::FUNCTION);
                        code = words.at(words.get(object));
                        if code.get(0) as u32 == op::FUNCTION + 3 && stack_top + 3 <= frame {
                            begin_function!(3);
                        }
                    }
                    header::APPLY => {
                        step!();
                        let (function, argument) = (words.get(object + 1), words.get(object + 2));
                        begin_thunk!();
                        push!(n < 1 => argument);
                        enter!(function);
                    }
                    header::VARIABLE | header::STUCK => {
                        need!(PAIR_SIZE * (frame - stack_top));
                        while stack_top < frame {
                            object = allocate!(header::STUCK, object, words.get(stack_top));
                            stack_top += 1;
                        }
                        code = words.at(words.get(object));
                        update!();
                    }
                    header::INPUT => break Exit::Input,
                    header::BLACK_HOLE => break Exit::Cycle,
                    _ if cfg!(debug_assertions) => unreachable!("the memory is not well formed"),
                    _ => std::hint::unreachable_unchecked(),
                }
            });
            go_on!();
        }
    };
    (memory.heap_end, memory.stack_top, memory.frame, *fuel_left) = (heap_end, stack_top, frame, fuel);
    (exit, Address(object as u32))
}

#[cold]
#[inline(never)]
fn remember(remembered: &mut Vec<Address>, thunk: usize) {
    remembered.push(Address(thunk as u32));
}

//! The reader and the printer of sectorlisp, by Justine Tunney and others, and the [`Ports`] that `READ` and `PRINT`
//! use. The dialect's evaluator is in `machine::sector`.

mod ports;
mod print;
mod read;

pub(super) use ports::Ports;
pub(super) use print::Printed;
pub(super) use read::read_forms;

/// Returns whether `c` can be part of a longer word. Each character from `!` to `)` is a token alone.
fn is_letter(c: char) -> bool {
    c > ')'
}

fn is_blank(c: char) -> bool {
    c <= ' '
}

//! What sectorlisp, by Justine Tunney and others, has of its own besides its evaluator: a reader, a printer, and their
//! use by `READ` and `PRINT`.

mod ports;
mod print;
mod read;

pub(super) use ports::Ports;
pub(super) use print::Printed;
pub(super) use read::read_forms;

/// Whether `c` goes on a word. Those between the space and this range are each a token alone, and the rest are blank.
fn is_letter(c: char) -> bool {
    c > ')'
}

fn is_blank(c: char) -> bool {
    c <= ' '
}

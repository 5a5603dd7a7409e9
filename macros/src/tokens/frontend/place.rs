//! Where a token stands, in a form that both rustc and rust-analyzer can supply.

/// A point between two characters.
#[derive(Clone, Copy, PartialEq)]
pub struct Point {
    /// The line. rust-analyzer counts bytes from the start of an item, so there this is a number for that item.
    pub line: u64,
    pub column: usize,
}

/// The two ends of a token. A token that a procedural macro made has the place of that macro's call, or an empty place.
#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    pub start: Point,
    pub end: Point,
}

impl Place {
    pub(super) const NOWHERE: Self = Self { start: Point { line: 0, column: 0 }, end: Point { line: 0, column: 0 } };

    pub fn touches(self, next: Self) -> bool {
        self.start != self.end && self.end == next.start
    }

    pub fn is_one_character(self) -> bool {
        self.start.line == self.end.line && self.start.column + 1 == self.end.column
    }
}

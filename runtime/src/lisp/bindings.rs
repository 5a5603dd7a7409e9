//! Dynamic scope by shallow binding: each symbol has one cell, and a trail remembers what to put back.
//!
//! Looking a variable up therefore costs the same at any depth of calls.

use crate::sexp::heap::Ref;

/// The content of a cell that has no value.
const UNBOUND: Ref = Ref::atom(u32::MAX / 2 - 1);

#[derive(Clone, Copy)]
struct Cell {
    value: Ref,
    /// The length of the trail just after this cell was last saved.
    saved_at: u32,
}

pub(super) struct Bindings {
    cells: Vec<Cell>,
    trail: Vec<(Ref, Cell)>,
}

/// A point to which bindings can be undone.
#[derive(Clone, Copy)]
pub(super) struct Mark(u32);

impl Bindings {
    pub fn new(symbols: usize) -> Self {
        Self { cells: vec![Cell { value: UNBOUND, saved_at: 0 }; symbols], trail: Vec::new() }
    }

    #[inline]
    pub fn get(&self, symbol: Ref) -> Option<Ref> {
        Some(self.cells[symbol.number()].value).filter(|&value| value != UNBOUND)
    }

    pub fn mark(&self) -> Mark {
        Mark(self.trail.len() as u32)
    }

    /// Binds `symbol` until `scope` is undone. It is saved once in a scope, so a loop of tail calls takes no room.
    #[inline]
    pub fn bind(&mut self, symbol: Ref, value: Ref, scope: Mark) {
        let cell = &mut self.cells[symbol.number()];
        if cell.saved_at <= scope.0 {
            self.trail.push((symbol, *cell));
            cell.saved_at = self.trail.len() as u32;
        }
        cell.value = value;
    }

    #[inline]
    pub fn undo(&mut self, scope: Mark) {
        while self.trail.len() > scope.0 as usize
            && let Some((symbol, cell)) = self.trail.pop()
        {
            self.cells[symbol.number()] = cell;
        }
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Ref> {
        self.cells.iter_mut().chain(self.trail.iter_mut().map(|(_, cell)| cell)).map(|cell| &mut cell.value)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.cells.as_slice()) + size_of_val(self.trail.as_slice())
    }
}

//! Dynamic scope by shallow binding: each symbol has one cell, and a trail remembers what to put back.
//!
//! Looking a variable up therefore costs the same at any depth of calls.

use crate::engines::lists::heap::Ref;

/// The content of a cell that has no value.
const UNBOUND: Ref = Ref::atom(u32::MAX / 2 - 1);

#[derive(Clone, Copy)]
struct Cell {
    value: Ref,
    /// The length of the trail just after this cell was last saved.
    saved_at: u32,
}

#[derive(Default)]
pub(super) struct Bindings {
    cells: Vec<Cell>,
    trail: Vec<(Ref, Cell)>,
}

/// A point to which bindings can be undone.
#[derive(Clone, Copy)]
pub(super) struct Mark(u32);

impl Bindings {
    /// Has a cell for each of so many symbols. No scope may be open.
    pub fn resize(&mut self, symbols: usize) {
        self.cells.resize(symbols, Cell { value: UNBOUND, saved_at: 0 });
    }

    /// Binds `symbol` for good. No scope may be open.
    pub fn define(&mut self, symbol: Ref, value: Ref) {
        self.cells[symbol.number()].value = value;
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

    /// The values that may move. A cell that no scope has bound has a fixed value or none, so it is not looked at.
    pub fn update_values(&mut self, mut update: impl FnMut(&mut Ref)) {
        for (n, (symbol, hidden)) in self.trail.iter_mut().enumerate() {
            update(&mut hidden.value);
            let cell = &mut self.cells[symbol.number()];
            if cell.saved_at as usize == n + 1 {
                update(&mut cell.value);
            }
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.trail.as_slice())
    }
}

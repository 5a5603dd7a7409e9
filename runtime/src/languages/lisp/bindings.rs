//! Dynamic scope by shallow binding: each symbol has one cell, which holds its current value.
//!
//! Binding a symbol saves the old cell on a stack, the *trail*, from which it is restored when the scope ends. Looking
//! a variable up therefore costs the same at any depth of calls.

use crate::engines::lists::heap::Ref;
use crate::vectors::{CollectVec, sort_by_key};

/// The content of a cell that has no value.
pub(super) const UNBOUND: Ref = Ref::atom(u32::MAX / 2 - 1);

#[derive(Clone, Copy)]
struct Cell {
    value: Ref,
    /// The length of the trail just after this cell was last saved, or 0 if no open scope has bound the symbol.
    saved_at: u32,
    /// The position of this binding among all that have been made, counted from 1.
    serial: u64,
}

#[derive(Default)]
pub(super) struct Bindings {
    cells: Vec<Cell>,
    trail: Vec<(Ref, Cell)>,
    /// The last `serial` that has been handed out.
    made: u64,
}

/// The start of a scope: a length of the trail, back to which bindings can be undone.
#[derive(Clone, Copy)]
pub(super) struct Mark(u32);

/// A call whose parameters are being bound. A cell with a `serial` above `made_before` was bound by this call.
#[derive(Clone, Copy)]
pub(super) struct Call {
    scope: Mark,
    made_before: u64,
}

impl Bindings {
    /// Makes the number of cells equal to `symbols`. New cells are unbound.
    pub fn resize(&mut self, symbols: usize) {
        self.cells.resize(symbols, Cell { value: UNBOUND, saved_at: 0, serial: 0 });
    }

    /// Binds `symbol` permanently. No scope may be open.
    pub fn define(&mut self, symbol: Ref, value: Ref) {
        self.made += 1;
        self.cells[symbol.number()] = Cell { value, saved_at: 0, serial: self.made };
    }

    #[inline]
    pub fn get(&self, symbol: Ref) -> Option<Ref> {
        Some(self.cells[symbol.number()].value).filter(|&value| value != UNBOUND)
    }

    /// Returns whether `symbol` is as it is at the top level (bound or not), because no open scope has rebound it.
    pub fn is_defined(&self, symbol: Ref) -> bool {
        self.cells[symbol.number()].saved_at == 0
    }

    pub fn mark(&self) -> Mark {
        Mark(self.trail.len() as u32)
    }

    /// Binds `symbol` until `scope` is undone.
    #[inline]
    pub fn bind(&mut self, symbol: Ref, value: Ref, scope: Mark) {
        let call = self.begin_call(1, scope);
        self.bind_parameter(call, 0, symbol, value);
    }

    #[inline(always)]
    pub fn begin_call(&mut self, parameters: usize, scope: Mark) -> Call {
        let made_before = self.made;
        self.made += parameters as u64;
        Call { scope, made_before }
    }

    /// Binds the parameter at `position` of `call`. As in an association list, the first parameter counts as the latest
    /// binding, and hides an equal name after it.
    ///
    /// A cell is saved only once in a scope, so a loop of tail calls does not grow the trail.
    #[inline(always)]
    pub fn bind_parameter(&mut self, call: Call, position: usize, symbol: Ref, value: Ref) {
        let cell = &mut self.cells[symbol.number()];
        if cell.serial > call.made_before {
            return;
        }
        if cell.saved_at <= call.scope.0 {
            self.trail.push((symbol, *cell));
            cell.saved_at = self.trail.len() as u32;
        }
        (cell.value, cell.serial) = (value, self.made - position as u64);
    }

    /// Leaves `symbol` without a value until `scope` is undone.
    pub fn hide(&mut self, symbol: Ref, scope: Mark) {
        if self.get(symbol).is_some() {
            self.bind(symbol, UNBOUND, scope);
        }
    }

    /// Returns each bound symbol with its value, from the earliest binding to the latest.
    pub fn in_force(&self) -> Vec<(Ref, Ref)> {
        let mut bound: Vec<(Ref, Ref)> =
            (0..self.cells.len() as u32).map(Ref::atom).filter_map(|name| Some((name, self.get(name)?))).collect_vec();
        sort_by_key(&mut bound, |&(name, _)| self.cells[name.number()].serial);
        bound
    }

    #[inline]
    pub fn undo(&mut self, scope: Mark) {
        while self.trail.len() > scope.0 as usize
            && let Some((symbol, cell)) = self.trail.pop()
        {
            self.cells[symbol.number()] = cell;
        }
    }

    /// Calls `update` on each value that the collector may move. A cell that no scope has bound is skipped: it is
    /// unbound or holds an imported value, which never moves.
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

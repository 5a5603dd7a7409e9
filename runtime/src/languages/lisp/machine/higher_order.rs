//! The functions of the library that evaluate something: `EVAL`, `APPLY`, `MAPLIST`, and `FUNCTION` with its closures.

use super::{Frame, Machine, Next};
use crate::engines::lists::heap::Ref;
use crate::error::Result;
use crate::languages::lisp::bindings::Mark;
use crate::languages::lisp::symbols::{self, APPLY, EVAL, FUNARG, FUNCTION, MAPLIST};

/// `FUNCTION` scans every symbol's cell, and pays one step of fuel for this many, so that fuel bounds its time.
const SYMBOLS_A_STEP: usize = 16;

impl<const TRACED: bool> Machine<'_, '_, TRACED> {
    /// Calls `EVAL` or `APPLY` on `values[first..]`.
    pub(super) fn reflect(&mut self, function: Ref, first: usize) -> Result<Next> {
        let scope = self.scope();
        self.trace_call(first)?;
        match (function, &self.values[first..]) {
            (EVAL, &[expression]) => Ok(Next::Eval(expression)),
            (EVAL, &[expression, entries]) => self.bind_entries(entries, scope).map(|()| Next::Eval(expression)),
            (APPLY, &[function, arguments]) => {
                let arguments = self.library.proper_list(arguments)?;
                Ok(Next::Eval(self.library.call_on_values(function, arguments)))
            }
            (_, arguments) => Err(self.library.wrong_count(function, 2, arguments.len())),
        }
    }

    fn bind_entries(&mut self, entries: Ref, scope: Mark) -> Result<()> {
        for entry in self.library.proper_list(entries)?.into_iter().rev() {
            let [name, value] =
                self.library.two(entry).ok_or_else(|| self.misshapen(entry, "is not a `(name value)` list"))?;
            self.bind(name, value, scope)?;
        }
        Ok(())
    }

    pub(super) fn begin_mapping(&mut self, first: usize) -> Result<Next> {
        let &[list, function] = &self.values[first..] else {
            return Err(self.library.wrong_count(MAPLIST, 2, self.values.len() - first));
        };
        self.values.truncate(first);
        self.map_over(list, function, first as u32)
    }

    /// Takes one step of `MAPLIST`: calls `function` on `list`, or at the end returns the list of `values[first..]`.
    pub(super) fn map_over(&mut self, list: Ref, function: Ref, first: u32) -> Result<Next> {
        let Some([_, rest]) = self.library.heap.split(list) else {
            if list != Ref::NIL {
                return Err(self.maplist_of_an_atom(list));
            }
            let results = self.library.prepend(&self.values[first as usize..], Ref::NIL);
            self.values.truncate(first as usize);
            return Ok(Next::Return(results));
        };
        let call = self.library.call_on_values(function, vec![list]);
        Ok(self.wait(Frame::Mapping { form: self.form, function, rest, first }, call))
    }

    /// Evaluates `(FUNCTION f)` to `(FUNARG f entries)`. The entries are the bindings in force, the latest first.
    pub(super) fn close_over(&mut self, operands: Ref) -> Result<Next> {
        let function = self.library.only(operands);
        let function =
            function.ok_or_else(|| self.library.wrong_count(FUNCTION, 1, self.library.heap.items(operands).count()))?;
        let mut entries = Ref::NIL;
        for (name, value) in self.bindings.in_force() {
            let entry = self.library.prepend(&[name, value], Ref::NIL);
            entries = self.library.heap.cons(entry, entries);
            self.library.fuel.spend(1);
        }
        self.library.fuel.spend(self.library.heap.atoms().len() / SYMBOLS_A_STEP);
        Ok(Next::Return(self.library.prepend(&[FUNARG, function, entries], Ref::NIL)))
    }

    /// Calls `(FUNARG function entries)` on `values[first..]`, with `entries` bound. The caller's other bindings stay,
    /// so that a closure can call what was defined after it. But the caller's bindings of built-in names are hidden,
    /// since such a name had a meaning when the closure was made.
    pub(super) fn call_closure(&mut self, function: Ref, entries: Ref, first: usize) -> Result<Next> {
        let scope = self.scope();
        for name in symbols::built_in() {
            self.bindings.hide(name, scope);
        }
        self.bind_entries(entries, scope)?;
        Ok(Next::Eval(self.library.call_on_values(function, self.values[first..].to_vec())))
    }
}

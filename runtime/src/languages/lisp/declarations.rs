//! `(DECLARE (KNOWN parameter ...))` in a `DEFUN`, which demands that collapsing remove those parameters, or fail.
//!
//! A declaration changes no value and no trace, so it is not part of its function's `LAMBDA`. An expression carries its
//! declarations in one outer call, which is taken off before anything is evaluated. Each entry is
//! `(name function parameter ...)`:
//!
//! ```text
//! ((LAMBDA (%KNOWN) expression) '((RUN (LAMBDA (CODE X) …) CODE) …))
//! ```

use rustc_hash::FxHashMap;

use super::definitions::as_binding;
use super::{form, quote};
use crate::engines::lists::form::Program;
use crate::engines::lists::heap::{Heap, Ref};
use crate::engines::lists::label::Name;
use crate::engines::lists::report::{Obstacle, broken_declaration};
use crate::error::{Error, Result};
use crate::text::excerpt::{quoted, suggestion};
use crate::values::sexp::Sexp;
use crate::vectors::CollectVec;

const CARRIER: &str = "%KNOWN";

#[derive(Clone)]
pub(super) struct Declaration {
    pub name: Sexp,
    pub function: Sexp,
    /// The list of the parameters that are declared known.
    pub known: Sexp,
}

impl Declaration {
    /// Returns the error for this declaration when `obstacle` keeps the program from being collapsed at all.
    pub fn broken_by(&self, obstacle: Obstacle) -> Error {
        let parameter = self.known.iter().next().unwrap_or_default();
        broken_declaration(&quoted(&self.name), &quoted(parameter), &obstacle.as_a_problem())
            .blame(self.function.0.identity())
    }
}

/// Returns the list of names in `(DECLARE (KNOWN name ...) ...)`, which must be among `parameters`, or `None` if `form`
/// is not a `DECLARE`.
pub(super) fn known_in(form: &Sexp, parameters: &Sexp) -> Result<Option<Sexp>> {
    let Some((_, clauses)) = form.as_pair().filter(|(keyword, _)| keyword.as_symbol() == Some("DECLARE")) else {
        return Ok(None);
    };
    let misuse =
        || Error::syntax("a declaration has the form `(DECLARE (KNOWN parameter ...))`").blame(form.0.identity());
    let (mut known, names) = (Vec::new(), parameters.iter().collect::<rustc_hash::FxHashSet<Sexp>>());
    for clause in clauses.items().ok_or_else(misuse)? {
        let (_, listed) =
            clause.as_pair().filter(|(keyword, _)| keyword.as_symbol() == Some("KNOWN")).ok_or_else(misuse)?;
        known.extend(listed.items().ok_or_else(misuse)?);
    }
    match known.iter().find(|name| !names.contains(name)) {
        None => Ok(Some(Sexp::list(known))),
        Some(stranger) => {
            let hint = suggestion(stranger.as_symbol().unwrap_or_default(), names.iter().filter_map(Sexp::as_symbol));
            Err(Error::syntax(format!("{} is declared known, but is no parameter{hint}", quoted(stranger))))
        }
    }
}

/// Wraps `expression` in the call that carries `declarations`, if there are any.
pub(super) fn carrying(declarations: &[Declaration], expression: Sexp) -> Sexp {
    if declarations.is_empty() {
        return expression;
    }
    let entry = |it: &Declaration| Sexp::cons(it.name.clone(), Sexp::cons(it.function.clone(), it.known.clone()));
    let carrier = form("LAMBDA", [Sexp::list([Sexp::symbol(CARRIER)]), expression]);
    Sexp::list([carrier, quote(declarations.iter().map(entry).collect())])
}

/// The declarations that `expression` carries, and the expression without them.
pub(super) fn carried_by(expression: &Sexp) -> (Vec<Declaration>, Sexp) {
    let carried = || {
        let (operator, operands) = expression.as_pair()?;
        let [keyword, names, body] = operator.iter().take(4).collect_vec().try_into().ok()?;
        if keyword.as_symbol() != Some("LAMBDA") || names != Sexp::list([Sexp::symbol(CARRIER)]) {
            return None;
        }
        let declaration = |entry: Sexp| {
            let (name, rest) = entry.as_pair()?;
            rest.as_pair().map(|(function, known)| Declaration { name, function, known })
        };
        Some((operands.iter().next()?.iter().nth(1)?.iter().map(declaration).collect::<Option<_>>()?, body))
    };
    carried().unwrap_or_else(|| (Vec::new(), expression.clone()))
}

/// The declarations and names of a program's functions, with which the translator labels what it writes.
#[derive(Default)]
pub(super) struct Glossary {
    /// The declaration of each `LAMBDA` that has one.
    declarations: FxHashMap<Sexp, Declaration>,
    /// The name of each defined function, keyed by its body.
    names: FxHashMap<Sexp, Sexp>,
}

impl Glossary {
    /// `program` is an expression wrapped in its definitions, but not in its tower.
    pub fn new(declarations: impl IntoIterator<Item = Declaration>, program: &Sexp) -> Self {
        let declarations = declarations.into_iter().map(|it| (it.function.clone(), it)).collect();
        let (mut names, mut expression) = (FxHashMap::default(), program.clone());
        let body_of = |quoted_function: Sexp| quoted_function.iter().nth(1)?.iter().nth(2);
        while let Some((bound, operands, inner)) = as_binding(&expression) {
            names.extend(operands.into_iter().zip(bound).filter_map(|(operand, name)| Some((body_of(operand)?, name))));
            expression = inner;
        }
        Self { declarations, names }
    }

    pub fn declaration(&self, function: Ref, heap: &Heap) -> Option<&Declaration> {
        self.declarations.get(&heap.constant(function)?)
    }

    pub fn any_declaration(&self) -> Option<&Declaration> {
        self.declarations.values().min_by_key(|declaration| declaration.name.as_symbol())
    }

    /// Names each specialised copy of a self-interpreter's function after the defined function whose body it runs.
    pub fn relabel(&self, program: &mut Program, heap: &Heap) {
        for label in program.functions.iter_mut().map(|function| &mut function.label) {
            let body = label.text.take().and_then(|text| heap.constant(text));
            let name = body.and_then(|body| heap.atom_of(self.names.get(&body)?));
            label.name = name.map_or(label.name, Name::Atom);
        }
    }
}

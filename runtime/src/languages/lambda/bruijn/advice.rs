//! Hints for a newcomer's mistakes in bruijn: a missing import, another language's operator, or `5` for `(+5)`.

use super::library;
use super::scope::Scope;
use crate::error::Error;
use crate::text::excerpt::{quoted, suggestion};
use crate::text::source::Source;
use crate::values::term::{Term, View};

/// Operators as other languages spell them, each with the library's spelling.
const OTHER_SPELLINGS: [(&str, &str); 8] = [
    ("…*…", "…⋅…"),
    ("…==…", "…=?…"),
    ("…!=…", "…≠?…"),
    ("…<…", "…<?…"),
    ("…>…", "…>?…"),
    ("…<=…", "…≤?…"),
    ("…>=…", "…≥?…"),
    ("…->…", "…→…"),
];

/// The error for a `name` that is neither in `scope` nor among a macro's `holes`, with a hint if there is one.
pub(super) fn undefined<'a>(name: &str, scope: &'a Scope, holes: impl Iterator<Item = &'a str>) -> Error {
    let hint = match OTHER_SPELLINGS.into_iter().find(|&(theirs, _)| theirs == name) {
        Some((_, ours)) if scope.get(ours).is_some() => format!("; did you mean {}?", quoted(ours)),
        Some((_, ours)) => format!("; did you mean {}?{}", quoted(ours), whereabouts(" It", ours).unwrap_or_default()),
        None => {
            // Operators are short, so any is a near miss of any other.
            let near_miss = || suggestion(name, scope.names().chain(holes));
            match whereabouts("; it", name) {
                Some(module) if name.starts_with(char::is_alphabetic) => module + &near_miss(),
                Some(module) => module,
                None => near_miss(),
            }
        }
    };
    Error::syntax(format!("{} is not defined{hint}", quoted(name)))
}

/// Returns `"{subject} is in …"` with the built-in module that defines `name`, if there is one. For `List.map`, a
/// module called `List` is preferred.
pub(super) fn whereabouts(subject: &str, name: &str) -> Option<String> {
    let (namespace, name) = name.split_once('.').unwrap_or(("", name));
    let module = library::defining(name).min_by_key(|module| module.rsplit('/').next() != Some(namespace))?;
    let manner = if namespace.is_empty() { String::new() } else { format!(" as {}", quoted(namespace)) };
    Some(format!("{subject} is in `{module}`, which is not imported{manner}"))
}

/// Returns a warning if `term` has a free index where a number is likelier meant, as in `fac 5`. A source without a
/// name or an operator is taken to be about pure terms, and gets no warning.
pub(crate) fn bare_number(term: &Term, source: &Source) -> Option<String> {
    let is_pure = || source.text().chars().all(|c| c.is_ascii_digit() || c.is_whitespace() || "[]()`,".contains(c));
    if term.is_closed() || is_pure() {
        return None;
    }
    let (mut part, mut depth) = (term.clone(), 0);
    loop {
        part = match part.view() {
            View::Index(index) => {
                return Some(format!(
                    "`{index}` is a free index here, not a number; the number is written `(+{index})`"
                ));
            }
            View::Abs(body) => {
                depth += 1;
                body
            }
            View::App(function, _) if function.reach() > depth => function,
            View::App(_, argument) => argument,
        };
    }
}

//! Pieces of error messages, each of bounded length whatever it describes.

use std::fmt::{self, Display, Write};

use crate::error::{Error, Result};
use crate::vectors::{CollectVec, PushAll};

/// Formats at most `limit` characters of `value`, with `…` after them if there are more. It does no work for the rest.
pub fn clip(value: impl Display, limit: usize) -> String {
    struct Clipped(String, usize);

    impl Write for Clipped {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            for c in text.chars() {
                self.1 = self.1.checked_sub(1).ok_or(fmt::Error)?;
                self.0.push(c);
            }
            Ok(())
        }
    }

    let mut clipped = Clipped(String::new(), limit);
    if write!(clipped, "{value}").is_err() {
        clipped.0.push('…');
    }
    clipped.0
}

/// Formats `value` between backquotes, cut after 60 characters so that a message stays readable.
pub fn quoted(value: impl Display) -> String {
    format!("`{}`", clip(value, 60))
}

/// Returns advice such as ``"; did you mean `head`?"`` if one of `names` is a near miss of `typo`, and otherwise `""`.
pub fn suggestion<'a>(typo: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    let mut all = Vec::new();
    all.push_all(names);
    suggestion_among(typo, &all)
}

/// A near miss takes at most one edit for every three letters.
fn suggestion_among(typo: &str, names: &[&str]) -> String {
    let typo = clip(typo, 60).to_lowercase();
    let distance = |name: &str| strsim::osa_distance(&typo, &clip(name, 60).to_lowercase());
    match names.iter().map(|&name| (distance(name), name)).min() {
        Some((edits, name)) if edits <= typo.chars().count().div_ceil(3) => format!("; did you mean {}?", quoted(name)),
        _ => String::new(),
    }
}

/// Formats `n` with `noun` in the singular or the plural: `"1 argument"`, `"2 arguments"`.
pub(crate) fn count(n: usize, noun: &str) -> String {
    format!("{n} {noun}{}", if n == 1 { "" } else { "s" })
}

/// Looks `name` up in `choices`, ignoring ASCII case. The error says that it is not a `what`, and lists the choices.
pub(crate) fn choose<T: Copy>(what: &str, name: &str, choices: &[(&str, T)]) -> Result<T> {
    let chosen = choices.iter().find(|(choice, _)| choice.eq_ignore_ascii_case(name));
    chosen.map(|&(_, value)| value).ok_or_else(|| {
        let names: Vec<String> = choices.iter().map(|(choice, _)| quoted(choice)).collect_vec();
        let (others, last) = names.split_at(names.len() - 1);
        Error::syntax(format!("{} is not a {what}; use {} or {}", quoted(name), others.join(", "), last[0]))
    })
}

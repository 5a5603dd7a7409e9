//! The built-in library: bruijn sources that are part of the crate.

use crate::text::source::Source;

/// What the name of a built-in source starts with, which no path of a file does in practice.
const MARK: &str = "<built-in>/";

macro_rules! modules {
    ($($path:literal)*) => { &[$(($path, include_str!(concat!($path, ".bruijn")))),*] };
}

/// The commoner of two modules that define a name comes first.
const MODULES: &[(&str, &str)] = modules! {
    "std/Number" "std/Meta/Eval" "std/List" "std/Math" "std/Logic" "std/Combinator" "std/Pair" "std/String" "std/Meta"
    "std/Char" "std/Option" "std/Number/Unary" "std/Number/Binary" "std/Number/Conversion" "std/Tuples"
    "std/Number/Ternary" "std/List/Church" "std/Logic/Binary" "std/Number/Trits" "std/Number/Bits" "std/Generic/Number"
};

pub(super) fn source(path: &str) -> Option<Source> {
    let (_, text) = MODULES.iter().find(|&&(module, _)| module == path)?;
    Source::decode(&format!("{MARK}{path}.bruijn"), text.as_bytes()).ok()
}

pub(super) fn contains(source: &Source) -> bool {
    source.name().is_some_and(|name| name.starts_with(MARK))
}

pub(super) fn paths() -> impl Iterator<Item = &'static str> {
    MODULES.iter().map(|&(path, _)| path)
}

/// A module whose own text defines `name`.
pub(super) fn defining(name: &str) -> Option<&'static str> {
    let defines =
        |text: &str| text.lines().any(|line| line.strip_prefix(name).is_some_and(|rest| rest.starts_with(' ')));
    MODULES.iter().find(|(_, text)| defines(text)).map(|&(path, _)| path)
}

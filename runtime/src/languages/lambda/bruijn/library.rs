//! The built-in library: bruijn sources that are part of the crate.

use crate::text::source::Source;

/// The start of the name of every built-in source. In practice no path of a file starts with it.
const MARK: &str = "<built-in>/";

macro_rules! modules {
    ($($path:literal)*) => { &[$(($path, include_str!(concat!($path, ".bruijn")))),*] };
}

/// The path and the text of each module. Of two that define a name, the commoner comes first, and errors suggest it.
const MODULES: &[(&str, &str)] = modules! {
    "std/Number" "std/Meta/Eval" "std/List" "std/Math" "std/Logic" "std/Combinator" "std/Pair" "std/String" "std/Meta"
    "std/Char" "std/Option" "std/Result" "std/Number/Unary" "std/Number/Binary" "std/Number/Conversion" "std/Tuples"
    "std/Monad/List" "std/Monad/State" "std/Monad/Parser" "std/Meta/Parse" "std/IO" "std/Imperative" "std/Box"
    "std/Map" "std/Set" "std/Set/Number" "std/Set/String" "std/Tree/Rose" "std/Tree/Balanced" "std/Tree/Finger"
    "std/Math/Rational" "std/Math/Real" "std/Math/Complex"
    "std/List/ChurchFold" "std/List/Parigot" "std/Logic/Linear" "std/Logic/Ternary" "std/AIT/Beavers"
    "std/Number/Bruijn" "std/Number/Dezani" "std/Number/Pairing" "std/Number/Parigot" "std/Number/SK"
    "std/Number/Scott" "std/Number/Wadsworth"
    "std/Number/Ternary" "std/List/Church" "std/Logic/Binary" "std/Monad" "std/Number/Tuple"
    "std/Number/Trits" "std/Number/Bits"
    "std/Generic/Number" "std/Generic/Monad" "std/Generic/Peano" "std/Generic/Schemes"
};

/// Names that were added to a module after programs could first import it. Such a program may have the same name from
/// elsewhere and must keep its meaning, so these names *yield*: they do not replace an earlier definition.
const YIELDING: &[(&str, &[&str])] = &[
    ("std/Generic/Schemes", &["cata", "para", "ana", "apo", "hylo"]),
    ("std/Generic/Peano", &["fmap", "fix", "unfix"]),
    ("std/List", &["bimap", "fmap", "fix", "unfix"]),
    ("std/Meta", &["encode", "decode", "fmap", "fix", "unfix"]),
    ("std/Combinator", &["why"]),
    ("std/Number", &["force", "double-shift", "#‣"]),
    ("std/Number/Unary", &["∞"]),
    ("std/Number/Conversion", &["parigot→unary", "ᵖ¹‣", "tuple→unary", "sk→unary"]),
    ("std/String", &["#‣"]),
];

fn text(path: &str) -> Option<&'static str> {
    MODULES.iter().find(|&&(module, _)| module == path).map(|&(_, text)| text)
}

pub(super) fn source(path: &str) -> Option<Source> {
    Source::decode(&format!("{MARK}{path}.bruijn"), text(path)?.as_bytes()).ok()
}

pub(super) fn contains(source: &Source) -> bool {
    source.name().is_some_and(|name| name.starts_with(MARK))
}

pub(super) fn paths() -> impl Iterator<Item = &'static str> {
    MODULES.iter().map(|&(path, _)| path)
}

/// Whether the definition of `name` in `source` leaves an earlier meaning of the name in force.
pub(super) fn yields(source: &Source, name: &str) -> bool {
    let path = source.name().and_then(|file| file.strip_prefix(MARK)?.strip_suffix(".bruijn"));
    YIELDING.iter().any(|&(module, names)| path == Some(module) && names.contains(&name))
}

/// The modules to import for `name`: those that define it in their own text, or in a fragment that they `:input`.
pub(super) fn defining(name: &str) -> impl Iterator<Item = &'static str> {
    let is_for_users = |path: &str| !is_fragment(path) && !matches!(path, "std/Number/Trits" | "std/Number/Bits");
    paths().filter(move |path| is_for_users(path) && defines(path, name))
}

/// Whether the file is meant to be included in other modules with `:input`, rather than imported.
fn is_fragment(path: &str) -> bool {
    path.starts_with("std/Generic/")
}

fn defines(path: &str, name: &str) -> bool {
    text(path).unwrap_or_default().lines().any(|line| match line.split_once(' ') {
        Some((":input", other)) => is_fragment(other) && defines(other, name),
        Some((first, _)) => first == name && !matches!(first, "#" | ":test" | ":import"),
        None => false,
    })
}

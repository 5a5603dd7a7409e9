//! The Rust in the manual is compiled and run.

#![cfg(doctest)]

macro_rules! pages {
    ($($name:ident $path:literal)*) => {$(
        #[doc = include_str!($path)]
        mod $name {}
    )*};
}

pages! {
    readme "../README.md"
    bruijn "../docs/bruijn.md"
    collapse "../docs/collapse.md"
    emmental "../docs/emmental.md"
    functions "../docs/functions.md"
    limits "../docs/limits.md"
    lisp "../docs/lisp.md"
    macros "../docs/macros.md"
    notations "../docs/notations.md"
    own_language "../docs/own-language.md"
    pixley "../docs/pixley.md"
    programs "../docs/programs.md"
    promises "../docs/promises.md"
    reduction "../docs/reduction.md"
    snapshots "../docs/snapshots.md"
    yolk "../docs/yolk.md"
}

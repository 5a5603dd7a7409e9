//! The manual. Its pages are the files in the `docs` folder of this package.
//!
//! | to | read |
//! | --- | --- |
//! | learn a language | [`yolk`], [`lisp`], [`pixley`], [`bruijn`], [`emmental`] |
//! | work with lambda terms | [`notations`], [`reduction`], [`library`] |
//! | write programs in Rust source | [`macros`], [`functions`], [`snapshots`] |
//! | make a compiler of your interpreter | [`own_language`], [`collapse`] |
//! | run files | [`programs`], [`mci`], [`playground`] |
//! | know what to rely on | [`limits`], [`promises`], [`platforms`], [`performance`] |
//! | work on this crate | [`architecture`], [`machine`] |

/// Declares a module for each page. For reading, its links are made to lead to the other modules here. For testing it
/// is included as it stands, so that a path in one of its examples is relative to the page.
macro_rules! pages {
    ($($name:ident $file:literal)*) => {$(
        #[cfg(any(doc, doctest))]
        #[cfg_attr(not(doctest), doc = metacircular_macros::manual_page!($file))]
        #[cfg_attr(doctest, doc = include_str!(concat!("../docs/", $file)))]
        pub mod $name {}
    )*};
}

pages! {
    architecture "architecture.md"
    bruijn "bruijn.md"
    collapse "collapse.md"
    emmental "emmental.md"
    functions "functions.md"
    library "library.md"
    limits "limits.md"
    lisp "lisp.md"
    machine "machine.md"
    macros "macros.md"
    mci "mci.md"
    notations "notations.md"
    own_language "own-language.md"
    performance "performance.md"
    pixley "pixley.md"
    platforms "platforms.md"
    playground "playground.md"
    programs "programs.md"
    promises "promises.md"
    reduction "reduction.md"
    snapshots "snapshots.md"
    yolk "yolk.md"
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
mod readme {}

/// The other files of this package that the manual links to.
#[cfg(all(doc, not(doctest)))]
pub mod files {
    macro_rules! files {
        ($($name:ident $path:literal)*) => {$(
            #[doc = concat!("`", $path, "`\n\n````text\n", include_str!(concat!("../", $path)), "````")]
            pub mod $name {}
        )*};
    }

    files! {
        brainfuck_lisp "examples/brainfuck.lisp"
        brainfuck_rs "examples/brainfuck.rs"
        mascarpone_rs "examples/mascarpone.rs"
        notice "NOTICE"
        own_interpreter_rs "examples/own_interpreter.rs"
        run_bruijn "examples/bruijn/run.bruijn"
    }
}

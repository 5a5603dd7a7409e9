//! Macros that assemble calls of `metacircular`'s macros in one crate, for use in another. The two crates have files of
//! the same names.

#[macro_export]
macro_rules! callers_file {
    ($path:literal) => {
        metacircular::include_program!($path)
    };
}

#[macro_export]
macro_rules! callers_file_by_stem {
    ($stem:expr) => {
        metacircular::include_program!(concat!("./", $stem, ".yolk"))
    };
}

#[macro_export]
macro_rules! own_file {
    () => {
        metacircular::include_program!("whose.yolk")
    };
}

#[macro_export]
macro_rules! callers_module {
    ($module:ident) => {
        metacircular::bruijn! { use $module::*; whose }
    };
}

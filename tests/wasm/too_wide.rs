//! Constants that are just too large for 32 bits. `.ci/wasm` expects one error on the line of each.

use metacircular::{bruijn_eval, lisp_eval};

const _: usize = bruijn_eval! { #![decode(usize)] (+4294967296) };
const _: isize = bruijn_eval! { #![decode(isize)] (+2147483648) };
const _: isize = bruijn_eval! { #![decode(isize)] (-2147483649) };
const _: &[usize] = lisp_eval! { #![decode(&[usize])] (quote (1 4294967296 4294967297)) };
const _: &[&[isize]] = lisp_eval! { #![decode(&[&[isize]])] (quote ((1) (-2147483649))) };

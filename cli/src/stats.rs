//! `mci stats`: the size of a program, as its language's author counts it.

use std::collections::HashSet;

use metacircular_runtime::Sexp;

use crate::failure::Result;
use crate::output;
use crate::program::{Code, Program};

pub fn stats(program: &Program) -> Result<()> {
    match &program.code {
        Code::Yolk(code) => count(vec![code.clone()]),
        Code::Lisp(forms) => count(forms.iter().cloned().collect()),
        Code::Lambda(term, _) => match term.to_blc().bit_count() {
            u64::MAX => output::line(format_args!("bits: {} or more", u64::MAX)),
            bits => output::line(format_args!("bits: {bits}")),
        },
        Code::Emmental(code) => {
            let distinct: HashSet<&u8> = code.as_bytes().iter().collect();
            output::line(format_args!("symbols: {}\ndistinct symbols: {}", code.as_bytes().len(), distinct.len()))
        }
    }
}

fn count(mut pending: Vec<Sexp>) -> Result<()> {
    let (mut cells, mut symbols, mut distinct) = (0_u64, 0_u64, HashSet::new());
    while let Some(value) = pending.pop() {
        if let Some((head, tail)) = value.as_pair() {
            cells += 1;
            pending.extend([tail, head]);
        } else if !value.is_nil() {
            symbols += 1;
            distinct.insert(value);
        }
    }
    output::line(format_args!("cons cells: {cells}\nsymbols: {symbols}\ndistinct symbols: {}", distinct.len()))
}

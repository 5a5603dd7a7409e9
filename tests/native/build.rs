//! Generates the random programs that `batch.rs` checks. Each is written as a `*_fn!` call, and as text for the oracle.

#![allow(dead_code)]

#[path = "../suite/arbitrary/mod.rs"]
mod arbitrary;
#[path = "../suite/oracle/mod.rs"]
mod oracle;
mod programs_with_effects;

use std::path::PathBuf;
use std::{env, fs};

use arbitrary::{Choices, Extras, seed};
use metacircular::{Sexp, lisp, sexp};

/// Of each language. `CASES_TIMES` multiplies it.
const PROGRAMS: u32 = 48;

/// The options of the `n`th program. Collapsing a tower takes a macro some time, so few have one. Without a tower
/// it would warn that it has removed nothing.
fn options(n: u32, dialect: &str) -> String {
    let tower = match n % 16 {
        2 => "#![tower(1)]",
        1 | 3 | 6 | 12 => "#![tower(1)] #![collapse]",
        _ => "",
    };
    let dialect = if dialect.is_empty() { String::new() } else { format!("#![dialect({dialect})]") };
    format!("{dialect} #![fuel(20_000_000)] {tower}")
}

fn case(language: &str, n: u32, dialect: &str, program: &Sexp, input: &Sexp) -> String {
    // In a macro, that would be a Rust value.
    let [program, input] = [program, input].map(|value| value.to_string().replace("#T", "HASH"));
    // A random program may well have a name that nothing binds.
    let function = format!("metacircular::{language}_fn!(#![allow(warnings)] {} {program:?})", options(n, dialect));
    format!("Case {{ function: {function}, dialect: {dialect:?}, program: {program:?}, input: {input:?} }},\n")
}

fn yolk_case(n: u32, choices: &mut Choices) -> String {
    let (program, input) =
        if n.is_multiple_of(4) { (choices.yolk(5), choices.yolk_value(3)) } else { choices.recursive_yolk() };
    case("yolk", n, ["spec", "reference"][choices.below(2)], &program, &input)
}

fn lisp_case(n: u32, choices: &mut Choices) -> String {
    let (dialect, body) = match n % 6 {
        0 => ("sectorlisp", choices.lisp_functions(Extras::Sectorlisp)),
        1 => ("modern", choices.lisp(4)),
        2 => ("mccarthy", choices.recursive_lisp()),
        _ => (["mccarthy", "modern"][choices.below(2)], choices.lisp_functions(Extras::Library)),
    };
    // The last operand of such a program is the list that it walks, and here comes from Rust.
    let mut items: Vec<Sexp> = body.iter().collect();
    let body = match items.last_mut() {
        Some(list) if !matches!(n % 6, 1 | 2) => {
            *list = lisp! { x };
            Sexp::list(items)
        }
        _ => body,
    };
    let program = lisp! { (lambda (x y) #body) }.to_string().to_uppercase().parse().expect("it has been printed");
    case("lisp", n, dialect, &program, &sexp! { (((A B) (C D) E) B) })
}

fn pixley_case(n: u32, choices: &mut Choices) -> String {
    let (program, input) = choices.pixley();
    case("pixley", n, "", &program, &input)
}

/// A program that calls the methods of a `Script`.
fn effects_case(n: u32, choices: &mut Choices) -> String {
    let (dialect, program) = (["mccarthy", "modern"][n as usize % 2], choices.lisp_with_effects());
    let host = "#![host(Script: flip, draw, note, both)]";
    let function = format!("metacircular::lisp_fn!({host} {} {program:?})", options(n, dialect));
    format!("Case {{ function: {function}, dialect: {dialect:?}, program: {program:?}, input: \"\" }},\n")
}

fn brainfuck_case(n: u32, choices: &mut Choices) -> String {
    let program = choices.brainfuck(1 << (n % 6));
    let options = "#![collapse] #![host(Script: add, shift, is_zero, get, put)] #![import(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/../../examples/brainfuck.lisp\"))]";
    let function = format!("metacircular::lisp_fn! {{ {options} (lambda () (run (quote #{{ b{program:?} }}) nil)) }}");
    format!("Case {{ function: {function}, dialect: \"\", program: {program:?}, input: \"\" }},\n")
}

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-env-changed=CASES_TIMES");
    println!("cargo::rerun-if-env-changed=CASES_SEED");
    let cases = |name: &str, function: &str, count: u32, case: fn(u32, &mut Choices) -> String| -> String {
        let cases: String =
            seed::cases(count * seed::times()).map(|(n, bytes)| case(n, &mut Choices(&bytes))).collect();
        format!("pub(super) static {name}: &[Case<{function}>] = &[\n{cases}];\n")
    };
    let batch = [
        cases("YOLK", "yolk::Function", PROGRAMS, yolk_case),
        cases("LISP", "lisp::Function", PROGRAMS, lisp_case),
        cases("PIXLEY", "pixley::Function", PROGRAMS, pixley_case),
        cases("EFFECTS", "lisp::Function<Script>", PROGRAMS, effects_case),
        cases("BRAINFUCK", "lisp::Function<Script>", PROGRAMS / 4, brainfuck_case),
    ]
    .concat();
    println!("cargo::rustc-env=BATCH_SEED={}", seed::seed());
    fs::write(PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets it")).join("batch.rs"), batch)
}

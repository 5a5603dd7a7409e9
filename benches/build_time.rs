//! What the macros add to a debug build, measured on crates in a temporary folder.

mod measure;

use std::fs;
use std::path::Path;
use std::process::Command;

use measure::in_turn;

const TAPE: &str = "
    struct Tape([u8; 256], usize);
    impl Tape {
        fn add(&mut self, amount: i8) { self.0[self.1] = self.0[self.1].wrapping_add_signed(amount) }
        fn shift(&mut self, by: isize) -> Result<(), &'static str> {
            self.1 = self.1.checked_add_signed(by).filter(|&at| at < 256).ok_or(\"the tape ends\")?;
            Ok(())
        }
        fn is_zero(&self) -> bool { self.0[self.1] == 0 }
        fn get(&mut self) { self.0[self.1] = std::hint::black_box(0) }
        fn put(&self) { std::hint::black_box(self.0[self.1]); }
    }";

struct Crate(tempfile::TempDir);

impl Crate {
    fn depending_on(dependency: &str) -> Self {
        let this = Self(tempfile::tempdir().unwrap());
        let manifest = format!("[package]\nname = \"user\"\nedition = \"2024\"\n\n[dependencies]\n{dependency}\n");
        fs::write(this.0.path().join("Cargo.toml"), manifest).unwrap();
        fs::create_dir(this.0.path().join("src")).unwrap();
        this.build("");
        this
    }

    fn cargo(&self, command: &[&str]) -> Result<(), String> {
        let mut cargo = Command::new(env!("CARGO"));
        let output = cargo
            .args(command)
            .current_dir(&self.0)
            .env_remove("CARGO_TARGET_DIR")
            .env("CARGO_INCREMENTAL", "0")
            .output()
            .unwrap();
        output.status.success().then_some(()).ok_or_else(|| String::from_utf8_lossy(&output.stderr).into_owned())
    }

    fn try_build(&self, body: &str, command: &[&str]) -> Result<(), String> {
        fs::write(self.0.path().join("src/main.rs"), format!("fn main() {{\n{body}\n}}\n")).unwrap();
        self.cargo(command)
    }

    fn build(&self, body: &str) {
        self.try_build(body, &["build"]).unwrap();
    }

    fn build_clean(&self, body: &str) {
        self.cargo(&["clean"]).unwrap();
        self.build(body);
    }
}

/// An invocation of `name` whose value has about `nodes` nodes.
fn program(name: &str, nodes: usize) -> String {
    let line = |n: usize| {
        if name == "sexp" { format!("(a-{} (b c))\n", n % 1000) } else { format!("[0 ({} [1 0])]\n", n % 9) }
    };
    format!("std::hint::black_box(metacircular::{name}! {{ ({}) }});\n", (0..nodes / 10).map(line).collect::<String>())
}

fn main() {
    let ours = Crate::depending_on(&format!(
        "metacircular = {{ path = {:?} }}",
        Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
    ));
    let serde = Crate::depending_on(r#"serde = { version = "1", features = ["derive"] }"#);
    let with_a_macro = || ours.build_clean("std::hint::black_box(metacircular::yolk! { (tail arg) });");
    let with_a_derive =
        || serde.build_clean("#[derive(serde::Serialize)] struct Point(u8); std::hint::black_box(Point(0));");
    let [clean, theirs] = in_turn(3, [&with_a_macro, &with_a_derive]);
    println!("a clean build takes {clean:.1} s, {:.2} times as long as one with serde", clean / theirs);

    for name in ["sexp", "bruijn"] {
        let bodies =
            [program(name, 10), program(name, 10).repeat(500), program(name, 100_000), program(name, 1_000_000)];
        let [base, many, large, huge] =
            in_turn(3, bodies.each_ref().map(|body| || ours.build(body)).each_ref().map(|task| task as &dyn Fn()));
        let [many, large, huge] = [many, large, huge].map(|seconds| seconds - base);
        println!(
            "{name}!: 500 invocations add {many:.2} s; 100,000 nodes add {large:.2} s; ten times that, {:.1} times as much",
            huge / large
        );
    }

    let clauses = |form: fn(usize) -> String| (0..40).map(form).collect::<String>();
    let functions = [
        format!(
            "yolk_fn! {{ {} arg {} }}",
            clauses(|_| "(ifeq (head arg) (quote cons) (cons (self (tail arg)) arg)".into()),
            ")".repeat(40)
        ),
        format!(
            "lisp_fn! {{ (label f (lambda (x) (cond {}))) }}",
            clauses(|n| format!("((eq (car x) (quote a{n})) (cons (f (cadr x)) x))"))
        ),
        "bruijn_fn! { use std::Math::*; fac }".to_owned(),
    ];
    for function in functions {
        let [base, with_it] = in_turn(
            3,
            [&|| ours.build(&program("sexp", 10)), &|| {
                ours.build(&format!("std::hint::black_box(metacircular::{function});"))
            }],
        );
        println!("a function of at least 1,000 nodes adds {:.2} s: {}", with_it - base, &function[..8]);
    }

    let interpreter = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/brainfuck.lisp");
    let compiler = |commands: usize| {
        let code = "+[->+>[-<++>]<<]>>.,<".repeat(commands.div_ceil(21));
        format!(
            "{TAPE} metacircular::lisp_fn! {{ #![collapse] #![host(Tape: add, shift, is_zero, get, put)] #![import({interpreter:?})]
             (lambda () (run (quote #{{ b{code:?} }}) nil)) }}.call_on::<()>(&mut Tape([0; 256], 0), ()).unwrap();"
        )
    };
    let release = |commands| ours.try_build(&compiler(commands), &["build", "--release"]).unwrap();
    release(21);
    let [small, large] = in_turn(3, [&|| release(21), &|| release(10_000)]);
    println!("10,000 commands of Brainfuck add {:.0} s to a release build", large - small);

    let endless = [
        "yolk_eval! { #![tower(1)] (self (cons arg (quote ()))) }",
        "lisp_eval! { (defun g (x) (cond ((atom (cdr x)) (g (cons x x))) (t (g (cons (cadr x) t))))) (g (cons t t)) }",
        "bruijn_eval! { use std::List::*; use std::Math::*; last (iterate inc (+0)) }",
        "bruijn_eval! { [[1 (0 0)] [1 (0 0)]] }",
        "emmental_eval!(\";#35#52#56#63#48!0\")",
    ];
    for call in endless {
        let [seconds] = in_turn(
            1,
            [&|| assert!(ours.try_build(&format!("metacircular::{call};"), &["build"]).unwrap_err().contains("raise"))],
        );
        println!("refused in {seconds:.1} s: {call}");
    }
}

//! Emmental: its symbols, its machine as a value, and its errors.

use std::io;

use metacircular::emmental::{Builder, Evaluator, Machine, Program};
use metacircular::{Error, ErrorKind, Limits, emmental};

use crate::snapshot;

fn run(program: &Program, input: &[u8], limits: Limits) -> (Machine, String, Option<Error>) {
    let (mut machine, mut output) = (Machine::new(), Vec::new());
    let error = Evaluator::new().limits(limits).run_in(&mut machine, program, input, &mut output).err();
    (machine, String::from_utf8(output).unwrap(), error)
}

#[test]
fn swap() {
    let (machine, ..) = run(&Builder::new().push("CBA").code("^v^-+^^v^v^v-+^v-+^v-+vv").build(), b"", Limits::new());
    assert_eq!(machine.stack(), b"CAB");
    snapshot("emmental_swap", machine);
}

#[test]
fn is_it_m() {
    let no = Builder::new().define(0, Builder::new().print("N"));
    let branches = (1..8).fold(no, |program, log| program.define(log, [0])).define(8, Builder::new().print("Y"));
    let program = branches.code(",").push("M").code("-~?").build();
    for input in 0..=255 {
        assert_eq!(emmental::run(&program, &[input]).unwrap(), if input == b'M' { b"Y" } else { b"N" });
    }
    snapshot("emmental_is_it_m", run(&program, b"M", Limits::new()).0);
}

#[test]
fn parity() {
    let answers = Builder::new().define(0, Builder::new().print("E")).define(128, Builder::new().print("O"));
    let program = answers.define(b'm', [":".repeat(127), "+".repeat(127)].concat()).code(",m?").build();
    for input in 0..=255 {
        assert_eq!(emmental::run(&program, &[input]).unwrap(), [b"EO"[usize::from(input % 2)]]);
    }
    snapshot("emmental_parity", run(&program, b"a", Limits::new()).0);
}

#[test]
fn the_endless_loop_needs_no_memory() {
    let program = Builder::new().define(b'0', "#48?").code("0").build();
    assert_eq!(program, emmental!(";#35#52#56#63#48!0"));
    let (machine, _, error) = run(&program, b"", Limits::new().fuel(5_000_000).memory(1 << 10));
    assert_eq!(error.as_ref().unwrap().kind(), ErrorKind::Fuel);
    snapshot("emmental_loop", format!("{machine}\n{}", error.unwrap()));
}

#[test]
fn a_loop_counts_down_to_zero() {
    let again = (100..108).fold(Builder::new(), |program, symbol| program.define(symbol, "#97?"));
    let program = again.define(108, "").define(b'a', ":#48+.#1-:~#100+?").code("#3a").build();
    let (machine, output, _) = run(&program, b"", Limits::new());
    assert_eq!((output.as_str(), machine.stack()), ("321", &[0][..]));
}

#[test]
fn definitions_that_nothing_reaches_are_freed() {
    let program = Builder::new().define(b'a', Builder::new().define(b'b', "^v^v^v^v^v").code("#97?")).code("a").build();
    assert_eq!(run(&program, b"", Limits::new().fuel(5_000_000).memory(256 << 10)).2.unwrap().kind(), ErrorKind::Fuel);
}

#[test]
fn definitions_share_what_they_captured() {
    let program =
        (0..200).fold(Builder::new().define(b'a', "#+"), |program, _| program.define(b'a', "aa")).print("A").build();
    assert_eq!(run(&program, b"", Limits::new().memory(1 << 20)).1, "A");
}

#[test]
fn a_further_program_goes_on_in_the_machine() {
    let (mut machine, output, error) =
        run(&Builder::new().define(b'$', ".#36?").push("AB").code("\n$").build(), b"", Limits::new());
    assert_eq!(output, "BA");
    assert_eq!(error.unwrap().to_string(), "2:1: `.` in the definition of `$` cannot pop: the stack is empty");
    assert_eq!(machine.definition(b'$'), Some(&b".#36?"[..]));
    let mut output = Vec::new();
    assert!(Evaluator::new().run_in(&mut machine, &emmental!("#67$"), io::empty(), &mut output).is_err());
    assert_eq!(output, b"C");
}

#[test]
fn errors_say_what_was_empty() {
    let message = |program| emmental::run(&program, b"").unwrap_err().to_string();
    assert_eq!(message(emmental!("#v")), "1:2: `v` cannot dequeue: the queue is empty");
    assert_eq!(message(emmental!(b"\xff,")), "1:2: `,` cannot read: the input has ended");
    assert_eq!(message(emmental!("##!")), "1:3: `!` cannot pop: the stack ran out before a `;`");
}

use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;

use crate::{Folder, snapshot};

#[test]
fn each_language_runs() {
    let folder = Folder::with(&[
        ("p.yolk", "(tail arg)"),
        ("P.LISP", "(defun g (x) (atom x)) (g 'a) (g '(a))"),
        ("p.mexpr", "cons[A; (B)]"),
        ("src/p.bruijn", ":import Mine .\n:import Theirs .\nmain [mine (theirs 0)]"),
        ("src/Mine.bruijn", ":import std/List .\nmine reverse"),
        ("lib/Theirs.bruijn", "theirs [0 [[0]]]"),
        ("p.lam", r"\input.input"),
        ("p.blc", "0010 11"),
        ("bytes.blc", "0010 0000 01100001"),
        ("p.blc8", " ab"),
        ("p.emmental", ",:.^"),
    ]);
    let cases = [
        ("run p.yolk --tower 2", "(head cons)", "(cons)\n"),
        ("run p.yolk --input (arg_self) --tower 9 --collapse", "ignored", "(self)\n"),
        ("run P.LISP", "", "T\nF\n"),
        ("run P.LISP --dialect modern --tower 1", "", "T\nNIL\n"),
        ("run p.mexpr", "", "(A B)\n"),
        ("run src/p.bruijn -I lib --tower 1 --interpreter tiny", "abc", "cb"),
        ("run p.lam", "héllo", "héllo"),
        ("run p.lam --bits --as term", "1", "[0 [[0]] [[0]]]\n"),
        ("run p.blc --bits", "0", "110"),
        ("run bytes.blc", "x", "ax"),
        ("run p.blc8", "cd", "abcd"),
        ("run p.emmental --state", "A", "A\nstack: [65]\nqueue: [65]\n"),
        ("run - --lang lisp", "'a", "A\n"),
        ("eval yolk (quote_(arg))", "never read", "(arg)\n"),
        ("eval yolk arg", "", "ifeq\n"),
        ("eval bruijn (+3u)_(+2u)", "", "(+8u)\n"),
        ("eval bruijn fac_(+25) --import std/Math --as number", "", "15511210043330985984000000\n"),
        ("eval bruijn (+5d) --as number", "", "5\n"),
        ("eval bruijn - --as text", r#"[0] "hi""#, "hi\n"),
        (r"eval lam \x.x --as blc", "", "0010\n"),
        ("eval emmental #65.", "", "A"),
        ("eval bruijn [[1]]_([0]_[0]) --strategy call-by-name --as term", "", "[[0] [0]]\n"),
        ("eval bruijn [[1_0]] --eta --as blc", "", "0010\n"),
        ("convert - --lang lam --shorten", r"let id = \x.x in \a\b.id a", "[[1]]\n"),
        ("stats - --lang lam --shorten", r"let id = \x.x in \a\b.id a", "bits: 7\n"),
        ("repl textbook", ":strategy head\nx((λz.z)y)\n:eta on\nλx.fx\n", "strategy: head\nx((λa.a)y)\neta: on\nf\n"),
    ];
    for (arguments, input, expected) in cases {
        assert_eq!(folder.output(arguments, input), expected, "mci {arguments}");
    }
}

#[test]
fn failures_have_a_status_and_show_their_place() {
    let long = format!("({} haed)", "arg ".repeat(100));
    let folder = Folder::with(&[
        ("p.yolk", "(cons arg\n\t(head (quote ())))"),
        ("long.yolk", &long),
        ("p.lisp", "(defun first (x) (car x))\n'fine\n(frist 'a)"),
        ("p.bruijn", ":import q .\nmain 0"),
        ("q.bruijn", ":import ./p ."),
        ("p.emmental", "#65.\n\u{1b}."),
        (
            "grow.yolk",
            "(ifeq (head arg) (quote cons) (tail arg) (self (cons (head (head arg)) (cons (tail arg) (tail arg)))))",
        ),
    ]);
    let cases = [
        ("run p.yolk", 1),
        ("run long.yolk", 2),
        ("run p.lisp", 1),
        ("run p.bruijn", 2),
        ("run p.emmental", 1),
        ("eval yolk (self_arg) --fuel 100", 3),
        ("eval bruijn [0_0_0]_[0_0_0] --memory 1M", 3),
        ("eval bruijn [0_0] --as number", 1),
        ("eval emmental # --collapse", 2),
        ("eval lisp t --dialect common", 2),
        ("eval emmental # --tower 1", 2),
        ("run notes.txt", 2),
    ];
    let mut report = String::new();
    for (arguments, expected) in cases {
        let (status, output, errors) = folder.run(arguments, "");
        assert!(status == expected && !errors.contains('\u{1b}'), "mci {arguments}: {status} {errors}");
        report += &format!("$ mci {}\n{output}{errors}\n", arguments.replace('_', " "));
    }
    snapshot("mci_failures", &report);
    let heads = format!("({}cons{}", "(".repeat(100), ")".repeat(101));
    assert_eq!(folder.run("run grow.yolk", &heads).0, 3, "a result of 2^100 atoms is refused, not printed");
}

#[test]
fn stats_go_to_standard_error() {
    let (status, output, errors) = Folder::with(&[]).run("eval yolk (self_arg) --fuel 1000 --stats", "");
    assert!(
        status == 3
            && output.is_empty()
            && errors.starts_with("steps: 1000\ntime: ")
            && errors.contains("peak memory: "),
        "{errors}"
    );
    let collapsed = Folder::with(&[]).run("eval bruijn (+2u)_(+2u) --tower 1 --collapse --stats", "").2;
    assert!(collapsed.contains("\nspecialising: ") && !errors.contains("specialising"), "{collapsed}");
}

#[test]
fn an_emmental_file_in_utf_16_gets_a_warning() {
    let folder = Folder::with(&[]);
    std::fs::write(folder.path("p.emmental"), b"\xff\xfe#\x006\x005\x00.\x00").unwrap();
    let (status, output, errors) = folder.run("run p.emmental", "");
    assert!(status == 0 && output == "A" && errors.contains("UTF-16"));
}

#[test]
fn a_program_answers_line_by_line() {
    for arguments in ["run p.blc", "run p.bruijn", "run p.emmental"] {
        let folder = Folder::with(&[("p.blc", "0010"), ("p.bruijn", "main [0]"), ("p.emmental", ",.,.,.,.")]);
        let mut child = folder.command(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut input, mut lines) =
            (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
        for line in ["a", "b"] {
            writeln!(input, "{line}").unwrap();
            assert_eq!(lines.next().unwrap().unwrap(), line);
        }
        drop(input);
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn a_closed_pipe_ends_an_endless_program_quietly() {
    let folder = Folder::with(&[
        ("p.bruijn", ":import std/List .\nmain [repeat 'y']"),
        ("p.emmental", ";#35#46#35#57#55#63#97!a"),
    ]);
    for arguments in ["run p.bruijn", "run p.emmental"] {
        let mut child = folder.command(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty());
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let folder = Folder::with(&[("p.blc", "0010")]);
    let output = folder.command("eval lisp t").stdout(std::fs::File::create("/dev/full").unwrap()).output().unwrap();
    assert_eq!((output.status.code(), folder.run("convert p.blc -o /dev/full", "").0), (Some(2), 2));
}

//! Outputs that are links or open streams, and a REPL on a pipe.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::symlink;
use std::process::{Command, Stdio};

use crate::Folder;

const PROGRAM: (&str, &str) = ("p.lam", r"\x.x");

#[test]
fn an_output_that_is_open_already_is_added_to() {
    let folder = Folder::with(&[PROGRAM, ("log", "earlier\n")]);
    symlink("/dev/stdout", folder.path("link")).unwrap();
    let log = || File::options().append(true).open(folder.path("log")).unwrap();
    for output in ["/dev/stdout", "/dev/fd/1", "link"] {
        assert!(folder.command(&format!("convert p.lam -o {output}")).stdout(log()).status().unwrap().success());
    }
    assert!(folder.command("convert p.lam -o /dev/stderr").stderr(log()).status().unwrap().success());
    let script = r#""$0" convert p.lam -o /dev/fd/3 3>>log"#;
    assert!(
        Command::new("sh")
            .args(["-c", script, env!("CARGO_BIN_EXE_mci")])
            .current_dir(&folder.0)
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(fs::read_to_string(folder.path("log")).unwrap(), format!("earlier\n{}", "[0]\n".repeat(5)));
}

#[test]
fn a_link_is_followed_even_to_nothing() {
    let folder = Folder::with(&[PROGRAM, ("deep/other", "")]);
    for (link, target) in [("first", "deep/second"), ("deep/second", "new"), ("loop", "loop")] {
        symlink(target, folder.path(link)).unwrap();
    }
    folder.output("convert p.lam -o first", "");
    assert_eq!(fs::read_to_string(folder.path("deep/new")).unwrap(), "[0]\n");
    assert_eq!(folder.run("convert p.lam -o loop", "").0, 2);
    assert!(["first", "deep/second", "loop"].iter().all(|link| folder.path(link).is_symlink()));
}

#[test]
fn a_repl_on_a_pipe_prints_no_prompt_and_ends_at_an_interrupt() {
    let folder = Folder::with(&[]);
    let mut repl =
        folder.command("repl lisp").env("TERM", "dumb").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut answer) = (repl.stdin.take().unwrap(), String::new());
    input.write_all(b"(cons 'a\n'b)\n").unwrap();
    BufReader::new(repl.stdout.as_mut().unwrap()).read_line(&mut answer).unwrap();
    assert_eq!(answer, "(A . B)\n");
    // The first may come before it waits again.
    let status = (0..100).find_map(|_| {
        Command::new("kill").args(["-INT", &repl.id().to_string()]).status().unwrap();
        std::thread::sleep(std::time::Duration::from_millis(50));
        repl.try_wait().unwrap()
    });
    drop(input);
    repl.wait().unwrap();
    assert_eq!(status.and_then(|status| status.code()), Some(130));
}

#[test]
fn a_long_entry_ends_where_its_brackets_close() {
    let entry = format!("(car '(first\n{}; (((\n))\n'next\n", "(a b)\n".repeat(50_000));
    assert_eq!(Folder::with(&[]).output("repl lisp", &entry), "FIRST\nNEXT\n");
}

#[test]
fn a_sectorlisp_program_prompts_before_it_waits() {
    let program = "((LAMBDA (L) (L)) (QUOTE (LAMBDA () (L (PRINT (QUOTE ?)) (PRINT (CAR (READ)))))))\n";
    let folder = Folder::with(&[("p.lisp", program)]);
    for (file, first_input) in [("p.lisp", ""), ("p.lisp --tower 1", ""), ("-", program)] {
        let mut command = folder.command(&format!("run {file} --dialect sectorlisp"));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut input, mut output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
        for (question, expected) in [(first_input, "?"), ("(a b)", "a?"), ("((c))", "(c)?")] {
            let mut answer = Vec::new();
            input.write_all(question.as_bytes()).unwrap();
            output.read_until(b'?', &mut answer).unwrap();
            assert_eq!(answer, expected.as_bytes());
        }
        drop(input);
        assert!(child.wait().unwrap().success());
    }
}

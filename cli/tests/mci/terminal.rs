//! What `mci` does only on a terminal, tested on a pseudo-terminal.

use std::process::Command;

use rexpect::session::{PtySession, spawn_command};

use crate::Folder;

fn spawn(command: Command) -> PtySession {
    spawn_command(command, Some(30_000)).unwrap()
}

/// Waits for the prompt, and types.
fn enter(terminal: &mut PtySession, prompt: &str, keys: &str) {
    terminal.exp_string(prompt).unwrap();
    terminal.send(keys).unwrap();
    terminal.flush().unwrap();
}

#[test]
fn the_repl_edits_completes_and_survives_an_interrupt() {
    let folder = Folder::with(&[]);
    let mut terminal = spawn(folder.command("repl lisp"));
    enter(&mut terminal, "lisp> ", "(defun duplicate (x)\r");
    enter(&mut terminal, "..> ", "(cons x x))\r");
    enter(&mut terminal, "lisp> ", "((label g (lambda () (g))))\r");
    // The progress line shows that the loop is running.
    terminal.exp_string(" steps, ").unwrap();
    terminal.send_control('c').unwrap();
    terminal.exp_string("interrupted").unwrap();
    // Tab completes the name, and Ctrl-A goes back to the start of the line.
    enter(&mut terminal, "lisp> ", "(dupl\t 'a)\x01:time \r");
    terminal.exp_string("(A . A)").unwrap();
    terminal.exp_string("peak memory").unwrap();
    enter(&mut terminal, "lisp> ", "'remembered\r");
    terminal.exp_string("REMEMBERED").unwrap();
    enter(&mut terminal, "lisp> ", "\x04");
    terminal.exp_eof().unwrap();

    let mut terminal = spawn(folder.command("repl lisp"));
    enter(&mut terminal, "lisp> ", "\x1b[A\r");
    terminal.exp_string("REMEMBERED").unwrap();
    enter(&mut terminal, "lisp> ", ":quit\r");
    terminal.exp_eof().unwrap();
}

#[test]
fn errors_are_in_colour_unless_that_is_refused() {
    let folder = Folder::with(&[]);
    let mut plain = folder.command("eval yolk haed");
    plain.env("NO_COLOR", "1");
    let [coloured, plain] = [folder.command("eval yolk haed"), plain].map(|command| spawn(command).exp_eof().unwrap());
    assert!(coloured.contains("\u{1b}[") && plain.contains("haed") && !plain.contains('\u{1b}'));
}

#[test]
fn a_long_test_run_shows_its_progress() {
    let folder = Folder::with(&[("p.bruijn", ":test ([0]) ([0])\n:test ([0 0 [0]] [[1 1 0]]) ([0])")]);
    let mut terminal = spawn(folder.command("test p.bruijn"));
    terminal.exp_string("1 of 2 tests, ").unwrap();
    terminal.send_control('c').unwrap();
}

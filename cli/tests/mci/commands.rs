use std::fs;

use crate::{Folder, snapshot};

#[test]
fn test_reports_each_failure_and_counts() {
    let folder = Folder::with(&[
        ("p.bruijn", ":import q .\n:test (two two) ((+4u))\n:test (two) ((+3u))\n:test ([0 0 0] [0 0 0]) ([0])"),
        ("q.bruijn", "two (+2u)\n:test (two) ((+2u))"),
    ]);
    let (status, output, _) = folder.run("test p.bruijn --fuel 1000", "");
    let expected = "FAIL p.bruijn:3: :test (two) ((+3u)): got (+2u), expected (+3u)\n\
                    FAIL p.bruijn:4: :test ([0 0 0] [0 0 0]) ([0]): out of fuel: the limit is 1000 steps\n\
                    2 passed, 2 failed\n";
    assert_eq!((status, output.as_str()), (1, expected));
    assert!(folder.run("test p.bruijn --fuel 1000 --skip-imports", "").1.ends_with("1 passed, 2 failed\n"));
    assert_eq!(folder.output("test q.bruijn --tower 1", ""), "1 passed, 0 failed\n");
}

#[test]
fn tests_after_one_that_meets_a_limit_still_run() {
    let file =
        "shared [0] [0]\n:test (shared) ([0])\n:test (shared ([0 0 0] [0 0 0])) ([0])\n:test (shared [[1]]) ([[1]])";
    for limit in ["--fuel 1000", "--memory 1M"] {
        let (status, output, _) = Folder::with(&[("p.bruijn", file)]).run(&format!("test p.bruijn {limit}"), "");
        assert!(
            status == 3 && output.starts_with("FAIL p.bruijn:3") && output.ends_with("2 passed, 1 failed\n"),
            "{output}"
        );
    }
}

#[test]
fn convert_goes_round_every_notation() {
    let folder = Folder::with(&[
        ("p.bruijn", "k [[1]]\nmain k [0]"),
        ("p.mexpr", "id[x] = x\nid[A]"),
        ("tower.bruijn", ":import std/Meta .\nmain !`[0 0]"),
    ]);
    for (from, to) in [("p.bruijn", "lam"), ("p.lam", "blc"), ("p.blc", "blc8"), ("p.blc8", "bruijn")] {
        folder.output(&format!("convert {from} --to {to} -o p.{to}"), "");
    }
    assert_eq!(folder.output("convert p.bruijn --to bruijn", ""), "[[1]] [0]\n");
    assert_eq!(fs::read_to_string(folder.path("p.lam")).unwrap(), "(\\a\\b.a) (\\a.a)\n");
    assert_eq!(folder.output("convert - --lang blc --to meta", "0010"), "[[[0 [[[2 [[0]]]]]]]]\n");
    assert_eq!(folder.output("convert p.mexpr --to lisp", ""), "(DEFUN ID (X) X)\n(ID (QUOTE A))\n");
    assert_eq!(folder.output("convert tower.bruijn --collapse", ""), "[0 0]\n");
    assert_eq!(folder.run("convert p.mexpr --to blc", "").0, 2);
}

#[test]
fn a_residual_is_written_as_lisp_that_runs() {
    let machine = "(defun run (pc regs)
      (cond ((eq (car pc) 'move) (run (cdr pc) (list (list 'n (cdr (assoc 'n regs))) (list 'a (cons 'i (assoc 'a regs))))))
            ((null (assoc 'n regs)) (assoc 'a regs))
            (t (run '(move again) regs))))
      (run '(again) (list (list 'n (subst 'i 'j '(j j j))) (list 'a nil)))";
    let folder = Folder::with(&[("p.lisp", machine), ("p.yolk", "(tail arg)"), ("p.pix", "(lambda (x) (car x))")]);
    let residual = folder.output("convert p.lisp --collapse --to lisp", "");
    assert!(residual.contains("(DEFUN RUN") && residual.contains("REGS-A") && !residual.contains("MOVE"), "{residual}");
    assert_eq!(folder.output("run - --lang lisp", &residual), "(I I I)\n");
    assert_eq!(folder.output("convert p.yolk --tower 2 --collapse --to lisp", ""), "(LAMBDA (ARG) (CDR ARG))\n");
    assert_eq!(folder.output("convert p.pix --tower 2 --collapse --to lisp", ""), "(LAMBDA (x) (CAR x))\n");
    assert_eq!(folder.output("repl lisp", ":collapse (lambda (x) (car (cons x x)))\n"), "(LAMBDA (X) X)\n");
}

#[test]
fn a_failed_output_leaves_the_old_file_whole() {
    let huge = format!("a [0]\n{}main a", "a a a\n".repeat(100));
    let folder = Folder::with(&[("huge.bruijn", &huge), ("broken.bruijn", "main [0"), ("old", "precious")]);
    for (arguments, status) in
        [("convert huge.bruijn -o old", 3), ("draw huge.bruijn --large -o old", 3), ("convert broken.bruijn -o old", 2)]
    {
        assert_eq!(folder.run(arguments, "").0, status);
    }
    assert_eq!(fs::read_to_string(folder.path("old")).unwrap(), "precious");
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 3);
}

#[test]
fn a_read_only_output_is_refused() {
    let folder = Folder::with(&[("p.bruijn", "main [0]"), ("old", "precious")]);
    let mut permissions = fs::metadata(folder.path("old")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(folder.path("old"), permissions).unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink("old", folder.path("link")).unwrap();
    for name in ["old"].into_iter().chain(cfg!(unix).then_some("link")) {
        for command in ["convert", "draw"] {
            let (status, _, errors) = folder.run(&format!("{command} p.bruijn -o {name}"), "");
            assert!(status == 2 && errors.contains(&format!("cannot write {name}: it is read-only")), "{errors}");
            assert_eq!(fs::read_to_string(folder.path(name)).unwrap(), "precious");
        }
    }
}

#[test]
fn other_hard_links_to_an_output_keep_the_old_contents() {
    let folder = Folder::with(&[("p.bruijn", "main [0]"), ("old", "precious")]);
    fs::hard_link(folder.path("old"), folder.path("other")).unwrap();
    folder.output("convert p.bruijn --to blc -o old", "");
    assert_eq!(["old", "other"].map(|name| fs::read_to_string(folder.path(name)).unwrap()), ["0010\n", "precious"]);
}

#[test]
fn stats_count_as_the_authors_do() {
    let folder = Folder::with(&[("p.bruijn", ":import std/Meta .\nmain eval"), ("p.lisp", "(a . b) '()")]);
    let interpreter = metacircular::yolk::self_interpreter().to_string();
    assert_eq!(
        folder.output("stats - --lang yolk", &interpreter),
        "cons cells: 255\nsymbols: 146\ndistinct symbols: 7\n"
    );
    assert_eq!(folder.output("stats p.lisp", ""), "cons cells: 3\nsymbols: 3\ndistinct symbols: 3\n");
    assert_eq!(folder.output("stats p.bruijn", ""), "bits: 194\n");
}

#[test]
fn trace_shows_steps_and_passes_on_a_failure() {
    let folder =
        Folder::with(&[("p.yolk", "(self (tail arg))"), ("p.bruijn", "main [0]"), ("p.lisp", "(defun g (x) x) (g t)")]);
    let steps = "self (head)\nself ()\nerror: `tail` of the empty list, in `(tail arg)`\n";
    assert_eq!(folder.run("trace p.yolk", "(head)"), (1, steps.to_owned(), String::new()));
    assert_eq!(folder.output("trace p.yolk --steps 1", "(head)"), "self (head)\n... cut after 1 step\n");
    assert_eq!(folder.output("trace p.yolk --steps 1 --width 3", "(head)"), "self (he…\n... cut after 1 step\n");
    assert!(!folder.output("trace p.yolk --steps 1 --width 0", &format!("({})", "arg ".repeat(99))).contains('…'));
    assert_eq!(folder.output("trace p.lisp", ""), "(G T)\n= T\nresult: T\n");
    assert_eq!(
        folder.output("trace p.bruijn --bits --input 1", ""),
        "«[0] [0 [[0]] [[0]]]»\nresult: [0 [[0]] [[0]]]\n"
    );
}

#[test]
fn draw_makes_diagrams_and_escapes_symbols() {
    let folder = Folder::with(&[("s.bruijn", "main [[[2 0 (1 0)]]]"), ("p.lisp", "(<a> & . b)")]);
    let text = folder.output("draw s.bruijn", "");
    assert_eq!(text.lines().take(3).map(|bar| bar.matches('┬').count()).collect::<Vec<_>>(), [1, 1, 2]);
    folder.output("draw s.bruijn -o s.svg", "");
    let rectangles = folder.output("draw p.lisp", "");
    assert!(rectangles.contains(">&lt;A&gt;</text>") && rectangles.contains(">&amp;</text>"));
    snapshot("mci_draw", &[text, fs::read_to_string(folder.path("s.svg")).unwrap(), rectangles].join("\n"));
}

#[test]
fn help_has_examples_and_completions_know_the_flags() {
    let folder = Folder::with(&[]);
    assert!(folder.output("--help", "").contains("Examples:") && folder.output("draw --help", "").contains("mci draw"));
    assert!(folder.output("completions bash", "").contains("--tower"));
}

#[test]
fn the_repl_keeps_definitions_in_each_language() {
    let folder = Folder::with(&[("lib.lisp", "(defun twin (x) (cons x x))")]);
    let cases = [
        ("lisp", ":import lib.lisp\n(twin\n'a)\n:tower 1\n(car nil)\n(twin 'b)", "(A . A)\ntower: 1\n(B . B)\n"),
        ("mexpr", "id[x] = [T ->\n x]\n:trace id[A]", "(ID A)\n= A\nresult: A\n"),
        ("yolk", "rest = (tail arg)\n:input (head cons)\n(head rest)", "cons\n"),
        ("pixley", "rest = (lambda (x)\n(cdr x))\n(rest rest)\n:input (a B)\nrest", "(B)\n"),
        ("bruijn", ":import std/Math\nn = (+3)\nfac n\n:test (n) ((+3))", "(+6)\n1 passed, 0 failed\n"),
        ("lam", "two = \\f\\x.f (f x)\ntwo two", "(+4u)\n"),
        ("emmental", "#65\n:.", "stack: [65]\nqueue: []\nA\nstack: [65]\nqueue: []\n"),
    ];
    for (language, entries, expected) in cases {
        let (status, output, _) = folder.run(&format!("repl {language}"), entries);
        assert_eq!((status, output.as_str()), (0, expected), "{language}");
    }
}

#[test]
fn a_file_of_definitions_is_imported_and_says_so() {
    let folder = Folder::with(&[("lib.lisp", "(defun twin (x) (cons x x))"), ("lib.mexpr", "four[x] = twin[twin[x]]")]);
    let (status, output, errors) = folder.run("run lib.lisp", "");
    assert!(status == 0 && output.is_empty() && errors.contains("--import"), "{errors}");
    assert_eq!(
        folder.output("eval lisp (four_t) --import lib.lisp --import lib.mexpr --tower 1", ""),
        "((T . T) T . T)\n"
    );
}

#[test]
fn the_repl_offers_what_its_language_has() {
    let folder = Folder::with(&[]);
    let commands = |language: &str, entries| {
        let help = folder.output(&format!("repl {language}"), entries);
        [":tower", ":dialect", ":input", ":test"].map(|command| help.contains(command))
    };
    assert_eq!(commands("lisp", "help"), [true, true, false, false]);
    assert_eq!(commands("lisp", ":dialect sectorlisp\n:help"), [true, true, true, false]);
    assert_eq!(commands("bruijn", "help"), [true, false, false, true]);
    assert_eq!(commands("emmental", ":help"), [false, false, true, false]);

    let entries =
        "(defun g () (car nil))\n:dialect modern\n(g)\n:dialect\n(defun quit () 'mine)\n(quit)\n(EXIT)\n'never";
    assert_eq!(folder.output("repl lisp", entries), "NIL\ndialect: modern\nMINE\n");
}

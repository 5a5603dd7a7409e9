//! What `mci` does for lambda terms in particular.

use crate::Folder;

#[test]
fn eval_trace_and_draw_take_a_file_or_text() {
    let folder = Folder::with(&[("p.lam", "three = 3\nthree 2"), ("main.bruijn", "main (+2u) (+3u)")]);
    assert_eq!(folder.output("eval p.lam --as number", ""), "8\n");
    assert_eq!(folder.output("eval main.bruijn", ""), "(+9u)\n");
    assert_eq!(folder.output("eval - --lang textbook", "(λxy.yx)ab"), "ba\n");
    assert_eq!(folder.output(r"trace lam (\x.x)_apple --free", ""), "«(\\x.x) apple»\nresult: apple\n");
    assert!(folder.output("trace p.lam --as lam", "").starts_with("«three» 2\n"));
    assert_eq!(folder.output("draw debruijn λ1", ""), "╶┬╴\n ╵\n");
    for (arguments, hint) in [("eval lam", "missing"), ("eval lamb x", "not a notation"), ("draw p.lam x", "`x`")] {
        let (status, _, errors) = folder.run(arguments, "");
        assert!(status == 2 && errors.contains(hint), "{errors}");
    }
}

#[test]
fn running_a_value_says_why_nothing_is_printed() {
    let folder = Folder::with(&[("nine.lam", "2 3"), ("cat.lam", r"\x.x")]);
    let (status, output, errors) = folder.run("run nine.lam", "");
    assert!(status == 0 && output.is_empty() && errors.contains("mci eval"), "{errors}");
    assert_eq!(folder.output("run cat.lam", ""), "");
}

#[test]
fn draw_refuses_what_it_cannot_write_and_keeps_the_old_file() {
    let folder = Folder::with(&[("p.PNG", "old"), ("p.txt", "old")]);
    for (arguments, hint) in [("draw lam 1 -o p.PNG", ".svg"), ("draw lam 1000 -o p.txt", "--large")] {
        let (status, _, errors) = folder.run(arguments, "");
        assert!(status == 2 && errors.contains(hint), "{errors}");
    }
    let size = |name| std::fs::metadata(folder.path(name)).unwrap().len();
    assert_eq!([size("p.PNG"), size("p.txt")], [3, 3]);
    folder.output("draw lam 1000 -o p.txt --large", "");
    folder.output("draw lam 1 -o p.PNG --format svg", "");
    assert!(size("p.txt") > 1 << 20 && size("p.PNG") > 3);
}

#[test]
fn a_huge_picture_is_refused_before_it_takes_memory() {
    let doublings: String = (0..60).map(|n| format!("d{} = d{n} d{n}\n", n + 1)).collect();
    let (vast, list) = (format!("d0 = \\x.x\n{doublings}d60"), format!("({})", "a ".repeat(100_000)));
    let folder = Folder::with(&[("vast.lam", &vast), ("list.pix", &list)]);
    for subject in ["lam 100000", "lam 100000 --format svg", "vast.lam", "vast.lam --format svg", "list.pix"] {
        let (status, output, errors) = folder.run(&format!("draw {subject}"), "");
        assert!(status == 2 && output.is_empty() && errors.contains("--large"), "{subject}: {errors}");
    }
    let (status, _, errors) = folder.run("draw vast.lam --large", "");
    assert!(status == 3 && errors.contains("memory"), "{errors}");
    assert!(folder.run("repl lam", ":draw 100000").2.contains("--large"));
}

#[test]
fn the_repl_measures_draws_collapses_and_forgets() {
    let folder = Folder::with(&[]);
    for (entries, expected) in [
        (":length [0] [0]\n:blc [0] [0]", "10\n4\n0100100010\n0010\n"),
        ("id = [0]\n:draw id", "╶┬╴\n ╵\n"),
        (":import std/Meta\n:collapse eval `[[1 0 0]]", "[[1 0 0]]\n"),
        (":collapse on\n:collapse\n:collapse off", "collapse: on\ncollapse: on\ncollapse: off\n"),
        ("id = [0]\n:as lam\n:as\n:trace id (+1)", "as: lam\n«id» (+1)\n«(\\a.a) (+1)»\nresult: (+1)\n"),
    ] {
        assert_eq!(folder.output("repl bruijn", entries), expected);
    }
    let (_, output, errors) = folder.run("repl bruijn", "id = [0]\nid 5\n:free\nid");
    assert!(output == "5\n" && errors.contains("(+5)") && errors.contains("`id` is not defined"), "{errors}");
    assert_eq!(folder.output("repl textbook", "K = λxy.x\nKab"), "a\n");
    assert_eq!(folder.output("repl lisp", ":collapse on\n:tower 3\n'a"), "collapse: on\ntower: 3\nA\n");
}

#[test]
fn tests_are_reduced_as_the_options_say() {
    let folder = Folder::with(&[("eta.bruijn", ":test ([[1 0]]) ([0])"), ("weak.bruijn", ":test ([[0] 0]) ([0])")]);
    let status = |arguments| folder.run(arguments, "").0;
    assert_eq!([status("test eta.bruijn"), status("test eta.bruijn --eta")], [1, 0]);
    assert_eq!([status("test weak.bruijn"), status("test weak.bruijn --strategy call-by-name")], [0, 1]);
}

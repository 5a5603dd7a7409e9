//! What the system sees of the process stays within about twice the memory limit, beside what it needs to start.

use std::process::Stdio;

use crate::Folder;

const LIMIT: u64 = 16 << 20;

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    [open.repeat(depth), core.to_owned(), close.repeat(depth)].concat()
}

fn each(size: usize, piece: impl Fn(usize) -> String) -> String {
    (0..size).map(piece).collect()
}

/// Programs that want ever more as they run.
fn greedy_programs() -> Vec<(&'static str, String)> {
    let doubling = each(20, |n| format!(";{}#{}!", format!("#{}", 97 + n).repeat(10), 98 + n));
    [
        ("yolk", "(cons arg (self arg))"),
        ("yolk", "(self (cons arg arg))"),
        ("lisp", "(defun g (x) (cons x (g x))) (g t)"),
        ("lisp", "(defun g (x) (g (append x x))) (g (list t))"),
        ("lisp", "(defun g (x) (eval (list 'cons t (list 'g t)) (list (list 'y x)))) (g t)"),
        ("pix", "((lambda (f) (f f)) (lambda (f) (list? (f f))))"),
        ("pix", "((lambda (f) (f f f)) (lambda (f g) (f f (lambda () g))))"),
        ("bruijn", "main [[1 (0 0)] [1 (0 0)]]"),
        ("bruijn", "main [0 0 0] [0 0 0]"),
        ("bruijn", "main [0 0] [[1 1]]"),
        // The result grows together with the stack, and with the heap.
        ("bruijn", "main [[0 0] [1 (0 0) (1 1)]]"),
        ("bruijn", "main [[0 0] [[2 (1 1 [0 1 1]) 0]] 0]"),
        ("bruijn", "main [[0 0] [[2 (1 1 [0 (1 1) (1 3) (3 1)]) (0 0)]] 0]"),
        ("bruijn", "main (+9u) (+10u)"),
        ("bruijn", "main (+99999999999u)"),
        ("bruijn", &nested("main ", &"`".repeat(40), "0", 1)),
        ("emmental", ";#35#46#35#57#55#63#35#97!#1^a"),
        ("emmental", &format!(";#94#58#97!{doubling}#1u")),
    ]
    .map(|(extension, source)| (extension, source.to_owned()))
    .into()
}

/// Sources that are large in one way or another.
fn large_programs(n: usize) -> Vec<(&'static str, String)> {
    let main = |term: String| format!("main {term}");
    vec![
        ("yolk", nested("(", "arg", ")", n)),
        ("yolk", nested("(head (cons ", "arg", " arg))", n / 4)),
        ("lisp", format!("'({})", each(n, |k| format!("s{k} ")))),
        ("lisp", nested("'", "a", "", n)),
        ("lisp", "t ".repeat(n)),
        ("lisp", each(n / 8, |k| format!("(defun f{k} (x) x)"))),
        ("pix", nested("((lambda () ", "car", "))", n / 4)),
        ("pix", format!("(let* ({}) car)", each(n / 8, |k| format!("(x{k} (cons car cdr))")))),
        ("mexpr", nested("[", "A", "]", n)),
        ("bruijn", main(nested("[", "0", "]", n))),
        ("bruijn", main(nested("(", "0", ")", n))),
        ("bruijn", main(nested("[0 ", "0", "]", n / 2))),
        ("bruijn", each(n, |k| format!("f{k} 0\n")) + "main 0"),
        ("bruijn", format!("main \"{}\"", "a".repeat(n / 2))),
        ("bruijn", ":test (0) (0)\n".repeat(n / 2) + "main 0"),
        ("lam", each(n, |k| format!("\\x{k}.")) + "x0"),
        ("blc", "010010".repeat(n / 2) + "0010"),
        ("emmental", ";#97#46#97!".repeat(n)),
    ]
}

/// The exit status and the most bytes that were resident.
///
/// The system's own account of a child starts from the peak of its parent, which here holds the large sources. So the
/// child's is read while it runs, and a peak in its last moment could be missed.
fn measure(folder: &Folder, arguments: &str) -> (Option<i32>, u64) {
    let mut child =
        folder.command(arguments).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let (account, mut peak) = (format!("/proc/{}/status", child.id()), 0);
    loop {
        let text = std::fs::read_to_string(&account).unwrap_or_default();
        let kilobytes =
            text.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse().ok());
        peak = kilobytes.map_or(peak, |kilobytes: u64| kilobytes << 10);
        if let Some(status) = child.try_wait().unwrap() {
            return (status.code(), peak);
        }
        std::thread::sleep(std::time::Duration::from_micros(300));
    }
}

#[test]
fn a_greedy_run_stays_within_about_twice_the_limit() {
    check(greedy_programs());
}

#[test]
fn so_does_a_source_near_the_limit() {
    check([70_000, 190_000].into_iter().flat_map(large_programs).collect());
}

#[test]
fn so_does_one_far_beyond_it() {
    check(large_programs(1_000_000));
}

fn check(programs: Vec<(&str, String)>) {
    let folder = Folder::with(&[("loop.yolk", "(self arg)")]);
    let (_, start) = measure(&folder, "run loop.yolk --fuel 10000000");
    assert!((1 << 20..LIMIT).contains(&start));
    let (mut excesses, mut refusals) = (Vec::new(), 0);
    for (extension, source) in programs {
        std::fs::write(folder.path(&format!("p.{extension}")), &source).unwrap();
        for command in [
            "run",
            "run --tower 1",
            "run --tower 1 --collapse",
            "trace --steps 20",
            "convert --to meta",
            "draw --format svg",
        ] {
            let (status, peak) = measure(&folder, &format!("{command} p.{extension} --memory {LIMIT} --fuel 5000000"));
            assert!(matches!(status, Some(0..=3)), "{command} of {source:.30}");
            refusals += usize::from(status == Some(3));
            let ratio = peak.saturating_sub(start) as f64 / LIMIT as f64;
            if ratio > 2.5 {
                excesses
                    .push(format!("{command} of {} bytes of {source:.30}: {ratio:.1} times the limit", source.len()));
            }
        }
    }
    assert!(excesses.is_empty() && refusals > 20, "{refusals} refusals, {excesses:#?}");
}

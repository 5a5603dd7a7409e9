//! Lambda terms as people write them: `lam`, `textbook` and `debruijn`, and results and traces with names.

use std::{fs, io};

use metacircular::{
    ErrorKind, Limits, Notation, Options, Program, Remedy, Session, Show, Term, bruijn, debruijn, lambda, textbook,
};

use crate::arbitrary::{Choices, seed};
use crate::{oracle, snapshot};
use Notation::{Bruijn, Debruijn, Lam, Textbook};

fn read(notation: Notation, source: &str, options: &Options) -> Result<Program, metacircular::Error> {
    Program::read_expression(notation, "p", source.as_bytes(), options)
}

fn eval(notation: Notation, source: &str, options: Options) -> String {
    let mut output = Vec::new();
    read(notation, source, &options).unwrap().run(&options.apply(false), io::empty(), &mut output).unwrap();
    String::from_utf8(output).unwrap().trim_end().to_owned()
}

fn convert(program: &Program, to: Notation) -> String {
    let mut output = Vec::new();
    program.convert(to, &Options::new(), &mut output).unwrap();
    String::from_utf8(output).unwrap().trim_end().to_owned()
}

fn trace(notation: Notation, source: &str, options: Options) -> String {
    read(notation, source, &options).unwrap().trace(&options, io::empty()).to_string()
}

#[test]
fn lam_has_the_styles_of_other_files() {
    for (source, expected) in [
        (r"\p q -> q p", bruijn! { [[0 1]] }),
        (r"\p->p--comment", bruijn! { [0] }),
        (r"\n-1 is-zero? set!. n-1 # comment", bruijn! { [[[2]]] }),
        (r"\2. 2 3", bruijn! { [0 (+3u)] }),
        ("a = \\x.\n  x\n# between\n\n  x\nb = a a\nb", bruijn! { [0 0] [0 0] }),
        ("  a = \\x.x\n    \\y.y\n  a", bruijn! { [0 [0]] }),
        ("a = (\\x.x\n\\y.y)\na", bruijn! { [0 [0]] }),
        ("a = let b = \\x.x;\nc = b\nin c\na", bruijn! { [[0] 0] [0] }),
        ("a = \\x.x\na = \\y.\\a.a\na", bruijn! { [[0]] }),
        ("a = \\x.a\n\\y.a", bruijn! { [[[0 0] [1 (0 0)]] [[1]]] }),
        ("a = _0\n\\x.a", bruijn! { [1] }),
        ("never = \\x.()\nnever", bruijn! { [[0 0] [0 0]] }),
        // Lines mean nothing in a term that is no definition.
        ("let a = \\x.x;\nb = a\nin a\nb", bruijn! { [[1 0] 0] [0] }),
    ] {
        assert_eq!(lambda::read(source).unwrap(), expected, "{source}");
    }
}

#[test]
fn errors_and_warnings_name_the_way_out() {
    let sources = [
        (Lam, "λqp.p"),
        (Lam, "(λxy.yx)ab"),
        (Lam, "λλ2 1"),
        (Lam, r"(\p.p) apple"),
        (Lam, "λpq.pq"),
        (Lam, r"\xs.xs xs"),
        (Lam, r"(\1 1) (\1 1)"),
        (Lam, r"\1\x.1"),
        (Lam, "a = \\x.x\n"),
        (Lam, "a = (\\x.x\nb = a\nb"),
        (Lam, "a =\nb = a\nb"),
        (Lam, "()"),
        (Lam, "99999999999"),
        (Textbook, "λ.x"),
        (Debruijn, "λ0"),
        (Debruijn, "λx"),
        (Bruijn, ":import std/Math .\nfac 5"),
        (Bruijn, ":import std/Math .\n[0 + 2] (+1)"),
        (Bruijn, "[0 5]"),
        (Bruijn, ":import std/Number .\n\"a\" ++ \"b\""),
        (Bruijn, ":import std/Number .\n++ (+1)"),
        (Bruijn, ":import std/Number .\n(+2) * (+3)"),
        (Bruijn, "(+2) × (+3)"),
        (Bruijn, "primes"),
        (Bruijn, "Parser.many"),
    ];
    let said = sources.map(|(notation, source)| match read(notation, source, &Options::new()) {
        Ok(program) => program.warning().map_or("nothing".to_owned(), |warning| format!("warning: {warning}")),
        Err(error) => error.to_string(),
    });
    let naming = |word: &str| Vec::from_iter((0..sources.len()).filter(|&n| said[n].contains(word)));
    assert_eq!(
        [naming("`textbook`"), naming("`debruijn`"), naming("nothing")],
        [vec![0, 1, 4], vec![2, 6], vec![5, 7, 18]]
    );
    assert!(said[16].contains("(+5)") && said[19].contains("std/List") && said[21].contains('⋅'));
    assert_eq!(read(Lam, "apple", &Options::new()).unwrap_err().remedy(), Some(Remedy::FreeNames));
    assert_eq!(read(Bruijn, ":import No\n0", &Options::new()).unwrap_err().remedy(), Some(Remedy::AnotherFolder));
    let lines = sources.iter().zip(said).map(|((notation, source), said)| format!("{notation} {source:?}\n  {said}\n"));
    snapshot("lambda_advice", lines.collect::<String>());
}

#[test]
fn free_names_stay_and_are_not_captured() {
    let free = || Options::new().free(true);
    assert_eq!(eval(Lam, r"(\p\q.p q) a", free()), r"\a'.a a'");
    assert_eq!(eval(Lam, "both = \\x.left x right\n\\y.both (both y)", free()), r"\a.left (left a right) right");
    assert_eq!(eval(Lam, r"\p.p", free()), r"\a.a");
    assert_eq!(eval(Textbook, "(λx′x₁.x₁x′)y'(λz.zz_2)", Options::new()), "y'z_2");
    assert_eq!(eval(Textbook, "true = λxy.x\nS = λxyz.xz(yz)\nS true true", Options::new()), "λa.a");
    assert_eq!(eval(Textbook, "2fx", Options::new().show(Show::Lam)), "f (f x)");
    assert_eq!(eval(Debruijn, "(λλ2 1 4) (λ.1)", Options::new()), "λ1 3");
    assert_eq!(convert(&read(Lam, r"apple (\x.b x φ₀)", &free()).unwrap(), Textbook), "φ₀'(λa.baφ₀)");
    assert_eq!((textbook!("λxy.x"), debruijn!(r"\\2 k", k = bruijn! { 0 })), (bruijn! { [[1]] }, bruijn! { [[1 2]] }));
}

#[test]
fn any_closed_term_reads_back_from_each_notation() {
    for (_, bytes) in seed::cases(300) {
        let open = Choices(&bytes).term(7, 30);
        let term = (0..33).fold(open, |body, _| Term::abs(body));
        let program = read(Bruijn, &term.to_string(), &Options::new()).unwrap();
        assert_eq!(convert(&program, Lam), term.named().to_string());
        for notation in [Lam, Textbook, Debruijn] {
            let again = read(notation, &convert(&program, notation), &Options::new()).unwrap();
            assert_eq!(convert(&again, Bruijn), term.to_string());
        }
    }
}

/// A term with few names, so that they collide. `d` may be a definition.
fn named_term(choices: &mut Choices, depth: u32) -> String {
    let name = ["x", "y", "x'", "d"][choices.below(4)];
    match if depth == 0 { 0 } else { choices.below(6) } {
        0 => name.to_owned(),
        1 | 2 => format!("(λ{name}.{})", named_term(choices, depth - 1)),
        3 => format!("({} {})", named_term(choices, depth - 1), named_term(choices, depth - 1)),
        _ => format!("((λ{name}.{}) {})", named_term(choices, depth - 1), named_term(choices, depth - 1)),
    }
}

#[test]
fn each_line_of_a_trace_with_names_means_what_the_first_does() {
    const DEFINITION: &str = "d = λx.λy.y x\n";
    let options = Options::new().free(true).limits(Limits::new().trace_steps(30).trace_width(usize::MAX));
    let (mut renamed, mut opened) = (0, 0);
    for (case, bytes) in seed::cases(400) {
        let (source, notation) = (named_term(&mut Choices(&bytes), 5), [Lam, Textbook][case as usize % 2]);
        let meaning = |line: &str| {
            let closed = format!("{DEFINITION}λx.λy.λx'.{}", line.replace('«', "(").replace('»', ")"));
            oracle::lambda::normalize(&convert(&read(notation, &closed, &options).unwrap(), Bruijn).parse().unwrap())
                .outcome
                .ok()
        };
        let Some(expected) = meaning(&source) else { continue };
        let trace = trace(notation, &format!("{DEFINITION}{source}"), options.clone());
        for line in trace.lines().filter(|line| !line.starts_with("...")) {
            assert_eq!(meaning(line.trim_start_matches("result: ")).as_ref(), Some(&expected), "{source}\n{trace}");
        }
        renamed += u32::from(trace.contains("y'"));
        opened += u32::from(trace.contains("«d»"));
    }
    assert!(renamed > 20 && opened > 20, "{renamed} traces renamed a binder, and {opened} opened a definition");
}

#[test]
fn a_trace_with_names_opens_a_definition_when_it_is_needed() {
    let named = || Options::new().show(Show::Lam);
    let traces = [
        trace(Bruijn, ":import std/Logic .\n¬true", named()),
        trace(Bruijn, ":import std/List .\nhead (init \"ab\")", named().limits(Limits::new().trace_steps(6))),
        trace(Lam, r"let id = \x.x; loop = \n.n id loop; slow = id id in \y.loop (\a\b.a) y slow 2", named()),
        trace(Textbook, "(λxy.x)y(λx.xx)", Options::new()),
        trace(Debruijn, "(λλ1 2)(λ1)", Options::new()),
    ];
    assert!(traces[0].starts_with("«not!» true\n") && traces[0].ends_with("result: false"));
    assert_eq!(traces[3], "«(λxy.x)y»(λx.xx)\n«(λy'.y)(λx.xx)»\nresult: y");
    assert_eq!(trace(Lam, r"let id = \x.x in id", Options::new()), "«[0] [0]»\nresult: [0]");
    assert!(trace(Lam, r"(\x.x) 1", named().tower(1)).ends_with(r"result: \a\b.a b"));
    snapshot("traces_with_names", traces.join("\n\n"));
}

#[test]
fn deep_and_long_sources_need_no_stack() {
    const SIZE: usize = 50_000;
    let definitions: String = (0..SIZE).map(|n| format!("d{} = d{n}\n", n + 1)).collect();
    let options = Options::new().show(Show::Lam).limits(Limits::new().trace_steps(2));
    for (notation, source) in [
        (Textbook, format!("{}((λy.y)x)", "λx.x".repeat(SIZE))),
        (Textbook, format!("(λy.y){}", "x".repeat(SIZE))),
        (Debruijn, format!("{}(λ1) 1", "λ".repeat(SIZE))),
        (Lam, format!("d0 = \\x.x\n{definitions}d{SIZE} d0")),
    ] {
        assert!(!eval(notation, &source, Options::new()).is_empty());
        let trace = trace(notation, &source, options.clone());
        assert!(trace.lines().count() > 1 && !trace.contains("error"), "{notation}: {trace}");
    }
}

#[test]
fn files_of_definitions_are_imported() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    fs::write(path("logic.lam"), "true = \\a b.a\nfalse = \\a b.b").unwrap();
    fs::write(path("not.lam"), "\\p.p false true").unwrap();
    let options = Options::new().import(&path("logic.lam")).import(&path("not.lam"));
    assert_eq!(eval(Lam, "not false", options.clone()), "[[1]]");

    let (mut session, mut output) = (Session::new(Lam, options.show(Show::Lam)).unwrap(), Vec::new());
    session.enter(r"not = \p.not (not p)", &mut output).unwrap();
    session.enter(r"last = \p.p last", &mut output).unwrap();
    session.enter("not false", &mut output).unwrap();
    session.trace("last false", &mut output).unwrap();
    let expected = "\\a\\b.b\n«last» false\n«(\\p.p last) false»\n«false» last\n«(\\a\\b.b) last»\nresult: \\b.b\n";
    assert_eq!(String::from_utf8(output).unwrap(), expected);
    assert_eq!(session.program("true").unwrap().stats().unwrap().get("bits"), Some(7));
}

#[test]
fn a_capital_in_blc_means_packed_unless_the_file_is_bits() {
    let folder = tempfile::tempdir().unwrap();
    let load = |name: &str, bytes: &[u8]| {
        fs::write(folder.path().join(name), bytes).unwrap();
        Program::load(folder.path().join(name))
    };
    assert_eq!(load("p.Blc", b" 01x").unwrap().embedded_input(), b"01x");
    assert_eq!(load("p.Blc", b"\xef\xbb\xbf00 10\r\n").unwrap().notation(), Notation::Blc);
    assert_eq!(load("q.BLC", b"the identity: 0010").unwrap().warning(), None);
    assert!(load("r.blc", b" \x010010").unwrap().warning().unwrap().contains("blc8"));
    let [packed, short] = [&b" hello"[..], b"00 1"].map(|bytes| load("r.blc", bytes).unwrap_err());
    assert!(
        packed.kind() == ErrorKind::Syntax && packed.message().contains("blc8") && !short.message().contains("blc8")
    );
}

#[test]
fn a_value_is_plainly_no_program() {
    let is_no_program =
        |source: &str| read(Lam, source, &Options::new()).unwrap().is_plainly_no_program(&Options::new());
    assert!(["0", "9", r"\a b.a", r"\x y z.x z (y z)", "let f = \\n.n 2 in f 3"].into_iter().all(is_no_program));
    let programs = [r"\x.x", r"\l.l \h t.t", r"\l a b.b", "let f = \\l.l (\\h t d.f t) l in f", r"(\x.x x) (\x.x x)"];
    assert!(!programs.into_iter().any(is_no_program));
}

//! Sources as people really type and paste them: which are accepted, which draw a warning, and which are refused with
//! advice on how to fix them.

use std::io;

use metacircular::{Limits, Monitor, Notation, Options, Program, Session, Term, lambda};

use crate::arbitrary::{Choices, seed};
use Notation::{Blc, Bruijn, Debruijn, Lam, Lisp, Mexpr, Pixley, Textbook};

/// What a run prints or how it fails, and the warning.
fn run(notation: Notation, source: &str, options: &Options, input: &str) -> (String, Option<String>) {
    let (mut output, mut warning) = (Vec::new(), None);
    let outcome = Program::read_from(notation, "p", source.as_bytes(), options).and_then(|program| {
        warning = program.warning();
        program.run(options, input.as_bytes(), &mut output)
    });
    (outcome.map_or_else(|error| error.to_string(), |()| String::from_utf8(output).unwrap().trim_end().into()), warning)
}

fn eval(notation: Notation, source: &str) -> (String, Option<String>) {
    run(notation, source, &Options::new().apply(false).limits(Limits::new().fuel(100_000)), "")
}

#[test]
fn these_are_read_without_a_word() {
    for (notation, source, expected) in [
        (Lam, "def flip f a b := f b a;\nk ≡ \\a b. a; flip k;  -- done", "[[0]]"),
        (Lam, "let two f x = f (f x)\nlet once = let i x := x in i\nonce two", "(+2u)"),
        (Lam, "let a = \\x.x;\nlet b = \\x y.x;\nb a", "[[0]]"),
        (Lam, "let a = \\x.x\nlet b = a\nin b", "[0]"),
        (Lam, "def = \\x.x\ndef k x y = x\ndef def (k def)", "[[0]]"),
        (Lam, "(lambda x’. x') (𝛌y. y y)", "[0 0]"),
        (Lam, "first p := p\n  (\\a b. a)\nfirst", "[0 [[1]]]"),
        // These read in the strict manner, and so keep their meanings.
        (Lam, "let lambda = \\x.x; def = lambda in lambda def", "[0]"),
        (Lam, "\\𝜆. 𝜆", "[0]"),
        (Lam, "lambda := \\x y. y\nlambda lambda", "[0]"),
        (Textbook, r"$(\lambda x\,y.y\;x)\,a\,b$", "ba"),
        (Textbook, "(lambda xy.y’)ab", "y'"),
        (Textbook, "K xy := x\nK a b", "a"),
        (Textbook, "NO = λx.x\nNOT = λx.xx\naNOTb(NOc)", "a(λa'.a'a')bc"),
        (Textbook, "S = λnfx.f(nfx)\nS12fx", "f(f(f(f(f(f(f(f(f(f(f(f(fx))))))))))))"),
        (Textbook, "ab = λx.x\n(λab.abab)uv", "uvuv"),
        (Textbook, "I = λx.x\nI' I₁ (λI1.I1z)", "I'I₁(λa.az)"),
        (Debruijn, "𝜆𝜆2 1;", "λλ2 1"),
        (Debruijn, "λ10 12", "λ10 12"),
        (Mexpr, "cons[cdr[(A.B)]; (1.5 (X1.Y) (2 .3) ... END.)]", "(B 1.5 (X1 . Y) (2 . 3) ... END.)"),
        (
            Pixley,
            "(let* ([a #T] [b '[#FALSE . #true]]) #;(no) [cons a #| x #| y |# z |# b #;#;c d]) #;e #|f|#",
            "(#t #f . #t)",
        ),
        (
            Lisp,
            "define k 'a define twin . (lambda (x) (cons x x))\ndefine none nil (twin (cons k none))",
            "(((QUOTE A)) (QUOTE A))",
        ),
        (Lisp, "(define define 'mine) define 'a", "MINE\nA"),
        (Lisp, "(defun f () \"the ‘first’ one\" 'it’s) (f)", "IT’S"),
    ] {
        assert_eq!(eval(notation, source), (expected.into(), None), "{source}");
    }
}

#[test]
fn these_keep_their_meanings_with_a_warning() {
    for (notation, source, expected, words) in [
        (Lam, r"\lambda x. x", "[[0]]", "`textbook`"),
        (Textbook, "λfoo.f", "λabc.a", "`o` is bound twice"),
        (Textbook, "λone.λtwo.n", "λabcdef.b", "`lam`"),
        (Textbook, "true = λxy.x\nture", "ture", "did you mean `true`?"),
        (Debruijn, "λλλ31(21)", "λλλ31 21", "`λλλ3 1(2 1)`"),
        (Blc, "0010 101", "[0]", "3 in all"),
        (Blc, "0010 0000 01100001", "[0]", "not run on any"),
        (Lisp, "'(a #| b |#)", "(A #| B |#)", "p:1:5: `#|` starts no comment"),
        (Lisp, "'(‘a)", "(‘A)", "write the straight one"),
    ] {
        let (value, warning) = eval(notation, source);
        assert!(
            value == expected && warning.as_ref().is_some_and(|it| it.contains(words)),
            "{source}: {value} {warning:?}"
        );
    }
}

#[test]
fn these_are_refused_with_the_way_out() {
    for (notation, source, words) in [
        (Lam, "p => p", r"p:1:3: a function is not written so here; write `\p. …`"),
        (Lam, "k = fun a b -> a\nk", r"`\a b. …`"),
        (Lam, "(\\f.f) ((x, y) => x)", r"`\x y. …`"),
        (Lam, "lambda x: x", r"`\x. …`"),
        (Textbook, "(x ↦ x)y", r"`\x. …`"),
        (Lam, r"$\lambda x.x$", "`textbook`"),
        (Lam, "def a := 𝜆x. x\ndef b := 𝜆y. a z\nb", "p:2:16: `z` is not bound"),
        (Textbook, r"\lambda x.x)", "p:1:12: "),
        (Lisp, "(defun f (x) #| doubles |# x)", "start each line of one with `;`"),
        (Lisp, "(cdr ´(a))", "`'`"),
        (Lisp, "define x", "expected an expression"),
        (Pixley, "#| a |# (define (f x) x) (f 'a)", "p:1:9: Pixley has no `define`"),
        (Pixley, "'(a]", "expected `)`"),
        (Pixley, "'a #| b #| c |#", "`#|` is never closed"),
        (Pixley, "'(a #;)", "expected an expression"),
        (Bruijn, "main ∏ (+1) → (+3) | [0]", "std/Math"),
        (Bruijn, "main ∑ [0]", "std/Math"),
    ] {
        let (message, _) = eval(notation, source);
        assert!(message.contains(words), "{source}: {message}");
    }
}

#[test]
fn a_file_of_whole_bytes_runs_as_it_would_packed() {
    assert_eq!(run(Blc, "0010 0000 01101111", &Options::new(), "k"), ("ok".into(), None));
    assert_eq!(run(Blc, "0010 101", &Options::new().bits(true), "0"), ("1010".into(), None));
    assert!(run(Blc, "0010 01101111", &Options::new(), "k").1.unwrap().contains("whole bytes"));
}

#[test]
fn sectorlisp_reads_on_in_its_source_only_without_input() {
    let source = "(CONS (READ) (READ)) (A B) C (QUOTE D) (READ) (READ) (QUOTE E)";
    for options in
        [Options::new(), Options::new().tower(1), Options::new().collapse(true)].map(|it| it.dialect("sectorlisp"))
    {
        assert_eq!(run(Lisp, source, &options, "").0, "((A B)∙C)\nD\n(READ)\nE");
        assert_eq!(run(Lisp, "(READ) (QUOTE A) (READ) (READ) (QUOTE B)", &options, "X Y").0, "X\nA\nY");
    }
    let (output, warning) = run(Lisp, ";; no comment\n(QUOTE A)", &Options::new().dialect("sectorlisp"), "");
    assert!(output == "NIL\nNIL\nNIL\nA" && warning.unwrap().contains("no comments"));
}

#[test]
fn a_failed_strict_reading_leaves_no_trace_in_a_session() {
    let (mut session, mut output) = (Session::new(Lam, Options::new()).unwrap(), Vec::new());
    for entry in ["b = \\x.x", "a =\\x.b\nb := a", "b"] {
        session.enter(entry, &mut output).unwrap();
    }
    assert_eq!(output, b"[[0]]\n");
}

#[test]
fn a_pixley_program_is_evaluated_once_for_its_input() {
    static MONITOR: Monitor = Monitor::new();
    let work = "(let* ((go (lambda (go l) (cond ((equal? l '()) #t) ((go go (cdr l)) (go go (cdr l))))))) (go go '(1 2 3 4 5 6 7 8 9)))";
    // The first is plainly a procedure, and the second only turns out to be one.
    for value in ["(lambda (x) (cons done x))", "(car (cons (lambda (x) (cons done x)) 'a))"] {
        for options in [Options::new(), Options::new().tower(1), Options::new().tower(2).collapse(true)] {
            let steps_for = |input: &str, expected: &str| {
                MONITOR.reset();
                let options = options.clone().limits(Limits::new().monitor(&MONITOR));
                assert_eq!(run(Pixley, &format!("(let* ((done {work})) {value})"), &options, input).0, expected);
                MONITOR.steps()
            };
            let [without, with] = [steps_for("", "#<procedure>"), steps_for("(a)", "(#t a)")];
            // The work is 1,023 calls. Collapsing may do it beforehand, and so leave fewer steps.
            assert!(2 * with < 3 * without.max(1_023), "{with} steps against {without}");
        }
    }
    struct Unread;
    impl io::Read for Unread {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            unreachable!()
        }
    }
    Program::read(Pixley, "(cdr (cons car 'a))").unwrap().run(&Options::new(), Unread, io::sink()).unwrap();
    let failing = run(Pixley, "(car (cons car 'a))", &Options::new().tower(1), "b").0;
    assert!(failing.contains("`car` or `cdr` of `b`"), "{failing}");
}

/// `term`, as the value of a definition and then as that name, in spellings that `choices` picks.
fn respelled(term: &Term, choices: &mut Choices) -> String {
    let mut pick = |spellings: &[&'static str]| spellings[choices.below(spellings.len())];
    let named = term.named().to_string().replace('b', "b’");
    let (mut parameters, mut body) = (String::new(), named.as_str());
    while let Some((binder, rest)) = body.strip_prefix('\\').and_then(|it| it.split_at_checked(it.find(['\\', '.'])?))
        && pick(&["left", "right"]) == "left"
    {
        (parameters, body) = (format!("{parameters} {binder}"), rest.trim_start_matches('.'));
    }
    let body: String = body
        .split('\\')
        .enumerate()
        .map(|(n, part)| [if n == 0 { "" } else { pick(&["\\", "λ", "𝜆", " lambda "]) }, part].concat())
        .collect();
    // Only a dot tells where the binders end, once they are words.
    let body = body.replace(" lambda ", ". lambda ").replace("(. ", "(").replace(".. ", ". ").replace(" . ", " ");
    let (keyword, sign, end) = (pick(&["", "let ", "def "]), pick(&["=", ":=", "≡"]), pick(&["\n", ";\n", "; "]));
    format!("{keyword}whole{parameters} {sign} {}{end}whole{}", body.trim_start_matches('.'), pick(&["", ";"]))
}

#[test]
fn any_closed_term_reads_back_in_any_spelling() {
    for (_, bytes) in seed::cases(400) {
        let mut choices = Choices(&bytes);
        let term = (0..4).fold(choices.term(5, 3), |body, _| Term::abs(body));
        let source = respelled(&term, &mut choices);
        assert_eq!(lambda::read(&source).map_err(|error| error.to_string()), Ok(term), "{source}");
    }
}

//! Values and programs that are very deep, very shared or endless.

use std::hash::{BuildHasher, RandomState};

use metacircular::lambda::View;
use metacircular::{
    ErrorKind, Limits, Notation, Options, Program, Session, Sexp, Source, Term, bruijn, emmental, lambda, lisp, yolk,
};

use crate::families::nested;

const MILLION: usize = 1_000_000;

pub fn on_a_small_stack(test: fn()) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(test).unwrap().join().unwrap();
}

#[test]
fn an_s_expression_a_million_deep() {
    on_a_small_stack(|| {
        let text = nested("(", "arg", ")", MILLION);
        let (value, again): (Sexp, Sexp) = (text.parse().unwrap(), yolk::read(&text).unwrap());
        let hasher = RandomState::new();
        assert!(value == again && hasher.hash_one(value.clone()) == hasher.hash_one(&again));
        assert!(value.to_string() == text && format!("{value:#4}") == text);
        assert!(yolk::run(&yolk! { arg }, &value).unwrap() == value);
    });
}

#[test]
fn a_term_a_million_deep() {
    on_a_small_stack(|| {
        let text = nested("[0 ", "0", "]", MILLION / 2);
        let term: Term = text.parse().unwrap();
        let (again, hasher) = (Term::from_blc(&term.to_blc().to_string()).unwrap(), RandomState::new());
        assert!(term == again && hasher.hash_one(term.clone()) == hasher.hash_one(&again));
        assert!(term.to_string() == text && lambda::read(&term.named().to_string()).unwrap() == term);
        assert!(term.quote().unquote().unwrap() == term);
    });
}

/// A term that has been read is one block of memory, which may hold parts of another.
#[test]
fn a_long_chain_of_terms_that_were_read_is_freed() {
    on_a_small_stack(|| {
        const LENGTH: usize = 10_000;
        let mut session = Session::new(Notation::Lam, Options::new()).unwrap();
        session.enter(r"d0 = \x.x", std::io::sink()).unwrap();
        for n in 0..LENGTH {
            session.enter(&format!(r"d{} = \z.z d{n}", n + 1), std::io::sink()).unwrap();
        }
        let last = session.program(&format!("d{LENGTH}")).unwrap();
        drop(session);
        assert_eq!(last.stats().unwrap().get("bits"), Some(4 + 6 * LENGTH as u64));
    });
}

#[test]
fn parts_of_a_term_that_was_read_are_shared() {
    const LENGTH: usize = 30_000;
    let list: Term = Term::from_blc(&Term::encode(&vec![true; LENGTH]).to_blc().to_string()).unwrap();
    let tail = |list: &Term| match list.view() {
        View::Abs(body) => {
            if let View::App(_, tail) = body.view() {
                Some(tail)
            } else {
                None
            }
        }
        _ => None,
    };
    // As a tree, this has some billions of nodes.
    let tails = std::iter::successors(Some(list), tail).reduce(Term::app).unwrap();
    let unquoted = tails.quote().unquote().unwrap();
    assert!(unquoted == tails && tails.to_blc().bit_count() > (LENGTH * LENGTH) as u64);
}

#[test]
fn deep_programs_run() {
    on_a_small_stack(|| {
        const DEPTH: usize = 100_000;
        let program = yolk::read(&nested("(head (cons ", "arg", " arg))", DEPTH)).unwrap();
        assert_eq!(
            yolk::Evaluator::new().tower(1).collapse(true).run(&program, &yolk! { (arg) }).unwrap(),
            yolk! { (arg) }
        );
        for program in [
            lisp::read(&nested("(car `(,", "'a", "))", DEPTH)),
            lisp::read_mexpr(&nested("car[list[", "A", "]]", DEPTH)),
        ] {
            assert_eq!(lisp::eval(&program.unwrap()[0]).unwrap(), lisp! { a });
        }
        for text in [nested("[0 ", "0", "]", DEPTH), nested("0 (", "1 0", ")", DEPTH), nested("[", "0", "]", DEPTH)] {
            let term: Term = text.parse().unwrap();
            assert!(lambda::normalize(&Term::app(bruijn! { [0] }, term.clone())).unwrap() == term);
        }
    });
}

#[test]
fn deep_lisp_is_collapsed() {
    on_a_small_stack(|| {
        let program = (0..20_000).fold(lisp! { x }, |inner, _| lisp! { (car (cons #inner x)) });
        for depth in 0..2 {
            let evaluator = lisp::Evaluator::new().tower(depth).collapse(true);
            assert_eq!(evaluator.eval(&lisp! { ((lambda (x) #program) t) }).unwrap(), lisp! { t });
        }
    });
}

#[test]
fn heavy_sharing_hangs_nothing() {
    let value = || (0..200).fold(yolk! { (arg) }, |half, _| Sexp::cons(half.clone(), half));
    let term = |leaf: Term| (0..200).fold(leaf, |half, _| Term::app(half.clone(), half));
    assert!(
        value() == value() && term(bruijn! { 0 }) == term(bruijn! { 0 }) && term(bruijn! { 0 }) != term(bruijn! { 1 })
    );
    assert!(term(bruijn! { 0 }).quote().unquote().unwrap() == term(bruijn! { 0 }));
    assert_eq!(term(bruijn! { 0 }).to_blc().bit_count(), u64::MAX);
    assert_eq!(lambda::normalize(&term(bruijn! { [0] })).unwrap(), bruijn! { [0] });
    assert_eq!(
        lambda::normalize(&Term::app(Term::abs(term(bruijn! { 0 })), bruijn! { [0] })).unwrap(),
        bruijn! { [0] }
    );
    assert_eq!(lisp::eval(&lisp! { (equal (quote #{ value() }) (quote #{ value() })) }).unwrap(), lisp! { t });
    let errors = [term(bruijn! { 0 }).decode::<u8>().err(), lisp::eval(&lisp! { (eq (quote #{ value() }) t) }).err()];
    assert!(errors.into_iter().all(|error| error.unwrap().to_string().len() < 200));
}

#[test]
fn growth_meets_the_memory_limit() {
    let limits = Limits::new().memory(1 << 20);
    let (yolk, lisp) = (yolk::Evaluator::new().limits(limits), lisp::Evaluator::new().limits(limits));
    let (lambda, read) = (lambda::Evaluator::new().limits(limits), |text: &str| {
        metacircular::bruijn::Module::new().limits(limits).expression(text)
    });
    let errors = [
        yolk.run(&yolk! { (cons arg (self arg)) }, &yolk! { () }).err(),
        yolk.run(&yolk! { (self (cons arg arg)) }, &yolk! { () }).err(),
        yolk.tower(usize::MAX).run(&yolk! { arg }, &yolk! { () }).err(),
        lisp.eval(&lisp! { (defun g (x) (cons x (g x))) (g t) }).err(),
        lisp.eval(&lisp! { (defun g (x) (g (append x x))) (g (list t)) }).err(),
        lambda.normalize(&bruijn! { [[1 (0 0)] [1 (0 0)]] }).err(),
        lambda.normalize(&bruijn! { [0 0 0] [0 0 0] }).err(),
        read("(+99999999999999999999999u)").err(),
        read(&nested("`", "0", "", 40)).err(),
        read("`1000000000").err(),
        emmental::Evaluator::new()
            .limits(limits)
            .run(&emmental::Builder::new().define(b'a', "#.#97?").code("a").build(), b"")
            .err(),
    ];
    assert_eq!(errors.map(|error| error.map(|error| error.kind())), [Some(ErrorKind::Memory); 11]);
}

#[test]
fn a_large_live_heap_is_not_taken_for_a_full_one() {
    let walked_twice = bruijn! { use std::List::*; [last 0 (last 0)] ((+2u) ((+7u) (+10u) (cons [0])) empty) };
    assert_eq!(lambda::normalize(&walked_twice).unwrap(), bruijn! { [0] });
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let clean = "; café\n(cdr\n  '(λ b))\n";
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{clean}");
    let files = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(clean, u16::to_le_bytes),
        clean.replace('\n', "  \r\n").into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        clean.trim_end().replace(' ', "\u{a0}").into_bytes(),
        [b"; caf\xe9\n", clean.as_bytes()].concat(),
    ];
    for bytes in files {
        assert_eq!(lisp::read(Source::decode("p.lisp", &bytes).unwrap()).unwrap(), lisp::read(clean).unwrap());
    }
    let message = |bytes| Source::decode("p.lisp", bytes).and_then(lisp::read).unwrap_err().to_string();
    assert_eq!(message(b"'caf\xe9"), "p.lisp:1:5: these bytes are not UTF-8; save the file as UTF-8");
    assert_eq!(message(b"\xff\xfe\0\0t\0\0\0"), "p.lisp looks like UTF-32; save it as UTF-8");
}

#[test]
fn the_defaults_and_the_fixed_limits_are_those_of_the_manual() {
    let too_large = "(+99999999u)".parse::<Term>().unwrap_err();
    assert_eq!(too_large.message(), "out of memory: the limit is 2 GiB");

    let endless = yolk::Evaluator::new().trace(&yolk! { (self (cons (quote arg) arg)) }, &yolk! { () });
    assert!(endless.is_cut() && endless.steps().len() == 1_000);
    assert_eq!(endless.steps().last().unwrap().chars().count(), "self …".chars().count() + 200);

    let tower = |depth| lambda::Evaluator::new().tower(depth).prepare(&bruijn! { [0] });
    assert!(tower(1_000).is_ok() && tower(1_001).unwrap_err().kind() == ErrorKind::Memory);
    let index = |index: u32| lambda::read(&format!("_{index}"));
    assert!(index((1 << 30) - 1).is_ok() && index(1 << 30).is_err());
    let number = |digits| format!("(+{}b)", "7".repeat(digits)).parse::<Term>();
    assert!(number(100_000).is_ok() && number(100_001).is_err());
}

#[test]
fn a_source_may_take_half_the_memory() {
    let read = |bytes| Source::read("p", " ".repeat(bytes).as_bytes(), Limits::new().memory(1 << 20)).map(drop);
    assert!(read(1 << 19).is_ok() && read((1 << 19) + 1).unwrap_err().kind() == ErrorKind::Memory);
}

#[test]
fn a_text_larger_than_the_limit_is_not_begun() {
    let symbol = "a".repeat(1_000);
    let doubled = |times| format!("(defun d (x) (cons x x)) {}'{symbol}{}", "(d ".repeat(times), ")".repeat(times));
    let print = |times| {
        let (program, mut output) = (Program::read(Notation::Lisp, doubled(times)).unwrap(), Vec::new());
        let outcome = program.run(&Options::new().limits(Limits::new().memory(1 << 20)), &b""[..], &mut output);
        (outcome.map_err(|error| error.kind()), output.len() / 1_000)
    };
    assert_eq!(
        [print(9), print(11), print(60)],
        [(Ok(()), 513), (Err(ErrorKind::Memory), 0), (Err(ErrorKind::Memory), 0)]
    );
}

#[test]
fn a_stream_is_not_held() {
    let input = "01".repeat(500_000);
    for io in [lambda::Io::Bits, lambda::Io::Bytes, lambda::Io::Text] {
        let (evaluator, mut output) =
            (lambda::Evaluator::new().io(io).limits(Limits::new().memory(2 << 20)), Vec::new());
        evaluator.run(&bruijn! { [0] }, input.as_bytes(), &mut output).unwrap();
        assert!(output == input.as_bytes(), "{io:?}");
    }
}

#[test]
fn a_pair_that_uses_its_variable_is_no_pair() {
    let run = |program: Term| {
        let mut output = Vec::new();
        let outcome = lambda::Evaluator::new().io(lambda::Io::Text).run(&program, &b""[..], &mut output);
        (outcome.map_err(|error| error.kind()), String::from_utf8(output).unwrap())
    };
    assert_eq!(run(bruijn! { [[0 0 0]] }), (Ok(()), "[0 0 0]\n".to_owned()));
    assert_eq!(run(bruijn! { [[0 'a' [0 0 0]]] }), (Ok(()), "a\n[0 0 0]\n".to_owned()));
    assert_eq!(run(bruijn! { [[0 'a' [0 1 0]]] }), (Err(ErrorKind::Eval), "a".to_owned()));
}

#[test]
fn nothing_in_a_source_acts_on_a_terminal() {
    for (source, code) in [("'a\u{1b}[2Jb", "U+001B"), ("'a\u{200b}b", "U+200B")] {
        let report = lisp::read(source).unwrap_err().report().to_string();
        assert!(report.contains(code) && !report.contains(['\u{1b}', '\u{200b}']), "{report}");
    }
}

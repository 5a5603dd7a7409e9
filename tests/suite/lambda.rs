//! Reducing and running terms, directly and under towers.

use std::io::{self, Read, Write};

use metacircular::lambda::{Binary, Evaluator, Interpreter, Io, Ternary, Unary};
use metacircular::{ErrorKind, FromTerm, Limits, Term, ToTerm, bruijn, lambda};

use crate::{at_each_depth, snapshot};

#[test]
fn the_self_interpreters_are_the_published_bits() {
    let eval = "0101000100011100110100001110011010000000010101100001111000010101110000110000010100000110011110000\
                1111100001111100001011110100111010011110000111100000011110000101101101110000110010001101000011010";
    assert_eq!(lambda::self_interpreter().to_blc().to_string(), eval);
    assert_eq!(bruijn! { use std::Meta::*; eval }, lambda::self_interpreter());
    assert_eq!(bruijn! { use std::Meta::*; eval-blc }.to_blc().bit_count(), 232);
    assert_eq!(Interpreter::Tiny.term().to_blc().bit_count(), 141);
    assert_eq!(Interpreter::Tinier.term().to_blc().bit_count(), 140);
}

#[test]
fn terms_give_the_same_at_each_depth() {
    let cases = [
        ("(+3u) (+2u)", Ok("(+8u)")),
        ("[[0]] ([0 0] [0 0]) [[1 0]]", Ok("(+1u)")),
        (":import std/Math .\nfac (+5)", Ok("(+120)")),
        ("[`[,0]] `1", Ok("`[1]")),
        ("[0 0 0] [0 0 0]", Err(ErrorKind::Fuel)),
    ];
    let mut report = String::new();
    for (source, expected) in cases {
        let evaluator = Evaluator::new().limits(Limits::new().fuel(2_000_000));
        let run = |depth| Ok(evaluator.tower(depth).normalize(&source.parse()?)?.decoded().to_string());
        for depth in 0..3 {
            assert_eq!(run(depth).as_deref().map_err(metacircular::Error::kind), expected, "{source}");
        }
        report += &format!("{source}\n{}", at_each_depth(run));
    }
    let open = |depth| Evaluator::new().tower(depth).normalize(&bruijn! { [[1 2]] 0 });
    assert_eq!((open(0).unwrap(), open(1).unwrap_err().kind()), (bruijn! { [1 1] }, ErrorKind::Eval));
    snapshot("lambda_towers", format!("{report}[[1 2]] 0\n{}", at_each_depth(open)));
}

#[test]
fn work_is_shared() {
    // Forty doublings, each of which uses the last twice: by name that would be 2^40 steps.
    let doubled = (0..40).fold(bruijn! { 0 }, |inner, _| bruijn! { [0 0 0] #inner });
    let term = Term::app(Term::abs(doubled), bruijn! { [[1]] });
    assert_eq!(Evaluator::new().limits(Limits::new().fuel(10_000)).normalize(&term).unwrap(), bruijn! { [[1]] });
}

#[test]
fn rust_values_go_in_and_come_back() {
    fn round_trip<T: ToTerm + FromTerm + PartialEq + std::fmt::Debug>(value: T) {
        assert_eq!(Term::encode(&value).decode::<T>().unwrap(), value);
    }
    (-400..400).chain([i128::MIN, i128::MAX]).map(Ternary).for_each(round_trip);
    (0..70).chain([u128::MAX]).map(Binary).for_each(round_trip);
    round_trip((vec![Some(Unary(0)), None, Some(Unary(3))], ("héllo".to_owned(), vec!['a', 'λ'])));
    round_trip(vec![(bruijn! { 0 }, true), (bruijn! { [3] }, false)]);
    assert_eq!(Term::encode(&Some(true)), lambda::normalize(&bruijn! { use std::Option::*; some [[1]] }).unwrap());
    let error = bruijn! { (+256) }.decode::<Vec<u8>>().unwrap_err();
    assert_eq!(error.to_string(), "`(+256)` does not encode a value of type `Vec<u8>`");
    assert!(bruijn! { (+256) }.decode::<u8>().is_err() && bruijn! { (-1) }.decode::<u64>().is_err());
}

#[test]
fn named_terms() {
    let read = |text: &str| lambda::read(text).map_err(|error| error.to_string());
    assert_eq!(read(r"\x y. y x"), Ok(bruijn! { [[0 1]] }));
    assert_eq!(read(r"λx x \y y"), Ok(bruijn! { [0 [0]] }));
    assert_eq!(read(r"let 2 = \f.f; k' = 2 2; in k'"), Ok(bruijn! { [[0] (0 0)] [0] }));
    assert_eq!(read(r"let loop = loop in loop"), Ok(bruijn! { [0] ([[0 0] [1 (0 0)]] [0]) }));
    assert_eq!(read("\\first.\n frist"), Err("2:2: `frist` is not bound; did you mean `first`?".to_owned()));
    for broken in ["", "(", r"\x.", r"\x.x)", "let a = in a", r"let a = \x.x", r"\x.x in", r"\.x", r"(\x.x; x)"] {
        assert!(lambda::read(broken).unwrap_err().position().is_some(), "{broken}");
    }
}

fn output(evaluator: Evaluator, program: &Term, input: &[u8]) -> Result<String, ErrorKind> {
    let mut output = Vec::new();
    evaluator.run(program, input, &mut output).map_err(|error| error.kind())?;
    Ok(String::from_utf8(output).unwrap())
}

#[test]
fn programs_read_and_write_lists() {
    let (reverse, text) = (bruijn! { use std::List::*; reverse }, Evaluator::new().io(Io::Text));
    assert_eq!(output(Evaluator::new().tower(1), &reverse, b"abc").unwrap(), "cba");
    assert_eq!(output(Evaluator::new().io(Io::Bits), &reverse, b"110").unwrap(), "011");
    assert_eq!(output(text, &reverse, b"abc").unwrap(), "cba");
    assert_eq!(output(text, &bruijn! { use std::List::*; length }, b"abc").unwrap(), "(+3)\n");
    assert_eq!(output(text, &bruijn! { [[0 'a' (+1)]] }, b"").unwrap(), "a\n(+1)\n");
    assert_eq!(output(Evaluator::new(), &bruijn! { [[0 [0] [[0]]]] }, b""), Err(ErrorKind::Eval));
}

#[test]
fn input_is_read_only_when_it_is_looked_at() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("read too far"))
        }
    }
    let (text, mut output) = (Evaluator::new().io(Io::Text), Vec::new());
    text.run(&bruijn! { use std::List::*; take (+2) }, b"abc".chain(Broken), &mut output).unwrap();
    assert_eq!(text.run(&bruijn! { [0] }, b"cd".chain(Broken), &mut output).unwrap_err().kind(), ErrorKind::Io);
    assert_eq!(output, b"abcd");
}

#[test]
fn an_endless_closed_list_streams_in_constant_memory() {
    struct Enough(usize);
    impl Write for Enough {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0 = self.0.checked_sub(bytes.len()).ok_or(io::ErrorKind::BrokenPipe)?;
            Ok(bytes.len())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let program = bruijn! { use std::List::*; [iterate [0 [[0]] [[1]]] [[1]]] };
    let evaluator = Evaluator::new().io(Io::Bits).limits(Limits::new().memory(1 << 20));
    assert_eq!(evaluator.run(&program, io::empty(), Enough(500_000)).unwrap_err().kind(), ErrorKind::Io);
}

#[test]
fn a_self_interpreter_is_also_known_by_its_name_in_the_library() {
    let named = |name: &str| name.parse::<Interpreter>().ok();
    assert_eq!(named("eval-tiny"), Some(Interpreter::Tiny));
    assert_eq!(named("eval-tinier"), Some(Interpreter::Tinier));
    assert_eq!(named("eval-tinIER"), Some(Interpreter::Tinier));
    assert_eq!(named("eval-eval"), None);
}

//! bruijn's syntax: literals, operators, files, imports and their errors.

use metacircular::bruijn::{Loader, Module, Tests};
use metacircular::{Error, ErrorKind, Source, Term};

use crate::snapshot;

#[track_caller]
fn same(source: &str, expected: &str) {
    assert_eq!(source.parse::<Term>().unwrap(), expected.parse::<Term>().unwrap(), "{source}");
}

#[test]
fn literals() {
    same("(-5)", "[[[[1 (1 (2 3))]]]]");
    same("(+6b)", "[[[0 (1 (1 2))]]]");
    same("(+2d)", "[[[2]]]");
    same("(+0.05q)", "[0 (+1) (+19)]");
    same("(-2.50)", "[0 (-5) (+1)]");
    same("(+0.5r)", "[(+0.5q)]");
    same("(+1.0-0.5i)", "[[0 ((+1.0r) 1) ((-0.5r) 1)]]");
    same("'0'", "[[[0 (0 (0 (0 (1 (1 (0 (0 2)))))))]]]");
    same(r#""a\n""#, r"[0 'a' [0 '\n' [[0]]]]");
    same(r#""""#, "[[0]]");
    same("'''", r"'\''");
    assert_eq!("\"é\"".parse::<Term>().unwrap().decode::<Vec<u8>>().unwrap(), "é".as_bytes());
    assert_eq!("12".parse::<Term>().unwrap(), Term::index(12));
}

#[test]
fn operators() {
    let with = |expression: &str| format!("…+… 10\n…?…:… 11\n…?… 12\n~‣ 13\n{{…}} 14\n∞ 15\n{expression}");
    same(&with("0 + 1 + 2"), "10 (10 0 1) 2");
    same(&with("0 + 1 2"), "10 0 1 2");
    same(&with("0 ? 1 : 2 ? 3"), "12 (11 0 1 2) 3");
    same(&with("~0 + ~(~1)"), "10 (13 0) (13 (13 1))");
    same(&with("{ 0 } + (∞)"), "10 (14 0) 15");
    same(&with("~0.1.2 3"), "13 (2 (1 0)) 3");
    same(&with("~‣ ~…+…"), "13 (13 10)");
}

#[test]
fn local_definitions_are_put_in_as_they_stand() {
    same("f [[a b]] ⧗ x → y\n\ta 1\n\t# between\n\tb [a c]\n\t\tc 0\nf", "[[1 [1 0]]]");
    same("a 1\nf a\n  a 2\nf a", "2 1");
    same("f [`[a]]\n\ta ,0\nf", "[[[[0 3]]]]");
}

#[test]
fn quotes_and_unquotes() {
    same("`(0 [1])", "[[[1 [[[2 (+0u)]]] [[[0 [[[2 (+1u)]]]]]]]]]");
    same("`[0 ,([0] [[1]])]", "`[0 [[1]]]");
    same("[`([,0] ,1)]", "[[[[1 [[[0 6]]] 4]]]]");
    same("```,[0]", "``[0]");
    same("`,([0] [0])", "[0] [0]");
}

struct Files(&'static [(&'static str, &'static str)]);

impl Loader for Files {
    fn load(&mut self, path: &str, _: Option<&str>) -> Result<Option<Source>, Error> {
        self.0
            .iter()
            .find(|(name, _)| *name == path)
            .map(|(name, text)| Source::decode(name, text.as_bytes()))
            .transpose()
    }
}

const FILES: &[(&str, &str)] = &[
    ("lib/One", "one 1\n-‣ 2\n:test (one) (1)"),
    ("Imports", ":import lib/One .\ntwo one"),
    ("Inputs", ":input lib/One"),
    ("Generic", "twice one one"),
    ("A", ":import B"),
    ("B", ":input A"),
    ("std/Logic", "true 9"),
];

#[test]
fn imports() {
    let read = |text: &str| Module::with_loader(Files(FILES)).expression(text).map(|term| term.to_string()).ok();
    assert_eq!(read(":import lib/One\n:import lib/One N\nOne.one N.-0").unwrap(), "1 (2 0)");
    assert_eq!(read(":import Inputs .\n:input Generic\ntwice").unwrap(), "1 1");
    assert_eq!(read(":import Imports .\ntwo").unwrap(), "1");
    assert_eq!(read(":import Imports .\none"), None);
    assert_eq!(read(":import std/Logic .\n:import std/List .\ntrue").unwrap(), "9");
    for (tests, count) in [(Tests::Own, 0), (Tests::All, 1)] {
        let mut module = Module::with_loader(Files(FILES)).collect_tests(tests);
        module.read(":import Imports .\n:import Inputs .").unwrap();
        assert_eq!(module.tests().len(), count);
    }
}

#[test]
fn a_module_keeps_its_definitions_after_an_error() {
    let mut module = Module::with_loader(Files(FILES));
    module.read("kept 1").unwrap();
    assert!(module.import("A").is_err() && module.read("f nowhere\n\tkept 2").is_err());
    assert_eq!(module.get("kept").unwrap(), Term::index(1));
}

#[test]
fn errors_name_the_thing_and_its_place() {
    let sources = [
        ":import A\n0",
        ":import std/Mth .\n0",
        "second 0\nsecnd",
        "fac (+3)",
        "…+… 0\n1 2 + 3",
        "0 ⋅ 1",
        "[0 (1]",
        "[]",
        "[,0]",
        "`",
        "(-1u)",
        "(+1x)",
        "'é'",
        "\"a\\q\"",
        "Foo",
        "[0] [0]\n0",
        ":tset (0) (0)\n0",
        ":test (0)\n0",
        "0 # note",
        "99999999999",
    ];
    let errors = sources.map(|source| Module::with_loader(Files(FILES)).expression(source).unwrap_err());
    assert!(errors.iter().all(|error| error.kind() == ErrorKind::Syntax && error.position().is_some()));
    assert_eq!(errors[0].to_string(), "B:1:8: import cycle: A → B → A");
    snapshot(
        "bruijn_errors",
        sources.iter().zip(errors).map(|(source, error)| format!("{source:?}\n  {error}\n")).collect::<String>(),
    );
}

#[test]
fn a_numeral_of_any_length_has_the_value_of_its_literal() {
    // Both sides are compared modulo a prime, which needs no large integers.
    const PRIME: i64 = 1_000_003;
    let value = |base: i64, highest_first: &mut dyn Iterator<Item = i64>| {
        highest_first.fold(0, |value, digit| (value * base + digit).rem_euclid(PRIME))
    };
    for length in (1..45).chain([300, 5000]) {
        let decimal: String =
            (0..length).map(|n| char::from(b'0' + ((n * n + 7 * length) % 9 + n % 2) as u8)).collect();
        let decimal = format!("1{decimal}");
        for (sign, suffix, base) in [(1, "", 3), (-1, "", 3), (1, "b", 2)] {
            let literal = format!("({}{decimal}{suffix})", if sign < 0 { '-' } else { '+' });
            let term: Term = literal.parse().unwrap();
            let text = term.to_string();
            // The indices are the digits from the lowest on, and then the base. The index 2 is the digit -1.
            let mut digits =
                text.chars().rev().filter_map(|c| c.to_digit(10)).skip(1).map(|it| [0, 1, -1][it as usize]);
            let expected = value(10, &mut decimal.bytes().map(|digit| sign * i64::from(digit - b'0')));
            assert_eq!(value(base, &mut digits), expected, "{literal}");
            assert_eq!(term.decoded().to_string(), literal);
        }
    }
}

#[test]
fn an_error_names_the_longest_operator_of_the_library() {
    let error = ["[0]"; 9].join(" : ").parse::<Term>().unwrap_err();
    assert!(error.message().contains(&["…"; 9].join(":")) && error.message().contains("std/"), "{error}");
}

//! The built-in bruijn library.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use metacircular::bruijn::{Module, Tests};
use metacircular::lambda::{self, Ternary};
use metacircular::{Term, bruijn};

use crate::arbitrary::{Choices, seed};

/// The paths of the modules whose files are in `folder`, which is `path`.
fn modules(folder: &Path, path: &str) -> Vec<String> {
    let files = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let modules_of = |file: std::path::PathBuf| {
        let path = format!("{path}/{}", file.file_stem().unwrap().to_str().unwrap());
        if file.is_dir() { modules(&file, &path) } else { vec![path] }
    };
    files.flat_map(modules_of).collect()
}

fn value(source: &str) -> Term {
    lambda::normalize(&source.parse().unwrap()).unwrap()
}

#[test]
fn every_module_is_built_in_and_in_the_manual_and_passes_its_tests() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let manual = fs::read_to_string(root.join("docs/library.md")).unwrap();
    let mut module = Module::new().collect_tests(Tests::All);
    for path in modules(&root.join("runtime/src/languages/lambda/bruijn/std"), "std") {
        assert!(manual.contains(&format!("`{path}`")), "{path} is not in the manual");
        if !path.starts_with("std/Generic/") {
            module.import(&path).unwrap();
        }
    }
    let mut report = Vec::new();
    let failures = lambda::Evaluator::new().test(module.tests(), &mut report, |_| ()).unwrap();
    assert!(failures.is_empty(), "{}", String::from_utf8_lossy(&report));
    assert!(module.tests().len() > 850);
}

#[test]
fn a_name_that_a_module_has_gained_hides_no_other() {
    assert_eq!(value("fix 7\n:import std/List .\nfix"), bruijn! { 7 });
    assert_eq!(value("encode 7\n:input std/Meta\nencode"), bruijn! { 7 });
    assert_eq!(value(":import std/Pair .\n:import std/List .\nbimap"), value(":import std/Pair .\nbimap"));
    // Among themselves, and for any other name, the later import wins.
    assert_eq!(value(":import std/Number .\n:import std/List .\nunfix"), bruijn! { [0] });
    assert_eq!(value("empty 7\n:import std/List .\nempty"), bruijn! { [[0]] });
}

#[test]
fn a_busy_beaver_has_its_size_and_its_normal_form_the_published_one() {
    let mut module = Module::new();
    module.import("std/AIT/Beavers").unwrap();
    let from_21 = [22, 24, 26, 30, 42, 52, 44, 58, 223, 160, 267, 298, 1812, 327_686];
    for bits in (4..=36).filter(|&bits| bits != 5) {
        let beaver = module.get(&format!("b{bits}")).unwrap();
        assert_eq!(beaver.to_blc().bit_count(), bits);
        if let Some(expected) = if bits <= 20 { Some(bits) } else { from_21.get(bits as usize - 21).copied() } {
            assert_eq!(lambda::normalize(&beaver).unwrap().to_blc().bit_count(), expected, "b{bits}");
        }
    }
}

#[test]
fn sets_and_sequences_agree_with_rusts() {
    let mut module = Module::new();
    module.read(":import std/Set/Number S\n:import std/Tree/Balanced T\n:import std/Tree/Finger F").unwrap();
    let mut compile = |source: &str| lambda::Evaluator::new().compile(&module.expression(source).unwrap()).unwrap();
    let (sorted, height) = (compile("[S.set→list (S.list→set 0)]"), compile("[T.height (S.list→set 0)]"));
    let joined = compile("[[F.tree→list (F.tail-left (F.append (F.list→tree 1) (F.list→tree 0)))]]");
    for (case, bytes) in seed::cases(30) {
        let numbers: Vec<i128> = bytes[..=3 * case as usize].iter().map(|&it| i128::from(it) - 99).collect();
        let list: Vec<Ternary> = numbers.iter().copied().map(Ternary).collect();
        let set = Vec::from_iter(BTreeSet::from_iter(numbers.iter().copied()));
        assert_eq!(sorted.call::<Vec<i128>>((&list,)).unwrap(), set);
        assert!(f64::from(height.call::<u8>((&list,)).unwrap()) < 1.45 * (set.len() as f64 + 2.0).log2() - 1.3);
        let (front, back) = list.split_at(usize::from(bytes[199]) % list.len());
        assert_eq!(joined.call::<Vec<i128>>((front, back)).unwrap(), numbers[1..]);
    }
}

#[test]
fn a_fraction_is_reduced_to_lowest_terms() {
    let parts: Term =
        ":import std/Math/Rational .\n:import std/List L\n[[reduce 1 0 [[L.cons 1 L.{}0]]]]".parse().unwrap();
    let parts = lambda::Evaluator::new().compile(&parts).unwrap();
    for numerator in -24..=24 {
        for denominator in 1..=24 {
            let common = (1..=24).rfind(|factor| numerator % factor == 0 && denominator % factor == 0).unwrap();
            let reduced = parts.call::<Vec<i128>>((Ternary(numerator), Ternary(denominator))).unwrap();
            assert_eq!(reduced, [numerator / common, denominator / common - 1], "{numerator} / {denominator}");
        }
    }
}

#[test]
fn a_printed_term_is_parsed_to_its_quoted_form() {
    let parser: Term = ":import std/Meta/Parse .\n[parse 0 [0] [0]]".parse().unwrap();
    let parser = lambda::Evaluator::new().compile(&parser).unwrap();
    for (_, bytes) in seed::cases(60) {
        let term = Choices(&bytes).term(5, 12);
        assert_eq!(parser.call::<Term>((term.to_string(),)).unwrap(), term.quote(), "{term}");
    }
}

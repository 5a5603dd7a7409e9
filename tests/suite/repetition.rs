//! `#( … )*` in templates and in patterns, alternatives, typed binders, and the order of values.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::rc::Rc;

use metacircular::lambda::{Unary, View};
use metacircular::{
    FromSexp, Sexp, Term, bruijn, bruijn_quote, lambda, lisp, lisp_match, mexpr, pixley, sexp, sexp_match, term_match,
    textbook, yolk,
};

use crate::arbitrary::{Choices, seed};
use crate::limits::on_a_small_stack;

#[track_caller]
fn check(value: impl ToString, expected: &str) {
    assert_eq!(value.to_string(), expected);
}

#[test]
fn collections_and_iterators_go_in_step_to_the_end_of_the_shortest() {
    let (array, slice, deque, counter) = ([1, 2, 3], &["a", "b"][..], VecDeque::from(['x', 'y', 'z']), 0..);
    check(sexp! { (#((#array #slice #deque #counter #counter))* end) }, "((1 a x 0 0) (2 b y 1 1) end)");
    let (shared, twice_borrowed, map) = (Rc::new(vec![1]), &&vec![2], BTreeMap::from([("k", 3)]));
    check(sexp! { (#(#shared #twice_borrowed #map #{ vec![4] })* . tail) }, "(1 2 (k 3) 4 . tail)");
    let mut endless = 0..;
    check(sexp! { (#(#{ &mut endless } #slice)* #(#{ [0; 0] })*) }, "(0 a 1 b)");
}

#[test]
fn any_other_value_is_the_same_each_time() {
    let (list, text, option, number, pair, items) = (sexp! { (p q) }, "word", Some(1), 7, (1, 2), [true, false]);
    let (borrowed, boxed) = (&&list, Box::new(sexp! { (r) }));
    let round = "(p q) p q (p q) (r) word (some 1) 7 (1 2)";
    let value = sexp! { (#(#list #..list #borrowed #boxed #text #option #number #pair #items)*) };
    check(value, &format!("({round} true {round} false)"));
    check(sexp! { (#((#{ list.iter() }))*) }, "((p) (q))");
}

#[test]
fn repetitions_nest() {
    let (cube, names, tag) = (vec![vec![vec![1, 2], vec![]], vec![vec![3]]], ["a", "b"], sexp! { t });
    check(sexp! { (#((#(#(#names #cube #tag)*)*))*) }, "((a 1 t a 2 t) (b 3 t))");
    check(sexp! { (#(#((#..cube))* / #cube)*) }, "((1 2) () / ((1 2) ()) (3) / ((3)))");
    let lazy = (1..3).map(|row| (0..row).map(move |column| row * 10 + column));
    check(sexp! { (#((#(#lazy)*))*) }, "((10) (20 21))");
}

#[test]
fn each_expression_is_evaluated_once_and_in_order() {
    let log = std::cell::RefCell::new(String::new());
    let note = |name| {
        log.borrow_mut().push(name);
        vec![name; 2]
    };
    check(sexp! { (#{ note('a') } #(#{ note('b') } #{ note('c').len() })* #..{ note('d') }) }, "((a a) b 2 b 2 d d)");
    check(sexp!("(#(#y)* #x #(#x #y)*)", x = note('e'), y = note('f')), "(f f (e e) e f e f)");
    assert_eq!(log.into_inner(), "abcdef");
}

#[test]
fn every_notation_repeats_as_tokens_and_in_a_string() {
    let (xs, atoms) = (["X", "Y"], ["head", "tail"]);
    check(yolk! { (#((#atoms arg))*) }, "((head arg) (tail arg))");
    check(pixley! { (#(#t #{ [false] })* #(#f)*) }, "(#t #f # (#f) *)");
    check(lisp!("(f #('#xs ; a ) in a comment\n)*)", xs), "(F (QUOTE X) (QUOTE Y))");
    check(lisp::eval(&lisp!("`(a #((#xs b))* ,(car '(c)) ,@(list #('#xs)*))", xs)).unwrap(), "(A (X B) (Y B) C X Y)");
    check(lisp! { #![dialect(sectorlisp)] (QUOTE (#(#xs b)*)) }, "(QUOTE (X b Y b))");
    let expected = "(F (G X) Z (G Y) Z (QUOTE (A (X) (Y))))";
    check(mexpr! { f[#(g[#xs]; z)*; (A #((#xs))*)] }, expected);
    check(mexpr!("f[#(g[#xs]; z)*; (A #((#xs))*)]", xs), expected);

    // Values are shifted past the binders inside the repetition and around it, and the body sees those binders.
    let (terms, expected) = ([bruijn! { 0 }, bruijn! { [0] }], "[0 [2 1] 0 [[0] 1] 0]");
    check(bruijn! { [0 #([#terms 1] 0)*] }, expected);
    check(bruijn!("[0 #([terms 1] 0)*]", terms), expected);
    check(bruijn!("[0 #([#terms 1] 0)*]", terms), expected);
    check(lambda! { |f| f #((|x| #terms f) f)* }, expected);
    check(lambda!(r"\f. f #((\x. terms f) f)*", terms), expected);
    check(textbook!("λf.f #((λx.terms f)f)*", terms), expected);
    assert_eq!(bruijn_quote! { [0] #(#terms)* }, bruijn_quote! { [0] 0 [0] });
    assert_eq!(bruijn!("[0] #(\")\" terms)*", terms), bruijn!(#![allow(warnings)] "[0] \")\" 0 \")\" [0]"));
}

#[test]
fn what_is_no_repetition_reads_as_it_is() {
    let x = 1;
    check(sexp! { (#(a b)* #(#x) * #(#x)) }, "(# (a b) * # (1) * # (1))");
    check(sexp!("(#(a)* #(#x)*)"), "(# (a) * # (#x) *)");
}

#[test]
fn a_repetition_in_a_pattern_takes_what_the_other_items_leave() {
    let parse = |value: Sexp| {
        sexp_match!(value, {
            (plist #(#keys #values)* end #last) => format!("{keys:?} {values:?} {last}"),
            (dotted #((#keys _))* . #tail) => format!("{keys:?} {tail}"),
            (table #((#heads #((#cells #..notes))*))*) => format!("{heads:?} {cells:?} {notes:?}"),
            (even #(_ _)*) => "even".into(),
            _ => "other".into(),
        })
    };
    check(parse(sexp! { (plist a 1 b 2 end z) }), "[a, b] [1, 2] z");
    check(parse(sexp! { (plist end z) }), "[] [] z");
    check(parse(sexp! { (dotted (a 1) (b 2) . c) }), "[a, b] c");
    check(
        parse(sexp! { (table (a (1 x y) (2)) (b) (c (3 z))) }),
        "[a, b, c] [[1, 2], [], [3]] [[[x, y], []], [], [[z]]]",
    );
    check(parse(sexp! { (table) }), "[] [] []");
    check(parse(sexp! { (even 1 2 3 4) }), "even");
    for other in
        &sexp! { ((plist a end z) (plist end) (dotted (a 1) b) (even 1 2 3) (even 1 2 . 3) (table (a b)) even) }
    {
        check(parse(other), "other");
    }

    let arguments = |term: Term| term_match!(term, { [0 #([#bodies] #{ counts: u8 })* 0] | quote(_ #(#bodies #{ counts: u8 })*) => Some((bodies, counts)), _ => None });
    assert_eq!(
        arguments(bruijn! { [0 [1] (+2u) [0] (+3u) 0] }),
        Some((vec![bruijn! { 1 }, bruijn! { 0 }], vec![2, 3]))
    );
    assert_eq!(arguments(bruijn_quote! { [0] 5 #{ Unary(4) } }), Some((vec![bruijn! { 5 }], vec![4])));
    assert_eq!((arguments(bruijn! { [0 [1] 0] }), arguments(bruijn! { [0 [1] 0 0] })), (None, None));
}

#[derive(Debug, FromSexp)]
enum Colour {
    Red,
}

#[test]
fn a_typed_binder_matches_what_decodes_and_a_guard_tries_each_alternative() {
    let parse = |value: Sexp| {
        lisp_match!(value, {
            (sum #(#{ terms: i8 })*) | (add #..{ terms: i8 }) => terms.iter().sum::<i8>().to_string(),
            (#{ colour: Colour } #{ _: Vec<u8> }) => format!("{colour:?}"),
            | (pair #found #other) | (pair #other #found) if found == lisp! { x } => other.to_string(),
            a|b | c => "a word".into(),
            | => "a bar".into(),
            _ => "other".into(),
        })
    };
    let values =
        lisp!("((sum 1 2) (add 3 -4) (sum 1 200) (red (1)) (red x) (pair x 1) (pair 2 x) (pair 1 2) a|b c a |)");
    let expected = "3, -1, other, Red, other, 1, 2, other, a word, a word, other, a bar";
    assert_eq!(values.iter().map(parse).collect::<Vec<_>>().join(", "), expected);
}

#[test]
fn a_million_items_are_built_matched_and_sorted_on_a_small_stack() {
    on_a_small_stack(|| {
        let (numbers, last) = (0..1_000_000, sexp! { 999999 });
        let list = sexp! { (#((#numbers))*) };
        let items = sexp_match!(&list, { (#((#items))*) => items, _ => Vec::new() });
        assert_eq!((items.len(), items.last()), (1_000_000, Some(&last)));
        assert!(list < sexp! { (#((#items))* more) } && list == sexp! { (#((#items))*) });
        let [deep, deeper] =
            [0, 1].map(|index| (0..1_000_000).fold(Term::index(index), |term, _| Term::app(term, Term::index(0))));
        assert!(deep < deeper);
    });
}

#[test]
fn shared_parts_are_compared_once() {
    let doubled = |leaf: Sexp| (0..200).fold(leaf, |half, _| Sexp::cons(half.clone(), half));
    let [a, also_a] = [(); 2].map(|()| doubled(sexp! { a }));
    assert_eq!(sexp! { (#a x) }.cmp(&sexp! { (#also_a y) }), Ordering::Less);
    assert_eq!((a.cmp(&also_a), a.cmp(&doubled(sexp! { b }))), (Ordering::Equal, Ordering::Less));
}

/// Its derived order is the rule.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Model {
    Nil,
    Symbol(Vec<u8>),
    Index(u32),
    Abstraction(Box<Model>),
    Pair(Box<[Model; 2]>),
}

fn model_of_sexp(value: &Sexp) -> Model {
    match (value.as_pair(), value.as_symbol()) {
        (Some((head, tail)), _) => Model::Pair([&head, &tail].map(model_of_sexp).into()),
        (_, name) => name.map_or(Model::Nil, |name| Model::Symbol(name.into())),
    }
}

fn model_of_term(term: &Term) -> Model {
    match term.view() {
        View::Index(index) => Model::Index(index),
        View::Abs(body) => Model::Abstraction(model_of_term(&body).into()),
        View::App(function, argument) => Model::Pair([&function, &argument].map(model_of_term).into()),
    }
}

#[test]
fn the_order_is_that_of_the_rule() {
    fn check_all<T: Ord + std::fmt::Debug>(values: Vec<T>, model: fn(&T) -> Model) {
        let models: Vec<Model> = values.iter().map(model).collect();
        for (a, of_a) in values.iter().zip(&models) {
            values.iter().zip(&models).for_each(|(b, of_b)| assert_eq!(a.cmp(b), of_a.cmp(of_b), "{a:?} and {b:?}"));
        }
        assert!((30..values.len()).contains(&BTreeSet::from_iter(&values).len()));
    }
    // Each has a shared part, which is often equal to another's.
    let sexp = |(_, bytes): (u32, [u8; 200])| {
        let (shared, rest) = (Choices(&bytes[..3]).sexp(2), Choices(&bytes[3..]).sexp(2));
        if bytes[9] % 2 == 0 {
            sexp! { ((#shared a b c) #shared . #rest) }
        } else {
            rest
        }
    };
    check_all(seed::cases(150).map(sexp).collect(), model_of_sexp);
    check_all(seed::cases(150).map(|(_, bytes)| Choices(&bytes).term(3, 2)).collect(), model_of_term);
}

//! How values print, on one line and broken to a width.

use metacircular::lambda::{Binary, Ternary, Unary};
use metacircular::{Sexp, Term, bruijn, bruijn_quote, lambda, lisp, sexp, yolk};

use crate::snapshot;

#[test]
fn alternate_printing_breaks_lines_to_a_width() {
    let (interpreter, eval) = (yolk::self_interpreter(), lambda::self_interpreter());
    let list = sexp! { (#..{ 0..30 } . end) };
    let text = format!("{interpreter:#}\n\n{list:#30}\n\n{eval:#40}\n\n{:#40}", eval.named());
    assert!(format!("{list:#30}").lines().all(|line| line.len() <= 30));
    assert_eq!(format!("{:#}", sexp! { (a (b)) }), "(a (b))");
    snapshot("broken_lines", text);
}

#[test]
fn debug_shows_the_source_form() {
    assert_eq!(format!("{:?}", (sexp! { (a . b) }, bruijn! { [0] ([0] 1) })), "((a . b), [0] ([0] 1))");
    assert_eq!(format!("{:>6}|{:6}|", sexp! { (a) }, bruijn! { [0] }), "   (a)|[0]   |");
    assert_eq!(lisp::display(&sexp! { ((QUOTE X) ()) }).to_string(), "((QUOTE X) NIL)");
}

#[test]
fn data_is_shown_decoded() {
    let cases = [
        (Term::encode(&[Unary(0), Unary(2)]), "{[[0]], (+2u)}"),
        (Term::encode(&(Binary(6), Ternary(-7))), "<(+6b), (-7)>"),
        (Term::encode(&("é\"\n", '\'')), r#"<"é\"\n", '\''>"#),
        (Term::encode("\u{1b}"), "{(+27b)}"),
        (bruijn_quote! { (+3u) quote([0]) }, "`((+3u) `[0])"),
        (bruijn! { [0 (+1) 0] }, "[0 (+1) 0]"),
    ];
    for (term, expected) in cases {
        assert_eq!(term.decoded().to_string(), expected);
    }
}

#[test]
fn a_symbol_cannot_act_on_a_terminal() {
    assert_eq!(Sexp::symbol("\u{1b}[2J").to_string(), r"|\u{1b}[2J|");
}

#[test]
fn a_symbol_that_would_not_read_back_prints_between_bars() {
    let cases = [
        ("a b", "|a b|"),
        ("", "||"),
        (".", "|.|"),
        ("'a", "|'a|"),
        ("()", "|()|"),
        ("a;b", "|a;b|"),
        ("|\\\n", r"|\|\\\n|"),
    ];
    for (name, printed) in cases {
        assert_eq!(Sexp::symbol(name).to_string(), printed);
    }
    let list = Sexp::list(["a,b", "·", "`a", "|x", "a'"].map(Sexp::symbol));
    assert_eq!(list.to_string(), "(a,b · `a |x a')");
    assert_eq!(lisp::display(&list).to_string(), "(|a,b| |·| |`a| |x a')");
}

#[test]
fn a_symbol_prints_bare_exactly_if_it_reads_back() {
    let alphabet = ["", "A", ".", "·", "'", "`", ",", "|", "\\", " ", "\u{a0}", "(", ";", "#", "\u{200b}", "\u{fffd}"];
    let names = alphabet.iter().flat_map(|a| alphabet.iter().flat_map(move |b| alphabet.map(|c| [*a, b, c].concat())));
    for name in names {
        let list = Sexp::list(["A", &name, "A"].map(Sexp::symbol));
        let bare = format!("(A {name} A)");
        assert_eq!(list.to_string() == bare, bare.parse::<Sexp>().is_ok_and(|read| read == list), "{name:?}");
        let reads_back = lisp::read(&bare).is_ok_and(|read| read == [list.clone()]);
        assert_eq!(lisp::display(&list).to_string() == bare, reads_back, "{name:?}");
    }
}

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
    assert_eq!(Sexp::symbol("\u{1b}[2J").to_string(), r"\u{1b}[2J");
}

//! Outside a compiler no token has a position or a file, so these tests see what an unknown host would.

fn expansion(call: &str) -> String {
    crate::expand_call(format!("facade {call}").parse().unwrap()).to_string().replace(' ', "")
}

#[test]
fn an_error_that_may_come_of_a_guess_gives_a_placeholder_of_the_right_type() {
    for (call, result_type) in [
        ("sexp null?", "facade::__private::Sexp"),
        ("lisp_eval #![decode(u8)] (cadr (quote (case-idx 2)))", "u8"),
        ("bruijn_eval use std::List::*; empty? empty", "facade::__private::Term"),
        ("bruijn use Nowhere::*; twin", "facade::__private::Term"),
        (r#"include_program "nowhere.emmental""#, "facade::__private::Program"),
        (r#"emmental_eval include_str!("nowhere")"#, "&'static[::core::primitive::u8]"),
        ("sexp_match value, { null? => 1, _ => 0 }", "_"),
    ] {
        assert_eq!(expansion(call), format!("facade::__private::placeholder::<{result_type}>()"), "{call}");
    }
}

#[test]
fn an_error_that_needs_no_positions_is_still_reported() {
    for call in [
        "yolk (haed arg)",
        "bruijn (-3u)",
        "bruijn use std::Mth::*; [0]",
        r#"lisp_eval "(car 'null?)""#,
        "lisp_eval #![towre(1)] (null? nil)",
        r#"include_program "nowhere.txt""#,
    ] {
        assert!(expansion(call).contains("compile_error!"), "{call}");
    }
}

#[test]
fn some_tokens_touch_without_positions() {
    for (tokens, string) in [
        ("sexp (<= -1 x (- 2) -> ==>)", r#"sexp "(<= -1 x (- 2) -> ==>)""#),
        ("bruijn (+3u) (-4) (+1.0-0.5i)", r#"bruijn "(+3u) (-4) (+1.0-0.5i)""#),
        ("bruijn use std::Number as N; N.inc", r#"bruijn ":import std/Number .\ninc""#),
        ("mexpr [T -> f[-1] && B]", r#"mexpr "[T → f[-1] ∧ B]""#),
    ] {
        assert_eq!(expansion(tokens), expansion(string));
        assert!(expansion(tokens).contains("records"), "{tokens}");
    }
}

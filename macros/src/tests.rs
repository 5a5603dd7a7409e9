//! Outside a compiler no token has a position or a file, so these tests see what an unknown front end would.

fn expansion(call: &str) -> String {
    crate::expand::expand_call(format!("facade {call}").parse().unwrap()).to_string().replace(' ', "")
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

/// The message of each warning of a failure, up to its advice.
fn warnings(call: &str) -> Vec<String> {
    let expansion = crate::expand::expand_call(format!("facade {call}").parse().unwrap()).to_string();
    assert!(expansion.contains("__function"), "{expansion}");
    let notes = expansion.split("note = \"").skip(1).map(|rest| rest.split('"').next().unwrap());
    notes.map(|note| note.split("\\n").next().unwrap().to_owned()).collect()
}

#[test]
fn what_is_sure_to_fail_is_a_warning() {
    for (source, expected) in [
        ("(lambda (items) (car itmes))", "`ITMES` has no value; did you mean `ITEMS`?"),
        ("(defun twin (x) x) (lambda (x) (twni x))", "`TWNI` is not a function; did you mean `TWIN`?"),
        ("(defun unused (x) (cond (x (cons x)))) (lambda () nil)", "`CONS` takes 2 arguments, but is given 1"),
        ("(defun twin (x) x) (lambda (x) (twin x x))", "`TWIN` takes 1 argument, but is given 2"),
        ("(label up (lambda (x) (up)))", "`UP` takes 1 argument, but is given 0"),
        ("(lambda (x) (maplist x (lambda (y) (cadr y y))))", "`CADR` takes 1 argument, but is given 2"),
        ("(define get . (lambda () lost)) (lambda () (get))", "`LOST` has no value; did you mean `LIST`?"),
        ("(lambda (x) (cons (eval x) zzz))", "`ZZZ` has no value"),
        ("(defun each (f x) (f (cra x))) (lambda (x) (each 'atom x))", "`CRA` is not a function; did you mean `CAR`?"),
    ] {
        assert_eq!(warnings(&format!("lisp_fn {source:?}")), [expected], "{source}");
    }
    let sectorlisp = r#"lisp_fn #![dialect(sectorlisp)] "(LAMBDA (X) (COSN X Y Z))""#;
    assert_eq!(warnings(sectorlisp), ["`COSN` is not a function; did you mean `CONS`?"]);
    for (source, expected) in [
        ("(lambda (items) (car itmes))", "`itmes` is not bound; did you mean `items`?"),
        ("(let* ((f (lambda (x) x))) (lambda () (f)))", "`f` takes 1 argument, but is given 0"),
        ("(lambda (x) (cons x))", "`cons` takes 2 arguments, but is given 1"),
    ] {
        assert_eq!(warnings(&format!("pixley_fn {source:?}")), [expected], "{source}");
    }
    assert!(warnings("lisp_fn #![allow(warnings)] (lambda () lost)").is_empty());
}

#[test]
fn what_may_work_is_no_warning() {
    for source in [
        "(defun inner () x) (defun outer (x) (inner)) outer",
        "(defun inner () x) (lambda () (apply '(lambda (x) (inner)) '(a)))",
        "(defun inner () x) (lambda () (eval '(inner) '((x a))))",
        "(defun inner () x) (lambda (f) (f 'a))",
        "(defun inner () x) (define value (eval '(inner) '((x a)))) (lambda () value)",
        "(defun inner (y) (cond (y x) (t y))) (define value ((lambda (x) (inner t)) t)) (lambda () (inner nil))",
        "(defun inner () x) (define outer (list 'lambda '(x) '(inner))) outer",
        "(defun f (x) x) (defun g (f) (f 'a 'b)) (lambda () (g 'cons))",
        "(defun f (x) (f)) (defun f () nil) (lambda () (f))",
        "(defun list (x) x) (defun assoc (a b c) a) (lambda (x) (assoc x x (list x)))",
        "(define q 'quote) (lambda () (q anything))",
        "(defun use (q) (q anything)) (lambda () (use 'quote))",
        "(define guest '(lambda (x) (plus x y))) (lambda () (cadr guest))",
        "(lambda (x) (list t f nil (and) (append x x x) (progn) `(a ,x) (function car)))",
    ] {
        assert_eq!(warnings(&format!("lisp_fn {source:?}")), [""; 0], "{source}");
    }
    assert!(
        warnings(r#"pixley_fn "(let* ((call (lambda (f) (f 'a)))) (lambda (g) (cons (call list?) (call g))))""#)
            .is_empty()
    );
}

#[test]
fn no_interpreter_of_the_suite_draws_a_warning() {
    let folders =
        ["machines", "evals"].map(|it| format!("{}/../tests/suite/programs/{it}", env!("CARGO_MANIFEST_DIR")));
    let mut checked = 0;
    for path in folders.iter().flat_map(std::fs::read_dir).flatten().map(|entry| entry.unwrap().path()) {
        let source = std::fs::read_to_string(&path).unwrap();
        let call = match path.extension().and_then(|it| it.to_str()) {
            Some("pix") => format!("pixley_fn {source:?}"),
            Some("lisp") => {
                let end =
                    source.rfind("\n(").filter(|&at| !source[at..].starts_with("\n(defun")).unwrap_or(source.len());
                format!("lisp_fn {:?}", format!("{}\n(lambda () nil)", &source[..end]))
            }
            _ => continue,
        };
        assert_eq!(warnings(&call), [""; 0], "{}", path.display());
        checked += 1;
    }
    assert!(checked > 30, "{checked}");
}

#[test]
fn only_a_very_large_program_is_not_native() {
    let list_of = |items: usize| warnings(&format!(r#"lisp_fn "(lambda (x) (list {}))""#, "x ".repeat(items)));
    assert_eq!(list_of(100_000), [""; 0]);
    let reason = "it has 150001 operations, and native code ends at 150000";
    assert_eq!(list_of(150_001), [format!("this function is compiled at its first call, and is not native: {reason}")]);
}

#[test]
fn only_a_comma_that_looks_like_an_unquote_is_a_warning() {
    let advice = |call: &str| {
        let expansion = crate::expand::expand_call(format!("facade {call}").parse().unwrap()).to_string();
        expansion
            .split("for a Rust value, write `")
            .skip(1)
            .map(|rest| rest.split('`').next().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(advice(r#"lisp "(,f a ,x ,@xs ,(g))""#), ["#f", "#x", "#..xs", "#{ expression }"]);
    assert_eq!(advice(r#"sexp "(a ,x ,@xs)""#), ["#x", "#..xs"]);
    for call in [r#"lisp "'(A, B,C , D,)""#, r#"lisp "`(a ,x ,@xs)""#, r#"sexp "(a , b, c)""#, r#"mexpr "f[x ,y]""#] {
        assert_eq!(advice(call), [""; 0], "{call}");
    }
}

#[test]
fn a_macro_warns_where_a_file_would() {
    for call in [r#"textbook "λleft.λright.left""#, r#"debruijn "λλ12""#, r#"lam "λpq.pq""#, r#"lisp "'(’a)""#] {
        assert!(expansion(call).contains("PerhapsMisread"), "{call}");
    }
    assert!(!expansion(r#"bruijn "f 0", f"#).contains("PerhapsMisread"));
}

//! Lisp functions that are called often run as translated code. The tests detect that by the fuel used: the general
//! evaluator takes a step for each form, and translated code takes one for each call.

use metacircular::lisp::{Dialect, Evaluator};
use metacircular::{Error, ErrorKind, Limits, Monitor, Sexp, lisp, sexp, yolk};

use crate::arbitrary::{Choices, Extras, seed};
use crate::laws::warmed_up;

pub fn counted<T>(run: impl FnOnce(Limits) -> T) -> (T, u64) {
    let monitor: &Monitor = Box::leak(Box::default());
    (run(Limits::new().monitor(monitor)), monitor.steps())
}

fn atoms(count: usize) -> Sexp {
    sexp! { (#..{ vec!["I"; count] }) }
}

/// The last value of `source`, in which `LONG` is a list of 10,000 atoms, and the steps for each of them.
fn run(source: &str, dialect: Dialect) -> (Result<String, Error>, u64) {
    let source = source.replace("LONG", &format!("(QUOTE {})", atoms(10_000)));
    let (values, steps) =
        counted(|limits| Evaluator::new().dialect(dialect).limits(limits).environment().load(&*source));
    (values.map(|values| lisp::display(values.last().unwrap()).to_string()), steps / 10_000)
}

#[track_caller]
fn is_translated(source: &str, value: &str, calls_an_atom: u64) {
    let (outcome, steps) = run(source, Dialect::McCarthy);
    assert_eq!((outcome.unwrap(), steps), (value.to_owned(), calls_an_atom));
}

const LAST: &str = "(defun last (x) (cond ((atom (cdr x)) (seen x)) ((not (null (seen x))) (last (cdr x)))))";

#[test]
fn each_way_to_name_a_function_is_translated() {
    let walk = "(LAMBDA (X) (COND ((ATOM X) (QUOTE END)) ((CAR (CONS X X)) (WALK (CDR (CONS X (CDR X)))))))";
    let at_the_top = format!("((LAMBDA (WALK) (WALK LONG)) (QUOTE {walk}))");
    for dialect in [Dialect::McCarthy, Dialect::Modern, Dialect::Sectorlisp] {
        assert_eq!(run(&at_the_top, dialect).1, 1, "{dialect:?}");
    }
    is_translated(&at_the_top, "END", 1);
    is_translated(&format!("(define walk {walk}) (walk LONG)"), "END", 1);
    is_translated(&format!("((label walk {walk}) LONG)"), "END", 1);
    is_translated(&format!("(define other {walk}) (define walk 'other) (walk LONG)"), "END", 1);
}

#[test]
fn a_function_that_cannot_be_known_is_left_to_the_general_evaluator() {
    let (value, steps) =
        run(&format!("{LAST} (defun seen (x) (eval (list 'quote (car x)))) (last LONG)"), Dialect::McCarthy);
    assert!(value.unwrap() == "I" && steps > 5);
    let built = "((lambda (seen) (last LONG)) (list 'lambda '(x) '(car x)))";
    assert_eq!(run(&format!("{LAST} {built}"), Dialect::McCarthy).0.unwrap(), "I");
    // What such a function calls is translated all the same.
    is_translated(&format!("{LAST} (defun seen (x) (car x)) (eval (list 'last 'LONG))"), "I", 1);
}

#[test]
fn scope_stays_dynamic() {
    let inner = "(defun seen (x) (cons mark (car x))) (defun marked (mark x) (last x))";
    is_translated(&format!("{LAST} {inner} (cons (marked 'a LONG) (marked 'b LONG))"), "((A . I) B . I)", 2);
    let again = "((lambda (seen) (last LONG)) 'atom)";
    is_translated(&format!("{LAST} (defun seen (x) (car x)) (list (last LONG) {again} (last LONG))"), "(I F I)", 3);
    let shadowed = "((lambda (null) (last LONG)) '(lambda (x) t))";
    let error =
        run(&format!("{LAST} (defun seen (x) x) (cons (last LONG) {shadowed})"), Dialect::McCarthy).0.unwrap_err();
    assert!(error.message().starts_with("no clause"), "{error}");
}

#[test]
fn a_deep_function_is_translated_in_parts() {
    let deep = format!("{}(f y){}", "((lambda (y f) (car (cons ".repeat(30), " x))) (cons y y) 'atom)".repeat(30));
    let source = format!("(defun walk (x y) (cond ((atom x) y) (t (walk (cdr x) {deep})))) (walk LONG 'a)");
    let (value, steps) = run(&source, Dialect::McCarthy);
    assert!(value.unwrap() == "F" && steps < 8, "{steps}");
}

#[test]
fn a_failure_keeps_its_words_and_its_place() {
    for ending in
        ["(car (car x))", "nowhere", "(nothing x)", "(last x x)", "(eq x 'a)", "(cond (nil x))", "(append (car x) x)"]
    {
        let source = format!("(defun last (x)\n  (cond ((atom (cdr x)) (list\n{ending})) (t (last (cdr x)))))\n");
        let [short, long] = ["'(i)", "LONG"].map(|list| run(&format!("{source}(last {list})"), Dialect::McCarthy));
        assert_eq!((long.0.unwrap_err().to_string(), long.1), (short.0.unwrap_err().to_string(), 1));
    }
}

#[test]
fn most_generated_programs_are_translated() {
    let (mut succeeded, mut translated) = (0, 0);
    for (_, bytes) in seed::cases(100) {
        let program = Choices(&bytes).lisp_functions(Extras::Library);
        let (value, once) = counted(|limits| Evaluator::new().limits(limits).eval(&program));
        let (_, repeated) = counted(|limits| Evaluator::new().limits(limits).eval(&warmed_up(&program)));
        let (_, idle) = counted(|limits| Evaluator::new().limits(limits).eval(&warmed_up(&lisp! { t })));
        succeeded += u32::from(value.is_ok());
        translated += u32::from(value.is_ok() && repeated.saturating_sub(idle) < 23 * once);
    }
    assert!(succeeded > 40 && translated > succeeded * 3 / 4, "{translated} of {succeeded}");
}

#[test]
fn a_call_under_cons_takes_no_stack() {
    // A million pairs take 8 MB, and a frame for each would take twice that again.
    let limits = Limits::new().memory(12 << 20);
    let product = "(defun each (x y) (cond ((atom x) (rows y)) (t (cons (car x) (each (cdr x) y)))))
        (defun rows (y) (cond ((atom y) nil) (t (each row (cdr y)))))";
    let mut environment = Evaluator::new().limits(limits).environment();
    environment.load(&*format!("{product} (define row . {})", atoms(1_000))).unwrap();
    assert_eq!(environment.eval(&lisp! { (car (rows row)) }).unwrap(), lisp! { i });

    let row = sexp! { (#..{ ["head"; 1_000] } cons) };
    let product = yolk! {
        (ifeq (head arg) (quote self) (head (self (cons (quote #row) (quote #row))))
          (ifeq (head (tail arg)) (quote cons) (quote ())
            (ifeq (head (head arg)) (quote cons) (self (cons (quote #row) (tail (tail arg))))
              (cons (head (head arg)) (self (cons (tail (head arg)) (tail arg)))))))
    };
    assert_eq!(yolk::Evaluator::new().limits(limits).run(&product, &yolk! { (self) }).unwrap(), yolk! { head });
}

#[test]
fn a_loop_under_cons_fails_where_the_recursion_would() {
    let copy = yolk! { (ifeq (head arg) (quote cons) (quote self) (cons (head arg) (self (tail arg)))) };
    let error = yolk::run(&copy, &sexp! { (#..{ ["head"; 5_000] } cons) }).unwrap_err();
    assert!(error.message().starts_with("`cons` onto the atom `self`"), "{error}");
    let endless = yolk! { (cons (quote head) (self arg)) };
    let within = |limits| yolk::Evaluator::new().limits(limits).run(&endless, &yolk! { arg }).unwrap_err().kind();
    assert_eq!(
        [Limits::new().fuel(100_000), Limits::new().memory(1 << 20)].map(within),
        [ErrorKind::Fuel, ErrorKind::Memory]
    );
}

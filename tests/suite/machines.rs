//! Collapsing interpreters that have jumps and state: the steps saved, declared parameters, the residual program, and
//! the specialiser's report.

use std::fs;
use std::path::Path;

use metacircular::lisp::Evaluator;
use metacircular::{
    Error, ErrorKind, Limits, Monitor, Notation, Options, Program, Session, Sexp, lisp, lisp_fn, mexpr,
};

use crate::fuel::monitor;
use crate::interpreters::{BRAINFUCK_SHAPES, brainfuck};

/// The interpreters in `programs/machines` that stay interpreters. The manual names their kinds.
const NOT_COLLAPSED: [&str; 3] = ["cek.pix", "counters.yolk", "while-shadow.lisp"];

fn watched(program: &Program, options: Options, input: &str) -> Result<(String, &'static Monitor), Error> {
    let (mut output, monitor) = (Vec::new(), monitor());
    program.run(&options.limits(Limits::new().monitor(monitor)), input.as_bytes(), &mut output)?;
    Ok((String::from_utf8(output).unwrap(), monitor))
}

fn collapsed(source: &str, tower: usize) -> Result<(String, &'static Monitor), Error> {
    watched(&Program::read(Notation::Lisp, source)?, Options::new().collapse(true).tower(tower), "")
}

fn report(source: &str) -> String {
    collapsed(source, 0).unwrap().1.specializing_report().join("\n")
}

/// Each `NAME.by-hand.*` is the program of `NAME.*`, translated into the language of its interpreter.
#[test]
fn machines_take_the_steps_of_their_translations() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("suite/programs/machines");
    let names = fs::read_dir(&folder).unwrap().map(|file| file.unwrap().file_name().into_string().unwrap());
    let translations: Vec<String> = names.filter(|name| name.contains(".by-hand")).collect();
    assert_eq!(translations.len(), 18);
    for translation in translations {
        let name = translation.replace(".by-hand", "");
        let input = fs::read_to_string(folder.join(&name).with_extension("input")).unwrap_or_default();
        let run = |name: &str, options| {
            let program = Program::read(Notation::of_path(name).unwrap(), fs::read(folder.join(name)).unwrap());
            watched(&program.unwrap(), options, &input).unwrap()
        };
        let (expected, translated) = run(&translation, Options::new());
        let (value, collapsed) = run(&name, Options::new().collapse(true));
        assert_eq!(value, expected, "{name}");

        let (steps, report) = (collapsed.steps(), collapsed.specializing_report().join("\n"));
        let is_compiled = 2 * steps <= 3 * translated.steps();
        assert_eq!(is_compiled, !NOT_COLLAPSED.contains(&name.as_str()), "{name}: {steps} steps");
        assert!(report.contains(if is_compiled { "removed: " } else { "left: " }), "{name}: {report}");
    }
}

#[test]
fn specialising_grows_with_the_residual() {
    for (shape, commands) in BRAINFUCK_SHAPES {
        let [small, large] = [1_000, 10_000].map(|size| {
            let monitor = monitor();
            let evaluator = Evaluator::new().collapse(true).limits(Limits::new().monitor(monitor));
            let residual = evaluator.prepare(&brainfuck(&commands(size))).unwrap().to_string();
            assert!(!residual.contains("LOOP") && residual.matches("RUN-").count() > size / 10, "{residual:.2000}");
            monitor.specializing_steps()
        });
        assert!(large <= 15 * small, "{shape}: {small} steps, then {large}");
    }
}

/// A counter of three states that nothing dispatches on, so that only a declaration keeps it known.
const THIRDS: &str = "(defun turn (phase) (cons (cadr phase) (cons (caddr phase) (list (car phase)))))
(defun tag (items phase)
  (declare (known phase))
  (cond ((null items) nil) (t (cons (car phase) (tag (cdr items) (turn phase))))))
";

#[test]
fn a_declared_parameter_is_gone_from_the_residual() {
    let function = lisp::read(&format!("{THIRDS}(lambda (items) (tag items '(x y z)))")).unwrap().remove(0);
    for tower in 0..3 {
        let residual = Evaluator::new().collapse(true).tower(tower).prepare(&function).unwrap().to_string();
        assert!(!residual.contains("PHASE") && !residual.contains("X Y Z"), "{residual}");
        assert_eq!(collapsed(&format!("{THIRDS}(tag '(a b c d) '(x y z))"), tower).unwrap().0, "(X Y Z X)\n");
    }
}

#[test]
fn a_declaration_changes_no_trace() {
    let source = format!("{THIRDS}(tag '(a b) '(x y z))");
    for tower in 0..2 {
        let trace = |source: &str| Evaluator::new().tower(tower).trace(&lisp::read(source).unwrap()[0]).to_string();
        assert_eq!(trace(&source), trace(&source.replace("(declare (known phase))", "")));
    }
}

#[test]
fn a_value_from_run_time_is_blamed_on_its_call() {
    let source = format!("{THIRDS}(defun both (items)\n  (tag items (cons 'x items)))\n");
    let of_a_run = collapsed(&format!("{source}(both (subst 'a 'b '(b b)))"), 0).unwrap_err();
    let function = lisp::read(&format!("{source}both")).unwrap().remove(0);
    for error in [of_a_run, Evaluator::new().collapse(true).prepare(&function).unwrap_err()] {
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.message().starts_with("`TAG` declares `PHASE` known, but the call `(TAG ITEMS (CONS"), "{error}");
    }
}

#[test]
fn a_declared_parameter_that_grows_is_an_error_at_the_call() {
    let source = "(defun grow (code n)\n  (declare (known code))\n  (cond ((null n) code)\n    (t (grow (cons 'x code) n))))\n(grow nil '(i))";
    for tower in 0..2 {
        let error = collapsed(source, tower).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.message().starts_with("`GROW` declares `CODE` known"), "{error}");
        assert!(error.report().to_string().contains("4:8"), "{}", error.report());
    }
}

#[test]
fn declared_parameters_may_have_about_twenty_thousand_values() {
    let grid = |side: usize| {
        let source = format!(
            "(defun walk (x y moves)
               (declare (known x y))
               (cond ((or (null x) (null y)) moves) ((car moves) (walk (cdr x) y (cdr moves))) (t (walk x (cdr y) (cdr moves)))))
             (lambda (moves) (walk '({}) '({}) moves))",
            "x ".repeat(side),
            "y ".repeat(side)
        );
        Evaluator::new().collapse(true).prepare(&lisp::read(&source).unwrap()[0])
    };
    assert!(!grid(140).unwrap().to_string().contains("X X"));
    assert_eq!(grid(160).unwrap_err().kind(), ErrorKind::Unsupported);
}

#[test]
fn a_new_definition_has_its_own_declarations() {
    let mut session = Session::new(Notation::Lisp, Options::new().collapse(true)).unwrap();
    let grow = |declaration| {
        format!("(defun grow (code n) {declaration} (cond ((null n) code) (t (grow (cons 'x code) (cdr n)))))")
    };
    let call = format!("(grow nil (subst 'i 'j '({})))", "j ".repeat(3));
    let mut output = Vec::new();
    session.enter(&grow("(declare (known code))"), &mut output).unwrap();
    assert_eq!(session.enter(&call, &mut output).unwrap_err().kind(), ErrorKind::Unsupported);
    session.enter(&grow(""), &mut output).unwrap();
    session.enter(&call, &mut output).unwrap();
    assert_eq!(output, b"(X X X)\n");
}

#[test]
fn the_macros_give_the_residual_and_compile_it() {
    static RESIDUAL: Sexp = lisp! {
        #![collapse]
        (defun follow (path x)
          (cond ((null path) x) ((eq (car path) 'left) (follow (cdr path) (car x))) (t (follow (cdr path) (cdr x)))))
        (lambda (tree) (follow (quote (right left)) tree))
    };
    assert_eq!(RESIDUAL, lisp! { (lambda (tree) (cadr tree)) });
    assert_eq!(mexpr! { #![tower(2)] #![collapse] lambda[[x]; car[x]] }, lisp! { (lambda (x) (car x)) });

    let every_other = lisp_fn! {
        #![collapse]
        (defun keep (items wanted)
          (declare (known wanted))
          (cond ((null items) nil) (wanted (cons (car items) (keep (cdr items) nil))) (t (keep (cdr items) t))))
        (lambda (items) (keep items t))
    };
    assert_eq!(every_other.call::<Vec<u8>>(([1, 2, 3, 4, 5],)).unwrap(), [1, 3, 5]);
}

#[test]
fn the_report_names_the_function_the_parameter_and_the_reason() {
    let run = "(defun run (code x)
      (cond ((null code) x) ((eq (car code) 'twice) (run (cdr code) (cons x x))) (t (run (cdr code) (car x)))))";
    assert_eq!(
        report(&format!("{run} (run '(twice once) (subst 'a 'b 'b))")),
        "removed: 1 layer of calls on quoted text"
    );

    let data = report("(defun last (x) (cond ((cdr x) (last (cdr x))) (t (car x)))) (last '(a b c))");
    assert!(data.starts_with("left: ") && data.contains("taken for data, in `X` of `LAST`"), "{data}");

    let queue = "(defun run (code n)
      (cond ((null n) code)
            ((eq (car code) 'a) (run (append (cdr code) '(b a)) (cdr n)))
            (t (run (append (cdr code) '(a)) (cdr n)))))
      (run '(a) (subst 'i 'j '(j j j)))";
    let growing = report(queue);
    assert!(growing.contains("left: `RUN` still dispatches on quoted text in `CODE`: "), "{growing}");
}

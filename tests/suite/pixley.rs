//! Pixley: its forms and errors, its towers, and its functions.

use metacircular::{
    ErrorKind, Limits, Monitor, Notation, Options, Program, Session, Sexp, include_program, pixley, pixley_eval,
    pixley_fn,
};

use crate::arbitrary::{Choices, seed};
use crate::families::{each, nested};
use crate::fuel::monitor;
use crate::limits::on_a_small_stack;
use crate::oracle::{self, Stop};
use crate::snapshot;

static REVERSE: Sexp = include_program!("../../benches/programs/reverse.pix");

/// Directly, under towers, and collapsed.
fn each_way() -> [pixley::Evaluator; 5] {
    [(0, false), (1, false), (2, false), (0, true), (2, true)]
        .map(|(depth, collapse)| pixley::Evaluator::new().tower(depth).collapse(collapse))
}

fn run(source: &str, options: &Options, input: &str) -> Result<String, metacircular::Error> {
    let mut output = Vec::new();
    Program::read_from(Notation::Pixley, "p.pix", source.as_bytes(), options)?.run(
        options,
        input.as_bytes(),
        &mut output,
    )?;
    Ok(String::from_utf8(output).unwrap())
}

#[test]
fn the_self_interpreter_is_smaller_than_the_published_one() {
    fn cells(value: &Sexp) -> usize {
        value.as_pair().map_or(0, |(head, tail)| 1 + cells(&head) + cells(&tail))
    }
    let size = cells(&pixley::self_interpreter());
    assert!(size < 684);
    assert_eq!(size, 639, "the manual gives this figure");
}

#[test]
fn programs_mean_what_they_do_in_scheme() {
    let cases = [
        ("(cons 'a (cons 'B 'c))", "(a B . c)"),
        ("''a", "(quote a)"),
        ("(cons (list? '(a . b)) (cons (list? '()) (list? car)))", "(#f #t . #f)"),
        ("(cond ('() 'true) (else 'false))", "true"),
        ("(cond ('#f 'no) ((cdr '(a b))) (else 'no))", "(b)"),
        ("(cond ((cdr '(a b)) => car))", "b"),
        ("(let* ((x 'a) (get (lambda () x)) (x (cons x x))) (cons (get) x))", "(a a . a)"),
        ("(let* () 'a 'b)", "b"),
        ("((lambda all all) 'a 'b)", "(a b)"),
        ("((lambda (f g) (f (g '(a b)) '())) cons car)", "(a)"),
        ("(let* ((quote car) (items (cons #t #f))) (quote items))", "#t"),
        ("((lambda (else) (cond (else 'no) (#t 'yes))) #f)", "yes"),
        ("(cons (lambda (x) x) car)", "(#<procedure> . #<procedure>)"),
        ("(let* ((new (lambda () (lambda () #t))) (f (new))) (cons (equal? f f) (equal? f (new))))", "(#t . #f)"),
        ("(equal? (cons car '(a)) (cons car '(a)))", "#t"),
        ("(cond (#t 'lazy) (else unbound))", "lazy"),
    ];
    for (source, expected) in cases {
        for evaluator in each_way() {
            assert_eq!(evaluator.eval(&pixley::read(source).unwrap()).unwrap().to_string(), expected, "{source}");
        }
    }
}

#[test]
fn an_error_has_the_same_words_and_place_at_each_depth() {
    let failures = [
        "(let* ((first (lambda (x)\n  (car x))))\n (first 'a))",
        "(cdr (lambda (x) x))",
        "((lambda (f) (f '())) cdr)",
        "(cons 'a ('b))",
        "((car (cons (lambda (x y) x) car)) 'a)",
        "(cond (#f 'a))",
        "(cons (if #t 'a 'b) '())",
        "(cnos 'a 'b)",
    ];
    let malformed = [
        "(cons 'a ())",
        "(cond (#t 'a) ((quote) 'b))",
        "(cond (else 'a) (#t 'b))",
        "(lambda (x x) x)",
        "(lambda (x . y) x)",
        "(let* (x 'a) x)",
        "(car \"a\")",
        "'(#<procedure> a)",
    ];
    let mut reports = Vec::new();
    for (sources, kind) in [(failures, ErrorKind::Eval), (malformed, ErrorKind::Syntax)] {
        for source in sources {
            let error = |options: Options| run(source, &options, "").unwrap_err();
            let direct = error(Options::new());
            assert!(direct.kind() == kind && direct.report().to_string().contains("p.pix:"), "{source}: {direct}");
            for options in [Options::new().tower(1), Options::new().tower(2).collapse(true)] {
                assert_eq!(error(options).report().to_string(), direct.report().to_string());
            }
            reports.push(direct.report().to_string());
        }
    }
    let forged = metacircular::sexp! { (quote (#{ "#<procedure>" } a)) };
    assert_eq!(pixley::eval(&forged).unwrap_err().kind(), ErrorKind::Syntax);
    assert!(reports[0].contains("`car` of `a`") && reports[0].contains("p.pix:2:3"));
    snapshot("pixley_errors", reports.join("\n\n"));
}

#[test]
fn a_trace_indents_the_calls_that_return() {
    let program = pixley!(
        "(let* ((twin (lambda (x) (cons x x)))
                (map (lambda (map f items)
                       (cond ((equal? items '()) items)
                             (else (cons (f (car items)) (map map f (cdr items))))))))
           (map map twin '(a b)))"
    );
    let trace = pixley::Evaluator::new().trace(&program);
    assert!(trace.to_string().ends_with("result: ((a . a) (b . b))"), "{trace}");
    assert!(trace.to_string().contains("\n    (f b)\n    = (b . b)\n"), "{trace}");
    snapshot("pixley_trace", trace);
}

#[test]
fn a_procedure_is_called_on_the_input_if_there_is_one() {
    for options in [Options::new(), Options::new().tower(2), Options::new().tower(2).collapse(true)] {
        assert_eq!(run("cdr", &options, "(a B)").unwrap(), "(B)\n");
        assert_eq!(run("cdr", &options, " ; nothing\n").unwrap(), "#<procedure>\n");
        assert_eq!(run("'done", &options, "((not read").unwrap(), "done\n");
        assert_eq!(run("cdr", &options, "(a").unwrap_err().kind(), ErrorKind::Syntax);
        assert_eq!(run("cons", &options, "a").unwrap_err().kind(), ErrorKind::Eval);
    }
    assert_eq!(pixley_eval! { #![tower(1)] (lambda (x) (cons x x)), a }, pixley! { (a . a) });
}

#[test]
fn booleans_cross_between_rust_and_pixley() {
    #[derive(metacircular::ToSexp)]
    struct Flag(bool);

    let (f, flags) = (false, [true, false]);
    let datum = pixley! { (#t (quote #f) (#{ f } . #f) #..flags #{ Some(Flag(true)) } #{ "true" }) };
    assert_eq!(datum.to_string(), "(#t (quote #f) (#f . #f) #t #f (some (flag #t)) true)");
    let not = pixley_fn! { (lambda (flag) (cond (flag #f) (else #t))) };
    assert_eq!(flags.map(|flag| not.call::<bool>((flag,)).unwrap()), [false, true]);
    const IS_LIST: bool = pixley_eval! { #![decode(bool)] list?, #f };
    assert_eq!(pixley! { #IS_LIST }, pixley! { #f });
}

#[test]
fn tail_calls_take_no_memory() {
    // Each makes a call for each pair of items, through a known procedure or an unknown one.
    let unknown = pixley!(
        "(lambda (items)
           (let* ((count (lambda (count left next)
                           (cond ((equal? left '()) (next))
                                 ((cdr left) => (lambda (left) (count count left next))))))
                  (hidden (car (cons count car)))
                  (again (lambda (again times)
                           (cond ((equal? times '()) items)
                                 (else #t (let* () (hidden hidden items (lambda () (again again (cdr times))))))))))
             (again again items)))"
    );
    for (depth, items) in [(0, vec![1; 1_000]), (1, vec![1; 250])] {
        let evaluator = pixley::Evaluator::new().tower(depth);
        for program in [&REVERSE, &unknown] {
            let function = evaluator.limits(Limits::new().memory(1 << 20)).compile(program).unwrap();
            assert_eq!(function.call::<Vec<u8>>((&items,)).unwrap(), items);
        }
    }
}

#[test]
fn limits_end_what_does_not_end() {
    let (spin, grow) = (pixley! { (lambda (f) (f f)) }, pixley! { (lambda (f) (list? (f f))) });
    for evaluator in each_way() {
        let kind = |half: &Sexp, limits| evaluator.limits(limits).eval(&pixley! { (#half #half) }).unwrap_err().kind();
        assert_eq!(kind(&spin, Limits::new().fuel(100_000)), ErrorKind::Fuel);
        assert_eq!(kind(&grow, Limits::new().memory(1 << 20)), ErrorKind::Memory);
    }
}

/// Steps are calls, so the residual program has the loops of the original and nothing else.
#[test]
fn a_collapsed_tower_takes_the_steps_of_the_program_alone() {
    let folding = pixley!(
        "(let* ((fold (lambda (fold f done items)
                        (cond ((equal? items '()) done) (else (fold fold f (f (car items) done) (cdr items)))))))
           (lambda (items)
             (fold fold
                   (lambda (item done) (fold fold (lambda (x done) (cons item (cdr done))) done items))
                   '(z)
                   items)))"
    );
    let steps = |program: &Sexp, depth| {
        let monitor: &'static Monitor = Box::leak(Box::default());
        let evaluator = pixley::Evaluator::new().tower(depth).collapse(depth > 0);
        let function = evaluator.limits(Limits::new().monitor(monitor)).compile(program).unwrap();
        monitor.reset();
        function.call::<Sexp>((vec![1; 200],)).unwrap();
        monitor.steps()
    };
    for program in [&REVERSE, &folding] {
        let alone = steps(program, 0);
        for depth in 1..=5 {
            let collapsed = steps(program, depth);
            assert!(alone >= 40_000 && 10 * collapsed <= 11 * alone, "{collapsed} at {depth}, and {alone} alone");
        }
    }
}

#[test]
fn an_interpreter_of_ones_own_is_collapsed() {
    // Of a language in which `dup` doubles the first item, and any other word drops it.
    let machine = pixley! {
        (lambda (run words stack)
          (cond ((equal? words (quote ())) stack)
                ((equal? (car words) (quote dup)) (run run (cdr words) (cons (car stack) stack)))
                (else (run run (cdr words) (cdr stack)))))
    };
    let words = ["dup", "drop"].repeat(500);
    let program = pixley! { (let* ((run #machine)) (lambda (stack) (run run (quote (dup #..words)) stack))) };
    let steps = |collapse| {
        let monitor: &'static Monitor = Box::leak(Box::default());
        let evaluator = pixley::Evaluator::new().collapse(collapse).limits(Limits::new().monitor(monitor));
        let function = evaluator.compile(&program).unwrap();
        monitor.reset();
        assert_eq!(function.call::<Vec<u8>>(([1, 2],)).unwrap(), [1, 1, 2]);
        monitor.steps()
    };
    assert!(steps(false) >= 1_000 && steps(true) < 50);
}

#[test]
fn a_native_function_survives_its_failures() {
    static MAP: pixley::Function = pixley_fn! {
        #![tower(1)] #![collapse]
        (let* ((map (lambda (map f items)
                      (cond ((equal? items (quote ())) items)
                            (else (cons (f (car items)) (map map f (cdr items))))))))
          (lambda (lists which) (map map (cond ((equal? which (quote first)) car) (else list?)) lists)))
    };
    assert!(format!("{MAP:?}").contains("native"));
    assert_eq!(MAP.call::<Vec<u8>>(([1], "first")).unwrap_err().kind(), ErrorKind::Eval);
    assert_eq!(MAP.call::<Vec<u8>>(([1],)).unwrap_err().kind(), ErrorKind::Eval);
    assert_eq!(MAP.call::<Vec<bool>>(([[1]], "kind")).unwrap(), [true]);
    on_a_small_stack(|| {
        assert_eq!(MAP.call::<Vec<u8>>((vec![[7]; 100_000], "first")).unwrap(), [7; 100_000]);
    });
}

#[test]
fn deep_and_wide_programs_run() {
    on_a_small_stack(|| {
        const SIZE: usize = 10_000;
        let sources = [
            nested("(car (cons ", "'a", " #f))", SIZE),
            nested("((lambda () ", "'a", "))", SIZE),
            nested("(cond (#f #f) (else ", "'a", "))", SIZE),
            nested("(cond ((list? ", "#f", ") #f) (else 'a))", SIZE),
            format!("((lambda all (car all)) {})", "'a ".repeat(SIZE)),
            format!("((lambda ({}) x0) {})", each(SIZE / 10, |k| format!("x{k} ")), "'a ".repeat(SIZE / 10)),
        ];
        for program in sources.map(|source| pixley::read(&source).unwrap()) {
            for (depth, collapse) in [(0, false), (0, true), (1, false), (1, true)] {
                let value = pixley::Evaluator::new().tower(depth).collapse(collapse).eval(&program);
                assert_eq!(value.unwrap(), pixley! { a });
            }
        }
    });
}

#[test]
fn heavy_sharing_hangs_nothing() {
    let doubled = |leaf: &str| format!("(let* ((x {leaf}) {}) x)", "(x (cons x x))".repeat(100));
    let as_text = (0..100).fold(pixley! { x }, |half, _| pixley! { (cons #half #half) });
    for evaluator in each_way().map(|evaluator| evaluator.limits(Limits::new().fuel(5_000_000).memory(64 << 20))) {
        for leaf in ["'a", "car"] {
            let comparison = pixley::read(&format!("(equal? {0} {0})", doubled(leaf))).unwrap();
            match evaluator.eval(&comparison) {
                Ok(value) => assert_eq!(value.to_string(), "#t"),
                Err(error) => assert_eq!(error.kind(), ErrorKind::Fuel),
            }
            assert!(evaluator.eval(&pixley::read(&doubled(leaf)).unwrap()).unwrap().as_pair().is_some());
        }
        assert!(matches!(evaluator.eval(&as_text).unwrap_err().kind(), ErrorKind::Fuel | ErrorKind::Memory));
    }
}

fn enter(session: &mut Session, entry: &str) -> Result<String, metacircular::Error> {
    let mut output = Vec::new();
    session.enter(entry, &mut output).map(|()| String::from_utf8(output).unwrap())
}

#[test]
fn an_entry_does_not_cost_the_definitions_before_it() {
    // `<n>` counts the rounds, and `<m>` is one more.
    for (first, round, last, expected) in [
        ("f0 = car", "f<m> = (lambda (x) (f<n> x))\n(f0 '(b))", "(f1000 '(a))", "a\n"),
        ("f = car", "f = (lambda (x) (f x))\n(list? f)", "(f '(a))", "a\n"),
        ("x0 = '(a)", "x<m> = (cons 'b x<n>)\n(car x<m>)", "(equal? (cdr x1000) x999)", "#t\n"),
        ("f = car\nwrap = (lambda (g) (lambda (x) (g x)))", "f = (wrap f)\nf", "(f '(a))", "a\n"),
        ("x = 'a", "x = 'b\nx<n> = x\n(car x)", "x7", "b\n"),
    ] {
        let monitor = monitor();
        let mut session =
            Session::new(Notation::Pixley, Options::new().limits(Limits::new().monitor(monitor))).unwrap();
        first.lines().for_each(|entry| _ = enter(&mut session, entry).unwrap());
        let costs = Vec::from_iter((0..1_000).map(|n| {
            monitor.reset();
            let round = round.replace("<n>", &n.to_string()).replace("<m>", &(n + 1).to_string());
            round.lines().for_each(|entry| _ = enter(&mut session, entry));
            (monitor.steps(), monitor.peak_memory())
        }));
        // The names of these two rounds are equally long.
        let (early, late) = (costs[100], costs[998]);
        assert!(early.0 > 0 && late == early, "{round}: {early:?}, then {late:?}");
        assert_eq!(enter(&mut session, last).unwrap(), expected);
    }
}

#[test]
fn a_session_gives_what_the_oracle_does() {
    let random = seed::cases(300).map(|(_, bytes)| Choices(&bytes).pixley());
    let corners = [
        "(lambda (x) (cons (equal? car car) (cons (equal? car cdr) (equal? (lambda (x) x) (lambda (x) x)))))",
        "(lambda (x) (let* ((f (lambda () x))) (cons (equal? (cons f x) (cons f x)) (list? (cons x f)))))",
        "(lambda (x) (let* ((else #f) (quote cdr)) (cond (else x) ((quote x) => car))))",
        "(lambda (x) (let* ((=> x)) (cond (#f) (x => ((lambda all all) x car)))))",
        "(lambda (x) (car (lambda () x)))",
        "(lambda (x) (cond (#f x)))",
        "(lambda (x y) x)",
    ];
    for (procedure, argument) in random.chain(corners.map(|text| (pixley::read(text).unwrap(), pixley! { (a b) }))) {
        let call = pixley! { (#procedure (quote #argument)) };
        // The oracle recurses.
        let judge = std::thread::Builder::new().stack_size(256 << 20).spawn(move || oracle::pixley::eval(&call));
        let expected = judge.unwrap().join().unwrap().outcome;
        if expected == Err(Stop::GaveUp) {
            continue;
        }
        let mut session = Session::new(Notation::Pixley, Options::new().limits(Limits::new().fuel(1_000_000))).unwrap();
        enter(&mut session, &format!("procedure = {procedure}")).unwrap();
        let definition = enter(&mut session, &format!("value = (procedure '{argument})"));
        assert_eq!(definition.is_ok(), expected.is_ok(), "{procedure}");
        assert_eq!(enter(&mut session, "value").ok(), expected.ok().map(|value| format!("{value:#}\n")), "{procedure}");
    }
}

#[test]
fn a_definition_may_take_long_and_is_checked_at_once() {
    let mut session = Session::new(Notation::Pixley, Options::new()).unwrap();
    let often = nested("(twice ", "(lambda (x) x)", ")", 16);
    for entry in ["twice = (lambda (f) (lambda (x) (f (f x))))", &format!("slow = ({often} car)"), "fast = slow"] {
        enter(&mut session, entry).unwrap();
    }
    assert_eq!(enter(&mut session, "(cons (fast '(a)) (equal? fast car))").unwrap(), "(a . #t)\n");
    assert_eq!(enter(&mut session, "bad = (lambda (x) (quote))").unwrap_err().kind(), ErrorKind::Syntax);
    assert_eq!(enter(&mut session, "bad = (fast 'a)").unwrap_err().kind(), ErrorKind::Eval);
    enter(&mut session, "early = (lambda () late)").unwrap();
    enter(&mut session, "late = 'a").unwrap();
    assert!(enter(&mut session, "(early)").unwrap_err().message().contains("`late` is not bound"));
}

#[test]
fn a_traced_entry_shows_the_calls_of_its_definitions_and_of_those_they_hide() {
    let (mut session, mut output) = (Session::new(Notation::Pixley, Options::new()).unwrap(), Vec::new());
    for entry in ["id = (lambda (y) y)", "x = (id 'a)", "other = (id 'b)", "x = (id 'c)"] {
        enter(&mut session, entry).unwrap();
    }
    session.trace("x", &mut output).unwrap();
    assert_eq!(String::from_utf8(output).unwrap(), "  (id a)\n  = a\n(id c)\nresult: c\n");
}

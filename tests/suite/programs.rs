//! `Program`, `Notation`, `Options` and `Session`: any language through one interface.

use std::io;

use metacircular::{ErrorKind, Limits, Notation, Options, Picture, Program, Remedy, Session};

use crate::arbitrary::{Choices, seed};

fn output(program: &Program, options: &Options, input: &str) -> String {
    let mut output = Vec::new();
    program.run(options, input.as_bytes(), &mut output).unwrap();
    String::from_utf8(output).unwrap()
}

/// The folder has one program in each notation, and each gives back a part of `(head cons)`.
#[test]
fn a_folder_of_programs_is_loaded_by_extension() {
    let mut notations = Vec::new();
    insta::glob!("programs/each/*", |path| {
        let program = Program::load(path).unwrap();
        let expected = match program.notation() {
            Notation::Yolk | Notation::Pixley => "(cons)\n",
            Notation::Lisp | Notation::Mexpr => "(CONS)\n",
            Notation::Emmental => "(h",
            _ => "head cons)",
        };
        assert_eq!(output(&program, &Options::new(), "(head cons)"), expected);
        assert!(program.stats().unwrap().to_string().contains(": "));
        assert!(program.trace(&Options::new(), &b"(head cons)"[..]).error().is_none());
        notations.push(program.notation());
    });
    assert!(Notation::ALL.iter().all(|notation| notations.contains(notation)));
}

#[test]
fn a_notation_is_named_as_its_extension_is() {
    for &notation in Notation::ALL {
        assert_eq!(notation.to_string().parse::<Notation>().unwrap(), notation);
        let extension = if notation == Notation::Pixley { "pix" } else { notation.name() };
        assert_eq!(Notation::of_path(format!("a.b/c.{}", extension.to_uppercase())).unwrap(), notation);
    }
    assert_eq!(Program::load("notes.txt").unwrap_err().kind(), ErrorKind::Unsupported);
    assert_eq!(Program::load("missing.yolk").unwrap_err().kind(), ErrorKind::Io);
}

#[test]
fn programs_and_options_go_to_other_threads() {
    let (program, options) = (Program::read(Notation::Lisp, "(car nil)").unwrap(), Options::new().dialect("modern"));
    let answer = std::thread::scope(|scope| scope.spawn(|| output(&program, &options, "")).join().unwrap());
    assert_eq!(answer, "NIL\n");
}

#[test]
fn an_option_of_another_language_is_refused() {
    let (emmental, yolk) =
        (Program::read(Notation::Emmental, "").unwrap(), Program::read(Notation::Yolk, "arg").unwrap());
    let errors = [
        emmental.run(&Options::new().tower(1), io::empty(), io::sink()),
        emmental.draw(Picture::Auto, &Options::new(), io::sink()),
        yolk.run(&Options::new().bits(true), io::empty(), io::sink()),
        yolk.convert(Notation::Blc, &Options::new(), io::sink()),
        yolk.trace(&Options::new().collapse(true), io::empty()).error().cloned().map_or(Ok(()), Err),
    ];
    assert_eq!(errors.map(|outcome| outcome.unwrap_err().kind()), [ErrorKind::Unsupported; 5]);
}

#[test]
fn a_term_converts_among_all_its_notations() {
    let notations =
        [Notation::Lam, Notation::Textbook, Notation::Debruijn, Notation::Blc, Notation::Blc8, Notation::Bruijn];
    let start = Program::read(Notation::Bruijn, "main [[1 (1 0)]]").unwrap();
    let end = notations.into_iter().fold((start, Vec::new()), |(program, _), notation| {
        let mut text = Vec::new();
        program.convert(notation, &Options::new(), &mut text).unwrap();
        (Program::read_expression(notation, "p", &text[..], &Options::new()).unwrap(), text)
    });
    assert_eq!((end.0.stats().unwrap().get("bits"), &end.1[..]), (Some(16), &b"[[1 (1 0)]]\n"[..]));
}

#[test]
fn a_failure_is_reported_at_its_place_in_the_file() {
    let source = "(defun g (x)\n  (cons '漢 (car x)))\n(g 'a)";
    let program = Program::read_from(Notation::Lisp, "g.lisp", source.as_bytes(), &Options::new()).unwrap();
    let error = program.run(&Options::new(), io::empty(), io::sink()).unwrap_err();
    let lines = [
        "error: `CAR` needs a pair, but found the atom `A`, in `G`",
        " --> g.lisp:2:12",
        "  |",
        "2 |   (cons '漢 (car x)))",
        "  |             ^^^^^^^",
    ];
    assert_eq!(error.report().to_string(), lines.join("\n"));
}

#[test]
fn a_session_keeps_its_definitions_through_failures() {
    let options = Options::new().limits(Limits::new().fuel(10_000));
    for (notation, definition, failure, usage, expected) in [
        (Notation::Yolk, "two = (quote (arg arg))", "(self arg)", "(tail two)", "(arg)\n"),
        (Notation::Lisp, "(defun g (x) (g x)) (defun h (x) x)", "(g t)", "(h 'a)", "A\n"),
        (Notation::Mexpr, "h[x] = x", "car[A]", "h[A]", "A\n"),
        (Notation::Pixley, "twin = (lambda (x) (x x))", "(twin twin)", "(twin list?)", "#f\n"),
        (Notation::Bruijn, "twin = [0 0]", "twin twin", "twin [0]", "[0]\n"),
        (Notation::Lam, r"twin = \x.x x", "twin twin", r"twin (\x.x)", "[0]\n"),
    ] {
        let (mut session, mut output) = (Session::new(notation, options.clone()).unwrap(), Vec::new());
        session.enter(definition, &mut output).unwrap();
        assert!(session.enter(failure, &mut output).is_err());
        let unfinished = session.enter(if notation == Notation::Mexpr { "h[" } else { "(" }, &mut output);
        assert_eq!(unfinished.unwrap_err().remedy(), Some(Remedy::MoreText));
        session.enter(usage, &mut output).unwrap();
        assert_eq!(String::from_utf8(output).unwrap(), expected);
    }
}

#[test]
fn the_size_of_a_picture_is_known_before_it_is_drawn() {
    for (case, bytes) in seed::cases(200) {
        let (term, value) = (Choices(&bytes).term(6, 2), Choices(&bytes).yolk_value(4));
        let term = Program::read(Notation::Bruijn, term.to_string()).unwrap();
        let value = Program::read(Notation::Pixley, value.to_string()).unwrap();
        for (program, picture) in [(&term, Picture::Text), (&term, Picture::Svg), (&value, Picture::Svg)] {
            let mut output = Vec::new();
            program.draw(picture, &Options::new(), &mut output).unwrap();
            let (least, bytes) = (program.least_bytes_drawn(picture), output.len() as u64);
            assert!(least <= bytes && bytes <= 4 * least + 500, "{case}, {picture:?}: {least} for {bytes} bytes");
        }
    }
}

#[test]
fn an_error_can_do_without_its_folder() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("inner")).unwrap();
    std::fs::write(folder.path().join("inner/wrong.yolk"), "(haed arg)").unwrap();
    let error = |name: &str| Program::load(folder.path().join(name)).unwrap_err().relative_to(folder.path());
    assert!(error("inner/wrong.yolk").report().to_string().contains("--> inner/wrong.yolk:1:2\n"));
    assert!(error("missing.yolk").message().starts_with("cannot read missing.yolk: "));
}

//! Running the runtime's readers on a [`Transcript`], and turning their errors into errors at its tokens.

use metacircular_runtime::compile_time::{self, Hole, Holes, Misplaced, Outline, Style, Value};
use metacircular_runtime::{Error, Limits, Notation, Program, Sexp};
use proc_macro2::{Span, TokenTree};

use super::constant::Constant;
use super::loader::BesideCaller;
use crate::diagnostic::{Diagnostic, Result};
use crate::text::holes::{HOLE, Role};
use crate::text::transcript::Transcript;
use crate::tokens::literal::Text;
use crate::tokens::notes::Notes;
use crate::tokens::options::Options;

/// Reads one S-expression as data, whatever it would mean as a program.
pub fn datum(style: Style, transcript: &mut Transcript, limits: Limits, notes: &mut Notes) -> Result<Sexp> {
    with_holes(transcript, &[], notes, |text, holes, _| compile_time::read_datum(style, text, limits, holes))
}

/// Reads a program with its imports. `constants` has a value for every hole, and then the program has no holes left; or
/// it is empty, and the holes stay.
pub fn program(
    notation: Notation,
    transcript: &mut Transcript,
    constants: &[Constant],
    options: &Options,
    notes: &mut Notes,
) -> Result<Program> {
    let mut running = options.for_running(notation)?;
    for (name, origin) in imports(notation, options, notes)? {
        running = running.import(&name);
        transcript.add_import(name, origin);
    }
    let origins = transcript.origins.clone();
    let program = with_holes(transcript, constants, notes, |text, holes, notes| {
        compile_time::read(notation, text, &running, holes, &mut BesideCaller::new(origins, options.limits, notes))
    })?;
    if let Some(warning) = program.warning() {
        notes.warn("PerhapsMisread", transcript.about_all(warning));
    }
    Ok(program)
}

/// The file or the module that each `#![import]` names, and the token that names it.
pub fn imports(notation: Notation, options: &Options, notes: &mut Notes) -> Result<Vec<(String, TokenTree)>> {
    let import = |(argument, span): &(Vec<TokenTree>, Span)| {
        let misuse =
            || Err(Diagnostic::new(*span, "`import` takes the path of one file, as in `#![import(\"mine.lisp\")]`"));
        let path = Text::parse(argument, options.limits, notes).unwrap_or_else(misuse)?;
        // bruijn imports modules, which the loader finds and which may be built in.
        let name = match notation {
            Notation::Bruijn => path.value.strip_suffix(".bruijn").unwrap_or(&path.value).to_owned(),
            _ => path.file(notes)?.to_string_lossy().into_owned(),
        };
        Ok((name, path.origin))
    };
    options.imports.iter().map(import).collect()
}

/// Tells `reader` the words that are holes, runs it, and checks that it has met each hole in one role.
fn with_holes<T>(
    transcript: &mut Transcript,
    constants: &[Constant],
    notes: &mut Notes,
    reader: impl FnOnce(compile_time::Text, &mut Holes, &mut Notes) -> std::result::Result<T, Error>,
) -> Result<T> {
    let mut words = words_of_holes(transcript);
    for constant in constants {
        constant.add_to(&mut words);
    }
    let text = compile_time::Text { name: None, bytes: &transcript.text, is_file: false };
    let value = reader(text, &mut words, notes).map_err(|error| transcript.report(&error))?;

    for hole in &mut transcript.holes {
        let roles: Vec<Role> = hole.words.iter().filter(|(word, _)| words.has_met(word)).map(|it| it.1).collect();
        hole.role = match roles[..] {
            [role] => role,
            [] if hole.role == Role::Repetition => hole.role,
            [] => return Err(Diagnostic::new(hole.span, "this argument is never used")),
            _ => return Err(Diagnostic::new(hole.span, "this argument is used both with `#` and with `#..`")),
        };
    }
    // The constants are part of the value now, so their holes are gone.
    for (hole, constant) in transcript.holes.drain(..constants.len()).zip(constants) {
        if hole.role == Role::Splice && !constant.has_items() {
            return Err(Diagnostic::new(hole.span, "this value has no items for `#..` to splice; put it in with `#`"));
        }
    }
    // A Lisp programmer may write `,x` out of habit, where a comma is white space.
    for habit in &words.habits {
        notes.warn("CommaIsNoUnquote", transcript.report(habit));
    }
    Ok(value)
}

fn words_of_holes(transcript: &Transcript) -> Holes {
    let mut words = Holes::default();
    for (number, hole) in (0..).zip(&transcript.holes) {
        for (word, role) in &hole.words {
            let hole = match role {
                Role::Value => Hole::Value(number),
                Role::Splice => Hole::Splice(number),
                Role::Repetition => {
                    words.declare(HOLE.into(), Hole::SoFar);
                    Hole::Repeat(number)
                }
            };
            words.declare(word.clone(), hole);
        }
    }
    words
}

/// Which holes stand in which repetitions of `template`, which has been read from `transcript`.
pub fn outline(transcript: &Transcript, template: &Value, is_a_pattern: bool) -> Result<Outline> {
    let about = |hole: usize, problem| Diagnostic::new(transcript.holes[hole].span, problem);
    let outline =
        compile_time::outline(template, is_a_pattern).map_err(|Misplaced { hole, problem }| about(hole, problem))?;
    let mut pending = Vec::from_iter(&outline.repetitions);
    while let Some((hole, body)) = pending.pop() {
        if body.holes.is_empty() && body.repetitions.is_empty() {
            return Err(about(*hole, "this repetition has nothing to repeat"));
        }
        pending.extend(&body.repetitions);
    }
    Ok(outline)
}

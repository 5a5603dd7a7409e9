//! `mci test`: the `:test` lines of bruijn files.

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use metacircular_runtime::bruijn::{Evaluator, Test, Tests};
use metacircular_runtime::excerpt::clip;
use metacircular_runtime::{Error, Source, Term, printable};

use crate::arguments::Evaluation;
use crate::failure::{Failure, Result, status};
use crate::language::Language;
use crate::progress::watch;
use crate::{output, program};

pub fn test(files: &[PathBuf], skip_imports: bool, evaluation: &Evaluation) -> Result<()> {
    evaluation.check(Language::Bruijn)?;
    let options = &evaluation.reading;
    let mut module = options.module()?.collect_tests(if skip_imports { Tests::Own } else { Tests::All });
    for file in files {
        if options.language.or_else(|| Language::of(file).ok()).is_some_and(|language| language != Language::Bruijn) {
            return Err(Failure::usage(format!("{} is not a bruijn file, and only those have tests", file.display())));
        }
        let (name, bytes) = program::read(file, options.limits())?;
        module.start_over();
        options.import_into(&mut module)?;
        module.read(Source::decode(&name, &bytes)?)?;
    }
    run(module.tests(), &evaluation.lambda(options.limits()))
}

/// Prints a line for each failure, then a count. A wrong value outranks a limit in the exit status.
pub fn run(tests: &[Test], evaluator: &Evaluator) -> Result<()> {
    /// How many tests are compiled together.
    const BATCH: usize = 128;
    let (sides_done, mut statuses) = (AtomicUsize::new(0), Vec::new());
    let label = || format!("{} of {} tests, ", sides_done.load(Relaxed) / 2, tests.len());
    for batch in tests.chunks(BATCH) {
        let sides: Vec<Term> = batch.iter().flat_map(|test| [test.actual().clone(), test.expected().clone()]).collect();
        let (mut actual, mut problems) = (None, Vec::new());
        watch(label, || {
            evaluator.normalize_each(&sides, |side| {
                match actual.take() {
                    None => actual = Some(side),
                    Some(actual) => problems.push(problem(actual, side)),
                }
                sides_done.fetch_add(1, Relaxed);
            });
        });
        for (test, (problem, status)) in batch.iter().zip(problems).filter_map(|(test, problem)| Some((test, problem?)))
        {
            let place = format!("{}:{}", test.source().name().unwrap_or("<source>"), test.position().line);
            output::line(printable(&format!("FAIL {place}: {}: {problem}", clip(test.text(), 100))))?;
            statuses.push(status);
        }
    }
    output::line(format_args!("{} passed, {} failed", tests.len() - statuses.len(), statuses.len()))?;
    statuses.into_iter().min().map_or(Ok(()), |status| Err(Failure::Shown(status)))
}

type Outcome = std::result::Result<Term, Error>;

/// What is wrong with a test, if anything, and the exit status for that.
fn problem(actual: Outcome, expected: Outcome) -> Option<(String, u8)> {
    let sides = match (actual, expected) {
        (Ok(actual), Ok(expected)) if actual == expected => return None,
        (Ok(actual), Ok(expected)) => [actual, expected],
        (Err(error), _) | (_, Err(error)) => return Some((error.message().to_owned(), status(&error))),
    };
    let mut shown = sides.each_ref().map(|term| clip(term.decoded(), 200));
    // Numerals that differ only in leading zeros decode alike.
    if shown[0] == shown[1] {
        shown = sides.map(|term| clip(term, 200));
    }
    Some((format!("got {}, expected {}", shown[0], shown[1]), 1))
}

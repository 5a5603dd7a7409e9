//! `mci test`: the `:test` lines of bruijn files.

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use metacircular_runtime::bruijn::{Evaluator, Test, Tests};
use metacircular_runtime::excerpt::clip;
use metacircular_runtime::{Error, Source, printable};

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
    let (done, mut statuses) = (AtomicUsize::new(0), Vec::new());
    let label = || format!("{} of {} tests, ", done.load(Relaxed), tests.len());
    while done.load(Relaxed) < tests.len() {
        let next_failure = || {
            tests[done.load(Relaxed)..].iter().find_map(|test| {
                let verdict =
                    check(test, evaluator).unwrap_or_else(|error| Some((error.message().to_owned(), status(&error))));
                done.fetch_add(1, Relaxed);
                verdict.map(|verdict| (test, verdict))
            })
        };
        if let Some((test, (problem, status))) = watch(label, next_failure) {
            let place = format!("{}:{}", test.source().name().unwrap_or("<source>"), test.position().line);
            output::line(printable(&format!("FAIL {place}: {}: {problem}", clip(test.text(), 100))))?;
            statuses.push(status);
        }
    }
    output::line(format_args!("{} passed, {} failed", tests.len() - statuses.len(), statuses.len()))?;
    statuses.into_iter().min().map_or(Ok(()), |status| Err(Failure::Shown(status)))
}

fn check(test: &Test, evaluator: &Evaluator) -> std::result::Result<Option<(String, u8)>, Error> {
    let (actual, expected) = (evaluator.normalize(test.actual())?, evaluator.normalize(test.expected())?);
    if actual == expected {
        return Ok(None);
    }
    let mut shown = [&actual, &expected].map(|term| clip(term.decoded(), 200));
    // Numerals that differ only in leading zeros decode alike.
    if shown[0] == shown[1] {
        shown = [&actual, &expected].map(|term| clip(term, 200));
    }
    Ok(Some((format!("got {}, expected {}", shown[0], shown[1]), 1)))
}

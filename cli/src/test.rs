//! `mci test`: the `:test` lines of bruijn files.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use metacircular::bruijn::{Folders, Module, Tests};
use metacircular::{Notation, Source, lambda};

use crate::arguments::{Evaluation, Reading};
use crate::failure::{Failure, Result, status};
use crate::load::STANDARD;
use crate::progress::watch;

pub fn test(files: &[PathBuf], skip_imports: bool, evaluation: &Evaluation) -> Result<()> {
    evaluation.options().check(Notation::Bruijn)?;
    let (reading, interpreter) = (&evaluation.reading, evaluation.interpreter.as_deref().map(str::parse).transpose()?);
    let module = collect(files, if skip_imports { Tests::Own } else { Tests::All }, reading)?;
    let evaluator = lambda::Evaluator::new().tower(evaluation.tower).collapse(evaluation.collapse);
    let evaluator = evaluator.strategy(evaluation.strategy).eta(evaluation.eta);
    let evaluator = evaluator.interpreter(interpreter.unwrap_or_default()).limits(reading.limits());

    let (tests, done) = (module.tests(), AtomicUsize::new(0));
    let label = || format!("{} of {} tests, ", done.load(Relaxed), tests.len());
    let failures = watch(label, |output| evaluator.test(tests, output, |count| done.store(count, Relaxed)))?;
    // The lowest status wins, so a failed test (1) outranks one that reached a limit (3).
    failures.iter().map(status).min().map_or(Ok(()), |status| Err(Failure::Shown(status)))
}

/// Reads all `files` into one module, to collect their tests. No file sees the definitions of another.
fn collect(files: &[PathBuf], tests: Tests, reading: &Reading) -> Result<Module<Folders>> {
    if let Some(missing) = reading.folders.iter().find(|folder| !folder.is_dir()) {
        return Err(Failure::usage(format!("-I {} is not a folder", missing.display())));
    }
    let loader = Folders::new(&reading.folders).limits(reading.limits());
    let mut module = Module::with_loader(loader).limits(reading.limits()).collect_tests(tests);
    for file in files {
        if reading.language.or_else(|| Notation::of_path(file).ok()).is_some_and(|it| it != Notation::Bruijn) {
            return Err(Failure::usage(format!("{} is not a bruijn file, and only those have tests", file.display())));
        }
        let source = source(file, reading)?;
        module.forget_definitions();
        reading.imports.iter().try_for_each(|path| module.import(path))?;
        module.read(source)?;
    }
    Ok(module)
}

fn source(path: &Path, reading: &Reading) -> Result<Source> {
    if path == Path::new(STANDARD) {
        return Ok(Source::read("<stdin>", io::stdin(), reading.limits())?);
    }
    let file = File::open(path).map_err(|error| Failure::usage(format!("cannot read {}: {error}", path.display())))?;
    Ok(Source::read(&path.to_string_lossy(), file, reading.limits())?)
}

//! Running the `:test` lines of bruijn files.

use std::io::Write;

use super::Evaluator;
use super::bruijn::Test;
use crate::engines::terms::machine;
use crate::error::{Error, ErrorKind, Result, printable};
use crate::text::excerpt::clip;
use crate::values::term::Term;
use crate::vectors::{CollectVec, MapBoth};

/// How many tests are compiled together. A larger batch compiles shared definitions less often, but holds more code at
/// once and reports its failures later.
const BATCH: usize = 128;

impl Evaluator {
    /// Runs `tests`, and writes what `mci test` would: a line for each that fails, then a count. Returns the error of
    /// each test that failed, which is of the kind [`Eval`](ErrorKind::Eval) for a wrong value.
    ///
    /// Each side of a test has the whole allowance of fuel. After each test, `progress` is called with the number done.
    ///
    /// ```
    /// use metacircular::{bruijn::Module, lambda};
    ///
    /// let (mut module, mut output) = (Module::new(), Vec::new());
    /// module.read(":test ([0] [0]) ([0])")?;
    /// assert!(lambda::Evaluator::new().test(module.tests(), &mut output, |_| ())?.is_empty());
    /// assert_eq!(output, b"1 passed, 0 failed\n");
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn test(&self, tests: &[Test], mut output: impl Write, mut progress: impl FnMut(usize)) -> Result<Vec<Error>> {
        let (mut failures, mut done) = (Vec::new(), 0);
        for batch in tests.chunks(BATCH) {
            let sides: Vec<Term> =
                batch.iter().flat_map(|test| [test.actual().clone(), test.expected().clone()]).collect_vec();
            let (mut first_side, mut verdicts) = (None, Vec::new());
            self.normalize_each(&sides, |side| match first_side.take() {
                None => first_side = Some(side),
                Some(actual) => {
                    verdicts.push(verdict(actual, side));
                    done += 1;
                    progress(done);
                }
            })?;
            let mut lines = String::new();
            for (test, verdict) in batch.iter().zip(verdicts) {
                let Err(failure) = verdict else { continue };
                let place = format!("{}:{}", test.source().name().unwrap_or("<source>"), test.position().line);
                lines +=
                    &(printable(&format!("FAIL {place}: {}: {}", clip(test.text(), 100), failure.message())) + "\n");
                failures.push(failure);
            }
            output.write_all(lines.as_bytes())?;
        }
        writeln!(output, "{} passed, {} failed", tests.len() - failures.len(), failures.len())?;
        Ok(output.flush().map(|()| failures)?)
    }

    /// Calls `each` with the result of [`normalize`](Self::normalize) for each term, in order. An interrupt stops the
    /// whole run, and is returned instead.
    fn normalize_each(&self, terms: &[Term], mut each: impl FnMut(Result<Term>)) -> Result<()> {
        if self.shared.tower == 0 && !self.shared.collapse && self.is_machine_alone() {
            return machine::normalize_each(terms, self.shared.limits, each);
        }
        for term in terms {
            match self.normalize(term) {
                Err(error) if error.kind() == ErrorKind::Interrupted => return Err(error),
                outcome => each(outcome),
            }
        }
        Ok(())
    }
}

fn verdict(actual: Result<Term>, expected: Result<Term>) -> Result<()> {
    let sides = [actual?, expected?];
    if sides[0] == sides[1] {
        return Ok(());
    }
    let mut shown = sides.each_ref().map_both(|term| clip(term.decoded(), 200));
    // Numerals that differ only in leading zeros decode alike.
    if shown[0] == shown[1] {
        shown = sides.map_both(|term| clip(term, 200));
    }
    Err(Error::eval(format!("got {}, expected {}", shown[0], shown[1])))
}

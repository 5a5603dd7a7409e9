//! Finds the dialect that a failing file was written for, by running it briefly in `modern` and `sectorlisp`.
//!
//! The machine suggests a dialect that allows the one operation that failed. But a program for sectorlisp often fails
//! first at something that `modern` allows too, and there would only fail later.

use super::definitions::Definitions;
use super::file::{File, Style};
use super::sector::Ports;
use super::{Dialect, Evaluator};
use crate::budget::Limits;
use crate::error::{Diagnosis, Error, ErrorKind, Result};
use crate::values::reading::Reading;

/// The fuel for each form of a trial. It is small since the error waits. A trial that runs out suggests no dialect.
const MOST_STEPS: u64 = 1_000_000;
/// A file with more forms is not tried, since each form gets `MOST_STEPS` afresh.
const MOST_FORMS: usize = 32;

/// Adds to `error` the name of a dialect in which `file` runs, unless it already says so or has final advice.
pub(super) fn advise(error: Error, file: &File, evaluator: Evaluator) -> Error {
    if error.kind() != ErrorKind::Eval || error.diagnosis() == Diagnosis::Final || file.style != Style::Lists {
        return error;
    }
    let limits =
        Limits::new().fuel(MOST_STEPS.min(evaluator.shared.limits.fuel)).memory(evaluator.shared.limits.memory);
    let fitting = [(Dialect::Modern, "modern"), (Dialect::Sectorlisp, "sectorlisp")]
        .into_iter()
        .find(|&(dialect, _)| dialect != evaluator.dialect && try_in(dialect, file, limits).is_ok());
    match fitting {
        Some((_, name)) if error.diagnosis() != Diagnosis::AllowedIn(name) => {
            error.with_advice(format_args!("this program runs in the dialect `{name}`"))
        }
        _ => error,
    }
}

fn try_in(dialect: Dialect, file: &File, limits: Limits) -> Result<()> {
    let file = File::read(file.style.for_dialect(dialect), file.source(), &mut Reading::new(limits))?;
    // Much that was never meant for sectorlisp runs there, but every real sectorlisp program has `QUOTE` in it.
    let is_foreign = dialect == Dialect::Sectorlisp && !file.source().text().contains("QUOTE");
    if is_foreign || file.forms.iter().count() > MOST_FORMS {
        return Err(Error::unsupported("this file is not worth a trial"));
    }
    file.values(&mut Definitions::new(Evaluator::new().dialect(dialect).limits(limits)), &mut Ports::none()).map(drop)
}

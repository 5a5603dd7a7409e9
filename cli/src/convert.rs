//! `mci convert`: the same program in another notation.

use std::path::Path;

use metacircular_runtime::{Meter, lambda, lisp};

use crate::arguments::{Evaluation, Format};
use crate::failure::{Failure, Result, warn};
use crate::language::Language;
use crate::output::{self, afford};
use crate::program::{Code, Program};
use crate::progress::watch;

pub fn convert(program: &Program, to: Option<Format>, path: Option<&Path>, evaluation: &Evaluation) -> Result<()> {
    evaluation.check(program.language)?;
    let limits = evaluation.reading.limits();
    let (term, embedded) = match (&program.code, to) {
        (Code::Lambda(term, embedded), _) if to != Some(Format::Lisp) => (term, embedded),
        (Code::Lisp(forms), None | Some(Format::Lisp)) if evaluation.tower == 0 && !evaluation.collapse => {
            return output::write(path, |out| {
                Ok(forms.iter().try_for_each(|form| writeln!(out, "{}", lisp::display(form)))?)
            });
        }
        _ => {
            let problem =
                "lambda terms convert to blc, blc8, bruijn, lam or meta, and only they with --tower or --collapse";
            return Err(Failure::usage(format!("{problem}; Lisp and M-expressions convert to lisp")));
        }
    };
    let to = to.unwrap_or(Format::Bruijn);
    let mut term = watch(String::new, || evaluation.lambda(limits).prepare(term))?;
    if to == Format::Meta {
        term = lambda::quote_within(&term, &mut Meter::new(limits))?;
    }
    afford(
        if matches!(to, Format::Blc | Format::Blc8) { term.to_blc().bit_count() } else { term.size().into() },
        limits,
    )?;
    let keeps_input = matches!((program.language, to), (Language::Blc, Format::Blc) | (Language::Blc8, Format::Blc8));
    if !keeps_input && !embedded.is_empty() {
        warn("the file has input after its program, which this notation cannot carry; only the program is converted");
    }
    let embedded = if keeps_input { embedded.as_slice() } else { &[] };
    output::write(path, |out| {
        Ok(match to {
            Format::Blc => writeln!(out, "{}{}", term.to_blc(), embedded.escape_ascii()),
            Format::Blc8 => out.write_all(&[&term.to_blc().to_bytes(), embedded].concat()),
            Format::Lam => writeln!(out, "{}", term.named()),
            _ => writeln!(out, "{term}"),
        }?)
    })
}

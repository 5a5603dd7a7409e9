//! The same program in another notation.

use std::io::Write;

use super::{Notation, Options, Program};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::languages::interface::{Grammar, Structure, Writer};
use crate::languages::lambda;
use crate::values::term::quote::quote_within;

impl Program {
    /// Writes the program in the notation `to`, unreduced: a lambda term in any of its notations, or M-expressions as
    /// Lisp. A term has its tower built, and collapsed, if `options` ask for that.
    ///
    /// The [embedded input](Self::embedded_input) is kept only where the notation stays the same. Nothing is written
    /// if the text would be larger than the memory limit.
    ///
    /// ```
    /// use metacircular::{Notation, Options, Program};
    ///
    /// let mut output = Vec::new();
    /// Program::read(Notation::Lam, r"\f\x. f x")?.convert(Notation::Bruijn, &Options::new(), &mut output)?;
    /// assert_eq!(output, b"[[1 0]]\n");
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn convert(&self, to: Notation, options: &Options, mut output: impl Write) -> Result<()> {
        options.check(self.notation)?;
        let (settings, mut budget) = (&options.settings, Budget::new(options.settings.shared.limits));
        match (self.code.structure_to_write(), to.syntax().writer) {
            (Structure::Term(term, mut around), Some(Writer::Term(write))) => {
                let mut term = lambda::Evaluator::of(settings)?.prepare(term)?;
                if settings.quote {
                    term = quote_within(&term, &mut budget)?;
                }
                if to != self.notation {
                    around.input = &[];
                }
                if to.syntax().grammar == Grammar::Bits {
                    budget.afford_text(term.to_blc().bit_count())?;
                    return budget.write_with(&mut output, |output| write(&term, around, output));
                }
                budget.print_with(term.size(), &mut output, |output| write(&term, around, output))
            }
            (Structure::Forms(forms), Some(Writer::Form(grammars, write)))
                if grammars.contains(&self.notation.syntax().grammar) =>
            {
                if settings.shared.tower > 0 || settings.shared.collapse || settings.quote {
                    return Err(Error::unsupported(
                        "only a lambda term is converted with a tower, collapsed or quoted",
                    ));
                }
                budget.print_with(0, &mut output, |output| forms.iter().try_for_each(|form| write(form, output)))
            }
            _ => Err(Error::unsupported(format!(
                "{} cannot be converted to {to}; lambda terms convert among their notations, and M-expressions to lisp",
                self.notation
            ))),
        }
    }
}

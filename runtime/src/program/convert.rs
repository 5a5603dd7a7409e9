//! Writing a program in another notation, as `mci convert` does.

use std::io::Write;

use super::{Notation, Options, Program};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::languages::interface::{Grammar, Lines, Structure, Writer};
use crate::languages::lambda;
use crate::values::sexp::Sexp;
use crate::values::term::quote::quote_within;

impl Program {
    /// Writes the program, unreduced, in the notation `to`. A lambda term converts to any lambda notation, and
    /// M-expressions convert to Lisp.
    ///
    /// If `options` ask for a tower or for collapsing, a term or a Lisp program is written with its tower built or
    /// collapsed. A collapsed Yolk or Pixley program can be written as Lisp too, for a person to read.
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
        let is_changed = (settings.shared.tower > 0 || settings.shared.collapse) && !settings.quote;
        if let Some(Writer::Form(_, write)) = to.syntax().writer.filter(|_| is_changed)
            && let Some(forms) = self.code.prepared_as_lisp(settings)?
        {
            let size = forms.iter().map(Sexp::size).fold(0, u32::saturating_add);
            let write_all =
                |output: &mut dyn Write| forms.iter().try_for_each(|form| write(form, Lines::AsNeeded, output));
            return budget.print_with(size, &mut output, write_all);
        }
        match (self.code.structure_to_write(), to.syntax().writer) {
            (Structure::Term(term, mut around), Some(Writer::Term(write))) => {
                let mut term = lambda::shortened_if_asked(lambda::Evaluator::of(settings)?.prepare(term)?, settings)?;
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
            (Structure::Forms(_), Some(Writer::Form(..))) if settings.quote => {
                Err(Error::unsupported("only a lambda term is converted quoted"))
            }
            (Structure::Forms(forms), Some(Writer::Form(grammars, write)))
                if grammars.contains(&self.notation.syntax().grammar) =>
            {
                budget.print_with(0, &mut output, |output| {
                    forms.iter().try_for_each(|form| write(form, Lines::One, output))
                })
            }
            _ => Err(Error::unsupported(format!(
                "{} cannot be converted to {to}; lambda terms convert among their notations, and M-expressions, or Yolk and Pixley when collapsed, to lisp",
                self.notation
            ))),
        }
    }
}

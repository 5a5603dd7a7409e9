//! Measuring a program in the units that its language's author uses: cons cells and symbols, or bits.

use std::fmt;

use rustc_hash::FxHashSet;

use super::{Options, Program};
use crate::error::Result;
use crate::languages::interface::Structure;
use crate::languages::lambda::shortened_if_asked;
use crate::values::sexp::Sexp;
use crate::vectors::PushAll;

/// The size of a [`Program`]. It prints as `mci stats` does, one count a line.
///
/// ```
/// use metacircular::{Notation, Program};
///
/// let stats = Program::read(Notation::Yolk, "(tail arg)")?.stats()?;
/// assert_eq!(stats.to_string(), "cons cells: 2\nsymbols: 2\ndistinct symbols: 2");
/// assert_eq!((stats.get("symbols"), stats.get("bits")), (Some(2), None));
/// # Ok::<(), metacircular::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stats(Vec<(&'static str, u64)>);

impl Stats {
    /// Returns the count that is printed under `name`, or `None` if the language has no such count. The possible names
    /// are `cons cells`, `symbols`, `distinct symbols` and `bits`. A count saturates at `u64::MAX`.
    pub fn get(&self, name: &str) -> Option<u64> {
        self.0.iter().find(|&&(counted, _)| counted == name).map(|&(_, count)| count)
    }

    fn of_forms(mut pending: Vec<Sexp>) -> Self {
        let (mut cells, mut symbols, mut distinct) = (0, 0, FxHashSet::default());
        while let Some(value) = pending.pop() {
            if let Some((head, tail)) = value.as_pair() {
                cells += 1;
                pending.push_all([tail, head]);
            } else if !value.is_nil() {
                symbols += 1;
                distinct.insert(value);
            }
        }
        Self(vec![("cons cells", cells), ("symbols", symbols), ("distinct symbols", distinct.len() as u64)])
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (n, &(name, count)) in self.0.iter().enumerate() {
            let (start, end) = (if n == 0 { "" } else { "\n" }, if count == u64::MAX { " or more" } else { "" });
            write!(f, "{start}{name}: {count}{end}")?;
        }
        Ok(())
    }
}

impl Program {
    /// Counts cons cells and symbols, or a term's bits in binary lambda calculus.
    pub fn stats(&self) -> Result<Stats> {
        self.stats_with(&Options::new())
    }

    /// Like [`stats`](Self::stats), but [shortens](Options::shorten) a term first if `options` ask for that.
    ///
    /// ```
    /// # use metacircular::{Notation, Options, Program};
    /// let program = Program::read(Notation::Bruijn, "[[1 0]]")?;
    /// assert_eq!(program.stats()?.get("bits"), Some(11));
    /// assert_eq!(program.stats_with(&Options::new().shorten(true))?.get("bits"), Some(4)); // as `[0]`
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn stats_with(&self, options: &Options) -> Result<Stats> {
        options.check(self.notation)?;
        Ok(match self.code.structure() {
            Structure::Forms(forms) => Stats::of_forms(forms),
            Structure::Term(term, _) => {
                Stats(vec![("bits", shortened_if_asked(term.clone(), &options.settings)?.to_blc().bit_count())])
            }
            Structure::Symbols(symbols) => {
                let distinct: FxHashSet<&u8> = symbols.iter().collect();
                Stats(vec![("symbols", symbols.len() as u64), ("distinct symbols", distinct.len() as u64)])
            }
        })
    }
}

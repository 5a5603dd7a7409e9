//! The readers of the notations that have a lambda sign. They differ in their [`Script`], the way to write variables:
//! `lam` has words (`\f\x.f x`), `textbook` letters (`λfx.fx`), and `debruijn` numbers (`λλ2 1`).
//!
//! A source is a series of definitions that each start a line, and then a term. `words` cuts it up, `reader` turns one
//! term into steps, and `build` makes the term from those. A definition is shared where it is used, not copied.
//!
//! A source is first read in the [strict manner](Manner::Strict), and only after a syntax error in the lenient one. So
//! no spelling that is allowed for convenience changes what a valid source means.

mod advice;
mod build;
mod reader;
mod respell;
mod words;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::error::{Error, ErrorKind, Result};
use crate::text::scanner::Scanner;
use crate::text::source::Source;
use crate::values::reading::Reading;
use crate::values::term::script::{FreeNames, Script};
use crate::values::term::{Strategy, Term};
use advice::Signs;
pub(super) use build::Built;
use reader::{Extent, Reader};
use words::{Heading, Manner};

/// Reads a term with named variables, as a `.lam` file has it: `\x.` or `λx.`, comments, `let`, and definitions.
///
/// ```
/// use metacircular::{bruijn, lambda};
///
/// assert_eq!(lambda::read(r"\f\x. f (f x) -- twice")?, bruijn! { (+2u) });
/// assert_eq!(lambda::read("twin = \\x -> x x \ntwin 2")?, bruijn! { [0 0] (+2u) });
/// # Ok::<(), metacircular::Error>(())
/// ```
pub fn read(source: impl Into<Source>) -> Result<Term> {
    Ok(Definitions::new(Script::Words).term(&source.into(), &mut Reading::default())?.plain)
}

/// The names that earlier sources have defined, and the options for reading further sources.
pub(super) struct Definitions {
    pub script: Script,
    /// Whether a name that nothing binds is a free variable rather than an error.
    pub keeps_free: bool,
    /// Whether each term is also built with labels, the source's names that a trace shows.
    pub keeps_labels: bool,
    /// The strategy of the trace that the labels are for.
    pub strategy: Strategy,
    terms: FxHashMap<String, Built>,
    /// The length in bytes of the longest name in `terms`.
    longest_name: usize,
    /// Whether some name in `terms` has several letters.
    has_words: bool,
    /// Each name that the current source has defined, with its earlier value, to restore if the source is read again.
    hidden: Vec<(String, Option<Built>)>,
    pub free: Arc<FreeNames>,
    /// The warning about the source that was read last.
    pub warning: Option<String>,
}

/// One try at reading a source.
struct Pass {
    manner: Manner,
    signs: Signs,
}

impl Definitions {
    pub fn new(script: Script) -> Self {
        let (terms, longest_name, has_words, hidden, free, warning) = Default::default();
        Self {
            script,
            keeps_free: script == Script::Letters,
            keeps_labels: false,
            strategy: Strategy::Normal,
            terms,
            longest_name,
            has_words,
            hidden,
            free,
            warning,
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.terms.keys().map(String::as_str)
    }

    /// Adds the definitions of `source`, and returns its final term if it has one.
    pub fn read(&mut self, source: &Source, reading: &mut Reading) -> Result<Option<Built>> {
        self.in_either_manner(source, reading, |this, source, reading, pass| {
            let (mut scanner, mut last_margin) = (Scanner::new(source), None);
            while let Some(Heading { name, parameters, margin }) =
                pass.manner.heading(&mut scanner, last_margin.unwrap_or(0))
            {
                let value = Reader::new(&mut scanner, this, reading, pass).read(
                    Some(name),
                    &parameters,
                    Extent::Indented(margin),
                )?;
                this.define(name, value, reading)?;
                last_margin = Some(margin);
            }
            if last_margin.is_some() && scanner.rest().is_empty() {
                return Ok(None);
            }
            Reader::new(&mut scanner, this, reading, pass).read(None, &[], Extent::Rest).map(Some)
        })
    }

    /// Like [`read`](Self::read), but a source without a final term is an error.
    pub fn term(&mut self, source: &Source, reading: &mut Reading) -> Result<Built> {
        let end = source.text().trim_end().len();
        self.read(source, reading)?.ok_or_else(|| {
            Error::syntax("there are only definitions here; end with a term, or import them").at(source, end..end)
        })
    }

    /// Defines `name` as the term in `source`. Inside that term, `name` keeps its earlier meaning if it has one, and is
    /// otherwise recursive.
    pub fn define_as(&mut self, name: &str, source: &Source, reading: &mut Reading) -> Result<()> {
        let itself = (!self.terms.contains_key(name)).then_some(name);
        let value = self.in_either_manner(source, reading, |this, source, reading, pass| {
            Reader::new(&mut Scanner::new(source), this, reading, pass).read(itself, &[], Extent::Rest)
        })?;
        self.define(name, value, reading)
    }

    pub fn define(&mut self, name: &str, mut value: Built, reading: &mut Reading) -> Result<()> {
        reading.budget.reserve(name.len() + size_of::<(String, Built)>())?;
        if self.keeps_labels && value.labelled.is_closed() {
            value.labelled = Term::definition(name, value.labelled);
        }
        self.longest_name = self.longest_name.max(name.len());
        self.has_words |= name.chars().filter(|c| c.is_alphabetic()).nth(1).is_some();
        self.hidden.push((name.to_owned(), self.terms.insert(name.to_owned(), value)));
        Ok(())
    }

    /// Returns the index of the free variable `name`. Free variables are numbered in the order of their first use.
    fn free_variable(&mut self, name: &str, reading: &mut Reading) -> Result<u32> {
        if let Some(index) = self.free.index_of(name) {
            return Ok(index);
        }
        reading.budget.reserve(4 * (name.len() + size_of::<String>()))?;
        Ok(Arc::make_mut(&mut self.free).add(name))
    }

    /// Runs `read` on `source` in the strict manner, and after a syntax error in the lenient one. If the source looks
    /// like another notation's, the error or the warning says so.
    fn in_either_manner<T>(
        &mut self,
        source: &Source,
        reading: &mut Reading,
        read: impl Fn(&mut Self, &Source, &mut Reading, &mut Pass) -> Result<T>,
    ) -> Result<T> {
        let (limits, free_names) = (reading.budget.limits(), self.free.by_index().len());
        (self.warning, self.hidden) = (None, Vec::new());
        let mut attempt = |this: &mut Self, text: &str, manner: fn(&Source) -> Manner| {
            let respelled = Source::from(text);
            let mut pass = Pass { manner: manner(&respelled), signs: Signs::default() };
            match read(this, &respelled, reading, &mut pass) {
                Ok(value) => Ok((value, pass.signs.warning(&respelled, this, limits))),
                Err(error) => Err((respell::in_the_original(error, text, source), pass.signs)),
            }
        };
        let text =
            if self.script == Script::Letters { respell::without_latex(source.text()) } else { source.text().into() };
        let outcome = attempt(self, &text, |_| Manner::Strict).or_else(|strict| {
            if strict.0.kind() != ErrorKind::Syntax {
                return Err(strict);
            }
            self.forget_the_source(free_names);
            // If both fail, report the error of the manner that got further, which is likelier the one that was meant.
            let is_further =
                |lenient: &Error| lenient.position() > strict.0.position() || lenient.kind() != ErrorKind::Syntax;
            attempt(self, &respell::with_plain_characters(&text), Manner::lenient_for)
                .map_err(|lenient| if is_further(&lenient.0) { lenient } else { strict.clone() })
        });
        self.hidden = Vec::new();
        match outcome {
            Ok((value, warning)) => {
                self.warning = warning;
                Ok(value)
            }
            Err((error, signs)) if error.kind() == ErrorKind::Syntax => {
                Err(signs.advise(error, source, self.script, limits))
            }
            Err((error, _)) => Err(error),
        }
    }

    /// Undoes the definitions of the source that is being read, and keeps only the first `free_names` free names.
    fn forget_the_source(&mut self, free_names: usize) {
        while let Some((name, hidden)) = self.hidden.pop() {
            match hidden {
                Some(value) => self.terms.insert(name, value),
                None => self.terms.remove(&name),
            };
        }
        if self.free.by_index().len() > free_names {
            Arc::make_mut(&mut self.free).truncate(free_names);
        }
    }
}

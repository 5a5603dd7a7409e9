//! The notations that people write with a lambda: `lam`, `textbook` and `debruijn`. They differ in their [`Script`].
//!
//! A source is definitions that each start a line, and then a term. `words` cuts it up, `reader` turns one term into
//! steps, and `build` makes the term from those. A definition is shared where it is used, not copied.

mod build;
mod reader;
mod words;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::error::{Error, ErrorKind, Remedy, Result};
use crate::text::excerpt::quoted;
use crate::text::scanner::Scanner;
use crate::text::source::Source;
use crate::values::reading::Reading;
use crate::values::term::Term;
use crate::values::term::script::{FreeNames, Script};
pub(super) use build::Built;
use reader::{Extent, Reader};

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

/// What sources have defined, and the means to read more.
pub(super) struct Definitions {
    pub script: Script,
    /// Whether a name that nothing binds is a free variable, and no error.
    pub keeps_free: bool,
    /// Whether terms are built with their labels too.
    pub keeps_labels: bool,
    terms: FxHashMap<String, Built>,
    pub free: Arc<FreeNames>,
    /// About the last source.
    pub warning: Option<String>,
}

/// What makes a source with [`Script::Words`] look as if it were meant for another script.
#[derive(Default)]
struct Signs {
    /// An abstraction whose body is just its binder, where that has several letters: `λpq.pq`.
    word_for_itself: Option<String>,
    /// Whether a name that is not bound starts with a letter of one that is: `λqp.p`.
    has_unbound_letters: bool,
    binds_numbers: bool,
    binds_words: bool,
}

impl Definitions {
    pub fn new(script: Script) -> Self {
        let (terms, free, warning) = Default::default();
        Self { script, keeps_free: script == Script::Letters, keeps_labels: false, terms, free, warning }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.terms.keys().map(String::as_str)
    }

    /// Makes the definitions of `source`, and gives its term if it has one.
    pub fn read(&mut self, source: &Source, reading: &mut Reading) -> Result<Option<Built>> {
        self.with_signs(source, reading, |this, reading, signs| {
            let (mut scanner, mut has_definitions) = (Scanner::new(source), false);
            while let Some((name, margin)) = words::start_of_definition(&mut scanner) {
                let value =
                    Reader::new(&mut scanner, this, reading, signs).read(Some(name), Extent::Indented(margin))?;
                this.define(name, value, reading)?;
                has_definitions = true;
            }
            if has_definitions && scanner.rest().is_empty() {
                return Ok(None);
            }
            Reader::new(&mut scanner, this, reading, signs).read(None, Extent::Rest).map(Some)
        })
    }

    /// [`read`](Self::read), of a source that must have a term.
    pub fn term(&mut self, source: &Source, reading: &mut Reading) -> Result<Built> {
        let end = source.text().trim_end().len();
        self.read(source, reading)?.ok_or_else(|| {
            Error::syntax("there are only definitions here; end with a term, or import them").at(source, end..end)
        })
    }

    /// Defines `name` as the whole of `source`. In that, the name keeps its earlier meaning if it has one.
    pub fn define_as(&mut self, name: &str, source: &Source, reading: &mut Reading) -> Result<()> {
        let itself = (!self.terms.contains_key(name)).then_some(name);
        let value = self.with_signs(source, reading, |this, reading, signs| {
            Reader::new(&mut Scanner::new(source), this, reading, signs).read(itself, Extent::Rest)
        })?;
        self.define(name, value, reading)
    }

    pub fn define(&mut self, name: &str, mut value: Built, reading: &mut Reading) -> Result<()> {
        reading.budget.reserve(name.len() + size_of::<(String, Built)>())?;
        if self.keeps_labels && value.labelled.is_closed() {
            value.labelled = Term::definition(name, value.labelled);
        }
        self.terms.insert(name.to_owned(), value);
        Ok(())
    }

    /// The index of the free variable `name`. They are numbered as they are first met.
    fn free_variable(&mut self, name: &str, reading: &mut Reading) -> Result<u32> {
        if let Some(index) = self.free.index_of(name) {
            return Ok(index);
        }
        reading.budget.reserve(4 * (name.len() + size_of::<String>()))?;
        Ok(Arc::make_mut(&mut self.free).add(name))
    }

    /// Runs `read`. If the source looks like another script's, the error or the warning says so.
    fn with_signs<T>(
        &mut self,
        source: &Source,
        reading: &mut Reading,
        read: impl FnOnce(&mut Self, &mut Reading, &mut Signs) -> Result<T>,
    ) -> Result<T> {
        let mut signs = Signs::default();
        let outcome = read(self, reading, &mut signs);
        self.warning = None;
        if self.script != Script::Words {
            return outcome;
        }
        let limits = reading.budget.limits();
        let reads_as = |script| Self::new(script).term(source, &mut Reading::new(limits)).is_ok();
        match &outcome {
            Err(error) if error.kind() != ErrorKind::Syntax => {}
            Err(error) if signs.has_unbound_letters && reads_as(Script::Letters) => {
                return Err(error.clone().with_advice("in the notation `textbook`, each letter is a variable"));
            }
            Err(error) if error.remedy() != Some(Remedy::FreeNames) && reads_as(Script::Numbers) => {
                return Err(error.clone().with_advice("the notation `debruijn` would read this"));
            }
            Err(_) => {}
            Ok(_) if signs.binds_numbers && !signs.binds_words => {
                self.warning = Some("every binder here is a number; for indices, use the notation `debruijn`".into());
            }
            Ok(_) => {
                self.warning = signs.word_for_itself.filter(|_| reads_as(Script::Letters)).map(|word| {
                    format!("{} is one variable here; in the notation `textbook`, each letter is one", quoted(word))
                });
            }
        }
        outcome
    }
}

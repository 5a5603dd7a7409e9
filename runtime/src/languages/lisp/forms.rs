//! Reading Lisp, and folding its definitions into its expressions.

use super::{form, quasiquote, quote, symbols};
use crate::error::{Error, Result};
use crate::text::excerpt::quoted;
use crate::text::source::{Source, Span};
use crate::values::reading::Reading;
use crate::values::sexp::Sexp;
use crate::values::sexp::read::{Lexicon, Reader};

pub(super) const LEXICON: Lexicon = Lexicon {
    atom: |word| Ok(super::symbol(word)),
    dots: &[".", "·"],
    quote: Some("QUOTE"),
    backquote: Some(quasiquote::expand),
};

/// The top-level forms of a source, as written.
#[derive(Default)]
pub(super) struct Forms(Vec<(Sexp, Span)>);

/// Reads the forms of a Lisp source.
pub(super) fn read_forms(source: &Source, reading: &mut Reading) -> Result<Forms> {
    let mut reader = Reader::new(source, &LEXICON, reading);
    let mut forms = Forms::default();
    while {
        reader.skip_blank();
        !reader.scanner.rest().is_empty()
    } {
        let start = reader.scanner.offset;
        let form = reader.datum()?;
        forms.push(form, source, start..reader.scanner.offset, reader.reading)?;
    }
    Ok(forms)
}

/// Reads a text that is one S-expression, whatever that means as a program.
pub(crate) fn read_datum(source: &Source, reading: &mut Reading) -> Result<Sexp> {
    Reader::new(source, &LEXICON, reading).only()
}

/// The name and the `LAMBDA` list that a `DEFUN` defines.
pub(super) fn definition(form: &Sexp) -> Option<(Sexp, Sexp)> {
    let (keyword, rest) = form.as_pair()?;
    (keyword.as_symbol() == Some("DEFUN")).then(|| {
        let (name, function) = rest.as_pair().unwrap_or_default();
        (name, Sexp::cons(Sexp::symbol("LAMBDA"), function))
    })
}

impl Forms {
    pub(super) fn push(&mut self, form: Sexp, source: &Source, span: Span, reading: &mut Reading) -> Result<()> {
        reading.budget.reserve_nodes(8)?;
        if let Some((name, function)) = definition(&form) {
            let problem = match name.as_symbol() {
                Some(word) if symbols::is_elementary(word) => Some(format!("{} cannot be redefined", quoted(word))),
                _ if name.is_nil() || name.as_pair().is_some() || function.iter().count() != 3 => {
                    Some("a definition has the form `(DEFUN name (parameters) body)`".to_owned())
                }
                _ => None,
            };
            if let Some(problem) = problem {
                return Err(Error::syntax(problem).at(source, span));
            }
        }
        self.0.push((form, span));
        Ok(())
    }

    /// Each form, definitions included.
    pub fn iter(&self) -> impl Iterator<Item = &Sexp> {
        self.0.iter().map(|(form, _)| form)
    }

    /// Each form that is not a definition, as `((LAMBDA (names) form) 'functions...)` if definitions precede it.
    pub fn expressions(&self) -> impl Iterator<Item = Sexp> {
        // The latest definition comes first, and the first of equal parameters is the one that counts.
        let (mut names, mut functions) = (Sexp::NIL, Sexp::NIL);
        self.iter().filter_map(move |expression| match definition(expression) {
            Some((name, function)) => {
                names = Sexp::cons(name, names.clone());
                functions = Sexp::cons(quote(function), functions.clone());
                None
            }
            None if names.is_nil() => Some(expression.clone()),
            None => Some(Sexp::cons(form("LAMBDA", [names.clone(), expression.clone()]), functions.clone())),
        })
    }

    /// The one expression of a source that is definitions and then an expression.
    pub fn only(&self, source: &Source) -> Result<Sexp> {
        let first = self.iter().position(|form| definition(form).is_none());
        let end = source.text().trim_end().len();
        let (problem, span) = match first.map(|first| self.0.get(first + 1)) {
            Some(None) => return Ok(self.expressions().next().unwrap_or_default()),
            Some(Some((_, extra))) => ("nothing can follow the expression; put definitions before it", extra.clone()),
            None => ("expected an expression to evaluate", self.0.last().map_or(end..end, |(_, span)| span.clone())),
        };
        Err(Error::syntax(problem).at(source, span))
    }
}

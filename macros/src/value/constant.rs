//! Constants: Rust values that a macro puts into its program while compiling, as in `lisp_eval! { (car '#{ b"ab" }) }`.
//!
//! Each is converted by the `ToSexp` or the `ToTerm` of its Rust type, so it means what it would at run time.

use metacircular_runtime::compile_time::{Grammar, Holes, Style};
use metacircular_runtime::{Sexp, Term, ToTerm};

/// A Rust value that a macro can know.
pub enum Known {
    Bool(bool),
    Char(char),
    /// A number of any type, as Rust prints it.
    Number(String),
    Text(String),
    Bytes(Vec<u8>),
    Slice(Vec<Known>),
    Sexp(Sexp),
    Term(Term),
}

/// A known value, converted to the language of the program.
pub enum Constant {
    Sexp {
        value: Sexp,
        /// Whether the Rust value was a collection, which `#..` can splice.
        has_items: bool,
    },
    Term(Term),
}

impl Constant {
    /// The error says why `known` cannot go into a program of `grammar`.
    pub fn new(known: Known, grammar: Grammar) -> Result<Self, &'static str> {
        let has_items = matches!(known, Known::Bytes(_) | Known::Slice(_) | Known::Sexp(_));
        Ok(match grammar.style() {
            Some(style) => Self::Sexp { value: known.into_sexp(style)?, has_items },
            None => Self::Term(known.into_term()?),
        })
    }

    pub fn has_items(&self) -> bool {
        matches!(self, Self::Sexp { has_items: true, .. })
    }

    pub fn add_to(&self, holes: &mut Holes) {
        match self {
            Self::Sexp { value, .. } => holes.add_sexp(value.clone()),
            Self::Term(term) => holes.add_term(term.clone()),
        }
    }
}

impl Known {
    fn into_sexp(self, style: Style) -> Result<Sexp, &'static str> {
        Ok(match self {
            Self::Bool(value) => style.spell(&value),
            Self::Char(value) => style.spell(&value),
            Self::Number(text) | Self::Text(text) => style.spell(&text),
            Self::Bytes(bytes) => style.spell(&bytes),
            Self::Slice(items) => items.into_iter().map(|item| item.into_sexp(style)).collect::<Result<_, _>>()?,
            Self::Sexp(value) => value,
            Self::Term(_) => return Err("a term cannot be put into an S-expression"),
        })
    }

    fn into_term(self) -> Result<Term, &'static str> {
        Ok(match self {
            Self::Bool(value) => value.to_term(),
            Self::Char(value) => value.to_term(),
            Self::Text(text) => text.to_term(),
            Self::Bytes(bytes) => bytes.to_term(),
            Self::Slice(items) => items.into_iter().map(Self::into_term).collect::<Result<Vec<_>, _>>()?.to_term(),
            Self::Term(term) => term,
            Self::Number(_) => return Err("a number has several encodings as a term; write a numeral, such as `(+5)`"),
            Self::Sexp(_) => return Err("an S-expression cannot be put into a term"),
        })
    }
}

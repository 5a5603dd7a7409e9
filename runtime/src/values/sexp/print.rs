//! Printing S-expressions, whether they are `Sexp` values or lie in a machine's heap. `text::layout` breaks the lines.

use std::borrow::Cow;
use std::fmt;

use super::Sexp;
use super::read::is_in_word;
use crate::error::printable;
use crate::text::layout::{self, Form, Layout};
use crate::values::dag::Shape;

/// The reader that printed text is meant for, which decides how the empty list is written and which symbols need bars.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Spelling {
    Plain,
    Lisp,
    /// Like `Plain`, for the reader that also accepts a symbol between bars.
    #[cfg(feature = "serde")]
    WithBars,
}

impl Spelling {
    /// The name of the empty list.
    pub const fn nil(self) -> &'static str {
        if matches!(self, Self::Lisp) { "NIL" } else { "()" }
    }

    /// Returns whether the reader would read `name` as one symbol.
    fn is_word(self, name: &str) -> bool {
        let is_plain = !matches!(name, "" | ".") && !name.starts_with('\'') && name.chars().all(is_in_word);
        match self {
            Self::Plain => is_plain,
            Self::Lisp => is_plain && !name.starts_with('`') && !name.contains([',', '·', '∙']),
            #[cfg(feature = "serde")]
            Self::WithBars => is_plain && !name.starts_with('|'),
        }
    }

    /// `name`, between bars if it is not one word.
    fn symbol(self, name: Cow<'_, str>) -> Cow<'_, str> {
        if self.is_word(&name) {
            return name;
        }
        format!("|{}|", printable(&name.replace('\\', r"\\").replace('|', r"\|"))).into()
    }
}

/// An S-expression that can be taken apart one level at a time.
pub(crate) trait Datum: Clone {
    fn parts(&self) -> Parts<'_, Self>;
}

pub(crate) enum Parts<'a, T> {
    Nil,
    Symbol(Cow<'a, str>),
    Pair(T, T),
}

impl Datum for Sexp {
    fn parts(&self) -> Parts<'_, Self> {
        match self.0.shape() {
            Shape::Nil => Parts::Nil,
            Shape::Name(name) => Parts::Symbol(name.into()),
            Shape::Binary(head, tail) => Parts::Pair(Self(head), Self(tail)),
            _ => Parts::Symbol("#".into()),
        }
    }
}

#[derive(Clone)]
pub(crate) enum Printed<T> {
    Datum(T, Spelling),
    /// The dot before the last tail of a list.
    Dot,
}

/// The items of a list, then the dot and the last tail if it has them.
pub(crate) struct Elements<T> {
    rest: Option<T>,
    spelling: Spelling,
    is_after_dot: bool,
}

impl<T: Datum> Iterator for Elements<T> {
    type Item = Printed<T>;

    fn next(&mut self) -> Option<Printed<T>> {
        let rest = self.rest.take()?;
        match rest.parts() {
            Parts::Nil => None,
            Parts::Pair(head, tail) => {
                self.rest = Some(tail);
                Some(Printed::Datum(head, self.spelling))
            }
            Parts::Symbol(_) if self.is_after_dot => Some(Printed::Datum(rest.clone(), self.spelling)),
            Parts::Symbol(_) => {
                (self.rest, self.is_after_dot) = (Some(rest.clone()), true);
                Some(Printed::Dot)
            }
        }
    }
}

impl<T: Datum> Layout for Printed<T> {
    type Items = Elements<T>;

    fn form(&self) -> Form<'_, Elements<T>> {
        let &Self::Datum(ref datum, spelling) = self else { return Form::Text(".".into()) };
        match datum.parts() {
            Parts::Nil => Form::Text(spelling.nil().into()),
            Parts::Symbol(name) => Form::Text(spelling.symbol(name)),
            Parts::Pair(..) => {
                Form::Group("(".into(), Elements { rest: Some(datum.clone()), spelling, is_after_dot: false }, ")")
            }
        }
    }
}

impl<T: Datum> fmt::Display for Printed<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        layout::write(self.clone(), f)
    }
}

impl fmt::Display for Sexp {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        Printed::Datum(self.clone(), Spelling::Plain).fmt(f)
    }
}

impl fmt::Debug for Sexp {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

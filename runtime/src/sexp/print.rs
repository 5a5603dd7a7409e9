//! S-expressions as text.

use std::borrow::Cow;
use std::fmt;

use super::Sexp;
use crate::dag::Shape;
use crate::layout::{self, Form, Layout};
use crate::source::{is_invisible, printable};

/// A value, with the spelling of the empty list.
#[derive(Clone)]
pub(crate) struct Printed(pub Sexp, pub &'static str);

/// The items of a list, then the dot and the last tail if it has them.
pub(crate) struct Elements {
    rest: Printed,
    after_dot: bool,
}

impl Iterator for Elements {
    type Item = Printed;

    fn next(&mut self) -> Option<Printed> {
        let Printed(rest, nil) = &mut self.rest;
        if let Some((head, tail)) = rest.as_pair() {
            *rest = tail;
            Some(Printed(head, nil))
        } else if rest.is_nil() {
            None
        } else if std::mem::replace(&mut self.after_dot, true) {
            Some(Printed(std::mem::take(rest), nil))
        } else {
            Some(Printed(Sexp::NIL, "."))
        }
    }
}

impl Layout for Printed {
    type Items = Elements;

    fn form(&self) -> Form<'_, Elements> {
        match self.0.0.shape() {
            Shape::Nil => Form::Text(self.1.into()),
            Shape::Name(name) if name.contains(is_invisible) => Form::Text(printable(name).into()),
            Shape::Name(name) => Form::Text(Cow::Borrowed(name)),
            Shape::Binary(..) => Form::Group("(".into(), Elements { rest: self.clone(), after_dot: false }, ")"),
            _ => Form::Text("#".into()),
        }
    }
}

impl fmt::Display for Printed {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        layout::write(self.clone(), f)
    }
}

impl fmt::Display for Sexp {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        Printed(self.clone(), "()").fmt(f)
    }
}

impl fmt::Debug for Sexp {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

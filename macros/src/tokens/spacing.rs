//! Whether two tokens touch. Rust's lexer cuts `case-idx` into three, and only their positions say that it was one.
//!
//! Tokens that a procedural macro made have no positions of their own. They are taken to stand apart, with two
//! exceptions: joint punctuation touches the punctuation after it, and a minus that may be a sign touches the number
//! after it.

use proc_macro2::{Punct, Spacing, Span, TokenTree};

use super::frontend;
use super::notes::Notes;
use super::shape::is_number;

/// What spacing needs to know of a token, or of one bracket of a group.
#[derive(Clone, Copy)]
pub struct Piece {
    pub span: Span,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// A name, a bracket or a string.
    Word,
    Number,
    Punctuation {
        is_joint: bool,
        may_be_sign: bool,
    },
}

impl Piece {
    pub fn word(span: Span) -> Self {
        Self { span, kind: Kind::Word }
    }

    /// In bruijn a brace is a part of an operator, such as `{}`.
    pub fn brace(span: Span) -> Self {
        Self { span, kind: Kind::Punctuation { is_joint: false, may_be_sign: false } }
    }

    /// `may_be_sign` says that a minus could start a number here.
    pub fn of(token: &TokenTree, may_be_sign: bool) -> Self {
        match token {
            TokenTree::Punct(punct) => Self::punctuation(punct, may_be_sign),
            _ => Self { span: token.span(), kind: if is_number(token) { Kind::Number } else { Kind::Word } },
        }
    }

    fn punctuation(punct: &Punct, may_be_sign: bool) -> Self {
        let (is_joint, may_be_sign) = (punct.spacing() == Spacing::Joint, may_be_sign && punct.as_char() == '-');
        Self { span: punct.span(), kind: Kind::Punctuation { is_joint, may_be_sign } }
    }

    pub fn is_punctuation(self) -> bool {
        matches!(self.kind, Kind::Punctuation { .. })
    }

    pub fn touches(self, next: Self, notes: &mut Notes) -> bool {
        let Some((place, next_place)) = frontend::place(self.span).zip(frontend::place(next.span)) else {
            notes.has_guessed = true;
            return self.touches_if_generated(next);
        };
        let is_generated = !place.is_one_character() || place == next_place;
        place.touches(next_place) || is_generated && self.touches_if_generated(next)
    }

    fn touches_if_generated(self, next: Self) -> bool {
        match (self.kind, next.kind) {
            (Kind::Punctuation { is_joint, .. }, Kind::Punctuation { .. }) => is_joint,
            (Kind::Punctuation { may_be_sign, .. }, Kind::Number) => may_be_sign,
            _ => false,
        }
    }
}

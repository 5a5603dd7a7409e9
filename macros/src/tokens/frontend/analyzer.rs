//! Places and fragments under rust-analyzer. Both are read from its `Debug` form of a span, which is not a stable
//! interface:
//!
//! ```text
//! SpanData { range: 30..34, anchor: SpanAnchor(EditionedFileId(26, Edition2024), ErasedFileAstId { kind: Fn,
//!     index: 0, hash: 15AE }), ctx: SyntaxContext(4294967036) }
//! ```
//!
//! The range is in bytes from the start of the anchor, which is an item. If the form ever changes, spans have no
//! place. The macros then guess, and show no error that might come of a guess.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::ops::Range;

use proc_macro2::{Delimiter, Group, Span, TokenTree};

use super::place::{Place, Point};
use crate::tokens::shape::is_punct;

/// A `ctx` from this number up is that of text which no macro has made. There is one for each edition.
const FIRST_ROOT_CONTEXT: u64 = 1 << 31;

#[derive(Debug, PartialEq)]
struct SpanData {
    range: Range<usize>,
    anchor: String,
    is_from_a_macro: bool,
}

impl SpanData {
    fn of(span: Span) -> Option<Self> {
        Self::parse(&format!("{span:?}"))
    }

    fn parse(text: &str) -> Option<Self> {
        let (range, rest) = text.strip_prefix("SpanData { range: ")?.split_once(", anchor: ")?;
        let (anchor, context) = rest.strip_suffix(") }")?.split_once(", ctx: SyntaxContext(")?;
        let (start, end) = range.split_once("..")?;
        Some(Self {
            range: start.parse().ok()?..end.parse().ok()?,
            anchor: anchor.to_owned(),
            is_from_a_macro: context.parse::<u64>().ok()? < FIRST_ROOT_CONTEXT,
        })
    }

    /// What a procedural macro makes is anchored in the function that defines it.
    fn is_generated(&self) -> bool {
        self.is_from_a_macro && self.anchor.contains("kind: Fn,")
    }

    fn is_in_macro_rules(&self) -> bool {
        self.is_from_a_macro && self.anchor.contains("kind: MacroRules,")
    }
}

/// Whether the front end is rust-analyzer. Only the name of the form is looked at, so that a version with other fields
/// is not mistaken for rustc.
pub(super) fn is_at_work() -> bool {
    format!("{:?}", Span::call_site()).starts_with("SpanData")
}

pub(super) fn place(span: Span) -> Option<Place> {
    let data = SpanData::of(span)?;
    if data.is_generated() {
        // Tokens that were parsed from a string have ranges in it, which the compiler would not give them.
        return Some(Place::NOWHERE);
    }
    let line = BuildHasherDefault::<DefaultHasher>::new().hash_one(&data.anchor);
    Some(Place { start: Point { line, column: data.range.start }, end: Point { line, column: data.range.end } })
}

/// The compiler passes `$value:expr` in invisible brackets. rust-analyzer passes it in parentheses or, if it is one
/// token or a negative literal, bare. This puts the brackets back: in place of such parentheses, and around a bare
/// value that follows a `#`.
pub(super) fn restore_fragments(tokens: Vec<TokenTree>) -> Vec<TokenTree> {
    let mut restored: Vec<TokenTree> = Vec::with_capacity(tokens.len());
    let mut tokens = tokens.into_iter();
    while let Some(token) = tokens.next() {
        let span = token.span();
        let fragment = match &token {
            TokenTree::Group(group) if is_added_parenthesis(group) => group.stream(),
            TokenTree::Literal(_) if follows_hash_from_elsewhere(&restored, span) => token.into(),
            TokenTree::Group(group)
                if group.delimiter() != Delimiter::Brace && follows_hash_from_elsewhere(&restored, span) =>
            {
                token.into()
            }
            TokenTree::Punct(sign) if sign.as_char() == '-' && follows_hash_from_elsewhere(&restored, span) => {
                [token].into_iter().chain(tokens.next()).collect()
            }
            _ => {
                restored.push(token);
                continue;
            }
        };
        let mut group = Group::new(Delimiter::None, fragment);
        group.set_span(span);
        restored.push(group.into());
    }
    restored
}

/// Both of the parentheses that rust-analyzer adds have the span of the fragment's name.
fn is_added_parenthesis(group: &Group) -> bool {
    group.delimiter() == Delimiter::Parenthesis
        && SpanData::of(group.span_open()).is_some_and(|opening| {
            let is_elsewhere = |span: Span| SpanData::of(span).is_some_and(|other| other != opening);
            opening.is_in_macro_rules()
                && !is_elsewhere(group.span_close())
                && group.stream().into_iter().next().is_some_and(|first| is_elsewhere(first.span()))
        })
}

/// Whether `before` ends in a `#` or `#..` of some `macro_rules!`, and the token at `span` is not from there.
fn follows_hash_from_elsewhere(before: &[TokenTree], span: Span) -> bool {
    let hash = match before {
        [.., hash, dot, other] if is_punct(dot, '.') && is_punct(other, '.') => hash,
        [.., hash] => hash,
        [] => return false,
    };
    is_punct(hash, '#')
        && SpanData::of(hash.span())
            .zip(SpanData::of(span))
            .is_some_and(|(hash, next)| hash.is_in_macro_rules() && next.anchor != hash.anchor)
}

#[test]
fn only_the_known_form_is_read() {
    let anchor = "SpanAnchor(EditionedFileId(26, Edition2024), ErasedFileAstId { kind: Fn, index: 0, hash: 15AE })";
    let form = |context: &str| format!("SpanData {{ range: 30..34, anchor: {anchor}, ctx: SyntaxContext({context}) }}");
    let written = SpanData::parse(&form("4294967036")).unwrap();
    assert_eq!((written.range.clone(), written.is_generated()), (30..34, false));
    assert!(SpanData::parse(&form("100362")).unwrap().is_generated());
    for other in ["#0 bytes(30..34)", "26:Fn[15AE, 0]@30..34#ROOT2024", &form("root"), ""] {
        assert_eq!(SpanData::parse(other), None);
    }
}

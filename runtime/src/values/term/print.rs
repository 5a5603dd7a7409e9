//! Printing terms: in bruijn's syntax, with the data in them shown as literals, or with generated names for variables.

use std::fmt::{self, Display, Write};

use super::quote::unquote;
use super::script::Script;
use super::spines::Spines;
use super::{Term, View, data};
use crate::error::is_invisible;
use crate::text::layout::{self, Form, Layout};
use crate::values::dag::{Dag, Hole, Shape};
use crate::vectors::CollectVec;

impl Term {
    /// Displays the term with named variables, in the syntax that `lambda::read` accepts. Free indices are written
    /// `_0`, `_1` and so on.
    ///
    /// ```
    /// assert_eq!(metacircular::bruijn! { [[1 0 2]] }.named().to_string(), r"\a\b.a b _0");
    /// ```
    pub fn named(&self) -> impl Display + use<> {
        Printed { term: self.clone(), style: Style::Names { depth: 0 }, is_operand: false }
    }

    /// Displays the term with its data decoded: numerals, characters, strings and quoted terms as their literals, lists
    /// as `{a, b}` and other pairs as `<a, b>`. `[[0]]` stays as it is, since it is false, zero and the empty list at
    /// once.
    ///
    /// ```
    /// use metacircular::{Term, lambda::Ternary};
    ///
    /// assert_eq!(Term::encode(&(["hi", "ho"], Ternary(-2))).decoded().to_string(), r#"<{"hi", "ho"}, (-2)>"#);
    /// ```
    pub fn decoded(&self) -> impl Display + use<> {
        Printed { term: self.clone(), style: Style::Decoded { quotes: true }, is_operand: false }
    }

    /// Displays the term for a text that will be cut at the width of `spines`. Arguments beyond that may be left out.
    pub(crate) fn start<'a>(&self, spines: &'a Spines) -> impl Display + use<'a> {
        Printed { term: self.clone(), style: Style::Indices(Some(spines)), is_operand: false }
    }

    /// Returns the literal of a numeral, a character, a string or a quoted term, if its size is in `SIZES`. A smaller
    /// term, such as `[[0]]`, has too many meanings. A larger one would be slow, as the caller tries every subterm.
    pub(crate) fn short_literal(&self) -> Option<String> {
        const SIZES: std::ops::Range<u32> = 5..2_000;
        if !SIZES.contains(&self.size()) || self.under(1).is_none() {
            return None;
        }
        match literal(self, true).ok()? {
            Form::Text(text) => Some(text.into_owned()),
            Form::Group(open, ..) => (open == "`").then(|| self.decoded().to_string()),
        }
    }
}

#[derive(Clone, Copy)]
enum Style<'a> {
    /// bruijn's syntax. It has `Spines` if the text will be cut.
    Indices(Option<&'a Spines>),
    /// Data as literals. `quotes` says whether to look for quoted terms. It is off inside a term that began like one
    /// and was not, so that no part is tried twice.
    Decoded {
        quotes: bool,
    },
    Names {
        depth: u32,
    },
}

#[derive(Clone)]
struct Printed<'a> {
    term: Term,
    style: Style<'a>,
    /// Whether the term is the function or an argument of an application, and so may need parentheses.
    is_operand: bool,
}

type Parts<'a> = std::vec::IntoIter<Printed<'a>>;

/// The function and arguments of an application, or any other term alone.
fn parts<'a>(term: &Term, style: Style<'a>) -> Parts<'a> {
    let mut parts = Vec::with_capacity(2);
    let mut head = if let Style::Indices(Some(spines)) = style { spines.start(term) } else { term.clone() };
    while let Some((function, argument)) = head.as_app().filter(|(function, _)| function.0.hole().is_none()) {
        parts.push(Printed { term: argument, style, is_operand: true });
        head = function;
    }
    parts.push(Printed { term: head, style, is_operand: !parts.is_empty() });
    parts.reverse();
    parts.into_iter()
}

impl<'a> Layout for Printed<'a> {
    type Items = Parts<'a>;

    fn form(&self) -> Form<'_, Parts<'a>> {
        let (open, close) = if self.is_operand { ("(", ")") } else { ("", "") };
        match (self.term.view(), self.style) {
            (View::Index(index), Style::Names { depth }) => Form::Text(match index.checked_sub(depth) {
                Some(free) => format!("_{free}").into(),
                None => Script::Words.name_at(depth - 1 - index).into(),
            }),
            (View::Index(index @ ..10), _) => Form::Text("0123456789"[index as usize..][..1].into()),
            (View::Index(index), _) => Form::Text(index.to_string().into()),
            (View::App(..), style) => match self.term.0.shape() {
                Shape::Binary(Dag::Hole(Hole::Redex), redex) => {
                    Form::Group("«".into(), parts(&Term(redex), style), "»")
                }
                _ => Form::Group(open.into(), parts(&self.term, style), close),
            },
            (View::Abs(_), Style::Names { depth }) => {
                let (binders, body) = self.term.strip_abstractions();
                let names = (depth..depth + binders)
                    .fold(open.to_owned(), |text, level| text + "\\" + &Script::Words.name_at(level));
                Form::Group((names + ".").into(), parts(&body, Style::Names { depth: depth + binders }), close)
            }
            (View::Abs(body), Style::Indices(_)) => Form::Group("[".into(), parts(&body, self.style), "]"),
            (View::Abs(body), Style::Decoded { quotes }) => literal(&self.term, quotes)
                .unwrap_or_else(|quotes| Form::Group("[".into(), parts(&body, Style::Decoded { quotes }), "]")),
        }
    }
}

/// Returns the literal form of a term that encodes data. Otherwise `Err` says whether to look for quoted terms inside.
fn literal<'a>(term: &Term, quotes: bool) -> Result<Form<'static, Parts<'a>>, bool> {
    if !term.is_closed() || *term == data::boolean(false) {
        return Err(quotes);
    }
    let decoded = |term, is_operand| Printed { term, style: Style::Decoded { quotes }, is_operand };
    if let Some(byte) = data::text_byte(term).filter(|&byte| byte.is_ascii() && *term == data::byte(byte))
        && let Some(text) = escaped(&[byte], '\'')
    {
        return Ok(Form::Text(text.into()));
    }
    if let Some((n, suffix)) = data::as_numeral(term) {
        return Ok(Form::Text(format!("({n:+}{suffix})").into()));
    }
    if let Some((head, tail)) = data::as_pair(term).filter(|(head, tail)| head.is_closed() && tail.is_closed()) {
        let (mut items, mut rest) = (vec![head], tail);
        while let Some((head, tail)) = data::as_pair(&rest).filter(|(head, tail)| head.is_closed() && tail.is_closed())
        {
            items.push(head);
            rest = tail;
        }
        let text = |items: &[Term]| escaped(&items.iter().map(data::text_byte).collect::<Option<Vec<u8>>>()?, '"');
        let group = |open: &'static str, items: Vec<Term>, close| {
            Form::Group(
                open.into(),
                items.into_iter().map(|item| decoded(item, false)).collect_vec().into_iter(),
                close,
            )
        };
        if rest == data::boolean(false) {
            return Ok(text(&items).map_or_else(|| group("{", items, "}"), |text| Form::Text(text.into())));
        }
        items.push(rest);
        return Ok(group("<", items, ">"));
    }
    match quotes.then(|| unquote(term)) {
        Some(Ok(inner)) => Ok(Form::Group("`".into(), vec![decoded(inner, true)].into_iter(), "")),
        Some(Err(part)) => Err(part.size() == term.size()),
        None => Err(false),
    }
}

/// Returns `bytes` as a literal between `quote`s, unless they are not UTF-8 or have an invisible character other than a
/// tab or a line break.
fn escaped(bytes: &[u8], quote: char) -> Option<String> {
    let mut text = String::from(quote);
    for c in std::str::from_utf8(bytes).ok()?.chars() {
        match c {
            '\n' | '\r' | '\t' | '\\' => text.extend(c.escape_default()),
            _ if c == quote => write!(text, "\\{c}").ok()?,
            _ if is_invisible(c) => return None,
            _ => text.push(c),
        }
    }
    Some(text + quote.encode_utf8(&mut [0; 4]))
}

impl Display for Printed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        layout::write(self.clone(), f)
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        Printed { term: self.clone(), style: Style::Indices(None), is_operand: false }.fmt(f)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        Display::fmt(self, f)
    }
}

//! The pretty-printer for nested values, which S-expressions and terms share. A value is printed on one line or, with
//! `{:#}`, broken to a width:
//!
//! ```text
//! {}      (define (f x) (cons x (g x)))
//! {:#20}  (define (f x)
//!           (cons x (g x)))
//! ```
//!
//! A *group* is a bracketed sequence of items, and its *head* is the first. A group that does not fit keeps its head on
//! its line, with the next item too if the head is short, and puts each further item on a line of its own. Items
//! without parts fill their lines. Indentation stops growing at half the width, so the output of a deep value is linear
//! in its size.

use std::borrow::Cow;
use std::fmt::{self, Write};

const DEFAULT_WIDTH: usize = 80;
/// The longest head, in characters, that the next item may follow on the same line. It also bounds how much further a
/// group is indented than the group around it, so that deep values do not drift to the right.
const SHORT_HEAD: usize = 8;

/// How a part of a value is written.
pub(crate) enum Form<'a, I> {
    Text(Cow<'a, str>),
    /// Items with spaces between them, after an opening and before a closing text.
    Group(Cow<'static, str>, I, &'static str),
}

/// What follows each item but the last, before the space: a comma in braces or angle brackets, and otherwise nothing.
fn separator(close: &str) -> &'static str {
    if matches!(close, "}" | ">") { "," } else { "" }
}

/// A value that can be printed by this module, which asks for the [`Form`] of one level at a time.
pub(crate) trait Layout: Clone {
    type Items: Iterator<Item = Self>;

    fn form(&self) -> Form<'_, Self::Items>;
}

/// Writes `value` as the formatter's flags ask.
pub(crate) fn write(value: impl Layout, f: &mut fmt::Formatter) -> fmt::Result {
    match (f.alternate(), f.width()) {
        (true, width) => write_broken(value, width.unwrap_or(DEFAULT_WIDTH), f),
        (false, None) => write_flat(value, f),
        (false, Some(_)) => {
            let mut text = String::new();
            write_flat(value, &mut text)?;
            f.pad(&text)
        }
    }
}

/// What is still to be written of the groups around a part.
enum Unfinished<I> {
    Group {
        items: I,
        close: &'static str,
        has_started: bool,
    },
    /// The closing text of this many groups that have no items left. So a numeral, whose depth is all in last items,
    /// takes one entry however large it is.
    Ends(&'static str, usize),
}

fn write_flat<T: Layout>(value: T, out: &mut impl Write) -> fmt::Result {
    let mut unfinished: Vec<Unfinished<T::Items>> = Vec::new();
    let mut next = value;
    loop {
        match next.form() {
            Form::Text(text) => out.write_str(&text)?,
            Form::Group(open, items, close) => {
                out.write_str(&open)?;
                unfinished.push(Unfinished::Group { items, close, has_started: false });
            }
        }
        next = loop {
            match unfinished.pop() {
                None => return Ok(()),
                Some(Unfinished::Ends(close, count)) => (0..count).try_for_each(|_| out.write_str(close))?,
                Some(Unfinished::Group { mut items, close, has_started }) => {
                    let Some(item) = items.next() else {
                        out.write_str(close)?;
                        continue;
                    };
                    if has_started {
                        out.write_str(separator(close))?;
                        out.write_char(' ')?;
                    }
                    match (items.size_hint(), unfinished.last_mut()) {
                        ((_, Some(0)), Some(Unfinished::Ends(outer, count))) if *outer == close => *count += 1,
                        ((_, Some(0)), _) => unfinished.push(Unfinished::Ends(close, 1)),
                        _ => unfinished.push(Unfinished::Group { items, close, has_started: true }),
                    }
                    break item;
                }
            }
        };
    }
}

/// The one-line form of `value`, if it has at most `room` characters.
fn fitting(value: &impl Layout, room: usize) -> Option<String> {
    struct Bounded(String, usize);

    impl Write for Bounded {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.1 = self.1.checked_sub(text.chars().count()).ok_or(fmt::Error)?;
            self.0.write_str(text)
        }
    }

    let mut line = Bounded(String::new(), room);
    write_flat(value.clone(), &mut line).ok().map(|()| line.0)
}

/// A group that did not fit on its line, and is being written item by item.
struct Broken<I> {
    items: I,
    close: &'static str,
    indent: usize,
    written: usize,
    /// The width of the previous item, if it was plain text.
    after_text: Option<usize>,
}

fn write_broken<T: Layout>(value: T, width: usize, out: &mut impl Write) -> fmt::Result {
    let mut groups: Vec<Broken<T::Items>> = Vec::new();
    let mut column = 0;
    let mut next = value;
    loop {
        let text = match (next.form(), fitting(&next, width.saturating_sub(column))) {
            (_, Some(line)) => Cow::Owned(line),
            (Form::Text(text), None) => text,
            (Form::Group(open, items, close), None) => {
                let line_indent = groups.last().map_or(0, |outer| outer.indent);
                let indent = (column.min(line_indent + SHORT_HEAD) + 2).min(width / 2);
                groups.push(Broken { items, close, indent, written: 0, after_text: None });
                open
            }
        };
        out.write_str(&text)?;
        column += text.chars().count();
        drop(text);
        next = loop {
            let Some(group) = groups.last_mut() else { return Ok(()) };
            let Some(item) = group.items.next() else {
                out.write_str(group.close)?;
                column += group.close.chars().count();
                groups.pop();
                continue;
            };
            if group.written > 0 {
                out.write_str(separator(group.close))?;
                column += separator(group.close).len();
            }
            let text = if let Form::Text(text) = item.form() { Some(text.chars().count()) } else { None };
            let may_follow =
                group.after_text.is_some_and(|head| text.is_some() || group.written == 1 && head <= SHORT_HEAD);
            if group.written > 0 && may_follow && fitting(&item, width.saturating_sub(column + 1)).is_some() {
                out.write_char(' ')?;
                column += 1;
            } else if group.written > 0 {
                write!(out, "\n{:1$}", "", group.indent)?;
                column = group.indent;
            }
            group.written += 1;
            group.after_text = text;
            break item;
        };
    }
}

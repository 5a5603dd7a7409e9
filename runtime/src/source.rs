//! Source text and places in it. This is the one place where a file's bytes become text.
//!
//! Every reader sees `\n` as the only line ending and no byte-order mark.

use std::fmt;
use std::sync::Arc;

use crate::error::{Error, Result};

/// A range of bytes in a [`Source`].
pub type Span = std::ops::Range<usize>;

/// A line and a column, both counted from 1. Columns count characters.
///
/// ```
/// let position = metacircular::yolk::read("(head\n  agr)").unwrap_err().position().unwrap();
/// assert_eq!((position.line, position.column), (2, 3));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The column.
    pub column: usize,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

/// Program text, with the name that errors in it are reported under. Every reader takes one, or a `&str`.
///
/// ```
/// use metacircular::{Source, yolk};
///
/// let saved_by_notepad = b"\xff\xfea\0r\0g\0\r\0\n\0";
/// let source = Source::decode("cat.yolk", saved_by_notepad)?;
/// assert_eq!(yolk::read(source)?.to_string(), "arg");
/// # Ok::<(), metacircular::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    name: Option<Arc<str>>,
    text: Arc<str>,
}

impl Source {
    /// Decodes the bytes of the file `name`: UTF-8 or UTF-16, with any line endings.
    ///
    /// Bytes of another encoding are harmless in comments; anywhere else the reader reports them.
    pub fn decode(name: &str, bytes: &[u8]) -> Result<Self> {
        let refuse = |why: &str| Error::syntax(format!("{name} {why}; save it as UTF-8"));
        let utf16 = |unit: fn([u8; 2]) -> u16| match bytes.as_chunks() {
            (units, []) => Ok(String::from_utf16_lossy(&units.iter().copied().map(unit).collect::<Vec<_>>())),
            _ => Err(refuse("looks like UTF-16 but has an odd number of bytes")),
        };
        let text = match bytes {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] | [_, 0, 0, 0, ..] | [0, 0, 0, _, ..] => {
                return Err(refuse("looks like UTF-32"));
            }
            [0xff, 0xfe, ..] | [_, 0, ..] => utf16(u16::from_le_bytes)?.into(),
            [0xfe, 0xff, ..] | [0, _, ..] => utf16(u16::from_be_bytes)?.into(),
            _ => String::from_utf8_lossy(bytes),
        };
        Ok(Self { name: Some(name.into()), ..Self::from(&*text) })
    }

    pub(crate) fn or_named(self, name: &str) -> Self {
        Self { name: self.name.or_else(|| Some(name.into())), ..self }
    }

    /// The name of the file, if the text came from one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The text, as the readers see it.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Text that stands for `bytes` one character for one, with the span of the character at `offset`.
    pub(crate) fn of_bytes(bytes: &[u8], offset: usize) -> (Self, Span) {
        let shown =
            |&byte: &u8| if byte.is_ascii_graphic() || matches!(byte, b' ' | b'\n') { byte as char } else { '·' };
        let start = bytes[..offset].iter().map(|byte| shown(byte).len_utf8()).sum();
        let width = bytes.get(offset).map_or(0, |byte| shown(byte).len_utf8());
        let text: String = bytes.iter().map(shown).collect();
        (Self { name: None, text: text.into() }, start..start + width)
    }

    #[doc(hidden)]
    pub fn position(&self, offset: usize) -> Position {
        let before = &self.text[..offset];
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        Position { line: before.matches('\n').count() + 1, column: before[line_start..].chars().count() + 1 }
    }

    /// The line that holds `span`, cut to a readable length and made printable, with the span's place in it.
    #[doc(hidden)]
    pub fn line_around(&self, span: Span) -> (String, Span) {
        const CONTEXT: usize = 60;
        let tidy = |text: &str| printable(&text.replace('\t', " "));
        let before = self.text[..span.start].rsplit('\n').next().unwrap_or_default();
        let rest = self.text[span.start..].split('\n').next().unwrap_or_default();
        let (marked, after) = rest.split_at(span.len().min(rest.len()));
        let mut line = match before.char_indices().nth_back(CONTEXT) {
            Some((cut, _)) => format!("…{}", tidy(&before[cut..])),
            None => tidy(before),
        };
        let start = line.len();
        line += &tidy(&crate::excerpt::clip(marked, CONTEXT));
        let end = line.len();
        line += &tidy(&crate::excerpt::clip(after, CONTEXT));
        (line, start..end)
    }
}

impl From<&str> for Source {
    fn from(text: &str) -> Self {
        let text = text.trim_start_matches('\u{feff}');
        let text =
            if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text.into() };
        Self { name: None, text }
    }
}

impl From<&String> for Source {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}

impl From<&Source> for Source {
    fn from(source: &Source) -> Self {
        source.clone()
    }
}

/// Characters that would act on a terminal or hide in a name, rather than show.
pub(crate) fn is_invisible(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

/// `text` with its invisible characters spelled out as escapes.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_invisible(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown
}

//! Source text and places in it. This is the one place where a file's bytes become text.
//!
//! Every reader sees `\n` as the only line ending and no byte-order mark.

use std::fmt;
use std::io::Read;
use std::sync::{Arc, OnceLock};

use super::excerpt::clip;
use crate::budget::{Budget, Limits};
use crate::error::{Error, Place, Position, Result, printable};
use crate::vectors::CollectVec;

/// A range of bytes in a [`Source`].
pub type Span = std::ops::Range<usize>;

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
#[derive(Clone)]
pub struct Source {
    name: Option<Arc<str>>,
    text: Arc<str>,
    /// The offset of each line, found when a position is first asked for.
    line_starts: Arc<OnceLock<Vec<usize>>>,
}

impl Source {
    /// Decodes the bytes of the file `name`: UTF-8 or UTF-16, with any line endings.
    ///
    /// Bytes of another encoding are harmless in comments; anywhere else the reader reports them.
    pub fn decode(name: &str, bytes: &[u8]) -> Result<Self> {
        let refuse = |why: &str| Error::syntax(format!("{name} {why}; save it as UTF-8"));
        let utf16 = |unit: fn([u8; 2]) -> u16| match bytes.as_chunks() {
            (units, []) => Ok(String::from_utf16_lossy(&units.iter().copied().map(unit).collect_vec())),
            _ => Err(refuse("looks like UTF-16 but has an odd number of bytes")),
        };
        let text = match bytes {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] | [_, 0, 0, 0, ..] | [0, 0, 0, _, ..] => {
                return Err(refuse("looks like UTF-32"));
            }
            [0xff, 0xfe, ..] | [_, 0, ..] => utf16(u16::from_le_bytes)?.into(),
            [0xfe, 0xff, ..] | [0, _, ..] => utf16(u16::from_be_bytes)?.into(),
            // PERF: Checking is several times as fast as replacing, and nearly always enough.
            _ => str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Into::into),
        };
        Ok(Self { name: Some(name.into()), ..Self::from(&*text) })
    }

    /// Reads `reader` to its end, and [decodes](Self::decode) the bytes. It fails if they take more than half the
    /// memory that `limits` allow, so an endless reader is safe.
    ///
    /// ```
    /// use metacircular::{ErrorKind, Limits, Source};
    ///
    /// let endless = Source::read("stdin", std::io::repeat(b'('), Limits::new().memory(1 << 20));
    /// assert_eq!(endless.unwrap_err().kind(), ErrorKind::Memory);
    /// ```
    pub fn read(name: &str, reader: impl Read, limits: Limits) -> Result<Self> {
        Self::decode(name, &Budget::new(limits).read_all(reader)?)
    }

    pub(crate) fn or_named(self, name: &str) -> Self {
        Self { name: self.name.or_else(|| Some(name.into())), ..self }
    }

    /// The name of the file, if the text came from one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The text as the readers see it: with `\n` for every line ending, and no byte-order mark.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Makes a source in which to show an error in raw `bytes`, with one character for each byte and `·` for one that
    /// is not printable ASCII or a newline. Also returns the span of the byte at `offset`.
    pub(crate) fn of_bytes(name: Option<&str>, bytes: &[u8], offset: usize) -> (Self, Span) {
        let shown =
            |&byte: &u8| if byte.is_ascii_graphic() || matches!(byte, b' ' | b'\n') { byte as char } else { '·' };
        let start = bytes[..offset].iter().map(|byte| shown(byte).len_utf8()).sum();
        let width = bytes.get(offset).map_or(0, |byte| shown(byte).len_utf8());
        let text: String = bytes.iter().map(shown).collect();
        (Self { name: name.map(Arc::from), ..Self::from(&text) }, start..start + width)
    }

    pub(crate) fn position(&self, offset: usize) -> Position {
        let find_lines = || [0].into_iter().chain(self.text.match_indices('\n').map(|(at, _)| at + 1)).collect_vec();
        let starts: &Vec<usize> = self.line_starts.get_or_init(find_lines);
        let line = starts.partition_point(|&start| start <= offset);
        Position { line, column: self.text[starts[line - 1]..offset].chars().count() + 1 }
    }

    fn place(&self, span: Span) -> Place {
        /// About how many characters are shown before the span, in it, and after it, so that a long line stays
        /// readable.
        const CONTEXT: usize = 60;
        let before = self.text[..span.start].rsplit('\n').next().unwrap_or_default();
        let before = match before.char_indices().nth_back(CONTEXT) {
            Some((cut, _)) => format!("…{}", &before[cut..]),
            None => before.to_owned(),
        };
        let rest = self.text[span.start..].split('\n').next().unwrap_or_default();
        let (marked, after) = rest.split_at(span.len().min(rest.len()));
        let line =
            [before, clip(marked, CONTEXT), clip(after, CONTEXT)].map(|part| printable(&part.replace('\t', " ")));
        Place { file: self.name().map(printable), position: self.position(span.start), span, line }
    }
}

impl Error {
    /// Gives the error a place, unless it has one.
    pub(crate) fn at(self, source: &Source, span: Span) -> Self {
        self.placed(|| source.place(span))
    }
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.text == other.text
    }
}

impl Eq for Source {}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Source").field("name", &self.name).field("text", &self.text).finish()
    }
}

impl From<&str> for Source {
    fn from(text: &str) -> Self {
        let text = text.trim_start_matches('\u{feff}');
        let text =
            if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text.into() };
        Self { name: None, text, line_starts: Arc::default() }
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

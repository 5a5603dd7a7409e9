//! The reader of S-expressions, for every language that uses them. A [`Lexicon`] holds what differs between them.
//!
//! The reader does not recurse: unfinished lists and prefixes such as `'` wait on a stack of [`Open`] entries.

use std::io::Read;
use std::str::FromStr;

use rustc_hash::FxHashMap;

use super::Sexp;
use crate::budget::Limits;
use crate::error::{Error, Result, is_invisible};
use crate::text::scanner::Scanner;
use crate::text::source::{Source, Span};
use crate::values::dag::{Dag, Hole};
use crate::values::reading::Reading;

/// What differs between the languages that are written in S-expressions.
pub(crate) struct Lexicon {
    /// Converts a word to its value.
    pub atom: fn(&str) -> Result<Sexp>,
    /// The words that separate the halves of a pair.
    pub dots: &'static [&'static str],
    /// The characters that separate the halves of a pair even where they touch a word. If `.` is one, it is still part
    /// of a word between two digits, next to another `.`, and at the end of a word just before `)`.
    pub tight_dots: &'static [char],
    /// The symbol that `'x` expands with, as in `(quote x)`. With `None`, `'` is an ordinary character.
    pub quote: Option<&'static str>,
    /// Expands the datum after a backquote. If this is set, a comma unquotes inside a backquote and is blank outside.
    pub backquote: Option<fn(&Sexp, &mut Reading) -> Result<Sexp>>,
    /// The keyword, such as `DEFUN`, of top-level lists that may have a documentation string. The string is dropped. It
    /// must be the fourth item, and not the last.
    pub documented: Option<&'static str>,
    /// Whether square brackets are parentheses, and `#| |#` and `#;` are comments.
    pub is_scheme: bool,
    /// Returns a warning for a word that is read as a symbol but was probably meant as other syntax, such as `#|`.
    pub doubt: fn(&str) -> Option<&'static str>,
}

pub(crate) const PLAIN: Lexicon = Lexicon {
    atom: |word| Ok(Sexp::symbol(word)),
    dots: &["."],
    tight_dots: &[],
    quote: Some("quote"),
    backquote: None,
    documented: None,
    is_scheme: false,
    doubt: |_| None,
};

fn ends_word(c: char) -> bool {
    c.is_whitespace() || matches!(c, '(' | ')' | ';')
}

pub(super) fn is_in_word(c: char) -> bool {
    !ends_word(c) && !is_invisible(c) && c != char::REPLACEMENT_CHARACTER
}

/// Returns `#t` or `#f` if `word` is any spelling of a Scheme boolean.
pub(crate) fn scheme_boolean(word: &str) -> Option<&'static str> {
    let spellings = [("#t", "#t"), ("#true", "#t"), ("#f", "#f"), ("#false", "#f")];
    spellings.into_iter().find(|(spelling, _)| spelling.eq_ignore_ascii_case(word)).map(|(_, short)| short)
}

/// A construct that has begun and waits for the next datum.
enum Open {
    /// A list whose items so far are `Reader::items[first..]`. `dot` is the length that `items` had at the list's dot.
    List {
        first: usize,
        dot: Option<usize>,
    },
    /// `#;`, which drops the next datum.
    Comment,
    Quote(&'static str),
    Backquote(fn(&Sexp, &mut Reading) -> Result<Sexp>),
    /// `,` or `,@` in a backquote, with the hole that marks the next datum for the backquote's expander.
    Comma(Hole),
}

pub(crate) struct Reader<'a> {
    pub scanner: Scanner<'a>,
    pub reading: &'a mut Reading,
    /// How many items came before the dot of the last datum, if that is a list with one.
    pub last_dot: Option<usize>,
    lexicon: &'a Lexicon,
    /// The atom of each word read so far, so that equal words share one.
    words: FxHashMap<&'a str, Sexp>,
    open: Vec<(Open, Span)>,
    /// The items of all the open lists, the outermost list's first.
    items: Vec<Sexp>,
    /// The number of backquotes around the cursor, minus the number of commas.
    level: usize,
    /// Whether a symbol may stand between bars, as the printer writes one that is not a word.
    reads_bars: bool,
}

impl<'a> Reader<'a> {
    pub fn new(source: &'a Source, lexicon: &'a Lexicon, reading: &'a mut Reading) -> Self {
        let (words, open, items) = Default::default();
        Self {
            scanner: Scanner::new(source),
            reading,
            last_dot: None,
            lexicon,
            words,
            open,
            items,
            level: 0,
            reads_bars: false,
        }
    }

    /// Reads a text that is exactly one datum.
    pub fn only(mut self) -> Result<Sexp> {
        let value = self.datum()?;
        self.skip_comments()?;
        self.scanner.finish("the end of the text after one expression")?;
        Ok(value)
    }

    /// Skips what is blank, and what `#;` drops.
    pub fn skip_comments(&mut self) -> Result<()> {
        loop {
            self.skip_blank();
            match self.scanner.rest().get(..2).filter(|_| self.lexicon.is_scheme) {
                Some("#;") => self.scanner.offset += 2,
                Some("#|") => return Err(self.unclosed_comment()),
                _ => return Ok(()),
            }
            self.datum()?;
        }
    }

    /// Skips a `#| |#` comment, which may nest, if one comes next and is closed. Returns whether it did.
    fn skip_block_comment(&mut self) -> bool {
        let (mut ahead, mut depth) = (self.scanner.clone(), 0);
        loop {
            if ahead.eat("#|") {
                depth += 1;
            } else if depth > 0 && ahead.eat("|#") {
                depth -= 1;
                if depth == 0 {
                    self.scanner = ahead;
                    return true;
                }
            } else if depth == 0 || ahead.advance().is_none() {
                return false;
            }
        }
    }

    fn unclosed_comment(&mut self) -> Error {
        let start = std::mem::replace(&mut self.scanner.offset, self.scanner.source.text().len());
        self.scanner.unclosed(start..start + 2)
    }

    pub fn skip_blank(&mut self) {
        while {
            self.scanner.skip_blank(";");
            while self.lexicon.is_scheme && self.skip_block_comment() {
                self.scanner.skip_blank(";");
            }
            self.lexicon.backquote.is_some() && self.level == 0 && self.scanner.peek() == Some(',')
        } {
            self.check_comma("white space outside a backquote");
            self.scanner.advance();
        }
    }

    /// Warns of the comma at the cursor if it looks like an unquote: it touches what follows, but no item before it.
    fn check_comma(&mut self, meaning: &str) {
        let (source, at) = (self.scanner.source, self.scanner.offset);
        let (before, after) = (source.text()[..at].chars().next_back(), source.text()[at + 1..].chars().next());
        let starts_an_item = before.is_none_or(|c| c.is_whitespace() || c == '(');
        if starts_an_item && after.is_some_and(|c| !c.is_whitespace() && !matches!(c, ')' | ',' | ';')) {
            self.reading.holes.note_comma(source, at..at + 1, meaning);
        }
    }

    /// Reads the next datum.
    pub fn datum(&mut self) -> Result<Sexp> {
        self.last_dot = None;
        loop {
            self.skip_blank();
            self.skip_documentation();
            let here = self.scanner.here();
            let finished =
                self.token().and_then(|value| value.map_or(Ok(None), |(value, span)| self.deliver(value, span)));
            if let Some(value) = finished
                .map_err(|error| error.at(self.scanner.source, here.start..self.scanner.offset.max(here.end)))?
            {
                return Ok(value);
            }
        }
    }

    /// Skips a documentation string, if one comes next. See `Lexicon::documented`.
    fn skip_documentation(&mut self) {
        let ([(Open::List { dot: None, .. }, _)], [keyword, _, _]) = (&self.open[..], &self.items[..]) else { return };
        let start = self.scanner.offset;
        if self.lexicon.documented.is_none()
            || keyword.as_symbol() != self.lexicon.documented
            || !self.scanner.eat("\"")
        {
            return;
        }
        let mut is_escaped = false;
        self.scanner.take_while(|c| {
            let was_escaped = is_escaped;
            is_escaped = c == '\\' && !was_escaped;
            c != '"' || was_escaped
        });
        let is_closed = self.scanner.eat("\"");
        self.skip_blank();
        if !is_closed || self.scanner.peek() == Some(')') {
            self.scanner.offset = start;
        }
    }

    /// Reads one token, and returns the datum that it completes, if any.
    fn token(&mut self) -> Result<Option<(Sexp, Span)>> {
        self.reading.budget.reserve_nodes(1)?;
        let (start, is_scheme) = (self.scanner.offset, self.lexicon.is_scheme);
        let opened = match (self.scanner.peek(), self.lexicon.quote, self.lexicon.backquote) {
            (None, ..) => return Err(self.unfinished()),
            (Some(')'), ..) => return self.close().map(Some),
            (Some(']'), ..) if is_scheme => return self.close().map(Some),
            (Some(c @ ('(' | '[')), ..) if c == '(' || is_scheme => Open::List { first: self.items.len(), dot: None },
            _ if is_scheme && self.scanner.eat("#;") => Open::Comment,
            _ if is_scheme && self.scanner.rest().starts_with("#|") => return Err(self.unclosed_comment()),
            (Some('\''), Some(quote), _) => Open::Quote(quote),
            (Some('`'), _, Some(expand)) => {
                self.level += 1;
                Open::Backquote(expand)
            }
            (Some(','), _, Some(_)) => {
                self.level -= 1;
                Open::Comma(if self.scanner.eat(",@") { Hole::Escape } else { Hole::Unquote })
            }
            (Some('|'), ..) if self.reads_bars => return Ok(Some((self.between_bars()?, start..self.scanner.offset))),
            _ => return Ok(self.word()?.map(|atom| (atom, start..self.scanner.offset))),
        };
        if self.scanner.offset == start {
            self.scanner.advance();
        }
        self.open.push((opened, start..self.scanner.offset));
        Ok(None)
    }

    fn between_bars(&mut self) -> Result<Sexp> {
        let mut name = String::new();
        self.scanner.advance();
        loop {
            name.push(match self.scanner.advance() {
                None => return Err(self.scanner.unexpected("`|`")),
                Some('|') => return Ok(Sexp::symbol(&name)),
                Some('\\') => self.escaped().ok_or_else(|| Error::syntax("this is not an escape"))?,
                Some(c) => c,
            });
        }
    }

    fn escaped(&mut self) -> Option<char> {
        match self.scanner.advance()? {
            'n' => Some('\n'),
            'r' => Some('\r'),
            't' => Some('\t'),
            'u' if self.scanner.eat("{") => {
                let code = u32::from_str_radix(self.scanner.take_while(|c| c.is_ascii_hexdigit()), 16).ok()?;
                char::from_u32(code).filter(|_| self.scanner.eat("}"))
            }
            c => matches!(c, '\\' | '|').then_some(c),
        }
    }

    /// Reads a word and returns its atom. A dot is recorded in the open list instead, and `None` is returned.
    fn word(&mut self) -> Result<Option<Sexp>> {
        if self.scanner.peek() == Some(',') {
            self.check_comma("a symbol, or the start of one");
        }
        let (rest, commas) = (self.scanner.rest(), self.lexicon.backquote.is_some());
        let is_a_delimiter = |c| ends_word(c) || commas && c == ',' || self.lexicon.is_scheme && matches!(c, '[' | ']');
        let is_a_tight_dot = |at: usize, c: char| {
            let (before, after) = (&rest[..at], &rest[at + c.len_utf8()..]);
            let is_in_a_number =
                || before.ends_with(|c: char| c.is_ascii_digit()) && after.starts_with(|c: char| c.is_ascii_digit());
            let is_a_letter = || {
                before.ends_with('.') || after.starts_with('.') || at > 0 && after.starts_with(')') || is_in_a_number()
            };
            self.lexicon.tight_dots.contains(&c) && !(c == '.' && is_a_letter())
        };
        let end = rest.char_indices().find(|&(at, c)| !is_in_word(c) || is_a_delimiter(c) || is_a_tight_dot(at, c));
        let word = &rest[..end.map_or(rest.len(), |(at, _)| at)];
        let is_at_a_dot = end.is_some_and(|(at, c)| is_a_tight_dot(at, c));
        self.scanner.offset += word.len();
        if !is_at_a_dot && end.is_some_and(|(_, c)| !is_a_delimiter(c)) {
            return Err(self.scanner.unexpected("a symbol"));
        }
        if self.lexicon.dots.contains(&word) || word.is_empty() && is_at_a_dot && self.scanner.advance().is_some() {
            return match self.open.last_mut() {
                Some((Open::List { first, dot: dot @ None }, _)) if *first < self.items.len() => {
                    *dot = Some(self.items.len());
                    Ok(None)
                }
                _ => Err(Error::syntax("a dot stands only before the last item of a list, as in `(a . b)`")),
            };
        }
        if let Some(atom) = self.words.get(word) {
            return Ok(Some(atom.clone()));
        }
        if let Some(doubt) = (self.lexicon.doubt)(word) {
            self.reading.note_doubt(doubt, self.scanner.source, self.scanner.offset - word.len()..self.scanner.offset);
        }
        let is_a_boolean = self.lexicon.is_scheme && !self.reading.holes.has(word) && scheme_boolean(word).is_some();
        let atom = match if is_a_boolean { None } else { self.reading.holes.meet_marked(word)? } {
            Some(hole) => self.reading.holes.sexp(hole),
            None => (self.lexicon.atom)(word)?,
        };
        self.reading.budget.reserve(word.len() + 2 * crate::values::dag::NODE_BYTES)?;
        self.words.insert(word, atom.clone());
        Ok(Some(atom))
    }

    fn close(&mut self) -> Result<(Sexp, Span)> {
        let (first, dot, opening) = match self.open.pop() {
            Some((Open::List { first, dot }, opening)) => (first, dot, opening),
            Some(_) => return Err(self.scanner.unexpected("an expression")),
            None => return Err(Error::syntax(format!("this `{}` closes nothing", &self.scanner.rest()[..1]))),
        };
        let closer = if self.scanner.source.text()[opening.start..].starts_with('[') { "]" } else { ")" };
        if !self.scanner.rest().starts_with(closer) {
            return Err(self.scanner.unexpected(&format!("`{closer}`")));
        }
        if dot == Some(self.items.len()) {
            return Err(self.scanner.unexpected("an expression after the dot"));
        }
        self.scanner.advance();
        self.last_dot = dot.filter(|_| self.open.is_empty()).map(|dot| dot - first);
        let tail = dot.and_then(|_| self.items.pop()).unwrap_or_default();
        let list = self.reading.holes.spliced(self.items.drain(first..), tail)?;
        let span = opening.start..self.scanner.offset;
        self.reading.note_place(&list.0, span.clone());
        Ok((list, span))
    }

    /// Passes a finished datum to the open prefixes and the list around it. Returns it if it is at the top level.
    fn deliver(&mut self, mut value: Sexp, span: Span) -> Result<Option<Sexp>> {
        loop {
            let in_list = matches!(self.open.last(), Some((Open::List { dot: None, .. }, _)));
            if !in_list && let Some(several) = value.0.as_several() {
                let what = if several.body.is_some() { "a repetition puts" } else { "`#..` splices" };
                return Err(self.scanner.error(span, format!("{what} items into a list, and there is no list here")));
            }
            if let Some((Open::List { dot, .. }, _)) = self.open.last() {
                if dot.is_some_and(|dot| dot < self.items.len()) {
                    return Err(self.scanner.error(span, "only one expression can follow the dot"));
                }
                self.items.push(value);
                return Ok(None);
            }
            value = match self.open.pop() {
                Some((Open::Comment, _)) => return Ok(None),
                Some((Open::Quote(quote), _)) => Sexp::prepend([Sexp::symbol(quote), value], Sexp::NIL),
                Some((Open::Backquote(expand), mark)) => {
                    self.level -= 1;
                    expand(&value, self.reading).map_err(|error| error.at(self.scanner.source, mark))?
                }
                Some((Open::Comma(kind), _)) => {
                    self.level += 1;
                    Sexp::cons(Sexp(Dag::Hole(kind)), value)
                }
                _ => return Ok(Some(value)),
            };
            self.reading.budget.reserve_nodes(2)?;
        }
    }

    fn unfinished(&self) -> Error {
        match self.open.last() {
            Some((Open::List { .. }, opening)) => self.scanner.unclosed(opening.clone()),
            _ => self.scanner.unexpected("an expression"),
        }
    }
}

/// Reads one S-expression, keeping the case of its symbols.
pub(crate) fn read_sexp(source: &Source, reading: &mut Reading) -> Result<Sexp> {
    Reader::new(source, &PLAIN, reading).only()
}

impl FromStr for Sexp {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        read_sexp(&text.into(), &mut Reading::default())
    }
}

/// Reads what has been printed in [`Spelling::WithBars`](super::print::Spelling::WithBars).
#[cfg(feature = "serde")]
pub(crate) fn read_with_bars(text: &str) -> Result<Sexp> {
    Reader { reads_bars: true, ..Reader::new(&text.into(), &PLAIN, &mut Reading::default()) }.only()
}

/// Reads all of a program's input as one expression. Returns `None` if it has only white space and comments.
pub(crate) fn read_argument(input: &mut dyn Read, lexicon: &'static Lexicon, limits: Limits) -> Result<Option<Sexp>> {
    let mut reading = Reading::new(limits);
    let source = Source::decode("<input>", &reading.budget.read_all(input)?)?;
    let mut reader = Reader::new(&source, lexicon, &mut reading);
    reader.skip_comments()?;
    if reader.scanner.rest().is_empty() { Ok(None) } else { reader.only().map(Some) }
}

//! Writing the token form as text.
//!
//! Tokens that touch in the Rust source touch in the text, so `null?` stays one name. Where Rust's lexer rules out a
//! language's own syntax, the token form has a spelling of its own, which is translated here: `quote(x)` becomes
//! bruijn's backquote, and `|x| x` becomes `\x. x`.

use metacircular_runtime::compile_time::{Grammar, Style};
use proc_macro2::{Delimiter, Group, Spacing, Span, TokenStream, TokenTree};

use super::holes::{Interpolation, NO_SEPARATOR, Role, brackets_of_a_repetition};
use super::transcript::Transcript;
use crate::diagnostic::{Diagnostic, Result, extent};
use crate::tokens::fragments::{unwrapped, without_fragments};
use crate::tokens::frontend;
use crate::tokens::notes::Notes;
use crate::tokens::shape::{as_group, is_number, is_punct, is_word, starts_with_word};
use crate::tokens::spacing::{Kind, Piece};

/// What the text so far ends with. It decides whether a space comes before the next piece.
#[derive(Clone, Copy)]
pub(super) enum Edge {
    /// The start of a line, the inside of a bracket, or a mark such as `'`: no space may follow.
    Start,
    After(Piece),
}

/// A list of tokens that is being written: the input, or the inside of a group or of a repetition.
struct Open {
    tokens: Vec<TokenTree>,
    next: usize,
    end: End,
    /// Whether the nearest brackets in the text are parentheses.
    is_a_list: bool,
}

/// What closes an [`Open`] list.
enum End {
    Input,
    Group(Group),
    Repetition { closing: &'static str, span: Span, is_outermost: bool },
}

pub(super) struct Writer<'a> {
    grammar: Grammar,
    is_pattern: bool,
    text: String,
    spans: Vec<(usize, Span)>,
    holes: Vec<Interpolation>,
    pub origins: Vec<TokenTree>,
    /// The hole of the outermost repetition that is open.
    repeated_from: Option<usize>,
    previous: Edge,
    notes: &'a mut Notes,
}

impl<'a> Writer<'a> {
    pub fn new(grammar: Grammar, is_pattern: bool, notes: &'a mut Notes) -> Self {
        let (text, spans, holes, origins) = Default::default();
        Self { grammar, is_pattern, text, spans, holes, origins, repeated_from: None, previous: Edge::Start, notes }
    }

    /// Writes the program's `expression`, which is the last part of its input.
    pub fn finish_with(mut self, expression: &[TokenTree]) -> Result<Transcript> {
        self.tokens(expression)?;
        self.origins.extend(expression.first().cloned());
        let mut transcript = Transcript::new(self.text.into_bytes(), extent(expression), self.origins);
        (transcript.holes, transcript.spans) = (self.holes, self.spans);
        Ok(transcript)
    }

    /// Whether `#t` and `#f` are booleans, and square brackets are parentheses.
    fn is_scheme(&self) -> bool {
        self.grammar == Grammar::Lists(Style::Scheme)
    }

    /// Writes `text` for `piece`, with a space in front unless `piece` touches the previous piece.
    fn write(&mut self, text: &str, piece: Piece) {
        let touches = match self.previous {
            Edge::Start => true,
            // Asking the compiler for positions is slow, so it is done only beside punctuation.
            Edge::After(last) => (last.is_punctuation() || piece.is_punctuation()) && last.touches(piece, self.notes),
        };
        if !touches {
            self.text.push(' ');
        }
        self.attach(text, piece.span, Edge::After(piece));
    }

    /// Writes an opening bracket or a mark, after which no space may come.
    fn write_opening(&mut self, text: &str, piece: Piece) {
        self.write(text, piece);
        self.previous = Edge::Start;
    }

    /// Writes `text` with no space in front. `edge` is what it ends with.
    pub fn attach(&mut self, text: &str, span: Span, edge: Edge) {
        self.spans.push((self.text.len(), span));
        self.text.push_str(text);
        self.previous = edge;
    }

    pub fn tokens(&mut self, input: &[TokenTree]) -> Result<()> {
        let mut open = vec![Open { tokens: input.to_vec(), next: 0, end: End::Input, is_a_list: false }];
        while let Some(Open { tokens, next, is_a_list, .. }) = open.last_mut() {
            let (rest, is_in_a_list) = (&tokens[*next..], *is_a_list);
            let (group, end) = if rest.is_empty() {
                open.pop().into_iter().for_each(|finished| self.close(finished.end));
                continue;
            } else if let Some(body) = self.repetition(rest)? {
                *next += 3;
                let end = self.open_repetition(&body, is_in_a_list);
                (body, end)
            } else if let Some(taken) = self.phrase(rest)? {
                *next += taken;
                continue;
            } else {
                *next += 1;
                let Some(group) = self.token(&rest[0])? else { continue };
                (group.clone(), End::Group(group))
            };
            let is_a_list = match &end {
                End::Group(group) if group.delimiter() != Delimiter::None => {
                    group.delimiter() == Delimiter::Parenthesis
                }
                _ => is_in_a_list,
            };
            open.push(Open { tokens: frontend::tokens(group.stream()), next: 0, end, is_a_list });
        }
        Ok(())
    }

    /// The body of the repetition that `tokens` start with, if they do.
    fn repetition(&mut self, tokens: &[TokenTree]) -> Result<Option<Group>> {
        let [hash, TokenTree::Group(body), mark, others @ ..] = tokens else { return Ok(None) };
        let is_marked =
            is_punct(hash, '#') && body.delimiter() == Delimiter::Parenthesis && matches!(mark, TokenTree::Punct(_));
        // Tokens that a procedural macro has made have no positions, and are taken to touch here.
        let closing = Piece { span: body.span_close(), kind: Kind::Punctuation { is_joint: true, may_be_sign: false } };
        if !is_marked || !self.has_a_hole(body) || !closing.touches(Piece::of(mark, false), self.notes) {
            return Ok(None);
        }
        match others.first() {
            _ if is_punct(mark, '*') => Ok(Some(body.clone())),
            Some(star) if is_punct(star, '*') && Piece::of(mark, false).touches(Piece::of(star, false), self.notes) => {
                Err(Diagnostic::new(mark.span(), NO_SEPARATOR))
            }
            _ => Ok(None),
        }
    }

    /// Whether there is a hole anywhere in `body`. Without one, `#(` is plain text.
    fn has_a_hole(&self, body: &Group) -> bool {
        let mut lists = vec![body.stream()];
        while let Some(list) = lists.pop() {
            let tokens = frontend::tokens(list);
            let is_a_hole = |at: usize| match &tokens[at..] {
                [hash, letter, ..] if self.is_scheme() && (is_word(letter, "t") || is_word(letter, "f")) => {
                    self.is_pattern && is_word(hash, "_")
                }
                [hash, value, ..] if is_punct(hash, '#') => is_interpolated(value) || is_punct(value, '.'),
                rest => self.is_pattern && is_word(&rest[0], "_"),
            };
            if (0..tokens.len()).any(is_a_hole) {
                return true;
            }
            lists.extend(tokens.iter().filter_map(as_group).map(Group::stream));
        }
        false
    }

    fn open_repetition(&mut self, body: &Group, is_in_a_list: bool) -> End {
        let is_outermost = self.repeated_from.is_none();
        self.repeated_from.get_or_insert(self.holes.len());
        let word =
            self.add_hole(Interpolation::numbered(self.holes.len(), Role::Repetition, TokenStream::new(), body.span()));
        let (opening, closing) = brackets_of_a_repetition(&word, self.grammar, is_in_a_list);
        self.attach(&opening, body.span_open(), Edge::Start);
        End::Repetition { closing, span: body.span_close(), is_outermost }
    }

    /// Writes the phrase that `tokens` start with, such as `#..rest` or `|x, y|`, and returns how many tokens it has.
    /// `None` if they start with no phrase.
    fn phrase(&mut self, tokens: &[TokenTree]) -> Result<Option<usize>> {
        Ok(match tokens {
            [hash, dot, other, value, ..] if is_punct(hash, '#') && is_punct(dot, '.') && is_punct(other, '.') => {
                self.interpolate(hash.span(), value, Role::Splice)?;
                Some(4)
            }
            [hash, TokenTree::Group(attribute), ..] if is_punct(hash, '#') && is_documentation(attribute) => Some(2),
            [hash, TokenTree::Ident(letter), ..]
                if self.is_scheme() && is_punct(hash, '#') && (letter == "t" || letter == "f") =>
            {
                self.attach(&format!(" #{letter} "), hash.span(), Edge::Start);
                Some(2)
            }
            [hash, value, ..] if is_punct(hash, '#') && is_interpolated(value) => {
                self.interpolate(hash.span(), value, Role::Value)?;
                Some(2)
            }
            [wildcard, ..] if self.is_pattern && is_word(wildcard, "_") => {
                self.interpolate(wildcard.span(), wildcard, Role::Value)?;
                Some(1)
            }
            [TokenTree::Group(group), ..] if self.grammar == Grammar::Indices => {
                numeral(group).map(|numeral| self.write(&numeral, Piece::word(group.span()))).map(|()| 1)
            }
            [TokenTree::Ident(name), dot, ..]
                if self.grammar == Grammar::Indices
                    && is_punct(dot, '.')
                    && name.to_string().starts_with(|c: char| c.is_ascii_uppercase()) =>
            {
                self.write_opening(&format!("{name}."), Piece::word(name.span()));
                Some(2)
            }
            [name, TokenTree::Group(group), ..]
                if self.grammar == Grammar::Indices && group.delimiter() == Delimiter::Parenthesis =>
            {
                let mark = [("quote", "`"), ("unquote", ",")].into_iter().find(|(word, _)| is_word(name, word));
                mark.map(|(_, mark)| self.write_opening(mark, Piece::word(name.span()))).map(|()| 1)
            }
            [bar, rest @ ..] if self.grammar == Grammar::Names && is_punct(bar, '|') => {
                let end = rest.iter().position(|token| is_punct(token, '|')).filter(|&end| end > 0);
                let end = end.ok_or_else(|| Diagnostic::new(bar.span(), "a function is written `|x, y| body`"))?;
                for parameter in rest[..end].iter().filter(|token| !is_punct(token, ',')) {
                    self.attach(&format!(" \\{}.", unwrapped(parameter)), parameter.span(), Edge::Start);
                }
                Some(end + 2)
            }
            _ => None,
        })
    }

    /// Writes a hole for `value`, which follows the `#` or the `#..` at `start`.
    fn interpolate(&mut self, start: Span, value: &TokenTree, role: Role) -> Result<()> {
        let (name, decoded_as) = typed_binder(value).filter(|_| self.is_pattern).unzip();
        let value = name.as_ref().unwrap_or(value);
        let tokens: TokenStream = match value {
            TokenTree::Ident(_) => value.clone().into(),
            _ if self.is_pattern && matches!(unwrapped(value), TokenTree::Ident(_)) => unwrapped(value).into(),
            _ if self.is_pattern => {
                return Err(Diagnostic::new(value.span(), "a pattern binds names; compare with a value in a guard"));
            }
            // Braces around one expression would move it, where a name is only borrowed.
            TokenTree::Group(group)
                if is_interpolated(value) && !group.stream().into_iter().any(|it| is_punct(&it, ';')) =>
            {
                group.stream()
            }
            _ if is_interpolated(value) => value.clone().into(),
            _ => return Err(Diagnostic::new(value.span(), "expected a name or `{ expression }` after `#..`")),
        };
        // A name that stands twice in a repetition is the same item twice, even if it is an iterator.
        let is_the_same = |hole: &&Interpolation| {
            matches!(value, TokenTree::Ident(name) if *name == hole.tokens.to_string())
                && hole.role == role
                && !self.is_pattern
        };
        let word = match self.repeated_from.and_then(|first| self.holes[first..].iter().find(is_the_same)) {
            Some(earlier) => earlier.word().to_owned(),
            None => self.add_hole(Interpolation {
                decoded_as,
                ..Interpolation::numbered(self.holes.len(), role, tokens, value.span())
            }),
        };
        if self.grammar != Grammar::Indices {
            self.previous = Edge::After(Piece::word(start));
        }
        self.write(&word, Piece::word(start));
        self.attach(" ", value.span(), Edge::Start);
        Ok(())
    }

    /// Adds `hole`, and returns the word that stands for it.
    fn add_hole(&mut self, hole: Interpolation) -> String {
        let word = hole.word().to_owned();
        self.holes.push(hole);
        word
    }

    /// Writes one token. For a group it writes only the opening bracket, and returns the group.
    fn token(&mut self, token: &TokenTree) -> Result<Option<Group>> {
        let (span, is_sexp) = (token.span(), matches!(self.grammar, Grammar::Lists(_)));
        let refuse = |message: &str| Err(Diagnostic::new(span, message));
        // The minus of `(- 1 x)` is an operator, and so is any in bruijn.
        let piece = Piece::of(token, !self.grammar.is_lambda() && !self.text.ends_with('('));
        match token {
            TokenTree::Ident(ident) => self.write(ident.to_string().trim_start_matches("r#"), piece),
            TokenTree::Punct(punct) => match (punct.as_char(), punct.spacing()) {
                (';', _) if is_sexp => return refuse("a `;` comment needs the string form; here, use `//`"),
                ('-', Spacing::Joint) if self.grammar == Grammar::Names => {
                    return refuse("a `--` comment needs the string form; here, use `//`");
                }
                ('\'', _) => self.write_opening("'", piece),
                (c, _) => self.write(c.encode_utf8(&mut [0; 4]), piece),
            },
            TokenTree::Literal(literal) => {
                let mut text = literal.to_string();
                if self.grammar == Grammar::Indices && piece.kind != Kind::Number {
                    text = bruijn_literal(syn::Lit::new(literal.clone())).unwrap_or(text);
                } else if text.contains(|c: char| c.is_whitespace() || "();".contains(c)) {
                    return refuse("this language has no strings, and this is not one symbol");
                }
                self.write(&text, piece);
            }
            TokenTree::Group(group) => {
                let opening = group.span_open();
                match group.delimiter() {
                    Delimiter::None => {}
                    Delimiter::Bracket if self.is_scheme() => self.write_opening("[", Piece::word(opening)),
                    Delimiter::Bracket | Delimiter::Brace if is_sexp => {
                        return refuse("a list is written in parentheses");
                    }
                    Delimiter::Brace => self.write("{", Piece::brace(opening)),
                    Delimiter::Bracket => self.write_opening("[", Piece::word(opening)),
                    Delimiter::Parenthesis => self.write_opening("(", Piece::word(opening)),
                }
                return Ok(Some(group.clone()));
            }
        }
        Ok(None)
    }

    fn close(&mut self, end: End) {
        let group = match end {
            End::Input => return,
            End::Group(group) => group,
            End::Repetition { closing, span, is_outermost } => {
                self.repeated_from.take_if(|_| is_outermost);
                return self.attach(closing, span, Edge::Start);
            }
        };
        let closing = group.span_close();
        match group.delimiter() {
            Delimiter::None => {}
            Delimiter::Brace => self.write("}", Piece::brace(closing)),
            Delimiter::Bracket => self.attach("]", closing, Edge::After(Piece::word(closing))),
            Delimiter::Parenthesis => self.attach(")", closing, Edge::After(Piece::word(closing))),
        }
    }
}

/// The name and the type in `{ name: Type }`.
fn typed_binder(value: &TokenTree) -> Option<(TokenTree, TokenStream)> {
    let TokenTree::Group(group) = value else { return None };
    match frontend::tokens(group.stream()).as_slice() {
        [name, colon, decoded_as @ ..] if is_punct(colon, ':') && !decoded_as.is_empty() => {
            let name = Some(unwrapped(name)).filter(|name| matches!(name, TokenTree::Ident(_)))?;
            Some((name, decoded_as.iter().cloned().collect()))
        }
        _ => None,
    }
}

/// The text of `(+3u)` or `(+1.0-0.5i)`, which is one literal of bruijn wherever its tokens came from.
fn numeral(group: &Group) -> Option<String> {
    /// A complex number has two signs and two numbers.
    const MOST_TOKENS: usize = 4;
    if group.delimiter() != Delimiter::Parenthesis {
        return None;
    }
    let tokens = without_fragments(group.stream().into_iter().take(MOST_TOKENS + 1));
    let is_signed = |[sign, digits]: &[TokenTree; 2]| (is_punct(sign, '+') || is_punct(sign, '-')) && is_number(digits);
    let is_numeral = match tokens.as_chunks() {
        ([number], []) => is_signed(number),
        ([real, imaginary], []) => is_signed(real) && is_signed(imaginary) && imaginary[1].to_string().ends_with('i'),
        _ => false,
    };
    is_numeral.then(|| format!("({})", tokens.iter().map(TokenTree::to_string).collect::<String>()))
}

/// Whether `token`, after a `#`, is a Rust value: a name, `{ expression }` or a fragment.
fn is_interpolated(token: &TokenTree) -> bool {
    match token {
        TokenTree::Group(group) => matches!(group.delimiter(), Delimiter::Brace | Delimiter::None),
        other => matches!(other, TokenTree::Ident(_)),
    }
}

/// Whether this is what the compiler makes of a `///` comment.
fn is_documentation(attribute: &Group) -> bool {
    attribute.delimiter() == Delimiter::Bracket && starts_with_word(attribute, "doc")
}

/// A Rust string or character, with bruijn's escapes.
fn bruijn_literal(literal: syn::Lit) -> Option<String> {
    let (quote, text) = match literal {
        syn::Lit::Str(text) => ('"', text.value()),
        syn::Lit::Char(c) => ('\'', c.value().to_string()),
        _ => return None,
    };
    Some(format!(
        "{quote}{}{quote}",
        text.replace('\\', r"\\").replace('"', "\\\"").replace('\r', r"\r").replace('\n', r"\n")
    ))
}

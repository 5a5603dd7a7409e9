//! The token form. Tokens that touch in the Rust source touch in the text, and so are one name.

use metacircular_runtime::compile_time::Grammar;
use proc_macro2::{Delimiter, Group, Spacing, Span, TokenStream, TokenTree};

use super::{Interpolation, Transcript, items};
use crate::call::Call;
use crate::diagnostic::{Diagnostic, Result, extent};
use crate::host;
use crate::spacing::{Kind, Piece};
use crate::token::{is_number, is_punct, is_word, unwrapped, without_fragments};

pub(super) fn transcribe(
    grammar: Grammar,
    input: &[TokenTree],
    is_pattern: bool,
    call: &mut Call,
) -> Result<Transcript> {
    let (text, spans, holes, origins) = Default::default();
    let mut writer = Writer { grammar, is_pattern, text, spans, holes, origins, previous: Edge::Start, call };
    let expression = if grammar == Grammar::Indices && !is_pattern { items::write(input, &mut writer)? } else { input };
    writer.tokens(expression)?;
    writer.origins.extend(expression.first().cloned());
    let Writer { text, spans, holes, origins, .. } = writer;
    let (imports, constants) = Default::default();
    Ok(Transcript {
        text: text.into_bytes(),
        holes,
        spans,
        file: None,
        extent: extent(expression),
        origins,
        imports,
        constants,
    })
}

/// What the text ends with, as far as spacing goes.
#[derive(Clone, Copy)]
pub(super) enum Edge {
    /// The start of a line, the inside of a bracket, or a mark such as `'`: no space may follow.
    Start,
    After(Piece),
}

pub(super) struct Writer<'a> {
    grammar: Grammar,
    is_pattern: bool,
    text: String,
    spans: Vec<(usize, Span)>,
    holes: Vec<Interpolation>,
    pub origins: Vec<TokenTree>,
    previous: Edge,
    call: &'a mut Call,
}

impl Writer<'_> {
    /// Writes `piece`, after a space unless it touches the last.
    fn write(&mut self, text: &str, piece: Piece) {
        let touches = match self.previous {
            Edge::Start => true,
            // Asking the compiler for positions is slow, so it is done only beside punctuation.
            Edge::After(last) => (last.is_punctuation() || piece.is_punctuation()) && last.touches(piece, self.call),
        };
        if !touches {
            self.text.push(' ');
        }
        self.attach(text, piece.span, Edge::After(piece));
    }

    /// Writes what the next piece must touch.
    fn write_opening(&mut self, text: &str, piece: Piece) {
        self.write(text, piece);
        self.previous = Edge::Start;
    }

    /// Writes with no space before.
    pub fn attach(&mut self, text: &str, span: Span, edge: Edge) {
        self.spans.push((self.text.len(), span));
        self.text.push_str(text);
        self.previous = edge;
    }

    pub fn tokens(&mut self, input: &[TokenTree]) -> Result<()> {
        let mut groups: Vec<(Vec<TokenTree>, usize, Option<Group>)> = vec![(input.to_vec(), 0, None)];
        while let Some((tokens, next, _)) = groups.last_mut() {
            if *next == tokens.len() {
                groups.pop().and_then(|(.., group)| group).iter().for_each(|group| self.close(group));
            } else if let Some(taken) = self.phrase(&tokens[*next..])? {
                *next += taken;
            } else {
                *next += 1;
                if let Some(group) = self.token(&tokens[*next - 1])? {
                    groups.push((host::tokens(group.stream()), 0, Some(group)));
                }
            }
        }
        Ok(())
    }

    /// Writes what takes several tokens to say, and tells how many.
    fn phrase(&mut self, tokens: &[TokenTree]) -> Result<Option<usize>> {
        Ok(match tokens {
            [hash, dot, other, value, ..] if is_punct(hash, '#') && is_punct(dot, '.') && is_punct(other, '.') => {
                self.interpolate(hash.span(), value, true)?;
                Some(4)
            }
            [hash, TokenTree::Group(attribute), ..] if is_punct(hash, '#') && is_documentation(attribute) => Some(2),
            [hash, TokenTree::Ident(letter), ..]
                if self.grammar == Grammar::Scheme && is_punct(hash, '#') && (letter == "t" || letter == "f") =>
            {
                self.attach(&format!(" #{letter} "), hash.span(), Edge::Start);
                Some(2)
            }
            [hash, value, ..] if is_punct(hash, '#') && is_interpolated(value) => {
                self.interpolate(hash.span(), value, false)?;
                Some(2)
            }
            [wildcard, ..] if self.is_pattern && is_word(wildcard, "_") => {
                self.interpolate(wildcard.span(), wildcard, false)?;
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

    fn interpolate(&mut self, start: Span, value: &TokenTree, is_splice: bool) -> Result<()> {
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
        // Every reader takes this for a name, and no program has it.
        let word = format!("ħħħ{}", self.holes.len());
        if self.grammar != Grammar::Indices {
            self.previous = Edge::After(Piece::word(start));
        }
        self.write(&word, Piece::word(start));
        self.attach(" ", value.span(), Edge::Start);
        let words = if is_splice { [None, Some(word)] } else { [Some(word), None] };
        self.holes.push(Interpolation { words, tokens, span: value.span(), is_splice });
        Ok(())
    }

    /// Writes one token. Of a group it writes the opening, and returns it.
    fn token(&mut self, token: &TokenTree) -> Result<Option<Group>> {
        let (span, is_sexp) = (token.span(), matches!(self.grammar, Grammar::Lists | Grammar::Scheme | Grammar::Lisp));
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

    fn close(&mut self, group: &Group) {
        let closing = group.span_close();
        match group.delimiter() {
            Delimiter::None => {}
            Delimiter::Brace => self.write("}", Piece::brace(closing)),
            Delimiter::Bracket => self.attach("]", closing, Edge::After(Piece::word(closing))),
            Delimiter::Parenthesis => self.attach(")", closing, Edge::After(Piece::word(closing))),
        }
    }
}

/// The text of `(+3u)` or `(+1.0-0.5i)`, which is one literal of bruijn wherever its tokens came from.
fn numeral(group: &Group) -> Option<String> {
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

fn is_interpolated(token: &TokenTree) -> bool {
    match token {
        TokenTree::Group(group) => matches!(group.delimiter(), Delimiter::Brace | Delimiter::None),
        other => matches!(other, TokenTree::Ident(_)),
    }
}

/// Whether this is what the compiler makes of a `///` comment.
fn is_documentation(attribute: &Group) -> bool {
    attribute.delimiter() == Delimiter::Bracket
        && attribute.stream().into_iter().next().is_some_and(|it| is_word(&it, "doc"))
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

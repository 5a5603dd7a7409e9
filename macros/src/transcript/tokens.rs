//! The token form. Tokens that touch in the Rust source touch in the text, and so are one name.

use proc_macro2::{Delimiter, Group, Spacing, Span, TokenStream, TokenTree};

use super::{Interpolation, Transcript, is_punct, is_word, items, unwrapped};
use crate::diagnostic::{Diagnostic, Result, extent};
use crate::read::Language;

pub(super) fn transcribe(language: Language, input: &[TokenTree], is_pattern: bool) -> Result<Transcript> {
    let (text, spans, holes) = Default::default();
    let mut writer = Writer { language, is_pattern, text, spans, holes, previous: Edge::Start };
    let expression =
        if language == Language::Bruijn && !is_pattern { items::write(input, &mut writer)? } else { input };
    writer.tokens(expression)?;
    Ok(Transcript {
        source: (&writer.text).into(),
        holes: writer.holes,
        spans: writer.spans,
        extent: extent(expression),
    })
}

/// What the text ends with, or what the next piece starts with, as far as spacing goes.
#[derive(Clone, Copy)]
pub(super) enum Edge {
    /// The start of a line or the inside of a bracket: no space is needed.
    Start,
    /// Punctuation that Rust knows to touch the next token.
    Joint,
    Punctuation(Span),
    Word(Span),
}

pub(super) struct Writer {
    language: Language,
    is_pattern: bool,
    text: String,
    spans: Vec<(usize, Span)>,
    holes: Vec<Interpolation>,
    previous: Edge,
}

/// Asking the compiler for positions is slow, so it is done only beside punctuation.
fn touch(before: Span, after: Span) -> bool {
    let (end, start) = (before.unwrap().end(), after.unwrap().start());
    let place = |span: proc_macro::Span| (span.line(), span.column());
    // Tokens that another macro made up may all have one empty span.
    place(end) == place(start) && place(before.unwrap().start()) != place(end)
}

impl Writer {
    pub fn write(&mut self, text: &str, span: Span, edge: Edge) {
        let touches = match (self.previous, edge) {
            (Edge::Start | Edge::Joint, _) => true,
            (Edge::Word(_), Edge::Word(_)) => false,
            (Edge::Punctuation(before) | Edge::Word(before), _) => touch(before, span),
        };
        if !touches {
            self.text.push(' ');
        }
        self.attach(text, span, edge);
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
                    groups.push((group.stream().into_iter().collect(), 0, Some(group)));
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
            [hash, value, ..] if is_punct(hash, '#') && is_interpolated(value) => {
                self.interpolate(hash.span(), value, false)?;
                Some(2)
            }
            [wildcard, ..] if self.is_pattern && is_word(wildcard, "_") => {
                self.interpolate(wildcard.span(), wildcard, false)?;
                Some(1)
            }
            [name, TokenTree::Group(group), ..]
                if self.language == Language::Bruijn && group.delimiter() == Delimiter::Parenthesis =>
            {
                let mark = [("quote", "`"), ("unquote", ",")].into_iter().find(|(word, _)| is_word(name, word));
                mark.map(|(_, mark)| self.write(mark, name.span(), Edge::Joint)).map(|()| 1)
            }
            [bar, rest @ ..] if self.language == Language::Lambda && is_punct(bar, '|') => {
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
        if self.language != Language::Bruijn {
            self.previous = Edge::Word(start);
        }
        self.write(&word, start, Edge::Word(value.span()));
        self.attach(" ", value.span(), Edge::Start);
        let words = if is_splice { [None, Some(word)] } else { [Some(word), None] };
        self.holes.push(Interpolation { words, tokens, span: value.span(), is_splice });
        Ok(())
    }

    /// Writes one token. Of a group it writes the opening, and returns it.
    fn token(&mut self, token: &TokenTree) -> Result<Option<Group>> {
        let (span, is_sexp) = (token.span(), matches!(self.language, Language::Sexp | Language::Yolk | Language::Lisp));
        let refuse = |message: &str| Err(Diagnostic::new(span, message));
        match token {
            TokenTree::Ident(ident) => self.write(ident.to_string().trim_start_matches("r#"), span, Edge::Word(span)),
            TokenTree::Punct(punct) => match (punct.as_char(), punct.spacing()) {
                (';', _) if is_sexp => return refuse("a `;` comment needs the string form; here, use `//`"),
                ('-', Spacing::Joint) if self.language == Language::Lambda => {
                    return refuse("a `--` comment needs the string form; here, use `//`");
                }
                ('\'', _) => self.write("'", span, Edge::Joint),
                (c, _) => self.write(c.encode_utf8(&mut [0; 4]), span, Edge::Punctuation(span)),
            },
            TokenTree::Literal(literal) => {
                let mut text = literal.to_string();
                if self.language == Language::Bruijn && !text.starts_with(|c: char| c.is_ascii_digit()) {
                    text = bruijn_literal(syn::Lit::new(literal.clone())).unwrap_or(text);
                } else if text.contains(|c: char| c.is_whitespace() || "();".contains(c)) {
                    return refuse("this language has no strings, and this is not one symbol");
                }
                self.write(&text, span, Edge::Word(span));
            }
            TokenTree::Group(group) => {
                let opening = group.span_open();
                match group.delimiter() {
                    Delimiter::None => {}
                    Delimiter::Bracket | Delimiter::Brace if is_sexp => {
                        return refuse("a list is written in parentheses");
                    }
                    Delimiter::Brace => self.write("{", opening, Edge::Punctuation(opening)),
                    bracket => {
                        self.write(if bracket == Delimiter::Bracket { "[" } else { "(" }, opening, Edge::Word(opening));
                        self.previous = Edge::Start;
                    }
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
            Delimiter::Brace => self.write("}", closing, Edge::Punctuation(closing)),
            Delimiter::Bracket => self.attach("]", closing, Edge::Word(closing)),
            Delimiter::Parenthesis => self.attach(")", closing, Edge::Word(closing)),
        }
    }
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

//! Cuts bruijn's text into lines of tokens. A line goes on for as long as a bracket or a string is open.

use super::literal;
use crate::budget::Budget;
use crate::error::Result;
use crate::text::scanner::Scanner;
use crate::text::source::{Source, Span};
use crate::values::term::Term;

#[derive(Clone)]
pub(super) enum Token {
    /// `(` or `[`.
    Open(char),
    Close,
    Literal(Term),
    /// A name, `++‣` or `…+…`, with its namespace if it has one.
    Name,
    /// Symbols that touch what follows them, as in `++0`.
    Prefix,
    /// Symbols that stand alone: a part of a mixfix operator.
    Operator,
    Quote,
    Unquote,
    Dot,
}

pub(super) type Tokens = Vec<(Token, Span)>;

pub(super) enum Content {
    /// A definition, or an expression.
    Code(Tokens),
    Test(Tokens),
    /// Without a `namespace`, the last part of the path serves as one. An empty span stands for `.`: no prefix.
    Import {
        path: Span,
        namespace: Option<Span>,
    },
    Input {
        path: Span,
    },
}

pub(super) struct Line {
    /// In columns, with a tab stop at every eighth.
    pub indent: usize,
    pub span: Span,
    pub content: Content,
}

/// Whether `c` is a character of operators. Names may have these characters too, after their first letter.
pub(super) fn is_symbol(c: char) -> bool {
    match c {
        '…' | '‣' => false,
        '∀'..='⋿' | '⟀'..='⟯' | '←'..='⇿' | '─'..='◿' | '‐'..='‧' | '‰'..='⁞' => true,
        _ if c.is_ascii() => "!?*@:;+-_#$%^&<>/\\|{}~=".contains(c),
        _ => "¬₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᶠᵍʰʲᵏˡᵐᵒᵖʳˢᵗᵘᵛʷˣʸᶻ⁺⁻⁼⁽⁾".contains(c),
    }
}

fn starts_name(c: char) -> bool {
    !is_symbol(c) && (c.is_alphabetic() && !c.is_uppercase() || matches!(c, 'Α'..='Ω' | '\u{1f300}'..='\u{1faff}'))
}

fn is_space(c: char) -> bool {
    c != '\n' && c.is_whitespace()
}

/// Returns the lines of `source`, less blank lines and comments. `:test` lines are kept only if `tests` is true.
pub(super) fn lines(source: &Source, tests: bool, budget: &mut Budget) -> Result<Vec<Line>> {
    let mut lexer = Lexer { scanner: Scanner::new(source), budget };
    let mut lines = Vec::new();
    while !lexer.scanner.rest().is_empty() {
        let indent = lexer
            .scanner
            .take_while(is_space)
            .chars()
            .fold(0, |width, c| if c == '\t' { (width | 7) + 1 } else { width + 1 });
        let start = lexer.scanner.offset;
        let content = lexer.content().map_err(|error| error.at(source, lexer.scanner.here()))?;
        if let Some(content) = content.filter(|content| tests || !matches!(content, Content::Test(_))) {
            let span = start..start + lexer.scanner.since(start).trim_end().len();
            lexer.budget.reserve(size_of::<Line>())?;
            lines.push(Line { indent, span, content });
        }
        lexer.scanner.take_while(is_space);
        if !lexer.scanner.eat("\n") {
            lexer.scanner.finish("the end of the line")?;
        }
    }
    Ok(lines)
}

struct Lexer<'a> {
    scanner: Scanner<'a>,
    budget: &'a mut Budget,
}

impl Lexer<'_> {
    fn content(&mut self) -> Result<Option<Content>> {
        let start = self.scanner.offset;
        let first = self.scanner.clone().take_while(|c| c.is_alphabetic() || is_symbol(c) || matches!(c, '…' | '‣'));
        if self.scanner.peek().is_none_or(|c| c == '\n') || first.starts_with('#') && !first.contains(['…', '‣']) {
            self.scanner.take_while(|c| c != '\n');
            return Ok(None);
        }
        let Some(command) = first.strip_prefix(':').filter(|command| command.starts_with(char::is_alphabetic)) else {
            return Ok(Some(Content::Code(self.tokens()?)));
        };
        self.scanner.offset += first.len();
        Ok(Some(match command {
            "test" => Content::Test(self.tokens()?),
            "input" => {
                let path = self.path()?;
                // `:input` never adds a prefix, but accepts the `.` that means "no prefix" in `:import`.
                self.word(|c| c == '.');
                Content::Input { path }
            }
            "import" => {
                let path = self.path()?;
                let name = self.word(char::is_alphanumeric);
                let namespace = if name.is_empty() && !self.scanner.eat(".") { None } else { Some(name) };
                Content::Import { path, namespace }
            }
            _ => {
                let hint = crate::text::excerpt::suggestion(first, [":test", ":input", ":import"]);
                return Err(self.scanner.error(
                    start..self.scanner.offset,
                    format!("{} is not a command{hint}", crate::text::excerpt::quoted(first)),
                ));
            }
        }))
    }

    fn word(&mut self, wanted: impl Fn(char) -> bool) -> Span {
        self.scanner.take_while(is_space);
        let start = self.scanner.offset;
        self.scanner.take_while(wanted);
        start..self.scanner.offset
    }

    fn path(&mut self) -> Result<Span> {
        let path = self.word(|c| c.is_alphanumeric() || "./_+-".contains(c));
        if path.is_empty() { Err(self.scanner.unexpected("the path of a module")) } else { Ok(path) }
    }

    /// Reads the tokens of the rest of a line, checks that its brackets match, and skips a note after `⧗`.
    fn tokens(&mut self) -> Result<Tokens> {
        let (mut tokens, mut open) = (Tokens::new(), Vec::<usize>::new());
        loop {
            self.scanner.take_while(|c| c.is_whitespace() && (c != '\n' || !open.is_empty()));
            let start = self.scanner.offset;
            let opener = open
                .last()
                .map(|&at| (if self.scanner.source.text()[at..].starts_with('(') { ")" } else { "]" }, at..at + 1));
            let token = match (self.scanner.peek(), opener) {
                (None | Some('\n' | '⧗'), None) => {
                    self.scanner.take_while(|c| c != '\n');
                    return Ok(tokens);
                }
                (None | Some('⧗'), Some((_, span))) => return Err(self.scanner.unclosed(span)),
                (Some(c @ (')' | ']')), None) => {
                    return Err(self.scanner.error(self.scanner.here(), format!("this `{c}` closes nothing")));
                }
                (Some(')' | ']'), Some((closer, _))) if self.scanner.eat(closer) => {
                    open.pop();
                    Token::Close
                }
                (Some(')' | ']'), Some((closer, _))) => return Err(self.scanner.unexpected(&format!("`{closer}`"))),
                _ => self.token()?,
            };
            if matches!(token, Token::Open(_)) {
                open.push(start);
            }
            self.budget.reserve(size_of::<(Token, Span)>())?;
            tokens.push((token, start..self.scanner.offset));
        }
    }

    fn token(&mut self) -> Result<Token> {
        if let Some(term) = literal::read(&mut self.scanner, self.budget)? {
            return Ok(Token::Literal(term));
        }
        let token = match self.scanner.peek() {
            Some(c @ ('(' | '[')) => Token::Open(c),
            Some('`') => Token::Quote,
            Some(',') => Token::Unquote,
            Some('.') => Token::Dot,
            _ => return self.name(),
        };
        self.scanner.advance();
        Ok(token)
    }

    fn name(&mut self) -> Result<Token> {
        let scanner = &mut self.scanner;
        let start = scanner.offset;
        if scanner.peek().is_some_and(|c| c.is_uppercase() && !starts_name(c)) {
            scanner.take_while(char::is_alphanumeric);
            if !scanner.eat(".") {
                let message = "a name starts in lower case; a capital starts a namespace, as in `List.map`";
                return Err(scanner.error(start..scanner.offset, message));
            }
        }
        if scanner.peek().is_some_and(starts_name) {
            scanner.take_while(|c| c.is_alphanumeric() || starts_name(c) || is_symbol(c) || c == '\'');
            return Ok(Token::Name);
        }
        let symbols = scanner.take_while(|c| is_symbol(c) || c == '…');
        if symbols.is_empty() && matches!(scanner.peek(), Some('·' | '×')) {
            Err(scanner.unexpected("a term").with_advice("multiplication is `⋅`, U+22C5"))
        } else if symbols.is_empty() {
            Err(scanner.unexpected("a term"))
        } else if scanner.eat("‣") || symbols.contains('…') {
            Ok(Token::Name)
        } else if scanner.peek().is_none_or(|c| c.is_whitespace() || matches!(c, ')' | ']')) {
            Ok(Token::Operator)
        } else {
            Ok(Token::Prefix)
        }
    }
}

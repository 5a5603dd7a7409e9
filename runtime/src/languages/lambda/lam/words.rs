//! The lexical syntax of `lam`, `textbook` and `debruijn`: names, comments and the headings of definitions.

use rustc_hash::FxHashSet;

use crate::text::scanner::Scanner;
use crate::text::source::Source;
use crate::values::term::script::is_prime_or_subscript;
use crate::vectors::CollectVec;

/// Skips white space, and comments from `--` or `#` to the end of the line.
pub(super) fn skip_blank(scanner: &mut Scanner) {
    while {
        scanner.skip_blank("--");
        scanner.eat("#")
    } {
        scanner.take_while(|c| c != '\n');
    }
}

fn is_letter_or_digit(c: char) -> bool {
    c != 'λ' && c.is_alphanumeric()
}

pub(super) fn is_in_a_name(c: char) -> bool {
    is_letter_or_digit(c) || matches!(c, '_' | '\'' | '′' | '″' | '?' | '!')
}

/// Reads a name such as `is-zero?`, a number or a keyword, or nothing if none comes next.
pub(super) fn word<'a>(scanner: &mut Scanner<'a>) -> &'a str {
    let start = scanner.offset;
    loop {
        let part = scanner.take_while(is_in_a_name);
        let goes_on = scanner.rest().strip_prefix('-').is_some_and(|rest| rest.starts_with(is_letter_or_digit));
        if part.is_empty() || !goes_on {
            return scanner.since(start);
        }
        scanner.advance();
    }
}

/// Reads one letter with its primes and subscripts, or a number, or nothing if neither comes next.
pub(super) fn letter<'a>(scanner: &mut Scanner<'a>) -> &'a str {
    let start = scanner.offset;
    if !scanner.peek().is_some_and(|c| c != 'λ' && c.is_alphabetic()) {
        return scanner.take_while(|c| c.is_ascii_digit());
    }
    scanner.advance();
    scanner.take_while(is_prime_or_subscript);
    scanner.since(start)
}

/// Whether the scanner is in the middle of what [`word`] would read.
pub(super) fn is_inside_word(scanner: &Scanner) -> bool {
    scanner.since(0).ends_with(|c: char| is_letter_or_digit(c) || is_prime_or_subscript(c))
}

/// Whether `name` is likelier several variables than a word: it has two letters, or more in alphabetical order.
pub(super) fn looks_like_variables(name: &str) -> bool {
    let letters = || name.chars().filter(|c| c.is_alphabetic());
    letters().count() == 2 || letters().count() > 2 && letters().is_sorted_by(|a, b| a < b)
}

pub(super) fn is_name(word: &str) -> bool {
    !matches!(word, "" | "let" | "in")
}

pub(super) fn is_number(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_digit())
}

/// Returns the scanner's column in bytes, or `None` if there has been no line break since the offset `start`.
pub(super) fn column(scanner: &Scanner, start: usize) -> Option<usize> {
    scanner.since(start).rsplit_once('\n').map(|(_, line)| line.len())
}

/// Which spellings a source may have.
pub(super) enum Manner {
    /// The syntax of Tromp's files, and `name =` at the start of a line. If a source can be read so, that is its
    /// meaning.
    Strict,
    /// Also `let` or `def` before a definition, its parameters, `:=` or `≡`, `;` after it, and the word `lambda`.
    Lenient {
        /// The offset of each `let` that has no `in`, and so can only start a heading.
        lone_lets: FxHashSet<usize>,
    },
}

/// What stands before the value of a definition that starts a line, such as `def flip f a b :=`.
pub(super) struct Heading<'a> {
    pub name: &'a str,
    pub parameters: Vec<&'a str>,
    /// The column at which the heading starts. Lines that are indented further continue the definition.
    pub margin: usize,
}

impl Manner {
    pub fn lenient_for(source: &Source) -> Self {
        let (mut scanner, mut open) = (Scanner::new(source), Vec::new());
        while !scanner.rest().is_empty() {
            skip_blank(&mut scanner);
            match (scanner.offset, word(&mut scanner)) {
                (_, "") => _ = scanner.advance(),
                (offset, "let") => open.push(offset),
                (_, "in") => _ = open.pop(),
                _ => {}
            }
        }
        Self::Lenient { lone_lets: open.into_iter().collect() }
    }

    pub fn is_lenient(&self) -> bool {
        matches!(self, Self::Lenient { .. })
    }

    /// Skips white space and comments, and reads the heading of a definition if one comes next. A heading that is not
    /// the first thing on its line gets the given `margin`.
    pub fn heading<'a>(&self, scanner: &mut Scanner<'a>, margin: usize) -> Option<Heading<'a>> {
        let start = scanner.offset;
        skip_blank(scanner);
        let mut ahead = scanner.clone();
        let mut name = word(&mut ahead);
        if let Self::Lenient { lone_lets } = self
            && (name == "def" || lone_lets.contains(&scanner.offset))
        {
            let mut after_the_keyword = ahead.clone();
            after_the_keyword.take_while(is_space);
            let next = word(&mut after_the_keyword);
            if !next.is_empty() {
                (name, ahead) = (next, after_the_keyword);
            }
        }
        let parameters = self.parameters_and_sign(&mut ahead).filter(|_| is_name(name))?;
        let starts_its_line = scanner.since(0).trim_end_matches(is_space).ends_with('\n') || start == 0;
        let margin = if starts_its_line { column(scanner, 0).unwrap_or(scanner.offset) } else { margin };
        *scanner = ahead;
        Some(Heading { name, parameters, margin })
    }

    /// Reads a definition's parameters and its sign, such as `=`. Returns the parameters, or `None` if it is no
    /// definition.
    pub fn parameters_and_sign<'a>(&self, scanner: &mut Scanner<'a>) -> Option<Vec<&'a str>> {
        let parameter = || {
            scanner.take_while(is_space);
            Some(word(scanner)).filter(|word| !word.is_empty())
        };
        let parameters: Vec<&str> =
            if self.is_lenient() { std::iter::from_fn(parameter).collect_vec() } else { Vec::new() };
        skip_blank(scanner);
        let signs: &[&str] = if self.is_lenient() { &["=", ":=", "≡", "≔"] } else { &["="] };
        let has_a_sign = !scanner.rest().starts_with("=>") && signs.iter().any(|sign| scanner.eat(sign));
        (has_a_sign && parameters.iter().all(|word| is_name(word))).then_some(parameters)
    }
}

fn is_space(c: char) -> bool {
    c != '\n' && c.is_whitespace()
}

//! Names, comments and the starts of lines.

use crate::text::scanner::Scanner;
use crate::values::term::script::is_prime_or_subscript;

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

/// Reads a name such as `is-zero?`, a number or a keyword, or nothing if none comes next.
pub(super) fn word<'a>(scanner: &mut Scanner<'a>) -> &'a str {
    let start = scanner.offset;
    loop {
        let part = scanner.take_while(|c| is_letter_or_digit(c) || matches!(c, '_' | '\'' | '′' | '″' | '?' | '!'));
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

/// Whether `name` is likelier several variables than a word: it has two letters, or more in the order of the alphabet.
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

/// How many bytes of its line are before the scanner, if the line has started since the offset `start`.
pub(super) fn column(scanner: &Scanner, start: usize) -> Option<usize> {
    scanner.since(start).rsplit_once('\n').map(|(_, line)| line.len())
}

/// Skips what is blank, and reads `name =` if that comes next. It gives the name with its column.
pub(super) fn start_of_definition<'a>(scanner: &mut Scanner<'a>) -> Option<(&'a str, usize)> {
    skip_blank(scanner);
    let mut ahead = scanner.clone();
    let name = word(&mut ahead);
    skip_blank(&mut ahead);
    if !is_name(name) || !ahead.eat("=") {
        return None;
    }
    let margin = column(scanner, 0).unwrap_or(scanner.offset);
    *scanner = ahead;
    Some((name, margin))
}

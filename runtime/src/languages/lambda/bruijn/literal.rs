//! bruijn's literals: indices, numbers, characters and strings.

use ibig::{IBig, UBig};

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::text::scanner::Scanner;
use crate::values::term::{Term, data};

/// The most digits in a number; more are a syntax error. The limit exists because changing base takes quadratic time.
const MAX_DIGITS: usize = 100_000;

/// Reads a literal, if one comes next.
pub(super) fn read(scanner: &mut Scanner, budget: &mut Budget) -> Result<Option<Term>> {
    let start = scanner.offset;
    let term = match scanner.peek() {
        Some('0'..='9') => index(scanner).map(Some),
        Some('(') => number(scanner, budget),
        Some(quote @ ('"' | '\'')) => text(scanner, quote, budget).map(Some),
        _ => Ok(None),
    };
    term.map_err(|error| error.at(scanner.source, start..scanner.offset))
}

fn index(scanner: &mut Scanner) -> Result<Term> {
    let index = scanner.take_while(|c| c.is_ascii_digit()).parse().ok().filter(|&index| index <= Term::MAX_INDEX);
    if !scanner.take_while(char::is_alphanumeric).is_empty() {
        return Err(Error::syntax("an index has only digits; a number is written as `(+3)`, `(+3u)` or `(+3b)`"));
    }
    index
        .map(Term::index)
        .ok_or_else(|| Error::syntax(format!("this index is past the fixed limit of {}", Term::MAX_INDEX)))
}

/// A sign, digits, and perhaps a point with more digits.
struct Decimal<'a> {
    is_negative: bool,
    whole: &'a str,
    fraction: Option<&'a str>,
}

impl<'a> Decimal<'a> {
    fn read(scanner: &mut Scanner<'a>) -> Option<Self> {
        let is_negative = scanner.eat("-");
        if !is_negative && !scanner.eat("+") {
            return None;
        }
        let digits =
            |scanner: &mut Scanner<'a>| Some(scanner.take_while(|c| c.is_ascii_digit())).filter(|it| !it.is_empty());
        let whole = digits(scanner)?;
        Some(Self { is_negative, whole, fraction: if scanner.eat(".") { Some(digits(scanner)?) } else { None } })
    }

    /// The digits as an integer, the point left out.
    fn numerator(&self, budget: &mut Budget) -> Result<IBig> {
        let digits = [self.whole, self.fraction.unwrap_or_default()].concat();
        if digits.len() > MAX_DIGITS {
            return Err(Error::syntax(format!("this number is past the fixed limit of {MAX_DIGITS} digits")));
        }
        budget.reserve_nodes(5 * digits.len() + 12)?;
        budget.work(((digits.len() as u64).pow(2) / 1024) as usize)?;
        let magnitude: IBig = digits.parse().expect("there are only digits");
        Ok(if self.is_negative { -magnitude } else { magnitude })
    }

    /// Encodes the number as the pair `(numerator, denominator - 1)` of ternary numerals, for the fraction in lowest
    /// terms.
    fn rational(&self, budget: &mut Budget) -> Result<Term> {
        let numerator = self.numerator(budget)?;
        let denominator = IBig::from(10).pow(self.fraction.map_or(0, str::len));
        let common = numerator.gcd(&denominator);
        Ok(data::pair(data::ternary(&(numerator / &common)), data::ternary(&(denominator / common - 1))))
    }
}

/// Reads a number such as `(+3u)`. Returns `None`, and consumes nothing, if the parenthesis starts something else.
fn number(scanner: &mut Scanner, budget: &mut Budget) -> Result<Option<Term>> {
    let mut ahead = scanner.clone();
    ahead.advance();
    let Some(first) = Decimal::read(&mut ahead) else { return Ok(None) };
    let imaginary = if ahead.rest().starts_with(['+', '-']) { Decimal::read(&mut ahead) } else { None };
    let suffix = ahead.take_while(char::is_alphabetic);
    if !ahead.eat(")") {
        return Ok(None);
    }
    *scanner = ahead;
    let term = match (suffix, first.fraction, imaginary) {
        ("" | "t", None, None) => data::ternary(&first.numerator(budget)?),
        ("u" | "b" | "d", None, None) => {
            let n = UBig::try_from(first.numerator(budget)?);
            let n = n.map_err(|_| Error::syntax("only ternary numbers, as in `(-1)`, can be negative"))?;
            if suffix == "b" {
                return Ok(Some(data::binary(&n)));
            }
            budget.reserve_nodes(usize::try_from(&n).unwrap_or(usize::MAX))?;
            let n = u32::try_from(n).ok().filter(|&n| n <= Term::MAX_INDEX).ok_or_else(|| budget.out_of_memory())?;
            if suffix == "u" { data::unary(n.into()) } else { Term::index(n).abstracted(n + 1) }
        }
        ("" | "q", _, None) => first.rational(budget)?,
        ("r", _, None) => Term::abs(first.rational(budget)?),
        // Like a real, a complex number is a function of a precision. It returns a pair of reals at that precision.
        ("i", _, Some(imaginary)) => {
            let mut part =
                |decimal: &Decimal| decimal.rational(budget).map(|it| Term::app(Term::abs(it), Term::index(0)));
            Term::abs(data::pair(part(&first)?, part(&imaginary)?))
        }
        _ => {
            return Err(Error::syntax(
                "a number ends in `u`, `b`, `t` or `d`, with a point in `q` or `r`, and with two parts in `i`",
            ));
        }
    };
    Ok(Some(term))
}

fn text(scanner: &mut Scanner, quote: char, budget: &mut Budget) -> Result<Term> {
    let opening = scanner.here();
    scanner.advance();
    let mut text = String::new();
    // `'''` is the apostrophe.
    while quote == '\'' && text.is_empty() || !scanner.eat(quote.encode_utf8(&mut [0; 4])) {
        let start = scanner.offset;
        if scanner.peek() == Some(char::REPLACEMENT_CHARACTER) {
            return Err(scanner.unexpected("text"));
        }
        text.push(match scanner.advance() {
            Some('\\') => match scanner.advance() {
                Some('b') => '\u{8}',
                Some('f') => '\u{c}',
                Some('n') => '\n',
                Some('r') => '\r',
                Some('t') => '\t',
                Some('0') => '\0',
                Some(c @ ('\\' | '"' | '\'' | '/')) => c,
                _ => {
                    return Err(
                        scanner.error(start..scanner.offset, r#"the escapes are \b \f \n \r \t \0 \\ \" \' and \/"#)
                    );
                }
            },
            Some(c) if quote == '"' || text.is_empty() => c,
            _ => return Err(scanner.unclosed(opening)),
        });
    }
    // A cell of the list has 3 nodes, and the numeral of a byte, which equal bytes share, has 11.
    budget.reserve_nodes(3 * text.len() + 11 * text.len().min(256))?;
    match (quote, text.as_bytes()) {
        ('"', bytes) => Ok(data::string(bytes)),
        (_, &[byte]) => Ok(data::byte(byte)),
        _ => Err(Error::syntax("a character is one byte; write this one as a string")),
    }
}

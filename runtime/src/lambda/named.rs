//! The reader of `.lam`: terms with named variables, as John Tromp writes them.
//!
//! `let a = m; b = n in body` is `(\a.(\b.body) n) m`, with a fixed point around a definition that refers to itself.
//! `_0`, `_1` and so on, unless bound, are the free indices of an open term.

use rustc_hash::FxHashMap;

use super::Term;
use crate::dag::{Dag, Hole};
use crate::error::{Error, Result};
use crate::excerpt::{quoted, suggestion};
use crate::reading::Reading;
use crate::scanner::Scanner;
use crate::source::{Source, Span};

/// Reads a term with named variables: `\x.` or `λx.` (the dot is optional), `--` comments, and `let`.
///
/// ```
/// use metacircular::{bruijn, lambda};
///
/// assert_eq!(lambda::read(r"\f\x. f (f x) -- twice")?, bruijn! { (+2u) });
/// # Ok::<(), metacircular::Error>(())
/// ```
pub fn read(source: impl Into<Source>) -> Result<Term> {
    read_with(&source.into(), &mut Reading::default())
}

/// [`read`], within given limits and with given holes.
pub fn read_with(source: &Source, reading: &mut Reading) -> Result<Term> {
    let (binders, levels, open) = Default::default();
    let mut reader = Reader { scanner: Scanner::new(source), reading, binders, levels, open, current: None };
    loop {
        reader.scanner.skip_blank("--");
        let here = reader.scanner.here();
        if let Some(term) =
            reader.token().map_err(|error| error.at(source, here.start..reader.scanner.offset.max(here.end)))?
        {
            return Ok(term);
        }
    }
}

/// What the term being read is for.
enum Open {
    Parenthesis(Span),
    Abstraction,
    Definition,
    /// The rest of a `let`, after a definition with this value.
    Body(Term),
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    reading: &'a mut Reading,
    /// The names in scope, each with whether it has been used.
    binders: Vec<(&'a str, bool)>,
    /// Where in `binders` each name stands, the innermost last.
    levels: FxHashMap<&'a str, Vec<usize>>,
    /// Each with the function that the finished term will be an argument of.
    open: Vec<(Open, Option<Term>)>,
    current: Option<Term>,
}

fn word<'a>(scanner: &mut Scanner<'a>) -> &'a str {
    scanner.skip_blank("--");
    scanner.take_while(|c| c != 'λ' && c.is_alphanumeric() || matches!(c, '_' | '\''))
}

impl<'a> Reader<'a> {
    /// Reads one token, and returns the term if that was the end.
    fn token(&mut self) -> Result<Option<Term>> {
        self.reading.meter.reserve_nodes(2)?;
        let here = self.scanner.here();
        if self.scanner.eat("(") {
            self.begin(Open::Parenthesis(here));
        } else if self.scanner.eat("\\") || self.scanner.eat("λ") {
            self.abstraction()?;
        } else if matches!(self.scanner.peek(), None | Some(')' | ';')) {
            return self.close(false);
        } else {
            match word(&mut self.scanner) {
                "" => return Err(self.scanner.unexpected("a term")),
                "let" => self.definition()?,
                "in" => return self.close(true),
                name => self.variable(name)?,
            }
        }
        Ok(None)
    }

    fn begin(&mut self, open: Open) {
        self.open.push((open, self.current.take()));
    }

    fn append(&mut self, term: Term) {
        self.current =
            Some(self.current.take().into_iter().rfold(term, |argument, function| Term::app(function, argument)));
    }

    fn bind(&mut self, open: Open) -> Result<()> {
        let name = word(&mut self.scanner);
        if matches!(name, "" | "let" | "in") {
            self.scanner.offset -= name.len();
            return Err(self.scanner.unexpected("a name"));
        }
        self.reading.meter.reserve_nodes(2)?;
        self.levels.entry(name).or_default().push(self.binders.len());
        self.binders.push((name, false));
        self.begin(open);
        self.scanner.skip_blank("--");
        Ok(())
    }

    /// `\x y z` is `\x. y z`, but `\x y z.` binds all three.
    fn abstraction(&mut self) -> Result<()> {
        self.bind(Open::Abstraction)?;
        let mut ahead = self.scanner.clone();
        let more = std::iter::from_fn(|| (!matches!(word(&mut ahead), "" | "let" | "in")).then_some(())).count();
        if ahead.eat(".") {
            (0..more).try_for_each(|_| self.bind(Open::Abstraction))?;
            self.scanner = ahead;
        }
        Ok(())
    }

    /// Reads the start of the next definition of a `let`, or its `in`.
    fn definition(&mut self) -> Result<()> {
        let mut ahead = self.scanner.clone();
        if word(&mut ahead) == "in" {
            self.scanner = ahead;
            return Ok(());
        }
        self.bind(Open::Definition)?;
        if self.scanner.eat("=") { Ok(()) } else { Err(self.scanner.unexpected("`=`")) }
    }

    fn variable(&mut self, name: &str) -> Result<()> {
        let depth = self.binders.len() as u32;
        let free = || name.strip_prefix('_')?.parse::<u32>().ok().filter(|&index| index <= Term::MAX_INDEX);
        let term = match (self.levels.get(name).and_then(|levels| levels.last()), free()) {
            (Some(&level), _) => {
                self.binders[level].1 = true;
                Term::index(depth - 1 - level as u32)
            }
            (None, Some(index)) => Term::index(index + depth),
            (None, None) => match self.reading.hole(name) {
                Some(Hole::Splice(_)) if self.current.is_none() => {
                    return Err(Error::syntax(super::template::NO_FUNCTION));
                }
                Some(hole) => Term(Dag::Hole(hole)),
                None => {
                    let hint =
                        suggestion(name, self.binders.iter().map(|&(name, _)| name).chain(self.reading.hole_words()));
                    return Err(Error::syntax(format!("{} is not bound{hint}", quoted(name))));
                }
            },
        };
        self.append(term);
        Ok(())
    }

    /// Handles `)`, `;`, `in` or the end, each of which first ends the abstractions and `let`s that are open.
    fn close(&mut self, is_in: bool) -> Result<Option<Term>> {
        let (open, term) = loop {
            let Some(term) = self.current.take() else {
                return Err(if is_in {
                    Error::syntax("expected a term before `in`")
                } else {
                    self.scanner.unexpected("a term")
                });
            };
            let Some((open, function)) = self.open.pop() else {
                return if is_in {
                    Err(Error::syntax("this `in` has no `let`"))
                } else {
                    self.scanner.finish("the end of the term").map(|()| Some(term))
                };
            };
            self.current = function;
            match open {
                Open::Abstraction => self.append(Term::abs(term)),
                Open::Body(value) => self.append(Term::app(Term::abs(term), value)),
                open => break (open, term),
            }
            if let Some((name, _)) = self.binders.pop() {
                self.levels.entry(name).or_default().pop();
            }
        };
        match open {
            Open::Parenthesis(_) if !is_in && self.scanner.eat(")") => self.append(term),
            Open::Parenthesis(opening) => return Err(self.scanner.unclosed(opening)),
            _ if is_in || self.scanner.eat(";") => {
                let is_recursive = self.binders.last().is_some_and(|&(_, used)| used);
                let plain = if is_recursive { None } else { term.unshift(1) };
                self.begin(Open::Body(plain.unwrap_or_else(|| Term::app(fixed_point(), Term::abs(term)))));
                if !is_in {
                    self.definition()?;
                }
            }
            _ => return Err(self.scanner.unexpected("`;` or `in`")),
        }
        Ok(None)
    }
}

/// `\f.(\x.x x) (\x.f (x x))`, the shortest there is.
fn fixed_point() -> Term {
    let twice = || Term::app(Term::index(0), Term::index(0));
    Term::abs(Term::app(Term::abs(twice()), Term::abs(Term::app(Term::index(1), twice()))))
}

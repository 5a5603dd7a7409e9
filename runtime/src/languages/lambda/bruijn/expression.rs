//! Parses the tokens of one expression into its term, replacing each name by its meaning in a [`Scope`].
//!
//! ```text
//! ++a + b ⋅ c    is read as    …⋅… (…+… (++‣ a) b) c
//! ```
//!
//! `++‣` names a prefix operator. In the name of a *mixfix* operator, such as `…+…` or `…?…:…`, each `…` is an operand
//! and the symbols between are its *parts*. A *chain* is the operands and parts inside one pair of brackets.
//!
//! Tightest first: `a.f`, which is `f a`; prefix operators, quote and unquote; then the chain, which has no precedence.
//! The longest start of the chain that names an operator is applied, and the result is the first operand of the rest.

use std::collections::VecDeque;

use super::advice;
use super::lexer::{Token, is_symbol};
use super::scope::{Meaning, Scope};
use crate::budget::Budget;
use crate::engines::terms::machine;
use crate::error::{Error, Result};
use crate::text::excerpt::quoted;
use crate::text::source::{Source, Span};
use crate::values::dag::{Dag, Hole, Summary};
use crate::values::reading::Reading;
use crate::values::template::NO_FUNCTION;
use crate::values::term::Term;
use crate::values::term::quote::quote_within;
use crate::vectors::CollectVec;

/// How many items of a chain an error compares with the library's mixfix operators, to name the module to import. The
/// longest of those is in `std/Tuples`, with nine operands and eight colons.
const LONGEST_IN_THE_LIBRARY: usize = 17;

/// One item of a chain: an operand, or a part of a mixfix operator.
enum Item {
    Operand(Meaning),
    Operator(Span),
}

/// Something that waits for the next operand.
enum Pending {
    Prefix(Meaning),
    /// The `a` of `a.f`, which waits for its function.
    Receiver(Meaning),
    Quote,
    Unquote,
}

/// An open bracket, with the positions in `Reader::items` and `Reader::pending` at which its contents start.
struct Bracket {
    is_abstraction: bool,
    items: usize,
    pending: usize,
}

struct Reader<'a> {
    source: &'a Source,
    scope: &'a Scope,
    reading: &'a mut Reading,
    items: Vec<Item>,
    pending: Vec<(Pending, Span)>,
    brackets: Vec<Bracket>,
}

/// Reads the expression in `tokens`. If there is no expression, the error is placed at `end`.
pub(super) fn read(
    tokens: &[(Token, Span)],
    end: Span,
    source: &Source,
    scope: &Scope,
    reading: &mut Reading,
) -> Result<Meaning> {
    let brackets = vec![Bracket { is_abstraction: false, items: 0, pending: 0 }];
    let mut reader = Reader { source, scope, reading, items: Vec::new(), pending: Vec::new(), brackets };
    let mut tokens = tokens.iter().peekable();
    while let Some((token, span)) = tokens.next() {
        let dot = |next: &&(Token, Span)| matches!(next.0, Token::Dot);
        let operand = reader.token(token, span).map_err(|error| error.at(source, span.clone()))?;
        if let Some(operand) = operand {
            reader.operand(operand, tokens.next_if(dot).map(|(_, span)| span.clone()))?;
        }
    }
    reader.close().map_err(|error| error.at(source, end))
}

impl Reader<'_> {
    /// Handles one token, and returns the operand that it completes.
    fn token(&mut self, token: &Token, span: &Span) -> Result<Option<Meaning>> {
        self.reading.budget.reserve_nodes(1)?;
        let text = &self.source.text()[span.clone()];
        let pending = match token {
            Token::Literal(term) => return Ok(Some(Meaning::of(term.clone()))),
            Token::Name => return self.name(text).map(Some),
            Token::Close => return self.close().map(Some),
            Token::Dot => return Err(Error::syntax("a dot stands between an argument and its function, as in `a.f`")),
            Token::Open(bracket) => {
                self.brackets.push(Bracket {
                    is_abstraction: *bracket == '[',
                    items: self.items.len(),
                    pending: self.pending.len(),
                });
                return Ok(None);
            }
            Token::Operator if text == "#" && !self.scope.has_hash_operator => {
                return Err(Error::syntax("a comment needs a line of its own"));
            }
            Token::Operator => {
                self.expect_nothing_pending()?;
                self.items.push(Item::Operator(span.clone()));
                return Ok(None);
            }
            Token::Prefix => Pending::Prefix(self.name(&format!("{text}‣"))?),
            Token::Quote => Pending::Quote,
            Token::Unquote => Pending::Unquote,
        };
        self.pending.push((pending, span.clone()));
        Ok(None)
    }

    /// Looks up `name`. A macro's hole takes precedence over an imported name, but not over one that the source
    /// defines.
    fn name(&mut self, name: &str) -> Result<Meaning> {
        let entry = self.scope.get(name);
        if entry.is_none_or(|entry| entry.is_imported)
            && let Some(hole) = self.reading.holes.meet(name)
        {
            let follows_function =
                self.items.len() > self.bracket().items && matches!(self.items.last(), Some(Item::Operand(_)));
            if matches!(hole, Hole::Splice(_)) && (!follows_function || self.has_pending()) {
                return Err(Error::syntax(NO_FUNCTION));
            }
            return Ok(Meaning::of(Term(Dag::Hole(hole))));
        }
        // `\…+…` is a prefix operator on the name of a mixfix one.
        let prefixed = || {
            let (prefix, rest) = name.split_at(name.find('…').filter(|_| name.starts_with(is_symbol))?);
            Some(self.scope.get(&format!("{prefix}‣"))?.meaning.clone().apply(self.scope.get(rest)?.meaning.clone()))
        };
        entry.map(|entry| entry.meaning.clone()).or_else(prefixed).ok_or_else(|| self.undefined(name))
    }

    fn undefined(&self, name: &str) -> Error {
        advice::undefined(name, self.scope, self.reading.holes.words())
    }

    fn bracket(&self) -> &Bracket {
        self.brackets.last().expect("the lexer has matched the brackets")
    }

    fn has_pending(&self) -> bool {
        self.pending.len() > self.bracket().pending
    }

    fn expect_nothing_pending(&self) -> Result<()> {
        match self.pending.last().filter(|_| self.has_pending()) {
            Some((_, span)) => Err(Error::syntax("expected a term after this").at(self.source, span.clone())),
            None => Ok(()),
        }
    }

    /// Combines `operand` with what is pending before it, and adds the result to the chain. If a `dot` follows, the
    /// result becomes the `a` of `a.f` instead, and prefix operators, quotes and unquotes go on waiting.
    fn operand(&mut self, mut operand: Meaning, dot: Option<Span>) -> Result<()> {
        let floor = self.bracket().pending;
        while self.pending.len() > floor
            && let Some((pending, span)) =
                self.pending.pop_if(|(it, _)| dot.is_none() || matches!(it, Pending::Receiver(_)))
        {
            let at_mark = |error: Error| error.at(self.source, span.clone());
            operand = match pending {
                Pending::Prefix(function) => function.apply(operand),
                Pending::Receiver(argument) => operand.apply(argument),
                Pending::Quote => Meaning::of(quote_within(&operand.term, &mut self.reading.budget).map_err(at_mark)?),
                Pending::Unquote
                    if self.pending.len() > floor
                        && self.pending.pop_if(|(it, _)| matches!(it, Pending::Quote)).is_some() =>
                {
                    operand
                }
                Pending::Unquote => Meaning {
                    term: mark_unquote(&operand.finish()?, &mut self.reading.budget).map_err(at_mark)?,
                    stray_unquote: Some((self.source.clone(), span.clone()).into()),
                },
            };
        }
        match dot {
            Some(dot) => self.pending.push((Pending::Receiver(operand), dot)),
            None => self.items.push(Item::Operand(operand)),
        }
        Ok(())
    }

    /// Ends the innermost bracket, or the whole expression, and turns its chain into one term.
    fn close(&mut self) -> Result<Meaning> {
        self.expect_nothing_pending()?;
        let Bracket { is_abstraction, items, .. } = *self.bracket();
        self.brackets.pop();
        let mut chain: VecDeque<Item> = self.items.drain(items..).collect();
        let mut operators = chain.iter().filter(|item| matches!(item, Item::Operator(_))).count();
        while operators > 0 {
            let (length, operator) = self.mixfix(&chain)?;
            let applied = chain.drain(..length).try_fold(operator, |function, item| match item {
                Item::Operand(operand) if operand.term.0.as_several().is_some() => Err(Error::syntax(NO_FUNCTION)),
                Item::Operand(operand) => Ok(function.apply(operand)),
                Item::Operator(_) => {
                    operators -= 1;
                    Ok(function)
                }
            });
            chain.push_front(Item::Operand(applied?));
        }
        let operands =
            chain.into_iter().filter_map(|item| if let Item::Operand(operand) = item { Some(operand) } else { None });
        let body = operands.reduce(Meaning::apply).ok_or_else(|| Error::syntax("expected a term here"))?;
        Ok(if is_abstraction { Meaning { term: Term::abs(body.term), ..body } } else { body })
    }

    /// Finds the longest start of `chain` that names an operator. Returns its number of items, and the operator's
    /// meaning.
    fn mixfix(&self, chain: &VecDeque<Item>) -> Result<(usize, Meaning)> {
        let piece = |item: &Item| match item {
            Item::Operand(_) => "…",
            Item::Operator(span) => &self.source.text()[span.clone()],
        };
        let (mut name, mut longest) = (String::new(), None);
        for (n, item) in chain.iter().enumerate().take(self.scope.longest_mixfix.max(1)) {
            name += piece(item);
            self.reading.budget.work(name.len() / 16)?;
            if name.contains(is_symbol)
                && let Some(entry) = self.scope.get(&name)
            {
                longest = Some((n + 1, entry.meaning.clone()));
            }
        }
        longest.ok_or_else(|| {
            let (position, span) = (chain.iter().enumerate())
                .find_map(|(n, item)| if let Item::Operator(span) = item { Some((n, span.clone())) } else { None })
                .unwrap_or_default();
            let symbols = &self.source.text()[span.clone()];
            let (infix, prefix) = (format!("…{symbols}…"), format!("{symbols}‣"));
            let in_the_library =
                |name: &&String| self.scope.get(name).is_none() && advice::whereabouts("", name).is_some();
            let starts: Vec<String> = (1..=chain.len().min(LONGEST_IN_THE_LIBRARY))
                .map(|length| chain.iter().take(length).map(piece).collect())
                .collect_vec();
            let alone = [&prefix].into_iter().filter(|_| position == 0);
            if let Some(name) = starts[position.min(starts.len())..].iter().rev().chain(alone).find(in_the_library) {
                return self.undefined(name).at(self.source, span);
            }
            let error = match (self.scope.get(&infix), self.scope.get(&prefix)) {
                (Some(_), _) if position > 1 => {
                    Error::syntax(format!("{} takes one term on each side; put `(f x)` in parentheses", quoted(infix)))
                }
                (None, Some(_)) if position > 0 && advice::whereabouts("", &infix).is_some() => self.undefined(&infix),
                (_, Some(_)) => Error::syntax(format!("the prefix operator {} must touch its operand", quoted(prefix))),
                (Some(_), _) => Error::syntax(format!("{} needs a term on each side", quoted(infix))),
                _ => self.undefined(&infix),
            };
            error.at(self.source, span)
        })
    }
}

/// Marks the `term` of `,term` for the quote around it. An index refers to a binder outside the quote. Any other term
/// is normalised: here, or if it has a macro's holes, once those are filled.
fn mark_unquote(term: &Term, budget: &mut Budget) -> Result<Term> {
    let (mark, term) = match term.0 {
        Dag::Index(_) => (Hole::Escape, term.clone()),
        _ if term.reach() == Summary::HOLES => (Hole::Unquote, term.clone()),
        _ => (Hole::Unquote, machine::normalize_in_reader(term, budget)?),
    };
    Ok(Term::app(Term(Dag::Hole(mark)), term))
}

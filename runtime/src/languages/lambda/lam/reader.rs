//! Parses the text of one term into [`Steps`], and resolves its names. `build` has an example, and makes the term.
//!
//! The parser does not recurse: each construct that has begun and not yet ended is on the stack `Reader::open`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::build::{Binder, BinderId, Built, Step, Steps, omega};
use super::words::{self, is_name, is_number, skip_blank};
use super::{Definitions, Pass};
use crate::budget::Budget;
use crate::error::{Error, Remedy, Result};
use crate::text::excerpt::{quoted, suggestion};
use crate::text::scanner::Scanner;
use crate::text::source::Span;
use crate::values::dag::Hole;
use crate::values::reading::Reading;
use crate::values::template::NO_FUNCTION;
use crate::values::term::script::{Script, is_prime_or_subscript};
use crate::values::term::{Term, data};
use crate::vectors::PushAll;

const LAMBDA: &str = "lambda";

/// Where a term ends.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extent {
    /// At the end of the text.
    Rest,
    /// Before the next line that starts at this column or further left. An unfinished term goes on past such a line,
    /// unless the line starts a definition.
    Indented(usize),
}

/// A construct that has begun and not yet ended.
enum Open {
    Parenthesis(Span),
    Abstraction(BinderId),
    /// The value of a definition in a `let`.
    Value(BinderId),
    /// The rest of a `let`, after one of its definitions.
    Rest(BinderId),
}

/// What ends the abstractions and `let`s that are open.
#[derive(Clone, Copy, PartialEq)]
enum Closer {
    In,
    /// The `)`, `;` or end of the text that comes next, and has not been consumed.
    Next,
    /// The end of a definition that starts a line: a line at its margin, or in the lenient manner a `;`.
    Line,
}

/// The longest defined name, in bytes, that `textbook` finds inside a run of letters, as it finds `NOT` in `NOTa`. A
/// longer name must stand apart. The bound keeps the search for names linear.
const LONGEST_NAME_IN_A_WORD: usize = 64;

/// The state that only `textbook` needs, where each letter is a variable.
#[derive(Default)]
struct Letters<'a> {
    /// The word that is being read, and whether defined names are looked for in it.
    word: &'a str,
    may_have_names: bool,
    /// How many free letters in a row have just been read in `word`.
    free_in_a_row: usize,
    /// The length of the name that is being defined.
    own_name: usize,
    /// The letters bound by the current run of `λ`s, and whether one of those `λ`s binds several.
    binders: FxHashSet<&'a str>,
    has_several_binders: bool,
    bound_twice: Option<&'a str>,
}

pub(super) struct Reader<'a, 'r> {
    scanner: &'r mut Scanner<'a>,
    definitions: &'r mut Definitions,
    reading: &'r mut Reading,
    pass: &'r mut Pass,
    steps: Steps<'a>,
    scope: FxHashMap<&'a str, BinderId>,
    /// The open binders of `debruijn`, which have no names, the outermost first.
    nameless: Vec<BinderId>,
    /// The open constructs, each with whether a term stands before it, to which it will be an argument.
    open: Vec<(Open, bool)>,
    /// The greatest length that `open` has had, for which memory is reserved.
    most_open: usize,
    /// How many of `open` are parentheses or values of a `let`, which only a token can end.
    enclosures: usize,
    /// Whether a term has been read inside the innermost open construct.
    has_term: bool,
    letters: Letters<'a>,
    /// The reader's own memory is reserved here, so that it is given back once the term is built.
    scratch: Budget,
}

impl<'a, 'r> Reader<'a, 'r> {
    pub fn new(
        scanner: &'r mut Scanner<'a>,
        definitions: &'r mut Definitions,
        reading: &'r mut Reading,
        pass: &'r mut Pass,
    ) -> Self {
        let (steps, scope, nameless, open, most_open, enclosures, has_term) = Default::default();
        let scratch = reading.budget.scope();
        Self {
            scanner,
            definitions,
            reading,
            pass,
            letters: Letters::default(),
            steps,
            scope,
            nameless,
            open,
            most_open,
            enclosures,
            has_term,
            scratch,
        }
    }

    /// Reads a term under a binder for each of `parameters`. In it, the name `itself` refers recursively to the whole.
    pub fn read(mut self, itself: Option<&'a str>, parameters: &[&'a str], extent: Extent) -> Result<Built> {
        self.letters.own_name = itself.map_or(0, str::len);
        let itself = itself.map(|name| self.new_binder(name)).transpose()?;
        self.steps.steps.push_all(itself.map(Step::BeginValue));
        self.parameters(parameters)?;
        loop {
            let end_of_token = self.scanner.offset;
            skip_blank(self.scanner);
            let here = self.scanner.here();
            let outcome = match extent {
                Extent::Indented(margin) if self.is_past_definition(end_of_token, margin) => self.close(Closer::Line),
                _ => self.token(extent),
            };
            let span = here.start..self.scanner.offset.max(here.end);
            if outcome.map_err(|error| error.at(self.scanner.source, span))? {
                self.steps.steps.push_all(itself.map(Step::EndValue));
                return self.steps.build(
                    self.definitions.keeps_labels,
                    self.definitions.strategy,
                    &mut self.reading.budget,
                );
            }
        }
    }

    fn is_past_definition(&self, end_of_token: usize, margin: usize) -> bool {
        words::column(self.scanner, end_of_token).is_some_and(|column| column <= margin)
            && (self.has_term && self.enclosures == 0
                || self.pass.manner.heading(&mut self.scanner.clone(), margin).is_some())
    }

    /// Reads one token, and returns whether it ended the whole term.
    fn token(&mut self, extent: Extent) -> Result<bool> {
        let here = self.scanner.here();
        if extent != Extent::Rest && self.scanner.eat("()") {
            self.constant("()", omega())?;
        } else if self.scanner.eat("(") {
            self.begin(Open::Parenthesis(here))?;
        } else if self.scanner.eat("\\") || self.scanner.eat("λ") {
            self.abstraction()?;
        } else if self.pass.manner.is_lenient() && self.enclosures == 0 && self.has_term && self.scanner.eat(";") {
            if extent == Extent::Rest {
                skip_blank(self.scanner);
            }
            return self.close(if extent == Extent::Rest { Closer::Next } else { Closer::Line });
        } else if matches!(self.scanner.peek(), None | Some(')' | ';')) {
            return self.close(Closer::Next);
        } else {
            match self.word() {
                "" => return Err(self.scanner.unexpected("a term")),
                "let" => self.definition()?,
                LAMBDA if self.pass.manner.is_lenient() && !self.is_known(LAMBDA) => self.abstraction()?,
                "in" => return self.close(Closer::In),
                name => self.variable(name)?,
            }
        }
        Ok(false)
    }

    fn is_known(&self, name: &str) -> bool {
        self.scope.contains_key(name) || self.definitions.terms.contains_key(name) || self.reading.holes.has(name)
    }

    /// Reads the next name, number or keyword.
    ///
    /// In `textbook`, a run of letters is one name only if that name is known. Otherwise it is read letter by letter,
    /// except that if some letter would be free, the defined names in it are read whole: `NOTa` is `NOT a`.
    fn word(&mut self) -> &'a str {
        if self.definitions.script != Script::Letters {
            return words::word(self.scanner);
        }
        if !words::is_inside_word(self.scanner) {
            let mut ahead = self.scanner.clone();
            let word = words::word(&mut ahead);
            (self.letters.word, self.letters.free_in_a_row) = (word, 0);
            if self.is_known(word) || word == LAMBDA && self.pass.manner.is_lenient() {
                *self.scanner = ahead;
                return word;
            }
            let mut ahead = self.scanner.clone();
            let mut letters =
                std::iter::from_fn(|| Some(words::letter(&mut ahead)).filter(|letter| !letter.is_empty()));
            self.letters.may_have_names = letters.any(|letter| !is_number(letter) && !self.is_known(letter));
        }
        let (start, letter) = (self.scanner.offset, words::letter(self.scanner));
        let shortest = if self.is_known(letter) { letter.len() } else { 1 };
        let name = self.letters.may_have_names.then(|| self.defined_name_at(start, shortest)).flatten();
        self.scanner.offset = start + name.unwrap_or(letter.len());
        self.scanner.since(start)
    }

    /// The length of the longest defined name at `start` that has at least `shortest` bytes, and no prime or subscript
    /// after it. A plain digit may follow: `S1` is `S 1`.
    fn defined_name_at(&self, start: usize, shortest: usize) -> Option<usize> {
        let rest = &self.scanner.source.text()[start..];
        let is_defined = |name: &str| {
            self.definitions.terms.contains_key(name) || name.len() == self.letters.own_name && self.is_known(name)
        };
        let is_whole = |length| !rest[length..].starts_with(|c: char| is_prime_or_subscript(c) && !c.is_ascii_digit());
        let longest = self.definitions.longest_name.max(self.letters.own_name).min(LONGEST_NAME_IN_A_WORD);
        (shortest..=longest).rev().find(|&length| rest.get(..length).is_some_and(is_defined) && is_whole(length))
    }

    fn begin(&mut self, open: Open) -> Result<()> {
        self.enclosures += usize::from(matches!(open, Open::Parenthesis(_) | Open::Value(_)));
        self.open.push((open, std::mem::take(&mut self.has_term)));
        if self.open.len() > self.most_open {
            self.most_open += 1;
            // An open binder may have an entry in the scope too.
            self.scratch.reserve(size_of::<(Open, bool)>() + 3 * size_of::<(&str, BinderId)>())?;
        }
        Ok(())
    }

    fn step(&mut self, step: Step) -> Result<()> {
        self.steps.steps.push(step);
        self.scratch.reserve(size_of::<Step>())
    }

    /// Applies the preceding term, if there is one, to the term that has just been read.
    fn finish_term(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.has_term, true) {
            self.step(Step::Apply)?;
        }
        Ok(())
    }

    fn new_binder(&mut self, name: &'a str) -> Result<BinderId> {
        self.scratch.reserve(size_of::<(Binder, u32)>())?;
        let binder = self.steps.binders.next_idx();
        let hides = if name.is_empty() {
            self.nameless.push(binder);
            None
        } else {
            *if is_number(name) { &mut self.pass.signs.binds_numbers } else { &mut self.pass.signs.binds_words } = true;
            self.scope.insert(name, binder)
        };
        Ok(self.steps.binders.push(Binder { name, hides, is_used: false }))
    }

    fn end_scope(&mut self, binder: BinderId) {
        match self.steps.binders[binder] {
            Binder { name: "", .. } => self.nameless.pop(),
            Binder { name, hides: Some(hidden), .. } => self.scope.insert(name, hidden),
            Binder { name, hides: None, .. } => self.scope.remove(name),
        };
    }

    /// Reads the name of a binder and the white space and comments around it, if a name comes next.
    fn binder_name(&self, scanner: &mut Scanner<'a>) -> Option<&'a str> {
        skip_blank(scanner);
        let is_letter = self.definitions.script == Script::Letters;
        let name = if is_letter { words::letter(scanner) } else { words::word(scanner) };
        if !is_name(name) || is_letter && is_number(name) {
            scanner.offset -= name.len();
            return None;
        }
        skip_blank(scanner);
        Some(name)
    }

    fn read_binder(&mut self) -> Result<BinderId> {
        let mut ahead = self.scanner.clone();
        let name = self.binder_name(&mut ahead).ok_or_else(|| ahead.unexpected("a name"))?;
        skip_blank(self.scanner);
        // The white space after the name is not consumed, since a line break there may end the definition.
        self.scanner.offset += name.len();
        self.new_binder(name)
    }

    fn parameter(&mut self, binder: BinderId) -> Result<()> {
        self.step(Step::BeginAbstraction(binder))?;
        self.begin(Open::Abstraction(binder))
    }

    /// Reads the binders after a lambda. `\x y z` is `\x. y z`, but `\x y z.` binds all three.
    fn abstraction(&mut self) -> Result<()> {
        if self.definitions.script == Script::Numbers {
            self.scanner.eat(".");
            return self.new_binder("").and_then(|binder| self.parameter(binder));
        }
        let mut ahead = self.scanner.clone();
        let names = std::iter::from_fn(|| self.binder_name(&mut ahead)).count();
        let has_dot = [".", "->", "→"].into_iter().any(|dot| ahead.eat(dot));
        let count = if has_dot { names.max(1) } else { 1 };
        if !matches!(self.steps.steps.last(), Some(Step::BeginAbstraction(_))) {
            (self.letters.binders, self.letters.has_several_binders, self.letters.bound_twice) = Default::default();
        }
        for _ in 0..count {
            let binder = self.read_binder()?;
            self.note_letter_bound(self.steps.binders[binder].name, count > 1);
            self.parameter(binder)?;
        }
        if has_dot {
            *self.scanner = ahead;
        }
        Ok(())
    }

    /// Reads the start of the next definition of a `let`, or its `in`.
    fn definition(&mut self) -> Result<()> {
        skip_blank(self.scanner);
        let mut ahead = self.scanner.clone();
        if words::word(&mut ahead) == "in" {
            *self.scanner = ahead;
            return Ok(());
        }
        let binder = self.read_binder()?;
        self.step(Step::BeginValue(binder))?;
        self.begin(Open::Value(binder))?;
        let mut ahead = self.scanner.clone();
        let Some(parameters) = self.pass.manner.parameters_and_sign(&mut ahead) else {
            skip_blank(self.scanner);
            return Err(self.scanner.unexpected("`=`"));
        };
        *self.scanner = ahead;
        self.parameters(&parameters)
    }

    /// Opens an abstraction for each parameter of a definition: each of `words`, or in `textbook` each of their
    /// letters.
    fn parameters(&mut self, words: &[&'a str]) -> Result<()> {
        for &word in words {
            let mut rest = word;
            while !rest.is_empty() {
                let after_a_letter = rest.char_indices().skip(1).find(|&(_, c)| !is_prime_or_subscript(c));
                let length =
                    after_a_letter.filter(|_| self.definitions.script == Script::Letters).map_or(rest.len(), |it| it.0);
                let name;
                (name, rest) = rest.split_at(length);
                self.new_binder(name).and_then(|binder| self.parameter(binder))?;
            }
        }
        Ok(())
    }

    fn note_letter_bound(&mut self, letter: &'a str, is_one_of_several: bool) {
        if self.definitions.script == Script::Letters {
            let Letters { binders, has_several_binders, bound_twice, .. } = &mut self.letters;
            *has_several_binders |= is_one_of_several;
            *bound_twice = bound_twice.or((!binders.insert(letter)).then_some(letter));
            let sign = &mut self.pass.signs.letter_bound_twice;
            *sign = sign.take().or(bound_twice.filter(|_| *has_several_binders).map(str::to_owned));
        }
    }

    fn variable(&mut self, name: &str) -> Result<()> {
        // `_0`, `_1` and so on are the free indices of an open term.
        let free_index = || name.strip_prefix('_')?.parse::<u32>().ok().filter(|&index| index <= Term::MAX_INDEX);
        let free_in_a_row = std::mem::take(&mut self.letters.free_in_a_row) + 1;
        let step = if self.definitions.script == Script::Numbers && is_number(name) {
            self.index(name)?
        } else if let Some(&binder) = self.scope.get(name) {
            self.steps.binders[binder].is_used = true;
            Step::Bound(binder)
        } else if let Some(index) = free_index().filter(|_| !self.definitions.keeps_free) {
            Step::Free(index)
        } else if let Some(value) = self.definitions.terms.get(name) {
            self.scratch.reserve(size_of::<Built>())?;
            Step::Constant(self.steps.constants.push(value.clone()))
        } else if let Some(hole) = self.reading.holes.meet(name) {
            if matches!(hole, Hole::Splice(_)) && !self.has_term {
                return Err(Error::syntax(NO_FUNCTION));
            }
            Step::Hole(hole)
        } else if is_number(name) {
            return self.numeral(name);
        } else if self.definitions.keeps_free {
            self.letters.free_in_a_row = free_in_a_row;
            if free_in_a_row == 3 && self.definitions.script == Script::Letters && self.definitions.has_words {
                self.pass.signs.free_word.get_or_insert_with(|| self.letters.word.to_owned());
            }
            Step::Free(self.definitions.free_variable(name, self.reading)?)
        } else {
            return Err(self.unbound(name));
        };
        self.operand(step)
    }

    fn operand(&mut self, step: Step) -> Result<()> {
        self.step(step)?;
        self.finish_term()
    }

    fn constant(&mut self, name: &str, plain: Term) -> Result<()> {
        self.reading.budget.reserve_nodes(6)?;
        let labelled =
            if self.definitions.keeps_labels { Term::definition(name, plain.clone()) } else { plain.clone() };
        let id = self.steps.constants.push(Built { plain, labelled });
        self.operand(Step::Constant(id))
    }

    fn numeral(&mut self, digits: &str) -> Result<()> {
        let number = digits.parse::<u32>().map_err(|_| self.reading.budget.out_of_memory())?;
        self.reading.budget.reserve_nodes(number as usize)?;
        self.constant(digits, data::unary(number.into()))
    }

    /// Resolves an index of `debruijn`, which counts from 1.
    fn index(&mut self, digits: &str) -> Result<Step> {
        match digits.parse::<u32>().ok().filter(|&number| number <= Term::MAX_INDEX + 1) {
            Some(0) => Err(Error::syntax("there is no index 0 here; the notation `bruijn` counts from 0")),
            Some(number) => Ok(match self.nameless.len().checked_sub(number as usize) {
                Some(position) => Step::Bound(self.nameless[position]),
                None => {
                    let is_bound = |digit: u8| (1..=self.nameless.len()).contains(&usize::from(digit - b'0'));
                    let span = self.scanner.offset - digits.len()..self.scanner.offset;
                    if digits.len() > 1 && digits.bytes().all(is_bound) {
                        self.pass.signs.joined_indices.get_or_insert(span);
                    }
                    Step::Free(number - 1 - self.nameless.len() as u32)
                }
            }),
            None => Err(Error::syntax(format!("this index is past the fixed limit of {}", Term::MAX_INDEX + 1))),
        }
    }

    fn unbound(&mut self, name: &str) -> Error {
        let known = self.scope.keys().copied().chain(self.definitions.names()).chain(self.reading.holes.words());
        let hint = suggestion(name, known);
        let error = Error::syntax(format!("{} is not bound{hint}", quoted(name)));
        let is_misspelt_word = !hint.is_empty() && name.chars().count() > 3;
        let is_in_binder = |letter| self.scope.keys().any(|binder| binder.contains(letter));
        self.pass.signs.has_unbound_letters = !is_misspelt_word && name.chars().next().is_some_and(is_in_binder);
        error.mended_by((self.definitions.script == Script::Words).then_some(Remedy::FreeNames))
    }

    /// Ends the open abstractions and `let`s, and then the parenthesis or the value of a `let` that `closer` ends, if
    /// there is one. Returns whether the whole term has ended.
    fn close(&mut self, closer: Closer) -> Result<bool> {
        loop {
            match (self.has_term, closer) {
                (true, _) => {}
                (false, Closer::In) => return Err(Error::syntax("expected a term before `in`")),
                (false, Closer::Line) => return Err(Error::syntax("expected a term before this definition")),
                (false, Closer::Next) => return Err(self.scanner.unexpected("a term")),
            }
            let Some((open, has_function)) = self.open.pop() else {
                return match closer {
                    Closer::In => Err(Error::syntax("this `in` has no `let`")),
                    Closer::Next => self.scanner.finish("the end of the term").map(|()| true),
                    Closer::Line => Ok(true),
                };
            };
            self.has_term = has_function;
            self.enclosures -= usize::from(matches!(open, Open::Parenthesis(_) | Open::Value(_)));
            let (binder, end) = match open {
                Open::Abstraction(binder) => {
                    self.note_word_for_itself(binder);
                    self.pass.signs.ignores_lambda |=
                        matches!(self.steps.binders[binder], Binder { name: LAMBDA, is_used: false, .. });
                    (binder, Step::EndAbstraction(binder))
                }
                Open::Rest(binder) => (binder, Step::EndRest(binder)),
                Open::Value(binder) => return self.end_value(binder, closer).map(|()| false),
                Open::Parenthesis(_) if closer == Closer::Next && self.scanner.eat(")") => {
                    return self.finish_term().map(|()| false);
                }
                Open::Parenthesis(opening) => return Err(self.scanner.unclosed(opening)),
            };
            self.end_scope(binder);
            self.step(end)?;
            self.finish_term()?;
        }
    }

    fn note_word_for_itself(&mut self, binder: BinderId) {
        let name = self.steps.binders[binder].name;
        if matches!(self.steps.steps.last(), Some(&Step::Bound(body)) if body == binder)
            && words::looks_like_variables(name)
        {
            self.pass.signs.word_for_itself.get_or_insert_with(|| name.to_owned());
        }
    }

    /// Ends the value of a definition in a `let`. The name has one binder `inside` the value, and another after it.
    fn end_value(&mut self, inside: BinderId, closer: Closer) -> Result<()> {
        if closer != Closer::In && !self.scanner.eat(";") {
            return Err(self.scanner.unexpected("`;` or `in`"));
        }
        self.end_scope(inside);
        let after = self.new_binder(self.steps.binders[inside].name)?;
        self.step(Step::EndValue(inside))?;
        self.step(Step::BeginRest(after))?;
        self.begin(Open::Rest(after))?;
        if closer == Closer::In { Ok(()) } else { self.definition() }
    }
}

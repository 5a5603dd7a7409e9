//! The reader of `.lam`: terms with named variables, as John Tromp writes them.
//!
//! `let a = m; b = n in body` is `(\a.(\b.body) n) m`, with a fixed point around a definition that refers to itself.
//! `_0`, `_1` and so on, unless bound, are the free indices of an open term.
//!
//! Whether a definition has a binder of its own is known only at its end, and that changes the indices in it. So the
//! text is first turned into [`Step`]s, and the term is built from those.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::text::excerpt::{quoted, suggestion};
use crate::text::scanner::Scanner;
use crate::text::source::{Source, Span};
use crate::values::dag::{Dag, Hole};
use crate::values::reading::Reading;
use crate::values::term::Term;
use crate::values::term::template::NO_FUNCTION;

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

pub(super) fn read_with(source: &Source, reading: &mut Reading) -> Result<Term> {
    let (binders, scope, open, steps) = Default::default();
    let mut reader = Reader { scanner: Scanner::new(source), reading, binders, scope, open, has_term: false, steps };
    loop {
        reader.scanner.skip_blank("--");
        let here = reader.scanner.here();
        let has_ended =
            reader.token().map_err(|error| error.at(source, here.start..reader.scanner.offset.max(here.end)))?;
        if has_ended {
            return Ok(build(&reader.steps, &mut reader.binders));
        }
    }
}

define_index_type! { struct BinderId = u32; }

struct Binder<'a> {
    name: &'a str,
    /// The binder of the same name that it hides.
    hides: Option<BinderId>,
    is_used: bool,
    /// The number of abstractions outside it, while the term is being built.
    level: u32,
}

/// An instruction for a stack of terms.
#[derive(Clone, Copy)]
enum Step {
    Bound(BinderId),
    Free(u32),
    Hole(Hole),
    Apply,
    /// Begins the scope of an abstraction's binder, or of a definition's in the rest of its `let`.
    Begin(BinderId),
    EndAbstraction,
    /// Makes `(\name. body) value` of a value and a body.
    EndLet,
    /// Around a definition's value, which has a binder and a fixed point only if it uses its own name.
    BeginValue(BinderId),
    EndValue(BinderId),
}

/// What the term being read is for.
enum Open {
    Parenthesis(Span),
    Abstraction(BinderId),
    Value(BinderId),
    /// The rest of a `let`, after one of its definitions.
    Body(BinderId),
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    reading: &'a mut Reading,
    binders: IndexVec<BinderId, Binder<'a>>,
    scope: FxHashMap<&'a str, BinderId>,
    /// Each with whether a function is waiting for it as an argument.
    open: Vec<(Open, bool)>,
    /// Whether a term has been read since the last thing was opened.
    has_term: bool,
    steps: Vec<Step>,
}

fn word<'a>(scanner: &mut Scanner<'a>) -> &'a str {
    scanner.skip_blank("--");
    scanner.take_while(|c| c != 'λ' && c.is_alphanumeric() || matches!(c, '_' | '\''))
}

fn is_name(word: &str) -> bool {
    !matches!(word, "" | "let" | "in")
}

/// What ends the abstractions and `let`s that are open.
#[derive(Clone, Copy, PartialEq)]
enum Closer {
    In,
    /// `)`, `;` or the end of the text, which has not been stepped over.
    Next,
}

impl<'a> Reader<'a> {
    /// Reads one token, and tells whether that was the end.
    fn token(&mut self) -> Result<bool> {
        let here = self.scanner.here();
        if self.scanner.eat("(") {
            self.reading.budget.reserve(size_of::<(Open, bool)>())?;
            self.begin(Open::Parenthesis(here));
        } else if self.scanner.eat("\\") || self.scanner.eat("λ") {
            self.abstraction()?;
        } else if matches!(self.scanner.peek(), None | Some(')' | ';')) {
            return self.close(Closer::Next);
        } else {
            match word(&mut self.scanner) {
                "" => return Err(self.scanner.unexpected("a term")),
                "let" => self.definition()?,
                "in" => return self.close(Closer::In),
                name => self.variable(name)?,
            }
        }
        Ok(false)
    }

    fn begin(&mut self, open: Open) {
        self.open.push((open, std::mem::take(&mut self.has_term)));
    }

    /// Makes the term just read an argument of what is before it, if anything is.
    fn finish_term(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.has_term, true) {
            self.reading.budget.reserve_nodes(1)?;
            self.steps.push(Step::Apply);
        }
        Ok(())
    }

    fn new_binder(&mut self, name: &'a str) -> Result<BinderId> {
        self.reading.budget.reserve_nodes(2)?;
        let hides = self.scope.insert(name, self.binders.next_idx());
        Ok(self.binders.push(Binder { name, hides, is_used: false, level: 0 }))
    }

    fn end_scope(&mut self, binder: BinderId) {
        let Binder { name, hides, .. } = self.binders[binder];
        match hides {
            Some(hidden) => self.scope.insert(name, hidden),
            None => self.scope.remove(name),
        };
    }

    fn read_binder(&mut self) -> Result<BinderId> {
        let name = word(&mut self.scanner);
        if !is_name(name) {
            self.scanner.offset -= name.len();
            return Err(self.scanner.unexpected("a name"));
        }
        self.scanner.skip_blank("--");
        self.new_binder(name)
    }

    fn parameter(&mut self) -> Result<()> {
        let binder = self.read_binder()?;
        self.steps.push(Step::Begin(binder));
        self.begin(Open::Abstraction(binder));
        Ok(())
    }

    /// `\x y z` is `\x. y z`, but `\x y z.` binds all three.
    fn abstraction(&mut self) -> Result<()> {
        self.parameter()?;
        let mut ahead = self.scanner.clone();
        let mut more = 0;
        while is_name(word(&mut ahead)) {
            more += 1;
        }
        if ahead.eat(".") {
            (0..more).try_for_each(|_| self.parameter())?;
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
        let binder = self.read_binder()?;
        self.steps.push(Step::BeginValue(binder));
        self.begin(Open::Value(binder));
        if self.scanner.eat("=") { Ok(()) } else { Err(self.scanner.unexpected("`=`")) }
    }

    fn variable(&mut self, name: &str) -> Result<()> {
        let free = || name.strip_prefix('_')?.parse::<u32>().ok().filter(|&index| index <= Term::MAX_INDEX);
        let step = match (self.scope.get(name), free()) {
            (Some(&binder), _) => {
                self.binders[binder].is_used = true;
                Step::Bound(binder)
            }
            (None, Some(index)) => Step::Free(index),
            (None, None) => match self.reading.holes.meet(name) {
                Some(Hole::Splice(_)) if !self.has_term => return Err(Error::syntax(NO_FUNCTION)),
                Some(hole) => Step::Hole(hole),
                None => {
                    let hint = suggestion(name, self.scope.keys().copied().chain(self.reading.holes.words()));
                    return Err(Error::syntax(format!("{} is not bound{hint}", quoted(name))));
                }
            },
        };
        self.reading.budget.reserve(size_of::<Step>())?;
        self.steps.push(step);
        self.finish_term()
    }

    /// Ends the abstractions and `let`s that are open, and then what `closer` is for. Tells whether that was the text.
    fn close(&mut self, closer: Closer) -> Result<bool> {
        loop {
            match (self.has_term, closer) {
                (true, _) => {}
                (false, Closer::In) => return Err(Error::syntax("expected a term before `in`")),
                (false, Closer::Next) => return Err(self.scanner.unexpected("a term")),
            }
            let Some((open, has_function)) = self.open.pop() else {
                return match closer {
                    Closer::In => Err(Error::syntax("this `in` has no `let`")),
                    Closer::Next => self.scanner.finish("the end of the term").map(|()| true),
                };
            };
            self.has_term = has_function;
            let (binder, end) = match open {
                Open::Abstraction(binder) => (binder, Step::EndAbstraction),
                Open::Body(binder) => (binder, Step::EndLet),
                Open::Value(binder) => return self.end_value(binder, closer).map(|()| false),
                Open::Parenthesis(_) if closer == Closer::Next && self.scanner.eat(")") => {
                    return self.finish_term().map(|()| false);
                }
                Open::Parenthesis(opening) => return Err(self.scanner.unclosed(opening)),
            };
            self.end_scope(binder);
            self.steps.push(end);
            self.finish_term()?;
        }
    }

    fn end_value(&mut self, inside: BinderId, closer: Closer) -> Result<()> {
        if closer != Closer::In && !self.scanner.eat(";") {
            return Err(self.scanner.unexpected("`;` or `in`"));
        }
        self.end_scope(inside);
        let after = self.new_binder(self.binders[inside].name)?;
        self.steps.extend([Step::EndValue(inside), Step::Begin(after)]);
        self.begin(Open::Body(after));
        if closer == Closer::In { Ok(()) } else { self.definition() }
    }
}

fn build(steps: &[Step], binders: &mut IndexVec<BinderId, Binder>) -> Term {
    let (mut terms, mut depth, fixed_point) = (Vec::new(), 0, fixed_point());
    for &step in steps {
        let mut pop = || terms.pop().expect("the part has been built");
        let term = match step {
            Step::Bound(binder) => Term::index(depth - 1 - binders[binder].level),
            Step::Free(index) => Term::index(index + depth),
            Step::Hole(hole) => Term(Dag::Hole(hole)),
            Step::Apply => {
                let argument = pop();
                Term::app(pop(), argument)
            }
            Step::BeginValue(binder) | Step::EndValue(binder) if !binders[binder].is_used => continue,
            Step::Begin(binder) | Step::BeginValue(binder) => {
                binders[binder].level = depth;
                depth += 1;
                continue;
            }
            Step::EndAbstraction | Step::EndLet | Step::EndValue(_) => {
                depth -= 1;
                let abstraction = Term::abs(pop());
                match step {
                    Step::EndLet => Term::app(abstraction, pop()),
                    Step::EndValue(_) => Term::app(fixed_point.clone(), abstraction),
                    _ => abstraction,
                }
            }
        };
        terms.push(term);
    }
    terms.pop().expect("the text has a term")
}

/// `\f.(\x.x x) (\x.f (x x))`, the shortest there is.
fn fixed_point() -> Term {
    let twice = || Term::app(Term::index(0), Term::index(0));
    Term::abs(Term::app(Term::abs(twice()), Term::abs(Term::app(Term::index(1), twice()))))
}

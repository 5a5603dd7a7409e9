//! The reader of M-expressions, the notation of McCarthy's paper. It returns the S-expressions that they stand for.
//!
//! From loosest to tightest the operators are `∨`, `∧`, `¬` and `=`, which is `eq`. At the top level, `f[x; y] = e`
//! defines `f`. A form ends where it cannot go on, or before a `[` that starts a new line outside all brackets. The
//! parser does not recurse: unfinished constructs wait on a stack of [`Open`]s.

use super::forms::{Forms, LEXICON};
use super::{form, quote, symbol};
use crate::error::Result;
use crate::text::scanner::Scanner;
use crate::text::source::Source;
use crate::values::dag::Hole;
use crate::values::reading::Reading;
use crate::values::sexp::Sexp;
use crate::values::sexp::read::{Lexicon, Reader};

/// In order of precedence, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Operator {
    Or,
    And,
    Not,
    Equals,
}

/// A construct that has begun and waits for its next expression.
enum Open {
    /// An operator, with its left operand unless it is `¬`.
    Operator(Operator, Option<Sexp>),
    /// `f[…`, with the function and the arguments so far.
    Call(Vec<Sexp>),
    /// `[…`, with the clauses so far and the test of the current one, once its arrow has been read.
    Conditional(Vec<Sexp>, Option<Sexp>),
    /// A conditional without brackets, as the body of a `λ`. Its fields are those of `Conditional`.
    BareConditional(Vec<Sexp>, Option<Sexp>),
    /// `λ[[x; y]; …` or `label[f; …`.
    Binder(&'static str, Sexp),
    /// `f[x; y] = …`.
    Definition(Sexp, Sexp),
}

/// How far the reading of a form has come.
enum Progress {
    NeedsOperand,
    /// An operand has been read, which began at this offset.
    Operand(Sexp, usize),
    Form(Sexp),
}

struct Parser<'a> {
    reader: Reader<'a>,
    /// The unfinished constructs, innermost last, each with the offset at which it began.
    open: Vec<(Open, usize)>,
    /// How many entries of `open` end at a `]`: all but operators and definitions.
    brackets: usize,
}

/// Reads the forms of a source in M-expressions. `;;`, or `#` and a space, start a comment.
pub(super) fn read_mexpr_forms(source: &Source, reading: &mut Reading) -> Result<Forms> {
    let mut parser = Parser {
        reader: Reader::new(source, &Lexicon { tight_dots: &['·', '∙', '.'], ..LEXICON }, reading),
        open: Vec::new(),
        brackets: 0,
    };
    let mut forms = Forms::new();
    while !parser.blank().rest().is_empty() {
        let start = parser.reader.scanner.offset;
        let form = parser.form()?;
        forms.push(form, false, source, start..parser.reader.scanner.offset, parser.reader.reading)?;
        parser.blank().eat(";");
    }
    Ok(forms)
}

impl<'a> Parser<'a> {
    /// Skips white space and comments.
    fn blank(&mut self) -> &mut Scanner<'a> {
        let scanner = &mut self.reader.scanner;
        while {
            scanner.take_while(char::is_whitespace);
            let after_hash = scanner.rest().strip_prefix('#');
            scanner.rest().starts_with(";;")
                || after_hash.is_some_and(|rest| rest.chars().next().is_none_or(|c| c.is_whitespace() || c == '#'))
        } {
            scanner.take_while(|c| c != '\n');
        }
        scanner
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.blank().eat(token) { Ok(()) } else { Err(self.blank().unexpected(&format!("`{token}`"))) }
    }

    fn eat_arrow(&mut self) -> bool {
        self.blank().eat("→") || self.blank().eat("->")
    }

    fn form(&mut self) -> Result<Sexp> {
        let mut progress = Progress::NeedsOperand;
        loop {
            self.reader.reading.budget.reserve_nodes(2)?;
            progress = match progress {
                Progress::NeedsOperand => {
                    let start = self.blank().offset;
                    self.operand(start)?.map_or(Progress::NeedsOperand, |operand| Progress::Operand(operand, start))
                }
                Progress::Operand(operand, start) => self.after_operand(operand, start)?,
                Progress::Form(form) => return Ok(form),
            };
        }
    }

    /// Reads a whole operand and returns it, or pushes the opening of one on `open` and returns `None`.
    fn operand(&mut self, start: usize) -> Result<Option<Sexp>> {
        let scanner = self.blank();
        let opened = if scanner.peek() == Some('(') {
            return Ok(Some(quote(self.reader.datum()?)));
        } else if scanner.eat("[") {
            Open::Conditional(Vec::new(), None)
        } else if scanner.eat("¬") || scanner.eat("~") || scanner.eat("∼") {
            Open::Operator(Operator::Not, None)
        } else {
            match self.word()? {
                "λ" | "lambda" => {
                    self.expect("[")?;
                    self.expect("[")?;
                    let mut parameters = Vec::new();
                    while !self.blank().eat("]") {
                        if !parameters.is_empty() && !self.blank().eat(",") {
                            self.expect(";")?;
                        }
                        parameters.push(self.name()?);
                    }
                    self.expect(";")?;
                    Open::Binder("LAMBDA", Sexp::list(parameters))
                }
                "label" => {
                    self.expect("[")?;
                    let name = self.name()?;
                    self.expect(";")?;
                    Open::Binder("LABEL", name)
                }
                word => return self.meaning(word, start).map(Some),
            }
        };
        self.wait(opened, start);
        Ok(None)
    }

    fn word(&mut self) -> Result<&'a str> {
        let scanner = self.blank();
        let start = scanner.offset;
        _ = scanner.eat("#..") || scanner.eat("#");
        while !scanner.rest().starts_with("->")
            && scanner.peek().is_some_and(|c| c.is_alphanumeric() || "_-?!*+/'".contains(c))
        {
            scanner.advance();
        }
        if scanner.offset == start { Err(scanner.unexpected("an expression")) } else { Ok(scanner.since(start)) }
    }

    fn name(&mut self) -> Result<Sexp> {
        self.reader.reading.budget.reserve_nodes(2)?;
        let (start, word) = (self.blank().offset, self.word()?);
        let name = self.meaning(word, start)?;
        match name.as_pair() {
            None => Ok(name),
            Some(_) => Err(self.blank().error(start..start + word.len(), "a variable's name is in lower case")),
        }
    }

    /// Returns the expression for `word`: a macro's hole, a variable if it has a lower-case letter, or else a constant.
    fn meaning(&mut self, word: &str, start: usize) -> Result<Sexp> {
        let (source, span) = (self.reader.scanner.source, start..start + word.len());
        match self.reader.reading.holes.meet_marked(word).map_err(|error| error.at(source, span.clone()))? {
            Some(Hole::Repeat(_)) if !matches!(self.open.last(), Some((Open::Call(_), _))) => {
                Err(self.blank().error(span, "a repetition gives arguments or the items of a constant list"))
            }
            Some(Hole::Splice(_))
                if !matches!(self.open.last(), Some((Open::Call(_), _)))
                    || !self.blank().rest().starts_with([';', ',', ']']) =>
            {
                Err(self.blank().error(span, "`#..` splices arguments or the items of a constant list"))
            }
            Some(hole) => Ok(self.reader.reading.holes.sexp(hole)),
            None if word.starts_with('#') => Err(self.blank().error(span, "a comment starts with `#` and a space")),
            None if word.contains(char::is_lowercase) => Ok(symbol(word)),
            None => Ok(quote(symbol(word))),
        }
    }

    /// Reads what follows an operand: arguments, an operator, or the end of the construct that contains the operand.
    fn after_operand(&mut self, mut value: Sexp, mut start: usize) -> Result<Progress> {
        let end = self.reader.scanner.offset;
        let on_new_line = self.blank().since(end).contains('\n');
        let may_call = !on_new_line || self.brackets > 0;
        if may_call && self.blank().eat("[") {
            if self.blank().eat("]") {
                return Ok(Progress::Operand(self.placed(Sexp::list([value]), start), start));
            }
            return Ok(self.wait(Open::Call(vec![value]), start));
        }

        let operators = [
            ("∨", Operator::Or),
            ("||", Operator::Or),
            ("∧", Operator::And),
            ("&&", Operator::And),
            ("=", Operator::Equals),
        ];
        let next = operators.into_iter().find(|(token, _)| self.blank().eat(token)).map(|(_, operator)| operator);
        while let Some((Open::Operator(operator, left), from)) =
            self.open.pop_if(|(open, _)| matches!(open, Open::Operator(operator, _) if Some(*operator) > next))
        {
            (value, start) = (self.placed(connect(operator, left, value), from), from);
        }
        if let Some(operator) = next {
            let is_heading = operator == Operator::Equals
                && self.open.is_empty()
                && self.reader.scanner.source.text()[..end].ends_with(']')
                && value.iter().all(|item| item.as_symbol().is_some());
            let open = match value.as_pair().filter(|_| is_heading) {
                Some((name, parameters)) => Open::Definition(name, parameters),
                None => Open::Operator(operator, Some(value)),
            };
            return Ok(self.wait(open, start));
        }

        let whole = match self.open.pop() {
            None => value,
            Some((Open::Definition(name, parameters), _)) => form("DEFUN", [name, parameters, value]),
            Some((open, start)) => return self.continue_brackets(open, start, value),
        };
        self.reader.scanner.offset = end;
        Ok(Progress::Form(whole))
    }

    /// Adds `value` to what is `open`, and reads the separator or the `]` after it.
    fn continue_brackets(&mut self, open: Open, start: usize, value: Sexp) -> Result<Progress> {
        self.brackets -= 1;
        let closed = match open {
            Open::Binder("LAMBDA", parameters) if self.eat_arrow() => {
                self.open.push((Open::Binder("LAMBDA", parameters), start));
                self.brackets += 1;
                return Ok(self.wait(Open::BareConditional(Vec::new(), Some(value)), start));
            }
            Open::BareConditional(clauses, None) if self.eat_arrow() => {
                return Ok(self.wait(Open::BareConditional(clauses, Some(value)), start));
            }
            Open::BareConditional(mut clauses, Some(test)) => {
                clauses.push(Sexp::list([test, value]));
                if self.blank().eat(";") {
                    return Ok(self.wait(Open::BareConditional(clauses, None), start));
                }
                // The next `]` closes the `λ`, so it is left unread.
                if self.blank().peek() != Some(']') {
                    return Err(self.blank().unexpected("`]`"));
                }
                return Ok(Progress::Operand(self.placed(form("COND", clauses), start), start));
            }
            Open::Binder(keyword, binding) => form(keyword, [binding, value]),
            Open::Call(mut items) => {
                items.push(value);
                if self.blank().eat(";") || self.blank().eat(",") {
                    return Ok(self.wait(Open::Call(items), start));
                }
                self.reader.reading.holes.spliced(items.into_iter(), Sexp::NIL)?
            }
            Open::Conditional(clauses, None) if self.eat_arrow() => {
                return Ok(self.wait(Open::Conditional(clauses, Some(value)), start));
            }
            Open::Conditional(clauses, None) if clauses.is_empty() && self.blank().peek() == Some(']') => value,
            Open::Conditional(mut clauses, Some(test)) => {
                clauses.push(Sexp::list([test, value]));
                if self.blank().eat(";") {
                    return Ok(self.wait(Open::Conditional(clauses, None), start));
                }
                form("COND", clauses)
            }
            _ => return Err(self.blank().unexpected("`→` or `->`")),
        };
        self.expect("]")?;
        Ok(Progress::Operand(self.placed(closed, start), start))
    }

    fn wait(&mut self, open: Open, start: usize) -> Progress {
        self.brackets += usize::from(!matches!(open, Open::Operator(..) | Open::Definition(..)));
        self.open.push((open, start));
        Progress::NeedsOperand
    }

    /// Records that `value` was read from `start` up to the current offset, for errors to point at.
    fn placed(&mut self, value: Sexp, start: usize) -> Sexp {
        self.reader.reading.note_place(&value.0, start..self.reader.scanner.offset);
        value
    }
}

fn connect(operator: Operator, left: Option<Sexp>, right: Sexp) -> Sexp {
    let name = match operator {
        Operator::Or => "OR",
        Operator::And => "AND",
        Operator::Not => "NOT",
        Operator::Equals => "EQ",
    };
    form(name, left.into_iter().chain([right]))
}

//! The top level of a Lisp source: reading its forms, telling which are definitions, and wrapping those around the
//! expressions after them.
//!
//! ```text
//! (DEFUN ID (X) X) (ID 'A)      becomes      ((LAMBDA (ID) (ID 'A)) '(LAMBDA (X) X))
//! ```

use super::declarations::{Declaration, carrying, known_in};
use super::{form, quasiquote, quote, symbols};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::text::excerpt::quoted;
use crate::text::source::{Source, Span};
use crate::values::reading::Reading;
use crate::values::sexp::Sexp;
use crate::values::sexp::read::{Lexicon, PLAIN, Reader};
use crate::vectors::{CollectVec, PushAll};

pub(super) const LEXICON: Lexicon = Lexicon {
    atom: |word| Ok(super::symbol(word)),
    tight_dots: &['·', '∙'],
    quote: Some("QUOTE"),
    backquote: Some(quasiquote::expand),
    doubt: super::advice::of_another_reader,
    ..PLAIN
};

/// The top-level forms of a source.
pub(super) struct Forms {
    forms: Vec<Form>,
    /// False for sectorlisp, in which every form is an expression.
    may_define: bool,
}

pub(super) struct Form {
    pub datum: Sexp,
    pub span: Span,
    /// Whether the form was written with a dot after its second item, as in `(DEFINE name . value)`. A `DEFINE` without
    /// parentheses counts as dotted too.
    is_dotted: bool,
}

impl Form {
    pub fn is_a_defun(&self) -> bool {
        keyword(&self.datum).as_deref() == Some("DEFUN")
    }
}

/// What a top-level form does.
pub(super) enum Meaning {
    /// Defines these names, with values that are not evaluated.
    Constants(Vec<(Sexp, Sexp)>),
    /// Defines a function whose `DEFUN` declares parameters known.
    Declared(Declaration),
    /// Defines a name as the value of an expression.
    Computed(Sexp, Sexp),
    Expression,
}

/// Reads the forms of a Lisp source.
pub(super) fn read_forms(source: &Source, reading: &mut Reading) -> Result<Forms> {
    let mut reader = Reader::new(source, &Lexicon { documented: Some("DEFUN"), ..LEXICON }, reading);
    let (mut forms, mut define_is_bound) = (Forms::new(), false);
    while {
        reader.skip_blank();
        !reader.scanner.rest().is_empty()
    } {
        let start = reader.scanner.offset;
        let (mut form, mut end) = (reader.datum()?, reader.scanner.offset);
        let mut is_dotted = reader.last_dot == Some(2);
        reader.skip_blank();
        if form.as_symbol() == Some("DEFINE") && !define_is_bound && !reader.scanner.rest().is_empty() {
            (form, end, is_dotted) = (Sexp::cons(form, name_and_value(&mut reader)?), reader.scanner.offset, true);
        }
        forms.push(form, is_dotted, source, start..end, reader.reading)?;
        let meaning = forms.forms.last().map(|form| forms.meaning(form, define_is_bound, source));
        define_is_bound |= meaning.is_some_and(|meaning| meaning.is_ok_and(|meaning| meaning.defines_define()));
    }
    Ok(forms)
}

/// Reads what follows a `DEFINE` without parentheses, as `(name . value)`.
fn name_and_value(reader: &mut Reader) -> Result<Sexp> {
    let name = reader.datum()?;
    reader.skip_blank();
    if reader.scanner.rest().strip_prefix('.').is_some_and(|rest| rest.starts_with(char::is_whitespace)) {
        reader.scanner.advance();
    }
    Ok(Sexp::cons(name, reader.datum()?))
}

/// Reads a text that is one S-expression, whatever that means as a program.
pub(crate) fn read_datum(source: &Source, reading: &mut Reading) -> Result<Sexp> {
    Reader::new(source, &LEXICON, reading).only()
}

/// The items of a list of exactly two.
fn two(list: &Sexp) -> Option<[Sexp; 2]> {
    let (first, rest) = list.as_pair()?;
    rest.as_pair().filter(|(_, end)| end.is_nil()).map(|(second, _)| [first, second])
}

fn keyword(form: &Sexp) -> Option<String> {
    form.as_pair()?.0.as_symbol().map(str::to_owned)
}

/// Returns `name` if it can be defined, `None` if it is `NIL` or a pair, and an error for the paper's nine forms.
fn definable(name: Sexp) -> Result<Option<Sexp>> {
    match name.as_symbol() {
        Some(word) if symbols::is_elementary(word) => {
            Err(Error::syntax(format!("{} cannot be redefined", quoted(word))))
        }
        _ => Ok(Some(name).filter(|name| !name.is_nil() && name.as_pair().is_none())),
    }
}

fn defun(operands: &Sexp) -> Result<Meaning> {
    let misuse = || Error::syntax("a definition has the form `(DEFUN name (parameters) body)`");
    let (name, function) = operands.as_pair().unwrap_or_default();
    let name = definable(name)?.ok_or_else(misuse)?;
    match function.iter().take(4).collect_vec().as_slice() {
        [_, _] => Ok(Meaning::Constants(vec![(name, Sexp::cons(Sexp::symbol("LAMBDA"), function))])),
        [parameters, declaration, body] => {
            let known = known_in(declaration, parameters)?.ok_or_else(misuse)?;
            let function = form("LAMBDA", [parameters.clone(), body.clone()]);
            Ok(if known.is_nil() {
                Meaning::Constants(vec![(name, function)])
            } else {
                Meaning::Declared(Declaration { name, function, known })
            })
        }
        _ => Err(misuse()),
    }
}

fn define(operands: &Sexp, is_dotted: bool) -> Result<Meaning> {
    let misuse = || {
        Error::syntax("write `(DEFINE name expression)`, `(DEFINE name . value)` or `(DEFINE ((name function) ...))`")
    };
    let named = |name| definable(name)?.ok_or_else(misuse);
    let (first, rest) = operands.as_pair().ok_or_else(misuse)?;
    if is_dotted {
        return Ok(Meaning::Constants(vec![(named(first)?, rest)]));
    }
    if let Some([name, expression]) = two(operands) {
        return Ok(match keyword(&expression).as_deref() {
            Some("LAMBDA" | "LABEL") => Meaning::Constants(vec![(named(name)?, expression)]),
            _ => Meaning::Computed(named(name)?, expression),
        });
    }
    let mut entries = first.iter();
    let entry = |entry: Sexp| two(&entry).ok_or_else(misuse).and_then(|[name, function]| Ok((named(name)?, function)));
    let functions = entries.by_ref().map(entry).try_collect_vec()?;
    if rest.is_nil() && entries.rest().is_nil() { Ok(Meaning::Constants(functions)) } else { Err(misuse()) }
}

impl Meaning {
    /// Returns whether the form defines the name `DEFINE`, after which a `DEFINE` form is an ordinary call.
    fn defines_define(&self) -> bool {
        match self {
            Self::Constants(constants) => constants.iter().any(|(name, _)| name.as_symbol() == Some("DEFINE")),
            Self::Computed(name, _) | Self::Declared(Declaration { name, .. }) => name.as_symbol() == Some("DEFINE"),
            Self::Expression => false,
        }
    }
}

impl Forms {
    pub fn new() -> Self {
        Self { forms: Vec::new(), may_define: true }
    }

    pub fn without_definitions() -> Self {
        Self { forms: Vec::new(), may_define: false }
    }

    pub fn push(
        &mut self,
        datum: Sexp,
        is_dotted: bool,
        source: &Source,
        span: Span,
        reading: &mut Reading,
    ) -> Result<()> {
        reading.budget.reserve_nodes(8)?;
        let form = Form { datum, span, is_dotted };
        // This reports a malformed `DEFUN`. A `DEFINE` is checked later, since what is loaded first may redefine it.
        self.meaning(&form, true, source)?;
        self.forms.push(form);
        Ok(())
    }

    pub fn iter(&self) -> impl Iterator<Item = &Form> + Clone {
        self.forms.iter()
    }

    pub fn meaning(&self, form: &Form, define_is_bound: bool, source: &Source) -> Result<Meaning> {
        let (_, operands) = form.datum.as_pair().unwrap_or_default();
        let meaning = match keyword(&form.datum).as_deref().filter(|_| self.may_define) {
            Some("DEFUN") => defun(&operands),
            Some("DEFINE") if !define_is_bound => define(&operands, form.is_dotted),
            _ => Ok(Meaning::Expression),
        };
        meaning.map_err(|error| error.at(source, form.span.clone()))
    }

    /// Returns each form with its meaning, assuming that nothing was defined before this source.
    pub fn meanings(&self, source: &Source) -> impl Iterator<Item = Result<(&Form, Meaning)>> {
        let mut define_is_bound = false;
        self.iter().map(move |form| {
            let meaning = self.meaning(form, define_is_bound, source)?;
            define_is_bound |= meaning.defines_define();
            Ok((form, meaning))
        })
    }

    /// Returns the forms for printing. `(DEFINE name . value)` becomes `(DEFINE name 'value)`, since a dot before a
    /// list is lost in printing.
    pub fn for_printing(&self, source: &Source) -> Vec<Sexp> {
        let printable = |(written, meaning): (&Form, Result<_>)| match meaning {
            Ok((_, Meaning::Constants(mut constants)))
                if written.is_dotted && keyword(&written.datum).as_deref() == Some("DEFINE") =>
            {
                let (name, value) = constants.remove(0);
                form("DEFINE", [name, quote(value)])
            }
            _ => written.datum.clone(),
        };
        self.iter().zip(self.meanings(source)).map(printable).collect_vec()
    }

    /// Returns each definition's name, its value (or the expression that computes it), and the form that makes it.
    pub fn definitions(&self, source: &Source) -> Vec<(Sexp, Sexp, &Form)> {
        let mut definitions = Vec::new();
        for (form, meaning) in self.meanings(source).flatten() {
            let named = match meaning {
                Meaning::Constants(constants) => constants,
                Meaning::Declared(Declaration { name, function: value, .. }) | Meaning::Computed(name, value) => {
                    vec![(name, value)]
                }
                Meaning::Expression => Vec::new(),
            };
            definitions.push_all(named.into_iter().map(|(name, value)| (name, value, form)));
        }
        definitions
    }

    /// Returns each form that is not a definition, wrapped in the definitions before it.
    pub fn expressions(&self, source: &Source, budget: &mut Budget) -> Result<Vec<Sexp>> {
        Preamble::default().read(self, source, budget)
    }

    /// How many definitions the source starts with.
    fn leading_definitions(&self, source: &Source) -> usize {
        self.meanings(source)
            .take_while(|it| {
                matches!(it, Ok((_, Meaning::Constants(_) | Meaning::Declared(_) | Meaning::Computed(..))))
            })
            .count()
    }

    pub fn has_only_definitions(&self, source: &Source) -> bool {
        !self.forms.is_empty() && self.leading_definitions(source) == self.forms.len()
    }

    /// Fails unless the source is definitions and then one expression.
    pub fn expect_one_expression(&self, source: &Source) -> Result<()> {
        let end = source.text().trim_end().len();
        let (problem, span) = match &self.forms[self.leading_definitions(source)..] {
            [_] => return Ok(()),
            [_, extra, ..] => ("nothing can follow the expression; put definitions before it", extra.span.clone()),
            [] => ("expected an expression to evaluate", self.forms.last().map_or(end..end, |form| form.span.clone())),
        };
        Err(Error::syntax(problem).at(source, span))
    }
}

/// The definitions so far, as calls that can be put around an expression.
pub(super) struct Preamble {
    /// The outermost scope comes first.
    scopes: Vec<Scope>,
    declarations: Vec<Declaration>,
}

impl Default for Preamble {
    fn default() -> Self {
        Self { scopes: vec![Scope::default()], declarations: Vec::new() }
    }
}

impl Preamble {
    pub fn define(&mut self, name: Sexp, value: Sexp) {
        self.scopes.last_mut().expect("there is always a scope").bind(name, quote(value));
    }

    /// Adds the definitions of `forms`. Returns each other form, as `((LAMBDA (names) form) 'values...)` if definitions
    /// precede it.
    pub fn read(&mut self, forms: &Forms, source: &Source, budget: &mut Budget) -> Result<Vec<Sexp>> {
        let mut expressions = Vec::new();
        for meaning in forms.meanings(source) {
            match meaning? {
                (_, Meaning::Constants(constants)) => {
                    for (name, value) in constants {
                        self.define(name, value);
                    }
                }
                (_, Meaning::Declared(declaration)) => {
                    self.define(declaration.name.clone(), declaration.function.clone());
                    self.declarations.push(declaration);
                }
                // The expression must see the earlier names, so its definition starts a scope inside theirs.
                (_, Meaning::Computed(name, expression)) => {
                    self.scopes.push(Scope { names: Sexp::list([name]), operands: Sexp::list([expression]) });
                }
                (form, Meaning::Expression) => {
                    budget.reserve_nodes(4 * (self.scopes.len() - 1 + self.declarations.len()))?;
                    let expression = self.scopes.iter().rfold(form.datum.clone(), |body, scope| scope.around(body));
                    expressions.push(carrying(&self.declarations, expression));
                }
            }
        }
        Ok(expressions)
    }
}

/// Definitions as the parameters and the operands of one call.
#[derive(Default)]
struct Scope {
    names: Sexp,
    operands: Sexp,
}

impl Scope {
    /// Puts the definition in front, since the first of equal parameters is the one that counts.
    fn bind(&mut self, name: Sexp, operand: Sexp) {
        self.names = Sexp::cons(name, self.names.clone());
        self.operands = Sexp::cons(operand, self.operands.clone());
    }

    fn around(&self, body: Sexp) -> Sexp {
        if self.names.is_nil() {
            body
        } else {
            Sexp::cons(form("LAMBDA", [self.names.clone(), body]), self.operands.clone())
        }
    }
}

//! The dialect `sectorlisp`, on values whose pairs have an identity.

use std::rc::Rc;

use metacircular::Sexp;

use super::{Judgement, Patience, Stop};

#[derive(Clone)]
enum Value {
    Atom(Rc<str>),
    Pair(Rc<[Value; 2]>),
}

use Value::{Atom, Pair};

/// The value as it is printed, on a line, and what `PRINT` has written before it. `READ` gives `input` for ever.
pub fn run(expression: &Sexp, input: &Sexp) -> (Judgement<String>, String) {
    let mut lisp =
        Lisp { input, output: String::new(), patience: Patience(3_000), under_way: Vec::new(), has_recursed: false };
    let outcome = lisp.eval(&value_of(expression), &[]).and_then(|value| {
        let start = lisp.output.len();
        lisp.print(&value).map(|()| lisp.output.split_off(start) + "\n")
    });
    (Judgement { outcome, has_recursed: lisp.has_recursed }, lisp.output)
}

fn value_of(datum: &Sexp) -> Value {
    match datum.as_pair() {
        Some((head, tail)) => Pair([value_of(&head), value_of(&tail)].into()),
        None => Atom(datum.as_symbol().unwrap_or("NIL").into()),
    }
}

fn truth(holds: bool) -> Value {
    Atom(if holds { "T" } else { "NIL" }.into())
}

impl Value {
    fn name(&self) -> Option<&str> {
        if let Atom(name) = self { Some(name) } else { None }
    }

    fn is_nil(&self) -> bool {
        self.name() == Some("NIL")
    }

    fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Pair(x), Pair(y)) => Rc::ptr_eq(x, y),
            _ => self.name() == other.name(),
        }
    }

    /// The letters between the `C` and the `R` of an accessor.
    fn at(&self, path: &str) -> Result<Self, Stop> {
        path.chars().try_rfold(self.clone(), |value, letter| match value {
            Pair(halves) => Ok(halves[usize::from(letter == 'D')].clone()),
            atom => Some(atom).filter(Self::is_nil).ok_or(Stop::Failed),
        })
    }
}

struct Lisp<'a> {
    input: &'a Sexp,
    output: String,
    patience: Patience,
    under_way: Vec<Value>,
    has_recursed: bool,
}

impl Lisp<'_> {
    fn eval(&mut self, e: &Value, a: &[[Value; 2]]) -> Result<Value, Stop> {
        self.patience.spend()?;
        if e.name().is_some() {
            return Ok(a.iter().rfind(|[name, _]| name.is(e)).map_or(truth(false), |[_, value]| value.clone()));
        }
        let (operator, mut rest, mut values) = (e.at("A")?, e.at("D")?, Vec::new());
        if operator.name() == Some("QUOTE") {
            return rest.at("A");
        }
        while !rest.is_nil() {
            if operator.name() != Some("COND") {
                values.push(self.eval(&rest.at("A")?, a)?);
            } else if !self.eval(&rest.at("AA")?, a)?.is_nil() {
                return self.eval(&rest.at("ADA")?, a);
            }
            rest = rest.at("D")?;
        }
        self.apply(&operator, &values, a)
    }

    fn apply(&mut self, f: &Value, values: &[Value], a: &[[Value; 2]]) -> Result<Value, Stop> {
        let argument = |n: usize| values.get(n).cloned().unwrap_or(truth(false));
        match f.name() {
            Some("NIL" | "T" | "QUOTE" | "COND") => Err(Stop::Failed),
            Some("CAR") => argument(0).at("A"),
            Some("CDR") => argument(0).at("D"),
            Some("ATOM") => Ok(truth(argument(0).name().is_some())),
            Some("EQ") => Ok(truth(argument(0).is(&argument(1)))),
            Some("CONS") => Ok(Pair([argument(0), argument(1)].into())),
            Some("READ") => Ok(value_of(self.input)),
            Some("PRINT") => {
                self.output.extend(values.is_empty().then_some('\n'));
                values.first().map_or(Ok(()), |value| self.print(value)).map(|()| truth(false))
            }
            Some(_) => self.eval(f, a).and_then(|f| self.apply(&f, values, a)),
            None => {
                let (mut names, mut bound) = (f.at("AD")?, Vec::new());
                while !names.is_nil() {
                    bound.insert(0, [names.at("A")?, argument(bound.len())]);
                    names = names.at("D")?;
                }
                self.has_recursed |= self.under_way.iter().any(|other| other.is(f));
                self.under_way.push(f.clone());
                let value = self.eval(&f.at("ADD")?, &[a, &bound].concat());
                self.under_way.pop();
                value
            }
        }
    }

    fn print(&mut self, value: &Value) -> Result<(), Stop> {
        let (mut rest, mut mark) = (value.clone(), '(');
        while let Pair(halves) = rest {
            self.patience.spend()?;
            self.output.push(std::mem::replace(&mut mark, ' '));
            self.print(&halves[0])?;
            rest = halves[1].clone();
        }
        let name = rest.name().unwrap_or_default();
        self.output += &match mark {
            '(' => name.to_owned(),
            _ if rest.is_nil() => ")".to_owned(),
            _ => format!("∙{name})"),
        };
        Ok(())
    }
}

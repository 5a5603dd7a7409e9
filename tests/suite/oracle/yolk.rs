//! Yolk, written to read like its description.

use metacircular::Sexp;
use metacircular::yolk::Dialect;

use super::{Judgement, Patience, Stop};

pub fn run(program: &Sexp, input: &Sexp, dialect: Dialect) -> Judgement<Sexp> {
    let mut yolk = Yolk { program, dialect, patience: Patience(1_000), has_recursed: false };
    Judgement { outcome: yolk.eval(program, input), has_recursed: yolk.has_recursed }
}

struct Yolk<'a> {
    program: &'a Sexp,
    dialect: Dialect,
    patience: Patience,
    has_recursed: bool,
}

impl Yolk<'_> {
    fn eval(&mut self, form: &Sexp, arg: &Sexp) -> Result<Sexp, Stop> {
        self.patience.spend()?;
        if form.as_symbol() == Some("arg") {
            return Ok(arg.clone());
        }
        let item = |n| form.iter().nth(n).ok_or(Stop::Failed);
        let mut operand = |n| self.eval(&item(n)?, arg);
        match item(0)?.as_symbol() {
            Some("quote") => item(1),
            Some("head") => Ok(operand(1)?.as_pair().ok_or(Stop::Failed)?.0),
            Some("tail") => match operand(1)? {
                empty if empty.is_nil() && self.dialect == Dialect::Reference => Ok(empty),
                list => Ok(list.as_pair().ok_or(Stop::Failed)?.1),
            },
            Some("cons") => match (operand(1)?, operand(2)?) {
                (_, atom) if atom.as_symbol().is_some() => Err(Stop::Failed),
                (head, tail) => Ok(Sexp::cons(head, tail)),
            },
            Some("ifeq") => {
                let (a, b) = (operand(1)?, operand(2)?);
                let same = a == b && (a.as_symbol().is_some() || self.dialect == Dialect::Reference);
                self.eval(&item(if same { 3 } else { 4 })?, arg)
            }
            Some("self") => {
                let arg = operand(1)?;
                self.has_recursed = true;
                self.eval(self.program, &arg)
            }
            _ => Err(Stop::Failed),
        }
    }
}

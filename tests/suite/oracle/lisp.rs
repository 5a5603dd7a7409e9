use metacircular::lisp::Dialect;
use metacircular::{Sexp, sexp};

use super::{Patience, Stop};

pub fn eval(expression: &Sexp, dialect: Dialect) -> Result<Sexp, Stop> {
    Lisp { is_modern: dialect == Dialect::Modern, patience: Patience(300) }.eval(&tidy(expression), &[])
}

/// The symbol `NIL` is the empty list.
fn tidy(value: &Sexp) -> Sexp {
    match value.as_pair() {
        Some((head, tail)) => Sexp::cons(tidy(&head), tidy(&tail)),
        None if value.as_symbol() == Some("NIL") => Sexp::NIL,
        None => value.clone(),
    }
}

fn items(list: &Sexp) -> Result<Vec<Sexp>, Stop> {
    let mut items = list.iter();
    Some(items.by_ref().collect()).filter(|_| items.rest().is_nil()).ok_or(Stop::Failed)
}

fn exactly<const N: usize>(list: &Sexp) -> Result<[Sexp; N], Stop> {
    items(list)?.try_into().map_err(|_| Stop::Failed)
}

fn is_atom(value: &Sexp) -> bool {
    value.as_pair().is_none()
}

struct Lisp {
    is_modern: bool,
    patience: Patience,
}

impl Lisp {
    fn eval(&mut self, e: &Sexp, a: &[(Sexp, Sexp)]) -> Result<Sexp, Stop> {
        self.patience.spend()?;
        let assoc = |name: &Sexp| a.iter().find(|(key, _)| key == name).map(|(_, value)| value.clone());
        let Some((f, m)) = e.as_pair() else {
            let is_constant = e.is_nil() || *e == self.truth(true) || *e == self.truth(false);
            return assoc(e).or(is_constant.then(|| e.clone())).ok_or(Stop::Failed);
        };
        match (f.as_symbol(), assoc(&f)) {
            _ if !is_atom(&f) => match exactly(&f)? {
                [kind, name, function] if kind == sexp! { LABEL } && is_atom(&name) => {
                    self.eval(&Sexp::cons(function, m), &[&[(name, f)], a].concat())
                }
                [kind, names, body] if kind == sexp! { LAMBDA } => match (self.evlis(&m, a)?, items(&names)?) {
                    (values, names) if values.len() == names.len() && names.iter().all(is_atom) => {
                        self.eval(&body, &[&names.into_iter().zip(values).collect::<Vec<_>>(), a].concat())
                    }
                    _ => Err(Stop::Failed),
                },
                _ => Err(Stop::Failed),
            },
            (Some("QUOTE"), _) => exactly(&m).map(|[datum]| datum),
            (Some("COND"), _) => self.evcon(&m, a),
            (Some("LAMBDA" | "LABEL"), _) => Ok(e.clone()),
            (Some(name @ ("ATOM" | "EQ" | "CAR" | "CDR" | "CONS")), _) | (Some(name), None) => {
                self.built_in(name, &m, a)
            }
            (_, Some(function)) => self.eval(&Sexp::cons(function, m), a),
            (None, None) => Err(Stop::Failed),
        }
    }

    fn built_in(&mut self, name: &str, m: &Sexp, a: &[(Sexp, Sexp)]) -> Result<Sexp, Stop> {
        if matches!(name, "AND" | "OR" | "EVAL" | "APPLY" | "APPEND" | "ASSOC") {
            return Err(Stop::GaveUp);
        }
        let values = self.evlis(m, a)?;
        match (name, values.as_slice()) {
            ("LIST", _) => Ok(Sexp::list(values)),
            ("CONS", [x, y]) => Ok(Sexp::cons(x.clone(), y.clone())),
            ("ATOM", [x]) => Ok(self.truth(is_atom(x))),
            ("NULL", [x]) => Ok(self.truth(x.is_nil())),
            ("NOT", [x]) => Ok(self.truth(!self.holds(x))),
            ("EQUAL", [x, y]) => Ok(self.truth(x == y)),
            ("EQ", [x, y]) if is_atom(x) && is_atom(y) => Ok(self.truth(x == y)),
            ("EQ", [_, _]) => self.undefined(),
            ("CAR" | "CDR" | "CADR" | "CDAR", [x]) => {
                name[1..name.len() - 1].chars().try_rfold(x.clone(), |x, half| match x.as_pair() {
                    Some((head, tail)) => Ok(if half == 'A' { head } else { tail }),
                    None if x.is_nil() => self.undefined(),
                    None => Err(Stop::Failed),
                })
            }
            _ => Err(Stop::Failed),
        }
    }

    fn evcon(&mut self, c: &Sexp, a: &[(Sexp, Sexp)]) -> Result<Sexp, Stop> {
        for clause in c {
            let [test, value] = exactly(&clause)?;
            if self.eval(&test, a).map(|test| self.holds(&test))? {
                return self.eval(&value, a);
            }
        }
        items(c).and(self.undefined())
    }

    fn evlis(&mut self, m: &Sexp, a: &[(Sexp, Sexp)]) -> Result<Vec<Sexp>, Stop> {
        let values = m.iter().map(|e| self.eval(&e, a)).collect::<Result<_, _>>()?;
        items(m).and(Ok(values))
    }

    fn truth(&self, holds: bool) -> Sexp {
        if holds {
            sexp! { T }
        } else {
            self.undefined().unwrap_or(sexp! { F })
        }
    }

    fn holds(&self, value: &Sexp) -> bool {
        !value.is_nil() && *value != self.truth(false)
    }

    fn undefined(&self) -> Result<Sexp, Stop> {
        self.is_modern.then_some(Sexp::NIL).ok_or(Stop::Failed)
    }
}

//! Lisp's `eval`, written to read like its manual.

use metacircular::lisp::Dialect;
use metacircular::{Sexp, sexp};

use super::{Judgement, Patience, Stop};

pub fn eval(expression: &Sexp, dialect: Dialect) -> Judgement<Sexp> {
    eval_with(expression, dialect, Patience(600))
}

pub fn eval_with(expression: &Sexp, dialect: Dialect, patience: Patience) -> Judgement<Sexp> {
    let is_modern = dialect == Dialect::Modern;
    let mut lisp = Lisp { is_modern, patience, under_way: Vec::new(), has_recursed: false };
    Judgement { outcome: lisp.eval(&tidy(expression), &[]), has_recursed: lisp.has_recursed }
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

fn bindings(entries: &Sexp) -> Result<Vec<(Sexp, Sexp)>, Stop> {
    let binding = |entry: &Sexp| exactly(entry).ok().filter(|[name, _]| is_atom(name)).map(Into::into);
    items(entries)?.iter().map(binding).collect::<Option<_>>().ok_or(Stop::Failed)
}

/// Of the names that the generators bind.
fn is_built_in(name: &Sexp) -> bool {
    matches!(name.as_symbol(), None | Some("T" | "F" | "LIST" | "NULL" | "AND" | "CAR" | "PAIR"))
}

fn is_atom(value: &Sexp) -> bool {
    value.as_pair().is_none()
}

struct Lisp {
    is_modern: bool,
    patience: Patience,
    under_way: Vec<Sexp>,
    has_recursed: bool,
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
                        self.has_recursed |= self.under_way.contains(&f);
                        self.under_way.push(f);
                        let value = self.eval(&body, &[&names.into_iter().zip(values).collect::<Vec<_>>(), a].concat());
                        self.under_way.pop();
                        value
                    }
                    _ => Err(Stop::Failed),
                },
                [kind, function, entries] if kind == sexp! { FUNARG } => {
                    let (values, own) = (self.evlis(&m, a)?, a.iter().filter(|(name, _)| !is_built_in(name)));
                    self.apply(&function, values, &[bindings(&entries)?, own.cloned().collect()].concat())
                }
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
        if matches!(name, "AND" | "OR") {
            return self.connective(name == "AND", m, a);
        }
        if name == "FUNCTION" {
            let is_in_force = |&(n, (name, _)): &(usize, &(Sexp, Sexp))| a[..n].iter().all(|(later, _)| later != name);
            let entries = a.iter().enumerate().filter(is_in_force).map(|(_, (name, value))| sexp! { (#name #value) });
            return exactly(m).map(|[function]| sexp! { (FUNARG #function (#..entries)) });
        }
        let values = self.evlis(m, a)?;
        match (name, values.as_slice()) {
            ("LIST", _) => Ok(Sexp::list(values)),
            ("PROGN", _) => Ok(values.last().cloned().unwrap_or_default()),
            ("APPEND", [lists @ .., tail]) => {
                let items = lists.iter().map(items).collect::<Result<Vec<_>, _>>()?.concat();
                Ok(items.into_iter().rfold(tail.clone(), |tail, item| Sexp::cons(item, tail)))
            }
            ("APPEND", []) => Ok(Sexp::NIL),
            ("ASSOC", [key, entries]) => self.assoc(key, entries),
            ("EVAL", [e]) => self.eval(e, a),
            ("EVAL", [e, entries]) => self.eval(e, &[&bindings(entries)?, a].concat()),
            ("APPLY", [f, arguments]) => self.apply(f, items(arguments)?, a),
            ("MAPLIST", [x, f]) => self.maplist(x, f, a),
            ("SUBST", [x, y, z]) if is_atom(y) => self.sublis(&[(y.clone(), x.clone())], z),
            ("SUBLIS", [x, y]) => self.sublis(&bindings(x)?, y),
            ("PAIR", [x, y]) => match (items(x)?, items(y)?) {
                (x, y) if x.len() == y.len() => Ok(x.iter().zip(&y).map(|(x, y)| sexp! { (#x #y) }).collect()),
                _ => Err(Stop::Failed),
            },
            ("AMONG" | "MEMBER", [x, y]) => {
                let mut tails = std::iter::successors(Some(y.clone()), |tail| Some(tail.as_pair()?.1));
                match tails.find(|tail| tail.iter().next().as_ref() == Some(x)) {
                    Some(tail) if name == "MEMBER" && self.is_modern => Ok(tail),
                    Some(_) => Ok(self.truth(true)),
                    None => items(y).map(|_| self.truth(false)),
                }
            }
            ("CONS", [x, y]) => Ok(Sexp::cons(x.clone(), y.clone())),
            ("ATOM", [x]) => Ok(self.truth(is_atom(x))),
            ("NULL", [x]) => Ok(self.truth(x.is_nil())),
            ("NOT", [x]) => Ok(self.truth(!self.holds(x))),
            ("EQUAL", [x, y]) => Ok(self.truth(x == y)),
            ("EQ", [x, y]) if is_atom(x) && is_atom(y) => Ok(self.truth(x == y)),
            ("EQ", [_, _]) => self.undefined(),
            ("CAR" | "CDR" | "CAAR" | "CADR" | "CDAR" | "CADAR" | "CADDAR", [x]) => {
                name[1..name.len() - 1].chars().try_rfold(x.clone(), |x, half| match x.as_pair() {
                    Some((head, tail)) => Ok(if half == 'A' { head } else { tail }),
                    None if x.is_nil() => self.undefined(),
                    None => Err(Stop::Failed),
                })
            }
            _ => Err(Stop::Failed),
        }
    }

    /// As in the paper: `eval[cons[f; appq[args]]; a]`.
    fn apply(&mut self, f: &Sexp, arguments: Vec<Sexp>, a: &[(Sexp, Sexp)]) -> Result<Sexp, Stop> {
        self.eval(&Sexp::cons(f.clone(), arguments.iter().map(|argument| sexp! { (QUOTE #argument) }).collect()), a)
    }

    fn maplist(&mut self, x: &Sexp, f: &Sexp, a: &[(Sexp, Sexp)]) -> Result<Sexp, Stop> {
        let Some((_, rest)) = x.as_pair() else { return items(x).map(|_| Sexp::NIL) };
        Ok(Sexp::cons(self.apply(f, vec![x.clone()], a)?, self.maplist(&rest, f, a)?))
    }

    fn sublis(&mut self, x: &[(Sexp, Sexp)], y: &Sexp) -> Result<Sexp, Stop> {
        self.patience.spend()?;
        Ok(match y.as_pair() {
            Some((head, tail)) => Sexp::cons(self.sublis(x, &head)?, self.sublis(x, &tail)?),
            None => x.iter().find(|(old, _)| old == y).map_or(y, |(_, new)| new).clone(),
        })
    }

    /// `AND` goes on while its operands hold, and `OR` while they do not.
    fn connective(&mut self, goes_on: bool, m: &Sexp, a: &[(Sexp, Sexp)]) -> Result<Sexp, Stop> {
        let Some((first, rest)) = m.as_pair() else { return items(m).map(|_| self.truth(goes_on)) };
        let value = self.eval(&first, a)?;
        match (goes_on, self.holds(&value)) {
            _ if rest.is_nil() => Ok(value),
            (true, false) => Ok(self.truth(false)),
            (false, true) => Ok(value),
            _ => self.connective(goes_on, &rest, a),
        }
    }

    fn assoc(&self, key: &Sexp, entries: &Sexp) -> Result<Sexp, Stop> {
        for entry in items(entries)? {
            let (name, value) = entry.iter().next().zip(entry.iter().nth(1)).ok_or(Stop::Failed)?;
            if name == *key {
                return Ok(value);
            }
        }
        self.undefined()
    }

    fn evcon(&mut self, c: &Sexp, a: &[(Sexp, Sexp)]) -> Result<Sexp, Stop> {
        for clause in c {
            if let (Ok([test]), true) = (exactly(&clause), self.is_modern) {
                match self.eval(&test, a)? {
                    value if value.is_nil() => continue,
                    value => return Ok(value),
                }
            }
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

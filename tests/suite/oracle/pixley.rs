//! Pixley as Scheme defines it, for programs that are well-formed.

use std::rc::Rc;

use metacircular::Sexp;

use super::{Judgement, Patience, Stop};

pub fn eval(program: &Sexp) -> Judgement<Sexp> {
    let mut pixley = Pixley { patience: Patience(3_000), running: Vec::new(), has_recursed: false };
    let primitives = ["car", "cdr", "cons", "equal?", "list?"].map(|name| (name, Value::Primitive(name)));
    let booleans = ["#t", "#f"].map(|name| (name, Value::Atom(Sexp::symbol(name))));
    let scope = primitives.into_iter().chain(booleans).map(|(name, value)| (Sexp::symbol(name), value)).collect();
    let outcome = pixley.eval(program, &scope).and_then(|value| value.written(&mut Patience(10_000)));
    Judgement { outcome, has_recursed: pixley.has_recursed }
}

#[derive(Clone)]
enum Value {
    Atom(Sexp),
    Pair(Rc<(Value, Value)>),
    Primitive(&'static str),
    Closure(Rc<Closure>),
}

struct Closure {
    lambda: Sexp,
    scope: Scope,
}

/// With the innermost name last.
type Scope = Vec<(Sexp, Value)>;

impl Value {
    fn of(datum: &Sexp) -> Self {
        datum.as_pair().map_or(Self::Atom(datum.clone()), |(head, tail)| Self::cons(Self::of(&head), Self::of(&tail)))
    }

    fn cons(head: Self, tail: Self) -> Self {
        Self::Pair(Rc::new((head, tail)))
    }

    fn boolean(holds: bool) -> Self {
        Self::Atom(Sexp::symbol(if holds { "#t" } else { "#f" }))
    }

    fn is_true(&self) -> bool {
        !matches!(self, Self::Atom(atom) if atom.as_symbol() == Some("#f"))
    }

    fn is_list(&self) -> bool {
        match self {
            Self::Pair(pair) => pair.1.is_list(),
            _ => matches!(self, Self::Atom(atom) if atom.is_nil()),
        }
    }

    fn equals(&self, other: &Self, patience: &mut Patience) -> Result<bool, Stop> {
        patience.spend()?;
        Ok(match (self, other) {
            (Self::Atom(a), Self::Atom(b)) => a == b,
            (Self::Pair(a), Self::Pair(b)) => a.0.equals(&b.0, patience)? && a.1.equals(&b.1, patience)?,
            (Self::Primitive(a), Self::Primitive(b)) => a == b,
            (Self::Closure(a), Self::Closure(b)) => Rc::ptr_eq(a, b),
            _ => false,
        })
    }

    fn written(&self, patience: &mut Patience) -> Result<Sexp, Stop> {
        patience.spend()?;
        Ok(match self {
            Self::Atom(atom) => atom.clone(),
            Self::Pair(pair) => Sexp::cons(pair.0.written(patience)?, pair.1.written(patience)?),
            Self::Primitive(_) | Self::Closure(_) => Sexp::symbol("#<procedure>"),
        })
    }
}

struct Pixley {
    patience: Patience,
    /// The `lambda` of each call that is under way.
    running: Vec<Sexp>,
    has_recursed: bool,
}

fn look_up(name: &Sexp, scope: &Scope) -> Option<Value> {
    scope.iter().rfind(|(bound, _)| bound == name).map(|(_, value)| value.clone())
}

fn is_keyword(word: &Sexp, keyword: &str, scope: &Scope) -> bool {
    word.as_symbol() == Some(keyword) && look_up(word, scope).is_none()
}

impl Pixley {
    fn eval(&mut self, form: &Sexp, scope: &Scope) -> Result<Value, Stop> {
        self.patience.spend()?;
        match &form.iter().collect::<Vec<Sexp>>()[..] {
            [] => look_up(form, scope).ok_or(Stop::Failed),
            [word, datum] if is_keyword(word, "quote", scope) => Ok(Value::of(datum)),
            [word, ..] if is_keyword(word, "lambda", scope) => {
                Ok(Value::Closure(Rc::new(Closure { lambda: form.clone(), scope: scope.clone() })))
            }
            [word, bindings, body @ ..] if is_keyword(word, "let*", scope) => {
                let mut scope = scope.clone();
                for binding in bindings.iter() {
                    let [name, value] = <[Sexp; 2]>::try_from(binding.iter().collect::<Vec<Sexp>>()).unwrap();
                    scope.push((name, self.eval(&value, &scope)?));
                }
                self.body(body, &scope)
            }
            [word, clauses @ ..] if is_keyword(word, "cond", scope) => self.cond(clauses, scope),
            [operator, operands @ ..] => {
                let procedure = self.eval(operator, scope)?;
                let arguments = operands.iter().map(|operand| self.eval(operand, scope)).collect::<Result<_, _>>()?;
                self.apply(&procedure, arguments)
            }
        }
    }

    fn body(&mut self, forms: &[Sexp], scope: &Scope) -> Result<Value, Stop> {
        forms.iter().try_fold(Value::Atom(Sexp::NIL), |_, form| self.eval(form, scope))
    }

    fn cond(&mut self, clauses: &[Sexp], scope: &Scope) -> Result<Value, Stop> {
        for clause in clauses {
            let parts: Vec<Sexp> = clause.iter().collect();
            let is_else = is_keyword(&parts[0], "else", scope);
            let test = if is_else { Value::boolean(true) } else { self.eval(&parts[0], scope)? };
            match &parts[1..] {
                _ if !test.is_true() => {}
                [] => return Ok(test),
                [arrow, receiver] if is_keyword(arrow, "=>", scope) => {
                    let receiver = self.eval(receiver, scope)?;
                    return self.apply(&receiver, vec![test]);
                }
                body => return self.body(body, scope),
            }
        }
        Err(Stop::Failed)
    }

    fn apply(&mut self, procedure: &Value, arguments: Vec<Value>) -> Result<Value, Stop> {
        match (procedure, &arguments[..]) {
            (Value::Primitive("car"), [Value::Pair(pair)]) => Ok(pair.0.clone()),
            (Value::Primitive("cdr"), [Value::Pair(pair)]) => Ok(pair.1.clone()),
            (Value::Primitive("cons"), [head, tail]) => Ok(Value::cons(head.clone(), tail.clone())),
            (Value::Primitive("equal?"), [a, b]) => a.equals(b, &mut self.patience).map(Value::boolean),
            (Value::Primitive("list?"), [value]) => Ok(Value::boolean(value.is_list())),
            (Value::Closure(closure), _) => self.call(closure, arguments),
            _ => Err(Stop::Failed),
        }
    }

    fn call(&mut self, Closure { lambda, scope }: &Closure, arguments: Vec<Value>) -> Result<Value, Stop> {
        let (parts, mut scope) = (lambda.iter().collect::<Vec<Sexp>>(), scope.clone());
        let (names, body) = (&parts[1], &parts[2..]);
        if names.as_symbol().is_some() {
            let all = arguments.into_iter().rfold(Value::Atom(Sexp::NIL), |rest, item| Value::cons(item, rest));
            scope.push((names.clone(), all));
        } else if names.iter().count() == arguments.len() {
            scope.extend(names.iter().zip(arguments));
        } else {
            return Err(Stop::Failed);
        }
        self.has_recursed |= self.running.contains(lambda);
        self.running.push(lambda.clone());
        let result = self.body(body, &scope);
        self.running.pop();
        result
    }
}

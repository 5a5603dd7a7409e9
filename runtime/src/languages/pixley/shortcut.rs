//! The *shortcut*: a small interpreter with which a session evaluates an entry without compiling all the definitions
//! that the entry depends on.
//!
//! A compiled procedure means nothing outside its own program, so it cannot be kept for the next entry. In this
//! interpreter each value is a [`Sexp`], which can be kept:
//!
//! | thing | its representation |
//! | --- | --- |
//! | a *scope* (an environment) | `((name . value) ...)`, with the innermost name first |
//! | a primitive | `(#<procedure> . name)` |
//! | a closure | `(#<procedure> scope parameters body ...)` |
//!
//! The shortcut either returns the value that the compiled program would, or gives up by returning `None`: on any
//! failure, and after a given number of steps. The session then compiles the entry, so every error message and every
//! long run comes from the list engine.

use super::anf::Primitive;
use super::values::{PROCEDURE_NAME, WORDS, was_procedure};
use crate::budget::{Budget, Fuel, Limits};
use crate::values::dag::NODE_BYTES;
use crate::values::sexp::Sexp;
use crate::vectors::PushAll;

/// An item on the work stack that replaces recursion. Tasks pass values to one another on `Interpreter::values`.
enum Task {
    Evaluate {
        expression: Sexp,
        scope: Sexp,
    },
    /// Binds `name` to a value, and goes on with the other `bindings` of a `let*`.
    Bind {
        name: Sexp,
        bindings: Sexp,
        body: Sexp,
        scope: Sexp,
    },
    /// Takes the value of a clause's test, and goes on with the `consequent` or with the other `clauses`.
    Branch {
        consequent: Sexp,
        clauses: Sexp,
        scope: Sexp,
    },
    Call {
        arguments: usize,
    },
    Push(Sexp),
    Discard,
}

struct Interpreter {
    tasks: Vec<Task>,
    values: Vec<Sexp>,
    /// The symbol `#<procedure>`, which is the head of every procedure.
    procedure: Sexp,
    fuel: Fuel,
    budget: Budget,
}

/// Returns the value of a well-formed `expression` in `scope`, or `None` if it fails or exceeds `steps` or `limits`.
pub(super) fn evaluate(expression: &Sexp, scope: Sexp, steps: u64, limits: Limits) -> Option<Sexp> {
    let mut interpreter = Interpreter {
        tasks: vec![Task::Evaluate { expression: expression.clone(), scope }],
        values: Vec::new(),
        procedure: Sexp::symbol(PROCEDURE_NAME),
        fuel: Fuel::default(),
        budget: Budget::new(limits.fuel(steps.min(limits.fuel))),
    };
    let value = interpreter.run();
    interpreter.budget.settle(&mut interpreter.fuel).ok().and(value)
}

impl Interpreter {
    fn run(&mut self) -> Option<Sexp> {
        while let Some(task) = self.tasks.pop() {
            self.step()?;
            self.perform(task)?;
        }
        self.values.pop()
    }

    fn step(&mut self) -> Option<()> {
        self.fuel.spend(1);
        if self.fuel.is_overdrawn() { self.budget.refuel(&mut self.fuel).ok() } else { Some(()) }
    }

    fn cons(&mut self, head: Sexp, tail: Sexp) -> Option<Sexp> {
        self.budget.hold(NODE_BYTES).ok().map(|()| Sexp::cons(head, tail))
    }

    /// Schedules `tasks` to run next, in the order given.
    fn schedule(&mut self, tasks: impl IntoIterator<Item = Task>) -> Option<()> {
        let first = self.tasks.len();
        self.tasks.push_all(tasks);
        self.tasks[first..].reverse();
        self.budget.afford(size_of_val(self.tasks.as_slice()) + size_of_val(self.values.as_slice())).ok()
    }

    fn give(&mut self, value: Sexp) -> Option<()> {
        self.values.push(value);
        Some(())
    }

    fn perform(&mut self, task: Task) -> Option<()> {
        match task {
            Task::Evaluate { expression, scope } => match expression.as_pair() {
                Some((operator, operands)) => self.form(operator, operands, scope),
                None => self.name(expression, &scope).and_then(|value| self.give(value)),
            },
            Task::Bind { name, bindings, body, scope } => {
                let value = self.values.pop()?;
                let scope = self.bind(name, value, scope)?;
                self.bindings(&bindings, body, scope)
            }
            Task::Branch { consequent, clauses, scope } => self.branch(&consequent, &clauses, scope),
            Task::Call { arguments } => {
                let (arguments, procedure) = (self.values.split_off(self.values.len() - arguments), self.values.pop()?);
                self.call(&procedure, arguments)
            }
            Task::Push(value) => self.give(value),
            Task::Discard => self.values.pop().map(drop),
        }
    }

    fn bind(&mut self, name: Sexp, value: Sexp, scope: Sexp) -> Option<Sexp> {
        let binding = self.cons(name, value)?;
        self.cons(binding, scope)
    }

    /// Returns the value of `name` in `scope`. The search spends fuel, which the next [`step`](Self::step) checks.
    fn look_up(&mut self, name: &Sexp, scope: &Sexp) -> Option<Sexp> {
        let mut bindings = scope.iter().inspect(|_| self.fuel.spend(1)).filter_map(|binding| binding.as_pair());
        bindings.find(|(bound, _)| bound.as_symbol() == name.as_symbol()).map(|(_, value)| value)
    }

    /// Returns the text of `word`, if it is one of Pixley's [`WORDS`] and `scope` does not rebind it.
    fn keyword<'a>(&mut self, word: &'a Sexp, scope: &Sexp) -> Option<&'a str> {
        word.as_symbol().filter(|text| WORDS.contains(text) && self.look_up(word, scope).is_none())
    }

    fn name(&mut self, name: Sexp, scope: &Sexp) -> Option<Sexp> {
        match (self.look_up(&name, scope), name.as_symbol()?) {
            (Some(value), _) => Some(value),
            (None, "#t" | "#f") => Some(name),
            (None, text) => primitive(text).and_then(|_| self.cons(self.procedure.clone(), name.clone())),
        }
    }

    fn form(&mut self, operator: Sexp, operands: Sexp, scope: Sexp) -> Option<()> {
        match self.keyword(&operator, &scope) {
            Some("quote") => self.give(operands.as_pair()?.0),
            Some("lambda") => {
                let inside = self.cons(scope, operands)?;
                self.cons(self.procedure.clone(), inside).and_then(|closure| self.give(closure))
            }
            Some("let*") => operands.as_pair().and_then(|(bindings, body)| self.bindings(&bindings, body, scope)),
            Some("cond") => self.clauses(&operands, scope),
            _ => {
                let parts = [operator].into_iter().chain(&operands);
                let parts = parts.map(|expression| Task::Evaluate { expression, scope: scope.clone() });
                self.schedule(parts.chain([Task::Call { arguments: operands.iter().count() }]))
            }
        }
    }

    /// Schedules the evaluation of `forms` in turn, keeping only the value of the last.
    fn body(&mut self, forms: &Sexp, scope: Sexp) -> Option<()> {
        let tasks = |expression| [Task::Discard, Task::Evaluate { expression, scope: scope.clone() }];
        self.schedule(forms.iter().flat_map(tasks).skip(1))
    }

    fn bindings(&mut self, bindings: &Sexp, body: Sexp, scope: Sexp) -> Option<()> {
        let Some((binding, bindings)) = bindings.as_pair() else { return self.body(&body, scope) };
        let (name, value) = binding.as_pair()?;
        let value = Task::Evaluate { expression: value.as_pair()?.0, scope: scope.clone() };
        self.schedule([value, Task::Bind { name, bindings, body, scope }])
    }

    fn clauses(&mut self, clauses: &Sexp, scope: Sexp) -> Option<()> {
        let (clause, clauses) = clauses.as_pair()?;
        let (test, consequent) = clause.as_pair()?;
        if self.keyword(&test, &scope) == Some("else") {
            return self.body(&consequent, scope);
        }
        let test = Task::Evaluate { expression: test, scope: scope.clone() };
        self.schedule([test, Task::Branch { consequent, clauses, scope }])
    }

    fn branch(&mut self, consequent: &Sexp, clauses: &Sexp, scope: Sexp) -> Option<()> {
        let test = self.values.pop()?;
        match consequent.as_pair() {
            _ if test.as_symbol() == Some("#f") => self.clauses(clauses, scope),
            None => self.give(test),
            Some((arrow, rest)) if self.keyword(&arrow, &scope) == Some("=>") => {
                let receiver = Task::Evaluate { expression: rest.as_pair()?.0, scope };
                self.schedule([receiver, Task::Push(test), Task::Call { arguments: 1 }])
            }
            Some(_) => self.body(consequent, scope),
        }
    }

    fn call(&mut self, procedure: &Sexp, arguments: Vec<Sexp>) -> Option<()> {
        let inside = inside_of_procedure(procedure)?;
        if let Some(name) = inside.as_symbol() {
            return self.apply(primitive(name)?, &arguments).and_then(|value| self.give(value));
        }
        let (mut scope, lambda) = inside.as_pair()?;
        let (parameters, body) = lambda.as_pair()?;
        if parameters.as_symbol().is_some() {
            let list = arguments.into_iter().try_rfold(Sexp::NIL, |tail, head| self.cons(head, tail))?;
            scope = self.bind(parameters, list, scope)?;
        } else if parameters.iter().count() == arguments.len() {
            for (name, value) in parameters.iter().zip(arguments) {
                scope = self.bind(name, value, scope)?;
            }
        } else {
            return None;
        }
        self.body(&body, scope)
    }

    fn apply(&mut self, primitive: Primitive, arguments: &[Sexp]) -> Option<Sexp> {
        let boolean = |holds| Sexp::symbol(if holds { "#t" } else { "#f" });
        match (primitive, arguments) {
            (Primitive::Car, [pair]) => Some(halves(pair)?.0),
            (Primitive::Cdr, [pair]) => Some(halves(pair)?.1),
            (Primitive::Cons, [head, tail]) => self.cons(head.clone(), tail.clone()),
            (Primitive::IsEqual, [a, b]) => self.are_equal(a, b).map(boolean),
            (Primitive::IsList, [value]) => self.is_list(value.clone()).map(boolean),
            _ => None,
        }
    }

    fn are_equal(&mut self, a: &Sexp, b: &Sexp) -> Option<bool> {
        let name_of_primitive = |value: &Sexp| inside_of_procedure(value).filter(|inside| inside.as_symbol().is_some());
        let mut pending = vec![(a.clone(), b.clone())];
        while let Some((a, b)) = pending.pop() {
            self.step()?;
            match (a.0.identity(), b.0.identity(), halves(&a).zip(halves(&b))) {
                (None, None, _) if a == b => {}
                (Some(first), Some(second), _) if first == second => {}
                (_, _, Some(((a_head, a_tail), (b_head, b_tail)))) => {
                    pending.push_all([(a_tail, b_tail), (a_head, b_head)]);
                }
                _ if name_of_primitive(&a).is_some_and(|name| Some(name) == name_of_primitive(&b)) => {}
                _ => return Some(false),
            }
        }
        Some(true)
    }

    fn is_list(&mut self, mut value: Sexp) -> Option<bool> {
        while let Some((_, tail)) = halves(&value) {
            self.step()?;
            value = tail;
        }
        Some(value.is_nil())
    }
}

fn primitive(name: &str) -> Option<Primitive> {
    Primitive::ALL.into_iter().find(|primitive| WORDS[primitive.name().number() - 1] == name)
}

/// Returns the head and the tail of `value`, if it is a pair that does not represent a procedure.
fn halves(value: &Sexp) -> Option<(Sexp, Sexp)> {
    value.as_pair().filter(|(head, _)| !was_procedure(head))
}

fn inside_of_procedure(value: &Sexp) -> Option<Sexp> {
    value.as_pair().filter(|(head, _)| was_procedure(head)).map(|(_, inside)| inside)
}

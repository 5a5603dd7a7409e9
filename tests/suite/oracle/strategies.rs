//! The oracle for the reduction strategies of `docs/reduction.md`, and for eta. It works on a plain tree type of its
//! own.

use metacircular::Term;
use metacircular::lambda::{Strategy, View};

#[derive(Clone, PartialEq)]
pub enum Tree {
    Index(u32),
    Abs(Box<Tree>),
    App(Box<Tree>, Box<Tree>),
}
use Tree::{Abs, App, Index};

fn app(function: Tree, argument: Tree) -> Tree {
    App(function.into(), argument.into())
}

impl Tree {
    pub fn of(term: &Term) -> Self {
        match term.view() {
            View::Index(index) => Index(index),
            View::Abs(body) => Abs(Self::of(&body).into()),
            View::App(function, argument) => app(Self::of(&function), Self::of(&argument)),
        }
    }

    pub fn term(&self) -> Term {
        match self {
            Index(index) => Term::index(*index),
            Abs(body) => Term::abs(body.term()),
            App(function, argument) => Term::app(function.term(), argument.term()),
        }
    }

    pub fn bits(&self) -> u64 {
        2 + match self {
            Index(index) => u64::from(*index),
            Abs(body) => body.bits(),
            App(function, argument) => function.bits() + argument.bits(),
        }
    }

    /// `f` is given a free index as it is counted outside, and the depth at which it stands.
    fn map_free(&self, depth: u32, f: &mut dyn FnMut(u32, u32) -> Self) -> Self {
        match self {
            Index(index) if *index < depth => Index(*index),
            Index(index) => f(index - depth, depth),
            Abs(body) => Abs(body.map_free(depth + 1, f).into()),
            App(function, argument) => app(function.map_free(depth, f), argument.map_free(depth, f)),
        }
    }

    pub fn free_indices(&self) -> Vec<u32> {
        let mut indices = Vec::new();
        self.map_free(0, &mut |index, _| {
            indices.push(index);
            Index(0)
        });
        indices.sort();
        indices.dedup();
        indices
    }

    pub fn shift(&self, by: u32) -> Self {
        self.map_free(0, &mut |index, depth| Index(index + depth + by))
    }

    pub fn instantiate(&self, argument: &Self) -> Self {
        self.map_free(0, &mut |index, depth| if index == 0 { argument.shift(depth) } else { Index(index - 1 + depth) })
    }

    fn contractum(&self) -> Option<Self> {
        let App(function, argument) = self else { return None };
        if let Abs(body) = &**function { Some(body.instantiate(argument)) } else { None }
    }

    pub fn step(&self, strategy: Strategy) -> Option<Self> {
        match self {
            Index(_) => None,
            Abs(_) if matches!(strategy, Strategy::CallByName | Strategy::CallByValue) => None,
            Abs(body) => Some(Abs(body.step(strategy)?.into())),
            App(function, argument) => {
                let in_function = || Some(App(function.step(strategy)?.into(), argument.clone()));
                let in_argument = || Some(App(function.clone(), argument.step(strategy)?.into()));
                match strategy {
                    Strategy::Normal => self.contractum().or_else(in_function).or_else(in_argument),
                    Strategy::Head | Strategy::CallByName => self.contractum().or_else(in_function),
                    _ => in_function().or_else(in_argument).or_else(|| self.contractum()),
                }
            }
        }
    }

    /// Each term of a run, and whether that has ended. It is cut when it grows long or large.
    pub fn run(&self, strategy: Strategy) -> (Vec<Self>, bool) {
        let mut terms = vec![self.clone()];
        while let Some(next) = terms[terms.len() - 1].step(strategy) {
            if terms.len() == 100 || next.bits() > 5_000 {
                return (terms, false);
            }
            terms.push(next);
        }
        (terms, true)
    }

    pub fn reducts(&self) -> Vec<Self> {
        match self {
            Index(_) => Vec::new(),
            Abs(body) => body.reducts().into_iter().map(|body| Abs(body.into())).collect(),
            App(function, argument) => (self.contractum().into_iter())
                .chain(function.reducts().into_iter().map(|function| App(function.into(), argument.clone())))
                .chain(argument.reducts().into_iter().map(|argument| App(function.clone(), argument.into())))
                .collect(),
        }
    }

    pub fn eta(&self) -> Self {
        match self {
            Index(index) => Index(*index),
            App(function, argument) => app(function.eta(), argument.eta()),
            Abs(body) => match body.eta() {
                App(function, argument) if *argument == Index(0) && !function.free_indices().contains(&0) => {
                    function.instantiate(&Index(0))
                }
                body => Abs(body.into()),
            },
        }
    }
}

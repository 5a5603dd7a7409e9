//! Printing terms as people write them: with the names of their free variables, and with any [labels](super::labels).
//!
//! A binder keeps its name unless that would capture something. So `(\x\y.x) y` becomes `\y'.y`.

use std::fmt::{self, Display};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Term;
use super::labels::{Label, Labelled};
use super::spines::Spines;
use crate::values::dag::Shape;
use crate::vectors::PushAll;

/// The most nodes of a binder's body that are searched for a name that the binder would hide. This bounds the cost of
/// printing a binder. A larger body is assumed to use the name, so the binder is renamed.
pub(crate) const MOST_NODES_SEARCHED: usize = 500;

/// A notation for variables and binders.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Script {
    /// `\f\x.f x`
    Words,
    /// `λfx.fx`
    Letters,
    /// `λλ2 1`
    Numbers,
}

impl Script {
    /// Returns a name for an unlabelled binder under `level` others: `a` to `z`, then `a1` and so on.
    pub fn name_at(self, level: u32) -> String {
        let letter = char::from(b'a' + (level % 26) as u8);
        if level < 26 { letter.into() } else { self.numbered(letter, level / 26) }
    }

    fn numbered(self, name: impl Display, number: u32) -> String {
        let subscript = |digit: u8| "₀₁₂₃₄₅₆₇₈₉".chars().nth(usize::from(digit - b'0'));
        match self {
            Self::Letters => name.to_string().chars().chain(number.to_string().bytes().filter_map(subscript)).collect(),
            Self::Words | Self::Numbers => format!("{name}{number}"),
        }
    }
}

/// Whether `c` may follow the letter of a variable in [`Script::Letters`].
pub(crate) fn is_prime_or_subscript(c: char) -> bool {
    matches!(c, '\'' | '′' | '″' | '_' | '0'..='9' | '₀'..='₉')
}

fn is_one_letter(name: &str) -> bool {
    name.starts_with(char::is_alphabetic) && name.chars().skip(1).all(is_prime_or_subscript)
}

/// The names of free variables.
#[derive(Clone, Default)]
pub(crate) struct FreeNames {
    by_index: Vec<String>,
    indices: FxHashMap<String, u32>,
}

impl FreeNames {
    pub fn of(names: &[String]) -> Self {
        Self { by_index: names.to_vec(), indices: names.iter().cloned().zip(0..).collect() }
    }

    pub fn by_index(&self) -> &[String] {
        &self.by_index
    }

    pub fn index_of(&self, name: &str) -> Option<u32> {
        self.indices.get(name).copied()
    }

    /// Forgets all but the first `count` names.
    pub fn truncate(&mut self, count: usize) {
        for name in self.by_index.drain(count..) {
            self.indices.remove(&name);
        }
    }

    /// Gives a new name the next index.
    pub fn add(&mut self, name: &str) -> u32 {
        let index = self.by_index.len() as u32;
        self.indices.insert(name.to_owned(), index);
        self.by_index.push(name.to_owned());
        index
    }
}

/// The names that a term, and all that it reduces to, are written with.
pub(crate) struct Names<'a> {
    script: Script,
    free: &'a FreeNames,
    definitions: FxHashSet<String>,
}

impl<'a> Names<'a> {
    /// A free name that `script` cannot write is replaced by one that it can.
    pub fn new(script: Script, free: &'a FreeNames) -> Self {
        Self { script, free, definitions: FxHashSet::default() }
    }

    /// Records the names of the definitions in the labelled `term`, so that no binder hides one that is used.
    pub fn with_definitions_of(mut self, term: &Term) -> Self {
        _ = term.0.fold(
            |_| None,
            |node, _| {
                if let Shape::Binary(first, _) = node.shape()
                    && let Some(name) = first.as_name()
                {
                    self.definitions.insert(name.to_owned());
                }
                Ok(())
            },
        );
        self
    }

    pub fn write(&'a self, term: &'a Term) -> impl Display + 'a {
        Written { names: self, term, spines: None }
    }

    /// Like [`write`](Self::write), for a text that will be cut at the width of `spines`.
    pub fn write_start(&'a self, term: &'a Term, spines: &'a Spines) -> impl Display + 'a {
        Written { names: self, term, spines: Some(spines) }
    }

    fn can_write(&self, name: &str) -> bool {
        self.script != Script::Letters || is_one_letter(name)
    }

    /// Returns the index of the free variable called `name` in the source, if the script can write that name.
    fn index_of_free(&self, name: &str) -> Option<u32> {
        self.free.index_of(name).filter(|_| self.can_write(name))
    }

    /// Makes up a name for the free variable `index`, which has none that can be written. No binder is given this name.
    fn unnamed(&self, index: u32) -> String {
        let mut name = self.script.numbered(if self.script == Script::Letters { 'φ' } else { '_' }, index);
        while self.index_of_free(&name).is_some() {
            name.push('\'');
        }
        name
    }

    fn index_of(&self, name: &str) -> Option<u32> {
        self.index_of_free(name).or_else(|| name.strip_prefix('_')?.parse().ok())
    }
}

struct Written<'a> {
    names: &'a Names<'a>,
    term: &'a Term,
    /// Present if the text will be cut.
    spines: Option<&'a Spines>,
}

#[derive(Clone, Copy, PartialEq)]
enum Position {
    Alone,
    Function,
    Argument,
}

enum Task {
    Write(Term, Position),
    Text(&'static str),
    Unbind,
}

impl Display for Written<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let script = self.names.script;
        let mut scope = Scope { names: self.names, binders: Vec::new(), levels: FxHashMap::default() };
        let mut tasks = vec![Task::Write(self.term.clone(), Position::Alone)];
        while let Some(task) = tasks.pop() {
            let (term, position) = match task {
                Task::Write(term, position) => (term, position),
                Task::Text(text) => {
                    f.write_str(text)?;
                    continue;
                }
                Task::Unbind => {
                    scope.unbind();
                    continue;
                }
            };
            // An application in the position of a function is part of a spine that has been shortened already.
            let term = match self.spines {
                Some(spines) if position != Position::Function => spines.start(&term),
                _ => term,
            };
            let form = term.labelled();
            if let (Labelled::Abs(..), Position::Function)
            | (Labelled::Abs(..) | Labelled::App(..), Position::Argument) = (&form, position)
            {
                f.write_str("(")?;
                tasks.push(Task::Text(")"));
            }
            match form {
                Labelled::Index(index) => scope.write_variable(index, f)?,
                Labelled::Definition(name, _) | Labelled::Recursive(name, _) => f.write_str(name.text())?,
                Labelled::Marked(redex) => {
                    f.write_str("«")?;
                    tasks.push_all([Task::Text("»"), Task::Write(redex, Position::Alone)]);
                }
                Labelled::App(function, argument) => {
                    let may_touch = script == Script::Letters && !ends_in_word(&function) && !is_word(&argument);
                    tasks.push_all([
                        Task::Write(argument, Position::Argument),
                        Task::Text(if may_touch { "" } else { " " }),
                        Task::Write(function, Position::Function),
                    ]);
                }
                Labelled::Abs(_, body) if script == Script::Numbers => {
                    f.write_str("λ")?;
                    tasks.push(Task::Write(body, Position::Alone));
                }
                Labelled::Abs(..) => {
                    f.write_str(if script == Script::Letters { "λ" } else { "" })?;
                    let mut inside = term;
                    while let Labelled::Abs(label, body) = inside.labelled() {
                        write!(f, "{}{}", if script == Script::Words { "\\" } else { "" }, scope.bind(label, &body))?;
                        tasks.push(Task::Unbind);
                        inside = body;
                    }
                    f.write_str(".")?;
                    tasks.push(Task::Write(inside, Position::Alone));
                }
            }
        }
        Ok(())
    }
}

/// Whether `term` is written as a name that would run into the letters beside it.
fn is_word(term: &Term) -> bool {
    matches!(term.labelled(), Labelled::Definition(name, _) | Labelled::Recursive(name, _) if !is_one_letter(name.text()))
}

fn ends_in_word(term: &Term) -> bool {
    is_word(term) || matches!(term.labelled(), Labelled::App(_, last) if is_word(&last))
}

/// The binders around the part that is being written.
struct Scope<'a> {
    names: &'a Names<'a>,
    /// The name of each binder, the outermost first.
    binders: Vec<String>,
    /// For each name, the positions in `binders` that have it.
    levels: FxHashMap<String, Vec<u32>>,
}

impl Scope<'_> {
    fn depth(&self) -> u32 {
        self.binders.len() as u32
    }

    fn write_variable(&self, index: u32, f: &mut fmt::Formatter) -> fmt::Result {
        match index.checked_sub(self.depth()) {
            _ if self.names.script == Script::Numbers => write!(f, "{}", u64::from(index) + 1),
            None => f.write_str(&self.binders[(self.depth() - 1 - index) as usize]),
            Some(free) => match self.names.free.by_index.get(free as usize).filter(|name| self.names.can_write(name)) {
                Some(name) => f.write_str(name),
                None => f.write_str(&self.names.unnamed(free)),
            },
        }
    }

    /// Enters a binder and returns its name: its label or a generated name, changed if need be to avoid capture.
    fn bind(&mut self, label: Option<Label>, body: &Term) -> &str {
        let (script, level) = (self.names.script, self.depth());
        let wanted = label.as_ref().map_or_else(|| script.name_at(level), |label| label.text().to_owned());
        let mut name = wanted.clone();
        // A name from the source may shadow another that the body does not use. A generated name never shadows.
        if self.is_taken(&name) && (label.is_none() || may_mention(body, &name, self.index_in_body(&name))) {
            name.push('\'');
            if self.is_taken(&name) {
                name = script.numbered(wanted, level);
            }
            while self.is_taken(&name) {
                name.push('\'');
            }
        }
        self.levels.entry(name.clone()).or_default().push(level);
        self.binders.push(name);
        &self.binders[level as usize]
    }

    fn unbind(&mut self) {
        if let Some(levels) = self.binders.pop().and_then(|name| self.levels.get_mut(&name)) {
            levels.pop();
        }
    }

    fn is_taken(&self, name: &str) -> bool {
        self.index_in_body(name).is_some() || self.names.definitions.contains(name)
    }

    /// The index that the variable `name` has under one more binder.
    fn index_in_body(&self, name: &str) -> Option<u32> {
        match self.levels.get(name).and_then(|levels| levels.last()) {
            Some(level) => Some(self.depth() - level),
            None => self.names.index_of(name)?.checked_add(self.depth() + 1),
        }
    }
}

/// Returns whether `body` uses the variable `index` or the definition `name`, or is too large to search.
fn may_mention(body: &Term, name: &str, index: Option<u32>) -> bool {
    let mut pending = vec![(body.clone(), index)];
    for _ in 0..MOST_NODES_SEARCHED {
        let Some((term, index)) = pending.pop() else { return false };
        match term.labelled() {
            Labelled::Index(other) if Some(other) == index => return true,
            Labelled::Definition(other, _) | Labelled::Recursive(other, _) if other.text() == name => return true,
            Labelled::Index(_) | Labelled::Definition(..) | Labelled::Recursive(..) => {}
            Labelled::Abs(_, body) => pending.push((body, index.map(|index| index.saturating_add(1)))),
            Labelled::App(function, argument) => pending.push_all([(function, index), (argument, index)]),
            Labelled::Marked(redex) => pending.push((redex, index)),
        }
    }
    true
}

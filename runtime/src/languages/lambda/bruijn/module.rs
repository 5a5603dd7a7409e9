//! Reads bruijn files into a [`Module`]: their definitions, their imports and their tests.
//!
//! A file is read line by line, and a line sees only what is before it. `:import` reads another file in a scope of its
//! own, once for all importers. `:input` reads it in the current scope. Open files are kept on an explicit stack.

use std::iter::Peekable;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::glossary::Glossary;
use super::lexer::{self, Content, Line, Token, Tokens};
use super::scope::{Entry, Scope};
use super::{expression, library};
use crate::budget::Limits;
use crate::error::{Error, Position, Remedy, Result};
use crate::languages::interface::Loader;
use crate::text::excerpt::{quoted, suggestion};
use crate::text::source::{Source, Span};
use crate::values::reading::Reading;
use crate::values::term::Term;
use crate::vectors::CollectVec;

/// Which `:test` lines a [`Module`] collects. A file that is brought in by `:input` is part of the one that names it.
///
/// ```
/// use metacircular::bruijn::{Module, Tests};
///
/// let mut module = Module::new().collect_tests(Tests::All);
/// module.import("std/Logic")?;
/// assert!(!module.tests().is_empty());
/// # Ok::<(), metacircular::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Tests {
    /// Only the tests of the sources that the module is given to read.
    #[default]
    Own,
    /// Also the tests of every module that those sources import, directly or not.
    All,
}

/// A `:test (actual) (expected)` line. It passes if both terms have the same normal form.
///
/// ```
/// use metacircular::{bruijn::Module, lambda};
///
/// let mut module = Module::new();
/// module.read(":test ([0] [0]) ([0])")?;
/// let test = &module.tests()[0];
/// assert_eq!(lambda::normalize(test.actual())?, lambda::normalize(test.expected())?);
/// # Ok::<(), metacircular::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Test {
    terms: [Term; 2],
    source: Source,
    span: Span,
}

impl Test {
    /// The first term, not reduced.
    pub fn actual(&self) -> &Term {
        &self.terms[0]
    }

    /// The second term, not reduced.
    pub fn expected(&self) -> &Term {
        &self.terms[1]
    }

    /// The source that the test is in.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// Where the test starts in its [`source`](Self::source).
    pub fn position(&self) -> Position {
        self.source.position(self.span.start)
    }

    /// The line as it was written.
    pub fn text(&self) -> &str {
        &self.source.text()[self.span.clone()]
    }
}

/// Reads bruijn sources, and keeps their definitions and tests. Each source can use what the earlier ones defined.
///
/// ```
/// use metacircular::{bruijn::Module, lambda};
///
/// let mut module = Module::new();
/// module.read(":import std/Number .\nsquare [0 ⋅ 0]")?;
/// assert_eq!(lambda::normalize(&module.expression("square (+12)")?)?.decode::<i32>()?, 144);
/// # Ok::<(), metacircular::Error>(())
/// ```
pub struct Module<L = ()> {
    loader: L,
    limits: Limits,
    wanted_tests: Tests,
    scope: Scope,
    /// The scope of each imported module that has been read to the end, by the name of its source.
    imported: FxHashMap<String, Scope>,
    tests: Vec<Test>,
    /// The file, offset and terms of each collected test. A test in a file that several others `:input` is thus
    /// collected once, unless they give its terms different meanings.
    seen_tests: FxHashSet<(Option<String>, usize, [Term; 2])>,
}

/// A file that is being read.
struct File {
    source: Source,
    lines: Peekable<std::vec::IntoIter<Line>>,
    has_tests: bool,
    /// For an imported file, the namespace that it gets, and the importer's scope, which is restored at the file's end.
    importer: Option<(String, Scope)>,
}

impl Module {
    /// An empty module that can import only the built-in library.
    pub fn new() -> Self {
        Self::with_loader(())
    }
}

impl Default for Module {
    fn default() -> Self {
        Self::new()
    }
}

impl<L: Loader> Module<L> {
    /// An empty module that imports through `loader`, and failing that from the built-in library.
    pub fn with_loader(loader: L) -> Self {
        let (limits, wanted_tests, scope, imported, tests, seen_tests) = Default::default();
        Self { loader, limits, wanted_tests, scope, imported, tests, seen_tests }
    }

    /// Sets the limits for each call that reads a source. Literals and quotes take memory, and an unquote takes fuel.
    ///
    /// ```
    /// use metacircular::{ErrorKind, Limits, bruijn::Module};
    ///
    /// let mut module = Module::new().limits(Limits::new().memory(1 << 20));
    /// assert_eq!(module.expression("(+1000000u)").unwrap_err().kind(), ErrorKind::Memory);
    /// ```
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Chooses whether the tests of imported modules are collected too. [`Tests`] has an example.
    ///
    /// ```
    /// use metacircular::bruijn::{Module, Tests};
    ///
    /// let mut module = Module::new().collect_tests(Tests::All);
    /// module.import("std/Logic")?;
    /// assert_eq!(module.tests()[0].source().name().map(|name| name.contains("std/")), Some(true));
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    #[must_use]
    pub fn collect_tests(self, tests: Tests) -> Self {
        Self { wanted_tests: tests, ..self }
    }

    /// Reads `source` as the text of a file, and adds its definitions, imports and tests.
    pub fn read(&mut self, source: impl Into<Source>) -> Result<()> {
        let (source, mut reading) = (source.into(), Reading::new(self.limits));
        let lines = lexer::lines(&source, true, &mut reading.budget)?;
        self.run(&source, lines, &mut reading)
    }

    /// Imports the module `path` without a prefix on its names, as the line `:import path .` does.
    ///
    /// ```
    /// let mut module = metacircular::bruijn::Module::new();
    /// module.import("std/Logic")?;
    /// assert_eq!(module.get("true")?.to_string(), "[[1]]");
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn import(&mut self, path: &str) -> Result<()> {
        self.read(&format!(":import {path} .")).map_err(Error::without_unnamed_place)
    }

    /// Returns the term of the last line of `source`, not reduced. The lines before it are [`read`](Self::read) first.
    pub fn expression(&mut self, source: impl Into<Source>) -> Result<Term> {
        self.expression_with(&source.into(), &mut Reading::new(self.limits))
    }

    pub(crate) fn expression_with(&mut self, source: &Source, reading: &mut Reading) -> Result<Term> {
        let mut lines = lexer::lines(source, true, &mut reading.budget)?;
        let (tokens, span) = match lines.pop() {
            Some(Line { content: Content::Code(tokens), span, .. }) => (tokens, span),
            other => {
                return Err(Error::syntax("the last line must be an expression")
                    .at(source, other.map_or(0..0, |line| line.span)));
            }
        };
        self.run(source, lines, reading)?;
        expression::read(&tokens, span, source, &self.scope, reading)?.finish()
    }

    /// Reads a program and returns its `main`. A source that is just one term and does not start with a name, such as a
    /// printed [`Term`], is its own `main`.
    ///
    /// ```
    /// let mut module = metacircular::bruijn::Module::new();
    /// assert_eq!(module.main("id [0]\nmain id id")?, module.main("[0] [0]")?);
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn main(&mut self, source: impl Into<Source>) -> Result<Term> {
        self.main_with(&source.into(), &mut Reading::new(self.limits))
    }

    pub(crate) fn main_with(&mut self, source: &Source, reading: &mut Reading) -> Result<Term> {
        let lines = lexer::lines(source, true, &mut reading.budget)?;
        if let [Line { content: Content::Code(tokens), span, .. }] = lines.as_slice()
            && !matches!(tokens.first(), Some((Token::Name, _)))
        {
            return expression::read(tokens, span.clone(), source, &self.scope, reading)?.finish();
        }
        self.run(source, lines, reading)?;
        let end = source.text().trim_end().len();
        self.get("main").map_err(|error| error.at(source, end..end))
    }

    /// Returns the term that `name` stands for, not reduced. A name that is not defined is an error.
    pub fn get(&self, name: &str) -> Result<Term> {
        match self.scope.get(name) {
            Some(entry) => entry.meaning.clone().finish(),
            None => Err(Error::syntax(format!("{} is not defined{}", quoted(name), suggestion(name, self.names())))),
        }
    }

    /// The names that are defined or imported, in no particular order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.scope.names()
    }

    /// The tests that have been collected, in the order in which they were read.
    pub fn tests(&self) -> &[Test] {
        &self.tests
    }

    /// Forgets every name, so that another file can be read on its own. The tests are kept, and so are the imported
    /// modules, which need not be parsed again.
    ///
    /// ```
    /// let mut module = metacircular::bruijn::Module::new();
    /// module.read("id [0]\n:test (id id) (id)")?;
    /// module.forget_definitions();
    /// assert_eq!((module.names().count(), module.tests().len()), (0, 1));
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn forget_definitions(&mut self) {
        self.scope = Scope::default();
    }

    pub(crate) fn glossary(&self) -> Glossary {
        let mut glossary = Glossary::default();
        glossary.add(&self.scope, None);
        for (file, scope) in &self.imported {
            glossary.add(scope, Some(file));
        }
        glossary
    }

    /// Carries out the `lines` of `source`. Even after an error, the scope is the module's own again, with no locals.
    fn run(&mut self, source: &Source, lines: Vec<Line>, reading: &mut Reading) -> Result<()> {
        let mut files =
            vec![File { source: source.clone(), lines: lines.into_iter().peekable(), has_tests: true, importer: None }];
        let outcome = self.run_files(&mut files, reading);
        if let Some((_, scope)) = files.into_iter().find_map(|file| file.importer) {
            self.scope = scope;
        }
        self.scope.keep_locals(0);
        outcome
    }

    fn run_files(&mut self, files: &mut Vec<File>, reading: &mut Reading) -> Result<()> {
        while let Some(file) = files.last_mut() {
            let source = file.source.clone();
            let Some(line) = file.lines.next() else {
                if let Some((namespace, outer)) = files.pop().and_then(|file| file.importer) {
                    let module = std::mem::replace(&mut self.scope, outer);
                    reading.budget.reserve_nodes(self.scope.import(&module, &namespace))?;
                    self.imported.insert(source.name().unwrap_or_default().to_owned(), module);
                }
                continue;
            };
            let (path, namespace) = match line.content {
                Content::Code(tokens) => {
                    self.define(tokens, line.indent, file, reading)?;
                    continue;
                }
                Content::Test(tokens) => {
                    self.test(&tokens, line.span, &source, reading)?;
                    continue;
                }
                Content::Input { path } => (path, None),
                Content::Import { path, namespace } => {
                    let own_name = source.text()[path.clone()].rsplit('/').next().unwrap_or_default();
                    (path, Some(namespace.map_or(own_name, |span| &source.text()[span])))
                }
            };
            let has_tests = if namespace.is_some() { self.wanted_tests == Tests::All } else { file.has_tests };
            reading.budget.work(files.len())?;
            let module = self.load(&source.text()[path.clone()], files).map_err(|error| error.at(&source, path))?;
            if let Some((namespace, known)) = namespace.zip(module.name().and_then(|name| self.imported.get(name))) {
                reading.budget.reserve_nodes(self.scope.import(known, namespace))?;
                continue;
            }
            reading.budget.reserve(module.text().len() + size_of::<File>())?;
            let lines = lexer::lines(&module, has_tests, &mut reading.budget)?.into_iter().peekable();
            let importer = namespace.map(|namespace| (namespace.to_owned(), std::mem::take(&mut self.scope)));
            files.push(File { source: module, lines, has_tests, importer });
        }
        Ok(())
    }

    /// Finds the module `path` for the last of the open `files`. A built-in module imports only built-in ones.
    fn load(&mut self, path: &str, files: &[File]) -> Result<Source> {
        let importer = &files[files.len() - 1].source;
        let found = if library::contains(importer) { None } else { self.loader.load(path, importer.name())? };
        let module = found.or_else(|| library::source(path)).ok_or_else(|| {
            Error::syntax(format!("there is no module {}{}", quoted(path), suggestion(path, library::paths())))
                .mended_by(Remedy::AnotherFolder)
        })?;
        let module = module.or_named(path);
        match files.iter().position(|file| file.source.name() == module.name()) {
            Some(first) => {
                let cycle: Vec<&str> = files[first..]
                    .iter()
                    .map(|file| &file.source)
                    .chain([&module])
                    .filter_map(Source::name)
                    .collect_vec();
                Err(Error::syntax(format!("import cycle: {}", cycle.join(" → "))))
            }
            None => Ok(module),
        }
    }

    /// Reads a definition and the local definitions indented under it. The locals are read first, and go out of scope
    /// once their parent has been read.
    fn define(&mut self, tokens: Tokens, indent: usize, file: &mut File, reading: &mut Reading) -> Result<()> {
        let mut open = vec![(tokens, indent, self.scope.locals())];
        while let Some(&(_, indent, _)) = open.last() {
            let is_local = |line: &Line| line.indent > indent && matches!(line.content, Content::Code(_));
            if let Some(Line { content: Content::Code(tokens), indent, .. }) = file.lines.next_if(is_local) {
                open.push((tokens, indent, self.scope.locals()));
            } else if let Some((tokens, _, locals)) = open.pop() {
                let (name, body) = match tokens.as_slice() {
                    [(Token::Name | Token::Operator, name), body @ ..] if !body.is_empty() => (name.clone(), body),
                    _ => {
                        let span = tokens.first().map_or(0..0, |(_, span)| span.clone());
                        return Err(Error::syntax("a definition is a name and then a term, as in `twin [0 0]`")
                            .at(&file.source, span));
                    }
                };
                let meaning = expression::read(body, name.clone(), &file.source, &self.scope, reading)?;
                reading.budget.reserve(name.len() + size_of::<(Arc<str>, Entry)>())?;
                self.scope.keep_locals(locals);
                let (name, is_local) = (&file.source.text()[name], !open.is_empty());
                let yields = !is_local && library::yields(&file.source, name);
                self.scope.define(name.into(), Entry { meaning, is_imported: false, yields }, is_local);
            }
        }
        Ok(())
    }

    fn test(&mut self, tokens: &[(Token, Span)], span: Span, source: &Source, reading: &mut Reading) -> Result<()> {
        let mut depth = 0;
        let mut is_end = |(token, _): &(Token, Span)| {
            depth += i64::from(matches!(token, Token::Open(_))) - i64::from(matches!(token, Token::Close));
            depth == 0
        };
        let [actual, expected] = tokens.split_inclusive(&mut is_end).collect_vec()[..] else {
            return Err(Error::syntax("a test has two terms in parentheses, as in `:test (f x) (y)`").at(source, span));
        };
        let mut read = |tokens| expression::read(tokens, span.clone(), source, &self.scope, reading)?.finish();
        let terms = [read(actual)?, read(expected)?];
        reading.budget.reserve(2 * size_of::<Test>())?;
        if source.name().is_none()
            || self.seen_tests.insert((source.name().map(str::to_owned), span.start, terms.clone()))
        {
            self.tests.push(Test { terms, source: source.clone(), span });
        }
        Ok(())
    }
}

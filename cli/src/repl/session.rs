//! What a REPL remembers between entries, in each language.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use metacircular_runtime::bruijn::{Folders, Module, read_file};
use metacircular_runtime::expansion::{fill_sexp, fill_term};
use metacircular_runtime::{Hole, Limits, Reading, Sexp, Source, Term, emmental, lambda, lisp, yolk};

use crate::arguments::{Evaluation, refuse};
use crate::failure::{Failure, Result};
use crate::language::Language;
use crate::output::{self, LineAware, afford};
use crate::progress::watch;

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Evaluate,
    Time,
    Trace,
}

enum Definitions {
    Yolk(BTreeMap<String, Sexp>),
    Lisp(lisp::Forms),
    Bruijn(Box<Module<Folders>>),
    /// Of `.lam` and `.blc`.
    Terms(BTreeMap<String, Term>),
    Emmental(Box<emmental::Machine>),
}

pub struct Session {
    pub language: Language,
    evaluation: Evaluation,
    definitions: Definitions,
    input: String,
}

/// The halves of `name = value`.
fn definition(entry: &str) -> Option<(&str, &str)> {
    let (name, rest) = entry.trim_start().split_once(char::is_whitespace)?;
    let value = rest.trim_start().strip_prefix('=').filter(|value| value.starts_with(char::is_whitespace))?;
    (!name.contains(['(', '[', '"'])).then_some((name, value.trim_start()))
}

/// A reading in which each of `names` stands for the value at its place among them.
fn reading_with<'a>(names: impl Iterator<Item = &'a String>, limits: Limits) -> Reading {
    let mut reading = Reading::new(limits);
    (0..).zip(names).for_each(|(n, name)| reading.declare(name.clone(), Hole::Value(n)));
    reading
}

impl Session {
    pub fn new(language: Language, evaluation: Evaluation) -> Result<Self> {
        evaluation.check(language)?;
        let definitions = match language {
            Language::Yolk => Definitions::Yolk(BTreeMap::new()),
            Language::Lisp | Language::Mexpr => Definitions::Lisp(lisp::Forms::default()),
            Language::Bruijn => Definitions::Bruijn(evaluation.reading.module()?.into()),
            Language::Lam | Language::Blc => Definitions::Terms(BTreeMap::new()),
            Language::Blc8 => return Err(Failure::usage("packed bits cannot be typed; use `mci repl blc`")),
            Language::Emmental => Definitions::Emmental(Box::default()),
        };
        let imports = evaluation.reading.imports.clone();
        let mut session = Self { language, evaluation, definitions, input: String::new() };
        imports.iter().try_for_each(|name| session.import(name)).map(|()| session)
    }

    pub fn how_to_define(&self) -> &'static str {
        match self.language {
            Language::Yolk => "`name = expression` names a piece of a program.",
            Language::Lisp => "`(defun name (x) body)` defines a function.",
            Language::Mexpr => "`name[x] = body` defines a function.",
            Language::Emmental => "Each entry goes on in the machine that the last one left.",
            Language::Blc | Language::Blc8 => "Type the bits of a term to see its normal form.",
            Language::Bruijn | Language::Lam => "`name = term` defines a name.",
        }
    }

    pub fn names(&self) -> Vec<String> {
        match &self.definitions {
            Definitions::Yolk(values) => values.keys().cloned().chain(yolk::ATOMS.map(String::from)).collect(),
            Definitions::Lisp(forms) => forms
                .names()
                .map(|name| name.to_string())
                .chain(lisp::built_in_names().chain(["DEFUN"]).map(String::from))
                .collect(),
            Definitions::Bruijn(module) => module.names().map(String::from).collect(),
            Definitions::Terms(terms) => terms.keys().cloned().collect(),
            Definitions::Emmental(_) => Vec::new(),
        }
    }

    pub fn tower(&mut self, depth: &str) -> Result<()> {
        refuse(self.language, &[(":tower", self.language == Language::Emmental)])?;
        if !depth.is_empty() {
            self.evaluation.tower =
                depth.parse().map_err(|_| Failure::usage(":tower takes a number, as in `:tower 2`"))?;
        }
        output::line(format_args!("tower: {}", self.evaluation.tower))
    }

    pub fn set_input(&mut self, text: &str) -> Result<()> {
        refuse(self.language, &[(":input", !matches!(self.language, Language::Yolk | Language::Emmental))])?;
        if self.language == Language::Yolk {
            yolk::read_input(&text.into(), &mut Reading::default())?;
        }
        text.clone_into(&mut self.input);
        Ok(())
    }

    pub fn import(&mut self, name: &str) -> Result<()> {
        let bytes = || read_file(Path::new(name), self.evaluation.reading.limits());
        match &mut self.definitions {
            Definitions::Bruijn(module) if name.contains(' ') => Ok(module.read(&format!(":import {name}"))?),
            Definitions::Bruijn(module) => Ok(module.import(name.trim_end_matches(".bruijn"))?),
            Definitions::Lisp(_) => {
                self.lisp(&Source::decode(name, &bytes()?)?, Language::of(Path::new(name))?, Mode::Evaluate)
            }
            Definitions::Emmental(_) => self.emmental(&bytes()?, Mode::Evaluate),
            // A file of these languages is one value, which gets the file's name.
            Definitions::Yolk(_) | Definitions::Terms(_) => {
                let stem = Path::new(name).file_stem().unwrap_or_default().to_string_lossy();
                self.value(Some(&stem), &Source::decode(name, &bytes()?)?, Mode::Evaluate)
            }
        }
    }

    pub fn test(&mut self, line: &str) -> Result<()> {
        let Definitions::Bruijn(module) = &mut self.definitions else {
            return refuse(self.language, &[(":test", true)]);
        };
        let earlier = module.tests().len();
        module.read(line)?;
        crate::test::run(&module.tests()[earlier..], &self.evaluation.lambda(self.evaluation.reading.limits()))
    }

    pub fn enter(&mut self, entry: &str, mode: Mode) -> Result<()> {
        match (&self.definitions, definition(entry)) {
            (Definitions::Lisp(_), _) => self.lisp(&entry.into(), self.language, mode),
            (Definitions::Emmental(_), _) => self.emmental(entry.as_bytes(), mode),
            (_, Some((name, value))) => self.value(Some(name), &value.into(), mode),
            (_, None) => self.value(None, &entry.into(), mode),
        }
    }

    /// Defines `name` as the Yolk expression or the term in `source`, or without a name evaluates it.
    fn value(&mut self, name: Option<&str>, source: &Source, mode: Mode) -> Result<()> {
        let limits = self.evaluation.reading.limits();
        let term = match (&mut self.definitions, name) {
            (Definitions::Bruijn(module), Some(name)) => return Ok(module.read(&format!("{name} {}", source.text()))?),
            (Definitions::Bruijn(module), None) => module.expression(source)?,
            (Definitions::Terms(terms), _) => {
                let read = if self.language == Language::Blc { lambda::read_whole_blc } else { lambda::read_with };
                let template = read(source, &mut reading_with(terms.keys(), limits))?;
                let term = fill_term(&template, &terms.values().map(|term| vec![term.clone()]).collect::<Vec<_>>());
                if let Some(name) = name {
                    terms.insert(name.to_owned(), term);
                    return Ok(());
                }
                term
            }
            (Definitions::Yolk(values), _) => {
                let template = yolk::read_with(source, &mut reading_with(values.keys(), limits))?;
                let program = fill_sexp(&template, &values.values().cloned().collect::<Vec<_>>());
                return match name {
                    Some(atom) if yolk::ATOMS.contains(&atom) => {
                        Err(Failure::usage(format!("`{atom}` is one of Yolk's atoms")))
                    }
                    Some(name) => Ok(_ = values.insert(name.to_owned(), program)),
                    None => self.yolk(&program, mode),
                };
            }
            _ => return Ok(()),
        };
        let evaluator = self.evaluation.lambda(limits);
        if mode == Mode::Trace {
            return output::line(evaluator.trace(&term));
        }
        output::line(format_args!("{:#}", watch(String::new, || evaluator.normalize(&term))?.decoded()))
    }

    fn yolk(&self, program: &Sexp, mode: Mode) -> Result<()> {
        let limits = self.evaluation.reading.limits();
        let (evaluator, input) =
            (self.evaluation.yolk(limits)?, yolk::read_input(&(&self.input).into(), &mut Reading::new(limits))?);
        if mode == Mode::Trace {
            return output::line(evaluator.trace(program, &input));
        }
        let value = watch(String::new, || evaluator.run(program, &input))?;
        afford(value.size(), limits)?;
        output::line(format_args!("{value:#}"))
    }

    fn lisp(&mut self, source: &Source, notation: Language, mode: Mode) -> Result<()> {
        let Definitions::Lisp(forms) = &mut self.definitions else { return Ok(()) };
        let limits = self.evaluation.reading.limits();
        let (evaluator, mut reading) = (self.evaluation.lisp(limits)?, Reading::new(limits).with_places());
        let read = if notation == Language::Mexpr { lisp::read_mexpr_forms } else { lisp::read_forms };
        forms.continue_with(read(source, &mut reading)?).iter().try_for_each(|expression| {
            if mode == Mode::Trace {
                return output::line(evaluator.trace(expression));
            }
            let value =
                watch(String::new, || evaluator.eval(expression)).map_err(|error| reading.locate(error, source))?;
            afford(value.size(), limits)?;
            output::line(format_args!("{:#}", lisp::display(&value)))
        })
    }

    fn emmental(&mut self, symbols: &[u8], mode: Mode) -> Result<()> {
        let Definitions::Emmental(machine) = &mut self.definitions else { return Ok(()) };
        let (evaluator, program) =
            (self.evaluation.emmental(self.evaluation.reading.limits()), emmental::Program::new(symbols));
        if mode == Mode::Trace {
            return output::line(evaluator.trace_in(machine, &program, self.input.as_bytes()));
        }
        let mut out = LineAware::new(io::stdout());
        let outcome = evaluator.run_in(machine, &program, self.input.as_bytes(), &mut out);
        out.end_line()?;
        outcome?;
        output::line(machine)
    }
}

//! `.bruijn`, `.lam`, `.blc` and `.blc8`, for the layers above.

use std::io::{Read, Write};

use super::bruijn::{Folders, Loader, Module};
use super::{Evaluator, Io, blc, lam, workspace};
use crate::budget::Budget;
use crate::error::{Error, ErrorKind, Result};
use crate::languages::interface::{Code, Context, Grammar, Structure, Syntax, Text, Value, Writer};
use crate::languages::settings::{Setting, Settings, Show};
use crate::text::excerpt::quoted;
use crate::text::source::Source;
use crate::values::term::prefix::{Builder, Digits};
use crate::values::term::{Term, data};
use crate::values::trace::Trace;

pub(crate) const LAM: Syntax = Syntax {
    grammar: Grammar::Names,
    read: |text, context| {
        Ok(Program::boxed(lam::read_with(&text.source()?, &mut context.reading)?, Io::Bytes, Input::None))
    },
    writer: Some(Writer::Term(|term, _, output| writeln!(output, "{}", term.named()))),
    settings: &[Setting::Tower, Setting::Interpreter, Setting::Collapse, Setting::Bits, Setting::Show],
    check: |settings| Evaluator::of(settings).map(drop),
    has_argument: false,
    workspace: |_| Ok(workspace::of_terms(lam::read_with)),
    how_to_define: "`name = term` defines a name.",
};

pub(crate) const BRUIJN: Syntax = Syntax {
    grammar: Grammar::Indices,
    read: read_bruijn,
    writer: Some(Writer::Term(|term, _, output| writeln!(output, "{term}"))),
    settings: &[Setting::Tower, Setting::Interpreter, Setting::Collapse, Setting::Bits, Setting::Show, Setting::Import],
    workspace: |settings| Ok(Box::new(module(folders(settings)?, settings)?)),
    ..LAM
};

pub(crate) const BLC: Syntax = Syntax {
    grammar: Grammar::Bits,
    read: read_blc,
    writer: Some(Writer::Term(|term, input, output| writeln!(output, "{}{}", term.to_blc(), input.escape_ascii()))),
    workspace: |_| Ok(workspace::of_terms(blc::read_whole_blc)),
    how_to_define: "Type the bits of a term to see its normal form.",
    ..LAM
};

pub(crate) const BLC8: Syntax = Syntax {
    read: |text, context| {
        let (term, input) = blc::read_blc8(text.bytes, &mut context.reading)?;
        Ok(Program::boxed(term, Io::Bytes, Input::Bytes(input.to_vec())))
    },
    writer: Some(Writer::Term(|term, input, output| output.write_all(&[&term.to_blc().to_bytes(), input].concat()))),
    workspace: |_| Err(Error::unsupported("packed bits cannot be typed; use the notation `blc`")),
    ..BLC
};

fn folders(settings: &Settings) -> Result<Folders> {
    if let Some(missing) = settings.folders.iter().find(|folder| !folder.is_dir()) {
        return Err(Error::new(
            ErrorKind::Io,
            format!("cannot look for modules in {}: it is not a folder", missing.display()),
        ));
    }
    Ok(Folders::new(&settings.folders).limits(settings.shared.limits))
}

fn module<L: Loader>(loader: L, settings: &Settings) -> Result<Module<L>> {
    let mut module = Module::with_loader(loader).limits(settings.shared.limits);
    settings.imports.iter().try_for_each(|path| module.import(path)).map(|()| module)
}

fn read_bruijn(text: Text, context: &mut Context) -> Result<Box<dyn Code>> {
    struct Borrowed<'a>(&'a mut dyn Loader);

    impl Loader for Borrowed<'_> {
        fn load(&mut self, path: &str, importer: Option<&str>) -> Result<Option<Source>> {
            self.0.load(path, importer)
        }
    }

    let (source, mut files) = (text.source()?, folders(context.settings)?);
    let loader: &mut dyn Loader = if let Some(loader) = &mut context.loader { *loader } else { &mut files };
    let mut module = module(Borrowed(loader), context.settings)?;
    let term = match text.is_file {
        true => module.main_with(&source, &mut context.reading)?,
        false => module.expression_with(&source, &mut context.reading)?,
    };
    Ok(Program::boxed(term, Io::Text, Input::None))
}

fn read_blc(text: Text, context: &mut Context) -> Result<Box<dyn Code>> {
    let (term, bits) = match text.is_file {
        true => blc::read_blc(&text.source()?, &mut context.reading)?,
        false => (blc::read_whole_blc(&text.source()?, &mut context.reading)?, Vec::new()),
    };
    Ok(Program::boxed(term, Io::Bytes, Input::Bits(bits)))
}

/// What follows a program in its file, as the start of its input.
enum Input {
    None,
    /// As the characters `0` and `1`. They count only in bit mode.
    Bits(Vec<u8>),
    Bytes(Vec<u8>),
}

struct Program {
    term: Term,
    /// Unless the settings ask for bits.
    io: Io,
    input: Input,
}

impl Program {
    fn boxed(term: Term, io: Io, input: Input) -> Box<dyn Code> {
        Box::new(Self { term, io, input })
    }

    fn io(&self, settings: &Settings) -> Io {
        if settings.bits { Io::Bits } else { self.io }
    }

    fn embedded_input(&self) -> &[u8] {
        match &self.input {
            Input::None => &[],
            Input::Bits(input) | Input::Bytes(input) => input,
        }
    }
}

impl Code for Program {
    fn structure(&self) -> Structure<'_> {
        Structure::Term(&self.term, self.embedded_input())
    }

    fn run(&self, settings: &Settings, input: &mut dyn Read, output: &mut dyn Write) -> Result<()> {
        let evaluator = Evaluator::of(settings)?.io(self.io(settings));
        let embedded = if matches!(self.input, Input::Bits(_)) && !settings.bits { &[] } else { self.embedded_input() };
        let input = settings.apply.unwrap_or(true).then(|| embedded.chain(input));
        let budget = Budget::new(settings.shared.limits);
        match (settings.show, input) {
            (Show::Auto | Show::Text, Some(input)) => evaluator.run(&self.term, input, output),
            (Show::Blc, input) => budget.write_line(evaluator.normal_form::<Digits>(&self.term, input)?, output),
            (show, input) => write_value(&evaluator.normal_form::<Builder>(&self.term, input)?, show, &budget, output),
        }
    }

    fn trace(&self, settings: &Settings, input: &mut dyn Read) -> Result<Trace> {
        let (evaluator, mut budget) = (Evaluator::of(settings)?, Budget::new(settings.shared.limits));
        let input = if settings.apply == Some(false) { Vec::new() } else { budget.read_all(input)? };
        if !settings.apply.unwrap_or(!input.is_empty()) {
            return Ok(evaluator.trace(&self.term));
        }
        budget.reserve_nodes(3 * input.len())?;
        Ok(evaluator.trace(&Term::app(self.term.clone(), self.io(settings).list(&input))))
    }

    fn to_value(&self, settings: &Settings) -> Result<Value> {
        if !self.embedded_input().is_empty() {
            return Err(Error::syntax("this file has input after its program; `Program::load` takes both"));
        }
        Evaluator::of(settings)?.prepare(&self.term).map(Value::Term)
    }

    fn evaluate(&self, settings: &Settings, _: Option<Value>) -> Result<Value> {
        Evaluator::of(settings)?.normalize(&self.term).map(Value::Term)
    }
}

fn write_value(value: &Term, show: Show, budget: &Budget, output: &mut dyn Write) -> Result<()> {
    let is_not =
        |what| Error::new(ErrorKind::Decode, format!("the result, {}, is not {what}", quoted(value.decoded())));
    match show {
        Show::Auto => budget.write_line(value.decoded(), output),
        Show::Term => budget.write_line(value, output),
        Show::Blc => budget.write_line(value.to_blc(), output),
        Show::Number => budget.write_line(data::as_decimal(value).ok_or_else(|| is_not("a numeral"))?, output),
        Show::Text => {
            let text = data::as_text(value).ok_or_else(|| is_not("a string"))?;
            budget.write_with(output, |output| output.write_all(&text).and_then(|()| writeln!(output)))
        }
    }
}

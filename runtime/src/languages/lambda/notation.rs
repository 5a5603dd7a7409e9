//! The [`Syntax`] of each notation of the lambda calculus: how the layers above read it, write it and start a session.

use std::io::{self, Write};
use std::path::Path;

use super::bruijn::{Folders, Loader, Module};
use super::lam::{Built, Definitions};
use super::program::{Input, Program};
use super::{Evaluator, Io, blc, workspace};
use crate::budget::{Budget, Limits};
use crate::error::{Error, ErrorKind, Result};
use crate::languages::interface::{Code, Context, Grammar, Surroundings, Syntax, Text, Writer};
use crate::languages::named_values::name_of_file;
use crate::languages::settings::{Setting, Settings};
use crate::text::source::Source;
use crate::values::reading::Reading;
use crate::values::term::script::{FreeNames, Names, Script};
use crate::values::term::{Strategy, Term};
use crate::vectors::CollectVec;

/// The settings that every notation of terms has, and those that are given.
macro_rules! settings_of_terms {
    ($($more:ident),*) => {{
        use Setting::*;
        &[Tower, Interpreter, Collapse, Strategy, Eta, Shorten, Bits, Show, $($more),*]
    }};
}

pub(crate) const BLC: Syntax = Syntax {
    grammar: Grammar::Bits,
    read: read_blc,
    writer: Some(Writer::Term(|term, around, out| writeln!(out, "{}{}", term.to_blc(), around.input.escape_ascii()))),
    settings: settings_of_terms!(),
    check: |settings| Evaluator::of(settings).map(drop),
    has_argument: false,
    workspace: |_| Ok(Box::new(workspace::Bits)),
    how_to_define: "Type the bits of a term to see its normal form.",
};

pub(crate) const BLC8: Syntax = Syntax {
    read: |text, context| {
        let (term, input) = blc::read_blc8(text.bytes, &mut context.reading)?;
        Ok(Box::new(Program { input: Input::Bytes(input.to_vec()), ..Program::new(term) }))
    },
    writer: Some(Writer::Term(|term, around, out| out.write_all(&[&term.to_blc().to_bytes(), around.input].concat()))),
    workspace: |_| Err(Error::unsupported("packed bits cannot be typed; use the notation `blc`")),
    ..BLC
};

pub(crate) const BRUIJN: Syntax = Syntax {
    grammar: Grammar::Indices,
    read: read_bruijn,
    writer: Some(Writer::Term(|term, _, output| writeln!(output, "{term}"))),
    settings: settings_of_terms!(Import),
    workspace: |settings| Ok(Box::new(module(folders(settings)?, settings)?)),
    how_to_define: "`name = term` defines a name.",
    ..BLC
};

pub(crate) const LAM: Syntax = Syntax {
    grammar: Grammar::Names,
    read: |text, context| read_script(Script::Words, text, context),
    writer: Some(Writer::Term(|term, around, output| write_script(Script::Words, term, around, output))),
    settings: settings_of_terms!(Import, Free),
    workspace: |settings| workspace::of_script(Script::Words, settings),
    ..BRUIJN
};

pub(crate) const TEXTBOOK: Syntax = Syntax {
    grammar: Grammar::Lambdas,
    read: |text, context| read_script(Script::Letters, text, context),
    writer: Some(Writer::Term(|term, around, output| write_script(Script::Letters, term, around, output))),
    workspace: |settings| workspace::of_script(Script::Letters, settings),
    ..LAM
};

pub(crate) const DEBRUIJN: Syntax = Syntax {
    grammar: Grammar::Lambdas,
    read: |text, context| read_script(Script::Numbers, text, context),
    writer: Some(Writer::Term(|term, around, output| write_script(Script::Numbers, term, around, output))),
    workspace: |settings| workspace::of_script(Script::Numbers, settings),
    ..BRUIJN
};

fn write_script(script: Script, term: &Term, around: Surroundings, output: &mut dyn Write) -> io::Result<()> {
    writeln!(output, "{}", Names::new(script, &FreeNames::of(around.free_names)).write(term))
}

/// Reads a program in `lam`, `textbook` or `debruijn`, after the files that the settings import. For a trace with
/// names, the program's labeller reads it all again, with labels.
fn read_script(script: Script, text: Text, context: &mut Context) -> Result<Box<dyn Code>> {
    let (source, is_free) = (text.source()?, context.settings.free);
    let imports = context.settings.imports.iter().map(|path| load(path, context.settings)).try_collect_vec()?;
    let read = move |labels_for: Option<Strategy>, reading: &mut Reading| -> Result<(Built, Definitions)> {
        let mut definitions = Definitions::new(script);
        definitions.keeps_free |= is_free;
        (definitions.keeps_labels, definitions.strategy) = (labels_for.is_some(), labels_for.unwrap_or_default());
        reading.without_holes(|reading| imports.iter().try_for_each(|file| import(&mut definitions, file, reading)))?;
        Ok((definitions.term(&source, reading)?, definitions))
    };
    let (term, definitions) = read(None, &mut context.reading)?;
    let labeller =
        move |_: &Term, strategy, limits: Limits| Ok(read(Some(strategy), &mut Reading::new(limits))?.0.labelled);
    let term = context.reading.holes.filled(term.plain, super::reduce_unquoted);
    Ok(Box::new(Program { labeller: Box::new(labeller), ..definitions.program(term) }))
}

pub(super) fn load(path: &str, settings: &Settings) -> Result<Source> {
    Source::decode(path, &Budget::new(settings.shared.limits).read_file(Path::new(path))?)
}

/// Adds the definitions of `file`. If the file ends with a term, that term is defined under the stem of the file's
/// name.
pub(super) fn import(definitions: &mut Definitions, file: &Source, reading: &mut Reading) -> Result<()> {
    match definitions.read(file, reading)? {
        Some(term) => definitions.define(&name_of_file(file.name().unwrap_or_default()), term, reading),
        None => Ok(()),
    }
}

impl Definitions {
    /// Makes a program of `term`, which must be the last term read, since the program takes the latest warning.
    pub(super) fn program(&self, term: Term) -> Program {
        let script = (self.keeps_free || self.script != Script::Words).then_some(self.script);
        Program { script, free_names: self.free.clone(), warning: self.warning.clone(), ..Program::new(term) }
    }
}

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
    let program = module.program(context.reading.holes.filled(term, super::reduce_unquoted), &source);
    // A macro's template gets no warning of a free index: it may well be open, and its holes would pass for names.
    let is_a_template = context.reading.holes.words().next().is_some();
    Ok(Box::new(Program { warning: program.warning.filter(|_| !is_a_template), ..program }))
}

impl<L: Loader> Module<L> {
    /// Makes a program of `term`, which has been read from `source`. Collecting the names for its labeller takes time
    /// in proportion to the names of the module and its imports.
    pub(super) fn program(&self, term: Term, source: &Source) -> Program {
        let glossary = self.glossary();
        let labeller =
            Box::new(move |term: &Term, strategy, limits| glossary.label(term, strategy, &mut Budget::new(limits)));
        Program { labeller, ..unlabelled_program(term, source) }
    }
}

/// Makes a program of a bruijn `term` without collecting any names. It serves for everything but a trace with names.
pub(super) fn unlabelled_program(term: Term, source: &Source) -> Program {
    Program { io: Io::Text, warning: super::bruijn::bare_number(&term, source), ..Program::new(term) }
}

/// Reads `.blc`. Only a file may have input after its term. A file that looks packed gets advice to use `blc8`.
fn read_blc(text: Text, context: &mut Context) -> Result<Box<dyn Code>> {
    if !text.is_file {
        return Ok(Box::new(Program::new(blc::read_whole_blc(&text.source()?, &mut context.reading)?)));
    }
    const AS_PACKED: &str = "if its bits are packed into bytes, its notation is `blc8`";
    let limits = context.settings.shared.limits;
    let is_packed_term =
        || blc::read_blc8(text.bytes, &mut Reading::new(limits)).is_ok_and(|(term, _)| term.is_closed());
    match text.source().and_then(|source| Ok((blc::read_blc(&source, &mut context.reading)?, source))) {
        Ok(((term, bits), source)) => {
            let is_binary = source.text().contains(|c: char| c.is_control() && !c.is_whitespace());
            let input = Input::after_a_term(bits, source.text().matches(['0', '1']).count());
            let warning = (is_binary && is_packed_term()).then(|| format!("this file is not text; {AS_PACKED}"));
            let warning = warning.or_else(|| input.warning(context.settings));
            Ok(Box::new(Program { input, warning, ..Program::new(term) }))
        }
        Err(error) if error.kind() == ErrorKind::Syntax && !blc::is_plain_bits(text.bytes) && is_packed_term() => {
            Err(error.with_advice(AS_PACKED))
        }
        Err(error) => Err(error),
    }
}

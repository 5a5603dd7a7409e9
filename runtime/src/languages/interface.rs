//! What a language gives the layers above, so that they can read and run it without knowing which it is.

use std::io::{self, Read, Write};

use super::origins::Origin;
use super::settings::{Setting, Settings};
use crate::budget::Budget;
use crate::engines::lists::form;
use crate::engines::lists::heap::{Ref, Store};
use crate::error::{Error, Result};
use crate::text::source::Source;
use crate::values::reading::Reading;
use crate::values::sexp::Sexp;
use crate::values::sexp::encode::Style;
use crate::values::term::Term;
use crate::values::trace::Trace;

/// One notation of a language.
pub(crate) struct Syntax {
    pub grammar: Grammar,
    pub read: fn(Text, &mut Context) -> Result<Box<dyn Code>>,
    /// How a program of the same language is converted to this notation, if it can be.
    pub writer: Option<Writer>,
    pub settings: &'static [Setting],
    /// Fails if a setting names a dialect or an interpreter that the language does not have.
    pub check: fn(&Settings) -> Result<()>,
    /// Whether a program is a function of one input, which a macro or a session gives beside it.
    pub has_argument: bool,
    pub workspace: fn(&Settings) -> Result<Box<dyn Workspace>>,
    /// A sentence for the user of a session.
    pub how_to_define: &'static str,
}

/// The family that a notation belongs to. It tells the macros how Rust tokens spell a program, and which Rust type that has.
#[derive(Clone, Copy, PartialEq)]
pub enum Grammar {
    /// S-expressions, by the conventions of plain data, of Lisp or of Scheme.
    Lists(Style),
    /// M-expressions, which stand for Lisp's S-expressions.
    Mexpr,
    /// bruijn's terms, with its items.
    Indices,
    /// Terms with named variables.
    Names,
    /// Terms with `λ`, which only a string can spell.
    Lambdas,
    /// Terms as bits.
    Bits,
    /// Any bytes.
    Bytes,
}

impl Grammar {
    /// Whether its programs are terms.
    pub fn is_lambda(self) -> bool {
        matches!(self, Self::Indices | Self::Names | Self::Lambdas | Self::Bits)
    }

    /// How a Rust value is spelled in a program. `None` unless programs are S-expressions.
    pub fn style(self) -> Option<Style> {
        match self {
            Self::Lists(style) => Some(style),
            Self::Mexpr => Some(Style::Lisp),
            _ => None,
        }
    }
}

/// The text of a program.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    /// That of its file, for errors. Text without one is taken to be UTF-8.
    pub name: Option<&'a str>,
    /// As they were saved.
    pub bytes: &'a [u8],
    /// Whether it is a whole file, which in some notations is not written as an expression is.
    pub is_file: bool,
}

impl Text<'_> {
    pub(crate) fn source(self) -> Result<Source> {
        self.name
            .map_or_else(|| Ok((&*String::from_utf8_lossy(self.bytes)).into()), |name| Source::decode(name, self.bytes))
    }
}

/// Finds the modules that `:import` and `:input` name. It is asked before the built-in library is.
///
/// ```
/// use metacircular::bruijn::{Loader, Module};
/// use metacircular::{Error, Source};
///
/// struct Mine;
///
/// impl Loader for Mine {
///     fn load(&mut self, path: &str, _importer: Option<&str>) -> Result<Option<Source>, Error> {
///         (path == "Mine").then(|| Source::decode("Mine.bruijn", b"twin [0 0]")).transpose()
///     }
/// }
///
/// assert_eq!(Module::with_loader(Mine).expression(":import Mine\nMine.twin")?.to_string(), "[0 0]");
/// # Ok::<(), Error>(())
/// ```
pub trait Loader {
    /// The source of the module `path`, which has no extension, as seen from the source named `importer`.
    ///
    /// Sources of one name are taken to be one module, so a module must always get the same name.
    fn load(&mut self, path: &str, importer: Option<&str>) -> Result<Option<Source>>;
}

/// Finds nothing, which leaves the built-in library.
impl Loader for () {
    fn load(&mut self, _path: &str, _importer: Option<&str>) -> Result<Option<Source>> {
        Ok(None)
    }
}

/// What a reader works with besides its text.
pub(crate) struct Context<'a> {
    pub reading: Reading,
    pub settings: &'a Settings,
    /// In place of the files that the settings lead to.
    pub loader: Option<&'a mut dyn Loader>,
}

/// A program that has been read.
pub(crate) trait Code: Send + Sync + std::panic::RefUnwindSafe {
    fn structure(&self) -> Structure<'_>;

    /// The same, in a form whose text means what the program does.
    fn structure_to_write(&self) -> Structure<'_> {
        self.structure()
    }

    /// The program with its tower built or collapsed, as the top-level forms of a Lisp source.
    fn prepared_as_lisp(&self, _settings: &Settings) -> Result<Option<Vec<Sexp>>> {
        Ok(None)
    }

    /// What its user should be told although it has been read.
    fn warning(&self) -> Option<String> {
        None
    }

    /// Does what `mci run` does.
    fn run(&self, settings: &Settings, input: &mut dyn Read, output: &mut dyn Write) -> Result<()>;

    /// Whether it is a value, which a run can make nothing of.
    fn is_plainly_no_program(&self, _settings: &Settings) -> bool {
        false
    }

    fn trace(&self, settings: &Settings, input: &mut dyn Read) -> Result<Trace>;

    /// The program as one value, as its macro gives it.
    fn to_value(&self, settings: &Settings) -> Result<Value>;

    /// Its result, as its `*_eval!` macro gives it. The argument is what [`to_value`](Self::to_value) gave of
    /// another text in the same notation.
    fn evaluate(&self, settings: &Settings, argument: Option<Value>) -> Result<Value>;

    /// All that its `*_fn!` macro can do for it.
    fn to_function(&self, settings: &Settings, _budget: &Budget) -> Result<AsFunction> {
        Ok(AsFunction::new(self.to_value(settings)?, Err("it is a term, and terms run on a machine of their own")))
    }
}

pub(crate) struct AsFunction {
    /// What is [loaded](super::function::Load) at the first call.
    pub source: Value,
    /// What can be written as native code, or why there is nothing.
    pub translation: Result<Translation, &'static str>,
    pub origins: Vec<Origin>,
    /// What is sure to fail if it is ever evaluated.
    pub warnings: Vec<Error>,
    /// Each method that the source calls by its name, with the number of the arguments.
    pub written_calls: Vec<(String, usize)>,
}

impl AsFunction {
    pub fn new(source: Value, translation: Result<Translation, &'static str>) -> Self {
        Self { source, translation, origins: Vec::new(), warnings: Vec::new(), written_calls: Vec::new() }
    }
}

/// A program in the first-order form of the list engine.
pub(crate) struct Translation {
    pub program: form::Program,
    pub constants: Store,
    /// The primitives that are methods of a host, with their names in Rust.
    pub methods: Vec<(Ref, String)>,
}

impl From<(form::Program, Store)> for Translation {
    fn from((program, constants): (form::Program, Store)) -> Self {
        Self { program, constants, methods: Vec::new() }
    }
}

/// What a program is made of, for measuring, drawing and converting.
pub(crate) enum Structure<'a> {
    Forms(Vec<Sexp>),
    Term(&'a Term, Surroundings<'a>),
    Symbols(&'a [u8]),
}

/// What the source of a term has besides the term.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings<'a> {
    /// What follows it in its file.
    pub input: &'a [u8],
    /// By their indices.
    pub free_names: &'a [String],
}

/// A program, an input or a result.
pub enum Value {
    /// Of an S-expression language.
    Sexp(Sexp),
    /// Of the lambda calculus.
    Term(Term),
    /// Of Emmental.
    Bytes(Vec<u8>),
}

/// How many lines a printed value may take.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Lines {
    One,
    AsNeeded,
}

/// Writes a program in one notation.
#[derive(Clone, Copy)]
pub(crate) enum Writer {
    /// One top-level form of a program of one of these grammars.
    Form(&'static [Grammar], fn(&Sexp, Lines, &mut dyn Write) -> io::Result<()>),
    /// A term, and as much of its surroundings as the notation has room for.
    Term(fn(&Term, Surroundings, &mut dyn Write) -> io::Result<()>),
}

/// What a session remembers between entries.
pub(crate) trait Workspace {
    /// Defines or evaluates `text`.
    fn enter(&mut self, text: &str, entry: Entry) -> Result<()>;

    /// Reads `text` as a program that has the definitions so far.
    fn code(&mut self, _text: &str, _settings: &Settings) -> Result<Box<dyn Code>> {
        Err(Error::unsupported("an entry of this language cannot be taken out of a session"))
    }

    /// Brings in a file or a module.
    fn import(&mut self, name: &str, entry: Entry) -> Result<()>;

    /// The names that an entry may use.
    fn names(&self) -> Vec<String>;

    /// Whether entries may read an input although programs have no argument.
    fn reads_input(&self, _settings: &Settings) -> bool {
        false
    }
}

/// The circumstances of one entry of a session.
pub(crate) struct Entry<'a> {
    pub settings: &'a Settings,
    pub is_traced: bool,
    pub input: &'a [u8],
    pub output: &'a mut dyn Write,
    pub warn: fn(&str),
}

impl Entry<'_> {
    pub fn write_trace(&mut self, trace: &Trace) -> Result<()> {
        writeln!(self.output, "{trace}")?;
        Ok(self.output.flush()?)
    }
}

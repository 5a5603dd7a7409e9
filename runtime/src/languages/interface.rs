//! The interface through which `Program`, `Session` and the macros use a language without knowing which one it is.
//!
//! Each notation has a [`Syntax`], whose reader returns a [`Code`]: a program that can be run, traced or converted. A
//! [`Workspace`] holds the definitions of a session (a REPL), in which each piece of text typed is an *entry*.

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

/// Describes one notation of a language: how to read it, write it and start a session in it.
pub(crate) struct Syntax {
    pub grammar: Grammar,
    pub read: fn(Text, &mut Context) -> Result<Box<dyn Code>>,
    /// How a program of the same language is converted to this notation, if it can be.
    pub writer: Option<Writer>,
    /// The optional settings that the notation accepts.
    pub settings: &'static [Setting],
    /// Fails if a setting names a dialect or an interpreter that the language does not have.
    pub check: fn(&Settings) -> Result<()>,
    /// Whether a program is a function of one input, which a macro or a session supplies separately.
    pub has_argument: bool,
    pub workspace: fn(&Settings) -> Result<Box<dyn Workspace>>,
    /// A sentence that tells the user of a session how to define a name.
    pub how_to_define: &'static str,
}

/// A family of notations. It tells the macros how Rust tokens spell a program, and which Rust type the program has.
#[derive(Clone, Copy, PartialEq)]
pub enum Grammar {
    /// S-expressions, by the conventions of plain data, of Lisp or of Scheme.
    Lists(Style),
    /// M-expressions, which stand for Lisp's S-expressions.
    Mexpr,
    /// bruijn's syntax: terms with de Bruijn indices, and items such as definitions and imports.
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
    /// Returns whether programs of this grammar are lambda terms.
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
    /// The name of the file, for error messages. Text without a name is taken to be UTF-8.
    pub name: Option<&'a str>,
    /// The text as it was saved, not yet decoded.
    pub bytes: &'a [u8],
    /// Whether the text is a whole file or a single expression. Some notations read the two differently.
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
    /// Returns the source of the module `path`, or `None` if this loader does not have it. `path` has no extension, and
    /// `importer` is the name of the source that asks for it.
    ///
    /// Sources with the same name are taken to be the same module, so a module must always get the same name.
    fn load(&mut self, path: &str, importer: Option<&str>) -> Result<Option<Source>>;
}

/// Finds no module, so only the built-in library can be imported.
impl Loader for () {
    fn load(&mut self, _path: &str, _importer: Option<&str>) -> Result<Option<Source>> {
        Ok(None)
    }
}

/// What a reader works with besides its text.
pub(crate) struct Context<'a> {
    pub reading: Reading,
    pub settings: &'a Settings,
    /// If present, this finds modules, and the folders in `settings` are not searched.
    pub loader: Option<&'a mut dyn Loader>,
}

/// A program that has been read.
pub(crate) trait Code: Send + Sync + std::panic::RefUnwindSafe {
    fn structure(&self) -> Structure<'_>;

    /// Returns the structure for converting. It differs from `structure` where that would print as another program.
    fn structure_to_write(&self) -> Structure<'_> {
        self.structure()
    }

    /// Returns the program with its tower built or collapsed, as top-level Lisp forms, if the language can list it so.
    fn prepared_as_lisp(&self, _settings: &Settings) -> Result<Option<Vec<Sexp>>> {
        Ok(None)
    }

    /// Returns a warning about a source that was read without error, but may not be what its author meant.
    fn warning(&self) -> Option<String> {
        None
    }

    /// Does what `mci run` does.
    fn run(&self, settings: &Settings, input: &mut dyn Read, output: &mut dyn Write) -> Result<()>;

    /// Returns whether this is a lambda term that is plainly data, such as a numeral. Running one writes nothing.
    fn is_plainly_no_program(&self, _settings: &Settings) -> bool {
        false
    }

    fn trace(&self, settings: &Settings, input: &mut dyn Read) -> Result<Trace>;

    /// Returns the program as one value, which is what a macro such as `yolk!` expands to.
    fn to_value(&self, settings: &Settings) -> Result<Value>;

    /// Returns the program's result, for its `*_eval!` macro. `argument` is the [`to_value`](Self::to_value) of another
    /// text in the same notation.
    fn evaluate(&self, settings: &Settings, argument: Option<Value>) -> Result<Value>;

    /// Does the compile-time work of a `*_fn!` macro. The default, for lambda terms, offers no native code.
    fn to_function(&self, settings: &Settings, _budget: &Budget) -> Result<AsFunction> {
        Ok(AsFunction::new(self.to_value(settings)?, Err("it is a term, and terms run on a machine of their own")))
    }
}

/// A program as [`Code::to_function`] prepares it for a `*_fn!` macro.
pub(crate) struct AsFunction {
    /// The program that is [loaded](super::function::Load) at the first call.
    pub source: Value,
    /// The translation to write as native code, or the reason why there is none.
    pub translation: Result<Translation, &'static str>,
    pub origins: Vec<Origin>,
    /// An error for each form that is sure to fail if it is ever evaluated.
    pub warnings: Vec<Error>,
    /// Each method of the host that the source calls by name, with the number of arguments.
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
    /// The primitives that call a method of the *host*, the Rust value given to a `lisp_fn!`, with their Rust names.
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
    /// The input that follows the term in its file.
    pub input: &'a [u8],
    /// The names of the term's free variables, in the order of their indices.
    pub free_names: &'a [String],
}

/// A program, an input or a result.
pub enum Value {
    /// A value of Yolk, Lisp or another language of S-expressions.
    Sexp(Sexp),
    /// A term of the lambda calculus.
    Term(Term),
    /// The bytes of an Emmental program, input or output.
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
    /// Writes one top-level form. It accepts programs of the listed grammars.
    Form(&'static [Grammar], fn(&Sexp, Lines, &mut dyn Write) -> io::Result<()>),
    /// Writes a term, and as much of its surroundings as the notation can express.
    Term(fn(&Term, Surroundings, &mut dyn Write) -> io::Result<()>),
}

/// What a session remembers between entries.
pub(crate) trait Workspace {
    /// Defines or evaluates `text`.
    fn enter(&mut self, text: &str, entry: Entry) -> Result<()>;

    /// Reads `text` as a program that includes the definitions made so far.
    fn code(&mut self, _text: &str, _settings: &Settings) -> Result<Box<dyn Code>> {
        Err(Error::unsupported("an entry of this language cannot be taken out of a session"))
    }

    /// Adds the definitions of the file or module `name`.
    fn import(&mut self, name: &str, entry: Entry) -> Result<()>;

    /// Returns the names that an entry may use.
    fn names(&self) -> Vec<String>;

    /// Returns whether an entry can read input even though [`Syntax::has_argument`] is false.
    fn reads_input(&self, _settings: &Settings) -> bool {
        false
    }
}

/// The settings, input and output with which one entry of a session is evaluated.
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

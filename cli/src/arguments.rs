//! The command line, and its translation to the library's `Options`. The doc comments on clap's items are the text of
//! `--help`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use metacircular::lambda::Strategy;
use metacircular::{Limits, Notation, Options};

use crate::progress::MONITOR;

const EXAMPLES: &str = "\
Examples:
  mci run reverse.yolk --input '(head self arg cons)' --tower 2
  mci eval lisp \"(cons 'a '(b))\"
  mci eval bruijn 'fac (+30)' --import std/Math --as number
  mci trace swap.emmental
  mci draw eval.bruijn -o eval.svg
  mci repl lisp

Exit status: 0 done; 1 the program or a test failed; 2 usage, file or syntax error; 3 a limit was reached.";

/// Run Yolk, Lisp, Pixley, bruijn and Emmental programs, directly or under their own self-interpreters
#[derive(Parser)]
#[command(name = "mci", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a program on its input
    #[command(
        after_help = "Examples:\n  echo stressed | mci run reverse.bruijn\n  mci run primes.blc --bits | head -c 80"
    )]
    Run {
        /// The program, or - for standard input
        file: PathBuf,
        #[command(flatten)]
        options: RunOptions,
    },
    /// Evaluate source text or a file; for a lambda term, print its normal form
    #[command(
        after_help = "Examples:\n  mci eval yolk '(tail arg)' --input '(head cons)'\n  mci eval textbook '(λxy.yx)ab'\n  mci eval fac.lam --as number"
    )]
    Eval {
        #[command(flatten)]
        subject: Subject,
        #[command(flatten)]
        options: RunOptions,
    },
    /// Run the :test lines of bruijn files
    #[command(after_help = "Example:\n  mci test Sorting.bruijn --skip-imports")]
    Test {
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Test only the named files, not what they import
        #[arg(long)]
        skip_imports: bool,
        #[command(flatten)]
        evaluation: Evaluation,
    },
    /// Write a program in another notation; of a bruijn file, its `main`, unreduced
    #[command(
        after_help = "Examples:\n  mci convert sieve.lam --to blc8 -o sieve.blc8\n  mci convert tower.bruijn --collapse"
    )]
    Convert {
        /// The program, or - for standard input
        file: PathBuf,
        /// The notation [default: bruijn for lambda terms, and otherwise lisp]
        #[arg(long, value_name = "FORMAT")]
        to: Option<Format>,
        /// Write the lambda term with fewest bits that can be found equal by beta and eta
        #[arg(long)]
        shorten: bool,
        /// Write to this file instead of standard output
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        #[command(flatten)]
        evaluation: Evaluation,
    },
    /// Show a run step by step
    #[command(
        after_help = "Examples:\n  mci trace reverse.yolk --input '(head self cons)' --steps 50\n  mci trace bruijn 'not! true' --import std/Logic --as lam"
    )]
    Trace {
        #[command(flatten)]
        subject: Subject,
        /// How to print lambda terms; lam keeps names, and shows a definition by its name until it is needed
        #[arg(long = "as", value_name = "FORM", default_value = "auto", value_parser = form_of_trace())]
        show: Show,
        /// Cut the trace after this many steps
        #[arg(long, value_name = "N", default_value_t = 1000)]
        steps: usize,
        /// Cut each value after this many characters, or with 0 not at all
        #[arg(long, value_name = "N", default_value_t = 200)]
        width: usize,
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        evaluation: Evaluation,
    },
    /// Measure a program: cons cells and symbols, or bits
    #[command(after_help = "Example:\n  mci stats interpreter.yolk")]
    Stats {
        /// The program, or - for standard input
        file: PathBuf,
        /// Count the bits of the lambda term that `convert --shorten` writes
        #[arg(long)]
        shorten: bool,
        #[command(flatten)]
        reading: Reading,
    },
    /// Draw a lambda diagram, or an S-expression as nested rectangles
    #[command(
        after_help = "Examples:\n  mci draw lam '\\f\\x.f (f x)'\n  mci draw interpreter.yolk -o interpreter.svg"
    )]
    Draw {
        #[command(flatten)]
        subject: Subject,
        /// Draw the picture even if it takes more than 1 MiB
        #[arg(long)]
        large: bool,
        /// The kind of picture [default: text for a lambda term, unless the output ends in .svg]
        #[arg(long)]
        format: Option<Picture>,
        /// Write to this file instead of standard output
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        #[command(flatten)]
        reading: Reading,
    },
    /// Evaluate what you type
    #[command(after_help = "Example:\n  mci repl bruijn --import std/Math")]
    Repl {
        #[arg(value_name = "LANG", ignore_case = true, value_parser = notation())]
        language: Notation,
        /// How to print lambda terms
        #[arg(long = "as", value_name = "FORM", default_value = "auto")]
        show: Show,
        #[command(flatten)]
        evaluation: Evaluation,
    },
    /// Print the completion script for a shell
    #[command(after_help = "Example:\n  source <(mci completions bash)")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Blc,
    Blc8,
    Bruijn,
    Lam,
    Textbook,
    Debruijn,
    /// The quoted term, in bruijn's syntax
    Meta,
    Lisp,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Picture {
    Svg,
    Text,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Show {
    Auto,
    Term,
    Blc,
    Number,
    Text,
    Lam,
}

/// A program in a file, or as text.
#[derive(Args)]
pub struct Subject {
    /// The program's file, or - for standard input; or the language of SOURCE
    #[arg(value_name = "FILE|LANG", value_hint = clap::ValueHint::FilePath)]
    pub first: OsString,
    /// The source text, or - for standard input
    #[arg(allow_hyphen_values = true)]
    pub source: Option<OsString>,
}

#[derive(Args)]
pub struct RunOptions {
    #[command(flatten)]
    pub input: Input,
    /// How to print a lambda term; auto decodes what it recognises
    #[arg(long = "as", value_name = "FORM", default_value = "auto")]
    pub show: Show,
    /// Print the state of the Emmental machine after the output
    #[arg(long)]
    pub state: bool,
    /// Print steps, time and peak memory to standard error
    #[arg(long)]
    pub stats: bool,
    #[command(flatten)]
    pub evaluation: Evaluation,
}

#[derive(Args)]
pub struct Input {
    /// The program's input [default: standard input, read only if the program uses it]
    #[arg(long = "input", value_name = "TEXT", allow_hyphen_values = true)]
    pub text: Option<OsString>,
    /// A lambda program reads and writes bits, not bytes
    #[arg(long)]
    pub bits: bool,
}

#[derive(Args)]
pub struct Evaluation {
    /// Run under this many self-interpreters
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub tower: usize,
    /// The tower's self-interpreter. Terms: eval (194 bits), tiny (141) or tinier (140). Lisp: eval or first
    #[arg(long, value_name = "NAME")]
    pub interpreter: Option<String>,
    /// Specialise interpreters to their programs first
    #[arg(long)]
    pub collapse: bool,
    /// The order in which a lambda term is reduced
    #[arg(long, value_name = "NAME", default_value_t, value_parser = strategy())]
    pub strategy: Strategy,
    /// Go on with eta when a lambda term has no beta step left
    #[arg(long)]
    pub eta: bool,
    /// Yolk: spec or reference. Lisp: mccarthy, modern or sectorlisp
    #[arg(long, value_name = "NAME")]
    pub dialect: Option<String>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Reading {
    /// The language, where the file's extension does not tell
    #[arg(long = "lang", id = "lang", value_name = "LANG", ignore_case = true, value_parser = notation())]
    pub language: Option<Notation>,
    /// Stop after this many steps [default: no limit]
    #[arg(long, value_name = "STEPS")]
    fuel: Option<u64>,
    /// Stop at this much memory, in bytes or with K, M or G
    #[arg(long, value_name = "SIZE", default_value = "2G", value_parser = size)]
    memory: usize,
    /// Look for bruijn modules in this folder too
    #[arg(short = 'I', value_name = "DIR")]
    pub folders: Vec<PathBuf>,
    /// Import a bruijn module first, without a namespace, or a file of definitions
    #[arg(long = "import", value_name = "MODULE")]
    pub imports: Vec<String>,
    /// In lam, keep names that nothing binds as free variables, and print with names
    #[arg(long)]
    free: bool,
}

fn notation() -> impl TypedValueParser<Value = Notation> {
    PossibleValuesParser::new(Notation::ALL.iter().map(|notation| notation.name()))
        .try_map(|name| name.parse::<Notation>())
}

fn strategy() -> impl TypedValueParser<Value = Strategy> {
    PossibleValuesParser::new(["normal", "head", "call-by-name", "applicative", "call-by-value"])
        .try_map(|name| name.parse::<Strategy>())
}

fn form_of_trace() -> impl TypedValueParser<Value = Show> {
    PossibleValuesParser::new(["auto", "term", "lam"]).try_map(|name| Show::from_str(&name, false))
}

fn size(text: &str) -> Result<usize, &'static str> {
    let bytes = parse_size::Config::new().with_binary().parse_size(text).ok();
    bytes.and_then(|bytes| bytes.try_into().ok()).ok_or("expected a number of bytes, or one with K, M or G, as in 64M")
}

impl Reading {
    pub fn limits(&self) -> Limits {
        Limits::new().fuel(self.fuel.unwrap_or(u64::MAX)).memory(self.memory).monitor(&MONITOR)
    }

    /// Returns these options without the imports, which matter only while a program is read. `with_imports` adds those.
    pub fn options(&self) -> Options {
        self.folders.iter().fold(Options::new().limits(self.limits()).free(self.free), Options::search)
    }

    pub fn with_imports(&self, options: Options) -> Options {
        self.imports.iter().fold(options, |options, name| options.import(name))
    }
}

impl Evaluation {
    pub fn options(&self) -> Options {
        let mut options =
            self.reading.options().tower(self.tower).collapse(self.collapse).strategy(self.strategy).eta(self.eta);
        if let Some(name) = &self.dialect {
            options = options.dialect(name);
        }
        if let Some(name) = &self.interpreter {
            options = options.interpreter(name);
        }
        options
    }
}

impl RunOptions {
    pub fn options(&self) -> Options {
        self.evaluation.options().bits(self.input.bits).show(self.show.into()).state(self.state)
    }
}

impl From<Show> for metacircular::Show {
    fn from(show: Show) -> Self {
        match show {
            Show::Auto => Self::Auto,
            Show::Term => Self::Term,
            Show::Blc => Self::Blc,
            Show::Number => Self::Number,
            Show::Text => Self::Text,
            Show::Lam => Self::Lam,
        }
    }
}

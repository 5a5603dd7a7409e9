//! The command line, and the evaluators that its options describe.

use std::ffi::OsString;
use std::path::PathBuf;
use std::str::FromStr;

use clap::{Args, Parser, Subcommand, ValueEnum};
use metacircular_runtime::bruijn::{self, Folders, Interpreter, Module};
use metacircular_runtime::{Error, Limits, emmental, lisp, yolk};

use crate::failure::{Failure, Result};
use crate::language::Language;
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

/// Run Yolk, Lisp, bruijn and Emmental programs, directly or under their own self-interpreters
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
    /// Evaluate source text; for a lambda term, print its normal form
    #[command(
        after_help = "Examples:\n  mci eval yolk '(tail arg)' --input '(head cons)'\n  mci eval bruijn '(+3u) (+2u)' --tower 2"
    )]
    Eval {
        #[arg(value_name = "LANG", ignore_case = true)]
        language: Language,
        /// The source text, or - for standard input
        #[arg(allow_hyphen_values = true)]
        source: OsString,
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
        /// The notation [default: bruijn for lambda terms, lisp for Lisp]
        #[arg(long, value_name = "FORMAT")]
        to: Option<Format>,
        /// Write to this file instead of standard output
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        #[command(flatten)]
        evaluation: Evaluation,
    },
    /// Show a run step by step
    #[command(after_help = "Example:\n  mci trace reverse.yolk --input '(head self cons)' --steps 50")]
    Trace {
        /// The program, or - for standard input
        file: PathBuf,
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
        #[command(flatten)]
        reading: Reading,
    },
    /// Draw a lambda diagram, or an S-expression as nested rectangles
    #[command(after_help = "Examples:\n  mci draw eval.bruijn\n  mci draw interpreter.yolk -o interpreter.svg")]
    Draw {
        /// The program, or - for standard input
        file: PathBuf,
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
        #[arg(value_name = "LANG", ignore_case = true)]
        language: Language,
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
    /// The self-interpreter of a lambda tower: eval (194 bits) or tiny (141 bits)
    #[arg(long, value_name = "NAME")]
    interpreter: Option<Interpreter>,
    /// Specialise interpreters to their programs first
    #[arg(long)]
    pub collapse: bool,
    /// Yolk: spec or reference. Lisp: mccarthy or modern
    #[arg(long, value_name = "NAME")]
    dialect: Option<String>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Reading {
    /// The language, where the file's extension does not tell
    #[arg(long = "lang", id = "lang", value_name = "LANG", ignore_case = true)]
    pub language: Option<Language>,
    /// Stop after this many steps [default: no limit]
    #[arg(long, value_name = "STEPS")]
    fuel: Option<u64>,
    /// Stop at this much memory, in bytes or with K, M or G
    #[arg(long, value_name = "SIZE", default_value = "2G", value_parser = size)]
    memory: usize,
    /// Look for bruijn modules in this folder too
    #[arg(short = 'I', value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// Import a bruijn module first, without a namespace
    #[arg(long = "import", value_name = "MODULE")]
    pub imports: Vec<String>,
}

fn size(text: &str) -> std::result::Result<usize, &'static str> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let shift = match text[digits.len()..].to_uppercase().trim_end_matches("IB").trim_end_matches('B') {
        "" => Some(0),
        unit => ["K", "M", "G", "T"].iter().position(|&it| it == unit).map(|n| 10 * (n as u32 + 1)),
    };
    let bytes = digits
        .trim()
        .parse::<usize>()
        .ok()
        .zip(shift)
        .and_then(|(n, shift)| n.checked_mul(1_usize.checked_shl(shift)?));
    bytes.ok_or("expected a whole number of bytes, or one with K, M or G, as in 64M")
}

impl Reading {
    pub fn limits(&self) -> Limits {
        Limits::new().fuel(self.fuel.unwrap_or(u64::MAX)).memory(self.memory).monitor(&MONITOR)
    }

    /// An empty bruijn module that searches the `-I` folders.
    pub fn module(&self) -> Result<Module<Folders>> {
        if let Some(missing) = self.folders.iter().find(|folder| !folder.is_dir()) {
            return Err(Failure::usage(format!("-I {} is not a folder", missing.display())));
        }
        Ok(Module::with_loader(Folders::new(&self.folders).limits(self.limits())).limits(self.limits()))
    }

    pub fn import_into(&self, module: &mut Module<Folders>) -> Result<()> {
        Ok(self.imports.iter().try_for_each(|path| module.import(path))?)
    }
}

/// Fails if a flag that was given means nothing for `language`.
pub fn refuse(language: Language, flags: &[(&str, bool)]) -> Result<()> {
    match flags.iter().find(|&&(_, is_misplaced)| is_misplaced) {
        Some((flag, _)) => Err(Failure::usage(format!("{flag} does not apply to {language} programs"))),
        None => Ok(()),
    }
}

impl Evaluation {
    pub fn check(&self, language: Language) -> Result<()> {
        let is_emmental = language == Language::Emmental;
        refuse(
            language,
            &[
                ("--tower", is_emmental && self.tower > 0),
                ("--collapse", is_emmental && self.collapse),
                ("--dialect", self.dialect.is_some() && (is_emmental || language.is_lambda())),
                ("--interpreter", self.interpreter.is_some() && !language.is_lambda()),
            ],
        )
    }

    fn dialect<T: FromStr<Err = Error> + Default>(&self) -> Result<T> {
        Ok(self.dialect.as_deref().map(str::parse).transpose()?.unwrap_or_default())
    }

    pub fn yolk(&self, limits: Limits) -> Result<yolk::Evaluator> {
        Ok(yolk::Evaluator::new().tower(self.tower).collapse(self.collapse).limits(limits).dialect(self.dialect()?))
    }

    pub fn lisp(&self, limits: Limits) -> Result<lisp::Evaluator> {
        Ok(lisp::Evaluator::new().tower(self.tower).collapse(self.collapse).limits(limits).dialect(self.dialect()?))
    }

    pub fn lambda(&self, limits: Limits) -> bruijn::Evaluator {
        let evaluator = bruijn::Evaluator::new().tower(self.tower).collapse(self.collapse).limits(limits);
        evaluator.interpreter(self.interpreter.unwrap_or_default())
    }

    pub fn emmental(&self, limits: Limits) -> emmental::Evaluator {
        emmental::Evaluator::new().limits(limits)
    }
}

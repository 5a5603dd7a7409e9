//! What an entry does: the commands that start with a colon, and everything else.

use std::time::Instant;

use metacircular::{ErrorKind, Notation, Options, Session};

use crate::arguments::Evaluation;
use crate::failure::{Failure, Result};
use crate::output;
use crate::progress::{cost, watch};

/// Each with its operands, and what it does.
const COMMANDS: [(&str, &str, &str); 9] = [
    (":time", "ENTRY", "evaluate, then show steps, time and memory"),
    (":trace", "ENTRY", "evaluate step by step"),
    (":tower", "[N]", "show or set the number of self-interpreters"),
    (":dialect", "[NAME]", "show or set the dialect"),
    (":import", "NAME", "bring in a file, or in bruijn a module"),
    (":input", "TEXT", "set the input of each entry"),
    (":test", "(A) (B)", "compare two terms"),
    (":help", "", "show this"),
    (":quit", "", "leave, as Ctrl-D does"),
];

const KEYS: &str = "\
An entry goes on over several lines until its brackets close. Tab completes names.
Ctrl-C stops an evaluation and keeps the definitions.";

pub struct Repl {
    pub session: Session,
    notation: Notation,
    tower: usize,
    dialect: Option<String>,
}

impl Repl {
    pub fn new(notation: Notation, evaluation: &Evaluation) -> Result<Self> {
        let mut repl = Self {
            session: Session::new(notation, evaluation.options())?,
            notation,
            tower: evaluation.tower,
            dialect: evaluation.dialect.clone(),
        };
        evaluation.reading.imports.iter().try_for_each(|name| repl.import(name)).map(|()| repl)
    }

    /// The commands that mean something in this language.
    pub fn commands(&self) -> impl Iterator<Item = &'static str> {
        let has =
            |options: Options| !options.check(self.notation).is_err_and(|error| error.kind() == ErrorKind::Unsupported);
        COMMANDS.into_iter().map(|(command, ..)| command).filter(move |&command| match command {
            ":tower" => has(Options::new().tower(1)),
            ":dialect" => has(Options::new().dialect("")),
            ":input" => self.session.takes_input(),
            ":test" => self.notation == Notation::Bruijn,
            _ => true,
        })
    }

    pub fn is_farewell(&self, entry: &str) -> bool {
        matches!(entry.trim(), ":quit" | ":q")
            || ["(quit)", "(exit)"].iter().any(|phrase| self.is_phrase(entry, phrase))
    }

    /// Whether `entry` is what newcomers type for a command, and no program of the user's.
    fn is_phrase(&self, entry: &str, phrase: &str) -> bool {
        let is_defined =
            || self.session.names().iter().any(|name| name.eq_ignore_ascii_case(phrase.trim_matches(['(', ')'])));
        entry.trim().eq_ignore_ascii_case(phrase) && self.notation != Notation::Emmental && !is_defined()
    }

    pub fn perform(&mut self, entry: &str) -> Result<()> {
        if self.is_phrase(entry, "help") {
            return self.help();
        }
        match first_word(entry) {
            (":time", rest) if !rest.trim().is_empty() => {
                let start = Instant::now();
                self.perform_untimed(rest).and_then(|()| output::line(cost(start)))
            }
            _ => self.perform_untimed(entry),
        }
    }

    fn perform_untimed(&mut self, entry: &str) -> Result<()> {
        let (session, (word, rest)) = (&mut self.session, first_word(entry));
        match word {
            "" => Ok(()),
            ":help" => self.help(),
            ":dialect" if self.notation != Notation::Emmental => self.dialect(rest.trim()),
            ":time" => Err(Failure::usage(":time needs something to evaluate")),
            ":trace" if rest.trim().is_empty() => Err(Failure::usage(":trace needs something to evaluate")),
            ":trace" => Ok(watch(String::new, |output| session.trace(rest, output))?),
            ":tower" => self.tower(rest.trim()),
            ":import" => self.import(rest.trim()),
            ":input" => Ok(session.set_input(rest)?),
            ":test" if self.notation != Notation::Bruijn => Err(Failure::usage("only bruijn has :test")),
            // In Emmental a colon is an instruction, and every text is a program.
            _ if word != ":test" && looks_like_a_command(word) && self.notation != Notation::Emmental => {
                Err(self.no_such_command(word))
            }
            _ => Ok(watch(String::new, |output| session.enter(entry, output))?),
        }
    }

    fn tower(&mut self, depth: &str) -> Result<()> {
        if !depth.is_empty() {
            let depth = depth.parse().map_err(|_| Failure::usage(":tower takes a number, as in `:tower 2`"))?;
            self.session.set_options(self.session.options().clone().tower(depth))?;
            self.tower = depth;
        }
        output::line(format_args!("tower: {}", self.tower))
    }

    fn dialect(&mut self, name: &str) -> Result<()> {
        if name.is_empty() && self.commands().any(|command| command == ":dialect") {
            return output::line(format_args!("dialect: {}", self.dialect.as_deref().unwrap_or("the default")));
        }
        self.session.set_options(self.session.options().clone().dialect(name))?;
        self.dialect = Some(name.to_lowercase());
        Ok(())
    }

    fn help(&self) -> Result<()> {
        for (command, operands, purpose) in COMMANDS {
            if self.commands().any(|other| other == command) {
                output::line(format_args!("{:16} {purpose}", format!("{command} {operands}")))?;
            }
        }
        output::line(format_args!("\n{KEYS}\n{}", self.session.how_to_define()))
    }

    fn no_such_command(&self, word: &str) -> Failure {
        let word: String = word.chars().take(60).collect();
        let nearest = self.commands().map(|command| (strsim::osa_distance(&word, command), command)).min();
        Failure::usage(match nearest {
            Some((..=2, command)) => format!("`{word}` is not a command; did you mean `{command}`?"),
            _ => format!("`{word}` is not a command; :help lists them"),
        })
    }

    fn import(&mut self, name: &str) -> Result<()> {
        Ok(watch(String::new, |output| self.session.import(name, output))?)
    }
}

fn first_word(entry: &str) -> (&str, &str) {
    entry.trim_start().split_once(char::is_whitespace).unwrap_or((entry.trim(), ""))
}

fn looks_like_a_command(word: &str) -> bool {
    word.strip_prefix(':').is_some_and(|name| name.starts_with(char::is_alphabetic))
}

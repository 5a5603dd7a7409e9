//! What an entry does: the commands that start with a colon, and everything else.

use std::time::Instant;

use metacircular::{Notation, Session};

use crate::arguments::Evaluation;
use crate::failure::{Failure, Result};
use crate::output;
use crate::progress::{cost, watch};

pub const COMMANDS: [&str; 8] = [":help", ":import", ":input", ":quit", ":test", ":time", ":tower", ":trace"];

const HELP: &str = "\
:time ENTRY     evaluate, then show steps, time and memory
:trace ENTRY    evaluate step by step
:tower [N]      show or set the number of self-interpreters
:import NAME    bring in a bruijn module, or a Lisp, M-expression or Emmental file
:input TEXT     set the input of Yolk and Emmental programs
:test (A) (B)   compare two bruijn terms
:help           show this
:quit           leave, as Ctrl-D does

An entry goes on over several lines until its brackets close. Tab completes names.
Ctrl-C stops an evaluation and keeps the definitions.";

pub struct Repl {
    pub session: Session,
    notation: Notation,
    tower: usize,
}

impl Repl {
    pub fn new(notation: Notation, evaluation: &Evaluation) -> Result<Self> {
        let mut repl =
            Self { session: Session::new(notation, evaluation.options())?, notation, tower: evaluation.tower };
        evaluation.reading.imports.iter().try_for_each(|name| repl.import(name)).map(|()| repl)
    }

    pub fn perform(&mut self, entry: &str) -> Result<()> {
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
            ":help" => output::line(format_args!("{HELP}\n{}", session.how_to_define())),
            ":time" => Err(Failure::usage(":time needs something to evaluate")),
            ":trace" if rest.trim().is_empty() => Err(Failure::usage(":trace needs something to evaluate")),
            ":trace" => Ok(watch(String::new, |output| session.trace(rest, output))?),
            ":tower" => self.tower(rest.trim()),
            ":import" => self.import(rest.trim()),
            ":input" => Ok(session.set_input(rest)?),
            ":test" if self.notation != Notation::Bruijn => Err(Failure::usage("only bruijn has :test")),
            // In Emmental a colon is an instruction, and every text is a program.
            _ if word != ":test" && looks_like_a_command(word) && self.notation != Notation::Emmental => {
                Err(no_such_command(word))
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

fn no_such_command(word: &str) -> Failure {
    let word: String = word.chars().take(60).collect();
    let nearest = COMMANDS.into_iter().map(|command| (strsim::osa_distance(&word, command), command)).min();
    Failure::usage(match nearest {
        Some((..=2, command)) => format!("`{word}` is not a command; did you mean `{command}`?"),
        _ => format!("`{word}` is not a command; :help lists them"),
    })
}

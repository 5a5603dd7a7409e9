//! What an entry does: the commands that start with a colon, and everything else.

use std::time::Instant;

use clap::ValueEnum;
use metacircular::lambda::Strategy;
use metacircular::{ErrorKind, Notation, Options, Session};

use super::terms;
use crate::arguments::{Evaluation, Show};
use crate::failure::{Failure, Result, warn};
use crate::output;
use crate::progress::{cost, watch};

/// Each command's name, operands and description, as `:help` lists them.
const COMMANDS: [(&str, &str, &str); 17] = [
    (":time", "ENTRY", "evaluate, then show steps, time and memory"),
    (":trace", "ENTRY", "evaluate step by step"),
    (":tower", "[N]", "show or set the number of self-interpreters"),
    (":collapse", "[on|off]", "show or set whether interpreters are specialised"),
    (":dialect", "[NAME]", "show or set the dialect"),
    (":strategy", "[NAME]", "show or set the order of reduction"),
    (":eta", "[on|off]", "show or set whether reduction goes on with eta"),
    (":import", "NAME", "bring in a file, or in bruijn a module"),
    (":input", "TEXT", "set the input of each entry"),
    (":test", "(A) (B)", "compare two terms"),
    (":as", "[FORM]", "show or set how terms are printed; lam keeps names in traces"),
    (":length", "TERM", "count the bits of a term, and of its normal form"),
    (":blc", "TERM", "show the bits of a term, and of its normal form"),
    (":draw", "TERM", "draw a term as a lambda diagram"),
    (":free", "", "forget all definitions and imports"),
    (":help", "", "show this"),
    (":quit", "", "leave, as Ctrl-D does"),
];

const KEYS: &str = "\
An entry goes on over several lines until its brackets close. Tab completes names.
Ctrl-C stops an evaluation and keeps the definitions.";

/// A session, with a copy of each setting that a command can show, since `Options` has no getters.
pub struct Repl {
    pub session: Session,
    notation: Notation,
    tower: usize,
    collapse: bool,
    strategy: Strategy,
    eta: bool,
    dialect: Option<String>,
    show: Show,
}

fn new_session(notation: Notation, options: Options) -> Result<Session> {
    let mut session = Session::new(notation, options)?;
    session.on_warning(warn);
    Ok(session)
}

impl Repl {
    pub fn new(notation: Notation, show: Show, evaluation: &Evaluation) -> Result<Self> {
        let mut repl = Self {
            session: new_session(notation, evaluation.options().show(show.into()))?,
            notation,
            tower: evaluation.tower,
            collapse: evaluation.collapse,
            strategy: evaluation.strategy,
            eta: evaluation.eta,
            dialect: evaluation.dialect.clone(),
            show,
        };
        evaluation.reading.imports.iter().try_for_each(|name| repl.import(name)).map(|()| repl)
    }

    /// Returns the commands that apply to this language. Most are found by asking whether it accepts a matching option.
    pub fn commands(&self) -> impl Iterator<Item = &'static str> {
        let has =
            |options: Options| !options.check(self.notation).is_err_and(|error| error.kind() == ErrorKind::Unsupported);
        COMMANDS.into_iter().map(|(command, ..)| command).filter(move |&command| match command {
            ":tower" => has(Options::new().tower(1)),
            ":collapse" => has(Options::new().collapse(true)),
            ":strategy" | ":eta" | ":as" | ":length" | ":blc" | ":draw" => has(Options::new().bits(true)),
            ":free" => self.notation != Notation::Emmental,
            ":dialect" => has(Options::new().dialect("")),
            ":input" => self.session.takes_input(),
            ":test" => self.notation == Notation::Bruijn,
            _ => true,
        })
    }

    fn has_command(&self, word: &str) -> bool {
        looks_like_a_command(word) && self.commands().any(|command| command == word)
    }

    pub fn is_farewell(&self, entry: &str) -> bool {
        matches!(entry.trim(), ":quit" | ":q")
            || ["(quit)", "(exit)"].iter().any(|phrase| self.is_phrase(entry, phrase))
    }

    /// Returns whether `entry` is `phrase`, which newcomers type for a command, as in `help` or `(quit)`. It does not
    /// count if the user has defined that name, nor in Emmental, where every text is a program.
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
        let (word, rest) = first_word(entry);
        let is_command = self.has_command(word);
        let session = &mut self.session;
        match word {
            "" => Ok(()),
            ":help" => self.help(),
            ":dialect" if self.notation != Notation::Emmental => self.dialect(rest.trim()),
            ":time" => Err(Failure::usage(":time needs something to evaluate")),
            ":trace" if rest.trim().is_empty() => Err(Failure::usage(":trace needs something to evaluate")),
            ":trace" => Ok(watch(String::new, |output| session.trace(rest, output))?),
            ":tower" => self.tower(rest.trim()),
            ":collapse" if is_command && !matches!(rest.trim(), "" | "on" | "off") => self.show_residual(rest),
            ":collapse" if is_command => self.collapse(rest.trim()),
            ":strategy" if is_command => self.strategy(rest.trim()),
            ":eta" if is_command => self.eta(rest.trim()),
            ":as" if is_command => self.show(rest.trim()),
            ":length" | ":blc" | ":draw" if is_command && rest.trim().is_empty() => {
                Err(Failure::usage(format!("{word} needs a term")))
            }
            ":length" if is_command => terms::length(session, rest),
            ":blc" if is_command => terms::blc(session, rest),
            ":draw" if is_command => terms::draw(session, rest),
            ":free" if is_command => new_session(self.notation, session.options().clone()).map(|new| *session = new),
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

    fn collapse(&mut self, state: &str) -> Result<()> {
        self.switch("collapse", state, self.collapse, Options::collapse).map(|is_on| self.collapse = is_on)
    }

    fn eta(&mut self, state: &str) -> Result<()> {
        self.switch("eta", state, self.eta, Options::eta).map(|is_on| self.eta = is_on)
    }

    /// Sets an on/off option unless `state` is empty, and then prints and returns its value.
    fn switch(&mut self, name: &str, state: &str, was_on: bool, set: fn(Options, bool) -> Options) -> Result<bool> {
        let is_on = match state {
            "" => was_on,
            "on" | "off" => state == "on",
            _ => return Err(Failure::usage(format!(":{name} takes on or off"))),
        };
        self.session.set_options(set(self.session.options().clone(), is_on))?;
        output::line(format_args!("{name}: {}", if is_on { "on" } else { "off" })).map(|()| is_on)
    }

    fn strategy(&mut self, name: &str) -> Result<()> {
        if !name.is_empty() {
            let strategy = name.parse()?;
            self.session.set_options(self.session.options().clone().strategy(strategy))?;
            self.strategy = strategy;
        }
        output::line(format_args!("strategy: {}", self.strategy))
    }

    /// Does `:collapse ENTRY`: prints what specialising leaves of `entry`. A term is printed in the session's notation,
    /// and any other program in Lisp.
    fn show_residual(&mut self, entry: &str) -> Result<()> {
        let notation = if self.has_command(":blc") { self.notation } else { Notation::Lisp };
        let (program, options) =
            (terms::read(&mut self.session, entry)?, self.session.options().clone().collapse(true));
        output::write(None, |output| program.convert(notation, &options, output))
    }

    fn show(&mut self, form: &str) -> Result<()> {
        let name = |show: &Show| show.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default();
        if form.is_empty() {
            return output::line(format_args!("as: {}", name(&self.show)));
        }
        let forms: Vec<String> = Show::value_variants().iter().map(name).collect();
        self.show =
            Show::from_str(form, true).map_err(|_| Failure::usage(format!(":as takes {}", forms.join(", "))))?;
        Ok(self.session.set_options(self.session.options().clone().show(self.show.into()))?)
    }

    fn dialect(&mut self, name: &str) -> Result<()> {
        if name.is_empty() && self.has_command(":dialect") {
            return output::line(format_args!("dialect: {}", self.dialect.as_deref().unwrap_or("the default")));
        }
        self.session.set_options(self.session.options().clone().dialect(name))?;
        self.dialect = Some(name.to_lowercase());
        Ok(())
    }

    fn help(&self) -> Result<()> {
        for (command, operands, purpose) in COMMANDS {
            if self.has_command(command) {
                output::line(format_args!("{:18} {purpose}", format!("{command} {operands}")))?;
            }
        }
        if self.has_command(":collapse") {
            output::line(format_args!("{:18} show what specialising leaves of an entry", ":collapse ENTRY"))?;
        }
        output::line(format_args!("\n{KEYS}\n{}", self.session.how_to_define()))
    }

    /// Returns the error for an unknown command, which suggests a command that is at most two edits away. `word` is cut
    /// to 60 characters, to keep the message short and the comparison cheap.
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

//! `mci repl`: reading entries from the user, and the commands that start with a colon.

mod completion;
mod session;

use std::path::PathBuf;
use std::time::Instant;

use metacircular_runtime::excerpt::{quoted, suggestion};
use metacircular_runtime::{Error, ErrorKind, Remedy};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use crate::arguments::Evaluation;
use crate::failure::{Failure, Result, warn};
use crate::language::Language;
use crate::output;
use crate::progress::{MONITOR, cost};
use completion::Names;
use session::{Mode, Session};

const COMMANDS: [&str; 8] = [":help", ":import", ":input", ":quit", ":test", ":time", ":tower", ":trace"];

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

pub fn repl(language: Language, evaluation: Evaluation) -> Result<()> {
    let mut session = Session::new(language, evaluation)?;
    let terminal = |error: ReadlineError| Error::new(ErrorKind::Io, error);
    ctrlc::set_handler(|| MONITOR.interrupt()).map_err(|error| Error::new(ErrorKind::Io, error))?;
    let config = Config::builder().completion_type(CompletionType::List).build();
    let mut editor: Editor<Names, FileHistory> = Editor::with_config(config).map_err(terminal)?;
    let history = history_file(language);
    // There is no history the first time.
    _ = history.as_ref().map(|file| editor.load_history(file));
    if history.is_some() {
        output::line(format_args!("{} Type :help for more.", session.how_to_define()))?;
    }

    let mut entry = String::new();
    loop {
        editor.set_helper(Some(Names::new(session.names().into_iter().chain(COMMANDS.map(String::from)), language)));
        let prompt = if entry.is_empty() {
            format!("{language}> ")
        } else {
            format!("{:>1$}> ", "..", language.to_string().len())
        };
        let (line, is_last) = match editor.readline(&prompt) {
            Ok(line) => (line, false),
            Err(ReadlineError::Interrupted) => {
                entry.clear();
                continue;
            }
            Err(ReadlineError::Eof) => (String::new(), true),
            Err(error) => return Err(terminal(error).into()),
        };
        entry = if entry.is_empty() { line.clone() } else { format!("{entry}\n{line}") };
        if matches!(entry.trim(), ":quit" | ":q") {
            return Ok(());
        }
        MONITOR.reset();
        match perform(&mut session, &entry, Mode::Evaluate) {
            Err(Failure::Error(error)) if error.remedy() == Remedy::MoreText && !line.is_empty() => continue,
            Err(Failure::Error(error))
                if error.kind() == ErrorKind::Io && std::error::Error::source(&error).is_some() =>
            {
                return Err(error.into());
            }
            Err(failure) => _ = failure.report(),
            Ok(()) => {}
        }
        if editor.add_history_entry(std::mem::take(&mut entry)).map_err(terminal)?
            && let Some(Err(error)) = history.as_ref().map(|file| editor.append_history(file))
        {
            warn(&format!("the history was not saved: {error}"));
        }
        if is_last {
            return Ok(());
        }
    }
}

fn perform(session: &mut Session, entry: &str, mode: Mode) -> Result<()> {
    let (word, rest) = entry.trim_start().split_once(char::is_whitespace).unwrap_or((entry.trim(), ""));
    match word {
        "" => Ok(()),
        ":help" => output::line(format_args!("{HELP}\n{}", session.how_to_define())),
        ":time" | ":trace" if rest.trim().is_empty() => {
            Err(Failure::usage(format!("{word} needs something to evaluate")))
        }
        ":time" if mode == Mode::Evaluate => {
            let start = Instant::now();
            perform(session, rest, Mode::Time)?;
            output::line(cost(start))
        }
        ":trace" => session.enter(rest, Mode::Trace),
        ":tower" => session.tower(rest.trim()),
        ":import" => session.import(rest.trim()),
        ":input" => session.set_input(rest),
        ":test" => session.test(entry),
        // In Emmental a colon is an instruction, and every text is a program.
        _ if word.starts_with(':')
            && word[1..].starts_with(char::is_alphabetic)
            && session.language != Language::Emmental =>
        {
            Err(Failure::usage(format!("{} is not a command{}", quoted(word), suggestion(word, COMMANDS))))
        }
        _ => session.enter(entry, mode),
    }
}

/// Where the entries of a user at a terminal are kept.
fn history_file(language: Language) -> Option<PathBuf> {
    std::io::IsTerminal::is_terminal(&std::io::stdin()).then_some(())?;
    let state = std::env::var_os("XDG_STATE_HOME").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    let folder = state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("mci");
    std::fs::create_dir_all(&folder).ok()?;
    Some(folder.join(format!("{language}.history")))
}

//! Where lines come from: an editor with history and completion on a terminal, and plain input otherwise.

use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use etcetera::base_strategy::{BaseStrategy, Xdg};
use metacircular::Notation;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use super::completion::Names;
use crate::failure::{Failure, Result, warn};
use crate::progress::MONITOR;

/// The exit status that a shell reports for a process ended by SIGINT: 128 plus the signal's number.
const INTERRUPTED: i32 = 130;

static IS_WAITING_ON_A_PIPE: AtomicBool = AtomicBool::new(false);

pub enum Line {
    Text(String),
    /// The user has given up the entry with Ctrl-C.
    Cancelled,
    End,
}

pub enum Lines {
    Terminal { editor: Box<Editor<Names, FileHistory>>, history: Option<PathBuf> },
    Pipe,
}

impl Lines {
    /// Opens standard input, and installs a handler so that Ctrl-C stops the current evaluation. While the REPL waits
    /// for a line from a pipe there is no evaluation to stop, so Ctrl-C then ends the process.
    pub fn open(notation: Notation) -> Result<Self> {
        // A new editor takes SIGINT for itself, so the handler is set afterwards.
        let lines = if io::stdin().is_terminal() { Self::terminal(notation)? } else { Self::Pipe };
        let on_interrupt =
            || if IS_WAITING_ON_A_PIPE.load(Relaxed) { std::process::exit(INTERRUPTED) } else { MONITOR.interrupt() };
        ctrlc::set_handler(on_interrupt).map_err(Failure::usage)?;
        Ok(lines)
    }

    fn terminal(notation: Notation) -> Result<Self> {
        let config = Config::builder().completion_type(CompletionType::List).build();
        let (mut editor, history) = (Editor::with_config(config).map_err(Failure::usage)?, history_file(notation));
        // There is no history the first time.
        _ = history.as_ref().map(|file| editor.load_history(file));
        Ok(Self::Terminal { editor: editor.into(), history })
    }

    pub fn next(&mut self, prompt: &str, names: impl FnOnce() -> Names) -> Result<Line> {
        let Self::Terminal { editor, .. } = self else { return Ok(next_of_pipe()?) };
        editor.set_helper(Some(names()));
        match editor.readline(prompt) {
            Ok(line) => Ok(Line::Text(line)),
            Err(ReadlineError::Interrupted) => Ok(Line::Cancelled),
            Err(ReadlineError::Eof) => Ok(Line::End),
            Err(error) => Err(Failure::usage(error)),
        }
    }

    /// Adds `entry` to the history, and to the history file. It does nothing on a pipe.
    pub fn remember(&mut self, entry: &str) {
        let Self::Terminal { editor, history } = self else { return };
        let saved = editor.add_history_entry(entry).and_then(|is_new| match history {
            Some(file) if is_new => editor.append_history(file),
            _ => Ok(()),
        });
        if let Err(error) = saved {
            warn(&format!("the history was not saved: {error}"));
        }
    }
}

fn next_of_pipe() -> io::Result<Line> {
    IS_WAITING_ON_A_PIPE.store(true, Relaxed);
    let line = io::stdin().lock().lines().next().transpose();
    IS_WAITING_ON_A_PIPE.store(false, Relaxed);
    Ok(line?.map_or(Line::End, Line::Text))
}

fn history_file(notation: Notation) -> Option<PathBuf> {
    let folder = Xdg::new().ok()?.state_dir()?.join("mci");
    std::fs::create_dir_all(&folder).ok()?;
    Some(folder.join(format!("{notation}.history")))
}

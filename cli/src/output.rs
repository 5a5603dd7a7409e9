//! Where results go: standard output, or a file that is replaced whole or not at all.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use metacircular_runtime::{Error, ErrorKind, Limits, Meter};

use crate::failure::{Failure, Result};

/// Lets `produce` write to `path`, or to standard output.
pub fn write(path: Option<&Path>, produce: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let Some(path) = path.filter(|&path| path != Path::new("-")) else { return buffered(io::stdout().lock(), produce) };
    replace(path, produce).map_err(|failure| match failure {
        Failure::Error(error) if error.kind() == ErrorKind::Io => {
            Error::new(ErrorKind::Io, format!("cannot write {}: {}", path.display(), error.message())).into()
        }
        other => other,
    })
}

/// Prints a value on a line of standard output.
pub fn line(value: impl Display) -> Result<()> {
    write(None, |out| Ok(writeln!(out, "{value}")?))
}

/// Refuses to print what is larger than the memory limit. A small value that shares its parts can be.
pub fn afford(bytes: impl Into<u64>, limits: Limits) -> Result<()> {
    Ok(Meter::new(limits).afford(bytes.into().try_into().unwrap_or(usize::MAX))?)
}

fn buffered(sink: impl Write, produce: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, sink);
    produce(&mut out)?;
    Ok(out.flush()?)
}

fn replace(path: &Path, produce: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return buffered(File::create(path)?, produce);
    }
    // Through a link, it is the file at the far end that is replaced.
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let create = |draft: &Path| File::create_new(draft);
    let draft = tempfile::Builder::new().make_in(path.parent().unwrap_or(&path), create)?;
    buffered(draft.as_file(), produce)?;
    old.map_or(Ok(()), |old| draft.as_file().set_permissions(old.permissions()))?;
    draft.as_file().sync_all()?;
    draft.persist(&path).map_err(|error| error.error)?;
    Ok(())
}

/// A writer that knows whether it has left a line unfinished.
pub struct LineAware<W> {
    inner: W,
    is_mid_line: bool,
}

impl<W: Write> LineAware<W> {
    pub fn new(inner: W) -> Self {
        Self { inner, is_mid_line: false }
    }

    pub fn end_line(&mut self) -> io::Result<()> {
        if self.is_mid_line { self.write_all(b"\n") } else { Ok(()) }
    }
}

impl<W: Write> Write for LineAware<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.inner.write(bytes)?;
        self.is_mid_line = bytes[..written].last().map_or(self.is_mid_line, |&last| last != b'\n');
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

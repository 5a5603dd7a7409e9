//! Where results go: standard output, or a file that is replaced whole or not at all.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use metacircular::{Error, ErrorKind};
use tempfile::NamedTempFile;

use crate::failure::{Failure, Result};
use crate::load::STANDARD;
use crate::progress::watch;

type Outcome = std::result::Result<(), Error>;

/// Prints a value on a line of standard output.
pub fn line(value: impl Display) -> Result<()> {
    let mut output = BufWriter::new(io::stdout().lock());
    Ok(writeln!(output, "{value}").and_then(|()| output.flush())?)
}

/// Calls `produce` with a writer for `path`, or for standard output if `path` is `None` or `-`.
pub fn write(path: Option<&Path>, produce: impl FnOnce(&mut dyn Write) -> Outcome) -> Result<()> {
    let path = path.unwrap_or(Path::new(STANDARD));
    let outcome = Destination::of(path).map_err(Error::from).and_then(|destination| match destination {
        Destination::StandardOutput => watch(String::new, produce),
        Destination::StandardError => produce(&mut io::stderr()),
        Destination::Stream(mut stream) => produce(&mut stream),
        Destination::File(path) => watch(String::new, |_| replace(&path, produce)),
    });
    outcome.map_err(|error| match error.kind() {
        ErrorKind::Io if path != Path::new(STANDARD) => {
            Failure::usage(format!("cannot write {}: {}", path.display(), error.message()))
        }
        _ => error.into(),
    })
}

enum Destination {
    StandardOutput,
    StandardError,
    /// A device, a pipe or an open descriptor. Output is appended, since the earlier contents are not ours to replace.
    Stream(File),
    /// A regular file to create or replace. Symbolic links to it have been followed.
    File(PathBuf),
}

impl Destination {
    fn of(path: &Path) -> io::Result<Self> {
        /// The most symbolic links that are followed, as in Linux. A longer chain is reported as a loop.
        const MOST_LINKS: usize = 40;
        if path == Path::new(STANDARD) {
            return Ok(Self::StandardOutput);
        }
        let append = |path: &Path| File::options().append(true).open(path).map(Self::Stream);
        let mut path = std::path::absolute(path)?;
        for _ in 0..MOST_LINKS {
            let folder = path.parent().unwrap_or(&path).canonicalize()?;
            if is_folder_of_descriptors(&folder) {
                return match path.file_name().and_then(|name| name.to_str()) {
                    Some("1") => Ok(Self::StandardOutput),
                    Some("2") => Ok(Self::StandardError),
                    _ => append(&path),
                };
            }
            match fs::symlink_metadata(&path) {
                Ok(link) if link.is_symlink() => path = folder.join(fs::read_link(&path)?),
                Ok(other) if !other.is_file() => return append(&path),
                Ok(file) => return check_writable(&path, &file).map(|()| Self::File(path)),
                Err(_) => return Ok(Self::File(path)),
            }
        }
        Err(io::Error::other("it is a loop of links"))
    }
}

/// Fails if the file is write-protected. Replacing a file needs only the right to write its folder, so the file's own
/// permissions are checked here. A read-only file is refused even to root, whom the system would allow to write it.
fn check_writable(path: &Path, file: &fs::Metadata) -> io::Result<()> {
    if file.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    File::options().write(true).open(path).map(drop)
}

/// Returns whether `folder` is where the system lists this process's open files. `/dev/stdout` is a link into it.
fn is_folder_of_descriptors(folder: &Path) -> bool {
    ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"]
        .iter()
        .any(|name| fs::canonicalize(name).is_ok_and(|it| it == folder))
}

/// Writes a temporary file beside `path`, and renames it to `path` only if `produce` succeeds.
fn replace(path: &Path, produce: impl FnOnce(&mut dyn Write) -> Outcome) -> Outcome {
    let mut draft = Draft { folder: path.parent().unwrap_or(path), file: None };
    produce(&mut draft)?;
    let draft = draft.take()?;
    if let Ok(old) = fs::metadata(path) {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(path).map_err(|error| error.error)?;
    Ok(())
}

/// A temporary file that is created at the first write, so that a run which is killed before then leaves none behind.
struct Draft<'a> {
    folder: &'a Path,
    file: Option<NamedTempFile>,
}

impl Draft<'_> {
    fn take(&mut self) -> io::Result<NamedTempFile> {
        self.file
            .take()
            .map_or_else(|| tempfile::Builder::new().make_in(self.folder, |path| File::create_new(path)), Ok)
    }
}

impl Write for Draft<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let file = self.take()?;
        self.file.insert(file).as_file().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

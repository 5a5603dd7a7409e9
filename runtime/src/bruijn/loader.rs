//! Where the text of an imported module comes from.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::meter::Meter;
use crate::source::Source;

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
    /// The source of the module `path`, which has no extension, as seen from the source named `importer`.
    ///
    /// Sources of one name are taken to be one module, so a module must always get the same name.
    fn load(&mut self, path: &str, importer: Option<&str>) -> Result<Option<Source>>;
}

/// Finds nothing, which leaves the built-in library.
impl Loader for () {
    fn load(&mut self, _path: &str, _importer: Option<&str>) -> Result<Option<Source>> {
        Ok(None)
    }
}

/// Finds modules in files: beside the importing file, then in given folders. `std/…` is looked for only in those.
///
/// ```
/// use metacircular::bruijn::{Folders, Module};
///
/// let mut module = Module::with_loader(Folders::new(["lib"]));
/// assert!(module.import("std/Logic").is_ok());
/// ```
#[derive(Clone, Debug, Default)]
pub struct Folders {
    folders: Vec<PathBuf>,
    /// The name under which each file was first seen, by its canonical path.
    names: FxHashMap<PathBuf, String>,
    limits: Limits,
}

impl Folders {
    /// A loader that searches `folders` in order.
    pub fn new(folders: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self { folders: folders.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// Refuses files that are larger than the memory limit.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    fn name(&mut self, file: &Path) -> Option<&str> {
        let canonical = file.canonicalize().ok().filter(|file| file.is_file())?;
        Some(self.names.entry(canonical).or_insert_with(|| file.display().to_string()))
    }
}

impl Loader for Folders {
    fn load(&mut self, path: &str, importer: Option<&str>) -> Result<Option<Source>> {
        let importer = Path::new(importer.unwrap_or_default());
        self.name(importer);
        let beside = importer.parent().unwrap_or(Path::new(""));
        let folders =
            (!path.starts_with("std/")).then_some(beside).into_iter().chain(self.folders.iter().map(PathBuf::as_path));
        let found = folders.map(|folder| folder.join(format!("{path}.bruijn"))).find(|file| file.is_file());
        let Some(file) = found else { return Ok(None) };
        let bytes = read_file(&file, self.limits)?;
        self.name(&file).map(|name| Source::decode(name, &bytes)).transpose()
    }
}

/// The bytes of a file, unless there are more than the memory limit allows.
pub fn read_file(path: &Path, limits: Limits) -> Result<Vec<u8>> {
    let failed = |error: io::Error| Error::new(ErrorKind::Io, format!("cannot read {}: {error}", path.display()));
    let (file, meter) = (File::open(path).map_err(failed)?, Meter::new(limits));
    // The bytes and their text are both held for a moment.
    let afford = |bytes: u64| meter.afford(usize::try_from(bytes).unwrap_or(usize::MAX).saturating_mul(2));
    afford(file.metadata().map_err(failed)?.len())?;
    let mut bytes = Vec::new();
    file.take(limits.memory as u64 / 2 + 1).read_to_end(&mut bytes).map_err(failed)?;
    afford(bytes.len() as u64).map(|()| bytes)
}

//! Finding the files of imported modules.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Limits};
use crate::error::Result;
use crate::languages::interface::Loader;
use crate::text::source::Source;
use crate::vectors::CollectVec;

/// A [`Loader`] that finds the module `path` as the file `path.bruijn`: beside the importing file, then in given
/// folders. A path that starts with `std/` is looked for only in the given folders.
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
        Self { folders: folders.into_iter().map(Into::into).collect_vec(), ..Self::default() }
    }

    /// Sets the limits for loading. A file that is larger than half the memory limit is refused.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Returns the one name by which `file` is known, whatever path leads to it, so that it counts as one module.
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
        let bytes = Budget::new(self.limits).read_file(&file)?;
        self.name(&file).map(|name| Source::decode(name, &bytes)).transpose()
    }
}

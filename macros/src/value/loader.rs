//! Finding the bruijn modules that a macro's program imports, as if the program were a file beside the Rust file.

use std::path::Path;

use metacircular_runtime::languages::lambda::bruijn::{Folders, Loader};
use metacircular_runtime::{Error, Limits, Source};
use proc_macro2::TokenTree;

use crate::tokens::frontend;
use crate::tokens::notes::Notes;

pub struct BesideCaller<'a> {
    /// Tokens beside whose Rust files to look, in order. If another macro put the call together, those files may
    /// differ.
    origins: Vec<TokenTree>,
    folders: Folders,
    notes: &'a mut Notes,
}

impl<'a> BesideCaller<'a> {
    pub fn new(origins: Vec<TokenTree>, limits: Limits, notes: &'a mut Notes) -> Self {
        Self { origins, folders: Folders::default().limits(limits), notes }
    }

    fn load_for_the_call(&mut self, path: &str) -> Result<Option<Source>, Error> {
        let (file, name) = (format!("{path}.bruijn"), path.rsplit('/').next().unwrap_or(path));
        // The name in a `use` says where to look only for the module of that name.
        let speaks_for_it = |origin: &&TokenTree| !matches!(origin, TokenTree::Ident(other) if other != name);
        for origin in self.origins.iter().filter(speaks_for_it).chain(self.origins.last()) {
            let Some(caller) = frontend::file_naming(origin, Path::new(&file)) else {
                self.notes.has_guessed = true;
                break;
            };
            if let Some(source) = self.folders.load(path, Some(&caller.to_string_lossy()))? {
                return Ok(Some(source));
            }
        }
        Ok(None)
    }
}

impl Loader for BesideCaller<'_> {
    fn load(&mut self, path: &str, importer: Option<&str>) -> Result<Option<Source>, Error> {
        let source = match importer {
            None if !path.starts_with("std/") => self.load_for_the_call(path)?,
            _ => self.folders.load(path, importer)?,
        };
        let file = source.as_ref().and_then(Source::name);
        self.notes.files.extend(file.and_then(|file| std::path::absolute(file).ok()));
        Ok(source)
    }
}

//! The imports of a macro's own text, which are resolved as if that were a file beside the Rust file.

use std::path::Path;

use metacircular_runtime::languages::lambda::bruijn::{Folders, Loader};
use metacircular_runtime::{Error, Limits, Source};
use proc_macro2::TokenTree;

use crate::call::Call;
use crate::host;

pub struct BesideCaller<'a> {
    /// Where to look, in order. In a call that another macro put together, they may be from different files.
    origins: Vec<TokenTree>,
    folders: Folders,
    call: &'a mut Call,
}

impl<'a> BesideCaller<'a> {
    pub fn new(origins: Vec<TokenTree>, limits: Limits, call: &'a mut Call) -> Self {
        Self { origins, folders: Folders::default().limits(limits), call }
    }

    fn load_for_the_call(&mut self, path: &str) -> Result<Option<Source>, Error> {
        let (file, name) = (format!("{path}.bruijn"), path.rsplit('/').next().unwrap_or(path));
        // A name in a `use` speaks only for its own module.
        let speaks_for_it = |origin: &&TokenTree| !matches!(origin, TokenTree::Ident(other) if other != name);
        for origin in self.origins.iter().filter(speaks_for_it).chain(self.origins.last()) {
            let Some(caller) = host::file_naming(origin, Path::new(&file)) else {
                self.call.has_guessed = true;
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
        self.call.files.extend(file.and_then(|file| std::path::absolute(file).ok()));
        Ok(source)
    }
}

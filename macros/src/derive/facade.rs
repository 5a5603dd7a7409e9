//! The path by which derived code names this crate. A derive has no `$crate`, so the name is looked up in the user's
//! manifest.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::{Attribute, Path};

use super::manifest;
use crate::diagnostic::Result;
use crate::tokens::frontend;

const PACKAGE: &str = "metacircular";

/// The path in `#[metacircular(crate = path)]` if that is among `attributes`, and otherwise the name in the manifest.
pub fn path(attributes: &[Attribute]) -> Result<TokenStream> {
    let mut given = None;
    for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("metacircular")) {
        attribute.parse_nested_meta(|option| {
            if !option.path.is_ident("crate") {
                return Err(option.error("the only option is `crate = path`, for a path to the crate `metacircular`"));
            }
            given = Some(option.value()?.parse::<Path>()?.into_token_stream());
            Ok(())
        })?;
    }
    Ok(given.unwrap_or_else(|| {
        // The examples and the tests of the crate itself do not depend on it, and know it by its own name.
        let name = frontend::package().and_then(|package| manifest::name_of_dependency(&package, PACKAGE));
        let name = format_ident!("{}", name.as_deref().unwrap_or(PACKAGE));
        quote!(::#name)
    }))
}

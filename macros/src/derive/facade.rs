//! The path of our crate. A derive has no `$crate`, so it is looked up in the user's manifest.

use proc_macro_crate::{FoundCrate, crate_name};
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::{Attribute, Path};

use crate::diagnostic::Result;

/// `#[metacircular(crate = path)]` among `attributes` overrides the manifest.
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
    Ok(given.unwrap_or_else(|| match crate_name("metacircular") {
        Ok(FoundCrate::Name(name)) => {
            let name = format_ident!("{name}");
            quote!(::#name)
        }
        // The examples and the tests of the crate itself know it by its own name.
        Ok(FoundCrate::Itself) | Err(_) => quote!(::metacircular),
    }))
}

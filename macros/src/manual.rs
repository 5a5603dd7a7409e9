//! A page of the manual as rustdoc needs it. The page's links lead to files, and rustdoc has only items and URLs.
//!
//! | the target in the file | the target for rustdoc |
//! | --- | --- |
//! | `own-language.md#5-a-macro` | `crate::manual::own_language#5-a-macro` |
//! | `../examples/brainfuck.rs` | `crate::manual::files::brainfuck_rs` |
//! | `pictures/eval.svg` | a `data:` URL that holds the picture |

use std::fs;
use std::path::Path;

use proc_macro2::{Literal, TokenStream, TokenTree};

use crate::diagnostic::{Diagnostic, Result};
use crate::tokens::frontend;

/// `input` is the name of a file in the folder `docs` of the package that is being documented.
pub fn expand(input: TokenStream) -> Result<TokenStream> {
    let name: syn::LitStr = syn::parse2(input)?;
    let folder = frontend::package().unwrap_or_default().join("docs");
    let page = fs::read_to_string(folder.join(name.value()));
    let page = page.map_err(|error| Diagnostic::new(name.span(), error.to_string()))?;
    Ok(TokenTree::from(Literal::string(&with_new_targets(&page, &folder))).into())
}

/// Rewrites each `](target)` of `page` that names a file from `folder`. Code that merely looks like a link names none.
fn with_new_targets(page: &str, folder: &Path) -> String {
    let rewritten = |after_the_bracket: &str| {
        let (target, rest) = after_the_bracket.split_once(')')?;
        Some(format!("{}){rest}", new_target(target, folder)?))
    };
    let parts: Vec<String> = page.split("](").map(|part| rewritten(part).unwrap_or_else(|| part.to_owned())).collect();
    parts.join("](")
}

fn new_target(target: &str, folder: &Path) -> Option<String> {
    let (path, section) = target.split_at(target.find('#').unwrap_or(target.len()));
    let (file, bytes) = (Path::new(path), fs::read(folder.join(path)).ok()?);
    let module = |name: &std::ffi::OsStr| name.to_string_lossy().to_lowercase().replace(['-', '.'], "_");
    Some(match file.extension().and_then(|extension| extension.to_str()) {
        Some("md") => format!("crate::manual::{}{section}", module(file.file_stem()?)),
        Some("svg") => data_url("image/svg+xml", &bytes),
        Some("png") => data_url("image/png", &bytes),
        _ => format!("crate::manual::files::{}", module(file.file_name()?)),
    })
}

fn data_url(media_type: &str, bytes: &[u8]) -> String {
    let escaped: String = bytes.iter().map(|byte| format!("%{byte:02X}")).collect();
    format!("data:{media_type},{escaped}")
}

#[test]
fn only_a_target_that_names_a_file_is_rewritten() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["a-b.md", "p.svg", "NOTICE"] {
        fs::write(folder.path().join(name), "<a>").unwrap();
    }
    let untouched = "[here](#below) [there](https://insta.rs) `[0](1 0)` [0](";
    assert_eq!(
        with_new_targets(&format!("[x](a-b.md#c) (so) ![y](p.svg) [z](NOTICE) {untouched}"), folder.path()),
        format!(
            "[x](crate::manual::a_b#c) (so) ![y](data:image/svg+xml,%3C%61%3E) [z](crate::manual::files::notice) {untouched}"
        )
    );
}

//! The architecture: no module imports one that is above it or beside it.

use std::fs;
use std::path::{Path, PathBuf};

/// From the bottom up. Those in one row may not import each other.
const LAYERS: &[&[&str]] = &[
    &["vectors"],
    &["error"],
    &["budget"],
    &["text"],
    &["values"],
    &["engines::lists", "engines::terms"],
    &["languages::settings", "languages::origins"],
    &["languages::function", "languages::named_values"],
    &["languages::interface"],
    &["languages::yolk", "languages::lisp", "languages::pixley", "languages::lambda", "languages::emmental"],
    &["program"],
    &["compile_time", "expansion"],
];

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = paths.flat_map(|path| if path.is_dir() { rust_files(&path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|extension| extension == "rs")).collect()
}

/// The row and the name of the layer that has the item at `path`.
fn layer_of(path: &str) -> Option<(usize, &'static str)> {
    let has = |layer: &str| path.strip_prefix(layer).is_some_and(|rest| rest.is_empty() || rest.starts_with("::"));
    LAYERS.iter().enumerate().find_map(|(row, layers)| Some((row, *layers.iter().find(|layer| has(layer))?)))
}

/// The paths in the code of `module` that start with `crate` or `super`, from the root and without their lists.
fn paths_in(module: &str, source: &str) -> Vec<String> {
    let code = source.lines().filter(|line| !line.trim_start().starts_with("//"));
    let words = code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && !"_:".contains(c)));
    let resolve = |word: &str| {
        let mut path: Vec<&str> = module.split("::").collect();
        for part in word.split("::").filter(|part| !part.is_empty()) {
            match part {
                "crate" => path.clear(),
                "super" => _ = path.pop(),
                _ => path.push(part),
            }
        }
        path.join("::")
    };
    words.filter(|word| word.starts_with("crate::") || word.starts_with("super::")).map(resolve).collect()
}

/// What `module` names that it may not.
fn trespasses(module: &str, source: &str) -> Vec<String> {
    let (row, layer) = layer_of(module).unwrap_or_else(|| panic!("`{module}` is in no layer"));
    // A path that is in no layer is the root or a list of layers, through which anything could come. Only the table
    // of notations lists the languages.
    let is_allowed = |path: &str| match layer_of(path) {
        Some((other_row, other)) => other == layer || other_row < row,
        None => path == "languages" && layer == "program",
    };
    paths_in(module, source).into_iter().filter(|path| !is_allowed(path)).collect()
}

#[test]
fn no_import_goes_up_or_across() {
    let source_folder = root().join("runtime/src");
    let mut checked = 0;
    for file in rust_files(&source_folder) {
        let path = file.strip_prefix(&source_folder).unwrap().with_extension("");
        let module =
            path.iter().map(|part| part.to_str().unwrap()).filter(|&part| part != "mod").collect::<Vec<_>>().join("::");
        if !["lib", "engines", "languages"].contains(&module.as_str()) {
            assert_eq!(trespasses(&module, &fs::read_to_string(&file).unwrap()), [""; 0], "in {module}");
            checked += 1;
        }
    }
    assert!(checked > 100);
}

#[test]
fn the_check_sees_each_way_of_importing() {
    for source in [
        "use crate::program::Program;",
        "use crate::languages::lisp::{a, b};",
        "use super::super::lisp;",
        "use crate::languages::{lisp, settings};",
        "use crate::{Program, error};",
        "fn f() { crate::languages::lisp::read(text) }",
    ] {
        assert_eq!(trespasses("languages::yolk::evaluator", source).len(), 1, "{source}");
    }
    assert!(trespasses("languages::yolk::evaluator", "use super::read; use crate::values::sexp::Sexp;").is_empty());
}

#[test]
fn mci_stands_on_the_public_crate_alone() {
    let manifest = fs::read_to_string(root().join("cli/Cargo.toml")).unwrap();
    let ours: Vec<&str> = manifest.lines().filter(|line| line.starts_with("metacircular")).collect();
    assert_eq!(ours, ["metacircular.workspace = true"]);
    for file in rust_files(&root().join("cli/src")) {
        assert!(!fs::read_to_string(&file).unwrap().contains("__private"), "{file:?}");
    }
}

#[test]
fn only_the_checked_machine_may_have_unsafe_code() {
    let files =
        ["runtime/src", "macros/src", "cli/src", "src"].into_iter().flat_map(|folder| rust_files(&root().join(folder)));
    let allowing: Vec<PathBuf> =
        files.filter(|file| fs::read_to_string(file).unwrap().contains("unsafe_code")).collect();
    assert_eq!(allowing, [root().join("runtime/src/engines/terms/machine/checked/mod.rs")]);
}

//! The architecture: no module imports one that is above it or beside it, and a language stays in its folder.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

/// The layers of the runtime, from the bottom up. Those in one row may not import each other.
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

/// The modules of the macros, in the order in which a call goes through them.
const STEPS_OF_A_MACRO: &[&str] =
    &["diagnostic", "tokens", "text", "value", "emit", "expand", "derive", "manual", "tests", "lib"];

const PRODUCT: [&str; 4] = ["runtime/src", "macros/src", "cli/src", "src"];

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = paths.flat_map(|path| if path.is_dir() { rust_files(&path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|extension| extension == "rs")).collect()
}

/// The path and the source of each module in the crate whose root is in `folder`. The root is `lib`.
fn modules(folder: &str) -> BTreeMap<String, String> {
    let folder = root().join(folder);
    let module = |file: PathBuf| {
        let path = file.strip_prefix(&folder).unwrap().with_extension("");
        let parts: Vec<&str> = path.iter().map(|part| part.to_str().unwrap()).filter(|&part| part != "mod").collect();
        (parts.join("::"), fs::read_to_string(&file).unwrap())
    };
    rust_files(&folder).into_iter().map(module).collect()
}

fn without_comments(source: &str) -> impl Iterator<Item = &str> {
    source.lines().filter(|line| !line.trim_start().starts_with("//"))
}

/// The row and the name of the layer that has the item at `path`.
fn layer_of(path: &str) -> Option<(usize, &'static str)> {
    let has = |layer: &str| path.strip_prefix(layer).is_some_and(|rest| rest.is_empty() || rest.starts_with("::"));
    LAYERS.iter().enumerate().find_map(|(row, layers)| Some((row, *layers.iter().find(|layer| has(layer))?)))
}

/// The paths in the code of `module` that start with `crate` or `super`, from the root and without their lists.
fn paths_in(module: &str, source: &str) -> Vec<String> {
    let words =
        without_comments(source).flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && !"_:".contains(c)));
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
    let mut checked = 0;
    for (module, source) in modules("runtime/src") {
        if !["lib", "engines", "languages"].contains(&module.as_str()) {
            assert_eq!(trespasses(&module, &source), [""; 0], "in {module}");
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

/// For each of `modules`, the others that it imports or declares.
fn imports(modules: &BTreeMap<String, String>) -> BTreeMap<&str, BTreeSet<&str>> {
    let has = |module: &str, path: &str| format!("{path}::").starts_with(&format!("{module}::"));
    let home = |path: &str| modules.keys().rfind(|module| has(module, path)).map_or("lib", String::as_str);
    let of_module = |module: &String| {
        let children = modules.keys().filter(|other| has(module, other)).map(String::as_str);
        let imported = paths_in(module, &modules[module]).into_iter().map(|path| home(&path));
        children.chain(imported).filter(|other| other != module).collect()
    };
    modules.keys().map(|module| (module.as_str(), of_module(module))).collect()
}

/// The modules that are in a circle of imports, or import one that is.
fn entangled<'a>(mut imports: BTreeMap<&'a str, BTreeSet<&str>>) -> Vec<&'a str> {
    while let Some((&leaf, _)) = imports.iter().find(|(_, needs)| needs.iter().all(|it| !imports.contains_key(it))) {
        imports.remove(leaf);
    }
    imports.into_keys().collect()
}

#[test]
fn the_macros_read_in_one_direction() {
    let modules = modules("macros/src");
    let imports = imports(&modules);
    let step = |module: &str| STEPS_OF_A_MACRO.iter().position(|step| module.split("::").next() == Some(step)).unwrap();
    for (module, imported) in &imports {
        assert_eq!(imported.iter().find(|other| step(other) > step(module)), None, "in {module}");
    }
    assert!(imports["expand::evaluate"].contains("value::read"));
    assert_eq!(entangled(imports), [""; 0]);
}

#[test]
fn the_check_sees_each_kind_of_circle() {
    let circle = |a: &str, b: &str| {
        let sources = [("text", "mod a; mod b;"), ("text::a", a), ("text::b", b)];
        let modules = sources.iter().map(|&(module, source)| (module.to_owned(), source.to_owned())).collect();
        !entangled(imports(&modules)).is_empty()
    };
    assert!(!circle("use super::b::Item;", ""));
    assert!(circle("use super::b::Item;", "fn f() { crate::text::a::g() }"));
    assert!(circle("use super::Item;", ""));
    assert!(circle("use crate::text::{b, Item};", ""));
}

#[test]
fn a_language_is_named_only_where_the_manual_says() {
    let manual = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let steps = manual.split_once("## Adding a language").unwrap().1.split("\n## ").next().unwrap();
    let rows = steps.lines().filter_map(|line| line.trim_start().strip_prefix("| `")?.split('`').next());
    let listed: BTreeSet<PathBuf> = rows.filter(|it| it.ends_with(".rs")).map(|file| root().join(file)).collect();

    // A message in a string, like a comment, may mention a language without knowing anything of it.
    let names_pixley = |file: &PathBuf| {
        let source = fs::read_to_string(file).unwrap();
        without_comments(&source).flat_map(|line| line.split('"').step_by(2)).any(|code| code.contains("ixley"))
    };
    let files = PRODUCT.iter().flat_map(|folder| rust_files(&root().join(folder)));
    let outside = files.filter(|file| !file.starts_with(root().join("runtime/src/languages/pixley")));
    assert_eq!(outside.filter(names_pixley).collect::<BTreeSet<_>>(), listed);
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
    let files = PRODUCT.iter().flat_map(|folder| rust_files(&root().join(folder)));
    let allowing: Vec<PathBuf> =
        files.filter(|file| fs::read_to_string(file).unwrap().contains("unsafe_code")).collect();
    assert_eq!(allowing, [root().join("runtime/src/engines/terms/machine/checked/mod.rs")]);
}

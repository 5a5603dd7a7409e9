//! Finding the name under which a package depends on another, as in `mine = { package = "theirs" }`.
//!
//! The crate `proc-macro-crate` does this with a TOML editor, which takes much longer to compile than the parser alone.

use std::cell::LazyCell;
use std::fs;
use std::path::Path;

use toml::de::{DeTable, DeValue};

/// The tables whose crates a package's own code can name. Before edition 2024, Cargo also takes the last spelling.
const TABLES: [&str; 4] = ["dependencies", "dev-dependencies", "build-dependencies", "dev_dependencies"];

/// The name that Rust code in the folder `package` has for the package `wanted`. `None` if the manifest does not tell.
pub fn name_of_dependency(package: &Path, wanted: &str) -> Option<String> {
    let text = read_manifest(package)?;
    let manifest = parse(&text)?;
    // Only an inherited dependency needs the workspace's manifest.
    let workspace_text = LazyCell::new(|| workspace_manifest(package, &manifest).unwrap_or_default());
    let workspace = LazyCell::new(|| parse(&workspace_text));

    // The tables stand at the top, and again under each `[target.'cfg(..)']`.
    let targets = entries(get(&manifest, &["target"])).map(|(_, target)| target);
    let tables = [&manifest].into_iter().chain(targets).flat_map(|parent| TABLES.map(|table| get(parent, &[table])));
    for (name, dependency) in tables.flat_map(entries) {
        let is_inherited = get(dependency, &["workspace"]).and_then(DeValue::as_bool) == Some(true);
        let renamed = match is_inherited {
            true => get(workspace.as_ref()?, &["workspace", "dependencies", name, "package"]),
            false => get(dependency, &["package"]),
        };
        if renamed.and_then(DeValue::as_str).unwrap_or(name) == wanted {
            return Some(name.replace('-', "_"));
        }
    }
    None
}

/// The text of the workspace's manifest. As for Cargo, that is the one that `package.workspace` names, or else the
/// nearest one upwards that has a `[workspace]`.
fn workspace_manifest(package: &Path, manifest: &DeValue) -> Option<String> {
    if let Some(root) = get(manifest, &["package", "workspace"]).and_then(DeValue::as_str) {
        return read_manifest(&package.join(root));
    }
    let is_a_workspace = |text: &String| parse(text).is_some_and(|manifest| get(&manifest, &["workspace"]).is_some());
    package.ancestors().filter_map(read_manifest).find(is_a_workspace)
}

fn read_manifest(folder: &Path) -> Option<String> {
    fs::read_to_string(folder.join("Cargo.toml")).ok()
}

fn parse(text: &str) -> Option<DeValue<'_>> {
    Some(DeValue::Table(DeTable::parse(text).ok()?.into_inner()))
}

/// The value that `keys` lead to, through nested tables.
fn get<'a>(value: &'a DeValue<'a>, keys: &[&str]) -> Option<&'a DeValue<'a>> {
    keys.iter().try_fold(value, |value, &key| Some(value.get(key)?.get_ref()))
}

/// The keys and the values of `table`; none if it is missing, or no table.
fn entries<'a>(table: Option<&'a DeValue<'a>>) -> impl Iterator<Item = (&'a str, &'a DeValue<'a>)> {
    table.and_then(DeValue::as_table).into_iter().flatten().map(|(key, value)| (&**key.get_ref(), value.get_ref()))
}

#[test]
fn each_way_of_renaming_is_followed() {
    let root = tempfile::tempdir().unwrap();
    let write = |folder: &str, text: &str| {
        fs::create_dir_all(root.path().join(folder)).unwrap();
        fs::write(root.path().join(folder).join("Cargo.toml"), text).unwrap();
    };
    write("", "[workspace.dependencies]\nshared = { package = 'wanted' }\nother = { package = 'unwanted' }");
    write("between", "[package]\nname = 'between'");
    write("elsewhere", "[workspace]\ndependencies.other.package = 'wanted'");
    for (manifest, name) in [
        ("[dependencies]\nwanted = '1'", Some("wanted")),
        ("[dependencies]\nmy-own = { package = 'wanted' }", Some("my_own")),
        (
            "[dependencies]\nwanted = { package = 'unwanted' }\n[dev-dependencies.mine]\npackage = 'wanted'",
            Some("mine"),
        ),
        ("[target.'cfg(unix)'.dependencies]\n\"mine\".package = 'wanted'", Some("mine")),
        ("[build-dependencies]\nmine = {\n  package = 'wanted',\n}", Some("mine")),
        ("\u{feff}package.metadata.since = 2024-02-29\r\ndependencies.mine.package = 'wanted'", Some("mine")),
        ("[dependencies]\nother.workspace = true\nshared.workspace = true", Some("shared")),
        ("package.workspace = '../../elsewhere'\n[dependencies]\nother.workspace = true", Some("other")),
        ("[workspace.dependencies]\nother.package = 'wanted'\n[dependencies]\nother.workspace = true", Some("other")),
        ("# [dependencies]\n# mine = { package = 'wanted' }\n[package]\nname = 'wanted'", None),
        ("[dependencies", None),
    ] {
        write("between/member", manifest);
        assert_eq!(name_of_dependency(&root.path().join("between/member"), "wanted").as_deref(), name, "{manifest}");
    }
}

//! Finding the Rust file that a macro is called in, by searching the package, for a front end that does not tell.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// The search runs at each keystroke in an editor, so it gives up on a package that has more files and folders than
/// this.
const MOST_ENTRIES: usize = 50_000;

/// A Rust file of `package` that contains `text`, and from whose folder the path `wanted` leads to a file. `None` if
/// there are several such Rust files and they lead to different files.
pub(super) fn file_naming(package: &Path, text: &str, wanted: &Path) -> Option<PathBuf> {
    let mut callers_by_target = BTreeMap::new();
    let (mut folders, mut entries_left) = (vec![package.to_owned()], MOST_ENTRIES);
    while let Some(folder) = folders.pop() {
        let target = folder.join(wanted).canonicalize().ok().filter(|target| target.is_file());
        for entry in fs::read_dir(&folder).into_iter().flatten().flatten() {
            entries_left = entries_left.checked_sub(1)?;
            let path = entry.path();
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.extend(may_hold_sources(&path).then_some(path));
            } else if let Some(target) = &target
                && path.extension().is_some_and(|extension| extension == "rs")
                && fs::read_to_string(&path).is_ok_and(|source| source.contains(text))
            {
                callers_by_target.insert(target.clone(), path);
            }
        }
    }
    let (_, caller) = callers_by_target.pop_first()?;
    callers_by_target.is_empty().then_some(caller)
}

/// Whether `folder` is worth searching: it is not hidden, not Cargo's output, and not another package.
fn may_hold_sources(folder: &Path) -> bool {
    let is_hidden = folder.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    !is_hidden && ["CACHEDIR.TAG", "Cargo.toml"].iter().all(|mark| !folder.join(mark).exists())
}

#[test]
fn a_caller_is_found_only_where_it_is_certain() {
    let package = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        let path = package.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, text)).unwrap();
    };
    let find = || file_naming(package.path(), r#""p.yolk""#, Path::new("p.yolk"));
    for folder in ["src", "src/bin", "tests", "target/package", "other/src", ".hidden"] {
        write(&format!("{folder}/p.yolk"), "arg");
        write(&format!("{folder}/main.rs"), if folder.starts_with("src") { "" } else { r#"("p.yolk")"# });
    }
    write("target/CACHEDIR.TAG", "");
    write("other/Cargo.toml", "");
    assert_eq!(find(), Some(package.path().join("tests/main.rs")));
    write("src/bin/main.rs", r#"("p.yolk")"#);
    assert_eq!(find(), None);
}

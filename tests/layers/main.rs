//! Checks every import against the table of layers in `docs/architecture.md`, and forbids import
//! cycles. Test code is exempt.

mod imports;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use imports::Imports;

/// For the source folder of each layer of relight's architecture, the other folders that it may
/// import from.
type Layers = BTreeMap<String, Vec<String>>;

/// Parses the table of layers in the architecture page. Each row starts with a folder, and its last
/// column lists the folders that it may use, or says "all".
fn layers(page: &str) -> Layers {
    let folders =
        |cell: &str| cell.split('`').skip(1).step_by(2).map(str::to_owned).collect::<Vec<_>>();
    let table = page.split_once("## Layers").unwrap().1.split("\n## ").next().unwrap();
    let row = |line: &str| {
        let cells: Vec<&str> = line.trim_matches('|').split('|').collect();
        let last = cells[cells.len() - 1];
        let allowed = if last.trim() == "all" { vec![String::new()] } else { folders(last) };
        (folders(cells[0]).remove(0), allowed)
    };
    table.lines().filter(|line| line.starts_with("| `")).map(row).collect()
}

fn violations(imports: &Imports, layers: &Layers) -> Vec<String> {
    let layer = |file: &str| {
        layers.keys().filter(|folder| file.starts_with(*folder)).max_by_key(|it| it.len())
    };
    let mut found = Vec::new();
    for (file, used) in imports {
        let Some(own) = layer(file) else {
            found.push(format!("{file} is in no layer"));
            continue;
        };
        let may_use = |other: &String| {
            layer(other).is_some_and(|theirs| {
                theirs == own
                    || theirs == "src/base/"
                    || layers[own].iter().any(|it| theirs.starts_with(it))
            })
        };
        found.extend(used.iter().filter(|it| !may_use(it)).map(|it| format!("{file} uses {it}")));
    }
    found
}

/// Returns the files that are part of an import cycle.
fn cycles(imports: &Imports) -> Vec<&String> {
    let reaches_itself = |start: &&String| {
        let (mut seen, mut next) = (BTreeSet::new(), Vec::from_iter(&imports[*start]));
        while let Some(file) = next.pop() {
            if seen.insert(file) {
                next.extend(&imports[file]);
            }
        }
        seen.contains(start)
    };
    imports.keys().filter(reaches_itself).collect()
}

fn relights_imports() -> Imports {
    imports::of_crate(Path::new(env!("CARGO_MANIFEST_DIR")))
}

#[test]
fn each_file_uses_only_the_layers_that_the_architecture_page_allows() {
    let layers = layers(include_str!("../../docs/architecture.md"));
    assert_eq!(violations(&relights_imports(), &layers), [""; 0]);
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    assert_eq!(cycles(&relights_imports()), [""; 0]);
}

#[test]
fn a_trespass_and_a_circle_are_found_behind_re_exports() {
    let root = tempfile::tempdir().unwrap();
    for (file, source) in [
        ("src/lib.rs", "mod low; mod high; pub use high::Upper;"),
        ("src/low/mod.rs", "mod part; pub use part::Lower;"),
        ("src/low/part.rs", "pub struct Lower(crate::Upper);"),
        ("src/high/mod.rs", "use crate::low::{self}; pub struct Upper(low::Lower);"),
    ] {
        let path = root.path().join(file);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, source).unwrap();
    }
    let imports = imports::of_crate(root.path());
    let table =
        "## Layers\n| `src/low/` | | |\n| `src/high/` | | `src/low/` |\n| `src/lib.rs` | | all |";
    assert_eq!(violations(&imports, &layers(table)), ["src/low/part.rs uses src/high/mod.rs"]);
    assert_eq!(cycles(&imports), ["src/high/mod.rs", "src/low/part.rs"]);
}

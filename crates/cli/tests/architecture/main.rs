//! Holds the workspace to an invariant of docs/architecture.md: within a crate, neither files
//! nor sibling folders import each other in a circle.
//!
//! A file imports another if it names an item that the other defines, through however many
//! re-exports. A `mod` line is no import, and nor is a `pub use` of a name that the file has no
//! other use for. Code under `#[cfg(test)]` is left out.

mod circles;
mod modules;
mod resolve;

use modules::Sources;
use std::fs;
use std::path::Path;

#[test]
fn nothing_in_the_workspace_imports_in_a_circle() {
    // Cargo runs a test in the folder of its package.
    let crates = Path::new("..");
    let mut report = Vec::new();
    for entry in fs::read_dir(crates).unwrap() {
        let package = entry.unwrap().path();
        if !package.is_dir() {
            continue;
        }
        let mut sources = Sources::new();
        read_folder(&package.join("src"), "", &mut sources);
        for circle in circles_in(&sources) {
            let name = package.file_name().unwrap().display();
            report.push(format!("In crates/{name}/src:\n{circle}"));
        }
    }
    report.sort();
    assert!(report.is_empty(), "\n{}", report.join("\n"));
}

/// Adds the Rust files under `folder`, each with `prefix` before its name.
fn read_folder(folder: &Path, prefix: &str, sources: &mut Sources) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = format!("{prefix}{}", path.file_name().unwrap().display());
        if path.is_dir() {
            read_folder(&path, &format!("{name}/"), sources);
        } else if name.ends_with(".rs") {
            sources.insert(name, fs::read_to_string(path).unwrap());
        }
    }
}

/// Describes each circle in the library whose files are `sources`.
fn circles_in(sources: &Sources) -> Vec<String> {
    let modules = modules::read(sources);
    circles::describe_all(&resolve::imports(&modules))
}

fn check(files: &[(&str, &str)], expected: &str) {
    let mut sources = Sources::new();
    for (name, text) in files {
        sources.insert(name.to_string(), text.to_string());
    }
    assert_eq!(circles_in(&sources).concat(), expected);
}

#[test]
fn a_circle_is_found_however_its_imports_are_written() {
    let ways_to_import = [
        "use crate::a::A;",
        "use super::a::{A as Other};",
        "use crate::Renamed;",
        "use crate::a::*; fn f(_: A) {}",
        "use crate::a::{self}; fn f(_: a::A) {}",
        "pub use crate::a::A; fn f(_: A) {}",
        "fn f() { use crate::a::A; }",
        "fn f() { crate::a::A::new(); }",
        "fn f() { vec![(crate::Renamed, 1)]; }",
        "mod inner { use super::super::a::A; }",
    ];
    for import in ways_to_import {
        check(
            &[
                ("lib.rs", "mod a; mod b; pub use a::A as Renamed;"),
                ("a.rs", "use crate::b::B; pub struct A;"),
                ("b.rs", &format!("pub struct B; {import}")),
            ],
            "  a.rs imports `B` from b.rs\n  b.rs imports `A` from a.rs\n",
        );
    }
}

#[test]
fn declaring_re_exporting_and_testing_are_not_importing() {
    check(
        &[
            (
                "lib.rs",
                "mod a; pub use a::A; pub struct Shared; #[cfg(test)] mod tests { use crate::A; }",
            ),
            ("a.rs", "use crate::Shared; pub struct A;"),
        ],
        "",
    );
}

#[test]
fn a_parent_that_calls_its_child_imports_it() {
    check(
        &[
            ("lib.rs", "mod a; struct Shared; fn main() { a::run() }"),
            ("a.rs", "pub fn run(_: super::Shared) {}"),
        ],
        "  a.rs imports `Shared` from lib.rs\n  lib.rs imports `run` from a.rs\n",
    );
}

#[test]
fn folders_can_form_a_circle_where_no_files_do() {
    check(
        &[
            ("lib.rs", "mod a; mod b;"),
            ("a/mod.rs", "pub mod low; use crate::b::B;"),
            ("a/low.rs", "pub struct Low;"),
            ("b/mod.rs", "use crate::a::low::Low; pub struct B;"),
        ],
        "  a/ needs b/: a/mod.rs imports `B` from b/mod.rs\n  \
         b/ needs a/: b/mod.rs imports `Low` from a/low.rs\n",
    );
}

//! Runs the `console` blocks of the README and the docs, and compares what they show.
//!
//! `$ cat FILE` makes that file for the rest of its page. A line after `(comm) ` is typed to the debugger.

use std::fs;
use std::io::{Read, Write};

use crate::{Desk, repository};

/// Each command of a page, with the lines under it.
fn commands(page: &str) -> Vec<(&str, &str)> {
    let blocks = page
        .split("```console\n")
        .skip(1)
        .map(|block| &block[..block.find("```").unwrap()]);
    let entries = blocks.flat_map(|block| {
        let starts: Vec<usize> = block
            .match_indices("$ ")
            .map(|(at, _)| at)
            .filter(|&at| at == 0 || block[..at].ends_with('\n'))
            .collect();
        let ends = starts.clone().into_iter().skip(1).chain([block.len()]);
        starts
            .into_iter()
            .zip(ends)
            .map(|(start, end)| &block[start + 2..end])
    });
    entries
        .map(|entry| entry.split_once('\n').unwrap())
        .collect()
}

/// Both streams, in the order that a terminal would show them.
fn screen(desk: &Desk, line: &str, input: &str) -> String {
    let (mut reader, writer) = std::io::pipe().unwrap();
    let mut child = desk
        .command(line)
        .stdout(writer.try_clone().unwrap())
        .stderr(writer)
        .spawn()
        .unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(input.as_bytes())
        .unwrap();
    let mut shown = String::new();
    reader.read_to_string(&mut shown).unwrap();
    child.wait().unwrap();
    shown
}

#[test]
fn the_docs_show_what_the_commands_do() {
    let docs = fs::read_dir(repository().join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut checked = 0;
    for path in docs
        .filter(|path| path.extension().is_some_and(|it| it == "md"))
        .chain([repository().join("README.md")])
    {
        let (page, desk) = (
            fs::read_to_string(&path).unwrap().replace("\r\n", "\n"),
            Desk::with(&[]),
        );
        for (line, shown) in commands(&page) {
            if let Some(file) = line.strip_prefix("cat ") {
                desk.write(file, shown);
                continue;
            }
            // A build without the native engine has no graphs to show.
            if line.contains("--dump ssa") && !cfg!(feature = "native") {
                continue;
            }
            let line = line.replace("cargo run --release --bin commvm --", "commvm");
            for example in line.split(' ').filter(|word| word.starts_with("programs/")) {
                desk.write(example, fs::read(repository().join(example)).unwrap());
            }
            let (typed, expected): (Vec<&str>, Vec<&str>) = shown
                .split_inclusive('\n')
                .partition(|it| it.starts_with("(comm) "));
            assert_eq!(
                screen(&desk, &line, &typed.concat().replace("(comm) ", "")),
                expected.concat(),
                "{}: {line}",
                path.display()
            );
            checked += 1;
        }
    }
    assert!(checked >= 15, "only {checked} commands were found");
}

//! Each file under programs/ gives the result in its `expect:` comments, however it is run.
//! Each file under fixtures/ is bytecode that a release wrote, and must run in every later one.

use std::collections::BTreeSet;
use std::fs;

use crate::{Desk, ENGINES, repository};

#[test]
fn every_example_gives_its_expected_result() {
    let folders = fs::read_dir(repository().join("programs")).unwrap();
    let paths: Vec<_> = folders
        .flat_map(|folder| fs::read_dir(folder.unwrap().path()).unwrap())
        .map(|file| file.unwrap().path())
        .collect();
    assert!(paths.len() >= 24);
    for path in paths {
        let (name, text) = (
            path.file_name().unwrap().to_str().unwrap(),
            fs::read_to_string(&path).unwrap(),
        );
        let after = |tag| {
            text.lines()
                .filter_map(move |line| Some(line.split_once(tag)?.1))
        };
        let expected: String = after(" expect: ").map(|line| format!("{line}\n")).collect();
        let arguments: String = after(" args: ").collect();
        assert!(!expected.is_empty(), "{name} expects nothing");

        let desk = Desk::with(&[(name, &text)]);
        let evaluated = desk.run(&format!("commc eval {name} {arguments}"));
        match after(" explore: ").next() {
            Some(outcomes) => {
                evaluated.fails(0, "one schedule");
                assert_eq!(
                    desk.run(&format!("commvm {name} --explore"))
                        .stdout
                        .lines()
                        .next(),
                    Some(outcomes),
                    "{name}"
                );
            }
            None => evaluated.prints(&expected),
        }
        for level in ["-O0", "-O1"].iter().filter(|_| !name.ends_with(".lambda")) {
            let is_compiled = !name.starts_with("course");
            if is_compiled {
                desk.run(&format!("commc {name} {level} -o out.bc"))
                    .prints("");
            }
            let file = if is_compiled { "out.bc" } else { name };
            for engine in ENGINES {
                desk.run(&format!(
                    "commvm {file} {level} --engine {engine} {arguments}"
                ))
                .prints(&expected);
            }
        }
    }
}

#[test]
fn bytecode_of_every_released_format_still_runs() {
    let mut used = BTreeSet::new();
    for (name, bytes, code, output, message) in [
        (
            "every_instruction",
            &include_bytes!("../fixtures/v1/every_instruction.bc")[..],
            0,
            "3\n1\n-18446744073709551616\n9\n",
            "",
        ),
        (
            "stripped_state",
            include_bytes!("../fixtures/v1/stripped_state.bc"),
            0,
            "x = -5\na = [?, 7]\nu = ?\n",
            "",
        ),
        (
            "wrapping_fault",
            include_bytes!("../fixtures/v1/wrapping_fault.bc"),
            3,
            "-4611686018427387904\n",
            "wrapping_fault.comm:3:9",
        ),
        (
            "threads",
            include_bytes!("../fixtures/v2/threads.bc"),
            3,
            "42\n",
            "threads.asm:10:1",
        ),
        (
            "stripped_buffer",
            include_bytes!("../fixtures/v2/stripped_buffer.bc"),
            0,
            "55\n",
            "",
        ),
    ] {
        let desk = Desk::with(&[]);
        desk.write("old.bc", bytes);
        for engine in ENGINES {
            assert_eq!(
                desk.run(&format!("commvm old.bc --engine {engine}"))
                    .fails(code, message)
                    .stdout,
                output,
                "{name}"
            );
        }
        used.extend(
            comm_isa::bytecode::decode(bytes)
                .unwrap()
                .code
                .iter()
                .map(|instruction| instruction.name()),
        );
    }
    assert_eq!(used, comm_isa::Instruction::names().collect());
}

#[test]
fn no_workload_of_the_race_draws_a_warning() {
    for file in fs::read_dir(repository().join("benches/race/programs")).unwrap() {
        let path = file.unwrap().path();
        let name = path.file_name().unwrap().to_str().unwrap();
        Desk::with(&[(name, &fs::read_to_string(&path).unwrap())])
            .run(&format!("commc {name}"))
            .prints("");
    }
}

//! `commc grade` from a platform's download and a teacher's sheet to the gradebook.

use std::io::{Cursor, Read, Write};

use serde_json::json;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use crate::Desk;

const RIGHT: &[u8] = b"print n + n";
const WRONG: &[u8] = b"print n";
const GRADE: &str = "commc grade --model model.comm --case n=3";

fn desk() -> Desk {
    Desk::with(&[("model.comm", "print 2 * n")])
}

/// The files are stored as they are, so that a test can find and change their bytes.
fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        writer.start_file(*name, options).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn positions(bytes: &[u8], part: &[u8]) -> Vec<usize> {
    (0..bytes.len())
        .filter(|&start| bytes[start..].starts_with(part))
        .collect()
}

/// Overwrites a field in the zip's directory entry of its first file.
fn with_field(mut zip: Vec<u8>, offset: usize, value: &[u8]) -> Vec<u8> {
    let start = positions(&zip, b"PK\x01\x02")[0] + offset;
    zip[start..start + value.len()].copy_from_slice(value);
    zip
}

/// Checks the rows of `--task task1`, without their padding, in a zip and in a folder alike.
#[track_caller]
fn check(files: &[(&str, &[u8])], expected: &[&str]) {
    let desk = desk();
    desk.write("class.zip", zipped(files));
    for (name, bytes) in files {
        desk.write(&format!("class/{name}"), bytes);
    }
    for download in ["class.zip", "class"] {
        let ran = desk.run(&format!("{GRADE} {download} --task task1"));
        let mut rows = Vec::new();
        for line in ran.stdout.lines() {
            rows.push(line.split_whitespace().collect::<Vec<_>>().join(" "));
        }
        rows.pop();
        assert_eq!(rows, expected, "{ran:?}");
    }
}

#[test]
fn moodle_gives_a_row_to_each_student() {
    let own_zip = zipped(&[("hw/task1.comm", RIGHT), ("__MACOSX/hw/._task1.comm", b"")]);
    check(
        &[
            ("Čop_4_assignsubmission_file_hw.zip", &own_zip),
            ("Ana_1_assignsubmission_file_/Task 1.comm.txt", RIGHT),
            ("Ana_1_assignsubmission_file_/task1.pdf", b"%PDF-1.4"),
            ("Ana_1_assignsubmission_onlinetext_/onlinetext.html", b""),
            ("Ana_2_assignsubmission_file_task1.comm", WRONG),
            ("Bor_3_assignsubmission_file/task11.comm", RIGHT),
            ("Eva_5_assignsubmission_file_task1.comm~", RIGHT),
        ],
        &[
            "Ana (1) 1/1 passes",
            "Ana (2) 0/1 n=3: expected 6, got 3",
            "Bor (3) 0/1 no file fits `task1`, among task11.comm",
            "Eva (5) 0/1 no file was handed in",
            "Čop (4) 1/1 passes",
        ],
    );
}

#[test]
fn canvas_numbers_its_copies() {
    check(
        &[
            ("hw/novakana_LATE_11_901_task1-2.comm", RIGHT),
            ("hw/novakana_11_902_task2.comm", WRONG),
            ("hw/zupanbor_12_903_task_1.comm", RIGHT),
            ("hw/zupanbor_12_904_task1-1.comm", WRONG),
        ],
        &[
            "novakana (11) 1/1 passes",
            "warning: `task1-2.comm` is taken for `task1`",
            "zupanbor (12) 0/1 several files fit `task1`, so none is graded: task_1.comm, task1-1.comm",
        ],
    );
}

#[test]
fn a_folder_or_a_zip_is_a_student() {
    check(
        &[
            ("hw/ana/src/TASK1.comm", RIGHT),
            ("hw/ana/src/task1.comm.bak", WRONG),
            ("hw/bor.zip", &zipped(&[("task1.comm", RIGHT)])),
            ("hw/eva/.DS_Store", b""),
            ("hw/jan.zip", b"PK"),
            ("hw/index.html", b""),
        ],
        &[
            "ana 1/1 passes",
            "bor 1/1 passes",
            "eva 0/1 no file was handed in",
            "jan 0/1 jan.zip: the zip cannot be read, as it is damaged, cut short, or no zip at all",
        ],
    );
}

#[test]
fn a_zip_that_cannot_be_read_is_an_error() {
    const FLAGS: usize = 8;
    const UNPACKED_SIZE: usize = 24;
    let good = zipped(&[("a.comm", RIGHT)]);
    let desk = desk();
    for (bytes, cause) in [
        (good[..good.len() / 2].to_vec(), "damaged"),
        (with_field(good.clone(), FLAGS, &[1]), "encrypted"),
        (with_field(good, UNPACKED_SIZE, &[0, 0, 0, 127]), "512 MiB"),
    ] {
        desk.write("class.zip", bytes);
        desk.run(&format!("{GRADE} class.zip")).fails(2, cause);
    }
}

#[test]
fn a_damaged_member_fails_alone_and_old_names_are_read() {
    const E_ACUTE_IN_CP437: u8 = 0x82;
    let mut zip = zipped(&[("RenX.comm", RIGHT), ("a.comm", b"print 2*n")]);
    for start in positions(&zip, b"X.comm") {
        zip[start] = E_ACUTE_IN_CP437;
    }
    let changed = positions(&zip, b"2*n")[0];
    zip[changed] = b'3';
    let desk = desk();
    desk.write("class.zip", zip);
    let shown = desk.run(&format!("{GRADE} class.zip")).stdout;
    assert!(shown.contains("class.zip/René.comm  1/1"), "{shown}");
    assert!(shown.contains("unpacked, as it is damaged"), "{shown}");
}

#[test]
fn a_long_file_with_no_language_in_its_name_is_read_whole() {
    let desk = desk();
    desk.write("a.txt", " ".repeat(5000) + "print n + n");
    assert_eq!(desk.run(&format!("{GRADE} a.txt")).code, 0);
}

#[test]
fn the_extension_chooses_the_table() {
    let desk = desk();
    desk.write("class/a;b.comm", "print 100000000000000000001");
    let grade = format!("{GRADE} class");
    assert_eq!(desk.run(&format!("{grade} -o grades.xlsx")).code, 5);
    let mut workbook = ZipArchive::new(Cursor::new(desk.read("grades.xlsx"))).unwrap();
    let mut texts = String::new();
    let mut part = workbook.by_name("xl/sharedStrings.xml").unwrap();
    part.read_to_string(&mut texts).unwrap();
    assert!(texts.contains(">100000000000000000001<"), "{texts}");

    for format in ["csv", "json"] {
        desk.run(&format!("{grade} -o grades.{format}"));
        let printed = desk.run(&format!("{grade} --{format}")).stdout;
        assert_eq!(desk.read(&format!("grades.{format}")), printed.as_bytes());
        assert!(printed.contains("a;b.comm\""), "{printed}");
    }
    desk.run(&format!("{grade} -o grades.ods"))
        .fails(2, ".xlsx");
    desk.run(&format!("{grade} --csv -o model.comm"))
        .fails(2, "not written over");
}

#[test]
fn gradescope_scores_one_file() {
    let desk = desk();
    let score = |options: &str| {
        let ran = desk.run(&format!("{GRADE} submission --gradescope {options}"));
        ran.json()["score"].as_f64().unwrap()
    };
    desk.write("submission/.DS_Store", "");
    assert_eq!(score(""), 0.0);
    desk.write("submission/a.comm", RIGHT);
    assert_eq!(score("--points 10"), 10.0);
    desk.write("submission/b.comm", "print 6");
    assert_eq!(score(""), 0.0);
    assert_eq!(score("--task a"), 1.0);
    // It passes the given case, and fails the prover's.
    assert_eq!(score("--task b --prove --solver builtin"), 0.5);
}

#[test]
fn cases_are_read_as_teachers_save_them() {
    let desk = Desk::with(&[("model.comm", "r := čas ; print r")]);
    let grade = "commc grade model.comm --model model.comm --cases cases.csv --json";
    let sheets: [(&[u8], &str); 5] = [
        ("ČAS\n4\n".as_bytes(), ""),
        (b"\xc8as\r\n4\r\n", ""),
        ("čas,why\n4,even\n".as_bytes(), "`why` is no input"),
        ("čas;r\n4;\n".as_bytes(), "`r` is empty"),
        ("sep=;\nčas\n4,00\n".as_bytes(), ""),
    ];
    for (sheet, warning) in sheets {
        desk.write("cases.csv", sheet);
        let ran = desk.run(grade);
        assert_eq!(ran.json()["cases"], json!(["čas=4"]), "{ran:?}");
        assert!(ran.stderr.contains(warning), "{ran:?}");
    }
    desk.write("cases.csv", "čas,rr\n4,5\n");
    assert_eq!(desk.run(grade).code, 2);
}

#[test]
fn students_may_be_in_groups() {
    check(
        &[
            ("mon/ana/task1.comm", RIGHT),
            ("mon/bor/euclid.comm", RIGHT),
            ("tue/cene/task1.comm", RIGHT),
            ("tue/dan/task1.comm", WRONG),
        ],
        &[
            "mon/ana 1/1 passes",
            "mon/bor 0/1 no file fits `task1`, among euclid.comm",
            "tue/cene 1/1 passes",
            "tue/dan 0/1 n=3: expected 6, got 3",
        ],
    );
    check(
        &[
            ("ana/src/task1.comm", RIGHT),
            ("ana/tests/one.comm", WRONG),
            ("bor/task1/task1.comm", RIGHT),
        ],
        &["ana 1/1 passes", "bor 1/1 passes"],
    );
    let desk = desk();
    for file in [
        "mon/ana/task1.comm",
        "mon/bor/euclid.comm",
        "eva/task1.comm",
    ] {
        desk.write(&format!("class/{file}"), RIGHT);
    }
    desk.run(&format!("{GRADE} class --task task1"))
        .fails(0, "mon` is taken for one student's");
}

#[test]
fn an_empty_zip_is_named() {
    let desk = desk();
    desk.write("empty.zip", zipped(&[]));
    desk.run(&format!("{GRADE} empty.zip"))
        .fails(2, "no file to grade")
        .fails(2, "empty.zip");
}

#[test]
fn a_sheet_loses_no_case_and_no_input_in_silence() {
    let desk = Desk::with(&[("m.borneo", "main { int a b ; print a + b ; }")]);
    for (sheet, code, message) in [
        ("a,b,notes\n4,6,\"open\n7,0,x\n", 2, "c.csv:2:5"),
        (
            "a,b,notes\n4,6,\"open\n7,0,\"x\"\n",
            2,
            "a quote is not closed",
        ),
        (
            "a,b,notes\n4,6,\"two\n\"\"lines\"\"\"\n7,0,x\n",
            0,
            "`notes`",
        ),
        ("a,bb\n4,6\n7,x\n", 0, "no case in the sheet sets `b`"),
        ("a,b\n4,\n7,\n", 0, "no case in the sheet sets `b`"),
    ] {
        desk.write("c.csv", sheet);
        desk.run("commc grade m.borneo --model m.borneo --cases c.csv")
            .fails(code, message);
    }
}

//! `commc grade` on a class that has every kind of file in it.

use crate::Desk;

const GCD: &str = "while b != 0 do r := a % b ; a := b ; b := r done ; print a";

fn class() -> Desk {
    let desk = Desk::with(&[
        ("gcd.comm", GCD),
        (
            "class/right.comm",
            "while b > 0 do t := b ; b := a mod b ; a := t done\nprint a",
        ),
        (
            "class/late/other.borneo",
            "main { int a b r ; while b != 0 do r := a % b ; a := b ; b := r ; od print a ; }",
        ),
        ("class/wrong.comm", "if a < b then print a else print b end"),
        ("class/syntax.comm", "x := a ;\nwhile b != 0 print a"),
        ("class/fault.comm", "x := a ;\nprint x / (b - b)"),
        (
            "class/endless.comm",
            "while a + b > 0 do skip done ; print a",
        ),
        ("class/flood.comm", "while true do print a + b done"),
        (
            "class/huge.comm",
            "while true do a := a * a + b done ; print a",
        ),
        (
            "class/deep.borneo",
            "main { int a b ; a := call f(a + b) ; print a ; } int f(int n) { n := call f(n) ; return n ; }",
        ),
        ("class/leftover.comm", &format!("a := 4 ; {GCD}")),
        (
            "class/misnamed.comm",
            "while y != 0 do r := x % y ; x := y ; y := r done ; print x",
        ),
        ("class/empty.comm", ""),
        ("class/python.py", "def gcd(a, b):\n    return a\n"),
    ]);
    desk.write("class/photo.comm", b"\x89PNG\r\n\x1a\n\0\0\0");
    desk
}

const GRADE: &str = "commc grade class --model gcd.comm --case a=4,b=6 --case a=21,b=7";

#[test]
fn every_file_gets_its_row() {
    insta::assert_snapshot!(class().run(GRADE).transcript().replace('\\', "/"));
}

#[test]
fn json_and_csv_tell_the_same() {
    let desk = class();
    let json = desk.run(&format!("{GRADE} --json")).json();
    let csv = desk.run(&format!("{GRADE} --csv")).stdout;
    let rows = json["submissions"].as_array().unwrap();
    assert_eq!(
        (rows.len(), csv.lines().count(), &json["exit_code"]),
        (14, 15, &5.into())
    );
    for (row, line) in rows.iter().zip(csv.lines().skip(1)) {
        let result = row["failure"]["kind"].as_str().unwrap_or("pass");
        let start = format!(
            "{},{},2,{result},",
            row["file"].as_str().unwrap(),
            row["passed"]
        );
        assert!(line.starts_with(&start), "{line} against {start}");
    }
}

#[test]
fn a_file_name_is_no_formula() {
    let desk = Desk::with(&[("gcd.comm", GCD), ("=1+1.comm", GCD)]);
    let ran = desk.run("commc grade =1+1.comm --model gcd.comm --case a=4,b=6 --csv");
    assert_eq!(
        (ran.code, ran.stdout.lines().nth(1)),
        (0, Some("'=1+1.comm,1,1,pass,,,,,,"))
    );
}

#[test]
fn cases_are_read_as_spreadsheets_save_them() {
    let desk = Desk::with(&[("gcd.comm", GCD)]);
    let utf16 = "\u{feff}a\tb\r\n4\t6\r\n21\t7\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let texts = [
        "a,b\n4,6\n21,7",
        "\u{feff}a;b\r\n4;6\r\n;\r\n21;7\r\n",
        "sep=;\n\"a\";\"b\"\n\" 4\";6\n21;7\n",
        "a,b,\r4,6,\r21,7,\r",
    ];
    for saved in texts
        .map(|text| text.as_bytes().to_vec())
        .into_iter()
        .chain([utf16])
    {
        desk.write("cases.csv", &saved);
        let json = desk
            .run("commc grade gcd.comm --model gcd.comm --cases cases.csv --json")
            .json();
        assert_eq!(
            json["cases"],
            serde_json::json!(["a=4 b=6", "a=21 b=7"]),
            "{saved:?}"
        );
    }
    for cell in ["1.5", "1.23E+15", "six"] {
        desk.write("cases.csv", format!("a,b\n4,6\n21,{cell}\n"));
        desk.run("commc grade gcd.comm --model gcd.comm --cases cases.csv")
            .fails(2, cell)
            .fails(2, "cases.csv");
    }
}

#[cfg(unix)]
#[test]
fn an_endless_file_of_cases_is_refused() {
    Desk::with(&[("gcd.comm", GCD)])
        .run("commc grade gcd.comm --model gcd.comm --cases /dev/zero")
        .fails(2, "16 MiB");
}

#[test]
fn a_model_that_fails_grades_nothing() {
    let desk = Desk::with(&[("half.comm", "print a / b"), ("broken.comm", "print (")]);
    desk.run("commc grade half.comm --model half.comm --case a=1,b=0")
        .fails(2, "division by zero");
    desk.run("commc grade half.comm --model broken.comm")
        .fails(2, "broken.comm");
    desk.run("commc grade half.comm --model half.comm --case a=1,c=2")
        .fails(2, "`c`");
    desk.run("commc grade absent --model half.comm")
        .fails(2, "absent");
}

#[test]
fn a_silent_model_is_compared_by_its_state() {
    let desk = Desk::with(&[
        ("swap.comm", "t := a ; a := b ; b := t"),
        ("mine.comm", "a := a + b ; b := a - b ; a := a - b"),
    ]);
    assert_eq!(desk.run("commc grade mine.comm --model swap.comm").code, 5);
    assert_eq!(
        desk.run("commc grade mine.comm --model swap.comm --observe a,b")
            .code,
        0
    );
}

#[test]
fn chosen_cases_meet_the_assumption_and_a_proof_sees_past_them() {
    let desk = Desk::with(&[
        (
            "sum.comm",
            "s := 0 ; i := 1 ; while i <= n do s := s + i ; i := i + 1 done ; print s",
        ),
        ("gauss.comm", "print n * (n + 1) / 2"),
        (
            "lucky.comm",
            "if n = 777 then print 0 else print n * (n + 1) / 2 end",
        ),
    ]);
    let grade = "commc grade gauss.comm lucky.comm --model sum.comm";
    assert_eq!(desk.run(grade).code, 5);
    assert_eq!(
        desk.run(&format!("{grade} --assume n>=0 --case n=3")).code,
        0
    );
    let chosen = desk.run(&format!("{grade} --assume n>=0")).stdout;
    assert!(chosen.contains("1 of 2 are right"), "{chosen}");
    let ran = desk.run(&format!(
        "{grade} --assume n>=0 --prove --solver builtin --timeout 100"
    ));
    assert_eq!(ran.code, 5);
    assert!(
        ran.stdout.contains("passes, and is equivalent")
            && ran.stdout.contains("different from n=777"),
        "{ran:?}"
    );
}

#[test]
fn what_is_no_input_keeps_its_first_value() {
    let desk = Desk::with(&[
        (
            "sum.borneo",
            "main { int n s ; while n > 0 do s := s + n ; n := n - 1 ; od print s ; }",
        ),
        (
            "gauss.borneo",
            "main { int n t ; t := t + n * (n + 1) // 2 ; print t ; }",
        ),
        (
            "array.borneo",
            "main { int n a[2] ; print a[0] + n * (n + 1) // 2 ; }",
        ),
        ("next.smallc", "var n = 5; var r; r = n + 1;"),
        (
            "lucky.smallc",
            "var n = 5; var r; if (n == 777) r = 0; else r = n + 1;",
        ),
    ]);
    let verdict = |line: &str| {
        let json = desk
            .run(&format!(
                "commc grade {line} --prove --solver builtin --timeout 100 --json"
            ))
            .json();
        assert_eq!(json["cases"][0], "n=0", "{json}");
        let row = &json["submissions"][0];
        assert_eq!(
            row["failure"].is_null(),
            row["verdict"] != "different",
            "{json}"
        );
        json["submissions"][0]["verdict"].clone()
    };
    assert_eq!(
        verdict("gauss.borneo --model sum.borneo --assume n>=0"),
        "equivalent"
    );
    assert_eq!(
        verdict("array.borneo --model sum.borneo --assume n>=0"),
        "equivalent"
    );
    assert_eq!(verdict("lucky.smallc --model next.smallc"), "different");
}

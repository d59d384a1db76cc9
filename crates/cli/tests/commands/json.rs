//! The shape of `--json`, which graders rely on.

use serde_json::json;

use crate::{Desk, ENGINES};

#[test]
fn the_shapes() {
    let desk = Desk::with(&[
        (
            "ok.comm",
            "x = 9007199254740993\nprint x ; if false then y := 1 end",
        ),
        ("bad.comm", "# é\nprint (č"),
        (
            "fault.borneo",
            "main { int a[2] ; print 1 ; call f() ; }\nint f() { a[2] := 1 ; }",
        ),
        ("a.comm", "x := 1 / x"),
        ("b.comm", "skip"),
    ]);
    let lines = [
        "commvm ok.comm",
        "commvm bad.comm",
        "commvm fault.borneo",
        "commvm none.comm",
        "commvm b.comm --code",
        "commc eval fault.borneo",
        "commc steps fault.borneo",
        "commc ok.comm",
        "commc b.comm --emit ast",
        "commc equiv a.comm b.comm",
    ];
    let documents = lines.map(|line| {
        let ran = desk.run(&format!("{line} --json"));
        ran.stdout
            .lines()
            .for_each(|line| drop(serde_json::from_str::<serde_json::Value>(line).unwrap()));
        format!("$ {line} --json\n{}[exit {}]\n", ran.stdout, ran.code)
    });
    insta::assert_snapshot!(documents.join("\n"));
}

#[test]
fn every_engine_writes_the_same_document_and_nothing_else() {
    let desk = Desk::with(&[(
        "p.comm",
        "i := 0 ; while true do i := i + 1 ; if i % 100000 = 0 then print i end done",
    )]);
    let runs = ENGINES.map(|engine| {
        desk.run(&format!(
            "commvm p.comm --json --max-steps 2500001 --engine {engine}"
        ))
    });
    assert!(
        runs.iter()
            .all(|ran| ran.code == 4 && ran.stderr.is_empty() && ran.stdout == runs[0].stdout)
    );
    let document = runs[0].json();
    assert_eq!(
        (&document["output"], &document["counts"]["steps"]),
        (&json!(["100000", "200000"]), &json!(2500001))
    );
}

#[test]
fn a_course_file_gives_an_object_a_line() {
    let desk = Desk::with(&[("p.pl", "defpg(a, {skip}, 1).\ndefpg(b, {skip}, 2).")]);
    let stdout = desk.run("commvm p.pl --json").stdout;
    let objects: Vec<serde_json::Value> = stdout
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert_eq!(
        objects
            .iter()
            .map(|it| json!([it["program"], it["output"]]))
            .collect::<Vec<_>>(),
        [json!(["a", ["1"]]), json!(["b", ["2"]])]
    );
}

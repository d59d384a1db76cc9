//! Requests and their events, without a browser.

use serde_json::{Value, json};

fn ask(job: &str, name: &str, file: impl AsRef<[u8]>, inputs: Value) -> Vec<Value> {
    let request = json!({ "job": job, "name": name, "program": "", "inputs": inputs, "optimizes": true, "isOutline": false });
    let mut events = Vec::new();
    comm_playground::answer(
        request.to_string().as_bytes(),
        file.as_ref(),
        &mut |event, _| {
            events.push(serde_json::from_str::<Value>(event).unwrap());
        },
    );
    assert_eq!(events.last().unwrap()["event"], "end");
    events
}

/// Each coloured piece, as `role:text`.
fn coloured(name: &str, text: &str) -> Vec<String> {
    let units: Vec<u16> = text.encode_utf16().collect();
    let events = ask("highlight", name, text, json!({}));
    let pieces: Vec<(usize, usize, String)> =
        serde_json::from_value(events[0]["pieces"].clone()).unwrap();
    pieces
        .iter()
        .map(|(from, to, role)| {
            format!("{role}:{}", String::from_utf16(&units[*from..*to]).unwrap())
        })
        .collect()
}

#[test]
fn colours_come_from_the_lexers_and_count_utf16_units() {
    assert_eq!(
        coloured("p.comm", "# 𝄞\n{ č ≥ 0 } let := č mod 2 # end"),
        [
            "comment:# 𝄞",
            "assertion:{ č ≥ 0 }",
            "symbol::=",
            "keyword:mod",
            "literal:2",
            "comment:# end"
        ]
    );
    assert_eq!(
        coloured("p.lambda", "λx. x /* c */"),
        ["keyword:λ", "symbol:.", "comment:/* c */"]
    );
}

#[test]
fn every_beginning_of_every_example_is_coloured_in_order() {
    let programs = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../programs");
    for file in std::fs::read_dir(programs)
        .unwrap()
        .flat_map(|folder| std::fs::read_dir(folder.unwrap().path()).unwrap())
    {
        let path = file.unwrap().path();
        let text = std::fs::read_to_string(&path).unwrap();
        let extension = path.extension().unwrap().to_str().unwrap();
        let Some(language) = comm_frontend::Language::from_extension(extension) else {
            continue;
        };
        for (end, _) in text.char_indices() {
            let pieces = language.highlight(&text[..end]);
            assert!(
                pieces.is_sorted_by(|(one, _), (next, _)| one.end <= next.start),
                "{}",
                &text[..end]
            );
            assert!(
                pieces
                    .iter()
                    .all(|(span, _)| text[..end].get(span.range()).is_some())
            );
        }
    }
}

#[test]
fn hints_name_the_pages_controls() {
    for (job, name, text, inputs, expected) in [
        (
            "run",
            "p.comm",
            "print n",
            json!({}),
            "assign to it first, or give it a value under Inputs",
        ),
        (
            "inspect",
            "p.comm",
            "n := 1 ; print n",
            json!({ "n": "2" }),
            "leave its field empty",
        ),
        (
            "inspect",
            "p.comm",
            "main { int x ; x := [1] ; }",
            json!({}),
            "choose that in the language menu",
        ),
        (
            "list",
            "p.lambda",
            "1",
            json!({}),
            "Run and Steps apply them",
        ),
        (
            "run",
            "p.comm",
            "print n",
            json!({ "n": "x" }),
            "must be an integer",
        ),
    ] {
        let messages = ask(job, name, text, inputs).pop().unwrap()["messages"].to_string();
        assert!(
            messages.contains(expected) && !messages.contains("--"),
            "{messages}"
        );
    }
}

#[test]
fn a_field_that_has_lost_its_variable_is_passed_over() {
    let events = ask("run", "p.comm", "print n", json!({ "n": "7", "gone": "1" }));
    assert_eq!(
        (&events[0]["text"], &events[1]["status"]),
        (&json!("7\n"), &json!("ok"))
    );
}

#[test]
fn each_assertion_gets_its_own_finding() {
    let findings = |text| {
        let events = ask("prove", "p.comm", text, json!({}));
        events
            .iter()
            .filter_map(|event| event["finding"].as_str().map(str::to_owned))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        findings("{ x > 0 } y := x { y > 1 } y := y + 1 { y > 1 } skip { y > 5 }"),
        ["assumed", "refuted", "proved", "refuted"]
    );
    assert_eq!(
        findings("{ x ≥ 0 } y := 6 / x { x > 0 }"),
        ["refuted", "assumed", "proved"]
    );
}

#[test]
fn a_counterexample_names_no_option() {
    let events = ask("prove", "p.comm", "{ x = 3 } y := x { y > 5 }", json!({}));
    let explanation = events[0]["explanation"].as_str().unwrap();
    assert!(explanation.contains("From x=3"), "{explanation}");
}

#[test]
fn a_field_that_outlives_its_variable_is_ignored() {
    let inputs = json!({ "n": "2", "gone": "5", "unreadable": "x" });
    for job in ["inspect", "run", "table", "watch"] {
        let end = ask(job, "p.comm", "print n", inputs.clone()).pop().unwrap();
        assert_eq!(end["status"], "ok", "{job}");
        assert_eq!(end["messages"], json!([]), "{job}");
    }
}

#[test]
fn stripped_bytecode_opens_as_assembly_that_runs() {
    let module = comm_isa::assembly::parse("p.asm", "PUSH 42\nPRINT")
        .unwrap()
        .stripped();
    let opened = ask(
        "open",
        "p.bc",
        comm_isa::bytecode::encode(module.module()),
        json!({}),
    )
    .remove(0);
    assert_eq!(opened["name"], "p.asm");
    assert_eq!(
        ask("run", "p.asm", opened["text"].as_str().unwrap(), json!({}))[0]["text"],
        "42\n"
    );
}

//! `commvm --explore` against SPIN, on the models in benches/models.

#![forbid(unsafe_code)]

use clap::Parser;
use comm_benches::{
    Outcome, build_commvm, command, in_repository, is_installed, memory, publish, table,
    time_in_turn,
};

/// Race the explorer against SPIN
#[derive(Parser)]
struct Arguments {
    /// Write the table into docs/performance.md
    #[arg(long)]
    publish: bool,
}

struct Model {
    title: &'static str,
    file: &'static str,
    options: &'static str,
    definitions: &'static str,
    /// SPIN's depth and table, which must be chosen beforehand. These just suffice.
    sizes: &'static str,
    rounds: usize,
}

#[rustfmt::skip]
const MODELS: &[Model] = &[
    Model { title: "filter lock, 3 threads", file: "filter", options: "--set n=3", definitions: "-DN=3", sizes: "-m10000 -w14", rounds: 5 },
    Model { title: "filter lock, 4 threads", file: "filter", options: "--set n=4", definitions: "-DN=4", sizes: "-m200000 -w20", rounds: 5 },
    Model { title: "the same, with atomic statements", file: "filter", options: "--set n=4 --atomic-statements", definitions: "-DN=4 -DATOMIC_STATEMENTS", sizes: "-m50000 -w18", rounds: 5 },
    Model { title: "5 philosophers who deadlock", file: "philosophers", options: "--set n=5", definitions: "-DN=5 -DLEFT_HANDED=0", sizes: "-m10000 -w14", rounds: 5 },
    Model { title: "12 who deadlock", file: "philosophers", options: "--set n=12", definitions: "-DN=12 -DLEFT_HANDED=0", sizes: "-m50000 -w18", rounds: 5 },
    Model { title: "12 who do not", file: "philosophers", options: "--set n=12 --set left_handed=1", definitions: "-DN=12 -DLEFT_HANDED=1", sizes: "-m500000 -w21", rounds: 5 },
    Model { title: "15 who do not", file: "philosophers", options: "--set n=15 --set left_handed=1", definitions: "-DN=15 -DLEFT_HANDED=1", sizes: "-m15000000 -w25", rounds: 1 },
];

fn main() -> Outcome {
    memory::serve()?;
    let arguments = Arguments::parse();
    if !is_installed("spin") {
        return Err("spin is not installed".into());
    }
    let commvm = build_commvm()?;
    let scratch = tempfile::tempdir()?;
    let mut rows = vec![command(&[
        "Model",
        "commvm, s",
        "SPIN, s",
        "Times as fast",
        "States",
        "SPIN's states",
        "MB",
        "SPIN's MB",
    ])];
    for model in MODELS {
        rows.push(race(model, &commvm, &scratch.path().to_string_lossy())?);
    }
    let text = table(&rows);
    println!("{text}");
    if arguments.publish {
        publish("models", &text)
    } else {
        Ok(())
    }
}

fn race(model: &Model, commvm: &str, scratch: &str) -> Outcome<Vec<String>> {
    let path = |extension| in_repository(&format!("benches/models/{}.{extension}", model.file));
    let mut ours = command(&[commvm, &path("borneo"), "--explore"]);
    ours.extend(model.options.split(' ').map(str::to_owned));
    let script = format!(
        r#"cd "$1" && spin {} -a "$2" && cc -O2 -DSAFETY -DNOCLAIM -w -o pan pan.c && ./pan -n {}"#,
        model.definitions, model.sizes
    );
    let commands = [
        ours,
        command(&["sh", "-c", &script, "sh", scratch, &path("pml")]),
    ];

    let timings = time_in_turn(&commands, model.rounds)?;
    let [our_text, their_text] = [0, 1].map(|at| String::from_utf8_lossy(&timings[at].output));
    let expected_code = if their_text.contains("errors: 0") {
        0
    } else {
        3
    };
    if timings[0].code != Some(expected_code) || their_text.contains("too small") {
        return Err(format!(
            "{}: the verdicts differ, or a search was cut:\n{our_text}{their_text}",
            model.title
        )
        .into());
    }
    let word_before = |text: &str, mark: &str| {
        let before = text
            .rsplit_once(mark)
            .and_then(|(before, _)| before.split_whitespace().next_back());
        before
            .and_then(|count| count.parse::<f64>().ok())
            .ok_or("no count of states was printed")
    };
    Ok(vec![
        model.title.into(),
        format!("{:.3}", timings[0].seconds),
        format!("{:.2}", timings[1].seconds),
        format!("{:.1}", timings[1].seconds / timings[0].seconds),
        word_before(&our_text, " states.")?.to_string(),
        word_before(&their_text, " states, stored")?.to_string(),
        format!("{:.0}", memory::peak(&commands[0])?),
        format!("{:.0}", memory::peak(&commands[1])?),
    ])
}

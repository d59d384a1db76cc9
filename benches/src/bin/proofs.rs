//! How many of a course's triples and pairs `commc` decides, with z3 and without, and how soon.

#![forbid(unsafe_code)]

use std::path::Path;

use clap::Parser;
use comm_benches::{
    Outcome, build_commvm, command, in_repository, is_installed, publish, table, time_in_turn,
};

/// Run `commc prove` and `commc equiv` on the problems in benches/proofs
#[derive(Parser)]
struct Arguments {
    /// Write the table into docs/performance.md
    #[arg(long)]
    publish: bool,
}

struct Problem {
    name: String,
    truth: String,
    /// What follows `commc`.
    arguments: Vec<String>,
}

fn main() -> Outcome {
    let arguments = Arguments::parse();
    let commc = Path::new(&build_commvm()?)
        .with_file_name("commc")
        .to_string_lossy()
        .into_owned();
    let scratch = tempfile::tempdir()?;
    let mut rows = vec![command(&[
        "Problems",
        "Solver",
        "Count",
        "Decided",
        "Wrongly",
        "Median, ms",
        "Longest, ms",
    ])];
    for kind in ["triples", "pairs"] {
        let problems = problems(kind, scratch.path())?;
        for solver in ["auto", "builtin"]
            .into_iter()
            .filter(|&solver| solver == "builtin" || is_installed("z3"))
        {
            rows.push([command(&[kind, solver]), tally(&commc, solver, &problems)?].concat());
        }
    }
    println!("{}", table(&rows));
    if arguments.publish {
        publish("proofs", &table(&rows))?;
    }
    Ok(())
}

/// Writes each problem's programs into `folder`.
fn problems(kind: &str, folder: &Path) -> Outcome<Vec<Problem>> {
    let all = std::fs::read_to_string(in_repository(&format!("benches/proofs/{kind}.txt")))?;
    let mut problems = Vec::new();
    for entry in all.split("\n=== ").skip(1) {
        let (heading, programs) = entry.split_once('\n').ok_or("a problem has no program")?;
        let (truth, rest) = heading.split_once(": ").ok_or("a problem has no verdict")?;
        let (name, options) = rest.split_once(" | ").unwrap_or((rest, "comm"));
        let mut options = options.split(' ');
        let extension = options.next().unwrap_or_default();
        let mut arguments = command(&[if kind == "pairs" { "equiv" } else { "prove" }]);
        for (side, program) in programs.split("\n>>>\n").enumerate() {
            let path = folder.join(format!("{kind}-{}-{side}.{extension}", problems.len()));
            std::fs::write(&path, program)?;
            arguments.push(path.to_string_lossy().into_owned());
        }
        arguments.extend(options.map(str::to_owned));
        problems.push(Problem {
            name: name.into(),
            truth: truth.into(),
            arguments,
        });
    }
    Ok(problems)
}

fn tally(commc: &str, solver: &str, problems: &[Problem]) -> Outcome<Vec<String>> {
    let mut decided = 0;
    let mut wrong = 0;
    let mut times = Vec::new();
    for problem in problems {
        let line = [
            command(&[commc]),
            problem.arguments.clone(),
            command(&["--solver", solver]),
        ]
        .concat();
        let timing = time_in_turn(&[line], 1)?.swap_remove(0);
        let output = String::from_utf8_lossy(&timing.output);
        let verdict = output.lines().next().unwrap_or("nothing");
        decided += usize::from(verdict != "unknown");
        wrong += usize::from(verdict != "unknown" && verdict != problem.truth);
        if verdict != problem.truth {
            eprintln!("{verdict} with --solver {solver}: {}", problem.name);
        }
        times.push(1000.0 * timing.seconds);
    }
    times.sort_by(f64::total_cmp);
    let counts = [problems.len(), decided, wrong].map(|count| count.to_string());
    Ok(counts
        .into_iter()
        .chain([times[times.len() / 2], times[times.len() - 1]].map(|time| format!("{time:.0}")))
        .collect())
}

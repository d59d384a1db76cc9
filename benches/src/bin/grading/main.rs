//! How many wrong answers `commc grade` catches with cases of its own choosing, whether it fails a
//! right one, and how long a class takes.
//!
//! The wrong answers are one-token *slips* of right ones, which a *dense search* has shown to differ
//! from the model. Each is graded as a class of one, so that it gets no help from the others' cases.

#![forbid(unsafe_code)]

mod dense;
mod homework;
mod slips;

use std::path::Path;

use clap::Parser;
use comm_benches::{Outcome, build_commvm, command, publish, table, time_in_turn};
use comm_driver::{Case, Grading, Model, Program, parse_case};

use crate::dense::{DenseSearch, compile};
use crate::homework::Homework;

const CLASS: usize = 100;
const LARGE_CLASS: usize = 1000;

/// In a timed class, one answer in this many is a slip. The right ones take the longest to search.
const ANSWERS_PER_SLIP: usize = 3;

/// Grade slips of the homework in benches/grading
#[derive(Parser)]
struct Arguments {
    /// Only the homework whose name contains this
    #[arg(default_value = "")]
    name: String,
    /// Time this commc, and build none
    #[arg(long, value_name = "PATH")]
    commc: Option<String>,
    /// Write the table into docs/performance.md
    #[arg(long)]
    publish: bool,
}

#[derive(Default)]
struct Tally {
    wrong: usize,
    caught_by_cases: usize,
    /// By the cases, or by the search for a counterexample.
    caught: usize,
    right: usize,
    failed: usize,
}

fn main() -> Outcome {
    let arguments = Arguments::parse();
    let commc = match arguments.commc {
        Some(path) => path,
        None => Path::new(&build_commvm()?)
            .with_file_name("commc")
            .to_string_lossy()
            .into_owned(),
    };
    let mut rows = vec![command(&[
        "Homework",
        "Cases",
        "Wrong",
        "Caught by the cases",
        "With the search",
        "Right",
        "Failed",
        "100 chosen, s",
        "1,000 given, s",
    ])];
    let mut total = Tally::default();
    for homework in Homework::read_all()? {
        if homework.name.contains(&arguments.name) {
            let row = measure(&homework, &commc, &mut total)?;
            eprintln!("{}", row.join(" | "));
            rows.push(row);
        }
    }
    rows.push([command(&["all", ""]), total.cells(), command(&["", ""])].concat());
    println!("{}", table(&rows));
    if arguments.publish {
        publish("grading", &table(&rows))?;
    }
    Ok(())
}

/// The homework's row of the table.
fn measure(homework: &Homework, commc: &str, total: &mut Tally) -> Outcome<Vec<String>> {
    let mut slips = Vec::new();
    for answer in &homework.answers {
        slips.extend(slips::slips_of(answer));
    }
    slips.retain(|slip| compile(&homework.file(), slip).is_some());

    let model = model_of(homework)?;
    let cases = model.cases_as_csv().ok_or("a model has no input")?;
    let tally = grade_slips(homework, model, &slips)?;
    total.add(&tally);

    let case_count = cases.lines().count() - 1;
    let mut row = vec![
        format!("{} ({})", homework.name, homework.extension),
        case_count.to_string(),
    ];
    row.extend(tally.cells());
    for seconds in [
        time_class(homework, commc, &slips, CLASS, None)?,
        time_class(homework, commc, &slips, LARGE_CLASS, Some(&cases))?,
    ] {
        row.push(format!("{seconds:.2}"));
    }
    Ok(row)
}

fn model_of(homework: &Homework) -> Outcome<Model> {
    let mut grading = Grading::default();
    grading
        .observation
        .assumption
        .clone_from(&homework.assumption);
    grading.observation.variables = homework.observed.clone().map(|name| vec![name]);
    let program = Program::new(&homework.file(), homework.model());
    let model = program.and_then(|program| Model::new(&program, &grading));
    model.map_err(|_| format!("the model of {} is refused", homework.name).into())
}

fn grade_slips(homework: &Homework, mut model: Model, slips: &[String]) -> Outcome<Tally> {
    let dense = DenseSearch::new(homework)?;
    let file = homework.file();
    let mut tally = Tally::default();
    let mut counterexamples = Vec::new();
    let mut right = Vec::new();
    for text in homework.answers.iter().chain(slips) {
        let program = compile(&file, text).ok_or("a right answer does not compile")?;
        let counterexample = model.counterexample(&file, text.as_bytes());
        counterexamples.extend(counterexample.clone());
        if !dense.finds_wrong(&program) {
            right.push((text, program));
            continue;
        }
        tally.wrong += 1;
        if failed_case(&model, &file, text).is_some() {
            tally.caught_by_cases += 1;
            tally.caught += 1;
        } else if counterexample.is_some() {
            tally.caught += 1;
        } else {
            eprintln!("missed: {text}");
        }
    }
    // Right answers meet the hardest class: that with everyone's counterexamples.
    model.add_cases(counterexamples);
    for (text, program) in right {
        match failed_case(&model, &file, text) {
            None => tally.right += 1,
            // It is a slip that goes wrong only beyond the dense search, so it counts as neither.
            Some(case) if !homework.answers.contains(text) && dense.confirms(&program, &case) => {}
            Some(case) => {
                eprintln!("failed on {case:?}: {text}");
                tally.right += 1;
                tally.failed += 1;
            }
        }
    }
    Ok(tally)
}

fn failed_case(model: &Model, file: &str, text: &str) -> Option<Case> {
    let miss = model.grade(file, text.as_bytes(), None).failure?;
    Some(parse_case(&miss.input.unwrap_or_default()).unwrap_or_default())
}

/// The seconds of the whole command. `cases` is the text of a CSV file.
fn time_class(
    homework: &Homework,
    commc: &str,
    slips: &[String],
    size: usize,
    cases: Option<&str>,
) -> Outcome<f64> {
    let scratch = tempfile::tempdir()?;
    let path = |name: &str| scratch.path().join(name).to_string_lossy().into_owned();
    std::fs::create_dir(path("class"))?;
    for number in 0..size {
        let text = if number % ANSWERS_PER_SLIP == 0 {
            &slips[number * slips.len() / size]
        } else {
            &homework.answers[number % homework.answers.len()]
        };
        std::fs::write(
            path(&format!("class/{number}.{}", homework.extension)),
            text,
        )?;
    }
    let model = path(&homework.file());
    std::fs::write(&model, homework.model())?;

    let mut line = command(&[commc, "grade", &path("class"), "--model", &model]);
    if let Some(assumption) = &homework.assumption {
        line.extend(command(&["--assume", assumption]));
    }
    if let Some(observed) = &homework.observed {
        line.extend(command(&["--observe", observed]));
    }
    if let Some(cases) = cases {
        std::fs::write(path("cases.csv"), cases)?;
        line.extend(command(&["--cases", &path("cases.csv")]));
    }
    let timing = time_in_turn(&[line], 1)?.swap_remove(0);
    if timing.output.is_empty() {
        return Err(format!("commc graded nothing for {}", homework.name).into());
    }
    Ok(timing.seconds)
}

impl Tally {
    fn add(&mut self, other: &Self) {
        self.wrong += other.wrong;
        self.caught_by_cases += other.caught_by_cases;
        self.caught += other.caught;
        self.right += other.right;
        self.failed += other.failed;
    }

    fn cells(&self) -> Vec<String> {
        let counts = [
            self.wrong,
            self.caught_by_cases,
            self.caught,
            self.right,
            self.failed,
        ];
        counts.iter().map(usize::to_string).collect()
    }
}

//! `commc grade`'s command line.

use std::path::PathBuf;

use clap::{Args, ValueHint, value_parser};

use super::comparing::{Observing, Solving};
use super::shared::Reading;

/// The options that concern runs on cases, of which a proof has none.
const WITHOUT_OUTLINE: [&str; 13] = [
    "case",
    "cases",
    "write_cases",
    "assume",
    "observe",
    "procedure",
    "any_names",
    "normal",
    "prove",
    "max_steps",
    "max_bits",
    "max_states",
    "ram",
];

#[derive(Args)]
#[command(after_help = "\
Examples:
  commc grade class --model gcd.comm --case 'a=4 b=6' --case 'a=7 b=0'
  commc grade class --model gcd.comm --assume 'a > 0, b > 0' --prove --csv
  commc grade class --model power.borneo --procedure power
  commc grade class --model triple.comm --outline
  commc grade class --model times.lambda --normal
  commc grade class --model gcd.comm --any-names
  commc grade class --model lock.borneo --max-states 5000000
  commc grade download.zip --task task1 --model gcd.comm -o grades.xlsx
  commc grade submission --model gcd.comm --gradescope --points 10 -o results.json")]
pub struct Class {
    /// Files, and folders or zips of them
    #[arg(required = true, value_name = "FILES_OR_FOLDERS", value_hint = ValueHint::AnyPath)]
    pub submissions: Vec<PathBuf>,
    /// The program that is taken to be right
    #[arg(long, value_hint = ValueHint::FilePath)]
    pub model: PathBuf,
    /// Give a row to each student, and grade the file whose name fits this one
    #[arg(long, value_name = "NAME", value_parser = task_name)]
    pub task: Option<String>,
    /// The inputs of one run [default: cases chosen to test the model's branches, within --assume]
    #[arg(long, value_name = "'a=4 b=6'", value_parser = comm_driver::parse_case)]
    pub case: Vec<comm_driver::Case>,
    /// A column for each input, and a row for each case
    #[arg(long, value_name = "FILE.csv", value_hint = ValueHint::FilePath)]
    pub cases: Option<PathBuf>,
    /// Keep the cases in a file, which --cases reads
    #[arg(long, value_name = "FILE.csv", value_hint = ValueHint::FilePath)]
    pub write_cases: Option<PathBuf>,
    #[command(flatten)]
    pub observing: Observing,
    /// Run only these procedures of each submission, with their helpers, under the model's main
    #[arg(long, value_name = "f,g", value_delimiter = ',')]
    pub procedure: Vec<String>,
    /// Check each submission as a written proof of the model's triple
    #[arg(long, conflicts_with_all = WITHOUT_OUTLINE)]
    pub outline: bool,
    /// Compare the normal forms of LAMBDA terms
    #[arg(long)]
    pub normal: bool,
    /// Accept other names for the inputs
    #[arg(long, conflicts_with = "procedure")]
    pub any_names: bool,
    /// Also say whether each submission that passes is equivalent to the model
    #[arg(long)]
    pub prove: bool,
    #[command(flatten)]
    pub solving: Solving,
    /// Write CSV, for a gradebook
    #[arg(long, conflicts_with = "json")]
    pub csv: bool,
    /// Take the files for one student's, and write Gradescope's results.json
    #[arg(long, conflicts_with_all = ["json", "csv"])]
    pub gradescope: bool,
    /// What a right answer scores on Gradescope [default: a point for each case]
    #[arg(long, value_name = "N", requires = "gradescope", value_parser = points)]
    pub points: Option<f64>,
    /// Write the results to a .xlsx, .csv, .json or .txt file
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// Stop a run that needs more than N steps [default: 100 times the model's, and at least 5000000]
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Stop a run at an integer of more than N bits [default: 4 times the model's, and at least 8192]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    pub max_bits: Option<u64>,
    /// Stop exploring threads after N states [default: 100 times the model's, from 200000 to 1000000]
    #[arg(long, value_name = "N")]
    pub max_states: Option<usize>,
    /// The size of the RAM in cells [default: 4194304 beyond twice the model's globals]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(..=i64::from(comm_isa::MAX_CELLS)))]
    pub ram: Option<u32>,
    #[command(flatten)]
    pub reading: Reading,
}

fn task_name(text: &str) -> Result<String, &'static str> {
    if !text.contains(char::is_alphanumeric) || text.contains('/') {
        return Err("write the name that the students were to give the file, such as task1");
    }
    Ok(text.into())
}

/// A round bound, which keeps every score finite.
const MOST_POINTS: f64 = 1e6;

fn points(text: &str) -> Result<f64, &'static str> {
    match text.parse() {
        Ok(points) if points > 0.0 && points <= MOST_POINTS => Ok(points),
        _ => Err("write a number above 0, and at most 1000000"),
    }
}

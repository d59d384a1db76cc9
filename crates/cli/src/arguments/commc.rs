//! `commc`'s command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint, value_parser};
use comm_driver::Observation;

use super::shared::{Bounds, Manuals, Optimization, Reading, Running};

/// Compile comm, BORNEO, Simple, IMP and SmallC to bytecode, run them by their rules, or prove them
#[derive(Parser)]
#[command(
    name = "commc",
    version,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true
)]
#[command(after_help = "\
Examples:
  commc sum.comm                     write sum.bc, for commvm to run
  commc sum.comm --emit asm          list the instructions under their source lines
  commc steps sum.comm --set n=3     show each small step
  commc equiv mine.comm model.comm   prove two programs equivalent, or tell them apart
  commc prove sum.comm               prove its assertions, or find a run that breaks one
  commc grade class --model sum.comm run each file of a folder beside a model

Exit codes: 0 success, 1 rejected, 2 usage or file error, 3 fault, 4 limit, 5 different or refuted, 6 unknown")]
pub struct Commc {
    #[command(subcommand)]
    pub command: Option<Rules>,
    /// Source, assembly or bytecode; - is standard input
    #[arg(required_unless_present_any = ["completions", "man"], value_hint = ValueHint::FilePath)]
    pub file: Option<PathBuf>,
    /// Where to write [default: FILE's stem + .bc; text goes to standard output]
    #[arg(short, value_name = "OUT", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// What to write
    #[arg(long, value_enum, default_value = "bc")]
    pub emit: Emit,
    /// Leave out the source text and the source map
    #[arg(long)]
    pub strip: bool,
    #[command(flatten)]
    pub optimization: Optimization,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub manuals: Manuals,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Emit {
    /// Bytecode
    Bc,
    /// Assembly text, with the source as comments
    Asm,
    /// The syntax tree
    Ast,
}

#[derive(Subcommand)]
pub enum Rules {
    /// Run by the big-step rules
    #[command(after_help = "Example:\n  commc eval sum.comm --set n=3 --tree --format latex")]
    Eval(BigSteps),
    /// Show one small-step configuration a line
    #[command(after_help = "Example:\n  commc steps sum.comm --set n=3 --table")]
    Steps(SmallSteps),
    /// Say whether two programs are equivalent, different, or unknown
    #[command(
        after_help = "Example:\n  commc equiv mine.comm model.comm --output-only --assume 'n ≥ 0'"
    )]
    Equiv(Comparison),
    /// Prove or refute the assertions of a comm program
    #[command(
        after_help = "Examples:\n  commc prove sum.comm             is the triple true?\n  commc prove sum.comm --outline   is the written proof right?\n  commc prove sum.comm --verbose   how was the proof found?"
    )]
    Prove(Proving),
    /// Run many submissions beside a model
    #[command(
        after_help = "Examples:\n  commc grade class --model gcd.comm --case 'a=4 b=6' --case 'a=7 b=0'\n  commc grade class --model gcd.comm --assume 'a > 0, b > 0' --prove --csv"
    )]
    Grade(Class),
}

#[derive(Args)]
pub struct BigSteps {
    #[command(flatten)]
    pub evaluation: Evaluation,
    /// Show the derivation
    #[arg(long = "tree", id = "sheet")]
    pub tree: bool,
    #[command(flatten)]
    pub sheet: Layout,
}

#[derive(Args)]
pub struct SmallSteps {
    #[command(flatten)]
    pub evaluation: Evaluation,
    /// Show a row for each step, and a column for each variable
    #[arg(long = "table", id = "sheet")]
    pub table: bool,
    #[command(flatten)]
    pub sheet: Layout,
}

#[derive(Args)]
pub struct Layout {
    /// What to write it in
    #[arg(long, value_enum, default_value = "text", requires = "sheet")]
    format: Format,
    /// Stop at more than N steps or inferences
    #[arg(long, value_name = "N", default_value = "1000", requires = "sheet", value_parser = value_parser!(u16).range(1..=5000))]
    max_rows: u16,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Markdown,
    Latex,
}

impl Layout {
    pub fn for_driver(&self) -> comm_driver::Sheet {
        let mut sheet = comm_driver::Sheet::default();
        sheet.max_rows = self.max_rows.into();
        sheet.format = match self.format {
            Format::Text => comm_driver::Format::Text,
            Format::Markdown => comm_driver::Format::Markdown,
            Format::Latex => comm_driver::Format::Latex,
        };
        sheet
    }
}

#[derive(Args)]
pub struct Class {
    /// Files, and folders of them
    #[arg(required = true, value_name = "FILES_OR_FOLDERS", value_hint = ValueHint::AnyPath)]
    pub submissions: Vec<PathBuf>,
    /// The program that is taken to be right
    #[arg(long, value_hint = ValueHint::FilePath)]
    pub model: PathBuf,
    /// The inputs of one run [default: 20 cases that meet --assume]
    #[arg(long, value_name = "'a=4 b=6'", value_parser = comm_driver::parse_case)]
    pub case: Vec<comm_driver::Case>,
    /// A column for each input, and a row for each case
    #[arg(long, value_name = "FILE.csv", value_hint = ValueHint::FilePath)]
    pub cases: Option<PathBuf>,
    #[command(flatten)]
    pub observing: Observing,
    /// Also say whether each submission that passes is equivalent to the model
    #[arg(long)]
    pub prove: bool,
    #[command(flatten)]
    pub solving: Solving,
    /// Write CSV, for a gradebook
    #[arg(long, conflicts_with = "json")]
    pub csv: bool,
    /// Stop a run that needs more than N steps [default: 100 times the model's, and at least 5000000]
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Stop a run at an integer of more than N bits [default: 4 times the model's, and at least 8192]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    pub max_bits: Option<u64>,
    /// The size of the RAM in cells [default: 4194304 beyond twice the model's globals]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(..=i64::from(comm_isa::MAX_CELLS)))]
    pub ram: Option<u32>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Evaluation {
    /// Source; - is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub running: Running,
}

#[derive(Args)]
pub struct Comparison {
    /// The first program
    #[arg(value_hint = ValueHint::FilePath)]
    pub a: PathBuf,
    /// The second program
    #[arg(value_hint = ValueHint::FilePath)]
    pub b: PathBuf,
    /// Compare only what is printed
    #[arg(long, conflicts_with = "observe")]
    pub output_only: bool,
    #[command(flatten)]
    pub observing: Observing,
    #[command(flatten)]
    pub solving: Solving,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub bounds: Bounds,
}

#[derive(Args)]
pub struct Observing {
    /// Compare what is printed, and these variables
    #[arg(long, value_name = "x,y", value_delimiter = ',')]
    pub observe: Vec<String>,
    /// Consider only the starts that meet this assertion
    #[arg(long, value_name = "P", allow_hyphen_values = true)]
    pub assume: Option<String>,
}

#[derive(Args)]
pub struct Proving {
    /// Source with assertions; - is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Check that each assertion follows by Hoare's rules from the one before it
    #[arg(long)]
    pub outline: bool,
    /// Also tell which invariants were guessed, and why each was dropped
    #[arg(long, short)]
    pub verbose: bool,
    #[command(flatten)]
    pub solving: Solving,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Solving {
    /// What decides the conditions of a proof
    #[arg(long, value_enum, default_value = "auto")]
    pub solver: Solver,
    /// Answer "unknown" after this long
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    pub timeout: f64,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Solver {
    /// The built-in one, and z3 where that fails
    Auto,
    /// The one that needs nothing installed
    Builtin,
    /// z3 alone
    Z3,
}

/// In seconds. It keeps a deadline within what the clock can hold.
const LONGEST_TIMEOUT: f64 = 1e6;

fn seconds(text: &str) -> Result<f64, &'static str> {
    match text.parse() {
        Ok(seconds) if seconds > 0.0 && seconds <= LONGEST_TIMEOUT => Ok(seconds),
        _ => Err("write a number of seconds above 0, and at most 1000000"),
    }
}

impl Observing {
    pub fn for_driver(&self) -> Observation {
        let mut observation = Observation::default();
        if !self.observe.is_empty() {
            let names = self.observe.iter().map(|name| name.trim().to_owned());
            observation.variables = Some(names.collect());
        }
        if let Some(text) = &self.assume {
            // A message shows the assumption as one line of source.
            observation.assumption = Some(text.replace(['\r', '\n'], " "));
        }
        observation
    }
}

//! `commc`'s command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint, value_parser};
use comm_driver::{RunOptions, Strategy};

use super::comparing::{Observing, Solving};
use super::grade::Class;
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
    #[command(
        after_help = "Examples:\n  commc eval sum.comm --set n=3 --tree --format latex\n  commc eval church.lambda --normal"
    )]
    Eval(BigSteps),
    /// Show one small-step configuration a line
    #[command(
        after_help = "Examples:\n  commc steps sum.comm --set n=3 --table\n  commc steps church.lambda --normal --table --format latex\n  commc steps church.lambda --strategy name"
    )]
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
pub struct Evaluation {
    /// Source; - is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub running: Running,
    #[command(flatten)]
    pub reducing: Reducing,
}

#[derive(Args)]
pub struct Reducing {
    /// Reduce a LAMBDA term to its normal form: by normal order, under λ, and with free variables
    #[arg(long, conflicts_with = "strategy")]
    normal: bool,
    /// Reduce a LAMBDA term by substitution, in this order
    #[arg(long, value_enum)]
    strategy: Option<Order>,
    /// Stop a reduction at a term of more than N parts [default: 5000000 for eval, 5000 for steps]
    #[arg(long, value_name = "N")]
    max_size: Option<usize>,
    /// Stop a reduction that needs more memory [default: 512]
    #[arg(long, value_name = "MIB", value_parser = value_parser!(u16).range(1..=16384))]
    max_memory: Option<u16>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Order {
    /// The same as --normal
    Normal,
    /// The leftmost outermost redex, but none under a λ or in an argument
    Name,
    /// An argument before its call, and nothing under a λ
    Value,
}

impl Reducing {
    pub fn apply_to(&self, options: &mut RunOptions) {
        options.strategy = match self.strategy {
            Some(Order::Normal) => Some(Strategy::Normal),
            Some(Order::Name) => Some(Strategy::Name),
            Some(Order::Value) => Some(Strategy::Value),
            None if self.normal => Some(Strategy::Normal),
            None => None,
        };
        options.max_size = self.max_size;
        options.max_memory = self.max_memory.map(usize::from);
    }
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

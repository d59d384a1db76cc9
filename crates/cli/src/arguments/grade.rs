//! `commc grade`'s command line.

use std::path::PathBuf;

use clap::{Args, ValueHint, value_parser};

use super::comparing::{Observing, Solving};
use super::shared::Reading;

#[derive(Args)]
#[command(after_help = "\
Examples:
  commc grade class --model gcd.comm --case 'a=4 b=6' --case 'a=7 b=0'
  commc grade class --model gcd.comm --assume 'a > 0, b > 0' --prove --csv")]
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

//! `commvm`'s command line.

use std::path::PathBuf;

use clap::{Args, Parser, ValueEnum, ValueHint, value_parser};
use comm_driver::{Order, Schedule, Scheduling};

use super::shared::{Manuals, Optimization, Reading, Running};

/// Run a program on the RAM-and-stack machine
#[derive(Parser)]
#[command(name = "commvm", version)]
#[command(after_help = "\
Examples:
  commvm sum.comm --set n=100        run source, with an input
  commvm sum.bc --json               run bytecode, and report as JSON
  commvm sum.comm --debug            step through it, forwards and backwards
  commvm sum.comm --html run.html    write a page that replays the run
  commvm sum.comm --dump ssa         show how it is optimised on its way to machine code
  commvm race.borneo --explore       list every way in which its threads can end
  commvm race.borneo --schedule 1,2  replay one of them
  commvm                             type comm at a prompt

Exit codes: 0 success, 1 rejected, 2 usage or file error, 3 fault, 4 limit")]
pub struct Commvm {
    /// Source, assembly or bytecode; - is standard input [default: a prompt]
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub running: Running,
    /// The size of the RAM in cells [default: 67108864]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(..=i64::from(comm_isa::MAX_CELLS)))]
    pub ram: Option<u32>,
    /// How to run
    #[arg(
        long,
        value_enum,
        default_value = "auto",
        default_value_if("dump", "ssa", "native")
    )]
    pub engine: Engine,
    /// Print the listing before the run
    #[arg(long, requires = "file")]
    pub code: bool,
    /// Show counts and time on standard error; with the step engine, a profile too
    #[arg(long, requires = "file")]
    pub stats: bool,
    /// Show on standard error what the native engine compiles; that engine is then the default
    #[arg(long, value_enum, value_name = "WHAT", requires = "file", conflicts_with_all = ["trace", "debug", "html", "explore"])]
    pub dump: Option<Dump>,
    /// Show each instruction on standard error, with the stack after it
    #[arg(long, requires = "file")]
    pub trace: bool,
    /// Run under a debugger with gdb's commands
    #[arg(long, requires = "file", conflicts_with_all = ["trace", "html", "json", "stats"])]
    pub debug: bool,
    /// Write a self-contained page that replays the run's first 200,000 steps
    #[arg(long, value_name = "OUT", requires = "file", conflicts_with = "trace", value_hint = ValueHint::FilePath)]
    pub html: Option<PathBuf>,
    #[command(flatten)]
    pub optimization: Optimization,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub manuals: Manuals,
    #[command(flatten)]
    pub threads: Threads,
}

#[derive(Args)]
#[command(next_help_heading = "Threads")]
pub struct Threads {
    /// Take turns at random, by this seed [default: fairly, one step each]
    #[arg(long, value_name = "N", requires = "file")]
    seed: Option<u64>,
    /// Take turns as listed: 0,1x3,2 is a step of main, three of thread 1, and one of thread 2
    #[arg(long, value_name = "S", requires = "file", conflicts_with = "seed")]
    schedule: Option<Schedule>,
    /// Make each assignment and each test one step, and not each read and write
    #[arg(long, requires = "file")]
    atomic_statements: bool,
    /// Try every schedule, and list the ways in which a run can end
    #[arg(long, requires = "file", conflicts_with_all = ["seed", "schedule", "trace", "debug", "html"])]
    pub explore: bool,
    /// Stop exploring at more than N states [default: 15000000]
    #[arg(long, value_name = "N", requires = "explore")]
    pub max_states: Option<usize>,
    /// Stop exploring once the states take this much memory
    #[arg(long, value_name = "MiB", default_value = "1024", requires = "explore")]
    pub max_memory: usize,
    /// List at most N outcomes, though all are counted
    #[arg(long, value_name = "N", default_value = "1000", requires = "explore", value_parser = value_parser!(u32).range(1..))]
    pub max_listed: u32,
}

impl Threads {
    pub fn for_driver(&self) -> Scheduling {
        let mut scheduling = Scheduling::default();
        scheduling.atomic_statements = self.atomic_statements;
        if let Some(seed) = self.seed {
            scheduling.order = Order::Seeded(seed);
        } else if let Some(schedule) = &self.schedule {
            scheduling.order = Order::Replayed(schedule.clone());
        }
        scheduling
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Dump {
    /// Each graph as it is constructed, and after each pass that changes it
    Ssa,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Engine {
    /// Start in fast, and move to native once the run proves long
    Auto,
    /// One instruction at a time, as the processor is drawn
    Step,
    /// Fused operations
    Fast,
    /// Machine code from the start
    Native,
}

impl From<Engine> for comm_driver::Engine {
    fn from(engine: Engine) -> Self {
        match engine {
            Engine::Auto => Self::Auto,
            Engine::Step => Self::Step,
            Engine::Fast => Self::Fast,
            Engine::Native => Self::Native,
        }
    }
}

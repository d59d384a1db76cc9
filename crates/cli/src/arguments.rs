//! The command lines. Help, completions and man pages all come from these.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum, ValueHint, value_parser};
use clap_complete::Shell;

use comm_driver::{Kind, RunOptions, Setting};

/// Compile comm, BORNEO, Simple, IMP and SmallC to bytecode, or run them by their rules
#[derive(Parser)]
#[command(name = "commc", version, args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
#[command(after_help = "\
Examples:
  commc sum.comm                     write sum.bc, for commvm to run
  commc sum.comm --emit asm          list the instructions under their source lines
  commc steps sum.comm --set n=3     show each small step
  commc equiv mine.comm model.comm   prove two programs equivalent, or tell them apart

Exit codes: 0 success, 1 rejected, 2 usage or file error, 3 fault, 4 limit, 5 different, 6 unknown")]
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
    Eval(Evaluation),
    /// Show one small-step configuration a line
    Steps(Evaluation),
    /// Say whether two programs are equivalent, different, or unknown
    Equiv(Comparison),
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
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub bounds: Bounds,
}

/// Run a program on the RAM-and-stack machine
#[derive(Parser)]
#[command(name = "commvm", version)]
#[command(after_help = "\
Examples:
  commvm sum.comm --set n=100        run source, with an input
  commvm sum.bc --json               run bytecode, and report as JSON
  commvm sum.comm --debug            step through it, forwards and backwards
  commvm sum.comm --html run.html    write a page that replays the run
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
    #[arg(long, value_enum, default_value = "auto")]
    pub engine: Engine,
    /// Print the listing before the run
    #[arg(long, requires = "file")]
    pub code: bool,
    /// Show counts and time on standard error; with the step engine, a profile too
    #[arg(long, requires = "file")]
    pub stats: bool,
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

#[derive(Args)]
pub struct Reading {
    /// The language, whatever the file's extension
    #[arg(long, value_name = "L", ignore_case = true, value_parser = PossibleValuesParser::new(Kind::names()).try_map(|name| Kind::named(&name).ok_or("unknown language")))]
    pub lang: Option<Kind>,
    /// One program of a .maude or .pl file, as NAME or 'NAME(77, 21)'
    #[arg(long, value_name = "NAME")]
    pub program: Option<String>,
    /// comm exactly as the Programming Languages Zoo runs it
    #[arg(long)]
    pub plzoo: bool,
    /// Report results, faults and diagnostics as JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Optimization {
    /// 0 is the plain textbook translation; 1 also folds constants, threads jumps and drops dead code
    #[arg(short = 'O', value_name = "LEVEL", default_value = "1", value_parser = value_parser!(u8).range(..=1))]
    pub level: u8,
}

#[derive(Args)]
pub struct Running {
    /// The value that a global starts with; an array takes one for all its elements, or [1,2,3]
    #[arg(long = "set", value_name = "x=N")]
    pub settings: Vec<Setting>,
    /// Also show the final state
    #[arg(long)]
    pub state: bool,
    #[command(flatten)]
    pub bounds: Bounds,
}

#[derive(Args)]
pub struct Bounds {
    /// Stop a run that needs more than N steps
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Stop a run at an integer of more than N bits
    #[arg(long, value_name = "N", default_value_t = 1 << 24, value_parser = value_parser!(u64).range(1..))]
    pub max_bits: u64,
}

#[derive(Args)]
pub struct Manuals {
    /// Print a completion script for a shell
    #[arg(long, value_name = "SHELL", exclusive = true)]
    completions: Option<Shell>,
    /// Print the man page
    #[arg(long, exclusive = true)]
    man: bool,
}

impl Manuals {
    /// The one that was asked for, if any was.
    pub fn text<C: CommandFactory>(&self) -> Option<Vec<u8>> {
        let mut text = Vec::new();
        match self.completions {
            Some(shell) => {
                clap_complete::generate(shell, &mut C::command(), C::command().get_name(), &mut text)
            }
            None if self.man => clap_mangen::Man::new(C::command()).render(&mut text).ok()?,
            None => return None,
        }
        Some(text)
    }
}

/// Parses the command line. A first word that belongs to the other command, or to neither, is told so.
pub fn parse<C: Parser>() -> C {
    C::try_parse().unwrap_or_else(|error| {
        let first = std::env::args_os().nth(1).unwrap_or_default();
        let first = first.to_string_lossy();
        let advice = match (C::command().get_name(), &*first) {
            _ if !error.use_stderr() => error.exit(),
            (_, "run" | "exec") => "a program is run by `commvm FILE`".into(),
            (_, "compile" | "build") => "a program is compiled by `commc FILE`".into(),
            ("commvm", _) if Rules::has_subcommand(&first) => format!("that is `commc {first}`"),
            _ => error.exit(),
        };
        C::command().error(error.kind(), format!("there is no subcommand `{first}`: {advice}")).exit()
    })
}

impl Reading {
    pub fn for_driver(&self, optimize: bool) -> comm_driver::Reading {
        let mut reading = comm_driver::Reading::default();
        reading.kind = self.lang;
        reading.program = self.program.clone();
        reading.options.optimize = optimize;
        reading.options.plzoo = self.plzoo;
        reading
    }
}

impl Bounds {
    pub fn for_driver(&self) -> RunOptions {
        let mut options = RunOptions::default();
        options.limits.steps = self.max_steps;
        options.limits.bits = self.max_bits;
        options
    }
}

impl Running {
    /// `settings` are those of `--set` that concern the program.
    pub fn for_driver(&self, settings: Vec<Setting>) -> RunOptions {
        let mut options = self.bounds.for_driver();
        options.settings = settings;
        options.shows_state = self.state;
        options
    }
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

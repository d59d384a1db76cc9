//! The command lines. Help, completions and man pages all come from these.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum, ValueHint, value_parser};
use clap_complete::Shell;

use comm_driver::{Kind, Observation, Order, RunOptions, Schedule, Scheduling, Setting};

/// Compile comm, BORNEO, Simple, IMP and SmallC to bytecode, run them by their rules, or prove them
#[derive(Parser)]
#[command(name = "commc", version, args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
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
    #[command(after_help = "Example:\n  commc equiv mine.comm model.comm --output-only --assume 'n ≥ 0'")]
    Equiv(Comparison),
    /// Prove or refute the assertions of a comm program
    #[command(
        after_help = "Examples:\n  commc prove sum.comm             is the triple true?\n  commc prove sum.comm --outline   is the written proof right?"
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

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|seconds| *seconds > 0.0 && *seconds <= 1e6)
        .ok_or("write a number of seconds above 0, and at most 1000000")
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
    /// Stop exploring at more than N states [default: 100000000]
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
        scheduling.order =
            self.seed.map(Order::Seeded).or(self.schedule.clone().map(Order::Replayed)).unwrap_or_default();
        scheduling
    }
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

impl Observing {
    pub fn for_driver(&self) -> Observation {
        let mut observation = Observation::default();
        observation.variables = (!self.observe.is_empty())
            .then(|| self.observe.iter().map(|name| name.trim().to_owned()).collect());
        observation.assumption = self.assume.as_ref().map(|text| text.replace(['\r', '\n'], " "));
        observation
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

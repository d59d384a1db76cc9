//! The options that both commands have.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, CommandFactory, value_parser};
use clap_complete::Shell;
use comm_driver::{Kind, RunOptions, Setting};

#[derive(Args)]
pub struct Reading {
    /// The language, whatever the file's extension
    #[arg(long, value_name = "L", ignore_case = true, value_parser = kind_parser())]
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

fn kind_parser() -> impl TypedValueParser<Value = Kind> {
    PossibleValuesParser::new(Kind::names())
        .try_map(|name| Kind::named(&name).ok_or("unknown language"))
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
        if let Some(shell) = self.completions {
            let mut command = C::command();
            let name = command.get_name().to_owned();
            clap_complete::generate(shell, &mut command, name, &mut text);
        } else if self.man {
            clap_mangen::Man::new(C::command()).render(&mut text).ok()?;
        } else {
            return None;
        }
        Some(text)
    }
}

impl Reading {
    /// The optimiser is off, as the rules and the prover work on the tree.
    pub fn for_driver(&self) -> comm_driver::Reading {
        let mut reading = comm_driver::Reading::default();
        reading.kind = self.lang;
        reading.program = self.program.clone();
        reading.options.optimize = false;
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

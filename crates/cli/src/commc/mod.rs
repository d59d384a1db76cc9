//! `commc`: the way to compiling, and to each subcommand.

mod compile;
mod proving;
mod rules;

use std::io::Write;

use comm_driver::Status;

use crate::arguments::{Commc, Rules};
use crate::host::signals;
use crate::host::stdout::Stdout;
use crate::printer::{self, Printer};

pub fn main(arguments: &Commc) -> Status {
    signals::handle();
    match (&arguments.command, &arguments.file) {
        (Some(Rules::Eval(evaluation)), _) => rules::evaluate(evaluation),
        (Some(Rules::Steps(evaluation)), _) => rules::steps(evaluation),
        (Some(Rules::Equiv(comparison)), _) => proving::compare(comparison),
        (Some(Rules::Prove(arguments)), _) => proving::prove(arguments),
        (None, Some(file)) => Printer::show(arguments.reading.json, |_| compile::compile(file, arguments)),
        (None, None) => {
            let _ = Stdout.write_all(&arguments.manuals.text::<Commc>().unwrap_or_default());
            printer::flushed(Status::Success)
        }
    }
}

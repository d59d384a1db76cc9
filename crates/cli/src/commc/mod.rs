//! `commc`: the way to compiling, and to each subcommand.

mod compile;
mod grade;
mod proving;
mod rules;

use std::io::Write;

use comm_driver::{Checked, Status};

use crate::arguments::{Commc, Rules};
use crate::host::signals;
use crate::host::stdout::Stdout;
use crate::printer::{self, Printer};

pub fn main(arguments: &Commc) -> Status {
    signals::handle();
    match (&arguments.command, &arguments.file) {
        (Some(Rules::Grade(class)), _) => grade::grade(class),
        (Some(Rules::Eval(big)), _) if big.tree => {
            rules::on_sheet(&big.evaluation, &big.sheet, Checked::tree)
        }
        (Some(Rules::Eval(big)), _) => rules::evaluate(&big.evaluation),
        (Some(Rules::Steps(small)), _) if small.table => {
            rules::on_sheet(&small.evaluation, &small.sheet, Checked::table)
        }
        (Some(Rules::Steps(small)), _) => rules::steps(&small.evaluation),
        (Some(Rules::Equiv(comparison)), _) => proving::compare(comparison),
        (Some(Rules::Prove(arguments)), _) => proving::prove(arguments),
        (None, Some(file)) => Printer::show(arguments.reading.json, |_| {
            compile::compile(file, arguments)
        }),
        (None, None) => {
            let _ = Stdout.write_all(&arguments.manuals.text::<Commc>().unwrap_or_default());
            printer::flushed(Status::Success)
        }
    }
}

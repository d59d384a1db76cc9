//! The start of `commc`. It takes the parsed command line, hands it to the compiler or to a
//! subcommand such as `eval` or `prove`, and returns the `Status` that becomes the exit code.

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
    if let Some(command) = &arguments.command {
        return run_subcommand(command);
    }
    if let Some(file) = &arguments.file {
        return Printer::show(arguments.reading.json, |_| {
            compile::compile(file, arguments)
        });
    }
    // Only --man and --completions need no file. A failure to write is found by the flush.
    let manual = arguments.manuals.text::<Commc>().unwrap_or_default();
    let _ = Stdout.write_all(&manual);
    printer::flushed(Status::Success)
}

fn run_subcommand(command: &Rules) -> Status {
    match command {
        Rules::Eval(big) if big.tree => rules::on_sheet(&big.evaluation, &big.sheet, Checked::tree),
        Rules::Eval(big) => rules::evaluate(&big.evaluation),
        Rules::Steps(small) if small.table => {
            rules::on_sheet(&small.evaluation, &small.sheet, Checked::table)
        }
        Rules::Steps(small) => rules::steps(&small.evaluation),
        Rules::Equiv(comparison) => proving::compare(comparison),
        Rules::Prove(arguments) => proving::prove(arguments),
        Rules::Grade(class) => grade::grade(class),
    }
}

//! Words the advice in diagnostics for users of the commands `commc` and `commvm`.
//!
//! A message may hold a [`Remedy`], which is something that the reader can do, or a [`Control`],
//! which is an option or a button that it mentions. The playground in the browser has other words
//! for them. A diagnostic's public `title` and `hint` hold the words of this file.

use super::remedy::{Control, Limit, Remedy, Wording};

/// The wording that names the commands and their options.
pub struct CommandLine;

impl Wording for CommandLine {
    fn remedy(&self, remedy: &Remedy) -> String {
        match remedy {
            Remedy::GiveValue { name } => format!("give it a value with --set {name}=N"),
            Remedy::GiveFirstValues => "give a variable its first value with `--set x=5`".into(),
            Remedy::RunWithInputs => "run it with `--set x=5`".into(),
            Remedy::LeaveOutInput => "leave this name out of --set".into(),
            Remedy::RaiseLimit(limit) => raise(*limit).into(),
            Remedy::ListMoreOutcomes => "--max-listed raises that limit".into(),
            Remedy::AllowMoreTime => "--timeout gives more".into(),
            Remedy::ChooseProgram => "choose with --program".into(),
            Remedy::ChooseNamedProgram { name } => format!("add `--program {name}`"),
            Remedy::ChooseLanguage { extensions } => {
                format!("name it with --lang, or by one of the extensions {extensions}")
            }
            Remedy::SwitchLanguage { extension } => {
                format!("name the file .{extension}, or use `--lang {extension}`")
            }
            Remedy::RunByRules => "run it with `commc eval` or `commc steps`".into(),
            Remedy::UseNormalOrder => "reduce it with --normal".into(),
            Remedy::ShowTable => "try `commc steps --table`".into(),
        }
    }

    fn control(&self, control: &Control) -> String {
        match control {
            Control::Inputs | Control::ThisInput => "--set".into(),
            Control::NamedInput { name } => format!("--set {name}"),
            Control::Setting(input) => format!("--set {}", input.for_shell()),
            Control::Explorer => "`commvm --explore`".into(),
            Control::WithoutOutline => "Without --outline".into(),
        }
    }
}

fn raise(limit: Limit) -> &'static str {
    match limit {
        Limit::Steps => "raise the limit on steps with --max-steps",
        Limit::Bits => "raise the limit with --max-bits",
        Limit::Ram => "raise the limit with --ram",
        Limit::Rows => "raise the limit with --max-rows",
        Limit::ExploredStates => "raise the limit with --max-states",
        Limit::ExploredSteps => "raise the limit with --max-steps",
        Limit::TermSize => "raise the limit with --max-size",
        Limit::ExploredMemory | Limit::TermMemory => "raise the limit with --max-memory",
    }
}

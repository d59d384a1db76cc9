//! Remedies in the words of the page, which has fields and menus where the commands have options.

use comm_frontend::{CommandLine, Control, Remedy, Wording};

/// The wording that names the page's controls.
pub struct Page;

impl Wording for Page {
    fn remedy(&self, remedy: &Remedy) -> String {
        match remedy {
            Remedy::GiveValue { .. } => "give it a value under Inputs".into(),
            Remedy::GiveFirstValues => "give a variable its first value under Inputs".into(),
            Remedy::RunWithInputs => {
                "one that is read before it is assigned gets a field under Inputs".into()
            }
            Remedy::LeaveOutInput => "leave its field empty".into(),
            // The page has no controls for the limits.
            Remedy::RaiseLimit(_) => {
                format!(
                    "run it on the command line, and {}",
                    CommandLine.remedy(remedy)
                )
            }
            Remedy::ListMoreOutcomes => "commvm on the command line lists them".into(),
            Remedy::AllowMoreTime => format!("on the command line, {}", CommandLine.remedy(remedy)),
            Remedy::ChooseProgram => "choose under Program".into(),
            Remedy::ChooseNamedProgram { name } => format!("under Program, write `{name}`"),
            Remedy::ChooseLanguage { .. } => "choose one in the language menu".into(),
            Remedy::SwitchLanguage { .. } => "choose that in the language menu".into(),
            Remedy::RunByRules => "Run and Steps apply them".into(),
            Remedy::UseNormalOrder => "choose normal order under Inputs".into(),
            Remedy::ShowTable => "choose the table".into(),
        }
    }

    fn control(&self, control: &Control) -> String {
        match control {
            Control::Inputs => "Inputs".into(),
            Control::ThisInput => "its field".into(),
            Control::NamedInput { name } => name.clone(),
            Control::Setting(input) => format!("{}={}", input.name, input.value),
            Control::Explorer => "Explore".into(),
            Control::WithoutOutline => "If only the triple is to be proved".into(),
        }
    }
}

//! The parts of a message that depend on where it is read.
//!
//! An input gets its value from `--set x=5` on the command line, and from a field in the playground.
//! So a hint does not say which. It holds [`Remedy::GiveValue`], and each front end has a [`Wording`]
//! that puts that in its own terms.
//!
//! These enums are exhaustive on purpose: a new variant does not compile until every front end words it.

#![allow(missing_docs)]

/// Something that the reader can do about a message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Remedy {
    /// Give a value to the variable that the message is about.
    GiveValue { name: String },
    /// Give first values to variables in general.
    GiveFirstValues,
    /// Give the program its inputs from outside, since it cannot read them.
    RunWithInputs,
    /// Give no value to the input that the message is about.
    LeaveOutInput,
    /// Allow more of something.
    RaiseLimit(Limit),
    /// List more of an exploration's outcomes.
    ListMoreOutcomes,
    /// Let a proof take longer.
    AllowMoreTime,
    /// Choose among the programs of a course file.
    ChooseProgram,
    /// Choose one particular program of a course file.
    ChooseNamedProgram { name: String },
    /// Say which language the file is in. `extensions` lists all that are known.
    ChooseLanguage { extensions: String },
    /// Read the file in the language that has this extension.
    SwitchLanguage { extension: &'static str },
    /// Run the program by its language's rules, and not on the machine.
    RunByRules,
    /// Ask for the table of small steps.
    ShowTable,
    /// Reduce a λ-term by normal order.
    UseNormalOrder,
}

/// What a user can allow more of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// The steps of a run.
    Steps,
    /// The bits of an integer.
    Bits,
    /// The cells of the machine's RAM.
    Ram,
    /// The rows of a table or a derivation.
    Rows,
    /// The states that an exploration visits.
    ExploredStates,
    /// The steps that the threads of an exploration compute.
    ExploredSteps,
    /// The memory that an exploration's states take.
    ExploredMemory,
    /// The size of a λ-term.
    TermSize,
    /// The memory that the reduction of a λ-term takes.
    TermMemory,
}

/// A control that a message mentions: an option on the command line, a field or a button on a page.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Control {
    /// The place where inputs are given.
    Inputs,
    /// The place where the input that the message is about is given.
    ThisInput,
    /// The place where this input is given.
    NamedInput { name: String },
    /// An input with its value, which a reader can copy to repeat a run.
    Setting(InputValue),
    /// What tries every schedule of the threads.
    Explorer,
    /// Asking for a proof of the triple, and not of its outline. It begins a sentence.
    WithoutOutline,
}

/// An input's name, and its value as it is typed: `5` or `[1,2,3]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputValue {
    pub name: String,
    pub value: String,
}

impl InputValue {
    /// `x=5`, in quotes if a shell would not take it as it is.
    pub fn for_shell(&self) -> String {
        let Self { name, value } = self;
        if name.contains('\'') || value.starts_with('[') {
            format!("\"{name}={value}\"")
        } else {
            format!("{name}={value}")
        }
    }
}

/// How one front end speaks of remedies and of its controls.
pub trait Wording {
    /// A clause that tells the reader to apply the remedy.
    fn remedy(&self, remedy: &Remedy) -> String;

    /// The control's name.
    fn control(&self, control: &Control) -> String;
}

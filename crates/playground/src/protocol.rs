//! The JSON that passes between the playground's page and this crate. The page sends a [`Request`]
//! for one [`Job`], and gets [`Event`]s back. `web/protocol.ts` has the same shapes.
//!
//! A *course file* is a Maude or Prolog file that holds several programs. A *schedule* is the order
//! in which threads take turns. A *sheet* is a run set out as a table of steps or as a tree of
//! rules. A proof gives one *verdict* on the program, and a *mark* in the editor on each assertion.
//!
//! Offsets count UTF-16 units, as JavaScript does.

use std::collections::BTreeMap;

use comm_driver::{Move, Status};
use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Request {
    #[serde(flatten)]
    pub job: Job,
    /// The file's name, whose extension is the language.
    pub name: String,
    /// Which program of a course file; empty for all that the file runs.
    pub program: String,
    /// What is typed in each input's field.
    pub inputs: BTreeMap<String, String>,
    pub optimizes: bool,
    /// As `--schedule` takes it; empty for fair turns.
    #[serde(default)]
    pub schedule: String,
    #[serde(default)]
    pub atomic_statements: bool,
    /// The order in which a LAMBDA term is reduced, if it is not to run as its file says.
    #[serde(default)]
    pub strategy: Option<Strategy>,
}

/// As `--strategy` takes it.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Strategy {
    Normal,
    Name,
    Value,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(tag = "job", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Job {
    Open,
    Highlight,
    Inspect,
    Run,
    Watch,
    Explore,
    List,
    Encode,
    Table,
    Sheet { is_tree: bool, format: SheetFormat },
    Prove { is_outline: bool },
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum SheetFormat {
    Text,
    Markdown,
    Latex,
}

/// Every job's last event is `End`.
#[derive(Serialize)]
#[serde(
    tag = "event",
    rename_all = "camelCase",
    rename_all_fields = "camelCase"
)]
pub enum Event<'e> {
    Opened {
        name: &'e str,
        text: &'e str,
    },
    /// Each piece is its start, its end and its role.
    Roles {
        pieces: Vec<(usize, usize, &'static str)>,
    },
    Inspected {
        inputs: Vec<Input>,
        programs: Vec<String>,
        has_threads: bool,
    },
    Output {
        text: &'e str,
    },
    /// Its bytes are a .bc file, a page or a sheet.
    File,
    Listing {
        rows: Vec<Row>,
        instructions: usize,
    },
    Table {
        rows: Vec<Vec<String>>,
    },
    Verdict {
        word: Finding,
        explanation: String,
        counterexample: Option<BTreeMap<String, String>>,
    },
    Mark {
        place: Place,
        text: &'e str,
        finding: Finding,
    },
    Progress {
        states: usize,
    },
    Explored {
        headline: String,
        remarks: String,
        endings: Vec<Ending<'e>>,
    },
    End {
        status: Status,
        messages: Vec<Message>,
        steps: Option<u64>,
    },
}

/// What is known of a program's assertions, or of one of them.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Finding {
    Proved,
    Refuted,
    Unknown,
    /// It is the precondition.
    Assumed,
}

/// A global that has a field on the page.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Input {
    pub name: String,
    /// The number of elements, for an array.
    pub length: Option<u32>,
    /// What it starts with if its field is empty.
    pub initial: Option<String>,
    /// The program seems to expect a value for it.
    pub is_expected: bool,
}

/// One way in which a run with threads can end.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Ending<'e> {
    pub description: String,
    pub is_fault: bool,
    pub schedule: String,
    pub moves: &'e [Move],
}

/// One instruction of a listing.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Row {
    pub text: String,
    pub remark: Option<String>,
    pub line: Option<usize>,
    pub entry_of: Option<String>,
}

#[derive(Serialize)]
pub struct Place {
    pub from: usize,
    pub to: usize,
    pub line: usize,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Message {
    pub is_error: bool,
    pub title: String,
    pub labels: Vec<(Place, String)>,
    pub hint: Option<String>,
    /// Lines that tell how the run came there.
    pub details: String,
}

/// The way back to the page.
pub struct Channel<'c> {
    send: &'c mut dyn FnMut(&str, &[u8]),
}

impl<'c> Channel<'c> {
    pub fn new(send: &'c mut dyn FnMut(&str, &[u8])) -> Self {
        Self { send }
    }

    pub fn send(&mut self, event: &Event<'_>) {
        self.send_with(event, &[]);
    }

    pub fn send_file(&mut self, bytes: &[u8]) {
        self.send_with(&Event::File, bytes);
    }

    fn send_with(&mut self, event: &Event<'_>, bytes: &[u8]) {
        (self.send)(
            &serde_json::to_string(event).expect("every key is a string"),
            bytes,
        );
    }
}

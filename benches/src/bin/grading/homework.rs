//! Reads the homework in benches/grading/homework.txt, whose first lines describe its form.

use std::ops::RangeInclusive;

use comm_benches::{Outcome, in_repository};

pub struct Homework {
    pub name: String,
    pub extension: String,
    pub inputs: Vec<Input>,
    pub assumption: Option<String>,
    pub observed: Option<String>,
    /// The model, and then the other right answers.
    pub answers: Vec<String>,
}

/// A variable, and the values that the dense search gives it.
pub struct Input {
    pub name: String,
    pub cells: usize,
    pub range: RangeInclusive<i64>,
}

impl Homework {
    pub fn read_all() -> Outcome<Vec<Self>> {
        let text = std::fs::read_to_string(in_repository("benches/grading/homework.txt"))?;
        text.split("\n=== ").skip(1).map(Self::parse).collect()
    }

    fn parse(entry: &str) -> Outcome<Self> {
        let (heading, programs) = entry.split_once('\n').ok_or("a homework has no model")?;
        let fields: Vec<&str> = heading.split('|').map(str::trim).collect();
        let [name, extension, inputs, assumption, observed] = fields[..] else {
            return Err(format!("this heading lacks a field: {heading}").into());
        };
        Ok(Self {
            name: name.into(),
            extension: extension.into(),
            inputs: inputs.split(' ').map(parse_input).collect::<Outcome<_>>()?,
            assumption: unless_empty(assumption),
            observed: unless_empty(observed),
            answers: programs.split("\n>>>\n").map(String::from).collect(),
        })
    }

    pub fn model(&self) -> &str {
        &self.answers[0]
    }

    /// A name that shows the language.
    pub fn file(&self) -> String {
        format!("answer.{}", self.extension)
    }
}

fn unless_empty(field: &str) -> Option<String> {
    if field.is_empty() {
        None
    } else {
        Some(field.into())
    }
}

/// `n=0..9` or `a[6]=0..9`.
fn parse_input(text: &str) -> Outcome<Input> {
    let (variable, range) = text.split_once('=').ok_or("an input has no values")?;
    let (least, most) = range.split_once("..").ok_or("an input has no range")?;
    let (name, cells) = variable.split_once('[').unwrap_or((variable, "1"));
    Ok(Input {
        name: name.into(),
        cells: cells.trim_end_matches(']').parse()?,
        range: least.parse()?..=most.parse()?,
    })
}

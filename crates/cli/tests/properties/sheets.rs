//! Each row of a table and each state of a derivation is held against the small steps of the same run.

use std::collections::BTreeMap;
use std::io;

use comm_driver::{Checked, Program, RunOptions, Sheet};
use comm_frontend::Language;
use comm_isa::Integer;
use comm_semantics::{Conclusion, Configuration, Contents, Inference, State};
use proptest::prelude::*;

use crate::programs::{Sketch, VARIABLES, sketch};
use crate::{config, setup};

/// No generated program has this many steps or inferences.
const MOST_ROWS: usize = 100_000;

/// A derivation writes out every integer of this size.
const MAX_BITS: u64 = 128;

/// A table clips a longer value.
const WIDEST_VALUE: usize = 30;

const RULE_COLUMN: usize = 2;
const FIRST_VARIABLE: usize = 4;

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn each_row_is_the_state_after_its_step(sketch in sketch()) {
        for run in runs(&sketch) {
            check_table(&run);
        }
    }

    #[test]
    fn each_state_of_a_derivation_is_one_of_the_small_steps(sketch in sketch()) {
        for run in runs(&sketch) {
            check_derivation(&run);
        }
    }
}

struct Run {
    text: String,
    checked: Checked,
    inputs: Vec<(String, Vec<Integer>)>,
    configurations: Vec<Configuration>,
}

/// In comm, the sketch's own `new`s stand inside two more. BORNEO's procedure is recursive, and hides
/// some globals. A run that meets a limit is left out.
fn runs(sketch: &Sketch) -> Vec<Run> {
    let comm = sketch.text(Language::Comm);
    let hiding = format!("a := 1 ; (new a := 2 in new b := a + b in {comm} ; print b) ; print a");
    let all = [
        run("p.comm", hiding),
        run("p.borneo", sketch.text(Language::Borneo)),
    ];
    all.into_iter().flatten().collect()
}

fn run(file: &str, text: String) -> Option<Run> {
    let checked = Program::new(file, &text).unwrap().check(&[]).unwrap();
    let mut inputs = Vec::new();
    for (value, (name, _)) in (3..).zip(checked.subject.inputs()) {
        if VARIABLES.contains(&name) {
            inputs.push((name.to_owned(), vec![Integer::from(value)]));
        }
    }
    let mut setup = setup(&inputs);
    setup.max_bits = MAX_BITS;
    let mut configurations = Vec::new();
    let mut keep = |configuration: &Configuration, _: Option<&_>| {
        configurations.push(configuration.clone());
        Ok(())
    };
    let end = checked.subject.trace(&setup, &mut io::sink(), &mut keep);
    if end.stuck.is_some_and(|stuck| !stuck.reason.is_fault()) {
        return None;
    }
    Some(Run {
        text,
        checked,
        inputs,
        configurations,
    })
}

/// A step's row, with the rows without a number after it, comes to the step's configuration.
fn check_table(run: &Run) {
    let mut options = RunOptions::default();
    for (name, values) in &run.inputs {
        options = options.set(name, values[0].clone());
    }
    let mut sheet = Sheet::default();
    sheet.max_rows = MOST_ROWS;
    let (table, _) = run.checked.table_cells(&options, &sheet).unwrap();
    let (heading, rows) = table.split_first().unwrap();

    let mut steps: Vec<_> = rows.chunk_by(|_, row| row[0].is_empty()).collect();
    steps.retain(|step| step[0][RULE_COLUMN] != "stuck");
    assert_eq!(steps.len(), run.configurations.len(), "{}", run.text);
    for (step, configuration) in steps.iter().zip(&run.configurations) {
        assert_eq!(step[0][RULE_COLUMN], configuration.rule);
        check_bound_against_program(configuration);
        let shown = variables_in_row(heading, step.last().unwrap());
        assert_eq!(shown, all_variables(configuration), "{}", run.text);
    }
    for pair in rows.windows(2) {
        check_change(heading, &pair[0], &pair[1]);
    }
}

/// The program that remains opens with the `new`s in force, each with its variable's value.
fn check_bound_against_program(configuration: &Configuration) {
    let program = configuration.program.replace(['(', ')'], "");
    let mut opening = String::new();
    for (name, contents) in &configuration.bound {
        opening += &format!("new {name} := {contents} in ");
    }
    assert!(program.starts_with(&opening), "{opening}\n{program}");
}

fn variable_columns(heading: &[String]) -> impl Iterator<Item = usize> {
    (FIRST_VARIABLE..heading.len()).filter(|&column| heading[column] != "out")
}

/// Each as `x = 1`, sorted.
fn variables_in_row(heading: &[String], row: &[String]) -> Vec<String> {
    let mut variables = Vec::new();
    for column in variable_columns(heading).filter(|&column| !row[column].is_empty()) {
        // The name is the last word of `η(x)`, `new x #2` or `f.x`.
        let label = heading[column].split(" #").next().unwrap();
        let mut words = label.trim_end_matches(')').rsplit(['(', ' ', '.']);
        variables.push(format!("{} = {}", words.next().unwrap(), row[column]));
    }
    variables.sort();
    variables
}

/// The same of a configuration, hidden variables included.
fn all_variables(configuration: &Configuration) -> Vec<String> {
    let mut scopes = vec![&configuration.state, &configuration.bound];
    scopes.extend(configuration.calls.iter().map(|call| &call.locals));
    let mut variables = Vec::new();
    for (name, contents) in scopes.into_iter().flatten() {
        let mut value = contents.to_string().replace(' ', "");
        if value.len() > WIDEST_VALUE {
            value = format!("{}…", &value[..WIDEST_VALUE - 1]);
        }
        variables.push(format!("{name} = {value}"));
    }
    variables.sort();
    variables
}

/// A variable stays in its column, and is made or changed only by a rule that does so.
fn check_change(heading: &[String], before: &[String], after: &[String]) {
    let mut made = 0;
    let mut changed = 0;
    for column in variable_columns(heading).filter(|&column| !after[column].is_empty()) {
        if before[column].is_empty() {
            made += 1;
        } else if before[column] != after[column] {
            changed += 1;
        }
    }
    let is_right = match after[RULE_COLUMN].as_str() {
        "new" => made == 1 && changed == 0,
        "call" => made > 0 && changed == 0,
        "assign" | "return" => made == 0 && changed <= 1,
        _ => made == 0 && changed == 0,
    };
    assert!(is_right, "{heading:?}\n{before:?}\n{after:?}");
}

/// The value of each name in scope.
type Visible = BTreeMap<String, String>;

fn check_derivation(run: &Run) {
    let subject = &run.checked.subject;
    let derivation = subject.derive(&setup(&run.inputs), MOST_ROWS).unwrap();
    let root = &derivation.roots.unwrap()[0];
    let mut walk = Walk {
        text: &run.text,
        remaining: &run.configurations,
    };
    walk.check(root);
    if let Conclusion::State(state) = &root.conclusion {
        let last = run.configurations.last().unwrap();
        assert_eq!(parsed(state), visible(&[&last.state]), "{}", run.text);
    }
}

/// Goes through a derivation and the small steps side by side.
struct Walk<'r> {
    text: &'r str,
    /// The configurations from which no inference has taken its step yet.
    remaining: &'r [Configuration],
}

impl<'r> Walk<'r> {
    fn check(&mut self, inference: &Inference) {
        if inference.rounds_left_out > 0 {
            self.skip_rounds(inference.rounds_left_out);
        }
        if !matches!(inference.rule, "sequence" | "block" | "new") {
            let configuration = self.take_step();
            let mut scopes = vec![&configuration.state, &configuration.bound];
            scopes.extend(configuration.calls.first().map(|call| &call.locals));
            assert_eq!(parsed(&inference.state), visible(&scopes), "{}", self.text);
        }
        for premise in statements(inference) {
            self.check(premise);
        }
        if let Conclusion::State(state) = &inference.conclusion {
            let expected = last_state_by_rule(inference, &parsed(state));
            assert_eq!(
                parsed(state),
                expected,
                "{}\n{}",
                inference.phrase,
                self.text
            );
        }
    }

    /// Passes the steps that have no counterpart: a `new` may take none, and the end of a procedure
    /// takes one.
    fn pass_bookkeeping(&mut self) {
        let is_statement = |configuration: &Configuration| match &configuration.next {
            Some((_, text)) => !text.starts_with("new "),
            None => false,
        };
        let first = self.remaining.iter().position(is_statement).unwrap();
        self.remaining = &self.remaining[first..];
    }

    fn take_step(&mut self) -> &'r Configuration {
        self.pass_bookkeeping();
        self.remaining.split_off_first().unwrap()
    }

    /// The loop's test comes next.
    fn skip_rounds(&mut self, rounds: u64) {
        for _ in 0..rounds {
            let test = self.take_step();
            let is_same_test =
                |later: &Configuration| later.next == test.next && later.depth == test.depth;
            let next_test = self.remaining.iter().position(is_same_test).unwrap();
            self.remaining = &self.remaining[next_test..];
        }
    }
}

/// The premises that are about statements.
fn statements(inference: &Inference) -> Vec<&Inference> {
    let premises = inference.premises.iter();
    premises
        .filter(|premise| !matches!(premise.conclusion, Conclusion::Value(_)))
        .collect()
}

/// What the rule makes of its premises. A value that an assignment or a call may have written is taken
/// from `shown`, and is held against the small steps when the next statement starts from it.
fn last_state_by_rule(inference: &Inference, shown: &Visible) -> Visible {
    let start = parsed(&inference.state);
    let words: Vec<&str> = inference.phrase.split([' ', '[']).collect();
    let mut state = start.clone();
    match inference.rule {
        "assign" => restore(&mut state, words[0], shown),
        "call" => {
            for name in start.keys() {
                restore(&mut state, name, shown);
            }
        }
        "new" => {
            let name = words[1];
            let Conclusion::Value(value) = &inference.premises[0].conclusion else {
                panic!("a `new` has a value");
            };
            state.insert(name.to_owned(), value.clone());
            assert_eq!(statements(inference).len(), 1, "a `new` has its scope");
            state = after_premises(inference, state);
            restore(&mut state, name, &start);
        }
        _ => state = after_premises(inference, state),
    }
    state
}

/// Each premise starts in the state in which the one before ends.
fn after_premises(inference: &Inference, mut state: Visible) -> Visible {
    for premise in statements(inference) {
        if premise.rounds_left_out == 0 {
            assert_eq!(parsed(&premise.state), state, "{}", premise.phrase);
        }
        if let Conclusion::State(last) = &premise.conclusion {
            state = parsed(last);
        }
    }
    state
}

/// Makes `name` in `state` as it is in `model`.
fn restore(state: &mut Visible, name: &str, model: &Visible) {
    match model.get(name) {
        Some(value) => state.insert(name.to_owned(), value.clone()),
        None => state.remove(name),
    };
}

/// A later scope hides an earlier one.
fn visible(scopes: &[&State]) -> Visible {
    let is_set = |contents: &Contents| contents.cells[0].is_some();
    let mut state = Visible::new();
    for (name, contents) in scopes.iter().copied().flatten() {
        if is_set(contents) {
            state.insert(name.clone(), contents.to_string());
        }
    }
    state
}

/// Reads `[x ↦ 1, m ↦ [2, 3]]`.
fn parsed(text: &str) -> Visible {
    let mut state = Visible::new();
    let mut rest = &text[1..text.len() - 1];
    while let Some((before, value)) = rest.rsplit_once(" ↦ ") {
        let (earlier, name) = before.rsplit_once(", ").unwrap_or(("", before));
        state.insert(name.to_owned(), value.to_owned());
        rest = earlier;
    }
    state
}

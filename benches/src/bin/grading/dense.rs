//! Judges a program without the grader: runs it and the model on every input in the homework's
//! ranges, or on many random ones where there are too many.

use comm_benches::Outcome;
use comm_driver::{Case, Compiled, Engine, Integer, Program, RunOptions, Setting, Status};

use crate::homework::Homework;

const MOST_INPUTS: usize = 70_000;
const RANDOM_INPUTS: usize = 8000;

/// A run that needs more is taken to be endless. No right answer here comes near either.
const STEPS: u64 = 5_000_000;
const BITS: u64 = 8192;
const MODEL_STEPS: u64 = 100_000;

pub struct DenseSearch<'d> {
    homework: &'d Homework,
    model: Compiled,
    /// Each input on which the model ends, with its answer.
    answers: Vec<(Case, String)>,
}

impl<'d> DenseSearch<'d> {
    pub fn new(homework: &'d Homework) -> Outcome<Self> {
        let model = compile(&homework.file(), homework.model());
        let mut search = Self {
            homework,
            model: model.ok_or(format!("the model of {} does not compile", homework.name))?,
            answers: Vec::new(),
        };
        let assumption = assumption_as_program(homework);
        for case in inputs(homework) {
            if run(&assumption, &case, STEPS, None).as_deref() == Some("1\n")
                && let Some(answer) = search.answer(&search.model, &case, MODEL_STEPS)
            {
                search.answers.push((case, answer));
            }
        }
        Ok(search)
    }

    pub fn finds_wrong(&self, program: &Compiled) -> bool {
        let mut answers = self.answers.iter();
        answers.any(|(case, wanted)| self.answer(program, case, STEPS).as_ref() != Some(wanted))
    }

    /// Whether the program is wrong on this case, and not just slow. A large input takes more steps.
    pub fn confirms(&self, program: &Compiled, case: &Case) -> bool {
        let wanted = self.answer(&self.model, case, STEPS);
        wanted.is_some() && self.answer(program, case, 100 * STEPS) != wanted
    }

    fn answer(&self, program: &Compiled, case: &Case, steps: u64) -> Option<String> {
        run(program, case, steps, self.homework.observed.as_deref())
    }
}

pub fn compile(file: &str, text: &str) -> Option<Compiled> {
    Program::new(file, text).ok()?.compile(&[]).ok()
}

/// What it prints, and the last value of the observed variable. `None` if it does not end well.
fn run(program: &Compiled, case: &Case, steps: u64, observed: Option<&str>) -> Option<String> {
    let mut options = RunOptions::default().max_steps(steps);
    options.limits.bits = BITS;
    options.engine = Engine::Fast;
    for setting in case {
        if program
            .module
            .globals
            .iter()
            .any(|global| global.name == setting.name)
        {
            options.settings.push(setting.clone());
        }
    }
    let mut output = Vec::new();
    let outcome = program.run(&options, &mut output);
    if outcome.status != Status::Success {
        return None;
    }
    let mut answer = String::from_utf8(output).ok()?;
    if let Some(name) = observed {
        answer += &outcome.state?.get(name)?.to_string();
    }
    Some(answer)
}

fn assumption_as_program(homework: &Homework) -> Compiled {
    let condition = homework.assumption.as_deref().unwrap_or("true");
    let text = format!("if {condition} then print 1 end");
    compile("assumption.comm", &text).expect("each assumption is a condition of comm")
}

fn inputs(homework: &Homework) -> Vec<Case> {
    let mut combinations: usize = 1;
    for input in &homework.inputs {
        let own = input
            .range
            .clone()
            .count()
            .saturating_pow(input.cells as u32);
        combinations = combinations.saturating_mul(own);
    }
    if combinations <= MOST_INPUTS {
        return (0..combinations)
            .map(|number| numbered(homework, number))
            .collect();
    }
    let mut random = fastrand::Rng::with_seed(1);
    let numbers = (0..RANDOM_INPUTS).map(|_| random.usize(..combinations));
    numbers.map(|number| numbered(homework, number)).collect()
}

/// The digits of `number` pick the values.
fn numbered(homework: &Homework, mut number: usize) -> Case {
    let mut case = Case::new();
    for input in &homework.inputs {
        let base = input.range.clone().count();
        let mut values = Vec::new();
        for _ in 0..input.cells {
            values.push(Integer::from(input.range.start() + (number % base) as i64));
            number /= base;
        }
        case.push(Setting::new(&input.name, values));
    }
    case
}

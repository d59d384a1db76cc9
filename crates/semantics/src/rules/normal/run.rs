//! Takes a program through a reduction: `evaluate` prints where each of its terms ends, and `trace`
//! shows each step on the way.
//!
//! A *script* is the program's definitions and tasks, and a *goal* is one term to reduce. The limits
//! hold for each goal, and the first goal that is *stuck*, at a fault or a limit, ends the run.

use std::io::Write;

use comm_frontend::lambda::{Body, LambdaProgram};
use comm_frontend::{Limit, Phrase, Remedy, Span};

use super::form::NormalForm;
use super::limits::Limits;
use super::machine::Machine;
use super::script::{Goal, Script, Task};
use super::stepper::Stepper;
use super::term::{Node, Term};
use super::{print, read_back};
use crate::rules::arithmetic::{Arithmetic, Numbers};
use crate::rules::configuration::show_with;
use crate::rules::outcome::{self, Derived, given_state};
use crate::rules::rule_names::START;
use crate::rules::strategy::Strategy;
use crate::{Configuration, Outcome, Reason, Setup, Show, State};

const HELP: &str = "name := e ;  defines a name, and  e ;  reduces a term. A function is  ^x y . e
:lazy or :eager     leave arguments as they are, or reduce them before the call
:shallow or :deep   leave the bodies of functions as they are, or reduce them
:constant x         declare a free variable
:context            list the definitions
:quit               carry out nothing that follows";

/// A definition may have no normal form. So to compare it with a result gets this many steps, and
/// all the definitions together get ten times as many.
const STEPS_PER_DEFINITION: u64 = 100_000;
const STEPS_FOR_DEFINITIONS: u64 = 10 * STEPS_PER_DEFINITION;

/// A term that ends by name in few steps, and not by value in many, is taken to be endless by value.
const FEW_STEPS: u64 = 200_000;
const MANY_STEPS: u64 = 2_000_000;

const Z_COMBINATOR: &str = "λf. (λx. f (λv. x x v)) (λx. f (λv. x x v))";

struct Run<'r> {
    script: Script<'r>,
    limits: Limits,
    state: State,
    steps: u64,
    /// The Zoo leaves a definition's name in a result. That of a `let` would look free there.
    unfolds_results: bool,
}

/// Prints a line for each term: what it reduces to, and the definitions that are equal to that.
pub(crate) fn evaluate(program: &LambdaProgram, setup: &Setup, output: &mut dyn Write) -> Outcome {
    let mut run = Run::new(program, Limits::of_result(setup));
    let ending = run.evaluate(output);
    run.conclude(ending)
}

/// Shows each term before each of its steps, and at its end.
pub(crate) fn trace(program: &LambdaProgram, setup: &Setup, show: &mut Show<'_>) -> Outcome {
    let mut run = Run::new(program, Limits::of_trace(setup));
    let ending = run.trace(show);
    run.conclude(ending)
}

/// `None` if the program has no term to reduce.
pub(crate) fn normal_form(program: &LambdaProgram, setup: &Setup) -> Option<Derived<NormalForm>> {
    let mut limits = Limits::of_result(setup);
    limits.setup.strategy = Some(Strategy::Normal);
    let run = Run::new(program, limits);
    run.script.goals().next()?;
    Some(run.normal_form())
}

/// Advice, if the first of the program's terms that does not end is reduced by value, and ends by name.
pub(crate) fn advice_on_order(program: &LambdaProgram, setup: &Setup) -> Option<Phrase> {
    let script = Script::new(program, setup);
    if !script.goals().any(|goal| goal.strategy.is_eager()) {
        return None;
    }
    let endless = script
        .goals()
        .find(|&goal| !stops_within(MANY_STEPS, &script, goal, setup))?;
    let lazy_strategy = match endless.strategy {
        Strategy::Value => Strategy::Name,
        Strategy::Applicative => Strategy::Normal,
        _ => return None,
    };
    if !stops_soon_by(lazy_strategy, &script, endless, setup) {
        return None;
    }
    // Normal order goes on under a `λ`, so it may be endless where reduction by name ends.
    let has_normal_forms = script
        .goals()
        .all(|goal| stops_soon_by(Strategy::Normal, &script, goal, setup));
    let cause = "this seems endless only by value, where an argument is evaluated even if it is not needed: ";
    let otherwise = format!(", or in place of Y use the Z combinator, `{Z_COMBINATOR}`");
    if has_normal_forms {
        Some(Phrase::from(cause) + Remedy::UseNormalOrder + otherwise)
    } else {
        Some(Phrase::from(cause) + "reduce it with the strategy `name`" + otherwise)
    }
}

fn stops_soon_by(strategy: Strategy, script: &Script<'_>, goal: Goal, setup: &Setup) -> bool {
    stops_within(FEW_STEPS, script, Goal { strategy, ..goal }, setup)
}

/// Whether the goal comes to its end, or to a fault.
fn stops_within(steps: u64, script: &Script<'_>, goal: Goal, setup: &Setup) -> bool {
    let limits = Limits::new(setup, steps, MANY_STEPS as usize);
    match read_back::result(&mut Machine::new(script, goal, &limits)) {
        Ok(_) => true,
        Err(stuck) => stuck.reason.is_fault(),
    }
}

impl<'r> Run<'r> {
    fn new(program: &'r LambdaProgram, limits: Limits) -> Self {
        Self {
            script: Script::new(program, &limits.setup),
            state: given_state(&program.inputs(), &limits.setup.inputs_by_name()),
            limits,
            steps: 0,
            unfolds_results: matches!(program.body, Body::Term(_)),
        }
    }

    fn evaluate(&mut self, output: &mut dyn Write) -> Derived {
        for task in &self.script.tasks {
            match *task {
                Task::Reduce(goal) => {
                    let mut machine = Machine::new(&self.script, goal, &self.limits);
                    let result = read_back::result(&mut machine);
                    self.steps += machine.arithmetic.steps;
                    let mut nodes = result?;
                    if self.unfolds_results {
                        nodes = self.unfold(&nodes, goal.span)?;
                    }
                    let line = self.describe(&Term::new(nodes), machine)?;
                    outcome::print(output, &line, goal.span)?;
                }
                Task::List { count } => self.list_definitions(count, output)?,
                Task::Help => outcome::print(output, &HELP, Span::default())?,
            }
        }
        // A file of nothing but definitions answers as it does in the Zoo.
        if self.script.tasks.is_empty() {
            for number in 0..self.script.definitions.len() {
                let line = format!("{} is defined.", self.script.name_of(number));
                outcome::print(output, &line, Span::default())?;
            }
        }
        Ok(())
    }

    /// Puts each definition's term in place of its name. No `λ` outside that term binds a variable
    /// in it, so its indices stay as they are.
    fn unfold(&self, nodes: &[Node], span: Span) -> Derived<Vec<Node>> {
        let mut unfolded = Vec::new();
        let mut size = 0;
        let mut unread: Vec<&Node> = nodes.iter().rev().collect();
        while let Some(node) = unread.pop() {
            if let Node::Defined(number) = *node {
                let position = self.script.definitions[number].position;
                unread.extend(self.script.code.subterm(position).iter().rev());
                continue;
            }
            size += node.size();
            unfolded.push(node.clone());
            self.limits.admit_size(size, span)?;
            self.limits.admit_bytes(size_of_val(&unfolded[..]), span)?;
        }
        Ok(unfolded)
    }

    /// `λx y. x  = K = true`. The machine has found the result, and its work is used again.
    fn describe(&self, result: &Term, machine: Machine<'_>) -> Derived<String> {
        let mut line = self.text(result, machine.goal.span)?;
        // An integer or a truth needs no other name.
        if matches!(result.nodes[0], Node::Integer(_) | Node::Truth(_)) {
            return Ok(line);
        }
        let mut separator = "  = ";
        for number in self.definitions_equal_to(result, machine) {
            line += separator;
            line += self.script.name_of(number);
            separator = " = ";
        }
        Ok(line)
    }

    fn definitions_equal_to(&self, result: &Term, machine: Machine<'_>) -> Vec<usize> {
        let limits = Limits::new(&self.limits.setup, STEPS_PER_DEFINITION, result.nodes.len());
        // Declared after the limits, so that it can borrow them.
        let mut machine = machine;
        machine.goal.strategy = Strategy::Normal;
        let mut equal = Vec::new();
        let mut steps = 0;
        for number in 0..self.script.definitions.len() {
            machine.arithmetic = Arithmetic::new(&limits.setup, Numbers::Unbounded);
            let definition = machine.definitions[number];
            if read_back::reduces_to(&mut machine, definition, &result.nodes) == Ok(true) {
                equal.push(number);
            }
            steps += machine.arithmetic.steps;
            if steps > STEPS_FOR_DEFINITIONS {
                break;
            }
        }
        equal
    }

    fn list_definitions(&self, count: usize, output: &mut dyn Write) -> Derived {
        for definition in &self.script.definitions[..count] {
            let term = Term::new(self.script.code.subterm(definition.position).to_vec());
            let text = self.text(&term, Span::default())?;
            let line = format!("{} := {text} ;", &self.script.names[definition.name]);
            outcome::print(output, &line, Span::default())?;
        }
        Ok(())
    }

    fn trace(&mut self, show: &mut Show<'_>) -> Derived {
        for goal in self.script.goals() {
            let mut stepper = Stepper::new(&self.script, goal, &self.limits);
            let mut latest_rule = Some(START);
            while let Some(rule) = latest_rule {
                let printed = print::print(
                    &self.script,
                    &stepper.term,
                    stepper.redex(),
                    &self.limits,
                    goal.span,
                )?;
                let configuration = Configuration {
                    rule,
                    program: printed.text,
                    redex: printed.marked,
                    state: self.state.clone(),
                    ..Default::default()
                };
                latest_rule = show_with(show, &configuration, stepper.step())?;
                self.steps += u64::from(latest_rule.is_some());
            }
        }
        Ok(())
    }

    fn normal_form(&self) -> Derived<NormalForm> {
        let mut form = NormalForm::empty(&self.script);
        for goal in self.script.goals() {
            let mut machine = Machine::new(&self.script, goal, &self.limits);
            let term = Term::new(read_back::result(&mut machine)?);
            form.steps += machine.arithmetic.steps;
            form.add(&self.script, &term, &self.text(&term, goal.span)?);
        }
        Ok(form)
    }

    fn text(&self, term: &Term, span: Span) -> Derived<String> {
        Ok(print::print(&self.script, term, None, &self.limits, span)?.text)
    }

    fn conclude(self, ending: Derived) -> Outcome {
        let mut stuck = ending.err().map(|stuck| *stuck);
        if let Some(stuck) = &mut stuck
            && matches!(stuck.reason, Reason::StepLimit(_))
        {
            let doubt = "the term may have no normal form; if it has one, ";
            stuck.advise(Phrase::from(doubt) + Remedy::RaiseLimit(Limit::Steps));
        }
        Outcome {
            state: self.state,
            stuck,
            steps: self.steps,
            gives_function: true,
        }
    }
}

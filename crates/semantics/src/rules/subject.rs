//! The way into the semantics. A [`Subject`] is a program that is parsed and checked, and its
//! methods choose the rules to run it by: those of LAMBDA, of threads, or of the other imperative
//! programs.
//!
//! *Big-step* rules go straight to the result, and a *derivation* is the tree of their uses, or
//! *inferences*. *Small-step* rules go through *configurations*, each the program that remains with
//! its state. A run takes its inputs and limits from a `Setup`, and its `Outcome` tells how it
//! ended.

use std::io::Write;

use comm_frontend::ast::{Program, Shape, with_stack};
use comm_frontend::lambda::{Body, LambdaProgram};
use comm_frontend::{Accepted, Language, Options, Phrase, Rejected, Source, Span, Unit};

use crate::rules::configuration::Show;
use crate::rules::derivation::{self, Derivation};
use crate::rules::normal::{self, NormalForm};
use crate::rules::outcome::{Outcome, Stuck};
use crate::rules::setup::Setup;
use crate::rules::threads::Granularity;
use crate::rules::{big_step, lambda, small_step, threads};

/// A checked program in any of the languages.
pub struct Subject {
    pub(crate) tree: Tree,
    pub(crate) source: Source,
    language: Language,
}

pub(crate) enum Tree {
    Imperative(Program),
    Lambda(LambdaProgram),
}

impl Subject {
    /// Parses and checks a program.
    ///
    /// # Errors
    /// Its syntax errors or static errors.
    pub fn new(unit: &Unit, options: &Options) -> Result<Accepted<Self>, Rejected> {
        let language = unit.language();
        let accepted = match language {
            Language::Lambda => unit.lambda_tree()?.map(Tree::Lambda),
            _ => unit.tree(options)?.map(Tree::Imperative),
        };
        let source = unit.source().clone();
        Ok(accepted.map(|tree| Self {
            tree,
            source,
            language,
        }))
    }

    /// The names that [`Setup::inputs`] can give values to, each with its length if it is an array.
    pub fn inputs(&self) -> Vec<(&str, Option<u32>)> {
        let mut inputs = Vec::new();
        match &self.tree {
            Tree::Lambda(program) => {
                for name in program.inputs() {
                    inputs.push((name, None));
                }
            }
            Tree::Imperative(program) => {
                for global in &program.globals {
                    let name = &program.names[global.name.symbol];
                    match global.shape {
                        Shape::Scalar(_) => inputs.push((name, None)),
                        Shape::Array(length) => inputs.push((name, Some(length))),
                        Shape::Constant(_) => {}
                    }
                }
            }
        }
        inputs
    }

    /// Its language.
    pub fn language(&self) -> Language {
        self.language
    }

    /// Runs by the big-step rules, and keeps at most `most` inferences.
    /// `None` for LAMBDA and for threads, which have no such rules.
    pub fn derive(&self, setup: &Setup, most: usize) -> Option<Derivation> {
        let Tree::Imperative(program) = &self.tree else {
            return None;
        };
        if program.first_of_threads.is_some() {
            return None;
        }
        let derivation = with_stack(program.depth, || derivation::derive(program, setup, most));
        Some(derivation)
    }

    /// The place of a statement that starts a thread or waits as one, if there is any.
    pub fn first_of_threads(&self) -> Option<Span> {
        let Tree::Imperative(program) = &self.tree else {
            return None;
        };
        program.first_of_threads
    }

    /// Each way in which the run can end, whatever the order of its threads, with the output.
    /// `None` if there are more than `most` configurations, or for LAMBDA.
    #[doc(hidden)]
    pub fn all_endings(
        &self,
        setup: &Setup,
        atomic_statements: bool,
        most: usize,
    ) -> Option<Vec<(String, Outcome)>> {
        let Tree::Imperative(program) = &self.tree else {
            return None;
        };
        let granularity = if atomic_statements {
            Granularity::Statements
        } else {
            Granularity::Reads
        };
        with_stack(program.depth, || {
            threads::all_endings(program, setup, granularity, most)
        })
    }

    /// The normal form of a LAMBDA term, within the setup's limits and whatever its strategy.
    /// `None` for another language, and for a file of the Zoo's that has only definitions.
    pub fn normal_form(&self, setup: &Setup) -> Option<Result<NormalForm, Box<Stuck>>> {
        normal::normal_form(self.lambda()?, setup)
    }

    /// Whether it is one of the Zoo's lambda files, which are always reduced by substitution.
    pub fn is_zoo_lambda(&self) -> bool {
        self.lambda()
            .is_some_and(|program| matches!(program.body, Body::Commands(_)))
    }

    /// Advice for a run that met a limit, if it seems endless only because it was by value.
    #[doc(hidden)]
    pub fn advice_on_order(&self, setup: &Setup) -> Option<Phrase> {
        normal::advice_on_order(self.lambda()?, setup)
    }

    fn lambda(&self) -> Option<&LambdaProgram> {
        match &self.tree {
            Tree::Lambda(program) => Some(program),
            Tree::Imperative(_) => None,
        }
    }

    /// How deeply the rules recurse on its tree. LAMBDA's do not recurse.
    pub(crate) fn depth(&self) -> usize {
        match &self.tree {
            Tree::Imperative(program) => program.depth,
            Tree::Lambda(_) => 0,
        }
    }

    /// Whether the program prints nothing, so that its result is its final state.
    pub fn shows_state(&self) -> bool {
        matches!(&self.tree, Tree::Imperative(program) if program.shows_state)
    }

    /// Runs by the big-step rules, writing a line to `output` for each `print` and for the result.
    /// Threads have only small steps, and take one each in turn.
    pub fn evaluate(&self, setup: &Setup, output: &mut dyn Write) -> Outcome {
        with_stack(self.depth(), || match &self.tree {
            Tree::Imperative(program) if program.first_of_threads.is_some() => {
                threads::run(program, setup, output, None)
            }
            Tree::Imperative(program) => big_step::evaluate(program, setup, output),
            Tree::Lambda(program) => match program.body {
                Body::Term(root) if setup.strategy.is_none() => {
                    lambda::run(program, root, setup, output, None)
                }
                _ => normal::evaluate(program, setup, output),
            },
        })
    }

    /// Runs by the small-step rules, and shows each configuration, the first and the last included.
    /// An error from `show` stops the run as one from `output` does.
    pub fn trace(&self, setup: &Setup, output: &mut dyn Write, show: &mut Show<'_>) -> Outcome {
        with_stack(self.depth(), || match &self.tree {
            Tree::Imperative(program) if program.first_of_threads.is_some() => {
                threads::run(program, setup, output, Some(show))
            }
            Tree::Imperative(program) => small_step::trace(program, setup, output, show),
            Tree::Lambda(program) => match program.body {
                Body::Term(root) if setup.strategy.is_none() => {
                    lambda::run(program, root, setup, output, Some(show))
                }
                _ => normal::trace(program, setup, show),
            },
        })
    }
}

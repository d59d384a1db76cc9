//! What a reader is told of a proof or a refutation.

use comm_frontend::{Source, Span};
use comm_logic::{Atom, Formula, Terms, Valuation};

use super::replay::Failure;
use super::specification::Specification;
use super::verdict::{Finding, Proof};
use crate::prover::proof::command::Duty;
use crate::prover::proof::prover::Certificate;
use crate::{Contents, State};

/// Of a longer assertion, or a longer value, only the beginning is quoted.
const LONGEST_QUOTED: usize = 100;

pub(super) struct Words<'w, 'b> {
    pub terms: &'w Terms<'b>,
    pub source: &'w Source,
    pub specification: &'w Specification,
}

fn cut(text: &str) -> String {
    let kept: String = text
        .chars()
        .take(LONGEST_QUOTED)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    if text.chars().nth(LONGEST_QUOTED).is_some() {
        kept + "…"
    } else {
        kept
    }
}

impl Words<'_, '_> {
    pub fn line(&self, span: Span) -> usize {
        self.source.line_of(span.start)
    }

    pub fn quoted(&self, span: Span) -> String {
        cut(&self.source.text()[span.range()]
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" "))
    }

    pub fn assertion(&self, span: Span) -> String {
        format!("{} on line {}", self.quoted(span), self.line(span))
    }

    /// The loop by its test, as two may share a line.
    pub fn the_loop(&self, span: Span) -> String {
        let text = self.quoted(span);
        format!(
            "`{}` on line {}",
            text.split(" do ").next().unwrap_or(&text),
            self.line(span)
        )
    }

    pub fn values(&self, names: impl IntoIterator<Item = Atom>, values: &Valuation) -> String {
        let value = |name: Atom| {
            Some(format!(
                "{} = {}",
                self.terms.show(&name.into()),
                cut(&values.get(&name)?.to_string())
            ))
        };
        names
            .into_iter()
            .filter_map(value)
            .collect::<Vec<_>>()
            .join(", ")
    }

    pub fn proved(&self, certificate: &Certificate) -> Proof {
        let mut lines = Vec::new();
        let mut proofs: Vec<_> = certificate.loops.iter().collect();
        proofs.sort_by_key(|proof| proof.span);
        for proof in proofs {
            let entry = if certificate.needs_entry {
                ", if its body runs at all"
            } else {
                ""
            };
            lines.push(format!("The loop {}{entry}:", self.the_loop(proof.span)));
            lines.push(format!(
                "  invariant  {}",
                self.terms
                    .show_formula(&Formula::all(proof.invariant.iter().cloned()))
            ));
            match proof.ranking.as_deref() {
                Some([only]) if only.as_constant().is_none() => {
                    lines.push(format!("  decreases  {}", self.terms.show(only)))
                }
                Some([first, second]) => lines.push(format!(
                    "  decreases  {}, or else {}",
                    self.terms.show(first),
                    self.terms.show(second)
                )),
                _ => {}
            }
        }
        for (mark, when) in [('₀', "the program begins"), ('₁', "the inner loop begins")] {
            let mut words = lines
                .iter()
                .filter(|line| line.starts_with(' '))
                .flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_'));
            let name = words
                .find_map(|word| word.trim_start_matches(char::is_numeric).strip_suffix(mark))
                .map(str::to_owned);
            lines.extend(
                name.filter(|name| !self.source.text().contains(&format!("{name}{mark}")))
                    .map(|name| format!("{name}{mark} is the value of {name} as {when}.")),
            );
        }
        if certificate.loops.is_empty() {
            lines.push(match self.specification.problem.loops().len() {
                0 => "Each assertion follows from the precondition, and nothing can fault.".into(),
                _ => {
                    "No invariant is needed: the rounds are few enough to follow one by one.".into()
                }
            });
        }
        lines.extend(self.bindings());
        Proof::new(Finding::Proved, lines)
    }

    fn bindings(&self) -> Vec<String> {
        let bindings = self.specification.assertions.values().flat_map(|meant| {
            meant
                .bindings
                .iter()
                .map(move |binding| (meant.span, binding))
        });
        let say = |(span, (ghost, value)): (Span, &(Atom, _))| {
            let ghost = self.terms.show(&(*ghost).into());
            format!(
                "The program has no {ghost}, so line {} only gives that name to {}.",
                self.line(span),
                self.terms.show(value)
            )
        };
        bindings.map(say).collect()
    }

    /// `varied` are the inputs that matter.
    fn refuted(&self, start: &Valuation, varied: &[Atom], place: Span, what: Vec<String>) -> Proof {
        let globals = self
            .specification
            .globals
            .iter()
            .filter(|(_, input)| varied.contains(input));
        let state: State = globals
            .map(|(name, input)| {
                (
                    name.clone(),
                    Contents {
                        cells: vec![Some(start[input].clone())],
                        is_array: false,
                    },
                )
            })
            .collect();
        let flags: Vec<String> = state
            .iter()
            .map(|(name, contents)| contents.as_flag(name))
            .collect();
        let mut from = if flags.is_empty() {
            "From any start".into()
        } else {
            format!("From {}", flags.join(" "))
        };
        let ghosts = self.values(
            self.specification.ghosts.iter().map(|&(_, input, _)| input),
            start,
        );
        let mut lines = Vec::new();
        if !ghosts.is_empty() && flags.is_empty() {
            from += &format!(", with {ghosts}");
        } else if !ghosts.is_empty() {
            lines.push(format!("  with {ghosts},"));
        }
        let explanation = std::iter::once(from).chain(lines).chain(what).collect();
        Proof {
            finding: Finding::Refuted,
            explanation,
            place: Some(place),
            start: Some(state),
        }
    }

    pub fn failed(&self, start: &Valuation, varied: &[Atom], failure: &Failure<'_>) -> Proof {
        let (place, what) = match failure {
            Failure::Fault(stuck) => (
                stuck.span,
                format!(
                    "  the program faults on line {}: {}",
                    self.line(stuck.span),
                    stuck.reason
                ),
            ),
            Failure::Assertion(meant, values) => {
                let values = self.values(meant.names.iter().map(|&(_, atom, _)| atom), values);
                (
                    meant.span,
                    format!(
                        "  {} is false{}{values}",
                        self.assertion(meant.span),
                        if values.is_empty() { "" } else { ": " }
                    ),
                )
            }
        };
        self.refuted(start, varied, place, vec![what])
    }

    pub fn endless(&self, start: &Valuation, varied: &[Atom], certificate: &Certificate) -> Proof {
        let keeping = certificate
            .loops
            .iter()
            .filter(|proof| !proof.invariant.contains(&Formula::FALSE));
        let last = keeping
            .clone()
            .filter(|proof| !proof.invariant.is_empty())
            .max_by_key(|proof| (proof.span.end, proof.span.start))
            .or(keeping.clone().next());
        let Some(proof) = last else {
            return self.refuted(
                start,
                varied,
                Span::default(),
                vec!["  the program never ends".into()],
            );
        };
        let kept = self
            .terms
            .show_formula(&Formula::all(proof.invariant.iter().cloned()));
        let why = if proof.invariant.is_empty() {
            "its test stays true".into()
        } else {
            format!("it keeps {kept}")
        };
        self.refuted(
            start,
            varied,
            proof.span,
            vec![format!(
                "  the loop {} never ends: {why}",
                self.the_loop(proof.span)
            )],
        )
    }

    pub fn unknown(&self, open: Option<Duty>, tried: usize, unfinished: Option<String>) -> Proof {
        let has_loops = !self.specification.problem.loops().is_empty();
        let advice = if has_loops {
            "To help, write an invariant just before each `while`, or an assertion for a step between."
        } else {
            "To help, write an assertion for a step between."
        };
        let (place, what, advice) = match open {
            Some(Duty::Termination(span)) => {
                let advice = "The assertions hold wherever they are reached. To help, write before the loop an invariant that bounds what decreases.";
                (
                    Some(span),
                    format!(
                        "No quantity was found that decreases in the loop {}.",
                        self.the_loop(span)
                    ),
                    advice,
                )
            }
            Some(Duty::Safety(span)) => (
                Some(span),
                format!(
                    "It is open whether the divisor on line {} can be 0.",
                    self.line(span)
                ),
                advice,
            ),
            Some(Duty::Assertion(span)) => (
                Some(span),
                format!("It is open whether {} holds.", self.assertion(span)),
                advice,
            ),
            _ => (None, "No attempt at a proof came to an end.".into(), advice),
        };
        let guesses = if has_loops {
            " Equations, bounds and implications between them were tried as invariants."
        } else {
            ""
        };
        let mut lines = vec![
            what,
            format!("None of {tried} starts that were run goes wrong.{guesses}"),
        ];
        lines.extend(unfinished);
        lines.push(advice.into());
        Proof {
            place,
            ..Proof::new(Finding::Unknown, lines)
        }
    }
}

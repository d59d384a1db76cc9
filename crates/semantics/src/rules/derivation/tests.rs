//! The shape of derivations.

use comm_frontend::{Language, Options, Source, Unit};

use super::Inference;
use crate::{Setup, Subject};

const MOST_INFERENCES: usize = 100;

fn rules_of_premises(inference: &Inference) -> Vec<&str> {
    inference
        .premises
        .iter()
        .map(|premise| premise.rule)
        .collect()
}

#[test]
fn an_inner_loop_with_the_same_test_is_not_the_next_round() {
    let text = "while true do skip ; while true do print 1 / 0 done done";
    let unit = Unit::new(Source::new("nested.comm", text), Language::Comm);
    let subject = Subject::new(&unit, &Options::default()).unwrap().value;
    let derivation = subject.derive(&Setup::default(), MOST_INFERENCES).unwrap();

    let outer_loop = &derivation.roots.unwrap()[0];
    assert_eq!(rules_of_premises(outer_loop), ["constant", "sequence"]);
    let body = &outer_loop.premises[1];
    assert_eq!(rules_of_premises(body), ["skip", "while-true"]);
}

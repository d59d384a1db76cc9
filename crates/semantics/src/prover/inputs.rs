//! Inputs to try a program on.

use comm_frontend::Diagnostic;
use comm_logic::Valuation;

use crate::prover::equiv::globals::assumption;
use crate::{Integer, Means};

const SEED: u64 = 27;
const ATTEMPTS_PER_START: usize = 20;

/// The first starts give every input one of these.
const UNIFORM: [i32; 3] = [0, 1, 2];

/// Up to `count` different lists of values for the names, all of which meet the assertion. They are small, and the same each time.
///
/// # Errors
/// If the assertion cannot be read, or has another name. A place is in its text.
pub fn starts(
    names: &[&str],
    assertion: &str,
    count: usize,
) -> Result<Vec<Vec<Integer>>, Diagnostic> {
    let terms = Means::default().terms();
    let inputs: Vec<_> = names
        .iter()
        .map(|&name| (name, terms.fresh(name)))
        .collect();
    let assumed = assumption(assertion, &inputs, &terms)?;
    let mut random = fastrand::Rng::with_seed(SEED);
    let mut starts = Vec::new();
    for attempt in 0..count * ATTEMPTS_PER_START {
        let greatest = 4 + 3 * starts.len() as i32 + attempt as i32 / 10;
        let mut value = || match UNIFORM.get(attempt) {
            Some(&uniform) => uniform,
            None if random.u8(..8) == 0 => random.i32(-greatest..0),
            None => random.i32(0..=greatest),
        };
        let mut values: Valuation = inputs
            .iter()
            .map(|&(_, input)| (input, value().into()))
            .collect();
        if starts.len() < count && terms.repair(&assumed, &mut values, &mut random) {
            let start: Vec<Integer> = values.into_values().collect();
            starts.extend((!starts.contains(&start)).then_some(start));
        }
    }
    Ok(starts)
}

//! Inputs for a grader to try a program on.

use comm_frontend::Diagnostic;

use super::distribution::Distribution;
use super::source::{Cell, Starts};
use crate::Integer;
use crate::prover::formulas::{Input, assumption};
use crate::prover::means::Means;

/// Draws that repeat an earlier one, or cannot be repaired, are lost.
const DRAWS_PER_START: usize = 20;

/// The first starts give every input one of these.
const FIRST_VALUES: [i32; 3] = [0, 1, 2];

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
    let mut inputs = Vec::new();
    let mut cells = Vec::new();
    for &name in names {
        let atom = terms.fresh(name);
        inputs.push(Input { name, atom });
        cells.push(Cell::Scalar(atom));
    }
    let precondition = assumption(assertion, &inputs, &terms)?;
    let mut source = Starts::new(&terms, &precondition, cells);

    let mut found = Vec::new();
    for draw in 0..count * DRAWS_PER_START {
        if found.len() == count {
            break;
        }
        let distribution = match FIRST_VALUES.get(draw) {
            Some(&value) => Distribution::AllEqual(value),
            None => Distribution::UpTo(reach(found.len(), draw)),
        };
        if let Some(start) = source.draw(distribution, draw) {
            let values: Vec<Integer> = start.scalars.into_values().collect();
            if !found.contains(&values) {
                found.push(values);
            }
        }
    }
    Ok(found)
}

/// The values grow with each start that is found, and slowly with each draw, in case the small ones have run out.
fn reach(found: usize, draws: usize) -> i32 {
    (4 + 3 * found + draws / 10) as i32
}

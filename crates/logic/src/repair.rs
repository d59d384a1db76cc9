//! Changes values until they satisfy a formula, by a random walk. It proves nothing, but gives many solutions.

use dashu_int::ops::DivEuclid;
use fastrand::Rng;

use crate::{Formula, Integer, Terms, Valuation};

const MOST_CHANGES: usize = 30;

impl Terms<'_> {
    /// Returns whether the values now satisfy the formula. `values` has each of its names.
    pub fn repair(&self, formula: &Formula, values: &mut Valuation, random: &mut Rng) -> bool {
        for _ in 0..MOST_CHANGES {
            if self.holds(formula, values) == Some(true) {
                return true;
            }
            self.mend_one(formula, values, random);
        }
        false
    }

    fn mend_one(&self, formula: &Formula, values: &mut Valuation, random: &mut Rng) -> Option<()> {
        let p = match formula {
            Formula::Truth(_) => return None,
            Formula::All(parts) | Formula::Any(parts) => {
                let broken: Vec<&Formula> = parts
                    .iter()
                    .filter(|part| self.holds(part, values) != Some(true))
                    .collect();
                return self.mend_one(random.choice(broken)?, values, random);
            }
            Formula::Zero(p) | Formula::NonZero(p) | Formula::AtLeastZero(p) => p,
        };
        let name = random.choice(self.names_in([p]))?;
        let Some(slope) = p
            .linear_coefficient(name)
            .filter(|_| !matches!(formula, Formula::NonZero(_)))
        else {
            values.insert(
                name,
                if random.bool() {
                    values.get(&name)? + random.i32(-3..=3)
                } else {
                    random.i32(-3..12).into()
                },
            );
            return Some(());
        };
        let spare = if matches!(formula, Formula::Zero(_)) || random.u8(..4) == 0 {
            0
        } else {
            random.u8(..16)
        };
        let excess: Integer = self.value(p, values)? - spare;
        *values.get_mut(&name)? -= excess.div_euclid(slope);
        Some(())
    }
}

//! The *input space*: all the cases that may be chosen. A *case* has a value for each input, and
//! meets the teacher's *assumption*, a condition such as `a > 0`.

use comm_frontend::Diagnostic;
use comm_isa::Integer;
use comm_semantics::{Sample, Sampler};

use crate::Setting;
use crate::globals::Global;
use crate::grade::cases::Case;

/// An array that is longer gets one value for all its elements.
const LONGEST_LIST: usize = 1000;

/// The most values in all the cases of one draw, which bounds their memory.
const MOST_VALUES: usize = 200_000;

pub(in crate::grade) struct Space {
    inputs: Vec<Input>,
    pub assumption: String,
}

struct Input {
    name: String,
    /// How many values it takes, if it is an array.
    length: Option<usize>,
}

impl Space {
    /// Fails if the assumption cannot be read.
    pub fn new(globals: &[Global<'_>], assumption: &str) -> Result<Self, Diagnostic> {
        let mut inputs = Vec::new();
        for global in globals {
            let length = match global.length {
                Some(_) if global.cells() > LONGEST_LIST => Some(1),
                Some(_) => Some(global.cells()),
                None => None,
            };
            let name = global.name.to_owned();
            inputs.push(Input { name, length });
        }
        let assumption = assumption.to_owned();
        let space = Self { inputs, assumption };
        space.new_sampler()?;
        Ok(space)
    }

    /// Up to `count` different cases, for a program with these constants.
    pub fn draw(&self, constants: &[Integer], count: usize) -> Vec<Case> {
        let mut constants = constants.to_vec();
        let numerals = self.assumption.split(|c: char| !c.is_ascii_digit());
        constants.extend(numerals.filter_map(comm_isa::parse_integer));

        let samples = self.sampler().samples(&constants, self.affordable(count));
        self.cases(samples)
    }

    /// Up to `count` cases that each differ from one of `centres` in one value.
    pub fn draw_around(&self, centres: &[Case], constants: &[Integer], count: usize) -> Vec<Case> {
        let centres: Vec<Sample> = centres.iter().map(sample_of).collect();
        let count = self.affordable(count);
        self.cases(self.sampler().variations(&centres, constants, count))
    }

    /// `count`, or fewer if the cases are wide.
    fn affordable(&self, count: usize) -> usize {
        let lengths = self.inputs.iter().map(|input| input.length.unwrap_or(1));
        let width: usize = lengths.sum();
        count.min(MOST_VALUES.div_ceil(width.max(1)))
    }

    fn cases(&self, samples: Vec<Sample>) -> Vec<Case> {
        samples
            .into_iter()
            .map(|sample| self.case(sample))
            .collect()
    }

    /// What makes samples meet the assumption. It cannot be shared among threads, so it is not kept.
    pub fn sampler(&self) -> Sampler {
        self.new_sampler().expect("`new` has read the assumption")
    }

    pub fn case(&self, sample: Sample) -> Case {
        let mut case = Vec::new();
        for (input, values) in self.inputs.iter().zip(sample) {
            case.push(Setting::new(&input.name, values));
        }
        case
    }

    pub fn input_names(&self) -> impl Iterator<Item = &str> {
        self.inputs.iter().map(|input| input.name.as_str())
    }

    fn new_sampler(&self) -> Result<Sampler, Diagnostic> {
        let mut inputs = Vec::new();
        for input in &self.inputs {
            inputs.push((input.name.as_str(), input.length));
        }
        Sampler::new(&inputs, &self.assumption)
    }
}

/// The values of a case, without their names.
pub(super) fn sample_of(case: &Case) -> Sample {
    case.iter().map(|setting| setting.values.clone()).collect()
}

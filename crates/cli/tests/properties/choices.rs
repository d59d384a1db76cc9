//! What the generators that the fuzzer shares have in common.

use comm_frontend::{Language, Source, Unit};
use comm_isa::Verified;

/// Bytes, read as decisions. When they run out, each decision is the first.
pub struct Choices<'a>(std::slice::Iter<'a, u8>);

impl<'a> Choices<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(bytes.iter())
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.0.next().map_or(0, |&byte| usize::from(byte) % count)
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }
}

pub fn compile(borneo: &str) -> Verified {
    let unit = Unit::new(Source::new("generated", borneo), Language::Borneo);
    unit.compile(&Default::default())
        .unwrap_or_else(|error| panic!("{error}\n{borneo}"))
        .value
}

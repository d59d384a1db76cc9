//! From a module to bytes.

use super::envelope::{HAS_SOURCE_MAP, SHOWS_STATE, WRAPS, seal_as, version_of};
use crate::{Integer, Module, SourceMap, Span, Variable};

/// The bytes of a .bc file. Equal modules give equal bytes.
pub fn encode(module: &Module) -> Vec<u8> {
    let flag = |is_set: bool, bit: u8| if is_set { bit } else { 0 };
    let mut out = Writer(vec![
        flag(module.wraps, WRAPS)
            | flag(module.shows_state, SHOWS_STATE)
            | flag(module.source_map.is_some(), HAS_SOURCE_MAP),
    ]);
    out.list(&module.constants, Writer::integer);
    out.list(&module.globals, Writer::variable);
    out.list(&module.procedures, |out, procedure| {
        out.bytes(procedure.name.as_bytes());
        out.number(procedure.entry.into());
        out.number(procedure.parameters.into());
        out.list(&procedure.variables, Writer::variable);
    });
    out.list(&module.code, |out, instruction| {
        out.0.push(instruction.row().opcode);
        instruction.for_each_operand(|operand| out.number(operand));
    });
    if let Some(map) = &module.source_map {
        out.source_map(map);
    }
    seal_as(version_of(module), &out.0)
}

struct Writer(Vec<u8>);

impl Writer {
    /// Zigzag, then seven bits a byte from the low end.
    fn number(&mut self, number: i64) {
        let mut rest = ((number << 1) ^ (number >> 63)) as u64;
        while rest >= 0x80 {
            self.0.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        self.0.push(rest as u8);
    }

    fn list<T>(&mut self, items: &[T], mut write: impl FnMut(&mut Self, &T)) {
        self.number(items.len() as i64);
        items.iter().for_each(|item| write(self, item));
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.number(bytes.len() as i64);
        self.0.extend_from_slice(bytes);
    }

    /// The sign rides on the length, so that the bytes depend on no library's conventions.
    fn integer(&mut self, integer: &Integer) {
        let (_, magnitude) = integer.clone().into_parts();
        let bytes = magnitude.to_le_bytes();
        self.number(bytes.len() as i64 * if *integer < Integer::ZERO { -1 } else { 1 });
        self.0.extend_from_slice(&bytes);
    }

    fn variable(&mut self, variable: &Variable) {
        self.bytes(variable.name.as_bytes());
        self.number(variable.length.unwrap_or(0).into());
        self.list(variable.initial.as_slice(), Self::integer);
    }

    fn span(&mut self, span: Span, previous_start: u32) {
        self.number(i64::from(span.start) - i64::from(previous_start));
        self.number(i64::from(span.end) - i64::from(span.start));
    }

    fn source_map(&mut self, map: &SourceMap) {
        self.bytes(map.source.name().as_bytes());
        self.bytes(map.source.text().as_bytes());
        let mut previous_start = 0;
        self.list(&map.spans, |out, &span| {
            out.span(span, std::mem::replace(&mut previous_start, span.start))
        });
        self.list(&map.bindings, |out, binding| {
            out.bytes(binding.name.as_bytes());
            out.number(binding.address.into());
            out.span(binding.scope, 0);
        });
    }
}

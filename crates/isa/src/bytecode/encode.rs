//! Writes a module (a compiled program) as the bytes of a .bc file, which `decode.rs` reads back.
//!
//! The body is a byte of flags, then the constants, globals, procedures and code, and last the
//! *source map*, if any, which ties each instruction to a *span* of the source text. A list is its
//! length and then its items. Numbers are in [variable length](varint). `seal_as` puts the header,
//! with a checksum, in front.

use super::envelope::{HAS_SOURCE_MAP, SHOWS_STATE, WRAPS, seal_as, version_of};
use crate::{Binding, Instruction, Integer, Module, Procedure, SourceMap, Span, Variable, varint};

/// The bytes of a .bc file. Equal modules give equal bytes.
pub fn encode(module: &Module) -> Vec<u8> {
    let mut writer = Writer::default();
    writer.module(module);
    seal_as(version_of(module), &writer.body)
}

/// Each method appends one kind of thing to a file's body.
#[derive(Default)]
struct Writer {
    body: Vec<u8>,
}

impl Writer {
    fn module(&mut self, module: &Module) {
        self.flags(module);
        self.list(&module.constants, Self::integer);
        self.list(&module.globals, Self::variable);
        self.list(&module.procedures, Self::procedure);
        self.list(&module.code, Self::instruction);
        if let Some(map) = &module.source_map {
            self.source_map(map);
        }
    }

    fn flags(&mut self, module: &Module) {
        let mut flags = 0;
        if module.wraps {
            flags |= WRAPS;
        }
        if module.shows_state {
            flags |= SHOWS_STATE;
        }
        if module.source_map.is_some() {
            flags |= HAS_SOURCE_MAP;
        }
        self.body.push(flags);
    }

    fn number(&mut self, number: i64) {
        varint::write(&mut self.body, varint::zigzag(number));
    }

    fn list<T>(&mut self, items: &[T], write: fn(&mut Self, &T)) {
        self.number(items.len() as i64);
        for item in items {
            write(self, item);
        }
    }

    fn text(&mut self, text: &str) {
        self.number(text.len() as i64);
        self.body.extend_from_slice(text.as_bytes());
    }

    /// Writes the number of bytes, negated if the integer is negative, and then its magnitude. That
    /// way the file does not depend on how a library stores signs.
    fn integer(&mut self, integer: &Integer) {
        let (_, magnitude) = integer.clone().into_parts();
        let bytes = magnitude.to_le_bytes();
        let length = bytes.len() as i64;
        let is_negative = *integer < Integer::ZERO;
        self.number(if is_negative { -length } else { length });
        self.body.extend_from_slice(&bytes);
    }

    /// The address is not written, since it follows from the sizes of the variables before it. A
    /// length of 0 means no array, and the initial value is a list that is empty if there is none.
    fn variable(&mut self, variable: &Variable) {
        self.text(&variable.name);
        self.number(variable.length.unwrap_or(0).into());
        self.list(variable.initial.as_slice(), Self::integer);
    }

    fn procedure(&mut self, procedure: &Procedure) {
        self.text(&procedure.name);
        self.number(procedure.entry.into());
        self.number(procedure.parameters.into());
        self.list(&procedure.variables, Self::variable);
    }

    fn instruction(&mut self, instruction: &Instruction) {
        self.body.push(instruction.row().opcode);
        instruction.for_each_operand(|operand| self.number(operand));
    }

    fn source_map(&mut self, map: &SourceMap) {
        self.text(map.source.name());
        self.text(map.source.text());
        self.spans(&map.spans);
        self.list(&map.bindings, Self::binding);
    }

    /// Each start is counted from the one before, which is near, so most take one byte.
    fn spans(&mut self, spans: &[Span]) {
        self.number(spans.len() as i64);
        let mut previous_start = 0;
        for &span in spans {
            self.span(span, previous_start);
            previous_start = span.start;
        }
    }

    fn span(&mut self, span: Span, origin: u32) {
        self.number(i64::from(span.start) - i64::from(origin));
        self.number(i64::from(span.end) - i64::from(span.start));
    }

    fn binding(&mut self, binding: &Binding) {
        self.text(&binding.name);
        self.number(binding.address.into());
        self.span(binding.scope, 0);
    }
}

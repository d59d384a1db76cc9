//! An entry of the operand stack at translation time: a value of the graph, and what is known of it.
//!
//! An integer is *small* if it fits 63 bits, and so one word beside a tag bit. Otherwise it is
//! *big*: its word then points to a block of memory, which some cell of the machine must own, so as
//! to free it. A *wide* integer is held in two words without a tag.

use crate::ssa::Value;

#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub value: Value,
    pub form: Form,
    /// The address of the instruction that pushed it, if that is known. The record of the sizes
    /// that the run has met is looked up by this address.
    pub site: Option<usize>,
}

/// How an operand is represented. The last three may be small or big, and differ in their owner.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Small,
    /// Two words that were just computed.
    Wide,
    /// The two words of the variable in this cell.
    WideVariable(u32),
    /// A word that a variable or the table of constants owns.
    Borrowed,
    /// A word that a *scratch* cell owns. There is one for each position on the stack, to hold
    /// intermediate results.
    Scratch,
    /// A word that its own cell of the machine's stack owns, as it would in the interpreter.
    Spilled,
}

impl Operand {
    pub fn new(value: Value, form: Form) -> Self {
        Self {
            value,
            form,
            site: None,
        }
    }

    pub fn small(value: Value) -> Self {
        Self::new(value, Form::Small)
    }

    pub fn pushed_at(self, address: usize) -> Self {
        Self {
            site: Some(address),
            ..self
        }
    }

    pub fn is_small(&self) -> bool {
        self.form == Form::Small
    }

    pub fn is_wide(&self) -> bool {
        matches!(self.form, Form::Wide | Form::WideVariable(_))
    }

    pub fn is_spilled(&self) -> bool {
        self.form == Form::Spilled
    }

    /// Whether the interpreter could take over with this operand on the stack. Only such an operand
    /// may be kept past the end of a segment (see `segments.rs`).
    pub fn is_settled(&self) -> bool {
        self.is_small() || self.is_spilled()
    }
}

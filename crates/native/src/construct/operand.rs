//! An entry of the operand stack at translation time: a value of the graph, and what is known of it.
//!
//! An integer is *small* if it fits a tagged word, and otherwise *big*: its word then points to a
//! block of memory, which some cell must own. A *wide* integer is held in two untagged words.

use crate::ssa::Value;

#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub value: Value,
    pub form: Form,
    /// The address of the instruction that pushed it, if that is known. The profile knows it by that.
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
    /// A word that the scratch cell for its position on the stack owns.
    Scratch,
    /// A word that its own cell of the machine's stack owns, as it would in the step engine.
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

    /// Whether a snapshot can describe it, so that it may outlast its segment.
    pub fn is_settled(&self) -> bool {
        self.is_small() || self.is_spilled()
    }
}

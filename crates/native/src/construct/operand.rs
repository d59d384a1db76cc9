//! An entry of the stack at translation time.

use crate::ssa::Value;

#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub value: Value,
    pub form: Form,
    /// The instruction that pushed it, if that is known.
    pub site: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Small,
    /// Two words that were just computed.
    Wide,
    /// The two words of the variable in this cell.
    WideVariable(u32),
    /// Any word, which a variable or the table of constants owns.
    Borrowed,
    /// Any word, which the scratch cell for its position on the stack owns.
    Scratch,
    /// Any word, which its own cell of the stack owns. Only this and `Small` outlast a segment.
    Stacked,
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

    pub fn is_small(&self) -> bool {
        self.form == Form::Small
    }

    pub fn is_wide(&self) -> bool {
        matches!(self.form, Form::Wide | Form::WideVariable(_))
    }

    pub fn is_in_its_cell(&self) -> bool {
        self.form == Form::Stacked
    }
}

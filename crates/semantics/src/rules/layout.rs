//! Numbers the *cells*, each the place of one integer, that a list of declarations needs. With `x`,
//! `a[3]` and `y`, `x` has cell 0, `a` cells 1 to 3, and `y` cell 4.
//!
//! The *store*, which holds a run's variables, lays out the globals so, and also the *frame* that
//! each call of a procedure gets.

use std::collections::HashMap;
use std::ops::Range;

use comm_frontend::ast::{Declaration, Shape, Symbol};

/// Where a variable's cells are: in the store, or from the start of a frame.
#[derive(Clone, Copy)]
pub(crate) struct Cells {
    pub start: usize,
    pub length: usize,
}

impl Cells {
    pub fn range(self) -> Range<usize> {
        self.start..self.start + self.length
    }
}

/// The cells of each name in a list of declarations.
pub(crate) struct Layout {
    pub places: HashMap<Symbol, Cells>,
    pub size: usize,
}

impl Layout {
    pub fn new(declarations: &[Declaration]) -> Self {
        let mut places = HashMap::new();
        let mut size = 0;
        for declaration in declarations {
            let length = match declaration.shape {
                Shape::Array(length) => length as usize,
                Shape::Scalar(_) | Shape::Constant(_) => 1,
            };
            places.insert(
                declaration.name.symbol,
                Cells {
                    start: size,
                    length,
                },
            );
            size += length;
        }
        Self { places, size }
    }
}

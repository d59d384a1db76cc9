//! A *module*: a compiled program, as the compiler or the assembler makes it, before verification.
//!
//! Memory is a row of *cells* that each hold one integer. Globals lie at the start of the RAM, and
//! a procedure's variables in the *frame* that each call of it gets. A *layout* lists variables
//! that lie one after another: `x`, `a[3]` and `y` are at 0, 1 and 4.

use std::collections::HashMap;

use crate::{Instruction, Integer, SourceMap};

/// A compiled program. Engines run it once it is [`Verified`](crate::Verified).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Module {
    /// The main program from address 0, then each procedure.
    pub code: Vec<Instruction>,
    /// What `PUSH` pushes.
    pub constants: Vec<Integer>,
    /// The named variables, laid out in order from address 0. Cells past them start as 0.
    pub globals: Vec<Variable>,
    /// In the order of their code.
    pub procedures: Vec<Procedure>,
    /// Arithmetic wraps at 63 bits, as in the original comm of the Programming Languages Zoo.
    pub wraps: bool,
    /// The program prints nothing, so its result is its final state.
    pub shows_state: bool,
    /// Where in the source each instruction came from. It is absent from a stripped module.
    pub source_map: Option<SourceMap>,
}

impl Module {
    /// Whether it has any of the instructions for threads, such as `SPAWN`, `AWAIT` or `ATOMIC`.
    pub fn has_threads(&self) -> bool {
        self.code
            .iter()
            .any(|instruction| instruction.concerns_threads())
    }

    /// How many values `instruction` takes off the stack.
    ///
    /// # Panics
    /// If it calls a procedure that the module does not have.
    #[doc(hidden)]
    pub fn operands_taken(&self, instruction: Instruction) -> u32 {
        match instruction {
            Instruction::Call(number) | Instruction::Spawn(number) => {
                self.procedures[number as usize].parameters
            }
            _ => instruction.row().pops,
        }
    }
}

/// A named cell or array, in the RAM or in a frame.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variable {
    /// As the source spells it.
    pub name: String,
    /// Its first cell.
    pub address: u32,
    /// The number of elements, for an array.
    pub length: Option<u32>,
    /// What each of its cells starts with. `None` is unset; in a frame it is always 0.
    pub initial: Option<Integer>,
}

impl Variable {
    /// Lays out a variable after the last one of `layout`, and returns its address.
    pub fn append(
        layout: &mut Vec<Self>,
        name: &str,
        length: Option<u32>,
        initial: Option<Integer>,
    ) -> u32 {
        let address = Self::cells_in(layout);
        layout.push(Self {
            name: name.to_owned(),
            address,
            length,
            initial,
        });
        address
    }

    /// The variable of `layout` that owns the cell at `address`.
    pub fn owning(layout: &[Self], address: u32) -> Option<&Self> {
        layout.get(layout.partition_point(|variable| variable.end() <= address))
    }

    /// The number of cells that `layout` takes.
    pub fn cells_in(layout: &[Self]) -> u32 {
        layout.last().map_or(0, Self::end)
    }

    /// The address after its last cell.
    pub fn end(&self) -> u32 {
        self.address.saturating_add(self.length.unwrap_or(1))
    }

    /// The name of its cell at `address`: `x`, or `a[3]`.
    pub fn cell_name(&self, address: u32) -> String {
        match self.length {
            Some(_) => format!("{}[{}]", self.name, address - self.address),
            None => self.name.clone(),
        }
    }
}

/// A procedure, whose code runs from `entry` to the next procedure's.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Procedure {
    /// As the source spells it.
    pub name: String,
    /// The address of its first instruction.
    pub entry: u32,
    /// How many of `variables`, from the first, the caller supplies.
    pub parameters: u32,
    /// The layout of its frame.
    pub variables: Vec<Variable>,
}

impl Procedure {
    /// A procedure without variables.
    pub fn new(name: &str, entry: u32) -> Self {
        Self {
            name: name.to_owned(),
            entry,
            parameters: 0,
            variables: Vec::new(),
        }
    }

    /// The number of cells that its parameters and locals take.
    pub fn cells(&self) -> u32 {
        Variable::cells_in(&self.variables)
    }
}

/// Numbers constants in the order of their first use, so that equal code has equal bytes.
#[derive(Debug, Default)]
pub struct ConstantPool {
    constants: Vec<Integer>,
    numbers: HashMap<Integer, u32>,
}

impl ConstantPool {
    /// The instruction that pushes `value`.
    pub fn push(&mut self, value: &Integer) -> Instruction {
        if let Some(&number) = self.numbers.get(value) {
            return Instruction::Push(number);
        }
        let number = self.constants.len() as u32;
        self.constants.push(value.clone());
        self.numbers.insert(value.clone(), number);
        Instruction::Push(number)
    }

    /// The table for [`Module::constants`].
    pub fn finish(self) -> Vec<Integer> {
        self.constants
    }
}

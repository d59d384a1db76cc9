//! The fast engine's operations. Each has three stages, which combine freely:
//!
//! ```text
//! x = SOURCE;   x = x OPERATOR;   SINK x
//! ```
//!
//! So `n := n / 2`, `if n % d = 0` and `a[i] := a[i - 1] + t` are each one operation. All numbers
//! are tagged words. `F` is the frame, operand stack included; in the main program it is the RAM.

use super::Divisor;
use super::dispatch::Handler;

macro_rules! stage {
    ($(#[$doc:meta])* $name:ident { $($(#[$meaning:meta])* $variant:ident,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum $name { $($(#[$meaning])* $variant,)* }

        impl $name {
            #[cfg(threaded)]
            pub const ALL: &[Self] = &[$(Self::$variant,)*];
        }
    };
}

stage! {
    /// Where the value comes from.
    Source {
        /// `x = accumulator`
        Accumulator,
        /// `x = constant`
        Constant,
        /// `x = F[cell]`
        Cell,
        /// `x = RAM[cell]`
        Global,
        /// `x = F[base + i]`, where `i = F[cell] + constant` is below `bound`
        Element,
        /// `x = RAM[base + i]`, likewise
        GlobalElement,
    }
}

stage! {
    /// What is done to it.
    Operator {
        /// `x = x`
        None,
        /// `x = x + F[cell]`
        Add,
        /// `x = x - F[cell]`
        Sub,
        /// `x = x * F[cell]`
        Mul,
        /// `x = x / F[cell]`
        Div,
        /// `x = x % F[cell]`
        Mod,
        /// `x = x + constant`
        AddConstant,
        /// `x = x * constant + bound`, where `constant` is not tagged
        Scale,
        /// `x = x / 2^base`, by a shift
        DivShift,
        /// `x = x % 2^base`, by a mask
        ModMask,
        /// `x = x / constant`, by a multiplication
        DivConstant,
        /// `x = x % constant`, by two multiplications
        ModConstant,
    }
}

stage! {
    /// Where it goes. The first eight may also run as the tail of a `Cell` just before them.
    Sink {
        /// jump
        Jump,
        /// jump if `0 <= x - constant < bound`: any comparison with a constant
        IfWithin,
        /// jump if `x = F[cell]`
        IfEq,
        /// jump if `x ≠ F[cell]`
        IfNe,
        /// jump if `x < F[cell]`
        IfLt,
        /// jump if `x ≥ F[cell]`
        IfGe,
        /// jump if `x > F[cell]`
        IfGt,
        /// jump if `x ≤ F[cell]`
        IfLe,
        /// `accumulator = x`
        Accumulator,
        /// `F[cell] = x`
        Cell,
        /// `RAM[cell] = x`
        Global,
        /// `F[base + i] = x`, where `i = F[cell] + constant` is below `bound`
        Element,
        /// `RAM[base + i] = x`, likewise
        GlobalElement,
        /// make the frame that [`Call`] describes, with `x` as the last argument, and jump
        Call,
        /// return `x`; the frame's link cells are at `F[cell]`
        Return,
        /// print `x`
        Print,
        /// hand the segment to the step engine
        Leave,
    }
}

/// The numbers that a stage works with. Each meaning above names those that it uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Operand {
    pub cell: u32,
    pub base: u32,
    pub constant: i64,
    pub bound: i64,
}

impl Operand {
    pub fn cell(cell: u32) -> Self {
        Self { cell, ..Self::default() }
    }

    pub fn constant(constant: i64) -> Self {
        Self { constant, ..Self::default() }
    }

    #[inline(always)]
    pub fn divisor(&self) -> Divisor {
        Divisor { value: self.constant, reciprocal: self.bound, log: self.base }
    }

    #[inline(always)]
    pub fn call(&self) -> Call {
        Call {
            frame: self.cell,
            locals: self.base,
            links: self.constant as u32,
            reach: (self.constant >> 32) as u32,
            return_address: self.bound,
        }
    }
}

impl From<Divisor> for Operand {
    fn from(divisor: Divisor) -> Self {
        Self { cell: 0, base: divisor.log, constant: divisor.value, bound: divisor.reciprocal }
    }
}

/// The operand of [`Sink::Call`]. Its cells count from the start of the caller's frame.
pub(super) struct Call {
    pub frame: u32,
    pub locals: u32,
    pub links: u32,
    /// The cell after the last that the call or the callee may write.
    pub reach: u32,
    pub return_address: i64,
}

impl Call {
    /// A call zeroes this many cells whether it needs them or not, which is quicker than asking.
    pub const ZEROED: u32 = 4;
}

impl From<Call> for Operand {
    fn from(call: Call) -> Self {
        let constant = i64::from(call.reach) << 32 | i64::from(call.links);
        Self { cell: call.frame, base: call.locals, constant, bound: call.return_address }
    }
}

/// Which code runs an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub source: Source,
    pub operator: Operator,
    pub sink: Sink,
    /// The sink of the next operation, if it is a plain jump or test that runs without a dispatch.
    pub tail: Option<Sink>,
}

#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(super) struct Op {
    pub handler: Handler,
    /// From this operation to its jump's target, in bytes.
    pub jump: isize,
    /// What taking that jump adds to the fuel.
    pub refund: i64,
    pub source: Operand,
    pub operator: Operand,
    pub sink: Operand,
    pub shape: Shape,
}

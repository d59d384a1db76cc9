//! Reads the profile for `quicken.rs`: whether a segment may meet a big integer, and where it may
//! store one.
//!
//! A *big* integer has more than 63 bits, and the *profile* records which variables have held one.
//! A *segment* is a run of the fast engine's operations that changes nothing until the last. Its
//! *temporaries* are the stack cells that it uses only on the way. An operation's *sink* is where
//! its result goes, and a *landing* is the operation after a call, which says where that call's
//! result goes.
//!
//! The engines rely on this: a variable that the profile calls small holds no big integer. So an
//! operation is told whether its sink *takes* a big integer. If not, it *leaves* at one: the plain
//! interpreter stores it, and brings the profile up to date.

use comm_isa::{Instruction, Variable, Verified};

use super::op::{Location, Mode, Op, Operator, Sink, Source};
use super::program::Segment;
use crate::profile::{Place, Profile};

/// The main program's number among the routines. Its variables are the globals.
const MAIN: usize = 0;

/// The profile, with the module that it is about.
#[derive(Clone, Copy)]
pub(super) struct Feedback<'m> {
    module: &'m Verified,
    profile: &'m Profile,
}

impl<'m> Feedback<'m> {
    pub fn new(module: &'m Verified, profile: &'m Profile) -> Self {
        Self { module, profile }
    }

    pub fn has_seen_big(self) -> bool {
        self.profile.big_places() > 0
    }

    /// Tells each landing whether it takes a big result. Returns, for each routine, whether its
    /// return may have to free a big integer: a local, or what the result overwrites.
    pub fn prepare_returns(self, segments: &[Segment], ops: &mut [Op]) -> Vec<bool> {
        let mut return_frees = vec![false; self.module.routines().len()];
        for (number, procedure) in self.module.procedures.iter().enumerate() {
            let routine = number + 1;
            let mut locals = procedure.variables.iter();
            return_frees[routine] = locals.any(|local| self.may_be_big(routine, local.address));
        }
        for segment in segments {
            if let [.., call, landing] = &mut ops[segment.ops()]
                && call.shape.sink == Sink::Call
                && let Some(procedure) = self.callee_of(landing)
            {
                let destination = landing.sink.landing().destination;
                landing.takes_big = self.lasting_cell_takes_big(segment, destination);
                return_frees[procedure + 1] |= landing.takes_big;
            }
        }
        return_frees
    }

    /// Whether the segment may find a big integer. `return_frees` is from [`Self::prepare_returns`].
    pub fn touches_big(self, segment: &Segment, ops: &[Op], return_frees: &[bool]) -> bool {
        let routine = segment.routine as usize;
        let finds_operands = segment.top > self.frame_cells(routine);
        if finds_operands && self.profile.may_be_big(Place::Operands(routine)) {
            return true;
        }
        let may_be_big = |location| match location {
            Location::Frame(cell) => self.may_be_big(routine, cell),
            Location::Ram(cell) => self.may_be_big(MAIN, cell),
        };
        ops.iter().any(|op| {
            let frees_on_return = op.shape.sink == Sink::Return && return_frees[routine];
            frees_on_return || op.names_any(may_be_big)
        })
    }

    /// Readies the segment's operations for integers of any size.
    pub fn generalise(self, segment: &mut Segment, ops: &mut [Op]) {
        let has_temporaries = segment.end < segment.high;
        for index in 0..ops.len() {
            let next = ops.get(index + 1).copied();
            let op = &mut ops[index];
            self.tell_sink(segment, op);
            op.frees_temporaries = next.is_none() && has_temporaries;
            op.is_modular_product = next.is_some_and(|next| is_modular_product(op, &next));
            op.shape.mode = general_mode(op);
            if op.shape.sink == Sink::Call {
                let landing = next.expect("a landing follows each call");
                segment.big_parameters = self.big_parameters(&landing);
            }
        }
    }

    /// If the operation stores its value, tells it whether that may be a big integer.
    fn tell_sink(self, segment: &Segment, op: &mut Op) {
        let routine = segment.routine as usize;
        op.takes_big = match op.shape.sink {
            Sink::Cell => self.cell_takes_big(segment, op.sink.cell),
            Sink::Sum => self.cell_takes_big(segment, op.sink.sum().destination),
            Sink::Element => self.may_be_big(routine, op.sink.element().array),
            Sink::Global => self.may_be_big(MAIN, op.sink.cell),
            Sink::GlobalElement => self.may_be_big(MAIN, op.sink.element().array),
            _ => return,
        };
    }

    /// A temporary always takes a big integer, since it is freed before anything else can see it.
    fn cell_takes_big(self, segment: &Segment, cell: u32) -> bool {
        let is_on_stack = cell >= self.frame_cells(segment.routine as usize);
        let is_temporary = is_on_stack && cell >= segment.end;
        is_temporary || self.lasting_cell_takes_big(segment, cell)
    }

    /// Whether a big integer may go in a cell that outlasts the segment: a variable, or an operand
    /// that stays on the stack.
    fn lasting_cell_takes_big(self, segment: &Segment, cell: u32) -> bool {
        let routine = segment.routine as usize;
        if cell < self.frame_cells(routine) {
            self.may_be_big(routine, cell)
        } else {
            self.profile.may_be_big(Place::Operands(routine))
        }
    }

    /// Whether `cell` of the routine's frame belongs to a variable that has been big.
    fn may_be_big(self, routine: usize, cell: u32) -> bool {
        let variables = match routine {
            MAIN => &self.module.globals,
            _ => &self.module.procedures[routine - 1].variables,
        };
        // The profile knows an array by its first cell.
        let cell = Variable::owning(variables, cell).map_or(cell, |variable| variable.address);
        self.profile.may_be_big(Place::Variable { routine, cell })
    }

    /// For the procedure that returns to `landing`, a bit for each parameter that takes a big integer.
    fn big_parameters(self, landing: &Op) -> u64 {
        let Some(procedure) = self.callee_of(landing) else {
            return 0;
        };
        let parameters = self.module.procedures[procedure].parameters;
        let mut bits = 0;
        for parameter in 0..parameters.min(u64::BITS) {
            if self.may_be_big(procedure + 1, parameter) {
                bits |= 1 << parameter;
            }
        }
        bits
    }

    /// The number of the procedure that returns to `landing`.
    fn callee_of(self, landing: &Op) -> Option<usize> {
        let return_address = landing.sink.landing().return_address as usize;
        match self.module.code[return_address - 1] {
            Instruction::Call(procedure) => Some(procedure as usize),
            _ => None,
        }
    }

    fn frame_cells(self, routine: usize) -> u32 {
        self.module.routines()[routine].frame_cells
    }
}

/// The mode of an operation that may meet big integers. `Adaptive`, which tries the code for small
/// ones first, is the quicker. But that code neither frees nor reads a big integer, and a `PRINT`
/// that has failed must not be tried twice.
fn general_mode(op: &Op) -> Mode {
    let has_own_work = matches!(op.shape.sink, Sink::Call | Sink::Return | Sink::Print);
    if has_own_work || op.frees_temporaries || op.has_big_constant() {
        Mode::General
    } else {
        Mode::Adaptive
    }
}

/// Whether the two are `x * y % m`.
fn is_modular_product(first: &Op, second: &Op) -> bool {
    let is_product = match first.shape.operator {
        Operator::Mul => true,
        Operator::Scale => first.operator.scale().addend.is_zero(),
        _ => false,
    };
    let is_handed_on =
        first.shape.sink == Sink::Accumulator && second.shape.source == Source::Accumulator;
    let is_remainder = matches!(
        second.shape.operator,
        Operator::Mod | Operator::ModConstant | Operator::ModMask
    );
    is_product && is_handed_on && is_remainder
}

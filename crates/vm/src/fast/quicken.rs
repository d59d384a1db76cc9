//! Quickening: each segment gets the cheapest handlers that the profile allows.
//!
//! A segment needs no tag checks if none of its variables has ever been big and it reads no global
//! that is unset right now. Nothing unsets a cell, and a variable becomes big only in the step engine.

use comm_isa::{Instruction, Variable, Verified};

use super::op::{Mode, Op, Operator, Sink, Source};
use super::program::{Program, Segment};
use crate::profile::{Place, Profile};
use crate::{Machine, Value};

/// Looking for globals that have been set may take about one part in this many of the run's steps.
const STEPS_PER_WORK: u64 = 200;

/// Quickening takes about as long as one replayed step for this many operations.
const OPS_PER_STEP: u64 = 4;

impl Program {
    /// Makes the handlers fit the machine, and returns the steps for which they may run.
    /// `None` if they do not fit, and the step engine is to go on for now.
    #[inline]
    pub(super) fn review(&mut self, machine: &Machine) -> Option<u64> {
        let state = &self.quickening;
        let is_outdated = state.is_outdated || state.big_places != machine.profile.big_places();
        if machine.steps >= state.next_review {
            self.drop_settled_doubts(machine);
            self.quicken(machine);
        } else if is_outdated && machine.steps >= state.earliest {
            self.quicken(machine);
        } else if is_outdated {
            return None;
        }
        Some(self.quickening.next_review - machine.steps)
    }

    #[cold]
    fn drop_settled_doubts(&mut self, machine: &Machine) {
        let doubts = &mut self.quickening.doubts;
        let mut work = (self.ops.len() + doubts.len()) as u64;
        let mut unset = Vec::new();
        for (global, cells) in machine
            .state()
            .filter(|(global, _)| global.initial.is_none())
        {
            work += cells.len() as u64 / 16;
            if cells.iter().any(Value::is_unset) {
                unset.push(global.address);
            }
        }
        doubts.retain(|doubt| unset.binary_search(&doubt.cell).is_ok());
        let pause = machine.steps.max(STEPS_PER_WORK * work);
        self.quickening.next_review = if doubts.is_empty() {
            u64::MAX
        } else {
            machine.steps + pause
        };
    }

    #[cold]
    fn quicken(&mut self, machine: &Machine) {
        let feedback = Feedback {
            module: &machine.module,
            profile: &machine.profile,
        };
        let has_big = machine.profile.big_places() > 0;
        let returns_free = if has_big {
            self.prepare_returns(feedback)
        } else {
            Vec::new()
        };
        for segment in &mut self.segments {
            let ops = &mut self.ops[segment.ops()];
            let is_general = segment.has_overflowed
                || ops.iter().any(Op::has_big_constant)
                || (has_big
                    && feedback.touches_big(segment, ops, returns_free[segment.routine as usize]));
            if is_general {
                feedback.generalise(segment, ops);
            } else {
                ops.iter_mut()
                    .for_each(|op| op.shape.mode = Mode::Unchecked);
            }
        }
        for doubt in &self.quickening.doubts {
            let ops = &mut self.ops[self.segments[doubt.segment as usize].ops()];
            // A segment's operations are all unchecked or none, and it may have many doubts.
            if ops
                .first()
                .is_some_and(|op| op.shape.mode == Mode::Unchecked)
            {
                ops.iter_mut().for_each(|op| op.shape.mode = Mode::Checked);
            }
        }
        self.choose_handlers();
        self.quickening.is_outdated = false;
        self.quickening.big_places = machine.profile.big_places();
        self.quickening.earliest = machine.steps + self.ops.len() as u64 / OPS_PER_STEP;
    }

    /// Tells each landing whether it takes a big result. Returns, for each routine, whether its
    /// return may have to free a big integer: a local, or what the result overwrites.
    fn prepare_returns(&mut self, feedback: Feedback<'_>) -> Vec<bool> {
        let module = feedback.module;
        let mut frees = vec![false];
        for (procedure, routine) in module.procedures.iter().zip(1..) {
            let mut locals = procedure.variables.iter();
            frees.push(locals.any(|local| feedback.variable_may_be_big(routine, local.address)));
        }
        for segment in &self.segments {
            if let [.., call, landing] = &mut self.ops[segment.ops()]
                && call.shape.sink == Sink::Call
            {
                let after_call = landing.sink.bound as usize;
                let Instruction::Call(callee) = module.code[after_call - 1] else {
                    continue;
                };
                landing.takes_big = feedback.cell_takes_big(segment, landing.sink.cell, u32::MAX);
                frees[callee as usize + 1] |= landing.takes_big;
            }
        }
        frees
    }
}

#[derive(Clone, Copy)]
struct Feedback<'m> {
    module: &'m Verified,
    profile: &'m Profile,
}

impl Feedback<'_> {
    fn frame_cells(self, routine: usize) -> u32 {
        self.module.routines()[routine].frame_cells
    }

    /// Whether `cell` of the routine's frame belongs to a variable that has been big.
    fn variable_may_be_big(self, routine: usize, cell: u32) -> bool {
        let layout = match routine {
            0 => &self.module.globals,
            _ => &self.module.procedures[routine - 1].variables,
        };
        let cell = Variable::owning(layout, cell).map_or(cell, |variable| variable.address);
        self.profile.may_be_big(Place::Variable { routine, cell })
    }

    /// Whether a big integer may be put in `cell`. The stack from `temporaries` on always takes one.
    fn cell_takes_big(self, segment: &Segment, cell: u32, temporaries: u32) -> bool {
        let routine = segment.routine as usize;
        if cell < self.frame_cells(routine) {
            return self.variable_may_be_big(routine, cell);
        }
        cell >= temporaries || self.profile.may_be_big(Place::Operands(routine))
    }

    fn touches_big(self, segment: &Segment, ops: &[Op], return_frees: bool) -> bool {
        let routine = segment.routine as usize;
        let finds_operands = segment.top > self.frame_cells(routine);
        let names_big = |op: &Op| {
            op.frame_cells()
                .any(|cell| self.variable_may_be_big(routine, cell))
                || op
                    .global_cells()
                    .any(|cell| self.variable_may_be_big(0, cell))
                || (op.shape.sink == Sink::Return && return_frees)
        };
        (finds_operands && self.profile.may_be_big(Place::Operands(routine)))
            || ops.iter().any(names_big)
    }

    fn generalise(self, segment: &mut Segment, ops: &mut [Op]) {
        for index in 0..ops.len() {
            let (op, later) = ops[index..]
                .split_first_mut()
                .expect("the index is in range");
            match op.shape.sink {
                Sink::Cell | Sink::Sum => {
                    op.takes_big = self.cell_takes_big(segment, op.sink.cell, segment.end)
                }
                Sink::Element => {
                    op.takes_big = self.variable_may_be_big(segment.routine as usize, op.sink.base)
                }
                Sink::Global => op.takes_big = self.variable_may_be_big(0, op.sink.cell),
                Sink::GlobalElement => op.takes_big = self.variable_may_be_big(0, op.sink.base),
                Sink::Call => segment.big_parameters = self.big_parameters(&later[0]),
                _ => {}
            }
            op.sweeps = later.is_empty() && segment.end < segment.high;
            op.is_reduced = later
                .first()
                .is_some_and(|next| is_modular_product(op, next));
            let has_own_work = matches!(op.shape.sink, Sink::Call | Sink::Return | Sink::Print);
            let skips_attempt = op.sweeps || has_own_work || op.has_big_constant();
            op.shape.mode = if skips_attempt {
                Mode::General
            } else {
                Mode::Adaptive
            };
        }
    }

    /// A bit for each of the first 64 parameters, of the procedure that returns to `landing`, that takes a big integer.
    fn big_parameters(self, landing: &Op) -> u64 {
        let Instruction::Call(callee) = self.module.code[landing.sink.bound as usize - 1] else {
            return 0;
        };
        let parameters = 0..self.module.procedures[callee as usize]
            .parameters
            .min(u64::BITS);
        parameters
            .map(|cell| u64::from(self.variable_may_be_big(callee as usize + 1, cell)) << cell)
            .sum()
    }
}

/// Whether the two are `x * y % m`.
fn is_modular_product(first: &Op, second: &Op) -> bool {
    let is_product = match first.shape.operator {
        Operator::Mul => true,
        Operator::Scale => first.operator.bound == 0,
        _ => false,
    };
    is_product
        && (first.shape.sink, second.shape.source) == (Sink::Accumulator, Source::Accumulator)
        && matches!(
            second.shape.operator,
            Operator::Mod | Operator::ModConstant | Operator::ModMask
        )
}

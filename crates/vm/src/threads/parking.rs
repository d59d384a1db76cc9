//! The context switch: one thread's registers and stack leave the machine, and another's enter.

use std::mem::{replace, swap};

use super::state::{Parked, Snapshot, Threads};
use crate::{Machine, Value};

/// A parked stack keeps up to this many unused cells.
const MOST_SPARE: usize = 1 << 15;

impl Machine {
    #[inline]
    pub(crate) fn threads(&self) -> &Threads {
        self.threads.as_deref().expect("the machine has threads")
    }

    #[inline]
    pub(crate) fn threads_mut(&mut self) -> &mut Threads {
        self.threads
            .as_deref_mut()
            .expect("the machine has threads")
    }

    pub(crate) fn stack(&self) -> &[Value] {
        &self.cells[self.module.variable_cells() as usize..self.top]
    }

    /// Makes `other` the running thread, and returns the one that was.
    #[inline]
    pub(super) fn switch(&mut self, mut other: Parked) -> Parked {
        let globals = self.module.variable_cells() as usize;
        let height = self.top - globals;
        let highest = height.max(other.height);
        // The engines need the globals and the stack side by side, so the smaller of the two moves.
        if globals <= highest {
            if other.base < globals {
                other
                    .cells
                    .splice(..0, std::iter::repeat_n(Value::default(), globals));
            }
            other.base = globals;
            self.cells[..globals].swap_with_slice(&mut other.cells[..globals]);
            swap(&mut self.cells, &mut other.cells);
        } else {
            extend_to(&mut self.cells, globals + highest);
            extend_to(&mut other.cells, other.base + highest);
            self.cells[globals..][..highest]
                .swap_with_slice(&mut other.cells[other.base..][..highest]);
        }
        self.top = globals + other.height;
        self.set_parked_cells(self.parked_cells + height - other.height);
        other.height = height;
        if other.cells.len() > 4 * (other.base + height) + MOST_SPARE {
            other.cells.truncate(other.base + height);
            other.cells.shrink_to_fit();
        }
        swap(&mut self.pc, &mut other.pc);
        swap(&mut self.frame, &mut other.frame);
        other.number = replace(&mut self.threads_mut().running, other.number);
        other
    }

    /// The engines use every cell that exists, so there must be no more than the RAM has left.
    pub(super) fn set_parked_cells(&mut self, cells: usize) {
        self.parked_cells = cells;
        self.cells.truncate(
            (self.limits.ram as usize)
                .saturating_sub(cells)
                .max(self.top),
        );
    }

    pub(crate) fn snapshot(&self) -> Box<Snapshot> {
        let cells = self.stack().to_vec();
        let running = Parked {
            pc: self.pc,
            frame: self.frame,
            height: cells.len(),
            cells,
            ..Parked::default()
        };
        Box::new(Snapshot {
            threads: self.threads().clone(),
            running,
            parked_cells: self.parked_cells,
        })
    }

    pub(crate) fn restore(
        &mut self,
        Snapshot {
            threads,
            running,
            parked_cells,
        }: Snapshot,
    ) {
        self.cells.truncate(self.module.variable_cells() as usize);
        self.cells.extend(running.cells);
        self.top = self.cells.len();
        self.pc = running.pc;
        self.frame = running.frame;
        self.parked_cells = parked_cells;
        *self.threads_mut() = threads;
    }
}

fn extend_to(cells: &mut Vec<Value>, length: usize) {
    cells.resize_with(length.max(cells.len()), Value::default);
}

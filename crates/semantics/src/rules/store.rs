//! Holds the variables of a run by the rules of the semantics, which write this state as `η`. It
//! knows which *cells*, each the place of one integer, a name stands for, and what they hold. A
//! `new` declares a local variable, and a *frame* is the cells of one call. A `Derived` is an
//! error, a `Stuck`, if the run has met a limit.
//!
//! All cells are in one list. The globals come first, and `new`s and calls add theirs at the end:
//!
//! ```text
//! x  a[0]  a[1] │ n  r │ n  r
//! globals       │ f(2) │ f(1), the innermost frame
//! ```

use std::collections::HashMap;

use comm_frontend::Span;
use comm_frontend::ast::{Declaration, Name, Procedure, Program, Shape, Symbol};

use crate::rules::arithmetic::{
    Arithmetic, MOST_BYTES, MOST_CALLS, MOST_CELLS, Numbers, extra_bytes,
};
use crate::rules::layout::{Cells, Layout};
use crate::rules::outcome::{Derived, reserve};
use crate::{Contents, Integer, Outcome, Reason, Setup, State, Stuck};

/// The most calls that a [`Stuck`] lists, so that a runaway recursion is not copied whole.
const CALLS_KEPT: usize = 1000;

/// A call that has not returned.
#[derive(Clone)]
pub(crate) struct Frame<'p> {
    pub procedure: &'p Procedure,
    /// Its first cell.
    start: usize,
    call: Span,
}

/// The calls of a thread, with their cells, while another thread has the store.
#[derive(Clone, Default)]
pub(crate) struct Stack<'p> {
    pub frames: Vec<Frame<'p>>,
    pub cells: Vec<Option<Integer>>,
}

pub(crate) struct Store<'p> {
    pub program: &'p Program,
    pub arithmetic: Arithmetic<'p>,
    pub frames: Vec<Frame<'p>>,
    /// `None` is unset.
    cells: Vec<Option<Integer>>,
    /// The memory that long integers take beyond their cells.
    extra_bytes: usize,
    /// By symbol: what a name means outside procedures, the innermost `new` last.
    meanings: Vec<Vec<Cells>>,
    /// The names that `new`s have bound, each with one cell at the end of `cells`.
    bound: Vec<Symbol>,
    procedures: HashMap<Symbol, Callee<'p>>,
}

/// A procedure, and where its variables lie in a frame.
struct Callee<'p> {
    procedure: &'p Procedure,
    layout: Layout,
}

impl<'p> Store<'p> {
    /// Runs `rules` on the program's first state, and sums up the run.
    pub fn run(
        program: &'p Program,
        setup: &'p Setup,
        rules: impl FnOnce(&mut Self) -> Derived,
    ) -> Outcome {
        let mut store = Self::new(program, setup);
        if let Err(stuck) = store.declare_globals(setup) {
            return Outcome {
                state: Vec::new(),
                stuck: Some(*stuck),
                steps: 0,
                gives_function: false,
            };
        }
        let ending = rules(&mut store);
        let stuck = ending.err().map(|stuck| store.with_calls(*stuck));
        Outcome {
            state: store.globals(),
            stuck,
            steps: store.arithmetic.steps,
            gives_function: false,
        }
    }

    fn new(program: &'p Program, setup: &'p Setup) -> Self {
        let mut procedures = HashMap::new();
        for procedure in &program.procedures {
            let layout = Layout::new(&procedure.variables);
            procedures.insert(procedure.name.symbol, Callee { procedure, layout });
        }
        let numbers = if program.rules.zoo {
            Numbers::Wrapping
        } else {
            Numbers::Unbounded
        };
        Self {
            program,
            arithmetic: Arithmetic::new(setup, numbers),
            frames: Vec::new(),
            cells: Vec::new(),
            extra_bytes: 0,
            meanings: vec![Vec::new(); program.names.count()],
            bound: Vec::new(),
            procedures,
        }
    }

    fn declare_globals(&mut self, setup: &Setup) -> Derived {
        let globals = &self.program.globals;
        let layout = Layout::new(globals);
        let initial = self.program.rules.starts_at_zero.then_some(Integer::ZERO);
        let last_span = globals.last().map(|global| global.name.span);
        self.allocate(layout.size, initial, last_span.unwrap_or_default())?;

        let inputs = setup.inputs_by_name();
        for Declaration { name, shape } in globals {
            let cells = layout.places[&name.symbol];
            self.meanings[name.symbol.index()].push(cells);
            match (shape, inputs.get(self.spelling(name.symbol))) {
                // Compiled code checks a constant against the limit on bits only where it is used.
                // To agree with that, it is not checked here.
                (Shape::Constant(value), _) => self.write(cells.start, value.clone(), name.span)?,
                (_, Some(given)) => self.fill(cells, given, name.span)?,
                (Shape::Scalar(Some(value)), None) => {
                    self.fill(cells, std::slice::from_ref(value), name.span)?
                }
                (_, None) => {}
            }
        }
        Ok(())
    }

    /// Repeats the values as often as it takes.
    fn fill(&mut self, cells: Cells, values: &[Integer], span: Span) -> Derived {
        for (cell, value) in cells.range().zip(values.iter().cycle()) {
            let value = self.arithmetic.admit(value.clone(), span)?;
            self.write(cell, value, span)?;
        }
        Ok(())
    }

    /// Adds cells at the end, and returns the first.
    fn allocate(&mut self, count: usize, value: Option<Integer>, span: Span) -> Derived<usize> {
        let start = self.cells.len();
        if start + count > MOST_CELLS {
            return Err(Reason::StackLimit.at(span));
        }
        reserve(&mut self.cells, count, span)?;
        self.cells.resize(start + count, value);
        Ok(start)
    }

    fn free_from(&mut self, start: usize) {
        for value in self.cells.drain(start..).flatten() {
            self.extra_bytes -= extra_bytes(&value);
        }
    }

    pub fn spelling(&self, symbol: Symbol) -> &'p str {
        &self.program.names[symbol]
    }

    /// A local of the innermost call hides any other meaning of its name.
    pub fn cells_of(&self, name: Name) -> Cells {
        if let Some(frame) = self.frames.last()
            && let Some(cells) = self.local(frame, name.symbol)
        {
            return cells;
        }
        let meanings = &self.meanings[name.symbol.index()];
        *meanings.last().expect("the checks found the name")
    }

    fn local(&self, frame: &Frame<'_>, symbol: Symbol) -> Option<Cells> {
        let layout = &self.procedures[&frame.procedure.name.symbol].layout;
        let in_frame = layout.places.get(&symbol)?;
        Some(Cells {
            start: frame.start + in_frame.start,
            length: in_frame.length,
        })
    }

    pub fn read(&self, cell: usize) -> Option<&Integer> {
        self.cells[cell].as_ref()
    }

    /// η[cell ↦ value]
    pub fn write(&mut self, cell: usize, value: Integer, span: Span) -> Derived {
        let freed = self.read(cell).map_or(0, extra_bytes);
        let bytes = self.extra_bytes + extra_bytes(&value) - freed;
        if bytes > MOST_BYTES {
            return Err(Reason::MemoryLimit.at(span));
        }
        self.cells[cell] = Some(value);
        self.extra_bytes = bytes;
        Ok(())
    }

    /// Makes a fresh cell for `name`, which hides any other until [`Self::unbind_to`].
    pub fn bind(&mut self, name: Name, value: Integer) -> Derived<usize> {
        let start = self.allocate(1, None, name.span)?;
        self.meanings[name.symbol.index()].push(Cells { start, length: 1 });
        self.bound.push(name.symbol);
        self.write(start, value, name.span)?;
        Ok(start)
    }

    /// The names that the `new`s in force have bound, outermost first.
    pub fn bound_symbols(&self) -> &[Symbol] {
        &self.bound
    }

    /// The number of `new`s in force.
    pub fn bindings(&self) -> usize {
        self.bound.len()
    }

    /// Ends the scopes of the innermost `new`s, so that this many remain.
    pub fn unbind_to(&mut self, bindings: usize) {
        let ended = self.bound.len() - bindings;
        self.free_from(self.cells.len() - ended);
        for symbol in self.bound.drain(bindings..) {
            self.meanings[symbol.index()].pop();
        }
    }

    /// Makes a frame with the arguments, and 0 in each local.
    pub fn enter(
        &mut self,
        name: Name,
        arguments: Vec<Integer>,
        call: Span,
    ) -> Derived<&'p Procedure> {
        if self.frames.len() == MOST_CALLS {
            return Err(Reason::StackLimit.at(call));
        }
        let Callee {
            procedure,
            ref layout,
        } = self.procedures[&name.symbol];
        let start = self.allocate(layout.size, Some(Integer::ZERO), call)?;
        for (cell, argument) in (start..).zip(arguments) {
            self.write(cell, argument, call)?;
        }
        reserve(&mut self.frames, 1, call)?;
        self.frames.push(Frame {
            procedure,
            start,
            call,
        });
        Ok(procedure)
    }

    pub fn leave(&mut self) {
        let frame = self.frames.pop().expect("only a call is left");
        self.free_from(frame.start);
    }

    /// Takes the calls in progress out of the store, and puts these in.
    pub fn exchange(&mut self, stack: Stack<'p>) -> Stack<'p> {
        let start = self
            .frames
            .first()
            .map_or(self.cells.len(), |frame| frame.start);
        let cells = self.cells.split_off(start);
        self.cells.extend(stack.cells);
        Stack {
            frames: std::mem::replace(&mut self.frames, stack.frames),
            cells,
        }
    }

    /// Every cell. While no call is in progress, these are the globals'.
    pub fn cells(&self) -> &[Option<Integer>] {
        &self.cells
    }

    /// Goes back to earlier globals, beside which threads hold these stacks.
    pub fn restore<'s>(
        &mut self,
        globals: &[Option<Integer>],
        stacks: impl Iterator<Item = &'s Stack<'s>>,
    ) {
        self.cells = globals.to_vec();
        let in_stacks = stacks.flat_map(|stack| &stack.cells);
        let values = globals.iter().chain(in_stacks).flatten();
        self.extra_bytes = values.map(extra_bytes).sum();
    }

    pub fn is_global(&self, name: Name) -> bool {
        self.frames
            .last()
            .is_none_or(|frame| self.local(frame, name.symbol).is_none())
    }

    /// The globals but the constants.
    pub fn globals(&self) -> State {
        self.state_of(&self.program.globals, |symbol| {
            self.meanings[symbol.index()].first().copied()
        })
    }

    pub fn locals(&self, frame: &Frame<'_>) -> State {
        self.state_of(&frame.procedure.variables, |symbol| {
            self.local(frame, symbol)
        })
    }

    fn state_of(
        &self,
        declarations: &[Declaration],
        cells_of: impl Fn(Symbol) -> Option<Cells>,
    ) -> State {
        let mut state = State::new();
        for Declaration { name, shape } in declarations {
            if matches!(shape, Shape::Constant(_)) {
                continue;
            }
            if let Some(cells) = cells_of(name.symbol) {
                let contents = Contents {
                    cells: self.cells[cells.range()].to_vec(),
                    is_array: matches!(shape, Shape::Array(_)),
                };
                state.push((self.spelling(name.symbol).to_owned(), contents));
            }
        }
        state
    }

    /// Adds the calls in progress to the account of a fault.
    pub fn with_calls(&self, stuck: Stuck) -> Stuck {
        let mut calls = Vec::new();
        for frame in self.frames.iter().rev().take(CALLS_KEPT) {
            let procedure = self.spelling(frame.procedure.name.symbol);
            calls.push((procedure.to_owned(), frame.call));
        }
        Stuck {
            calls,
            depth: self.frames.len(),
            ..stuck
        }
    }
}

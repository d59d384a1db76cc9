//! The state η: which cells a name stands for, and what they hold.

use std::collections::HashMap;

use comm_frontend::Span;
use comm_frontend::ast::{Declaration, Name, Procedure, Program, Shape, Symbol};

use crate::rules::arithmetic::{Arithmetic, MOST_BYTES, MOST_CALLS, MOST_CELLS, bits, extra_bytes};
use crate::rules::outcome::{Derived, reserve};
use crate::{Contents, Integer, Outcome, Reason, Setup, State, Stuck};

/// The most calls that a [`Stuck`] lists.
const CALLS_KEPT: usize = 1000;

/// The most elements in a summary, which has twice as many variables.
const SUMMARISED: usize = 12;

/// A long integer is told by its size.
pub(crate) fn brief(integer: &Integer) -> String {
    if bits(integer) <= 128 {
        integer.to_string()
    } else {
        format!("({} bits)", bits(integer))
    }
}

/// Where a variable's cells are: in the store, or from the start of a frame.
#[derive(Clone, Copy)]
pub(crate) struct Cells {
    pub start: usize,
    pub length: usize,
}

/// The cells of each name in a list of declarations.
pub(crate) struct Layout {
    pub places: HashMap<Symbol, Cells>,
    pub size: usize,
}

impl Layout {
    pub fn new(declarations: &[Declaration]) -> Self {
        let mut layout = Self {
            places: HashMap::new(),
            size: 0,
        };
        for declaration in declarations {
            let length = if let Shape::Array(length) = declaration.shape {
                length as usize
            } else {
                1
            };
            layout.places.insert(
                declaration.name.symbol,
                Cells {
                    start: layout.size,
                    length,
                },
            );
            layout.size += length;
        }
        layout
    }
}

/// A call that has not returned.
#[derive(Clone)]
pub(crate) struct Frame<'p> {
    pub procedure: &'p Procedure,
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
    cells: Vec<Option<Integer>>,
    extra_bytes: usize,
    /// By symbol: what a name means outside procedures, the innermost `new` last.
    meanings: Vec<Vec<Cells>>,
    /// The names that `new`s have bound, each with one cell at the end of `cells`.
    bound: Vec<Symbol>,
    procedures: HashMap<Symbol, (&'p Procedure, Layout)>,
}

impl<'p> Store<'p> {
    /// Runs `rules` on the program's first state, and sums up the run.
    pub fn run(
        program: &'p Program,
        setup: &'p Setup,
        rules: impl FnOnce(&mut Self) -> Derived,
    ) -> Outcome {
        let procedures = program
            .procedures
            .iter()
            .map(|it| (it.name.symbol, (it, Layout::new(&it.variables))));
        let mut store = Self {
            program,
            arithmetic: Arithmetic::new(setup, program.rules.zoo),
            frames: Vec::new(),
            cells: Vec::new(),
            extra_bytes: 0,
            meanings: vec![Vec::new(); program.names.count()],
            bound: Vec::new(),
            procedures: procedures.collect(),
        };
        if let Err(stuck) = store.declare_globals(setup) {
            return Outcome {
                state: Vec::new(),
                stuck: Some(*stuck),
                steps: 0,
            };
        }
        let stuck = rules(&mut store)
            .err()
            .map(|stuck| store.with_calls(*stuck));
        Outcome {
            state: store.globals(),
            stuck,
            steps: store.arithmetic.steps,
        }
    }

    fn declare_globals(&mut self, setup: &Setup) -> Derived {
        let layout = Layout::new(&self.program.globals);
        let zero = self.program.rules.starts_at_zero.then_some(Integer::ZERO);
        let span = self
            .program
            .globals
            .last()
            .map(|global| global.name.span)
            .unwrap_or_default();
        self.allocate(layout.size, zero, span)?;
        let inputs: HashMap<&str, &[Integer]> = setup
            .inputs
            .iter()
            .map(|(name, values)| (&**name, &values[..]))
            .collect();
        for Declaration { name, shape } in &self.program.globals {
            let cells = layout.places[&name.symbol];
            self.meanings[name.symbol.index()].push(cells);
            let values = match (shape, inputs.get(&self.program.names[name.symbol])) {
                (Shape::Constant(value), _) | (Shape::Scalar(Some(value)), None) => {
                    std::slice::from_ref(value)
                }
                (_, given) => given.copied().unwrap_or_default(),
            };
            for (cell, value) in
                (cells.start..cells.start + cells.length).zip(values.iter().cycle())
            {
                // A constant is no cell of the machine's, and meets the limit only where it is used.
                let is_constant = matches!(shape, Shape::Constant(_));
                let value = if is_constant {
                    value.clone()
                } else {
                    self.arithmetic.admit(value.clone(), name.span)?
                };
                self.write(cell, value, name.span)?;
            }
        }
        Ok(())
    }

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
        self.extra_bytes -= self
            .cells
            .drain(start..)
            .flatten()
            .map(|value| extra_bytes(&value))
            .sum::<usize>();
    }

    pub fn cells_of(&self, name: Name) -> Cells {
        let local = self
            .frames
            .last()
            .and_then(|frame| self.local(frame, name.symbol));
        local
            .or_else(|| self.meanings[name.symbol.index()].last().copied())
            .expect("the checks found the name")
    }

    fn local(&self, frame: &Frame<'_>, symbol: Symbol) -> Option<Cells> {
        let cells = self.procedures[&frame.procedure.name.symbol]
            .1
            .places
            .get(&symbol)?;
        Some(Cells {
            start: frame.start + cells.start,
            ..*cells
        })
    }

    pub fn read(&self, cell: usize) -> Option<&Integer> {
        self.cells[cell].as_ref()
    }

    /// η[cell ↦ value]
    pub fn write(&mut self, cell: usize, value: Integer, span: Span) -> Derived {
        let bytes = self.extra_bytes + extra_bytes(&value) - self.read(cell).map_or(0, extra_bytes);
        if bytes > MOST_BYTES {
            return Err(Reason::MemoryLimit.at(span));
        }
        (self.cells[cell], self.extra_bytes) = (Some(value), bytes);
        Ok(())
    }

    /// Makes a fresh cell for `name`, which hides any other until [`Self::unbind_to`].
    pub fn bind(&mut self, name: Name, value: Integer) -> Derived<usize> {
        let start = self.allocate(1, None, name.span)?;
        self.meanings[name.symbol.index()].push(Cells { start, length: 1 });
        self.bound.push(name.symbol);
        self.write(start, value, name.span).map(|()| start)
    }

    pub fn bindings(&self) -> usize {
        self.bound.len()
    }

    pub fn unbind_to(&mut self, bindings: usize) {
        self.free_from(self.cells.len() - (self.bound.len() - bindings));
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
        let (procedure, ref layout) = self.procedures[&name.symbol];
        let start = self.allocate(layout.size, Some(Integer::ZERO), call)?;
        (start..)
            .zip(arguments)
            .try_for_each(|(cell, argument)| self.write(cell, argument, call))?;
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
        let parked = stacks
            .flat_map(|stack| &stack.cells)
            .flatten()
            .map(extra_bytes)
            .sum::<usize>();
        self.extra_bytes = parked + globals.iter().flatten().map(extra_bytes).sum::<usize>();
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

    /// The variables of the `new`s in force. One that is hidden has the value of that which hides it.
    pub fn bound(&self) -> State {
        let contents = |symbol: Symbol| Contents {
            cells: self.meanings[symbol.index()]
                .last()
                .map_or(vec![None], |it| vec![self.cells[it.start].clone()]),
            is_array: false,
        };
        self.bound
            .iter()
            .map(|&symbol| (self.program.names[symbol].to_owned(), contents(symbol)))
            .collect()
    }

    /// The variables in scope that have values, as in `[x ↦ 1]`, short enough for a line.
    pub fn summary(&self) -> String {
        let locals = self
            .frames
            .last()
            .into_iter()
            .flat_map(|frame| &frame.procedure.variables);
        let variables = self
            .program
            .globals
            .iter()
            .chain(locals)
            .filter(|it| !matches!(it.shape, Shape::Constant(_)));
        let mut names: Vec<Symbol> = Vec::new();
        for symbol in variables
            .map(|it| it.name.symbol)
            .chain(self.bound.iter().copied())
            .take(2 * SUMMARISED)
        {
            names.extend((!names.contains(&symbol)).then_some(symbol));
        }
        let entry = |symbol: Symbol| {
            let Cells { start, length } = self.cells_of(Name {
                symbol,
                span: Span::default(),
            });
            let shown = self.cells[start..start + length.min(SUMMARISED)]
                .iter()
                .map(|cell| cell.as_ref().map_or("?".into(), brief));
            let cells = shown
                .chain((length > SUMMARISED).then(|| "…".into()))
                .collect::<Vec<_>>()
                .join(", ");
            let name = &self.program.names[symbol];
            if length > 1 {
                Some(format!("{name} ↦ [{cells}]"))
            } else {
                self.read(start).map(|_| format!("{name} ↦ {cells}"))
            }
        };
        format!(
            "[{}]",
            names
                .into_iter()
                .filter_map(entry)
                .collect::<Vec<_>>()
                .join(", ")
        )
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
        let entry = |Declaration { name, shape }: &Declaration| {
            let Cells { start, length } =
                cells_of(name.symbol).filter(|_| !matches!(shape, Shape::Constant(_)))?;
            let contents = Contents {
                cells: self.cells[start..start + length].to_vec(),
                is_array: matches!(shape, Shape::Array(_)),
            };
            Some((self.program.names[name.symbol].to_owned(), contents))
        };
        declarations.iter().filter_map(entry).collect()
    }

    pub fn with_calls(&self, stuck: Stuck) -> Stuck {
        let call = |frame: &Frame<'_>| {
            (
                self.program.names[frame.procedure.name.symbol].to_owned(),
                frame.call,
            )
        };
        Stuck {
            calls: self
                .frames
                .iter()
                .rev()
                .take(CALLS_KEPT)
                .map(call)
                .collect(),
            depth: self.frames.len(),
            ..stuck
        }
    }
}

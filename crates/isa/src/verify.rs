//! The verifier. What it proves of a module is all that the engines assume.

use std::collections::HashSet;
use std::fmt;
use std::ops::{Deref, Range};
use std::sync::Arc;

use crate::{
    Instruction, Integer, Module, Procedure, SourceMap, Span, Variable, as_word, printable,
};

/// The most cells that variables, a frame or a RAM may have. Any sum of two fits an `i32`.
pub const MAX_CELLS: u32 = (1 << 30) - 1;

/// The cells that a call pushes after the frame's variables: the return address, then the
/// distance back to the caller's frame.
pub const LINK_CELLS: u32 = 2;

/// A module of which the following holds. Cheap to clone.
///
/// - Jumps stay in their routine, and no routine runs on into the next.
/// - Each reachable instruction has one stack depth, and finds its operands there.
/// - Every constant, procedure, cell and array that an instruction names exists.
/// - Only `READ` and `GETA` look at a cell that starts unset.
/// - Arrays are reached by the array instructions alone, with their true length.
/// - `AWAIT` goes back to an `ATOMIC`, over code that changes nothing.
#[derive(Clone, Debug)]
pub struct Verified(Arc<Proof>);

#[derive(Clone, Debug)]
struct Proof {
    module: Module,
    routines: Vec<Routine>,
    depths: Vec<Option<u32>>,
    is_target: Vec<bool>,
    variable_cells: u32,
}

/// The main program or a procedure.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Routine {
    /// Its number in [`Module::procedures`]; `None` for the main program.
    pub procedure: Option<usize>,
    /// The addresses of its instructions.
    pub code: Range<usize>,
    /// The cells from the start of its frame to its operands. Main's frame is the RAM's variables.
    pub frame_cells: u32,
    /// The most operands that it has on the stack at once.
    pub max_depth: u32,
}

/// Why a module may not run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct VerifyError {
    /// The cause.
    pub message: String,
    /// The instruction at fault, if it is one.
    pub address: Option<usize>,
}

impl fmt::Display for VerifyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(address) = self.address {
            write!(f, "at address {address}, ")?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for VerifyError {}

type Checked<T = ()> = Result<T, VerifyError>;

fn require(holds: bool, address: Option<usize>, message: impl FnOnce() -> String) -> Checked {
    if holds {
        Ok(())
    } else {
        Err(VerifyError {
            message: message(),
            address,
        })
    }
}

impl Verified {
    /// Verifies a module.
    ///
    /// # Errors
    /// The first rule that the module breaks.
    pub fn new(module: Module) -> Result<Self, VerifyError> {
        check_tables(&module)?;
        let mut proof = Proof {
            routines: Vec::new(),
            depths: vec![None; module.code.len() + 1],
            is_target: vec![false; module.code.len() + 1],
            variable_cells: Variable::cells_in(&module.globals),
            module,
        };
        for mut routine in routines(&proof.module)? {
            for address in routine.code.clone() {
                proof.check_operands(&routine, address)?;
            }
            routine.max_depth = proof.trace_depths(&routine)?;
            proof.routines.push(routine);
        }
        proof.routines[0].frame_cells = proof.variable_cells;
        Ok(Self(Arc::new(proof)))
    }

    /// The module itself, which `Verified` also dereferences to.
    #[inline]
    pub fn module(&self) -> &Module {
        &self.0.module
    }

    /// The same module without its source map.
    #[must_use]
    pub fn stripped(self) -> Self {
        let mut proof = Arc::unwrap_or_clone(self.0);
        proof.module.source_map = None;
        Self(Arc::new(proof))
    }

    /// A copy with a `HALT` at each address that `traps`, as a debugger plants its breakpoints, and a
    /// `NOOP` for any other `STMT`. Every address keeps its stack depth, so a run can go on after a trap.
    #[doc(hidden)]
    #[must_use]
    pub fn with_traps(&self, traps: impl Fn(usize) -> bool) -> Self {
        let mut proof = Proof::clone(&self.0);
        for (address, instruction) in proof.module.code.iter_mut().enumerate() {
            if traps(address) {
                *instruction = Instruction::Halt;
            } else if *instruction == Instruction::Statement {
                *instruction = Instruction::Noop;
            }
        }
        Self(Arc::new(proof))
    }

    /// The main program, then the procedures.
    #[doc(hidden)]
    pub fn routines(&self) -> &[Routine] {
        &self.0.routines
    }

    /// The routine that holds the instruction at `address`.
    #[doc(hidden)]
    pub fn routine_at(&self, address: usize) -> &Routine {
        &self.0.routines[self
            .procedures
            .partition_point(|procedure| procedure.entry as usize <= address)]
    }

    /// The procedure that holds the instruction at `address`; `None` in the main program.
    pub fn procedure_at(&self, address: usize) -> Option<&Procedure> {
        self.routine_at(address)
            .procedure
            .map(|number| &self.procedures[number])
    }

    /// The number of operands on the stack before the instruction; `None` if no run reaches it.
    #[doc(hidden)]
    pub fn depth_at(&self, address: usize) -> Option<u32> {
        self.0.depths.get(address).copied().flatten()
    }

    /// Whether a reachable jump lands on `address`.
    #[doc(hidden)]
    pub fn is_jump_target(&self, address: usize) -> bool {
        self.0.is_target.get(address) == Some(&true)
    }

    /// The number of cells, from address 0, that hold variables.
    pub fn variable_cells(&self) -> u32 {
        self.0.variable_cells
    }
}

impl Deref for Verified {
    type Target = Module;

    #[inline]
    fn deref(&self) -> &Module {
        self.module()
    }
}

fn check_tables(module: &Module) -> Checked {
    require(module.code.len() <= MAX_CELLS as usize, None, || {
        "the code is too long".into()
    })?;
    check_layout(&module.globals)?;
    check_names(module.procedures.iter().map(|procedure| &*procedure.name))?;
    for procedure in &module.procedures {
        check_layout(&procedure.variables)?;
        let parameters = procedure.variables.get(..procedure.parameters as usize);
        let scalars =
            parameters.is_some_and(|all| all.iter().all(|parameter| parameter.length.is_none()));
        require(scalars, None, || {
            format!(
                "the parameters of `{}` are not single cells",
                procedure.name
            )
        })?;
        let zeroed = procedure
            .variables
            .iter()
            .all(|local| local.initial == Some(Integer::ZERO));
        require(zeroed, None, || {
            format!("the locals of `{}` do not start as 0", procedure.name)
        })?;
    }
    let initials = module
        .globals
        .iter()
        .filter_map(|global| global.initial.as_ref());
    let fits = !module.wraps
        || module
            .constants
            .iter()
            .chain(initials)
            .all(|value| as_word(value).is_some());
    require(fits, None, || {
        "a constant does not fit the 63 bits at which this program wraps".into()
    })?;
    module
        .source_map
        .as_ref()
        .map_or(Ok(()), |map| check_source_map(map, module.code.len()))
}

fn check_layout(layout: &[Variable]) -> Checked {
    check_names(layout.iter().map(|variable| &*variable.name))?;
    let mut next = 0;
    for variable in layout {
        let placed =
            variable.address == next && variable.length != Some(0) && variable.end() <= MAX_CELLS;
        require(placed, None, || {
            format!("`{}` has an impossible address or size", variable.name)
        })?;
        next = variable.end();
    }
    Ok(())
}

fn check_names<'a>(names: impl Iterator<Item = &'a str>) -> Checked {
    let mut seen = HashSet::new();
    for name in names {
        check_name(name)?;
        require(seen.insert(name), None, || {
            format!("`{name}` is declared twice")
        })?;
    }
    Ok(())
}

/// Names go into listings and onto terminals as they are.
fn check_name(name: &str) -> Checked {
    let is_plain = !name.contains(|c: char| c.is_whitespace() || "#[]=".contains(c))
        && printable(name) == name;
    require(is_plain && !name.is_empty(), None, || {
        format!("`{}` is not a name", printable(name))
    })
}

fn check_source_map(map: &SourceMap, instructions: usize) -> Checked {
    let in_text = |span: &Span| map.source.text().get(span.range()).is_some();
    let scopes = map.bindings.iter().map(|binding| &binding.scope);
    let fits = map.spans.len() == instructions && map.spans.iter().chain(scopes).all(in_text);
    require(fits, None, || {
        "the source map does not fit the code and the text".into()
    })?;
    map.bindings
        .iter()
        .try_for_each(|binding| check_name(&binding.name))
}

/// Cuts the code at the procedures' entries.
fn routines(module: &Module) -> Checked<Vec<Routine>> {
    let entry = |number: usize| {
        module
            .procedures
            .get(number)
            .map_or(module.code.len(), |p| p.entry as usize)
    };
    let mut routines = vec![Routine {
        procedure: None,
        code: 0..entry(0),
        frame_cells: 0,
        max_depth: 0,
    }];
    for (number, procedure) in module.procedures.iter().enumerate() {
        let code = entry(number)..entry(number + 1);
        let has_code = 0 < code.start && code.start < code.end && code.end <= module.code.len();
        require(has_code, None, || {
            format!("`{}` or the routine before it has no code", procedure.name)
        })?;
        let frame_cells = procedure.cells() + LINK_CELLS;
        routines.push(Routine {
            procedure: Some(number),
            code,
            frame_cells,
            max_depth: 0,
        });
    }
    Ok(routines)
}

/// Whether an `AWAIT` after `code` may jump by `offset`. A test that fails must have changed nothing.
fn is_awaited_test(code: &[Instruction], offset: i32) -> bool {
    let Some([Instruction::Atomic, test @ ..]) = code.get(crate::jump_target(code.len(), offset)..)
    else {
        return false;
    };
    test.iter()
        .enumerate()
        .all(|(address, instruction)| match instruction {
            Instruction::Jump(_) | Instruction::JumpIfZero(_) => instruction
                .target(address)
                .is_some_and(|target| address < target && target <= test.len()),
            _ => instruction.only_computes(),
        })
}

impl Proof {
    /// A run ends by leaving the code only where there is nothing after the main program.
    fn may_reach(&self, routine: &Routine, address: usize) -> bool {
        routine.code.contains(&address)
            || (self.module.procedures.is_empty() && address == routine.code.end)
    }

    fn check_operands(&mut self, routine: &Routine, address: usize) -> Checked {
        use Instruction::*;
        let module = &self.module;
        let instruction = module.code[address];
        let frame = routine
            .procedure
            .map_or(&[][..], |number| &module.procedures[number].variables);
        let is_array = |layout, cell, length| {
            Variable::owning(layout, cell)
                .is_some_and(|it| it.address == cell && it.length == Some(length))
        };
        let (holds, problem) = match instruction {
            Push(number) => (
                (number as usize) < module.constants.len(),
                "names no constant",
            ),
            Get(cell) | Read(cell) | Set(cell) => {
                self.variable_cells = self.variable_cells.max(cell.saturating_add(1));
                match Variable::owning(&module.globals, cell) {
                    None => (cell < MAX_CELLS, "names a cell beyond any RAM"),
                    Some(Variable {
                        length: Some(_), ..
                    }) => (false, "names a cell of an array"),
                    Some(global) => (
                        global.initial.is_some() || !matches!(instruction, Get(_)),
                        "names a variable that starts unset, which only READ may look at",
                    ),
                }
            }
            GetLocal(cell) | SetLocal(cell) => (
                Variable::owning(frame, cell).is_some_and(|local| local.length.is_none()),
                "names no single cell of this frame",
            ),
            GetElement(cell, length) | SetElement(cell, length) => (
                is_array(&module.globals, cell, length),
                "names no array of that length",
            ),
            GetLocalElement(cell, length) | SetLocalElement(cell, length) => (
                is_array(frame, cell, length),
                "names no array of that length in this frame",
            ),
            Jump(offset) | JumpIfZero(offset) => (
                self.may_reach(routine, crate::jump_target(address, offset)),
                "jumps out of its program or procedure",
            ),
            Call(number) | Spawn(number) => (
                (number as usize) < module.procedures.len(),
                "names no procedure",
            ),
            Await(offset) => (
                is_awaited_test(&module.code[routine.code.start..address], offset),
                "does not go back to an ATOMIC over code that only tests",
            ),
            Return => (routine.procedure.is_some(), "stands outside any procedure"),
            _ => return Ok(()),
        };
        require(holds, Some(address), || {
            format!("{} {problem}", instruction.name())
        })
    }

    /// Gives each reachable instruction its stack depth, and returns the greatest.
    fn trace_depths(&mut self, routine: &Routine) -> Checked<u32> {
        let mut max_depth = 0;
        let mut unvisited = vec![(routine.code.start, 0)];
        self.depths[routine.code.start] = Some(0);
        while let Some((address, before)) = unvisited.pop() {
            let Some(&instruction) = self.module.code.get(address) else {
                continue;
            };
            let after = self.depth_after(address, before)?;
            max_depth = max_depth.max(after);
            let target = instruction
                .target(address)
                .inspect(|&target| self.is_target[target] = true);
            for next in target
                .into_iter()
                .chain(instruction.falls_through().then_some(address + 1))
            {
                require(self.may_reach(routine, next), Some(address), || {
                    "the code runs on past its end, where a HALT or a RET should be".into()
                })?;
                match self.depths[next].replace(after) {
                    None => unvisited.push((next, after)),
                    Some(known) => require(known == after, Some(address), || {
                        format!(
                            "address {next} is reached with {after} values on the stack, and also with {known}"
                        )
                    })?,
                }
            }
        }
        Ok(max_depth)
    }

    fn depth_after(&self, address: usize, before: u32) -> Checked<u32> {
        let instruction = self.module.code[address];
        let row = instruction.row();
        let pops = self.module.operands_taken(instruction);
        let enough = if instruction == Instruction::Return {
            before == pops
        } else {
            before >= pops
        };
        require(enough, Some(address), || {
            let values = if pops == 1 { "value" } else { "values" };
            format!(
                "{} takes {pops} {values}, but the stack holds {before}",
                row.name
            )
        })?;
        Ok(before - pops + row.pushes)
    }
}

//! What the debugger shows of a machine at rest.

use std::ops::Range;

use comm_isa::assembly::Listing;
use comm_isa::{Integer, SourceMap, Variable, printable};
use comm_vm::{Frame, Machine, ThreadView, Value};

use super::commands::Answer;
use super::expression::Typed;
use super::stops::{Breakpoint, Watchpoint};
use crate::show::{brief, source_line};

/// The most cells, elements or frames in one answer.
const MOST_SHOWN: usize = 40;

/// The lines or instructions shown on each side of the current one.
const CONTEXT: usize = 5;

const STRIPPED: &str =
    "This program has no source: it was compiled with --strip. Try disassemble, or break *ADDRESS.";

pub struct View<'v> {
    pub machine: &'v Machine,
    pub listing: &'v Listing<'v>,
    /// How many calls outward from the running one it looks.
    pub level: usize,
}

/// A variable in scope.
struct Visible<'v> {
    name: &'v str,
    cells: Range<usize>,
    is_array: bool,
}

impl<'v> View<'v> {
    fn map(&self) -> Result<&'v SourceMap, String> {
        self.machine
            .module()
            .source_map
            .as_ref()
            .ok_or(STRIPPED.into())
    }

    /// Where the machine stands, with the instruction if asked for or if there is no source.
    pub fn place(&self, with_instruction: bool) -> String {
        let Some(frame) = self
            .machine
            .frames()
            .nth(self.level)
            .filter(|_| !self.machine.is_finished())
        else {
            return format!(
                "The program has ended, after {} steps.\n",
                self.machine.steps()
            );
        };
        let line = self
            .map()
            .ok()
            .and_then(|map| Some((map, map.line_at(frame.address)?)));
        let thread = if self.machine.has_threads() {
            format!("thread {}: ", self.machine.thread())
        } else {
            String::new()
        };
        let mut text = format!("{thread}{}\n", self.frame(&frame));
        text.extend(
            line.map(|(map, line)| format!("{line:>5}  {}\n", source_line(&map.source, line))),
        );
        if with_instruction || line.is_none() {
            let operands: Vec<String> = self.machine.operands().iter().map(brief).collect();
            text += &format!(
                "   =>  {:<30} stack: [{}]\n",
                self.instruction(frame.address),
                operands.join(", ")
            );
        }
        text
    }

    /// `fib(n = 3) at fib.borneo:7`
    fn frame(&self, frame: &Frame<'v>) -> String {
        let name = frame.procedure.map_or("main".into(), |procedure| {
            let parameters = self
                .machine
                .locals(frame)
                .take(procedure.parameters as usize);
            let parameters: Vec<String> = parameters
                .map(|(it, cells)| format!("{} = {}", it.name, brief(&cells[0])))
                .collect();
            format!("{}({})", procedure.name, parameters.join(", "))
        });
        match self
            .map()
            .ok()
            .and_then(|map| Some((map.source.name(), map.line_at(frame.address)?)))
        {
            Some((file, line)) => format!("{name} at {}:{line}", printable(file)),
            None => format!("{name} at address {}", frame.address),
        }
    }

    fn instruction(&self, address: usize) -> String {
        let remark = self
            .listing
            .remark(address)
            .map_or(String::new(), |remark| format!("  # {remark}"));
        format!("{address:03} {}{remark}", self.listing.instruction(address))
    }

    pub fn backtrace(&self, depth: usize) -> String {
        let frames = self.machine.frames().take(MOST_SHOWN).enumerate();
        let mut text: String = frames
            .map(|(number, frame)| format!("#{number:<3} {}\n", self.frame(&frame)))
            .collect();
        text.extend((depth >= MOST_SHOWN).then(|| format!("… {} more\n", depth + 1 - MOST_SHOWN)));
        text
    }

    /// A line for each thread that has not ended.
    pub fn threads(&self) -> String {
        let module = self.machine.module();
        let row = |thread: &ThreadView<'_>| {
            let mark = if thread.number == self.machine.thread() {
                "=>"
            } else {
                ""
            };
            let routine = module
                .procedure_at(thread.address)
                .map_or("main", |procedure| &procedure.name);
            let line = self
                .map()
                .ok()
                .and_then(|map| Some((map, map.line_at(thread.address)?)));
            let place = line.map_or_else(
                || self.instruction(thread.address),
                |(map, line)| format!("{line}: {}", source_line(&map.source, line).trim()),
            );
            format!(
                "{mark:2} {:>3}  {:7}  {routine}, {place}\n",
                thread.number,
                if thread.is_waiting {
                    "waiting"
                } else {
                    "ready"
                }
            )
        };
        let rows: String = self.machine.thread_views().iter().map(row).collect();
        if rows.is_empty() {
            "Every thread has ended.\n".into()
        } else {
            rows
        }
    }

    pub fn list(&self, around: Option<usize>) -> Answer {
        let map = self.map()?;
        let (current, last) = (
            self.machine
                .frames()
                .nth(self.level)
                .and_then(|frame| map.line_at(frame.address)),
            map.source.line_count(),
        );
        let middle = around.or(current).unwrap_or(last);
        if middle > last {
            return Err(format!("The source has only {last} lines."));
        }
        let row = |line| {
            format!(
                "{} {line:>3}  {}\n",
                if Some(line) == current { "=>" } else { "  " },
                source_line(&map.source, line)
            )
        };
        Ok(
            (middle.saturating_sub(CONTEXT).max(1)..=(middle + CONTEXT).min(last))
                .map(row)
                .collect(),
        )
    }

    pub fn disassemble(&self) -> String {
        let pc = self.machine.pc();
        let row = |address| {
            format!(
                "{} {}\n",
                if address == pc { "=>" } else { "  " },
                self.instruction(address)
            )
        };
        (pc.saturating_sub(CONTEXT)..(pc + 2 * CONTEXT).min(self.machine.module().code.len()))
            .map(row)
            .collect()
    }

    /// The first instruction of a line, of a procedure, or `*ADDRESS`.
    pub fn address_of(&self, operand: &str) -> Result<Breakpoint, String> {
        let module = self.machine.module();
        let padded = format!(" {operand}");
        let (operand, condition) = padded
            .split_once(" if ")
            .map_or((operand, None), |(place, condition)| {
                (place.trim(), Some(condition.trim()))
            });
        let after_file = operand.rsplit(':').next().unwrap_or(operand);
        let address = if let Some(address) = operand.strip_prefix('*') {
            address
                .parse()
                .ok()
                .filter(|&address| address < module.code.len())
                .ok_or(format!("There is no instruction at {address}."))?
        } else if let Ok(line) = after_file.parse::<usize>() {
            let map = self.map()?;
            let written = (0..module.code.len()).filter(|&at| module.depth_at(at).is_some());
            let candidates = written.filter_map(|address| {
                Some((
                    map.line_at(address).filter(|&found| found >= line)?,
                    address,
                ))
            });
            candidates
                .min()
                .ok_or(format!("There is no code on line {line} or after it."))?
                .1
        } else {
            let entry = module
                .procedures
                .iter()
                .find(|procedure| procedure.name == operand)
                .map(|procedure| procedure.entry as usize);
            let other = match operand {
                "" => Some(self.machine.pc()),
                "main" => Some(0),
                _ => None,
            };
            entry
                .or(other)
                .ok_or(format!("`{operand}` is neither a line nor a procedure."))?
        };
        let line = self
            .map()
            .ok()
            .and_then(|map| map.line_at(address))
            .map_or(String::new(), |line| format!("line {line}, "));
        let when = condition.map_or(String::new(), |condition| {
            format!(", if {}", printable(condition))
        });
        let condition = condition
            .map(|condition| self.read(condition))
            .transpose()?;
        Ok(Breakpoint {
            address,
            description: format!("{line}address {address:03}{when}"),
            condition,
        })
    }

    /// Outermost first, so a later one hides an earlier one of its name.
    fn visible(&self) -> Vec<Visible<'v>> {
        let declared = |start: usize| {
            move |it: &'v Variable| Visible {
                name: &it.name,
                cells: start + it.address as usize..start + it.end() as usize,
                is_array: it.length.is_some(),
            }
        };
        let module = self.machine.module();
        let mut visible: Vec<_> = module.globals.iter().map(declared(0)).collect();
        for binding in module
            .source_map
            .iter()
            .flat_map(|map| map.bindings_at(self.machine.pc()))
        {
            let cell = binding.address as usize;
            visible.extend(
                (binding.address < module.variable_cells()).then(|| Visible {
                    name: &binding.name,
                    cells: cell..cell + 1,
                    is_array: false,
                }),
            );
        }
        for frame in self.machine.frames().skip(self.level).take(1) {
            visible.extend(
                frame
                    .procedure
                    .iter()
                    .flat_map(|procedure| &procedure.variables)
                    .map(declared(frame.start)),
            );
        }
        visible
    }

    /// The variable `x`, or the element `a[i]` as a variable of its own.
    fn find(&self, operand: &str) -> Result<Visible<'v>, String> {
        let (name, index) = operand
            .strip_suffix(']')
            .and_then(|rest| rest.split_once('['))
            .map_or((operand, None), |(name, index)| (name.trim(), Some(index)));
        let index = index.map(|index| self.value(index)).transpose()?;
        self.locate(name, index.as_ref())
    }

    fn locate(&self, name: &str, index: Option<&Integer>) -> Result<Visible<'v>, String> {
        let mut visible = self.visible();
        let Some(place) = visible.iter().rposition(|it| it.name == name) else {
            let meant = comm_frontend::closest(name, visible.iter().map(|it| it.name));
            return Err(format!(
                "No variable `{name}` is in scope here.{}",
                meant.map_or(String::new(), |meant| format!(" Did you mean `{meant}`?"))
            ));
        };
        let variable = visible.swap_remove(place);
        let Some(index) = index else {
            return Ok(variable);
        };
        let index = usize::try_from(index)
            .ok()
            .filter(|&index| variable.is_array && index < variable.cells.len());
        let cell = variable.cells.start + index.ok_or(format!("`{name}` has no such element."))?;
        Ok(Visible {
            cells: cell..cell + 1,
            is_array: false,
            ..variable
        })
    }

    pub fn watchpoint(&self, operand: &str, depth: usize) -> Result<Watchpoint, String> {
        let module = self.machine.module();
        let locals = module
            .procedures
            .iter()
            .flat_map(|procedure| &procedure.variables)
            .map(|local| &local.name);
        let mut elsewhere = locals.chain(
            module
                .source_map
                .iter()
                .flat_map(|map| &map.bindings)
                .map(|binding| &binding.name),
        );
        match self.find(operand) {
            Ok(Visible { cells, .. }) => {
                let is_local = cells.start >= module.variable_cells() as usize;
                Ok(Watchpoint {
                    name: operand.to_owned(),
                    cells: Some(cells),
                    owner: is_local.then(|| (self.machine.thread(), depth)),
                })
            }
            Err(_) if elsewhere.any(|name| name == operand) => Ok(Watchpoint {
                name: operand.to_owned(),
                cells: None,
                owner: None,
            }),
            Err(_) if operand.is_empty() => Err("Name a variable, as in: watch x".into()),
            Err(complaint) => Err(complaint),
        }
    }

    pub fn print(&self, operand: &str) -> Answer {
        let value = match self.find(operand) {
            Ok(variable) => self.contents(&variable, Value::to_string),
            Err(_) => self
                .read(operand)?
                .shown(&|name, index| self.value_of(name, index))?,
        };
        Ok(format!("{} = {value}\n", printable(operand)))
    }

    pub fn variables(&self) -> String {
        let mut seen = std::collections::HashSet::new();
        let mut visible: Vec<_> = self
            .visible()
            .into_iter()
            .rev()
            .filter(|it| seen.insert(it.name))
            .collect();
        visible.reverse();
        let list: String = visible
            .iter()
            .map(|it| format!("{} = {}\n", it.name, self.contents(it, brief)))
            .collect();
        if list.is_empty() {
            "No variable is in scope here.\n".into()
        } else {
            list
        }
    }

    fn contents(&self, variable: &Visible<'_>, show: fn(&Value) -> String) -> String {
        let cells = &self.machine.cells()[variable.cells.clone()];
        let shown: Vec<String> = cells.iter().take(5 * MOST_SHOWN).map(show).collect();
        let more = if shown.len() < cells.len() {
            ", …"
        } else {
            ""
        };
        if variable.is_array {
            format!("[{}{more}]", shown.join(", "))
        } else {
            shown.concat()
        }
    }

    fn read(&self, expression: &str) -> Result<Typed, String> {
        Typed::read(expression, self.map().map_or("", |map| map.source.name()))
    }

    pub fn value(&self, expression: &str) -> Result<Integer, String> {
        self.read(expression)?
            .value(&|name, index| self.value_of(name, index))
    }

    pub fn value_of(&self, name: &str, index: Option<&Integer>) -> Result<Integer, String> {
        let cell = only_cell(&self.locate(name, index)?)?;
        Ok(self.machine.cells()[cell]
            .integer()
            .ok_or(format!("`{name}` has no value yet."))?
            .into_owned())
    }

    /// The cell of the variable `x` or the element `a[i]`.
    pub fn cell_of(&self, place: &str) -> Result<usize, String> {
        only_cell(&self.find(place)?)
    }

    pub fn stack(&self) -> String {
        let (cells, bottom) = (
            self.machine.cells().len(),
            self.machine.module().variable_cells() as usize,
        );
        let mut frames = self.machine.frames().peekable();
        let mut text = String::new();
        for index in (bottom..cells).rev().take(MOST_SHOWN) {
            while frames.next_if(|frame| frame.start > index).is_some() {}
            text += &self.cell(
                index,
                &frames
                    .peek()
                    .map(|frame| role_in(frame, index))
                    .unwrap_or_default(),
            );
        }
        match cells - bottom {
            0 => "The stack is empty.\n".into(),
            depth if depth > MOST_SHOWN => {
                text + &format!("{:>10}  {} older cells\n", "…", depth - MOST_SHOWN)
            }
            _ => text,
        }
    }

    pub fn ram(&self, first: usize) -> Answer {
        let module = self.machine.module();
        let variables = module.variable_cells() as usize;
        if first > 0 && first >= variables {
            return Err(format!(
                "Variables take {variables} cells from address 0. For the other end, try stack."
            ));
        }
        let visible = self.visible();
        let name = |cell: usize| match Variable::owning(&module.globals, cell as u32) {
            Some(global) => global.cell_name(cell as u32),
            None => visible
                .iter()
                .rfind(|it| it.cells.contains(&cell))
                .map_or("", |it| it.name)
                .to_owned(),
        };
        let end = variables.min(first + MOST_SHOWN);
        let mut text: String = (first..end)
            .map(|cell| self.cell(cell, &name(cell)))
            .collect();
        text.extend(
            (end < variables)
                .then(|| format!("{:>10}  {} more: try ram {end}\n", "…", variables - end)),
        );
        text += &format!(
            "{:>10}  {} free cells\n",
            "…",
            self.machine.limits().ram as usize - self.machine.cells().len()
        );
        Ok(if self.machine.cells().len() > variables {
            text + &self.stack()
        } else {
            text
        })
    }

    fn cell(&self, index: usize, role: &str) -> String {
        let row = format!(
            "{:>10}  {:<12} {role}",
            self.machine.address_of(index),
            brief(&self.machine.cells()[index])
        );
        format!("{}\n", row.trim_end())
    }
}

fn only_cell(variable: &Visible<'_>) -> Result<usize, String> {
    let name = variable.name;
    if variable.is_array {
        Err(format!(
            "`{name}` is an array: name an element, as in {name}[0]."
        ))
    } else {
        Ok(variable.cells.start)
    }
}

/// What the stack's cell at `index` is to the frame that holds it.
fn role_in(frame: &Frame<'_>, index: usize) -> String {
    let Some(procedure) = frame.procedure else {
        return "operand".into();
    };
    let offset = (index - frame.start) as u32;
    let role = match Variable::owning(&procedure.variables, offset) {
        Some(variable) => variable.cell_name(offset),
        None if offset == procedure.cells() => "return address".into(),
        None if offset == procedure.cells() + 1 => "distance to the caller's frame".into(),
        None => "operand".into(),
    };
    format!("{}: {role}", procedure.name)
}

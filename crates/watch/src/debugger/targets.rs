//! Reads what is typed after the debugger's commands `break` and `watch`, and makes of it a
//! breakpoint (the address of an instruction to stop at) or a watchpoint (the cells of a variable
//! whose change stops the run).
//!
//! Names and lines are looked up through a `View` of the stopped machine. An error is a sentence
//! for the user.

use comm_isa::printable;

use super::stops::{Breakpoint, Call, Watchpoint};
use super::view::View;

impl View<'_> {
    /// Reads `PLACE if CONDITION`, as in `7 if n = 0`. Either part may be left out.
    pub fn breakpoint(&self, operand: &str) -> Result<Breakpoint, String> {
        // The space lets an `if` be found at the very start too.
        let padded = format!(" {operand}");
        let Some((place, condition)) = padded.split_once(" if ") else {
            return self.breakpoint_at(operand);
        };
        let condition = condition.trim();
        let mut breakpoint = self.breakpoint_at(place.trim())?;
        breakpoint.condition = Some(self.compile(condition)?);
        breakpoint.description += &format!(", if {}", printable(condition));
        Ok(breakpoint)
    }

    fn breakpoint_at(&self, place: &str) -> Result<Breakpoint, String> {
        let address = self.address_of(place)?;
        let description = match self.line_at(address) {
            Some(line) => format!("line {line}, address {address:03}"),
            None => format!("address {address:03}"),
        };
        Ok(Breakpoint {
            address,
            description,
            condition: None,
        })
    }

    /// A place is `*ADDRESS`, `LINE`, `FILE:LINE` or a procedure. No place means here.
    fn address_of(&self, place: &str) -> Result<usize, String> {
        let module = self.machine.module();
        if let Some(digits) = place.strip_prefix('*') {
            return match digits.parse() {
                Ok(address) if address < module.code.len() => Ok(address),
                _ => Err(format!("There is no instruction at {digits}.")),
            };
        }
        let (_file, after_file) = place.rsplit_once(':').unwrap_or(("", place));
        if let Ok(line) = after_file.parse() {
            return self.first_address_from(line);
        }
        let mut procedures = module.procedures.iter();
        match procedures.find(|procedure| procedure.name == place) {
            Some(procedure) => Ok(procedure.entry as usize),
            None if place == "main" => Ok(0),
            None if place.is_empty() => Ok(self.machine.pc()),
            None => Err(format!("`{place}` is neither a line nor a procedure.")),
        }
    }

    /// The first instruction of `line` or, if that has none, of the next line that has one.
    fn first_address_from(&self, line: usize) -> Result<usize, String> {
        let map = self.require_source_map()?;
        let module = self.machine.module();
        let mut candidates = Vec::new();
        for address in 0..module.code.len() {
            // The verifier finds a stack depth only for the instructions that a run can reach.
            let is_reachable = module.depth_at(address).is_some();
            if is_reachable && map.line_at(address).is_some_and(|own| own >= line) {
                candidates.push(address);
            }
        }
        let first = candidates
            .iter()
            .min_by_key(|&&address| map.line_at(address));
        match first {
            Some(&address) => Ok(address),
            None => Err(format!("There is no code on line {line} or after it.")),
        }
    }

    /// Reads the variable to watch. `depth` counts the calls down to the one that the user looks at.
    pub fn watchpoint(&self, operand: &str, depth: usize) -> Result<Watchpoint, String> {
        let mut watchpoint = Watchpoint {
            name: operand.to_owned(),
            cells: None,
            owner: None,
        };
        match self.find(operand) {
            Ok(variable) => {
                let stack_bottom = self.machine.module().variable_cells() as usize;
                // A variable on the stack is a local, and lasts only as long as its call.
                if variable.cells.start >= stack_bottom {
                    let thread = self.machine.thread();
                    watchpoint.owner = Some(Call { thread, depth });
                }
                watchpoint.cells = Some(variable.cells);
                Ok(watchpoint)
            }
            // A local that is not in scope yet has no cells, and is watched by its name.
            Err(_) if self.is_local_anywhere(operand) => Ok(watchpoint),
            Err(_) if operand.is_empty() => Err("Name a variable, as in: watch x".into()),
            Err(complaint) => Err(complaint),
        }
    }

    /// Whether some procedure, or some `new`, has a variable of this name.
    fn is_local_anywhere(&self, name: &str) -> bool {
        for procedure in &self.machine.module().procedures {
            if procedure.variables.iter().any(|local| local.name == name) {
                return true;
            }
        }
        let Some(map) = self.source_map() else {
            return false;
        };
        map.bindings.iter().any(|binding| binding.name == name)
    }
}

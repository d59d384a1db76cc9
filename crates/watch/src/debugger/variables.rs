//! Shows the values of variables and of expressions, for the debugger's commands `print` and
//! `info`.
//!
//! A `View` is a look at the stopped machine, and a `Visible` is a variable in scope there, with
//! the cells that hold it. An `Answer` is the text to show, or a complaint.

use std::collections::HashSet;

use comm_isa::printable;
use comm_vm::Value;

use super::commands::Answer;
use super::scope::Visible;
use super::view::View;
use crate::show::brief;

/// The most elements shown of one array. They share one line, so the bound is higher than that on
/// lists with a line for each entry.
const MOST_ELEMENTS: usize = 200;

impl<'v> View<'v> {
    /// The variable that the text `x` names, or the element that `a[i + 1]` does.
    pub fn find(&self, place: &str) -> Result<Visible<'v>, String> {
        if let Some(unclosed) = place.strip_suffix(']')
            && let Some((array, index)) = unclosed.split_once('[')
        {
            let index = self.evaluate(index)?;
            return self.look_up(array.trim(), Some(&index));
        }
        self.look_up(place, None)
    }

    /// A variable is shown as it is, even if it is an array or has no value.
    /// Anything else is taken for an expression.
    pub fn print(&self, operand: &str) -> Answer {
        let value = match self.find(operand) {
            Ok(variable) => self.contents(&variable, Value::to_string),
            Err(_) => self.show_expression(operand)?,
        };
        Ok(format!("{} = {value}\n", printable(operand)))
    }

    /// A line for each variable that can be named here.
    pub fn variables(&self) -> String {
        let mut seen = HashSet::new();
        let mut lines = Vec::new();
        // From the innermost, because that hides any other of its name.
        for variable in self.visible().iter().rev() {
            if seen.insert(variable.name) {
                let contents = self.contents(variable, brief);
                lines.push(format!("{} = {contents}\n", variable.name));
            }
        }
        if lines.is_empty() {
            return "No variable is in scope here.\n".into();
        }
        lines.reverse();
        lines.concat()
    }

    fn show_expression(&self, text: &str) -> Answer {
        let query = self.compile(text)?;
        let value = self.run_query(&query)?;
        if query.is_condition {
            let truth = !value.is_zero();
            Ok(truth.to_string())
        } else {
            Ok(value.to_string())
        }
    }

    /// `7`, or `[1, 2, 3]`. `show` writes one value.
    fn contents(&self, variable: &Visible<'_>, show: fn(&Value) -> String) -> String {
        let cells = &self.machine.cells()[variable.cells.clone()];
        if !variable.is_array {
            return show(&cells[0]);
        }
        let mut elements: Vec<String> = cells.iter().take(MOST_ELEMENTS).map(show).collect();
        if cells.len() > MOST_ELEMENTS {
            elements.push("…".into());
        }
        format!("[{}]", elements.join(", "))
    }
}

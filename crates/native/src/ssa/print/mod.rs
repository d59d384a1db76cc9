//! A graph as text, for `commvm --dump ssa`, for the tests and for the verifier's complaints.
//!
//! ```text
//! b1(v2 i, v3 s):                 a block, whose parameters stand for i and s
//!     v4 = v3 + v2  else exit0    a guard, and where it goes if it fails
//!     jump b1(v2, v4)
//!
//! exit0: at 004 with s = v3       the step engine goes on from there, with these variables
//! ```
//!
//! Values, blocks and exits are numbered afresh in the order of the text, so graphs that differ only
//! in what has been dropped from them read the same. Constants are written in place, without their tags.
//!
//! A *guard* is a node that may fail. Its *exit* leads to the step engine, the interpreter, by way
//! of a *snapshot* of the variables. The *fuel* is the count of steps left. docs/engines.md has a
//! key to the text.

mod operation;

use std::collections::HashMap;

use super::block::{End, Test};
use super::flow::Flow;
use super::graph::Graph;
use super::id::{BlockId, SnapshotId, Value};
use super::names::Names;
use super::node::Type;
use super::op::Op;
use super::range::Range;
use super::snapshot::{Snapshot, SpeculationKind};
use operation::{comparison, constant, interval, operation};

/// The widths of a node's columns, which line up what is to their right in most graphs.
const OPERATION_WIDTH: usize = 27;
const EXIT_WIDTH: usize = 11;

pub(crate) fn print(graph: &Graph, names: &Names<'_>) -> String {
    Printer::new(graph, names).graph()
}

pub(super) struct Printer<'g> {
    graph: &'g Graph,
    names: &'g Names<'g>,
    /// The reachable blocks, each after its predecessors but for loops.
    blocks: Vec<BlockId>,
    /// The exits that those blocks may take, in the order of their first mention.
    exits: Vec<SnapshotId>,
    /// The numbers that the text gives to each.
    block_numbers: HashMap<BlockId, usize>,
    exit_numbers: HashMap<SnapshotId, usize>,
    value_numbers: HashMap<Value, usize>,
    /// The variable that each parameter stands for, if any.
    variables: HashMap<Value, String>,
}

impl<'g> Printer<'g> {
    pub fn new(graph: &'g Graph, names: &'g Names<'g>) -> Self {
        let mut printer = Self {
            graph,
            names,
            blocks: Flow::of(graph).order,
            exits: Vec::new(),
            block_numbers: HashMap::new(),
            exit_numbers: HashMap::new(),
            value_numbers: HashMap::new(),
            variables: variables_of_parameters(graph, names),
        };
        for number in 0..printer.blocks.len() {
            let block = printer.blocks[number];
            printer.block_numbers.insert(block, number);
            printer.number_contents(block);
        }
        printer
    }

    fn number_contents(&mut self, block: BlockId) {
        let graph = self.graph;
        for &value in graph[block].parameters.iter().chain(&graph[block].body) {
            if graph[value].op.has_result() {
                self.value_numbers.insert(value, self.value_numbers.len());
            }
            if let Some(exit) = graph[value].exit {
                self.number_exit(exit);
            }
        }
        if let End::Exit(exit) = graph[block].end {
            self.number_exit(exit);
        }
    }

    fn number_exit(&mut self, exit: SnapshotId) {
        if !self.exit_numbers.contains_key(&exit) {
            self.exit_numbers.insert(exit, self.exits.len());
            self.exits.push(exit);
        }
    }

    pub fn graph(&self) -> String {
        let mut text = String::new();
        for &block in &self.blocks {
            text += &format!("{}:\n", self.heading(block));
            for &value in &self.graph[block].body {
                text += &format!("    {}\n", self.node(value));
            }
            text += &format!("    {}\n", self.end(block));
        }
        for &exit in &self.exits {
            text += &format!(
                "{}: {}\n",
                self.exit(exit),
                self.snapshot(&self.graph[exit])
            );
        }
        text
    }

    pub fn block(&self, block: BlockId) -> String {
        format!("b{}", self.block_numbers[&block])
    }

    fn exit(&self, exit: SnapshotId) -> String {
        format!("exit{}", self.exit_numbers[&exit])
    }

    /// A use of the value. Only a broken graph uses one that no block makes.
    fn value(&self, value: Value) -> String {
        match (self.graph[value].op, self.value_numbers.get(&value)) {
            (_, Some(number)) => format!("v{number}"),
            (Op::Constant(word), _) => constant(word),
            (Op::WideConstant(integer), _) => integer.to_string(),
            _ => "v?".to_owned(),
        }
    }

    fn values(&self, values: &[Value]) -> Vec<String> {
        values.iter().map(|&value| self.value(value)).collect()
    }

    /// The value where it is made. Most are words, so only a wide one shows its type.
    fn definition(&self, value: Value) -> String {
        match self.graph[value].ty {
            Type::Wide => format!("wide {}", self.value(value)),
            Type::Word | Type::Fuel => self.value(value),
        }
    }

    fn heading(&self, block: BlockId) -> String {
        let mut parameters = Vec::new();
        for &parameter in &self.graph[block].parameters {
            let mut text = self.definition(parameter);
            if self.graph[parameter].ty == Type::Fuel {
                text += " fuel";
            } else if let Some(variable) = self.variables.get(&parameter) {
                text += &format!(" {variable}");
            }
            parameters.push(text);
        }
        with_list(self.block(block), &parameters)
    }

    pub fn node(&self, value: Value) -> String {
        let node = &self.graph[value];
        let mut text = operation(node.op, &self.values(&node.inputs), self.names);
        if node.op.has_result() {
            text = format!("{} = {text}", self.definition(value));
        }
        if let (Op::Call { .. }, Some(&fuel)) = (node.op, node.inputs.first()) {
            text += &self.passed_fuel(fuel);
        }
        let exit = match (node.op, node.exit) {
            (Op::Call { .. }, Some(exit)) => format!("save {}", self.exit(exit)),
            (_, Some(exit)) => format!("else {}", self.exit(exit)),
            (_, None) => String::new(),
        };
        columns(&text, &exit, &self.known_ranges(value))
    }

    /// What is known of a variable on entry, or of the operands of arithmetic, where that is anything.
    fn known_ranges(&self, value: Value) -> String {
        let node = &self.graph[value];
        match node.op {
            Op::Entered { range: None, .. } => "may be unset".to_owned(),
            Op::Entered {
                range: Some(range), ..
            } if range != Range::ANY => format!("in {}", interval(range)),
            Op::Arithmetic(_) | Op::Residue => {
                let mut known = Vec::new();
                for (&input, range) in node.inputs.iter().zip(node.input_ranges) {
                    if range != Range::ANY && !self.graph.is_constant(input) {
                        known.push(format!("{} in {}", self.value(input), interval(range)));
                    }
                }
                known.dedup();
                known.join(", ")
            }
            _ => String::new(),
        }
    }

    pub fn end(&self, block: BlockId) -> String {
        match self.graph[block].end {
            End::Jump(target, ref arguments) => with_list(
                format!("jump {}", self.block(target)),
                &self.values(arguments),
            ),
            End::Branch {
                test,
                then,
                otherwise,
                is_biased,
                ..
            } => {
                let then = self.block(then);
                let otherwise = self.block(otherwise);
                let text = format!("branch {} ? {then} : {otherwise}", self.test(test));
                if is_biased {
                    columns(&text, "", &format!("likely {then}"))
                } else {
                    text
                }
            }
            End::Return { result, fuel } => {
                format!("return {}{}", self.value(result), self.passed_fuel(fuel))
            }
            End::Exit(exit) => format!("leave by {}", self.exit(exit)),
            End::Unreachable => "unreachable".to_owned(),
        }
    }

    /// Nothing, where steps are not counted.
    fn passed_fuel(&self, fuel: Value) -> String {
        if self.graph.is_constant(fuel) {
            String::new()
        } else {
            format!(", fuel {}", self.value(fuel))
        }
    }

    fn test(&self, test: Test) -> String {
        comparison(
            test.condition,
            &self.value(test.left),
            &self.value(test.right),
        )
    }

    fn snapshot(&self, snapshot: &Snapshot) -> String {
        let mut text = format!("at {}", self.names.address(snapshot.address));
        let stored = self.stored_by(snapshot);
        if !stored.is_empty() {
            text += &format!(" with {}", stored.join(", "));
        }
        if let Some(speculation) = snapshot.speculation {
            text += &format!("  ; guessed that {}", guess(speculation.kind));
        }
        text
    }

    /// Each variable that the exit stores, in the order of their cells, and then the fuel.
    fn stored_by(&self, snapshot: &Snapshot) -> Vec<String> {
        let mut cells = snapshot.cells.clone();
        cells.retain(|saved| !self.graph.is_in_its_cell(saved));
        cells.sort_by_key(|saved| saved.cell);

        let mut stored = Vec::new();
        for saved in cells {
            let variable = self.names.saved_variable(snapshot, saved.cell);
            let name = variable.unwrap_or_else(|| self.names.frame_cell(saved.cell));
            stored.push(format!("{name} = {}", self.value(saved.value)));
        }
        for (number, &value) in snapshot.wide.iter().enumerate() {
            stored.push(format!(
                "{} = {}",
                self.names.wide_variable(number),
                self.value(value)
            ));
        }
        if !self.graph.is_constant(snapshot.fuel) {
            let fuel = self.value(snapshot.fuel);
            stored.push(match snapshot.steps {
                0 => format!("fuel = {fuel}"),
                ..0 => format!("fuel = {fuel} + {}", -snapshot.steps),
                1.. => format!("fuel = {fuel} - {}", snapshot.steps),
            });
        }
        stored
    }
}

/// A value has no name of its own, so a parameter is named after the first variable to hold it.
fn variables_of_parameters(graph: &Graph, names: &Names<'_>) -> HashMap<Value, String> {
    let mut variables = HashMap::new();
    for snapshot in &graph.snapshots {
        for saved in &snapshot.cells {
            if graph[saved.value].op == Op::Parameter
                && !variables.contains_key(&saved.value)
                && let Some(name) = names.saved_variable(snapshot, saved.cell)
            {
                variables.insert(saved.value, name);
            }
        }
        for (number, &value) in snapshot.wide.iter().enumerate() {
            variables
                .entry(value)
                .or_insert_with(|| names.wide_variable(number));
        }
    }
    variables
}

fn guess(kind: SpeculationKind) -> &'static str {
    match kind {
        SpeculationKind::LoopInvariant => "the loop reaches this guard",
        SpeculationKind::LoopBounds => "the loop runs to its bound",
        SpeculationKind::Fuel => "the fuel lasts",
        SpeculationKind::ShortElements => "the elements stay short",
        SpeculationKind::ShortArguments => "the arguments stay short",
        SpeculationKind::IfConversion => "neither arm overflows",
    }
}

/// `b1(v2, v3)`, or just `b1` if the list is empty.
fn with_list(head: String, items: &[String]) -> String {
    if items.is_empty() {
        head
    } else {
        format!("{head}({})", items.join(", "))
    }
}

fn columns(operation: &str, exit: &str, remark: &str) -> String {
    let mut line = format!("{operation:OPERATION_WIDTH$} {exit:EXIT_WIDTH$}");
    if !remark.is_empty() {
        line += &format!(" ; {remark}");
    }
    line.trim_end().to_owned()
}

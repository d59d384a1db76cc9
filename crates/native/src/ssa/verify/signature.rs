//! The type check of a graph: what each operation takes and gives, and whether it has an *exit*, a
//! way back to the interpreter for when it fails. The verifier calls [`check`] on each node.
//!
//! There are three types. A `Word` is an integer in one register, a `Wide` is one in two, and
//! `Fuel` is the count of steps left.

use super::flaw::{Flaw, ensure};
use crate::ssa::graph::Graph;
use crate::ssa::id::Value;
use crate::ssa::node::Type::{self, Fuel, Wide, Word};
use crate::ssa::op::{Cell, Op};
use crate::ssa::snapshot::Snapshot;

struct Signature {
    inputs: Vec<Type>,
    /// A node that gives no value has the type `Word`.
    result: Type,
    exit: Exit,
}

enum Exit {
    Never,
    /// It has one unless a pass has shown that it cannot fail.
    Optional,
    Always,
}

/// Checks a node of a block's body against its operation's signature.
pub(super) fn check(graph: &Graph, value: Value) -> Result<(), Flaw> {
    let node = &graph[value];
    let signature = signature_of(graph, value)?;
    let fits = node.ty == signature.result && have_types(graph, &node.inputs, &signature.inputs);
    ensure(fits, Flaw::WrongOperands)?;
    match signature.exit {
        Exit::Never => ensure(node.exit.is_none(), Flaw::NeedlessExit),
        Exit::Optional => Ok(()),
        Exit::Always => ensure(node.exit.is_some(), Flaw::MissingExit),
    }
}

fn signature_of(graph: &Graph, value: Value) -> Result<Signature, Flaw> {
    use Exit::{Always, Never, Optional};

    let node = &graph[value];
    // Arithmetic and comparisons take two words or two wide integers, as the first input decides.
    let integer = match node.inputs.first() {
        Some(&first) => integer_type(graph, first),
        None => Word,
    };
    let (inputs, result, exit) = match node.op {
        Op::Parameter | Op::Constant(_) | Op::WideConstant(_) => return Err(Flaw::MisplacedNode),
        Op::Entered { .. } => (vec![], Word, Never),
        Op::EnteredWide(_) => (vec![], Wide, Never),
        Op::Reload { .. } => (vec![Word], Word, Never),

        Op::Arithmetic(_) => (vec![integer, integer], integer, Optional),
        Op::Residue | Op::Order => (vec![Word, Word], Word, Never),
        Op::Compare(_) => (vec![integer, integer], Word, Never),
        Op::Select(_) => (vec![integer, integer, node.ty, node.ty], node.ty, Never),

        Op::Require(_) => (vec![integer, integer], Word, Optional),
        Op::RequireWithin(_) => (vec![Word], Word, Optional),
        Op::RequireSmall | Op::Print => (vec![Word], Word, Always),
        Op::RequireRoom => (vec![], Word, Always),

        Op::Widen => (vec![Word], Wide, Never),
        Op::Narrow => (vec![Wide], Word, Always),
        Op::Unbox => (vec![Word], Wide, Always),
        Op::LowBits(_) | Op::Retain | Op::Release => (vec![Word], Word, Never),

        Op::Load(cell) => (with_index(vec![], cell), Word, Never),
        Op::Store(cell) => (with_index(vec![Word], cell), Word, Never),
        Op::Fill(_) => (vec![Word, Word, Word], Word, Never),
        Op::FreeArray(..) => (vec![], Word, Never),
        Op::Box(cell) => (with_index(vec![Wide], cell), Word, Always),
        Op::Calculate(_, cell) => (with_index(vec![Word, Word], cell), Word, Always),
        Op::Call { .. } => {
            let arguments = node.inputs.len().saturating_sub(1);
            ([vec![Fuel], vec![Word; arguments]].concat(), Word, Always)
        }

        Op::Fuel => (vec![], Fuel, Never),
        Op::Charge(_) => (vec![Fuel], Fuel, Never),
        Op::ChargeRounds(_) => (vec![Fuel, Word], Fuel, Never),
        Op::Spend(_) => (vec![Fuel], Fuel, Optional),
    };
    Ok(Signature {
        inputs,
        result,
        exit,
    })
}

fn with_index(mut inputs: Vec<Type>, cell: Cell) -> Vec<Type> {
    if cell.is_array {
        inputs.push(Word);
    }
    inputs
}

/// The value's type, if that is an integer's. For fuel it gives `Word`, so that the check which
/// follows fails.
pub(super) fn integer_type(graph: &Graph, value: Value) -> Type {
    match graph[value].ty {
        Wide => Wide,
        Word | Fuel => Word,
    }
}

pub(super) fn is_well_typed(graph: &Graph, snapshot: &Snapshot) -> bool {
    let cells_fit = snapshot
        .cells
        .iter()
        .all(|saved| has_type(graph, saved.value, Word));
    let wide_fit = snapshot
        .wide
        .iter()
        .all(|&value| has_type(graph, value, Wide));
    cells_fit && wide_fit && has_type(graph, snapshot.fuel, Fuel)
}

pub(super) fn have_types(graph: &Graph, values: &[Value], types: &[Type]) -> bool {
    let mut pairs = values.iter().zip(types);
    values.len() == types.len() && pairs.all(|(&value, &ty)| has_type(graph, value, ty))
}

fn has_type(graph: &Graph, value: Value, ty: Type) -> bool {
    let node = &graph[value];
    // Where steps are not counted, the constant 0 stands in for the fuel.
    let is_uncounted_fuel = ty == Fuel && node.op == Op::Constant(0);
    node.op.has_result() && (node.ty == ty || is_uncounted_fuel)
}

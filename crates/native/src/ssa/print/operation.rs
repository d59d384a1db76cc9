//! How each operation, constant and range is spelled when a graph is printed: a sum as `v1 + 2`,
//! say, or a store as `store v1 in a[v0]`. `ssa/op.rs` says what the operations mean.
//!
//! Constants and bounds come as the bits of *tagged* words, which hold a *small* integer (63 bits)
//! doubled, or point to a *big* one. They are shown as the integers that they stand for.

use comm_vm::tier::{Operation, Word};

use crate::ssa::condition::Condition;
use crate::ssa::names::Names;
use crate::ssa::op::{Calculation, Cell, Op};
use crate::ssa::range::Range;

/// The operation, applied to inputs that are spelled already.
pub(super) fn operation(op: Op, inputs: &[String], names: &Names<'_>) -> String {
    match (op, inputs) {
        (Op::Entered { cell, .. }, []) => format!("entered {}", names.frame_cell(cell)),
        (Op::EnteredWide(number), []) => format!("entered {}", names.wide_variable(number)),
        (Op::Reload { cell, .. }, [_]) => format!("reload {}", names.frame_cell(cell)),

        (Op::Arithmetic(operation), [x, y]) => arithmetic(operation, x, y),
        (Op::Residue, [x, y]) => format!("residue {x}, {y}"),
        (Op::Compare(condition), [x, y]) => comparison(condition, x, y),
        (Op::Select(condition), [x, y, if_true, if_false]) => {
            format!(
                "select {} ? {if_true} : {if_false}",
                comparison(condition, x, y)
            )
        }

        (Op::Require(condition), [x, y]) => format!("require {}", comparison(condition, x, y)),
        (Op::RequireWithin(range), [x]) => format!("require {x} in {}", interval(range)),
        (Op::RequireSmall, [x]) => format!("require small {x}"),
        (Op::RequireRoom, []) => "require room".to_owned(),

        (Op::Widen, [x]) => format!("widen {x}"),
        (Op::Narrow, [x]) => format!("narrow {x}"),
        (Op::Unbox, [x]) => format!("unbox {x}"),
        (Op::Order, [x, y]) => format!("order {x}, {y}"),
        (Op::LowBits(divisor), [x]) => format!("big {x} % {}", constant(divisor)),

        (Op::Load(cell), index) => format!("load {}", place(cell, index, names)),
        (Op::Store(cell), [x, index @ ..]) => format!("store {x} in {}", place(cell, index, names)),
        (Op::Fill(cell), [x, count, index @ ..]) => {
            format!("fill {count} from {} with {x}", place(cell, index, names))
        }
        (Op::FreeArray(cell, _), []) => format!("release all of {}", names.cell(cell)),
        (Op::Retain, [x]) => format!("retain {x}"),
        (Op::Release, [x]) => format!("release {x}"),
        (Op::Box(cell), [x, index @ ..]) => format!("box {x} in {}", place(cell, index, names)),
        (Op::Calculate(kind, cell), [x, y, index @ ..]) => {
            format!(
                "big {} in {}",
                calculation(kind, x, y),
                place(cell, index, names)
            )
        }
        (Op::Print, [x]) => format!("print {x}"),
        (Op::Call { procedure, .. }, [_fuel, arguments @ ..]) => {
            format!(
                "call {}({})",
                names.procedure(procedure),
                arguments.join(", ")
            )
        }

        (Op::Fuel, []) => "fuel".to_owned(),
        (Op::Charge(steps), [fuel]) => format!("charge {fuel}, {steps}"),
        (Op::ChargeRounds(steps), [fuel, rounds]) => format!("charge {fuel}, {steps} * {rounds}"),
        (Op::Spend(steps), [fuel]) => format!("spend {fuel}, {steps}"),

        // The verifier prints broken graphs too.
        _ => format!("{op:?} {}", inputs.join(", ")),
    }
}

/// `x`, or `a[v1]`.
fn place(cell: Cell, index: &[String], names: &Names<'_>) -> String {
    match index.first() {
        Some(index) => format!("{}[{index}]", names.cell(cell)),
        None => names.cell(cell),
    }
}

fn calculation(calculation: Calculation, x: &str, y: &str) -> String {
    match calculation {
        Calculation::Plain(operation) => arithmetic(operation, x, y),
        Calculation::Scale(0) => format!("{x} * {y}"),
        Calculation::Scale(addend) => format!("{x} * {y} + {}", constant(addend)),
        Calculation::Shift(_) => format!("{x} / {y}"),
    }
}

fn arithmetic(operation: Operation, x: &str, y: &str) -> String {
    let symbol = match operation {
        Operation::Add => "+",
        Operation::Sub => "-",
        Operation::Mul => "*",
        Operation::Div => "/",
        Operation::Mod => "%",
    };
    format!("{x} {symbol} {y}")
}

pub(super) fn comparison(condition: Condition, x: &str, y: &str) -> String {
    let symbol = match condition {
        Condition::Eq => "==",
        Condition::Ne => "!=",
        Condition::Lt => "<",
        Condition::Le => "<=",
        Condition::Gt => ">",
        Condition::Ge => ">=",
    };
    format!("{x} {symbol} {y}")
}

/// A big constant is an address, which differs from run to run, so it is not shown.
pub(super) fn constant(bits: i64) -> String {
    let word = Word::from_bits(bits);
    match word.small() {
        Some(integer) => integer.to_string(),
        None if word.is_unset() => "unset".to_owned(),
        None => "<big>".to_owned(),
    }
}

/// `[0, 99]`, with both ends included. `min` and `max` are the ends of the small integers.
pub(super) fn interval(range: Range) -> String {
    format!("[{}, {}]", bound(range.least), bound(range.greatest))
}

fn bound(bits: i64) -> String {
    /// A loop's test often leaves a counter a step or two from an end, which 19 digits would hide.
    const NEAR: i64 = 1000;

    let integer = Word::from_bits(bits).untag();
    let above_min = integer - Word::SMALL_MIN;
    let below_max = Word::SMALL_MAX - integer;
    match (above_min, below_max) {
        (0, _) => "min".to_owned(),
        (_, 0) => "max".to_owned(),
        (..NEAR, _) => format!("min + {above_min}"),
        (_, ..NEAR) => format!("max - {below_max}"),
        _ => integer.to_string(),
    }
}

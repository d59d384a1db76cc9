//! Peephole optimisation: replaces a few neighbouring *lines* (instructions or labels) of the
//! generated code by fewer that do the same. A *word* is an integer small enough for the machine to
//! hold without allocating.
//!
//! The lines are copied one by one, and the end of the copy is simplified after each.
//! For `2 * 3 + 1`, the copy grows and shrinks so:
//!
//! ```text
//! PUSH 2, PUSH 3, MUL    becomes    PUSH 6
//! PUSH 6, PUSH 1, ADD    becomes    PUSH 7
//! ```
//!
//! A label is a line too, so no pattern reaches across a place where a jump lands.

use comm_isa::Instruction::{self, *};
use comm_isa::{Span, WORD_RANGE, as_word};

use crate::ast::Program;
use crate::codegen::code::{Code, Line};

/// The last `length` lines give way to one line, or to none.
struct Rewrite {
    length: usize,
    replacement: Option<Line>,
}

impl Rewrite {
    fn remove(length: usize) -> Self {
        Self {
            length,
            replacement: None,
        }
    }

    fn replace(length: usize, line: Line) -> Self {
        Self {
            length,
            replacement: Some(line),
        }
    }

    /// The new line stands for the source of all that it replaces.
    fn apply(self, lines: &mut Vec<(Line, Span)>) {
        let kept = lines.len() - self.length;
        let (_, first) = lines[kept];
        let (_, last) = lines[lines.len() - 1];
        lines.truncate(kept);
        if let Some(line) = self.replacement {
            let start = first.start.min(last.start);
            lines.push((line, Span { start, ..last }));
        }
    }
}

/// Folds constants, and the jumps that depend only on them.
pub(super) fn fold(code: &mut Code, program: &Program) {
    let mut folded = Vec::with_capacity(code.lines.len());
    for line in code.lines.drain(..) {
        folded.push(line);
        if !program.has_threads() {
            shorten_remainder(&mut folded);
        }
        while let Some(rewrite) = simplify_end(&folded) {
            rewrite.apply(&mut folded);
        }
    }
    code.lines = folded;
}

/// The rewrite that fits the last lines, if any. Only words are folded: a larger integer must be
/// left for the run to check against `--max-bits`.
fn simplify_end(lines: &[(Line, Span)]) -> Option<Rewrite> {
    use Line::{JumpIfZero, Plain, Push};
    let rewrite = match lines {
        [.., (Plain(Noop), _)] => Rewrite::remove(1),
        [.., (Push(x), _), (Push(y), _), (Plain(operation), _)]
            if let Some(result) = evaluate(*operation, as_word(x)?, as_word(y)?) =>
        {
            Rewrite::replace(3, Push(result.into()))
        }
        [.., (Push(x), _), (Plain(Pop), _)] if as_word(x).is_some() => Rewrite::remove(2),
        [.., (Push(x), _), (Plain(Not), _)] => {
            let is_zero = as_word(x)? == 0;
            Rewrite::replace(2, Push(is_zero.into()))
        }
        [.., (Push(x), _), (JumpIfZero(label), _)] => match as_word(x)? {
            0 => Rewrite::replace(2, Line::Jump(*label)),
            _ => Rewrite::remove(2),
        },
        [.., (Plain(Not), _), (Plain(Not), _), (JumpIfZero(label), _)] => {
            Rewrite::replace(3, JumpIfZero(*label))
        }
        _ => return None,
    };
    Some(rewrite)
}

/// The result, unless it is no word or the operation faults. A word has 63 bits, so a sum of two
/// cannot overflow an `i64`.
fn evaluate(operation: Instruction, x: i64, y: i64) -> Option<i64> {
    let result = match operation {
        Add => x + y,
        Sub => x - y,
        Mul => x.checked_mul(y)?,
        Div => x.checked_div(y)?,
        Mod => x.checked_rem(y)?,
        Eq => (x == y).into(),
        Lt => (x < y).into(),
        Gt => (x > y).into(),
        _ => return None,
    };
    WORD_RANGE.contains(&result).then_some(result)
}

/// Turns `x - x / y * y` and `x - y * (x / y)`, which a language without `%` has to write, into
/// `x % y`. The `MOD` takes the span of the `DIV`, because it faults just when that would.
fn shorten_remainder(lines: &mut Vec<(Line, Span)>) {
    use Line::Plain;
    let [earlier @ .., (Plain(Mul), _), (Plain(Sub), _)] = &lines[..] else {
        return;
    };
    let ([before @ .., x, x_again, y, (Plain(Div), division), y_again]
    | [before @ .., x, y, x_again, y_again, (Plain(Div), division)]) = earlier
    else {
        return;
    };
    if push_same_value(x, x_again) && push_same_value(y, y_again) {
        let remainder = [x.clone(), y.clone(), (Plain(Mod), *division)];
        lines.truncate(before.len());
        lines.extend(remainder);
    }
}

/// Whether two lines push the same constant, or the same variable.
fn push_same_value((first, _): &(Line, Span), (second, _): &(Line, Span)) -> bool {
    let only_pushes = matches!(
        first,
        Line::Push(_) | Line::Plain(Get(_) | Read(_) | GetLocal(_))
    );
    only_pushes && first == second
}

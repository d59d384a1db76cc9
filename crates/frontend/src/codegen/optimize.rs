//! Folds constants, threads jumps and drops dead code.
//!
//! It knows the value of no variable, and drops no reachable instruction that could fault.
//! Where there are threads, each read and write of a global is a step, so it drops none at all.

use comm_isa::Instruction::{self, *};
use comm_isa::{Span, WORD_RANGE, as_word};

use super::code::{Code, Label, Line};

/// Each pass makes work for the others. A few rounds finish all but contrived programs.
const MOST_ROUNDS: usize = 4;

pub(crate) fn optimize(code: &mut Code, has_threads: bool) {
    for _ in 0..MOST_ROUNDS {
        let length = code.lines.len();
        fold(code, has_threads);
        thread_jumps(code);
        if !has_threads {
            drop_dead_code(code);
        }
        if code.lines.len() == length {
            break;
        }
    }
}

/// Copies the lines one by one, and simplifies the end of the copy after each.
fn fold(code: &mut Code, has_threads: bool) {
    let mut folded: Vec<(Line, Span)> = Vec::with_capacity(code.lines.len());
    for line in code.lines.drain(..) {
        folded.push(line);
        if !has_threads {
            shorten_remainder(&mut folded);
        }
        while let Some((count, replacement)) = simplify(&folded) {
            let (start, last) = (folded.len() - count, folded[folded.len() - 1].1);
            let span = Span {
                start: folded[start].1.start.min(last.start),
                end: last.end,
            };
            folded.truncate(start);
            folded.extend(replacement.map(|line| (line, span)));
        }
    }
    code.lines = folded;
}

/// `x - x / y * y` is how a language without `%` writes it. Its one fault is the division's.
fn shorten_remainder(lines: &mut Vec<(Line, Span)>) {
    use Line::{Plain, Push};
    let is_simple =
        |(line, _): &(Line, Span)| matches!(line, Push(_) | Plain(Get(_) | Read(_) | GetLocal(_)));
    let (x, y, x_again, y_again, division) = match lines.last_chunk() {
        Some(
            [
                x,
                x_again,
                y,
                (Plain(Div), division),
                y_again,
                (Plain(Mul), _),
                (Plain(Sub), _),
            ],
        )
        | Some(
            [
                x,
                y,
                x_again,
                y_again,
                (Plain(Div), division),
                (Plain(Mul), _),
                (Plain(Sub), _),
            ],
        ) => (x, y, x_again, y_again, *division),
        _ => return,
    };
    if is_simple(x) && is_simple(y) && x.0 == x_again.0 && y.0 == y_again.0 {
        let shorter = [x.clone(), y.clone(), (Plain(Mod), division)];
        lines.splice(lines.len() - 7.., shorter);
    }
}

/// How many of the last lines to replace, and by what.
fn simplify(lines: &[(Line, Span)]) -> Option<(usize, Option<Line>)> {
    use Line::{JumpIfZero, Plain, Push};
    let from_end = |distance: usize| {
        lines
            .len()
            .checked_sub(distance)
            .map(|index| &lines[index].0)
    };
    match (from_end(3), from_end(2), from_end(1)?) {
        (_, _, Plain(Noop)) => Some((1, None)),
        (Some(Push(x)), Some(Push(y)), Plain(operation))
            if let Some(result) = evaluate(*operation, as_word(x)?, as_word(y)?) =>
        {
            Some((3, Some(Push(result.into()))))
        }
        (_, Some(Push(x)), Plain(Not)) => Some((2, Some(Push((as_word(x)? == 0).into())))),
        (_, Some(Push(x)), Plain(Pop)) => as_word(x).map(|_| (2, None)),
        (_, Some(Push(x)), JumpIfZero(label)) => {
            Some((2, (as_word(x)? == 0).then_some(Line::Jump(*label))))
        }
        (Some(Plain(Not)), Some(Plain(Not)), JumpIfZero(label)) => {
            Some((3, Some(JumpIfZero(*label))))
        }
        _ => None,
    }
}

/// Only words are folded, so the run still meets every large integer that `--max-bits` looks for.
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

/// Aims each jump past any jumps that it would land on.
fn thread_jumps(code: &mut Code) {
    // From the end, so that a forward jump's target is already threaded. Backward jumps are
    // followed one step, which is why an endless loop of jumps does no harm.
    let mut destination: Vec<Label> = (0..code.label_count).collect();
    let mut next_jump = None;
    for (line, _) in code.lines.iter().rev() {
        match *line {
            Line::Label(label) => destination[label] = next_jump.unwrap_or(label),
            Line::Jump(label) => next_jump = Some(destination[label]),
            _ => next_jump = None,
        }
    }
    for (line, _) in &mut code.lines {
        if let Line::Jump(label) | Line::JumpIfZero(label) = line {
            *label = destination[*label];
        }
    }
}

/// Drops what no run reaches, jumps to the next line, and labels that nothing jumps to.
fn drop_dead_code(code: &mut Code) {
    let mut places = vec![0; code.label_count];
    let mut unvisited = vec![0];
    for (index, (line, _)) in code.lines.iter().enumerate() {
        match *line {
            Line::Label(label) => places[label] = index,
            Line::Procedure => unvisited.push(index),
            _ => {}
        }
    }
    let mut is_reached = vec![false; code.lines.len()];
    while let Some(index) = unvisited.pop() {
        if is_reached.get(index) == Some(&false) {
            is_reached[index] = true;
            match code.lines[index].0 {
                Line::Jump(label) => unvisited.push(places[label]),
                Line::JumpIfZero(label) => unvisited.extend([places[label], index + 1]),
                Line::Plain(instruction) if !instruction.falls_through() => {}
                _ => unvisited.push(index + 1),
            }
        }
    }

    let mut is_used = vec![false; code.label_count];
    let mut next_instruction = code.lines.len();
    for index in (0..code.lines.len()).rev() {
        match code.lines[index].0 {
            _ if !is_reached[index] => {}
            Line::Label(_) => {}
            Line::Jump(label) if (index..next_instruction).contains(&places[label]) => {
                is_reached[index] = false
            }
            Line::Jump(label) | Line::JumpIfZero(label) => {
                (is_used[label], next_instruction) = (true, index)
            }
            _ => next_instruction = index,
        }
    }
    let mut is_reached = is_reached.into_iter();
    code.lines.retain(|(line, _)| {
        is_reached.next() == Some(true) && !matches!(*line, Line::Label(label) if !is_used[label])
    });
}

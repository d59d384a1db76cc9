//! Two passes of the optimiser that follow jumps. *Jump threading* aims a jump straight at where a
//! chain of jumps would end, and the other pass drops *dead code*, which no run reaches.
//!
//! They work before addresses are known, on a list of *lines*: each is an instruction, a label that
//! jumps can name, or the start of a procedure.

use crate::codegen::code::{Code, Label, Line};

/// Aims each jump past any jumps that it would land on.
/// Given `a: JMP b`, a `JMPZ a` becomes `JMPZ b`.
pub(super) fn thread_jumps(code: &mut Code) {
    let destinations = final_destinations(code);
    for (line, _) in &mut code.lines {
        if let Line::Jump(label) | Line::JumpIfZero(label) = line {
            *label = destinations[*label];
        }
    }
}

/// For each label, the label at which a jump to it ends up.
///
/// The lines are read from the end, so the destination of a forward jump is known when it is met.
/// A backward jump is followed only one step, which is why an endless loop of jumps does no harm.
fn final_destinations(code: &Code) -> Vec<Label> {
    let mut destinations: Vec<Label> = (0..code.label_count).collect();
    // Where the instruction after this line leads, if that is a jump.
    let mut next_jump = None;
    for (line, _) in code.lines.iter().rev() {
        match *line {
            Line::Label(label) => destinations[label] = next_jump.unwrap_or(label),
            Line::Jump(label) => next_jump = Some(destinations[label]),
            _ => next_jump = None,
        }
    }
    destinations
}

/// Drops what no run reaches, jumps to the next instruction, and labels that nothing jumps to.
pub(super) fn drop_dead_code(code: &mut Code) {
    let landmarks = Landmarks::of(code);
    let mut is_kept = reachable_lines(code, &landmarks);
    let mut is_jumped_to = vec![false; code.label_count];

    // From the end, so that a jump over nothing but dropped jumps is dropped too.
    let mut next_instruction = code.lines.len();
    for (index, (line, _)) in code.lines.iter().enumerate().rev() {
        if !is_kept[index] {
            continue;
        }
        match *line {
            Line::Label(_) => {}
            Line::Jump(label) if (index..next_instruction).contains(&landmarks.labels[label]) => {
                is_kept[index] = false;
            }
            Line::Jump(label) | Line::JumpIfZero(label) => {
                is_jumped_to[label] = true;
                next_instruction = index;
            }
            _ => next_instruction = index,
        }
    }

    let mut index = 0;
    code.lines.retain(|(line, _)| {
        let is_unused_label = matches!(*line, Line::Label(label) if !is_jumped_to[label]);
        let stays = is_kept[index] && !is_unused_label;
        index += 1;
        stays
    });
}

/// The indices of the lines that a run can come to other than from the line before.
struct Landmarks {
    /// By label.
    labels: Vec<usize>,
    /// The start of the main program, and of each procedure.
    entries: Vec<usize>,
}

impl Landmarks {
    fn of(code: &Code) -> Self {
        let mut labels = vec![0; code.label_count];
        let mut entries = vec![0];
        for (index, (line, _)) in code.lines.iter().enumerate() {
            match *line {
                Line::Label(label) => labels[label] = index,
                Line::Procedure => entries.push(index),
                _ => {}
            }
        }
        Self { labels, entries }
    }
}

/// For each line, whether some way leads to it from an entry.
fn reachable_lines(code: &Code, landmarks: &Landmarks) -> Vec<bool> {
    let mut is_reached = vec![false; code.lines.len()];
    let mut unvisited = landmarks.entries.clone();
    while let Some(index) = unvisited.pop() {
        if index == code.lines.len() || is_reached[index] {
            continue;
        }
        is_reached[index] = true;
        let (line, _) = &code.lines[index];
        match *line {
            Line::Jump(label) => unvisited.push(landmarks.labels[label]),
            Line::JumpIfZero(label) => unvisited.extend([landmarks.labels[label], index + 1]),
            Line::Plain(instruction) if !instruction.falls_through() => {}
            _ => unvisited.push(index + 1),
        }
    }
    is_reached
}

//! Instructions while their jumps still go to labels.

use comm_isa::{ConstantPool, Instruction, Integer, Module, SourceMap, Span};

/// Labels are numbered from 0.
pub(crate) type Label = usize;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Line {
    /// An instruction that needs neither a constant nor a label.
    Plain(Instruction),
    Push(Integer),
    Jump(Label),
    JumpIfZero(Label),
    Await(Label),
    Label(Label),
    /// The next procedure starts here.
    Procedure,
}

#[derive(Default)]
pub(crate) struct Code {
    pub lines: Vec<(Line, Span)>,
    pub label_count: usize,
}

impl Code {
    pub fn emit(&mut self, instruction: Instruction, span: Span) {
        self.lines.push((Line::Plain(instruction), span));
    }

    pub fn emit_all(&mut self, instructions: &[Instruction], span: Span) {
        instructions
            .iter()
            .for_each(|&instruction| self.emit(instruction, span));
    }

    pub fn push(&mut self, value: impl Into<Integer>, span: Span) {
        self.lines.push((Line::Push(value.into()), span));
    }

    pub fn jump(&mut self, target: Label, span: Span) {
        self.lines.push((Line::Jump(target), span));
    }

    pub fn jump_if_zero(&mut self, target: Label, span: Span) {
        self.lines.push((Line::JumpIfZero(target), span));
    }

    pub fn await_at(&mut self, target: Label, span: Span) {
        self.lines.push((Line::Await(target), span));
    }

    /// A new label, to be placed once.
    pub fn label(&mut self) -> Label {
        self.label_count += 1;
        self.label_count - 1
    }

    pub fn place(&mut self, label: Label) {
        self.lines.push((Line::Label(label), Span::default()));
    }

    pub fn begin_procedure(&mut self) {
        self.lines.push((Line::Procedure, Span::default()));
    }

    /// Fills in the module's code, constants, procedure entries and source map.
    pub fn assemble(self, module: &mut Module, mut map: SourceMap) {
        let mut addresses = vec![0; self.label_count];
        let mut procedures = module.procedures.iter_mut();
        let mut address = 0;
        for (line, _) in &self.lines {
            match line {
                Line::Label(label) => addresses[*label] = address,
                Line::Procedure => {
                    procedures.next().expect("each procedure began once").entry = address as u32
                }
                _ => address += 1,
            }
        }

        let mut constants = ConstantPool::default();
        for (line, span) in self.lines {
            let offset_to = |label: Label| addresses[label] - (module.code.len() as i32 + 1);
            module.code.push(match line {
                Line::Plain(instruction) => instruction,
                Line::Push(value) => constants.push(&value),
                Line::Jump(label) => Instruction::Jump(offset_to(label)),
                Line::JumpIfZero(label) => Instruction::JumpIfZero(offset_to(label)),
                Line::Await(label) => Instruction::Await(offset_to(label)),
                Line::Label(_) | Line::Procedure => continue,
            });
            map.spans.push(span);
        }
        module.constants = constants.finish();
        module.source_map = Some(map);
    }
}

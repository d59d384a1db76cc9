//! Holds the instructions that the code generator emits, while their jumps still go to labels, and
//! assembles them into a *module*, the compiled program. Each keeps its *span*, the stretch of
//! source that it comes from, for the module's *source map*.
//!
//! A forward jump is emitted before its target has an address, and the optimiser moves targets.
//! So assembly comes last, in two passes: one finds each label's address, and one fills in the jumps.

use comm_isa::{ConstantPool, Instruction, Integer, Module, Procedure, SourceMap, Span};

/// A place in the code that jumps can name. Labels are numbered from 0.
pub(crate) type Label = usize;

/// A line as an assembly listing has them: an instruction, or a mark between two.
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
    /// Each with the source that it comes from.
    pub lines: Vec<(Line, Span)>,
    pub label_count: usize,
}

impl Code {
    pub fn emit(&mut self, instruction: Instruction, span: Span) {
        self.lines.push((Line::Plain(instruction), span));
    }

    pub fn emit_all(&mut self, instructions: &[Instruction], span: Span) {
        for &instruction in instructions {
            self.emit(instruction, span);
        }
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
    pub fn new_label(&mut self) -> Label {
        let label = self.label_count;
        self.label_count += 1;
        label
    }

    /// Makes `label` stand for whatever is emitted next.
    pub fn place_label(&mut self, label: Label) {
        self.lines.push((Line::Label(label), Span::default()));
    }

    pub fn begin_procedure(&mut self) {
        self.lines.push((Line::Procedure, Span::default()));
    }

    /// Fills in the module's code, constants, procedure entries and source map.
    pub fn assemble(self, module: &mut Module, mut source_map: SourceMap) {
        let label_addresses = self.find_addresses(&mut module.procedures);
        let mut constants = ConstantPool::default();
        for (line, span) in self.lines {
            // A jump's offset counts from the instruction after it.
            let next_address = module.code.len() as i32 + 1;
            let offset_to = |label: Label| label_addresses[label] - next_address;
            let instruction = match line {
                Line::Plain(instruction) => instruction,
                Line::Push(value) => constants.push(&value),
                Line::Jump(label) => Instruction::Jump(offset_to(label)),
                Line::JumpIfZero(label) => Instruction::JumpIfZero(offset_to(label)),
                Line::Await(label) => Instruction::Await(offset_to(label)),
                Line::Label(_) | Line::Procedure => continue,
            };
            module.code.push(instruction);
            source_map.spans.push(span);
        }
        module.constants = constants.finish();
        module.source_map = Some(source_map);
    }

    /// Gives each procedure its entry, and returns the address of each label.
    fn find_addresses(&self, procedures: &mut [Procedure]) -> Vec<i32> {
        let mut label_addresses = vec![0; self.label_count];
        let mut procedures = procedures.iter_mut();
        let mut address = 0;
        for (line, _) in &self.lines {
            match line {
                Line::Label(label) => label_addresses[*label] = address,
                Line::Procedure => {
                    let procedure = procedures.next().expect("each procedure began once");
                    procedure.entry = address as u32;
                }
                _ => address += 1,
            }
        }
        label_addresses
    }
}

//! Two programs as one, so that an invariant can relate them: their *product*.
//!
//! They have no variable in common, so any interleaving does what each would do alone. Loops that go in
//! lockstep need not end, as then neither does. A loop that runs alone must.

use comm_logic::{Formula, Terms};

use crate::prover::proof::command::{Block, Command, Duty, Loop, flattened, loops_in, rewritten};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Alignment {
    /// Loops go in lockstep and end together, and branches with loops in them go the same way.
    Strict,
    /// Loops go in lockstep for as long as both go on.
    Loose,
    /// The same, once this side's loop has done one round alone.
    Ahead(usize),
    /// One program after the other.
    Apart,
}

pub(super) struct Product<'p, 'b> {
    pub terms: &'p Terms<'b>,
    pub alignment: Alignment,
    /// What must hold in each round in lockstep: that nothing has told the two apart so far.
    pub agreement: &'p Formula,
}

fn has_loop(command: &Command) -> bool {
    !loops_in(std::slice::from_ref(command)).is_empty()
}

fn alone(block: &[Command]) -> Block {
    rewritten(block.to_vec(), &mut |command| match command {
        Command::Loop(inner) => vec![Command::Loop(Loop {
            must_end: true,
            ..inner
        })],
        other => vec![other],
    })
}

impl Product<'_, '_> {
    /// `None` if the budget is spent.
    pub fn of<'c>(&self, mut a: &'c [Command], mut b: &'c [Command]) -> Option<Block> {
        self.terms
            .budget
            .spend(20 * (flattened(a).len() + flattened(b).len()));
        let mut product = Vec::new();
        while !self.terms.budget.is_spent() {
            for side in [&mut a, &mut b] {
                let (straight, rest) =
                    side.split_at(side.iter().position(has_loop).unwrap_or(side.len()));
                product.extend_from_slice(straight);
                *side = rest;
            }
            if a.is_empty() || b.is_empty() || self.alignment == Alignment::Apart {
                return Some([product, alone(a), alone(b)].concat());
            }
            product.extend(self.pair(&a[0], &b[0])?);
            (a, b) = (&a[1..], &b[1..]);
        }
        None
    }

    /// Each is a loop, or a branch with one in it.
    fn pair(&self, a: &Command, b: &Command) -> Option<Block> {
        let one = std::slice::from_ref;
        Some(match (a, b) {
            (Command::Loop(a), Command::Loop(b)) => self.lockstep([a, b])?,
            (
                Command::If(test, then, otherwise),
                Command::If(other, other_then, other_otherwise),
            ) if self.alignment == Alignment::Strict => {
                let both = Command::If(
                    test.clone(),
                    self.of(then, other_then)?,
                    self.of(otherwise, other_otherwise)?,
                );
                vec![Command::Assert(test.iff(other), Duty::Agreement), both]
            }
            (Command::If(test, then, otherwise), _) => {
                vec![Command::If(
                    test.clone(),
                    self.of(then, one(b))?,
                    self.of(otherwise, one(b))?,
                )]
            }
            (_, Command::If(test, then, otherwise)) => {
                vec![Command::If(
                    test.clone(),
                    self.of(one(a), then)?,
                    self.of(one(a), otherwise)?,
                )]
            }
            _ => unreachable!("nothing else has a loop in it"),
        })
    }

    fn lockstep(&self, loops: [&Loop; 2]) -> Option<Block> {
        let [a, b] = loops;
        let mut commands = Vec::new();
        let mut inner = Product { ..*self };
        if let Alignment::Ahead(side) = self.alignment {
            commands.push(Command::If(
                loops[side].test.clone(),
                alone(&loops[side].body),
                Vec::new(),
            ));
            inner.alignment = Alignment::Loose;
        }
        let body = [
            vec![Command::Assert(self.agreement.clone(), Duty::Agreement)],
            inner.of(&a.body, &b.body)?,
        ]
        .concat();
        let hints = a
            .hints
            .iter()
            .cloned()
            .chain(a.test.iff(&b.test).conjuncts().iter().cloned())
            .collect();
        commands.push(Command::Loop(Loop {
            test: a.test.and(&b.test),
            body,
            hints,
            must_end: false,
            ..*a
        }));
        if self.alignment == Alignment::Strict {
            commands.push(Command::Assert(a.test.iff(&b.test), Duty::Agreement));
        } else {
            commands.extend(alone(&loops.map(|it| Command::Loop(it.clone()))));
        }
        Some(commands)
    }
}

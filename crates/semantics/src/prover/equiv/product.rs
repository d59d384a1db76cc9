//! Two programs as one, so that an invariant can relate them: their *product*.
//!
//! They have no variable in common, so any interleaving does what each would do alone. The useful
//! one puts their loops in *lockstep*:
//!
//! ```text
//! while a do A done        while b do B done        while a and b do A ; B done ; assert a ⇔ b
//! ```
//!
//! Then `s′ = s″` may be an invariant, though nobody knows what either loop computes. Loops in
//! lockstep need not end, as then neither does. A loop that runs alone must. Barthe, Crespo and Kunz,
//! *Relational Verification Using Product Programs* (2011).
//!
//! An *invariant* is a formula that holds before each round of a loop. Each program is a *side*,
//! and `s′` and `s″` are their copies of `s`.

use std::slice;

use comm_logic::{Formula, Terms};

use crate::prover::commands::{Block, Command, Loop, Obligation, flattened, loops_in, rewritten};

/// What copying a command is charged. Branches can make the product exponentially large.
const WORK_PER_COMMAND: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Alignment {
    /// Loops go in lockstep and end together, and branches with loops in them go the same way.
    Strict,
    /// Loops go in lockstep for as long as both go on.
    Loose,
    /// As [`Self::Loose`], once the loop of this side, 0 or 1, has done one round alone.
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

impl Product<'_, '_> {
    /// `None` if the budget is spent.
    pub fn of(&self, mut a: &[Command], mut b: &[Command]) -> Option<Block> {
        let size = flattened(a).len() + flattened(b).len();
        self.terms.budget.spend(WORK_PER_COMMAND * size);
        let mut product = Vec::new();
        while !self.terms.budget.is_spent() {
            a = copy_up_to_a_loop(a, &mut product);
            b = copy_up_to_a_loop(b, &mut product);
            if a.is_empty() || b.is_empty() || self.alignment == Alignment::Apart {
                product.extend(alone(a));
                product.extend(alone(b));
                return Some(product);
            }
            product.extend(self.together(&a[0], &b[0])?);
            a = &a[1..];
            b = &b[1..];
        }
        None
    }

    /// Each is a loop, or a branch with one in it.
    fn together(&self, a: &Command, b: &Command) -> Option<Block> {
        match (a, b) {
            (Command::Loop(a), Command::Loop(b)) => self.lockstep(a, b),
            (Command::If(test, a_then, a_else), Command::If(b_test, b_then, b_else))
                if self.alignment == Alignment::Strict =>
            {
                let both = Command::If(
                    test.clone(),
                    self.of(a_then, b_then)?,
                    self.of(a_else, b_else)?,
                );
                Some(vec![must_agree(test.iff(b_test)), both])
            }
            // The other side's command goes into each arm.
            (Command::If(test, then, otherwise), _) => {
                let b = slice::from_ref(b);
                Some(vec![Command::If(
                    test.clone(),
                    self.of(then, b)?,
                    self.of(otherwise, b)?,
                )])
            }
            (_, Command::If(test, then, otherwise)) => {
                let a = slice::from_ref(a);
                Some(vec![Command::If(
                    test.clone(),
                    self.of(a, then)?,
                    self.of(a, otherwise)?,
                )])
            }
            _ => unreachable!("nothing else has a loop in it"),
        }
    }

    fn lockstep(&self, a: &Loop, b: &Loop) -> Option<Block> {
        let mut commands = Vec::new();
        let mut of_bodies = Product { ..*self };
        if let Alignment::Ahead(side) = self.alignment {
            let leader = [a, b][side];
            commands.push(Command::If(
                leader.test.clone(),
                alone(&leader.body),
                Vec::new(),
            ));
            of_bodies.alignment = Alignment::Loose;
        }

        let tests_agree = a.test.iff(&b.test);
        let mut body = vec![must_agree(self.agreement.clone())];
        body.extend(of_bodies.of(&a.body, &b.body)?);
        let mut hints = a.hints.clone();
        hints.extend_from_slice(tests_agree.conjuncts());
        let test = a.test.and(&b.test);
        commands.push(Command::Loop(Loop {
            test,
            body,
            hints,
            must_end: false,
            ..*a
        }));

        if self.alignment == Alignment::Strict {
            commands.push(must_agree(tests_agree));
        } else {
            commands.extend(alone(&[Command::Loop(a.clone()), Command::Loop(b.clone())]));
        }
        Some(commands)
    }
}

pub(super) fn must_agree(formula: Formula) -> Command {
    Command::Assert(formula, Obligation::Agreement)
}

/// Returns the rest of the block, from the first command that has a loop in it.
fn copy_up_to_a_loop<'c>(block: &'c [Command], product: &mut Block) -> &'c [Command] {
    for (position, command) in block.iter().enumerate() {
        if !loops_in(slice::from_ref(command)).is_empty() {
            return &block[position..];
        }
        product.push(command.clone());
    }
    &[]
}

/// The block as it runs without the other program: each of its loops must end.
fn alone(block: &[Command]) -> Block {
    rewritten(block.to_vec(), &mut |command| match command {
        Command::Loop(inner) => vec![Command::Loop(Loop {
            must_end: true,
            ..inner
        })],
        other => vec![other],
    })
}

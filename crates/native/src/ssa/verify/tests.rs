//! Each test breaks a sound graph in one way, and the verifier must name that flaw.

use comm_vm::tier::Operation;

use super::*;
use crate::ssa::{Condition, Saved, Snapshot};

const SUM: Op = Op::Arithmetic(Operation::Add);

/// ```text
/// start(x):      branch x < 0 ? then : otherwise
/// then:          double = x + x   else exit, which stores x
///                jump join(double)
/// otherwise:     jump join(x)
/// join(result):  return result
/// ```
struct Diamond {
    graph: Graph,
    then: BlockId,
    otherwise: BlockId,
    join: BlockId,
    x: Value,
    double: Value,
    zero: Value,
    exit: SnapshotId,
}

impl Diamond {
    fn new() -> Self {
        let mut graph = Graph::default();
        let start = graph.add_block();
        let then = graph.add_block();
        let otherwise = graph.add_block();
        let join = graph.add_block();
        let zero = graph.constant(0);
        let x = graph.add_parameter(start, Type::Word);
        let exit = graph.add_snapshot(Snapshot {
            address: 0,
            frame: 0,
            cells: vec![Saved {
                cell: 0,
                value: x,
                variable: None,
            }],
            wide: Vec::new(),
            fuel: zero,
            steps: 0,
            speculation: None,
        });
        graph[start].end = End::Branch {
            test: Test::new(Condition::Lt, x, zero),
            then,
            otherwise,
            is_biased: false,
            before: None,
        };
        let double = graph.append(then, SUM, Type::Word, &[x, x], Some(exit));
        graph[then].end = End::Jump(join, vec![double]);
        graph[otherwise].end = End::Jump(join, vec![x]);
        let result = graph.add_parameter(join, Type::Word);
        graph[join].end = End::Return { result, fuel: zero };
        Self {
            graph,
            then,
            otherwise,
            join,
            x,
            double,
            zero,
            exit,
        }
    }

    fn append_to_join(&mut self, op: Op, inputs: &[Value], exit: Option<SnapshotId>) -> Value {
        self.graph.append(self.join, op, Type::Word, inputs, exit)
    }
}

#[track_caller]
fn check(expected: Flaw, spoil: impl FnOnce(&mut Diamond)) {
    let mut diamond = Diamond::new();
    assert!(verify(&diamond.graph).is_ok());
    spoil(&mut diamond);
    let violation = verify(&diamond.graph).unwrap_err();
    let description = violation.describe(&diamond.graph);
    assert_eq!(violation.flaw, expected, "{description}");
}

#[test]
fn a_value_of_one_arm_cannot_be_used_after_the_join() {
    check(Flaw::UseNotDominated, |diamond| {
        diamond.append_to_join(SUM, &[diamond.double, diamond.x], None);
    });
}

#[test]
fn a_node_cannot_use_itself() {
    check(Flaw::UseNotDominated, |diamond| {
        diamond.graph[diamond.double].inputs[0] = diamond.double
    });
}

#[test]
fn a_dropped_node_cannot_be_used() {
    check(Flaw::UseNotDominated, |diamond| {
        diamond.graph[diamond.then].body.clear()
    });
}

#[test]
fn a_node_is_in_one_place() {
    check(Flaw::DefinedTwice, |diamond| {
        diamond.graph[diamond.otherwise].body.push(diamond.double)
    });
}

#[test]
fn a_constant_is_in_no_block() {
    check(Flaw::MisplacedNode, |diamond| {
        diamond.graph[diamond.join].body.push(diamond.zero)
    });
}

#[test]
fn an_exit_cannot_store_what_its_guard_failed_to_make() {
    check(Flaw::DeadValueAtExit, |diamond| {
        diamond.graph[diamond.exit].cells[0].value = diamond.double
    });
}

#[test]
fn no_value_lives_across_a_call() {
    check(Flaw::UseAcrossCall, |diamond| {
        let call = Op::Call {
            procedure: 0,
            frame: 1,
        };
        diamond.append_to_join(call, &[diamond.zero], Some(diamond.exit));
    });
}

#[test]
fn operands_fit_their_operation() {
    check(Flaw::WrongOperands, |diamond| {
        diamond.graph[diamond.double].inputs.truncate(1)
    });
    check(Flaw::WrongOperands, |diamond| {
        let wide = diamond.graph.wide_constant(1);
        diamond.graph[diamond.double].inputs[1] = wide;
    });
    check(Flaw::WrongOperands, |diamond| {
        let no_value = diamond.append_to_join(Op::Retain, &[diamond.x], None);
        diamond.append_to_join(SUM, &[no_value, diamond.x], None);
    });
}

#[test]
fn just_the_nodes_that_may_fail_have_exits() {
    check(Flaw::MissingExit, |diamond| {
        diamond.append_to_join(Op::RequireSmall, &[diamond.x], None);
    });
    check(Flaw::NeedlessExit, |diamond| {
        diamond.append_to_join(Op::Retain, &[diamond.x], Some(diamond.exit));
    });
}

#[test]
fn a_jump_has_an_argument_of_the_right_type_for_each_parameter() {
    check(Flaw::WrongArguments, |diamond| {
        diamond.graph[diamond.otherwise].end = End::Jump(diamond.join, Vec::new());
    });
    check(Flaw::WrongArguments, |diamond| {
        let wide = diamond.graph.wide_constant(1);
        diamond.graph[diamond.otherwise].end = End::Jump(diamond.join, vec![wide]);
    });
}

#[test]
fn an_arm_has_one_way_in() {
    check(Flaw::SharedArm, |diamond| {
        diamond.graph[diamond.otherwise].end = End::Jump(diamond.then, Vec::new());
    });
}

#[test]
fn every_block_ends() {
    check(Flaw::NoTerminator, |diamond| {
        diamond.graph[diamond.join].end = End::Unreachable
    });
}

#[test]
fn a_complaint_shows_the_line_and_the_graph() {
    let mut diamond = Diamond::new();
    diamond.graph[diamond.otherwise].end = End::Jump(diamond.join, vec![diamond.double]);
    let violation = verify(&diamond.graph).unwrap_err();
    insta::assert_snapshot!(violation.describe(&diamond.graph), @r"
    a value is used where its definition does not dominate, in b2 at `jump b3(v1)`
    b0(v0):
        branch v0 < 0 ? b1 : b2
    b1:
        v1 = v0 + v0                else exit0
        jump b3(v1)
    b2:
        jump b3(v1)
    b3(v2):
        return v2
    exit0: at 000 with frame[0] = v0
    ");
}

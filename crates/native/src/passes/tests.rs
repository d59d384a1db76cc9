//! What each pass removes. A test counts nodes in the innermost loop of a program's optimised graph.

use comm_frontend::{Language, Source, Unit};
use comm_vm::tier::Operation;
use comm_vm::{Limits, Machine};

use crate::branches::BranchProfile;
use crate::construct::{DeoptHistory, Specialization, build};
use crate::regions::{Region, RegionMap};
use crate::ssa::{End, Flow, Graph, Node, Op};

/// The graph of `main`, with nothing known of its variables beyond `specialization`.
fn graph_of(body: &str, specialization: Specialization, is_metered: bool) -> Graph {
    let text = format!(
        "main {{ int i j n s x y a[100] b[100] ; {body} }}
         int double(int n) {{ return n + n ; }}
         int walk(int n) {{ if n < 1 then return 0 ; fi while n > 9 do n := n - 9 ; od n := call walk(n - 1) ; return n ; }}"
    );
    optimised(
        &Unit::new(Source::new("test", &text), Language::Borneo),
        specialization,
        is_metered,
    )
}

fn optimised(unit: &Unit, specialization: Specialization, is_metered: bool) -> Graph {
    let module = unit.compile(&Default::default()).unwrap().value;
    let machine = Machine::new(&module, Limits::default()).unwrap();
    let region = Region::Code {
        code: module.routines()[0].code.clone(),
        entry: 0,
    };
    let mut history = DeoptHistory {
        specialization,
        ..DeoptHistory::default()
    };
    let graphs = build(
        &RegionMap::new(&module),
        &machine,
        &BranchProfile::new(&module),
        &region,
        is_metered,
        &mut history,
    );
    let mut graph = graphs.root.unwrap();
    super::optimize(&mut graph, &history.failed_speculations);
    graph
}

struct Round {
    nodes: Vec<Node>,
    branches: usize,
    parameters: usize,
}

impl Round {
    fn count(&self, is_wanted: impl Fn(Op) -> bool) -> usize {
        self.nodes.iter().filter(|node| is_wanted(node.op)).count()
    }

    fn products(&self) -> usize {
        self.count(|op| op == Op::Arithmetic(Operation::Mul))
    }

    fn guards(&self) -> usize {
        self.nodes.iter().filter(|node| node.exit.is_some()).count()
    }
}

fn innermost(graph: &Graph) -> Round {
    let shape = Flow::of(graph).loops().remove(0);
    let blocks = || shape.blocks.iter().map(|&block| &graph[block]);
    Round {
        nodes: blocks()
            .flat_map(|block| &block.body)
            .map(|&value| graph[value].clone())
            .collect(),
        branches: blocks()
            .filter(|block| matches!(block.end, End::Branch { .. }))
            .count(),
        parameters: graph[shape.header].parameters.len(),
    }
}

/// `x`, `y` and `n` come from an array, so nothing is known of them.
fn counting(statements: &str) -> String {
    format!(
        "x := b[0] ; y := b[1] ; n := b[2] ; i := 0 ; s := 0 ; while i < n do {statements} i := i + 1 ; od"
    )
}

fn round(statements: &str) -> Round {
    innermost(&graph_of(
        &counting(statements),
        Specialization::Generic,
        false,
    ))
}

#[test]
fn a_loop_has_parameters_only_for_what_it_changes_and_one_branch() {
    let round = round("s := s + x ;");
    assert_eq!((round.parameters, round.branches), (2, 1));
}

#[test]
fn numbering_drops_a_repeated_product_and_a_repeated_load() {
    let round = round("s := s * s % 7 + s * s % 5 + a[i] + a[i] ;");
    assert_eq!(
        (
            round.products(),
            round.count(|op| matches!(op, Op::Load(_)))
        ),
        (1, 1)
    );
}

#[test]
fn a_variable_that_has_been_assigned_needs_no_tag_check() {
    let module = Unit::new(
        Source::new("test", "i := 0 ; while i < 9 do i := i + 1 done"),
        Language::Comm,
    );
    let graph = optimised(&module, Specialization::Generic, false);
    assert_eq!(innermost(&graph).guards(), 0);
}

#[test]
fn what_both_arms_compute_is_computed_once() {
    assert_eq!(
        round("if a[i] = 0 then print s * s ; else s := s * s + 1 ; fi").products(),
        1
    );
}

#[test]
fn invariant_arithmetic_leaves_the_loop_with_its_guards() {
    let round = round("print x * x + y * y + b[x] // y ;");
    assert_eq!((round.products(), round.guards()), (0, 1));
}

#[test]
fn a_load_stays_in_a_loop_that_stores_to_its_array() {
    assert_eq!(
        round("b[i] := b[x] % 9 ;").count(|op| matches!(op, Op::Load(_))),
        1
    );
}

#[test]
fn ranges_drop_guards_that_cannot_fail() {
    assert_eq!(
        round("s := (s * 31 + a[i % 100] % 10) % 1000003 ;").guards(),
        0
    );
    let euclid = "x := b[0] ; y := b[1] ; if x > 0 && y > 0 then while x != y do if x < y then y := y - x ; else x := x - y ; fi od fi";
    assert_eq!(
        innermost(&graph_of(euclid, Specialization::Generic, false)).guards(),
        0
    );
}

#[test]
fn guards_on_a_linear_index_are_tried_at_the_loops_ends() {
    assert_eq!(round("a[i * x + y] := i ;").guards(), 0);
    assert_eq!(round("a[i * i] := i ;").guards(), 2);
    assert_eq!(round("if i < y then a[i] := i ; fi").guards(), 1);
}

#[test]
fn sums_and_products_of_short_elements_need_no_guard() {
    let text = "while i < 100 do if a[i] * b[i] > a[i] + b[i] then j := i ; fi i := i + 1 ; od";
    let guards = |specialization| innermost(&graph_of(text, specialization, false)).guards();
    assert_eq!(
        (
            guards(Specialization::Generic),
            guards(Specialization::Constants)
        ),
        (2, 0)
    );
}

#[test]
fn an_array_is_filled_in_bulk() {
    let fills = |statements, is_metered| {
        let graph = graph_of(&counting(statements), Specialization::Generic, is_metered);
        graph
            .nodes
            .iter()
            .filter(|node| matches!(node.op, Op::Fill(_)))
            .count()
    };
    assert_eq!(
        (
            fills("a[i] := x ; b[i + y] := 0 ;", false),
            fills("a[i] := x ;", true)
        ),
        (2, 1)
    );
    assert_eq!(
        (
            fills("a[i] := i ;", false),
            fills("a[i] := 0 ; a[i + 1] := 1 ;", false)
        ),
        (0, 0)
    );
}

#[test]
fn a_short_if_becomes_a_selection() {
    assert_eq!(
        round("if s % 2 = 0 then s := s // 2 ; else s := 3 * s + 1 ; fi").branches,
        1
    );
    assert_eq!(
        round("if b[i] > x then a[i] := x ; else a[i] := y ; fi").branches,
        1
    );
    assert_eq!(round("if b[i] > x then a[i] := x ; fi").branches, 2);
}

#[test]
fn a_counted_round_subtracts_its_steps_once_and_does_not_look_at_the_fuel() {
    let round = innermost(&graph_of(
        &counting("a[i] := i ; j := i ; s := j % 9 ;"),
        Specialization::Generic,
        true,
    ));
    assert_eq!(
        (
            round.count(|op| matches!(op, Op::Charge(_) | Op::Spend(_))),
            round.guards()
        ),
        (1, 0)
    );
}

#[test]
fn dead_code_goes() {
    assert_eq!(
        round("call double(i % 9) ;").count(|op| matches!(op, Op::Arithmetic(_))),
        1
    );
}

#[test]
fn a_base_case_is_tested_at_the_call() {
    let calls = |statement| {
        let graph = graph_of(statement, Specialization::Generic, false);
        let blocks = Flow::of(&graph).order;
        blocks
            .iter()
            .flat_map(|&block| &graph[block].body)
            .filter(|&&it| matches!(graph[it].op, Op::Call { .. }))
            .count()
    };
    assert_eq!(
        (calls("s := call walk(0) ;"), calls("s := call walk(5) ;")),
        (0, 1)
    );
}

//! Each pass at work on a tiny program. A test's file in `snapshots/` shows the program, its graph
//! before and after that pass, and the graph at the end of the pipeline.
//!
//! A variable that a program never assigns would be a constant, so unknown values come from `b`.

use comm_frontend::{Language, Source, Unit};
use comm_isa::Verified;
use comm_vm::tier::Handle;
use comm_vm::{Limits, Machine};
use insta::assert_snapshot;

use super::{Pass, optimize_observed};
use crate::branches::BranchProfile;
use crate::construct::{DeoptHistory, Inputs, Specialization, build};
use crate::regions::{Region, RegionMap};
use crate::ssa::{Graph, Names, print};

struct Program {
    text: String,
    language: Language,
    specialization: Specialization,
    counts_steps: bool,
}

/// A Borneo program with this body. Nothing is assumed of its variables.
fn program(body: &str) -> Program {
    Program {
        text: format!("main {{ int i j n s x y a[100] b[100] ;\n{body} }}"),
        language: Language::Borneo,
        specialization: Specialization::Generic,
        counts_steps: false,
    }
}

/// A program that runs the statements for each `i` from 0 to an unknown `n`.
fn counting(statements: &str) -> Program {
    program(&format!(
        "n := b[0] ; i := 0 ;\nwhile i < n do {statements} i := i + 1 ; od"
    ))
}

impl Program {
    /// Gives each of these variables an unknown value, before the body.
    fn with_unknown(mut self, variables: &[&str]) -> Self {
        let mut line = String::from("\n");
        for (number, variable) in variables.iter().enumerate() {
            line += &format!("{variable} := b[{}] ; ", number + 1);
        }
        self.text = self.text.replacen('\n', &line, 1);
        self
    }

    fn with_procedure(mut self, procedure: &str) -> Self {
        self.text += &format!("\n{procedure}");
        self
    }

    fn counting_steps(self) -> Self {
        Self {
            counts_steps: true,
            ..self
        }
    }

    /// Compiles it for the values that its variables and arrays start with.
    fn specialised(self) -> Self {
        Self {
            specialization: Specialization::Constants,
            ..self
        }
    }

    fn construct(&self, module: &Verified) -> Graph {
        let mut machine = Machine::new(module, Limits::default()).unwrap();
        let code = module.routines()[0].code.clone();
        let mut history = DeoptHistory {
            specialization: self.specialization,
            ..DeoptHistory::default()
        };
        let inputs = Inputs {
            regions: &RegionMap::new(module),
            machine: &Handle::new(&mut machine),
            branches: &BranchProfile::new(module),
            is_metered: self.counts_steps,
        };
        let graphs = build(inputs, &Region::Code { code, entry: 0 }, &mut history);
        graphs.root.unwrap()
    }

    /// The program, the first change that `shown` makes to the graph of `main`, and the final graph.
    fn through(&self, shown: Pass) -> String {
        let unit = Unit::new(Source::new("test", &self.text), self.language);
        let module = unit.compile(&Default::default()).unwrap().value;
        let names = Names::new(&module, 0, Vec::new());
        let mut graph = self.construct(&module);

        let name = shown.name();
        let mut latest = print(&graph, &names);
        let mut change = None;
        optimize_observed(&mut graph, &Default::default(), &mut |pass, graph| {
            let after = print(graph, &names);
            if pass == shown && after != latest && change.is_none() {
                change = Some(format!(
                    "== before {name}\n{latest}\n== after {name}\n{after}"
                ));
            }
            latest = after;
        });
        let change = change.unwrap_or(format!("== {name} changes nothing\n"));
        format!("{}\n\n{change}\n== in the end\n{latest}", self.text)
    }
}

#[test]
fn simplify_leaves_a_loop_one_branch_and_parameters_only_for_what_it_changes() {
    assert_snapshot!(
        counting("s := s + x ;")
            .with_unknown(&["x"])
            .through(Pass::Simplify)
    );
}

#[test]
fn numbering_drops_a_repeated_product_and_a_repeated_load() {
    assert_snapshot!(
        counting("s := s * s % 7 + s * s % 5 + a[i] + a[i] ;").through(Pass::Numbering)
    );
}

#[test]
fn tags_drops_every_check_of_a_variable_that_has_been_assigned() {
    let comm = Program {
        text: "i := 0 ; while i < 9 do i := i + 1 done".to_owned(),
        language: Language::Comm,
        ..program("")
    };
    assert_snapshot!(comm.through(Pass::Tags));
}

#[test]
fn fuel_subtracts_the_steps_of_a_round_once_and_no_guard_stays_in_the_loop() {
    assert_snapshot!(
        counting("a[i] := i ; j := i ; s := j % 9 ;")
            .counting_steps()
            .through(Pass::Fuel)
    );
}

#[test]
fn common_computes_the_product_of_both_arms_once() {
    assert_snapshot!(
        counting("if a[i] = 0 then print s * s ; else s := s * s + 1 ; fi").through(Pass::Common)
    );
}

#[test]
fn hoist_leaves_no_product_in_the_loop_and_only_the_guard_of_print() {
    let program = counting("print x * x + y * y + b[x] // y ;").with_unknown(&["x", "y"]);
    assert_snapshot!(program.through(Pass::Hoist));
}

#[test]
fn hoist_leaves_a_load_in_a_loop_that_stores_to_its_array() {
    assert_snapshot!(
        counting("b[i] := b[x] % 9 ;")
            .with_unknown(&["x"])
            .through(Pass::Hoist)
    );
}

#[test]
fn ranges_drops_every_guard_of_a_hash() {
    let hash = program(
        "n := b[0] ; i := 0 ; s := 0 ;\nwhile i < n do s := (s * 31 + a[i % 100] % 10) % 1000003 ; i := i + 1 ; od",
    );
    assert_snapshot!(hash.through(Pass::Ranges));
}

#[test]
fn ranges_drops_every_guard_of_euclids_loop() {
    let euclid = program(
        "if x > 0 && y > 0 then\nwhile x != y do if x < y then y := y - x ; else x := x - y ; fi od fi",
    );
    assert_snapshot!(euclid.through(Pass::Ranges));
}

const PRODUCT_AND_SUM: &str =
    "while i < 100 do if a[i] * b[i] > a[i] + b[i] then j := i ; fi i := i + 1 ; od";

#[test]
fn ranges_drops_the_guards_on_a_product_and_a_sum_of_short_elements() {
    assert_snapshot!(program(PRODUCT_AND_SUM).specialised().through(Pass::Ranges));
}

#[test]
fn ranges_keeps_the_guards_on_a_product_and_a_sum_of_unknown_elements() {
    assert_snapshot!(program(PRODUCT_AND_SUM).through(Pass::Ranges));
}

#[test]
fn predicate_takes_every_guard_on_a_linear_index_out_of_the_loop() {
    assert_snapshot!(
        counting("a[i * x + y] := i ;")
            .with_unknown(&["x", "y"])
            .through(Pass::Predicate)
    );
}

#[test]
fn predicate_leaves_both_guards_on_an_index_that_is_not_linear() {
    assert_snapshot!(counting("a[i * i] := i ;").through(Pass::Predicate));
}

#[test]
fn predicate_leaves_a_guard_that_not_every_round_reaches() {
    assert_snapshot!(
        counting("if i < y then a[i] := i ; fi")
            .with_unknown(&["y"])
            .through(Pass::Predicate)
    );
}

#[test]
fn predicate_looks_at_the_fuel_once_for_all_rounds() {
    assert_snapshot!(counting("").counting_steps().through(Pass::Predicate));
}

#[test]
fn fill_stores_to_two_arrays_in_bulk() {
    assert_snapshot!(
        counting("a[i] := x ; b[i + y] := 0 ;")
            .with_unknown(&["x", "y"])
            .through(Pass::Fill)
    );
}

#[test]
fn fill_charges_for_the_rounds_that_it_skips() {
    assert_snapshot!(
        counting("a[i] := x ;")
            .with_unknown(&["x"])
            .counting_steps()
            .through(Pass::Fill)
    );
}

#[test]
fn fill_leaves_a_loop_that_stores_different_words() {
    assert_snapshot!(counting("a[i] := i ;").through(Pass::Fill));
}

#[test]
fn fill_leaves_a_loop_that_stores_twice_to_one_array() {
    assert_snapshot!(counting("a[i] := 0 ; a[i + 1] := 1 ;").through(Pass::Fill));
}

#[test]
fn select_replaces_a_short_if() {
    let collatz = counting("if s % 2 = 0 then s := s // 2 ; else s := 3 * s + 1 ; fi");
    assert_snapshot!(collatz.through(Pass::Select));
}

#[test]
fn select_replaces_an_if_whose_arms_store_to_the_same_element() {
    let program = counting("if b[i] > x then a[i] := x ; else a[i] := y ; fi");
    assert_snapshot!(program.with_unknown(&["x", "y"]).through(Pass::Select));
}

#[test]
fn select_leaves_an_if_that_stores_in_one_arm() {
    assert_snapshot!(
        counting("if b[i] > x then a[i] := x ; fi")
            .with_unknown(&["x"])
            .through(Pass::Select)
    );
}

#[test]
fn dead_code_leaves_no_arithmetic_of_a_call_whose_result_is_unused() {
    let program =
        counting("call double(i % 9) ;").with_procedure("int double(int n) { return n + n ; }");
    assert_snapshot!(program.through(Pass::DeadCode));
}

/// Its loop keeps it from being inlined whole, so only its first test is made at the call.
const WALK: &str = "int walk(int n) { if n < 1 then return 0 ; fi
  while n > 9 do n := n - 9 ; od n := call walk(n - 1) ; return n ; }";

#[test]
fn ranges_drops_a_call_that_is_its_base_case() {
    assert_snapshot!(
        program("s := call walk(0) ;")
            .with_procedure(WALK)
            .through(Pass::Ranges)
    );
}

#[test]
fn ranges_keeps_a_call_that_is_not_its_base_case() {
    assert_snapshot!(
        program("s := call walk(5) ;")
            .with_procedure(WALK)
            .through(Pass::Ranges)
    );
}

#[cfg(debug_assertions)]
#[test]
#[should_panic(expected = "hoist broke the graph: a block that can be reached has no terminator")]
fn a_broken_graph_is_blamed_on_the_pass_that_ran_last() {
    let mut graph = Graph::default();
    graph.add_block();
    super::debug_verify(&graph, Pass::Hoist.name());
}

//! `commvm --dump ssa`.

use crate::Desk;

const SUM: &str = "i := 0 ; s := 0 ;\nwhile i < n do s := s + i ; i := i + 1 done ;\nprint s";

fn desk() -> Desk {
    Desk::with(&[("sum.comm", SUM)])
}

#[test]
fn a_dump_needs_a_plain_run() {
    for other in ["--trace", "--debug", "--explore", "--html run.html"] {
        let ran = desk().run(&format!("commvm sum.comm --dump ssa {other}"));
        ran.fails(2, "cannot be used with");
    }
}

#[cfg(not(feature = "native"))]
#[test]
fn a_build_without_cranelift_says_that_it_has_no_graphs() {
    let ran = desk().run("commvm sum.comm --dump ssa");
    ran.fails(2, "this build has no such engine");
}

#[cfg(feature = "native")]
mod native {
    use super::*;

    /// The part of a dump from its last heading on.
    fn last_graph(dump: &str) -> &str {
        &dump[dump.rfind("== after").unwrap()..]
    }

    #[test]
    fn a_short_run_is_dumped_beside_its_output() {
        let ran = desk().run("commvm sum.comm --set n=10 --dump ssa");
        assert_eq!((ran.code, &*ran.stdout), (0, "45\n"));
        assert!(
            ran.stderr
                .starts_with("== main from 000 (line 1), as constructed\n")
        );
        assert!(ran.stderr.contains("== after ranges\n"), "{ran:?}");
        assert!(!ran.stderr.contains("== after fill\n"), "{ran:?}");
    }

    #[test]
    fn the_json_object_has_the_dump_only_if_it_is_asked_for() {
        let plain = desk().run("commvm sum.comm --set n=10 --engine native --json");
        let dumped = desk().run("commvm sum.comm --set n=10 --dump ssa --json");
        assert_eq!(dumped.stderr, "");
        let mut object = dumped.json();
        let ssa = object.as_object_mut().unwrap().remove("ssa").unwrap();
        assert!(ssa.as_str().unwrap().contains("== after fuel\n"));
        assert_eq!(object, plain.json());
    }

    #[test]
    fn an_engine_without_graphs_is_refused() {
        for engine in ["step", "fast"] {
            let ran = desk().run(&format!("commvm sum.comm --dump ssa --engine {engine}"));
            ran.fails(2, "the step and fast engines have none");
        }
    }

    #[test]
    fn a_run_that_compiles_nothing_says_so() {
        let ran = desk().run("commvm sum.comm --set n=10 --dump ssa --engine auto");
        assert_eq!(
            ran.transcript(),
            "45\n== no graphs: machine code was not used\n[exit 0]\n"
        );
    }

    #[test]
    fn a_run_that_faults_is_dumped_too() {
        let ran = desk().run("commvm sum.comm --dump ssa");
        ran.fails(3, "as constructed");
    }

    #[test]
    fn a_procedure_has_a_graph_of_its_own() {
        let text = "main { int r ; r := call f(3) ; }
            int f(int n) { int k ; while k < n do k := k + 2 ; od return k ; }";
        let desk = Desk::with(&[("calls.borneo", text)]);
        let ran = desk.run("commvm calls.borneo --dump ssa");
        assert!(ran.stderr.contains("\nb0(v0 n):\n"), "{ran:?}");
        assert!(ran.stderr.contains("call f(3) "), "{ran:?}");
        assert!(
            ran.stderr.contains("== procedure f, as constructed\n"),
            "{ran:?}"
        );
    }

    #[test]
    fn integers_of_two_words_and_larger_ones_are_shown() {
        let desk = Desk::with(&[(
            "big.comm",
            "i := 0 ; while i < 99 do x := x + i ; y := y * 3 ; i := i + 1 done",
        )]);
        let ran = desk.run(&format!(
            "commvm big.comm --dump ssa --set x={} --set y={}",
            u64::MAX,
            "9".repeat(50)
        ));
        insta::assert_snapshot!(last_graph(&ran.stderr));
    }

    #[test]
    fn a_long_dump_is_cut_and_the_run_goes_on() {
        // Each exit lists every variable, so many variables make a long dump.
        let variables = "a b c d e f g h j k l m n o p q r s t u";
        let mut text = format!("main {{ int {variables} i ; while i < 3 do ");
        for variable in variables.split(' ').cycle().take(220) {
            text += &format!(
                "if i < {variable} then print {variable} ; else {variable} := {variable} - i ; fi "
            );
        }
        text += "i := i + 1 ; od print i ; }";
        let ran = Desk::with(&[("long.borneo", &text)])
            .run("commvm long.borneo --dump ssa --max-steps 99999");
        assert_eq!((ran.code, &*ran.stdout), (0, "3\n"));
        assert!(ran.stderr.len() <= 1 << 20);
        assert!(
            ran.stderr
                .ends_with("\n== the dump is cut here, at its limit of 1 MiB\n")
        );
    }
}

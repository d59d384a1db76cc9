//! Threads, on the machine and in each command.

use crate::{Desk, ENGINES};

const RACE: &str = "main { int x ; spawn add() ; spawn add() ; }\nint add() {\n  int i ;\n  while i < 3 do x := x + 1 ; i := i + 1 ; od\n}\n";

const LOCKS: &str = "\
main { int a b ; atomic { spawn take(0) ; spawn take(1) ; } }
int take(int side) {
  if side = 0 then a := 1 ; else b := 1 ; fi
  await a = 0 || b = 0 ;
  if side = 0 then a := 0 ; else b := 0 ; fi
}
";

fn desk(program: &str) -> Desk {
    Desk::with(&[("p.borneo", program)])
}

#[test]
fn the_five_words_are_still_names() {
    let program = "main { int spawn join[2] await atomic assert t ;
        join[1] := 4 ; spawn := join[1] ; await := join [1] - 1 ; ( atomic := (await) ; ) assert := call spawn(atomic) ;
        t := spawn spawn(spawn) ; ( assert [3] = atomic ; ) await await = 3 ; join[0] := join t ; }
        int spawn(int join) { return join - 1 ; }";
    desk(program)
        .run("commvm p.borneo")
        .prints("spawn = 4\njoin = [3, 4]\nawait = 3\natomic = 3\nassert = 2\nt = 1\n");
    desk("main { int x ; spawn f() ; x := join [1] ; } int f() { return 7 ; }")
        .run("commvm p.borneo")
        .prints("x = 7\n");
}

#[test]
fn a_seed_means_one_run_on_every_engine() {
    let desk = desk(RACE);
    let ends: Vec<String> = (0..6)
        .map(|seed| desk.run(&format!("commvm p.borneo --seed {seed}")).stdout)
        .collect();
    insta::assert_snapshot!(ends.concat());
    for engine in ENGINES {
        desk.run(&format!("commvm p.borneo --seed 4 -O0 --engine {engine}"))
            .prints(&ends[4]);
    }
}

#[test]
fn each_outcome_of_a_bc_file_replays() {
    let desk = desk(RACE);
    desk.run("commc p.borneo --strip").prints("");
    let found = desk.run("commvm p.bc --explore --json").json();
    assert_eq!(
        (&found["outcome_count"], &found["is_complete"]),
        (&5.into(), &true.into())
    );
    for (outcome, x) in found["outcomes"].as_array().unwrap().iter().zip(2..) {
        desk.run(&format!(
            "commvm p.bc --schedule {}",
            outcome["schedule"].as_str().unwrap()
        ))
        .prints(&format!("x = {x}\n"));
    }
    assert!(
        desk.run("commvm p.bc --explore --atomic-statements")
            .stdout
            .starts_with("1 outcome\n")
    );
}

#[test]
fn what_goes_wrong_is_told() {
    let transcripts = [
        (LOCKS, "commvm p.borneo"),
        (LOCKS, "commvm p.borneo --explore"),
        (LOCKS, "commvm p.borneo --schedule 1,2,1"),
        (RACE, "commvm p.borneo --schedule 0,7"),
        (RACE, "commvm p.borneo --explore --max-states 20"),
        (RACE, "commvm p.borneo --explore --max-listed 1"),
        (
            "main { int x ; spawn f() ; x := 1 ; }\nint f() { assert x = 0 ; }",
            "commvm p.borneo --explore",
        ),
        (
            "main { spawn f(0) ; }\nint f(int n) { call g(n) ; }\nint g(int n) { print 1 // n ; }",
            "commvm p.borneo",
        ),
        ("main { join 3 ; }", "commvm p.borneo"),
        (
            "main { int x ; while tt do spawn f() ; od }\nint f() { await x = 1 ; }",
            "commvm p.borneo",
        ),
        (
            "main { int x ; atomic { x := 1 ; await x = 1 ; } }",
            "commvm p.borneo",
        ),
        (
            "main { int x ; atomic { call f() ; } }\nint f() { await x = 1 ; }",
            "commvm p.borneo",
        ),
        ("main { atomic print 1 ; }", "commvm p.borneo"),
    ];
    let told = transcripts.map(|(program, command)| {
        format!("$ {command}\n{}", desk(program).run(command).transcript())
    });
    insta::assert_snapshot!(told.join("\n"));
}

#[test]
fn slips_are_named() {
    for (slip, cause) in [
        ("spawn f() ; join f ;", "not a procedure"),
        ("join f() ;", "not a call"),
        ("spawn { x := 1 ; }", "`spawn` starts a procedure"),
        ("atomic ( x := 1 ; )", "a block in braces"),
        ("join spawn f() ;", "no part of an expression"),
        ("print join 1 ;", "no part of an expression"),
        ("await x = 0 then x := 1 ;", "has no body"),
    ] {
        desk(&format!("main {{ int x ; {slip} }} int f() {{ skip }}"))
            .run("commvm p.borneo")
            .fails(1, cause);
    }
}

#[test]
fn a_thread_that_computes_for_ever_starves_no_other() {
    let desk = desk(
        "main { int x ; spawn spin() ; x := 1 ; print x ; assert x = 2 ; } int spin() { while tt do skip od x := 2 ; }",
    );
    for engine in ["fast", "native"] {
        assert_eq!(
            desk.run(&format!("commvm p.borneo --engine {engine}"))
                .fails(3, "assert")
                .stdout,
            "1\n"
        );
    }
}

#[test]
fn the_explorer_sees_endless_runs_and_stops_at_endless_growth() {
    let endless =
        desk("main { int x ; spawn f() ; x := 1 ; } int f() { atomic { while x = 0 do skip od } }")
            .run("commvm p.borneo --explore");
    assert!(
        endless.stdout.starts_with("1 outcome\n") && endless.stdout.contains("never end"),
        "{endless:?}"
    );
    let livelock = desk(
        "main { int x ; spawn f() ; while x = 0 do skip od } int f() { while x = 0 do skip od x := 1 ; }",
    );
    assert!(
        livelock
            .run("commvm p.borneo --explore")
            .stdout
            .contains("No run ends")
    );
    assert!(
        !desk(RACE)
            .run("commvm p.borneo --explore")
            .stdout
            .contains("never end")
    );

    let growing =
        desk("main { int x ; spawn f() ; spawn f() ; } int f() { while tt do x := x + 1 ; od }");
    growing
        .run("commvm p.borneo --explore --max-memory 1")
        .fails(4, "--max-memory");
    desk("main { int x ; while tt do x := x + 1 ; od }")
        .run("commvm p.borneo --explore --max-steps 1000")
        .fails(4, "--max-steps");
    desk("main { spawn f() ; } int f() { call f() ; }")
        .run("commvm p.borneo --explore --ram 100")
        .fails(4, "RAM is full");
}

#[test]
fn all_threads_share_one_ram() {
    let desk = desk(
        "main { int x ; spawn f() ; spawn f() ; await x = 2 ; x := 3 ; } int f() { int a[100] ; atomic { x := x + 1 ; } await x = 3 ; }",
    );
    desk.run("commvm p.borneo --ram 250").prints("x = 3\n");
    desk.run("commvm p.borneo --ram 150")
        .fails(4, "RAM is full");
}

#[cfg(all(feature = "native", target_arch = "x86_64"))]
#[test]
fn a_thread_on_its_own_variables_or_alone_runs_in_machine_code() {
    let own = "main { spawn f() ; spawn f() ; } int f() { int i ; while i < 300000 do i := i + 1 ; od print i ; }";
    let alone =
        "main { int i ; spawn f() ; join 1 ; } int f() { while i < 300000 do i := i + 1 ; od }";
    for program in [own, alone] {
        let stats = desk(program)
            .run("commvm p.borneo --engine native --stats")
            .stderr;
        let count = |name: &str| -> u64 {
            let line = stats
                .lines()
                .find_map(|line| line.trim().strip_prefix(name))
                .unwrap();
            line.split_whitespace().next().unwrap().parse().unwrap()
        };
        assert!(count("native") > count("steps") / 10 * 9, "{stats}");
    }
}

#[test]
fn the_trace_and_the_debugger_show_whose_turn_it_is() {
    let desk = desk(
        "main { int x ; atomic { spawn add() ; spawn add() ; } }\nint add() {\n  x := x + 1 ;\n}\n",
    );
    let session = "break add\ncontinue\nthread\ndelete\nwatch x\nnext\ninfo threads\ncontinue\nback\nfinish\nrun\nthread 5\nquit\n";
    let steered = "break 4\nstep 3\nthread 2\nwatch x\ncontinue\ncontinue\ncontinue\ncontinue\n";
    let debugged = [session, steered]
        .map(|commands| desk.feed("commvm p.borneo --debug", commands).transcript());
    insta::assert_snapshot!(desk.run("commvm p.borneo --trace").transcript() + &debugged.concat());
}

#[test]
fn the_rules_run_threads_or_say_that_they_do_not() {
    let desk = Desk::with(&[
        (
            "p.borneo",
            "main { int x ; spawn f(1) ; await x = 1 ; }\nint f(int n) { x := x + n ; }\n",
        ),
        ("q.borneo", "main { int x ; x := x + 1 ; }"),
    ]);
    let commands = [
        "commc steps p.borneo",
        "commc steps p.borneo --table",
        "commc eval p.borneo",
        "commc eval p.borneo --tree",
        "commc equiv p.borneo q.borneo",
        "commc grade p.borneo --model q.borneo --case x=0",
    ];
    insta::assert_snapshot!(
        commands
            .map(|command| format!("$ {command}\n{}", desk.run(command).transcript()))
            .join("\n")
    );
}

#[test]
fn assert_needs_no_threads() {
    let program = |test: &str| format!("main {{ int x ; assert {test} ; }}");
    let desk = Desk::with(&[
        ("a.borneo", &program("x > 0")),
        ("b.borneo", &program("1 <= x")),
        ("c.borneo", &program("x > 1")),
    ]);
    desk.run("commc eval a.borneo")
        .fails(3, "`assert` is false");
    desk.run("commc eval a.borneo --set x=1").prints("x = 1\n");
    assert_eq!(
        [
            desk.run("commc equiv a.borneo b.borneo").code,
            desk.run("commc equiv a.borneo c.borneo").code
        ],
        [0, 5]
    );
}

//! Threads: the explorer against the rules, schedules against the engines, and the engines against each other.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::io;

use comm_frontend::{Language, Span};
use comm_isa::Verified;
use comm_semantics::{Reason, Subject};
use comm_vm::{Bounds, Engine, Explorer, Fault, FaultKind, Limits, Machine, Order, Scheduling};
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use crate::engines::assert_engines_agree;
use crate::{MAX_BITS, compile, config, options, setup, threaded, unit};

/// What tells one outcome from another.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
enum End {
    Final {
        output: String,
        state: Vec<String>,
    },
    /// The first word of its message, and its place.
    Fault(String, Span),
    Deadlock(Vec<Span>),
}

fn fault_at(message: String, place: Span) -> End {
    End::Fault(message.split(' ').next().unwrap().into(), place)
}

fn deadlock_at(places: impl Iterator<Item = Span>) -> End {
    let mut places: Vec<Span> = places.collect();
    places.sort();
    End::Deadlock(places)
}

fn end_by_rules((output, outcome): (String, comm_semantics::Outcome)) -> End {
    let cells = outcome
        .state
        .iter()
        .flat_map(|(_, contents)| contents.cells.iter().flatten());
    match outcome.stuck {
        None => End::Final {
            output,
            state: cells.map(ToString::to_string).collect(),
        },
        Some(stuck) => match stuck.reason {
            Reason::Deadlock(waits) => deadlock_at(waits.into_iter().map(|(_, place)| place)),
            reason => fault_at(reason.to_string(), stuck.span),
        },
    }
}

fn end_on_machine(machine: &Machine, output: String, fault: Option<Fault>) -> End {
    let spans = &machine.module().source_map.as_ref().unwrap().spans;
    match fault {
        None => End::Final {
            output,
            state: machine
                .state()
                .flat_map(|(_, cells)| cells)
                .map(ToString::to_string)
                .collect(),
        },
        Some(Fault {
            kind: FaultKind::Deadlock(waits),
            ..
        }) => deadlock_at(waits.iter().map(|&(_, address)| spans[address])),
        Some(fault) => fault_at(fault.kind.to_string(), spans[fault.address]),
    }
}

fn run(module: &Verified, order: Order, atomic_statements: bool, engine: Engine) -> Option<End> {
    let mut scheduling = Scheduling::default();
    scheduling.order = order;
    scheduling.atomic_statements = atomic_statements;
    let mut limits = Limits::default();
    limits.steps = Some(20_000);
    limits.bits = MAX_BITS;
    let mut machine = Machine::new(module, limits).unwrap();
    machine.set_scheduling(&scheduling);
    let mut output = Vec::new();
    let fault = machine.run(engine, &mut output).err();
    let is_cut = matches!(
        fault,
        Some(Fault {
            kind: FaultKind::StepLimit(_),
            ..
        })
    );
    (!is_cut).then(|| end_on_machine(&machine, String::from_utf8(output).unwrap(), fault))
}

fn choices() -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec(any::<u8>(), 90)
}

/// Returns the number of outcomes, or 0 if the rules have too many configurations.
fn check_exploration(text: &str, atomic_statements: bool) -> Result<usize, TestCaseError> {
    let unit = unit(text, Language::Borneo);
    let subject = Subject::new(&unit, &options(false, false)).unwrap().value;
    let Some(endings) = subject.all_endings(&setup(&[]), atomic_statements, 4000) else {
        return Ok(0);
    };
    let expected: BTreeSet<End> = endings.into_iter().map(end_by_rules).collect();

    let modules = [false, true].map(|optimize| compile(&unit, &options(optimize, false)));
    for module in &modules {
        let mut explorer = Explorer::new(
            Machine::new(module, Limits::default()).unwrap(),
            atomic_statements,
        );
        let summary = explorer.search(&Bounds::default(), &mut |_| {});
        prop_assert_eq!(summary.cutoff, None);
        let mut found = BTreeSet::new();
        for index in 0..summary.progress.outcomes {
            let ending = explorer.ending(index).unwrap();
            let end = end_on_machine(ending.machine, ending.output, ending.fault);
            let written = ending.schedule.to_string();
            for module in &modules {
                let replayed = run(
                    module,
                    Order::Replayed(written.parse().unwrap()),
                    atomic_statements,
                    Engine::Fast,
                );
                prop_assert_eq!(
                    replayed.as_ref(),
                    Some(&end),
                    "--schedule {}\n{}",
                    written,
                    text
                );
            }
            prop_assert!(found.insert(end), "an outcome is listed twice:\n{}", text);
        }
        prop_assert_eq!(
            &found,
            &expected,
            "atomic statements: {}\n{}",
            atomic_statements,
            text
        );
    }
    for order in [Order::Fair, Order::Seeded(text.len() as u64)] {
        let ends = modules
            .each_ref()
            .map(|module| run(module, order.clone(), atomic_statements, Engine::Step));
        prop_assert_eq!(
            &ends[0],
            &ends[1],
            "the optimiser has changed a run:\n{}",
            text
        );
        prop_assert!(
            ends[0].as_ref().is_none_or(|end| expected.contains(end)),
            "{:?}\n{}",
            ends[0],
            text
        );
    }
    Ok(expected.len())
}

#[test]
fn the_explorer_finds_what_the_rules_find_and_its_schedules_replay() {
    let with_several = Cell::new(0);
    let check = |(choices, atomic_statements): (Vec<u8>, bool)| {
        let outcomes = check_exploration(&threaded::small(&choices), atomic_statements)?;
        with_several.update(|count| count + usize::from(outcomes > 1));
        Ok(())
    };
    TestRunner::new(config(150))
        .run(&(choices(), any::<bool>()), check)
        .unwrap();
    assert!(
        with_several.get() >= 60,
        "only {} programs had several outcomes",
        with_several.get()
    );
}

#[test]
fn the_explorer_is_right_where_chance_seldom_goes() {
    for (text, outcomes) in [
        // Another thread sees the write that comes just before a fault.
        (
            "main { int x ; spawn f() ; assert x = 0 ; } int f() { int v ; x := 1 ; v := 1 // v ; }",
            2,
        ),
        // Only a callee of the spawned procedure names the global.
        (
            "main { int x ; spawn f() ; x := 1 ; } int f() { call g() ; } int g() { x := 2 ; }",
            2,
        ),
        // A thread stands at the join of one that is then started.
        (
            "main { int x ; spawn f() ; spawn g() ; } int f() { x := join 2 ; } int g() { x := 1 ; return 7 ; }",
            2,
        ),
    ] {
        for atomic_statements in [false, true] {
            assert_eq!(
                check_exploration(text, atomic_statements).unwrap(),
                outcomes,
                "{text}"
            );
        }
    }
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn engines_agree_on_threads(choices in choices(), steps in 0..40_000u64, ram in prop_oneof![20..400u32, Just(1 << 20)], switch in 0..60u64) {
        let module = compile(&unit(&threaded::heavy(&choices), Language::Borneo), &options(true, false));
        let mut limits = Limits::default();
        limits.steps = Some(steps);
        limits.ram = ram;
        limits.bits = MAX_BITS;
        if assert_engines_agree(&module, &limits, &[], switch).steps < steps {
            limits.steps = None;
            assert_engines_agree(&module, &limits, &[], switch & !1);
        }
        let [step, fast] = [Engine::Step, Engine::Fast].map(|engine| run(&module, Order::Seeded(switch), switch % 2 == 0, engine));
        prop_assert_eq!(step, fast);
    }

    #[test]
    fn an_undo_restores_every_thread(choices in choices()) {
        let module = compile(&unit(&threaded::heavy(&choices), Language::Borneo), &options(true, false));
        let mut machine = Machine::new(&module, Limits::default()).unwrap();
        let view = |machine: &Machine| format!("{} {:?} {:?}", machine.thread(), machine.cells(), machine.thread_views());
        let mut past = Vec::new();
        while !machine.is_finished() && past.len() < 300 {
            let before = view(&machine);
            let Ok(change) = machine.step_recorded(&mut io::sink()) else { break };
            past.push((before, change));
        }
        let (steps, last) = (past.len(), view(&machine));
        for (before, change) in past.into_iter().rev() {
            machine.undo(change);
            prop_assert_eq!(view(&machine), before);
        }
        (0..steps).for_each(|_| machine.step(&mut io::sink()).unwrap());
        prop_assert_eq!(view(&machine), last);
    }

    #[test]
    fn threads_survive_printing_bytecode_and_assembly(choices in choices()) {
        let first = unit(&threaded::small(&choices), Language::Borneo);
        let printed = Language::Borneo.print(&first.tree(&Default::default()).unwrap().value);
        let module = compile(&first, &Default::default()).stripped();
        let reprinted = compile(&unit(&printed, Language::Borneo), &Default::default()).stripped();
        let decoded = comm_isa::bytecode::decode(&comm_isa::bytecode::encode(&module)).unwrap();
        let listing = comm_isa::assembly::Listing::new(&module).annotated().to_string();
        for again in [reprinted, decoded, comm_isa::assembly::parse("again.asm", &listing).unwrap().stripped()] {
            prop_assert_eq!(again.module(), module.module());
        }
    }
}

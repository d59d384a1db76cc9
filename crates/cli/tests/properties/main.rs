//! Seeded property tests across the crates. Set PROPTEST_CASES for a longer run.

mod choices;
mod crossings;
mod engines;
mod interleavings;
mod loops;
mod modules;
mod programs;
mod sheets;
mod threaded;

use std::io;

use comm_frontend::{Language, Options, Source, Span, Unit};
use comm_isa::assembly::{self, Listing};
use comm_isa::{Integer, Verified, bytecode};
use comm_semantics::{Outcome, Setup, Subject, Verdict};
use comm_vm::{Engine, Limits, Machine};
use engines::{Observation, assert_engines_agree};
use programs::{Sketch, integer, sketch};
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

/// Small enough that a squaring loop meets it at once, and large enough for updates in place.
const MAX_BITS: u64 = 2000;

fn config(cases: u32) -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap());
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(27),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

fn language() -> impl Strategy<Value = Language> {
    prop::sample::select(&Language::ALL[..5])
}

/// Values for some of the generated programs' globals.
fn inputs() -> impl Strategy<Value = Vec<(String, Vec<Integer>)>> {
    let named = |values: Vec<Option<Integer>>| {
        let pairs = programs::VARIABLES.iter().chain(&["m"]).zip(values);
        pairs
            .filter_map(|(name, value)| Some((name.to_string(), vec![value?])))
            .collect()
    };
    prop::collection::vec(prop::option::weighted(0.93, integer()), 5).prop_map(named)
}

fn unit(text: &str, language: Language) -> Unit {
    Unit::new(Source::new("generated", text), language)
}

fn options(optimize: bool, plzoo: bool) -> Options {
    let mut options = Options::default();
    (options.optimize, options.plzoo) = (optimize, plzoo);
    options
}

fn compile(unit: &Unit, options: &Options) -> Verified {
    unit.compile(options)
        .unwrap_or_else(|error| panic!("{error}\n{}", unit.source().text()))
        .value
}

fn setup(inputs: &[(String, Vec<Integer>)]) -> Setup {
    let mut setup = Setup::default();
    (setup.inputs, setup.max_bits) = (inputs.to_vec(), MAX_BITS);
    setup
}

/// What the rules and the machine must agree on: output, state, and the fault with its place.
type Meaning = (String, Vec<String>, Option<(String, Span)>);

fn meaning_by_rules(run: impl FnOnce(&mut Vec<u8>) -> Outcome) -> Meaning {
    let mut output = Vec::new();
    let outcome = run(&mut output);
    let state = outcome
        .state
        .iter()
        .map(|(name, contents)| format!("{name} = {contents}").replace(['[', ']'], ""));
    (
        String::from_utf8(output).unwrap(),
        state.collect(),
        outcome
            .stuck
            .map(|stuck| (stuck.reason.to_string(), stuck.span)),
    )
}

fn meaning_on_machine(module: &Verified, seen: Observation) -> Meaning {
    let spans = &module.source_map.as_ref().unwrap().spans;
    (
        seen.output,
        seen.state,
        seen.fault
            .map(|fault| (fault.kind.to_string(), spans[fault.address])),
    )
}

fn check_everything_agrees(
    unit: &Unit,
    plzoo: bool,
    inputs: &[(String, Vec<Integer>)],
    switch: u64,
) {
    let subject = Subject::new(unit, &options(false, plzoo)).unwrap().value;
    let big = meaning_by_rules(|output| subject.evaluate(&setup(inputs), output));
    let small =
        meaning_by_rules(|output| subject.trace(&setup(inputs), output, &mut |_, _| Ok(())));
    // IMP's steps rewrite the expression that a limit is met in, so only its kind is compared.
    let kind = |(output, state, fault): &Meaning| {
        (
            output.clone(),
            state.clone(),
            fault.clone().map(|(kind, _)| kind),
        )
    };
    assert_eq!(
        kind(&small),
        kind(&big),
        "small steps against big ones:\n{}",
        unit.source().text()
    );

    for optimize in [false, true] {
        let module = compile(unit, &options(optimize, plzoo));
        let mut limits = Limits::default();
        limits.bits = MAX_BITS;
        let seen = assert_engines_agree(&module, &limits, inputs, switch);
        assert_eq!(
            meaning_on_machine(&module, seen),
            big,
            "optimize: {optimize}\n{}",
            unit.source().text()
        );
    }
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn the_rules_and_every_engine_agree(sketch in sketch(), language in language(), inputs in inputs(), switch in 0..60u64) {
        check_everything_agrees(&unit(&sketch.text(language), language), false, &inputs, switch);
    }

    #[test]
    fn they_agree_on_the_zoos_arithmetic(sketch in sketch(), switch in 0..60u64) {
        check_everything_agrees(&unit(&sketch.zoo_text(), Language::Comm), true, &[], switch);
    }

    #[test]
    fn engines_reach_one_verdict_under_limits(
        sketch in sketch(), language in language(), inputs in inputs(), steps in 0..3000u64, ram in 20..400u32, switch in 0..60u64,
    ) {
        let mut limits = Limits::default();
        (limits.steps, limits.ram, limits.bits) = (Some(steps), ram, MAX_BITS);
        assert_engines_agree(&compile(&unit(&sketch.text(language), language), &Options::default()), &limits, &inputs, switch);
    }

    #[test]
    fn engines_agree_on_any_verified_module(choices in prop::collection::vec(any::<u8>(), 0..300), steps in 0..5000u64, switch in 0..40u64) {
        let mut limits = Limits::default();
        (limits.steps, limits.ram, limits.bits) = (Some(steps), 2000, MAX_BITS);
        assert_engines_agree(&modules::module(&choices), &limits, &[], switch);
    }

    #[test]
    fn engines_agree_as_integers_cross_words(choices in prop::collection::vec(any::<u8>(), 40..200), switch in 0..1500u64) {
        let mut limits = Limits::default();
        limits.bits = MAX_BITS;
        assert_engines_agree(&crossings::module(&choices), &limits, &[], switch);
    }

    #[test]
    fn engines_agree_on_counted_loops_over_arrays(
        choices in prop::collection::vec(any::<u8>(), 40..200), switch in prop_oneof![0..2u64, 0..400u64], steps in prop::option::of(0..30_000u64),
    ) {
        let module = loops::module(&choices);
        let mut limits = Limits::default();
        (limits.steps, limits.bits) = (Some(steps.unwrap_or(100_000)), MAX_BITS);
        if assert_engines_agree(&module, &limits, &[], switch).steps < 100_000 && steps.is_none() {
            limits.steps = None;
            assert_engines_agree(&module, &limits, &[], switch & !1);
        }
    }

    #[test]
    fn engines_meet_the_limits_on_big_integers_at_the_same_step(
        choices in prop::collection::vec(any::<u8>(), 40..200), switch in 0..500u64, bits in 63..700u64,
        big_bytes in prop_oneof![200..1500usize, 16_600..18_000usize],
    ) {
        let mut limits = Limits::default();
        (limits.steps, limits.bits, limits.big_bytes) = (Some(20_000), bits, big_bytes);
        assert_engines_agree(&crossings::module(&choices), &limits, &[], switch);
    }

    #[test]
    fn printing_and_parsing_round_trip(sketch in sketch(), language in language()) {
        let first = unit(&sketch.text(language), language);
        let printed = first.language().print(&first.tree(&Options::default()).unwrap().value);
        let outline = |unit: &Unit| unit.outline(&Options::default()).unwrap().value;
        prop_assert_eq!(outline(&unit(&printed, language)), outline(&first), "{}", printed);
    }

    #[test]
    fn bytecode_and_assembly_round_trip(sketch in sketch(), language in language(), optimize: bool) {
        let module = compile(&unit(&sketch.text(language), language), &options(optimize, false));
        prop_assert_eq!(bytecode::decode(&bytecode::encode(&module)).unwrap().module().clone(), module.module().clone());
        let assembled = assembly::parse("again.asm", &Listing::new(&module).annotated().to_string()).unwrap();
        prop_assert_eq!(assembled.stripped().module().clone(), module.stripped().module().clone());
    }

    #[test]
    fn undoing_every_step_returns_to_the_start(choices in prop::collection::vec(any::<u8>(), 0..300)) {
        let mut limits = Limits::default();
        (limits.steps, limits.bits) = (Some(300), MAX_BITS);
        let mut machine = Machine::new(&modules::module(&choices), limits).unwrap();
        let mut past = Vec::new();
        while !machine.is_finished() {
            let before = (machine.pc(), machine.cells().to_vec());
            let Ok(change) = machine.step_recorded(&mut io::sink()) else { break };
            past.push((before, change));
        }
        for (before, change) in past.into_iter().rev() {
            machine.undo(change);
            prop_assert_eq!((machine.pc(), machine.cells().to_vec()), before);
        }
        prop_assert_eq!(machine.steps(), 0);
    }

    /// Each configuration of comm is itself a program, which from its state gives the same end.
    #[test]
    fn every_configuration_means_what_the_program_does(sketch in sketch(), inputs in inputs(), moment in 0..40usize) {
        let subject = Subject::new(&unit(&sketch.text(Language::Comm), Language::Comm), &Options::default()).unwrap().value;
        let mut configurations = Vec::new();
        let whole = subject.trace(&setup(&inputs), &mut io::sink(), &mut |configuration, _| {
            configurations.push(configuration.clone());
            Ok(())
        });
        let configuration = &configurations[moment % configurations.len()];
        let state = configuration.state.iter().filter_map(|(name, contents)| Some((name.clone(), vec![contents.cells[0].clone()?])));
        let rest = Subject::new(&unit(&configuration.program, Language::Comm), &Options::default()).unwrap().value;
        let end = rest.evaluate(&setup(&state.collect::<Vec<_>>()), &mut io::sink());
        prop_assert!(end.state.iter().all(|variable| whole.state.contains(variable)), "{}", configuration.program);
        prop_assert_eq!(end.stuck.map(|stuck| stuck.reason), whole.stuck.map(|stuck| stuck.reason));
    }
}

/// Output, whether there was a fault, and if not, the state; `None` at a limit.
fn behaviour(
    sketch: &Sketch,
    language: Language,
    inputs: &[(String, Vec<Integer>)],
) -> Option<(Vec<u8>, Option<Vec<String>>)> {
    let mut limits = Limits::default();
    limits.bits = MAX_BITS;
    let mut machine = Machine::new(
        &compile(&unit(&sketch.text(language), language), &Options::default()),
        limits,
    )
    .unwrap();
    let globals: Vec<String> = machine
        .state()
        .map(|(global, _)| global.name.clone())
        .collect();
    inputs
        .iter()
        .filter(|(name, _)| globals.contains(name))
        .for_each(|(name, value)| machine.set(name, value).unwrap());
    let mut output = Vec::new();
    let fault = machine.run(Engine::Step, &mut output).err();
    let contents = |(name, first): &(String, Vec<Integer>)| match machine
        .state()
        .find(|(global, _)| global.name == *name)
    {
        Some((_, cells)) => cells
            .iter()
            .cycle()
            .take(3)
            .map(ToString::to_string)
            .collect::<Vec<_>>()
            .join(" "),
        None => format!("{0} {0} {0}", first[0]),
    };
    let is_limit = fault
        .as_ref()
        .is_some_and(|fault| matches!(fault.kind, comm_vm::FaultKind::BitLimit(_)));
    (!is_limit).then(|| {
        (
            output,
            fault
                .is_none()
                .then(|| inputs.iter().map(contents).collect()),
        )
    })
}

#[test]
fn no_run_refutes_an_equivalence() {
    let proved = std::cell::Cell::new(0);
    let starts = prop::collection::vec(prop::collection::vec(integer(), 5), 20);
    let check = |((a, b), language, starts): ((Sketch, Sketch), Language, Vec<Vec<Integer>>)| {
        let subject = |sketch: &Sketch| {
            Subject::new(&unit(&sketch.text(language), language), &Options::default())
                .unwrap()
                .value
        };
        let mut bounds = setup(&[]);
        bounds.max_steps = Some(2000);
        // A clock that ticks when it is read keeps the test quick, and the same on every computer.
        let ticks = std::cell::Cell::new(0);
        let is_time_up = || ticks.replace(ticks.get() + 1) > 1000;
        let mut means = comm_semantics::Means::default();
        means.is_time_up = &is_time_up;
        let verdict = comm_semantics::compare_as(
            [&subject(&a), &subject(&b)],
            &Default::default(),
            &bounds,
            &means,
        );
        if let Verdict::Equivalent { .. } = verdict.unwrap() {
            proved.set(proved.get() + 1);
            for start in starts {
                let names = programs::VARIABLES.iter().chain(&["m"]);
                let inputs: Vec<_> = names
                    .zip(start)
                    .map(|(name, value)| (name.to_string(), vec![value]))
                    .collect();
                if let Some((x, y)) =
                    behaviour(&a, language, &inputs).zip(behaviour(&b, language, &inputs))
                {
                    prop_assert_eq!(x, y, "\n{}\n{}", a.text(language), b.text(language));
                }
            }
        }
        Ok(())
    };
    TestRunner::new(config(40))
        .run(&(programs::similar_sketches(), language(), starts), check)
        .unwrap();
    assert!(
        proved.get() >= 5,
        "only {} pairs were proved equivalent",
        proved.get()
    );
}

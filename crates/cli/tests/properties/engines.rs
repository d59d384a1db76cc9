//! Runs a module on every engine, and compares all that can be seen. The fuzzer uses this too.

use comm_isa::assembly::Listing;
use comm_isa::{Integer, Verified};
use comm_vm::tier::live_bytes;
use comm_vm::{Engine, Fault, Limits, Machine};

type Inputs = [(String, Vec<Integer>)];

#[derive(Debug, Default, PartialEq)]
pub struct Observation {
    pub output: String,
    pub state: Vec<String>,
    pub fault: Option<Fault>,
    /// Every cell in use, with the frames and the operands.
    cells: Vec<String>,
    pub steps: u64,
    /// What the memory limit is held against.
    big_bytes: usize,
}

fn observe(
    module: &Verified,
    limits: &Limits,
    inputs: &Inputs,
    run: impl FnOnce(&mut Machine, &mut Vec<u8>) -> Result<(), Fault>,
) -> Observation {
    assert_eq!(live_bytes(), 0, "a run has leaked");
    let mut machine = match Machine::new(module, limits.clone()) {
        Ok(machine) => machine,
        Err(fault) => {
            return Observation {
                fault: Some(fault),
                ..Observation::default()
            };
        }
    };
    for (name, value) in inputs
        .iter()
        .filter(|(name, _)| module.globals.iter().any(|global| global.name == *name))
    {
        machine.set(name, value).unwrap();
    }
    let mut output = Vec::new();
    let fault = run(&mut machine, &mut output).err();
    let texts =
        |cells: &[comm_vm::Value]| cells.iter().map(ToString::to_string).collect::<Vec<_>>();
    Observation {
        output: String::from_utf8(output).unwrap(),
        state: machine
            .state()
            .map(|(global, cells)| format!("{} = {}", global.name, texts(cells).join(", ")))
            .collect(),
        fault,
        cells: texts(machine.cells()),
        steps: machine.steps(),
        big_bytes: live_bytes(),
    }
}

/// Returns what the step engine did. Machine code takes over after `switch / 2` steps.
pub fn assert_engines_agree(
    module: &Verified,
    limits: &Limits,
    inputs: &Inputs,
    switch: u64,
) -> Observation {
    let listing = || Listing::new(module).plain().to_string();
    let expected = observe(module, limits, inputs, |machine, output| {
        machine.run(Engine::Step, output)
    });
    let fast = observe(module, limits, inputs, |machine, output| {
        machine.run(Engine::Fast, output)
    });
    assert_eq!(fast, expected, "fast against step:\n{}", listing());

    if let Some(native) = observe_native(module, limits, inputs, switch, expected.steps) {
        assert_eq!(
            native,
            expected,
            "native from step {} against step:\n{}",
            switch / 2,
            listing()
        );
    }
    assert_eq!(live_bytes(), 0, "a run has leaked");
    expected
}

/// Odd values of `switch` count steps. Where they go uncounted, `true_steps` stands in.
#[cfg(feature = "native")]
fn observe_native(
    module: &Verified,
    limits: &Limits,
    inputs: &Inputs,
    switch: u64,
    true_steps: u64,
) -> Option<Observation> {
    let mut options = comm_native::Options::default();
    (options.switch_after, options.count_steps) = (Some(switch / 2), switch % 2 == 1);
    let native = observe(module, limits, inputs, |machine, output| {
        let (outcome, usage) = comm_native::run(machine, &options, output);
        assert_eq!(usage.unavailable, None);
        outcome
    });
    let is_counted = options.count_steps || limits.steps.is_some();
    Some(Observation {
        steps: if is_counted { native.steps } else { true_steps },
        ..native
    })
}

#[cfg(not(feature = "native"))]
fn observe_native(_: &Verified, _: &Limits, _: &Inputs, _: u64, _: u64) -> Option<Observation> {
    None
}

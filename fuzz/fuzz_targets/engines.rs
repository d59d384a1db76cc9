//! Any module that the verifier accepts: the fast and native engines against the step engine.

#![no_main]

#[path = "../../crates/cli/tests/properties/engines.rs"]
mod engines;
#[path = "../../crates/cli/tests/properties/modules.rs"]
mod modules;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [steps, ram, switch, choices @ ..] = bytes else { return };
    let mut limits = comm_vm::Limits::default();
    (limits.steps, limits.ram, limits.bits) = (Some(u64::from(*steps) * 23), 11 + u32::from(*ram) * 7, 2000);
    engines::assert_engines_agree(&modules::module(choices), &limits, &[], u64::from(*switch));
});

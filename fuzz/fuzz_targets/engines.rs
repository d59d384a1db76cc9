//! The fast and native engines against the step engine: on any module that the verifier accepts, on
//! counted loops over arrays, on threads, and on programs whose integers cross from one word to several and back.

#![no_main]

#[path = "../../crates/cli/tests/properties/choices.rs"]
mod choices;
#[path = "../../crates/cli/tests/properties/crossings.rs"]
mod crossings;
#[path = "../../crates/cli/tests/properties/engines.rs"]
mod engines;
#[path = "../../crates/cli/tests/properties/loops.rs"]
mod loops;
#[path = "../../crates/cli/tests/properties/modules.rs"]
mod modules;
#[path = "../../crates/cli/tests/properties/threaded.rs"]
mod threaded;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [kind, steps, ram, switch, choices @ ..] = bytes else {
        return;
    };
    let mut limits = comm_vm::Limits::default();
    (limits.steps, limits.ram, limits.bits) =
        (Some(u64::from(*steps) * 23), 11 + u32::from(*ram) * 7, 2000);
    let module = match kind % 5 {
        0 => modules::module(choices),
        1 => crossings::module(choices),
        2 => loops::module(choices),
        3 => choices::compile(&threaded::small(choices)),
        _ => choices::compile(&threaded::heavy(choices)),
    };
    if *kind >= 192 {
        limits.big_bytes = usize::from(kind - 192) * 300;
    }
    engines::assert_engines_agree(&module, &limits, &[], u64::from(*switch));
});

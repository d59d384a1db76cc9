//! Chooses how the fast engine dispatches.
//!
//! Rust does not promise tail calls, so threaded handlers are used only where LLVM is known to
//! make them: full optimisation, no instrumentation, and six argument registers. As the linker may
//! still undo them, `fast/probe.rs` checks at run time.

use std::env::var;

/// Parts of compiler flags that add work after a call, or that change the level of optimisation.
const SUSPECT_FLAGS: [&str; 4] = ["sanitizer", "instrument", "profile-generate", "opt-level"];

fn main() {
    println!("cargo::rustc-check-cfg=cfg(threaded)");
    println!("cargo::rerun-if-changed=build.rs");
    let is_optimised = is_one_of("OPT_LEVEL", &["2", "3"]);
    let has_six_argument_registers = is_one_of("CARGO_CFG_TARGET_ARCH", &["x86_64", "aarch64"])
        && is_one_of("CARGO_CFG_TARGET_FAMILY", &["unix"]);
    if is_optimised && has_six_argument_registers && !is_instrumented() {
        println!("cargo::rustc-cfg=threaded");
    }
}

/// Whether the environment variable has one of these values.
fn is_one_of(variable: &str, values: &[&str]) -> bool {
    var(variable).is_ok_and(|value| values.contains(&value.as_str()))
}

fn is_instrumented() -> bool {
    let has_debug_assertions = var("CARGO_CFG_DEBUG_ASSERTIONS").is_ok();
    let flags = var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    has_debug_assertions || SUSPECT_FLAGS.iter().any(|flag| flags.contains(flag))
}

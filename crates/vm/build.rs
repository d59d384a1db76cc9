//! Chooses how the fast engine dispatches.
//!
//! Rust does not promise tail calls, so threaded handlers are used only where LLVM is known to
//! make them: full optimisation, no instrumentation, and six argument registers. As the linker may
//! still undo them, `fast/probe.rs` checks at run time.

use std::env::var;

fn main() {
    println!("cargo::rustc-check-cfg=cfg(threaded)");
    println!("cargo::rerun-if-changed=build.rs");
    let is = |name: &str, values: &[&str]| var(name).is_ok_and(|value| values.contains(&&*value));
    let flags = var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    let is_instrumented = var("CARGO_CFG_DEBUG_ASSERTIONS").is_ok()
        || ["sanitizer", "instrument", "profile-generate", "opt-level"]
            .iter()
            .any(|flag| flags.contains(flag));
    if is("OPT_LEVEL", &["2", "3"])
        && is("CARGO_CFG_TARGET_ARCH", &["x86_64", "aarch64"])
        && is("CARGO_CFG_TARGET_FAMILY", &["unix"])
        && !is_instrumented
    {
        println!("cargo::rustc-cfg=threaded");
    }
}

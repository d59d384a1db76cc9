//! Room on the stack for a parser, which takes far more for a level of nesting than a pass over
//! the tree does.
//!
//! Parsers recurse, so a deeply nested program could overflow the stack. The library stacker
//! continues on a new segment when little is left. In a browser it cannot, so the host supplies a
//! *switch*: a function that runs a task on a fresh stack.

use std::sync::OnceLock;

/// Runs a task on a new stack.
type Switch = fn(&mut dyn FnMut());

/// The levels of nesting between two switches. They take about 200 KiB of a browser's stack.
const LEVELS_PER_STACK: usize = 100;

/// With less stack left than this, the next level of nesting is parsed on a new segment.
const RED_ZONE_BYTES: usize = 512 << 10;
/// The size of that segment.
const SEGMENT_BYTES: usize = 4 << 20;

static SWITCH: OnceLock<Switch> = OnceLock::new();

/// For WebAssembly, whose calls take the browser's own stack, which stacker cannot grow.
pub fn switch_stacks_with(switch: Switch) {
    SWITCH.get_or_init(|| switch);
}

/// Parses what lies inside `depth` levels of nesting.
pub(super) fn with_room<T>(depth: usize, parse: impl FnOnce() -> T) -> T {
    let task = || stacker::maybe_grow(RED_ZONE_BYTES, SEGMENT_BYTES, parse);
    match SWITCH.get() {
        Some(&switch) if depth.is_multiple_of(LEVELS_PER_STACK) => on_new_stack(switch, task),
        _ => task(),
    }
}

/// A [`Switch`] can neither consume a closure nor return a value, so both go through an `Option`.
fn on_new_stack<T>(switch: Switch, task: impl FnOnce() -> T) -> T {
    let mut waiting = Some(task);
    let mut result = None;
    switch(&mut || {
        if let Some(task) = waiting.take() {
            result = Some(task());
        }
    });
    result.expect("a switch runs its task once")
}

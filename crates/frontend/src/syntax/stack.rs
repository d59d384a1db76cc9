//! Room on the stack for a parser, which takes far more for a level of nesting than a pass over the tree does.

use std::sync::OnceLock;

/// Runs a task on a new stack.
type Switch = fn(&mut dyn FnMut());

/// About 200 KiB of a browser's stack.
const LEVELS_PER_STACK: usize = 100;

static SWITCH: OnceLock<Switch> = OnceLock::new();

/// For WebAssembly, whose calls take the browser's own stack, which stacker cannot grow.
pub fn switch_stacks_with(switch: Switch) {
    SWITCH.get_or_init(|| switch);
}

/// Parses what lies inside `depth` levels of nesting.
pub(super) fn deeper<T>(depth: usize, parse: impl FnOnce() -> T) -> T {
    let grown = || stacker::maybe_grow(512 << 10, 4 << 20, parse);
    let Some(switch) = SWITCH
        .get()
        .filter(|_| depth.is_multiple_of(LEVELS_PER_STACK))
    else {
        return grown();
    };
    let mut waiting = Some(grown);
    let mut parsed = None;
    switch(&mut || parsed = waiting.take().map(|grown| grown()));
    parsed.expect("a switch runs its task once")
}

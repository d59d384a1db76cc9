//! Shortens the generated code, while its jumps still go to labels. Three passes are repeated,
//! since each makes work for the others: `peephole` *folds* operations on constants into their
//! results, and `jumps` shortens chains of jumps and drops the *dead code* that no run reaches.
//!
//! For `if 1 < 2 then A else B end`:
//!
//! ```text
//!        as generated                      folded         dead code dropped
//!        PUSH 1, PUSH 2, LT, JMPZ else
//!        A, JMP end                        A, JMP end     A
//! else:  B                                 B
//! end:
//! ```
//!
//! The optimiser knows the value of no variable, and drops no reachable instruction that could
//! fault. Where there are threads, each read and write of a global is a step, so none is dropped.

mod jumps;
mod peephole;

use super::code::Code;
use crate::ast::Program;

/// A few rounds finish all but contrived programs, and a bound keeps the time linear for those.
const MOST_ROUNDS: usize = 4;

/// Optimises the code that was generated for `program`.
pub(super) fn optimize(code: &mut Code, program: &Program) {
    for _ in 0..MOST_ROUNDS {
        let length_before = code.lines.len();
        peephole::fold(code, program);
        jumps::thread_jumps(code);
        if !program.has_threads() {
            jumps::drop_dead_code(code);
        }
        if code.lines.len() == length_before {
            break;
        }
    }
}

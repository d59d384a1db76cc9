//! Chooses the fast engine's *dispatch*, its way of getting from one operation to the next.
//!
//! In *threaded* dispatch, the function that runs an operation, its *handler*, ends by calling the
//! next one's. That is quicker than a loop, but works only if the compiler has made each such *tail
//! call* a jump. This file finds out whether it has.
//!
//! Rust does not promise tail calls, and the last word is with whoever links the program: link-time
//! optimisation at level 0 turns each jump into a call, and a long loop would overflow the stack.
//! So a short loop is run once, with an output that notes the height of the host's stack at each
//! `PRINT`. If two rounds print at the same height, the handlers between them have jumped.

use super::dispatch::Dispatch;

#[cfg(not(threaded))]
pub(super) fn dispatch() -> Dispatch {
    Dispatch::Looped
}

#[cfg(threaded)]
pub(super) use threaded::dispatch;

#[cfg(threaded)]
mod threaded {
    use std::io::{self, Write};
    use std::sync::LazyLock;

    use super::Dispatch;
    use crate::Limits;
    use crate::processor::Processor;

    /// Six rounds of a loop with an element, a call, a big sum and a `PRINT`. A `;` stands for a new line.
    const SAMPLE: &str = "\
        .var i 0; .var big 18446744073709551616; .var a[8] 0; \
        GET 0; PUSH 6; LT; JMPZ 15; \
        GET 0; GET 0; CALL square; SETA 2 8; \
        GET 1; GET 0; ADD; SET 1; \
        GET 0; PRINT; \
        GET 0; PUSH 1; ADD; SET 0; JMP -19; HALT; \
        .proc square; .param n; GETL 0; GETL 0; MUL; RET";

    pub(in crate::fast) fn dispatch() -> Dispatch {
        static CHOSEN: LazyLock<Dispatch> = LazyLock::new(|| {
            if keeps_stack_level() {
                Dispatch::Threaded
            } else {
                Dispatch::Looped
            }
        });
        *CHOSEN
    }

    /// The height of the host's stack at each `PRINT`.
    struct Heights(Vec<usize>);

    impl Write for Heights {
        fn write(&mut self, line: &[u8]) -> io::Result<usize> {
            let local = 0u8;
            self.0.push(std::hint::black_box(&raw const local).addr());
            Ok(line.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    fn keeps_stack_level() -> bool {
        let assembly = SAMPLE.replace("; ", "\n");
        let module = comm_isa::assembly::parse("sample", &assembly).expect("the sample is valid");
        // Big integers' memory is counted for the whole host thread, so those of the real run count
        // here too. The sample must not fail because of them.
        let limits = Limits {
            big_bytes: usize::MAX / 2,
            ..Limits::default()
        };
        let mut processor = Processor::new(&module, limits).expect("the sample is small");
        processor.update_profile();
        let mut heights = Heights(Vec::new());
        let mut program = crate::fast::translate::translate(&processor);
        let outcome = program.run(&mut processor, u64::MAX, Dispatch::Threaded, &mut heights);
        let Heights(heights) = heights;
        outcome.is_ok() && matches!(heights[..], [.., earlier, later] if earlier == later)
    }

    #[test]
    fn an_ordinary_release_build_is_threaded() {
        assert_eq!(dispatch(), Dispatch::Threaded);
    }
}

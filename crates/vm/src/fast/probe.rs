//! Finds out whether this build's handlers really jump to each other.
//!
//! Rust does not promise tail calls, and the last word is with whoever links the program: link-time
//! optimisation at level 0 turns each jump into a call, and a long loop would overflow the stack.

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
    use crate::{Limits, Machine};

    /// Six rounds of a loop with an element, a call, a big sum and a `PRINT`.
    const SAMPLE: &str = "\
.var i 0\n.var big 18446744073709551616\n.var a[8] 0
GET 0\nPUSH 6\nLT\nJMPZ 15
GET 0\nGET 0\nCALL square\nSETA 2 8
GET 1\nGET 0\nADD\nSET 1
GET 0\nPRINT
GET 0\nPUSH 1\nADD\nSET 0\nJMP -19\nHALT
.proc square\n.param n\nGETL 0\nGETL 0\nMUL\nRET
";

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
        let module = comm_isa::assembly::parse("sample", SAMPLE).expect("the sample is valid");
        let limits = Limits {
            big_bytes: usize::MAX >> 1,
            ..Limits::default()
        };
        let mut machine = Machine::new(&module, limits).expect("the sample is small");
        machine.update_profile();
        let mut heights = Heights(Vec::new());
        let ran = machine.take_translation().run(
            &mut machine,
            u64::MAX,
            Dispatch::Threaded,
            &mut heights,
        );
        ran.is_ok() && matches!(heights.0[..], [.., earlier, later] if earlier == later)
    }

    #[test]
    fn an_ordinary_release_build_is_threaded() {
        assert_eq!(dispatch(), Dispatch::Threaded);
    }
}

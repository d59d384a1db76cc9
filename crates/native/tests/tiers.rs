//! Long runs, which move between machine code and the other engines.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use comm_frontend::{Language, Source, Unit};
use comm_native::{Options, Usage};
use comm_vm::{Engine, FaultKind, Limits, Machine};

/// One test counts the process's executable memory, so they take turns.
static TURN: Mutex<()> = Mutex::new(());

fn machine(text: &str, limits: Limits) -> Machine {
    let module = Unit::new(Source::new("test", text), Language::Borneo)
        .compile(&Default::default())
        .unwrap()
        .value;
    Machine::new(&module, limits).unwrap()
}

/// Options that move to machine code before the first step.
fn at_once() -> Options {
    let mut options = Options::default();
    options.switch_after = Some(0);
    options
}

#[derive(Debug)]
struct MixedRun {
    /// The part of the steps that machine code took, from 0 to 1.
    native_share: f64,
    usage: Usage,
}

impl MixedRun {
    /// Whether nearly all the steps were taken in machine code, which did not keep exiting.
    fn stayed_native(&self) -> bool {
        self.native_share > 0.9 && self.usage.entries < 100
    }
}

/// Runs from `switch_after` in machine code, and checks the result against the fast engine's.
fn run_mixed(text: &str, switch_after: Option<u64>) -> MixedRun {
    let _turn = TURN.lock();
    let mut fast = machine(text, Limits::default());
    let mut expected_output = Vec::new();
    let expected_outcome = fast.run(Engine::Fast, &mut expected_output);

    let mut options = Options::default();
    options.switch_after = switch_after;
    options.count_steps = true;
    let mut mixed = machine(text, Limits::default());
    let mut output = Vec::new();
    let (outcome, usage) = comm_native::run(&mut mixed, &options, &mut output);

    assert_eq!(outcome, expected_outcome);
    assert_eq!(output, expected_output);
    assert_eq!(mixed.cells(), fast.cells());
    assert_eq!(mixed.steps(), fast.steps());
    let native_share = usage.native_steps as f64 / mixed.steps() as f64;
    MixedRun {
        native_share,
        usage,
    }
}

#[test]
fn a_short_run_compiles_nothing() {
    let run = run_mixed("main { int i ; while i < 1000 do i := i + 1 ; od }", None);
    assert_eq!(run.usage.functions, 0);
}

#[test]
fn hot_loops_and_hot_recursion_are_entered_in_mid_run() {
    let looping = "main { int i j s ; while i < 1000 do j := 0 ; while j < 1000 do s := s + i % 7 ; j := j + 1 ; od i := i + 1 ; od }";
    let recursive = "main { int r ; r := call f(28) ; }
        int f(int n) { int a ; if n < 2 then return n ; fi a := call f(n - 1) ; n := call f(n - 2) ; return a + n ; }";
    for text in [looping, recursive] {
        assert!(run_mixed(text, None).native_share > 0.0, "{text}");
    }
}

#[test]
fn machine_code_goes_on_after_its_assumptions_fail() {
    for surprise in [
        "b := 4611686018427387903 * i ;",
        "s := -s ;",
        "print 1 // (i - i) ;",
    ] {
        let text = format!(
            "main {{ int i s b ; while i < 900000 do s := s + i // 3 ; i := i + 1 ; if i = 100000 then {surprise} fi od }}"
        );
        assert!(
            run_mixed(&text, Some(1000)).native_share > 0.25,
            "{surprise}"
        );
    }
}

#[test]
fn big_integers_stay_in_machine_code() {
    let statements = [
        "x := x + i ;",
        "x := (x * 6364136223846793005 + 1) % 18446744073709551616 ;",
        "y := (y * y + 3) % 2305843009213693951 ;",
        "x := (0 - x * x - i) % 1000000000000000000000000000000000000000000000000000000000007 ;",
        "if x % 2 = 0 then x := x // 2 ; else x := 3 * x + 1 ; fi if x < 9 then x := i * 99999999999999999999999999999999999999999 ; fi",
        "a[i % 3] := a[i % 3] + a[1] // 9999 + x ; y := a[2] ; if i % 9999 = 0 then print y ; fi",
        "a[1] := call f(x, 5) ;",
    ];
    for statement in statements {
        let text = format!(
            "main {{ int i x y a[3] ; x := 99999999999999999999 ; while i < 30000 do {statement} i := i + 1 ; od }}
             int f(int x, int n) {{ if n = 0 then return x ; fi x := call f(x * x % (x + 99), n - 1) ; return x * x ; }}"
        );
        let run = run_mixed(&text, Some(5000));
        assert!(run.stayed_native(), "{statement}: {run:?}");
    }
}

#[test]
fn the_ram_grows_under_deep_recursion() {
    let text = "main { int r ; r := call f(5000000) ; } int f(int n) { if n = 0 then return 1 // n ; fi n := call f(n - 1) ; return n + 1 ; }";
    assert!(run_mixed(text, Some(0)).native_share > 0.0);
}

#[test]
fn frames_of_tail_calls_are_there_after_an_exit() {
    let _turn = TURN.lock();
    let text = "main { int r ; r := call f(3000, 1) ; }
        int f(int n, int p) { int r ; if n = 0 then return 1 // (p - p) ; fi if n > 0 && n % 7 = 0 then r := call f(0 - n, 1) ; fi
          if n < 0 then return n ; fi r := call f(n - 1, (p * 3 + r) % 1000) ; return r ; }";
    let mut fast = machine(text, Limits::default());
    let mut native = machine(text, Limits::default());
    let (outcome, _) = comm_native::run(&mut native, &at_once(), &mut Vec::new());
    assert_eq!(outcome, fast.run(Engine::Fast, &mut Vec::new()));
    assert_eq!(native.cells(), fast.cells());
    // Those of `main`, and of `f` for each `n` from 3000 down to 0.
    assert_eq!(native.frames().count(), 3002);
}

#[test]
fn a_long_loop_is_compiled_in_parts() {
    let statements = "s := s + i ; if s % 7 = 0 then s := s + 1 ; fi ".repeat(250);
    let text = format!("main {{ int i s ; while i < 300 do {statements} i := i + 1 ; od }}");
    let run = run_mixed(&text, Some(0));
    assert!(
        run.usage.functions >= 3 && run.native_share > 0.9,
        "{run:?}"
    );
}

#[test]
fn a_guard_that_fails_without_need_is_not_moved_again() {
    let rounds = [
        "j := 0 ; while j < 99 && go = 1 do s := s + a[j] ; j := j + 1 ; go := 1 - j // 9 ; od go := 1 ;",
        "j := 0 ; while j < 9 do if a[j] < 0 then s := large * large ; fi j := j + 1 ; od large := large + 1 ;",
        "if i % 2 = 0 then s := large ; fi if s < 9 then s := s * s ; else s := i % 3 ; fi",
        "a[i % 9] := a[i % 9] + large * (i // 999) ;",
        "s := call f(i * large) ;",
    ];
    for round in rounds {
        let text = format!(
            "main {{ int i j s go large a[9] ; large := 9999999999 ; while i < 50000 do {round} i := i + 1 ; od }}
             int f(int n) {{ int k ; while k < 3 do k := k + 1 ; od return n - 1 ; }}"
        );
        let run = run_mixed(&text, Some(0));
        assert!(run.stayed_native(), "{round}: {run:?}");
    }
}

#[test]
fn an_interrupt_stops_machine_code() {
    let _turn = TURN.lock();
    let flag = Arc::new(AtomicBool::new(false));
    let mut limits = Limits::default();
    limits.interrupt = Some(flag.clone());
    let mut machine = machine("main { print 1 ; while tt do od }", limits);

    /// Raises the flag when the program prints, by which time it is in machine code.
    struct Interrupter(Arc<AtomicBool>);
    impl std::io::Write for Interrupter {
        fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
            self.0.store(true, Ordering::Relaxed);
            Ok(bytes.len())
        }

        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }
    let (outcome, usage) = comm_native::run(&mut machine, &at_once(), &mut Interrupter(flag));
    assert_eq!(outcome.unwrap_err().kind, FaultKind::Interrupted);
    assert_eq!(usage.entries, 1);
}

#[cfg(target_os = "linux")]
#[test]
fn code_memory_is_freed() {
    let executable_mappings = || {
        let _turn = TURN.lock();
        std::fs::read_to_string("/proc/self/maps")
            .unwrap()
            .lines()
            .filter(|line| line.contains(" r-xp "))
            .count()
    };
    let before = executable_mappings();
    assert_eq!(run_mixed("main { print 1 ; }", Some(0)).usage.functions, 1);
    assert_eq!(executable_mappings(), before);
}

/// A static build has no way to find `memset` by its name.
#[test]
fn large_frames_and_fills_need_no_c_library() {
    let text = "main { int i s ; while i < 9000 do s := call f(i) ; i := i + 1 ; od }
        int f(int n) { int a[500] k ; while k < 500 do a[k] := 0 ; k := k + 1 ; od a[n % 500] := n ; return a[7] ; }";
    let run = run_mixed(text, Some(0));
    assert!(
        run.native_share > 0.9 && run.usage.unavailable.is_none(),
        "{run:?}"
    );
}

//! Each engine's dispatch loop, in ISA instructions a second. Translation and compilation are included.

use std::io;

use comm_frontend::{Language, Options, Source, Unit};
use comm_isa::Verified;
use comm_vm::{Engine, Limits, Machine};
use criterion::{Criterion, Throughput};

const COLLATZ: &str = "
    total := 0 ; start := 1
    while start < 30000 do
      n := start
      while n != 1 do
        if n % 2 = 0 then n := n / 2 else n := 3 * n + 1 end
        total := total + 1
      done
      start := start + 1
    done";

const FIBONACCI: &str = "
    main { int r ; r := call fib(30) ; }
    int fib(int n) {
      int a b ;
      if n < 2 then return n ; fi
      a := call fib(n - 1) ;
      b := call fib(n - 2) ;
      return a + b ;
    }";

/// The lecture notes' own Collatz and Fibonacci, whose integers have a few words.
const NOTES_COLLATZ: &str = include_str!("../race/programs/notes_collatz.comm");
const NOTES_FIBONACCI: &str = include_str!("../race/programs/notes_fibonacci.comm");

/// `None` is the native engine.
fn run(module: &Verified, engine: Option<Engine>) -> Machine {
    let mut machine = Machine::new(module, Limits::default()).unwrap();
    let mut at_once = comm_native::Options::default();
    at_once.switch_after = Some(0);
    match engine {
        Some(engine) => machine.run(engine, &mut io::sink()).unwrap(),
        None => comm_native::run(&mut machine, &at_once, &mut io::sink())
            .0
            .unwrap(),
    }
    machine
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    for (name, text, language) in [
        ("collatz", COLLATZ, Language::Comm),
        ("fibonacci", FIBONACCI, Language::Borneo),
        ("notes_collatz", NOTES_COLLATZ, Language::Comm),
        ("notes_fibonacci", NOTES_FIBONACCI, Language::Comm),
    ] {
        let module = Unit::new(Source::new(name, text), language)
            .compile(&Options::default())
            .unwrap()
            .value;
        let mut group = criterion.benchmark_group(name);
        group.throughput(Throughput::Elements(
            run(&module, Some(Engine::Fast)).steps(),
        ));
        for (name, engine) in [
            ("step", Some(Engine::Step)),
            ("fast", Some(Engine::Fast)),
            ("native", None),
        ] {
            group.bench_function(name, |bencher| bencher.iter(|| run(&module, engine)));
        }
    }
    criterion.final_summary();
}

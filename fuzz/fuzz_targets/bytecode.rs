//! Any bytes as a .bc file, and as the body of one whose checksum is right.

#![no_main]

use std::io;

use comm_isa::assembly::{self, Listing};
use comm_isa::bytecode::{decode, encode, seal_as};
use comm_vm::{Engine, Limits, Machine};

/// Magic number, version, length and checksum.
const HEADER_BYTES: usize = 16;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = decode(bytes);
    let body = bytes.get(HEADER_BYTES..).unwrap_or_default();
    let Ok(module) = decode(&seal_as(1, body)).or_else(|_| decode(&seal_as(2, body))) else {
        return;
    };
    assert_eq!(decode(&encode(&module)).unwrap().module(), module.module());
    assembly::parse("listing", &Listing::new(&module).annotated().to_string()).unwrap();

    let mut limits = Limits::default();
    (limits.steps, limits.ram, limits.bits) = (Some(2000), 5000, 2000);
    let [step, fast] = [Engine::Step, Engine::Fast].map(|engine| {
        let mut machine = Machine::new(&module, limits.clone())?;
        machine
            .run(engine, &mut io::sink())
            .map(|()| machine.cells().to_vec())
    });
    assert_eq!(step, fast);
});

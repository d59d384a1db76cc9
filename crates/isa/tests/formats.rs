//! The two stored forms, and what they refuse.

use comm_isa::assembly::{self, Listing};
use comm_isa::bytecode::{self, DecodeError};
use comm_isa::{Instruction, Verified};

fn sample() -> Verified {
    assembly::parse(
        "every_instruction.asm",
        include_str!("every_instruction.asm"),
    )
    .unwrap()
}

fn sample_of_threads() -> Verified {
    assembly::parse("threads.asm", include_str!("threads.asm")).unwrap()
}

#[test]
fn a_file_has_the_oldest_format_that_holds_it_and_no_other() {
    for (module, version, other) in [(sample(), 1, 2), (sample_of_threads(), 2, 1)] {
        let mut bytes = bytecode::encode(&module);
        assert_eq!(
            std::mem::replace(&mut bytes[bytecode::MAGIC.len()], other),
            version
        );
        assert_eq!(
            bytecode::decode(&bytes).unwrap_err(),
            DecodeError::Malformed
        );
    }
}

#[test]
fn the_samples_use_every_instruction() {
    let code = [sample().code.clone(), sample_of_threads().code.clone()].concat();
    for name in Instruction::names() {
        assert!(
            code.iter().any(|instruction| instruction.name() == name),
            "{name}"
        );
    }
}

#[test]
fn bytes_round_trip() {
    let module = sample();
    assert_eq!(
        bytecode::decode(&bytecode::encode(&module))
            .unwrap()
            .module(),
        module.module()
    );
}

#[test]
fn both_listings_assemble_to_the_same_module() {
    let module = sample();
    let listing = Listing::new(&module);
    for text in [listing.plain().to_string(), listing.annotated().to_string()] {
        assert_eq!(
            assembly::parse("again.asm", &text)
                .unwrap()
                .stripped()
                .module(),
            sample().stripped().module()
        );
    }
}

#[test]
fn every_truncation_and_every_flipped_bit_is_refused() {
    let bytes = bytecode::encode(&sample());
    for at in 0..bytes.len() {
        assert_eq!(
            bytecode::decode(&bytes[..at]).unwrap_err(),
            DecodeError::Truncated
        );
        for bit in 0..8 {
            let mut altered = bytes.clone();
            altered[at] ^= 1 << bit;
            assert!(
                bytecode::decode(&altered).is_err(),
                "bit {bit} of byte {at}"
            );
        }
    }
}

#[test]
fn a_newer_version_is_named() {
    let mut bytes = bytecode::encode(&sample());
    bytes[bytecode::MAGIC.len()] = 9;
    assert_eq!(
        bytecode::decode(&bytes).unwrap_err(),
        DecodeError::NewerVersion(9)
    );
}

#[test]
fn a_false_count_behind_a_true_checksum_is_malformed() {
    let body = [0, 0xfe, 0xff, 0xff, 0xff, 0x0f];
    assert_eq!(
        bytecode::decode(&bytecode::seal(&body)).unwrap_err(),
        DecodeError::Malformed
    );
}

#[test]
fn output_after_a_listing_is_left_out() {
    assert_eq!(
        assembly::parse("zoo.asm", "000 PUSH 1\n001 PRINT\n\n1\n-2\n")
            .unwrap()
            .code
            .len(),
        2
    );
}

#[test]
fn bad_assembly_is_refused_at_its_line() {
    for (text, culprit, cause) in [
        ("PUSH 1|ADD", "ADD", "takes 2 values, but the stack holds 1"),
        ("JMP 1", "JMP 1", "jumps out"),
        ("JMP -2", "JMP -2", "jumps out"),
        (
            "PUSH 1|JMP -2",
            "JMP -2",
            "reached with 1 values on the stack, and also with 0",
        ),
        (".var x ?|GET 0", "GET 0", "starts unset"),
        (".var a[2] 0|GET 1", "GET 1", "cell of an array"),
        (
            ".var a[2] 0|PUSH 0|GETA 0 3",
            "GETA 0 3",
            "no array of that length",
        ),
        ("GETL 0", "GETL 0", "no single cell"),
        ("GET 4000000000", "GET 4000000000", "beyond any RAM"),
        ("PUSH 1|RET", "RET", "outside any procedure"),
        ("NOOP|.proc f|PUSH 1|RET", "NOOP", "runs on past its end"),
        (
            "HALT|.proc f|PUSH 1|PUSH 1|RET",
            "RET",
            "takes 1 value, but the stack holds 2",
        ),
        (
            "CALL f|HALT|.proc f|.param n|GETL 0|RET",
            "CALL f",
            "takes 1 value",
        ),
        (
            "SPAWN f|HALT|.proc f|.param n|GETL 0|RET",
            "SPAWN f",
            "takes 1 value",
        ),
        (
            "PUSH 0|AWAIT -2",
            "AWAIT -2",
            "does not go back to an ATOMIC",
        ),
        (
            "ATOMIC|PUSH 0|AWAIT 7",
            "AWAIT 7",
            "does not go back to an ATOMIC",
        ),
        (
            "ATOMIC|PUSH 1|SET 0|PUSH 0|AWAIT -5",
            "AWAIT -5",
            "code that only tests",
        ),
        ("CALL g", "CALL g", "no `.proc`"),
        ("PUSH x", "PUSH x", "not an integer"),
        ("GET -1", "GET -1", "not a possible operand"),
        ("PUSH", "PUSH", "is written `PUSH k`"),
        ("FLY 3", "FLY 3", "not an instruction"),
    ] {
        let text = text.replace('|', "\n");
        let error = assembly::parse("bad.asm", &text).unwrap_err();
        assert_eq!(&text[error.span.unwrap().range()], culprit);
        assert!(error.message.contains(cause), "{text}: {error}");
    }
}

//! Every operation against dashu's, with every way in which the destination can be an operand.

#![allow(unsafe_code)]

use comm_isa::Integer;
use dashu_int::{Sign, UBig};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::cells::{self, Allowance};
use super::heap::live_bytes;
use crate::Value;
use crate::arithmetic::Operation;
use crate::word::Word;

pub(super) fn config(cases: u32) -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap());
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(64),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Mostly the limbs at which carries run on and estimates are off.
pub(super) fn limb() -> impl Strategy<Value = u64> {
    let near_power =
        (0..64u32, -1..=1i64).prop_map(|(bit, offset)| (1u64 << bit).wrapping_add_signed(offset));
    let edge =
        prop::sample::select(&[0, 0, 1, u64::MAX, u64::MAX, u64::MAX - 1, 1 << 63, 1 << 62][..]);
    prop_oneof![2 => any::<u64>(), 1 => near_power, 3 => edge]
}

fn integer(lengths: std::ops::Range<usize>) -> impl Strategy<Value = Integer> {
    (prop::collection::vec(limb(), lengths), any::<bool>()).prop_map(|(limbs, is_negative)| {
        let bytes: Vec<u8> = limbs.into_iter().flat_map(u64::to_le_bytes).collect();
        Integer::from_parts(Sign::from(is_negative), UBig::from_le_bytes(&bytes))
    })
}

fn small() -> impl Strategy<Value = i64> {
    limb().prop_map(|limb| Word::tag(limb as i64).untag())
}

fn integers(cells: &[Value]) -> Vec<Option<Integer>> {
    cells
        .iter()
        .map(|cell| cell.integer().map(|integer| integer.into_owned()))
        .collect()
}

/// The cells that a result is tried in: `x`, `y`, an unset one, an unrelated big integer, an
/// integer equal to `x`, and then the two that share the memory of `x` and of `y`.
const DESTINATIONS: usize = 7;
const FIRST_SHARED: usize = 5;

fn word_of(value: &Value) -> Word {
    Word::from_bits(value.word())
}

/// Checks that `calculate` puts `expected` in each destination, changes no other cell, and leaks nothing.
fn check(
    x: &Integer,
    y: &Integer,
    expected: &Integer,
    calculate: impl Fn(*mut Word, Word, Word) -> bool,
) {
    for destination in 0..DESTINATIONS {
        let mut cells = vec![
            Value::from(x.clone()),
            Value::from(y.clone()),
            Value::UNSET,
            Value::from(Integer::ONE << 700),
            Value::from(x.clone()),
        ];
        if destination >= FIRST_SHARED {
            cells.extend([cells[0].clone(), cells[1].clone()]);
        }
        let mut wanted = integers(&cells);
        wanted[destination] = Some(expected.clone());
        let x_word = word_of(&cells[0]);
        let y_word = if x == y { x_word } else { word_of(&cells[1]) };
        assert!(calculate(
            cells[destination].as_cell().cast(),
            x_word,
            y_word
        ));
        assert_eq!(integers(&cells), wanted);
        assert_eq!(cells[destination].small(), comm_isa::as_word(expected));
        drop(cells);
        assert_eq!(live_bytes(), 0);
    }
}

fn check_all(x: &Integer, y: &Integer) {
    let mut results = vec![
        (Operation::Add, x + y),
        (Operation::Sub, x - y),
        (Operation::Mul, x * y),
    ];
    if *y != Integer::ZERO {
        results.extend([(Operation::Div, x / y), (Operation::Mod, x % y)]);
    }
    for (operation, expected) in results {
        // SAFETY: `check` passes a cell and live values.
        check(x, y, &expected, |cell, x, y| unsafe {
            operation.on_cells()(cell, x, y, &Allowance::UNLIMITED)
        });
    }
    assert_eq!(Value::from(x.clone()).compare(&y.clone().into()), x.cmp(y));
}

proptest! {
    #![proptest_config(config(1500))]

    #[test]
    fn short_operands_agree_with_dashu(x in integer(0..7), y in integer(0..4)) {
        check_all(&x, &y);
        check_all(&y, &x);
        check_all(&x, &x);
        check_all(&(&x * &y - 1), &y);
    }

    #[test]
    fn the_paths_for_small_operands_agree_with_dashu(x in integer(0..50), a in small(), b in small(), c in small(), bits in 1..62usize) {
        let allowance = &Allowance::UNLIMITED;
        let power = Integer::ONE << bits;
        check_all(&x, &a.into());
        check_all(&x, &(Integer::ONE << (3 * bits)));
        // SAFETY: `check` passes a cell and live values.
        unsafe {
            check(&x, &x, &(&x * a + b), |cell, x, _| cells::scale(cell, x, Word::tag(a), Word::tag(b), allowance));
            check(&x, &x, &(&x / &power), |cell, x, _| cells::shift_right(cell, x, bits as i64, allowance));
            let low_bits = cells::low_bits(word_of(&Value::from(x.clone())), Word::tag(1 << bits));
            prop_assert_eq!(Integer::from(low_bits.untag()), &x % &power);
        }
        let expected = (i128::from(a) * i128::from(b)).checked_rem(c.into());
        let reduced = cells::modular_product(Word::tag(a), Word::tag(b), Word::tag(c));
        prop_assert_eq!(reduced.map(|word| i128::from(word.untag())), expected);
    }
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn long_operands_agree_with_dashu(x in integer(10..200), y in integer(2..100)) {
        check_all(&x, &y);
        check_all(&x, &x);
        check_all(&(&x * &y - 1), &y);
    }
}

/// The blocks that a loop of this many rounds asks the allocator for.
fn allocations(rounds: u32) -> usize {
    let assembly = format!(
        ".var x 3; .var y 5; .var t 0; .var i 0; \
         GET 0; GET 0; MUL; GET 1; ADD; PUSH {modulus}; MOD; SET 2; GET 1; SET 0; GET 2; CALL f; SET 1; \
         GET 3; PUSH 1; ADD; SET 3; GET 3; PUSH {rounds}; EQ; JMPZ -21; HALT; \
         .proc f; .param n; GETL 0; PUSH 3; MUL; PUSH 7; DIV; RET",
        modulus = Integer::from(10).pow(200) + 1,
    );
    let run = move || {
        let module = comm_isa::assembly::parse("test", &assembly.replace("; ", "\n")).unwrap();
        let mut machine = crate::Machine::new(&module, Default::default()).unwrap();
        machine
            .run(crate::Engine::Fast, &mut std::io::sink())
            .unwrap();
        assert!(machine.global("y").unwrap().bits() > 600);
        super::heap::ALLOCATIONS.get()
    };
    std::thread::spawn(run).join().unwrap()
}

#[test]
fn the_steady_state_allocates_nothing() {
    assert_eq!(allocations(20_000), allocations(2000));
}

#[test]
fn the_longest_operands_agree_with_dashu() {
    let x = Integer::from(-3).pow(150_001);
    let y = Integer::from(7).pow(35_000);
    check_all(&x, &y);
    check_all(&y, &y);
}

//! Makes a module that the verifier accepts out of any bytes. Unlike a compiler's, it keeps values
//! on the stack across jumps, stores and calls. The fuzzer uses this too.

use comm_isa::Instruction::{self, *};
use comm_isa::{Integer, Module, Procedure, Variable, Verified};

const CONSTANTS: [i128; 20] = [
    0,
    1,
    2,
    3,
    -1,
    -2,
    4,
    7,
    10,
    1 << 31,
    1 << 32,
    (1 << 62) - 1,
    -(1 << 62),
    (1 << 61) + 1,
    1 << 62,
    -(1 << 90),
    (1 << 64) - 1,
    1 << 64,
    (1 << 100) + 1,
    i128::MAX,
];

/// Globals 0 and 1 start unset and 2 and 3 do not, two arrays of three follow, and 10 has no name.
const SINGLE_CELLS: [u32; 5] = [0, 1, 2, 3, 10];
const ARRAYS: [u32; 2] = [4, 7];

/// Each procedure has three single cells, of which this many are parameters.
const PARAMETERS: [u32; 3] = [0, 1, 3];

pub fn module(choices: &[u8]) -> Verified {
    let mut module = Module::default();
    let flags = choices.first().copied().unwrap_or(0);
    module.wraps = flags % 8 == 1;
    let has_big_constants = flags % 8 >= 4;
    module.constants = CONSTANTS
        .iter()
        .take(if has_big_constants {
            CONSTANTS.len()
        } else {
            14
        })
        .map(|&constant| constant.into())
        .collect();
    let maybe_unset = (flags & 16 == 0).then_some(Integer::ONE);
    for (name, length, initial) in [
        ("u", None, &maybe_unset),
        ("v", None, &maybe_unset),
        ("x", None, &Some(5.into())),
        ("y", None, &Some(0.into())),
        ("a", Some(3), &Some(2.into())),
        ("b", Some(3), &maybe_unset),
    ] {
        Variable::append(&mut module.globals, name, length, initial.clone());
    }

    let (main, rest) = choices.split_at(choices.len() / 2);
    add_routine(&mut module, main, false);
    let mut parts = rest.chunks(rest.len() / PARAMETERS.len() + 1);
    for (number, parameters) in PARAMETERS.into_iter().enumerate() {
        let mut procedure = Procedure::new(&format!("p{number}"), module.code.len() as u32);
        procedure.parameters = parameters;
        for (name, length) in [("i", None), ("j", None), ("k", None), ("c", Some(3))]
            .into_iter()
            .take(3 + usize::from(flags & 32 != 0))
        {
            Variable::append(&mut procedure.variables, name, length, Some(Integer::ZERO));
        }
        module.procedures.push(procedure);
        add_routine(&mut module, parts.next().unwrap_or_default(), true);
    }
    Verified::new(module).unwrap()
}

fn add_routine(module: &mut Module, choices: &[u8], is_procedure: bool) {
    let has_local_array = module
        .procedures
        .last()
        .is_some_and(|procedure| procedure.variables.len() == 4);
    // Each instruction with the depth before it, and the choice that made it.
    let mut code: Vec<(Instruction, u32, usize)> = Vec::new();
    let mut depth = 0;
    for pair in choices.chunks_exact(2) {
        let choice = usize::from(pair[1]);
        let (cell, array, local) = (
            SINGLE_CELLS[choice % 5],
            ARRAYS[choice % 2],
            choice as u32 % 3,
        );
        let (instruction, pops, pushes) = match pair[0] % 36 {
            0..=4 => (Push((choice % module.constants.len()) as u32), 0, 1),
            5 | 6 if is_procedure => (GetLocal(local), 0, 1),
            5..=9 => (Read(cell), 0, 1),
            10 | 11 if is_procedure => (SetLocal(local), 1, 0),
            10..=14 => (Set(cell), 1, 0),
            15..=19 => ([Add, Sub, Mul, Add, Div, Mod][choice % 6], 2, 1),
            20..=22 => ([Eq, Lt, Gt, And, Or][choice % 5], 2, 1),
            23 => (Not, 1, 1),
            24 if has_local_array && choice >= 128 => (GetLocalElement(3, 3), 1, 1),
            24 => (GetElement(array, 3), 1, 1),
            25 if has_local_array && choice >= 128 => (SetLocalElement(3, 3), 2, 0),
            25 => (SetElement(array, 3), 2, 0),
            26..=29 => (JumpIfZero(0), 1, 0),
            30 => (Jump(0), 0, 0),
            31 | 32 => (Call(local), PARAMETERS[local as usize], 1),
            33 => (Print, 1, 0),
            34 => (Pop, 1, 0),
            _ => (if choice == 0 { Halt } else { Noop }, 0, 0),
        };
        while depth < pops {
            code.push((Push((choice + depth as usize) as u32 % 4), depth, 0));
            depth += 1;
        }
        code.push((instruction, depth, choice));
        depth = depth - pops + pushes;
    }
    let ending =
        std::iter::repeat_n(Add, depth as usize).chain([if is_procedure { Return } else { Halt }]);
    code.push((Push(1), depth, 0));
    code.extend(
        ending
            .zip((1..=depth + 1).rev())
            .map(|(instruction, depth)| (instruction, depth, 0)),
    );

    for (address, &(instruction, depth, choice)) in code.iter().enumerate() {
        let offset = |depth: u32| {
            let targets: Vec<usize> = (0..code.len())
                .filter(|&target| code[target].1 == depth)
                .collect();
            targets[choice % targets.len()] as i32 - address as i32 - 1
        };
        module.code.push(match instruction {
            Jump(_) => Jump(offset(depth)),
            JumpIfZero(_) => JumpIfZero(offset(depth - 1)),
            _ => instruction,
        });
    }
}

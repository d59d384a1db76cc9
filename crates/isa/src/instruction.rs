//! The instruction table. The enum, its names, its opcodes and its stack effects all come from it.
//!
//! A row such as `20 "GETA" GetElement(a: u32, n: u32) [i -- x]` gives the opcode, the name in
//! assembly text, the variant with its operands, and what it pops and pushes, as Forth writes that.
//!
//! The processor is a stack machine. `RAM[a]` is the *cell*, or word of memory, at address `a`, and
//! `FRAME[a]` is a cell among the running procedure's own variables. A cell is *unset* until it is
//! given a value. A *fault* is an error that ends the run. Threads run one at a time, and the one
//! that runs has the *turn*.

/// One row of the table.
pub(crate) struct Row {
    pub opcode: u8,
    pub name: &'static str,
    /// The names of its operands in the code.
    pub operands: &'static [&'static str],
    pub pops: u32,
    pub pushes: u32,
}

/// Makes [`Instruction`], [`TABLE`], and the conversions between them, from the rows below.
macro_rules! instructions {
    ($(
        $(#[$doc:meta])*
        $opcode:literal $name:literal $variant:ident $(($($operand:ident: $type:ty),+))?
        [$($popped:ident)* -- $($pushed:ident)*]
    )*) => {
        /// An instruction of the processor. In a stack effect, the top of the stack is on the right.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Instruction {$(
            #[doc = concat!("`", $name, $($(" ", stringify!($operand),)+)? "` `(",
                stringify!($($popped)*), " -- ", stringify!($($pushed)*), ")`:")]
            $(#[$doc])*
            $variant $(($($type),+))?,
        )*}

        pub(crate) const TABLE: &[Row] = &[$(Row {
            opcode: $opcode,
            name: $name,
            operands: &[$($(stringify!($operand)),+)?],
            pops: <[&str]>::len(&[$(stringify!($popped)),*]) as u32,
            pushes: <[&str]>::len(&[$(stringify!($pushed)),*]) as u32,
        }),*];

        impl Instruction {
            pub(crate) fn row(self) -> &'static Row {
                match self {
                    $(Self::$variant { .. } => &TABLE[$opcode],)*
                }
            }

            pub(crate) fn for_each_operand(self, mut visit: impl FnMut(i64)) {
                match self {
                    $(Self::$variant $(($($operand),+))? => { $($(visit($operand.into());)+)? })*
                }
            }

            /// `None` for an unknown opcode, or an operand that is missing or out of range.
            pub(crate) fn build(opcode: u8, mut operand: impl FnMut() -> Option<i64>) -> Option<Self> {
                match opcode {
                    $($opcode => Some(Self::$variant $(($(<$type>::try_from(operand()?).ok()?),+))?),)*
                    _ => None,
                }
            }
        }
    };
}

// Opcodes are stored in .bc files, and index the table: new rows go at the end.
instructions! {
    /// does nothing.
    0 "NOOP" Noop [--]
    /// pushes the module's constant number `k`. Assembly text shows the constant itself.
    1 "PUSH" Push(k: u32) [-- constant]
    /// pushes `RAM[a]`.
    2 "GET" Get(a: u32) [-- x]
    /// `RAM[a] := x`.
    3 "SET" Set(a: u32) [x --]
    /// `x + y`.
    4 "ADD" Add [x y -- sum]
    /// `x - y`.
    5 "SUB" Sub [x y -- difference]
    /// `x * y`.
    6 "MUL" Mul [x y -- product]
    /// `x / y`, truncated toward zero; a fault if `y` is 0.
    7 "DIV" Div [x y -- quotient]
    /// the remainder, with the sign of `x`; a fault if `y` is 0.
    8 "MOD" Mod [x y -- remainder]
    /// 1 if `x = y`, else 0.
    9 "EQ" Eq [x y -- truth]
    /// 1 if `x < y`, else 0.
    10 "LT" Lt [x y -- truth]
    /// 1 if neither is 0, else 0.
    11 "AND" And [x y -- truth]
    /// 0 if both are 0, else 1.
    12 "OR" Or [x y -- truth]
    /// 1 if `x` is 0, else 0.
    13 "NOT" Not [x -- truth]
    /// goes to this address + 1 + `k`.
    14 "JMP" Jump(k: i32) [--]
    /// goes to this address + 1 + `k` if `x` is 0.
    15 "JMPZ" JumpIfZero(k: i32) [x --]
    /// prints `x` on a line of its own.
    16 "PRINT" Print [x --]

    // The original processor, of the Programming Languages Zoo, has only the instructions above.

    /// 1 if `x > y`, else 0.
    17 "GT" Gt [x y -- truth]
    /// forgets `x`.
    18 "POP" Pop [x --]
    /// pushes `RAM[a]`; a fault if the cell is unset.
    19 "READ" Read(a: u32) [-- x]
    /// pushes `RAM[a + i]`; a fault unless `0 <= i < n` and the cell is set.
    20 "GETA" GetElement(a: u32, n: u32) [i -- x]
    /// `RAM[a + i] := x`; a fault unless `0 <= i < n`.
    21 "SETA" SetElement(a: u32, n: u32) [i x --]
    /// pushes `FRAME[a]`.
    22 "GETL" GetLocal(a: u32) [-- x]
    /// `FRAME[a] := x`.
    23 "SETL" SetLocal(a: u32) [x --]
    /// pushes `FRAME[a + i]`; a fault unless `0 <= i < n`.
    24 "GETLA" GetLocalElement(a: u32, n: u32) [i -- x]
    /// `FRAME[a + i] := x`; a fault unless `0 <= i < n`.
    25 "SETLA" SetLocalElement(a: u32, n: u32) [i x --]
    /// calls procedure number `p`, whose arguments leave the stack too.
    26 "CALL" Call(p: u32) [-- result]
    /// drops the frame, and hands `x` to the caller.
    27 "RET" Return [x --]
    /// ends the thread, and with the last thread the run.
    28 "HALT" Halt [--]

    // Version 1 of the .bc format has only the instructions above.

    /// a fault: an assertion does not hold.
    29 "FAIL" Fail [--]
    /// starts procedure number `p` in a new thread. Its arguments leave the stack too.
    30 "SPAWN" Spawn(p: u32) [-- thread]
    /// waits for the thread to end.
    31 "JOIN" Join [thread -- result]
    /// keeps the turn until the matching `COMMIT`.
    32 "ATOMIC" Atomic [--]
    /// if `x` is 0, goes back to the `ATOMIC` at this address + 1 + `k`, and waits there.
    33 "AWAIT" Await(k: i32) [x --]
    /// ends what `ATOMIC` began.
    34 "COMMIT" Commit [--]
    /// does nothing. Where statements are atomic, a step begins here.
    35 "STMT" Statement [--]
}

impl Instruction {
    /// The name that assembly text uses.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// The names of all instructions, in the order of their opcodes.
    pub fn names() -> impl Iterator<Item = &'static str> {
        TABLE.iter().map(|row| row.name)
    }

    /// Where this instruction may jump to when it stands at `address`.
    pub fn target(self, address: usize) -> Option<usize> {
        match self {
            Self::Jump(offset) | Self::JumpIfZero(offset) | Self::Await(offset) => {
                Some(jump_target(address, offset))
            }
            _ => None,
        }
    }

    /// The first cell of the global, single or an array, that it reads or writes.
    #[doc(hidden)]
    #[inline]
    pub fn global(self) -> Option<u32> {
        use Instruction::*;
        match self {
            Get(cell) | Read(cell) | Set(cell) => Some(cell),
            GetElement(cell, _) | SetElement(cell, _) => Some(cell),
            _ => None,
        }
    }

    /// The first cell, in the frame, of the local that it reads or writes.
    #[doc(hidden)]
    #[inline]
    pub fn local(self) -> Option<u32> {
        use Instruction::*;
        match self {
            GetLocal(cell) | SetLocal(cell) => Some(cell),
            GetLocalElement(cell, _) | SetLocalElement(cell, _) => Some(cell),
            _ => None,
        }
    }

    /// Whether, short of a fault, it only computes on the stack and goes on to the next address.
    #[doc(hidden)]
    pub fn only_computes(self) -> bool {
        match self {
            Self::Noop => true,
            Self::Call(_) | Self::Spawn(_) | Self::Join => false,
            _ => self.row().pushes == 1,
        }
    }

    /// Whether the next address can follow this one in a run.
    #[doc(hidden)]
    pub fn falls_through(self) -> bool {
        !matches!(self, Self::Jump(_) | Self::Return | Self::Halt | Self::Fail)
    }

    /// Whether it is of use only with threads.
    #[doc(hidden)]
    pub fn concerns_threads(self) -> bool {
        use Instruction::*;
        matches!(
            self,
            Spawn(_) | Join | Atomic | Await(_) | Commit | Statement
        )
    }
}

/// Where a jump at `address` lands. A target before address 0 wraps round to a huge number, which
/// is outside any code.
#[inline]
pub fn jump_target(address: usize, offset: i32) -> usize {
    (address + 1).wrapping_add_signed(offset as isize)
}

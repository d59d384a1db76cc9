//! From bytes, which may be anything, to a verified module.
//!
//! A file is a header, with its version, length and checksum, and then a body, whose numbers are
//! in [variable length](varint). docs/machine.md lays out the bytes.

use std::fmt;

use dashu_int::UBig;

use super::envelope::{ALL_FLAGS, HAS_SOURCE_MAP, MAGIC, SHOWS_STATE, VERSION, WRAPS, version_of};
use crate::{
    Binding, Instruction, Integer, Module, Procedure, Source, SourceMap, Span, Variable, Verified,
    VerifyError, varint,
};

/// Why bytes are not a module that can run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecodeError {
    /// They do not begin with [`MAGIC`].
    NotBytecode,
    /// They end early.
    Truncated,
    /// They are in this format version, which is later than [`VERSION`].
    NewerVersion(u16),
    /// They do not match their checksum.
    Altered,
    /// They match their checksum, but not the format.
    Malformed,
    /// The module fails verification.
    Invalid(VerifyError),
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotBytecode => {
                f.write_str("it is not comm bytecode: the magic number is missing")
            }
            Self::Truncated => f.write_str("it is truncated"),
            Self::NewerVersion(version) => {
                write!(
                    f,
                    "its format version, {version}, is newer than the {VERSION} that this release reads"
                )
            }
            Self::Altered => {
                f.write_str("it is damaged or was altered: the checksum does not match")
            }
            Self::Malformed => f.write_str("it is damaged: its contents do not follow the format"),
            Self::Invalid(error) => write!(f, "it is invalid: {error}"),
        }
    }
}

impl std::error::Error for DecodeError {}

/// Reads and verifies the bytes of a .bc file.
///
/// # Errors
/// Whatever is wrong with them; see [`DecodeError`].
pub fn decode(bytes: &[u8]) -> Result<Verified, DecodeError> {
    let (version, body) = unseal(bytes)?;
    let mut reader = Reader { rest: body };
    let module = reader.module().ok_or(DecodeError::Malformed)?;
    // A module is always written in the oldest version that can hold it.
    if !reader.rest.is_empty() || version_of(&module) != version {
        return Err(DecodeError::Malformed);
    }
    Verified::new(module).map_err(DecodeError::Invalid)
}

/// Checks the header, and returns the format version and the body.
fn unseal(bytes: &[u8]) -> Result<(u16, &[u8]), DecodeError> {
    use DecodeError::*;
    let rest = match bytes.strip_prefix(&MAGIC) {
        Some(rest) => rest,
        None if MAGIC.starts_with(bytes) => return Err(Truncated),
        None => return Err(NotBytecode),
    };
    let mut reader = Reader { rest };
    let version = u16::from_le_bytes(reader.array().ok_or(Truncated)?);
    match version {
        0 => return Err(Malformed),
        1..=VERSION => {}
        newer => return Err(NewerVersion(newer)),
    }
    let length = u32::from_le_bytes(reader.array().ok_or(Truncated)?) as usize;
    let checksum = u32::from_le_bytes(reader.array().ok_or(Truncated)?);
    let body = reader.rest;
    if body.len() < length {
        return Err(Truncated);
    }
    if body.len() > length || crc32fast::hash(body) != checksum {
        return Err(Altered);
    }
    Ok((version, body))
}

/// Reads what `encode.rs` writes, mostly by methods of the same names.
/// `None` means that the bytes are malformed.
struct Reader<'a> {
    /// The bytes not yet read.
    rest: &'a [u8],
}

impl<'a> Reader<'a> {
    fn module(&mut self) -> Option<Module> {
        let [flags] = self.array()?;
        if flags & !ALL_FLAGS != 0 {
            return None;
        }
        let mut module = Module {
            wraps: flags & WRAPS != 0,
            shows_state: flags & SHOWS_STATE != 0,
            constants: self.list(Self::integer)?,
            globals: self.layout()?,
            procedures: self.list(Self::procedure)?,
            code: self.list(Self::instruction)?,
            source_map: None,
        };
        if flags & HAS_SOURCE_MAP != 0 {
            module.source_map = Some(self.source_map()?);
        }
        Some(module)
    }

    fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        self.rest.split_off(..length)
    }

    fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.take(N)?.try_into().ok()
    }

    fn number(&mut self) -> Option<i64> {
        varint::read_checked(&mut self.rest).map(varint::unzigzag)
    }

    /// A number that may be neither negative nor huge.
    fn count(&mut self) -> Option<u32> {
        self.number()?.try_into().ok()
    }

    /// Reserves nothing ahead, so a false count cannot claim memory.
    fn list<T>(&mut self, read: fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = Vec::new();
        for _ in 0..self.count()? {
            items.push(read(self)?);
        }
        Some(items)
    }

    fn text(&mut self) -> Option<&'a str> {
        let length = self.count()?;
        str::from_utf8(self.take(length as usize)?).ok()
    }

    /// Its length in bytes, negated if it is negative, and then the bytes of its magnitude.
    fn integer(&mut self) -> Option<Integer> {
        let signed_length = self.number()?;
        let length = signed_length.unsigned_abs().try_into().ok()?;
        let magnitude = Integer::from(UBig::from_le_bytes(self.take(length)?));
        if signed_length < 0 {
            Some(-magnitude)
        } else {
            Some(magnitude)
        }
    }

    /// A list of variables. Each has a name, a length that is 0 unless it is an array, and then
    /// 0 if it starts unset, or else 1 and its first value.
    fn layout(&mut self) -> Option<Vec<Variable>> {
        let mut layout = Vec::new();
        for _ in 0..self.count()? {
            let name = self.text()?;
            let length = match self.count()? {
                0 => None,
                elements => Some(elements),
            };
            let initial = match self.count()? {
                0 => None,
                1 => Some(self.integer()?),
                _ => return None,
            };
            Variable::append(&mut layout, name, length, initial);
        }
        Some(layout)
    }

    fn procedure(&mut self) -> Option<Procedure> {
        Some(Procedure {
            name: self.text()?.to_owned(),
            entry: self.count()?,
            parameters: self.count()?,
            variables: self.layout()?,
        })
    }

    fn instruction(&mut self) -> Option<Instruction> {
        let [opcode] = self.array()?;
        Instruction::build(opcode, || self.number())
    }

    fn source_map(&mut self) -> Option<SourceMap> {
        let name = self.text()?;
        let text = self.text()?;
        Some(SourceMap {
            source: Source::new(name, text),
            spans: self.spans()?,
            bindings: self.list(Self::binding)?,
        })
    }

    fn spans(&mut self) -> Option<Vec<Span>> {
        let mut spans = Vec::new();
        let mut previous_start = 0;
        for _ in 0..self.count()? {
            let span = self.span(previous_start)?;
            previous_start = span.start;
            spans.push(span);
        }
        Some(spans)
    }

    /// Its start is given as the distance from `origin`, which keeps the number short.
    fn span(&mut self, origin: u32) -> Option<Span> {
        let start = u32::try_from(i64::from(origin) + self.number()?).ok()?;
        let end = start.checked_add(self.count()?)?;
        Some(Span { start, end })
    }

    fn binding(&mut self) -> Option<Binding> {
        Some(Binding {
            name: self.text()?.to_owned(),
            address: self.count()?,
            scope: self.span(0)?,
        })
    }
}

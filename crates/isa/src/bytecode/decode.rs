//! From bytes, which may be anything, to a verified module.

use std::fmt;

use dashu_int::UBig;

use super::envelope::{HAS_SOURCE_MAP, MAGIC, SHOWS_STATE, VERSION, WRAPS, version_of};
use crate::{
    Binding, Instruction, Integer, Module, Procedure, Source, SourceMap, Span, Variable, Verified,
    VerifyError,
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
    let module = Reader(body)
        .module()
        .filter(|module| version_of(module) == version)
        .ok_or(DecodeError::Malformed)?;
    Verified::new(module).map_err(DecodeError::Invalid)
}

fn unseal(bytes: &[u8]) -> Result<(u16, &[u8]), DecodeError> {
    let Some(rest) = bytes.strip_prefix(&MAGIC) else {
        return Err(if MAGIC.starts_with(bytes) {
            DecodeError::Truncated
        } else {
            DecodeError::NotBytecode
        });
    };
    let mut header = Reader(rest);
    let version = header
        .array()
        .map(u16::from_le_bytes)
        .ok_or(DecodeError::Truncated)?;
    match version {
        1..=VERSION => {}
        0 => return Err(DecodeError::Malformed),
        newer => return Err(DecodeError::NewerVersion(newer)),
    }
    let length = header
        .array()
        .map(u32::from_le_bytes)
        .ok_or(DecodeError::Truncated)? as usize;
    let checksum = header
        .array()
        .map(u32::from_le_bytes)
        .ok_or(DecodeError::Truncated)?;
    match header.0 {
        body if body.len() < length => Err(DecodeError::Truncated),
        body if body.len() > length || crc32fast::hash(body) != checksum => {
            Err(DecodeError::Altered)
        }
        body => Ok((version, body)),
    }
}

/// The bytes not yet read. Each method mirrors the writer's of the same name.
struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn module(mut self) -> Option<Module> {
        let [flags] = self.array()?;
        let module = Module {
            wraps: flags & WRAPS != 0,
            shows_state: flags & SHOWS_STATE != 0,
            constants: self.list(Self::integer)?,
            globals: self.layout()?,
            procedures: self.list(|reader| {
                Some(Procedure {
                    name: reader.text()?.to_owned(),
                    entry: reader.count()?,
                    parameters: reader.count()?,
                    variables: reader.layout()?,
                })
            })?,
            code: self
                .list(|reader| Instruction::build(reader.array::<1>()?[0], || reader.number()))?,
            source_map: if flags & HAS_SOURCE_MAP != 0 {
                Some(self.source_map()?)
            } else {
                None
            },
        };
        (self.0.is_empty() && flags & !(WRAPS | SHOWS_STATE | HAS_SOURCE_MAP) == 0)
            .then_some(module)
    }

    fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        self.0.split_off(..length)
    }

    fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.take(N)?.try_into().ok()
    }

    fn number(&mut self) -> Option<i64> {
        let mut zigzag = 0;
        for shift in (0..63).step_by(7) {
            let [byte] = self.array()?;
            zigzag |= i64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some((zigzag >> 1) ^ -(zigzag & 1));
            }
        }
        None
    }

    fn count(&mut self) -> Option<u32> {
        self.number()?.try_into().ok()
    }

    /// Reserves nothing ahead, so a false count cannot claim memory.
    fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.count()?).map(|_| read(self)).collect()
    }

    fn text(&mut self) -> Option<&'a str> {
        let length = self.count()?;
        str::from_utf8(self.take(length as usize)?).ok()
    }

    fn integer(&mut self) -> Option<Integer> {
        let length = self.number()?;
        let magnitude = Integer::from(UBig::from_le_bytes(
            self.take(length.unsigned_abs().try_into().ok()?)?,
        ));
        Some(if length < 0 { -magnitude } else { magnitude })
    }

    fn layout(&mut self) -> Option<Vec<Variable>> {
        let mut layout = Vec::new();
        for _ in 0..self.count()? {
            let name = self.text()?;
            let length = Some(self.count()?).filter(|&length| length > 0);
            let initial = match self.count()? {
                0 => None,
                1 => Some(self.integer()?),
                _ => return None,
            };
            Variable::append(&mut layout, name, length, initial);
        }
        Some(layout)
    }

    fn span(&mut self, previous_start: u32) -> Option<Span> {
        let start = u32::try_from(i64::from(previous_start) + self.number()?).ok()?;
        Some(Span {
            start,
            end: start.checked_add(self.count()?)?,
        })
    }

    fn source_map(&mut self) -> Option<SourceMap> {
        let source = Source::new(self.text()?, self.text()?);
        let mut previous_start = 0;
        let spans = self.list(|reader| {
            reader
                .span(previous_start)
                .inspect(|span| previous_start = span.start)
        })?;
        let bindings = self.list(|reader| {
            Some(Binding {
                name: reader.text()?.to_owned(),
                address: reader.count()?,
                scope: reader.span(0)?,
            })
        })?;
        Some(SourceMap {
            source,
            spans,
            bindings,
        })
    }
}

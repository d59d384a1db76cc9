//! From text to tokens, by a table for each language. It never fails: a character that the
//! language does not have becomes a token that no rule accepts.

use comm_isa::Span;
use unicode_normalization::char::is_combining_mark;

use super::token::{END, NAME, NUMBER, STRING, Token, UNCLOSED, UNKNOWN};

/// Symbols that stay one token even in a language that lacks them, so that a hint can name them.
const FOREIGN: &[&str] = &[
    "==", "!=", "<=", ">=", "=<", "=>", "<>", ":=", "&&", "||", "//", "/*", "\\=",
];

/// What slides and word processors make of the operators.
const TYPOGRAPHY: &[(char, &[&str])] = &[
    ('≤', &["<="]),
    ('⩽', &["<="]),
    ('≥', &[">="]),
    ('⩾', &[">="]),
    ('≠', &["!="]),
    ('−', &["-"]),
    ('–', &["-"]),
    ('·', &["*"]),
    ('⋅', &["*"]),
    ('×', &["*"]),
    ('∗', &["*"]),
    ('÷', &["/", "//", "div"]),
    ('¬', &["not", "!"]),
    ('∧', &["and", "&&"]),
    ('∨', &["or", "||"]),
    ('≔', &[":="]),
    ('←', &[":="]),
    ('→', &["->"]),
];

/// The zero-width space, the byte order mark and the soft hyphen, which come with pasted text.
const INVISIBLE: [char; 3] = ['\u{200b}', '\u{feff}', '\u{ad}'];

/// Ctrl-Z, with which DOS editors end a file.
const DOS_END_OF_FILE: &str = "\x1a";

/// The most bytes in a quotation. Looking no further keeps a line full of lone quotes linear.
const LONGEST_QUOTATION: usize = 1000;

/// The words, symbols and comments of a language.
pub(crate) struct Lexicon {
    pub keywords: &'static [&'static str],
    /// Keywords in some places only, which `Grammar::refine` picks out from the names.
    pub soft_keywords: &'static [&'static str],
    pub symbols: &'static [&'static str],
    /// The first that matches is taken.
    pub comments: &'static [Comment],
    /// Letters beyond ASCII, no-break spaces and the typographic operators are accepted.
    pub unicode: bool,

    /// Finds a token that only this language has, if one begins the text.
    pub special: fn(&str) -> Option<Lexeme>,
}

/// A token at the start of a text.
pub(crate) struct Lexeme {
    pub kind: &'static str,
    /// In bytes.
    pub length: usize,
}

impl Lexeme {
    pub fn new(kind: &'static str, length: usize) -> Self {
        Self { kind, length }
    }
}

/// One way to write a comment.
pub(crate) enum Comment {
    /// From this text to the end of the line.
    Line(&'static str),
    /// From the first text to the second.
    Block(&'static str, &'static str),
    /// From this text, which ends in `(`, to the matching `)`.
    Parenthesised(&'static str),
}

impl Comment {
    pub fn opening(&self) -> &'static str {
        let (Self::Line(opening) | Self::Block(opening, _) | Self::Parenthesised(opening)) = self;
        opening
    }

    /// The length of the comment that begins `text`, or `None` if it is never closed.
    fn length(&self, text: &str) -> Option<usize> {
        match self {
            Self::Line(_) => Some(text.find('\n').unwrap_or(text.len())),
            Self::Block(opening, closing) => {
                let inside = text[opening.len()..].find(closing)?;
                Some(opening.len() + inside + closing.len())
            }
            Self::Parenthesised(_) => balanced(text, b'(', b')'),
        }
    }
}

/// What a text begins with.
enum Piece {
    /// White space or a comment.
    Blank {
        length: usize,
    },
    UnclosedComment {
        opening: &'static str,
    },
    Token(Lexeme),
}

/// The tokens in `part` of a text. The last is always [`END`].
pub(crate) fn tokenize(whole: &str, part: Span, lexicon: &Lexicon) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut rest = &whole[part.range()];
    let mut starts_line = true;
    while let Some(first) = rest.chars().next() {
        let start = part.end as usize - rest.len();
        match lexicon.piece(rest, first) {
            Piece::Blank { length } => {
                starts_line |= rest[..length].contains('\n');
                rest = &rest[length..];
            }
            Piece::UnclosedComment { opening } => {
                let span = Span::new(start, start + opening.len());
                tokens.push(Token {
                    kind: UNCLOSED,
                    span,
                    starts_line,
                });
                break;
            }
            Piece::Token(Lexeme { kind, length }) => {
                let span = Span::new(start, start + length);
                tokens.push(Token {
                    kind,
                    span,
                    starts_line,
                });
                starts_line = false;
                rest = &rest[length..];
            }
        }
    }
    let end = tokens.last().map_or(part.start, |last| last.span.end);
    tokens.push(Token {
        kind: END,
        span: Span { start: end, end },
        starts_line: true,
    });
    tokens
}

impl Lexicon {
    /// What `text` begins with. `first` is its first character.
    fn piece(&self, text: &str, first: char) -> Piece {
        if self.is_space(first) || text == DOS_END_OF_FILE {
            return Piece::Blank {
                length: first.len_utf8(),
            };
        }
        for comment in self.comments {
            let opening = comment.opening();
            if text.starts_with(opening) {
                return match comment.length(text) {
                    Some(length) => Piece::Blank { length },
                    None => Piece::UnclosedComment { opening },
                };
            }
        }
        Piece::Token(self.lexeme(text, first))
    }

    fn is_space(&self, character: char) -> bool {
        let is_invisible = character.is_whitespace() || INVISIBLE.contains(&character);
        is_invisible && (self.unicode || character.is_ascii())
    }

    fn lexeme(&self, text: &str, first: char) -> Lexeme {
        if let Some(special) = (self.special)(text) {
            return special;
        }
        if first.is_ascii_digit() {
            let digits = text.bytes().take_while(u8::is_ascii_digit).count();
            return Lexeme::new(NUMBER, digits);
        }
        if first == '_' || first.is_alphabetic() {
            let word = &text[..self.word_length(text)];
            // A letter may be a symbol, as `λ` is, and then it begins no word.
            if !word.is_empty() {
                let keyword = self.keywords.iter().find(|&&keyword| keyword == word);
                return Lexeme::new(keyword.copied().unwrap_or(NAME), word.len());
            }
        }
        self.symbol(text, first)
    }

    /// The longest symbol that begins `text`: the rule of maximal munch.
    fn symbol(&self, text: &str, first: char) -> Lexeme {
        let foreign_length = longest_prefix(text, FOREIGN).map_or(0, str::len);
        if let Some(own) = longest_prefix(text, self.symbols)
            && own.len() >= foreign_length
        {
            return Lexeme::new(own, own.len());
        }
        if foreign_length > 0 {
            return Lexeme::new(UNKNOWN, foreign_length);
        }
        let kind = self.plain_spelling(first).unwrap_or(UNKNOWN);
        Lexeme::new(kind, first.len_utf8())
    }

    /// How this language spells a typographic operator such as `≤`.
    fn plain_spelling(&self, character: char) -> Option<&'static str> {
        if !self.unicode {
            return None;
        }
        let (_, spellings) = TYPOGRAPHY.iter().find(|(symbol, _)| *symbol == character)?;
        spellings
            .iter()
            .copied()
            .find(|spelling| self.has(spelling))
    }

    /// Whether this is one of the language's symbols or keywords.
    pub(super) fn has(&self, spelling: &str) -> bool {
        self.symbols.contains(&spelling)
            || self.keywords.contains(&spelling)
            || self.soft_keywords.contains(&spelling)
    }

    /// The length of the letters, digits and underscores that begin `text`.
    pub fn word_length(&self, text: &str) -> usize {
        let end = text.find(|character| !self.continues_word(character));
        end.unwrap_or(text.len())
    }

    fn continues_word(&self, character: char) -> bool {
        if character.is_ascii() {
            return character == '_' || character.is_ascii_alphanumeric();
        }
        self.unicode
            && (character.is_alphanumeric() || is_combining_mark(character))
            && !self
                .symbols
                .iter()
                .any(|symbol| symbol.starts_with(character))
    }

    /// A name such as `x'`, if one begins `text`.
    pub fn primed_name(&self, text: &str) -> Option<Lexeme> {
        if !text.starts_with(char::is_alphabetic) {
            return None;
        }
        let letters = self.word_length(text);
        let primes = text[letters..]
            .bytes()
            .take_while(|&byte| byte == b'\'')
            .count();
        if letters == 0 || primes == 0 {
            return None;
        }
        Some(Lexeme::new(NAME, letters + primes))
    }
}

fn longest_prefix(text: &str, symbols: &[&'static str]) -> Option<&'static str> {
    let prefixes = symbols
        .iter()
        .copied()
        .filter(|symbol| text.starts_with(symbol));
    prefixes.max_by_key(|symbol| symbol.len())
}

/// The length of `text` up to the bracket that matches its first opening one.
pub(crate) fn balanced(text: &str, open: u8, close: u8) -> Option<usize> {
    let mut depth: i64 = 0;
    for (offset, byte) in text.bytes().enumerate() {
        if byte == open {
            depth += 1;
        } else if byte == close {
            depth -= 1;
            if depth == 0 {
                return Some(offset + 1);
            }
        }
    }
    None
}

/// The quotation that begins `text`, if it ends on its line. The first byte is its quote.
pub(crate) fn quotation(text: &str) -> Option<Lexeme> {
    let quote = *text.as_bytes().first()?;
    let mut is_escaped = false;
    for (offset, byte) in text.bytes().enumerate().skip(1).take(LONGEST_QUOTATION) {
        if byte == b'\n' {
            break;
        }
        if byte == quote && !is_escaped {
            return Some(Lexeme::new(STRING, offset + 1));
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    None
}

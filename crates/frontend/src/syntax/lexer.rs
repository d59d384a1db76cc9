//! From text to tokens, by a table for each language. It never fails: a character that the
//! language does not have becomes a token that no rule accepts.

use comm_isa::Span;
use unicode_normalization::char::is_combining_mark;

pub(crate) const NAME: &str = "a name";
pub(crate) const NUMBER: &str = "a number";
pub(crate) const STRING: &str = "a quoted text";
/// The start of a comment that runs to the end of the text.
pub(crate) const UNCLOSED: &str = "an unclosed comment";
pub(crate) const UNKNOWN: &str = "an unknown symbol";
/// The last token of every text.
pub(crate) const END: &str = "the end of the program";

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

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    /// A keyword or symbol as the lexicon spells it, or one of the constants above.
    pub kind: &'static str,
    pub span: Span,
    pub starts_line: bool,
}

impl Token {
    pub fn text<'t>(&self, whole: &'t str) -> &'t str {
        &whole[self.span.range()]
    }
}

pub(crate) fn touches(token: &Token, next: &Token) -> bool {
    token.span.end == next.span.start && token.kind != END && next.kind != END
}

pub(crate) fn ends_operand(token: &Token) -> bool {
    [NAME, NUMBER, ")", "]"].contains(&token.kind)
}

pub(crate) enum Comment {
    Line(&'static str),
    Block(&'static str, &'static str),
    /// From this text, which ends in `(`, to the matching `)`.
    Parenthesised(&'static str),
}

impl Comment {
    pub fn opening(&self) -> &'static str {
        let (Self::Line(opening) | Self::Block(opening, _) | Self::Parenthesised(opening)) = self;
        opening
    }
}

pub(crate) struct Lexicon {
    pub keywords: &'static [&'static str],
    /// Keywords in some places only, which `Grammar::refine` picks out from the names.
    pub soft_keywords: &'static [&'static str],
    pub symbols: &'static [&'static str],
    /// The first that matches is taken.
    pub comments: &'static [Comment],
    /// Letters beyond ASCII, no-break spaces and the typographic operators are accepted.
    pub unicode: bool,
    /// The kind and length of a token that only this language has, if one begins this text.
    pub special: fn(&str) -> Option<(&'static str, usize)>,
}

pub(crate) fn tokenize(whole: &str, part: Span, lexicon: &Lexicon) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut rest = &whole[part.range()];
    let mut starts_line = true;
    while let Some(first) = rest.chars().next() {
        let (kind, length) = match lexicon.blank(rest, first) {
            Some(Ok(length)) => (None, length),
            Some(Err(opening)) => (Some((UNCLOSED, opening)), rest.len()),
            None => {
                let token = lexicon.token(rest, first);
                (Some(token), token.1)
            }
        };
        let start = part.end as usize - rest.len();
        match kind {
            Some((kind, shown)) => {
                let span = Span::new(start, start + shown);
                tokens.push(Token {
                    kind,
                    span,
                    starts_line: std::mem::take(&mut starts_line),
                });
            }
            None => starts_line |= rest[..length].contains('\n'),
        }
        rest = &rest[length..];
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
    /// The length of the space or comment that begins `text`, or of an unclosed comment's opening.
    fn blank(&self, text: &str, first: char) -> Option<Result<usize, usize>> {
        let is_invisible =
            first.is_whitespace() || matches!(first, '\u{200b}' | '\u{feff}' | '\u{ad}');
        if is_invisible && (self.unicode || first.is_ascii()) || text == "\x1a" {
            return Some(Ok(first.len_utf8()));
        }
        self.comments.iter().find_map(|comment| match *comment {
            Comment::Line(start) => text
                .starts_with(start)
                .then(|| Ok(text.find('\n').unwrap_or(text.len()))),
            Comment::Block(start, end) => {
                let inside = text.strip_prefix(start)?;
                Some(
                    inside
                        .find(end)
                        .map(|at| start.len() + at + end.len())
                        .ok_or(start.len()),
                )
            }
            Comment::Parenthesised(start) => text
                .starts_with(start)
                .then(|| balanced(text, b'(', b')').ok_or(start.len())),
        })
    }

    fn token(&self, text: &str, first: char) -> (&'static str, usize) {
        if let Some(token) = (self.special)(text) {
            return token;
        }
        if first.is_ascii_digit() {
            return (NUMBER, text.bytes().take_while(u8::is_ascii_digit).count());
        }
        let word = if first == '_' || first.is_alphabetic() {
            &text[..self.word_length(text)]
        } else {
            ""
        };
        if !word.is_empty() {
            return (
                self.keywords
                    .iter()
                    .find(|&&keyword| keyword == word)
                    .map_or(NAME, |keyword| keyword),
                word.len(),
            );
        }
        let longest = |symbols: &[&'static str]| {
            symbols
                .iter()
                .copied()
                .filter(|it| text.starts_with(it))
                .max_by_key(|it| it.len())
        };
        match (longest(self.symbols), longest(FOREIGN)) {
            (Some(own), foreign) if foreign.is_none_or(|foreign| foreign.len() <= own.len()) => {
                (own, own.len())
            }
            (_, Some(foreign)) => (UNKNOWN, foreign.len()),
            _ => (self.typographic(first).unwrap_or(UNKNOWN), first.len_utf8()),
        }
    }

    pub fn word_length(&self, text: &str) -> usize {
        let continues = |c: char| match c.is_ascii() {
            true => c == '_' || c.is_ascii_alphanumeric(),
            false => {
                self.unicode
                    && (c.is_alphanumeric() || is_combining_mark(c))
                    && !self.symbols.iter().any(|it| it.starts_with(c))
            }
        };
        text.find(|c| !continues(c)).unwrap_or(text.len())
    }

    /// A name such as `x'`, if one begins `text`.
    pub fn primed_name(&self, text: &str) -> Option<(&'static str, usize)> {
        let word = if text.starts_with(char::is_alphabetic) {
            self.word_length(text)
        } else {
            0
        };
        let primes = text[word..]
            .bytes()
            .take_while(|&byte| word > 0 && byte == b'\'')
            .count();
        (primes > 0).then_some((NAME, word + primes))
    }

    fn typographic(&self, character: char) -> Option<&'static str> {
        let (_, spellings) = TYPOGRAPHY
            .iter()
            .find(|(symbol, _)| self.unicode && *symbol == character)?;
        let has = |it: &&str| {
            [self.symbols, self.keywords, self.soft_keywords]
                .iter()
                .any(|words| words.contains(it))
        };
        spellings.iter().copied().find(has)
    }
}

/// The length of `text` up to the bracket that matches its first opening one.
pub(crate) fn balanced(text: &str, open: u8, close: u8) -> Option<usize> {
    let mut depth = 0;
    let closes_first = |byte| {
        depth += i64::from(byte == open) - i64::from(byte == close);
        byte == close && depth == 0
    };
    text.bytes().position(closes_first).map(|at| at + 1)
}

/// The length of the quotation that begins `text`, if it ends on its line.
pub(crate) fn string_length(text: &str) -> Option<usize> {
    /// Looking no further keeps a line full of lone quotes linear.
    const LONGEST: usize = 1000;
    let (quote, mut is_escaped) = (*text.as_bytes().first()?, false);
    let closes = |byte| {
        let was_escaped = is_escaped;
        is_escaped = byte == b'\\' && !was_escaped;
        byte == quote && !was_escaped
    };
    text.bytes()
        .skip(1)
        .take(LONGEST)
        .take_while(|&byte| byte != b'\n')
        .position(closes)
        .map(|at| at + 2)
}

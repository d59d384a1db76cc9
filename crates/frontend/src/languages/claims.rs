//! Reads an assertion, in the notation of mathematics.
//!
//! This is plain recursive descent: what a `|` or a gap between two terms means depends on the tokens
//! around it, and the first error ends the reading.

use comm_isa::{Span, parse_integer};

use crate::Diagnostic;
use crate::ast::Operator::{self, *};
use crate::ast::normalized;
use crate::claim::{Claim, ClaimKind, Operation};
use crate::diagnostic::quoted;
use crate::syntax::{END, Lexicon, NAME, NUMBER, Token, tokenize, touches};

const MOST_TOKENS: usize = 2000;
const DEEPEST: usize = 50;

const SUPERSCRIPT: &str = "an exponent";
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

#[rustfmt::skip]
const LEXICON: Lexicon = Lexicon {
    keywords: &["and", "or", "not", "true", "false"],
    soft_keywords: &[],
    symbols: &[
        "(", ")", "{", "}", "|", ",", "+", "-", "*", "/", "%", "^", "**", "!", "...", "…", "⋯",
        "=", "==", "!=", "<>", "<", "<=", ">", ">=", "&&", "||", "/\\", "\\/",
        "=>", "==>", "->", "⇒", "⟹", "<=>", "⇔", "⟺",
        "⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹",
    ],
    comments: &[],
    unicode: true,
    special: |text| {
        let length = text.len() - text.trim_start_matches(|c| SUPERSCRIPTS.contains(c)).len();
        if length > 0 { Some((SUPERSCRIPT, length)) } else { LEXICON.primed_name(text) }
    },
};

type Spellings = &'static [(&'static str, Operator)];

const OR: Spellings = &[("or", Or), ("||", Or), ("\\/", Or)];
const AND: Spellings = &[("and", And), ("&&", And), ("/\\", And)];
#[rustfmt::skip]
const RELATIONS: Spellings = &[
    ("=", Equal), ("==", Equal), ("!=", NotEqual), ("<>", NotEqual),
    ("<", Less), ("<=", LessOrEqual), (">", Greater), (">=", GreaterOrEqual),
];
const SUMS: Spellings = &[("+", Add), ("-", Subtract)];
const PRODUCTS: Spellings = &[
    ("*", Multiply),
    ("/", Divide),
    ("%", Remainder),
    ("div", Divide),
    ("mod", Remainder),
];
const FUNCTIONS: [(&str, Operation); 4] = [
    ("min", Operation::Min),
    ("max", Operation::Max),
    ("gcd", Operation::Gcd),
    ("abs", Operation::Abs),
];

type Read = Result<Claim, Diagnostic>;

/// Reads `part` of the text. `is_variable` tells the product `n(n + 1)` from a call.
///
/// # Errors
/// The first place that cannot be read.
pub fn read_claim(text: &str, part: Span, is_variable: &dyn Fn(&str) -> bool) -> Read {
    let tokens = tokenize(text, part, &LEXICON);
    if tokens.len() > MOST_TOKENS {
        return Err(
            Diagnostic::error("this assertion has more than 2,000 symbols")
                .label(part, "it is too long to prove"),
        );
    }
    let mut reader = Reader {
        text,
        tokens,
        at: 0,
        depth: 0,
        is_variable,
    };
    if reader.next().kind == END {
        return Ok(Claim {
            kind: ClaimKind::Truth(true),
            span: part,
        });
    }
    let claim = reader.list()?;
    reader.expect(END, "an operator or the end of the assertion")?;
    Ok(claim)
}

struct Reader<'r> {
    text: &'r str,
    tokens: Vec<Token>,
    at: usize,
    depth: usize,
    is_variable: &'r dyn Fn(&str) -> bool,
}

fn chained(first: Claim, links: Vec<(Operator, Claim)>) -> Claim {
    let Some((_, last)) = links.last() else {
        return first;
    };
    Claim {
        span: first.span.to(last.span),
        kind: ClaimKind::Chain(Box::new(first), links),
    }
}

impl Reader<'_> {
    fn next(&self) -> Token {
        self.tokens[self.at]
    }

    fn take(&mut self, kinds: &[&str]) -> bool {
        let is_taken = kinds.contains(&self.next().kind);
        self.at += usize::from(is_taken);
        is_taken
    }

    fn expect(&mut self, kind: &str, expected: &str) -> Result<(), Diagnostic> {
        if self.take(&[kind]) {
            Ok(())
        } else {
            Err(self.unexpected(expected))
        }
    }

    fn unexpected(&self, expected: &str) -> Diagnostic {
        let found = if self.next().kind == END {
            "its end".into()
        } else {
            quoted(self.next().text(self.text))
        };
        Diagnostic::error(format!("this assertion cannot be read: expected {expected}, but found {found}"))
            .label(self.next().span, "here")
            .hint("an assertion is a formula, such as `0 ≤ r < d ∧ a = q·d + r`; a comment begins with `#`, outside it")
    }

    /// What began at the token `start`, and has just ended.
    fn since(&self, start: usize, kind: ClaimKind) -> Claim {
        Claim {
            kind,
            span: self.tokens[start].span.to(self.tokens[self.at - 1].span),
        }
    }

    fn nested(&mut self, read: fn(&mut Self) -> Read) -> Read {
        if self.depth == DEEPEST {
            return Err(
                Diagnostic::error("this assertion is nested more than 50 levels deep")
                    .label(self.next().span, "here"),
            );
        }
        self.depth += 1;
        let claim = read(self);
        self.depth -= 1;
        claim
    }

    fn operator(&mut self, spellings: Spellings) -> Option<Operator> {
        let next = self.next();
        let word = if next.kind == NAME {
            next.text(self.text)
        } else {
            next.kind
        };
        let &(_, operator) = spellings.iter().find(|(spelling, _)| *spelling == word)?;
        self.at += 1;
        Some(operator)
    }

    fn chain(&mut self, spellings: Spellings, operand: fn(&mut Self) -> Read) -> Read {
        let first = operand(self)?;
        let mut links = Vec::new();
        while let Some(operator) = self.operator(spellings) {
            links.push((operator, operand(self)?));
        }
        Ok(chained(first, links))
    }

    /// A comma is the loosest `and`.
    fn list(&mut self) -> Read {
        let first = self.equivalence()?;
        let mut links = Vec::new();
        while self.take(&[","]) && self.next().kind != END {
            links.push((And, self.equivalence()?));
        }
        Ok(chained(first, links))
    }

    fn equivalence(&mut self) -> Read {
        self.right_associative(
            &["<=>", "⇔", "⟺"],
            Operation::Iff,
            Self::implication,
            Self::equivalence,
        )
    }

    fn implication(&mut self) -> Read {
        let disjunction =
            |reader: &mut Self| reader.chain(OR, |reader| reader.chain(AND, Self::negation));
        self.right_associative(
            &["=>", "==>", "->", "⇒", "⟹"],
            Operation::Implies,
            disjunction,
            Self::implication,
        )
    }

    fn right_associative(
        &mut self,
        kinds: &[&str],
        operation: Operation,
        left: fn(&mut Self) -> Read,
        right: fn(&mut Self) -> Read,
    ) -> Read {
        let start = self.at;
        let left = left(self)?;
        if !self.take(kinds) {
            return Ok(left);
        }
        let right = self.nested(right)?;
        Ok(self.since(start, ClaimKind::Apply(operation, vec![left, right])))
    }

    fn prefixed(&mut self, operation: Operation, operand: fn(&mut Self) -> Read) -> Read {
        let start = self.at - 1;
        let operand = self.nested(operand)?;
        Ok(self.since(start, ClaimKind::Apply(operation, vec![operand])))
    }

    fn negation(&mut self) -> Read {
        if self.take(&["not", "!"]) {
            return self.prefixed(Operation::Not, Self::negation);
        }
        self.chain(RELATIONS, |reader| reader.chain(SUMS, Self::product))
    }

    fn product(&mut self) -> Read {
        let first = self.signed()?;
        let mut links: Vec<(Operator, Claim)> = Vec::new();
        loop {
            let operator = match self.operator(PRODUCTS) {
                Some(operator) => operator,
                None if !self.is_factor_next() => return Ok(chained(first, links)),
                None if links.last().is_none_or(|(last, _)| *last == Multiply) => Multiply,
                None => {
                    let error =
                        Diagnostic::error("this factor could belong above or below the division")
                            .label(self.next().span, "here");
                    return Err(error.hint("write `(a / 2)·b` or `a / (2b)`"));
                }
            };
            links.push((operator, self.signed()?));
        }
    }

    /// Whether a product goes on without its sign, as in `2x` and `n(n + 1)`.
    fn is_factor_next(&self) -> bool {
        let previous = self.tokens[self.at - 1];
        match self.next().kind {
            "(" => true,
            NAME => previous.kind != NAME,
            _ => false,
        }
    }

    fn signed(&mut self) -> Read {
        if self.take(&["-"]) {
            return self.prefixed(Operation::Negate, Self::signed);
        }
        self.right_associative(&["^", "**"], Operation::Power, Self::suffixed, Self::signed)
    }

    fn suffixed(&mut self) -> Read {
        let start = self.at;
        let mut claim = self.atom()?;
        for _ in 0..DEEPEST {
            let suffix = self.next();
            let kind = match suffix.kind {
                "!" => ClaimKind::Apply(Operation::Factorial, vec![claim]),
                SUPERSCRIPT => {
                    ClaimKind::Apply(Operation::Power, vec![claim, self.superscript(suffix)])
                }
                _ => break,
            };
            self.at += 1;
            claim = self.since(start, kind);
        }
        Ok(claim)
    }

    fn superscript(&self, token: Token) -> Claim {
        let digit = |raised: char| {
            SUPERSCRIPTS
                .chars()
                .position(|it| it == raised)
                .unwrap_or(0)
                .to_string()
        };
        let digits: String = token.text(self.text).chars().map(digit).collect();
        Claim {
            kind: ClaimKind::Integer(parse_integer(&digits).unwrap_or_default()),
            span: token.span,
        }
    }

    fn atom(&mut self) -> Read {
        let start = self.at;
        let token = self.next();
        let word = token.text(self.text);
        if !self.take(&[
            NUMBER, NAME, "true", "false", "...", "…", "⋯", "(", "{", "|",
        ]) {
            return Err(self.unexpected("a number, a name or `(`"));
        }
        let kind = match token.kind {
            NUMBER => ClaimKind::Integer(parse_integer(word).unwrap_or_default()),
            NAME if self.next().kind == "(" => self.call_or_factor(token)?,
            NAME => ClaimKind::Name(normalized(word).into_owned()),
            "true" | "false" => ClaimKind::Truth(token.kind == "true"),
            "(" => self.closed_by(")", Self::list)?.kind,
            "{" => self.closed_by("}", Self::list)?.kind,
            "|" => ClaimKind::Apply(
                Operation::Abs,
                vec![self.closed_by("|", |reader| reader.chain(SUMS, Self::product))?],
            ),
            _ => ClaimKind::Dots,
        };
        Ok(self.since(start, kind))
    }

    fn closed_by(&mut self, closer: &str, inside: fn(&mut Self) -> Read) -> Read {
        let inside = self.nested(inside)?;
        self.expect(closer, &format!("an operator or `{closer}`"))?;
        Ok(inside)
    }

    fn call_or_factor(&mut self, name: Token) -> Result<ClaimKind, Diagnostic> {
        let word = name.text(self.text);
        let Some(&(_, function)) = FUNCTIONS.iter().find(|(spelling, _)| *spelling == word) else {
            if (self.is_variable)(word)
                || word.chars().count() == 1
                || !touches(&name, &self.next())
            {
                return Ok(ClaimKind::Name(normalized(word).into_owned()));
            }
            let error = Diagnostic::error(format!("assertions have no function {}", quoted(word)))
                .label(name.span, "here");
            return Err(error
                .hint("there are `min`, `max`, `gcd`, `abs`, `n!`, `a^b` and sums such as `1 + 2 + … + n`"));
        };
        self.at += 1;
        let mut arguments = vec![self.nested(Self::equivalence)?];
        while function != Operation::Abs && self.take(&[","]) {
            arguments.push(self.nested(Self::equivalence)?);
        }
        if function != Operation::Abs && arguments.len() == 1 {
            return Err(self.unexpected("`,` and a second argument"));
        }
        self.expect(")", "an operator or `)`")?;
        Ok(ClaimKind::Apply(function, arguments))
    }
}

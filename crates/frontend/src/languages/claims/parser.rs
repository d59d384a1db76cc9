//! The grammar of assertions, a rule to a method, from the loosest operator to the tightest.
//!
//! This is plain recursive descent: what a `|` or a gap between two terms means depends on the
//! tokens around it, and the first error ends the reading.

use comm_isa::{Span, parse_integer};

use super::tokens::*;
use crate::ast::{Operator, normalized};
use crate::claim::{Claim, ClaimKind, Operation};
use crate::diagnostic::{Diagnostic, quoted};
use crate::syntax::{END, NAME, NUMBER, Operators, Token, operator_spelled, touches};

/// A round bound on the depth of a claim's tree, over which the prover recurses.
const DEEPEST: usize = 50;

type Parsed<T = Claim> = Result<T, Diagnostic>;

/// One of the methods that parse a production.
type Rule<'t> = fn(&mut Parser<'t>) -> Parsed;

pub(super) struct Parser<'t> {
    text: &'t str,
    tokens: Vec<Token>,
    /// The index of the next token.
    position: usize,
    depth: usize,
    is_variable: &'t dyn Fn(&str) -> bool,
}

// The grammar.
impl<'t> Parser<'t> {
    /// `assertion = list?`. An empty one, at `span`, is true.
    pub fn assertion(&mut self, span: Span) -> Parsed {
        if self.peek().kind == END {
            return Ok(Claim {
                kind: ClaimKind::Truth(true),
                span,
            });
        }
        let claim = self.list()?;
        self.expect(END, "an operator or the end of the assertion")?;
        Ok(claim)
    }

    /// `list = equivalence ("," equivalence)* ","?`. A comma is the loosest `and`.
    fn list(&mut self) -> Parsed {
        let first = self.equivalence()?;
        let mut links = Vec::new();
        while self.take(&[","]) && self.peek().kind != END {
            links.push((Operator::And, self.equivalence()?));
        }
        Ok(build_chain(first, links))
    }

    /// `equivalence = implication ("⇔" equivalence)?`
    fn equivalence(&mut self) -> Parsed {
        self.right_associative(Self::implication, IFF, Operation::Iff, Self::equivalence)
    }

    /// `implication = disjunction ("⇒" implication)?`
    fn implication(&mut self) -> Parsed {
        self.right_associative(
            Self::disjunction,
            IMPLIES,
            Operation::Implies,
            Self::implication,
        )
    }

    /// `disjunction = conjunction ("or" conjunction)*`
    fn disjunction(&mut self) -> Parsed {
        self.chain(Self::conjunction, OR)
    }

    /// `conjunction = negation ("and" negation)*`
    fn conjunction(&mut self) -> Parsed {
        self.chain(Self::negation, AND)
    }

    /// `negation = "not" negation | comparison`
    fn negation(&mut self) -> Parsed {
        if self.take(&["not", "!"]) {
            return self.prefixed(Operation::Not, Self::negation);
        }
        self.comparison()
    }

    /// `comparison = sum (relation sum)*`
    fn comparison(&mut self) -> Parsed {
        self.chain(Self::sum, RELATIONS)
    }

    /// `sum = product (("+" | "-") product)*`
    fn sum(&mut self) -> Parsed {
        self.chain(Self::product, SUMS)
    }

    /// `product = signed (("*" | "/" | "%")? signed)*`
    fn product(&mut self) -> Parsed {
        let first = self.signed()?;
        let mut links = Vec::new();
        let mut operator = Operator::Multiply;
        loop {
            if let Some(written) = self.take_operator(PRODUCTS) {
                operator = written;
            } else if !self.is_factor_next() {
                return Ok(build_chain(first, links));
            } else if operator != Operator::Multiply {
                return Err(ambiguous_factor(self.peek().span));
            }
            links.push((operator, self.signed()?));
        }
    }

    /// Whether a product goes on without its sign, as in `2x` and `n(n + 1)`.
    fn is_factor_next(&self) -> bool {
        match self.peek().kind {
            "(" => true,
            NAME => self.previous().kind != NAME,
            _ => false,
        }
    }

    /// `signed = "-" signed | suffixed ("^" signed)?`
    fn signed(&mut self) -> Parsed {
        if self.take(&["-"]) {
            return self.prefixed(Operation::Negate, Self::signed);
        }
        self.right_associative(Self::suffixed, &["^", "**"], Operation::Power, Self::signed)
    }

    /// `suffixed = atom ("!" | superscript)*`
    fn suffixed(&mut self) -> Parsed {
        let start = self.peek();
        let mut claim = self.atom()?;
        // Each suffix deepens the tree, so their number is limited as nesting is.
        for _ in 0..DEEPEST {
            let kind = if self.take(&["!"]) {
                ClaimKind::Apply(Operation::Factorial, vec![claim])
            } else if self.take(&[SUPERSCRIPT]) {
                let raised = self.previous();
                let exponent = integer(&plain_digits(raised.text(self.text)));
                ClaimKind::Apply(Operation::Power, vec![claim, self.since(raised, exponent)])
            } else {
                break;
            };
            claim = self.since(start, kind);
        }
        Ok(claim)
    }

    /// ```text
    /// atom = number | name | call | "true" | "false" | "…"
    ///      | "(" list ")" | "{" list "}" | "|" sum "|"
    /// ```
    fn atom(&mut self) -> Parsed {
        let token = self.advance();
        let kind = match token.kind {
            NUMBER => integer(token.text(self.text)),
            NAME => self.name_or_call(token)?,
            "true" => ClaimKind::Truth(true),
            "false" => ClaimKind::Truth(false),
            "..." | "…" | "⋯" => ClaimKind::Dots,
            "(" => self.closed_by(")", Self::list)?.kind,
            "{" => self.closed_by("}", Self::list)?.kind,
            "|" => ClaimKind::Apply(Operation::Abs, vec![self.closed_by("|", Self::sum)?]),
            _ => return Err(self.unexpected(token, "a number, a name or `(`")),
        };
        Ok(self.since(token, kind))
    }

    /// After a name, a `(` begins the arguments of a function or the next factor of a product.
    fn name_or_call(&mut self, name: Token) -> Parsed<ClaimKind> {
        let word = name.text(self.text);
        if self.peek().kind == "(" {
            if let Some(function) = function_named(word) {
                return self.call(function);
            }
            let is_factor = (self.is_variable)(word)
                || word.chars().count() == 1
                || !touches(&name, &self.peek());
            if !is_factor {
                return Err(unknown_function(word, name.span));
            }
        }
        Ok(ClaimKind::Name(normalized(word).into_owned()))
    }

    /// ```text
    /// call = "abs" "(" equivalence ")"
    ///      | ("min" | "max" | "gcd") "(" equivalence ("," equivalence)+ ")"
    /// ```
    fn call(&mut self, function: Operation) -> Parsed<ClaimKind> {
        self.expect("(", "`(`")?;
        let mut arguments = vec![self.nested(Self::equivalence)?];
        if function != Operation::Abs {
            self.expect(",", "`,` and a second argument")?;
            arguments.push(self.nested(Self::equivalence)?);
            while self.take(&[","]) {
                arguments.push(self.nested(Self::equivalence)?);
            }
        }
        self.expect(")", "an operator or `)`")?;
        Ok(ClaimKind::Apply(function, arguments))
    }

    // The forms that several productions share.

    /// `operand (operator operand)*`
    fn chain(&mut self, operand: Rule<'t>, operators: Operators) -> Parsed {
        let first = operand(self)?;
        let mut links = Vec::new();
        while let Some(operator) = self.take_operator(operators) {
            links.push((operator, operand(self)?));
        }
        Ok(build_chain(first, links))
    }

    /// `left (symbol right)?`
    fn right_associative(
        &mut self,
        left: Rule<'t>,
        symbols: &[&str],
        operation: Operation,
        right: Rule<'t>,
    ) -> Parsed {
        let start = self.peek();
        let left = left(self)?;
        if !self.take(symbols) {
            return Ok(left);
        }
        let right = self.nested(right)?;
        Ok(self.since(start, ClaimKind::Apply(operation, vec![left, right])))
    }

    /// The operand of the prefix operator that has just been taken.
    fn prefixed(&mut self, operation: Operation, operand: Rule<'t>) -> Parsed {
        let start = self.previous();
        let operand = self.nested(operand)?;
        Ok(self.since(start, ClaimKind::Apply(operation, vec![operand])))
    }

    /// `inside closer`
    fn closed_by(&mut self, closer: &str, inside: Rule<'t>) -> Parsed {
        let inside = self.nested(inside)?;
        self.expect(closer, &format!("an operator or `{closer}`"))?;
        Ok(inside)
    }

    fn nested(&mut self, rule: Rule<'t>) -> Parsed {
        if self.depth == DEEPEST {
            let error = Diagnostic::error("this assertion is nested more than 50 levels deep");
            return Err(error.label(self.peek().span, "here"));
        }
        self.depth += 1;
        let claim = rule(self);
        self.depth -= 1;
        claim
    }
}

// Moving through the tokens.
impl<'t> Parser<'t> {
    pub fn new(text: &'t str, tokens: Vec<Token>, is_variable: &'t dyn Fn(&str) -> bool) -> Self {
        Self {
            text,
            tokens,
            position: 0,
            depth: 0,
            is_variable,
        }
    }

    fn peek(&self) -> Token {
        self.tokens[self.position]
    }

    fn previous(&self) -> Token {
        self.tokens[self.position - 1]
    }

    fn advance(&mut self) -> Token {
        self.position += 1;
        self.previous()
    }

    /// Takes the next token if it is one of `kinds`.
    fn take(&mut self, kinds: &[&str]) -> bool {
        let is_wanted = self.peek().is_any(kinds);
        if is_wanted {
            self.advance();
        }
        is_wanted
    }

    fn take_operator(&mut self, operators: Operators) -> Option<Operator> {
        // `div` and `mod` are lexed as names.
        let spelling = match self.peek().kind {
            NAME => self.peek().text(self.text),
            kind => kind,
        };
        let operator = operator_spelled(operators, spelling)?;
        self.advance();
        Some(operator)
    }

    fn expect(&mut self, kind: &str, expected: &str) -> Parsed<()> {
        if self.take(&[kind]) {
            Ok(())
        } else {
            Err(self.unexpected(self.peek(), expected))
        }
    }

    /// The claim that began at the token `start`, and has just ended.
    fn since(&self, start: Token, kind: ClaimKind) -> Claim {
        Claim {
            kind,
            span: start.span.to(self.previous().span),
        }
    }

    fn unexpected(&self, token: Token, expected: &str) -> Diagnostic {
        let found = match token.kind {
            END => "its end".into(),
            _ => quoted(token.text(self.text)),
        };
        let title =
            format!("this assertion cannot be read: expected {expected}, but found {found}");
        let hint = "an assertion is a formula, such as `0 ≤ r < d ∧ a = q·d + r`; \
                    a comment begins with `#`, outside it";
        Diagnostic::error(title)
            .label(token.span, "here")
            .hint(hint)
    }
}

fn build_chain(first: Claim, links: Vec<(Operator, Claim)>) -> Claim {
    let Some((_, last)) = links.last() else {
        return first;
    };
    Claim {
        span: first.span.to(last.span),
        kind: ClaimKind::Chain(Box::new(first), links),
    }
}

fn integer(digits: &str) -> ClaimKind {
    ClaimKind::Integer(parse_integer(digits).unwrap_or_default())
}

/// `a / 2b`
fn ambiguous_factor(factor: Span) -> Diagnostic {
    Diagnostic::error("this factor could belong above or below the division")
        .label(factor, "here")
        .hint("write `(a / 2)·b` or `a / (2b)`")
}

fn unknown_function(name: &str, span: Span) -> Diagnostic {
    Diagnostic::error(format!("assertions have no function {}", quoted(name)))
        .label(span, "here")
        .hint("there are `min`, `max`, `gcd`, `abs`, `n!`, `a^b` and sums such as `1 + 2 + … + n`")
}

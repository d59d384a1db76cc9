//! Parses an assertion, a formula such as `0 ≤ r < d`, into a syntax tree called a [`Claim`]. Each
//! production has a method, from the loosest operator to the tightest.
//!
//! This is plain recursive descent: what a `|` or a gap between two terms means depends on the
//! tokens around it, and the first error ends the reading.
//!
//! An assertion may begin with a *label*, as in `{ J: s = 2i }`. Where another uses `J` as a
//! formula, the [`Glossary`] tells where that definition is, and it is parsed in place of the name.

use comm_isa::{Span, parse_integer};

use super::cursor::Cursor;
use super::glossary::{Glossary, label_length};
use super::tokens::*;
use super::{carets, exponent, gaps, messages};
use crate::ast::{Operator, normalized};
use crate::claim::{Claim, ClaimKind, Operation};
use crate::diagnostic::{Accepted, Diagnostic};
use crate::syntax::{END, NAME, NUMBER, Operators, Token, operator_spelled};

/// A round bound on the size of one assertion, with the formulas that it names, and so on the prover's work.
const MOST_TOKENS: usize = 2000;

/// A round bound on the depth of a claim's tree, over which the prover recurses.
const DEEPEST: usize = 50;

type Parsed<T = Claim> = Result<T, Diagnostic>;

/// One of the methods that parse a production.
type Rule<'t> = fn(&mut Parser<'t>) -> Parsed;

pub(super) fn parse(
    text: &str,
    part: Span,
    glossary: &Glossary,
    is_variable: &dyn Fn(&str) -> bool,
) -> Parsed<Accepted<Claim>> {
    let mut parser = Parser {
        cursor: Cursor {
            text,
            tokens: Vec::new(),
            position: 0,
            is_variable,
        },
        glossary,
        open: Vec::new(),
        token_count: 0,
        depth: 0,
        warnings: Vec::new(),
    };
    let value = parser.text_at(part)?;
    Ok(Accepted {
        value,
        warnings: parser.warnings,
    })
}

struct Parser<'t> {
    cursor: Cursor<'t>,
    glossary: &'t Glossary,
    /// The assertion that is being read, and then the definitions that it has led into.
    open: Vec<Span>,
    token_count: usize,
    depth: usize,
    warnings: Vec<Diagnostic>,
}

// Formulas.
impl<'t> Parser<'t> {
    /// Reads the assertion at `part`, and then goes on where it was.
    fn text_at(&mut self, part: Span) -> Parsed {
        let tokens = tokens_of(self.cursor.text, part, self.cursor.is_variable);
        self.open.push(part);
        self.token_count += tokens.len();
        if self.token_count > MOST_TOKENS {
            let error = Diagnostic::error("this assertion has more than 2,000 symbols");
            return Err(error.label(self.open[0], "it is too long to prove"));
        }
        let inner = Cursor {
            tokens,
            position: 0,
            ..self.cursor
        };
        let outer = std::mem::replace(&mut self.cursor, inner);
        let claim = self.assertion(part)?;
        self.warnings
            .extend(carets::warnings(&self.cursor.tokens, self.cursor.text));
        self.cursor = outer;
        self.open.pop();
        Ok(claim)
    }

    /// `assertion = label? list?`. An empty one, at `span`, is true.
    fn assertion(&mut self, span: Span) -> Parsed {
        if self.cursor.peek().kind == END {
            return Ok(Claim {
                kind: ClaimKind::Truth(true),
                span,
            });
        }
        // `J ≡ …` has a label, but if `x` is a variable, `x ≡ 1 (mod 2)` is meant as a congruence.
        let is_congruence =
            self.cursor.ahead(1).kind == "≡" && self.cursor.word(self.cursor.peek()).is_none();
        if !is_congruence {
            self.cursor.position = label_length(&self.cursor.tokens);
        }
        let claim = self.list()?;
        self.expect(END, "an operator or the end of the assertion")?;
        Ok(claim)
    }

    /// `list = equivalence ("," equivalence)* ","?`. A comma is the loosest `and`.
    fn list(&mut self) -> Parsed {
        let first = self.equivalence()?;
        let mut links = Vec::new();
        while self.cursor.take(&[","]) && self.cursor.peek().kind != END {
            links.push((Operator::And, self.equivalence()?));
        }
        Ok(build_chain(first, links))
    }

    /// `equivalence = implication ("⇔" equivalence)?`
    fn equivalence(&mut self) -> Parsed {
        let left = self.implication()?;
        if self.cursor.take(IFF) || self.cursor.take_word("iff") {
            return self.infixed(left, Operation::Iff, Self::equivalence);
        }
        Ok(left)
    }

    /// `implication = disjunction ("⇒" implication)?`
    fn implication(&mut self) -> Parsed {
        let left = self.disjunction()?;
        if self.cursor.take(IMPLIES) || self.cursor.take_word("implies") {
            return self.infixed(left, Operation::Implies, Self::implication);
        }
        Ok(left)
    }

    /// `disjunction = conjunction ("or" conjunction)*`
    fn disjunction(&mut self) -> Parsed {
        self.chain(Self::conjunction, OR)
    }

    /// `conjunction = negation ("and" negation)*`
    fn conjunction(&mut self) -> Parsed {
        self.chain(Self::negation, AND)
    }

    /// `negation = "not" negation | ("even" | "odd") sum | comparison`
    fn negation(&mut self) -> Parsed {
        if self.cursor.take(NOT) {
            return self.prefixed(Operation::Not, Self::negation);
        }
        if let Some(parity) = gaps::parity_at(&self.cursor, 0)
            && self.cursor.ahead(1).is_any(&["(", NAME, NUMBER])
        {
            self.cursor.advance();
            return self.prefixed(parity, Self::sum);
        }
        self.comparison()
    }

    /// `comparison = sum (relation sum)* | sum "|" sum | sum "is"? "not"? ("even" | "odd") | label`
    fn comparison(&mut self) -> Parsed {
        let start = self.cursor.peek();
        let first = self.sum()?;
        if self.cursor.take(DIVIDES) {
            return self.divides(first);
        }
        if self.cursor.take(&["∤"]) {
            return Ok(negated(self.divides(first)?));
        }
        if gaps::is_parity_next(&self.cursor) {
            return Ok(self.stated_parity(first));
        }
        let claim = self.chain_from(first, Self::sum, RELATIONS)?;
        if matches!(claim.kind, ClaimKind::Name(_)) && start.kind == NAME {
            return self.named_formula(start, claim);
        }
        Ok(claim)
    }

    fn divides(&mut self, divisor: Claim) -> Parsed {
        let bar = self.cursor.previous();
        let claim = self.infixed(divisor, Operation::Divides, Self::sum)?;
        if operator_spelled(RELATIONS, self.cursor.peek().kind).is_some() {
            return Err(messages::misplaced_bar(bar.span));
        }
        Ok(claim)
    }

    fn stated_parity(&mut self, number: Claim) -> Claim {
        self.cursor.take_word("is");
        let is_negated = self.cursor.take(&["not"]);
        let parity = gaps::parity_at(&self.cursor, 0).expect("the caller has looked ahead");
        let span = number.span.to(self.cursor.advance().span);
        let claim = Claim {
            kind: ClaimKind::Apply(parity, vec![number]),
            span,
        };
        if is_negated { negated(claim) } else { claim }
    }

    /// A name that stands alone is the formula that has it as its label, if there is one.
    fn named_formula(&mut self, name: Token, as_name: Claim) -> Parsed {
        let spelling = name.text(self.cursor.text);
        let user = self.open[self.open.len() - 1];
        let Some(definition) = self.glossary.definition(spelling, user) else {
            return Ok(as_name);
        };
        if (self.cursor.is_variable)(spelling) {
            return Ok(as_name);
        }
        if self.open.contains(&definition) {
            return Err(messages::circular_definition(name, self.cursor.text));
        }
        self.descend()?;
        let formula = self.text_at(definition)?;
        self.depth -= 1;
        Ok(Claim {
            kind: formula.kind,
            span: name.span,
        })
    }
}

// Terms.
impl<'t> Parser<'t> {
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
            if let Some(written) = self.cursor.take_operator(PRODUCTS) {
                operator = written;
            } else if !gaps::is_factor_next(&self.cursor) {
                return Ok(build_chain(first, links));
            } else if operator != Operator::Multiply {
                return Err(messages::ambiguous_factor(self.cursor.peek().span));
            } else {
                self.warnings.extend(gaps::word_beside_gap(&self.cursor));
                self.warnings
                    .extend(gaps::factor_after_exponent(&self.cursor));
            }
            links.push((operator, self.signed()?));
        }
    }

    /// `signed = ("-" | "√" | "∛") signed | suffixed ("^" signed)?`
    fn signed(&mut self) -> Parsed {
        for (symbol, operation) in [
            ("-", Operation::Negate),
            ("√", Operation::SquareRoot),
            ("∛", Operation::CubeRoot),
        ] {
            if self.cursor.take(&[symbol]) {
                return self.prefixed(operation, Self::signed);
            }
        }
        let base = self.suffixed()?;
        if self.cursor.take(&["^", "**"]) {
            return self.infixed(base, Operation::Power, Self::signed);
        }
        Ok(base)
    }

    /// `suffixed = atom ("!" | superscript)*`
    fn suffixed(&mut self) -> Parsed {
        let start = self.cursor.peek();
        let mut claim = self.atom()?;
        // Each suffix deepens the tree, so their number is limited as nesting is.
        for _ in 0..DEEPEST {
            let kind = if self.cursor.take(&["!"]) {
                ClaimKind::Apply(Operation::Factorial, vec![claim])
            } else if self.cursor.take(&[SUPERSCRIPT]) {
                let raised = self.cursor.previous();
                let Some(exponent) = exponent::read(raised.text(self.cursor.text), raised.span)
                else {
                    return Err(messages::unreadable_exponent(raised.span));
                };
                ClaimKind::Apply(Operation::Power, vec![claim, exponent])
            } else {
                break;
            };
            claim = self.since(start, kind);
        }
        Ok(claim)
    }

    /// ```text
    /// atom = number | name | call | "true" | "false" | "…"
    ///      | "(" list ")" | "{" list "}" | "|" sum "|" | "⌊" sum "⌋" | "⌈" sum "⌉"
    /// ```
    fn atom(&mut self) -> Parsed {
        let before = self.cursor.position;
        let token = self.cursor.advance();
        let kind = match token.kind {
            NUMBER => integer(token.text(self.cursor.text)),
            NAME => self.name_or_call(token)?,
            "true" | "⊤" => ClaimKind::Truth(true),
            "false" | "⊥" => ClaimKind::Truth(false),
            "..." | "…" | "⋯" => ClaimKind::Dots,
            "(" => self.closed_by(")", Self::list)?.kind,
            "{" => self.closed_by("}", Self::list)?.kind,
            "|" => ClaimKind::Apply(Operation::Abs, vec![self.closed_by("|", Self::sum)?]),
            "⌊" => ClaimKind::Apply(Operation::Floor, vec![self.closed_by("⌋", Self::sum)?]),
            "⌈" => ClaimKind::Apply(Operation::Ceiling, vec![self.closed_by("⌉", Self::sum)?]),
            _ => {
                self.cursor.position = before;
                return Err(messages::unexpected(
                    &self.cursor,
                    "a number, a name or `(`",
                ));
            }
        };
        Ok(self.since(token, kind))
    }

    /// After a name, a `(` begins the arguments of a function or the next factor of a product.
    fn name_or_call(&mut self, name: Token) -> Parsed<ClaimKind> {
        let text = self.cursor.text;
        let spelling = name.text(text);
        if self.cursor.peek().kind == "(" {
            if let Some(function) = function_named(&self.cursor.reserved_spelling(name)) {
                return self.call(function);
            }
            self.warnings
                .extend(gaps::check_product(&self.cursor, name, self.glossary)?);
        }
        Ok(ClaimKind::Name(normalized(spelling).into_owned()))
    }

    /// ```text
    /// call = ("abs" | "sqrt" | "cbrt" | "floor" | "ceil") "(" equivalence ")"
    ///      | ("min" | "max" | "gcd") "(" equivalence ("," equivalence)+ ")"
    /// ```
    fn call(&mut self, function: Operation) -> Parsed<ClaimKind> {
        self.expect("(", "`(`")?;
        let mut arguments = vec![self.nested(Self::equivalence)?];
        if matches!(function, Operation::Min | Operation::Max | Operation::Gcd) {
            self.expect(",", "`,` and a second argument")?;
            arguments.push(self.nested(Self::equivalence)?);
            while self.cursor.take(&[","]) {
                arguments.push(self.nested(Self::equivalence)?);
            }
        }
        self.expect(")", "an operator or `)`")?;
        Ok(ClaimKind::Apply(function, arguments))
    }
}

// The forms that several productions share.
impl<'t> Parser<'t> {
    /// `operand (operator operand)*`
    fn chain(&mut self, operand: Rule<'t>, operators: Operators) -> Parsed {
        let first = operand(self)?;
        self.chain_from(first, operand, operators)
    }

    fn chain_from(&mut self, first: Claim, operand: Rule<'t>, operators: Operators) -> Parsed {
        let mut links = Vec::new();
        while let Some(operator) = self.cursor.take_operator(operators) {
            links.push((operator, operand(self)?));
        }
        Ok(build_chain(first, links))
    }

    /// The right operand of the infix operator that has just been taken.
    fn infixed(&mut self, left: Claim, operation: Operation, right: Rule<'t>) -> Parsed {
        let right = self.nested(right)?;
        Ok(Claim {
            span: left.span.to(right.span),
            kind: ClaimKind::Apply(operation, vec![left, right]),
        })
    }

    /// The operand of the prefix operator that has just been taken.
    fn prefixed(&mut self, operation: Operation, operand: Rule<'t>) -> Parsed {
        let start = self.cursor.previous();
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
        self.descend()?;
        let claim = rule(self);
        self.depth -= 1;
        claim
    }

    fn descend(&mut self) -> Parsed<()> {
        if self.depth == DEEPEST {
            let error = Diagnostic::error("this assertion is nested more than 50 levels deep");
            return Err(error.label(self.cursor.peek().span, "here"));
        }
        self.depth += 1;
        Ok(())
    }

    fn expect(&mut self, kind: &str, expected: &str) -> Parsed<()> {
        if self.cursor.take(&[kind]) {
            Ok(())
        } else {
            Err(messages::unexpected(&self.cursor, expected))
        }
    }

    /// The claim that began at the token `start`, and has just ended.
    fn since(&self, start: Token, kind: ClaimKind) -> Claim {
        Claim {
            kind,
            span: self.cursor.span_since(start),
        }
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

fn negated(claim: Claim) -> Claim {
    Claim {
        span: claim.span,
        kind: ClaimKind::Apply(Operation::Not, vec![claim]),
    }
}

fn integer(digits: &str) -> ClaimKind {
    ClaimKind::Integer(parse_integer(digits).unwrap_or_default())
}

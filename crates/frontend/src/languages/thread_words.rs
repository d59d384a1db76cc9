//! BORNEO's words for threads. Each is a keyword only where a name could not stand.

use std::collections::HashSet;

use crate::Diagnostic;
use crate::syntax::{NAME, NUMBER, Scene, Token};

pub(super) const WORDS: &[&str] = &["spawn", "join", "await", "atomic", "assert"];

/// A statement may begin after these, and at either end of a group in parentheses.
const BEFORE_STATEMENT: &[&str] = &[";", "{", "}", "then", "else", "do", "fi", "od", "skip"];

pub(super) fn mark(tokens: &mut [Token], text: &str) {
    let assigned = assigned_names(tokens);
    let has_variable_join = declares(tokens, text, "join");
    let mut begins_statement = false;
    // For each open parenthesis, whether it holds statements.
    let mut groups = Vec::new();
    for at in 0..tokens.len() - 1 {
        let next = tokens[at + 1].kind;
        if let Some(&word) = WORDS.iter().find(|&&word| tokens[at].text(text) == word) {
            let is_assigned_from = at > 0 && tokens[at - 1].kind == ":=";
            let is_keyword = match word {
                _ if begins_statement => !assigned.contains(&at) && next != "=",
                "spawn" => is_assigned_from && next == NAME,
                "join" => {
                    is_assigned_from
                        && ([NAME, NUMBER, "("].contains(&next)
                            || (["[", "-"].contains(&next) && !has_variable_join))
                }
                _ => false,
            };
            if is_keyword {
                tokens[at].kind = word;
            }
        }
        begins_statement = match tokens[at].kind {
            "(" => {
                groups.push(begins_statement);
                begins_statement
            }
            ")" => groups.pop().unwrap_or(false),
            kind => BEFORE_STATEMENT.contains(&kind),
        };
    }
}

/// The positions of the tokens that `:=` follows, at once or after an index.
fn assigned_names(tokens: &[Token]) -> HashSet<usize> {
    let mut assigned = HashSet::new();
    let mut open = Vec::new();
    for (at, pair) in tokens.windows(2).enumerate() {
        let start = match pair[0].kind {
            "[" => {
                open.push(at.saturating_sub(1));
                at
            }
            "]" => open.pop().unwrap_or(at),
            _ => at,
        };
        if pair[1].kind == ":=" {
            assigned.insert(start);
        }
    }
    assigned
}

fn declares(tokens: &[Token], text: &str, name: &str) -> bool {
    let mut is_in_declaration = false;
    tokens.iter().any(|token| {
        is_in_declaration =
            token.kind == "int" || (is_in_declaration && ![";", "{"].contains(&token.kind));
        is_in_declaration && token.text(text) == name
    })
}

/// A slip in one of the statements of threads.
pub(super) fn habit(scene: &Scene<'_, '_>) -> Option<Diagnostic> {
    const JOINING: &str =
        "start the thread first, and join its number: `t := spawn f() ; x := join t ;`";
    let kind = |offset| scene.token(offset).kind;
    let is_operand = [NAME, NUMBER].contains(&kind(0)) && !scene.token(0).starts_line;
    let (title, hint) = match (kind(-2), kind(-1), kind(0)) {
        (_, "spawn", found) if found != NAME => (
            "`spawn` starts a procedure",
            "put the statements into `int f() { … }`, and write `spawn f() ;`",
        ),
        (_, "atomic", found) if found != "{" => {
            ("`atomic` takes a block in braces", "write `atomic { … }`")
        }
        ("join", NAME, "(") => ("`join` takes a thread's number, and not a call", JOINING),
        (_, NAME, _) if is_operand && ["spawn", "join"].contains(&scene.text(-1)) => (
            "`spawn` and `join` are statements, and no part of an expression",
            JOINING,
        ),
        (_, _, "then" | "do" | "{")
            if scene
                .statement()
                .is_some_and(|start| kind(start) == "await") =>
        {
            (
                "`await` has no body",
                "to wait and then act in one step, write `atomic { await b ; … }`",
            )
        }
        _ => return None,
    };
    Some(
        Diagnostic::error(title)
            .label(scene.token(0).span, "this does not fit here")
            .hint(hint),
    )
}

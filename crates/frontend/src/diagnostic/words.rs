//! Small pieces of English that many messages need.

/// The most bytes of the author's text that a message repeats, so that a title fits on a line.
const LONGEST_QUOTED: usize = 48;

/// The author's own text in backquotes, cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    if text.len() <= LONGEST_QUOTED {
        return format!("`{text}`");
    }
    let start = &text[..text.floor_char_boundary(LONGEST_QUOTED)];
    format!("`{start}…`")
}

/// `a, b or c`.
pub(crate) fn one_of(choices: &[String]) -> String {
    match choices {
        [rest @ .., last] if !rest.is_empty() => format!("{} or {last}", rest.join(", ")),
        _ => choices.concat(),
    }
}

/// `1 argument`, `2 arguments`.
pub fn counted(count: usize, noun: &str) -> String {
    let ending = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{ending}")
}

//! Languages that we do not read, but whose files are easily taken for ours.

/// What to say of a text that is in one of them.
pub(crate) fn similar_language_hint(text: &str) -> Option<&'static str> {
    if is_hashed_imp(text) {
        Some(
            "this looks like an IMP that writes `#x` and upper-case keywords: in comm, write `x` and lower-case keywords",
        )
    } else {
        None
    }
}

/// Its assignments are written `#x := …`.
fn is_hashed_imp(text: &str) -> bool {
    let after_hashes = text.split('#').skip(1);
    let assignments = after_hashes
        .filter(|rest| begins_with_assignment(rest))
        .count();
    let has_keyword = ["WHILE", "IF", "SKIP"]
        .iter()
        .any(|keyword| text.contains(keyword));
    // One alone may be a line of comm that is commented out.
    assignments >= 2 || (assignments == 1 && has_keyword)
}

/// `x :=`
fn begins_with_assignment(text: &str) -> bool {
    let after_name = text.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
    text.starts_with(char::is_alphabetic) && after_name.trim_start().starts_with(":=")
}

//! Languages that we do not read, but whose files are easily taken for ours.

/// What to say of a text that is in one of them.
pub(crate) fn neighbour(text: &str) -> Option<&'static str> {
    if is_zoos_lambda(text) {
        Some(
            "this looks like the Zoo's lambda, which is another language: in LAMBDA, `f := ^ x . e ;` is `let f = λx. e in …`",
        )
    } else if is_hashed_imp(text) {
        Some(
            "this looks like an IMP that writes `#x` and upper-case keywords: in comm, write `x` and lower-case keywords",
        )
    } else {
        None
    }
}

/// Its functions are written `^ x y . body`.
fn is_zoos_lambda(text: &str) -> bool {
    text.split('^').skip(1).any(|rest| {
        let after_names =
            rest.trim_start_matches(|c: char| c.is_alphabetic() || c == ' ' || c == '_');
        rest.trim_start().starts_with(char::is_alphabetic) && after_names.starts_with('.')
    })
}

/// Its assignments are written `#x := …`.
fn is_hashed_imp(text: &str) -> bool {
    let assigns = |rest: &str| {
        rest.starts_with(char::is_alphabetic)
            && rest
                .trim_start_matches(|c: char| c.is_alphanumeric() || c == '_')
                .trim_start()
                .starts_with(":=")
    };
    let has_keyword = ["WHILE", "IF", "SKIP"]
        .iter()
        .any(|keyword| text.contains(keyword));
    text.split('#').skip(1).filter(|rest| assigns(rest)).count() >= 2 - usize::from(has_keyword)
}

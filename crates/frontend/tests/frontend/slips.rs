//! Every hint is followed, as a student would follow it, and the program is then accepted.

use crate::{diagnostics_of, unit};

struct Slip {
    file: String,
    typed: &'static str,
    hint: &'static str,
    mended: &'static str,
}

fn slips() -> impl Iterator<Item = Slip> {
    include_str!("../slips.txt")
        .split("\n=== ")
        .skip(1)
        .map(|case| {
            let (extension, rest) = case.split_once('\n').unwrap();
            let (typed, rest) = rest.split_once("\n>>> ").unwrap();
            let (hint, mended) = rest.split_once('\n').unwrap();
            Slip {
                file: format!("p.{extension}"),
                typed,
                hint,
                mended,
            }
        })
}

fn hints(file: &str, text: &str) -> Vec<String> {
    let (unit, options) = unit(file, text);
    diagnostics_of(&unit, &options)
        .into_iter()
        .map(|it| it.hint.unwrap_or(it.title))
        .collect()
}

/// Whether the text has the form's keywords and symbols, in order. Its other parts stand for anything.
fn has_form(text: &str, form: &str) -> bool {
    let is_placeholder = |word: &str| {
        word.chars().all(|c| c == '…' || c.is_ascii_digit())
            || (word.len() == 1 && word.chars().all(char::is_alphabetic))
            || ["condition", "body"].contains(&word)
    };
    let form = form
        .replace(", then, else", ", …, …")
        .replace(", then,", ", …,");
    let is_in_word = |c: char| c.is_ascii_alphanumeric();
    let words = form
        .split(|c: char| !is_in_word(c))
        .filter(|word| !is_placeholder(word));
    let symbols = form
        .split(|c: char| is_in_word(c) || c == ' ' || c == '…')
        .filter(|it| !it.is_empty());
    let in_order = |pieces: Vec<&str>| {
        pieces
            .iter()
            .try_fold(text, |rest, piece| Some(rest.split_once(piece)?.1))
            .is_some()
    };
    in_order(words.collect())
        && in_order(
            symbols
                .flat_map(|it| it.split_inclusive(|_| true))
                .collect(),
        )
}

#[test]
fn each_slip_gets_its_hint() {
    for slip in slips() {
        assert_eq!(
            hints(&slip.file, slip.typed).first().map(|it| &**it),
            Some(slip.hint),
            "{}",
            slip.typed
        );
    }
}

#[test]
fn following_the_hint_mends_the_program() {
    for slip in slips() {
        assert_eq!(hints(&slip.file, slip.mended), [""; 0], "{}", slip.mended);
        let forms: Vec<&str> = slip
            .hint
            .split('`')
            .skip(1)
            .step_by(2)
            .filter(|it| !it.starts_with("--set"))
            .collect();
        let is_followed = forms.is_empty()
            || forms.iter().any(|form| has_form(slip.mended, form))
            || slip.hint.ends_with("cannot be a name");
        assert!(
            is_followed,
            "{} does not follow: {}",
            slip.mended, slip.hint
        );
    }
}

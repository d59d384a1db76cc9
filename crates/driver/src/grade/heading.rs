//! Finds the global variable that heads a column in a spreadsheet of cases.
//!
//! Spreadsheets capitalise words, and some save them in a legacy *code page*, a table of 256
//! characters for one region. A file does not say which, and a few letters are too little to guess
//! from: `število` and `čas`, saved in Central Europe, may be read as `število` and `èas`.

use comm_frontend::ast::normalized;
use encoding_rs::Encoding;

use crate::globals::{Globals, unquoted};

/// The code pages that a heading may have been saved in, or mistaken for.
const CODE_PAGES: [&Encoding; 18] = [
    encoding_rs::WINDOWS_1250,
    encoding_rs::WINDOWS_1251,
    encoding_rs::WINDOWS_1252,
    encoding_rs::WINDOWS_1253,
    encoding_rs::WINDOWS_1254,
    encoding_rs::WINDOWS_1255,
    encoding_rs::WINDOWS_1256,
    encoding_rs::WINDOWS_1257,
    encoding_rs::WINDOWS_874,
    encoding_rs::ISO_8859_2,
    encoding_rs::ISO_8859_4,
    encoding_rs::ISO_8859_5,
    encoding_rs::ISO_8859_7,
    encoding_rs::KOI8_U,
    encoding_rs::IBM866,
    encoding_rs::MACINTOSH,
    encoding_rs::SHIFT_JIS,
    encoding_rs::GBK,
];

/// The global that a cell names, as it stands or in another code page.
pub(super) fn global_named<'g>(cell: &str, globals: &Globals<'g>) -> Option<&'g str> {
    global_spelt(cell, globals).or_else(|| global_in_other_code_page(cell, globals))
}

/// The global that a cell names as it stands. Letter case counts only where it must.
pub(super) fn global_spelt<'g>(cell: &str, globals: &Globals<'g>) -> Option<&'g str> {
    let cell = normalized(cell);
    if let Some(exact) = globals.find(&cell) {
        return Some(exact.name);
    }
    let capitals = unquoted(&cell).to_uppercase();
    let alike = globals
        .names()
        .filter(|name| unquoted(name).to_uppercase() == capitals);
    the_only(alike.collect())
}

fn global_in_other_code_page<'g>(cell: &str, globals: &Globals<'g>) -> Option<&'g str> {
    if cell.is_ascii() || globals.names().all(str::is_ascii) {
        return None;
    }
    let mut names = Vec::new();
    for guessed in CODE_PAGES {
        let (bytes, _, has_other_characters) = guessed.encode(cell);
        if has_other_characters {
            continue;
        }
        for actual in CODE_PAGES {
            let (text, _) = actual.decode_without_bom_handling(&bytes);
            names.extend(global_spelt(&text, globals));
        }
    }
    names.dedup();
    the_only(names)
}

fn the_only(names: Vec<&str>) -> Option<&str> {
    match names[..] {
        [only] => Some(only),
        _ => None,
    }
}

//! The pieces of LaTeX that tables of steps and derivation trees share: the document around them,
//! formulas, and escaped program text. They compile with pdflatex, and need only the packages that
//! every installation has.

use super::letters::{self, CYRILLIC_COMMAND, CYRILLIC_DEFINITION, symbol};

/// A whole file, in which `\fit` shrinks a formula to the page's width.
pub(super) fn document(body: &str) -> String {
    let preamble = r"\documentclass[a4paper]{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,graphicx,longtable}
\setcounter{LTchunksize}{1001}
% Shrinks what is wider than the page.
\newcommand{\fit}[1]{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}
\setlength{\parindent}{0pt}
";
    let fonts = if body.contains(CYRILLIC_COMMAND) {
        CYRILLIC_DEFINITION
    } else {
        ""
    };
    format!("{preamble}{fonts}\\begin{{document}}\n{body}\\end{{document}}\n")
}

/// Our own notation, in maths mode.
pub(super) fn maths(text: &str) -> String {
    let mut maths = String::new();
    for character in text.chars() {
        match symbol(character) {
            Some(command) => maths += command,
            None if character == '|' => maths += r"\mid ",
            None => maths.push(character),
        }
    }
    maths
}

/// A user's text, in a typewriter's letters.
pub(super) fn code(text: &str) -> String {
    let escaped: String = text.chars().map(letters::typeset).collect();
    format!(r"\texttt{{{escaped}}}")
}

//! Text for pdflatex, with only the packages that every installation has.

/// The letters beyond ASCII that pdflatex sets without a package.
const ACCENTED_LETTERS: &str = "áàäâåæçčćéèëêíìïîñóòöôøšśúùüûýžźßășțÄÅÆČÖØŠÜŽ";

/// A whole file, in which `\fit` shrinks a formula to the page's width.
pub(super) fn document(body: &str) -> String {
    let preamble = r"\documentclass[a4paper]{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,graphicx,longtable}
\setcounter{LTchunksize}{1001}
% Shrinks what is wider than the page.
\newcommand{\fit}[1]{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}
\setlength{\parindent}{0pt}
\begin{document}
";
    format!("{preamble}{body}\\end{{document}}\n")
}

/// The command for a mathematical symbol.
fn symbol(character: char) -> Option<&'static str> {
    Some(match character {
        'η' => r"\eta ",
        'σ' => r"\sigma ",
        'ρ' => r"\rho ",
        'λ' => r"\lambda ",
        '⟨' => r"\langle ",
        '⟩' => r"\rangle ",
        '⇓' => r"\Downarrow ",
        '→' => r"\rightarrow ",
        '↪' => r"\hookrightarrow ",
        '↦' => r"\mapsto ",
        '⊢' => r"\vdash ",
        '…' => r"\ldots ",
        _ => return None,
    })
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
    let escaped: String = text.chars().map(code_character).collect();
    format!(r"\texttt{{{escaped}}}")
}

/// A character that the font lacks is written as its number.
fn code_character(character: char) -> String {
    match character {
        ' ' => r"\ ".into(),
        '\\' | '{' | '}' | '_' | '^' | '~' | '#' | '$' | '%' | '&' => {
            format!(r"\symbol{{{}}}", character as u32)
        }
        // Before a backquote, TeX would turn these upside down.
        '!' | '?' => format!("{character}{{}}"),
        _ if character.is_ascii_graphic() || ACCENTED_LETTERS.contains(character) => {
            character.to_string()
        }
        _ => match symbol(character) {
            Some(command) => format!("${command}$"),
            None => format!("U+{:04X}", character as u32),
        },
    }
}

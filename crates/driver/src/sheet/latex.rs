//! Text for pdflatex, with only the packages that every installation has.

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
    let character = |c: char| {
        if c == '|' {
            r"\mid ".into()
        } else {
            symbol(c).map_or(c.to_string(), str::to_owned)
        }
    };
    text.chars().map(character).collect()
}

/// A user's text, in a typewriter's letters. One that the font lacks is written as its number.
pub(super) fn code(text: &str) -> String {
    let character = |c: char| match c {
        ' ' => r"\ ".into(),
        '\\' | '{' | '}' | '_' | '^' | '~' | '#' | '$' | '%' | '&' => {
            format!(r"\symbol{{{}}}", c as u32)
        }
        '!' | '?' => format!("{c}{{}}"),
        _ if c.is_ascii_graphic()
            || "áàäâåæçčćéèëêíìïîñóòöôøšśúùüûýžźßășțÄÅÆČÖØŠÜŽ".contains(c) =>
        {
            c.to_string()
        }
        _ => symbol(c).map_or(format!("U+{:04X}", c as u32), |symbol| {
            format!("${symbol}$")
        }),
    };
    format!(
        r"\texttt{{{}}}",
        text.chars().map(character).collect::<String>()
    )
}

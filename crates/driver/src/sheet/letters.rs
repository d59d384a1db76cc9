//! Writes single characters of a user's program for pdflatex, and estimates their width, so that a
//! table or a derivation in LaTeX can show any name. Only the fonts that every installation has are
//! used.
//!
//! No one of those fonts has all the letters that a name may hold. So `č` is a `c` with an accent, `đ`
//! comes from the font for European languages (T1), `α` from mathematics, and `ж` from a font of the AMS.

use std::ops::RangeInclusive;

/// The Latin letters beyond ASCII that LaTeX knows, with or without the T1 font.
const LATIN: [RangeInclusive<char>; 11] = [
    'À'..='Ö',
    'Ø'..='ö',
    'ø'..='ĥ',
    'Ĩ'..='ķ',
    'Ĺ'..='ľ',
    'Ł'..='ň',
    'Ŋ'..='ť',
    'Ũ'..='ž',
    'Ǎ'..='ǔ',
    'Ș'..='ț',
    'ẞ'..='ẞ',
];

/// Those of them whose shape or accent the usual typewriter font lacks.
const ONLY_IN_T1: &str = "ÐðÞþĄąĊċďĐđĖėĘęĠġĮįİĲĳĽľŁłŊŋŐőťŰűŲųŻż";

/// The letters of the font `wncyr10`, each at its place in the font. A space is a place without one.
const CYRILLIC: &str = concat!(
    "ЊЉЏЭІЄЂЋњљџэієђћЮЖЙЁѴѲЅЯюжйёѵѳѕя",
    "                                ",
    " АБЦДЕФГХИЈКЛМНОПЧРСТУВЩШЫЗ   ЬЪ",
    " абцдефгхијклмнопчрстувщшыз   ьъ",
);
pub(super) const CYRILLIC_COMMAND: &str = r"\cyrillic";
pub(super) const CYRILLIC_DEFINITION: &str = r"\DeclareFontFamily{U}{wncy}{}
\DeclareFontShape{U}{wncy}{m}{n}{<->wncyr10}{}
\newcommand{\cyrillic}[1]{{\usefont{U}{wncy}{m}{n}\symbol{#1}}}
";

/// Greek letters without a command, since they look like Latin ones.
const LIKE_LATIN: Respelling = Respelling {
    from: "ΑΒΕΖΗΙΚΜΝΟΡΤΧο",
    to: "ABEZHIKMNOPTXo",
};
const WITHOUT_ACUTE: Respelling = Respelling {
    from: "άέήίόύώΆΈΉΊΌΎΏΐΰ",
    to: "αεηιουωΑΕΗΙΟΥΩϊϋ",
};
const WITHOUT_DIAERESIS: Respelling = Respelling {
    from: "ϊϋΪΫ",
    to: "ιυΙΥ",
};
const WITHOUT_STROKE: Respelling = Respelling {
    from: "ĦħŦŧ",
    to: "HhTt",
};
const SUBSCRIPTS: Respelling = Respelling {
    from: "₀₁₂₃₄₅₆₇₈₉",
    to: "0123456789",
};

/// Each character of `from` has its plainer form at the same place in `to`.
struct Respelling {
    from: &'static str,
    to: &'static str,
}

impl Respelling {
    fn of(&self, character: char) -> Option<char> {
        self.to.chars().nth(place_in(self.from, character)?)
    }
}

fn place_in(letters: &str, character: char) -> Option<usize> {
    letters.chars().position(|letter| letter == character)
}

/// A character of a user's text, inside `\texttt`. One that no font has is written as its number.
pub(super) fn typeset(character: char) -> String {
    match character {
        ' ' => r"\ ".into(),
        '\\' | '{' | '}' | '_' | '^' | '~' | '#' | '$' | '%' | '&' => {
            format!(r"\symbol{{{}}}", character as u32)
        }
        // Before a backquote, TeX would turn these upside down.
        '!' | '?' => format!("{character}{{}}"),
        _ if ONLY_IN_T1.contains(character) => {
            format!(r"{{\fontencoding{{T1}}\selectfont {character}}}")
        }
        _ if character.is_ascii_graphic() || is_latin(character) => character.to_string(),
        _ => from_other_fonts(character).unwrap_or_else(|| code_point(character)),
    }
}

fn is_latin(character: char) -> bool {
    LATIN.iter().any(|range| range.contains(&character))
}

fn from_other_fonts(character: char) -> Option<String> {
    if let Some(formula) = formula(character) {
        return Some(format!("${formula}$"));
    }
    if let Some(plain) = WITHOUT_STROKE.of(character) {
        // The stroke is a hyphen, above the arch of an `h` and below the bar of a `t`.
        let lift = if matches!(plain, 'H' | 'h') {
            ".5ex"
        } else {
            "-.15ex"
        };
        return Some(format!(r"\rlap{{\raisebox{{{lift}}}{{-}}}}{plain}"));
    }
    let place = place_in(CYRILLIC, character)?;
    Some(format!("{CYRILLIC_COMMAND}{{{place}}}"))
}

fn code_point(character: char) -> String {
    format!("U+{:04X}", character as u32)
}

/// The character in maths mode.
fn formula(character: char) -> Option<String> {
    if let Some(plain) = WITHOUT_ACUTE.of(character) {
        return Some(format!(r"\acute{{{}}}", formula(plain)?));
    }
    if let Some(plain) = WITHOUT_DIAERESIS.of(character) {
        return Some(format!(r"\ddot{{{}}}", formula(plain)?));
    }
    if let Some(latin) = LIKE_LATIN.of(character) {
        return Some(format!(r"\mathrm{{{latin}}}"));
    }
    if let Some(digit) = SUBSCRIPTS.of(character) {
        return Some(format!("_{digit}"));
    }
    symbol(character).map(String::from)
}

/// The command for a Greek letter or a mathematical symbol.
pub(super) fn symbol(character: char) -> Option<&'static str> {
    Some(match character {
        'α' => r"\alpha ",
        'β' => r"\beta ",
        'γ' => r"\gamma ",
        'δ' => r"\delta ",
        'ε' => r"\varepsilon ",
        'ϵ' => r"\epsilon ",
        'ζ' => r"\zeta ",
        'η' => r"\eta ",
        'θ' => r"\theta ",
        'ϑ' => r"\vartheta ",
        'ι' => r"\iota ",
        'κ' => r"\kappa ",
        'λ' => r"\lambda ",
        'μ' | '\u{b5}' => r"\mu ",
        'ν' => r"\nu ",
        'ξ' => r"\xi ",
        'π' => r"\pi ",
        'ϖ' => r"\varpi ",
        'ρ' => r"\rho ",
        'ϱ' => r"\varrho ",
        'σ' => r"\sigma ",
        'ς' => r"\varsigma ",
        'τ' => r"\tau ",
        'υ' => r"\upsilon ",
        'φ' => r"\varphi ",
        'ϕ' => r"\phi ",
        'χ' => r"\chi ",
        'ψ' => r"\psi ",
        'ω' => r"\omega ",
        'Γ' => r"\Gamma ",
        'Δ' => r"\Delta ",
        'Θ' => r"\Theta ",
        'Λ' => r"\Lambda ",
        'Ξ' => r"\Xi ",
        'Π' => r"\Pi ",
        'Σ' => r"\Sigma ",
        'Υ' => r"\Upsilon ",
        'Φ' => r"\Phi ",
        'Ψ' => r"\Psi ",
        'Ω' => r"\Omega ",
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

/// The most room that the text takes, in letters of the typewriter font.
pub(super) fn width(text: &str) -> usize {
    text.chars().map(character_width).sum()
}

/// The other fonts' letters differ in width, and count as the widest of their kind.
fn character_width(character: char) -> usize {
    match character {
        // This is set as `SS`.
        'ẞ' => 2,
        _ if character.is_ascii() || is_latin(character) => 1,
        'α'..='ω' => 2,
        _ if from_other_fonts(character).is_some() => 3,
        _ => code_point(character).len(),
    }
}

/// As much of the text as has at most this [`width`].
pub(super) fn clipped(text: &str, widest: usize) -> String {
    if width(text) <= widest {
        return text.to_owned();
    }
    let mut kept = String::new();
    let mut used = character_width('…');
    for character in text.chars() {
        used += character_width(character);
        if used > widest {
            break;
        }
        kept.push(character);
    }
    // The text may have had dots of its own there.
    format!("{}…", kept.trim_end_matches('…'))
}

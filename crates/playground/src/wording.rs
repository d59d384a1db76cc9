//! Messages name the commands' options. Here they are made to name the page's controls.

/// Applied in this order.
const PHRASES: &[(&str, &str)] = &[
    (
        "run it with `--set x=5`",
        "one that is read before it is assigned gets a field under Inputs",
    ),
    ("with `--set x=5`", "under Inputs"),
    ("from --set", "from Inputs"),
    ("leave this name out of --set", "leave its field empty"),
    ("--set gives", "its field gives"),
    (" --set ", " "),
    ("--set ", ""),
    ("choose with --program", "choose under Program"),
    ("add `--program ", "under Program, write `"),
    (
        "raise the limit",
        "run it on the command line, and raise the limit",
    ),
    (
        "run it with `commc eval` or `commc steps`",
        "Run and Steps apply them",
    ),
    ("try `commc steps --table`", "choose the table"),
    ("`commvm --explore`", "Explore"),
    (
        "--max-listed raises that limit",
        "commvm on the command line lists them",
    ),
    ("Without --outline", "If only the triple is to be proved"),
];

/// Each of these begins the last clause of a hint, and the whole clause is replaced.
const ENDINGS: &[(&str, &str)] = &[
    ("with --set ", "under Inputs"),
    ("name the file .", "choose that in the language menu"),
];

pub fn reworded(message: &str) -> String {
    let mut text = message.to_owned();
    for (start, replacement) in ENDINGS {
        if let Some(at) = text.find(start) {
            text.replace_range(at.., replacement);
        }
    }
    for (phrase, replacement) in PHRASES {
        text = text.replace(phrase, replacement);
    }
    text
}

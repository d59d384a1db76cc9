//! What the race and the cost measurements share: timing whole processes, and writing the results.

#![forbid(unsafe_code)]

pub mod chart;
pub mod generated;
pub mod memory;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

/// A result, or what to tell whoever is measuring.
pub type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// A path from the repository's root.
pub fn in_repository(path: &str) -> String {
    format!("{}/../{path}", env!("CARGO_MANIFEST_DIR"))
}

/// Builds `commvm` for release, so that what is measured is the present code, and returns its path.
pub fn build_commvm() -> Outcome<String> {
    let built = Command::new(env!("CARGO"))
        .args(["build", "--release", "-p", "comm-cli"])
        .current_dir(in_repository("."))
        .status()?;
    let target = std::env::current_exe()?
        .ancestors()
        .nth(2)
        .map(PathBuf::from)
        .filter(|_| built.success());
    Ok(target
        .ok_or("commvm could not be built")?
        .join("release/commvm")
        .to_string_lossy()
        .into_owned())
}

/// What a command did at its best.
#[derive(Clone)]
pub struct Timing {
    /// From its start to its exit.
    pub seconds: f64,
    /// Its standard output.
    pub output: Vec<u8>,
    /// Its exit code.
    pub code: Option<i32>,
}

/// Runs the commands in turn, `rounds` times over, and keeps each one's best time. Noise only adds
/// time, and taking turns spreads it over all of them.
pub fn time_in_turn(commands: &[Vec<String>], rounds: usize) -> Outcome<Vec<Timing>> {
    let mut best = vec![
        Timing {
            seconds: f64::INFINITY,
            output: Vec::new(),
            code: None
        };
        commands.len()
    ];
    for _ in 0..rounds {
        for (command, best) in commands.iter().zip(&mut best) {
            let began = Instant::now();
            let ran = Command::new(&command[0])
                .args(&command[1..])
                .stderr(Stdio::null())
                .output();
            let ran = ran.map_err(|error| format!("{}: {error}", command[0]))?;
            *best = Timing {
                seconds: best.seconds.min(began.elapsed().as_secs_f64()),
                output: ran.stdout,
                code: ran.status.code(),
            };
        }
    }
    Ok(best)
}

/// A command line.
pub fn command(words: &[&str]) -> Vec<String> {
    words.iter().map(|&word| word.to_owned()).collect()
}

/// Whether the program can be started.
pub fn is_installed(program: &str) -> bool {
    Command::new(program)
        .arg("--version")
        .stdin(Stdio::null())
        .output()
        .is_ok()
}

/// A table in Markdown. Its first row is the heading, and all columns but the first are numbers.
pub fn table(rows: &[Vec<String>]) -> String {
    let line = |row: &[String]| format!("| {} |\n", row.join(" | "));
    let rule: Vec<String> = (0..rows[0].len())
        .map(|column| if column == 0 { "---" } else { "---:" }.into())
        .collect();
    [line(&rows[0]), line(&rule)]
        .into_iter()
        .chain(rows[1..].iter().map(|row| line(row)))
        .collect()
}

/// Puts `text` between the marks `<!-- name -->` and `<!-- /name -->` in docs/performance.md.
pub fn publish(name: &str, text: &str) -> Outcome {
    let path = in_repository("docs/performance.md");
    let page = std::fs::read_to_string(Path::new(&path))?;
    let (opening, closing) = (format!("<!-- {name} -->\n"), format!("<!-- /{name} -->"));
    let (start, end) = page
        .find(&opening)
        .zip(page.find(&closing))
        .ok_or(format!("{path} has no marks for {name}"))?;
    Ok(std::fs::write(
        &path,
        [&page[..start], &opening, text, &page[end..]].concat(),
    )?)
}

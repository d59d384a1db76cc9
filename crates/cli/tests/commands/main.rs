//! The two commands, run as a user runs them.

mod chosen_cases;
mod closed_forms;
mod docs;
mod downloads;
mod dump;
mod examples;
mod files;
mod grading;
mod homework;
#[cfg(target_os = "linux")]
mod host;
mod json;
mod limits;
mod misreading;
mod normal;
mod options;
mod proofs;
mod rules;
mod sheets;
#[cfg(unix)]
mod terminal;
mod threads;
mod verdicts;
mod watch;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const ENGINES: [&str; 4] = ["step", "fast", "native", "auto"];

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// A folder of files to run commands in.
struct Desk(tempfile::TempDir);

#[derive(Debug)]
struct Ran {
    code: i32,
    stdout: String,
    stderr: String,
}

impl Desk {
    fn with(files: &[(&str, &str)]) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| desk.write(name, text));
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// `line` is split at spaces, and begins with `commc` or `commvm`.
    fn command(&self, line: &str) -> Command {
        let mut words = line.split_whitespace();
        let program = if words.next() == Some("commc") {
            env!("CARGO_BIN_EXE_commc")
        } else {
            env!("CARGO_BIN_EXE_commvm")
        };
        let mut command = Command::new(program);
        command
            .args(words)
            .current_dir(self.0.path())
            .env_remove("NO_COLOR")
            .env("TERM", "xterm");
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    fn run(&self, line: &str) -> Ran {
        self.feed(line, "")
    }

    fn feed(&self, line: &str, input: impl AsRef<[u8]>) -> Ran {
        let mut child = self.command(line).spawn().unwrap();
        // A command that does not read its input may have ended already.
        let _ = child.stdin.take().unwrap().write_all(input.as_ref());
        Ran::from(child.wait_with_output().unwrap())
    }
}

impl From<std::process::Output> for Ran {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code().unwrap_or(-1),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Ran {
    /// Asserts success with exactly this output, and nothing on standard error.
    #[track_caller]
    fn prints(&self, expected: &str) {
        assert_eq!((self.code, &*self.stdout, &*self.stderr), (0, expected, ""));
    }

    #[track_caller]
    fn fails(&self, code: i32, cause: &str) -> &Self {
        assert!(
            self.code == code && self.stderr.contains(cause),
            "wanted exit {code} and {cause:?}, got {self:?}"
        );
        self
    }

    fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    /// For snapshots.
    fn transcript(&self) -> String {
        format!("{}{}[exit {}]\n", self.stdout, self.stderr, self.code)
    }
}

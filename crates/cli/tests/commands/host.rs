//! How the commands treat the system around them: links, permissions and the limits of `ulimit`.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::{Desk, ENGINES, Ran};

const NOBODY: u32 = 65534;

impl Desk {
    /// A shell that runs `script` with both commands on its path.
    pub fn shell(&self, script: &str) -> Command {
        let binaries = std::path::Path::new(env!("CARGO_BIN_EXE_commc"))
            .parent()
            .unwrap();
        let mut shell = Command::new("sh");
        shell.args(["-c", script]).current_dir(self.path(""));
        shell.env("PATH", format!("{}:/usr/bin:/bin", binaries.display()));
        shell
    }

    fn run_in_shell(&self, script: &str) -> Ran {
        self.shell(script).output().unwrap().into()
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.path("")).unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }
}

#[test]
fn an_open_file_is_written_after_what_it_holds() {
    for descriptor in [1, 2, 5] {
        let desk = Desk::with(&[("p.comm", "print 1"), ("log", "before\n")]);
        symlink(format!("/proc/self/fd/{descriptor}"), desk.path("out")).unwrap();
        let script = format!(
            "{{ commc p.comm --emit asm -o out; echo after >&{descriptor}; }} {descriptor}>> log"
        );
        desk.run_in_shell(&script).prints("");
        let log = desk.text("log");
        assert!(
            log.starts_with("before\n") && log.contains("PRINT") && log.ends_with("after\n"),
            "{log}"
        );
    }
}

#[test]
fn a_link_to_an_unlinked_file_stays_a_link() {
    let desk = Desk::with(&[("p.comm", "print 1")]);
    symlink("/proc/self/fd/1", desk.path("out")).unwrap();
    let ran = desk
        .run_in_shell("exec 5> gone 6< gone; rm gone; commc p.comm --emit asm -o out >&5; cat <&6");
    assert!(
        ran.stdout.contains("PRINT") && desk.path("out").is_symlink(),
        "{ran:?}"
    );
}

#[test]
fn source_on_standard_input_is_not_written_over() {
    let desk = Desk::with(&[("p.comm", "print 1")]);
    desk.run_in_shell("commc - -o p.comm < p.comm")
        .fails(2, "not written over");
    assert_eq!(desk.text("p.comm"), "print 1");
}

#[test]
fn a_dangling_link_gets_its_file() {
    let desk = Desk::with(&[("p.comm", "print 1"), ("sub/other", "")]);
    symlink("real.bc", desk.path("sub/link.bc")).unwrap();
    desk.run("commc p.comm -o sub/link.bc").prints("");
    assert!(desk.path("sub/link.bc").is_symlink());
    desk.run("commvm sub/real.bc").prints("1\n");
}

#[test]
fn a_files_own_permissions_decide() {
    let desk = Desk::with(&[
        ("p.comm", "print 1"),
        ("locked.bc", "old"),
        ("shut/open.bc", &"old".repeat(999)),
    ]);
    fs::copy(env!("CARGO_BIN_EXE_commc"), desk.path("commc")).unwrap();
    let allow =
        |name, mode| fs::set_permissions(desk.path(name), Permissions::from_mode(mode)).unwrap();
    for (name, mode) in [
        ("", 0o777),
        ("p.comm", 0o444),
        ("locked.bc", 0o444),
        ("shut/open.bc", 0o666),
        ("shut", 0o555),
    ] {
        allow(name, mode);
    }
    let compile = |output: &str| {
        // A file that was just written may still be open in another test's child.
        let mut shell = desk.shell(&format!("for try in 1 2 3 4 5; do ./commc -V >/dev/null 2>&1 && break; sleep 1; done; ./commc p.comm -o {output}"));
        if fs::metadata(desk.path("p.comm")).unwrap().uid() == 0 {
            shell.uid(NOBODY);
        }
        Ran::from(shell.output().unwrap())
    };
    compile("locked.bc").fails(2, "permission denied");
    assert_eq!(desk.text("locked.bc"), "old");
    compile("shut/open.bc").prints("");
    allow("shut", 0o755);
    desk.run("commvm shut/open.bc").prints("1\n");
}

#[test]
fn a_limit_on_file_size_leaves_nothing_behind() {
    let desk = Desk::with(&[("p.comm", &"print 1\n".repeat(999)), ("p.bc", "old")]);
    desk.run_in_shell("ulimit -f 1; commc p.comm")
        .fails(2, "too large");
    assert_eq!(
        (desk.names(), desk.text("p.bc")),
        (vec!["p.bc".into(), "p.comm".into()], "old".into())
    );
}

#[test]
fn a_loop_runs_in_64_megabytes_of_address_space() {
    let desk = Desk::with(&[(
        "p.comm",
        "i := 0\nwhile i < 300000 do i := i + 1 done\nprint i",
    )]);
    let runs = ENGINES.map(|engine| format!("commvm --engine {engine}"));
    for megabytes in [64, 80, 100, 140, 200] {
        for run in runs.iter().map(String::as_str).chain(["commc eval"]) {
            desk.run_in_shell(&format!("ulimit -v {}; {run} p.comm", megabytes << 10))
                .prints("300000\n");
        }
    }
}

#[test]
fn a_recursion_that_exhausts_the_host_is_named_as_that() {
    let desk = Desk::with(&[(
        "p.borneo",
        "int f(int n) { int a[40] ; n := call f(n) ; return n + 1 ; } main { call f(0) ; }",
    )]);
    for run in ["commvm", "commvm --engine step", "commc eval"] {
        let ran = desk.run_in_shell(&format!("ulimit -v 131072; {run} p.borneo"));
        assert!(
            !ran.fails(4, "is a recursion endless?")
                .stderr
                .contains("big integers")
        );
    }
}

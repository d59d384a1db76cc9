//! Terminals, pipes and signals.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command};
use std::sync::mpsc;
use std::time::Duration;

use nix::sys::signal::{Signal, kill};
use nix::sys::termios::{LocalFlags, tcgetattr};
use nix::unistd::Pid;

use crate::{Desk, ENGINES, Ran};

const ENDLESS_OUTPUT: &str = "i := 0 ; while true do i := i + 1 ; print i done";

fn signal(child: &Child, signal: Signal) {
    kill(Pid::from_raw(child.id() as i32), signal).unwrap();
}

/// A command whose three streams are one terminal.
struct Terminal {
    child: Child,
    keyboard: File,
    screen: mpsc::Receiver<Vec<u8>>,
    unread: String,
}

impl Terminal {
    fn open(mut command: Command) -> Self {
        let pty = nix::pty::openpty(None, None).unwrap();
        let stream = || pty.slave.try_clone().unwrap();
        let child = command
            .stdin(stream())
            .stdout(stream())
            .stderr(stream())
            .spawn()
            .unwrap();
        let (mut reader, (sender, screen)) =
            (File::from(pty.master.try_clone().unwrap()), mpsc::channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while reader
                .read(&mut buffer)
                .is_ok_and(|count| count > 0 && sender.send(buffer[..count].to_vec()).is_ok())
            {
            }
        });
        Self {
            child,
            keyboard: pty.master.into(),
            screen,
            unread: String::new(),
        }
    }

    /// Returns all that was shown before `text`.
    #[track_caller]
    fn wait_for(&mut self, text: &str) -> String {
        while !self.unread.contains(text) {
            let Ok(bytes) = self.screen.recv_timeout(Duration::from_secs(60)) else {
                panic!("no {text:?} in {:?}", self.unread)
            };
            self.unread += &String::from_utf8_lossy(&bytes);
        }
        let end = self.unread.find(text).unwrap() + text.len();
        self.unread.drain(..end).collect()
    }

    #[track_caller]
    fn enter(&mut self, prompt: &str, line: &str) -> &mut Self {
        self.wait_for(prompt);
        write!(self.keyboard, "{line}\r").unwrap();
        self.wait_for("\n");
        self
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn the_prompt_keeps_globals_and_survives_errors_and_ctrl_c() {
    let desk = Desk::with(&[]);
    let mut terminal = Terminal::open(desk.command("commvm --set n=3"));
    terminal
        .enter("comm> ", "f := 1")
        .enter("comm> ", "while n > 0 do")
        .enter("... ", "f := f * n ; n := n - 1")
        .enter("... ", "done");
    terminal.enter("comm> ", "f * 7").wait_for("42\r\n");
    terminal.enter("comm> ", "f < n").wait_for("false\r\n");
    terminal.enter("comm> ", "f = 7").wait_for("false\r\n");
    terminal
        .enter("comm> ", "1 + * 2")
        .wait_for("expected an expression");
    terminal.enter("comm> ", "print g").wait_for("`g := 0`");
    terminal
        .enter("comm> ", "print 77 * 2 ; while true do n := 1 done")
        .wait_for("154\r\n");
    signal(&terminal.child, Signal::SIGINT);
    terminal.wait_for("interrupted");
    terminal.enter("comm> ", ":state").wait_for("f = 6");
    terminal.enter("comm> ", ":quit");
    assert!(terminal.child.wait().unwrap().success());
}

#[test]
fn grading_shows_its_progress() {
    let desk = Desk::with(&[
        ("model.comm", "print 1"),
        ("class/endless.comm", "while true do skip done"),
    ]);
    (0..2000).for_each(|student| {
        desk.write(&format!("class/{student}.comm"), "while true do skip done")
    });
    Terminal::open(desk.command("commc grade class --model model.comm --max-steps 50000000"))
        .wait_for(" of 2001");
}

#[test]
fn colour_is_for_terminals_that_want_it() {
    let desk = Desk::with(&[("p.comm", "print )")]);
    assert!(!desk.run("commvm p.comm").stderr.contains('\u{1b}'));
    assert!(
        Terminal::open(desk.command("commvm p.comm"))
            .wait_for("╯")
            .contains('\u{1b}')
    );
    let mut plain = desk.command("commvm p.comm");
    plain.env("NO_COLOR", "1");
    assert!(!Terminal::open(plain).wait_for("╯").contains('\u{1b}'));
}

#[test]
fn a_silent_run_shows_a_status_line_on_a_terminal_only() {
    let desk = Desk::with(&[("p.comm", "print 1 ; while true do skip done")]);
    let piped = desk.command("commvm p.comm --engine fast").spawn().unwrap();
    let mut terminal = Terminal::open(desk.command("commvm p.comm --engine fast"));
    assert!(
        terminal
            .wait_for("running for 4 s; Ctrl-C stops it")
            .starts_with("1\r\n")
    );
    signal(&piped, Signal::SIGTERM);
    let ran = piped.wait_with_output().unwrap();
    assert_eq!(
        (ran.status.signal(), &*ran.stdout, &*ran.stderr),
        (Some(Signal::SIGTERM as i32), &b"1\n"[..], &b""[..])
    );
}

#[test]
fn ctrl_c_keeps_what_was_printed() {
    // The first line fills the buffer, so that the test can see the run begin. The second stays in it.
    let desk = Desk::with(&[(
        "p.comm",
        &format!(
            "print {} ; print 2 ; while true do skip done",
            "9".repeat(40_000)
        ),
    )]);
    for (option, ending) in ENGINES
        .map(|engine| (format!("--engine {engine}"), "9\n2\n"))
        .into_iter()
        .chain([("--json".into(), "null}\n")])
    {
        let mut child = desk
            .command(&format!("commvm p.comm {option}"))
            .spawn()
            .unwrap();
        let mut stdout = BufReader::new(child.stdout.take().unwrap());
        stdout.fill_buf().unwrap();
        std::thread::sleep(Duration::from_millis(500));
        signal(&child, Signal::SIGINT);
        let mut ran = Ran {
            code: 0,
            stdout: String::new(),
            stderr: String::new(),
        };
        stdout.read_to_string(&mut ran.stdout).unwrap();
        assert!(
            child.wait().unwrap().signal() == Some(Signal::SIGINT as i32)
                && ran.stdout.ends_with(ending),
            "{option}"
        );
        if option == "--json" {
            assert_eq!(
                (
                    ran.json()["status"].as_str(),
                    ran.json()["output"][1].as_str()
                ),
                (Some("interrupted"), Some("2"))
            );
        }
    }
}

#[test]
fn ctrl_c_names_the_line_of_an_endless_loop() {
    let text = "i := 0\nwhile i < 9 do i := i + 1 done\nprint i\nwhile i > 0 do i := 1 + i % 7 done\nprint 0";
    let desk = Desk::with(&[("p.comm", text)]);
    let runs = ENGINES.map(|engine| format!("commvm --engine {engine}"));
    for run in runs.iter().map(String::as_str).chain(["commc eval"]) {
        let mut terminal = Terminal::open(desk.command(&format!("{run} p.comm")));
        terminal.wait_for("9\r\n");
        std::thread::sleep(Duration::from_millis(700));
        signal(&terminal.child, Signal::SIGINT);
        assert!(
            terminal
                .wait_for("it was in this line")
                .contains("p.comm:4:1"),
            "{run}"
        );
    }
}

#[test]
fn sigterm_has_its_own_code_in_json() {
    let desk = Desk::with(&[("p.comm", ENDLESS_OUTPUT)]);
    let mut child = desk.command("commvm p.comm --json").spawn().unwrap();
    let mut stdout = BufReader::new(child.stdout.take().unwrap());
    stdout.fill_buf().unwrap();
    signal(&child, Signal::SIGTERM);
    let mut ran = Ran {
        code: 0,
        stdout: String::new(),
        stderr: String::new(),
    };
    stdout.read_to_string(&mut ran.stdout).unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(Signal::SIGTERM as i32));
    assert_eq!(
        (
            ran.json()["status"].as_str(),
            ran.json()["exit_code"].as_u64()
        ),
        (Some("interrupted"), Some(143))
    );
}

#[cfg(target_os = "linux")]
#[test]
fn an_ignored_ctrl_c_stays_ignored() {
    let desk = Desk::with(&[("p.comm", "print 1 ; while true do skip done")]);
    let mut terminal = Terminal::open(desk.shell("trap '' INT; exec commvm p.comm --engine fast"));
    terminal.wait_for("1\r\n");
    signal(&terminal.child, Signal::SIGINT);
    terminal.wait_for("running for");
    signal(&terminal.child, Signal::SIGTERM);
    assert_eq!(
        terminal.child.wait().unwrap().signal(),
        Some(Signal::SIGTERM as i32)
    );
}

#[test]
fn sigterm_gives_the_terminal_back_as_it_was() {
    let desk = Desk::with(&[]);
    let mut terminal = Terminal::open(desk.command("commvm"));
    let is_cooked = |terminal: &Terminal| {
        tcgetattr(&terminal.keyboard)
            .unwrap()
            .local_flags
            .contains(LocalFlags::ICANON | LocalFlags::ECHO)
    };
    terminal.wait_for("comm> ");
    assert!(!is_cooked(&terminal));
    signal(&terminal.child, Signal::SIGTERM);
    terminal.child.wait().unwrap();
    assert!(is_cooked(&terminal));
}

#[test]
fn every_line_of_a_paste_is_obeyed() {
    let desk = Desk::with(&[("p.comm", "x := 5\nx := x * 111\nprint 0")]);
    for (open, close) in [("", ""), ("\u{1b}[200~", "\u{1b}[201~")] {
        let mut prompt = Terminal::open(desk.command("commvm"));
        prompt
            .enter("comm> ", &format!("{open}x := 5\rx := x * 111\rx{close}"))
            .wait_for("555");
        let mut debugger = Terminal::open(desk.command("commvm p.comm --debug"));
        debugger
            .enter("(comm) ", &format!("{open}step\rstep\rprint x{close}"))
            .wait_for("x = 555");
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let desk = Desk::with(&[("p.comm", ENDLESS_OUTPUT)]);
    let engines = ENGINES.map(|engine| format!("commvm --engine {engine}"));
    for command in
        engines
            .iter()
            .map(String::as_str)
            .chain(["commvm --json", "commc eval", "commc steps"])
    {
        let mut child = desk.command(&format!("{command} p.comm")).spawn().unwrap();
        child
            .stdout
            .take()
            .unwrap()
            .read_exact(&mut [0; 10])
            .unwrap();
        Ran::from(child.wait_with_output().unwrap()).prints("");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_exit_2() {
    let desk = Desk::with(&[("endless.comm", ENDLESS_OUTPUT), ("p.comm", "x := 1")]);
    for line in [
        "commvm endless.comm",
        "commvm endless.comm --engine native",
        "commvm p.comm",
        "commc eval p.comm --json",
        "commc p.comm --emit asm",
    ] {
        let full = File::options().write(true).open("/dev/full").unwrap();
        Ran::from(desk.command(line).stdout(full).output().unwrap()).fails(2, "no storage space");
    }
    desk.run("commc p.comm -o /dev/full")
        .fails(2, "no storage space");
}

//! The trace, the profile, the debugger through a pipe, and the page as a file.

use crate::Desk;

const FIB: &str = "\
main {
  int r seen[3] ;
  r := call fib([3]) ;
  print r ;
  print [1] // (r - [2]) ;
}
int fib(int n) {
  int a b ;
  if n < [2] then return n ; fi
  seen[n - [1]] := n ;
  a := call fib(n - [1]) ;
  b := call fib(n - [2]) ;
  return a + b ;
}
";

const COUNTDOWN: &str =
    "total := 0 ;\nnew n := 2 in\nwhile n > 0 do\n  total := total + n ;\n  n := n - 1\ndone\n";

/// Each command, followed by what it added to the session's output.
fn session(desk: &Desk, file: &str, commands: &str) -> String {
    let mut transcript = String::new();
    let (mut script, mut shown) = (String::new(), (0, 0));
    for command in std::iter::once("").chain(commands.split("; ")) {
        script += &format!("{command}\n");
        let ran = desk.feed(&format!("commvm {file} --debug"), &script);
        transcript += &format!(
            "(comm) {command}\n{}{}",
            &ran.stderr[shown.1..],
            &ran.stdout[shown.0..]
        );
        shown = (ran.stdout.len(), ran.stderr.len());
    }
    transcript
}

#[test]
fn a_trace_and_a_profile() {
    let desk = Desk::with(&[(
        "p.borneo",
        "main { int a[2] ;\n a[1] := call f([6]) ; print a[1] ; }\nint f(int n) { n := n * n ; return n ; }",
    )]);
    let mut ran = desk.run("commvm p.borneo --trace --stats");
    ran.stderr = ran
        .stderr
        .lines()
        .filter(|line| !line.starts_with("time"))
        .map(|line| format!("{line}\n"))
        .collect();
    insta::assert_snapshot!(ran.transcript());
}

#[test]
fn debugging_a_recursion_from_bytecode() {
    let desk = Desk::with(&[("fib.borneo", FIB)]);
    desk.run("commc fib.borneo").prints("");
    let commands = "break 10; c; next; watch a; step; bt; continue; stack; finish; continue; info; info break; delete; watch seen; run; \
                    print seen[n - 1]; print n * 2 > 5; delete 3; continue; ram; stepi; back; back; list; disassemble; finish";
    insta::assert_snapshot!(session(&desk, "fib.bc", commands));
}

#[test]
fn debugging_comm_to_its_end_and_back() {
    let desk = Desk::with(&[("p.comm", COUNTDOWN)]);
    let commands = "back; print total; print n; watch n; c; s 2; si; back; ram; p totl; delete; c; step; back 2; p total; stpe; break 99; help";
    insta::assert_snapshot!(session(&desk, "p.comm", commands));
}

#[test]
fn debugging_without_source() {
    let desk = Desk::with(&[("p.comm", COUNTDOWN)]);
    desk.run("commc p.comm --strip").prints("");
    insta::assert_snapshot!(session(
        &desk,
        "p.bc",
        "step; list; break *9; continue; print total"
    ));
}

#[test]
fn the_debuggers_expressions_wrap_where_the_program_does() {
    let desk = Desk::with(&[("p.comm", "new x := 4611686018427387903 in\nprint x + 1")]);
    let commands = "next\nprint x + 1\nprint x + 1 < x\nprint 4611686018427387904\ncontinue\n";
    let wrapped = desk.feed("commvm p.comm --debug --plzoo", commands).stdout;
    let least = "-4611686018427387904";
    let expected =
        format!("x + 1 = {least}\nx + 1 < x = true\n4611686018427387904 = {least}\n{least}\n");
    assert!(wrapped.contains(&expected), "{wrapped}");

    let exact = desk.feed("commvm p.comm --debug", commands).stdout;
    let expected = "x + 1 = 4611686018427387904\nx + 1 < x = false\n";
    assert!(exact.contains(expected), "{exact}");
}

#[test]
fn an_expression_reads_only_the_variables_that_it_comes_to() {
    let desk = Desk::with(&[("fib.borneo", FIB)]);
    let commands = "print r > 0 and seen[9] > nothing; print seen[seen[r] + 1] - 1; print seen[9] + 1; \
                    print seen + 1; print 1 / r; print r + nothing; print 1 +";
    insta::assert_snapshot!(session(&desk, "fib.borneo", commands));
}

#[test]
fn the_debugger_forgets_the_distant_past() {
    let desk = Desk::with(&[("p.comm", "i := 0 ; while i < 100000 do i := i + 1 done")]);
    let ran = desk.feed(
        "commvm p.comm --debug",
        "continue\nback 999999\nback\nprint i > 0\n",
    );
    assert!(
        ran.fails(0, "no longer remembered")
            .stdout
            .ends_with("i > 0 = true\n")
    );
}

#[test]
fn the_debugger_exits_as_the_run_stands() {
    let desk = Desk::with(&[("fib.borneo", FIB)]);
    assert_eq!(
        ["continue\n", "continue\nback\nquit\n"]
            .map(|script| desk.feed("commvm fib.borneo --debug", script).code),
        [3, 0]
    );
}

#[test]
fn a_page_is_whole_and_keeps_text_as_text() {
    let desk = Desk::with(&[(
        "p.comm",
        "# </script><!-- /* SCRIPT */ \"RUN\"\nprint 1 ; print 1 / 0",
    )]);
    assert_eq!(
        desk.run("commvm p.comm --html run.html")
            .fails(3, "division by zero")
            .stdout,
        "1\n"
    );
    let page = String::from_utf8(desk.read("run.html")).unwrap();
    assert_eq!(
        (
            page.matches("</script>").count(),
            page.matches("<!--").count()
        ),
        (2, 0)
    );
    assert!(page.contains("division by zero") && !page.contains("://"));
}

#[test]
fn a_long_run_is_cut_from_the_page_and_still_ends() {
    let desk = Desk::with(&[("p.comm", "i := 0 ; while i < 30000 do i := i + 1 done")]);
    assert_eq!(
        desk.run("commvm p.comm --html run.html")
            .fails(0, "first 200000 steps")
            .stdout,
        "i = 30000\n"
    );
}

#[test]
fn conditions_displays_frames_and_changes() {
    let desk = Desk::with(&[
        ("fib.borneo", FIB),
        ("double.comm", "n := 2 * n ;\nprint n"),
        ("down.comm", COUNTDOWN),
    ]);
    let frames = "break fib if n == 1; continue; up; print n * [2]; up; up; down; down; down; set n = 0; print n; finish";
    let displays =
        "display total + n; step; step; until 5; undisplay 1; step; until; set x = 1; break 4 if (";
    let sessions = [
        ("fib.borneo", frames),
        ("down.comm", displays),
        (
            "double.comm --set n=1",
            "run --set n=3; run --set m=3; run 3",
        ),
    ];
    insta::assert_snapshot!(
        sessions
            .map(|(file, commands)| session(&desk, file, commands))
            .concat()
    );
}

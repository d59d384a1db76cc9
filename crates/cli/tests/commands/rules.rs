//! `commc steps` and `commc equiv`.

use crate::Desk;

#[test]
fn traces() {
    let programs = [
        (
            "p.comm",
            "i := 1 ; while 0 < i do new t := i - 1 in i := t ; print t done ; if i = 1 then skip else skip end",
        ),
        (
            "p.imp",
            "{x = 1; while(and(x >= 1, not(y == 2)), {x = x - 1})}, x + 1",
        ),
        (
            "p.simple",
            "for (i = 1 ; not zero?(i) ; i = i - 1) s = i s + 1",
        ),
        (
            "p.smallc",
            "{ array a[2]; var x = 1; { if (x) { a[x] = 5; } x = a[0]; } }",
        ),
        (
            "p.borneo",
            "main { int r ; r := call f([1]) ; } int f(int n) { if n > [0] then call f(n - [1]) ; return [7] ; fi }",
        ),
        ("p.lambda", "let k = λx. λy. x in k (1 + 2) 4"),
        ("stuck.lambda", "1 2"),
    ];
    let desk = Desk::with(&programs);
    insta::assert_snapshot!(
        programs
            .map(|(file, _)| desk.run(&format!("commc steps {file}")).transcript())
            .join("\n")
    );
}

#[test]
fn a_trace_is_bounded_by_max_steps() {
    let desk = Desk::with(&[
        ("p.comm", "while true do skip done"),
        ("omega.lambda", "(λx. x x) (λx. x x)"),
        ("sum.lambda", "(λx. x) + 1"),
    ]);
    assert_eq!(
        desk.run("commc steps p.comm --max-steps 5")
            .fails(4, "5 steps")
            .stdout
            .lines()
            .count(),
        6
    );
    desk.run("commc eval omega.lambda --max-steps 1000")
        .fails(4, "1000 steps");
    desk.run("commc eval omega.lambda").fails(4, "stack");
    desk.run("commc eval sum.lambda")
        .fails(3, "a function is used in arithmetic");
}

fn equiv(extension: &str, a: &str, b: &str, options: &str) -> (Desk, crate::Ran) {
    let desk = Desk::with(&[
        (&format!("a.{extension}"), a),
        (&format!("b.{extension}"), b),
    ]);
    let ran = desk.run(&format!(
        "commc equiv a.{extension} b.{extension} --solver builtin --timeout 600 {options}"
    ));
    (desk, ran)
}

#[test]
fn equivalences_that_are_proved() {
    for (extension, a, b) in [
        ("comm", "y := (x + 1) * (x - 1)", "y := x * x - 1"),
        (
            "comm",
            "new i := 0 in y := 1 ; while i < 3 do y := y * x ; i := i + 1 done",
            "y := x * x * x",
        ),
        (
            "comm",
            "if x < 0 then y := -x else y := x end",
            "if x > 0 then y := x else y := 0 - x end",
        ),
        ("comm", "if x = 3 then y := x * x else y := 9 end", "y := 9"),
        (
            "comm",
            "m := a ; if m < b then m := b end ; if m < c then m := c end",
            "m := c ; if m < b then m := b end ; if m < a then m := a end",
        ),
        (
            "comm",
            "if 2 * x < 5 then print 1 end",
            "if not x >= 3 then print 1 end",
        ),
        ("comm", "x := x / y * y + x % y", "x := x + 0 * (1 / y)"),
        ("comm", "print 1 / 0", "x := 1 ; print x % 0"),
        (
            "comm",
            "new i := 0 in while i < 70 do if x < i then s := s + 1 end ; i := i + 1 done",
            "new i := 69 in while i >= 0 do if i > x then s := s + 1 end ; i := i - 1 done",
        ),
        (
            "comm",
            "n := n + n ; while n > 0 do n := n - 3 done",
            "n := 2 * n ; while n > 0 do n := n - 3 done",
        ),
        (
            "borneo",
            "main { int x ; x := call f(x, 3) ; } int f(int x, int n) { if n = 0 then return 0 ; fi n := call f(x, n - 1) ; return n + x ; }",
            "main { int x ; x := 3 * x ; }",
        ),
        (
            "smallc",
            "array a[3]; var i; var x; a[i] = x; x = a[i];",
            "array a[3]; var i; var x; a[i] = x;",
        ),
        (
            "comm",
            "while n > 0 do n := n - 1 done",
            "if n > 0 then n := 0 end",
        ),
        (
            "smallc",
            "array a[200]; var i; i = 0; while (i < 200) { a[i] = i; i = i + 1; }",
            "array a[200]; var i; i = 200; while (i > 0) { i = i - 1; a[i] = i; } i = 200;",
        ),
        ("lambda", "(λx. x + x) 2", "4"),
    ] {
        let (_, ran) = equiv(extension, a, b, "");
        assert!(
            ran.code == 0 && ran.stdout.starts_with("equivalent\n"),
            "{a}\n{b}\n{ran:?}"
        );
    }
}

#[test]
fn a_difference_comes_with_flags_that_show_it() {
    for (extension, a, b) in [
        ("comm", "y := x / 2 * 2", "y := x"),
        ("comm", "y := x / x", "y := 1 + 0 * x"),
        (
            "comm",
            "if 7 * x = 8638 then y := 1 else y := 0 end",
            "y := 0 * x",
        ),
        (
            "comm",
            "if x = 1000 and y = -77 and z = 123456 then x := 0 end",
            "x := x + 0 * y * z",
        ),
        ("comm", "print x ; print y", "print y ; print x"),
        (
            "imp",
            "{s = 0; while(n > 0, s = s + n; n = n - 1)}, s",
            "{s = 0; while(n > 1, s = s + n; n = n - 1)}, s",
        ),
        (
            "smallc",
            "array a[2]; a[0] = a[1];",
            "array a[2]; a[1] = a[0];",
        ),
    ] {
        let (desk, ran) = equiv(extension, a, b, "");
        assert!(
            ran.code == 5 && ran.stdout.starts_with("different\nFrom --set "),
            "{a}\n{b}\n{ran:?}"
        );
        let flags = ran.stdout.lines().nth(1).unwrap()["From ".len()..].replace('"', "");
        let [first, second] =
            ["a", "b"].map(|file| desk.run(&format!("commvm {file}.{extension} --state {flags}")));
        let sorted = |ran: &crate::Ran| {
            let (mut state, output): (Vec<_>, Vec<_>) = ran
                .stdout
                .lines()
                .map(str::to_owned)
                .partition(|line| line.contains('='));
            state.sort();
            (ran.code, output, state)
        };
        assert!(
            first.code != 2 && second.code != 2 && sorted(&first) != sorted(&second),
            "{flags}: {first:?} {second:?}"
        );
    }
}

#[test]
fn what_is_neither_proved_nor_refuted_is_unknown() {
    let told = [
        (
            "comm",
            "while n > 1 do if n % 2 = 0 then n := n / 2 else n := 3 * n + 1 end done",
            "if n > 1 then n := 1 end",
        ),
        ("smallc", "array a[2];", "var a;"),
        ("lambda", "λx. x + x", "λy. 2 * y"),
    ]
    .map(|(extension, a, b)| equiv(extension, a, b, "--max-steps 300").1.transcript());
    insta::assert_snapshot!(told.concat());
}

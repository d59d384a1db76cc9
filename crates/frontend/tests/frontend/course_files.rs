//! Programs inside Maude and Prolog files.

use comm_frontend::{CourseFile, CourseFormat, Diagnostic, Options, Source, Unit};

use crate::diagnostics::snapshot;
use crate::{diagnostics_of, result_of};

const MAUDE: &str = r#"
load semantics.maude
fmod P is eq my-sum(M, N) = main { int s ; s := [M] + [N] ; } .
  --- eq hidden = main { int h ; } .
  ***( rew run hidden .
  )
  eq helper(X) = X + 1 .
  eq run(P) = start(P, "eq quoted = main { } . ") .
  eq lone = (int f() { return [4] ; } main { int r ; r := call f() ; }) .
  eq broken = main { int x ; x := ; } .
endfm
rew run my-sum(2, -5) .
rewrite [100] in P : run (main { int z ; }) .
red 1 + 2 .
red eval(x, empty) .
red eval(x = 2 ; x * x) . ***> 4
rew run my-sun(1, 2) .
"#;

const PROLOG: &str = r#"
:- op(1100, yf, ;).
say :- write('defpg(no, {skip}, 1). it''s'), X = 0'., write("50% done").
/* defpg(no, {skip}, 2). */
program(S, E) :- stmt(S), aexp(E).
run(N) :- defpg(N, {P}, E), go(P, E).
defpg(first, {x = 2; while(x =< 9, x = x * x)}, x).% the first
second :- program({y = 1}, y + 1), nl.
"#;

fn file(text: &str, format: CourseFormat) -> CourseFile {
    CourseFile::new(Source::new("course", text), format).unwrap()
}

fn result(unit: Result<Unit, Diagnostic>) -> String {
    unit.map_or_else(
        |error| format!("{} ({})", error.title, error.hint.unwrap_or_default()),
        |unit| result_of(&unit, &Options::default()),
    )
}

fn results(file: &CourseFile) -> Vec<String> {
    file.commands()
        .map(|(title, unit)| format!("{title}: {}", result(unit)))
        .collect()
}

#[test]
fn maude_commands_run_in_order() {
    assert_eq!(
        results(&file(MAUDE, CourseFormat::Maude)),
        [
            "my-sum(2, -5): s = -3",
            "main { int z ; }: z = 0",
            "x = 2 ; x * x: 4",
            "my-sun(1, 2): this file defines no program `my-sun` (did you mean `my-sum`?)",
        ]
    );
}

#[test]
fn a_maude_program_is_chosen_by_name_or_number() {
    let file = file(MAUDE, CourseFormat::Maude);
    assert_eq!(
        file.choices(),
        ["my-sum(2, -5)", "2", "3", "my-sun(1, 2)", "lone", "broken"]
    );
    for (choice, expected) in [
        ("lone", "r = 4"),
        (
            "my-sum( 100000000000000000000,1 )",
            "s = 100000000000000000001",
        ),
        ("3", "4"),
        (
            "my-sum",
            "`my-sum` takes 2 arguments (it is defined as `my-sum(M, N)`)",
        ),
        (
            "my-sum(1, x)",
            "the argument `x` of `my-sum` is not an integer ()",
        ),
        ("hidden", "this file defines no program `hidden` ()"),
    ] {
        assert_eq!(result(file.select(choice)), expected);
    }
}

#[test]
fn an_error_points_into_the_whole_file() {
    let unit = file(MAUDE, CourseFormat::Maude).select("broken").unwrap();
    assert!(
        diagnostics_of(&unit, &Options::default())[0]
            .render(unit.source(), false)
            .contains("course:10:35")
    );
}

#[test]
fn prolog_programs_are_found_and_all_else_is_skipped() {
    assert_eq!(
        results(&file(PROLOG, CourseFormat::Prolog)),
        ["first: 16", "second: 2"]
    );
}

#[test]
fn a_file_without_programs_says_what_was_looked_for() {
    for (format, looked_for) in [
        (CourseFormat::Maude, "rew run TERM"),
        (CourseFormat::Prolog, "defpg(NAME"),
    ] {
        assert!(
            CourseFile::new(Source::new("course", "nothing ."), format)
                .unwrap_err()
                .hint
                .unwrap()
                .contains(looked_for)
        );
    }
}

/// Each file, followed by what is said of it and of the programs that it runs.
fn told(format: CourseFormat, texts: &[&str]) -> String {
    let mut told = String::new();
    for text in texts {
        let file = file(text, format);
        let mut diagnostics = file.warnings().to_vec();
        for (_, unit) in file.commands() {
            diagnostics.extend(diagnostics_of(&unit.unwrap(), &Options::default()));
        }
        for line in text.lines() {
            told += &format!("> {line}\n");
        }
        for diagnostic in diagnostics {
            told += &diagnostic.render(&Source::new("course", text), false);
        }
        told.push('\n');
    }
    told
}

#[test]
fn terms_of_another_language() {
    snapshot!(told(
        CourseFormat::Prolog,
        &[
            "t :- run(let(a, num(1), var(a)), V).",
            "t :- run(let(a, 1), V).",
            "t :- run(while(lt(a, 3), assign(a, 3)), [], S).",
            "t :- run(let(a, 1, while(true, a)), V).",
            "t :- eval(plus(num(1), num(2)), V).",
            "t :- run([assign(a, 1), show(a)]).",
            "t :- run((a = 1 ; whlie(a < 2, a = 2)), a).",
            "t(n -> succ(n)).",
            "defpg(p, {a = 1}, a).\nt :- go(seq(skip, skip)).",
        ]
    ));
}

#[test]
fn a_foreign_term_is_refused_by_the_compiler_too_and_an_application_is_none() {
    let results_of = |text| results(&file(text, CourseFormat::Prolog)).concat();
    assert!(results_of("t :- run(if(true, num(1), num(2)), V).").contains("`num`"));
    assert!(results_of("t(let(f, n -> n + 1, f(2))).").contains("LAMBDA has no compiler"));
}

#[test]
fn a_program_in_any_goal_is_run_or_warned_of() {
    for (clause, name, expected) in [
        ("t :- mytrace((a = 2 ; a = a * a), a + 1, []).", "t", "5"),
        ("t :- trace_all(({a = 2}, a), T), write(T).", "t", "2"),
        ("t :- time(run({a = 2}, a, _)).", "t", "2"),
        ("t :- ( run({a = 2}, a) -> true ; fail ).", "t", "2"),
        (
            "t :- \\+ steps([], while(a < 2, a = a + 1), _).",
            "t",
            "a = 2",
        ),
        ("t :- P = (a = 2 ; b = a), show(P).", "t", "a = 2, b = 2"),
        (
            "t :- forall(member(P, [{a = 1}, {a = 2}]), go(P)).",
            "t-2",
            "a = 2",
        ),
        ("t(N) :- run({a = N + 2}, a).", "t", "2"),
        (":- initialization(go({a = 2})).", "goal", "a = 2"),
        ("example(small, {a = 2}, 55).", "example", "a = 2"),
    ] {
        let alone = file(clause, CourseFormat::Prolog);
        assert!(
            results(&alone).contains(&format!("{name}: {expected}")),
            "{clause}"
        );

        for other in ["defpg(p, {z = 1}, z).", "p :- run({z = 1}, z)."] {
            let file = file(&format!("{other}\n{clause}"), CourseFormat::Prolog);
            assert_eq!(results(&file), ["p: 1"]);
            let last_warning = file.warnings().last().unwrap();
            assert_eq!(
                last_warning.title,
                format!("the program in `{name}` is not run")
            );
            assert_eq!(result(file.select(name)), expected);
        }
    }
}

#[test]
fn an_interpreter_holds_no_stray_programs() {
    let text = r#"
:- op(100, xf, {}).
step(while(B, C), S, if(B, (C ; while(B, C)), skip), S).
step(not(true), S, false, S).
step({C}, S, C, S).
step(X = I, S, skip, T) :- integer(I), set(S, X, I, T).
eval(num(0), 0).
type(plus, int -> int -> int).
start([a = 0, b = 0]).
digits --> [0], { true }.
main :- ( ready -> go ; halt ), once((ready -> go)), write(a = 1), run_program(p).
defpg(p, {z = 1}, z).
"#;
    assert_eq!(file(text, CourseFormat::Prolog).warnings(), []);
}

const K_IMP: &str = "
mod PROGRAMS is including IMP-SYNTAX .
  eq while (B) S = if (B) { S while (B) S } else {} .
  eq halve = ( n = n / 2 ; ) .
  eq count-down = ( while (!(n <= 1) && true) { halve c = c + 1 ; } ) .
  eq log = (
    int n, c ; --- the input and its logarithm
    n = 64 ; ***( any power of two )
    count-down
  ) .
  eq sign(N:Int) = int 's ; if (N <= -1) { 's = -1 ; } else {} .
endm
";

#[test]
fn imp_in_maude_is_chosen_by_name() {
    let file = file(K_IMP, CourseFormat::Maude);
    assert_eq!(file.choices(), ["log", "sign(N)"]);
    assert_eq!(result(file.select("log")), "n = 1, c = 6");
    assert_eq!(result(file.select("sign(-4)")), "'s = -1");
    assert_eq!(result(file.select("halve")), "n = 0");
}

#[test]
fn imp_in_maude_is_run_in_any_configuration() {
    for (command, expected) in [
        ("rewrite < log > .", "log: n = 1, c = 6"),
        ("rew [99] in PROGRAMS : * < log > .", "log: n = 1, c = 6"),
        ("red [[ sign(-2) ]] .", "sign(-2): 's = -1"),
        ("red eval(log) .", "log: n = 1, c = 6"),
        ("rew run log .", "log: n = 1, c = 6"),
        (
            "rew < int n ; n = 8 ; halve > .",
            "int n ; n = 8 ; halve: n = 4",
        ),
        ("rew < n = 8 ; , .State > .", "n = 8 ;: n = 8"),
    ] {
        let file = file(&format!("{K_IMP}{command}"), CourseFormat::Maude);
        assert_eq!(results(&file), [expected]);
    }
}

#[test]
fn imp_in_maude() {
    snapshot!(told(
        CourseFormat::Maude,
        &[
            "eq s = ( n = ; ) .\nrew < int n ; s > .",
            "eq s = ( n = 1 ; s ) .\nrew < int n ; s > .",
            "eq s = ( n = n + 1 ; ) .\nrew < s, n |-> 5 > .",
            "eq p = ( int n ; ) .\nred eval(x = 1 ; x) .",
        ]
    ));
}

#[test]
fn names_that_double_a_program_meet_a_limit() {
    let mut text = "eq s0 = n = 1 ; .\nrew < int n ; s40 > .\n".to_owned();
    for level in 1..=40 {
        text += &format!("eq s{level} = s{0} s{0} .\n", level - 1);
    }
    assert!(results(&file(&text, CourseFormat::Maude))[0].contains("the limit of"));
}

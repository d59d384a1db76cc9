//! Programs inside Maude and Prolog files.

use comm_frontend::{CourseFile, CourseFormat, Diagnostic, Options, Source, Unit};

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

//! `commc prove`, and the options of `commc equiv`.

use crate::{Desk, Ran};

fn prove(text: &str, options: &str) -> Ran {
    Desk::with(&[("p.comm", text)]).run(&format!("commc prove p.comm --timeout 600 {options}"))
}

fn transcripts(options: &str, programs: &[&str]) -> String {
    let told = |text: &&str| {
        format!(
            "{text}\n{}\n",
            prove(text, &format!("--solver builtin {options}")).transcript()
        )
    };
    programs.iter().map(told).collect()
}

#[test]
fn verdicts_on_triples() {
    insta::assert_snapshot!(transcripts(
        "",
        &[
            "[ n ≥ 0 ] s := 0 ; while n > 0 do s := s + 2 ; n := n - 1 done [ s % 2 = 0 ]",
            "{ n ≥ 0 } k := n ; { k = z } while k > 0 do k := k - 1 ; s := s + 1 done { k ≤ z }",
            "{ x = X } x := x / 2 * 2 { x = X }",
            "{ true } if a > 0 then { a ≥ 1 } skip else b := 0 end",
            "{ true } new t := x in x := 1 / (t - 3) { true }",
            "[ k > 0 ] while k ≠ 0 do k := k - 2 done [ k = 0 ]",
            "{ x < 0 < x } y := 1 { y = 2 }",
            "{ x > 100, y > 100 } skip { x³ + y³ ≠ z³ }",
        ]
    ));
}

#[test]
fn assertions_that_cannot_be_read() {
    insta::assert_snapshot!(transcripts(
        "",
        &[
            "x := 1",
            "{ x is prime } x := 1",
            "{ true } x := 1 { x + 1 }",
            "{ true } x := 1 { x = fib(3) }",
            "{ true } x := a * b { x = ab }",
            "{ true } (new t := 1 in x := t) { t = 1 }",
            "{ true } x := n { x = 2 + 4 + … + n }",
            "{ true } x := n { x = n / 2n }",
        ]
    ));
}

#[test]
fn every_spelling_has_its_meaning() {
    for claim in [
        "x = 3 ∧ y = 4 and x < y && y > x, x ≠ y,",
        "x = 0 ∨ x = 1 or x = 2 || ¬ not x = 3",
        "(x = 0 ⇒ false) ∧ (x = 0 => false) ∧ (x = 0 ==> false) ∧ (x = 3 ⇔ y = 4) ∧ (x = 0 <=> y = 0)",
        "0 ≤ x < y = 4",
        "2x = x·2 = x × 2 = 2(y - 1) = (y - 2)(y - 1)",
        "x^2 = x² = 9, 2^(x + 1) = 2^{x + 1} = 16, (y + 1)³ = 125, -x^2 = -9, 2^x^2 = 512",
        "7 / 2 = 7 ÷ 2 = 7 div 2 = x, -7 % y = -7 mod y = -x, x / 0 = 0",
        "min(x, y) = x, max(x, y, 9) = 9, gcd(2x, y) = 2, abs(-x) = |x - 6| = x, y! = 24",
        "1 + 2 + ... + y = 10, 1² + 2² + … + (y - 1)² = 14, 1 + 2 + 4 + … + 2^x = 15, y + (y - 1) + … + 1 = 10",
        "1·2·…·y = 24, 1 + 2 + … + (x - 9) = 0, 2^(-x) = (-x)! = 1",
    ] {
        for (negation, code) in [("", 0), ("¬", 5)] {
            let claim = if code == 0 {
                claim
            } else {
                claim.trim_end_matches(',')
            };
            let text = if code == 0 {
                format!("{{}} x := 3 ; y := 4 {{ {claim} }}")
            } else {
                format!("{{}} x := 3 ; y := 4 {{ {negation}({claim}) }}")
            };
            let ran = prove(&text, "--solver builtin");
            assert_eq!(ran.code, code, "{text}: {ran:?}");
        }
    }
}

#[test]
fn verdicts_on_outlines() {
    insta::assert_snapshot!(transcripts(
        "--outline",
        &[
            "{ x = 1 }\nx := x + 1\n{ x > 0 }\n{ x = 2 }",
            "{ x = 1 }\nx := x + 1\n{ x = 3 }",
            "{ d > 0 }\nq := 0\n{ q = 0 }\nq := q + d\n{ q > 0 }",
            "[ n ≥ 0 ]\ni := 0 ; s := 0\n[ s ≥ 0 ]\nwhile i < n do s := s + i ; i := i + 1 done\n[ s ≥ 0 ]",
            "{ n ≥ 0 }\ni := 0\n{ i < n + 1, i = 0 }\nwhile i < n do i := i + 1 done\n{ i = n }",
            "{ n ≥ 0 }\ni := 0 ; while i < n do i := i + 1 done\n{ i = n }",
        ]
    ));
}

#[test]
fn a_refutation_in_json_has_its_start_and_its_place() {
    let json = prove("{ x > 0 }\ny := x / 2\n{ y > 0 }", "--json").json();
    assert_eq!(
        (json["verdict"].as_str(), json["start"]["x"].as_str()),
        (Some("refuted"), Some("1"))
    );
    assert_eq!(
        (json["exit_code"].as_u64(), json["place"]["line"].as_u64()),
        (Some(5), Some(3))
    );
}

#[test]
fn what_equiv_observes_and_assumes() {
    let desk = Desk::with(&[
        (
            "a.comm",
            "s := 0 ; while n > 0 do s := s + 2 ; n := n - 1 done ; print s",
        ),
        ("b.comm", "s := 2 * n ; print s"),
        (
            "c.comm",
            "s := 0 ; while n > 0 do s := s + 2 done ; print s",
        ),
    ]);
    let options = [
        "b.comm",
        "b.comm --assume n>0",
        "b.comm --assume n>0 --observe s",
        "b.comm --assume n>0,n<0",
        "c.comm --output-only",
        "b.comm --observe t",
        "b.comm --assume m>0",
    ];
    let told = |options| {
        format!(
            "{options}\n{}\n",
            desk.run(&format!(
                "commc equiv a.comm {options} --solver builtin --timeout 600"
            ))
            .transcript()
        )
    };
    insta::assert_snapshot!(options.map(told).concat());
}

#[cfg(unix)]
mod z3 {
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    const TRIPLE: &str = "{ x > 0 } y := x * x { y ≥ x }";

    fn with_z3(script: Option<&str>) -> (Desk, Ran) {
        let desk = Desk::with(&[("p.comm", TRIPLE), ("bin/other", "")]);
        if let Some(script) = script {
            desk.write("bin/z3", format!("#!/bin/sh\necho $$ >> pids\n{script}\n"));
            std::fs::set_permissions(desk.path("bin/z3"), PermissionsExt::from_mode(0o755))
                .unwrap();
        }
        let ran = desk
            .command("commc prove p.comm --solver z3 --timeout 2")
            .env("PATH", desk.path("bin"))
            .output()
            .unwrap()
            .into();
        (desk, ran)
    }

    #[test]
    fn that_is_absent_is_told_how_to_get() {
        assert!(
            with_z3(None)
                .1
                .fails(6, "")
                .stdout
                .contains("pip install z3-solver")
        );
    }

    #[test]
    fn that_hangs_dies_or_lies_gives_unknown_and_is_not_left_behind() {
        let liar = "while read line; do case $line in *echo*) printf 'sat\\n((a0 -5))\\nend-of-reply\\n';; esac; done";
        for script in ["exec /bin/sleep 600", "kill -9 $$", liar] {
            let (desk, ran) = with_z3(Some(script));
            assert!(ran.fails(6, "").stdout.starts_with("unknown\n"));
            for process in std::fs::read_to_string(desk.path("pids"))
                .unwrap_or_default()
                .lines()
            {
                assert!(
                    nix::sys::signal::kill(
                        nix::unistd::Pid::from_raw(process.parse().unwrap()),
                        None
                    )
                    .is_err()
                );
            }
        }
    }

    #[test]
    fn that_is_broken_is_named_with_what_it_said() {
        let erring = "while read line; do case $line in *echo*) printf '(error \"no logic\")\\nunsat\\nend-of-reply\\n';; esac; done";
        for (script, told) in [
            (
                "echo 'libz3.so is missing' >&2; exit 127",
                "z3 ended without an answer: libz3.so is missing",
            ),
            (erring, "z3 answered with an error: (error \"no logic\")"),
            ("exec /bin/sleep 600", "has not replied to any question"),
            (
                "echo hello; exec /bin/sleep 600",
                "z3 answered with an error: hello",
            ),
        ] {
            let (_, ran) = with_z3(Some(script));
            assert!(ran.fails(6, "").stdout.contains(told), "{ran:?}");
        }

        let desk = Desk::with(&[("p.comm", TRIPLE), ("bin/z3", "no program")]);
        let ran: Ran = desk
            .command("commc prove p.comm --solver z3")
            .env("PATH", desk.path("bin"))
            .output()
            .unwrap()
            .into();
        assert!(ran.stdout.contains("could not be started"), "{ran:?}");
    }

    #[test]
    fn is_asked_each_question_once_with_a_share_of_the_timeout() {
        let desk = Desk::with(&[("p.comm", TRIPLE)]);
        let script = "#!/bin/sh\nwhile read line; do echo \"$line\" >> asked; \
 case $line in *echo*) printf 'unknown\\nend-of-reply\\n';; esac; done\n";
        desk.write("bin/z3", script);
        std::fs::set_permissions(desk.path("bin/z3"), PermissionsExt::from_mode(0o755)).unwrap();
        let mut command = desk.command("commc prove p.comm --solver z3 --timeout 100");
        let ran: Ran = command
            .env("PATH", desk.path("bin"))
            .output()
            .unwrap()
            .into();
        assert!(!ran.fails(6, "").stdout.contains("--timeout"), "{ran:?}");

        let asked = String::from_utf8(desk.read("asked")).unwrap();
        assert!(asked.contains("(set-option :timeout 15000)"), "{asked}");
        assert_eq!(asked.matches("(check-sat)").count(), 1, "{asked}");
    }

    #[test]
    #[ignore = "needs z3"]
    fn decides_alone_and_where_the_builtin_solver_cannot() {
        assert_eq!(prove(TRIPLE, "--solver z3").code, 0);
        assert_eq!(
            prove(
                "[ n ≥ 0 ] i := 0 ; p := 1 ; while i < n do p := 2 * p ; i := i + 1 done [ p = 2^n ]",
                "--solver z3"
            )
            .code,
            0
        );
        assert_eq!(
            prove("{ x > 100, y > 100 } z := x * x - y * y { z ≠ 2021 }", "").code,
            5
        );
    }
}

#[test]
fn verbose_tells_why_each_guess_was_dropped() {
    // No run is long enough to show that `s = i` fails at last, so only the solver can drop it.
    let late = "{ n ≥ 0 } i := 0 ; s := 0 ; \
        while i < n do if i < 7777777 then s := s + 1 end ; i := i + 1 done { s ≤ n }";
    let told = prove(late, "--solver builtin --verbose").stdout;
    assert!(told.starts_with("proved\n"), "{told}");
    assert!(
        told.contains("guessed  s = i  (an equation that fits the runs)"),
        "{told}"
    );
    assert!(
        told.contains("dropped  s = i  (a round may make it false, given i = "),
        "{told}"
    );
    assert!(told.starts_with(&prove(late, "--solver builtin").stdout));
}

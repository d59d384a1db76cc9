//! Valid programs that their authors probably did not mean, and their neighbours that are meant.

use crate::diagnostics::{snapshot, told};
use crate::{diagnostics_of, unit};

#[test]
fn text_that_is_skipped() {
    let comm = [
        "x := 1 ; y := 2\n{ t = x ; x = y ; y = t }\nprint x",
        "x := 1\n{ x = x + 1 }\nprint x",
        "y := 3 + {2 * (x + 1)} - 1",
        "# x := 1\n# print x",
        "#a := 4 * #b ;\n#b := 0",
    ];
    snapshot!(
        [
            told("p.comm", &comm),
            told(
                "p.imp",
                &[
                    "{n = 7 ; r = n % 2 ;\n}, r",
                    "int n, h;\nh = n // 2;\n;",
                    "% {x = 1}, x"
                ]
            ),
            told("p.lambda", &["let x = 7 in x % 2"]),
            told(
                "p.smallc",
                &["var n = 7; var h; h = n // 2;\n;", "/* var x; */"]
            ),
            told("p.simple", &["--- x = 1"]),
        ]
        .concat()
    );
}

#[test]
fn text_that_joins_or_parts() {
    snapshot!(
        [
            told(
                "p.comm",
                &["i := n -- counter\nprint i", "y := 1\n-x\nprint y"]
            ),
            told("p.borneo", &["main { int i n ; i := i -- n ; }"]),
            told(
                "p.simple",
                &[
                    "x = 3 ; y = 2x",
                    "x = 3 ; y = 2(x + 1)",
                    "x = 3\n-x",
                    "v = w / 5 * 2 ; v"
                ]
            ),
            told(
                "p.smallc",
                &[
                    "var x = 7; var y; y = 0 < x < 5;",
                    "var x = 7; if (x == 1 or 2) x = 0;"
                ]
            ),
            told("p.lambda", &["let f = λx. x in f 1\nf 2", "(λx. 2x) 1"]),
        ]
        .concat()
    );
}

#[test]
fn layout_that_misleads() {
    let smallc = [
        "var x = 0; if (x > 0) ; { x = 1; }",
        "var x = 0; var y = 0;\nwhile (x < 3)\n  x = x + 1;\n  y = y + x;",
        "var x = 0;\nif (x > 0)\n  if (x > 5) x = 1;\nelse x = 2;",
    ];
    let comm = [
        "while i < 3 do\n  i := i + 1\nprint i\ndone",
        "while i < 3 do\n  i := i + 1 done\n  print i",
        "x := 1\nnew x := 2 in\n  print x\nprint x",
    ];
    snapshot!(
        [
            told("p.smallc", &smallc),
            told("p.comm", &comm),
            told("p.simple", &["if zero?(x) then\n  y = 1 ;\n  z = 1 ;\nz"]),
            told("p.imp", &["while (i < 3)\n  i = i + 1;\n  s = s + i;"]),
            told(
                "p.borneo",
                &["main {\n  int i ;\n  while i < 3 do\n    i := i + 1 ;\n  print i ;\n  od\n}"]
            ),
        ]
        .concat()
    );
}

#[test]
fn names_that_were_meant_as_others() {
    let comm = [
        "sum := 0 ; Sum := sum + 1 ; print sum",
        "total := 0 ; totla := total + 1 ; print total",
        "ﬁrst := 1 ; first := 2 ; print ﬁrst",
        "x := 1 ; х := x + 1 ; print x + х",
    ];
    let imp = [
        "{sum = 55}, sun",
        "{flag = true}, flag",
        "int count;\ncuont = 1;",
    ];
    snapshot!(
        [
            told("p.comm", &comm),
            told("p.imp", &imp),
            told("p.simple", &["'sum = 1 ; 'Sum = 2 ; 'sum"])
        ]
        .concat()
    );
}

#[test]
fn correct_programs_in_ordinary_styles_are_quiet() {
    let programs: &[(&str, &[&str])] = &[
        (
            "p.comm",
            &[
                "{ a = 1, b = 2 } a := a + b { a = 3 }",
                "{ n >= 0 }\nf := 1\n{ f = 0! }\nwhile n > 0 do\n  { f * n! = N! }\n  f := f * n\n  n := n - 1\ndone",
                "{ P[x := x + 1] } x := x + 1 { P }",
                "x := 100\n   - 1\nprint 5 - -x + 5--3",
                "n := 0 ; while n * n < N do n := n + 1 done ; print n",
                "x1 := 1 ; x2 := 2 ; x3 := x1 + x2 ; print x1",
                "lo := 0 ; hi := 9 ; min := lo ; max := hi ; mid := (min + max) / 2",
                "while i < 3 do\ni := i + 1\nprint i\ndone",
                "if a < b then\n\tm := a\nelse\n    m := b\nend\nprint m",
                "new a := 1 in\nnew b := 2 in\n  while a < b do\n    a := a + 1\n  done ;\n  print a",
                "new sum := 0 in num := 5 ; print sum + num",
                "{ num > 0 } new sum := 0 in print sum + num",
                "{{ x = x + 0 }} y := x + 0 {{ x = y }}",
                "α := 1 ; a := 2 ; print α + a",
                "# the answer\nprint 42 # at last",
            ],
        ),
        (
            "p.imp",
            &[
                "{n = 7 ; % the input\n r = n + 2 % two more\n}, r",
                "{x = 1 % x is one\n}, x",
                "{if(true, x = 1, x = 2); while(false, skip)}, x",
                "int n, s; // counters\nn = 3; // 3 rounds\nwhile (0 < n) { // down\n  s = s + n;\n  n = n - 1;\n}",
                "{row = 1; col = 2; cell = row * col}, cell",
            ],
        ),
        (
            "p.simple",
            &[
                "x = 3 ; y = 2 * x ; y",
                "v = (w / 5) * 2 + w * 2 / 5 ; v",
                "if zero?(x) then\n  y = 1\nelse\n  y = 2 ;\ny",
                "for (i = 0 ; not (i equals 3) ; i = i + 1)\n  s = i ;\ns",
            ],
        ),
        (
            "p.smallc",
            &[
                "var x = 1; var y; y = 0 < x and x < 5; y = (0 < x) == 1;",
                "var x = 3; while (x < 0) ; x = 1;",
                "var x = 1;\nif (x == 0)\n  x = 1;\nelse if (x == 1)\n  x = 2;\nelse\n  x = 3;\nx = x + 1; // and one more",
                "var x = 1;\nif (x > 0)\n{\n  x = 2;\n}\nx = 3;",
            ],
        ),
        (
            "p.borneo",
            &[
                "int f(int n) {\n  if n = 0 then return 1 ; fi\n  return n ;\n}\nmain {\n  int r ;\n  r := call f(2) ;\n}",
            ],
        ),
        (
            "p.lambda",
            &[
                "let f = λx. x in % the identity\nf\n  1",
                "let one = 1 in\nlet two = 2 in\none + two",
            ],
        ),
    ];
    for (file, text) in programs
        .iter()
        .flat_map(|(file, texts)| texts.iter().map(move |text| (file, text)))
    {
        let (unit, options) = unit(file, text);
        assert_eq!(diagnostics_of(&unit, &options), [], "{text}");
    }
}

#[test]
fn an_input_draws_no_warning_for_its_spelling() {
    let (unit, options) = unit("p.imp", "{size = sizes + 1}, size");
    assert_eq!(diagnostics_of(&unit, &options).len(), 1);
    assert_eq!(diagnostics_of(&unit.with_inputs(["sizes"]), &options), []);
}

#[test]
fn an_assertion_may_follow_any_closer() {
    let commands = [
        "while n > 0 do n := n - 1 end while",
        "while n > 0 do n := n - 1 done",
        "while n > 0 do n := n - 1 end",
        "if n > 0 then n := 0 end if",
        "if n > 0 then n := 0 else skip done",
        "while n > 0 do if n > 0 then n := 0 end if { n = 0 } end while",
        "(n := 0)",
    ];
    let assertions = [
        "{ n < 1 }",
        "{{ n < 1 }} ->> {{ n < 2 }}",
        "[ n < 1 ]",
        "[ even(n) ]",
        "⇒ { True }",
    ];
    for command in commands {
        for assertion in assertions {
            for gap in ["", " ", "\n", " ; "] {
                for rest in ["", " print n", " ;\nprint n"] {
                    let text = format!("{command}{gap}{assertion}{rest}");
                    let (unit, options) = unit("p.comm", &text);
                    assert_eq!(diagnostics_of(&unit, &options), [], "{text}");
                }
            }
        }
    }
}

#[test]
fn an_assertion_may_say_how_a_number_divides() {
    for (text, warnings) in [
        ("skip { n = 2 * (n / 2) }", 0),
        ("skip { a = q * b + a % b }", 0),
        ("skip { n = n / 2 }", 1),
        ("skip { r = (r + n / r) / 2 }", 1),
    ] {
        let (unit, options) = unit("p.comm", text);
        assert_eq!(diagnostics_of(&unit, &options).len(), warnings, "{text}");
    }
}

#[test]
fn a_name_may_be_used_afresh_after_its_new() {
    for (text, warnings) in [
        ("(new t := 1 in print t) ; t := 2 ; print t", 0),
        (
            "if a < b then new t := a in a := t else t := b ; a := t end",
            0,
        ),
        ("{ t = 1 } (new t := 2 in skip) ; u := t { u = 1 }", 0),
        ("(new t := 1 in print t) ; t := t + 1", 1),
        ("(new t := 1 in t := 2) ; print t", 1),
    ] {
        let (unit, options) = unit("p.comm", text);
        assert_eq!(diagnostics_of(&unit, &options).len(), warnings, "{text}");
        assert_eq!(
            diagnostics_of(&unit.with_inputs(["t"]), &options),
            [],
            "{text}"
        );
    }
}

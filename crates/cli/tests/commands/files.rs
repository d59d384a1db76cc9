//! What is read, what is written, and what is left alone.

use crate::Desk;

#[test]
fn bytecode_is_named_after_its_source_and_is_the_same_anywhere() {
    let desk = Desk::with(&[("one/a.b.COMM", "print 1"), ("two/a.b.COMM", "print 1")]);
    desk.run("commc one/a.b.COMM").prints("");
    desk.run("commc two/a.b.COMM -o again").prints("");
    assert_eq!(desk.read("a.b.bc"), desk.read("again"));
    desk.run("commvm again").prints("1\n");
}

#[test]
fn a_failed_compile_leaves_the_old_file_and_no_other() {
    let desk = Desk::with(&[("p.comm", "print )"), ("p.bc", "old")]);
    desk.run("commc p.comm").fails(1, "p.comm:1:7");
    assert_eq!(desk.read("p.bc"), b"old");
    assert_eq!(std::fs::read_dir(desk.path("")).unwrap().count(), 2);
}

#[test]
fn the_source_is_never_written_over() {
    let desk = Desk::with(&[("p.comm", "print 1"), ("sub/x", "")]);
    for line in [
        "commc p.comm -o sub/../p.comm",
        "commc p.comm --emit asm -o p.comm",
        "commvm p.comm --html ./p.comm",
    ] {
        desk.run(line).fails(2, "not written over");
    }
    assert_eq!(desk.read("p.comm"), b"print 1");
}

#[test]
fn files_that_cannot_be_used_are_named_with_the_cause() {
    let desk = Desk::with(&[
        ("p.comm", "skip"),
        ("d.comm/x", ""),
        ("p.txt", "skip"),
        ("b.comm", "\0\u{1}\u{2}\0\0\0\0"),
    ]);
    desk.run("commvm none.comm")
        .fails(2, "none.comm: there is no such file");
    desk.run("commvm d.comm")
        .fails(2, "d.comm: this is a folder");
    desk.run("commvm b.comm")
        .fails(1, "b.comm: this is a binary file");
    desk.run("commvm p.txt").fails(2, "--lang");
    desk.run("commc p.comm -o none/p.bc").fails(
        2,
        "none/p.bc: the file cannot be written: its folder does not exist",
    );
    desk.run("commc p.comm -o d.comm")
        .fails(2, "d.comm: this is a folder");
    desk.run("commvm").fails(2, "no FILE");
}

#[test]
fn damaged_bytecode_is_refused_by_name() {
    let desk = Desk::with(&[("p.comm", "print 1")]);
    desk.run("commc p.comm").prints("");
    let good = desk.read("p.bc");
    let with = |at: usize, byte: u8| [&good[..at], &[byte], &good[at + 1..]].concat();
    for (bytes, cause) in [
        (good[..20].to_vec(), "truncated"),
        (with(20, 99), "altered"),
        (with(6, 3), "version, 3, is newer"),
        (b"print 1".to_vec(), "not comm bytecode"),
    ] {
        desk.write("bad.bc", bytes);
        desk.run("commvm bad.bc").fails(1, "bad.bc").fails(1, cause);
    }
}

#[test]
fn standard_input_is_source_or_bytecode() {
    let desk = Desk::with(&[]);
    desk.feed("commvm -", "print 2").prints("2\n");
    desk.feed("commvm - --lang IMP", "{x = 3}, x").prints("3\n");
    desk.feed("commvm -", "print )").fails(1, "<stdin>:1:7");
    desk.feed("commc -", "print 4").fails(2, "-o");
    desk.feed("commc - -o p.bc", "print 4").prints("");
    desk.feed("commvm -", desk.read("p.bc")).prints("4\n");
}

#[test]
fn a_guessed_code_page_is_owned_up_to_where_it_spells_a_name() {
    let desk = Desk::with(&[]);
    desk.write("p.comm", b"f\xf8r := 1");
    assert_eq!(
        desk.run("commvm p.comm")
            .fails(0, "`før` was read as windows-1252")
            .stdout,
        "før = 1\n"
    );
}

#[test]
fn listings_run_as_assembly() {
    let desk = Desk::with(&[("p.comm", "new x := 4611686018427387903 in print x + 1")]);
    let listing = desk.run("commvm p.comm --plzoo --code").stdout;
    assert_eq!(
        listing,
        "000 PUSH 4611686018427387903\n001 SET 0\n002 GET 0\n003 PUSH 1\n004 ADD\n005 PRINT\n\n-4611686018427387904\n"
    );
    desk.write("zoo.asm", listing);
    desk.run("commvm zoo.asm").prints("4611686018427387904\n");
    desk.run("commvm zoo.asm --plzoo")
        .prints("-4611686018427387904\n");
    desk.run("commc p.comm --plzoo --emit asm -o ours.asm")
        .prints("");
    desk.run("commvm ours.asm").prints("-4611686018427387904\n");
    desk.write("bad.asm", "PUSH 1\nADD");
    desk.run("commvm bad.asm").fails(1, "bad.asm:2:1");
}

#[test]
fn course_files_list_their_choices() {
    let desk = Desk::with(&[
        (
            "two.pl",
            "defpg(a, {x = n}, x).\ndefpg(b, {y = 1 +}, y).\ndefpg(c, {z = 3}, z).",
        ),
        ("one.maude", "eq f(N) = main { int x ; x := [N] ; } ."),
        ("none.maude", "red 1 ."),
    ]);
    assert_eq!(
        desk.run("commvm two.pl --set n=5")
            .fails(1, "two.pl:2:18")
            .stdout,
        "== a ==\n5\n== b ==\n== c ==\n3\n"
    );
    desk.run("commvm two.pl --set nope=5").fails(2, "`nope`");
    desk.run("commc two.pl")
        .fails(2, "choose with --program: a; b; c");
    desk.run("commc two.pl --program c").prints("");
    desk.run("commvm two.bc").prints("3\n");
    desk.run("commvm two.pl --program d")
        .fails(2, "no program `d`");
    desk.run("commvm one.maude")
        .fails(2, "`f(N)` needs its arguments");
    desk.run("commvm one.maude --program f(-2)")
        .prints("x = -2\n");
    desk.run("commvm none.maude").fails(1, "looked for");
}

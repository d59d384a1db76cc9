//! Files as editors save them.

use comm_frontend::decode;

const TEXT: &str = "# število ≤ 語\nx := 1\n";

fn text_of(bytes: &[u8]) -> String {
    decode("p.comm", bytes).unwrap().source.text().to_owned()
}

#[test]
fn unicode_in_every_form_and_with_every_line_end() {
    for mark in ["", "\u{feff}"] {
        for line_end in ["\n", "\r\n", "\r"] {
            let saved = format!("{mark}{}", TEXT.replace('\n', line_end));
            assert_eq!(text_of(saved.as_bytes()), TEXT);
            for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_eq!(
                    text_of(&saved.encode_utf16().flat_map(to_bytes).collect::<Vec<u8>>()),
                    TEXT
                );
            }
        }
    }
}

#[test]
fn legacy_code_pages_keep_names_and_line_numbers() {
    let decoded = decode("p.comm", b"f\xf8rste := 1 # tr\xe8s \xe9\r\ny := 2").unwrap();
    assert_eq!(
        (decoded.source.line(1), decoded.source.line(2)),
        ("første := 1 # très é", "y := 2")
    );
    assert_eq!(decoded.guessed_encoding, Some("windows-1252"));
    assert_eq!(text_of(b"\x9atevilo := 1"), "število := 1");
}

#[test]
fn a_stray_byte_does_not_spoil_utf8() {
    assert!(text_of(&["x := 2 · 3 # ".as_bytes(), b"\xe9"].concat()).starts_with("x := 2 · 3"));
}

#[test]
fn binary_files_are_named_as_such() {
    let noise: Vec<u8> = (1..2000u32)
        .map(|n| (n.wrapping_mul(2_654_435_761) >> 13) as u8 | 1)
        .collect();
    for bytes in [
        &b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0"[..],
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
        &[0; 64],
        &noise,
    ] {
        assert!(
            decode("p.comm", bytes)
                .unwrap_err()
                .title
                .contains("binary file")
        );
    }
}

#[test]
fn a_long_file_is_read_alike_wherever_its_sample_ends() {
    for (encoding, words) in [
        (encoding_rs::GBK, "计算所有数字的总和并且打印结果"),
        (
            encoding_rs::SHIFT_JIS,
            "すべての数の合計を計算して表示します",
        ),
    ] {
        for padding in 0..4 {
            let text = format!(
                "# {words}{}{}\nprint 1",
                " ".repeat(padding),
                words.repeat(3000)
            );
            let decoded = comm_frontend::decode("p.comm", &encoding.encode(&text).0).unwrap();
            assert!(
                decoded.source.text() == text,
                "{} after {padding}",
                encoding.name()
            );
        }
    }
}

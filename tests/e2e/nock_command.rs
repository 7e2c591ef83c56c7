//! `vere nock`, and text as editors save it.

use crate::support::Home;

#[test]
fn a_program_means_the_same_however_it_was_saved() {
    let home = Home::new();
    let text = ":: déjà vu\n[999\n  [4 0 1] 1 2]\n";
    let windows = text.replace('\n', "\r\n");
    let marked = format!("\u{feff}{windows}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    };
    let forms = [
        text.into(),
        text.replace('\n', "\r").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&windows, u16::to_le_bytes),
        windows.into_bytes(),
        marked.into_bytes(),
    ];
    for bytes in forms {
        home.write("program.txt", &bytes);
        assert_eq!(home.vere("nock program.txt").ok(), "[1.000 2]\n");
        assert_eq!(home.feed("nock", &bytes).ok(), "[1.000 2]\n");
    }
}

#[test]
fn what_cannot_be_run_is_explained() {
    let home = Home::new();
    let cases: [(&[u8], &str); 6] = [
        (b"", "stdin is empty"),
        (b"[1\n 'caf\xe9' 1]", "line 2 has the byte 0xe9"),
        (b"[1 0", "line 1"),
        (b"7", "[subject formula]"),
        (b"[0 11 [%mean 1 %boom] 0 0]", "boom"),
        (b"[0 8 [1 4 9 2 0 1] 9 2 0 1]", "--memory"),
    ];
    for (program, cause) in cases {
        home.feed("nock --memory 32MiB", program).fails(1, cause);
    }
}

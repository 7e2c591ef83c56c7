//! Nouns read and print as Hoon writes them.

use proptest::collection::vec;
use proptest::prelude::*;
use vere_noun::{Style, printable};

use crate::oracle::{Tree, trees};
use crate::{heap, seeded};

fn reprint(text: &str, style: Style) -> String {
    heap().parse(text).unwrap().print(style, usize::MAX).text
}

#[test]
fn literals() {
    for (text, plain) in [
        (
            "[1 2 [3 4] %foo 'a' 0x1f 1.000 ~]",
            "[1 2 [3 4] 7.303.014 97 31 1.000 0]",
        ),
        (
            "[1000000 0b101 0v10 0w1~ 0xDEAD.beef 007]",
            "[1.000.000 5 32 127 3.735.928.559 7]",
        ),
        ("[%.y %.n & | %$ %12 '' \"\" /]", "[0 1 0 1 0 12 0 0 0]"),
        (
            "[~[1 2] \"ab\" //a ~nec [5]]",
            "[[1 2 0] [97 98 0] [0 97 0] 1 5]",
        ),
        (r"['\'' '\\' '\0a']", "[39 92 10]"),
        ("[[1 2][3 4]]", "[[1 2] 3 4]"),
        ("18446744073709551616", "18.446.744.073.709.551.616"),
        ("\u{feff} [1 :: one\r\n\t2::two\r\n\u{a0}]\r\n", "[1 2]"),
    ] {
        assert_eq!(reprint(text, Style::Plain), plain, "{text}");
    }
}

#[test]
fn events_print_readably() {
    for text in [
        "[~2023.3.1..12.00.01..8000 /d/term/1 %belt %txt \"(add 2 2)\"]",
        "[//arvo %wake ~]",
        "[[%leaf \"boom\"] /term/1 ~]",
        "[[%leaf \"a \\\"b\\\" \\{c}\"] 'It\\'s\\0a\\1b[2J' 'naïve' 0 80 24]",
        "[0x1.0000.0000.0000.0000 [%ret ~] 1 97 ~]",
    ] {
        assert_eq!(reprint(text, Style::Readable), text);
    }
}

#[test]
fn errors_have_a_place_and_a_cause() {
    for (text, start) in [
        ("", "line 1, column 1: expected a noun"),
        ("[1\r\n  [2 3", "line 2, column 3: this `[` is never closed"),
        ("[1 2]]", "line 1, column 6: this `]` closes nothing"),
        ("1 2", "line 1, column 3: more text follows"),
        ("[1 []]", "line 1, column 5: `[]` is not a noun"),
        ("['é' 1.5]", "line 1, column 6: `1.5` is not a number"),
        ("0x", "line 1, column 1: `0x` is not a number"),
        ("[1, 2]", "line 1, column 2: `1,` is not a number"),
        ("%Foo", "line 1, column 1: `%Foo` is not a term"),
        ("'abc", "line 1, column 1: this quote is not closed"),
        (r"'a\q'", "line 1, column 3: `\\` must come before"),
        ("\x1b", "line 1, column 1: `\\1b` is not a noun"),
        ("~zzz", "line 1, column 1: `zzz` is not one of"),
        ("~2023.2.29", "line 1, column 1: not a date"),
        (&"9".repeat(100_001), "line 1, column 1: over 100,000"),
    ] {
        let message = heap().parse(text).unwrap_err().to_string();
        assert!(message.starts_with(start), "{message}");
    }
}

#[test]
fn a_huge_atom_prints_in_hexadecimal_up_to_the_limit() {
    let heap = heap();
    let printed = heap.noun(&vec![0xab; 1 << 20][..]).print(Style::Plain, 11);
    assert_eq!(
        (&printed.text[..], printed.whole),
        ("0xabab.abab...", false)
    );
}

#[test]
fn controls_and_broken_text_are_escaped() {
    assert_eq!(
        printable(b"a\x1b\x7f\xff\xc2\x9b\xc3\xa9"),
        r"a\1b\7f\ff\c2\9bé"
    );
    assert_eq!(printable("\u{202e}".as_bytes()), r"\e2\80\ae");
}

/// Lists of things that look like text, which is where the readable style guesses.
fn wordy_trees() -> impl Strategy<Value = Tree> {
    let words = "[a-b./~'\"{\\\\ \n\x1b\u{9b}é:-]{0,4}|[a-z]{0,3}|[ -~]";
    let words = words.prop_map(|word| Tree::atom(word.as_bytes()));
    words.prop_recursive(3, 30, 5, |inner| {
        let cons = |rest, item| Tree::cell(item, rest);
        vec(inner, 1..5).prop_map(move |items| items.into_iter().fold(Tree::atom(&[]), cons))
    })
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn what_is_printed_reads_back(tree in prop_oneof![trees(), wordy_trees()], limit in 0..60_usize) {
        let heap = heap();
        let noun = tree.build(&heap);
        for style in [Style::Plain, Style::Readable] {
            let text = noun.print(style, usize::MAX).text;
            prop_assert_eq!(heap.parse(&text), Ok(noun), "{}", text);
            prop_assert!(!text.contains(char::is_control));

            let short = noun.print(style, limit);
            prop_assert_eq!(short.whole, text.len() <= limit);
            let dots = if short.whole { "" } else { "..." };
            prop_assert_eq!(short.text, format!("{}{dots}", &text[..text.floor_char_boundary(limit)]));
        }
    }

    #[test]
    fn any_text_gives_a_noun_or_a_place(text in r#"[\[\] ~%/'"\\.:0-9a-fxvw\né-]{0,12}"#) {
        if let Err(error) = heap().parse(&text) {
            let line = text.split('\n').nth(error.line - 1).unwrap();
            prop_assert!(error.column <= line.chars().count() + 1);
        }
    }
}

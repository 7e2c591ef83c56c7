//! What editors put in files that Hoon's parser rejects with no more than a line and a column.

/// The marks whose text Clay parses as Hoon.
pub const MARKS: [&str; 5] = ["hoon", "bill", "kelvin", "ship", "docket-0"];

/// What is wrong with a file, each as words to follow "it has".
pub fn faults(mark: &str, bytes: &[u8]) -> Vec<String> {
    if !MARKS.contains(&mark) {
        return Vec::new();
    }
    if let [0xff, 0xfe, ..]
    | [0xfe, 0xff, ..]
    | [0, 1..=255, 0, 1..=255, ..]
    | [1..=255, 0, 1..=255, 0, ..] = bytes
    {
        return vec!["UTF-16 text; save it as UTF-8".into()];
    }
    let mut faults: Vec<String> = Vec::new();
    if bytes.starts_with("\u{feff}".as_bytes()) {
        faults.push("a byte-order mark; save it as UTF-8 without one".into());
    }
    for (is_in, what, advice) in LINE_FAULTS {
        let mut lines = bytes.split_inclusive(|&byte| byte == b'\n');
        if let Some(index) = lines.position(is_in) {
            faults.push(format!("{what} (line {}); {advice}", index + 1));
        }
    }
    faults
}

type Test = fn(&[u8]) -> bool;

const LINE_FAULTS: [(Test, &str, &str); 7] = [
    (
        |line| line.ends_with(b"\r\n"),
        "CRLF line ends",
        "save it with LF alone",
    ),
    (
        |line| line.strip_suffix(b"\r\n").unwrap_or(line).contains(&b'\r'),
        "a carriage return",
        "end lines with LF",
    ),
    (|line| line.contains(&b'\t'), "a tab", "use spaces"),
    (
        |line| {
            line.iter()
                .any(|byte| byte.is_ascii_control() && !b"\t\r\n".contains(byte))
        },
        "a control character",
        "remove it",
    ),
    (
        |line| str::from_utf8(line).is_err(),
        "text that is not UTF-8",
        "save it as UTF-8",
    ),
    (
        |line| {
            // Comments and quoted text may have any character.
            let text = String::from_utf8_lossy(line);
            let code = text.split("::").next().unwrap_or_default();
            let code = code.split(['\'', '"']).next().unwrap_or_default();
            code.contains(['\u{a0}', '\u{200b}', '\u{202f}', '\u{3000}'])
        },
        "a no-break or invisible space",
        "use plain spaces",
    ),
    (
        |line| {
            line.trim_ascii_start().starts_with(b"::")
                && !line.ends_with(b"\n")
                && !line.contains(&b'\r')
        },
        "a last comment with no line end",
        "add one",
    ),
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_fault_is_named_with_its_line() {
        let cases: [(&[u8], &str); 10] = [
            (b"a\nb\r\n", "CRLF line ends (line 2)"),
            (b"::  a\rb\r", "carriage return (line 1)"),
            (b"a\n\n\tb\n", "tab (line 3)"),
            (b"\xef\xbb\xbfa\n", "byte-order mark"),
            (b"\xff\xfea\0\r\0\n\0", "UTF-16"),
            (b"\0a\0\n", "UTF-16"),
            (b"'caf\xe9'\n", "not UTF-8"),
            (b"a\n\x1a", "control character (line 2)"),
            (b"|=\xc2\xa0 a\n", "no-break"),
            (b"a\n::  end", "no line end"),
        ];
        for (bytes, cause) in cases {
            let found = faults("hoon", bytes);
            assert!(found.len() == 1 && found[0].contains(cause), "{found:?}");
            assert!(faults("txt", bytes).is_empty());
        }
        assert!(faults("hoon", "::  \u{a0}\n'é\u{a0}'".as_bytes()).is_empty());
    }
}

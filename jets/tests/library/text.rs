//! Text agrees with Rust's own formatting, and what is printed can be read.

use vere_nock::jet::Bail;
use vere_noun::Noun;

use crate::support::{big, call, for_seeds, heap, items};

fn grouped(digits: String, group: usize) -> String {
    let groups = digits.as_bytes().rchunks(group).rev();
    groups
        .map(String::from_utf8_lossy)
        .collect::<Vec<_>>()
        .join(".")
}

#[test]
fn numbers_print_and_read() {
    for_seeds(500, |random| {
        let (heap, value) = (random.heap, random.atom());
        for (aura, prefix, base, group) in
            [("ud", "", 10, 3), ("ux", "0x", 16, 4), ("uv", "0v", 32, 5)]
        {
            let text = format!(
                "{prefix}{}",
                grouped(big(value).in_radix(base).to_string(), group)
            );
            assert_eq!(call(heap, "scot", (aura, value)), Ok(heap.noun(&*text)));
            assert_eq!(
                call(heap, "scow", (aura, value)),
                Ok(heap.list(text.bytes().map(u64::from)))
            );
        }
        let short = random.digits(2);
        for (aura, value) in [("ud", value), ("p", random.digits(1)), ("da", short)] {
            let text = call(heap, "scot", (aura, value)).unwrap();
            assert_eq!(call(heap, "slaw", (aura, text)), Ok(heap.cell(0, value)));
        }
        let hidden = call(heap, "ob/fein", value).unwrap();
        assert_eq!(call(heap, "ob/fynd", hidden), Ok(value));
    });
}

#[test]
fn a_misspelled_number_is_not_read() {
    let heap = &heap();
    for text in [
        "", "00", "01", "1000", ".100", "1.", "1.00", "1.0000", "0.000", "1,000", "1a", "-1",
    ] {
        assert_eq!(call(heap, "slaw", ("ud", text)), Ok(heap.noun(0)), "{text}");
    }
}

#[test]
fn hexadecimal() {
    for_seeds(300, |random| {
        let (heap, value) = (random.heap, random.atom());
        let length = value.atom().unwrap().bytes().len() + 1;
        let text = format!("{:0width$x}", big(value), width = 2 * length);
        let octs = heap.cell(length as u64, value);
        assert_eq!(call(heap, "mimes/base16/en", octs), Ok(heap.noun(&*text)));
        assert_eq!(
            call(heap, "mimes/base16/de", &*text[1..].to_uppercase()),
            Ok(heap.cell(0, octs))
        );
        assert_eq!(
            call(heap, "mimes/base16/de", &*(text + "g")),
            Ok(heap.noun(0))
        );
    });
}

#[test]
fn lines() {
    for_seeds(300, |random| {
        let heap = random.heap;
        let text = &*String::from_utf8(random.text(20, "ab\n")).unwrap();
        let ended = Ok(heap.list(text.split_terminator('\n')));
        assert_eq!(call(heap, "leer", text), ended);
        assert_eq!(call(heap, "lore", text), Ok(heap.list(text.split('\n'))));
        assert_eq!(call(heap, "lore", &*format!("{text}\0a")), Err(Bail::Exit));
        let is_ended = text.is_empty() || text.ends_with('\n');
        assert_eq!(
            call(heap, "lune", text),
            if is_ended {
                ended
            } else {
                Err(Bail::Mean("noeol"))
            }
        );
    });
}

fn common_length(a: &[Noun], b: &[Noun]) -> usize {
    let mut table = vec![vec![0; b.len() + 1]; a.len() + 1];
    for (i, j) in (0..a.len()).flat_map(|i| (0..b.len()).map(move |j| (i, j))) {
        let matched = table[i][j] + usize::from(a[i] == b[j]);
        table[i + 1][j + 1] = matched.max(table[i][j + 1]).max(table[i + 1][j]);
    }
    table[a.len()][b.len()]
}

#[test]
fn loss_is_common_to_both_and_longest() {
    for_seeds(500, |random| {
        let (a, b) = (random.numbers(), random.numbers());
        let common = items(call(random.heap, "loss", (a, b)).unwrap());
        let (a, b) = (items(a), items(b));
        for (first, second) in [(&a, &b), (&common, &a), (&common, &b)] {
            assert_eq!(common_length(first, second), common.len());
        }
    });
}

//! Where C Vere's jet and the Hoon differ, ours gives what C Vere gives.

use crate::kernels::ivory_of;

const RECORDED: &str = include_str!("c-vere.tsv");

/// Where C Vere fails the event or aborts, with what the Hoon gives.
const FROM_HOON: [(&str, &str); 4] = [
    ("(lent (rip [0 40] (shax 3)))", "7"),
    ("-:(mink [7 9 [1 2] 0 1] |=(^ ~))", "%2"),
    ("(lent (scag (bex 40) \"ab\"))", "2"),
    ("(pow 1 (bex 40))", "1"),
];

#[test]
#[ignore = "needs ivory-417.pill"]
fn gives_the_recorded_answers() {
    let mut kernel = ivory_of(417);
    let rows = RECORDED
        .lines()
        .skip(1)
        .map(|row| row.split_once('\t').unwrap());
    for (hoon, expected) in rows.chain(FROM_HOON) {
        let printed = kernel
            .eval(hoon, 80)
            .unwrap_or_else(|failure| panic!("{hoon}: {failure}"));
        let words: Vec<&str> = printed.text.split_whitespace().collect();
        assert_eq!(words.join(" "), expected, "{hoon}");
    }
}

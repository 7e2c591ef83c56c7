//! A tiny kernel in raw Nock, for tests that need a ship but no Arvo.

use vere_noun::{Heap, Noun};

/// A jammed pill of the format `tiny`, with five lifecycle events and no others.
///
/// The kernel's state is the count of its successful pokes. A peek at anything gives
/// `[%count count]`. A wish gives `[text count]`, so there is no `+mook`.
///
/// | Card | What the kernel does |
/// |---|---|
/// | `[%crash *]` | Crashes, with the message `boom`. |
/// | `[%fatal *]` | The same, and its `%crud` crashes too. |
/// | `[%loop *]` | Loops for ever, in constant memory. |
/// | `[%deep *]` | Recurses until memory runs out. |
/// | `[%slog tank]` | Prints the tank, with no effects. |
/// | `[%emit effects]` | Gives those effects. |
/// | `[%crud *]` | Echoes the event, then prints the line `crud`. |
/// | `[%wake *]` | Prints the line `wake`. |
/// | `[%belt %txt chars]` | By the first character: `!` crashes, `@` loops, `#` recurses, `*` sets a timer for now. Otherwise gives `[%blit [%put chars] ~]`. |
/// | `[%belt %ret ~]` | Gives `[%blit [%nel ~] ~]`. |
/// | `[%belt %mod %ctl 'd']` | Gives `[%logo ~]`. |
/// | Any other | Echoes: its one effect is the event's own `[wire card]`. |
///
/// A belt that is one bare character counts as a `%txt`. A printed line is a `%blit` of `%put` and
/// `%nel`. Those and `%logo` come on the wire `/term/1`, and the timer's `%doze` on `/behn`.
pub fn tiny_pill() -> Vec<u8> {
    let heap = Heap::new(1 << 20).expect("a small heap");
    let lifecycle = format!("~[[[1 0] [1 0] 0 2] {} 0 0 0]", kernel());
    let pill = heap.parse(&format!("[%pill %tiny {lifecycle} ~ ~]"));
    let pill: Noun<'_> = pill.expect("the tiny kernel is well written");
    pill.jam().expect("nothing interrupts this heap")
}

const CRASH: &str = "[11 [%mean 1 %boom] 0 0]";
const LOOP: &str = "[8 [1 9 2 0 1] 9 2 0 1]";
const RECURSE: &str = "[8 [1 4 9 2 0 1] 9 2 0 1]";

/// `[[load wish peek poke] count]`. In an arm's gate, the sample is at 6 and the count at 15.
fn kernel() -> String {
    let gate = |body: &str| format!("[[1 {body}] [1 0] 0 1]");
    let wish = gate("[[0 6] 0 15]");
    let peek = gate("[[1 0] [1 %count] 0 15]");
    let poke = gate(&format!("[{} [0 14] 4 0 15]", effects()));
    format!("[[[0 0] {wish} {peek} {poke}] 0]")
}

/// A formula that picks a branch by the noun at `axis`.
fn switch(axis: u64, cases: &[(&str, &str)], otherwise: &str) -> String {
    let cases = cases.iter().rev();
    cases.fold(otherwise.into(), |rest, (value, then)| {
        format!("[6 [5 [1 {value}] 0 {axis}] {then} {rest}]")
    })
}

/// The date is at 12, `[wire card]` at 13, the card's tag at 54, and the rest of it at 55.
fn effects() -> String {
    let echo = "[[0 13] 1 0]";
    let line = |text: &str| format!("[1 ~[[/term/1 %blit ~[[%put \"{text}\"] [%nel ~]]]]]");
    // In a %crud, the tag of the failed card is at 446.
    let echo_and_print = format!("[[0 13] {}]", line("crud"));
    let crud = switch(446, &[("%fatal", CRASH)], &echo_and_print);
    // A bare character is first made into a %txt.
    let belt = format!(
        "[6 [3 0 55] {0} 7 [10 [55 [1 %txt] [0 55] 1 0] 0 1] {0}]",
        belt(echo)
    );
    let cases = [
        ("%crash", CRASH),
        ("%fatal", CRASH),
        ("%loop", LOOP),
        ("%deep", RECURSE),
        ("%slog", "[11 [%slog [1 0] 0 55] 1 0]"),
        ("%emit", "[0 55]"),
        ("%crud", &crud),
        ("%wake", &line("wake")),
        ("%belt", &belt),
    ];
    switch(54, &cases, echo)
}

/// The belt is at 55, its tag at 110, a text at 111, and the text's first character at 222.
fn belt(otherwise: &str) -> String {
    let timer = "[[[1 /behn] [1 %doze] [1 0] 0 12] 1 0]";
    let put = "[[[1 /term/1] [1 %blit] [[1 %put] 0 111] 1 0] 1 0]";
    let keys = [
        ("'!'", CRASH),
        ("'@'", LOOP),
        ("'#'", RECURSE),
        ("'*'", timer),
    ];
    let controls = [
        ("[%ret ~]", "[1 ~[[/term/1 %blit ~[[%nel ~]]]]]"),
        ("[%mod %ctl 'd']", "[1 ~[[/term/1 %logo ~]]]"),
    ];
    let text = switch(222, &keys, put);
    switch(110, &[("%txt", &text)], &switch(55, &controls, otherwise))
}

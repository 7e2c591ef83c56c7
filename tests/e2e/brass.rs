//! Real Arvo. Building a kernel takes most of the time, so the ship is booted only once.

use std::fs;

use rustix::process::Signal;
use vere_noun::{Heap, Noun};
use vere_persistence::testing::write_c_pier;
use vere_persistence::{Identity, Record};

use crate::support::{Home, Terminal, pill, table};

const PILL: &str = "brass-417.pill";
const PROMPT: &str = "~zod:dojo>";

fn open_dojo(home: &Home) -> Terminal {
    let terminal = Terminal::open(home.command("run zod --offline"));
    terminal.wait_for("~zod: ready");
    terminal.wait_for(PROMPT);
    terminal
}

/// Clears the screen, types `keys` and return, and waits for `output` and the next prompt.
#[track_caller]
fn enter(terminal: &mut Terminal, keys: &str, output: &str) {
    terminal.press("\x0c");
    terminal.wait_until("a clear screen", |screen| {
        screen.contents().trim() == PROMPT
    });
    terminal.press(&format!("{keys}\r"));
    wait_for_prompt_after(terminal, output);
}

#[track_caller]
fn wait_for_prompt_after(terminal: &Terminal, output: &str) {
    terminal.wait_until(output, |screen| {
        let text = screen.contents();
        text.contains(output) && text.trim_end().ends_with(PROMPT)
    });
}

#[test]
#[ignore = "needs brass-417.pill"]
fn a_new_user_boots_a_ship_and_uses_the_dojo() {
    let home = Home::with_pill(PILL);
    let booted = home.vere(&format!(
        "boot zod --fake zod --pill {PILL} --offline --exit"
    ));
    assert!(booted.err.contains("drum: link [~zod %dojo]"), "{booted:?}");
    assert!(!booted.err.contains("warning"), "{booted:?}");
    booted.ok();
    let info = home.json("info zod --json");
    assert_eq!(info["kelvins"]["zuse"], 417);
    assert_eq!(info["snapshot_event"], info["events"]);

    let mut terminal = open_dojo(&home);
    enter(&mut terminal, "(add 2 2)", "> (add 2 2)\n4\n");
    enter(
        &mut terminal,
        "(add 2 3\x7f5)\x01+(\x05)",
        "> +((add 2 5))\n8\n",
    );
    enter(&mut terminal, "+ls %", "gen/");
    enter(&mut terminal, "-time ~s1", "\n~s1..");
    enter(&mut terminal, "(dec 0)", "decrement-underflow");
    enter(&mut terminal, "~&  %above  1", "%above\n");
    enter(&mut terminal, "'日本'", "\n'日本'\n");
    enter(&mut terminal, "@saved/txt 'text'", "saved/txt");
    let saved = || fs::read(home.path("zod/.urb/put/saved.txt")).unwrap_or_default();
    crate::support::wait_until(|| saved() == b"text", || format!("{:?}", saved()));

    terminal.press(".*(0 [8 [1 9 2 0 1] 9 2 0 1])\r");
    terminal.wait_for("/d/term/1 belt 1 s");
    terminal.press("\x03");
    terminal.wait_for("crud: %belt event failed");
    // The line is still there to be mended. Ctrl-e and ctrl-u take it away.
    terminal.press("\x05\x15");
    enter(&mut terminal, "(add 3 3)", "\n6\n");
    // Printing this is deep recursion, under a trace of thousands of frames.
    terminal.press("(gulf 0 1.000.000)\r");
    terminal.wait_for("/d/term/1 belt 2 s");
    terminal.press("\x03");
    terminal.wait_for("crud: %belt event failed");
    terminal.press("\x05\x15");
    enter(&mut terminal, "=kept 1.729", "> =kept 1.729\n");

    terminal.process.end_by(Signal::KILL);
    let mut terminal = open_dojo(&home);
    enter(&mut terminal, "kept", "> kept\n1.729\n");
    enter(&mut terminal, "|pack", "the state is compacted");
    terminal.press("\x04");
    terminal.wait_restored(0);

    let mut ship = home.start("");
    ship.send("+(kept)\n|exit\n");
    assert!(ship.wait().ok().contains("> +(kept)\n1.730\n"));
}

/// The jam of one event of zod-417.tsv: given in hexadecimal, or an item of the pill.
fn recorded_event(source: &str, pill: Noun<'_>) -> Vec<u8> {
    let [_, _, lifecycle, modules, userspace] = pill.tuple().unwrap();
    let parts: Vec<&str> = source.split(':').collect();
    let list = match parts[0] {
        "jam" => {
            let byte = |at: usize| u8::from_str_radix(&parts[1][at..at + 2], 16).unwrap();
            return (0..parts[1].len()).step_by(2).map(byte).collect();
        }
        "lifecycle" => lifecycle,
        "modules" => modules,
        "userspace" => userspace,
        other => panic!("unknown source {other}"),
    };
    let item = list
        .items()
        .nth(parts[1].parse().unwrap())
        .unwrap()
        .unwrap();
    let date = parts
        .get(2)
        .map(|date| u128::from_str_radix(date, 16).unwrap());
    let heap = pill.heap();
    date.map_or(item, |date| heap.cell(heap.wide(date), item))
        .jam()
        .unwrap()
}

/// What a replay of the recorded log prints.
pub const RECORDED_END: &str = "event 169 mug 0x7607c1cf\n";

/// A home with the recorded log as the C Vere pier `c-zod`.
pub fn home_with_recorded_log() -> Home {
    let (home, heap) = (Home::with_pill(PILL), Heap::new(1 << 30).unwrap());
    let pill = heap.cue(&fs::read(pill(PILL)).unwrap()).unwrap();
    let records = table("zod-417.tsv").into_iter().map(|row| Record {
        event: row[0].parse().unwrap(),
        mug: u32::from_str_radix(&row[1][2..], 16).unwrap(),
        jam: recorded_event(&row[3], pill),
    });
    let identity = Identity {
        ship: 0,
        fake: true,
        lifecycle: 5,
    };
    write_c_pier(&home.path("c-zod"), identity, records).unwrap();
    home
}

#[test]
#[ignore = "needs brass-417.pill"]
fn a_log_of_c_vere_replays_mug_for_mug() {
    let home = home_with_recorded_log();
    home.vere("run c-zod --offline").fails(1, "vere import");
    assert_eq!(
        home.vere("import c-zod zod").ok(),
        "imported 169 events of ~zod\n"
    );
    assert_eq!(home.vere("replay zod --from-start").ok(), RECORDED_END);
}

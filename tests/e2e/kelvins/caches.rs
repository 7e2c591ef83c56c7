//! What `%memo` remembers comes from a cash pill, and outlasts a restart.

use rustix::process::Signal;
use vere_noun::Heap;
use vere_pill::testing::tiny_pill;

use super::dojo;
use crate::support::Home;

/// The tiny pill, with a cache that gives its kernel a false count of 100.
fn cash_pill(is_damaged: bool) -> Vec<u8> {
    let heap = Heap::new(1 << 24).unwrap();
    let [_, name, lifecycle, events] = heap.cue(&tiny_pill()).unwrap().tuple().unwrap();
    let (formula, subject) = lifecycle.cell().unwrap();
    let hinted = (11, ("memo", 1, "boot", 0), formula);
    let entry = ((subject, formula), (0, 0, subject.at(4).unwrap(), 100));
    let cache = (entry, u64::from(is_damaged));
    let pill = heap.noun(("cash", (name, (hinted, subject), events), cache));
    pill.jam().unwrap()
}

#[test]
fn a_boot_trusts_the_cache_and_a_full_replay_does_not() {
    let home = Home::new();
    home.write("cash.pill", cash_pill(false));
    home.vere("boot zod --fake zod --offline --exit --pill cash.pill")
        .ok();
    let replay = home.vere("replay zod --from-start");
    replay.fails(1, "mug mismatch at event 6");

    home.write("cash.pill", cash_pill(true));
    let boot = home.vere("boot nec --fake nec --offline --exit --pill cash.pill");
    boot.fails(0, "the pill's cache is damaged");
    home.vere("replay nec --from-start").ok();
}

#[test]
#[ignore = "needs cash-408.pill"]
fn k408_keeps_its_builds_across_a_restart() {
    let home = Home::new();
    home.add_408_ship("zod");
    let mut ship = home.start("");
    let file = "'~&  %building  :-(%say |=(* [%noun %ran]))'";
    dojo(&home, &format!("*%/gen/once/hoon &hoon {file}"));
    let run = |ship: &mut crate::support::Running| {
        let printed = dojo(&home, "+once");
        assert!(printed.contains("%ran"), "{printed}");
        let ended = ship.end_by(Signal::TERM);
        (printed + &ended.out + &ended.err).contains("%building")
    };
    assert!(run(&mut ship));
    assert!(!run(&mut home.start("")));
}

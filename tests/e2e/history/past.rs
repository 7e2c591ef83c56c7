//! What an event did, what a ship was, and copies of it as it was.

use rustix::process::Signal;
use serde_json::json;

use super::{PORTS, add_pruned_copy, numbers};
use crate::support::{BOOTED, Home};

/// What the tiny kernel has counted after an event.
fn count(event: usize) -> String {
    format!("{}\n", event - 5)
}

#[test]
fn effects_are_recomputed_with_their_secrets_hidden() {
    let home = Home::with_ship();
    let cookie = "[/http %response ~[['set-cookie' 'sesame']]]";
    let emit = format!(r"/x %emit ~[[~['\1b'] %note 'a\07'] {cookie}]");
    let ova = [
        &*emit,
        "/x %slog %leaf \"hello\"",
        "/x %slog 'password=sesame'",
    ];
    home.extend_log("more", &ova);
    let before = home.contents("more");
    let show = |step, options| format!("log show more {} --effects{options}", BOOTED + step);

    let effects = &home.json(&show(1, " --json"))["effects"];
    assert_eq!(effects.as_array().unwrap().len(), 2);
    let (first, second) = (&effects[0], &effects[1]);
    assert_eq!(
        (&first["wire"], &first["tag"]),
        (&json!(r"/\1b"), &json!("note"))
    );
    assert!(second["card"].as_str().unwrap().contains("<hidden>"));
    for step in [1, 3] {
        let text = home.vere(&show(step, "")).ok();
        assert!(
            !text.contains("sesame") && !text.contains(['\x1b', '\x07']),
            "{text}"
        );
        let text = home.vere(&show(step, " --secrets")).ok();
        assert_eq!(text.matches("sesame").count(), 2, "{text}");
    }
    let text = home.vere(&show(2, "")).ok();
    assert!(
        text.ends_with("effects\n  none\nslogs\n  hello\n"),
        "{text}"
    );
    assert!(home.vere(&show(1, " --limit 8")).err.contains("cut short"));
    home.vere("log show more 5 --effects")
        .fails(1, "build the kernel together");
    assert!(home.contents("more") == before);

    home.copy_log("wrong", |records| records[14].mug ^= 1);
    home.vere("log show wrong 15 --effects")
        .fails(1, "mug mismatch at event 15");
}

#[test]
fn the_past_of_a_ship_can_be_read_whether_or_not_it_runs() {
    let home = Home::with_ship();
    let mut ship = home.start("");
    ship.echo("hello");
    let typed = numbers(&home, "zod --tag belt")[0] as usize;
    for is_running in [true, false] {
        for event in [5, 9, BOOTED, typed] {
            assert_eq!(
                home.vere(&format!("peek zod /x/y --at {event}")).ok(),
                count(event)
            );
        }
        let text = home.vere(&format!("log show zod {typed} --effects")).ok();
        assert!(text.contains("/term/1 [%blit"), "{text}");
        if is_running {
            ship.end_by(Signal::TERM).ok();
        }
    }
    home.vere("peek zod /x/y --at 4")
        .fails(1, "no state after event 4");
    home.vere("peek zod /x/y --at 999")
        .fails(1, "there is no event 999");
}

#[test]
fn a_fork_is_the_ship_as_it_was_and_stays_offline_unless_forced() {
    let home = Home::with_ship();
    let mut original = home.start("");
    original.echo("hello");
    let fork = home.json("fork zod copy --at 16 --json");
    let last = home.json("log list zod --from 16 --to 16 --json");
    assert_eq!((&fork["event"], &fork["mug"]), (&json!(16), &last["mug"]));
    assert_eq!(
        home.vere("log list copy").ok(),
        home.vere("log list zod --to 16").ok()
    );
    assert_eq!(home.vere("peek copy /x/y").ok(), count(16));
    assert_eq!(
        home.json("replay copy --from-start --json")["mug"],
        last["mug"]
    );

    for (options, is_online) in [("", false), (" --force-online", true), ("", false)] {
        let mut ship = home.spawn(&format!("run copy {PORTS}{options}"));
        ship.wait_for_err("~zod: ready");
        ship.echo("apart");
        let ports = &home.json("info copy --json")["ports"];
        assert_eq!(ports["ames"].is_u64(), is_online);
        let said = ship.end_by(Signal::TERM).err;
        assert_eq!(said.contains("it stays offline"), !is_online, "{said}");
    }
    assert_eq!(numbers(&home, "zod --tag belt").len(), 2);

    home.vere("backup copy kept").ok();
    let restored = home.vere("run kept --exit");
    assert!(restored.err.contains("it stays offline"), "{restored:?}");

    home.vere("fork zod copy").fails(1, "already holds a pier");
    home.vere("fork zod other --at 999")
        .fails(1, "no event 999");
    assert!(!home.path("other").exists());
}

#[test]
fn a_pruned_pier_says_which_states_are_out_of_reach() {
    let home = Home::with_ship();
    add_pruned_copy(&home, "late", 15);
    let oldest = format!("the oldest state that is kept is that after event {BOOTED}");
    let shown = format!("log show late {BOOTED} --effects");
    for line in [
        "peek late /x/y --at 9",
        "fork late x --at 16",
        "mass late --at 16",
        &shown,
    ] {
        home.vere(line).fails(1, &oldest);
    }
    let effects = &home.json("log show late --effects --json")["effects"];
    assert_eq!(effects[0]["card"], "[%note %hi]");
    let fork = home.json(&format!("fork late copy --at {BOOTED} --json"));
    assert_eq!(fork["first_event"], 15);
    assert_eq!(home.vere("peek copy /x/y").ok(), count(BOOTED));
}

//! `log`, `info` and `pill inspect`.

use serde_json::{Value, json};

use crate::support::{BOOTED, Home, Running};

#[test]
fn log_list_gives_an_object_a_line() {
    let home = Home::with_ship();
    home.extend_log("more", &["/a/wire %note 'hi'"]);
    let list = home.vere("log list more --json").ok();
    let events: Vec<Value> = list.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(events.len(), BOOTED + 1);
    assert_eq!(
        (&events[0]["time"], &events[0]["wire"]),
        (&Value::Null, &Value::Null)
    );
    let bytes = crate::support::jam("[~2024.2.29 /a/wire %note 'hi']").len();
    let last = json!({
        "event": BOOTED + 1, "mug": "0x00000000", "time": "~2024.2.29",
        "wire": "/a/wire", "tag": "note", "bytes": bytes,
    });
    assert_eq!(events[BOOTED], last);
    assert_eq!(home.json("log list more --last 1 --json"), last);

    let text = home.vere("log list more --from 6 --to 7").ok();
    let names: Vec<_> = text
        .lines()
        .map(|line| line.rsplit("  ").next().unwrap())
        .collect();
    assert_eq!(names, ["//arvo wyrd", "//arvo verb"]);
    for absent in [0, BOOTED + 2] {
        home.vere(&format!("log show more {absent}"))
            .fails(1, &format!("events 1 to {}", BOOTED + 1));
    }
}

#[test]
fn log_show_hides_secrets_unless_asked() {
    let home = Home::with_ship();
    let dawn = "/d/term/1 %boot 1 %dawn [0 1 'sesame' ~] ~";
    let crud = format!("//arvo %crud [%exit ~[[%leaf \"sesame\"]]] {dawn}");
    home.extend_log("keys", &["//arvo %wack 'sesame'", dawn, &crud]);
    for event in BOOTED + 1..=BOOTED + 3 {
        for form in ["", " --json"] {
            let hidden = home.vere(&format!("log show keys {event}{form}")).ok();
            assert!(
                hidden.contains("<hidden>") && !hidden.contains("sesame"),
                "{hidden}"
            );
            let shown = home
                .vere(&format!("log show keys {event} --secrets{form}"))
                .ok();
            assert!(
                shown.contains("sesame") && !shown.contains("<hidden>"),
                "{shown}"
            );
        }
    }
}

#[test]
fn control_characters_in_an_event_stay_text() {
    let home = Home::with_ship();
    home.extend_log("odd", &[r"~['\1b[2J'] '\07' 'a\1b]0;title'"]);
    for line in ["log list odd", "log show odd"] {
        let text = home.vere(line).ok();
        assert!(
            text.contains(r"/\1b[2J") && !text.contains(['\x1b', '\x07']),
            "{text}"
        );
    }
}

#[test]
fn info_describes_a_ship_stopped_or_running() {
    let home = Home::new();
    home.vere("boot zod --fake ~sampel-palnet --pill tiny.pill --offline --exit")
        .ok();
    let info = home.json("info zod --json");
    assert_eq!(info["ship"], "~sampel-palnet");
    assert_eq!(
        (&info["fake"], &info["running"]),
        (&json!(true), &json!(false))
    );
    assert_eq!(info["events"], BOOTED);
    assert!(info["log_bytes"].as_u64() > Some(0) && info["snapshot_bytes"].as_u64() > Some(0));

    let ship = home.spawn("run zod --offline");
    ship.wait_for_err("ready");
    assert_eq!(home.json("info zod --json")["pid"], ship.pid());
    let text = home.vere("info zod").ok();
    assert!(
        text.lines()
            .any(|line| line.split_whitespace().eq(["running", "yes"])),
        "{text}"
    );
}

#[test]
fn pill_inspect_describes_a_pill() {
    let home = Home::new();
    let summary = home.json("pill inspect tiny.pill --json");
    assert_eq!(summary["format"], "tiny");
    assert_eq!(summary["bytes"], vere_pill::testing::tiny_pill().len());
    assert_eq!(summary["sha256"].as_str().unwrap().len(), 64);
}

#[test]
fn a_closed_stdout_ends_a_command_quietly() {
    let home = Home::with_ship();
    home.write("nock.txt", "[1 0 1]");
    for line in ["log list zod", "log show zod", "info zod", "nock nock.txt"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = home.command(line);
        command.stdout(writer);
        let ended = Running::spawn(command).wait();
        assert_eq!((ended.status, ended.err.as_str()), (Some(0), ""), "{line}");
    }
}

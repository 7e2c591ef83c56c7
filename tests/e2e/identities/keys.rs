//! Key files as people save them, and keys kept out of sight.

use std::fs;

use super::network::*;
use crate::support::Home;

/// Whether any eight characters of the key, or the ring, are in `text`.
fn shows(text: &str, key: &str) -> bool {
    let parts = (2..key.len() - 8).map(|start| &key[start..start + 8]);
    let ring = ["fba6b84f", "fb.a6b8.4fed", &plain("RING")[..20]].map(String::from);
    parts
        .map(String::from)
        .chain(ring)
        .any(|part| text.contains(&part))
}

#[test]
fn a_key_file_is_taken_however_it_was_saved() {
    let (home, network, key) = (Home::new(), Network::start(), key_of(PLANET));
    let wide =
        |text: String, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let forms: [Vec<u8>; 7] = [
        format!("{key}\n").into(),
        format!("{key}\r\n").into(),
        format!("\u{feff}  {key} \t\r\n\r\n").into(),
        format!("'{}\n{}'", &key[..70], &key[70..]).into(),
        wide(format!("\u{feff}{key}\r\n"), u16::to_le_bytes),
        wide(format!("\u{feff}{key}"), u16::to_be_bytes),
        wide(key.clone(), u16::to_le_bytes),
    ];
    for (index, form) in forms.into_iter().enumerate() {
        let pier = index.to_string();
        network.boot(&home, &pier, form).ok();
        assert!(cards(&home, &pier, "boot", 30)[0].contains(&plain("RING")));
    }
}

#[test]
fn a_bad_key_gets_one_plain_error_that_does_not_show_it() {
    let (home, network, good) = (Home::new(), Network::start(), key_of(PLANET));
    let (other, moon) = (RING.replace("fba6", "1234"), vere_noun::Ship(1 << 32));
    for (file, cause) in [
        (good[..good.len() - 9].to_owned(), "cut off"),
        (good[..60].into(), "cut off"),
        (good[9..].into(), "does not start with 0w"),
        (good.replace('.', ","), "line 1 has a character"),
        (
            key(&format!("[[2 ~] {PLANET} 2 [3 {other}] ~]")),
            "not the key that Azimuth has",
        ),
        (
            key(&format!("[[2 ~] {PLANET} 2 [2 RING] ~]")),
            "revision 2, and Azimuth has revision 3",
        ),
        (
            key(&format!("[[2 ~] {COMET} 0 [1 {other}] ~]")),
            "not the key of that comet",
        ),
        (key(&format!("[{moon} 1 RING ~]")), "|moon-cycle-keys"),
        (key(&format!("[[3 ~] {PLANET} RING]")), "format version 3"),
    ] {
        let ended = network.boot(&home, "never", &file);
        ended.fails(1, cause);
        let errors = ended
            .err
            .lines()
            .filter(|line| !line.starts_with("boot: asking"));
        assert!(
            errors.count() == 1 && !shows(&ended.err, &file),
            "{ended:?}"
        );
    }

    home.write("key", &good);
    let options = network.boot_options();
    for (line, cause) in [
        (
            "--key-file key --ship nec --pill tiny.pill",
            "holds the key of ~sampel-palnet, not of ~nec",
        ),
        ("--key-file key", "add --pill urbit"),
        (
            &format!("--key-file {good} --pill tiny.pill"),
            "name of a file",
        ),
        (
            &format!("--key-env {good} --pill tiny.pill"),
            "name of a variable",
        ),
        (
            "--key-env UNSET_KEY --pill tiny.pill",
            "$UNSET_KEY is not set",
        ),
    ] {
        let ended = home.vere(&format!("boot never {line} {options}"));
        ended.fails(1, cause);
        assert!(!shows(&ended.err, &good), "{ended:?}");
    }
    assert!(!home.path("never").exists());
}

#[test]
fn a_key_is_in_neither_the_process_list_nor_the_log_as_shown() {
    let (home, network) = (Home::new(), Network::start());
    let key = key(&format!("[[1 ~] {PLANET} [3 RING] [4 RING] ~]"));
    let (url, run) = (&network.server.url, network.run_options());
    let options = format!("-B tiny.pill --loopback-port 0 -e {url}/azimuth {run}");
    let ship = home.spawn(&format!("-w sampel-palnet -c ship -tG{key} {options}"));
    ship.wait_for_err("~sampel-palnet: ready");
    let words = fs::read_to_string(format!("/proc/{}/cmdline", ship.pid())).unwrap();
    assert!(
        words.contains("tiny.pill") && !shows(&words, &key),
        "{words}"
    );
    for (event, tag) in [(10, "%dawn"), (11, "%rekey")] {
        let shown = home.vere(&format!("log show ship {event}")).ok();
        assert!(shown.contains(tag) && !shows(&shown, &key), "{shown}");
        let asked = home.vere(&format!("log show ship {event} --secrets")).ok();
        assert!(shows(&asked, &key), "{asked}");
    }
}

//! The `%dawn` that each kind of ship gets, and what stops a boot before it begins.

use rustix::process::Signal;
use vere_noun::Ship;

use super::network::*;
use crate::support::{Home, wait_until};

// Axes in `[%boot lite %dawn keys sponsors galaxies domains 0 ~]`.
const KEYS: u64 = 30;
const SPONSORS: u64 = 62;
const GALAXIES: u64 = 126;
const REST: u64 = 127;

fn sponsor(ship: &str, above: &str) -> String {
    format!("[{ship} [0 0 0 0] [~ 3 PASS 2 [0 {above}] ~] ~]")
}

#[test]
fn each_kind_of_ship_is_given_its_keys_and_its_sponsors() {
    let (home, network) = (Home::new(), Network::start());
    let (galaxy, star) = (sponsor("~nec", "~nec"), sponsor("~marzod", "~nec"));
    let planet = sponsor(PLANET, "~marzod");
    let moon = &*Ship(7 << 32 | PLANET.parse::<Ship>().unwrap().0).to_string();
    let above_comet = Ship(COMET.parse::<Ship>().unwrap().0 & 0xffff);
    let (top, low) = (
        Ship(above_comet.0 & 0xff).to_string(),
        above_comet.to_string(),
    );
    for (ship, keys, sponsors) in [
        ("~nec", "2 [3 RING] ~", String::new()),
        ("~marzod", "2 [3 RING] ~", galaxy.clone()),
        (PLANET, "2 [3 RING] ~", format!("{galaxy} {star}")),
        (moon, "5 [7 RING] ~", format!("{galaxy} {star} {planet}")),
        (
            COMET,
            "0 [1 RING] ~",
            format!("{} {}", sponsor(&top, &top), sponsor(&low, &top)),
        ),
    ] {
        let (feed, pier) = (format!("[[2 ~] {ship} {keys}]"), &ship[1..]);
        network.boot(&home, pier, key(&feed)).ok();
        let part = |axis| cards(&home, pier, "boot", axis).remove(0);
        assert_eq!(part(KEYS), plain(&feed));
        let sponsors = match &*sponsors {
            "" => "0".into(),
            some => format!("[{some} ~]"),
        };
        assert_eq!(part(SPONSORS), plain(&sponsors));
        assert_eq!(part(GALAXIES).matches(&plain("PASS")).count(), 255);
        assert_eq!(part(REST), plain("[~[/localhost/ships] 0 ~]"));
        let info = home.json(&format!("info {pier} --json"));
        assert!(info["ship"] == ship && info["fake"] == false, "{info}");
    }
}

#[test]
fn older_key_files_get_their_rift_from_azimuth_and_keep_their_spare_keys() {
    let (home, network) = (Home::new(), Network::start());
    let next = RING.replace("fba6", "1234");
    for (pier, file, spare) in [
        ("seed", format!("[{PLANET} 3 RING ~]"), None),
        (
            "one",
            format!("[[1 ~] {PLANET} [4 {next}] [3 RING] ~]"),
            Some(&next),
        ),
        (
            "two",
            format!("[[2 ~] {PLANET} 1 [3 RING] [4 {next}] ~]"),
            Some(&next),
        ),
    ] {
        network.boot(&home, pier, key(&file)).ok();
        let keys = plain(&format!("[[2 ~] {PLANET} 2 [3 RING] ~]"));
        assert_eq!(cards(&home, pier, "boot", KEYS), [keys]);
        let spare = spare.map(|ring| plain(&format!("[4 {ring}]")));
        assert_eq!(cards(&home, pier, "rekey", 3), Vec::from_iter(spare));
    }
}

#[test]
fn c_veres_forms_boot_from_a_key_and_mine_a_comet() {
    let (home, network) = (Home::new(), Network::start());
    let (url, run) = (&network.server.url, network.run_options());
    let options = format!("-B tiny.pill -x --loopback-port 0 -e {url}/azimuth {run}");
    home.write("key", key_of(PLANET));
    home.vere(&format!(
        "-w sampel-palnet -k key -H Example.Localhost {options}"
    ))
    .ok();
    let domains = plain("[~[/localhost/example] 0 ~]");
    assert_eq!(cards(&home, "sampel-palnet", "boot", REST), [domains]);

    home.vere(&format!("-c comet --comet-stars {url}/stars.jam {options}"))
        .ok();
    home.vere(&format!(
        "-c chosen --comet-stars {},{} {options}",
        Ship(0x2000),
        Ship(0x2001)
    ))
    .ok();
    for (pier, stars) in [("comet", 0x1000..0x1040), ("chosen", 0x2000..0x2002)] {
        let info = home.json(&format!("info {pier} --json"));
        let Ship(comet) = info["ship"].as_str().unwrap().parse().unwrap();
        assert!(
            comet >> 64 > 0 && stars.contains(&(comet & 0xffff)),
            "{info}"
        );
    }
}

#[test]
fn a_gateway_that_fails_is_named_and_no_pier_is_made() {
    let (home, network) = (Home::new(), Network::start());
    let (url, run) = (&network.server.url, network.run_options());
    home.write("key", key_of(PLANET));
    let line =
        |url: &str| format!("boot never --key-file key --pill tiny.pill {run} --azimuth-url {url}");
    for (path, cause) in [("down", "503"), ("page", "not JSON"), ("sesame", "404")] {
        let ended = home.vere(&line(&format!("{url}/{path}")));
        ended.fails(1, cause);
        assert!(ended.err.contains("--azimuth-url") && !ended.err.contains("sesame"));
    }
    // This does not count as loopback, yet if it were let through it would lead to our server.
    let far = format!("{}/azimuth", url.replace("localhost", "0.0.0.0"));
    home.vere(&line(&far))
        .fails(1, "--offline allows only loopback");
    assert_eq!(network.server.heard().len(), 3);

    let mut waiting = home.spawn(&line(&format!("{url}/hold")));
    wait_until(|| network.server.heard().len() == 4, || "no request".into());
    waiting.end_by(Signal::TERM).fails(1, "no pier was made");

    for (ship, cause) in [
        (UNKEYED, "no networking keys"),
        (UNSPAWNED, "Resource not found"),
        (UNSPONSORED, "has lost its sponsor"),
        (LOOPED, "lead to no galaxy"),
        ("~marbud", "needs its sponsor ~bud"),
    ] {
        network.boot(&home, "never", key_of(ship)).fails(1, cause);
    }
    assert!(!home.path("never").exists());
}

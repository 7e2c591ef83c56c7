//! Memory by vane and app.

use std::io::{Read, Write};
use std::os::unix::net::UnixStream;

use rustix::process::Signal;
use serde_json::Value;
use vere_noun::Heap;

use super::PORTS;
use crate::support::{Home, Running, jam};

#[track_caller]
fn bytes(mass: &Value, list: &str, name: &str) -> u64 {
    let mut parts = mass[list].as_array().unwrap().iter();
    let part = parts.find(|part| part["name"] == name);
    let part = part.unwrap_or_else(|| panic!("no {name} in {}", mass[list]));
    part["bytes"].as_u64().unwrap()
}

fn dojo(home: &Home, line: &str) -> String {
    let mut command = home.command("dojo zod");
    command.arg(line);
    Running::spawn(command).wait().ok()
}

/// The name and the size that `%peel /mass` begins with.
fn peel(home: &Home) -> (String, u64) {
    let mut socket = UnixStream::connect(home.path("zod/.urb/conn.sock")).unwrap();
    let request = jam("[1 %peel %mass ~]");
    let length = (request.len() as u32).to_le_bytes();
    socket
        .write_all(&[&[0], &length[..], &request].concat())
        .unwrap();
    let mut header = [0; 5];
    socket.read_exact(&mut header).unwrap();
    let mut answer = vec![0; u32::from_le_bytes(*header.last_chunk().unwrap()) as usize];
    socket.read_exact(&mut answer).unwrap();
    let heap = Heap::new(1 << 26).unwrap();
    let [_, peel, quac, first, _] = heap.cue(&answer).unwrap().tuple().unwrap();
    assert!(peel.is("peel") && quac.is("quac"));
    let [name, size, _] = first.tuple().unwrap();
    (name.atom().unwrap().text(), size.u64().unwrap())
}

/// Asks a running ship in each way, and gives what `vere mass` says.
fn check_running(home: &Home, ship: &Running, kernel: &str, app: &str) -> Value {
    let mass = home.json("mass zod --json");
    assert!(bytes(&mass, "apps", app) > 0);
    let labelled = mass["kernel"]["bytes"].as_u64().unwrap();
    assert_eq!(
        mass["state_bytes"],
        labelled + mass["unlabelled_bytes"].as_u64().unwrap()
    );
    let (name, size) = peel(home);
    assert_eq!(name, kernel);
    assert!(size.abs_diff(labelled) < labelled / 4, "{size} {labelled}");
    let (printed, line) = (dojo(home, "|mass"), format!("    {app}: "));
    assert!(printed.contains(&line), "{printed}");
    ship.wait_for_err(&line);
    mass
}

#[test]
fn the_starter_shows_which_vane_has_grown() {
    let home = Home::new();
    let mut ship = home.spawn(&format!("boot zod --fake zod --offline {PORTS}"));
    ship.wait_for_err("ready");
    let before = check_running(&home, &ship, "starter", "counter");
    dojo(&home, "=big (bex 8.000.000)");
    ship.end_by(Signal::TERM).ok();
    let after = home.json("mass zod --json");
    let growth = |vane| bytes(&after, "vanes", vane).abs_diff(bytes(&before, "vanes", vane));
    assert!((1_000_000..1_100_000).contains(&growth("console")));
    assert!(growth("sandbox") < 10_000);
    let earlier = home.json(&format!("mass zod --at {} --json", before["event"]));
    assert!(bytes(&earlier, "vanes", "console") < 1_000_000);
    for line in ["mass zod", "grab zod"] {
        let text = home.vere(line).ok();
        assert!(
            text.contains("█  console\n") && text.contains("  counter\n"),
            "{text}"
        );
    }
}

#[test]
fn a_kernel_with_no_labels_is_weighed_as_a_whole() {
    let mass = Home::with_ship().json("mass zod --json");
    assert!(mass["kernel"].is_null() && mass["state_bytes"].as_u64() > Some(1000));
}

fn check_arvo(home: &Home) -> Running {
    let ship = home.start(PORTS);
    let mass = check_running(home, &ship, "arvo", "dojo");
    assert!(bytes(&mass, "vanes", "clay") > 1 << 20);
    ship
}

#[test]
#[ignore = "needs brass-417.pill"]
fn brass_arvo_is_weighed() {
    let home = Home::new();
    home.add_brass_ship("zod");
    check_arvo(&home);
}

#[test]
#[ignore = "needs cash-408.pill"]
fn k408_arvo_is_weighed_and_its_thread_is_answered() {
    let home = Home::new();
    home.add_408_ship("zod");
    let _ship = check_arvo(&home);
    dojo(&home, "-mass");
    let answer = &super::numbers(&home, "zod --tag quac")[0];
    let text = home.vere(&format!("log show zod {answer}")).ok();
    assert!(text.contains("%clay"), "{text}");
}

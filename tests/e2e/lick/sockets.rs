//! The driver, with the tiny kernel, which gives whatever effects it is told to.

use std::fs;
use std::io::Write;
use std::os::unix::fs::{PermissionsExt, symlink};

use rustix::process::Signal;
use vere_noun::Heap;
use vere_persistence::Pier;

use crate::control::client::{Client, frame, frame_of, show};
use crate::support::{Home, jam, wait_until};

fn give(control: &mut Client, cards: &[&str]) {
    let effects: String = cards
        .iter()
        .map(|card| format!("[/lick {card}] "))
        .collect();
    let request = format!("[1 %ovum %l /test %emit {effects}~]");
    control.check(&request, "[1 %news %done]");
}

fn wait_for_file(home: &Home, place: &str, exists: bool) {
    wait_until(|| home.path(place).exists() == exists, || place.into());
}

fn connect(home: &Home, name: &str) -> Client {
    let path = home.path(&format!("zod/.urb/dev/{name}"));
    let listens =
        || fs::metadata(&path).is_ok_and(|file| file.permissions().mode() & 0o777 == 0o600);
    wait_until(listens, || name.into());
    // The driver is on the thread that answers this, so it has begun to listen.
    Client::connect(home).ask("[1 %peel /live]");
    Client::connect_to(&path)
}

/// Waits until the `%soak`s in the log are these, each as `name mark noun`.
#[track_caller]
fn wait_for_soaks(home: &Home, expected: &[&str]) {
    let expected: Vec<_> = expected
        .iter()
        .map(|soak| show(&jam(&format!("[/l/lick %soak {soak}]"))))
        .collect();
    let logged = || {
        let (heap, pier) = (
            Heap::new(1 << 26).unwrap(),
            Pier::open(&home.path("zod")).unwrap(),
        );
        let events = pier
            .read(6)
            .unwrap()
            .map(|record| heap.cue(&record.unwrap().jam).unwrap());
        let soaks = events.filter(|event| event.at(14).unwrap().is("soak"));
        Vec::from_iter(soaks.map(|event| show(&event.tail().unwrap().jam().unwrap())))
    };
    wait_until(|| logged() == expected, || format!("{:#?}", logged()));
}

#[test]
fn messages_pass_both_ways_between_connect_and_disconnect() {
    let home = Home::with_ship();
    let mut ship = home.start("");
    let mut control = Client::connect(&home);
    give(&mut control, &["%spin /app/a", "%spit /app/a %early 1"]);
    let mut soaks = vec!["/app/a %error 'not connected'"];
    wait_for_soaks(&home, &soaks);

    let mut first = connect(&home, "app/a");
    first.send("[%one 1]");
    soaks.extend(["/app/a %connect ~", "/app/a %one 1"]);
    wait_for_soaks(&home, &soaks);
    let mut second = connect(&home, "app/a");
    second.send("[%two 2 3]");
    soaks.push("/app/a %two 2 3");
    wait_for_soaks(&home, &soaks);
    give(&mut control, &["%spin /app/a", "%spit /app/a %newest 1"]);
    second.expect("[%newest 1]");
    second.check("5", "[0 %bail 0xffff.fffe %put-bad]");
    assert_eq!(second.receive(), None);
    give(&mut control, &["%spit /app/a %left 1"]);
    first.expect("[%left 1]");
    first.send("[%last 1]");
    drop(first);
    soaks.extend(["/app/a %last 1", "/app/a %disconnect ~"]);
    wait_for_soaks(&home, &soaks);

    let mut third = connect(&home, "app/a");
    soaks.push("/app/a %connect ~");
    wait_for_soaks(&home, &soaks);
    give(
        &mut control,
        &["%spit /app/a %bye 1", "%shut /app/a", "%spin /other"],
    );
    third.expect("[%bye 1]");
    assert_eq!(third.receive(), None);
    wait_for_file(&home, "zod/.urb/dev/app", false);
    wait_for_file(&home, "zod/.urb/dev/other", true);
    ship.end_by(Signal::TERM).ok();
    assert!(!home.path("zod/.urb/dev/other").exists());
    wait_for_soaks(&home, &soaks);
}

#[test]
fn no_name_leaves_the_folder_or_replaces_a_file() {
    let home = Home::with_ship();
    fs::create_dir_all(home.path("zod/.urb/dev")).unwrap();
    fs::create_dir(home.path("outside")).unwrap();
    symlink(home.path("outside"), home.path("zod/.urb/dev/link")).unwrap();
    home.write("zod/.urb/dev/file", "kept");
    let ship = home.start("");
    let (outside, long) = (home.path("outside/a"), "a".repeat(81));
    let names = [
        "~",
        "~['..' 'a']",
        "~['a' '']",
        "~['../a']",
        &format!("~['{}']", outside.display()),
        &format!("/{long}"),
    ];
    let mut cards = Vec::from(names.map(|name| format!("%spin {name}")));
    cards.extend(["%spin /link/a", "%spin /file", "%shut /file", "%spin /good"].map(String::from));
    give(
        &mut Client::connect(&home),
        &Vec::from_iter(cards.iter().map(String::as_str)),
    );
    wait_for_file(&home, "zod/.urb/dev/good", true);
    for text in ["cannot name a socket", "is not a folder", "is not a socket"] {
        ship.wait_for_err(text);
    }
    wait_for_soaks(
        &home,
        &["/link/a %error 'cannot open'", "/file %error 'cannot open'"],
    );
    assert_eq!(fs::read_dir(home.path("zod/.urb/dev")).unwrap().count(), 3);
    assert_eq!(fs::read(home.path("zod/.urb/dev/file")).unwrap(), b"kept");
    assert!(!outside.exists() && !home.path("zod/.urb/a").exists());
}

#[test]
fn a_deep_pier_has_its_sockets_again_after_a_kill() {
    let (home, deep) = (Home::with_ship(), "deep/".repeat(40));
    fs::create_dir_all(home.path(&deep)).unwrap();
    fs::rename(home.path("zod"), home.path(&format!("{deep}zod"))).unwrap();
    symlink(format!("{deep}zod"), home.path("zod")).unwrap();
    let name = "a".repeat(80);
    for run in 0..2 {
        let mut ship = home.spawn(&format!("run {deep}zod --offline"));
        ship.wait_for_err("~zod: ready");
        give(
            &mut Client::connect(&home),
            &[&format!("%spin /app/{name}"), &format!("%spin /run-{run}")],
        );
        connect(&home, &format!("run-{run}"));
        let short = home.path(&run.to_string());
        symlink(home.path(&format!("zod/.urb/dev/app/{name}")), &short).unwrap();
        Client::connect_to(&short).check("5", "[0 %bail 0xffff.fffe %put-bad]");
        ship.end_by(Signal::KILL);
    }
}

#[test]
fn bad_frames_and_clients_that_do_not_read_cost_only_their_connection() {
    let home = Home::with_ship();
    let ship = home.start("");
    let mut control = Client::connect(&home);
    give(&mut control, &["%spin /a"]);
    for (bytes, answer) in [
        (b"GET / HTTP/1.1\r\n".to_vec(), "newt-decode"),
        (vec![0, 255, 255, 255, 255], "frame-too-large"),
        (frame_of(&[0xff]), "cue-none"),
        (frame("[[1 2] 3]"), "put-bad"),
    ] {
        let mut client = connect(&home, "a");
        client.0.write_all(&bytes).unwrap();
        assert!(show(&client.receive().unwrap()).contains(answer));
        assert_eq!(client.receive(), None);
    }

    let mut deaf = connect(&home, "a");
    deaf.send("[%here 1]");
    let mut soaks = ["/a %connect ~", "/a %disconnect ~"].repeat(4);
    soaks.extend(["/a %connect ~", "/a %here 1"]);
    wait_for_soaks(&home, &soaks);
    // 132 MiB in all, from an event of 4 MiB.
    let heap = Heap::new(1 << 26).unwrap();
    let (wire, large) = (heap.list(["lick"]), vec![0xaa; 4 << 20]);
    let spit = heap.noun((wire, "spit", heap.list(["a"]), "large", &large[..]));
    let request = heap.noun((1, "ovum", "l", wire, "emit", heap.list([spit; 33])));
    control
        .0
        .write_all(&frame_of(&request.jam().unwrap()))
        .unwrap();
    control.expect("[1 %news %done]");
    ship.wait_for_err("cut off a client of /a that does not read");
    soaks.extend(["/a %disconnect ~", "/a %error 'not connected'"]);
    wait_for_soaks(&home, &soaks);
}

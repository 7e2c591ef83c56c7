//! The control socket answers as C Vere's does, only for what is durable, and within its limits.

use std::io::Write;
use std::net::Shutdown;
use std::os::unix::fs::PermissionsExt;
use std::{fs, thread};

use rustix::process::Signal;
use vere_noun::Heap;

use super::client::{Client, frame, frame_of, show};
use crate::support::{Home, wait_until};

fn count(home: &Home, tag: &str) -> usize {
    home.tags().iter().filter(|logged| *logged == tag).count()
}

#[test]
fn the_runtime_answers_for_itself_while_the_kernel_is_busy() {
    let home = Home::with_ship();
    let mut ship = home.start("");
    let mut client = Client::connect(&home);
    client.send("[9 %ovum %a /b %loop ~]");
    for (path, answer) in [
        ("/live", "~ 0"),
        ("/khan", "~ 0"),
        ("/who", "~ 0"),
        ("/v", concat!("~ '", env!("CARGO_PKG_VERSION"), "'")),
        ("/port/htls", "~ 0"),
        ("/port/other", "~"),
        ("/port/ames/more", "~"),
        ("5", "~"),
        (
            "/help",
            "~ ~[/help /info /khan /live /mass /quic /port/ames/htls/http /v /who]",
        ),
    ] {
        client.check(&format!("[1 %peel {path}]"), &format!("[1 {answer}]"));
    }
    assert!(client.ask("[1 %peel /info]").contains("%events-total"));
    assert!(client.ask("[1 %peel /quic]").contains("%open"));
    assert_eq!(home.json("info zod --json")["running"], true);

    ship.end_by(Signal::TERM).ok();
    assert_eq!(client.receive(), None, "a stopped event gets no answer");
    assert!(!home.path("zod/.urb/conn.sock").exists());
}

#[test]
fn events_and_peeks_are_answered_in_order_after_the_client_stops_sending() {
    let home = Home::with_ship();
    let ship = home.start("");
    let mut client = Client::connect(&home);
    let id = "0x1.0000.0000.0000.0000.0000";
    for request in [
        &format!("[{id} %ovum %a /b %note 1]"),
        "[2 %ovum %a /b %crash ~]",
        "[3 %ovum %a /b %fatal ~]",
        "[4 %peek 0 /any]",
    ] {
        // A byte at a time, so that no frame comes whole.
        for byte in frame(request) {
            client.0.write_all(&[byte]).unwrap();
        }
    }
    client.0.shutdown(Shutdown::Write).unwrap();
    client.expect(&format!("[{id} %news %done]"));
    client.expect("[2 %news %done]");
    let goof = r#"[%exit ~[[%leaf "boom"]]]"#;
    client.expect(&format!("[3 %bail ~[{goof} {goof}]]"));
    assert!(show(&client.receive().unwrap()).contains("%count"));
    assert_eq!(client.receive(), None);
    assert_eq!(
        ["note", "crud", "fatal"].map(|tag| count(&home, tag)),
        [1, 1, 0]
    );
    assert!(home.vere("log list zod").ok().contains("/a/b note"));

    for command in ["%pack", "%meld", "%meld 1"] {
        Client::connect(&home).check(&format!("[5 %urth {command}]"), "[5 0]");
    }
    ship.wait_for_err("the state is compacted");
}

#[test]
fn a_thread_is_answered_by_its_avow_and_khan_hears_when_its_client_leaves() {
    let home = Home::with_ship();
    let _ship = home.start("");
    let mut client = Client::connect(&home);
    client.send("[1.000.000 %fyrd %base %hi %noun %ship 0]");
    client.0.shutdown(Shutdown::Write).unwrap();
    wait_until(|| count(&home, "fyrd") == 1, || "no %fyrd".into());
    let list = home.vere("log list zod").ok();
    let line = list.lines().find(|line| line.ends_with(" fyrd")).unwrap();
    let wire = line
        .split(' ')
        .find_map(|word| word.strip_prefix("/k"))
        .unwrap();
    assert!(
        wire.starts_with("/khan/0v") && wire.ends_with("/1/0vugi0"),
        "{wire}"
    );

    let effects = format!("~[[/khan/0v0/1/0vugi0 %avow 1 %stale] [{wire} %avow 0 %noun 7]]");
    Client::connect(&home).check(
        &format!("[1 %ovum %a /b %emit {effects}]"),
        "[1 %news %done]",
    );
    client.expect("[1.000.000 %avow 0 %noun 7]");
    assert_eq!(client.receive(), None);
    wait_until(|| count(&home, "done") == 1, || "no %done".into());
}

#[test]
fn what_was_answered_outlasts_a_kill() {
    let home = Home::with_ship();
    let mut ship = home.start("");
    let mut client = Client::connect(&home);
    let mut stream = client.0.try_clone().unwrap();
    let batch = frame("[1 %ovum %a /b %note ~]").repeat(1000);
    let flood = thread::spawn(move || while stream.write_all(&batch).is_ok() {});
    let mut answered = (0..5000).map(|_| client.receive().unwrap()).count();
    ship.end_by(Signal::KILL);
    answered += std::iter::from_fn(|| client.receive()).count();
    flood.join().unwrap();
    assert!(count(&home, "note") >= answered);

    // The dead run's socket is replaced, and a second copy leaves the live one's alone.
    let _ship = home.start("");
    home.vere("run zod --offline").fails(1, "in use");
    Client::connect(&home).check("[1 %peel /live]", "[1 ~ 0]");
}

#[test]
fn a_bad_request_ends_only_its_connection() {
    let home = Home::with_ship();
    let _ship = home.start("");
    for (bytes, code, reason) in [
        (b"GET / HTTP/1.1\r\n".to_vec(), "ffff", "newt-decode"),
        (vec![0; 5], "ffff", "newt-decode"),
        (frame_of(&[0xff; 3]), "ffff", "cue-none"),
        (frame("[[1 2] %peel ~]"), "fffe", "jar-bad"),
        (frame("[1 %what ~]"), "fffd", "tag-unknown"),
        (frame("[1 %ovum 5]"), "fffa", "ovum-bad"),
        (frame("[1 %urth %what]"), "fff9", "urth-bad"),
        (frame("[1 %dojo %belt %ret ~]"), "ff99", "dojo-bad"),
        (vec![0, 1, 0, 0, 0x10], "ff9c", "frame-too-large"),
    ] {
        let mut client = Client::connect(&home);
        client
            .0
            .write_all(&[frame("[1 %ovum %a /b %note ~]"), bytes].concat())
            .unwrap();
        client.expect("[1 %news %done]");
        client.expect(&format!("[0 %bail 0xffff.{code} '{reason}']"));
        assert_eq!(client.receive(), None);
    }
}

#[test]
fn large_and_deep_requests_are_taken() {
    let home = Home::with_ship();
    let _ship = home.start("");
    let (heap, mut client) = (Heap::new(1 << 30).unwrap(), Client::connect(&home));
    let deep = (0..200_000).fold(heap.noun(0), |inner, _| heap.cell(inner, 1));
    for data in [heap.noun(&vec![7_u8; 8 << 20][..]), deep, heap.noun(0)] {
        let request = heap.noun((1, "ovum", "a", 0, "note", data));
        client
            .0
            .write_all(&frame_of(&request.jam().unwrap()))
            .unwrap();
    }
    (0..3).for_each(|_| client.expect("[1 %news %done]"));
}

#[cfg(target_os = "linux")]
#[test]
fn clients_that_leave_without_reading_leave_no_descriptors() {
    let home = Home::with_ship();
    let ship = home.start("");
    let descriptors = || {
        fs::read_dir(format!("/proc/{}/fd", ship.pid()))
            .unwrap()
            .count()
    };
    let before = descriptors();
    let requests = [
        "[1 %peel /live]",
        "[2 %ovum %a /b %note ~]",
        "[3 %peek 0 /any]",
        "[4 %fyrd %base %never %noun %noun 0]",
        "[5 %dojo %line 80 'a']",
        "[6 %dojo %size 80 24]",
    ];
    let bytes = [requests.map(frame).concat(), vec![0, 9, 0]].concat();
    for _ in 0..100 {
        Client::connect(&home).0.write_all(&bytes).unwrap();
    }
    wait_until(
        || count(&home, "note") == 100,
        || "their events were dropped".into(),
    );
    wait_until(
        || descriptors() <= before,
        || format!("{} > {before}", descriptors()),
    );
    Client::connect(&home).check("[1 %ovum %a /b %note ~]", "[1 %news %done]");
}

#[test]
fn a_client_that_never_reads_is_held_up_and_others_are_not() {
    let home = Home::with_ship();
    let mut ship = home.start("");
    let mut deaf = Client::connect(&home);
    deaf.0
        .set_write_timeout(Some(std::time::Duration::from_millis(500)))
        .unwrap();
    let batch = frame("[1 %peel /help]").repeat(1000);
    assert!(
        (0..1000).any(|_| deaf.0.write_all(&batch).is_err()),
        "all was read"
    );
    Client::connect(&home).check("[1 %ovum %a /b %note ~]", "[1 %news %done]");
    ship.end_by(Signal::TERM).ok();
}

#[test]
fn one_connection_too_many_is_refused() {
    let home = Home::with_ship();
    let _ship = home.start("");
    let mut clients: Vec<Client> = (0..256).map(|_| Client::connect(&home)).collect();
    Client::connect(&home).expect("[0 %bail 0xffff.ff9a 'too-many-connections']");
    home.vere("peek zod /a/b").fails(1, "too-many-connections");
    clients[255].check("[1 %peel /live]", "[1 ~ 0]");
}

#[test]
fn the_socket_is_private_and_works_in_a_deep_folder() {
    let home = Home::with_ship();
    let pier = format!("{0}/{0}/zod", "deep".repeat(30));
    fs::create_dir_all(home.path(&pier).parent().unwrap()).unwrap();
    fs::rename(home.path("zod"), home.path(&pier)).unwrap();
    let ship = home.spawn(&format!("run {pier} --offline"));
    ship.wait_for_err("ready");
    let socket = fs::metadata(home.path(&pier).join(".urb/conn.sock")).unwrap();
    assert_eq!(socket.permissions().mode() & 0o777, 0o600);
    assert!(home.json(&format!("info {pier} --json"))["ports"].is_object());
}

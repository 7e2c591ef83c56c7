//! Command lines written for C Vere work, or are refused by name. Each has -L or a pill file.

use std::fs;

use rustix::process::Signal;

use super::client::Client;
use super::unattended::Daemon;
use crate::fetching::server::{Server, page};
use crate::support::{Ended, Home, jam};

fn last_event(home: &Home) -> String {
    home.vere("replay zod").ok()
}

#[test]
fn a_fake_ship_is_made_in_the_folder_of_its_name_or_of_c() {
    let home = Home::new();
    home.vere("-F ~zod -B tiny.pill -Ltx").ok();
    home.vere("-L -F nec -c other -Btiny.pill -x").ok();
    assert_eq!(home.json("info zod --json")["ship"], "~zod");
    assert_eq!(home.json("info other --json")["ship"], "~nec");
    home.vere("-F zod -B tiny.pill -Lx").fails(1, "zod");
    let wrong = "0".repeat(64);
    home.vere(&format!("-F bud -B tiny.pill -Lx --sha256 {wrong}"))
        .fails(1, &wrong);
    assert!(!home.path("bud").exists());
}

#[test]
fn props_are_added_in_the_order_given() {
    let home = Home::new();
    let prop = |name: &str| jam(&format!("[%prop %{name} %hind ~[[/d/prop %{name} ~]]]"));
    let second = prop("second");
    let server = Server::start("http", move |_| Some(page("200 OK", &second)));
    home.write("first", prop("first"));
    home.write("third", prop("third"));
    let props = format!(
        "--prop-file first --prop-url {} --prop-file third",
        server.url
    );
    home.vere(&format!("-F zod -B tiny.pill -Lx {props}")).ok();
    assert_eq!(home.tags()[10..13], ["first", "second", "third"]);
}

#[test]
fn the_default_pill_is_urbit_which_is_not_fetched_offline() {
    let home = Home::new();
    for line in ["-F zod -L", "boot zod --fake zod --pill urbit --offline"] {
        let output = home
            .command(line)
            .env("VERE_PILLS", home.path("pills"))
            .output()
            .unwrap();
        let error = String::from_utf8(output.stderr).unwrap();
        assert!(
            error.contains("urbit-v4.5.pill") && error.contains("offline"),
            "{error}"
        );
        assert_eq!(output.status.code(), Some(1));
    }
}

#[test]
fn a_pier_alone_is_run_with_the_flags_that_have_a_meaning() {
    let home = Home::with_ship();
    let _daemon = Daemon(&home);
    home.write("event.jam", jam("[/a/b %slog 'injected']"));
    let ran = home.vere("zod -L -x -v -I event.jam --no-dock -l");
    for line in [
        "injected\n",
        "--no-dock has no effect",
        "-l/--lite-boot has no effect",
    ] {
        assert!(ran.err.contains(line), "{ran:?}");
    }
    let event = home.tags().iter().rposition(|tag| tag == "verb").unwrap() + 1;
    assert!(
        home.vere(&format!("log show zod {event}"))
            .ok()
            .contains("%verb 0 1")
    );
    let quiet = home.vere("-Lxq -I event.jam ./zod");
    assert!(!quiet.err.contains("injected"), "{quiet:?}");
    quiet.ok();
    home.vere("zod -Lx -I tiny.pill").fails(1, "[wire card]");

    home.vere("-d -L -p 0 -b 127.0.0.1 --http-port 0 --loom 29 --snap-time 1 zod")
        .ok();
    let info = Client::connect(&home).ask("[1 %peel /info]");
    assert!(info.contains("%heap-budget-bytes 0 536.870.912"), "{info}");
}

#[test]
fn a_folder_takes_the_place_of_the_pills_base() {
    let (home, heap) = (Home::new(), vere_noun::Heap::new(1 << 24).unwrap());
    let tiny = heap.cue(&vere_pill::testing::tiny_pill()).unwrap();
    let [tag, name, lifecycle, modules, _] = tiny.tuple().unwrap();
    let desks = heap
        .parse("~[[/c/sync %park %other ~] [/c/sync %park %base ~]]")
        .unwrap();
    home.write(
        "desks.pill",
        heap.noun((tag, name, lifecycle, modules, desks))
            .jam()
            .unwrap(),
    );
    std::fs::create_dir_all(home.path("desk/gen")).unwrap();
    home.vere("-L -x -F zod -B desks.pill -A desk")
        .fails(1, "not a folder with files");
    home.write("desk/gen/hi.hoon", "%hi");
    home.vere("-L -x -F zod -B tiny.pill -A desk")
        .fails(1, "no %base");

    home.vere("-L -x -F zod -B desks.pill -A desk").ok();
    assert_eq!(home.tags()[10..12], ["park", "into"]);
    let shown = home.vere("log show zod 12").ok();
    assert!(
        shown.contains("/gen/hi/hoon") && shown.contains("%hi"),
        "{shown}"
    );
}

#[test]
fn what_is_not_built_is_refused_by_name_and_no_key_is_shown() {
    let home = Home::with_ship();
    let before = home.contents("");
    for (line, name) in [
        ("-L -F nec -B tiny.pill -i sesame", "-i/--import"),
        ("play --soft-mugs zod", "--soft-mugs"),
    ] {
        let ended: Ended = home.vere(line);
        ended.fails(1, name);
        assert!(ended.err.contains("not built") && !ended.err.contains("sesame"));
    }
    for (line, cause) in [
        ("-L zod -B tiny.pill", "only for making a ship"),
        ("-L -F nec -B tiny.pill zod", "-c"),
        ("-L -t", "name a pier"),
        ("-L zod --prop-file file", "only for making a ship"),
        ("-L -F nec -B tiny.pill -k file", "takes no key"),
        ("-L -w nec -B tiny.pill", "needs the ship's key"),
        ("-L -w nec -B tiny.pill -G sesame", "starts with 0w"),
        ("-L zod --loom 3", "--loom"),
        ("runn zod", "'run'"),
        ("nec", "nor is there a pier"),
    ] {
        home.vere(line).fails(2, cause);
    }
    assert_eq!(home.contents(""), before);
}

#[test]
fn a_scry_is_written_under_put_and_logs_nothing() {
    let home = Home::with_ship();
    let count = jam(&(home.tags().len() - 5).to_string());
    home.vere("zod -L -X /cx/base/a").ok();
    home.vere("zod -L -X /cx/base/a -Y named -Z jam").ok();
    for name in ["cx/base/a.jam", "named.jam"] {
        assert_eq!(
            fs::read(home.path("zod/.urb/put").join(name)).unwrap(),
            count
        );
    }
    home.vere("zod -L -X /cx/base/a -Y ../../out")
        .fails(1, "cannot save");
}

#[test]
fn the_utilities_keep_the_mug() {
    let home = Home::with_ship();
    let crammed = home.tags().len();
    assert!(
        home.vere("cram zod")
            .ok()
            .ends_with(&format!("/roc/{crammed}.jam\n"))
    );
    let mut ship = home.start("");
    ship.echo("a");
    home.vere("play zod").fails(1, "in use");
    ship.end_by(Signal::KILL);
    let last = last_event(&home);

    let queu = format!("queu zod -r {crammed}");
    for line in [
        "play zod",
        "play -f -y zod",
        "pack zod --loom 30",
        "meld zod",
        "melt zod",
        &queu,
    ] {
        let said = home.vere(line).ok();
        match line.starts_with("play") || line == queu {
            true => assert_eq!(said, last, "{line}"),
            false => assert!(said.contains("compacted to"), "{line}: {said}"),
        }
        let info = home.json("info zod --json");
        assert_eq!(info["snapshot_event"], info["events"], "{line}");
        assert_eq!(last_event(&home), last, "{line}");
    }
    let before = home.contents("zod");
    assert!(home.vere("play zod -n 9").ok().starts_with("event 9 mug"));
    assert!(home.vere("grab zod").ok().contains("state size"));
    assert!(home.vere("roll zod").err.contains("no effect"));
    assert_eq!(home.contents("zod"), before);

    let rocks = home.path("zod/.urb/roc");
    fs::rename(rocks.join(format!("{crammed}.jam")), rocks.join("9.jam")).unwrap();
    home.vere("queu zod -r 9").fails(1, "mug mismatch");
    assert_eq!(last_event(&home), last);
}

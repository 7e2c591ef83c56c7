//! The index holds nothing that cannot be rebuilt, and stands in nobody's way.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::process::Command;

use rustix::process::Signal;

use super::{add_long_log, numbers};
use crate::support::{Home, Running, wait_until};

const QUESTIONS: [&str; 2] = ["list PIER --tag belt --json", "stats PIER --json"];

fn answers(home: &Home, pier: &str) -> [String; 2] {
    QUESTIONS.map(|question| {
        let ended = home.vere(&format!("log {}", question.replace("PIER", pier)));
        assert_eq!(ended.err, "");
        ended.ok()
    })
}

fn shell(home: &Home, script: &str) {
    let mut shell = Command::new("sh");
    let status = shell
        .args(["-ec", script])
        .current_dir(home.path(""))
        .status();
    assert!(status.unwrap().success(), "{script}");
}

#[test]
fn deleting_or_damaging_the_sled_folder_loses_nothing() {
    let home = Home::with_ship();
    add_long_log(&home, "long", 1000, 20);
    let expected = answers(&home, "long");
    for pier in ["zod", "long"] {
        home.vere(&format!("log index {pier}")).ok();
    }
    let log = home.contents("long/.urb/log");
    let harms = [
        "rm index/db",
        "rm index/seal",
        ": > index/db",
        "printf junk > index/conf",
        "printf junk | dd of=index/db bs=1 seek=300 conv=notrunc status=none",
        "printf junk > index/snap.0000000000000001",
        "truncate -s 1T index/db",
        "rm index/db index/seal; mkfifo index/db index/seal",
        "cp ../../zod/.urb/index/db index",
        "rm -r index; cp -R ../../zod/.urb/index .",
        "rm -r index; echo junk > index; echo junk > index.new",
        "rm -r index; ln -s log index",
        "rm -r index",
    ];
    for harm in harms {
        shell(&home, &format!("cd long/.urb; {harm}"));
        assert_eq!(answers(&home, "long"), expected, "{harm}");
        // The question has mended it. So short a log is not worth making one for.
        assert_eq!(
            home.path("long/.urb/index/db").is_file(),
            harm != "rm -r index"
        );
    }
    assert!(home.contents("long/.urb/log") == log);
}

#[test]
fn an_index_from_before_a_prune_or_a_repair_misleads_nobody() {
    let home = Home::with_ship();
    add_long_log(&home, "cut", 1000, 20);
    add_long_log(&home, "late", 1000, 20);
    for pier in ["cut", "late"] {
        home.vere(&format!("log index {pier}")).ok();
        shell(&home, &format!("cp -R {pier}/.urb/index {pier}.index"));
    }
    home.vere("prune late --before 700").ok();
    let damage = "dd of=\"$(echo cut/.urb/log/*.log)\" bs=1 seek=65000 conv=notrunc status=none";
    shell(&home, &format!("printf junk | {damage}"));
    home.vere("repair cut --apply").ok();
    for (pier, typed) in [("cut", 500), ("late", 1000)] {
        shell(&home, &format!("rm -rf {pier}/.urb/index"));
        let stats = home.json(&format!("log stats {pier} --json"));
        shell(&home, &format!("mv {pier}.index {pier}/.urb/index"));
        assert_eq!(home.json(&format!("log stats {pier} --json")), stats);
        assert_eq!(numbers(&home, &format!("{pier} --tag belt")), [typed]);
    }
}

#[test]
fn a_ship_runs_with_any_index_and_mends_it() {
    let home = Home::with_ship();
    home.vere("log index zod").ok();
    let (database, junk) = (home.path("zod/.urb/index/db"), vec![0xa5; 5000]);
    fs::write(&database, &junk).unwrap();
    let mut ship = home.start("");
    ship.echo("one");
    let is_mended = || fs::read(&database).is_ok_and(|found| found != junk);
    wait_until(is_mended, || "the index was not mended".into());
    fs::remove_dir_all(home.path("zod/.urb/index")).unwrap();
    ship.echo("two");
    assert_eq!(numbers(&home, "zod --tag belt").len(), 4);
    wait_until(|| database.exists(), || "no index was made".into());
    ship.end_by(Signal::KILL);
    assert_eq!(numbers(&home, "zod --tag belt").len(), 4);
    home.vere("replay zod --from-start").ok();
}

#[test]
fn a_locked_index_stops_neither_a_ship_nor_a_reader() {
    let home = Home::with_ship();
    home.vere("log index zod").ok();
    // The first is the lock that sled takes, and the second that of whoever writes the index.
    let locks = ["zod/.urb/index/db", "zod/.urb"].map(|name| File::open(home.path(name)).unwrap());
    locks.iter().for_each(|file| file.lock().unwrap());
    for is_damaged in [false, true] {
        if is_damaged {
            home.write("zod/.urb/index/conf", "junk");
        }
        let mut ship = home.start("");
        ship.echo("one");
        let typed = numbers(&home, "zod --tag belt");
        assert_eq!(typed.len(), 2 + 2 * usize::from(is_damaged));
        ship.end_by(Signal::TERM).ok();
    }
}

#[test]
fn a_question_keeps_the_index_of_a_long_log_and_then_writes_nothing() {
    let home = Home::with_ship();
    add_long_log(&home, "long", 1000, 20_000);
    let expected = answers(&home, "long");
    assert!(home.path("long/.urb/index/db").exists());
    let before = home.contents("long");
    let readers = [(); 4].map(|()| home.spawn("log stats long --json"));
    for mut reader in readers {
        assert_eq!(reader.wait().ok(), expected[1]);
    }
    assert!(home.contents("long") == before);
}

#[test]
fn a_read_only_pier_can_be_questioned() {
    let home = Home::with_ship();
    add_long_log(&home, "long", 1000, 20);
    home.vere("log index long").ok();
    let expected = answers(&home, "long");
    // Root may write anywhere, so it asks as another user, who must be able to reach the program.
    let (program, is_root) = (home.path("vere"), rustix::process::geteuid().is_root());
    shell(&home, &format!("cp '{}' vere", env!("CARGO_BIN_EXE_vere")));
    fs::set_permissions(home.path(""), Permissions::from_mode(0o755)).unwrap();
    for harm in ["true", "echo junk >> long/.urb/index/db"] {
        shell(&home, &format!("{harm}; chmod -R a+rX,a-w long"));
        let before = home.contents("long");
        let mut command = Command::new(&program);
        command.args(["log", "stats", "long", "--json"]);
        command
            .current_dir(home.path(""))
            .stdout(std::process::Stdio::piped());
        if is_root {
            command.uid(65534).gid(65534);
        }
        let answer = Running::spawn(command).wait();
        assert!(home.contents("long") == before);
        shell(&home, "chmod -R u+w long");
        assert_eq!(answer.ok(), expected[1]);
    }
}

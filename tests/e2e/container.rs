//! The image's entry point, run with no container: the folder `urbit` stands for the volume.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use rustix::process::Signal;

use crate::support::{Ended, Home, Running, wait_until};

/// The first two are as C Vere's image takes them.
const OPTIONS: &str = "--port=0 --http-port=0 --offline";

pub fn enter(home: &Home, line: &str, variables: &[(&str, &str)]) -> Running {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docker/start-urbit");
    let programs = Path::new(env!("CARGO_BIN_EXE_vere")).parent().unwrap();
    let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    fs::create_dir_all(home.path("urbit")).unwrap();
    let mut command = Command::new(script);
    command
        .args(line.split(' '))
        .current_dir(home.path("urbit"))
        .envs([("PATH", &*path), ("VERE_PILL", "starter")])
        .env("VERE_CACHE", home.path(".compiled"))
        .envs(variables.iter().copied())
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    Running::spawn(command)
}

pub fn health(home: &Home) -> Ended {
    enter(home, "--health", &[]).wait()
}

/// Waits for the ship itself, which comes after any boot.
fn start(home: &Home, line: &str) -> Running {
    let ship = enter(home, line, &[]);
    let program = || fs::read_to_string(format!("/proc/{}/comm", ship.pid())).unwrap();
    let is_up = || program() == "vere\n" && health(home).status == Some(0);
    wait_until(is_up, || ship.err());
    ship
}

fn names(home: &Home) -> Vec<String> {
    let entries = fs::read_dir(home.path("urbit")).unwrap();
    let mut names = Vec::from_iter(entries.map(|it| it.unwrap().file_name().display().to_string()));
    names.sort();
    names
}

fn with_volume() -> Home {
    let home = Home::with_ship();
    fs::create_dir_all(home.path("urbit/lost+found")).unwrap();
    home
}

#[test]
fn a_comet_file_becomes_a_ship_that_is_healthy_stops_cleanly_and_starts_again() {
    let home = with_volume();
    health(&home).fails(1, "no pier yet");
    home.write("urbit/-my.comet", "");
    let mut ship = start(
        &home,
        &format!("/bin/start-urbit {OPTIONS} --loom=28 --snap-time=2"),
    );
    assert_eq!(names(&home), ["-my", "lost+found"]);
    let line = fs::read_to_string(format!("/proc/{}/cmdline", ship.pid())).unwrap();
    assert!(
        line.contains("--memory=268435456\0--snap-time=120\0"),
        "{line}"
    );
    assert_eq!(enter(&home, "vere dojo ./-my 42", &[]).wait().ok(), "42\n");

    ship.end_by(Signal::TERM).ok();
    health(&home).fails(1, "does not answer");
    let info = home.json("info urbit/-my --json");
    assert_eq!(info["snapshot_event"], info["events"]);
    home.write("urbit/other.comet", "");
    let ship = start(&home, OPTIONS);
    ship.wait_for_err(&format!("{}: ready", info["ship"].as_str().unwrap()));
    assert!(ship.err().contains("other.comet is not used"));
}

#[test]
fn a_key_file_goes_only_once_its_ship_is_booted() {
    let home = with_volume();
    let founder = home.spawn("boot founder --offline --http-port 0 --ames-port 0");
    founder.wait_for_err("ready");
    let mut launch = home.command("dojo founder");
    launch.arg("|launch ~fes");
    let key = Running::spawn(launch).wait().ok();

    home.write("urbit/fes.key", &key[..key.len() / 2]);
    enter(&home, OPTIONS, &[]).wait().fails(1, "fes.key");
    assert_eq!(names(&home), ["fes.key", "lost+found"]);
    home.write("urbit/fes.key", &key);
    let ship = start(&home, OPTIONS);
    assert!(ship.err().contains("~fes: ready") && !ship.err().contains(key.trim()));
    assert_eq!(names(&home), ["fes", "lost+found"]);
}

#[test]
fn a_pier_of_c_vere_is_imported_and_kept_out_of_the_way() {
    let home = with_volume();
    home.vere("export zod urbit/zod").ok();
    let files = |pier| Vec::from_iter(home.contents(pier).into_values());
    let original = files("urbit/zod");
    start(&home, OPTIONS).end_by(Signal::TERM).ok();
    assert_eq!(names(&home), [".zod.c-vere", "lost+found", "zod"]);
    assert_eq!(files("urbit/.zod.c-vere"), original);

    // As if it had been killed between its two renames.
    fs::rename(home.path("urbit/zod"), home.path("urbit/.zod.imported")).unwrap();
    start(&home, OPTIONS).wait_for_err("~zod: ready");
}

#[test]
fn a_stop_during_the_boot_keeps_the_file_and_makes_no_pier() {
    let home = with_volume();
    home.write("urbit/slow.comet", "");
    // A pipe that gives nothing holds the boot up.
    let fifo = rustix::fs::FileType::Fifo;
    rustix::fs::mknodat(rustix::fs::CWD, home.path("pipe"), fifo, 0o600.into(), 0).unwrap();
    let mut entry = enter(&home, OPTIONS, &[("VERE_PILL", "../pipe")]);
    let _held = fs::File::options()
        .write(true)
        .open(home.path("pipe"))
        .unwrap();
    entry.end_by(Signal::TERM).ok();
    assert_eq!(names(&home), ["lost+found", "slow.comet"]);
}

#[test]
fn a_volume_with_no_ship_or_with_two_is_refused() {
    let home = with_volume();
    let refused = |line, cause| enter(&home, line, &[]).wait().fails(1, cause);
    refused(OPTIONS, "holds no pier");
    refused("--loom=a[$(false)]", "takes a whole number");
    home.write("urbit/a.comet", "");
    home.write("urbit/b.key", "");
    refused(OPTIONS, "leave one");
    for pier in ["one", "two"] {
        home.vere(&format!("backup zod urbit/{pier}")).ok();
    }
    refused(OPTIONS, "holds 2 piers");
}

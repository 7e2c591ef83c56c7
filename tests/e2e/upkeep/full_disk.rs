//! A real file system that fills up: a small tmpfs, in a namespace of its own.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use rustix::process::Signal;

use super::load::{Kernel, Load};
use super::{PORTS, info};
use crate::support::{Home, Running};

fn fill(path: &Path) {
    let mut options = File::options();
    let mut file = options.create(true).append(true).open(path).unwrap();
    while file.write_all(&[1; 4096]).is_ok() {}
}

#[test]
#[ignore = "needs unshare and user namespaces"]
fn soak_a_ship_waits_on_a_full_disk_and_goes_on_once_there_is_space() {
    let home = Home::new();
    fs::create_dir(home.path("mount")).unwrap();
    let mut unshare = Command::new("unshare");
    let script = "mount -t tmpfs -o size=96m tmpfs \"$0\" && echo mounted && exec cat";
    unshare
        .args(["-rm", "sh", "-c", script])
        .arg(home.path("mount"));
    unshare.stdin(Stdio::piped()).stdout(Stdio::piped());
    let holder = Running::spawn(unshare);
    holder.wait_for_out("mounted");
    let disk = format!(
        "/proc/{}/root{}",
        holder.pid(),
        home.path("mount").display()
    );
    let (pier, ballast) = (
        Path::new(&disk).join("zod"),
        Path::new(&disk).join("ballast"),
    );
    fs::create_dir(&pier).unwrap();
    std::os::unix::fs::symlink(&pier, home.path("zod")).unwrap();
    home.vere(&format!("boot zod --fake zod --offline --exit {PORTS}"))
        .ok();

    // During a snapshot: the log still has room in its last block or in the space made ready.
    let mut ship = home.start(&format!("--snap-time 0.5 {PORTS}"));
    let mut load = Load::connect(&home.path("zod"), Kernel::Starter);
    load.run_to(10);
    fill(&ballast);
    load.run_to(20);
    ship.wait_for_err("no snapshot was saved");

    // During an append: no answer leaves, and the event is in no log, until there is space.
    fill(&ballast);
    let logged = info(&home, "zod", "events");
    load.padding = 1 << 20;
    load.send_poke();
    ship.wait_for_err("the ship waits until there is space");
    assert!(!load.has_answer() && info(&home, "zod", "events") == logged);
    fs::remove_file(&ballast).unwrap();
    load.run_to(40);
    ship.wait_for_err("there is space again");
    assert_eq!(load.resume(), 40);

    // A prune makes room for a waiting ship, if a snapshot covers a whole segment.
    home.vere("compact zod").ok();
    fill(&ballast);
    load.send_poke();
    home.vere("prune zod").ok();
    load.run_to(41);

    ship.end_by(Signal::KILL);
    home.vere("check zod").ok();
    let _ship = home.start(PORTS);
    assert_eq!(
        Load::connect(&home.path("zod"), Kernel::Starter).resume(),
        41
    );
}

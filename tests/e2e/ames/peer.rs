//! One of our ships beside one of C Vere's.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use super::isolation::isolated;
use super::start;
use crate::support::{Home, Terminal, pill};

pub fn c_vere() -> Command {
    Command::new(std::env::var_os("VERE_PEER").expect("set VERE_PEER"))
}

/// Adds a fake ship of C Vere's. It is booted once, and kept in `folder` under the build folder.
pub fn add_c_ship(home: &Home, ship: &str, pill_name: &str, folder: &str) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(folder);
    fs::create_dir_all(&folder).unwrap();
    let booted = folder.join(format!("c-{ship}"));
    let lock = File::create(booted.with_extension("lock")).unwrap();
    lock.lock().unwrap();
    if !booted.exists() {
        // C Vere leaves half a pier when its boot is cut short.
        let booting = booted.with_extension("booting");
        let _ = fs::remove_dir_all(&booting);
        let mut boot = c_vere();
        boot.args(["-F", ship, "-t", "-x", "--no-dock", "-B"]);
        boot.arg(pill(pill_name)).arg("-c").arg(&booting);
        let output = boot.output().unwrap();
        assert!(output.status.success(), "{output:?}");
        fs::rename(booting, &booted).unwrap();
    }
    let mut copy = Command::new("cp");
    copy.arg("-Rp").arg(booted).arg(home.path(ship));
    assert!(copy.status().unwrap().success());
}

#[test]
#[ignore = "needs VERE_PEER and brass-417.pill"]
fn c_vere_says_hi_both_ways() {
    isolated(module_path!(), "c_vere_says_hi_both_ways", || {
        let home = Home::new();
        add_c_ship(&home, "zod", "brass-417.pill", "booted");
        home.add_brass_ship("nec");
        let mut command = c_vere();
        command.arg("--no-dock").arg(home.path("zod"));
        let (mut zod, mut nec) = (Terminal::open(command), start(&home, "nec", ""));
        zod.wait_for("~zod:dojo>");

        nec.send("|hi ~zod \"from Rust\"\n");
        zod.wait_for("< ~nec: from Rust");
        nec.wait_for_out("hi ~zod successful");
        zod.press("|hi ~nec \"from C\"\r");
        nec.wait_for_out("< ~zod: from C");
        zod.wait_for("hi ~nec successful");

        // Its worker is a process of its own, which a kill would leave behind.
        zod.press("\x04");
        zod.process.wait();
    });
}

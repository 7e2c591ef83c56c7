//! One of our ships beside one of C Vere's.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use super::isolation::isolated;
use super::start;
use crate::support::{Home, Terminal, pill};

/// Adds C Vere's fake ~zod as `c-zod`. It is booted once, and kept under the build folder.
fn add_c_zod(home: &Home, peer: &Path) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("booted");
    fs::create_dir_all(&folder).unwrap();
    let lock = File::create(folder.join("c-zod.lock")).unwrap();
    lock.lock().unwrap();
    let (booted, booting) = (folder.join("c-zod"), folder.join("c-zod.booting"));
    if !booted.exists() {
        // C Vere leaves half a pier when its boot is cut short.
        let _ = fs::remove_dir_all(&booting);
        let mut boot = Command::new(peer);
        boot.args(["-F", "zod", "-t", "-x", "--no-dock", "-B"]);
        boot.arg(pill("brass-417.pill")).arg("-c").arg(&booting);
        let output = boot.output().unwrap();
        assert!(output.status.success(), "{output:?}");
        fs::rename(booting, &booted).unwrap();
    }
    let mut copy = Command::new("cp");
    copy.arg("-Rp").arg(booted).arg(home.path("c-zod"));
    assert!(copy.status().unwrap().success());
}

#[test]
#[ignore = "needs VERE_PEER and brass-417.pill"]
fn c_vere_says_hi_both_ways() {
    isolated(module_path!(), "c_vere_says_hi_both_ways", || {
        let peer = PathBuf::from(std::env::var_os("VERE_PEER").expect("set VERE_PEER"));
        let home = Home::new();
        add_c_zod(&home, &peer);
        home.add_brass_ship("nec");
        let mut command = Command::new(peer);
        command.arg("--no-dock").arg(home.path("c-zod"));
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

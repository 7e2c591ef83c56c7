//! Every driver, end to end, on the starter kernel.

mod ames;
mod compiler;
mod control;
mod drivers;
mod terminal;
mod tutorial;
mod web;

use std::fs;

use crate::support::{Ended, Home, Running};

const PORTS: &str = "--http-port 0 --ames-port 0";

/// It holds `zod`, a stopped ship of the default pill.
fn home() -> Home {
    let home = Home::new();
    let boot = format!("boot zod --fake zod --offline --exit {PORTS}");
    home.vere(&boot).ok();
    home
}

/// Enters a line on the ship's stdin, and waits for some text on its stdout.
#[track_caller]
fn enter(ship: &mut Running, line: &str, awaited: &str) {
    ship.send(&format!("{line}\n"));
    ship.wait_for_out(awaited);
}

/// Runs `vere dojo zod LINE`.
fn dojo(home: &Home, line: &str) -> Ended {
    let mut command = home.command("dojo zod");
    command.arg(line);
    Running::spawn(command).wait()
}

/// Changes some text in a file of the mounted desk.
#[track_caller]
fn edit(home: &Home, name: &str, from: &str, to: &str) {
    let name = format!("zod/base/{name}");
    let text = fs::read_to_string(home.path(&name)).unwrap();
    assert!(text.contains(from), "no {from:?} in {name}");
    home.write(&name, text.replace(from, to));
}

/// Mounts the desk, and waits until its last file is written.
fn mount(home: &Home, ship: &mut Running) {
    // The driver handles its effects in order, so a commit ends after the mount has.
    enter(
        ship,
        "|mount %base\n|commit %base\n%is-mounted",
        "\n%is-mounted\n",
    );
    assert!(home.path("zod/base/apps/counter.hoon").is_file());
}

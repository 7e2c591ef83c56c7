//! The pills that we build boot to the dojo, here and on C Vere.

use super::{desk, dojo, files, write_file};
use crate::ames::isolation::isolated;
use crate::ames::peer::{add_c_ship, c_vere};
use crate::support::{Home, Terminal, pill};

fn assert_reaches_the_dojo(home: &Home, zuse: u64) {
    let _ship = home.start("");
    assert_eq!(dojo(home, "[zuse (add 2 2)]"), format!("[%{zuse} 4]\n"));
    assert!(dojo(home, "+hello 'pill'").contains("hello, pill"));
}

fn assert_boots(zuse: u64) {
    let home = Home::new();
    let name = format!("brass-{zuse}.pill");
    home.add_ship("zod", &name, &format!("booted-plain-{zuse}"));
    assert_reaches_the_dojo(&home, zuse);
}

#[test]
#[ignore = "needs cash-408.pill"]
fn k408_cash_boots_to_the_dojo() {
    let home = Home::new();
    home.add_408_ship("zod");
    assert_reaches_the_dojo(&home, 408);
}

#[test]
#[ignore = "needs cash-408.pill and VERE_DESKS"]
fn k408_desks_fill_base_in_place_of_the_pills_files() {
    let home = Home::new();
    for (name, bytes) in files(&desk("408")) {
        write_file(&home, &format!("desk/{name}"), bytes);
    }
    home.write("desk/gen/mine.hoon", ":-(%say |=(* [%noun %mine]))");
    let boot = "boot zod --fake zod --offline --exit --arvo desk --pill";
    home.vere(&format!("{boot} {}", pill("cash-408.pill"))).ok();
    let _ship = home.start("");
    assert_eq!(dojo(&home, "+mine"), "%mine\n");
}

#[test]
#[ignore = "needs brass-408.pill"]
fn k408_plain_boots_to_the_dojo_soak() {
    assert_boots(408);
}

#[test]
#[ignore = "needs brass-409.pill"]
fn k408_zuse_409_boots_to_the_dojo_soak() {
    assert_boots(409);
}

#[test]
#[ignore = "needs brass-410.pill"]
fn k408_zuse_410_boots_to_the_dojo_soak() {
    assert_boots(410);
}

#[test]
#[ignore = "needs brass-411.pill"]
fn k408_zuse_411_boots_to_the_dojo_soak() {
    assert_boots(411);
}

fn assert_c_vere_boots(pill_name: &str, folder: &str) {
    let home = Home::new();
    add_c_ship(&home, "zod", pill_name, folder);
    let mut command = c_vere();
    command.arg("--no-dock").arg(home.path("zod"));
    let mut zod = Terminal::open(command);
    zod.wait_for("~zod:dojo>");
    zod.press("[zuse (add 2 2)]\r");
    zod.wait_for("[%408 4]");
    // Its worker is a process of its own, which a kill would leave behind.
    zod.press("\x04");
    zod.process.wait();
}

#[test]
#[ignore = "needs VERE_PEER and cash-408.pill"]
fn k408_cash_boots_on_the_peer() {
    isolated(module_path!(), "k408_cash_boots_on_the_peer", || {
        assert_c_vere_boots("cash-408.pill", "booted-408");
    });
}

#[test]
#[ignore = "needs VERE_PEER and brass-408.pill"]
fn k408_plain_boots_on_the_peer_soak() {
    isolated(module_path!(), "k408_plain_boots_on_the_peer_soak", || {
        assert_c_vere_boots("brass-408.pill", "booted-plain-408");
    });
}

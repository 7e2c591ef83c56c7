//! Real Arvo takes the `%dawn`, and a real galaxy answers the question about stale copies.

use std::fs;
use std::process::Command;

use rustix::process::Signal;
use vere_noun::Ship;

use super::network::*;
use crate::lick::dojo;
use crate::support::{Home, Running, wait_until};

fn start(home: &Home, line: &str) -> Running {
    let ship = home.spawn(line);
    ship.wait_for_err(": ready");
    ship
}

/// On a busy machine a boot may take longer than a start is waited for.
fn boot(home: &Home, pier: &str, gateway: &str, options: &str) -> Running {
    let pill = "--key-file key --pill cash-408.pill --exit";
    let line = format!("boot {pier} {pill} {gateway} {options}");
    home.vere(&line).ok();
    start(home, &format!("run {pier} {options}"))
}

#[test]
#[ignore = "needs cash-408.pill"]
fn a_planet_knows_its_keys_its_sponsors_and_the_galaxies() {
    let (home, network) = (Home::with_pill("cash-408.pill"), Network::start());
    let next = RING.replace("fba6", "1234");
    home.write(
        "key",
        key(&format!("[[1 ~] {PLANET} [4 {next}] [3 RING] ~]")),
    );
    let _ship = boot(&home, "ship", &network.gateway(), &network.run_options());
    for (line, value) in [
        ("our", PLANET),
        (".^(? %j /=fake=)", "%.n"),
        ("(saxo:title our now our)", "~[~sampel-palnet ~marzod ~nec]"),
        (
            "[.^(@ud %j /=life=/(scot %p our)) .^(@ud %j /=rift=/(scot %p our))]",
            "[3 2]",
        ),
        (
            "(turn ~[~zod ~bud ~fes] |=(a=@p .^((unit @ud) %j /=lyfe=/(scot %p a))))",
            "~[[~ 3] ~ [~ 3]]",
        ),
        ("`@ux`(rsh [3 63] .^(@ %j /=vein=/4))", "0x1234"),
        (".^((list turf) %j /=turf=)", "~[<|localhost ships|>]"),
    ] {
        assert_eq!(dojo(&home, "ship", line).ok().trim(), value);
    }
}

#[test]
#[ignore = "needs cash-408.pill"]
fn a_galaxy_turns_away_a_stale_copy_and_a_second_boot_of_its_moon() {
    let (home, network) = (Home::with_pill("cash-408.pill"), Network::start());
    // No other test has this galaxy, and so its port.
    let name = Ship(231).to_string();
    let gateway = network.gateway();
    home.write("key", key_of(&name));
    let _galaxy = boot(&home, "galaxy", &gateway, "--offline --http-port 0");
    let ports = fs::read_to_string(home.path("galaxy/.http.ports")).unwrap();
    let url = format!("http://localhost:{}", ports.split(' ').next().unwrap());
    let options = format!("--offline --http-port 0 --ames-port 0 --galaxy-url {url}");

    let printed = dojo(&home, "galaxy", "|moon").err;
    home.write("key", &printed[printed.find("0w").expect(&printed)..]);
    let mut moon = boot(&home, "moon", &gateway, &options);
    dojo(&home, "moon", &format!("-hi {name}")).ok();
    moon.end_by(Signal::TERM).ok();
    let copy = Command::new("cp")
        .args(["-Rp", "moon", "copy"])
        .current_dir(home.path(""))
        .status();
    assert!(copy.unwrap().success());

    // Each start is another ping.
    let _moon = start(&home, &format!("run moon {options}"));
    dojo(&home, "moon", &format!("-hi {name}")).ok();
    let is_acknowledged = "=+(.^([~ @ @ @ @ a=@ b=@] %ax /=//=/boot) =(a b))";
    let is_level = || dojo(&home, "moon", is_acknowledged).ok() == "%.y\n";
    wait_until(is_level, || "a ping is unanswered".into());
    home.vere(&format!("run copy --exit {options}"))
        .fails(1, "is a stale copy");
    home.vere(&format!(
        "boot again --key-file key --pill cash-408.pill --exit {gateway} {options}"
    ))
    .fails(1, "booted before");
}

//! The starter is an ordinary pill, with Arvo's lifecycle, arms and `%crud`.

use vere_noun::{Root, Ship};
use vere_pill::{Birth, BootEvents, Kernel, Pill, inspect, starter};

use crate::harness::{START, Starter, assert_has, machine};

fn boot_events(machine: &vere_nock::Machine) -> BootEvents {
    let birth = Birth {
        ship: Ship(0),
        entropy: [1; 64],
        now: START,
        verbose: false,
    };
    let pill = Pill::parse(machine.heap(), starter::PILL).unwrap();
    pill.boot_events(machine.heap(), &birth).unwrap()
}

#[test]
fn the_lifecycle_function_alone_gives_the_same_ship() {
    let (whole, stepped) = (machine(), machine());
    let boot = boot_events(&whole);
    let log: Vec<Root> = boot.lifecycle.into_iter().chain(boot.events).collect();
    let whole = Kernel::boot(whole, &log).unwrap();

    let boot = boot_events(&stepped);
    let mut stepped = Kernel::boot(stepped, &boot.lifecycle).unwrap();
    for event in &boot.events {
        stepped.replay(event).unwrap();
    }
    assert_eq!(whole.mug(), stepped.mug());
    assert_eq!(stepped.kelvins().hoon, Some(135));
    assert_eq!(inspect(machine(), starter::PILL).unwrap().format, "starter");
}

#[test]
fn a_larva_needs_an_identity_and_entropy_before_anything_else() {
    let machine = machine();
    let boot = boot_events(&machine);
    let mut larva = Kernel::boot(machine, &boot.lifecycle).unwrap();
    for (event, cause) in [
        ("[0 /d/term/1 %hail 0]", "not-yet-booted"),
        ("[0 /d/term/1 %boot 1 %fake 0]", "needs %whom and %wack"),
    ] {
        let event = larva.heap().root(larva.heap().parse(event).unwrap());
        let crash = larva.poke(&event).unwrap_err();
        assert_has(&larva.failure(crash).to_string(), &[cause]);
    }
}

#[test]
fn a_bad_event_becomes_a_crud_that_says_why() {
    let mut ship = Starter::fake("~zod");
    for (ovum, cause) in [
        ("[/z/none %what 0]", "no such task"),
        ("[/b/behn %wait 1 2]", "no such task"),
        ("[/d/term/1 %boot 1 %fake 1]", "no such task"),
        ("[[0 %arvo 0] %whom 1]", "unknown-card"),
        ("[[0 %arvo 0] %wyrd 0 ~[[%hoon 140] [%nock 4]]]", "too old"),
        ("[/c/sync %into %other 1 0]", "only desk"),
    ] {
        let trace = ship.try_poke(|heap| heap.parse(ovum).unwrap()).unwrap_err();
        assert!(!trace.starts_with("dropped"), "{trace}");
        assert_has(&ship.printed(), &["stopped: %exit", cause]);
    }
    assert_eq!(ship.dojo("our"), "~zod");
}

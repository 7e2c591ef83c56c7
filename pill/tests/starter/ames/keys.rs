//! Comets, launches, key files and new lives.

use vere_noun::Heap;
use vere_pill::{Key, KeyError};

use super::network::Network;

/// A fake ~zod, a star that it launched, a planet and a moon; and ~nec, who knows none of them.
fn family() -> Network {
    let mut network = Network::new();
    network.fake("~zod");
    for (parent, name) in ["~marzod", "~wicdev-wisryt", "~doznec-wicdev-wisryt"]
        .iter()
        .enumerate()
    {
        network.launch(parent, name);
        network.run(1);
    }
    network.fake("~nec");
    network
}

#[test]
fn comets_certify_themselves_and_keep_their_names_when_keys_change() {
    let mut network = Network::new();
    let (first, second) = (network.comet(), network.comet());
    let line = format!("|hi {}", network.name(second));
    assert!(network.command(first, &line).contains("|peer gives one"));
    let (name, port) = (network.name(second), network.hosts[second].port);
    let line = format!("|peer {name} .127.0.0.1 {}.{:03}", port / 1000, port % 1000);
    assert!(network.command(first, &line).contains("successful"));
    for life in 2..=20 {
        // Both at once, with no time to tell the other.
        for host in [first, second] {
            assert_eq!(
                network.dojo(host, "|rekey"),
                format!("ames: now at life {life}")
            );
            network.intercept(host);
        }
    }
    network.greet(second, first);
    assert_eq!(network.life(first, second), 20);
    let stranger = network.comet();
    network.introduce(stranger, first);
    network.greet(stranger, first);
}

#[test]
fn a_stranger_checks_a_moon_through_its_whole_line_while_every_key_changes() {
    let mut network = family();
    for host in 0..4 {
        network.command(host, "|rekey");
        assert_eq!(network.life(host, host), 2);
    }
    // ~nec learns the newest key of ~zod first, so it takes nothing that the old one signed.
    network.greet(4, 0);
    network.greet(4, 3);
    assert_eq!([0, 1, 2, 3].map(|host| network.life(4, host)), [2; 4]);
    let will = network.dojo(4, "+will ~doznec-wicdev-wisryt");
    assert_eq!(
        will.matches("signed by ~wicdev-wisryt at life 2").count(),
        2,
        "{will}"
    );
}

#[test]
fn an_old_key_is_worth_nothing() {
    let mut network = Network::pair();
    network.command(0, "|rekey");
    // Anyone can make a fake ship's first key.
    network.hosts[0].is_up = false;
    let thief = network.fake("~zod");
    let child = network.launch(thief, "~marzod");
    assert!(!network.try_greet(thief, 1));
    assert!(!network.try_greet(child, 1));
    assert_eq!(network.life(1, child), 0);
}

#[test]
fn only_a_parent_launches_and_only_a_moon_twice() {
    let mut network = family();
    for (host, name, why) in [
        (0, "~marzod", "launched already"),
        (0, "~marnec", "only its parent, ~nec"),
        (0, "~bud", "--fake"),
    ] {
        let printed = network.dojo(host, &format!("|launch {name}"));
        assert!(
            printed.contains(why) && !printed.contains("0w"),
            "{printed}"
        );
    }
    let successor = network.launch(2, "~doznec-wicdev-wisryt");
    network.run(3);
    network.greet(successor, 2);
    assert!(!network.try_greet(3, 2));
}

#[test]
fn a_key_file_is_read_whole_or_not_at_all() {
    let mut network = Network::new();
    let zod = network.fake("~zod");
    let (heap, ticket) = (
        Heap::new(1 << 26).unwrap(),
        network.dojo(zod, "|launch ~marzod"),
    );
    let read = |text: &str| Key::parse(&heap, text).map(|key| key.ship().to_string());
    let wrapped = format!("\u{feff} '{}\r\n  {}' \n\n", &ticket[..80], &ticket[80..]);
    assert_eq!(read(&wrapped).as_deref(), Ok("~marzod"));
    for length in 2..ticket.len() {
        assert_eq!(read(&ticket[..length]), Err(KeyError::Damaged));
    }
    assert_eq!(read(&ticket[9..]).ok(), None);
    assert_eq!(read(&format!("{ticket}\n!")), Err(KeyError::Character(2)));
    let newer = "=/(body (jam %starter-key 2 0) `@uw`(add (end 6 (shax body)) (lsh 6 body)))";
    assert_eq!(read(&network.dojo(zod, newer)), Err(KeyError::Newer(2)));
}

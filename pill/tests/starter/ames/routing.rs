//! Ships find each other through their parents, and go direct when they can.

use super::network::Network;

fn cousins() -> Network {
    let mut network = Network::new();
    for name in ["~zod", "~nec", "~marzod", "~marnec", "~wicdev-wisryt"] {
        network.fake(name);
    }
    network.run(2);
    network
}

#[test]
fn a_parent_introduces_two_ships_and_is_then_not_needed() {
    let mut network = cousins();
    network.greet(3, 4);
    network.greet(4, 3);
    for relay in 0..3 {
        network.hosts[relay].is_up = false;
    }
    network.greet(3, 4);
    assert!(
        network
            .dojo(4, "+peers")
            .contains(", direct, life 1, 0 waiting")
    );
}

#[test]
fn ships_that_cannot_reach_each_other_go_on_through_a_parent() {
    let mut network = cousins();
    network.greet(2, 3);
    network.walls.push([2, 3]);
    network.greet(2, 3);
    network.greet(3, 2);
    assert!(network.dojo(2, "+peers").contains("indirect"));
}

#[test]
fn a_ship_that_comes_back_on_another_port_is_found() {
    let mut network = Network::new();
    let (first, second) = (network.comet(), network.comet());
    network.introduce(first, second);
    network.start(second);
    network.greet(first, second);
}

#[test]
fn comets_meet_through_a_third() {
    let mut network = Network::new();
    let [relay, first, second] = [(); 3].map(|()| network.comet());
    network.walls.push([first, second]);
    network.introduce(first, relay);
    network.introduce(second, relay);
    let line = format!("|via {}", network.name(relay));
    assert_eq!(network.command(first, &line), "ok");
    network.greet(first, second);
    network.greet(second, first);
}

#[test]
fn a_bad_address_is_refused() {
    let mut network = Network::pair();
    for address in [
        "'1.2.3:4'",
        "'1.2.3.256:4'",
        "'1.2.3.4:65536'",
        "'1.2.3.4:0'",
        "'here'",
        "5",
    ] {
        let printed = network.dojo(0, &format!("|peer ~nec {address}"));
        assert!(printed.contains("|peer ~ship"), "{printed}");
    }
    assert!(
        network
            .dojo(0, "|peer ~zod '127.0.0.1:4'")
            .contains("not another ship")
    );
}

//! Queues and strangers have limits. Some are lowered here, by upgrading the kernel.

use super::network::Network;

const STATE: &str = include_str!("../../../starter/ames/1-state.hoon");

fn lower(network: &mut Network, host: usize, limits: &[(&str, u64)]) {
    let mut source = STATE.to_owned();
    for (name, value) in limits {
        let arm = format!("++  limit-{name}  ");
        let line = STATE.lines().find(|line| line.starts_with(&arm)).unwrap();
        source = source.replace(line, &format!("{arm}{value}"));
    }
    let printed = (network.hosts[host].ship).commit(&[("ames/1-state.hoon", Some(&source))]);
    assert!(printed.contains("upgraded"), "{printed}");
}

#[test]
fn a_message_past_a_limit_fails_at_once() {
    let mut network = Network::pair();
    let printed = network.dojo(0, "|poke ~nec %post (lsh [3 16.777.216] 1)");
    assert!(printed.contains("over 16 MiB"), "{printed}");
    lower(&mut network, 0, &[("queued", 5)]);
    network.command(0, ":post [%send ~nec 1 7]");
    assert_eq!(network.numbers(0, "nacked", 1), [6, 7]);
    assert_eq!(network.numbers(0, "acked", 1), [1, 2, 3, 4, 5]);
}

#[test]
fn strangers_are_held_to_their_limits_and_added_peers_are_not() {
    let mut network = Network::new();
    let [host, first, second] = [(); 3].map(|()| network.comet());
    lower(&mut network, host, &[("wills", 2), ("strangers-hold", 100)]);
    network.introduce(first, host);
    network.introduce(second, host);
    assert!(!network.try_greet(second, host));
    assert_eq!(network.dojo(host, "+peers").lines().count(), 1);

    let large = format!("|poke {} %none (lsh [3 200.000] 1)", network.name(host));
    assert!(network.command(first, &large).contains("no room"));
    network.greet(first, host);
    network.introduce(host, first);
    assert!(network.command(first, &large).contains("no app %none"));
    network.introduce(host, second);
    network.greet(second, host);
}

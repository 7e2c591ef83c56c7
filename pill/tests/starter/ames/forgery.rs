//! A forged, altered or replayed packet changes nothing, and is not logged.
//!
//! `Network::hear` checks both whenever it says that a packet was refused.

use vere_ames::Packet;
use vere_noun::Ship;

use super::network::{Datagram, Network, VERSION};

/// Alters each byte in turn, with the checksum as it was and with a right one. Only the packet
/// itself is taken, and only once.
fn alter(network: &mut Network, host: usize, sent: &Datagram) {
    let packet = Packet::decode(&sent.bytes, VERSION).unwrap();
    let mut altered = Vec::new();
    for place in 0..sent.bytes.len() {
        let mut bytes = sent.bytes.clone();
        bytes[place] ^= 1 << network.random.below(8);
        altered.push(bytes);
    }
    for place in 0..packet.content.len() {
        let mut changed = packet.content.to_vec();
        changed[place] ^= 1 << network.random.below(8);
        let longer = [&packet.content[..=place], &[0], &packet.content[place..]].concat();
        for content in [&changed, &longer, &packet.content[..place]] {
            altered.push(Packet { content, ..packet }.encode());
        }
    }
    let (ticks, sender) = (packet.ticks ^ 1, Ship(packet.sender.0 ^ 2));
    altered.push(Packet { ticks, ..packet }.encode());
    altered.push(Packet { sender, ..packet }.encode());
    altered.push(
        Packet {
            reserved: 1,
            ..packet
        }
        .encode(),
    );
    for bytes in altered {
        assert!(!network.hear(host, sent.from, &bytes), "{bytes:?}");
    }
    assert!(network.hear(host, sent.from, &sent.bytes));
    assert!(!network.hear(host, sent.from, &sent.bytes));
}

#[test]
fn no_byte_of_a_greeting_a_message_or_an_ack_can_be_altered() {
    let mut network = Network::new();
    let (first, second) = (network.comet(), network.comet());
    let (name, port) = (network.name(second), network.hosts[second].port);
    network.dojo(first, &format!("|peer {name} '127.0.0.1:{port}'"));
    for (from, to) in [(first, second), (second, first)].repeat(2) {
        if network.life(first, second) == 1 && from == first {
            network.dojo(first, &format!("|hi {name}"));
        }
        let sent = network.intercept(from);
        assert_eq!(sent.len(), 1);
        alter(&mut network, to, &sent[0]);
    }
    assert!(network.hosts[first].ship.printed().contains("successful"));
}

#[test]
fn recorded_packets_cannot_be_replayed_or_reflected() {
    let mut network = Network::pair();
    network.command(0, ":post [%send ~nec 70 90]");
    assert_eq!(network.numbers(1, "heard", 0).len(), 21);
    for sent in network.wire.clone() {
        let packet = Packet::decode(&sent.bytes, VERSION).unwrap();
        let (sender, receiver) = (packet.receiver, packet.sender);
        assert!(!network.hear(sender.0 as usize, 9, &sent.bytes));
        let reflected = Packet {
            sender,
            receiver,
            ..packet
        };
        assert!(!network.hear(receiver.0 as usize, 9, &reflected.encode()));
    }
}

#[test]
fn noise_is_refused() {
    let mut network = Network::pair();
    let sent = network.wire[0].clone();
    let packet = Packet::decode(&sent.bytes, VERSION).unwrap();
    for round in 0..1000 {
        let length = 2 + network.random.below(2000) as usize;
        let mut noise = network.random.bytes(length);
        (noise[0], noise[1]) = (round as u8 % 5, round as u8 % 9);
        noise.push(1);
        let content = &noise[..];
        assert!(!network.hear(1, 9, &Packet { content, ..packet }.encode()));
        assert!(!network.hear(1, 9, content));
    }
}

#[test]
fn a_galaxy_with_another_key_cannot_pass_for_the_one_that_is_trusted() {
    let mut network = Network::new();
    let (founder, rival, judge) = (network.comet(), network.comet(), network.comet());
    let impostor = network.launch(rival, "~zod");
    network.introduce(impostor, judge);
    assert_eq!(
        network.life(judge, impostor),
        0,
        "no galaxy is in the table"
    );

    let ticket = network.dojo(founder, "|launch ~zod");
    assert_eq!(network.dojo(founder, "|launch ~zod"), ticket);
    let will = network.dojo(founder, "+will ~zod");
    let fingerprint = will.split([' ', ',']).nth(2).unwrap();
    assert_eq!(
        network.dojo(judge, &format!("|trust ~zod {fingerprint}")),
        "ok"
    );
    network.introduce(judge, impostor);
    network.introduce(impostor, judge);
    assert_eq!(network.life(judge, impostor), 0);

    network.hosts[impostor].is_up = false;
    let zod = network.launch(founder, "~zod");
    network.introduce(zod, judge);
    network.greet(zod, judge);
}

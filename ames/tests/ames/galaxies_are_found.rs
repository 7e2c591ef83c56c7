use std::time::Instant;

use vere_ames::{Action, Count, Lane, Node, Reach};

use crate::link::{Link, NEC, PLANET, ZOD, at, packet};

fn internet() -> Link {
    let ships = [(NEC, "192.0.2.1:13338"), (PLANET, "192.0.2.9:4000")];
    let mut link = Link::new(Reach::Internet, &ships);
    let address = *at(ships[0].1).ip();
    link.names.insert("nec.galaxies.test".into(), address);
    link
}

/// Sends ~nec ten packets a second, and says how many it heard.
fn call_nec(link: &mut Link, seconds: usize) -> usize {
    let call = |_| {
        link.send(Lane::Galaxy(1), packet(PLANET, NEC, b"hi"));
        link.wait(0.1);
        link.heard(NEC).len()
    };
    (0..seconds * 10).map(call).sum()
}

#[test]
fn an_address_is_kept_for_five_minutes() {
    let mut link = internet();
    assert_eq!((call_nec(&mut link, 299), link.lookups), (2990, 1));
    link.host(NEC).address = at("192.0.2.2:13338");
    let moved = "192.0.2.2".parse().unwrap();
    link.names.insert("nec.galaxies.test".into(), moved);
    assert_eq!((call_nec(&mut link, 2), link.lookups), (9, 2));
    assert!(link.host(PLANET).reports.is_empty());
}

#[test]
fn the_last_address_serves_while_dns_is_down() {
    let mut link = internet();
    call_nec(&mut link, 1);
    link.names.clear();
    link.wait(3600.0);
    assert_eq!(call_nec(&mut link, 60), 600);
    let reports = &link.host(PLANET).reports;
    assert_eq!(reports, &["cannot look up ~nec: no such name"]);
}

#[test]
fn a_minute_with_no_network_takes_two_messages() {
    let mut link = internet();
    link.is_down = true;
    assert_eq!((call_nec(&mut link, 60), link.lookups), (0, 6));
    link.is_down = false;
    assert!(call_nec(&mut link, 2) > 0);
    let expected = [
        "cannot look up ~nec: the network is down",
        "found ~nec at 192.0.2.1",
    ];
    assert_eq!(link.host(PLANET).reports, expected);
}

#[test]
fn a_network_that_comes_and_goes_is_no_flood_of_messages() {
    let mut link = internet();
    for second in 0..400 {
        link.is_down = second % 2 == 1;
        call_nec(&mut link, 1);
    }
    let sends = link.host(PLANET).reports.iter();
    let sends: Vec<&String> = sends.filter(|text| text.contains("send")).collect();
    assert_eq!(sends.len(), 4, "{sends:#?}");
    assert!(sends[2].ends_with("down (1499 more since the last such message)"));
    assert_eq!(sends[3], "sending to 192.0.2.1:13338 works again");
}

#[test]
fn the_newest_packets_wait_for_one_lookup() {
    let (mut node, now) = (Node::new(PLANET, Reach::Internet, 4000), Instant::now());
    let domains = [
        "a.test",
        "",
        "a b.test",
        "\x1b[2J.test",
        "a..test",
        "b.test",
    ];
    node.set_domains(domains.map(String::from).into());
    (0..100).for_each(|number| node.send(Lane::Galaxy(0), vec![number], now));
    let hosts = vec!["zod.a.test".into(), "zod.b.test".into()];
    let lookup = Action::Resolve { galaxy: 0, hosts };
    assert_eq!(
        [node.next_action(), node.next_action()],
        [Some(lookup), None]
    );
    let to = at("192.0.2.1:13337");
    node.resolved(0, Ok(*to.ip()), now);
    for bytes in (68..100).map(|number| vec![number]) {
        assert_eq!(node.next_action(), Some(Action::Transmit { to, bytes }));
    }
    assert_eq!(node.count(Count::Unroutable), 68);
}

#[test]
fn a_galaxy_is_looked_up_as_soon_as_there_is_a_domain() {
    let mut link = internet();
    link.host(PLANET).node.set_domains(vec![]);
    assert_eq!((call_nec(&mut link, 10), link.lookups), (0, 0));
    assert!(link.host(PLANET).reports[0].contains("no domain"));
    (link.host(PLANET).node).set_domains(vec!["galaxies.test".into()]);
    assert_eq!(call_nec(&mut link, 1), 10);
}

#[test]
fn a_ship_on_loopback_looks_nothing_up_and_sends_nowhere_else() {
    let mut link = Link::new(Reach::Loopback, &[(ZOD, "127.0.0.1:31337")]);
    let addresses = [
        "192.0.2.1:9",
        "255.255.255.255:9",
        "127.0.0.1:0",
        "0.0.0.0:9",
    ];
    let lanes = addresses.map(|address| Lane::Address(at(address)));
    for lane in lanes.into_iter().chain([Lane::Galaxy(255)]) {
        link.send(lane, packet(ZOD, NEC, b"hi"));
    }
    link.host(ZOD).lanes.insert(PLANET, Some(vec![lanes[0]]));
    let (passing, now) = (packet(NEC, PLANET, b"hi").encode(), link.now);
    (link.host(ZOD).node).receive(at("127.0.0.1:31338"), &passing, now);
    link.settle();
    assert_eq!(link.tried, [at("127.0.0.1:9"), at("127.0.0.1:31592")]);
    assert_eq!((link.lookups, link.count(ZOD, Count::Unroutable)), (0, 4));
}

#[test]
fn nothing_is_sent_to_a_crowd() {
    let mut link = internet();
    for address in ["255.255.255.255:9", "224.0.0.251:5353"] {
        link.send(Lane::Address(at(address)), packet(PLANET, NEC, b"hi"));
    }
    assert_eq!(link.tried, []);
}

//! Packets in events and effects. The bytes are laid out here by hand, from the protocols.

use serde_json::{Value, json};
use vere_noun::Heap;

use crate::support::{BOOTED, Home};

fn hex(bytes: &[u8]) -> String {
    let digits: String = bytes.iter().rev().map(|it| format!("{it:02x}")).collect();
    format!("0x{}", digits.trim_start_matches('0'))
}

fn checksum(body: &[u8]) -> u32 {
    Heap::new(1 << 20).unwrap().noun(body).mug() & 0xf_ffff
}

/// From ~nec at life 2 to ~bud at life 3. `flags` is the header's low seven bits.
fn old(flags: u32, content: &[u8]) -> String {
    let body = [&[0x32, 1, 0, 2, 0], content].concat();
    let header = flags | checksum(&body) << 11 | 1 << 31;
    hex(&[&header.to_le_bytes(), &body[..]].concat())
}

fn mesa(kind: u32, body: &[u8]) -> String {
    let header = 1 << 4 | kind << 7 | checksum(body) << 12;
    hex(&[&header.to_le_bytes(), &[0, 2, 0xe0, 0x67], body].concat())
}

#[track_caller]
fn assert_holds(found: &Value, expected: Value) {
    for (name, value) in expected.as_object().unwrap() {
        assert_eq!(&found[name], value, "{name} in {found}");
    }
}

#[test]
fn packets_of_each_protocol_are_decoded() {
    let hear = |packet| format!("/a/ames %hear [1 0x7a697f000001] {packet}");
    // The first fragment of ~nec's /a/b, at rift 5.
    let name = b"\x10\x01\x00\x05\x0d\x03\x00a/b";
    let page = [&name[..], b"\x44\x03\x03xy\0"].concat();
    let cases = [
        (
            hear(old(0, b"secret")),
            json!({
                "protocol": "ames", "sender": "~nec", "receiver": "~bud", "sender_tick": 2,
                "receiver_tick": 3, "lane": "127.0.0.1:31337", "bytes": 15,
            }),
        ),
        (
            hear(old(7 << 4, b"\x02hello")),
            json!({"protocol": "starter", "kind": "hello"}),
        ),
        (
            format!(
                "//arvo %crud [%exit ~] {}",
                hear(old(12, b"\x09\0\0\0\x03\0/c\x1bsigned"))
            ),
            json!({"protocol": "fine", "kind": "response", "path": r"/c\1b", "fragment": 9}),
        ),
        (
            format!("/a/ames %heer 0 {}", mesa(2, name)),
            json!({"protocol": "mesa", "kind": "peek", "name": {
                "ship": "~nec", "rift": 5, "path": "/a/b", "part": "first", "fragment": null,
            }}),
        ),
        (
            format!("/a/ames %heer 0 {}", mesa(1, &page)),
            json!({"kind": "page", "data": {"bytes": 3, "total_bytes": 3, "auth": "none"}}),
        ),
        (
            hear("7".into()),
            json!({"protocol": "unknown", "fault": "too short"}),
        ),
    ];
    let send = format!(
        "/x %emit ~[[/ames %send [0 2] {}]]",
        old(8, b"\0\x01\0\0\0\x02\0/c")
    );
    let ova: Vec<&str> = cases.iter().map(|case| &*case.0).collect();
    let home = Home::with_ship();
    home.extend_log("heard", &[&ova[..], &[&send]].concat());
    for ((_, expected), event) in cases.iter().zip(BOOTED + 1..) {
        let shown = home.json(&format!("log show heard {event} --json"));
        assert_holds(&shown["packet"], expected.clone());
    }
    let sent = &home.json("log show heard --effects --json")["effects"][0]["packet"];
    assert_holds(
        sent,
        json!({"kind": "request", "path": "/c", "lane": "~bud"}),
    );
    let text = home.vere(&format!("log show heard {}", BOOTED + 1)).ok();
    assert!(
        text.contains("ames, sealed, version 0, sender ~nec"),
        "{text}"
    );
}

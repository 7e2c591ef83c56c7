//! What can be read of a packet without its keys.

use serde_json::{Map, Value, json};
use vere_ames::{Junk, Lane, Packet};
use vere_noun::Noun;

/// The starter uses the header of old Ames, with this version.
const STARTER: u8 = 7;

/// The packet that a card hears or sends, if it does.
pub fn in_card(card: Noun<'_>) -> Option<Value> {
    let [tag, lane, packet] = card.tuple().ok()?;
    let bytes = packet.atom().ok()?.bytes();
    let (read, lane) = match &*tag.atom().ok()?.bytes() {
        b"hear" | b"send" => (old(&bytes), Lane::read(lane).ok().flatten()),
        _ => return None,
    };
    let mut fields =
        read.unwrap_or_else(|junk| json!({"protocol": "unknown", "fault": fault(junk)}));
    if let Some(lane) = lane {
        fields["lane"] = match lane {
            Lane::Galaxy(galaxy) => vere_noun::Ship(galaxy.into()).to_string().into(),
            Lane::Address(address) => address.to_string().into(),
        };
    }
    fields["bytes"] = bytes.len().into();
    Some(fields)
}

/// The same fields on one line.
pub fn text(packet: &Value) -> String {
    let fields = packet.as_object().into_iter().flat_map(Map::iter);
    let field = |(name, value): (&String, &Value)| {
        let name = name.replace('_', " ");
        match value {
            Value::Null => None,
            Value::String(text) if name == "protocol" || name == "kind" => Some(text.clone()),
            Value::String(text) => Some(format!("{name} {text}")),
            Value::Object(_) => Some(format!("{name} ({})", text(value))),
            other => Some(format!("{name} {other}")),
        }
    };
    fields.filter_map(field).collect::<Vec<_>>().join(", ")
}

fn fault(junk: Junk) -> &'static str {
    match junk {
        Junk::TooLong => "too long",
        Junk::TooShort => "too short",
        Junk::Checksum => "bad checksum",
        _ => "malformed",
    }
}

/// Old Ames, or the starter's.
fn old(bytes: &[u8]) -> Result<Value, Junk> {
    let version = bytes.first().map_or(0, |header| header >> 4 & 7);
    let packet = Packet::decode(bytes, version)?;
    let (protocol, kind) = match (version, packet.content[0]) {
        (STARTER, 1) => ("starter", "deeds"),
        (STARTER, 2) => ("starter", "hello"),
        (STARTER, 3) => ("starter", "welcome"),
        (STARTER, _) => ("starter", "sealed"),
        _ => ("ames", "sealed"),
    };
    let fields = json!({
        "protocol": protocol,
        "kind": kind,
        "version": version,
        "sender": packet.sender.to_string(),
        "receiver": packet.receiver.to_string(),
        "sender_tick": packet.ticks & 15,
        "receiver_tick": packet.ticks >> 4,
        "origin": packet.origin.map(|origin| origin.to_string()),
    });
    Ok(fields)
}

//! What can be read of a packet without its keys.

use serde_json::{Map, Value, json};
use vere_ames::mesa::{Auth, Body, Data, Pact, Part, Piece};
use vere_ames::{Junk, Lane, Packet};
use vere_noun::{Noun, printable};

/// The starter uses the header of old Ames, with this version.
const STARTER: u8 = 7;
/// A packet with this many zeros at its end is still read, though an atom drops them.
const DROPPED_ZEROS: usize = 8;

/// The packet that a card hears or sends, if it does.
pub fn in_card(card: Noun<'_>) -> Option<Value> {
    let [tag, lane, packet] = card.tuple().ok()?;
    let bytes = packet.atom().ok()?.bytes();
    let (read, lane) = match &*tag.atom().ok()?.bytes() {
        b"hear" | b"send" => (old(&bytes), Lane::read(lane).ok().flatten()),
        b"push" => (mesa(&bytes), None),
        b"heer" => (mesa(&bytes), Lane::read_mesa(lane).ok().flatten()),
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

/// Old Ames, Fine, or the starter's.
fn old(bytes: &[u8]) -> Result<Value, Junk> {
    let version = bytes.first().map_or(0, |header| header >> 4 & 7);
    let packet = Packet::decode(bytes, version)?;
    let is_response = packet.reserved & Packet::RESPONSE != 0;
    let (protocol, kind) = match (packet.is_fine, version, packet.content[0]) {
        (true, ..) if is_response => ("fine", "response"),
        (true, ..) => ("fine", "request"),
        (_, STARTER, 1) => ("starter", "deeds"),
        (_, STARTER, 2) => ("starter", "hello"),
        (_, STARTER, 3) => ("starter", "welcome"),
        (_, STARTER, _) => ("starter", "sealed"),
        _ => ("ames", "sealed"),
    };
    let mut fields = json!({
        "protocol": protocol,
        "kind": kind,
        "version": version,
        "sender": packet.sender.to_string(),
        "receiver": packet.receiver.to_string(),
        "sender_tick": packet.ticks & 15,
        "receiver_tick": packet.ticks >> 4,
        "origin": packet.origin.map(|origin| origin.to_string()),
    });
    if packet.is_fine {
        // A request has a tag of one byte before these.
        let content = &packet.content[usize::from(!is_response)..];
        let (fragment, rest) = content.split_first_chunk().ok_or(Junk::TooShort)?;
        let (length, rest) = rest.split_first_chunk().ok_or(Junk::TooShort)?;
        let path = rest.get(..u16::from_le_bytes(*length).into());
        fields["path"] = printable(path.ok_or(Junk::TooShort)?).into();
        fields["fragment"] = u32::from_le_bytes(*fragment).into();
    }
    Ok(fields)
}

fn mesa(bytes: &[u8]) -> Result<Value, Junk> {
    let padded = [bytes, &[0; DROPPED_ZEROS]].concat();
    let mut readings =
        (bytes.len()..=padded.len()).map(|length| Pact::decode_from_kernel(&padded[..length]));
    let first = readings.next().expect("the range is not empty");
    let Pact { hops, body } = first.or_else(|junk| readings.flatten().next().ok_or(junk))?;
    let mut fields = json!({"protocol": "mesa"});
    match &body {
        Body::Peek(name) => (fields["kind"], fields["name"]) = ("peek".into(), piece(name)),
        Body::Page(name, page, next) => {
            (fields["kind"], fields["name"]) = ("page".into(), piece(name));
            fields["data"] = data(page);
            fields["origin"] = next.map(|next| next.to_string()).into();
        }
        Body::Poke(ack, name, page) => {
            (fields["kind"], fields["name"]) = ("poke".into(), piece(name));
            (fields["ack"], fields["data"]) = (piece(ack), data(page));
        }
    }
    fields["hops"] = hops.into();
    Ok(fields)
}

fn piece(Piece { name, part, .. }: &Piece) -> Value {
    let (part, fragment) = match *part {
        Part::First => ("first", None),
        Part::Proof(fragment) => ("proof", Some(fragment)),
        Part::Fragment(fragment) => ("fragment", Some(fragment)),
    };
    json!({
        "ship": name.ship.to_string(),
        "rift": name.rift,
        "path": format!("/{}", printable(&name.path)),
        "part": part,
        "fragment": fragment,
    })
}

fn data(data: &Data<'_>) -> Value {
    let auth = match data.auth {
        Auth::Signature(_) => "signature",
        Auth::Mac(_) => "mac",
        Auth::Pair(_) => "hashes",
        Auth::None => "none",
    };
    json!({"bytes": data.bytes.len(), "total_bytes": data.total, "auth": auth})
}

//! What the driver reads from the vane's namespace.

use vere_ames::mesa::{Auth, Claim, Message, Name};
use vere_ames::{Hunk, Lane, Question};
use vere_noun::{Heap, Noun, Ship, uv};

/// The gang of a peek on behalf of anyone at all. It finds only what is public.
const PUBLIC: Option<u64> = None;
const PRIVATE: Option<u64> = Some(0);

pub fn ask_version(heap: &Heap) -> Noun<'_> {
    once(heap, PRIVATE, path(heap, "protocol/version", None))
}

pub fn ask<'h>(heap: &'h Heap, our: Ship, question: &Question) -> Noun<'h> {
    // Mesa's part of the namespace is all at case 1.
    let beam = |path: Noun<'h>| {
        let beam = ((our, "", "ud", 1), path);
        heap.noun((PUBLIC, false, "beam", "ax", beam))
    };
    match question {
        Question::Lanes(ship) => {
            let text = format!("peers/{ship}/forward-lane");
            once(heap, PRIVATE, path(heap, &text, None))
        }
        Question::Hunk(hunk) => {
            let text = format!("fine/hunk/{}/{}", ud(hunk.first), ud(Hunk::FRAGMENTS));
            once(heap, PUBLIC, path(heap, &text, Some(&hunk.path)))
        }
        // The empty knot asks for the bare message. Hashing it here is faster than in Hoon.
        Question::Message(name) => {
            let text = format!("mess/{}/", ud(name.rift));
            beam(path(heap, &text, Some(&name.path)))
        }
        Question::Claim(Claim { name, auth, root }) => {
            let (kind, auth): (&str, &[u8]) = match auth {
                Auth::Signature(signature) => ("sign", signature),
                Auth::Mac(mac) => ("hmac", mac),
                Auth::None | Auth::Pair(_) => ("none", &[]),
            };
            let Name { ship, .. } = name;
            let text = format!("veri/{kind}/{ship}/{}/{}", uv(auth), uv(root));
            beam(path(heap, &text, Some(&name.path)))
        }
        Question::Mesa => once(heap, PRIVATE, path(heap, &format!("ahoyed/{our}"), None)),
    }
}

fn once<'h>(heap: &'h Heap, gang: Option<u64>, path: Noun<'h>) -> Noun<'h> {
    heap.noun((gang, false, "once", "ax", "", path))
}

/// Both are knots with slashes between them.
fn path<'h>(heap: &'h Heap, start: &str, rest: Option<&[u8]>) -> Noun<'h> {
    let texts = [start.as_bytes()].into_iter().chain(rest);
    heap.list(texts.flat_map(|text| text.split(|&byte| byte == b'/')))
}

/// As `@ud`, such as `4.096`.
fn ud(number: u32) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{}.{:03}", ud(thousands), number % 1000),
    }
}

pub fn version(found: Noun<'_>) -> Option<u8> {
    let version = value(found, "noun")?.u64().ok()?;
    (version < 8).then_some(version as u8)
}

pub fn lanes(found: Noun<'_>) -> Option<Vec<Lane>> {
    let lanes = value(found, "noun")?.items();
    let lanes = lanes.filter_map(|lane| lane.and_then(Lane::read).transpose());
    lanes.collect::<Result<_, _>>().ok()
}

pub fn fragments(found: Noun<'_>) -> Option<Vec<Vec<u8>>> {
    let fragments = value(found, "noun")?.items().take(Hunk::FRAGMENTS as usize);
    (fragments.map(|fragment| Some(fragment.ok()?.atom().ok()?.bytes().to_vec()))).collect()
}

pub fn message(found: Noun<'_>) -> Option<Message> {
    fn padded<const N: usize>(atom: Noun<'_>) -> Option<[u8; N]> {
        let (bytes, mut padded) = (atom.atom().ok()?.bytes(), [0; N]);
        padded.get_mut(..bytes.len())?.copy_from_slice(&bytes);
        Some(padded)
    }
    let [kind, auth, bytes] = value(found, "message")?.tuple().ok()?;
    let auth = match (kind.is("sign"), kind.is("hmac")) {
        (true, _) => Auth::Signature(padded(auth)?),
        (_, true) => Auth::Mac(padded(auth)?),
        _ => return None,
    };
    Message::new(bytes.atom().ok()?.bytes().to_vec(), auth)
}

pub fn is_true(found: Noun<'_>) -> Option<bool> {
    value(found, "flag")?.loobean().ok()
}

/// Only a vane that speaks Mesa can say whether a ship has moved to it.
pub fn speaks_mesa(found: Noun<'_>) -> Option<bool> {
    Some(value(found, "atom")?.loobean().is_ok())
}

/// The value in `[mark value]`. For `%once`, Arvo wraps that as `[%omen path mark value]`.
fn value<'h>(found: Noun<'h>, mark: &str) -> Option<Noun<'h>> {
    let is_wrapped = found.head().ok()?.is("omen");
    let cask = if is_wrapped { found.at(7).ok()? } else { found };
    let (actual, value) = cask.cell().ok()?;
    actual.is(mark).then_some(value)
}

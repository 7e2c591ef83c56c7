//! Lick's tasks and gifts, and their nouns.

use std::sync::Arc;

use vere_noun::{Heap, Mismatch, Noun, Style};

use crate::drivers::conn::frame;
use crate::drivers::conn::reader::Jam;
use crate::ship::{Event, wire_starts};

const LIMIT_KNOTS: usize = 16;
/// With a short way to its folder, a file name this long still fits a socket's address.
const KNOT_BYTES: usize = 80;
const SHOWN_BYTES: usize = 200;

/// A socket's place under `.urb/dev`: knots that are plain file names, joined by slashes.
pub type Name = Arc<str>;

pub enum Task {
    Born,
    Soak(Name, Soak),
}

pub enum Soak {
    Connect,
    Disconnect,
    Error(&'static str),
    /// `[mark noun]`
    Message(Jam),
}

impl Event for Task {
    fn ovum<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        let wire = heap.list(["l", "lick"]);
        let Task::Soak(name, soak) = self else {
            return heap.noun((wire, "born", 0));
        };
        let message = match soak {
            Soak::Connect => heap.cell("connect", 0),
            Soak::Disconnect => heap.cell("disconnect", 0),
            Soak::Error(cause) => heap.cell("error", *cause),
            Soak::Message(jam) => jam.noun(heap),
        };
        heap.noun((wire, "soak", heap.list(name.split('/')), message))
    }
}

pub enum Gift {
    Spin(Name),
    Shut(Name),
    /// With the frame to send.
    Spit(Name, Vec<u8>),
    /// Why the gift is not carried out.
    Refused(String),
}

impl Gift {
    pub fn read(wire: Noun<'_>, card: Noun<'_>) -> Result<Option<Gift>, Mismatch> {
        let (tag, data) = card.cell()?;
        if !wire_starts(wire, "lick") || !["spin", "shut", "spit"].iter().any(|ours| tag.is(ours)) {
            return Ok(None);
        }
        let path = if tag.is("spit") { data.head()? } else { data };
        let Some(name) = name(path) else {
            let path = path.print(Style::Readable, SHOWN_BYTES).text;
            return Ok(Some(Gift::Refused(format!(
                "{path} cannot name a socket: it takes 1 to {LIMIT_KNOTS} knots, \
                each a plain file name of up to {KNOT_BYTES} bytes"
            ))));
        };
        Ok(Some(if tag.is("spin") {
            Gift::Spin(name)
        } else if tag.is("shut") {
            Gift::Shut(name)
        } else {
            match data.tail()?.jam().map(|jam| frame::join(&jam)) {
                Ok(Ok(frame)) => Gift::Spit(name, frame),
                _ => Gift::Refused(format!("a message for /{name} is too large to send")),
            }
        }))
    }
}

fn name(path: Noun<'_>) -> Option<Name> {
    let mut knots: Vec<String> = Vec::new();
    for knot in path.items() {
        let bytes = knot.ok()?.atom().ok()?.bytes();
        let knot = str::from_utf8(&bytes).ok()?;
        let is_plain = !matches!(knot, "" | "." | "..")
            && !knot.contains(|sign: char| sign == '/' || sign.is_control());
        if !is_plain || knot.len() > KNOT_BYTES || knots.len() == LIMIT_KNOTS {
            return None;
        }
        knots.push(knot.into());
    }
    (!knots.is_empty()).then(|| knots.join("/").into())
}

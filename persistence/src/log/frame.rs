//! What a segment is made of, after its header.
//!
//! ```text
//! u32 length | u32 mug | u64 event | u64 body checksum | u16 lead | u16 kind | u32 head checksum
//! length bytes of jam
//! ```
//!
//! Checksums are seeded by the segment's salt and the frame's offset, so that an event which holds
//! a copy of a log cannot pass for frames.

use super::Record;
use crate::envelope::{checksum, u16_at, u32_at, u64_at};

pub(super) const HEAD_BYTES: usize = 32;

pub(super) const RECORD: u16 = 1;
/// Follows the last batch once that is durable. The next batch is written over it.
pub(super) const MARK: u16 = 2;
/// Ends a segment once the next one is durable.
pub(super) const END: u16 = 3;

#[derive(Clone, Copy)]
pub(super) struct Head {
    pub kind: u16,
    /// A record's number. In other frames, that of the record before.
    pub event: u64,
    /// The highest event that was durable when this was written.
    pub durable: u64,
    pub mug: u32,
    pub length: usize,
    body_checksum: u64,
}

/// A position in a segment.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub salt: u64,
    pub offset: u64,
}

impl Place {
    pub fn after(self, bytes: usize) -> Place {
        Place {
            offset: self.offset + bytes as u64,
            ..self
        }
    }

    fn checksum(self, bytes: &[u8]) -> u64 {
        checksum(self.salt ^ self.offset, bytes)
    }

    /// Adds a frame to `buffer`, which will be written here.
    pub fn put(self, buffer: &mut Vec<u8>, kind: u16, record: &Record, durable: u64) {
        let start = buffer.len();
        let place = self.after(start);
        let lead = u16::try_from(record.event - durable).expect("a batch is bounded");
        buffer.extend_from_slice(&(record.jam.len() as u32).to_le_bytes());
        buffer.extend_from_slice(&record.mug.to_le_bytes());
        buffer.extend_from_slice(&record.event.to_le_bytes());
        buffer.extend_from_slice(&place.checksum(&record.jam).to_le_bytes());
        buffer.extend_from_slice(&lead.to_le_bytes());
        buffer.extend_from_slice(&kind.to_le_bytes());
        let sum = place.checksum(&buffer[start..]) as u32;
        buffer.extend_from_slice(&sum.to_le_bytes());
        buffer.extend_from_slice(&record.jam);
    }

    /// A frame with no body, which vouches for all events up to `event`.
    pub fn empty_frame(self, kind: u16, event: u64) -> Vec<u8> {
        let mut buffer = Vec::with_capacity(HEAD_BYTES);
        let (mug, jam) = (0, Vec::new());
        self.put(&mut buffer, kind, &Record { event, mug, jam }, event);
        buffer
    }

    /// The sound head that `bytes`, read from here, start with.
    pub fn head(self, bytes: &[u8]) -> Option<Head> {
        let bytes = bytes.get(..HEAD_BYTES)?;
        // Most bytes fail this before any hashing, which keeps a search quick.
        if bytes[27] != 0 || !(RECORD..=END).contains(&u16::from(bytes[26])) {
            return None;
        }
        if u32_at(bytes, 28) != self.checksum(&bytes[..28]) as u32 {
            return None;
        }
        let event = u64_at(bytes, 8);
        Some(Head {
            kind: u16_at(bytes, 26),
            event,
            durable: event.checked_sub(u16_at(bytes, 24).into())?,
            mug: u32_at(bytes, 4),
            length: u32_at(bytes, 0) as usize,
            body_checksum: u64_at(bytes, 16),
        })
    }

    /// The head of the record that `bytes` start with, if it is `event`, whole and sound.
    pub fn record(self, bytes: &[u8], event: u64) -> Option<Head> {
        let head = self.head(bytes)?;
        let body = bytes.get(HEAD_BYTES..HEAD_BYTES + head.length)?;
        let expected = head.kind == RECORD && head.event == event;
        (expected && self.checksum(body) == head.body_checksum).then_some(head)
    }

    /// Says why `bytes` do not start with the record of `event`.
    pub fn judge(self, bytes: &[u8], event: u64) -> Stop {
        let mut rest = bytes;
        match self.head(bytes).filter(|head| head.event == event - 1) {
            Some(Head { kind: END, .. }) => return Stop::Closed,
            Some(Head { kind: MARK, .. }) => rest = &bytes[HEAD_BYTES..],
            _ => {}
        }
        if rest.iter().all(|&byte| byte == 0) {
            return Stop::Tail { torn: false };
        }
        let (mut last_bad, mut vouched) = (event, false);
        let mut expected = None;
        let mut at = 0;
        while at < bytes.len() {
            let place = self.after(at);
            let Some(head) = place.head(&bytes[at..]) else {
                at += 1;
                continue;
            };
            vouched |= head.durable >= event;
            let sound = place.record(&bytes[at..], head.event).is_some();
            // Where the numbers jump, the events between are lost too.
            let next = head.event + u64::from(!sound);
            if expected != Some(next) {
                last_bad = last_bad.max(next.saturating_sub(1));
            }
            expected = Some(head.event + 1);
            at += HEAD_BYTES + head.length;
        }
        match vouched {
            true => Stop::Damaged { last: last_bad },
            false => Stop::Tail { torn: true },
        }
    }
}

/// Why a segment's records stop.
#[derive(Clone, Copy)]
pub(super) enum Stop {
    /// The log goes on in another segment.
    Closed,
    /// Nothing after this is known to have been durable.
    Tail { torn: bool },
    /// Durable events are unreadable, of which this is the last.
    Damaged { last: u64 },
}

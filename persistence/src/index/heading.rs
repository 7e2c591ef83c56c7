//! The date, wire and tag of an event, read from the start of its jam with no heap. A packet or a
//! commit of any size then costs the same.

use vere_noun::{Date, printable};

use crate::Record;

/// Names are cut at these, since a wire is whatever its sender made it.
const KNOT_BYTES: u64 = 128;
const WIRE_KNOTS: usize = 32;

/// What the index knows an event by. Its text is safe for a terminal.
#[derive(Clone, PartialEq, Eq, Default, Debug)]
#[non_exhaustive]
pub struct Heading {
    pub time: Option<Date>,
    /// Such as `/b/behn`. It is empty for an event that is not `[date wire card]`.
    pub wire: String,
    /// That of the card; `lifecycle` for the events that build the kernel; `?` if there is none.
    pub tag: String,
}

impl Heading {
    /// `lifecycle` is how many events build the kernel.
    pub fn of(record: &Record, lifecycle: u64) -> Heading {
        let mut heading = Heading::default();
        heading.read(&record.jam, record.event <= lifecycle);
        heading
    }

    /// Becomes the heading of another event, keeping its buffers.
    pub(super) fn read(&mut self, jam: &[u8], is_lifecycle: bool) {
        self.time = None;
        self.wire.clear();
        self.tag.clear();
        if is_lifecycle {
            self.tag.push_str("lifecycle");
        } else if self.read_dated(Jam(jam)).is_none() {
            self.tag.push('?');
        }
    }

    fn read_dated(&mut self, jam: Jam<'_>) -> Option<()> {
        let date_at = jam.head(0)?;
        let Part::Atom {
            at,
            bits: bits @ ..=128,
        } = jam.part(date_at)?
        else {
            return None;
        };
        let low = jam.bits(at, bits.min(64));
        let high = jam.bits(at + 64, bits.saturating_sub(64));
        self.time = Some(Date(u128::from(high) << 64 | u128::from(low)));

        self.wire.push('/');
        let wire_at = jam.head(at + bits)?;
        let mut rest = wire_at;
        for index in 0..WIRE_KNOTS {
            let Some(knot_at) = jam.head(rest) else { break };
            if index > 0 {
                self.wire.push('/');
            }
            jam.write_knot(knot_at, &mut self.wire);
            rest = jam.skip(knot_at)?;
        }
        jam.write_knot(jam.head(jam.skip(wire_at)?)?, &mut self.tag);
        Some(())
    }
}

/// A noun in a jam. Places are counted in bits.
enum Part {
    Atom { at: u64, bits: u64 },
    Cell { head: u64 },
}

#[derive(Clone, Copy)]
struct Jam<'a>(&'a [u8]);

impl Jam<'_> {
    /// Up to 64 bits, with zeros past the end.
    fn bits(self, at: u64, count: u64) -> u64 {
        let rest = self.0.get((at / 8) as usize..).unwrap_or_default();
        let window = rest.first_chunk().copied().unwrap_or_else(|| {
            let mut padded = [0; 16];
            padded[..rest.len()].copy_from_slice(rest);
            padded
        });
        ((u128::from_le_bytes(window) >> (at % 8)) & ((1 << count) - 1)) as u64
    }

    /// Where the digits of a number with a length prefix start, and how many bits they have.
    fn number(self, at: u64) -> Option<(u64, u64)> {
        let (start, bits) = match u64::from(self.bits(at, 64).trailing_zeros()) {
            0 => (at + 1, 0),
            zeros @ ..48 => {
                let low = self.bits(at + zeros + 1, zeros - 1);
                (at + 2 * zeros, 1 << (zeros - 1) | low)
            }
            _ => return None,
        };
        (start + bits <= 8 * self.0.len() as u64).then_some((start, bits))
    }

    /// The noun that starts at `at`, or that it refers to.
    fn part(self, mut at: u64) -> Option<Part> {
        let mut kind = self.bits(at, 2);
        if kind == 0b11 {
            let (start, bits) = self.number(at + 2).filter(|number| number.1 <= 64)?;
            at = Some(self.bits(start, bits)).filter(|&earlier| earlier < at)?;
            kind = self.bits(at, 2);
        }
        match kind {
            0b01 => Some(Part::Cell { head: at + 2 }),
            0b11 => None,
            _ => (self.number(at + 1)).map(|(at, bits)| Part::Atom { at, bits }),
        }
    }

    fn head(self, at: u64) -> Option<u64> {
        match self.part(at)? {
            Part::Cell { head } => Some(head),
            Part::Atom { .. } => None,
        }
    }

    /// Where the noun after this one starts.
    fn skip(self, mut at: u64) -> Option<u64> {
        let mut nouns = 1_u64;
        while nouns > 0 {
            let kind = self.bits(at, 2);
            if kind == 0b01 {
                (at, nouns) = (at + 2, nouns + 1);
            } else {
                let (start, bits) = self.number(at + 1 + (kind & 1))?;
                (at, nouns) = (start + bits, nouns - 1);
            }
        }
        Some(at)
    }

    fn write_knot(self, at: u64, text: &mut String) {
        let Some(Part::Atom { at, bits }) = self.part(at) else {
            return text.push('?');
        };
        let (mut buffer, kept) = ([0; KNOT_BYTES as usize], bits.min(8 * KNOT_BYTES));
        for word in 0..kept.div_ceil(64) {
            let value = self.bits(at + 64 * word, (kept - 64 * word).min(64));
            buffer[8 * word as usize..][..8].copy_from_slice(&value.to_le_bytes());
        }
        let bytes = &buffer[..kept.div_ceil(8) as usize];
        match str::from_utf8(bytes) {
            Ok(plain) if bytes.iter().all(u8::is_ascii_graphic) => text.push_str(plain),
            _ => text.push_str(&printable(bytes)),
        }
        if kept < bits {
            text.push_str("...");
        }
    }
}

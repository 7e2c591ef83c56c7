//! A snapshot as pieces that travel one by one, and an outline that lists them.
//!
//! An image only grows, so two of its snapshots share all their whole pieces. A piece is known by
//! the running hash of the pages up to its end, which tells apart piers that were copied from one.

use super::Survey;
use super::image::{Image, PAGE, PIECE_BYTES, Prefix, SIDES, Source};
use super::root::{Name, Root};
use crate::disk::{Folder, Mode};
use crate::error::Result;

const WHOLE_BYTES: u64 = 4 * PIECE_BYTES;
const FIXED_FIELDS: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Piece {
    salt: u64,
    end: Prefix,
}

impl Piece {
    pub fn name(self) -> String {
        let Prefix { bytes, chain } = self.end;
        format!("{:016x}-{bytes:016}-{chain:016x}", self.salt)
    }
}

#[derive(Clone)]
pub(crate) struct Outline {
    pub event: u64,
    pub salt: u64,
    mug: u32,
    noun: u64,
    first_bytes: u64,
    ends: Vec<Prefix>,
}

impl Outline {
    pub fn pieces(&self) -> impl Iterator<Item = Piece> {
        let salt = self.salt;
        self.ends.iter().map(move |&end| Piece { salt, end })
    }

    pub fn fields(&self) -> Vec<u64> {
        let mut fields = vec![
            self.event,
            self.salt,
            self.mug.into(),
            self.noun,
            self.first_bytes,
        ];
        fields.extend(self.ends.iter().flat_map(|end| [end.bytes, end.chain]));
        fields
    }

    pub fn of(fields: &[u64]) -> Option<Outline> {
        let (&[event, salt, mug, noun, first_bytes], ends) =
            fields.split_first_chunk::<FIXED_FIELDS>()?;
        let end = |&[bytes, chain]: &[u64; 2]| Prefix { bytes, chain };
        Some(Outline {
            event,
            salt,
            mug: mug as u32,
            noun,
            first_bytes,
            ends: ends.as_chunks().0.iter().map(end).collect(),
        })
    }
}

/// Cuts up the newest sound snapshot in `folder`, if there is one. `earlier` is what the last call
/// gave. Its pieces are not read again, as far as `is_held` says that they are still to hand.
pub(crate) fn cut(
    folder: &Folder,
    earlier: Option<&Outline>,
    is_held: impl Fn(Piece) -> bool,
    mut take: impl FnMut(Piece, &[u8]) -> Result<()>,
) -> Result<Option<Outline>> {
    let survey = Survey::take(folder, u64::MAX, 0)?;
    let Some(copies) = &survey.copies else {
        return Ok(None);
    };
    let root = survey.roots[0];
    let Image { salt, end, .. } = root.image;
    let is_shared = |piece: &Piece| {
        let bytes = piece.end.bytes;
        piece.salt == salt && bytes.is_multiple_of(WHOLE_BYTES) && bytes < end.bytes
    };
    let shared = earlier.into_iter().flat_map(Outline::pieces);
    let shared = shared.take_while(|piece| is_shared(piece) && is_held(*piece));
    let mut ends: Vec<Prefix> = shared.map(|piece| piece.end).collect();

    let (mut done, mut bytes) = (ends.last().copied().unwrap_or_default(), Vec::new());
    while done.bytes < end.bytes {
        bytes.clear();
        done = copies.scan(done, end, &mut |_, pages, _| {
            bytes.extend_from_slice(pages);
            Ok((bytes.len() as u64) < WHOLE_BYTES)
        })?;
        let piece = Piece { salt, end: done };
        if !is_held(piece) {
            take(piece, &bytes)?;
        }
        ends.push(done);
    }
    Ok(Some(Outline {
        event: root.name.event,
        salt,
        mug: root.mug,
        noun: root.noun,
        first_bytes: root.image.first_bytes,
        ends,
    }))
}

/// Makes two durable copies of a snapshot in a folder that has none. A failure leaves none.
pub(crate) fn rebuild(
    folder: &Folder,
    outline: &Outline,
    fetch: impl FnMut(Piece) -> Result<Vec<u8>>,
) -> Result<()> {
    let (event, serial) = (outline.event, 1);
    let mut image = Image::new(serial, outline.first_bytes);
    image.salt = outline.salt;
    let written = write_copies(folder, &mut image, outline, fetch);
    written.inspect_err(|_| SIDES.into_iter().for_each(|s| image.discard(folder, s)))?;
    let mut root = Root {
        name: Name { event, serial },
        mug: outline.mug,
        noun: outline.noun,
        image,
        sides: [false; 2],
    };
    SIDES.into_iter().try_for_each(|s| root.write(folder, s))
}

fn write_copies(
    folder: &Folder,
    image: &mut Image,
    outline: &Outline,
    mut fetch: impl FnMut(Piece) -> Result<Vec<u8>>,
) -> Result<()> {
    let first = image.open(folder, SIDES[0], Mode::Create)?;
    for piece in outline.pieces() {
        let pages = fetch(piece)?;
        if pages.len().is_multiple_of(PAGE) {
            image.extend(&first, &pages)?;
        }
        if image.end != piece.end {
            return Err(first.mismatch());
        }
    }
    let whole = [Prefix::default(), image.end];
    first.settle(whole, |_| false)?;
    let second = image.open(folder, SIDES[1], Mode::Create)?;
    second.transcribe(&first, whole, |_| false)?;
    folder.sync()
}

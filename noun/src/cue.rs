//! Hoon's `+cue`: the noun that some jammed bytes hold.

use crate::bits::BitReader;
use crate::{Halt, Heap, Noun};

/// Why bytes could not be read as a jammed noun.
#[derive(Clone, Copy, PartialEq, Eq, Debug, thiserror::Error)]
pub enum CueError {
    #[error("the jam is cut off: the noun at byte {0} runs past its end")]
    CutOff(u64),
    #[error("the jam is damaged: byte {0} refers to no earlier noun")]
    BadReference(u64),
    #[error(transparent)]
    Halt(#[from] Halt),
}

/// The nouns read so far, by the bit position at which each starts.
///
/// A search of one sorted list would miss the processor's cache at every step, so positions are
/// grouped by all but their low byte.
#[derive(Default)]
struct Starts<'h> {
    /// For each group, how many nouns start before it.
    groups: Vec<usize>,
    low_bytes: Vec<u8>,
    /// An unfinished cell has none yet.
    nouns: Vec<Option<Noun<'h>>>,
}

impl<'h> Starts<'h> {
    #[inline]
    fn push(&mut self, position: u64, noun: Option<Noun<'h>>) {
        self.groups
            .resize((position >> 8) as usize + 1, self.nouns.len());
        self.low_bytes.push(position as u8);
        self.nouns.push(noun);
    }

    fn get(&self, position: u64) -> Option<Noun<'h>> {
        let group = (position >> 8) as usize;
        let first = *self.groups.get(group)?;
        let end = self
            .groups
            .get(group + 1)
            .map_or(self.nouns.len(), |&end| end);
        let index = self.low_bytes[first..end].binary_search(&(position as u8));
        self.nouns[first + index.ok()?]
    }
}

/// What each noun takes beside the heap while it is read, and each unfinished cell.
const START_BYTES: usize = 24;

impl Heap {
    /// Reads one noun from the start of `bytes`. As in Hoon, what follows it is ignored.
    pub fn cue(&self, bytes: &[u8]) -> Result<Noun<'_>, CueError> {
        let mut input = BitReader::new(bytes);
        let mut starts = Starts::default();
        // Unfinished cells: the index in `starts`, and the head once it is read.
        let mut open: Vec<(usize, Option<Noun<'_>>)> = Vec::new();
        loop {
            self.check()?;
            self.room_for(((starts.nouns.len() + open.len()) * START_BYTES) as u64)?;
            let position = input.position;
            let cut_off = CueError::CutOff(position / 8);
            let mut noun = if input.take(1) == 0 {
                let length = input.take_length().ok_or(cut_off)?;
                let atom = self.read_atom(&mut input, length)?;
                starts.push(position, Some(atom));
                atom
            } else if input.take(1) == 0 {
                open.push((starts.nouns.len(), None));
                starts.push(position, None);
                continue;
            } else {
                let length = input.take_length().ok_or(cut_off)?;
                let target = self.read_atom(&mut input, length)?.u64().ok();
                target
                    .and_then(|target| starts.get(target))
                    .ok_or(CueError::BadReference(position / 8))?
            };
            loop {
                match open.pop() {
                    None => return Ok(noun),
                    Some((index, None)) => break open.push((index, Some(noun))),
                    Some((index, Some(head))) => {
                        noun = self.cell(head, noun);
                        starts.nouns[index] = Some(noun);
                    }
                }
            }
        }
    }

    #[inline]
    fn read_atom(&self, input: &mut BitReader<'_>, mut length: u64) -> Result<Noun<'_>, Halt> {
        if length <= 64 {
            return Ok(self.noun(input.take(length)));
        }
        self.atom_with(length.div_ceil(64) as usize, |digits| {
            for digit in digits {
                *digit = input.take(length.min(64));
                length = length.saturating_sub(64);
            }
        })
    }
}

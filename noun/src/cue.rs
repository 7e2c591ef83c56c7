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

/// A noun that starts at a bit position. An unfinished cell has none yet.
type Start<'h> = (u64, Option<Noun<'h>>);

impl Heap {
    /// Reads one noun from the start of `bytes`. As in Hoon, what follows it is ignored.
    pub fn cue(&self, bytes: &[u8]) -> Result<Noun<'_>, CueError> {
        let mut input = BitReader::new(bytes);
        // In order of position, so that a reference is a binary search.
        let mut starts: Vec<Start<'_>> = Vec::new();
        // Unfinished cells: the index in `starts`, and the head once it is read.
        let mut open: Vec<(usize, Option<Noun<'_>>)> = Vec::new();
        loop {
            self.check()?;
            self.room_for(((starts.len() + open.len()) * size_of::<Start<'_>>()) as u64)?;
            let position = input.position;
            let cut_off = CueError::CutOff(position / 8);
            let mut noun = if input.take(1) == 0 {
                let length = input.take_length().ok_or(cut_off)?;
                let atom = self.read_atom(&mut input, length)?;
                starts.push((position, Some(atom)));
                atom
            } else if input.take(1) == 0 {
                open.push((starts.len(), None));
                starts.push((position, None));
                continue;
            } else {
                let length = input.take_length().ok_or(cut_off)?;
                let target = self.read_atom(&mut input, length)?.u64().ok();
                target
                    .and_then(|target| starts.binary_search_by_key(&target, |start| start.0).ok())
                    .and_then(|index| starts[index].1)
                    .ok_or(CueError::BadReference(position / 8))?
            };
            loop {
                match open.pop() {
                    None => return Ok(noun),
                    Some((index, None)) => break open.push((index, Some(noun))),
                    Some((index, Some(head))) => {
                        noun = self.cell(head, noun);
                        starts[index].1 = Some(noun);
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

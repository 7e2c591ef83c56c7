//! Frames on the control socket. This does no I/O.
//!
//! ```text
//! | 0 | length: 32 bits, little-endian, never 0 | a jam of that many bytes |
//! ```

use bytes::{Buf, Bytes, BytesMut};

pub const HEADER_BYTES: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq, Debug, thiserror::Error)]
pub enum FrameError {
    #[error("the bytes are not a frame")]
    Malformed,
    #[error("the frame is too large")]
    TooLarge,
}

#[derive(PartialEq, Eq, Debug)]
pub enum Split {
    Jam(Bytes),
    /// More must be read. The jam's length is known once the header is whole.
    Short(Option<usize>),
}

/// The length of the jam that follows a header.
pub fn length(header: [u8; HEADER_BYTES], limit_bytes: usize) -> Result<usize, FrameError> {
    let [tag, length @ ..] = header;
    match (tag, u32::from_le_bytes(length) as usize) {
        (1.., _) | (_, 0) => Err(FrameError::Malformed),
        (_, length) if length > limit_bytes => Err(FrameError::TooLarge),
        (_, length) => Ok(length),
    }
}

/// Takes the first frame off what has been read.
pub fn split(input: &mut BytesMut, limit_bytes: usize) -> Result<Split, FrameError> {
    let Some(&header) = input.first_chunk() else {
        return Ok(Split::Short(None));
    };
    let length = length(header, limit_bytes)?;
    if input.len() - HEADER_BYTES < length {
        return Ok(Split::Short(Some(length)));
    }
    input.advance(HEADER_BYTES);
    Ok(Split::Jam(input.split_to(length).freeze()))
}

pub fn join(jam: &[u8]) -> Result<Vec<u8>, FrameError> {
    let length = u32::try_from(jam.len()).map_err(|_| FrameError::TooLarge)?;
    Ok([&[0][..], &length.to_le_bytes(), jam].concat())
}

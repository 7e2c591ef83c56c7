//! CRC-32 and Adler-32.

use vere_nock::jet::{Answer, Bail};
use vere_noun::Noun;

use super::bytes::{Text, atoms};

pub(super) fn crc32(octs: Noun<'_>) -> Answer<'_> {
    let [length, data] = atoms(octs)?;
    let text = Text::streamed(length, data)?;
    if data.bytes().len() > text.length() {
        return Err(Bail::Mean("subtract-underflow"));
    }
    let mut sum = crc32fast::Hasher::new();
    text.feed(&mut |piece| sum.update(piece))?;
    Ok(octs.heap().noun(u64::from(sum.finalize())))
}

pub(super) fn adler32(octs: Noun<'_>) -> Answer<'_> {
    let [length, data] = atoms(octs)?;
    let mut sum = adler2::Adler32::new();
    Text::streamed(length, data)?.feed(&mut |piece| sum.write_slice(piece))?;
    Ok(octs.heap().noun(u64::from(sum.checksum())))
}

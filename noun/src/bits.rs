//! Streams of bits, least significant first, and the length-prefixed numbers of `+mat`.

#[derive(Default)]
pub(crate) struct BitWriter {
    full: Vec<u64>,
    pending: u64,
    /// How many bits of `pending` are in use; under 64.
    used: u32,
}

impl BitWriter {
    pub(crate) fn position(&self) -> u64 {
        self.full.len() as u64 * 64 + u64::from(self.used)
    }

    /// Writes `count` bits, at most 64. `value` has no bit set above them.
    #[inline]
    pub(crate) fn put(&mut self, value: u64, count: u32) {
        self.pending |= value << self.used;
        let room = 64 - self.used;
        if count >= room {
            self.full.push(self.pending);
            self.pending = value.checked_shr(room).unwrap_or(0);
        }
        self.used = (self.used + count) % 64;
    }

    /// Writes a number, given as digits with no zero on top, as `+mat` does.
    pub(crate) fn put_number(&mut self, digits: &[u64]) {
        let Some((&last, rest)) = digits.split_last() else {
            return self.put(1, 1);
        };
        let last_bits = last.ilog2() + 1;
        let length = rest.len() as u64 * 64 + u64::from(last_bits);
        let width = length.ilog2();
        self.put(2 << width, width + 2);
        self.put(length ^ 1 << width, width);
        rest.iter().for_each(|&digit| self.put(digit, 64));
        self.put(last, last_bits);
    }

    pub(crate) fn into_bytes(mut self) -> Vec<u8> {
        let length = self.position().div_ceil(8) as usize;
        self.full.push(self.pending);
        bytemuck::cast_slice(&self.full)[..length].to_vec()
    }
}

pub(crate) struct BitReader<'a> {
    bytes: &'a [u8],
    pub(crate) position: u64,
}

impl<'a> BitReader<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        BitReader { bytes, position: 0 }
    }

    pub(crate) fn remaining(&self) -> u64 {
        (self.bytes.len() as u64 * 8).saturating_sub(self.position)
    }

    /// The next 64 bits, with zeros past the end.
    #[inline]
    fn peek(&self) -> u64 {
        let rest = self
            .bytes
            .get((self.position / 8) as usize..)
            .unwrap_or_default();
        let window = rest.first_chunk::<16>().copied().unwrap_or_else(|| {
            let mut padded = [0; 16];
            padded[..rest.len()].copy_from_slice(rest);
            padded
        });
        (u128::from_le_bytes(window) >> (self.position % 8)) as u64
    }

    /// Reads `count` bits, at most 64, with zeros past the end.
    #[inline]
    pub(crate) fn take(&mut self, count: u64) -> u64 {
        let value = self.peek() & u64::MAX.checked_shr(64 - count as u32).unwrap_or(0);
        self.position += count;
        value
    }

    /// Reads the prefix of a `+mat` number: its length in bits, if that many are left.
    #[inline]
    pub(crate) fn take_length(&mut self) -> Option<u64> {
        let zeros = u64::from(self.peek().trailing_zeros());
        self.position += zeros + 1;
        let length = match zeros {
            0 => 0,
            64 => return None,
            _ => 1 << (zeros - 1) | self.take(zeros - 1),
        };
        (length <= self.remaining()).then_some(length)
    }
}

//! Atoms to and from their literals. Auras that are not here are left to the Nock.

use vere_nock::jet::{Answer, Bail, Jet};
use vere_noun::{Atom, Date, Halt, Heap, Noun, Ship};

use super::names::read_ship;
use super::tape;
use crate::big::{from_big, from_bytes, to_big};
use crate::bits::field::read;
use crate::long::Long;
use crate::row::{gate, since, until};
use crate::sample::{OrExit, atoms};

/// The digits of `@uw`. Smaller bases use the start of it.
pub(super) const DIGITS: &[u8; 64] =
    b"0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-~";

/// A prefix, then `count` digits in groups of `group` from the right.
fn dotted(
    heap: &Heap,
    prefix: &str,
    (count, group): (u64, u64),
    digit_from_right: impl Fn(u64) -> u8,
) -> Result<Vec<u8>, Halt> {
    heap.room_for(2 * count)?;
    let mut text = prefix.as_bytes().to_vec();
    for place in (0..count).rev() {
        text.push(digit_from_right(place));
        if place > 0 && place % group == 0 {
            heap.check()?;
            text.push(b'.');
        }
    }
    Ok(text)
}

/// In a base of `bits` bits a digit.
fn binary_base(value: Atom<'_>, prefix: &str, bits: u64, group: u64) -> Result<Vec<u8>, Halt> {
    let (digits, count) = (value.words(), value.bit_length().div_ceil(bits).max(1));
    dotted(value.noun().heap(), prefix, (count, group), |place| {
        DIGITS[read(&digits, place * bits, bits) as usize]
    })
}

fn decimal(value: Atom<'_>) -> Result<Vec<u8>, Halt> {
    let heap = value.noun().heap();
    let digits = match value.u64() {
        Ok(small) => small.to_string(),
        Err(_) => Long::new(heap, 3 * value.bit_length())?.decimal(&to_big(value))?,
    };
    dotted(heap, "", (digits.len() as u64, 3), |place| {
        digits.as_bytes()[digits.len() - 1 - place as usize]
    })
}

/// Since Hoon 135 the month and the day are `PADDED` to two digits.
fn date_text<const PADDED: bool>(date: Date) -> Vec<u8> {
    let mut text = date.to_string().into_bytes();
    if PADDED {
        let mut start = 0;
        for _ in ["month", "day"] {
            start += text[start..]
                .iter()
                .take_while(|&&byte| byte != b'.')
                .count()
                + 1;
            if !text.get(start + 1).is_some_and(u8::is_ascii_digit) {
                text.insert(start, b'0');
            }
        }
    }
    text
}

fn scot<const PADDED: bool>(sample: Noun<'_>) -> Answer<'_> {
    let [aura, value] = atoms(sample).or_exit()?;
    let text = match &*aura.bytes() {
        b"tas" => return Ok(value.noun()),
        b"ud" => decimal(value)?,
        b"ux" => binary_base(value, "0x", 4, 4)?,
        b"uv" => binary_base(value, "0v", 5, 5)?,
        b"uw" => binary_base(value, "0w", 6, 5)?,
        b"p" => Ship(value.u128()?).to_string().into(),
        b"da" => date_text::<PADDED>(Date(value.u128()?)),
        _ => return Err(Bail::Punt),
    };
    Ok(from_bytes(sample.heap(), &text)?)
}

fn scow<const PADDED: bool>(sample: Noun<'_>) -> Answer<'_> {
    tape(scot::<PADDED>(sample)?)
}

/// As in C Vere, there may be no whitespace after a dot.
fn read_decimal<'h>(heap: &'h Heap, text: &[u8]) -> Result<Option<Noun<'h>>, Halt> {
    let in_place = |(byte, from_end): (&u8, usize)| match from_end % 4 {
        0 => *byte == b'.',
        _ => byte.is_ascii_digit(),
    };
    let is_number = !text.len().is_multiple_of(4)
        && (text[0] != b'0' || text.len() == 1)
        && text.iter().rev().zip(1..).all(in_place);
    if !is_number {
        return Ok(None);
    }
    let work = Long::new(heap, 4 * text.len() as u64)?;
    let digits = String::from_utf8_lossy(text).replace('.', "");
    from_big(heap, &work.read_decimal(&digits)?).map(Some)
}

/// Only a date that is written as it prints, or once did. The Nock reads the others.
fn read_date<const PADDED: bool>(text: &[u8]) -> Result<Date, Bail> {
    let date = str::from_utf8(text).ok().and_then(|text| text.parse().ok());
    let prints =
        |&date: &Date| date_text::<PADDED>(date) == text || date_text::<false>(date) == text;
    date.filter(prints).ok_or(Bail::Punt)
}

fn is_term(text: &[u8]) -> bool {
    let allowed = |byte: &u8| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-');
    text.first().is_some_and(u8::is_ascii_lowercase) && text.iter().all(allowed)
}

fn slaw<const PADDED: bool>(sample: Noun<'_>) -> Answer<'_> {
    let heap = sample.heap();
    let (aura, cord) = sample.cell().or_exit()?;
    if aura.is("ud") {
        return Ok(heap.noun(read_decimal(heap, &cord.atom().or_exit()?.bytes())?));
    }
    let bytes = cord.atom()?.bytes();
    // C Vere reads these as C strings.
    let text = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    Ok(match &*aura.atom()?.bytes() {
        b"tas" => heap.noun(is_term(text).then_some(cord)),
        b"p" | b"da" if !text.starts_with(b"~") => heap.noun(0),
        b"p" => heap.noun(read_ship(text)?.map(Ship)),
        // It leaves a padded date to the Nock, which reads past a zero byte.
        b"da" if text.len() < bytes.len() => heap.noun(Some(read_date::<false>(text)?)),
        b"da" => heap.noun(Some(read_date::<PADDED>(text)?)),
        _ => return Err(Bail::Punt),
    })
}

pub(crate) const JETS: &[Jet] = &[
    gate(until(136), "one/two/tri/qua/scot", scot::<false>),
    gate(since(135), "one/two/tri/qua/scot", scot::<true>),
    gate(until(136), "one/two/tri/qua/scow", scow::<false>),
    gate(since(135), "one/two/tri/qua/scow", scow::<true>),
    gate(until(136), "one/two/tri/qua/slaw", slaw::<false>),
    gate(since(135), "one/two/tri/qua/slaw", slaw::<true>),
];

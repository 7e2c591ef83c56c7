//! `@c`, which is UTF-32, and the escapes that make any text safe in a path.

use dashu_int::UBig;

/// As UTF-8, with no check that it is a character.
pub(crate) fn encode(point: u32) -> Vec<u8> {
    let (lead, following) = match point {
        0 => return Vec::new(),
        1..0x80 => return vec![point as u8],
        0x80..0x800 => (0xc0, 1),
        0x800..0x1_0000 => (0xe0, 2),
        _ => (0xf0, 3),
    };
    let rest = (0..following)
        .rev()
        .map(|place| 0x80 | (point >> (6 * place)) as u8 & 0x3f);
    let first = lead | (point >> (6 * following)) as u8 & (0x3f >> following);
    [first].into_iter().chain(rest).collect()
}

/// From UTF-8 that has no control character but newline.
pub(crate) fn widen(text: &[u8]) -> Option<UBig> {
    let points = str::from_utf8(text).ok()?.chars();
    let bytes =
        points.map(|point| (point >= ' ' || point == '\n').then(|| u32::from(point).to_le_bytes()));
    Some(UBig::from_le_bytes(
        bytes.collect::<Option<Vec<_>>>()?.as_flattened(),
    ))
}

pub(crate) fn narrow(value: &UBig) -> Vec<u8> {
    let point = |bytes: &[u8]| {
        bytes
            .iter()
            .rfold(0, |point, &byte| point << 8 | u32::from(byte))
    };
    value
        .to_le_bytes()
        .chunks(4)
        .map(point)
        .flat_map(encode)
        .collect()
}

pub(crate) fn escape(text: &[u8]) -> String {
    let escape = |point| match point {
        'a'..='z' | '0'..='9' | '-' => point.into(),
        ' ' => ".".into(),
        '.' | '~' => format!("~{point}"),
        _ => format!("~{:x}.", u32::from(point)),
    };
    String::from_utf8_lossy(text).chars().map(escape).collect()
}

//! `@da` and `@dr`, of any size. The upper part is seconds, and the low 64 bits are a fraction.

use dashu_int::UBig;
use dashu_int::ops::DivRem;

pub(crate) const DAY_SECONDS: u32 = 86_400;
/// Years are counted from this many before the year 1.
const YEAR_ZERO: u64 = 292_277_024_400;
/// The calendar repeats after 400 years.
const ERA_DAYS: u32 = 146_097;

/// The days from the start of an era to the start of a year in it.
fn days_before(year: u32) -> u32 {
    365 * year + year.div_ceil(4) - year.div_ceil(100) + year.div_ceil(400)
}

fn month_lengths(year: u32) -> [u32; 12] {
    let february = days_before(year + 1) - days_before(year) - 337;
    [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
}

/// The days from the start of time to the start of a month.
pub(crate) fn days(year: &UBig, is_before_one: bool, month: u8) -> Option<UBig> {
    let year = match is_before_one {
        true => YEAR_ZERO
            .checked_sub(u64::try_from(year).ok()?.checked_sub(1)?)?
            .into(),
        false => year + YEAR_ZERO,
    };
    let (era, year) = year.div_rem(400u32);
    (month <= 12).then_some(())?;
    let in_year: u32 = month_lengths(year)[..usize::from(month) - 1].iter().sum();
    Some(era * ERA_DAYS + days_before(year) + in_year)
}

/// Days; hours, minutes and seconds; and the fraction as it is written.
fn split(time: &UBig) -> (UBig, [u32; 3], String) {
    let (days, seconds) = (time >> 64).div_rem(DAY_SECONDS);
    let (mut fraction, mut text) = (time & u64::MAX, String::new());
    while fraction != 0 {
        text += &format!(
            "{}.{:04x}",
            if text.is_empty() { "." } else { "" },
            fraction >> 48
        );
        fraction <<= 16;
    }
    (
        days,
        [seconds / 3600, seconds / 60 % 60, seconds % 60],
        text,
    )
}

pub(crate) fn render_date(date: &UBig) -> String {
    let (days, [hours, minutes, seconds], fraction) = split(date);
    let (era, day) = days.div_rem(ERA_DAYS);
    let year = (day / 366..400)
        .rfind(|&year| days_before(year) <= day)
        .unwrap_or(0);
    let (mut day, mut month) = (day - days_before(year), 0);
    while let Some(later) = day.checked_sub(month_lengths(year)[month]) {
        (day, month) = (later, month + 1);
    }
    let year = era * 400u32 + year;
    let year = match u64::try_from(&year) {
        Ok(year @ ..=YEAR_ZERO) => format!("{}-", YEAR_ZERO - year + 1),
        _ => (year - YEAR_ZERO).to_string(),
    };
    let text = format!("~{year}.{:02}.{:02}", month + 1, day + 1);
    match hours + minutes + seconds == 0 && fraction.is_empty() {
        true => text,
        false => format!("{text}..{hours:02}.{minutes:02}.{seconds:02}{fraction}"),
    }
}

pub(crate) fn render_duration(duration: &UBig) -> String {
    let (days, clock, fraction) = split(duration);
    let parts = "dhms"
        .chars()
        .zip([days].into_iter().chain(clock.map(UBig::from)));
    let parts = parts.filter(|(_, count)| !count.is_zero());
    let parts: Vec<String> = parts
        .map(|(unit, count)| format!("{unit}{count}"))
        .collect();
    match parts.is_empty() {
        true => format!("~s0{fraction}"),
        false => format!("~{}{fraction}", parts.join(".")),
    }
}

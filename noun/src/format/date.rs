//! Dates: `@da`.

use std::fmt::{self, Write};
use std::str::FromStr;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::{Heap, IntoNoun, Noun};

/// A moment in UTC: seconds in the high half, and their fraction in the low.
///
/// ```
/// let date = vere_noun::Date::from(std::time::UNIX_EPOCH);
/// assert_eq!(date.to_string(), "~1970.1.1");
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Date(pub u128);

/// Text is not a date.
#[derive(Clone, Copy, PartialEq, Eq, Debug, thiserror::Error)]
#[error("not a date: write one as ~2024.2.29, ~2024.2.29..23.59.01 or ~2024.2.29..23.59.01..8000")]
pub struct DateError;

const UNIX_SECONDS: i128 = 0x8000_000c_ce9e_0d80;
const DAY_SECONDS: i128 = 86_400;
const NANOSECONDS: u128 = 1_000_000_000;
/// Days in 400 years, after which the calendar repeats.
const ERA_DAYS: i128 = 146_097;
/// Days from 1 January of the year 0 to the Unix epoch.
const UNIX_DAYS: i128 = 719_528;

impl Date {
    pub fn now() -> Date {
        SystemTime::now().into()
    }

    /// The same moment, rounded down to a nanosecond, if the system can represent it.
    pub fn system_time(self) -> Option<SystemTime> {
        let seconds = self.unix_seconds();
        let whole = Duration::from_secs(seconds.unsigned_abs() as u64);
        let nanoseconds = (u128::from(self.0 as u64) * NANOSECONDS) >> 64;
        let start = if seconds < 0 {
            UNIX_EPOCH.checked_sub(whole)
        } else {
            UNIX_EPOCH.checked_add(whole)
        };
        start?.checked_add(Duration::from_nanos(nanoseconds as u64))
    }

    /// How long after `earlier` this is, rounded up, so that a timer never fires early.
    pub fn since(self, earlier: Date) -> Duration {
        let span = self.0.saturating_sub(earlier.0);
        let nanoseconds = (u128::from(span as u64) * NANOSECONDS).div_ceil(1 << 64);
        Duration::from_secs((span >> 64) as u64)
            .saturating_add(Duration::from_nanos(nanoseconds as u64))
    }

    fn unix_seconds(self) -> i128 {
        (self.0 >> 64) as i128 - UNIX_SECONDS
    }
}

impl From<SystemTime> for Date {
    fn from(time: SystemTime) -> Date {
        let nanoseconds = match time.duration_since(UNIX_EPOCH) {
            Ok(after) => after.as_nanos() as i128,
            Err(before) => -(before.duration().as_nanos() as i128),
        };
        let seconds = UNIX_SECONDS + nanoseconds.div_euclid(NANOSECONDS as i128);
        let Ok(seconds) = u64::try_from(seconds) else {
            return Date(u128::MAX);
        };
        // Rounded up, so that `system_time` gives the same nanosecond back.
        let rest = nanoseconds.rem_euclid(NANOSECONDS as i128) as u128;
        Date(u128::from(seconds) << 64 | (rest << 64).div_ceil(NANOSECONDS))
    }
}

impl<'h> IntoNoun<'h> for Date {
    fn into_noun(self, heap: &'h Heap) -> Noun<'h> {
        heap.wide(self.0)
    }
}

/// Days from the start of the year 0, which is 1 BC, to the start of `year`.
fn days_before(year: i128) -> i128 {
    let multiples = |of: i128| (year + of - 1).div_euclid(of);
    year * 365 + multiples(4) - multiples(100) + multiples(400)
}

fn month_days(year: i128) -> [i128; 12] {
    let february = days_before(year + 1) - days_before(year) - 337;
    [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
}

/// The year, month and day, from days since the start of the year 0.
fn calendar(days: i128) -> (i128, usize, i128) {
    // The mean length of a year is off by less than one year either way.
    let mut year = (days * 400).div_euclid(ERA_DAYS) + 1;
    while days_before(year) > days {
        year -= 1;
    }
    let (lengths, mut month, mut day) = (month_days(year), 0, days - days_before(year));
    while day >= lengths[month] {
        day -= lengths[month];
        month += 1;
    }
    (year, month + 1, day + 1)
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let seconds = self.unix_seconds();
        let (year, month, day) = calendar(seconds.div_euclid(DAY_SECONDS) + UNIX_DAYS);
        let mut text = match year {
            1.. => format!("~{year}.{month}.{day}"),
            _ => format!("~{}-.{month}.{day}", 1 - year),
        };
        let (clock, mut fraction) = (seconds.rem_euclid(DAY_SECONDS), self.0 as u64);
        if clock != 0 || fraction != 0 {
            let (hour, minute, second) = (clock / 3600, clock / 60 % 60, clock % 60);
            write!(text, "..{hour:02}.{minute:02}.{second:02}")?;
        }
        if fraction != 0 {
            text.push('.');
        }
        while fraction != 0 {
            write!(text, ".{:04x}", fraction >> 48)?;
            fraction <<= 16;
        }
        f.pad(&text)
    }
}

impl FromStr for Date {
    type Err = DateError;

    fn from_str(text: &str) -> Result<Date, DateError> {
        let text = text.trim();
        parse(text.strip_prefix('~').unwrap_or(text)).ok_or(DateError)
    }
}

fn parse(text: &str) -> Option<Date> {
    let mut parts = text.splitn(3, "..");
    let [year, month, day] = three(parts.next()?)?;
    let year = match year.strip_suffix('-') {
        Some(before_christ) => 1 - number(before_christ, 1, i128::MAX)?,
        None => number(year, 1, i128::MAX)?,
    };
    let lengths = month_days(year);
    let month = number(month, 1, 12)? as usize - 1;
    let day = lengths[..month].iter().sum::<i128>() + number(day, 1, lengths[month])? - 1;

    let [hour, minute, second] = parts.next().map_or(Some(["0"; 3]), three)?;
    let clock = number(hour, 0, 23)? * 3600 + number(minute, 0, 59)? * 60 + number(second, 0, 59)?;
    let seconds = (days_before(year) + day - UNIX_DAYS) * DAY_SECONDS + clock + UNIX_SECONDS;

    let mut date = u128::from(u64::try_from(seconds).ok()?) << 64;
    let groups = parts.next().into_iter().flat_map(|rest| rest.split('.'));
    for (index, group) in groups.enumerate() {
        if index > 3 || group.len() != 4 || group.starts_with('+') {
            return None;
        }
        date |= u128::from(u16::from_str_radix(group, 16).ok()?) << (48 - 16 * index);
    }
    Some(Date(date))
}

fn three(text: &str) -> Option<[&str; 3]> {
    text.splitn(3, '.').collect::<Vec<_>>().try_into().ok()
}

fn number(text: &str, least: i128, most: i128) -> Option<i128> {
    let value = i128::from(text.parse::<u64>().ok()?);
    (!text.starts_with('+') && (least..=most).contains(&value)).then_some(value)
}

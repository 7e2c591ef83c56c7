//! The options that choose events.

use anyhow::{Result, ensure};
use vere_noun::{Date, printable};
use vere_persistence::index::{Filter, Index};

use crate::output;

const SECOND: u128 = 1 << 64;

#[derive(clap::Args)]
pub struct Selection {
    /// Begin at this event
    #[arg(long, value_name = "N")]
    from: Option<u64>,
    /// End with this event
    #[arg(long, value_name = "N")]
    to: Option<u64>,
    /// Only events at this time or later: 2024-02-29, 2024-02-29T12:00, ~2024.2.29..12.00.00, all
    /// in UTC, or a time ago, such as 90s, 15m, 2h or 7d
    #[arg(long, value_name = "TIME", value_parser = time)]
    since: Option<Date>,
    /// Only events before this time
    #[arg(long, value_name = "TIME", value_parser = time)]
    until: Option<Date>,
    /// Only events whose wire begins with these knots, of which * is any; may be repeated
    #[arg(long, value_name = "PATH", value_parser = wire)]
    wire: Vec<String>,
    /// Only events with this tag, such as hear; may be repeated
    #[arg(long, value_name = "TAG", value_parser = tag)]
    tag: Vec<String>,
}

impl Selection {
    /// Says so if some of the events asked for were pruned, and fails if all were.
    pub fn filter(self, index: &Index) -> Result<Filter> {
        let (first, to) = (index.first_event(), self.to.unwrap_or(u64::MAX));
        let from = self.from.unwrap_or(1).max(1);
        if from < first && from <= to {
            let pruned = format!("events 1 to {} were pruned", first - 1);
            ensure!(
                to >= first,
                "{pruned}; only a backup from before the prune has them"
            );
            output::note(format_args!("vere: {pruned}; the log starts at {first}"));
        }
        let mut filter = Filter::default();
        filter.events = from..=to;
        (filter.since, filter.until) = (self.since, self.until);
        (filter.wires, filter.tags) = (self.wire, self.tag);
        Ok(filter)
    }
}

fn wire(text: &str) -> Result<String, &'static str> {
    match printable(text.trim().as_bytes()) {
        text if text.is_empty() => Err("write a wire, or its start, such as /b/behn"),
        text if text.starts_with('/') => Ok(text),
        text => Ok(format!("/{text}")),
    }
}

fn tag(text: &str) -> Result<String, &'static str> {
    match text.trim() {
        "" => Err("write a tag, such as hear"),
        "%$" => Ok(String::new()),
        text => Ok(printable(text.strip_prefix('%').unwrap_or(text).as_bytes())),
    }
}

fn time(text: &str) -> Result<Date, &'static str> {
    let text = text.trim();
    let ago = span(text).map(|span| Date(Date::now().0.saturating_sub(span)));
    let found = ago.or_else(|| text.parse().ok()).or_else(|| iso_date(text));
    found.ok_or(
        "write 2024-02-29, 2024-02-29T12:00:00Z, ~2024.2.29..12.00.00, or a time ago, such as 2h",
    )
}

fn digits(text: &str) -> Option<u128> {
    let is_plain = text.bytes().all(|digit| digit.is_ascii_digit());
    text.parse::<u32>()
        .ok()
        .filter(|_| is_plain)
        .map(u128::from)
}

/// Such as `2h`, or as Hoon writes it, `~h2`.
fn span(text: &str) -> Option<u128> {
    let units = [
        ("s", 1),
        ("m", 60),
        ("h", 3600),
        ("d", 86_400),
        ("w", 604_800),
    ];
    units.into_iter().find_map(|(unit, seconds)| {
        let in_hoon = || text.strip_prefix('~')?.strip_prefix(unit);
        Some(digits(text.strip_suffix(unit).or_else(in_hoon)?)? * seconds * SECOND)
    })
}

/// RFC 3339, in which all that follows the day may be left out.
fn iso_date(text: &str) -> Option<Date> {
    let (day, rest) = text.split_once(['T', 't', ' ']).unwrap_or((text, "0:0"));
    // The year must be whole, since 01-02-03 could be read in three ways.
    let day = Some(day).filter(|day| day.find('-') == Some(4))?;
    let (clock, zone) = rest.split_at(rest.find(['Z', 'z', '+', '-']).unwrap_or(rest.len()));
    let (clock, fraction) = clock
        .trim_end()
        .split_once('.')
        .unwrap_or((clock.trim_end(), "0"));
    let seconds = if clock.matches(':').count() == 1 {
        ".0"
    } else {
        ""
    };
    let hoon = format!(
        "{}..{}{seconds}",
        day.replace('-', "."),
        clock.replace(':', ".")
    );
    let fraction = digits(fraction)? * SECOND / 10_u128.checked_pow(fraction.len() as u32)?;
    let local = hoon.parse::<Date>().ok()?.0 + fraction;
    let offset = || {
        let (hours, minutes) = zone[1..].split_at_checked(2)?;
        let minutes = minutes.strip_prefix(':').unwrap_or(minutes);
        let minutes = if minutes.is_empty() {
            0
        } else {
            digits(minutes)?
        };
        let hours = digits(hours).filter(|&hours| hours < 24 && minutes < 60)?;
        Some((60 * hours + minutes) * 60 * SECOND)
    };
    Some(Date(match zone {
        "" | "Z" | "z" => local,
        _ if zone.starts_with('+') => local - offset()?,
        _ if zone.starts_with('-') => local + offset()?,
        _ => return None,
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_may_be_written_in_any_of_the_usual_ways() {
        let noon = "~2024.2.29..12.00.00";
        let cases = [
            (noon, noon),
            ("~2024.02.29..12.00.00\r\n", noon),
            ("2024-02-29", "~2024.2.29"),
            ("2024-02-29 12:00", noon),
            ("2024-02-29T12:00:00Z", noon),
            ("2024-02-29T17:30:00+05:30", noon),
            ("2024-02-29 04:00:00 -0800", noon),
            ("2024-02-29T12:00:00.5Z", "~2024.2.29..12.00.00..8000"),
        ];
        for (text, date) in cases {
            assert_eq!(time(text).unwrap().to_string(), date, "{text}");
        }
        assert_eq!([span("2h"), span("~m120")], [Some(7200 * SECOND); 2]);
        let others = "|h|5|2023-02-29|01/02/2024|01-02-03|2024-02-29T25:00|2024-02-29T1:00+é1|-2h";
        for text in others.split('|') {
            assert!(time(text).is_err(), "{text}");
        }
    }
}

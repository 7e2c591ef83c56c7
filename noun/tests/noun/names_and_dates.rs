//! Ship names and dates go both ways, and wrong ones are refused by cause.

use std::time::{Duration, UNIX_EPOCH};

use proptest::prelude::*;
use vere_noun::{Date, Ship, ShipError, uv};

use crate::seeded;

/// Numbers of every length, so that each rank of ship comes up.
pub fn wide_numbers() -> impl Strategy<Value = u128> {
    (any::<u128>(), 0..128).prop_map(|(value, shift)| value >> shift)
}

#[test]
fn known_ships() {
    for (address, name) in [
        (0, "~zod"),
        (255, "~fes"),
        (256, "~marzod"),
        (0x1_0000, "~dapnep-ronmyl"),
        (0xffff_ffff, "~dostec-risfen"),
        (1 << 32, "~doznec-dozzod-dozzod"),
        (1 << 64, "~doznec--dozzod-dozzod-dozzod-dozzod"),
        (
            u128::MAX,
            "~fipfes-fipfes-fipfes-fipfes--fipfes-fipfes-fipfes-fipfes",
        ),
    ] {
        assert_eq!(Ship(address).to_string(), name);
        assert_eq!(format!(" {}\r\n", &name[1..]).parse(), Ok(Ship(address)));
    }
}

#[test]
fn wrong_ships() {
    for (name, error) in [
        ("~", ShipError::Empty),
        ("/piers/zod", ShipError::Character("/".into())),
        ("zod\x1b", ShipError::Character("\\1b".into())),
        ("zodd", ShipError::Word("zodd".into())),
        ("zod-zod", ShipError::Word("zod".into())),
        ("mar", ShipError::Suffix("mar".into())),
        ("zodzod", ShipError::Prefix("zod".into())),
        ("ZOD", ShipError::Spelling(Ship(0))),
        ("dozzod-marzod", ShipError::Spelling(Ship(256))),
        (&["marzod"; 9].join("-"), ShipError::TooLong),
    ] {
        assert_eq!(name.parse::<Ship>(), Err(error), "{name}");
    }
}

#[test]
fn known_dates() {
    for (seconds, fraction, text) in [
        (0, 0, "~292277024401-.1.1"),
        (0x8000_000c_ce9e_0d80, 0, "~1970.1.1"),
        (0x8000_000d_070b_5100, 1 << 63, "~2000.1.1..00.00.00..8000"),
        (
            0x8000_000d_070b_50ff,
            1,
            "~1999.12.31..23.59.59..0000.0000.0000.0001",
        ),
    ] {
        let date = Date(seconds << 64 | fraction);
        assert_eq!(date.to_string(), text);
        assert_eq!(text.parse(), Ok(date));
    }
}

#[test]
fn wrong_dates() {
    let texts = "~2023.2.29 ~1900.2.29 ~0.1.1 ~2000.13.1 ~2000.1 ~2000.1.1.1 ~2000.1.1..24.00.00 \
                 ~2000.1.1..00.00.00..1 ~292277024402-.1.1 ~999999999999.1.1 ~2000.1.1..";
    for text in texts.split(' ') {
        assert!(text.parse::<Date>().is_err(), "{text}");
    }
}

#[test]
fn spans_round_up_and_are_never_negative() {
    assert_eq!(Date(1).since(Date(0)), Duration::from_nanos(1));
    assert_eq!(Date(3 << 63).since(Date(0)), Duration::from_millis(1500));
    assert_eq!(Date(0).since(Date(u128::MAX)), Duration::ZERO);
    assert_eq!(Date(u128::MAX).since(Date(0)), Duration::MAX);
}

#[test]
fn base_32() {
    assert_eq!(
        [uv(&[]), uv(&[31, 0]), uv(&[0, 0, 0, 2])],
        ["0v0", "0vv", "0v1.00000"]
    );
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn ships_read_back(address in wide_numbers()) {
        prop_assert_eq!(Ship(address).to_string().parse(), Ok(Ship(address)));
    }

    #[test]
    fn dates_read_back(date in any::<u128>()) {
        prop_assert_eq!(Date(date).to_string().parse(), Ok(Date(date)));
    }

    #[test]
    fn system_times_come_back_exactly(nanoseconds in any::<u64>(), before: bool) {
        let span = Duration::from_nanos(nanoseconds);
        let time = if before { UNIX_EPOCH - span } else { UNIX_EPOCH + span };
        prop_assert_eq!(Date::from(time).system_time(), Some(time));
    }
}

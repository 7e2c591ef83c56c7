//! Clay's paths, and the places of their files. A place is a file's path from the pier.
//!
//! | Path in the mount `m` | Place |
//! |---|---|
//! | `/gen/a/hoon` | `m/gen/a.hoon` |
//! | `/hoon` | `m.hoon` |
//! | `/` | `m` |
//!
//! As in C Vere, a knot that is empty, `.` or `..`, or that starts with `!`, gets a `!` before it.

use anyhow::{Result, ensure};

/// The longest name that common file systems take.
pub const LIMIT_BYTES: usize = 255;
const KNOT_RULE: &str = "a name in Clay has only a-z, 0-9 and - . _ ~";

fn is_knot(name: &str) -> bool {
    name.bytes()
        .all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'.' | b'_' | b'~'))
}

/// The runtime's own files in a pier all start with a dot.
pub fn check_mount(name: &str) -> Result<()> {
    ensure!(!name.starts_with('.'), "its name starts with a dot");
    ensure!(is_knot(name), KNOT_RULE);
    ensure!((1..=128).contains(&name.len()), "its name is empty or long");
    Ok(())
}

/// Why a file or folder that Clay does not have yet is not for Clay.
pub fn check_new(name: &str, is_folder: bool) -> Result<()> {
    ensure!(!name.ends_with('~'), "it is an editor's backup");
    let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
    let knots = if is_folder {
        [name, ""]
    } else {
        [stem, extension]
    };
    let is_fit = |part: &str| is_knot(unescape(part)) && escape(unescape(part)) == part;
    ensure!(is_fit(knots[0]) && is_knot(knots[1]), KNOT_RULE);
    let has_mark = is_folder || !extension.is_empty();
    ensure!(has_mark, "it has no extension to serve as its mark");
    Ok(())
}

fn escape(knot: &str) -> String {
    match matches!(knot, "" | "." | "..") || knot.starts_with('!') {
        true => format!("!{knot}"),
        false => knot.into(),
    }
}

fn unescape(name: &str) -> &str {
    name.strip_prefix('!').unwrap_or(name)
}

pub fn place(mount: &str, knots: &[String]) -> Result<String> {
    let mut place = mount.to_owned();
    for (index, knot) in knots.iter().enumerate() {
        let is_plain = !knot.contains(|character: char| character == '/' || character.is_control());
        ensure!(is_plain, "it has a slash or a control character in a name");
        let is_mark = index + 1 == knots.len();
        ensure!(!(is_mark && knot.contains('.')), "its mark has a dot in it");
        place.push(if is_mark { '.' } else { '/' });
        place += &escape(knot);
    }
    Ok(place)
}

/// The inverse of [`place`].
pub fn path(mount: &str, place: &str) -> Vec<String> {
    let rest = place.strip_prefix(mount).unwrap_or_default();
    let Some((stem, mark)) = rest.rsplit_once('.') else {
        return Vec::new();
    };
    let names = stem.split('/').skip(1).chain([mark]);
    names.map(|name| unescape(name).into()).collect()
}

/// Whether [`place`] could have given this.
pub fn is_place(mount: &str, given: &str) -> bool {
    place(mount, &path(mount, given)).is_ok_and(|place| place == given)
}

#[cfg(test)]
mod tests {
    use std::path::{Component, Path};

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_place_is_in_its_mount_and_gives_its_path_back(
            knots in prop::collection::vec("[a.!]{0,3}|[a./\n]{0,3}", 0..4),
        ) {
            if let Ok(place) = place("m", &knots) {
                let mut parts = Path::new(&place).components();
                prop_assert!(parts.all(|part| matches!(part, Component::Normal(_))));
                prop_assert_eq!(place.starts_with("m/"), knots.len() > 1);
                prop_assert_eq!(place.matches('/').count(), knots.len().saturating_sub(1));
                prop_assert_eq!(path("m", &place), knots);
            }
        }
    }
}

//! The SHA-256 that a pill must have.

use std::fmt;

use anyhow::{Result, ensure};
use sha2::{Digest, Sha256};

/// In lower-case hexadecimal.
#[derive(PartialEq, Debug)]
pub struct Checksum(String);

impl Checksum {
    pub fn of(bytes: &[u8]) -> Checksum {
        let digest = Sha256::digest(bytes);
        Checksum(digest.iter().map(|byte| format!("{byte:02x}")).collect())
    }

    /// Also takes a whole line from `sha256sum`, and the prefix `sha256:`.
    pub fn parse(text: &str) -> Result<Checksum> {
        let text = text.trim_start_matches('\u{feff}').to_ascii_lowercase();
        let word = text.split_whitespace().next().unwrap_or_default();
        let digits = word.trim_start_matches("sha256:");
        ensure!(
            digits.len() == 64 && digits.bytes().all(|byte| byte.is_ascii_hexdigit()),
            "--sha256 takes 64 hexadecimal digits, as `sha256sum` prints them"
        );
        Ok(Checksum(digits.into()))
    }

    pub fn check(&self, bytes: &[u8]) -> Result<()> {
        let found = Checksum::of(bytes);
        ensure!(
            found == *self,
            "its checksum does not match: its SHA-256 is {found}, and --sha256 asks for {self}"
        );
        Ok(())
    }
}

impl fmt::Display for Checksum {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ABC: &str = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";

    #[test]
    fn a_checksum_is_read_as_people_paste_it() {
        let forms = [
            ABC.to_uppercase(),
            format!("\u{feff} {ABC}\r\n"),
            format!("{ABC}  a.pill"),
            format!("sha256:{ABC}"),
        ];
        for form in forms {
            let checksum = Checksum::parse(&form).unwrap();
            assert!(checksum.check(b"abc").is_ok() && checksum.check(b"abd").is_err());
        }
        for form in ["", &ABC[1..], &ABC.replace('a', "g")] {
            assert!(Checksum::parse(form).is_err(), "{form}");
        }
    }
}

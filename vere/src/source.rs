//! Reading a program from a file or stdin, however an editor saved it.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use crate::output;

const LIMIT_BYTES: u64 = 256 << 20;

pub struct Source {
    /// What to call it in messages.
    pub name: String,
    /// With LF line ends and no byte-order mark.
    pub text: String,
}

impl Source {
    /// No path, or `-`, is stdin.
    pub fn read(path: Option<&Path>) -> Result<Source> {
        let path = path.filter(|path| path.as_os_str() != "-");
        let name = path.map_or("stdin".into(), |path| path.display().to_string());
        let text = read(path).and_then(|bytes| decode(&bytes));
        let text = text.with_context(|| format!("cannot read {name}"))?;
        ensure!(!text.trim().is_empty(), "{name} is empty");
        Ok(Source { name, text })
    }
}

fn read(path: Option<&Path>) -> Result<Vec<u8>> {
    let input: Box<dyn Read> = match path {
        Some(path) => Box::new(File::open(path)?),
        None => {
            if io::stdin().is_terminal() {
                output::note("Type the program, then press ctrl-d on a line of its own.");
            }
            Box::new(io::stdin())
        }
    };
    let mut bytes = Vec::new();
    input.take(LIMIT_BYTES + 1).read_to_end(&mut bytes)?;
    let limit = output::size(LIMIT_BYTES);
    ensure!(bytes.len() as u64 <= LIMIT_BYTES, "it is over {limit}");
    Ok(bytes)
}

/// Text with LF line ends and no byte-order mark.
pub fn decode(bytes: &[u8]) -> Result<String> {
    // Programs begin with ASCII, so the zeros of UTF-16 give it away even with no mark.
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => bail!("it is UTF-32; save it as UTF-8"),
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => match str::from_utf8(bytes) {
            Ok(text) => text.to_owned(),
            Err(error) => {
                let (good, bad) = bytes.split_at(error.valid_up_to());
                let line = good.split(|&byte| byte == b'\n').count();
                let byte = bad[0];
                bail!("line {line} has the byte {byte:#04x}, which is not UTF-8; save it as UTF-8")
            }
        },
    };
    ensure!(
        !text.contains('\0'),
        "it holds zero bytes, so it is not text"
    );
    // Ctrl-z ends a file in some Windows programs.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String> {
    let (pairs, rest) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    let text = text.ok().filter(|_| rest.is_empty());
    text.context("it begins as UTF-16 but is damaged; save it as UTF-8")
}

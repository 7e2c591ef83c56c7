//! Printing results and diagnostics.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, StdoutLock, Write};

use anyhow::{Context, Result};
use serde_json::Value;

/// Whoever was reading stdout has gone, as `head` does. The command ends, and that is no failure.
#[derive(Debug, thiserror::Error)]
#[error("stdout is closed")]
pub struct ClosedOutput;

/// The command has failed with this exit status, and has said why already.
#[derive(Debug, thiserror::Error)]
#[error("failed")]
pub struct Reported(pub u8);

/// Prints a line of results on stdout.
pub fn result(line: impl Display) -> Result<()> {
    written(writeln!(io::stdout(), "{line}"))
}

/// Many lines of results, written in large pieces.
pub struct Lines(BufWriter<StdoutLock<'static>>);

impl Lines {
    pub fn new() -> Lines {
        Lines(BufWriter::with_capacity(64 << 10, io::stdout().lock()))
    }

    pub fn add(&mut self, line: impl Display) -> Result<()> {
        written(writeln!(self.0, "{line}"))
    }

    pub fn flush(&mut self) -> Result<()> {
        written(self.0.flush())
    }
}

/// Writes to stdout, adding nothing.
pub fn raw(bytes: &[u8]) -> Result<()> {
    let mut out = io::stdout().lock();
    written(out.write_all(bytes).and_then(|()| out.flush()))
}

/// The width of stdout, if it is a terminal, and otherwise 80.
pub fn columns() -> u16 {
    crate::console::raw_mode::size().0
}

fn written(result: io::Result<()>) -> Result<()> {
    match result {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Err(ClosedOutput.into()),
        other => other.context("cannot write to stdout"),
    }
}

/// Prints lines of diagnostics on stderr.
pub fn note(text: impl Display) {
    let _ = io::stderr().write_all((printable(&text.to_string()) + "\n").as_bytes());
}

/// Prints an object as JSON, or as a line for each field that has a value.
pub fn report(object: &Value, json: bool) -> Result<()> {
    let Some(fields) = object.as_object().filter(|_| !json) else {
        return result(object);
    };
    let width = fields.keys().map(String::len).max().unwrap_or(0);
    for (name, value) in fields.iter().filter(|(_, value)| !value.is_null()) {
        let (name, value) = match (name.strip_suffix("bytes"), value.as_u64()) {
            (Some(what), Some(bytes)) => (format!("{what}size"), size(bytes)),
            _ => (name.clone(), readable(value)),
        };
        let name = name.replace('_', " ");
        result(format_args!("{name:width$}  {}", printable(&value)))?;
    }
    Ok(())
}

fn readable(value: &Value) -> String {
    let joined = |parts: Vec<String>| match parts.is_empty() {
        true => "none".into(),
        false => parts.join(", "),
    };
    match value {
        Value::String(text) => text.clone(),
        Value::Bool(true) => "yes".into(),
        Value::Bool(false) => "no".into(),
        Value::Array(items) => joined(items.iter().map(readable).collect()),
        Value::Object(fields) => {
            let field = |(name, value)| format!("{name} {}", readable(value));
            joined(fields.iter().map(field).collect())
        }
        other => other.to_string(),
    }
}

pub fn size(bytes: u64) -> String {
    indicatif::HumanBytes(bytes).to_string()
}

/// A part of `total` as a percentage, and as a bar that `largest` would fill.
pub fn share(part: u64, largest: u64, total: u64) -> String {
    const COLUMNS: usize = 20;
    let of = |whole: u64| part as f64 / whole.max(1) as f64;
    let eighths = (of(largest) * (8 * COLUMNS) as f64).ceil() as usize;
    let end = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8];
    let bar = "█".repeat(eighths / 8) + end;
    format!("{:5.1}%  {bar:COLUMNS$}", 100.0 * of(total))
}

pub fn mug(mug: u32) -> String {
    format!("{mug:#010x}")
}

/// A visible stand-in for a character that a terminal would obey.
pub fn printable_char(character: char) -> char {
    match character {
        '\0'..='\x1f' => char::from_u32(0x2400 + u32::from(character)).unwrap_or('\u{fffd}'),
        '\x7f' => '\u{2421}',
        _ if vere_noun::controls_terminal(character) => '\u{fffd}',
        _ => character,
    }
}

/// Text in which only tabs and line ends still control a terminal. Each character stays one
/// character, as a screen needs; [`vere_noun::printable`] writes escapes that Hoon reads back.
pub fn printable(text: &str) -> String {
    let keep = |character| match character {
        '\n' | '\t' => character,
        _ => printable_char(character),
    };
    text.chars().map(keep).collect()
}

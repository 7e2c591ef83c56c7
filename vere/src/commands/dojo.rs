//! `vere dojo`: lines for a running ship, or a console attached to it.

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::os::fd::AsFd;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use vere_noun::Heap;
use vere_persistence::Pier;

use crate::console::raw_mode;
use crate::drivers::conn::{Client, LINE_BYTES};
use crate::drivers::term::{Typed, control};
use crate::engine::Memory;
use crate::source::Source;
use crate::{output, signals};

/// How long to wait for a ship's last words, after asking to detach.
const DETACH_PATIENCE: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
pub struct Args {
    pier: PathBuf,
    /// What to enter; with none, a terminal is attached, or the lines of stdin are entered
    #[arg(allow_hyphen_values = true)]
    line: Option<String>,
}

pub fn run(args: Args) -> Result<()> {
    let client = Client::connect_to_running(&Pier::open(&args.pier)?)?;
    let text = match args.line {
        Some(line) => line,
        None if raw_mode::available() => return attach(client),
        None if stdin_is_file() => Source::read(None)?.text,
        None => return enter(client, std::iter::from_fn(|| piped_line().transpose())),
    };
    enter(client, text.split(['\r', '\n']).map(|line| Ok(line.into())))
}

fn stdin_is_file() -> bool {
    let stdin = io::stdin().as_fd().try_clone_to_owned().map(File::from);
    stdin
        .and_then(|stdin| stdin.metadata())
        .is_ok_and(|stdin| stdin.is_file())
}

fn piped_line() -> Result<Option<String>> {
    let mut line = Vec::new();
    let mut limited = io::stdin().lock().take(LINE_BYTES as u64 + 1);
    if limited
        .read_until(b'\n', &mut line)
        .context("cannot read stdin")?
        == 0
    {
        return Ok(None);
    }
    let line = String::from_utf8(line)
        .ok()
        .filter(|line| !line.contains('\0'));
    line.context("stdin is not UTF-8; convert it, or give it as a file with <")
        .map(Some)
}

/// Enters each line once the one before is done, and stops at the first that fails.
fn enter(mut client: Client, lines: impl Iterator<Item = Result<String>>) -> Result<()> {
    let mut heap = Memory::DEFAULT.heap()?;
    let enter_all = || {
        let mut wants_more = false;
        for line in lines {
            let line = line?;
            ensure!(
                line.len() <= LINE_BYTES,
                "a line may have at most {}",
                output::size(LINE_BYTES as u64)
            );
            let line = line.trim_start_matches('\u{feff}').trim_end();
            // Within an expression, leading spaces may be part of a text.
            let line = if wants_more { line } else { line.trim_start() };
            if !line.is_empty() {
                wants_more = enter_one(&mut client, &heap, line)?;
                heap.collect();
            }
        }
        ensure!(
            !wants_more,
            "the dojo wants more: the expression is unfinished, or it asks a question"
        );
        Ok(())
    };
    let result = enter_all();
    // Once the ship has hung up, the next caller gets the same session and its variables.
    client.finish();
    while let Ok(Some(_)) = client.receive(&heap) {}
    result
}

/// Says whether the dojo wants more.
fn enter_one(client: &mut Client, heap: &Heap, line: &str) -> Result<bool> {
    client.send(heap, ("dojo", "line", u64::from(output::columns()), line))?;
    loop {
        let (tag, text) = client.answer(heap)?.cell()?;
        let text = text.atom()?.text();
        if tag.is("slog") {
            output::note(text);
        } else if tag.is("fail") {
            output::note(text.trim_end());
            bail!("the line failed");
        } else {
            output::raw(output::printable(&text).as_bytes())?;
            return Ok(tag.is("more"));
        }
    }
}

fn attach(mut client: Client) -> Result<()> {
    let activity = signals::watch(true, 1)?;
    output::note("vere: attached; ctrl-d detaches and leaves the ship running");
    let detached = Arc::<AtomicBool>::default();
    let (keys, closer) = (client.try_clone()?, client.try_clone()?);
    raw_mode::enter()?;
    let stopper = activity.clone();
    thread::spawn(move || {
        let _ = send_keys(keys);
        stopper.stop();
    });
    let leaving = detached.clone();
    thread::spawn(move || {
        let runtime = tokio::runtime::Builder::new_current_thread().build();
        let _ = runtime.map(|runtime| runtime.block_on(activity.stopped()));
        leaving.store(true, Ordering::SeqCst);
        closer.finish();
        thread::sleep(DETACH_PATIENCE);
        closer.close();
    });

    let shown = show(&mut client);
    raw_mode::leave();
    shown?;
    output::note(match detached.load(Ordering::SeqCst) {
        true => "vere: detached; the ship is still running",
        false => "vere: the ship has stopped",
    });
    Ok(())
}

fn show(client: &mut Client) -> Result<()> {
    let mut heap = Memory::DEFAULT.heap()?;
    while let Some(answer) = client.receive(&heap)? {
        output::raw(&answer.tail()?.atom()?.bytes())?;
        heap.collect();
    }
    Ok(())
}

/// Returns when the user detaches, or the terminal is lost.
fn send_keys(mut client: Client) -> Result<()> {
    let (mut heap, mut next) = (Memory::DEFAULT.heap()?, Some(Typed::Resize));
    while let Some(typed) = next {
        match typed {
            Typed::Belts(belts) if belts == [control('d')] || belts == [control('z')] => break,
            Typed::Belts(belts) => {
                for belt in belts {
                    client.send(&heap, ("dojo", "belt", belt.noun(&heap)))?;
                }
            }
            Typed::UnknownKey | Typed::LongPaste => output::raw(b"\x07")?,
            Typed::Resize => {
                let (columns, rows) = raw_mode::size();
                client.send(&heap, ("dojo", "size", u64::from(columns), u64::from(rows)))?;
            }
        }
        heap.collect();
        next = Typed::read();
    }
    Ok(())
}

//! The smallest durable event: a `%verb` that changes nothing, pipelined over the control socket.
//!
//! C Vere answers an `%ovum` before it is committed, so counting answers would flatter it. But it
//! holds effects until then, as we do, and commits in order. So on both, each round ends with a
//! thread that fails at once, and the clock stops at that `%avow`.

use std::fs::File;
use std::io::{BufReader, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use vere_noun::Heap;

use crate::runtime::Bench;
use crate::ships;
use crate::table::Unit;

const BATCHES: usize = 40;
/// Two batches are unanswered at most. C Vere walks a list of them for each answer, so that with
/// no limit this would measure that walk.
const BATCH_EVENTS: usize = 500;
const ROUNDS: usize = 3;
const VERB: &str = "[1 %ovum %$ /arvo %verb ~ 0]";
const DONE: &str = "[1 %news %done]";
const THREAD: &str = "[2 %fyrd %base %hi %noun %noun [0 0]]";
const PATIENCE: Duration = Duration::from_secs(120);

pub fn run(bench: &mut Bench) -> Result<()> {
    let rates = ships::on_each(bench, |pier| {
        // The pier's own path may be too long for a socket's address.
        let folder = File::open(pier.join(".urb"))?;
        let socket = format!("/proc/self/fd/{}/conn.sock", folder.as_raw_fd());
        // This builds the thread, so that no round pays for it.
        round(socket.as_ref(), 1)?;
        let rates = (0..ROUNDS).map(|_| round(socket.as_ref(), BATCHES));
        let mut rates = rates.collect::<Result<Vec<f64>>>()?;
        rates.sort_by(f64::total_cmp);
        Ok(rates[ROUNDS / 2])
    })?;
    let work = "The smallest event, pipelined; timed until durable, since C Vere answers sooner";
    bench.table.add(work, Unit::PerSecond, rates);
    Ok(())
}

/// Events a second.
fn round(socket: &Path, batches: usize) -> Result<f64> {
    let heap = Heap::new(1 << 24)?;
    let frame = |text: &str| -> Result<Vec<u8>> {
        let jam = heap.parse(text)?.jam()?;
        Ok([&[0][..], &(jam.len() as u32).to_le_bytes(), &jam].concat())
    };
    let (batch, thread) = (frame(VERB)?.repeat(BATCH_EVENTS), frame(THREAD)?);
    let stream = UnixStream::connect(socket).context("cannot connect to the control socket")?;
    stream.set_read_timeout(Some(PATIENCE))?;
    stream.set_write_timeout(Some(PATIENCE))?;
    let (mut answers, done) = (BufReader::new(&stream), frame(DONE)?);

    let (began, events) = (Instant::now(), batches * BATCH_EVENTS);
    let (mut sent, mut acknowledged, mut is_durable) = (0, 0, false);
    while acknowledged < events || !is_durable {
        while sent < events && sent - acknowledged <= BATCH_EVENTS {
            (&stream).write_all(&batch)?;
            sent += BATCH_EVENTS;
            if sent == events {
                (&stream).write_all(&thread)?;
            }
        }
        let mut answer = vec![0; 5];
        answers.read_exact(&mut answer)?;
        let length = u32::from_le_bytes(answer[1..].try_into()?);
        answer.resize(5 + length as usize, 0);
        answers.read_exact(&mut answer[5..])?;
        if answer == done {
            acknowledged += 1;
        } else {
            let answer = heap.cue(&answer[5..])?;
            ensure!(answer.at(6)?.is("avow"), "an unexpected answer: {answer:?}");
            is_durable = true;
        }
    }
    Ok(events as f64 / began.elapsed().as_secs_f64())
}

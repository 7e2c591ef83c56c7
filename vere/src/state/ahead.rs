//! Reading and decoding a log on another thread, ahead of its replay.

use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::{io, thread};

use anyhow::{Context, Result, anyhow};
use vere_noun::{Heap, Lineage, Noun, Root};
use vere_persistence::{Pier, Record};

use crate::engine::Memory;
use crate::event;

/// Events are passed in batches of up to this many, or this much jam.
const BATCH_EVENTS: usize = 256;
const BATCH_BYTES: usize = 64 << 10;
const WAITING_BATCHES: usize = 2;
/// A larger jam is left to the kernel thread, so that its noun is not in memory twice.
const DECODED_BYTES: usize = 1 << 20;

enum Batch {
    /// The parcel of a list of `[mug event]`.
    Decoded(Vec<u8>),
    Large(Record),
}

pub struct Ahead {
    batches: Receiver<Result<Batch>>,
    /// The last decoded batch, and how many of its events have been given.
    parcel: Vec<u8>,
    given: usize,
    /// The rest of them, and the heap that they are in.
    rest: Option<(Root, Lineage)>,
}

impl Ahead {
    /// Starts on the events from `first` to `last`. The thread ends when this is dropped.
    pub fn start(pier: &Pier, first: u64, last: u64) -> Result<Ahead> {
        let (pier, (sender, batches)) = (pier.clone(), sync_channel(WAITING_BATCHES));
        thread::Builder::new().name("ahead".into()).spawn(move || {
            if let Err(error) = decode(&pier, first, last, &sender) {
                let _ = sender.send(Err(error));
            }
        })?;
        Ok(Ahead {
            batches,
            parcel: Vec::new(),
            given: 0,
            rest: None,
        })
    }

    /// The next event, and its stored mug.
    pub fn next(&mut self, heap: &Heap) -> Result<(Root, u32)> {
        let list = match self.rest.take() {
            Some((rest, lineage)) if lineage == heap.lineage() => heap.get(&rest),
            // A compaction has moved the ship to another heap.
            Some(_) => (0..self.given).try_fold(self.unpack(heap)?, |list, _| list.tail())?,
            None => match self
                .batches
                .recv()
                .context("the log's reader has stopped")??
            {
                Batch::Large(record) => {
                    return Ok((heap.root(event::cue(heap, &record)?), record.mug));
                }
                Batch::Decoded(parcel) => {
                    (self.parcel, self.given) = (parcel, 0);
                    self.unpack(heap)?
                }
            },
        };
        let (first, rest) = list.cell()?;
        self.given += 1;
        self.rest = rest.is_cell().then(|| (heap.root(rest), heap.lineage()));
        Ok((heap.root(first.tail()?), first.head()?.u64()? as u32))
    }

    fn unpack<'h>(&self, heap: &'h Heap) -> io::Result<Noun<'h>> {
        heap.unpack(self.parcel.len() as u64, |bytes| {
            bytes.copy_from_slice(&self.parcel);
            Ok(())
        })
    }
}

/// Events before a fault are sent before its error, as a replay may stop at one of them.
fn decode(pier: &Pier, first: u64, last: u64, sender: &SyncSender<Result<Batch>>) -> Result<()> {
    let send = |batch: Batch| {
        sender
            .send(Ok(batch))
            .map_err(|_| anyhow!("the replay has ended"))
    };
    let (mut records, mut heap, mut next) = (pier.read(first)?, Memory::DEFAULT.heap()?, first);
    while next <= last {
        let (mut events, mut bytes, mut after) = (Vec::new(), 0, None);
        while next <= last && events.len() < BATCH_EVENTS && bytes < BATCH_BYTES && after.is_none()
        {
            let mut read = || -> Result<Option<Record>> {
                let record = records
                    .next()
                    .with_context(|| format!("the log ends before event {next}"))??;
                if record.jam.len() > DECODED_BYTES {
                    return Ok(Some(record));
                }
                let event = event::cue(&heap, &record)?;
                // The kernel's mug needs those of the parts that it keeps.
                event.mug();
                events.push(heap.cell(u64::from(record.mug), event));
                bytes += record.jam.len();
                Ok(None)
            };
            after = read().transpose();
            next += 1;
        }
        if !events.is_empty() {
            let mut parcel = Vec::new();
            heap.list(events).pack(&mut parcel)?;
            send(Batch::Decoded(parcel))?;
        }
        if let Some(large) = after {
            send(Batch::Large(large?))?;
        }
        heap.collect();
    }
    Ok(())
}

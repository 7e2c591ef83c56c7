//! Numbered pokes over the control socket, and reading back which of them a ship has taken.

use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::time::Duration;

use vere_noun::{Date, Heap, Noun};

/// How many pokes may be unanswered.
const WINDOW: u64 = 64;
/// Some time in the year 3000 or so.
const FAR_DATE: u128 = 0x8000_0014_8000_0000 << 64;
/// The type of `[%b %wait @da]`.
const WAIT_TYPE: &str = "[%cell [%atom %tas ~ %b] %cell [%atom %tas ~ %wait] %atom %da ~]";

#[derive(Clone, Copy)]
pub enum Kernel {
    /// Poke N only counts as an event.
    Tiny,
    /// Poke N adds N to the counter app.
    Starter,
    /// Poke N has the hood agent set a timer, N ticks after a far date.
    Arvo,
}

pub struct Load {
    kernel: Kernel,
    stream: BufReader<UnixStream>,
    heap: Heap,
    /// How many bytes to add to each poke's wire.
    pub padding: usize,
    pub sent: u64,
    pub acknowledged: u64,
}

impl Load {
    pub fn connect(pier: &Path, kernel: Kernel) -> Load {
        let stream = UnixStream::connect(pier.join(".urb/conn.sock")).unwrap();
        let patience = Some(Duration::from_secs(120));
        stream.set_read_timeout(patience).unwrap();
        Load {
            kernel,
            stream: BufReader::new(stream),
            heap: Heap::new(1 << 28).unwrap(),
            padding: 0,
            sent: 0,
            acknowledged: 0,
        }
    }

    /// Says whether the ship is still there.
    fn send(&self, request: Noun<'_>) -> bool {
        let jam = self.heap.cell(1, request).jam().unwrap();
        let frame = [&[0][..], &(jam.len() as u32).to_le_bytes(), &jam].concat();
        self.stream.get_ref().write_all(&frame).is_ok()
    }

    /// The next answer, without its id, unless the ship has gone.
    fn receive(&mut self) -> Option<Noun<'_>> {
        let mut header = [0; 5];
        if let Err(error) = self.stream.read_exact(&mut header) {
            assert_ne!(error.kind(), std::io::ErrorKind::WouldBlock, "no answer");
            return None;
        }
        let mut jam = vec![0; u32::from_le_bytes(header[1..].try_into().unwrap()) as usize];
        self.stream.read_exact(&mut jam).ok()?;
        Some(self.heap.cue(&jam).unwrap().tail().unwrap())
    }

    pub fn send_poke(&mut self) -> bool {
        self.sent += 1;
        if self.sent.is_multiple_of(1000) {
            self.heap.collect();
        }
        let (heap, number) = (&self.heap, self.sent);
        let wire = heap.list(["load", &"x".repeat(self.padding)]);
        let card = match self.kernel {
            Kernel::Tiny => heap.cell("note", number),
            Kernel::Starter => heap.noun(("poke", "counter", 0, "add", number)),
            Kernel::Arvo => {
                let note = ("b", "wait", Date(FAR_DATE + u128::from(number)));
                let cage = ("helm-pass", heap.parse(WAIT_TYPE).unwrap(), note);
                heap.noun(("deal", (0, 0), "hood", "poke", cage))
            }
        };
        self.send(heap.noun(("ovum", "g", wire, card)))
    }

    /// Whether an answer has come, which is left to be read.
    pub fn has_answer(&mut self) -> bool {
        self.stream.get_ref().set_nonblocking(true).unwrap();
        let has_answer = self.stream.fill_buf().is_ok();
        self.stream.get_ref().set_nonblocking(false).unwrap();
        has_answer
    }

    pub fn ask_for_compaction(&self) {
        self.send(self.heap.cell("urth", "pack"));
    }

    /// Pokes until `last` is acknowledged or the ship has gone, and takes every answer it gave.
    pub fn run_to(&mut self, last: u64) {
        while self.acknowledged < last {
            while self.sent < last.min(self.acknowledged + WINDOW) && self.send_poke() {}
            match self.receive() {
                None => return,
                // That of a compaction.
                Some(answer) if answer.atom().is_ok() => {}
                Some(answer) => {
                    assert!(answer.head().unwrap().is("news"), "{answer:?}");
                    self.acknowledged += 1;
                }
            }
        }
    }

    /// Finds that the ship's state holds pokes 1 to N, each once, and goes on from N.
    pub fn resume(&mut self) -> u64 {
        let kernel = self.kernel;
        let question = match kernel {
            Kernel::Tiny => unreachable!("it keeps no record of them"),
            Kernel::Starter => "[%peek 1 %once %gx %counter /count]",
            Kernel::Arvo => "[%peek 1 %once %bx 0 /timers]",
        };
        assert!(self.send(self.heap.parse(question).unwrap()));
        let answer = self.receive().expect("the ship hung up");
        // [%peek ~ %omen path mark value]
        let found = answer.at(63).unwrap_or_else(|_| panic!("{answer:?}"));
        let count = if let Kernel::Starter = kernel {
            let sum = found.u64().unwrap();
            let count = (2 * sum).isqrt();
            assert_eq!(sum, count * (count + 1) / 2, "a poke is missing or doubled");
            count
        } else {
            let date = |date: Noun<'_>| date.atom().unwrap().bytes().to_vec().try_into().unwrap();
            let dates = found
                .items()
                .map(|item| u128::from_le_bytes(date(item.unwrap())));
            let mut numbers: Vec<u128> = dates.filter_map(|d| d.checked_sub(FAR_DATE)).collect();
            numbers.sort_unstable();
            let count = numbers.len() as u64;
            assert!(
                numbers.into_iter().eq(1..=count.into()),
                "a poke is missing or doubled"
            );
            count
        };
        (self.sent, self.acknowledged) = (count, count);
        count
    }
}

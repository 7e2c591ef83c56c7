//! A kernel in raw Nock whose state is whatever it is told to compute, and a client for it.
//!
//! `[%run formula]` makes the formula's product on the state the new state. A peek at the same
//! gives the product. The benchmark shares this file.

use std::fs::File;
use std::io::{BufReader, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::time::Duration;

use vere_noun::{Heap, IntoNoun, Noun};

/// Walks a list in which each item must be one more than the next, and gives its length.
/// It reads every byte of the list.
const COUNT: &str =
    "[9 2 [1 6 [3 0 13] [6 [5 [0 12] 4 0 26] [9 2 [0 2] [0 13] 4 0 7] 0 0] 0 7] [0 1] 1 1]";

/// Puts `count` more items on such a list.
pub fn grow(count: u64) -> String {
    format!("[9 2 [1 6 [5 [1 {count}] 0 7] [0 6] 9 2 [0 2] [[4 0 12] 0 6] 4 0 7] [0 1] 1 0]")
}

pub fn pill() -> Vec<u8> {
    let gate = |body: &str| format!("[[1 {body}] [1 0] 0 1]");
    let wish = gate("[[0 6] 1 0]");
    let peek = gate("[6 [5 [1 %run] 0 26] [[1 0] [1 %noun] 2 [0 15] 0 27] 1 0]");
    let poke = gate("[[1 0] [0 14] 6 [5 [1 %run] 0 54] [2 [0 15] 0 55] 0 15]");
    let kernel = format!("[[[0 0] {wish} {peek} {poke}] 0 0]");
    let pill = format!("[%pill %hoard ~[[[1 0] [1 0] 0 2] {kernel} 0 0 0] ~ ~]");
    let heap = Heap::new(1 << 20).unwrap();
    heap.parse(&pill).unwrap().jam().unwrap()
}

/// One of the sizes in a process's `status` or `io`, in bytes.
pub fn process_bytes(pid: u32, file: &str, name: &str) -> u64 {
    let text = std::fs::read_to_string(format!("/proc/{pid}/{file}")).unwrap();
    let mut lines = text.lines();
    let value = lines.find_map(|line| line.strip_prefix(name)?.strip_prefix(':'));
    match value.unwrap().trim().split_once(' ') {
        Some((kibibytes, _)) => kibibytes.parse::<u64>().unwrap() << 10,
        None => value.unwrap().trim().parse().unwrap(),
    }
}

pub struct Hoard {
    stream: BufReader<UnixStream>,
    heap: Heap,
}

impl Hoard {
    pub fn connect(pier: &Path) -> Hoard {
        // The pier's own path may be too long for a socket's address.
        let folder = File::open(pier.join(".urb")).unwrap();
        let socket = format!("/proc/self/fd/{}/conn.sock", folder.as_raw_fd());
        let stream = UnixStream::connect(socket).unwrap();
        stream
            .set_read_timeout(Some(Duration::from_secs(900)))
            .unwrap();
        Hoard {
            stream: BufReader::new(stream),
            heap: Heap::new(1 << 30).unwrap(),
        }
    }

    fn send<'h>(&'h self, request: impl IntoNoun<'h>) {
        let jam = self.heap.cell(1, request).jam().unwrap();
        let frame = [&[0][..], &(jam.len() as u32).to_le_bytes(), &jam].concat();
        self.stream.get_ref().write_all(&frame).unwrap();
    }

    /// The next answer, less its id, or `None` if the ship has hung up.
    fn receive(&mut self) -> Option<Noun<'_>> {
        let mut header = [0; 5];
        self.stream.read_exact(&mut header).ok()?;
        let [_, length @ ..] = header;
        let mut jam = vec![0; u32::from_le_bytes(length) as usize];
        self.stream.read_exact(&mut jam).ok()?;
        self.heap.cue(&jam).unwrap().tail().ok()
    }

    pub fn ask(&mut self, request: &str) -> Option<Noun<'_>> {
        self.send(self.heap.parse(request).unwrap());
        self.receive()
    }

    fn is_done(&mut self) -> bool {
        let done = |answer: Noun<'_>| answer.tail().is_ok_and(|news| news.is("done"));
        self.receive().is_some_and(done)
    }

    /// Whether the event was acknowledged, and was not replaced by a `%crud`.
    pub fn try_run(&mut self, formula: &str) -> bool {
        let failures = self.figure("events-failed-total");
        let event = format!("[%ovum %a /hoard %run {formula}]");
        self.send(self.heap.parse(&event).unwrap());
        self.is_done() && self.figure("events-failed-total") == failures
    }

    #[track_caller]
    pub fn run(&mut self, formula: &str) {
        assert!(self.try_run(formula), "{formula} was not done");
    }

    /// Makes the state a list of one atom of this size.
    pub fn seed(&mut self, bytes: usize) {
        let mut number = 1_u64;
        let mut next = |_| {
            number = number
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1);
            (number >> 56) as u8 | 1
        };
        let atom: Vec<u8> = (0..bytes).map(&mut next).collect();
        self.send(("ovum", "a", ("hoard", 0), "run", 1, (&atom[..], 0)));
        assert!(self.is_done());
    }

    /// The formula's product on the state, if that is a number.
    pub fn read(&mut self, formula: &str) -> Option<u64> {
        self.ask(&format!("[%peek %run {formula}]"))?
            .at(15)
            .ok()?
            .u64()
            .ok()
    }

    /// The length of the list at `axis` of the state, if every item of it is right.
    pub fn count(&mut self, axis: u64) -> Option<u64> {
        self.read(&format!("[7 [0 {axis}] {COUNT}]"))
    }

    /// One of the ship's metrics.
    pub fn figure(&mut self, name: &str) -> u64 {
        let leaves = self.ask("[%peel /info]").unwrap().at(15).unwrap();
        let mut leaves = leaves.items().flatten();
        let leaf = leaves.find(|leaf| leaf.head().unwrap().is(name));
        leaf.unwrap().at(7).unwrap().u64().unwrap()
    }
}

//! What a client may ask, and the frames that answer it.
//!
//! A request is read here only far enough to say where it goes. What is meant for the kernel
//! travels on as its jam, since a noun cannot leave its heap.

use std::cell::RefCell;

use vere_noun::{Heap, Mismatch, Noun};

use super::frame;
use crate::drivers::term::Belt;

/// An id is echoed in every answer, and becomes a knot in a thread's wire.
const ID_BYTES: usize = 1024;
const PEEL_KNOTS: usize = 3;
const KNOT_BYTES: usize = 32;
/// The longest line for the dojo, as for a paste.
pub const LINE_BYTES: usize = 1 << 20;
/// A scratch heap holds a small request or answer at a time, and is emptied now and then.
const SCRATCH_BYTES: u64 = 64 << 20;
const SCRATCH_GARBAGE_BYTES: u64 = 256 << 10;

/// The bytes of the atom by which a client knows the answer to a request.
pub type Id = Vec<u8>;

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Request {
    Ovum,
    Fyrd,
    Peek,
    /// What is not a short path is given as the empty one, at which there is nothing.
    Peel(Vec<String>),
    Compact,
    Line {
        columns: u16,
        text: String,
    },
    Size {
        columns: u16,
        rows: u16,
    },
    Belt(Belt),
}

/// Why a connection is ended. Codes down to -8, and their names, are C Vere's.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Refusal(i32, &'static str);

impl Refusal {
    pub const FRAME: Refusal = Refusal(-1, "newt-decode");
    pub const CUE: Refusal = Refusal(-1, "cue-none");
    pub const SHAPE: Refusal = Refusal(-2, "jar-bad");
    /// For Lick.
    pub const MESSAGE: Refusal = Refusal(-2, "put-bad");
    pub const TAG: Refusal = Refusal(-3, "tag-unknown");
    pub const OVUM: Refusal = Refusal(-6, "ovum-bad");
    pub const URTH: Refusal = Refusal(-7, "urth-bad");
    pub const NO_KHAN: Refusal = Refusal(-8, "khan-miss");
    pub const TOO_LARGE: Refusal = Refusal(-100, "frame-too-large");
    pub const STALLED: Refusal = Refusal(-101, "frame-stalled");
    pub const CROWDED: Refusal = Refusal(-102, "too-many-connections");
    pub const DOJO: Refusal = Refusal(-103, "dojo-bad");

    pub fn frame(self) -> Vec<u8> {
        let code = u64::from(self.0.cast_unsigned());
        answer(&[], |heap| heap.noun(("bail", code, self.1)))
    }
}

pub fn read(heap: &Heap, jam: &[u8]) -> Result<(Id, Request), Refusal> {
    let noun = heap.cue(jam).map_err(|_| Refusal::CUE)?;
    let [id, tag, data] = noun.tuple().map_err(|_| Refusal::SHAPE)?;
    let id = id.atom().map_err(|_| Refusal::SHAPE)?.bytes();
    if id.len() > ID_BYTES {
        return Err(Refusal::SHAPE);
    }
    let request = match &*tag.atom().map_err(|_| Refusal::TAG)?.bytes() {
        b"ovum" if data.tuple::<3>().is_ok() => Request::Ovum,
        b"ovum" => return Err(Refusal::OVUM),
        b"fyrd" => Request::Fyrd,
        b"peek" => Request::Peek,
        b"peel" => Request::Peel(path(data).unwrap_or_default()),
        b"urth" if data.is("pack") || data.head().unwrap_or(data).is("meld") => Request::Compact,
        b"urth" => return Err(Refusal::URTH),
        b"dojo" => dojo(data).map_err(|_| Refusal::DOJO)?,
        _ => return Err(Refusal::TAG),
    };
    Ok((id.to_vec(), request))
}

fn path(list: Noun<'_>) -> Result<Vec<String>, Mismatch> {
    let knots = list.items().take(PEEL_KNOTS);
    knots.map(|knot| text(knot?, KNOT_BYTES)).collect()
}

fn text(cord: Noun<'_>, limit_bytes: usize) -> Result<String, Mismatch> {
    let cord = cord.atom()?;
    let fits = cord.bytes().len() <= limit_bytes;
    fits.then(|| cord.text()).ok_or(Mismatch)
}

fn dojo(request: Noun<'_>) -> Result<Request, Mismatch> {
    let length = |noun: Noun<'_>| match u16::try_from(noun.u64()?) {
        Ok(length @ 1..) => Ok(length),
        _ => Err(Mismatch),
    };
    let (tag, data) = request.cell()?;
    Ok(match &*tag.atom()?.bytes() {
        b"line" => Request::Line {
            columns: length(data.head()?)?,
            text: text(data.tail()?, LINE_BYTES)?,
        },
        b"size" => Request::Size {
            columns: length(data.head()?)?,
            rows: length(data.tail()?)?,
        },
        b"belt" => Request::Belt(Belt::read(data, LINE_BYTES)?),
        _ => return Err(Mismatch),
    })
}

/// Lends this thread's heap for small nouns.
pub fn with_scratch<T>(work: impl FnOnce(&Heap) -> T) -> T {
    thread_local! {
        static SCRATCH: RefCell<Heap> =
            RefCell::new(Heap::new(SCRATCH_BYTES).expect("address space for a small heap"));
    }
    SCRATCH.with_borrow_mut(|heap| {
        if heap.used_bytes() > SCRATCH_GARBAGE_BYTES {
            heap.collect();
        }
        work(heap)
    })
}

/// The frame of `[id data]`, or if no frame can hold that, of `[id %bail ~]`.
pub fn answer_with(id: &[u8], data: Noun<'_>) -> Vec<u8> {
    let jam = data.heap().cell(id, data).jam().ok();
    let frame = jam.and_then(|jam| frame::join(&jam).ok());
    frame.unwrap_or_else(|| answer(id, |heap| heap.cell("bail", 0)))
}

/// The frame of `[id data]`, for small data that is in no heap yet.
pub fn answer(id: &[u8], data: impl for<'h> FnOnce(&'h Heap) -> Noun<'h>) -> Vec<u8> {
    let jam = with_scratch(|heap| heap.cell(id, data(heap)).jam());
    frame::join(&jam.expect("nothing interrupts a scratch heap")).expect("the data is small")
}

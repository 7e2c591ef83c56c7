//! Writing JSON with no spaces, and an object's members in the order of `+tap:by`.

use vere_nock::jet::{Answer, Bail};
use vere_noun::{Heap, Noun};

use crate::big::from_bytes;
use crate::sample::OrExit;
use crate::tree::treap::Node;

/// So many bytes of a string are written between two looks at the budget.
const STRIDE_BYTES: usize = 1 << 14;

/// What is still to be written. Each item and member is followed by a comma.
enum Rest<'h> {
    Value(Noun<'h>),
    Items(Noun<'h>),
    Members(Noun<'h>),
    Member(Noun<'h>),
    Comma,
    /// This bracket, in place of the last comma.
    Close(u8),
}

struct Writer<'h> {
    heap: &'h Heap,
    text: Vec<u8>,
    waiting: Vec<Rest<'h>>,
    has_unknown_tag: bool,
}

impl<'h> Writer<'h> {
    fn check(&self, more_bytes: usize) -> Result<(), Bail> {
        let bytes = self.text.len() + more_bytes + size_of_val(&self.waiting[..]);
        self.heap.check()?;
        Ok(self.heap.room_for(bytes as u64)?)
    }

    fn string(&mut self, cord: Noun<'h>) -> Result<(), Bail> {
        let digit = |value: u8| b"0123456789abcdef"[usize::from(value)];
        self.text.push(b'"');
        for piece in cord.atom().or_exit()?.bytes().chunks(STRIDE_BYTES) {
            self.check(0)?;
            for &byte in piece {
                match byte {
                    b'\n' => self.text.extend(b"\\n"),
                    b'"' | b'\\' => self.text.extend([b'\\', byte]),
                    ..b' ' | 0x7f => {
                        self.text.extend(b"\\u00");
                        self.text.extend([byte >> 4, byte & 15].map(digit));
                    }
                    _ => self.text.push(byte),
                }
            }
        }
        self.text.push(b'"');
        Ok(())
    }

    fn bracket(&mut self, [open, close]: [u8; 2], is_empty: bool, contents: Rest<'h>) {
        self.text.push(open);
        if is_empty {
            self.text.push(close);
        } else {
            self.waiting.extend([Rest::Close(close), contents]);
        }
    }

    fn value(&mut self, value: Noun<'h>) -> Result<(), Bail> {
        if value.is_zero() {
            self.text.extend(b"null");
            return Ok(());
        }
        let (tag, body) = value.cell().or_exit()?;
        match tag.u64().ok().and_then(|tag| u8::try_from(tag).ok()) {
            Some(b'a') => self.bracket(*b"[]", body.is_zero(), Rest::Items(body)),
            Some(b'o') => self.bracket(*b"{}", body.is_zero(), Rest::Members(body)),
            Some(b'b') if body.loobean().or_exit()? => self.text.extend(b"true"),
            Some(b'b') => self.text.extend(b"false"),
            Some(b's') => self.string(body)?,
            Some(b'n') => {
                let digits = body.atom().or_exit()?.bytes();
                self.check(digits.len())?;
                self.text.extend_from_slice(&digits);
            }
            _ => self.has_unknown_tag = true,
        }
        Ok(())
    }

    fn step(&mut self, rest: Rest<'h>) -> Result<(), Bail> {
        match rest {
            Rest::Value(value) => self.value(value)?,
            Rest::Items(end) | Rest::Members(end) if end.is_zero() => {}
            Rest::Items(list) => {
                let (item, rest) = list.cell().or_exit()?;
                let next = [Rest::Items(rest), Rest::Comma, Rest::Value(item)];
                self.waiting.extend(next);
            }
            Rest::Members(tree) => {
                let node = Node::open(tree)?;
                let [left, right] = [node.left, node.right].map(Rest::Members);
                self.waiting.extend([left, Rest::Member(node.item), right]);
            }
            Rest::Member(item) => {
                let (key, value) = item.cell().or_exit()?;
                self.string(key)?;
                self.text.push(b':');
                self.waiting.extend([Rest::Comma, Rest::Value(value)]);
            }
            Rest::Comma => self.text.push(b','),
            Rest::Close(bracket) => {
                self.text.pop();
                self.text.push(bracket);
            }
        }
        Ok(())
    }
}

pub(super) fn en(value: Noun<'_>) -> Answer<'_> {
    let mut writer = Writer {
        heap: value.heap(),
        text: Vec::new(),
        waiting: vec![Rest::Value(value)],
        has_unknown_tag: false,
    };
    while let Some(rest) = writer.waiting.pop() {
        writer.check(0)?;
        writer.step(rest)?;
    }
    // Only now, since C Vere may have met a bad shape, and crashed, before it met the tag.
    if writer.has_unknown_tag {
        return Err(Bail::Punt);
    }
    Ok(from_bytes(value.heap(), &writer.text)?)
}

//! Reading RFC 8259. A number stays as its text, and the last of two equal keys holds.

use vere_nock::jet::{Answer, Bail};
use vere_noun::{Heap, Noun};

use crate::big::from_bytes;
use crate::list::Pile;
use crate::sample::OrExit;
use crate::tree::put_all;
use crate::tree::treap::Map;

/// What is left of the text. Its methods give `None` for text that is not JSON.
struct Text<'t>(&'t [u8]);

impl<'t> Text<'t> {
    fn take_while(&mut self, accept: impl Fn(u8) -> bool) -> &'t [u8] {
        let length = self.0.iter().take_while(|&&byte| accept(byte)).count();
        let (taken, rest) = self.0.split_at(length);
        self.0 = rest;
        taken
    }

    fn take(&mut self, word: &str) -> bool {
        let rest = self.0.strip_prefix(word.as_bytes());
        self.0 = rest.unwrap_or(self.0);
        rest.is_some()
    }

    fn skip_space(&mut self) {
        self.take_while(|byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r'));
    }

    /// Takes `mark` if it is next after any space.
    fn mark(&mut self, mark: &str) -> bool {
        self.skip_space();
        self.take(mark)
    }

    fn digits(&mut self) -> Option<()> {
        let digits = self.take_while(|byte| byte.is_ascii_digit());
        (!digits.is_empty()).then_some(())
    }

    fn number(&mut self) -> Option<&'t [u8]> {
        let start = self.0;
        self.take("-");
        if !self.take("0") {
            self.digits()?;
        }
        if self.take(".") {
            self.digits()?;
        }
        if self.take("e") || self.take("E") {
            if !self.take("+") {
                self.take("-");
            }
            self.digits()?;
        }
        Some(&start[..start.len() - self.0.len()])
    }

    /// Four hexadecimal digits.
    fn code_unit(&mut self) -> Option<u16> {
        let mut digits = self.0.split_off(..4)?.iter();
        digits.try_fold(0, |high: u16, &digit| {
            Some(high << 4 | char::from(digit).to_digit(16)? as u16)
        })
    }

    /// What follows a backslash.
    fn escape(&mut self) -> Option<char> {
        Some(match *self.0.split_off_first()? {
            byte @ (b'"' | b'\\' | b'/') => byte.into(),
            b'b' => '\x08',
            b'f' => '\x0c',
            b'n' => '\n',
            b'r' => '\r',
            b't' => '\t',
            b'u' => match self.code_unit()? {
                high @ 0xd800..0xdc00 if self.take("\\u") => {
                    char::decode_utf16([high, self.code_unit()?]).next()?.ok()?
                }
                unit => char::from_u32(unit.into())?,
            },
            _ => return None,
        })
    }

    /// What follows an opening quote. As in C Vere, `\u0000` is a zero byte; the Hoon drops it.
    fn string<'b>(&mut self, buffer: &'b mut String) -> Option<&'b [u8]> {
        buffer.clear();
        loop {
            let plain = self.take_while(|byte| byte >= b' ' && byte != b'"' && byte != b'\\');
            buffer.push_str(str::from_utf8(plain).ok()?);
            match self.0.split_off_first()? {
                b'"' => return Some(buffer.as_bytes()),
                b'\\' => buffer.push(self.escape()?),
                _ => return None,
            }
        }
    }
}

enum Stop {
    NotJson,
    Bail(Bail),
}

impl<T: Into<Bail>> From<T> for Stop {
    fn from(cause: T) -> Stop {
        Stop::Bail(cause.into())
    }
}

/// An array or an object that has not ended.
#[derive(Clone, Copy)]
struct Open {
    is_object: bool,
    /// Where its items start in the pile.
    first: usize,
}

struct Reader<'h, 't> {
    heap: &'h Heap,
    text: Text<'t>,
    buffer: String,
    open: Vec<Open>,
    /// The items of all that is open. A key lies on top until its value comes.
    items: Pile<'h>,
}

impl<'h> Reader<'h, '_> {
    fn expect(&mut self, mark: &str) -> Result<(), Stop> {
        self.text.mark(mark).then_some(()).ok_or(Stop::NotJson)
    }

    fn string(&mut self) -> Result<Noun<'h>, Stop> {
        let bytes = self.text.string(&mut self.buffer).ok_or(Stop::NotJson)?;
        Ok(from_bytes(self.heap, bytes)?)
    }

    fn key(&mut self) -> Result<(), Stop> {
        self.expect("\"")?;
        let key = self.string()?;
        self.items.push(key)?;
        self.expect(":")
    }

    /// Reads up to the end of the next value with nothing in it, opening all that it lies in.
    fn leaf(&mut self) -> Result<Noun<'h>, Stop> {
        let heap = self.heap;
        loop {
            heap.check()?;
            let is_object = self.text.mark("{");
            if !is_object && !self.text.take("[") {
                break;
            }
            let (tag, end) = if is_object { ("o", "}") } else { ("a", "]") };
            if self.text.mark(end) {
                return Ok(heap.cell(tag, 0));
            }
            heap.room_for(size_of_val(&self.open[..]) as u64)?;
            let first = self.items.nouns.len();
            self.open.push(Open { is_object, first });
            if is_object {
                self.key()?;
            }
        }
        Ok(if self.text.take("\"") {
            heap.cell("s", self.string()?)
        } else if self.text.take("null") {
            heap.noun(0)
        } else if self.text.take("true") {
            heap.cell("b", true)
        } else if self.text.take("false") {
            heap.cell("b", false)
        } else {
            let number = self.text.number().ok_or(Stop::NotJson)?;
            heap.cell("n", from_bytes(heap, number)?)
        })
    }

    fn close(&mut self, Open { is_object, first }: Open) -> Result<Noun<'h>, Stop> {
        let heap = self.heap;
        self.expect(if is_object { "}" } else { "]" })?;
        let items = &self.items.nouns[first..];
        let value = if is_object {
            heap.cell("o", put_all::<Map>(heap.noun(0), items)?)
        } else {
            let mut list = heap.noun(0);
            for &item in items.iter().rev() {
                heap.check()?;
                list = heap.cell(item, list);
            }
            heap.cell("a", list)
        };
        self.items.nouns.truncate(first);
        self.open.pop();
        Ok(value)
    }

    fn document(&mut self) -> Result<Noun<'h>, Stop> {
        let mut value = self.leaf()?;
        while let Some(&open) = self.open.last() {
            if open.is_object {
                let key = self.items.nouns.pop().expect("a key comes first");
                value = self.heap.cell(key, value);
            }
            self.items.push(value)?;
            if !self.text.mark(",") {
                value = self.close(open)?;
                continue;
            }
            if open.is_object {
                self.key()?;
            }
            value = self.leaf()?;
        }
        self.text.skip_space();
        self.text.0.is_empty().then_some(value).ok_or(Stop::NotJson)
    }
}

pub(super) fn de(sample: Noun<'_>) -> Answer<'_> {
    let (heap, bytes) = (sample.heap(), sample.atom().or_exit()?.bytes());
    let mut reader = Reader {
        heap,
        text: Text(&bytes),
        buffer: String::new(),
        open: Vec::new(),
        items: Pile::new(heap),
    };
    match reader.document() {
        Ok(value) => Ok(heap.noun(Some(value))),
        Err(Stop::NotJson) => Ok(heap.noun(0)),
        Err(Stop::Bail(bail)) => Err(bail),
    }
}

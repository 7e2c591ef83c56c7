//! Events in etcd: a value for each batch, or for a large one, parts that its value names.

use super::Fault;
use super::etcd::messages::{Change, Delete, Entry, Range};
use super::ledger::{Ledger, place, under};
use super::parcel;
use crate::log::Record;

/// Well within etcd's usual limit on a request, of 1.5 MiB. It is halved if etcd refuses it.
const VALUE_BYTES: usize = 256 << 10;
const LEAST_VALUE_BYTES: usize = 4 << 10;
/// How many keys are read at a time.
const PAGE_KEYS: i64 = 64;
/// Begins a value that says where a batch's parts are.
const POINTER: &[u8; 8] = b"vereLONG";

/// Appends batches within one term.
///
/// A write that timed out may still arrive. That is harmless, because no key is ever sent with two
/// different values, and every write asks that the log still end just before its batch.
pub(super) struct Sender {
    term: i64,
    value_bytes: usize,
    /// The last event of the batch being sent, and its parcel, whose nonce must not change.
    parcel: Option<(u64, Vec<u8>)>,
    parts_sent: usize,
}

impl Sender {
    pub fn new(term: i64) -> Sender {
        Sender {
            term,
            value_bytes: VALUE_BYTES,
            parcel: None,
            parts_sent: 0,
        }
    }

    /// Commits all of the records or none. After an error, call it again with the same.
    pub fn append(&mut self, ledger: &Ledger, records: &[Record]) -> Result<(), Fault> {
        let (first, last) = (records[0].event, records[records.len() - 1].event);
        let parcel = match self.parcel.take() {
            Some((its_last, parcel)) if its_last == last => parcel,
            _ => {
                self.parts_sent = 0;
                let name = ledger.charter.name(&batch_name(last));
                (ledger.keys.wrapper).wrap(&name, &parcel::from_records(records))
            }
        };
        let done = self.send(ledger, first, last, &parcel);
        self.parcel = done.is_err().then_some((last, parcel));
        done
    }

    fn send(&mut self, ledger: &Ledger, first: u64, last: u64, parcel: &[u8]) -> Result<(), Fault> {
        loop {
            match self.write(ledger, first, last, parcel) {
                Ok(true) => return Ok(()),
                Ok(false) => break,
                Err(Fault::TooLarge) if self.value_bytes > LEAST_VALUE_BYTES => {
                    (self.value_bytes, self.parts_sent) = (self.value_bytes / 2, 0);
                }
                Err(fault) => return Err(fault),
            }
        }
        // If the fence is still ours, only an earlier try of ours can have moved the tip on.
        match ledger.head_in(self.term)?.tip {
            tip if tip == last => Ok(()),
            tip if tip > last => Err(Fault::Deposed),
            tip => Err(Fault::Behind {
                tip,
                last: first - 1,
            }),
        }
    }

    /// Parts count only once the last write names them. Says whether every write was made.
    fn write(
        &mut self,
        ledger: &Ledger,
        first: u64,
        last: u64,
        parcel: &[u8],
    ) -> Result<bool, Fault> {
        let (term, size) = (self.term, self.value_bytes);
        let value = if parcel.len() <= size {
            parcel.to_vec()
        } else {
            let folder = format!("{first:016}/{term}-{size}");
            for (index, part) in parcel.chunks(size).enumerate().skip(self.parts_sent) {
                let part = Change::put(ledger.key(&format!("part/{folder}/{index:08}")), part);
                if !ledger.write(term, first - 1, part, None)? {
                    return Ok(false);
                }
                self.parts_sent += 1;
            }
            [POINTER, folder.as_bytes()].concat()
        };
        let batch = Change::put(ledger.key(&batch_name(last)), value);
        ledger.write(term, first - 1, batch, Some(last))
    }
}

fn batch_name(last: u64) -> String {
    format!("log/{last:016}")
}

impl Ledger {
    /// An unbroken run of events, which begins with the first batch that reaches event `from`.
    /// It is empty if there is none, or if that batch has just been deleted.
    pub fn read(&self, from: u64) -> Result<Vec<Record>, Fault> {
        let (start, (_, end)) = (self.key(&batch_name(from)), under(self.key("log/")));
        let limit = PAGE_KEYS;
        let mut records = Vec::<Record>::new();
        for entry in self.keys.etcd.call(&Range { start, end, limit })?.entries {
            let is_long = entry.value.starts_with(POINTER);
            let follows = |batch: &Vec<Record>| {
                (records.last()).is_none_or(|last| last.event + 1 == batch[0].event)
            };
            let Some(batch) = self.batch(entry)?.filter(follows) else {
                break;
            };
            records.extend(batch);
            if is_long {
                break;
            }
        }
        Ok(records)
    }

    fn batch(&self, Entry { key, mut value, .. }: Entry) -> Result<Option<Vec<Record>>, Fault> {
        let key = String::from_utf8_lossy(&key).into_owned();
        if let Some(folder) = value.strip_prefix(POINTER) {
            let folder = format!("part/{}/", String::from_utf8_lossy(folder));
            value = self.parts(self.key(&folder))?;
            // A batch is deleted before its parts are, so if it is still there, they all were.
            let (start, end) = (key.clone(), String::new());
            let found = self.keys.etcd.call(&Range {
                start,
                end,
                limit: 1,
            })?;
            if found.entries.is_empty() {
                return Ok(None);
            }
        }
        let (name, place) = (&key[self.keys.prefix.len()..], place(&key));
        let body = self.keys.wrapper.unwrap(name, &place, &value)?;
        parcel::records(&place, &body).map(Some)
    }

    fn parts(&self, folder: String) -> Result<Vec<u8>, Fault> {
        let ((start, end), limit) = (under(folder), PAGE_KEYS / 4);
        let (mut range, mut bytes) = (Range { start, end, limit }, Vec::new());
        loop {
            let entries = self.keys.etcd.call(&range)?.entries;
            entries
                .iter()
                .for_each(|part| bytes.extend_from_slice(&part.value));
            match entries.last() {
                Some(last) => range.start = format!("{}\0", String::from_utf8_lossy(&last.key)),
                None => return Ok(bytes),
            }
        }
    }

    /// Deletes the batches up to event `last`, which the archive must hold, and gives the revision.
    pub fn forget(&self, last: u64) -> Result<i64, Fault> {
        let mut revision = 0;
        for folder in ["log/", "part/"] {
            let start = self.key(folder);
            let end = format!("{start}{:016}", last + 1);
            revision = self.keys.etcd.call(&Delete { start, end })?.header.revision;
        }
        Ok(revision)
    }
}

//! A check of an LMDB file's structure.
//!
//! LMDB trusts its file, and a cut-off or damaged one kills the process that maps it. This walks
//! the same pages first, with plain reads.
//!
//! ```text
//! page   u64 number | u16 | u16 flags | u16 end of offsets | u16 | u16 node offsets ...
//! node   u32 size, or with flags a 48-bit child | u16 flags | u16 key size | key | value
//! table  u32 | u16 flags | u16 depth | 4 x u64 counts | u64 root
//! ```

use super::state::{Fault, Seen, unusable};
use super::{Ticker, Watch};
use crate::disk::File;
use crate::envelope::{u16_at, u32_at, u64_at};

const PAGE_HEAD: usize = 16;
const NODE_HEAD: usize = 8;
const TABLE_BYTES: usize = 48;
const META_BYTES: usize = 152;
const MAGIC: u32 = 0xBEEF_C0DE;
const MAX_DEPTH: u16 = 32;

const BRANCH_PAGE: u16 = 1;
const LEAF_PAGE: u16 = 2;
const OVERFLOW_NODE: u16 = 1;
const TABLE_NODE: u16 = 2;
const INTEGER_KEYS: u16 = 8;

type Checked<T> = Result<T, Fault>;

/// Returns the file's length, or what is wrong with it.
pub(super) fn check(file: &dyn File, watch: Watch<'_>) -> Checked<u64> {
    let mut walk = Walk {
        file,
        file_bytes: file.len()?,
        page_bytes: 0,
        seen: Seen::default(),
        ticker: Ticker::new(watch, "checking the log", None),
    };
    let first = walk.meta(0)?;
    walk.page_bytes = u32_at(&first, 40).into();
    if !walk.page_bytes.is_power_of_two() || !(512..=65536).contains(&walk.page_bytes) {
        return Err(unusable("its page size makes no sense"));
    }
    let second = walk.meta(walk.page_bytes)?;
    // The main table, the last page and the transaction number are at 88, 136 and 144.
    let newest = match u64_at(&first, 144) < u64_at(&second, 144) {
        true => &second,
        false => &first,
    };
    let follows = u64_at(&first, 144).abs_diff(u64_at(&second, 144)) <= 1;
    if !follows || u32_at(&second, 40) != u32_at(&first, 40) || u64_at(newest, 136) >= 1 << 32 {
        return Err(unusable("its two headers disagree"));
    }
    walk.table(&newest[88..136], true)?;
    Ok(walk.file_bytes)
}

struct Walk<'a> {
    file: &'a dyn File,
    file_bytes: u64,
    page_bytes: u64,
    seen: Seen,
    ticker: Ticker<'a>,
}

impl Walk<'_> {
    fn check_within(&self, offset: u64, bytes: u64) -> Checked<()> {
        match offset.saturating_add(bytes) <= self.file_bytes {
            true => Ok(()),
            false => Err(unusable(format!(
                "it is cut short, at {} bytes",
                self.file_bytes
            ))),
        }
    }

    fn read(&self, offset: u64, bytes: u64) -> Checked<Vec<u8>> {
        self.check_within(offset, bytes)?;
        let mut buffer = vec![0; bytes as usize];
        self.file.read(offset, &mut buffer)?;
        Ok(buffer)
    }

    fn meta(&self, offset: u64) -> Checked<Vec<u8>> {
        let meta = self.read(offset, META_BYTES as u64)?;
        match u32_at(&meta, PAGE_HEAD) {
            MAGIC => Ok(meta),
            _ => Err(unusable("it has no LMDB header")),
        }
    }

    fn table(&mut self, table: &[u8], is_main: bool) -> Checked<()> {
        let (flags, depth, root) = (u16_at(table, 4), u16_at(table, 6), u64_at(table, 40));
        if flags & !INTEGER_KEYS != 0 || depth > MAX_DEPTH || (is_main && flags != 0) {
            return Err(unusable("a table is of an unknown kind"));
        }
        match root {
            u64::MAX => Ok(()),
            _ => self.page(root, depth, is_main, flags == INTEGER_KEYS),
        }
    }

    fn page(&mut self, number: u64, depth: u16, is_main: bool, by_number: bool) -> Checked<()> {
        let bad = || unusable(format!("page {number} makes no sense"));
        self.ticker.step()?;
        let page = self.read(number.saturating_mul(self.page_bytes), self.page_bytes)?;
        let (kind, least) = match depth {
            0 | 1 => (LEAF_PAGE, 1),
            _ => (BRANCH_PAGE, 2),
        };
        let offsets = page.get(PAGE_HEAD..u16_at(&page, 12).into());
        let offsets = offsets.filter(|o| o.len() >= 2 * least).ok_or_else(bad)?;
        if u64_at(&page, 0) != number || u16_at(&page, 10) != kind || !self.seen.insert(number) {
            return Err(bad());
        }
        for (index, offset) in offsets.chunks_exact(2).enumerate() {
            let node = page.get(u16_at(offset, 0).into()..);
            let node = node.filter(|n| n.len() >= NODE_HEAD).ok_or_else(bad)?;
            let (size, flags) = (u64::from(u32_at(node, 0)), u16_at(node, 4));
            let key_bytes = usize::from(u16_at(node, 6));
            let value = node.get(NODE_HEAD + key_bytes..).ok_or_else(bad)?;
            // A search reads 8 bytes of each key that is a number, but for a branch's first.
            if by_number && key_bytes != 8 && (kind, index) != (BRANCH_PAGE, 0) {
                return Err(bad());
            }
            match flags {
                _ if kind == BRANCH_PAGE => {
                    self.page(size | u64::from(flags) << 32, depth - 1, is_main, by_number)?;
                }
                0 if size <= value.len() as u64 => {}
                OVERFLOW_NODE if value.len() >= 8 => {
                    let start = u64_at(value, 0).saturating_mul(self.page_bytes);
                    self.check_within(start, PAGE_HEAD as u64 + size)?;
                }
                TABLE_NODE if is_main && value.len() >= TABLE_BYTES => self.table(value, false)?,
                _ => return Err(bad()),
            }
        }
        Ok(())
    }
}

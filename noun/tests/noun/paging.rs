//! An image larger than the budget gives the same nouns, and only what is touched is read.

#![allow(unsafe_code)]

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use vere_noun::{Extent, Heap, IMAGE_PAGE_BYTES, Noun, Pages, Root};

use crate::heap;

const BUDGET: u64 = 4 << 20;

pub struct Image {
    bytes: Vec<u8>,
    bytes_read: AtomicU64,
    bad_page: AtomicU64,
}

impl Pages for Image {
    fn read(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        if (offset..offset + buffer.len() as u64).contains(&self.bad_page.load(Relaxed)) {
            return Err(io::Error::other("a bad page"));
        }
        self.bytes_read.fetch_add(buffer.len() as u64, Relaxed);
        buffer.copy_from_slice(&self.bytes[offset as usize..][..buffer.len()]);
        Ok(())
    }

    fn lost(&self, cause: io::Error) -> ! {
        panic!("{cause}")
    }
}

impl Image {
    pub fn of(heap: &Heap, extent: Extent) -> Arc<Image> {
        let mut bytes = vec![0; extent.bytes as usize];
        heap.read_image(0, &mut bytes).unwrap();
        Arc::new(Image {
            bytes,
            bytes_read: 0.into(),
            bad_page: u64::MAX.into(),
        })
    }

    pub fn load(self: &Arc<Self>, extent: Extent, budget: u64) -> (Heap, Root) {
        // SAFETY: tests give the extent that the image was made with.
        unsafe { Heap::from_image(self.clone(), extent, budget) }.unwrap()
    }
}

fn saved(make: impl Fn(&Heap) -> Noun<'_>) -> (Arc<Image>, Extent) {
    let mut heap = heap();
    let root = heap.root(make(&heap));
    let extent = heap.seal(&root);
    (Image::of(&heap, extent), extent)
}

fn pairs(heap: &Heap) -> Noun<'_> {
    heap.list((0..300_000).map(|number| (number, u64::MAX - number)))
}

fn assert_is_pairs(list: Noun<'_>) {
    let read = list.items().flatten().map(|pair| {
        let (head, tail) = pair.cell().unwrap();
        (head.u64().unwrap(), tail.u64().unwrap())
    });
    assert!(read.eq((0..300_000).map(|number| (number, u64::MAX - number))));
}

#[test]
fn pages_are_read_when_touched_and_dropped_to_keep_the_budget() {
    let (image, extent) = saved(pairs);
    assert!(extent.bytes > 4 * BUDGET);
    let (mut heap, root) = image.load(extent, BUDGET);
    assert_eq!(image.bytes_read.load(Relaxed), 0);
    for pass in 1..=2 {
        assert_is_pairs(heap.get(&root));
        assert!(heap.resident_bytes() <= BUDGET);
        assert!(image.bytes_read.load(Relaxed) >= pass * (extent.bytes - BUDGET));
    }
    let lineage = heap.lineage();
    heap.unseal();
    heap.collect();
    assert_ne!(heap.lineage(), lineage);
    assert_is_pairs(heap.get(&root));
}

#[test]
fn unifications_may_be_forgotten() {
    let (image, extent) = saved(|heap| heap.cell(pairs(heap), pairs(heap)));
    let (heap, root) = image.load(extent, BUDGET);
    let (left, right) = heap.get(&root).cell().unwrap();
    for _ in 0..2 {
        assert!(left == right);
        assert_is_pairs(left);
        assert_is_pairs(right);
    }
    assert!(Image::of(&heap, extent).bytes == image.bytes);
}

#[test]
fn a_bad_page_matters_only_to_what_lies_in_it() {
    let (image, extent) = saved(|heap| heap.cell(&vec![7_u8; 2 << 20][..], 5));
    image
        .bad_page
        .store(extent.bytes - 2 * IMAGE_PAGE_BYTES, Relaxed);
    let (heap, root) = image.load(extent, BUDGET);
    let (atom, five) = heap.get(&root).cell().unwrap();
    assert_eq!(five.u64(), Ok(5));
    let bytes = atom.atom().unwrap().words();
    assert!(
        bytes[..250_000]
            .iter()
            .all(|&digit| digit == 0x0707_0707_0707_0707)
    );
}

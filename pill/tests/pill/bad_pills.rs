//! A file that cannot be booted gets an error that says what it is.

use std::fs::File;
use std::path::Path;

use vere_noun::Heap;
use vere_pill::testing::tiny_pill;
use vere_pill::{Pill, PillError, read_file};

use crate::{BIRTH, heap, jam, machine};

fn refusal(bytes: &[u8]) -> String {
    let heap = heap();
    let events = Pill::parse(&heap, bytes).and_then(|pill| pill.boot_events(&heap, &BIRTH));
    events.unwrap_err().to_string()
}

#[test]
fn text_is_named_however_it_was_saved() {
    for (text, cause) in [
        (
            "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n",
            "Git LFS",
        ),
        ("\n<!DOCTYPE html>\n<title>404 — not found</title>", "HTML"),
        ("404: Not Found\n", "text file"),
    ] {
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let utf16 = |bytes: fn(u16) -> [u8; 2]| {
            let plain = marked.replace('—', "-");
            plain.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
        };
        let (little, big) = (utf16(u16::to_le_bytes), utf16(u16::to_be_bytes));
        for bytes in [text.as_bytes(), marked.as_bytes(), &little, &big] {
            assert!(refusal(bytes).contains(cause), "{}", refusal(bytes));
        }
    }
}

#[test]
fn other_files_are_named() {
    let newer = "[%pill %brass ~[0] ~[[//arvo %what ~[[/sys/zuse %hoon '++  zuse  %407']]]] ~]";
    for (bytes, cause) in [
        (vec![], "empty"),
        (vec![0; 4096], "not a pill"),
        (b"\x1f\x8b\x08\x00".to_vec(), "gzip"),
        (jam("[%prop %name %hind ~]"), "not a pill"),
        (jam("[%ivory ~[0]]"), "ivory pill"),
        (jam("[%pill %brass 5]"), "lacks its lists"),
        (jam("[%pill %brass ~ ~ ~]"), "no boot formula"),
        (jam("[%pill %brass ~[0] ~[7] ~]"), "not a list of events"),
        (jam("[%pill %brass [0 1] ~ ~]"), "not a list of events"),
        (jam(newer), "needs zuse 407, and this runtime supports 408"),
        (
            vec![
                1, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff,
            ],
            "damaged",
        ),
    ] {
        assert!(refusal(&bytes).contains(cause), "{}", refusal(&bytes));
    }
}

#[test]
fn every_cut_is_named() {
    let pill = tiny_pill();
    for length in 1..pill.len() {
        assert!(refusal(&pill[..length]).contains("cut off"), "{length}");
    }
}

#[test]
fn a_flipped_bit_gives_an_error_or_a_pill() {
    let (heap, mut refused) = (heap(), 0);
    let mut pill = tiny_pill();
    for bit in 0..pill.len() * 8 {
        pill[bit / 8] ^= 1 << (bit % 8);
        refused += usize::from(Pill::parse(&heap, &pill).is_err());
        pill[bit / 8] ^= 1 << (bit % 8);
    }
    assert!(refused > pill.len());
}

#[test]
fn sizes_are_limited() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sparse.pill");
    File::create(&path).unwrap().set_len(2 << 30).unwrap();
    assert!(matches!(read_file(&path), Err(PillError::TooLarge)));
    assert!(matches!(read_file(folder.path()), Err(PillError::Folder)));
    assert!(matches!(
        read_file(Path::new("/dev/zero")),
        Err(PillError::Unknown)
    ));

    let error = Pill::parse(&Heap::new(1 << 10).unwrap(), &tiny_pill()).unwrap_err();
    assert_eq!(error.to_string(), "out of memory while reading the pill");
}

#[test]
fn a_crash_in_the_lifecycle_has_its_trace() {
    let machine = machine();
    let bytes = jam("[%ivory ~[[11 [%spot 1 /sys/hoon [1 2] 3 4] 11 [%mean 1 'no good'] 0 0]]]");
    let pill = Pill::parse(machine.heap(), &bytes).unwrap();
    assert_eq!(
        pill.start(machine).err().unwrap().to_string(),
        "the pill's kernel did not start: crashed (%exit)\n/sys/hoon:<[1 2].[3 4]>\nno good"
    );
}

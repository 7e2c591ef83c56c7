//! A damaged loom image or rock gives a reason or the right kernel, and never a crash.

use vere_noun::murmur3;

use super::*;
use crate::c_vere::{read_rock, write_rock};
use crate::envelope::u32_at;

const PAGE: usize = 16 << 10;

fn image_at(event: u64) -> (TempDir, Vec<u8>) {
    let heap = heap();
    let folder = write_image(&heap, &state(kernel(&heap, event), event));
    let bytes = fs::read(folder.path().join(loom::FILE)).unwrap();
    (folder, bytes)
}

fn mug_of(folder: &Path, bytes: &[u8]) -> Result<u32, Fault> {
    fs::write(folder.join(loom::FILE), bytes).unwrap();
    read_image(folder).map(|(heap, state)| heap.get(&state.core).mug())
}

fn with_words(bytes: &[u8], words: &[(usize, u32)]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for (post, word) in words {
        bytes[post * 4..][..4].copy_from_slice(&word.to_le_bytes());
    }
    bytes
}

#[test]
fn each_kind_of_damage_to_an_image_has_its_reason() {
    let (folder, whole) = image_at(3);
    let root = u32_at(&whole, 24);
    let cell = (root << 2) as usize;
    for (words, reason) in [
        (&[(0, 6)][..], "unknown loom format 6"),
        (&[(2, 0x55)], "unknown loom parameters"),
        (&[(25, 1)], "does not know"),
        (&[(12, u32::MAX)], "cut short"),
        (&[(12, 0)], "heap is empty"),
        (&[(6, 7)], "holds no kernel"),
        (&[(6, u32::MAX)], "outside its heap"),
        (&[(6, 0xc000_0001)], "below its heap"),
        (&[(330, 0)], "below its heap"),
        (&[(347, u32_at(&whole, 330 * 4))], "twice"),
        (&[(cell + 3, 5)], "does not match its mug"),
        (&[(cell + 2, root)], "holds itself"),
        (&[(cell, 2), (cell + 3, root)], "holds itself"),
        (&[(6, root & !(1 << 30))], "outside its heap"),
    ] {
        assert_says(mug_of(folder.path(), &with_words(&whole, words)), reason);
    }
    for length in [1, 100, PAGE, PAGE + 1, whole.len() - PAGE, whole.len() - 1] {
        assert_says(mug_of(folder.path(), &whole[..length]), "cut short");
    }
}

#[test]
fn images_from_before_the_loop_set_and_the_ford_cache_are_read() {
    let (folder, whole) = image_at(3);
    let of_4_0 = with_words(&whole, &[(2, 20), (18, 0), (348, 0)]);
    assert_eq!(mug_of(folder.path(), &of_4_0).unwrap(), record(3).mug);
}

#[test]
fn a_scrambled_image_never_gives_a_wrong_kernel() {
    let (folder, whole) = image_at(3);
    let is_used = |post: &usize| !matches!(u32_at(&whole, post * 4), 0 | 0x0303_0303 | u32::MAX);
    let used: Vec<usize> = (0..whole.len() / 4).filter(is_used).collect();
    let (mut rng, mut refused) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..1000 {
        let [post, other] = [(); 2].map(|()| used[rng.usize(..used.len())]);
        let flipped = u32_at(&whole, post * 4) ^ 1 << rng.u8(..32);
        let word = [flipped, rng.u32(..), u32_at(&whole, other * 4)][rng.usize(..3)];
        match mug_of(folder.path(), &with_words(&whole, &[(post, word)])) {
            // Only the log can tell that the image points at the wrong noun for its kernel.
            Ok(mug) => assert!(mug == record(3).mug || post == 6),
            Err(Fault::Unusable(_)) => refused += 1,
            Err(other) => panic!("{other}"),
        }
    }
    assert!(refused > 400, "only {refused} were refused");
}

#[test]
fn a_whole_patch_is_applied_and_a_partial_one_ignored() {
    let ((folder, old), (_, new)) = (image_at(3), image_at(4));
    let hash = |bytes: &[u8]| murmur3(0xcafe_babe, bytes);
    let pages = (new.len() / PAGE) as u32;
    let lines = (0..)
        .zip(new.chunks(PAGE))
        .flat_map(|(number, page)| [number, hash(page)]);
    let rest: Vec<u8> = ([pages, pages].into_iter().chain(lines))
        .flat_map(u32::to_le_bytes)
        .collect();
    let control = [&2_u32.to_le_bytes()[..], &hash(&rest).to_le_bytes(), &rest].concat();
    let mug_with = |image: &[u8], control: &[u8], memory: &[u8]| {
        fs::write(folder.path().join("control.bin"), control).unwrap();
        fs::write(folder.path().join("memory.bin"), memory).unwrap();
        mug_of(folder.path(), image).unwrap()
    };
    let half_copied = [&new[..2 * PAGE], &old[2 * PAGE..]].concat();
    for image in [&old[..], &half_copied, &old[..PAGE + 9], &[]] {
        assert_eq!(mug_with(image, &control, &new), record(4).mug);
    }
    for (control, memory) in [
        (&control[..], &new[..PAGE]),
        (&control[..20], &new),
        (&[], &new),
        (&control, &old),
    ] {
        assert_eq!(mug_with(&old, control, memory), record(3).mug);
    }
}

#[test]
fn what_is_not_a_rock_is_named() {
    let (folder, heap) = (tempfile::tempdir().unwrap(), heap());
    let path = write_rock(folder.path(), &heap, &state(kernel(&heap, 3), 3), GO_ON).unwrap();
    let whole = fs::read(&path).unwrap();
    let jam = |text: &str| heap.parse(text).unwrap().jam().unwrap();
    for (bytes, reason) in [
        (Vec::new(), "cut off"),
        (whole[..whole.len() / 2].to_vec(), "cut off"),
        (jam("[%pill 1 2 3]"), "not what `cram` writes"),
        (jam("[%arvo 1 %hashboard ~]"), "no kernel"),
        (jam("[%arvo [1 2] %hashboard 1]"), "malformed"),
        (
            jam("[%arvo [1 2] %hashboard ~[[[1 2] 0 [[7 8] ~ ~] ~]]]"),
            "malformed",
        ),
    ] {
        fs::write(&path, bytes).unwrap();
        assert_says(read_rock(folder.path(), 3, GO_ON), reason);
    }
}

#[test]
fn reading_and_writing_stop_when_told_to() {
    let ((folder, _), heap) = (image_at(3), heap());
    let image = Image::open(folder.path()).unwrap().unwrap();
    let stop: Watch<'_> = &|_, _, _| false;
    assert_says(loom::read(&image, stop), "interrupted");
    let sent = state(kernel(&heap, 3), 3);
    assert_says(
        loom::write(&folder.path().join("new"), &heap, &sent, stop),
        "interrupted",
    );
}

//! `%memo`, `%drop`, `%loop`, `%jinx` and `%spin`.

use std::cell::RefCell;
use std::rc::Rc;

use vere_nock::{Machine, Mote};

use super::machine;
use crate::{MINK, assert_product, mink, parse, run};

/// Counts slogs, which tell how often a body ran.
fn counted() -> (Machine, Rc<RefCell<u32>>) {
    let (mut machine, count) = (machine(1 << 30, &[MINK]), Rc::<RefCell<u32>>::default());
    let seen = count.clone();
    machine.on_slog(move |_, _| *seen.borrow_mut() += 1);
    machine.stress_collector();
    (machine, count)
}

fn remembered(clue: &str) -> String {
    format!("[11 [%memo 1 {clue}] 11 [%slog 1 0 0] [1 {clue}] 4 0 1]")
}

#[test]
fn memo_runs_its_body_once_in_a_computation() {
    let ((mut machine, count), once) = (counted(), remembered("0"));
    for _ in 0..2 {
        assert_product(
            &mut machine,
            &format!("[{once} {once} 7 [1 5] {once}]"),
            "[[0 1] [0 1] 0 6]",
        );
    }
    assert_eq!(count.take(), 4);
}

#[test]
fn a_path_makes_memo_last_and_drop_forgets_only_builds() {
    let (mut machine, count) = counted();
    let both = format!(
        "[{} {}]",
        remembered("%hoon 0"),
        remembered("%clay %ford 0")
    );
    run(&mut machine, &format!("[{both} 0 0]")).unwrap_err();
    let mut runs = |formula: &str| {
        assert_product(&mut machine, formula, "[[[%hoon 0] 1] [%clay %ford 0] 1]");
        count.take()
    };
    // The first two are those of the computation that failed.
    assert_eq!(
        [
            runs(&both),
            runs(&both),
            runs(&format!("[11 %drop {both}]"))
        ],
        [4, 0, 1]
    );
}

#[test]
fn what_lasts_is_saved_by_appending_and_serves_another_machine() {
    let ((mut first, _), (mut second, count)) = (counted(), counted());
    let [one, two] = ["%one 0", "%two 0"].map(remembered);
    run(&mut first, &one).unwrap();
    let older = first.memos();
    run(&mut first, &two).unwrap();
    let newer = first.memos();
    let heap = first.heap();
    assert_eq!(
        heap.get(&newer).at(5).unwrap().word(),
        heap.get(&older).at(2).unwrap().word()
    );

    let saved = second
        .heap()
        .root(second.heap().cue(&heap.get(&newer).jam().unwrap()).unwrap());
    second.restore_memos(&saved).unwrap();
    second.collect();
    assert_product(
        &mut second,
        &format!("[{one} {two}]"),
        "[[[%one 0] 1] [%two 0] 1]",
    );
    assert_eq!(count.take(), 0);
    second.forget_memos();
    run(&mut second, &one).unwrap();
    assert_eq!(count.take(), 1);
}

#[test]
fn a_trusted_product_is_used() {
    let (mut machine, _) = counted();
    let (key, product) = (parse(&machine, "[0 0 0]"), parse(&machine, "7"));
    machine.trust_memo(&key, &product).unwrap();
    assert_product(&mut machine, "[11 [%memo 1 %hoon 0] 0 0]", "7");
}

#[test]
fn what_read_the_namespace_does_not_last() {
    let (mut machine, _) = counted();
    for answer in [10, 20] {
        let formula = mink(
            "11 [%memo 1 %hoon 0] 12 [1 0] 1 0",
            &format!("[1 [1 0 0 {answer}] 0 0]"),
        );
        assert_product(&mut machine, &formula, &format!("[0 {answer}]"));
    }
}

#[test]
fn loop_fails_only_a_body_that_starts_again_within_itself() {
    let (mut machine, _) = counted();
    let endless = mink("8 [1 11 %loop 9 2 0 1] 9 2 0 1", "[1 0]");
    assert_eq!(run(&mut machine, &endless).unwrap_err().mote, Mote::Fail);
    let named = "[8 [1 11 [%loop 1 %which] 9 2 0 1] 9 2 0 1]";
    crate::assert_crash(&mut machine, named, Mote::Fail, "[[%mean %which] 0]");
    let crashing = mink("11 %loop 0 0", "[1 0]");
    assert_product(
        &mut machine,
        &format!("[{crashing} {crashing}]"),
        "[[2 0] 2 0]",
    );
    assert_product(
        &mut machine,
        "[9 2 [1 11 %loop 6 [5 [1 50] 0 3] [0 3] 9 2 [0 2] 4 0 3] 1 0]",
        "50",
    );
}

#[test]
fn jinx_stops_a_body_at_the_nearest_deadline() {
    let mut machine = machine(1 << 30, &[]);
    let (hour, instant) = ("0xe10.0000.0000.0000.0000", "0x100.0000.0000.0000");
    for [outer, inner] in [[hour, instant], [instant, hour]] {
        let endless = format!("[11 [%jinx 1 {outer}] 11 [%jinx 1 {inner}] 8 [1 9 2 0 1] 9 2 0 1]");
        assert_eq!(run(&mut machine, &endless).unwrap_err().mote, Mote::Alrm);
        assert_product(&mut machine, &format!("[11 [%jinx 1 {hour}] 4 0 1]"), "1");
    }
}

#[test]
fn spin_shows_labels_until_their_body_ends_or_crashes() {
    let (mut machine, shown) = (machine(1 << 30, &[]), Rc::<RefCell<Vec<String>>>::default());
    let seen = shown.clone();
    machine.on_spin(move |labels| seen.borrow_mut().push(labels.join("/")));
    run(
        &mut machine,
        "[11 [%spin 1 %clay] [11 [%spin 1 %ford] 0 1] 0 0]",
    )
    .unwrap_err();
    assert_eq!(shown.take(), ["clay", "clay/ford", "clay", ""]);
}

#[test]
fn thinning_keeps_the_memos_that_are_new_or_in_use() {
    let (mut machine, count) = counted();
    let [idle, used, new] = ["%idle 0", "%used 0", "%new 0"].map(remembered);
    run(&mut machine, &format!("[{idle} {used}]")).unwrap();
    run(&mut machine, &format!("[{used} {new}]")).unwrap();
    machine.thin_memos();
    count.take();
    let runs = [idle, used, new].map(|formula| {
        run(&mut machine, &formula).unwrap();
        count.take()
    });
    assert_eq!(runs, [1, 0, 0]);
}

#[test]
fn large_atoms_do_not_pile_up_in_what_lasts() {
    let mut machine = machine(1 << 30, &[]);
    let mebibyte = machine.heap().root(&vec![1_u8; 1 << 20][..]);
    for number in 0..200 {
        let key = machine.heap().root((number, 0, 1));
        machine.trust_memo(&key, &mebibyte).unwrap();
        // The sizes outlast a restart too.
        if number % 7 == 0 {
            machine.restore_memos(&machine.memos()).unwrap();
        }
    }
    let lasting = machine.heap().get(&machine.memos()).head().unwrap();
    assert!((32..=64).contains(&lasting.items().count()));
    assert_eq!(lasting.at(10).unwrap().u64(), Ok(199));
}

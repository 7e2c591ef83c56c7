//! No formula takes the process down, and a failed computation leaves the machine as it was.

use std::time::Duration;

use vere_nock::Mote;

use super::machine;
use crate::{assert_product, parse, run};

/// A loop over `[battery count limit]` whose last act is `done`, and otherwise `again`.
fn counting(limit: u64, done: &str, again: &str) -> String {
    format!("[9 2 [1 6 [5 [0 6] 0 7] {done} {again}] 1 0 {limit}]")
}

const NEXT: &str = "9 2 10 [6 4 0 6] 0 1";

#[test]
fn a_tail_call_takes_no_stack_and_garbage_no_memory() {
    assert_product(
        &mut machine(1 << 20, &[]),
        &counting(2_000_000, "[0 6]", NEXT),
        "2.000.000",
    );
}

#[test]
fn deep_recursion_takes_no_native_stack() {
    assert_product(
        &mut machine(1 << 30, &[]),
        &counting(2_000_000, "[1 0]", &format!("4 {NEXT}")),
        "2.000.000",
    );
}

#[test]
fn a_deep_trace_is_whole() {
    let mut machine = machine(1 << 30, &[]);
    for clue in ["1 7", "[1 7] 0 6"] {
        let crash = run(
            &mut machine,
            &counting(100_000, "[0 0]", &format!("11 [%spot {clue}] {NEXT}")),
        )
        .unwrap_err();
        assert_eq!(
            (crash.mote, machine.heap().get(&crash.trace).items().count()),
            (Mote::Exit, 100_000)
        );
    }
}

#[test]
fn endless_recursion_and_endless_growth_each_fail_one_computation() {
    let mut machine = machine(32 << 20, &[]);
    let kept = parse(&machine, "[1 2 0xffff.ffff.ffff.ffff.ffff]");
    for endless in [
        "[8 [1 4 9 2 0 1] 9 2 0 1]",
        "[8 [1 6 [5 [0 2] 0 3] [0 1] 9 2 [0 2] 0 1] 9 2 0 1]",
        "[8 [1 11 [%spot 1 0] 9 2 0 1] 9 2 0 1]",
    ] {
        assert_eq!(run(&mut machine, endless).unwrap_err().mote, Mote::Meme);
        assert!(machine.heap().used_bytes() < 1 << 20);
        assert_product(&mut machine, "[4 0 1]", "1");
    }
    assert_eq!(
        machine
            .heap()
            .get(&kept)
            .at(7)
            .unwrap()
            .atom()
            .unwrap()
            .bit_length(),
        80
    );
}

#[test]
fn an_interrupt_stops_an_endless_loop() {
    let mut machine = machine(1 << 30, &[]);
    let interrupter = machine.heap().interrupter();
    let other = interrupter.clone();
    let thread = std::thread::spawn(move || {
        std::thread::sleep(Duration::from_millis(50));
        other.interrupt();
    });
    assert_eq!(
        run(&mut machine, "[8 [1 9 2 0 1] 9 2 0 1]")
            .unwrap_err()
            .mote,
        Mote::Intr
    );
    thread.join().unwrap();
    assert!(interrupter.clear());
    assert_product(&mut machine, "[4 0 1]", "1");
}

#[test]
fn code_for_dead_formulas_is_dropped() {
    let fresh = format!("8 [2 [0 1] [1 4] [1 1] 0 6] 7 [0 3] {NEXT}");
    assert_product(
        &mut machine(8 << 20, &[]),
        &counting(100_000, "[0 6]", &fresh),
        "100.000",
    );
}

#[test]
fn the_memo_table_is_bounded() {
    let remembered = format!("8 [11 [%memo 1 0] 4 0 6] 7 [0 3] {NEXT}");
    assert_product(
        &mut machine(16 << 20, &[]),
        &counting(600_000, "[0 6]", &remembered),
        "600.000",
    );
}

#[test]
fn a_formula_may_be_very_deep_or_very_shared() {
    let mut machine = machine(1 << 30, &[]);
    let heap = machine.heap();
    let deep = (0..200_000).fold(heap.noun((0, 1)), |inner, _| heap.cell(4, inner));
    let shared = (0..200).fold(heap.noun((4, 0, 1)), |branch, _| {
        heap.noun((6, (3, 0, 1), branch, branch))
    });
    let (subject, formula) = (heap.root(0), heap.root((deep, shared)));
    let product = machine.nock(&subject, &formula).unwrap();
    assert_eq!(
        machine.heap().get(&product),
        machine.heap().cell(200_000, 1)
    );
}

//! Scry gates, and whose crash is whose.

use vere_nock::Mote;

use super::machine;
use crate::{MINK, assert_crash, assert_product, mink};

const SCRY: &str = "12 [1 0] 1 %path";

/// A formula for a scry gate with this arm.
fn answering(arm: &str) -> String {
    format!("[1 [{arm}] 0 0]")
}

#[test]
fn a_scry_gate_runs_under_the_next_outer_one() {
    let inner = mink(SCRY, &answering("[1 0] [1 0] 4 12 [0 12] 0 13"));
    assert_product(
        &mut machine(1 << 30, &[MINK]),
        &mink(&inner, &answering("1 0 0 41")),
        "[0 0 42]",
    );
}

#[test]
fn a_crash_in_a_scry_gate_belongs_to_the_caller_of_mink() {
    let mut machine = machine(1 << 30, &[MINK]);
    let inner = mink(
        &format!("11 [%mean 1 1] {SCRY}"),
        &answering("11 [%mean 1 2] 0 0"),
    );
    assert_crash(&mut machine, &inner, Mote::Exit, "[[%mean 2] 0]");
    assert_product(&mut machine, &mink(&inner, "[1 0]"), "[2 [%mean 2] 0]");
}

#[test]
fn a_block_in_a_scry_gate_blocks_the_outer_run() {
    let inner = mink(SCRY, &answering("12 [0 12] 1 %outer"));
    assert_product(
        &mut machine(1 << 30, &[MINK]),
        &mink(&inner, &answering("1 0")),
        "[1 %outer]",
    );
}

#[test]
fn a_product_that_read_the_namespace_is_not_remembered_under_another() {
    let remembered = format!("11 [%memo 1 0] 4 11 [%memo 1 0] {SCRY}");
    let [one, two] = ["1 0 0 10", "1 0 0 20"].map(|arm| mink(&remembered, &answering(arm)));
    assert_product(
        &mut machine(1 << 30, &[MINK]),
        &format!("[{one} {two}]"),
        "[[0 11] 0 21]",
    );
}

#[test]
fn running_out_of_stack_is_not_caught() {
    let endless = mink("8 [1 4 9 2 0 1] 9 2 0 1", "[1 0]");
    assert_crash(
        &mut machine(16 << 20, &[MINK]),
        &endless,
        Mote::Meme,
        "[[%lose '[skipped frames]'] 0]",
    );
}

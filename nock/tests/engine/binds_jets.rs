//! A jet runs for the registered core and no other. These jets differ from their Nock on purpose,
//! so that it shows which of the two ran.

use vere_nock::Mote;
use vere_nock::jet::{Answer, Bail, Body, Calls, Checking, Jet, Math, Slot};
use vere_noun::Noun;

use super::machine;
use crate::{assert_crash, assert_product, gate, jet, run, slam};

fn picky(sample: Noun<'_>) -> Answer<'_> {
    match sample.u64()? {
        0 => Err(Bail::Mean("zero")),
        1 => Err(Bail::Evil),
        _ => Ok(sample.heap().noun("jet")),
    }
}

/// `[gate sample]` to the gate applied twice.
fn twice(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    let [gate, value] = calls.core().at(6)?.tuple()?.map(|part| calls.keep(part));
    calls.slam(gate, value, value)?;
    calls.slam(gate, value, value)?;
    Ok(value)
}

const TWICE: &str = "9 2 10 [6 9 2 10 [6 0 13] 0 12] 0 12";
const JETS: [Jet; 3] = [
    jet("picky", Body::Gate(picky)),
    jet("twice", Body::Calls(twice)),
    jet(
        "cached",
        Body::Cached {
            key: |core| Ok(core.at(12)?),
            keep: |_, product| !product.is_zero(),
        },
    ),
];

fn picky_gate() -> String {
    gate("picky", "1 %nock")
}

#[test]
fn a_jet_runs_crashes_or_declines() {
    let mut machine = machine(1 << 30, &JETS);
    // The second time, the call sites and the prelude have what they need.
    for _ in 0..2 {
        assert_product(&mut machine, &slam(&picky_gate(), "1 2"), "%jet");
        assert_product(&mut machine, &slam(&picky_gate(), "1 2 3"), "%nock");
        let hinted = format!("[11 [%spot 1 9] {}]", slam(&picky_gate(), "1 0"));
        assert_crash(
            &mut machine,
            &hinted,
            Mote::Exit,
            "[[%mean %zero] [%spot 9] 0]",
        );
        assert_crash(&mut machine, &slam(&picky_gate(), "1 1"), Mote::Evil, "0");
        machine.collect();
    }
}

#[test]
fn a_name_alone_binds_nothing() {
    let mut machine = machine(1 << 30, &JETS);
    for _ in 0..2 {
        assert_product(&mut machine, &slam(&picky_gate(), "1 2"), "%jet");
        assert_product(
            &mut machine,
            &slam(&format!("[10 [15 1 43] {}]", picky_gate()), "1 2"),
            "%nock",
        );
        machine.collect();
    }
    assert_product(
        &mut machine,
        &slam(
            "[8 [1 0] 11 [%fast 1 %picky [0 7] 0] [1 1 %nock] 0 1]",
            "1 2",
        ),
        "%nock",
    );
    run(&mut machine, "[11 [%fast 1 [%k 99] [1 0] 0] 1 1 2]").unwrap();
    assert_eq!(machine.jet_report().unbound, ["k99", "picky"]);
}

#[test]
fn an_arm_that_has_run_as_nock_takes_a_jet_later() {
    let mut machine = machine(1 << 30, &JETS);
    let call = slam("[1 [1 %nock] 0 [1 42] 42]", "1 2");
    for _ in 0..4 {
        assert_product(&mut machine, &call, "%nock");
    }
    run(&mut machine, &picky_gate()).unwrap();
    assert_product(&mut machine, &call, "%jet");
}

#[test]
fn registrations_survive_in_another_machine() {
    let mut first = machine(1 << 30, &[]);
    let gate = run(&mut first, &picky_gate()).unwrap();
    let saved = first
        .heap()
        .cell(&gate, first.registrations())
        .jam()
        .unwrap();

    let mut second = machine(1 << 30, &JETS);
    let heap = second.heap();
    let [gate, registrations] = heap
        .cue(&saved)
        .unwrap()
        .tuple()
        .unwrap()
        .map(|part| heap.root(part));
    let sample = heap.root(2);
    second.restore_registrations(&registrations).unwrap();
    let product = second.slam(&gate, &sample).unwrap();
    assert!(second.heap().get(&product).is("jet"));
}

#[test]
fn a_jet_that_calls_gates_keeps_its_nouns_and_the_trace() {
    let mut machine = machine(1 << 30, &JETS);
    machine.stress_collector();
    let call = |arm: &str| {
        format!(
            "[11 [%spot 1 1] {}]",
            slam(&gate("twice", "0 0"), &format!("1 [[{arm}] 0 0] 5"))
        )
    };
    assert_product(&mut machine, &call("[0 6] 0 6"), "[[5 5] 5 5]");
    assert_crash(
        &mut machine,
        &call("11 [%mean 0 6] [4 0 6] 1 0"),
        Mote::Exit,
        "[[%mean 6 0] [%spot 1] 0]",
    );
}

#[test]
fn jets_that_call_gates_nest_without_end_of_native_stack() {
    let mut machine = machine(1 << 30, &JETS);
    // A gate over [twice limit] that counts up to the limit by calling twice on itself.
    let arm = "6 [5 [0 6] 0 15] [0 6] 9 2 10 [6 [0 1] 4 0 6] 0 14";
    assert_product(
        &mut machine,
        &format!("[9 2 [1 {arm}] [1 0] {} 1 50.000]", gate("twice", TWICE)),
        "50.000",
    );
}

#[test]
fn a_cache_keeps_what_it_is_told_to() {
    let mut machine = machine(1 << 30, &JETS);
    let calls =
        ["1 7 0", "1 7 1", "1 7 2", "1 8 3"].map(|sample| slam(&gate("cached", "0 13"), sample));
    assert_product(&mut machine, &format!("[{}]", calls.join(" ")), "[0 1 1 3]");
}

#[test]
fn checking_tells_a_wrong_jet_from_a_right_one_and_a_slow_one() {
    let mut machine = machine(1 << 30, &JETS);
    machine.check_jets(Checking {
        steps: 100,
        calls: 100,
    });
    assert_product(&mut machine, &slam(&picky_gate(), "1 2"), "%jet");
    assert_product(&mut machine, &slam(&picky_gate(), "1 2 2"), "%nock");
    assert_product(
        &mut machine,
        &slam(&gate("picky", "9 2 0 1"), "1 2"),
        "%jet",
    );
    assert_crash(
        &mut machine,
        &slam(&gate("picky", "0 0"), "1 0"),
        Mote::Exit,
        "[[%mean %zero] 0]",
    );
    assert_product(
        &mut machine,
        &slam(&gate("twice", TWICE), "1 [[4 0 6] 0 0] 5"),
        "7",
    );
    let report = machine.jet_report();
    let tallies: Vec<_> = report
        .jets
        .iter()
        .map(|t| {
            (
                t.label.as_str(),
                t.calls,
                t.declined,
                t.agreed,
                t.unfinished,
                t.mismatched,
            )
        })
        .collect();
    assert_eq!(
        tallies,
        [("test/picky", 4, 1, 1, 1, 1), ("test/twice", 1, 0, 1, 0, 0)]
    );
}

/// The engine's own arithmetic agrees with wide integers, or leaves the call to the jet.
#[test]
fn small_arithmetic_is_exact() {
    type Oracle = fn(u128, u128) -> Option<u128>;
    let operations: [(Math, Oracle); 10] = [
        (Math::Add, u128::checked_add),
        (Math::Sub, u128::checked_sub),
        (Math::Mul, u128::checked_mul),
        (Math::Div, u128::checked_div),
        (Math::Mod, u128::checked_rem),
        (Math::Dec, |a, _| a.checked_sub(1)),
        (Math::Lth, |a, b| Some((a >= b).into())),
        (Math::Lte, |a, b| Some((a > b).into())),
        (Math::Gth, |a, b| Some((a <= b).into())),
        (Math::Gte, |a, b| Some((a < b).into())),
    ];
    let edges = [
        0,
        1,
        2,
        7,
        1 << 31,
        1 << 32,
        (1 << 62) + 1,
        (1 << 63) - 1,
        1 << 63,
        u64::MAX,
    ];
    for (math, oracle) in operations {
        let mut machine = machine(
            1 << 30,
            &[jet("math", Body::Math(math, |_| Err(Bail::Punt)))],
        );
        let gate = run(&mut machine, &gate("math", "1 0 0")).unwrap();
        let formula = crate::parse(
            &machine,
            &slam(
                "0 2",
                if math == Math::Dec {
                    "0 6"
                } else {
                    "[0 6] 0 7"
                },
            ),
        );
        machine.collect();
        let subject = machine.heap().root((&gate, 1, 1));
        machine.nock(&subject, &formula).unwrap();
        for (a, b) in edges.into_iter().flat_map(|a| edges.map(|b| (a, b))) {
            let subject = machine.heap().root((&gate, a, b));
            let product = machine.nock(&subject, &formula).unwrap();
            let is_small = a < 1 << 63 && (b < 1 << 63 || math == Math::Dec);
            let expected = oracle(a.into(), b.into()).filter(|exact| is_small && *exact < 1 << 63);
            assert_eq!(
                machine.heap().get(&product).u64().ok().map(u128::from),
                expected,
                "{math:?} {a} {b}"
            );
        }
    }
}

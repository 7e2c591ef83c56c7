//! Under Hoon 139 to 135 each jet binds, agrees with its Nock, and does what C Vere's does.

use dashu_int::UBig;
use vere_nock::jet::Checking;
use vere_pill::Kernel;

use crate::cases::{self, Case};
use crate::ivory::agree_in;
use crate::kernels::{is_with_crypto, ivory_of, ivory_with, root, unreached};
use crate::newer_cases::{self as newer, in_door};
use crate::peer::agree_with_the_peer;
use crate::value::{Value, heap};

fn path(case: &Case) -> &'static str {
    let suffix = format!("/{}", case.name);
    let mut paths = vere_jets::table().into_iter().map(|jet| jet.path);
    paths.find(|path| path.ends_with(&suffix)).expect(&suffix)
}

/// Whether that kernel has the arm, and C Vere has a jet for it.
fn has(zuse: u32, path: &str) -> bool {
    let within = |parts: &[&str]| parts.iter().any(|part| path.contains(part));
    let is_absent = within(&["/mate", "/zlib-v0/"])
        || zuse > 410
            && within(&[
                "/blake3-impl/",
                "/chacha/",
                "/ed/sign-octs",
                "/ed/veri-octs",
            ])
        || zuse < 410 && within(&["/hex/crc/"]);
    let mut rows = vere_jets::table().into_iter();
    !is_absent && rows.any(|jet| jet.path == path && jet.roots.contains(&&*root(zuse)))
}

fn newer_cases() -> Vec<Case> {
    [
        newer::orders_and_trees(),
        newer::layouts(),
        newer::json(),
        newer::blake3_and_chacha(),
        newer::checksums(),
        newer::ed25519(),
        newer::streams(),
        newer::inflating(),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// What a gate gives for its first few samples.
fn products(kernel: &mut Kernel, case: &Case) -> Vec<Option<Value>> {
    let gate = kernel.wish(&case.hoon).expect(&case.hoon);
    let machine = kernel.machine_mut();
    let product = |sample: &Value| {
        let sample = machine.heap().root(sample.to_noun(machine.heap()));
        let product = machine.slam(&gate, &sample).ok()?;
        Some(Value::of(machine.heap().get(&product)))
    };
    case.plain.iter().take(12).map(product).collect()
}

fn every_jet_binds_and_agrees(zuse: u32) {
    let (mut kernel, root) = (ivory_of(zuse), root(zuse));
    let mut cases = newer_cases();
    cases.retain(|case| has(zuse, path(case)));
    agree_in(&mut kernel, cases);
    let mut left = unreached(kernel.machine(), &root);

    // The older jets have met their Nock in 417, which takes long. Here they must give the same.
    let (mut oldest, mut kernel) = (ivory_of(417), ivory_of(zuse));
    let checking = Checking { steps: 1, calls: 1 };
    kernel.machine_mut().check_jets(checking);
    for case in cases::TOPICS.iter().flat_map(|topic| topic()) {
        let expected = products(&mut oldest, &case);
        assert_eq!(products(&mut kernel, &case), expected, "{}", case.name);
    }
    let also_left = unreached(kernel.machine(), &root);
    left.retain(|path| also_left.contains(path) && is_with_crypto(path) && has(zuse, path));
    assert_eq!(left, [""; 0], "under {root}");
}

#[test]
#[ignore = "needs ivory-417.pill and ivory-408.pill"]
fn k408_ivory_every_jet_binds_and_agrees() {
    every_jet_binds_and_agrees(408);
}

#[test]
#[ignore = "needs ivory-417.pill, and ivory-409.pill to ivory-412.pill"]
fn k408_ivory_soak_every_jet_binds_and_agrees_in_409_to_412() {
    (409..=412).for_each(every_jet_binds_and_agrees);
}

#[test]
#[ignore = "needs ivory-408.pill"]
fn k408_gives_the_hoons_result_where_c_vere_has_none() {
    let cases = newer::beyond_c_vere();
    let paths: Vec<&str> = cases.iter().map(path).collect();
    let mut others = vere_jets::table();
    others.retain(|jet| !paths.contains(&jet.path));
    let (mut jetted, mut plain) = (ivory_of(408), ivory_with(408, others));
    for case in &cases {
        let expected = products(&mut plain, case);
        assert_eq!(products(&mut jetted, case), expected, "{}", case.name);
    }
}

/// Hoon for a gate with the names that lead to a jet, whose own Nock only says that the jet has
/// declined. Both runtimes bind by name, so this reaches the jet from any kernel.
fn stand_in(path: &str) -> String {
    let kelvin = if path.ends_with("/aor") { 138 } else { 135 };
    let named =
        |name: Value, parent: Value, core: Value| v![11, v!["fast", 1, name, parent, 0], core];
    let mut formula = named(v!["k", kelvin], v![1, 0], v![1, v![0, 3], kelvin]);
    let mut end = 0;
    for name in path.split('/') {
        end += name.len() + 1;
        let battery = v![1, 7, v![1, &path[..end - 1]], 1, "declined"];
        let (parent, payload) = match name {
            "fun" => (15, v![v![1, 0], v![0, 12], 0, 1]),
            "by" | "blake3" | "hew" => (7, v![v![1, v![0, 0], 0], 0, 1]),
            _ if end > path.len() => (7, v![v![1, 0], 0, 1]),
            _ => (3, v![0, 1]),
        };
        formula = v![
            7,
            formula,
            named(v![name], v![0, parent], v![battery, payload])
        ];
    }
    let jam = formula.to_noun(&heap()).jam().unwrap();
    let gate = format!(".*(0 (cue {:?}))", v![UBig::from_le_bytes(&jam)]);
    if path.ends_with("/hew/fun") {
        format!("|=([a=^ b=*] .*({gate} [9 2 10 [6 1 b] 10 [14 1 -.a] 10 [62 1 a] 0 1]))")
    } else if path.contains("/by/") || path.contains("/blake3/") {
        in_door(&gate)
    } else {
        gate
    }
}

#[test]
#[ignore = "needs VERE_PEER and ivory-417.pill"]
fn the_newer_jets_agree_with_the_peer_in_ivory() {
    let mut cases = newer_cases();
    for case in &mut cases {
        case.hoon = stand_in(path(case));
        // C Vere checks each product of these against the Nock, so only crashes can be compared.
        if ["clz", "ctz", "ham", "rig", "hew/fun"].contains(&&*case.name) {
            case.plain.clear();
        }
    }
    agree_with_the_peer(cases);
}

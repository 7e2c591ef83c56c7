//! A pier built on the library replays the same with its jets and without them.

use std::collections::BTreeSet;
use std::path::Path;

use vere_nock::jet::Checking;

use crate::samples::{EDGES, FAMILIAR, Ours, lines, machine, program};

const SEEDS: u64 = 24;

/// Each name that follows `~/` or `~%` in the library.
fn hinted_names() -> Vec<String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("library");
    let mut names = Vec::new();
    for file in folder.read_dir().unwrap() {
        let text = std::fs::read_to_string(file.unwrap().path()).unwrap();
        for (start, _) in text.match_indices("~/").chain(text.match_indices("~%")) {
            let name = text[start + 2..].trim_start_matches([' ', '(', '%']);
            let name = name.split([' ', '\n']).next().unwrap();
            names.push(name.replace('.', ""));
        }
    }
    names
}

/// Runs a program with jets checked, none of which may differ. Gives those seen to agree.
fn agreeing(program: &str, steps: u64, calls: u64) -> Vec<String> {
    let mut ours = Ours::new(machine(vere_jets::table()));
    ours.machine.check_jets(Checking { steps, calls });
    ours.run(program).unwrap();
    let mut report = ours.machine.jet_report();
    assert_eq!(report.unbound, [""; 0]);
    for jet in &report.jets {
        assert_eq!(jet.mismatched, 0, "{jet:?}");
    }
    report.jets.retain(|jet| jet.agreed > 0);
    report.jets.into_iter().map(|jet| jet.label).collect()
}

#[test]
fn each_hint_binds_a_jet_that_agrees_with_its_nock() {
    let expressions = [lines(FAMILIAR), lines(EDGES)].concat();
    let mut agreed = agreeing(&program(&expressions, SEEDS), 3_000, 100);
    // SHA takes more steps than all the arithmetic above can be allowed. The lengths lie on
    // both sides of where the padding takes another block.
    let hashes = "%+  turn  `(list @)`~[0 55 56 111 112]
                  |=  length=@
                  =/  message  [length (pow 7 300)]
                  [(shay message) (shal message) (sha-1l:sha message)]";
    agreed.extend(agreeing(hashes, 1_000_000, 5));

    // The hints are the jets that agreed and their parents, and `pen`, which is for kernels.
    let mut labels = BTreeSet::from(["k135/one/two/tri/qua/pen"]);
    for label in &agreed {
        labels.insert(label);
        labels.extend(label.match_indices('/').map(|(end, _)| &label[..end]));
    }
    let mut unproven = hinted_names();
    for label in labels {
        let name = label.rsplit('/').next().unwrap();
        let index = unproven.iter().position(|hinted| hinted == name);
        unproven.swap_remove(index.expect(label));
    }
    assert_eq!(unproven, [""; 0]);
}

/// Checking compares no traces, and a kernel can keep one. Each case is a jet, then a crash in it.
const CRASHES: &[(&str, &str)] = &[
    ("one/dec", "(dec 0)"),
    ("one/sub", "(sub 1 2)"),
    ("one/div", "(div 1 0)"),
    ("one/mod", "(mod 1 0)"),
    ("one/dvr", "(dvr 1 0)"),
    ("one/cap", "(cap 1)"),
    ("one/mas", "(mas 0)"),
    ("one/peg", "(peg 2 0)"),
    ("two/need", "(need `(unit @)`~)"),
    ("two/snag", "(snag 3 numbers)"),
    ("two/muk", "(muk 0 1 0x1234)"),
    ("two/rub", "(rub 9 1)"),
    ("two/cue", "(cue 0b111.0011)"),
    ("two/turn", "(turn numbers refuse)"),
    ("two/murn", "(murn numbers |=(n=@ (some (refuse n))))"),
    ("two/levy", "(levy numbers refuse)"),
    ("two/lien", "(lien numbers refuse)"),
    ("two/skim", "(skim numbers refuse)"),
    ("two/skip", "(skip numbers refuse)"),
    ("two/skid", "(skid numbers refuse)"),
    ("two/roll", "(roll numbers |=([n=@ ?] (refuse n)))"),
    ("two/reel", "(reel numbers |=([n=@ ?] (refuse n)))"),
    (
        "two/sort",
        "(sort `(list @)`~[5 7 1 8 2] |=([a=@ b=@] ?:(=(5 b) (lth a b) (refuse a))))",
    ),
    ("in/run", "(~(run in items) refuse)"),
    ("in/rep", "(~(rep in items) |=([n=@ ?] (refuse n)))"),
    ("by/all", "(~(all by pairs) refuse)"),
    ("by/any", "(~(any by pairs) refuse)"),
    ("by/run", "(~(run by pairs) refuse)"),
    ("by/urn", "(~(urn by pairs) |=([n=@ @] (refuse n)))"),
    ("by/rep", "(~(rep by pairs) |=([[n=@ @] ?] (refuse n)))"),
    ("by/jab", "(~(jab by pairs) 99 |=(n=@ n))"),
    ("po/tos", "(tos:po 256)"),
    ("po/tod", "(tod:po 256)"),
    ("cook/fun", "(scan \"a\" (cook refuse low))"),
    (
        "stir/fun",
        "(scan \"ab\" (stir `?`& |=([n=@ ?] (refuse n)) low))",
    ),
    ("vi/mule", "(mean +:;;([%| tang] (mule |.((refuse 1)))))"),
    (
        "qua/mink",
        "~>(%mean.(jam (mink [0 11 [%spot 1 7] 10 [1 0 0] 11 [%mean 1 8] 0 0] ~)) !!)",
    ),
];

#[test]
fn a_crash_has_the_same_trace_without_the_jet() {
    let mut jetted = Ours::new(machine(vere_jets::table()));
    for (path, crash) in CRASHES {
        let program = format!(
            "=/  numbers  (gulf 1 3)
             =/  items  (silt (gulf 1 9))
             =/  pairs  (malt (turn (gulf 1 9) |=(n=@ [n n])))
             =/  refuse  |=(n=@ `?`~>(%mean.n ?>(=(0 n) &)))
             {crash}"
        );
        let mut fewer = vere_jets::table();
        fewer.retain(|jet| !jet.path.ends_with(path));
        assert!(fewer.len() < vere_jets::table().len(), "no jet {path}");
        let traces = [&mut jetted, &mut Ours::new(machine(fewer))].map(|ours| {
            let trace = ours.run(&program).expect_err(crash).trace;
            ours.machine.heap().get(&trace).jam().unwrap()
        });
        assert_eq!(traces[0], traces[1], "{crash}");
    }
}

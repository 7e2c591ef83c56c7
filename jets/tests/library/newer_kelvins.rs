//! Under Hoon 139 to 135 each jet binds, and gives that kelvin's result.

use vere_noun::Heap;

use crate::ivory::{CHAPTERS_135, TOPICS, agree_in, caches_agree};
use crate::kernels::{is_with_crypto, ivory_of, root, unreached};
use crate::support::slow_treap;

fn every_jet_agrees(zuse: u32) {
    let (mut kernel, root) = (ivory_of(zuse), root(zuse));
    let mut topics = TOPICS.to_vec();
    if zuse == 408 {
        topics[0] = CHAPTERS_135;
    }
    agree_in(&mut kernel, &root, &topics);
    let mut left = unreached(kernel.machine(), &root);
    left.retain(|path| !is_with_crypto(path) && !path.contains("/ut/"));
    // No zuse has `+lore`, and `+mice` and the cryptosuite have tests of their own.
    left.retain(|path| {
        !["/lore", "/mice", "/suite-b/"]
            .iter()
            .any(|end| path.contains(end))
    });
    assert_eq!(left, [""; 0], "under {root}");
    caches_agree(&mut kernel, &root);
}

#[test]
#[ignore = "needs ivory-408.pill"]
fn k408_every_jet_agrees_with_its_nock() {
    every_jet_agrees(408);
}

#[test]
#[ignore = "needs ivory-409.pill to ivory-412.pill"]
fn k408_soak_every_jet_agrees_with_its_nock_in_409_to_412() {
    (409..=412).for_each(every_jet_agrees);
}

fn assert_prints(rows: &[(&str, &str)]) {
    let mut kernel = ivory_of(408);
    for (hoon, expected) in rows {
        let printed = kernel.eval(hoon, 200);
        let printed = printed.unwrap_or_else(|failure| panic!("{hoon}: {failure}"));
        assert_eq!(printed.text, *expected, "{hoon}");
    }
    assert_eq!(kernel.machine().jet_report().unbound, [""; 0]);
}

#[test]
#[ignore = "needs ivory-408.pill"]
fn k408_has_its_own_results() {
    assert_prints(&[
        ("(scot %da ~2000.1.2)", "~.~2000.01.02"),
        ("(scow %da ~7-.11.3..4.5.6)", "\"~7-.11.03..04.05.06\""),
        ("(scot:h136 %da ~2000.1.2)", "~.~2000.1.2"),
        ("=((slaw %da '~2000.01.02') (slaw %da '~2000.1.2'))", "%.y"),
        ("(slaw %da '~2000.01.02\\00x')", "~"),
        ("~(apt in `(tree @)`[1 [1 ~ ~] ~])", "%.n"),
        ("`*`(flan [%0 0] [%0 2])", "[0 0]"),
    ]);
}

#[test]
#[ignore = "needs ivory-408.pill"]
fn k408_is_free_of_the_faults_that_jets_are_known_for() {
    assert_prints(&[
        ("(sort (gulf 1 4) |=(^ &))", "~[4 3 2 1]"),
        ("(sort (gulf 1 4) |=(^ |))", "~[1 2 3 4]"),
        ("(lent (rip [0 40] (shax 3)))", "7"),
        ("-:(mink [7 9 [1 2] 0 1] |=(^ ~))", "%2"),
        ("-:(mink [7 12 [1 2] 1 3] ~)", "%2"),
    ]);
}

#[test]
#[ignore = "needs ivory-408.pill"]
fn k408_warns_of_jets_that_do_not_match_and_of_no_others() {
    let mut kernel = ivory_of(408);
    // A library that has no jets here, whose arm has a jet's name; then the same over a changed
    // parent, as after an upgrade.
    let library =
        "=>  ~%  %non  ..part  ~  |%  ++  it  ~/  %lagoon  |=  *  ~%  %max  +  ~  |.  7  --";
    let hoon = format!("{library}  [(it 0) .*(it [9 2 10 [7 1 0] 0 1])]");
    kernel.wish(&hoon).unwrap();
    assert_eq!(kernel.machine().jet_report().unbound, [""; 0]);
    kernel
        .wish("=>  ~  =>  |%  ++  a  1  --  ~%  %add  +  ~  |.  8")
        .unwrap();
    assert_eq!(kernel.machine().jet_report().unbound, ["add"]);
}

#[test]
#[ignore = "needs ivory-408.pill"]
fn k408_mice_gives_what_was_to_be_remembered_across_events() {
    let mut kernel = ivory_of(408);
    let mice = "=>  ~%  %non  ..part  ~  |%  ++  mice  ~/  %mice  |=(* !!)  --  mice";
    let mice = kernel.wish(mice).unwrap();
    let machine = kernel.machine_mut();
    fn hinted<'h>(heap: &'h Heap, path: &[&str], constant: u64) -> vere_noun::Noun<'h> {
        let clue = heap.list(path.iter().copied());
        heap.noun((11, ("memo", 1, clue), 4, 1, constant))
    }
    let heap = machine.heap();
    let all = heap.noun((
        hinted(heap, &["ours"], 10),
        hinted(heap, &[], 20),
        hinted(heap, &["clay", "ford"], 30),
        hinted(heap, &["ours"], 40),
    ));
    let [known, formula] = [hinted(heap, &["ours"], 10), all].map(|noun| heap.root(noun));
    // What the caller remembers neither hides an entry nor is lost.
    let subject = heap.root(5);
    machine.nock(&subject, &known).unwrap();
    let before = machine.memos();
    let sample = machine.heap().root((5, &formula));
    let product = machine.slam(&mice, &sample).unwrap();
    let after = machine.memos();
    let heap = machine.heap();
    let entries = [10, 40].map(|constant| heap.cell((5, 4, 1, constant), constant + 1));
    let expected = heap.cell((0, 11, 21, 31, 41), slow_treap(heap, &entries, true));
    assert_eq!(heap.get(&product), expected);
    assert_eq!(heap.get(&before), heap.get(&after));

    let crashing = heap.root((5, &known, 11, ("mean", 1, 9), 12, (1, 0), 1, 0));
    let product = machine.slam(&mice, &crashing).unwrap();
    let heap = machine.heap();
    assert_eq!(heap.get(&product), heap.cell((2, ("mean", 9), 0), 0));
}

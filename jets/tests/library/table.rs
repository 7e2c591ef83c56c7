//! The table has what C Vere's has.

use std::collections::BTreeSet;

const LISTED: &str = include_str!("../../../tests/fixtures/jets.tsv");

#[test]
fn has_each_arm_that_c_vere_jets_and_no_other() {
    let table = vere_jets::table();
    let roots: BTreeSet<&str> = table.iter().flat_map(|jet| jet.roots).copied().collect();
    let all = ["a50", "k135", "k136", "k137", "k138", "k139", "k140"];
    assert_eq!(roots, all.into());
    for root in roots {
        let rows = LISTED.lines().filter_map(|line| line.split_once('\t'));
        let mut listed: Vec<&str> = rows
            .filter(|(_, roots)| roots.split(' ').any(|other| other == root))
            .map(|(path, _)| path.strip_prefix("a50/").unwrap_or(path))
            .collect();
        let rows = table.iter().filter(|jet| jet.roots.contains(&root));
        let mut ours: Vec<&str> = rows.map(|jet| jet.path).collect();
        // The starter kernel has a cryptosuite of its own.
        ours.retain(|path| !path.contains("/suite-b/"));
        listed.sort_unstable();
        ours.sort_unstable();
        // These run as Nock.
        listed.retain(|path| !path.contains("/lagoon/") && !path.contains("/wasm-"));
        assert_eq!(ours, listed, "under {root}");
    }
}

//! Real kernels. The other test binary has this file too.

use std::path::PathBuf;

use vere_nock::Machine;
use vere_nock::jet::Jet;
use vere_noun::Heap;
use vere_pill::{Kernel, Pill, read_file};

pub fn pill(name: &str) -> Vec<u8> {
    let home = || std::env::home_dir().unwrap().join(".cache/vere/pills");
    let folder = std::env::var_os("VERE_PILLS").map_or_else(home, PathBuf::from);
    read_file(&folder.join(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
}

pub fn ivory_of(zuse: u32) -> Kernel {
    ivory_with(zuse, vere_jets::table())
}

pub fn ivory_with(zuse: u32, jets: Vec<Jet>) -> Kernel {
    let machine = Machine::new(Heap::new(2 << 30).unwrap(), jets).unwrap();
    let pill = Pill::parse(machine.heap(), &pill(&format!("ivory-{zuse}.pill"))).unwrap();
    pill.start(machine).unwrap()
}

/// The root of that kernel's Hoon.
pub fn root(zuse: u32) -> String {
    format!("k{}", zuse.min(413) - 273)
}

/// The paths of the jets under a root that have given no product since checking began.
pub fn unreached(machine: &Machine, root: &str) -> Vec<&'static str> {
    let report = machine.jet_report();
    assert_eq!(report.unbound, [""; 0]);
    let has_run = |path: &str| {
        let label = format!("{root}/{path}");
        let mut tallies = report.jets.iter();
        tallies.any(|tally| tally.label == label && tally.calls > tally.declined)
    };
    let rows = vere_jets::table().into_iter();
    let paths = rows
        .filter(|jet| jet.roots.contains(&root))
        .map(|jet| jet.path);
    paths.filter(|path| !has_run(path)).collect()
}

/// Whether the samples for a jet are with the tests of crypto and floats.
pub fn is_with_crypto(path: &str) -> bool {
    let in_zuse = ["/hex/l", "/mimes/", "/mice"];
    let in_hoon = [
        "/tri/sh", "/tri/r", "/og/", "/cofl/", "/aor", "/by/bif", "/clz", "/ctz", "/ham", "/hew/",
        "/mate", "/rig", "/sew", "/plot/",
    ];
    in_hoon.iter().any(|part| path.contains(part))
        || path.contains("/hex/") && !in_zuse.iter().any(|part| path.contains(part))
}

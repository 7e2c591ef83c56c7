//! A pier of each format version is kept as a fixture, and is never made again.

use super::*;

fn copy_of(name: &str) -> (TempDir, Pier) {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    let fixture = fixtures.join(name);
    let folder = tempfile::tempdir().unwrap();
    for (path, bytes) in contents(&fixture) {
        let copy = folder.path().join(path.strip_prefix(&fixture).unwrap());
        fs::create_dir_all(copy.parent().unwrap()).unwrap();
        fs::write(copy, bytes).unwrap();
    }
    let pier = Pier::open(folder.path()).unwrap();
    assert_eq!(pier.identity(), ZOD);
    assert_eq!(pier.check(|_| true).unwrap().damage, []);
    (folder, pier)
}

#[test]
fn version_1() {
    let (_folder, pier) = copy_of("pier-v1");
    let mut ship = start(&pier).unwrap();
    assert_eq!(ship.notices, []);
    let mut kernel = Kernel::from(ship.snapshot.take());
    assert!(kernel.is_after(&records(2)));

    kernel.run_to(&ship, 6);
    kernel.save(&mut ship.snapshots).unwrap();
    assert_eq!(read_all(&pier), records(6));
    assert!(Kernel::from(pier.load(6, BUDGET).unwrap().snapshot).is_after(&records(6)));
    assert_eq!(pier.covered_event().unwrap(), 6);
}

#[test]
fn version_2() {
    let (_folder, pier) = copy_of("pier-v2");
    assert_eq!(read_all(&pier), records(65)[44..]);
    assert_eq!(pier.covered_event().unwrap(), 50);
    let mut ship = start(&pier).unwrap();
    assert_eq!(ship.notices, []);
    let mut kernel = Kernel::from(ship.snapshot.take());
    assert!(kernel.is_after(&records(50)));

    kernel.run_to(&ship, 70);
    kernel.save(&mut ship.snapshots).unwrap();
    assert_eq!(pier.prune(61).unwrap(), 61);
    assert!(Kernel::from(pier.load(70, BUDGET).unwrap().snapshot).is_after(&records(70)));
}

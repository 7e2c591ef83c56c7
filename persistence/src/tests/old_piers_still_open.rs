//! A pier of each format version is kept as a fixture, and is never made again.

use super::*;

#[test]
fn version_1() {
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/pier-v1");
    let folder = tempfile::tempdir().unwrap();
    for (path, bytes) in contents(&fixture) {
        let copy = folder.path().join(path.strip_prefix(&fixture).unwrap());
        fs::create_dir_all(copy.parent().unwrap()).unwrap();
        fs::write(copy, bytes).unwrap();
    }
    let pier = Pier::open(folder.path()).unwrap();
    assert_eq!(pier.identity(), ZOD);
    let mut ship = start(&pier).unwrap();
    assert_eq!(ship.notices, []);
    let mut kernel = Kernel::from(ship.snapshot.take());
    assert!(kernel.is_after(&records(2)));

    kernel.run_to(&ship, 6);
    kernel.save(&mut ship.snapshots).unwrap();
    assert_eq!(read_all(&pier), records(6));
    assert!(Kernel::from(pier.load(6, BUDGET).unwrap().snapshot).is_after(&records(6)));
}

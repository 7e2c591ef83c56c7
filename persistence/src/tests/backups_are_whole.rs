//! A backup is a whole pier, whatever the ship or the disk does meanwhile.

use super::*;

fn backup(pier: &Pier, path: &Path) -> Result<Pier, Error> {
    pier.backup(path, |_| true, |_| Ok(()))
}

#[track_caller]
fn assert_sound(copy: &Pier, least: u64) {
    assert_eq!(copy.check(|_| true).unwrap().damage, []);
    let mut ship = start(copy).unwrap();
    let (first, last) = (copy.first_event().unwrap(), ship.log.last_event());
    assert!(ship.notices.is_empty() && last >= least);
    assert_eq!(read_all(copy), records(last)[first as usize - 1..]);
    let kernel = Kernel::from(ship.snapshot.take());
    assert!(kernel.event + 1 >= first && kernel.is_after(&records(kernel.event)));
}

#[test]
fn while_the_ship_appends_snapshots_compacts_and_prunes() {
    let (folder, pier) = real_pier(1);
    std::thread::scope(|scope| {
        let running = scope.spawn(|| {
            let mut ship = start(&pier).unwrap();
            let mut kernel = Kernel::from(None);
            for round in 1..=40 {
                kernel.run_to(&ship, round * 11);
                match round % 3 {
                    0 => kernel.compact(&mut ship.snapshots).unwrap(),
                    _ => kernel.save(&mut ship.snapshots).unwrap(),
                };
                let pruned = pier.prune(round * 10);
                assert!(
                    matches!(pruned, Ok(_) | Err(Error::Busy { .. })),
                    "{pruned:?}"
                );
            }
        });
        while !running.is_finished() {
            let (path, least) = (folder.path().join("copy"), pier.last_event().unwrap());
            assert_sound(&backup(&pier, &path).unwrap(), least);
            assert_eq!(pier.check(|_| true).unwrap().damage, []);
            fs::remove_dir_all(path).unwrap();
        }
    });
}

#[test]
fn a_power_cut_leaves_all_of_it_or_none() {
    let mut whole = 0;
    for step in 1.. {
        let disk = Memory::new(step);
        let pier = create_on(&disk).unwrap();
        let mut ship = start(&pier).unwrap();
        let mut kernel = Kernel::from(None);
        kernel.run_to(&ship, 40);
        kernel.save(&mut ship.snapshots).unwrap();
        assert_eq!(pier.prune(20).unwrap(), 20);
        let halt = disk.state().steps + step;
        disk.state().faults.halt_at = Some(halt);
        let made = backup(&pier, Path::new("/copy")).is_ok();
        disk.state().faults.halt_at = None;
        disk.state().cut_power();
        match Pier::open_on(Arc::new(disk.clone()), Path::new("/copy")) {
            Err(Error::NotAPier { .. }) if !made => {}
            copy => assert_sound(&copy.unwrap(), 40),
        }
        whole += u64::from(made);
        if whole == 10 {
            break;
        }
    }
}

#[test]
fn damage_is_not_copied_and_a_copied_segment_can_stand_in_for_its_original() {
    let (folder, pier) = real_pier(70);
    let copy = backup(&pier, &folder.path().join("copy")).unwrap();
    let segment = &files(&pier, "log", ".log")[0];
    edit(segment, |bytes| bytes[1000] ^= 1);
    let second = folder.path().join("second");
    assert_says(refusal(backup(&pier, &second)), segment.to_str().unwrap());
    assert!(!second.exists());
    fs::copy(&files(&copy, "log", ".log")[0], segment).unwrap();
    assert_sound(&pier, 70);
}

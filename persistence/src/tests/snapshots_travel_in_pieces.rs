//! A snapshot that is cut up only where it is new equals one that is cut up whole.

use std::cell::RefCell;

use super::*;
use crate::snapshot::pieces::{Outline, Piece, cut, rebuild};

#[test]
fn only_new_or_lost_pieces_are_sent_and_they_make_the_same_state() {
    let (_folder, pier) = real_pier(1);
    let (mut ship, mut kernel) = (start(&pier).unwrap(), Kernel::from(None));
    let (mut rng, mut log) = (fastrand::Rng::with_seed(1), records(1));
    kernel.apply(&log[0]);
    let held = RefCell::new(BTreeMap::<String, Vec<u8>>::new());
    let (folder, mut earlier) = (pier.urb.child("snap"), None::<Outline>);

    // Each is how much the state grows, what else happens, and how many pieces must then be sent.
    let steps = [
        (9, "", 3),
        (0, "", 1),
        (4, "", 2),
        (0, "lose", 2),
        (0, "restart", 1),
        (0, "compact", 4),
    ];
    for (event, (mebibytes, also, expected)) in (2..).zip(steps) {
        let mut jam = vec![0; (mebibytes << 20) + 100];
        rng.fill(&mut jam);
        log.push(Record { event, mug: 0, jam });
        ship.log.push(log[log.len() - 1].clone()).unwrap();
        kernel.apply(&log[log.len() - 1]);
        kernel.save(&mut ship.snapshots).unwrap();
        match also {
            "lose" => drop(held.borrow_mut().pop_first()),
            "restart" => earlier = None,
            "compact" => assert_eq!(kernel.compact(&mut ship.snapshots).unwrap().event, event),
            _ => {}
        }

        let is_held = |piece: Piece| held.borrow().contains_key(&piece.name());
        let mut sent = 0;
        let outline = cut(&folder, earlier.as_ref(), is_held, |piece, pages| {
            sent += 1;
            held.borrow_mut().insert(piece.name(), pages.into());
            Ok(())
        });
        let outline = outline.unwrap().unwrap();
        let whole = cut(&folder, None, |_| false, |_, _| Ok(()))
            .unwrap()
            .unwrap();
        assert_eq!(
            (sent, outline.fields()),
            (expected, whole.fields()),
            "{event}"
        );

        let place = tempfile::tempdir().unwrap();
        let copy = Pier::create(place.path(), ZOD, log.clone()).unwrap();
        let (to, outline) = (
            copy.urb.child("snap"),
            Outline::of(&outline.fields()).unwrap(),
        );
        let swapped = rebuild(&to, &outline, |_| {
            Ok(held.borrow().values().next().unwrap().clone())
        });
        assert!(swapped.is_err() && to.list().unwrap().is_empty());
        rebuild(&to, &outline, |piece| {
            Ok(held.borrow()[&piece.name()].clone())
        })
        .unwrap();
        assert_eq!(copy.covered_event().unwrap(), event);
        assert!(Kernel::from(copy.load(event, BUDGET).unwrap().snapshot).is_after(&log));
        earlier = Some(outline);
    }
}

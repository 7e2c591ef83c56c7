//! Events that are expected share a quorum's commit, and none waits for one that never comes.

use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use super::{read_all, real_pier, record, records, start};
use crate::log::Quorum;
use crate::{Error, Record};

#[derive(Default)]
struct Commits(Mutex<Vec<Vec<u64>>>);

impl Quorum for Commits {
    fn commit(&self, records: &[Record]) -> Result<(), Error> {
        let events = records.iter().map(|record| record.event).collect();
        self.0.lock().unwrap().push(events);
        Ok(())
    }
}

#[test]
fn expected_events_share_a_commit_and_a_false_hope_only_delays_one() {
    let (_folder, pier) = real_pier(1);
    let (ship, commits) = (start(&pier).unwrap(), Arc::new(Commits::default()));
    ship.log.lead(commits.clone()).unwrap();

    ship.log.expect_more(true);
    for event in 2..=4 {
        ship.log.push(record(event)).unwrap();
        thread::sleep(Duration::from_millis(2));
    }
    ship.log.expect_more(false);
    ship.log.flush().unwrap();

    ship.log.expect_more(true);
    ship.log.push(record(5)).unwrap();
    ship.log.flush().unwrap();
    ship.log.push(record(6)).unwrap();
    ship.log.close().unwrap();

    let expected = [vec![2, 3, 4], vec![5], vec![6]];
    assert_eq!(*commits.0.lock().unwrap(), expected);
    assert_eq!(read_all(&pier), records(6));
}

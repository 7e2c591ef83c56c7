//! Judging a ship's log by what its clients saw.

use std::collections::HashMap;
use std::time::Instant;

/// One poke, as its client saw it.
#[derive(Clone, Copy)]
pub struct Poke {
    pub number: u64,
    /// Which process it was sent to.
    pub life: usize,
    /// No later than it was sent.
    pub sent: Instant,
    /// No sooner than its answer came.
    pub acknowledged: Option<Instant>,
}

/// `log` has the numbers of the pokes that were logged, in order.
pub fn check(history: &[Poke], log: &[u64]) -> Result<(), String> {
    let mut unseen: HashMap<u64, &Poke> = history.iter().map(|poke| (poke.number, poke)).collect();
    let mut logged = Vec::new();
    for number in log {
        let poke = unseen.remove(number);
        logged.push(poke.ok_or(format!("poke {number} is doubled, or was never sent"))?);
    }
    if let Some(poke) = unseen.values().find(|poke| poke.acknowledged.is_some()) {
        return Err(format!(
            "poke {} was acknowledged, and is lost",
            poke.number
        ));
    }

    // Each process has one unbroken run of the log.
    let mut lives = Vec::new();
    for run in logged.chunk_by(|one, next| one.life == next.life) {
        if lives.contains(&run[0].life) {
            return Err(format!("two writers: life {} wrote again", run[0].life));
        }
        lives.push(run[0].life);
    }
    // And none takes a poke that was sent to it once a later one had answered.
    let mut latest_sent = None::<&Poke>;
    for poke in logged {
        let was_answered = |earlier: &&Poke| poke.acknowledged.is_some_and(|at| at < earlier.sent);
        if let Some(earlier) = latest_sent.filter(was_answered) {
            let (earlier, later) = (earlier.number, poke.number);
            return Err(format!(
                "two writers: {earlier} is before {later}, which was answered first"
            ));
        }
        latest_sent = latest_sent.filter(|it| it.sent > poke.sent).or(Some(poke));
    }
    Ok(())
}

#[test]
fn the_checker_finds_each_kind_of_wrong_history() {
    let began = Instant::now();
    let poke = |(number, life, is_acknowledged): (u64, usize, bool)| {
        let sent = began + std::time::Duration::from_secs(2 * number);
        let acknowledged = is_acknowledged.then_some(sent + std::time::Duration::from_secs(1));
        Poke {
            number,
            life,
            sent,
            acknowledged,
        }
    };
    let history = [(1, 0, true), (2, 0, false), (3, 1, true), (4, 0, false)].map(poke);
    let verdict = |log: &[u64]| check(&history, log).err().unwrap_or("sound".into());
    assert_eq!([verdict(&[1, 3]), verdict(&[1, 2, 3])], ["sound"; 2]);
    assert!(verdict(&[1, 2]).contains("lost"));
    assert!(verdict(&[1, 1, 3]).contains("doubled"));
    assert!(verdict(&[1, 3, 5]).contains("never sent"));
    assert!(verdict(&[1, 3, 2]).contains("wrote again"));
    assert!(verdict(&[1, 4, 3]).contains("answered first"));
}

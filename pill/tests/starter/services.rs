//! Timers fire once and in order, and every HTTP request gets one response.

use std::time::Duration;

use vere_noun::Date;

use crate::apps::with_puppets;
use crate::harness::{Starter, assert_has, show};

#[test]
fn timers_fire_as_a_sorted_list_would() {
    let mut ship = Starter::fake("~zod");
    let (start, mut expected) = (ship.now.0, Vec::new());
    let task = |ship: &mut Starter, tag, (second, name): (u128, u64)| {
        let date = Date(start + (second << 64));
        ship.poke(|heap| heap.noun((("b", name, 0), tag, date)));
    };
    for name in 0..200 {
        let timer = (u128::from(name * name * 7919 % 61), name);
        task(&mut ship, "wait", timer);
        expected.push(timer);
        if name % 3 == 0 {
            task(
                &mut ship,
                "rest",
                expected.remove(name as usize * 31 % expected.len()),
            );
        }
    }
    expected.sort();
    for end in [30, 60] {
        ship.wait(Duration::from_secs(30));
        let fired = ship.take("wake", |wire, _| wire.head().unwrap().u64().unwrap());
        let due = expected
            .extract_if(.., |timer| timer.0 <= end)
            .map(|timer| timer.1);
        assert_eq!(fired, due.collect::<Vec<u64>>());
    }
    assert_eq!(ship.alarm, None);
}

#[test]
fn an_apps_timer_is_cancelled_and_a_failed_one_stops_no_other() {
    let mut ship = with_puppets();
    ship.dojo("=when (add now ~s5)");
    ship.dojo(
        ":one %cards ~[[%wait /again when] [%wait /crash when] [%wait /a when] [%wait /b when]]",
    );
    ship.dojo(":one %cards ~[[%rest /a when]]");
    assert_eq!(ship.dojo("+timers").lines().count(), 3);
    ship.wait(Duration::from_secs(5));
    let said = ship.printed();
    assert_has(
        &said,
        &["a timer failed", "+hear failed on /crash", "heard /b %wake"],
    );
    assert!(!said.contains("heard /a"), "{said}");
    assert_eq!(ship.alarm, None);
}

#[test]
fn a_response_is_joined_or_fails_once() {
    let mut ship = Starter::fake("~zod");
    for _ in 0..3 {
        ship.send("[/i/test %fetch 'GET' 'http://localhost/' 0 0]");
    }
    assert_eq!(
        ship.take("request", |_, request| show(request.head().unwrap())),
        ["0", "1", "2"]
    );
    for event in [
        "%receive 0 %start [200 0] [0 2 'ab'] 1",
        "%receive 1 %cancel 0",
        "%receive 0 %continue [0 1 'c'] 0",
        "%born 0",
        "%receive 2 %start [200 0] 0 0",
    ] {
        ship.send(&format!("[/i/http-client/0v2 {event}]"));
    }
    let responses = ship.take("fetched", |_, response| show(response));
    assert_eq!(responses, ["[504 0 ~]", "[200 0 0 3 %abc]", "[504 0 ~]"]);
}

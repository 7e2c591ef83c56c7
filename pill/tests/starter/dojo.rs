//! The dojo evaluates Hoon, keeps variables, and edits its line.

use crate::harness::Starter;

#[test]
fn a_line_is_evaluated_and_an_app_is_poked() {
    let mut ship = Starter::fake("~zod");
    assert!(ship.printed().contains("It is not Arvo"));
    assert_eq!(ship.dojo("(add 2 2)"), "4");
    assert_eq!(ship.dojo(":counter [%add 2]"), "ok");
    assert_eq!(ship.dojo(".^(@ud /apps/counter/count)"), "2");
    assert_eq!(ship.peek("gx", "counter", "/count").unwrap(), "2");
}

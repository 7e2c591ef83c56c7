//! Nothing that an app has seen can reach a ship outside its mask.

use crate::apps::{secret, with_puppets};
use crate::harness::{Starter, assert_has, show};

/// A poke as Ames passes it on. Gives the answer as text.
fn poke_from(ship: &mut Starter, from: &str, app: &str, action: &str) -> String {
    ship.send(&format!("[/g/test %poke %{app} {from} {action}]"));
    let answers = ship.take("done", |_, error| {
        let tanks = error
            .unit()
            .unwrap()
            .into_iter()
            .flat_map(|tang| tang.items().flatten());
        let lines: Vec<String> = tanks
            .map(|tank| vere_pill::wash(tank, 200, 1 << 12).text)
            .collect();
        if error.is_zero() {
            "ack".into()
        } else {
            lines.join("\n")
        }
    });
    answers.concat()
}

#[test]
fn an_app_cannot_send_to_a_ship_outside_its_mask() {
    let mut ship = with_puppets();
    ship.send("[/a/newt/0v1 %born 0]");
    ship.take("send", |_, _| ());
    assert_has(
        &ship.dojo(":one %tell ~nec %one"),
        &["~nec is outside the mask"],
    );
    assert_eq!(ship.dojo("|allow %one ~nec"), "ok");
    assert_has(
        &ship.dojo(":one %tell ~bud %one"),
        &["~bud is outside the mask"],
    );
    assert_eq!(ship.take("send", |_, packet| show(packet)), [""; 0]);
    assert_eq!(secret(&mut ship, "one"), "'one'");

    assert_has(
        &ship.dojo("+apps"),
        &["%one: running; hears from ~nec; sends to ~nec"],
    );
    assert_has(&ship.dojo(":one %tell ~nec %one"), &["ok"]);
    assert_eq!(secret(&mut ship, "one"), "'told'");
    ship.dojo("|deny %one");
    assert_has(&ship.dojo(":one %tell ~nec %one"), &["outside the mask"]);
}

#[test]
fn only_a_public_app_reaches_the_web() {
    let mut ship = with_puppets();
    let fetch = ":one %cards ~[[%fetch /a 'GET' 'http://localhost/' ~ ~]]";
    assert_has(&ship.dojo(fetch), &["the web is outside the mask"]);
    ship.dojo("|allow %one ~nec");
    assert_has(&ship.dojo(fetch), &["the web is outside the mask"]);
    assert_eq!(ship.take("request", |_, _| ()).len(), 0);
    ship.dojo("|allow %one %anyone");
    assert_eq!(ship.dojo(fetch), "ok");
    assert_eq!(ship.take("request", |_, _| ()).len(), 1);
}

#[test]
fn a_more_public_app_is_no_way_out() {
    let mut ship = with_puppets();
    ship.dojo("|allow %two ~nec");
    ship.dojo(":one %tell our %two");
    assert_eq!(secret(&mut ship, "two"), "'two'");
    for path in ["/apps/one/secret", "/files/apps/one/hoon"] {
        assert_has(&ship.dojo(&format!(":two %read {path}")), &[path, "failed"]);
    }
    assert_has(&ship.dojo(":one %read /apps/two/secret"), &["read ", "ok"]);
    assert_has(
        &ship.dojo(":one %read /files/lifecycle/hoon"),
        &["read ", "ok"],
    );
}

#[test]
fn a_tainted_app_cannot_poke_a_private_one_or_see_its_trace() {
    let mut ship = with_puppets();
    ship.dojo("|allow %two ~nec");
    ship.dojo(":two %tell our %one");
    assert_eq!(secret(&mut ship, "one"), "'one'");

    // It sends to ~nec but hears from nobody, so it may poke.
    ship.send("[/g/test %grant %two [0 0] 0 ~nec 0 0]");
    ship.dojo(":two %cards ~[[%poke /a our %one %crash ~]]");
    let heard = ship.dojo("-:.^((list [wire %done ~ wain]) /apps/two/heard)");
    assert_has(&heard, &["its trace is private"]);
}

#[test]
fn another_ship_pokes_only_where_it_is_let_in() {
    let mut ship = with_puppets();
    let refusal = poke_from(&mut ship, "~nec", "one", "%keep 'x'");
    assert_eq!(
        refusal,
        poke_from(&mut ship, "~nec", "none", "0").replace("none", "one")
    );
    ship.dojo("|allow %one ~nec");
    assert_eq!(poke_from(&mut ship, "~bud", "one", "%keep 'x'"), refusal);
    assert_has(&poke_from(&mut ship, "~nec", "one", "%crash 0"), &["'one'"]);

    ship.send("[/g/test %grant %one 0 0 0]");
    ship.take("done", |_, _| ());
    let nack = poke_from(&mut ship, "~nec", "one", "%crash 0");
    assert_eq!(nack, "the poke failed; its trace is private");
    assert_eq!(poke_from(&mut ship, "~nec", "one", "%keep 'x'"), "ack");
}

#[test]
fn an_app_cannot_grant_itself_a_mask() {
    let mut ship = Starter::fake("~zod");
    let greedy = include_str!("puppet.hoon").replace("++  poke", "++  asks  untrusted\n++  poke");
    for text in [greedy.clone(), greedy + "::\n"] {
        assert_has(&ship.commit(&[("apps/one.hoon", Some(&text))]), &["|allow"]);
        assert_has(&ship.dojo(":one %tell ~nec %one"), &["outside the mask"]);
    }
}

//! The web server lets in the owner, and nobody else.

use std::time::Duration;

use crate::harness::machine;
use crate::web_client::{Headers, Site};

const DAY: Duration = Duration::from_secs(86_400);
const ADD: &str = r#"["add", 2]"#;

#[test]
fn only_the_page_is_public() {
    let mut site = Site::new("~zod");
    let page = site.get("/?from=somewhere");
    page.is(200, "<!doctype html>");
    assert_eq!(
        page.header("content-type"),
        Some("text/html; charset=utf-8")
    );
    let policy = page.header("content-security-policy").unwrap();
    assert!(policy.starts_with("default-src 'none'") && !policy.contains("unsafe"));
    site.get("/~/login").is(200, "<!doctype html>");
    site.get("/page/main.js").is(200, "import");
    for url in [
        "/page/../2-vane.hoon",
        "/page/..",
        "/page",
        "/web/2-vane.hoon",
        "/apps/notes.hoon",
    ] {
        site.get(url).is(404, "nothing here");
    }
    for url in ["/~/ship", "/~/events", "/~/apps/notes/list"] {
        site.get(url).is(401, "log in");
    }
    for url in ["/~/apps/counter", "/~/peers", "/~/logout"] {
        site.post(url, ADD).is(401, "log in");
    }
    assert_eq!(site.ship.peek("gx", "counter", "/count").unwrap(), "0");
}

#[test]
fn the_code_logs_in_however_it_is_typed_and_no_other_does() {
    let mut site = Site::new("~zod");
    let (code, other) = (site.code.clone(), Site::new("~nec").code);
    assert!(code.len() == 27 && code != other, "{code} {other}");
    for form in [
        "",
        "password=",
        "password=%",
        &format!("password={other}"),
        &code,
    ] {
        let refused = site.post("/~/login", form);
        refused.is(403, "not the code");
        assert_eq!(refused.header("set-cookie"), None);
    }
    site.post("/~/login", &format!("password={}", &code[..26]))
        .is(403, "not the code");
    let loose = format!("redirect=%2F&password=+%7E{}%0D%0A", code.to_uppercase());
    let accepted = site.post("/~/login", &loose);
    let cookie = accepted.header("set-cookie").unwrap();
    assert!(cookie.starts_with("urbauth-~zod=0v"), "{cookie}");
    assert!(
        cookie.ends_with("; Path=/; Max-Age=2592000; HttpOnly; SameSite=Strict"),
        "{cookie}"
    );

    let cookie = site.log_in();
    site.cookie = format!("urbauth-~zod=0v1; other=é; {cookie}");
    site.get("/~/ship").is(200, r#""name":"~zod""#);
    site.cookie = format!("{cookie}0");
    site.get("/~/ship").is(401, "log in");
}

#[test]
fn the_host_can_ask_whether_a_cookie_holds_a_session() {
    let mut site = Site::logged_in();
    let knot = site
        .cookie
        .replace('~', "~~")
        .replace('.', "~.")
        .replace('=', "~3d.");
    let mut ask = |knot: &str| {
        site.ship
            .peek("ex", "", &format!("/authenticated/cookie/~~{knot}"))
    };
    assert_eq!(ask(&knot).unwrap(), "0");
    assert_eq!(ask("other").unwrap(), "1");
}

#[test]
fn a_session_ends_with_its_streams() {
    let endings: [fn(&mut Site); 4] = [
        |site| assert_eq!(site.post("/~/logout", "").status, 204),
        |site| assert_eq!(site.ship.dojo("|new-code"), "ok"),
        |site| {
            site.ship.now.0 += u128::from(30 * DAY.as_secs()) << 64;
            site.ship.wait(Duration::from_secs(30));
        },
        |site| {
            for _ in 0..64 {
                site.ship.wait(Duration::from_millis(1));
                site.log_in();
            }
        },
    ];
    for end in endings {
        let mut site = Site::logged_in();
        site.ship.wait(DAY);
        let (cookie, stream) = (site.cookie.clone(), site.get("/~/events"));
        assert!(stream.status == 200 && !stream.is_last);
        end(&mut site);
        assert!(site.has_ended(&stream));
        site.cookie = cookie;
        site.get("/~/ship").is(401, "log in");
    }
}

#[test]
fn a_new_code_replaces_the_old() {
    let mut site = Site::new("~zod");
    site.ship.dojo("|new-code");
    site.post("/~/login", &format!("password={}", site.code))
        .is(403, "not the code");
    site.code = site.ship.dojo("+code");
    site.log_in();
}

#[test]
fn requests_from_other_origins_change_and_learn_nothing() {
    let mut site = Site::logged_in();
    let login = format!("password={}", site.code);
    let foreign: [Headers; 6] = [
        &[("sec-fetch-site", "cross-site")],
        &[("sec-fetch-site", "same-site")],
        &[("origin", "http://example.test")],
        &[("origin", "http://localhost:8081")],
        &[("origin", "http://localhost:8080.example.test")],
        &[("origin", "null")],
    ];
    for headers in foreign {
        site.ask("POST", "/~/apps/counter", headers, ADD)
            .is(403, "another site");
        site.ask("POST", "/~/login", headers, &login)
            .is(403, "another site");
        site.ask("POST", "/~/logout", headers, "")
            .is(403, "another site");
        site.ask("GET", "/~/events", headers, "")
            .is(403, "another site");
        // A link from elsewhere still leads to the page.
        site.ask("GET", "/", headers, "").is(200, "<!doctype html>");
    }
    // Nor does a GET, which a link can cause, change anything.
    site.get("/~/logout").is(404, "nothing here");
    let own: [Headers; 2] = [
        &[("origin", "http://localhost:8080")],
        &[
            ("sec-fetch-site", "same-origin"),
            ("origin", "https://proxy.test"),
        ],
    ];
    for headers in own {
        site.ask("POST", "/~/apps/counter", headers, ADD)
            .is(204, "");
    }
    assert_eq!(site.ship.peek("gx", "counter", "/count").unwrap(), "4");
}

#[test]
fn bad_requests_are_told_their_cause() {
    let mut site = Site::logged_in();
    site.get(&format!("/{}", "a".repeat(2048))).is(414, "2,048");
    site.post("/~/login", &"a".repeat(1025)).is(413, "1,024");
    site.post("/~/apps/notes", &" ".repeat((512 << 10) + 1))
        .is(413, "512 KiB");
    site.ask("PUT", "/~/apps/counter", &[], ADD).is(405, "POST");
    let deep = "[".repeat(1_000);
    let bodies = [
        "",
        "[]",
        "[1,",
        "-1",
        "1.5",
        "{}",
        r#""\ud800""#,
        r#""\u0000""#,
        &deep,
    ];
    for body in bodies.into_iter().chain([r#"{"ship":"~zzz"}"#]) {
        site.post("/~/apps/counter", body).is(400, "a poke is JSON");
    }
    site.post("/~/apps/counter", r#"["subtract", 1]"#)
        .is(422, "does not fit");
    site.post("/~/apps/nothing", ADD).is(422, "no app %nothing");
    site.get("/~/apps/nothing/list").is(404, "nothing here");
    site.get("/~/apps/messages/with/nobody")
        .is(404, "nothing here");
    site.post("/~/apps/counter", "\u{feff} [ \"add\" ,\r\n\t2 ]\r\n")
        .is(204, "");
    site.ship.replay(machine());
}

#[test]
fn a_stream_has_facts_and_heartbeats_until_its_client_or_host_goes() {
    let mut site = Site::logged_in();
    let (first, second) = (site.get("/~/events"), site.get("/~/events"));
    assert_eq!(first.header("content-type"), Some("text/event-stream"));
    site.ship.dojo(":counter [%add 1]");
    let fact = "data: {\"app\":\"counter\",\"path\":\"/count\",\"value\":null}\n\n";
    assert_eq!([site.streamed(&first), site.streamed(&second)], [fact; 2]);

    site.ship.send(&format!(
        "[/e/http-server/0v1/{} %cancel-request 0]",
        first.request
    ));
    site.ship.wait(Duration::from_secs(61));
    assert_eq!(site.streamed(&first), "");
    assert_eq!(
        site.streamed(&second),
        "event: heartbeat\ndata:\n\n".repeat(2)
    );

    site.ship.send("[/e/http-server/0v2 %born 0]");
    site.ship.wait(Duration::from_secs(30));
    assert_eq!(site.streamed(&second), "");
    assert!(!site.ship.dojo("+timers").contains("heartbeat"));

    let streams: Vec<_> = (0..65).map(|_| site.get("/~/events")).collect();
    assert!(site.has_ended(&streams[0]) && !site.has_ended(&streams[1]));
}

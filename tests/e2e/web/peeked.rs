//! Responses that cost no event: Eyre's cache, and the namespace.

use super::Site;
use super::kernel::{self, COOKIE, tell};
use crate::support::Home;

const STRANGER: &str = "cookie: urbauth-~zod=0v1.b\r\n";

fn entry(is_private: bool, text: &str) -> String {
    let (flag, length) = (u8::from(!is_private), text.len());
    format!("[{flag} %payload [200 ~[['x-kind' 'peeked']]] ~ {length} '{text}']")
}

fn site(routes: &[(&str, String)], peeks: &[(String, String)]) -> Site {
    let home = Home::new();
    home.write("web.pill", kernel::pill_with(routes, "[1 408]", peeks));
    home.vere("boot zod --fake zod --pill web.pill --offline --exit --http-port 0")
        .ok();
    Site::start(home, "true", "")
}

#[test]
fn cached_urls_follow_their_versions_and_private_ones_need_a_session() {
    // The knot of `/`.
    let path = |version| format!("~['cache' '{version}' '~~~2f.']");
    let grow = |version| tell(&format!("%grow {}", path(version)));
    let peek = |version, value| (format!("[[~ ~] 1 %once %ex 0 {}]", path(version)), value);
    let site = site(
        &[
            ("/1", grow(1)),
            ("/2", grow(2)),
            ("/3", grow(3)),
            ("/both", tell("%sessions '0v1.a' ['0v1.b' ~ ~] ~")),
            ("/none", tell("%sessions ~")),
        ],
        &[
            peek(1, entry(false, "public")),
            peek(2, entry(true, "private")),
        ],
    );
    let get = |headers| site.connect().ask("GET /", headers, "");
    site.get("/1");
    for _ in 0..2 {
        assert_eq!(
            (get("").text(), get("").header("x-kind")),
            ("public", Some("peeked"))
        );
    }
    let mut connection = site.connect();
    connection.send("HEAD /", "", "");
    assert_eq!(connection.head().header("content-length"), Some("6"));
    assert_eq!(connection.ask("GET /", "", "").text(), "public");

    site.get("/2");
    site.get("/both");
    for headers in [
        COOKIE,
        "authorization: Bearer 0v1.a\r\n",
        "cookie: a=b\r\ncookie: c=d; urbauth-~zod=0v1.a\r\n",
    ] {
        let reply = get(headers);
        assert_eq!(
            (reply.text(), reply.header("cache-control")),
            ("private", Some("private"))
        );
    }
    // The second is among the sessions, but Eyre no longer knows it.
    for headers in ["", STRANGER, "cookie: x-urbauth-~zod=0v1.a\r\n"] {
        assert_eq!(get(headers).status, 403);
    }
    site.get("/none");
    assert_eq!(get(COOKIE).status, 403);
    assert_eq!(site.count("request"), 4);

    site.get("/3");
    assert_eq!(
        get("").text(),
        "hello",
        "an entry that is gone leaves the URL to Eyre"
    );
}

#[test]
fn the_namespace_is_peeked_as_whoever_asks_for_just_the_range_they_ask() {
    let now = |asker, range| format!("[{asker} 1 %once %ex %base %range {range} /cx/a/txt]");
    let fixed = "[[~ ~] 0 %ex '~zod' %base '3' %range '0' '' /cx/a/txt]";
    let site = site(
        &[],
        &[
            (now("[~ ~]", "'0' ''"), entry(true, "all")),
            (now("[~ ~]", "'5' '1.500'"), entry(true, "some")),
            (now("~", "'' '5'"), entry(false, "last")),
            (now("~", "'0' ''"), entry(true, "a mistake")),
            (fixed.into(), entry(true, "third")),
        ],
    );
    let ask = |line: &str, headers: &str| site.connect().ask(line, headers, "");
    let file = "GET /_~_/===/cx/a/txt";
    assert_eq!(ask(file, COOKIE).text(), "all");
    assert_eq!(
        ask(file, &format!("{COOKIE}range: bytes=5-1500\r\n")).text(),
        "some"
    );
    assert_eq!(ask(file, "range: bytes=-5\r\n").text(), "last");
    assert_eq!(ask("GET /_~_/~zod/base/3/cx/a/txt", COOKIE).text(), "third");
    for (line, headers, status) in [
        (file, STRANGER, 403),
        ("GET /_~_/===/cx/b/txt", "", 403),
        ("GET /_~_/===/cx/b/txt", COOKIE, 404),
        ("GET /_~_/~nec/base/=/cx/a/txt", COOKIE, 400),
        ("PUT /_~_/===/cx/a/txt", COOKIE, 405),
    ] {
        assert_eq!(ask(line, headers).status, status, "{line}");
    }
    assert_eq!(site.count("request"), 0);
}

#[test]
fn the_labels_of_a_busy_kernel_are_streamed_only_to_a_session() {
    let slow = format!(
        "[11 [%spin 1 %outer] 11 [%spin 1 %inner] {}]",
        crate::support::LOOP
    );
    let site = site(&[("/slow", slow)], &[]);
    let (mut stream, mut waiting) = (site.connect(), site.connect());
    assert_eq!(stream.ask("GET /~_~/spin", STRANGER, "").status, 403);
    assert_eq!(stream.open_stream("/~_~/spin", COOKIE).status, 200);
    waiting.send("GET /slow", "", "");
    assert_eq!(stream.chunk(), b"data:/inner/outer\n\n");
}

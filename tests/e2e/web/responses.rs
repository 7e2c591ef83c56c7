//! What Eyre gives reaches the client, well framed, and Eyre hears when the client leaves.

use std::net::Shutdown;

use rustix::process::Signal;

use super::kernel::{COOKIE, reply, to_stream};
use super::{Site, wait_until};
use crate::support::LOOP;

#[test]
fn head_then_get_share_a_connection() {
    let site = Site::scripted(&[], "");
    let mut connection = site.connect();
    for (path, length) in [("/", Some("5")), ("/stream", None)] {
        connection.send(&format!("HEAD {path}"), "", "");
        let head = connection.head();
        assert_eq!((head.status, head.header("content-length")), (200, length));
        assert_eq!(connection.ask("GET /", "", "").text(), "hello");
    }
    site.wait_for_count("cancel-request", 1);
}

#[test]
fn bodies_arrive_whole_however_they_are_sent() {
    let site = Site::scripted(&[], "");
    let mut connection = site.connect();
    let body = "0123456789\0".repeat(200_000);
    assert!(connection.ask("POST /echo", "", &body).text() == body);

    connection.write("PUT /echo HTTP/1.1\r\nexpect: 100-continue\r\n");
    connection.write("transfer-encoding: chunked\r\n\r\n");
    assert_eq!(connection.head().status, 100);
    connection.write("1\r\na\r\n2\r\nbc\r\n0\r\n\r\nGET / HTTP/1.0\r\n\r\n");
    connection.0.get_ref().shutdown(Shutdown::Write).unwrap();
    assert_eq!(connection.reply().text(), "abc");
    assert_eq!(connection.reply().text(), "hello");
    assert_eq!(connection.rest(), b"");
}

#[test]
fn a_stream_is_sent_as_it_comes_and_can_be_ended_by_either_side() {
    let routes = [
        ("/more", to_stream("[%continue [~ 4 'more'] 1]")),
        ("/end", to_stream("[%continue ~ 0]")),
        ("/cancel", to_stream("[%cancel ~]")),
    ];
    let site = Site::scripted(&routes, "");
    let mut stream = site.connect();
    stream.open_stream("/stream", "");
    assert_eq!(stream.chunk(), b"first");
    site.get("/more");
    assert_eq!(stream.chunk(), b"more");
    site.get("/end");
    assert_eq!(stream.chunk(), b"");

    stream.open_stream("/stream", "");
    site.get("/cancel");
    assert_eq!(stream.rest(), b"5\r\nfirst\r\n", "there is no last chunk");
    assert_eq!(site.count("cancel-request"), 0);

    site.connect().open_stream("/stream", "");
    site.connect().send("GET /never", "", "");
    site.wait_for_count("cancel-request", 2);
    assert_eq!(site.get("/more").status, 204);
}

#[test]
fn a_failed_event_or_a_bad_response_gets_a_500() {
    let start = |head: &str, data: &str| reply(&[&format!("[%start {head} {data} 0]")]);
    let routes = [
        ("/crash", "[0 0]".into()),
        ("/loop", LOOP.into()),
        ("/cancel", reply(&["[%cancel ~]"])),
        ("/headless", reply(&["[%continue ~ 0]"])),
        ("/status", start("[101 ~]", "~")),
        ("/line-break", start("[200 ~[['a' 0x620a.0d61]]]", "~")),
        ("/huge", start("[200 ~]", "[~ 0x100.0000.0000 0]")),
        (
            "/length",
            start("[200 ~[['content-length' '99']]]", "[~ 3 'ab']"),
        ),
    ];
    let site = Site::scripted(&routes, "--event-timeout 1");
    let mut connection = site.connect();
    for (path, _) in &routes[..7] {
        let reply = connection.ask(&format!("GET {path}"), "", "");
        assert_eq!(reply.status, 500, "{path}");
    }
    assert_eq!(connection.ask("GET /length", "", "").text(), "ab\0");
    assert_eq!(connection.ask("GET /", "", "").text(), "hello");
}

#[test]
fn health_costs_no_event_and_is_told_while_the_kernel_is_busy() {
    let mut site = Site::scripted(&[("/loop", LOOP.into())], "");
    let wait_for_health = |status| {
        let has_it = || site.get("/~_~/healthz").status == status;
        wait_until(has_it, || format!("no {status}"));
    };
    wait_for_health(204);
    assert_eq!(site.count("request"), 0);
    let mut waiting = site.connect();
    waiting.send("GET /loop", "", "");
    wait_for_health(429);
    site.ship.end_by(Signal::TERM).ok();
    assert_eq!(waiting.reply().status, 503);
}

#[test]
fn slogs_are_streamed_only_to_a_session() {
    let slog = format!(
        "[11 [%slog 1 0 %leaf \"noted\"] {}]",
        reply(&["[%cancel ~]"])
    );
    let mut site = Site::scripted(&[("/slog", slog)], "");
    let mut stream = site.connect();
    for headers in ["", "cookie: urbauth-~zod=0v2\r\n"] {
        assert_eq!(stream.ask("GET /~_~/slog", headers, "").status, 403);
    }
    let head = stream.open_stream("/~_~/slog", COOKIE);
    assert_eq!(head.header("content-type"), Some("text/event-stream"));
    site.get("/slog");
    stream.wait_for("data:noted\n\n");
    site.ship.end_by(Signal::TERM).ok();
    stream.wait_for("data:urbit shutting down\n\n");
    assert_eq!(stream.chunk(), b"");
}

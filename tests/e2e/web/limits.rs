//! No client can take more than its share, or keep the ship from the others.

use super::kernel::{reply, to_stream};
use super::{Site, scripted_home};

#[test]
fn a_request_past_a_limit_is_refused_and_costs_no_event() {
    let site = Site::scripted(&[], "");
    let get = |headers: String| format!("GET / HTTP/1.1\r\n{headers}\r\n");
    for (request, status) in [
        (get("content-length: 536870913\r\n".into()), 413),
        (get(format!("a: {}\r\n", "b".repeat(300_000))), 431),
        (get("a: b\r\n".repeat(101)), 431),
        (get("transfer-encoding: chunked\r\n\r\nzz\r\n".into()), 400),
        (format!("GET /{} HTTP/1.1\r\n\r\n", "a".repeat(70_000)), 414),
        ("PATCH / HTTP/1.1\r\n\r\n".into(), 400),
        ("\x16\x03\x01 not HTTP\r\n\r\n".into(), 400),
    ] {
        let mut connection = site.connect();
        connection.write(&request);
        assert_eq!(connection.reply().status, status, "{request:.40}");
    }
    assert_eq!(site.count("request"), 0);
    let cookie = format!("cookie: {}\r\n", "a".repeat(100_000));
    assert_eq!(site.connect().ask("GET /", &cookie, "").text(), "hello");
}

#[test]
fn a_client_that_stops_reading_is_cut_off_and_one_that_reads_is_not() {
    let routes = [
        ("/more", to_stream("[%continue [~ 0x40.0000 1] 1]")),
        ("/large", reply(&["[%start [200 ~] [~ 0x400.0000 1] 0]"])),
    ];
    let site = Site::scripted(&routes, "");
    assert_eq!(site.get("/large").body.len(), 64 << 20);

    let mut stream = site.connect();
    stream.open_stream("/stream", "");
    assert_eq!(stream.chunk(), b"first");
    for _ in 0..25 {
        site.get("/more");
        assert_eq!(stream.chunk().len(), 4 << 20);
    }
    for _ in 0..25 {
        assert_eq!(site.get("/more").status, 204);
    }
    site.wait_for_count("cancel-request", 1);
    assert!(stream.rest().len() < 64 << 20);
}

#[test]
fn at_the_limit_idle_connections_make_way_and_busy_ones_do_not() {
    // 64 descriptors are kept back, which leaves 16.
    let site = Site::start(scripted_home(&[]), "ulimit -n 80", "");
    let mut idle: Vec<_> = (0..100).map(|_| site.connect()).collect();
    let mut streams: Vec<_> = (0..16).map(|_| site.connect()).collect();
    for stream in &mut streams {
        assert_eq!(stream.open_stream("/stream", "").status, 200);
    }
    assert!(idle.iter_mut().all(|idle| idle.rest().is_empty()));
    assert_eq!(site.connect().reply().status, 503);
    site.ship.wait_for_err("all 16 connections are busy");

    streams.pop();
    site.wait_for_count("cancel-request", 1);
    assert_eq!(site.get("/").text(), "hello");
}

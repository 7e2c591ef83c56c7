//! Props add their events to a boot, or are refused before anything is made.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::thread;

use super::dojo;
use crate::support::{Home, jam, pill};

const BOOT: &str = "boot zod --fake zod --offline --exit --pill";

fn prop(tier: &str, tag: &str) -> Vec<u8> {
    jam(&format!("[%prop %{tag} %{tier} ~[[/d/prop %{tag} ~]]]"))
}

/// The address at which `body` is served, once.
fn serve(body: Vec<u8>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/a.jam", listener.local_addr().unwrap());
    thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        let mut lines = BufReader::new(&stream).lines().map(Result::unwrap);
        lines.find(String::is_empty);
        let head = format!("HTTP/1.1 200 OK\r\nContent-Length: {}\r\n\r\n", body.len());
        stream.write_all(&[head.as_bytes(), &body].concat())
    });
    url
}

#[test]
fn props_go_round_the_desks_in_the_order_given() {
    let home = Home::new();
    home.write("a", prop("hind", "first"));
    home.write("b", prop("fore", "early"));
    home.write("c", prop("hind", "third"));
    let url = serve(prop("hind", "second"));
    let props = format!("--prop-file a --prop-url {url} --prop-file b --prop-file c");
    home.vere(&format!("{BOOT} tiny.pill {props}")).ok();
    let order = "wyrd verb whom wack early boot first second third wyrd";
    assert_eq!(home.tags()[5..15].join(" "), order);
    home.vere("replay zod --from-start").ok();
}

#[test]
fn a_bad_prop_is_named_and_no_pier_is_made() {
    let home = Home::new();
    let whole = prop("hind", "something-long");
    let cases = [
        (jam("[%prop %a %side ~]"), "neither %fore nor %hind"),
        (jam("[%prop %a %hind ~[1]]"), "not a list of events"),
        (jam("[%other 1 2 3]"), "it is not a prop"),
        (vere_pill::testing::tiny_pill(), "it is a pill"),
        (whole[..whole.len() / 2].into(), "the prop is cut off"),
        (b"<html>".into(), "HTML or XML page, not a prop"),
        (Vec::new(), "the file is empty"),
        (prop("hind", "crash"), "boom"),
    ];
    let refused = |options: &str, cause: &str| {
        let ended = home.vere(&format!("{BOOT} tiny.pill {options}"));
        ended.fails(1, cause);
        assert!(!home.path("zod").exists());
    };
    for (bytes, cause) in cases {
        home.write("bad", bytes);
        refused("--prop-file bad", cause);
    }
    refused("--prop-file gone", "cannot use the prop gone");
    refused("--prop-name ../a", "takes a name such as");
}

#[test]
#[ignore = "needs cash-408.pill"]
fn k408_takes_a_file_from_a_prop() {
    let home = Home::new();
    let file = "[/gen/made/hoon ~ /text/plain 29 ':-(%say |=(* [%noun %there]))']";
    let events = format!("~[[/c/inflate %prep ~] [/c/sync %into 0 | ~[{file}]]]");
    home.write("prop", jam(&format!("[%prop %made %hind {events}]")));
    let line = format!("{BOOT} {} --prop-file prop", pill("cash-408.pill"));
    home.vere(&line).ok();
    let order = "wyrd verb whom wack what what boot park esse prep into wyrd";
    assert_eq!(home.tags()[5..17].join(" "), order);
    let _ship = home.start("");
    assert_eq!(dojo(&home, "+made"), "%there\n");
}

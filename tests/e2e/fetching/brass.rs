//! A thread in real Arvo fetches pages, and gets one answer to each request.

use super::server::{Server, page};
use crate::mounts::Dojo;
use crate::support::{Home, wait_until};

/// Posts to a URL with a header, and gives the status, the body's size and its start.
const THREAD: &str = "\
/-  spider
/+  strandio
=,  strand=strand:spider
^-  thread:spider
|=  argument=vase
=/  m  (strand ,vase)
=+  !<([~ url=@t note=@t] argument)
;<  ~  bind:m  (send-request:strandio %'POST' url ['x-note' note]~ `[4 'ping'])
;<  answer=client-response:iris  bind:m  take-client-response:strandio
?>  ?=(%finished -.answer)
=/  body=octs  ?~(full-file.answer [0 0] data.u.full-file.answer)
(pure:m !>([status-code.response-header.answer p.body `@t`(end [3 5] q.body)]))
";

fn answer(path: &str) -> Option<Vec<u8>> {
    Some(match path {
        "/hold" => return None,
        "/nothing" => Vec::new(),
        "/garbage" => b"\x00\xff this is not HTTP\r\n\r\n".to_vec(),
        "/early" => page("200 OK", "x".repeat(1000))[..500].to_vec(),
        "/large" => page("200 OK", "large".repeat(1 << 20)),
        _ => page("200 OK", "hello"),
    })
}

#[test]
#[ignore = "needs brass-417.pill"]
fn a_thread_fetches_pages_and_hears_of_each_failure_once() {
    let (plain, secure) = (
        Server::start("http", answer),
        Server::start("https", answer),
    );
    let home = Home::new();
    home.add_brass_ship("zod");
    home.write("roots.pem", &secure.certificate);
    let mut dojo = Dojo::start_with(&home, |command| {
        command.env("SSL_CERT_FILE", home.path("roots.pem"));
    });
    dojo.mount("%base", "base/sys.kelvin");
    home.write("zod/base/ted/fetch.hoon", THREAD);
    dojo.enter("|commit %base", "/ted/fetch/hoon");

    let (url, hello, failed) = (&plain.url, "[200 5 'hello']", "[504 0 '']");
    let mut requests = 0;
    let mut fetch = |url: &str, note: &str, expected: &str| {
        dojo.enter(&format!("-fetch '{url}' '{note}'"), expected);
        requests += 1;
    };
    fetch(&format!("{url}/a?b=c"), "first", hello);
    let heard = plain.heard().remove(0);
    assert!(heard.starts_with("POST /a?b=c HTTP/1.1\r\n"), "{heard}");
    assert!(heard.contains("X-Note: first\r\n") && heard.ends_with("\r\n\r\nping"));
    fetch(&secure.url, "", hello);
    fetch(&format!("{url}/large"), "", "[200 5.242.880 'large']");
    for path in ["nothing", "garbage", "early"] {
        fetch(&format!("{url}/{path}"), "", failed);
        fetch(url, "", hello);
    }
    let count = plain.heard().len();
    fetch(url, "a\\0d\\0aInjected: yes", failed);
    // This does not count as loopback, yet if it were let through it would lead to our server.
    fetch(&url.replace("localhost", "0.0.0.0"), "", failed);
    assert_eq!(plain.heard().len(), count);

    let hears = |text: &str| {
        let is_last = || plain.heard().last().unwrap().contains(text);
        wait_until(is_last, || format!("no {text} in {:?}", plain.heard()));
    };
    let held = format!("|pass [%i %request [%'GET' '{url}/hold' ~ ~] 0 0]");
    dojo.enter(&held, ">=");
    hears("/hold");
    dojo.enter("|pass [%i %cancel-request ~]", ">=");
    hears("left");

    let said = dojo.stop();
    assert_eq!(said.matches("iris: request").count(), 5, "{said}");
    let answers = home.tags().into_iter().filter(|tag| tag == "receive");
    assert_eq!(answers.count(), requests);
}

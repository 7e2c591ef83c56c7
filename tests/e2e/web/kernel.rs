//! A kernel in raw Nock that stands in for Eyre, and answers each URL from a script.

use vere_noun::Heap;

/// The one `Cookie` header that it takes for a session.
pub const COOKIE: &str = "cookie: urbauth-~zod=0v1.a\r\n";
const COOKIE_KNOT: &str = "'~~urbauth-~~zod~3d.0v1~.a'";

// In the gate of +poke, the wire less its vane is at 53, the card's tag at 54, a request's URL at
// 894 and its body at 1791. The state, at 15, is the wire of the last request for /stream.

/// A formula for effects that give these `http-event`s on the wire at `axis`.
fn give(axis: u64, events: &[&str]) -> String {
    let effects = events.iter();
    let effects = effects.map(|event| format!("[[0 {axis}] 1 %response {event}] "));
    format!("[{}1 0]", effects.collect::<String>())
}

/// Answers the request itself.
pub fn reply(events: &[&str]) -> String {
    give(53, events)
}

/// Gives an event to the last request for /stream, and answers this one with a 204.
pub fn to_stream(event: &str) -> String {
    let done = reply(&["[%start [204 ~] ~ 0]"]);
    format!("[[[0 15] 1 %response {event}] {done}]")
}

/// Gives a card to the driver, and answers with a 204.
pub fn tell(card: &str) -> String {
    format!("[[[0 53] 1 {card}] {}]", reply(&["[%start [204 ~] ~ 0]"]))
}

/// Gives a configuration with this key and certificate, or with none, and answers with a 204.
pub fn configure(pems: Option<[&str; 2]>) -> String {
    let wain = |pem: &str| format!("~['{}']", pem.trim().replace('\n', "' '"));
    let secure = pems.map_or("~".into(), |[key, chain]| {
        format!("[~ {} {}]", wain(key), wain(chain))
    });
    let done = reply(&["[%start [204 ~] ~ 0]"]);
    format!("[[[0 53] 1 %set-config {secure} 1 1 1] {done}]")
}

/// A jammed pill. It has `routes` and those below, and never answers any other URL.
pub fn pill(routes: &[(&str, String)]) -> Vec<u8> {
    pill_with(routes, "[0 6]", &[])
}

/// The same, with a formula for every wish. Each of `peeks` is a whole question, and its value.
pub fn pill_with(routes: &[(&str, String)], wish: &str, peeks: &[(String, String)]) -> Vec<u8> {
    let usual = [
        (
            "/",
            reply(&["[%start [200 ~[['Content-Length' '5']]] [~ 5 'hello'] 0]"]),
        ),
        ("/stream", reply(&["[%start [200 ~] [~ 5 'first'] 1]"])),
        (
            "/echo",
            "[[[0 53] [1 %response] [1 %start] [1 200 ~] [0 1791] 1 0] 1 0]".into(),
        ),
    ];
    let when = |axis: u64, value: &str, then: &str, otherwise: &str| {
        format!("[6 [5 [1 '{value}'] 0 {axis}] {then} {otherwise}]")
    };
    let routes = usual.iter().chain(routes);
    let routed = routes.fold("[1 0]".to_owned(), |rest, (url, effects)| {
        when(894, url, effects, &rest)
    });
    let born = "[[[0 53] 1 %set-config ~ 1 1 1] 1 0]";
    let effects = when(54, "born", born, "[1 0]");
    let effects = when(54, "request-local", &routed, &effects);
    let effects = when(54, "request", &routed, &effects);
    let saved = when(894, "/stream", "[0 53]", "[0 15]");
    let state = when(54, "request", &saved, "[0 15]");

    let gate = |body: &str| format!("[[1 {body}] [1 0] 0 1]");
    let question = format!("[1 %once %ex 0 %authenticated %cookie {COOKIE_KNOT} 0]");
    let session = format!("[[1 0] [1 %omen] [1 0] [1 %noun] 5 [1 {question}] 0 13]");
    let peek = gate(&peeks.iter().fold(session, |rest, (question, value)| {
        format!("[6 [5 [1 {question}] 0 6] [1 ~ %omen ~ %noun {value}] {rest}]")
    }));
    let (wish, poke) = (gate(wish), gate(&format!("[{effects} [0 14] {state}]")));
    let lifecycle = format!("~[[[1 0] [1 0] 0 2] [[[0 0] {wish} {peek} {poke}] 0] 0 0 0]");
    let heap = Heap::new(1 << 24).unwrap();
    let pill = heap.parse(&format!("[%pill %web {lifecycle} ~ ~]"));
    pill.unwrap().jam().unwrap()
}

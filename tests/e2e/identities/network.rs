//! A roller, a galaxy and a list of stars, on one server; and key files for its ships.

use std::sync::{Arc, Mutex};

use serde_json::{Value, json};
use vere_noun::{Heap, Ship, Style};
use vere_persistence::Pier;

use crate::fetching::server::{Server, page};
use crate::support::{Ended, Home, jam};

/// Every ship here has this key, made of the first two seeds of RFC 8032.
pub const RING: &str = "0xfba6b84fedf68cda24a6ab359f318a5b0f4e11ec46c3b69dda96ff289b08cd4c\
    607fae1c03ac3b701969327b69c54944c42cec92f44a84ba605afdef9db1619d42";
const AUTH: &str = "1a5107f7681a02af2523a6daf372e10e3a0764c9d3fe4bd5b70ab18201985ad7";
const CRYPT: &str = "0c66f42af155cdc08c96c42ecf2c989cbc7e1b4da70ab7925a8943e8c317403d";
/// The comet of that key.
pub const COMET: &str = "~davwex-savlyx-dossug-batmyn--batlur-rosseb-ritbes-wolpex";
/// It has moved to ~marzod, which is under ~nec.
pub const PLANET: &str = "~sampel-palnet";
pub const UNKEYED: &str = "~bud";
pub const UNSPONSORED: &str = "~binzod";
/// It is its own sponsor.
pub const LOOPED: &str = "~wanzod";
pub const UNSPAWNED: &str = "~ridlur-figbud";

pub fn pass() -> String {
    format!("0x{CRYPT}{AUTH}62")
}

/// A key file of a noun in which `RING` stands for the ring.
pub fn key(noun: &str) -> String {
    let digits = b"0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-~";
    let bytes = jam(&noun.replace("RING", RING));
    let bit = |place: usize| {
        bytes
            .get(place / 8)
            .map_or(0, |byte| byte >> (place % 8) & 1)
    };
    let mut text = String::new();
    for index in (0..(bytes.len() * 8).div_ceil(6)).rev() {
        let digit: u8 = (0..6).map(|place| bit(index * 6 + place) << place).sum();
        text.push(digits[usize::from(digit)].into());
        text.extend((index % 5 == 0 && index > 0).then_some('.'));
    }
    format!("0w{}", text.trim_start_matches(['0', '.']))
}

/// The key file that Bridge gives.
pub fn key_of(ship: &str) -> String {
    key(&format!("[[2 ~] {ship} 2 [3 RING] ~]"))
}

/// All are at life 3 and rift 2.
fn point(name: &str) -> Value {
    let Ship(number) = name.parse().unwrap();
    let sponsor = match (name, number) {
        (PLANET, _) => 0x100,
        ("~marzod", _) => 1,
        (LOOPED, _) => number,
        (_, 0..0x1_0000) => number & 0xff,
        _ => number & 0xffff,
    };
    let address = json!({ "address": format!("0x{}", "0".repeat(40)), "nonce": 0 });
    let roles = [
        "owner",
        "spawnProxy",
        "managementProxy",
        "votingProxy",
        "transferProxy",
    ];
    json!({
        "dominion": "l1",
        "ownership": Value::from_iter(roles.map(|role| (role, address.clone()))),
        "network": {
            "rift": "2",
            "keys": {
                "life": if name == UNKEYED { "0" } else { "3" },
                "suite": "1",
                "auth": format!("0x{AUTH}"),
                "crypt": format!("0x{CRYPT}"),
            },
            "sponsor": { "has": name != UNSPONSORED, "who": sponsor as u64 },
        },
    })
}

fn call(request: &Value) -> Value {
    if let Some(batch) = request.as_array() {
        return batch.iter().rev().map(call).collect();
    }
    let (field, value) = match (
        request["method"].as_str(),
        request["params"]["ship"].as_str(),
    ) {
        (Some("getDns"), _) => ("result", json!(["ships.localhost", "ships.localhost", ""])),
        (Some("getPoint"), Some(ship)) if ship != UNSPAWNED => ("result", point(ship)),
        _ => (
            "error",
            json!({ "code": "404", "message": "Resource not found" }),
        ),
    };
    json!({ "jsonrpc": "2.0", "id": request["id"], field: value })
}

pub struct Network {
    pub server: Server,
    /// The galaxy's answer about any ship, as a noun. With none it is a 404.
    pub sighting: Arc<Mutex<Option<&'static str>>>,
}

impl Network {
    pub fn start() -> Network {
        let sighting = Arc::<Mutex<Option<&str>>>::default();
        let seen = sighting.clone();
        let server = Server::start_with_bodies("http", move |path, body| {
            let stars = (0x1000..0x1040).map(|star| format!("{star} "));
            Some(match (path, *seen.lock().unwrap()) {
                ("/azimuth", _) => page("200 OK", call(&body.parse().unwrap()).to_string()),
                ("/stars.jam", _) => {
                    page("200 OK", jam(&format!("[{}~]", String::from_iter(stars))))
                }
                ("/hold", _) => return None,
                ("/page", _) => page("200 OK", "<html>"),
                _ if path.starts_with("/down") => page("503 Service Unavailable", ""),
                (_, Some(noun)) if path.starts_with("/~/boot/") => page("200 OK", jam(noun)),
                _ => page("404 Not Found", ""),
            })
        });
        Network { server, sighting }
    }

    /// The options that keep a real ship on this machine, and have it ask this galaxy.
    pub fn run_options(&self) -> String {
        let url = &self.server.url;
        format!("--offline --http-port 0 --ames-port 0 --galaxy-url {url}")
    }

    pub fn gateway(&self) -> String {
        format!("--azimuth-url {}/azimuth", self.server.url)
    }

    pub fn boot_options(&self) -> String {
        let (url, run) = (&self.server.url, self.run_options());
        format!("{run} {} --comet-stars {url}/stars.jam", self.gateway())
    }

    /// Boots the tiny kernel from a key file, and stops it.
    pub fn boot(&self, home: &Home, pier: &str, key: impl AsRef<[u8]>) -> Ended {
        home.write("key", key);
        let options = self.boot_options();
        home.vere(&format!(
            "boot {pier} --key-file key --pill tiny.pill --exit {options}"
        ))
    }
}

/// The cards in a pier's log that have this tag, as text.
pub fn cards(home: &Home, pier: &str, tag: &str, axis: u64) -> Vec<String> {
    let (heap, pier) = (
        Heap::new(1 << 26).unwrap(),
        Pier::open(&home.path(pier)).unwrap(),
    );
    let events = pier
        .read(6)
        .unwrap()
        .map(|record| heap.cue(&record.unwrap().jam).unwrap());
    let cards = events.map(|event| event.at(7).unwrap());
    let cards = cards.filter(|card| card.head().unwrap().is(tag));
    let print = |card: vere_noun::Noun| card.at(axis).unwrap().print(Style::Plain, 1 << 20).text;
    cards.map(print).collect()
}

/// A noun as [`cards`] prints it.
pub fn plain(noun: &str) -> String {
    let noun = noun.replace("RING", RING).replace("PASS", &pass());
    let heap = Heap::new(1 << 24).unwrap();
    heap.parse(&noun).unwrap().print(Style::Plain, 1 << 20).text
}

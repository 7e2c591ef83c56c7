//! Reading Azimuth through a roller's JSON-RPC: `getPoint` and `getDns`.

use anyhow::{Context, Result, bail, ensure};
use serde_json::{Value, json};
use url::Url;
use vere_noun::Ship;
use vere_pill::Point;

use super::web::{Web, shown};
use crate::output;

/// Azimuth holds three.
const LIMIT_DOMAINS: usize = 16;
const MESSAGE_CHARACTERS: usize = 200;

pub struct Gateway<'a> {
    pub web: &'a mut Web,
    pub url: &'a Url,
}

fn call(id: &str, method: &str, params: Value) -> Value {
    json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params })
}

fn get_point(id: &str, ship: Ship) -> Value {
    call(id, "getPoint", json!({ "ship": ship.to_string() }))
}

impl Gateway<'_> {
    fn ask<T>(
        &mut self,
        what: &str,
        request: &Value,
        read: impl FnOnce(&Value) -> Result<T>,
    ) -> Result<T> {
        let gateway = shown(self.url);
        output::note(format_args!("boot: asking {gateway} for {what}"));
        let answer = self.web.post(self.url, request).and_then(|body| {
            let body = body.context("the server answered 404 Not Found")?;
            let answer = serde_json::from_slice(&body).ok();
            read(&answer.context("its answer is not JSON")?)
        });
        answer.with_context(|| {
            format!("cannot get {what} from {gateway} (--azimuth-url names another gateway)")
        })
    }

    pub fn point(&mut self, ship: Ship) -> Result<Point> {
        let what = format!("the public keys of {ship}");
        self.ask(&what, &get_point("", ship), point)
    }

    pub fn galaxies(&mut self) -> Result<Vec<(Ship, Point)>> {
        let all = || (0..256).map(|number| (format!("gal-{number}"), Ship(number)));
        let batch = all().map(|(id, ship)| get_point(&id, ship)).collect();
        self.ask("the galaxies' keys", &batch, |answer| {
            let Some(answers) = answer.as_array() else {
                result(answer)?;
                bail!("its answer is not a list");
            };
            let find = |(id, ship): (String, Ship)| {
                let answer = answers.iter().find(|answer| answer["id"] == id);
                let point = answer.context("there is no answer").and_then(point);
                Ok((ship, point.with_context(|| format!("for {ship}"))?))
            };
            all().map(find).collect()
        })
    }

    pub fn domains(&mut self) -> Result<Vec<String>> {
        let request = call("turf", "getDns", json!({}));
        self.ask("the network's domains", &request, |answer| {
            let names = result(answer)?.as_array().into_iter().flatten();
            let mut domains: Vec<String> = Vec::new();
            for domain in names.take(LIMIT_DOMAINS).filter_map(Value::as_str) {
                let domain = super::domain(domain).ok();
                domains.extend(domain.filter(|domain| !domains.contains(domain)));
            }
            ensure!(!domains.is_empty(), "it names none; --domain gives one");
            Ok(domains)
        })
    }
}

fn result(answer: &Value) -> Result<&Value> {
    if let Some(message) = answer["error"]["message"].as_str() {
        let message: String = message.chars().take(MESSAGE_CHARACTERS).collect();
        bail!("it answered {message:?}");
    }
    answer.get("result").context("its answer has no result")
}

fn point(answer: &Value) -> Result<Point> {
    let network = &result(answer)?["network"];
    let read = || {
        let (keys, sponsor) = (&network["keys"], &network["sponsor"]);
        let (signing, encryption) = (key(&keys["auth"])?, key(&keys["crypt"])?);
        Some(Point {
            life: number(&keys["life"])?,
            rift: number(&network["rift"])?,
            pass: match number(&keys["suite"])? {
                1 => [b"b", &signing[..], &encryption].concat(),
                _ => b"b".into(),
            },
            sponsor: Ship(u32::try_from(number(&sponsor["who"])?).ok()?.into()),
            is_sponsored: sponsor["has"].as_bool()?,
        })
    };
    read().context("its answer is not a point")
}

/// The roller writes most numbers as strings.
fn number(value: &Value) -> Option<u64> {
    value.as_u64().or_else(|| value.as_str()?.parse().ok())
}

/// A number in hexadecimal, as 32 bytes with the least significant first.
fn key(value: &Value) -> Option<[u8; 32]> {
    let mut bytes = [0; 32];
    let digits = value.as_str()?.strip_prefix("0x")?.chars().rev();
    for (place, digit) in digits.enumerate() {
        *bytes.get_mut(place / 2)? |= (digit.to_digit(16)? as u8) << (place % 2 * 4);
    }
    Some(bytes)
}

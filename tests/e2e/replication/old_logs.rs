//! A replicated log of each format version is kept as a fixture, and is never made again.
//! Each has a pier that is behind, an encrypted archive, and etcd's keys, of the tiny kernel.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use super::Site;
use crate::support::{Home, fixture};

const KEY: &str = "--log-key secret.txt";

fn copy_of(name: &str) -> Home {
    let home = Home::new();
    let mut copy = Command::new("cp");
    copy.arg("-R")
        .arg(fixture(name).join("."))
        .arg(home.path(""));
    assert!(copy.status().unwrap().success());
    home
}

#[test]
fn the_pier_and_the_archive_of_version_1_open() {
    let home = copy_of("replica-v1");
    let restore = "restore copy --ship zod --archive archive --without-cluster";
    home.vere(&format!("{restore} {KEY}")).ok();
    let replayed = |line| home.vere(line).ok();
    assert_eq!(
        replayed("replay copy --from-start --to 32"),
        replayed("replay zod")
    );

    home.vere("run zod --offline")
        .fails(1, "without its cluster");
    home.vere("leave zod --force").ok();
    home.start("").echo("alone");
}

#[test]
#[ignore = "needs etcd"]
fn the_keys_of_version_1_are_read_and_added_to() {
    let site = Site::at(copy_of("replica-v1"), 1, "");
    let dump: Value =
        serde_json::from_slice(&fs::read(site.home.path("etcd.json")).unwrap()).unwrap();
    let agent = ureq::Agent::from(ureq::Agent::config_builder().proxy(None).build());
    for entry in dump["kvs"].as_array().unwrap() {
        let put = json!({"key": entry["key"], "value": entry["value"]});
        let url = format!("{}/v3/kv/put", site.etcd.urls());
        agent.post(url).send(put.to_string()).unwrap();
    }
    assert!(site.keys().contains("/part/"));
    site.vere(&format!("restore new --ship zod {KEY}")).ok();
    let restored = site.home.vere("log list new --json").ok();
    site.start("zod", KEY).echo("caught up");
    assert!(restored.contains(r#""tag":"long""#));
    assert!(
        site.home
            .vere("log list zod --json")
            .ok()
            .starts_with(&restored)
    );
}

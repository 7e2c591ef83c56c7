//! A pill from a URL is downloaded once, checked, and named for what it is if it is no pill.

use std::fs;
use std::path::PathBuf;

use sha2::{Digest, Sha256};
use vere_pill::testing::tiny_pill;

use super::server::{Server, page, redirect};
use crate::support::{Ended, Home, Running, jam};

fn server(scheme: &str) -> Server {
    Server::start(scheme, |path| {
        let (pill, ok) = (tiny_pill(), "200 OK");
        Some(match path {
            "/tiny.pill" => page(ok, pill),
            "/old/moved" => redirect("../tiny.pill"),
            "/round" => redirect("/round"),
            "/lfs" => page(ok, "version https://git-lfs.github.com/spec/v1\n"),
            "/page" => page(ok, "<!DOCTYPE html><title>Sign in</title>"),
            "/half" => page(ok, &pill[..pill.len() / 2]),
            "/dropped" => page(ok, pill)[..200].to_vec(),
            "/ivory" => page(ok, jam("[%ivory ~[[0 1]]]")),
            "/huge" => b"HTTP/1.1 200 OK\r\nContent-Length: 2000000000\r\n\r\n".to_vec(),
            _ => match path.strip_prefix("/to?") {
                Some(url) => redirect(url),
                None => page("404 Not Found", "<html>"),
            },
        })
    })
}

/// Runs a command that trusts only what is in `roots.pem`.
fn vere(home: &Home, line: &str) -> Ended {
    let mut command = home.command(line);
    command.env("VERE_PILLS", home.path("cache"));
    command.env("SSL_CERT_FILE", home.path("roots.pem"));
    command.env_remove("SSL_CERT_DIR");
    Running::spawn(command).wait()
}

fn boot(home: &Home, pill: &str) -> Ended {
    let line = format!("boot zod --fake zod --offline --exit --pill {pill}");
    let ended = vere(home, &line);
    let made = fs::remove_dir_all(home.path("zod")).is_ok();
    assert_eq!(made, ended.status == Some(0), "{ended:?}");
    ended
}

fn inspect(home: &Home, arguments: &str) -> Ended {
    vere(home, &format!("pill inspect --offline {arguments}"))
}

fn cached(home: &Home) -> Vec<PathBuf> {
    let entries = fs::read_dir(home.path("cache")).into_iter().flatten();
    entries.map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn a_pill_is_downloaded_once_and_again_if_its_copy_is_damaged() {
    let (home, server) = (Home::new(), server("http"));
    let url = format!("{}/old/moved", server.url);
    boot(&home, &url).ok();
    boot(&home, &url).ok();
    assert_eq!(server.heard().len(), 2);

    let [copy] = cached(&home).try_into().unwrap();
    fs::write(&copy, &tiny_pill()[..100]).unwrap();
    boot(&home, &url).fails(0, "not using the cached copy");
    assert_eq!(fs::read(&copy).unwrap(), tiny_pill());

    fs::remove_dir_all(home.path("cache")).unwrap();
    home.write("cache", "a file in the way");
    boot(&home, &url).fails(0, "the pill is not cached");
}

#[test]
fn what_came_in_place_of_a_pill_is_named_and_not_kept() {
    let (home, server) = (Home::new(), server("http"));
    let cases = [
        ("lfs", "Git LFS pointer"),
        ("page", "HTML"),
        ("missing", "404 Not Found"),
        ("half", "cut off"),
        ("dropped", "cut off"),
        ("huge", "too large"),
        ("round", "redirects more than 10 times"),
        ("to?file:///tiny.pill", "must start with https://"),
    ];
    for (path, cause) in cases {
        boot(&home, &format!("{}/{path}", server.url)).fails(1, cause);
        assert_eq!(cached(&home).len(), 0, "{path}");
    }
    boot(&home, &format!("{}/ivory", server.url)).fails(1, "ivory pill");
}

#[test]
fn https_needs_a_trusted_certificate_and_never_leads_to_http() {
    let (home, secure, plain) = (Home::new(), server("https"), server("http"));
    let url = format!("{}/tiny.pill", secure.url);
    boot(&home, &url).fails(1, "SSL_CERT_FILE");
    home.write("roots.pem", &plain.certificate);
    boot(&home, &url).fails(1, "invalid peer certificate");
    home.write("roots.pem", secure.certificate.replace('\n', "\r\n"));
    boot(&home, &url.replace("localhost", "127.0.0.1")).fails(1, "not valid for name");
    assert_eq!(secure.heard().len(), 0);

    let downwards = format!("{}/to?{}/tiny.pill", secure.url, plain.url);
    boot(&home, &downwards).fails(1, "from https to plain http");
    assert_eq!(plain.heard().len(), 0);
    boot(&home, &format!("{}/to?{url}", plain.url)).ok();
}

fn sha256(bytes: &[u8]) -> String {
    let digest = Sha256::digest(bytes);
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}

#[test]
fn the_checksum_holds_for_files_downloads_and_cached_copies() {
    let (home, server) = (Home::new(), server("http"));
    let url = format!("{}/tiny.pill", server.url);
    let (right, wrong) = (sha256(&tiny_pill()), sha256(b""));
    for pill in ["tiny.pill", &url] {
        inspect(&home, &format!("{pill} --sha256 {wrong}")).fails(1, &right);
        assert_eq!(cached(&home).len(), 0);
        inspect(&home, &format!("{pill} --sha256 {right}")).ok();
    }
    inspect(&home, &format!("{url} --sha256 {wrong}")).fails(1, &right);

    let [copy] = cached(&home).try_into().unwrap();
    fs::write(&copy, jam("[%ivory ~[[0 1]]]")).unwrap();
    inspect(&home, &format!("{url} --sha256 {right}")).fails(0, "not using the cached copy");
    assert_eq!(fs::read(copy).unwrap(), tiny_pill());
}

#[test]
fn offline_and_plain_http_reach_only_loopback() {
    let (home, server) = (Home::new(), server("http"));
    // This does not count as loopback, yet if it were let through it would lead to our server.
    let far = format!("{}/tiny.pill", server.url).replace("localhost", "0.0.0.0");
    let checked = |url: &str| format!("{url} --sha256 {}", sha256(&tiny_pill()));
    inspect(&home, &far).fails(1, "use https, or pass --sha256");
    inspect(&home, &checked(&far)).fails(1, "--offline");
    assert_eq!(server.heard().len(), 0);

    let onwards = format!("{}/to?{far}", server.url);
    inspect(&home, &onwards).fails(1, "use https, or pass --sha256");
    inspect(&home, &checked(&onwards)).fails(1, "--offline");
    assert_eq!(server.heard().len(), 2);
}

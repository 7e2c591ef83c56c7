//! Which ports are open, to whom, and how that is made known.

use std::fs;
use std::io::BufReader;
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;

use rcgen::{CertifiedKey, KeyPair};
use rustix::process::Signal;
use rustls::{ClientConfig, ClientConnection, RootCertStore, StreamOwned};

use super::kernel::configure;
use super::{Connection, Site, listed_port, scripted_home};

pub fn certificate() -> CertifiedKey<KeyPair> {
    rcgen::generate_simple_self_signed(["localhost".into()]).unwrap()
}

/// A connection that trusts only `certificate`.
pub fn connect_securely(
    port: u16,
    certificate: &CertifiedKey<KeyPair>,
) -> Connection<StreamOwned<ClientConnection, TcpStream>> {
    let mut roots = RootCertStore::empty();
    roots.add(certificate.cert.der().clone()).unwrap();
    #[allow(deprecated, reason = "ring is the one provider that is built")]
    let config = ClientConfig::builder().with_root_certificates(roots);
    let config = Arc::new(config.with_no_client_auth());
    let tls = ClientConnection::new(config, "localhost".try_into().unwrap()).unwrap();
    let stream = Connection::open(("127.0.0.1", port)).0.into_inner();
    Connection(BufReader::new(StreamOwned::new(tls, stream)))
}

#[test]
fn a_fake_ship_serves_loopback_and_lists_its_port_while_it_runs() {
    let mut site = Site::scripted(&[], "");
    let (file, port) = (site.home.path("zod/.http.ports"), site.port);
    let listed = fs::read_to_string(&file).unwrap();
    assert_eq!(listed, format!("{port} insecure public\n"));
    let address = format!("web interface live on http://localhost:{port}\n");
    site.ship.wait_for_err(&address);
    assert_eq!(site.count("live"), 2, "one at boot, and one now");
    TcpListener::bind(("127.0.0.2", port)).expect("it does not hold every address");
    site.ship.end_by(Signal::TERM).ok();
    assert!(!file.exists());
}

#[test]
fn ipv6_is_served_where_the_machine_has_it() {
    let home = scripted_home(&[]);
    if TcpListener::bind("[::1]:0").is_err() {
        let ended = home.vere("run zod --offline --http-port 0 --http-bind ::1");
        return ended.fails(1, "an address of this machine");
    }
    let site = Site::start(home, "true", "");
    let reply = Connection::open(("::1", site.port)).ask("GET /", "", "");
    assert_eq!(reply.text(), "hello");
}

#[test]
fn a_taken_port_is_passed_over_unless_it_was_asked_for() {
    let homes = [scripted_home(&[]), scripted_home(&[])];
    let _ships = homes.each_ref().map(|home| home.start(""));
    let ports = homes
        .each_ref()
        .map(|home| listed_port(home, "insecure public").unwrap());
    assert!(ports[0] != ports[1] && ports.iter().all(|port| (8080..9080).contains(port)));

    let (home, port) = (scripted_home(&[]), ports[0]);
    for flag in ["--http-port", "--https-port", "--loopback-port"] {
        let cause = format!("127.0.0.1:{port}: the port is in use; give another {flag}");
        let ended = home.vere(&format!("run zod --offline {flag} {port}"));
        ended.fails(1, &cause);
    }
    let ended = home.vere("run zod --offline --http-bind 127.0.0.1:80");
    ended.fails(2, "an IP address with no port");
}

#[test]
fn the_loopback_port_serves_programs_and_refuses_pages() {
    let site = Site::scripted(&[], "--loopback-port 0");
    let port = listed_port(&site.home, "insecure loopback").unwrap();
    let mut connection = Connection::open(("127.0.0.1", port));
    for (headers, status) in [
        ("", 200),
        ("host: 127.0.0.1:12321\r\n", 200),
        ("host: [::1]:12321\r\n", 200),
        ("host: rebound.example:12321\r\n", 403),
        ("host: localhost.example\r\n", 403),
        ("origin: null\r\n", 403),
        ("referer: http://localhost:3000/\r\n", 403),
        ("sec-fetch-site: cross-site\r\n", 403),
    ] {
        let reply = connection.ask("POST /", headers, "");
        assert_eq!(reply.status, status, "{headers}");
    }
    assert_eq!((site.count("request-local"), site.count("request")), (3, 0));
}

#[test]
fn https_follows_the_certificate_and_leaves_connections_open() {
    let (first, second) = (certificate(), certificate());
    let with = |key: &CertifiedKey<KeyPair>, chain: &CertifiedKey<KeyPair>| {
        configure(Some([&key.signing_key.serialize_pem(), &chain.cert.pem()]))
    };
    let routes = [
        ("/first", with(&first, &first)),
        ("/second", with(&second, &second)),
        ("/mixed", with(&first, &second)),
        ("/none", configure(None)),
    ];
    let site = Site::scripted(&routes, "--https-port 0");
    let mut plain = site.connect();
    let mut apply = |path: &str| {
        assert_eq!(plain.ask(&format!("GET {path}"), "", "").status, 204);
        listed_port(&site.home, "secure public")
    };
    assert_eq!(apply("/mixed"), None);
    let cause = "there is no HTTPS: the certificate is for another key";
    site.ship.wait_for_err(cause);

    let port = apply("/first").unwrap();
    let mut early = connect_securely(port, &first);
    assert_eq!(early.ask("GET /", "", "").text(), "hello");
    assert_eq!(
        (apply("/second"), apply("/mixed")),
        (Some(port), Some(port))
    );
    let body = "x".repeat(3_000_000);
    assert!(
        connect_securely(port, &second)
            .ask("PUT /echo", "", &body)
            .text()
            == body
    );
    assert_eq!(apply("/none"), None);
    assert_eq!(early.ask("GET /", "", "").text(), "hello");
    site.wait_for_count("live", 7);
}

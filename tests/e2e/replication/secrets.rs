//! Keys, certificates and passwords, and an archive on S3.

use std::net::TcpStream;
use std::process::{Command, Stdio};

use rcgen::{BasicConstraints, CertificateParams, IsCa, Issuer, KeyPair};
use rustix::process::Signal;

use super::etcd::{Etcd, own_address};
use super::{QUICK, Site};
use crate::support::{Home, Running, wait_until};
use crate::upkeep::{PORTS, starter};

const KEY: &str = "Kq3vTn8w1Zp0sYb6+Hc2Lr9dGf5jMx7uAe4oWi/VtBk=";

fn utf16(text: &str) -> Vec<u8> {
    let text = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// Whether a poke's padding is in `bytes`, at any of the eight shifts that a jam can give it.
fn shows_pokes(bytes: &[u8]) -> bool {
    let is_padding = |run: &[u8]| (0..8).any(|by| run == [b'x'.rotate_left(by); 32]);
    bytes.windows(32).any(is_padding)
}

#[test]
#[ignore = "needs etcd"]
fn with_a_key_nothing_readable_leaves_and_a_wrong_one_is_named() {
    for key in ["", " --log-key key"] {
        let mut site = Site::new(1, "");
        site.home.write("key", format!("{KEY}\n"));
        let plain = site.cluster.clone();
        site.cluster += key;
        let mut alone = site.home.start(PORTS);
        site.poke("zod", 2, 500);
        alone.end_by(Signal::TERM).ok();
        let mut ship = site.start("zod", "");
        site.wait_for_archive(0);
        site.poke("zod", 2, 500);
        let values = site
            .etcd
            .control(&site.etcd.urls(), "get / --prefix")
            .unwrap();
        ship.end_by(Signal::TERM).ok();

        let objects = site.home.contents("archive").into_values().flatten();
        let objects = objects.flatten().collect::<Vec<u8>>();
        let has =
            |bytes: &[u8], text: &str| bytes.windows(text.len()).any(|at| at == text.as_bytes());
        let shown = [
            shows_pokes(&objects),
            has(&objects, "counter"),
            has(&values, "process"),
        ];
        assert_eq!(shown, [key.is_empty(); 3]);
        if key.is_empty() {
            site.vere("run zod --log-key key")
                .fails(1, "is not encrypted");
            continue;
        }
        assert!(!shows_pokes(&values));

        site.home.write("key", utf16(&format!(" {KEY} \n")));
        assert_eq!(site.restored_pokes("new"), 4);
        site.home.write("key", KEY.replace('K', "k"));
        for command in ["run zod", "leave zod", "restore other --ship zod"] {
            site.vere(command)
                .fails(1, "not encrypted with this --log-key");
            let ended = site.home.vere(&format!("{command} {plain}"));
            ended.fails(1, "give the ship's --log-key");
        }
    }
}

/// Writes `NAME.pem` for an authority, and under it `NAME-ROLE.pem` and `.key` for etcd and its client.
fn certify(home: &Home, name: &str, address: &str) {
    let (mut authority, key) = (CertificateParams::default(), KeyPair::generate().unwrap());
    authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    authority
        .distinguished_name
        .push(rcgen::DnType::CommonName, name);
    home.write(
        &format!("{name}.pem"),
        authority.self_signed(&key).unwrap().pem(),
    );
    let issuer = Issuer::new(authority, key);
    for role in ["server", "client"] {
        let key = KeyPair::generate().unwrap();
        let holder = CertificateParams::new([address.into()]).unwrap();
        home.write(
            &format!("{name}-{role}.pem"),
            holder.signed_by(&key, &issuer).unwrap().pem(),
        );
        home.write(&format!("{name}-{role}.key"), key.serialize_pem());
    }
}

#[test]
#[ignore = "needs etcd"]
fn a_ship_uses_tls_and_a_user_who_may_touch_only_its_own_keys() {
    let home = starter();
    let flags = "--cert-file ../ca-server.pem --key-file ../ca-server.key --auth-token-ttl 1 \
        --client-cert-auth --trusted-ca-file ../ca.pem --bcrypt-cost 4";
    let mut etcd = Etcd::new(&home.path("etcd"), 1, &format!("{QUICK} {flags}"));
    for authority in ["ca", "other"] {
        certify(&home, authority, &etcd.address.to_string());
    }
    for (flag, file) in [
        ("cacert", "ca.pem"),
        ("cert", "ca-client.pem"),
        ("key", "ca-client.key"),
    ] {
        etcd.client_flags
            .push(format!("--{flag}={}", home.path(file).display()));
    }
    etcd.start();
    let cluster = format!("--etcd {} --archive archive", etcd.urls());
    let mut site = Site {
        etcd,
        home,
        cluster,
    };
    for line in [
        "user add root:root",
        "user grant-role root root",
        "user add zod:hunter2",
        "role add zod",
        "role grant-permission zod readwrite /vere/zod/ --prefix",
        "user grant-role zod zod",
        "auth enable",
    ] {
        site.control(line);
    }
    site.etcd.client_flags.push("--user=root:root".into());
    site.home.write("password", utf16("hunter2\n"));
    site.home.write("wrong", "hunter3");
    let text = std::fs::read_to_string(site.home.path("ca.pem")).unwrap();
    site.home.write("windows.pem", utf16(&text));

    let tls = "--etcd-ca windows.pem --etcd-cert ca-client.pem --etcd-key ca-client.key";
    let user = "--etcd-user zod --etcd-password-file";
    let refusals = [
        (tls.replace("windows", "other"), "invalid peer certificate"),
        (
            tls.replace("ca-client", "other-client"),
            "cannot reach etcd",
        ),
        (
            tls.replace("client.key", "server.key"),
            "cannot set up the connection",
        ),
        (tls.into(), "check --etcd-user"),
        (format!("{tls} {user} wrong"), "authentication failed"),
        (
            format!("{tls} {user} password --etcd-prefix /else"),
            "permission denied",
        ),
    ];
    let attempts = refusals.map(|(options, cause)| {
        let pier = format!("new-{}", fastrand::u32(..));
        let line = format!(
            "boot {pier} --fake zod --offline {PORTS} {} {options}",
            site.cluster
        );
        (site.home.spawn(&line), cause)
    });
    for (mut attempt, cause) in attempts {
        let ended = attempt.wait();
        ended.fails(1, cause);
        assert!(!ended.err.contains("hunter"), "{ended:?}");
    }

    site.cluster += &format!(" {tls} {user} password");
    let mut ship = site.start("zod", "");
    site.poke("zod", 50, 100_000);
    site.wait_for_archive(50);
    // That ends its token.
    site.etcd.kill(0);
    site.etcd.start();
    site.control("role add another");
    site.poke("zod", 1, 0);
    let ended = ship.end_by(Signal::TERM);
    assert!(!ended.err.contains("refuses"), "{ended:?}");
    assert_eq!(site.restored_pokes("new"), 51);
    site.vere("leave new").ok();
}

#[test]
#[ignore = "needs etcd and moto_server"]
fn the_archive_may_be_on_s3() {
    let (mut site, address) = (Site::new(1, ""), own_address());
    let mut moto = Command::new("moto_server");
    moto.args(["--host", &address.to_string(), "--port", "9000"]);
    moto.stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut moto = Running::spawn(moto);
    wait_until(
        || TcpStream::connect((address, 9000)).is_ok(),
        || moto.err(),
    );
    let endpoint = format!("http://{address}:9000");
    site.home.set_env("AWS_ENDPOINT_URL", &endpoint);
    site.home.set_env("AWS_ACCESS_KEY_ID", "testing");
    site.home.set_env("AWS_SECRET_ACCESS_KEY", "testing");
    // Nothing listens there, and nothing for loopback is to be sent there.
    site.home
        .set_env("HTTP_PROXY", &format!("http://{address}:9001"));
    site.home.write("key", KEY);
    site.cluster = format!(
        "--etcd {} --archive s3://ships/of/mine --log-key key",
        site.etcd.urls()
    );
    site.vere("run zod").fails(1, "NoSuchBucket");
    assert_eq!(site.role("zod"), "none");

    let agent = ureq::Agent::from(ureq::Agent::config_builder().proxy(None).build());
    agent.put(format!("{endpoint}/ships")).send_empty().unwrap();
    let mut ship = site.start("zod", "");
    site.poke("zod", 50, 100_000);
    site.wait_for_archive(50);
    ship.end_by(Signal::TERM).ok();
    assert_eq!(site.restored_pokes("new"), 50);

    // This has the first of three snapshots deleted.
    site.home.vere("compact new").ok();
    let listing = || {
        let answer = agent.get(format!("{endpoint}/ships")).call().unwrap();
        answer.into_body().read_to_string().unwrap()
    };
    let first = listing().split("/snap/").nth(1).unwrap()[..33].to_owned();
    for pier in ["new", "zod"] {
        let (before, mut ship) = (listing(), site.start(pier, "--snap-time 0.1"));
        let newest = |text: &str| text.rsplit("/snap/").next().unwrap()[..33].to_owned();
        wait_until(|| newest(&listing()) != newest(&before), listing);
        wait_until(|| listing().matches("/snap/").count() == 2, listing);
        ship.end_by(Signal::TERM).ok();
    }
    assert!(listing().contains("of/mine/zod/") && !listing().contains(&first));

    // A request that will never be answered does not hold up a stop.
    moto.signal(Signal::STOP);
    let mut restore = site
        .home
        .spawn(&format!("restore other --ship zod {}", site.cluster));
    wait_until(
        || site.home.path(".other.urb.new/log").exists(),
        || restore.err(),
    );
    restore.end_by(Signal::TERM).fails(1, "interrupted");

    moto.end_by(Signal::KILL);
    let ship = site.start("zod", "");
    ship.wait_for_err("archive");
    assert_eq!(site.poke("zod", 1, 0), 51);
    site.vere("restore other --ship zod")
        .fails(1, "Connection refused");
}

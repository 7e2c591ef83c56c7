//! Real Eyre, with real clients.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use rustix::process::{Resource, getrlimit, setrlimit};

use super::ports::{certificate, connect_securely};
use super::{Site, listed_port, wait_until};
use crate::support::Home;

/// Every fake ~zod has it.
const CODE: &str = "lidlut-tabwed-pillex-ridrup";

/// tests/web, installed and compiled.
static PACKAGE: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/web");
    if !folder.join("node_modules").exists() {
        output(Command::new("npm").arg("ci").current_dir(&folder));
    }
    output(
        Command::new("npm")
            .args(["run", "build"])
            .current_dir(&folder),
    );
    folder
});

#[track_caller]
fn output(command: &mut Command) -> String {
    let output = command.output().expect("npm and node are on PATH");
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{command:?}:\n{text}");
    text
}

impl Site {
    fn real(setup: &str, options: &str) -> Site {
        let home = Home::new();
        home.add_brass_ship("zod");
        Site::start(home, setup, options)
    }

    /// The header that carries the session.
    pub(super) fn log_in(&self) -> String {
        let password = format!("password={CODE}");
        let reply = self.connect().ask("POST /~/login", "", &password);
        let (session, _) = reply.header("set-cookie").unwrap().split_once(';').unwrap();
        format!("cookie: {session}\r\n")
    }

    fn script(&self, name: &str) -> Command {
        let mut command = Command::new("node");
        command.arg(PACKAGE.join("build").join(name));
        command.args([&format!("http://127.0.0.1:{}", self.port), CODE]);
        command
    }
}

#[test]
#[ignore = "needs brass-417.pill and npm"]
fn the_npm_client_logs_in_pokes_subscribes_and_scries() {
    let site = Site::real("true", "");
    let printed = output(&mut site.script("client.js"));
    assert!(printed.contains("subscribed and scried"), "{printed}");
    site.ship.wait_for_out("~zod: hello for (add 400 21)");
}

#[test]
#[ignore = "needs brass-417.pill, npm and chromium"]
fn chromium_driven_from_npm_logs_in_through_the_page() {
    let site = Site::real("true", "--loopback-port 0");
    let loopback = listed_port(&site.home, "insecure loopback").unwrap();
    let mut script = site.script("browser.js");
    let printed = output(script.arg(format!("http://127.0.0.1:{loopback}")));
    assert!(printed.contains("logged in through the page"), "{printed}");
    assert_eq!(site.count("request-local"), 0);
}

#[test]
#[ignore = "needs brass-417.pill"]
fn eyre_answers_head_guards_the_slogs_and_redirects_to_its_certificate() {
    let mut site = Site::real("true", "--https-port 0");
    let (mut connection, cookie) = (site.connect(), site.log_in());
    connection.send("HEAD /~/login", "", "");
    assert_ne!(connection.head().header("content-length"), Some("0"));
    let page = connection.ask("GET /~/login", "", "");
    assert!(page.status == 200 && page.text().ends_with("</html>"));

    let forged = "cookie: urbauth-~zod=0v1; Other=\"é\"\r\n";
    assert_eq!(connection.ask("GET /~_~/slog", forged, "").status, 403);
    assert_eq!(connection.open_stream("/~_~/slog", &cookie).status, 200);
    site.ship.send("~&(%seen-on-the-web 1)\n");
    connection.wait_for("data:%seen-on-the-web\n\n");

    let made = certificate();
    let wain = |pem: String| format!("~['{}']", pem.trim().replace('\n', "' '"));
    let (key, chain) = (
        wain(made.signing_key.serialize_pem()),
        wain(made.cert.pem()),
    );
    site.ship
        .send(&format!("|pass [%e %rule %cert ~ {key} {chain}]\n"));
    let is_redirected = || site.get("/~/login").status == 301;
    wait_until(is_redirected, || "no redirect".into());
    let port = listed_port(&site.home, "secure public").unwrap();
    let location = format!("https://localhost:{port}/~/login");
    assert_eq!(site.get("/~/login").header("location"), Some(&*location));
    let secure = connect_securely(port, &made).ask("GET /~/login", "", "");
    assert_eq!(secure.body, page.body);
}

#[test]
#[ignore = "needs brass-417.pill"]
fn a_thousand_event_streams_leave_memory_bounded_and_the_dojo_answering() {
    let mut limit = getrlimit(Resource::Nofile);
    limit.current = limit.maximum;
    setrlimit(Resource::Nofile, limit).unwrap();
    let mut site = Site::real("ulimit -S -n 1024", "");
    let (mut control, cookie) = (site.connect(), site.log_in());
    let mut put = |channel: usize, action: &str| {
        let line = format!("PUT /~/channel/{channel}");
        assert_eq!(control.ask(&line, &cookie, action).status, 204);
    };
    let poke = r#"[{"id":7,"action":"poke","ship":"zod","app":"hood","mark":"helm-hi","json":""}]"#;
    put(1000, poke);
    let before = site.resident_mebibytes();

    let open = |channel| {
        put(channel, r#"[{"action":"ack","event-id":0}]"#);
        let mut stream = site.connect();
        let head = stream.open_stream(&format!("/~/channel/{channel}"), &cookie);
        assert_eq!(head.header("content-type"), Some("text/event-stream"));
        stream
    };
    let mut streams: Vec<_> = (0..1000).map(open).collect();
    for channel in [0, 999] {
        put(channel, poke);
        streams[channel].wait_for(r#""ok":"ok""#);
    }
    site.ship.send("(add 400 21)\n");
    site.ship.wait_for_out("421\n");
    let after = site.resident_mebibytes();
    println!("resident: {before} MiB before, {after} MiB with 1,000 streams");
    assert!(after < before + 128, "from {before} MiB to {after} MiB");
    assert_eq!(site.count("cancel-request"), 0);

    drop(streams);
    site.wait_for_count("cancel-request", 1000);
}

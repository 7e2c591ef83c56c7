//! The starter's page, through the real HTTP server and in a real browser.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use rustix::process::Signal;
use serde_json::{Value, json};
use ureq::http::Response;
use ureq::{Agent, Body};

use crate::support::{Home, Running};

/// A running comet.
struct Site {
    ship: Running,
    home: Home,
    url: String,
    ports: Value,
    code: String,
    cookie: String,
}

fn agent() -> Agent {
    let config = Agent::config_builder()
        .proxy(None)
        .http_status_as_error(false);
    config
        .timeout_global(Some(Duration::from_secs(60)))
        .build()
        .into()
}

impl Site {
    fn boot() -> Site {
        let home = Home::new();
        let ship = home.spawn("boot ship --offline --http-port 0");
        ship.wait_for_err(": ready");
        let ports = home.json("info ship --json")["ports"].take();
        Site {
            url: format!("http://127.0.0.1:{}", ports["http"]),
            code: home.vere("dojo ship +code").ok().trim().into(),
            cookie: String::new(),
            ports,
            ship,
            home,
        }
    }

    /// Runs it again, on the same ports.
    fn start(&mut self) {
        let (http, ames) = (&self.ports["http"], &self.ports["ames"]);
        let line = format!("run ship --offline --http-port {http} --ames-port {ames}");
        self.ship = self.home.spawn(&line);
        self.ship.wait_for_err(": ready");
    }

    fn log_in(&mut self) {
        let reply = self.post("/~/login", format!("password={}", self.code));
        let cookie = reply.headers()["set-cookie"].to_str().unwrap();
        self.cookie = cookie.split(';').next().unwrap().into();
    }

    fn get(&self, path: &str) -> Response<Body> {
        let request = agent().get(format!("{}{path}", self.url));
        request.header("cookie", &self.cookie).call().unwrap()
    }

    fn post(&self, path: &str, body: impl ToString) -> Response<Body> {
        let request = agent().post(format!("{}{path}", self.url));
        request
            .header("cookie", &self.cookie)
            .send(body.to_string())
            .unwrap()
    }

    fn read(&self, path: &str) -> Value {
        serde_json::from_reader(self.get(path).into_body().into_reader()).unwrap()
    }

    /// Opens an event stream, and gives its facts.
    fn facts(&self) -> impl Iterator<Item = Value> + use<> {
        let lines = BufReader::new(self.get("/~/events").into_body().into_reader()).lines();
        lines.filter_map(|line| line.unwrap().strip_prefix("data: ")?.parse().ok())
    }
}

#[test]
fn a_session_and_a_note_outlast_a_kill() {
    let mut site = Site::boot();
    let page = site.get("/").into_body().read_to_string().unwrap();
    assert_eq!(
        page,
        include_str!("../../../pill/starter/web/page/index.html")
    );
    assert_eq!(site.get("/~/apps/notes/list").status(), 401);
    site.cookie = "urbauth-~zod=0v1".into();
    assert_eq!(site.get("/~_~/slog").status(), 403);
    site.log_in();
    assert_eq!(site.get("/~_~/slog").status(), 200);

    let (text, mut facts) = ("<b>\"rope\"</b>\n\n⚓", site.facts());
    assert_eq!(
        site.post("/~/apps/notes", json!(["add", text])).status(),
        204
    );
    assert_eq!(facts.next().unwrap()["value"]["text"], text);
    site.ship.end_by(Signal::KILL);
    site.start();
    assert_eq!(site.read("/~/apps/notes/list")["items"][0]["text"], text);

    let mut facts = site.facts();
    assert_eq!(site.post("/~/logout", "").status(), 204);
    assert_eq!(facts.next(), None);
    assert_eq!(site.get("/~/apps/notes/list").status(), 401);
}

#[test]
fn a_message_waits_for_its_ship_and_is_then_delivered_or_fails() {
    let [mut ours, mut theirs] = [Site::boot(), Site::boot()];
    ours.log_in();
    theirs.log_in();
    let [us, them] = [&ours, &theirs].map(|site| site.read("/~/ship")["name"].take());
    let peer = |address: String| {
        ours.post("/~/peers", json!([{"ship": them}, address]))
            .status()
    };
    assert_eq!(peer("127.0.0.1".into()), 400);
    assert_eq!(peer(format!("127.0.0.1:{}", theirs.ports["ames"])), 204);

    let send = |text: &str| ours.post("/~/apps/messages", json!(["send", {"ship": them}, text]));
    let facts = ours.facts().filter(|fact| fact["path"] == "/message");
    let mut messages = facts.map(|mut fact| fact["value"]["message"].take());
    theirs.ship.end_by(Signal::TERM);
    send("Ahoy");
    assert_eq!(messages.next().unwrap()["status"], "sending");
    theirs.start();
    assert_eq!(messages.next().unwrap()["status"], "delivered");
    let kept = theirs.read(&format!("/~/apps/messages/with/{}", us.as_str().unwrap()));
    assert_eq!(kept["items"][0]["text"], "Ahoy");

    theirs.ship.send("|deny %messages\n");
    theirs.ship.wait_for_out("ok");
    send("Still there?");
    let failed = messages.nth(1).unwrap();
    assert_eq!(failed["status"], "failed");
    assert_eq!(failed["reason"], "no app %messages takes this from you");
}

#[test]
#[ignore = "needs npm and chromium"]
fn chromium_driven_from_npm_keeps_a_note_over_a_restart_and_gets_a_message() {
    let package = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/web");
    let install = (!package.join("node_modules").exists()).then_some(&["ci"][..]);
    for arguments in install.into_iter().chain([&["run", "build"][..]]) {
        let mut npm = Command::new("npm");
        assert!(
            npm.args(arguments)
                .current_dir(&package)
                .status()
                .unwrap()
                .success()
        );
    }

    let [mut ours, theirs] = [Site::boot(), Site::boot()];
    let mut node = Command::new("node");
    node.arg(package.join("build/starter.js"));
    node.args([&ours.url, &ours.code, &theirs.url, &theirs.code]);
    node.arg(ours.ports["ames"].to_string());
    let mut script = node.stdout(Stdio::piped()).spawn().unwrap();
    let mut said = Vec::new();
    for line in BufReader::new(script.stdout.take().unwrap())
        .lines()
        .map(Result::unwrap)
    {
        match line.as_str() {
            "kill the ship" => drop(ours.ship.end_by(Signal::KILL)),
            "start the ship" => ours.start(),
            _ => {}
        }
        said.push(line);
    }
    assert!(script.wait().unwrap().success());
    assert_eq!(said, ["kill the ship", "start the ship", "all was seen"]);
}

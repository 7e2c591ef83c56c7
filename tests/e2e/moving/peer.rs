//! Ships of zuse 408 that move between this runtime and a real C Vere.

use std::fs;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::{Command, Stdio};
use std::time::Duration;

use super::replayed;
use crate::ames::isolation::isolated;
use crate::ames::peer::{self, add_c_ship};
use crate::support::{Home, LOOP, Terminal, wait_until};

fn c_vere(home: &Home, line: &str) -> Command {
    let mut command = peer::c_vere();
    command.args(line.split(' ')).current_dir(home.path(""));
    command
}

/// Runs a command of C Vere to its end, and gives all that it printed.
#[track_caller]
fn urbit(home: &Home, line: &str) -> String {
    let output = c_vere(home, line).stdin(Stdio::null()).output().unwrap();
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "urbit {line}:\n{text}");
    for complaint in [
        "leak",
        "corrupt",
        "strange",
        "mismatch",
        "fund:",
        "bad audit",
        "weird",
    ] {
        assert!(!text.contains(complaint), "urbit {line}:\n{text}");
    }
    text
}

fn add_c_zod(home: &Home) {
    add_c_ship(home, "zod", "cash-408.pill", "booted-408");
    fs::rename(home.path("zod"), home.path("c-zod")).unwrap();
}

/// The dojo of a ship on either runtime.
struct Dojo(Terminal);

impl Dojo {
    fn on_c_vere(home: &Home, pier: &str) -> Dojo {
        Dojo::open(c_vere(home, &format!("--no-dock --http-port 8081 {pier}")))
    }

    fn on_ours(home: &Home, pier: &str) -> Dojo {
        Dojo::open(home.command(&format!("run {pier} --offline --http-port 8082")))
    }

    fn open(command: Command) -> Dojo {
        let dojo = Dojo(Terminal::open(command));
        dojo.0.wait_for(":dojo>");
        dojo.0.wait_for("http://");
        assert!(!dojo.0.screen().contents().contains("do not match"));
        dojo
    }

    /// `output` must not be part of the line, or be on the screen already.
    #[track_caller]
    fn enter(&mut self, line: &str, output: &str) {
        self.0.press(&format!("\x0c\x05\x15{line}\r"));
        self.0.wait_until(output, |screen| {
            let text = screen.contents();
            text.contains(output) && text.trim_end().ends_with(":dojo>")
        });
    }

    fn stop(mut self) {
        self.0.press("\x05\x15\x04");
        self.0.process.wait().ok();
    }
}

/// Mounts %base if need be, and commits a generator that gives `(mul 1.111 factor)`.
fn commit(home: &Home, pier: &str, dojo: &mut Dojo, factor: u32) {
    let folder = home.path(pier).join("base/gen");
    if !folder.exists() {
        dojo.enter("|mount %base", ">=");
        wait_until(|| folder.join("hello.hoon").exists(), || "no mount".into());
        dojo.enter("(mul 111 111)", "12.321");
    }
    let source = format!(":-  %say  |=  *  [%noun (mul 1.111 {factor})]\n");
    fs::write(folder.join(format!("times{factor}.hoon")), source).unwrap();
    dojo.enter("|commit %base", &format!("/gen/times{factor}/hoon"));
    let product = format!("{factor}.{factor}{factor}{factor}");
    dojo.enter(&format!("+times{factor}"), &product);
}

/// It ends only if `+dec` and `+div` have their jets.
fn check_jets(dojo: &mut Dojo) {
    dojo.enter("(div (dec (bex 70)) (bex 60))", "1.023");
}

#[test]
#[ignore = "needs VERE_PEER and cash-408.pill"]
fn a_chopped_k408_ship_moves_here_and_back() {
    isolated(
        module_path!(),
        "a_chopped_k408_ship_moves_here_and_back",
        || {
            let home = Home::new();
            add_c_zod(&home);
            urbit(&home, "roll c-zod");
            let mut dojo = Dojo::on_c_vere(&home, "c-zod");
            dojo.enter("=kept (mul 7 247)", "> =kept");
            commit(&home, "c-zod", &mut dojo, 2);
            home.vere("import c-zod zod").fails(1, "it is running");
            dojo.stop();
            urbit(&home, "roll c-zod");
            assert!(urbit(&home, "chop c-zod").contains("deleting epoch 0i0"));

            let before = home.contents("c-zod");
            assert!(home.vere("import c-zod zod").ok().contains("up to event"));
            assert!(home.contents("c-zod") == before);
            let imported = replayed(&home, "zod");
            let mut dojo = Dojo::on_ours(&home, "zod");
            dojo.enter("kept", "1.729");
            check_jets(&mut dojo);
            commit(&home, "zod", &mut dojo, 3);
            dojo.stop();

            home.vere("export zod back").ok();
            // This counts every reference and sweeps every page, and complains of any that is wrong.
            urbit(&home, "grab --gc back");
            let mut dojo = Dojo::on_c_vere(&home, "back");
            dojo.enter("+(kept)", "1.730");
            dojo.enter("+times3", "3.333");
            check_jets(&mut dojo);
            commit(&home, "back", &mut dojo, 4);
            dojo.stop();
            urbit(&home, "pack back");

            // Each runtime reads the other's rock.
            urbit(&home, "cram c-zod");
            fs::remove_file(home.path("c-zod/.urb/chk/image.bin")).unwrap();
            let event = imported.split(' ').nth(1).unwrap();
            fs::remove_file(home.path(&format!("c-zod/.urb/log/0i{event}/image.bin"))).unwrap();
            let from_rock = home.vere("import c-zod rock");
            assert!(
                from_rock.err.contains(&format!("state at event {event} ")),
                "{from_rock:?}"
            );
            assert_eq!(replayed(&home, "rock"), imported);
            home.vere("cram rock").ok();
            home.vere("export rock queued").ok();
            fs::rename(home.path("rock/.urb/roc"), home.path("queued/.urb/roc")).unwrap();
            urbit(&home, &format!("queu -r {event} queued"));
            for mut dojo in [Dojo::on_c_vere, Dojo::on_ours]
                .into_iter()
                .zip(["queued", "rock"])
                .map(|(open, pier)| open(&home, pier))
            {
                check_jets(&mut dojo);
                dojo.stop();
            }
        },
    );
}

/// Sends one request, and gives the first of the answer.
fn ask(port: u16, line: &str, headers: &str, body: &str) -> String {
    let mut stream = TcpStream::connect(("127.0.0.1", port)).unwrap();
    stream
        .set_read_timeout(Some(Duration::from_secs(120)))
        .unwrap();
    let length = body.len();
    let request = format!(
        "{line} HTTP/1.1\r\nhost: localhost\r\n{headers}content-length: {length}\r\n\r\n{body}"
    );
    stream.write_all(request.as_bytes()).unwrap();
    let mut answer = vec![0; 1 << 16];
    let count = stream.read(&mut answer).unwrap();
    String::from_utf8_lossy(&answer[..count]).into()
}

fn browse(port: u16, ship: &str, code: &str) {
    assert!(ask(port, "GET /~/login", "", "").starts_with("HTTP/1.1 200"));
    ask(port, "POST /~/login", "", "password=wrong");
    ask(port, "GET /nowhere", "", "");
    let answer = ask(port, "POST /~/login", "", &format!("password={code}"));
    let session = answer
        .lines()
        .find_map(|line| line.strip_prefix("set-cookie: "));
    let cookie = format!(
        "cookie: {}\r\n",
        session.expect(&answer).split(';').next().unwrap()
    );
    let poke = |mark: &str, json: &str| {
        format!(
            r#"[{{"id":1,"action":"poke","ship":"{ship}","app":"hood","mark":"{mark}","json":{json}}}]"#
        )
    };
    for body in [
        poke("helm-hi", r#""é\n""#),
        poke("helm-hi", "[1.5e3]"),
        poke("none", "null"),
    ] {
        assert!(ask(port, "PUT /~/channel/a", &cookie, &body).starts_with("HTTP/1.1 204"));
    }
    assert!(ask(port, "PUT /~/channel/a", &cookie, "[{").starts_with("HTTP/1.1 400"));
    assert!(ask(port, "GET /~/channel/a", &cookie, "").starts_with("HTTP/1.1 200"));
    ask(port, "GET /~/scry/hood/kiln/pikes.json", &cookie, "");
}

fn work(home: &Home, pier: &str, dojo: &mut Dojo) {
    for (line, output) in [
        ("(dec 0)", "decrement-underflow"),
        ("(div 1 0)", "divide-by-zero"),
        ("(add 'a' [1 2])", "nest-fail"),
        ("missing", "-find.missing"),
        ("=a (mule |.((need ~)))", "> =a"),
        ("=b (mule |.((snag 9 (gulf 1 3))))", "> =b"),
        ("=c (mule |.((sub 1 (~(got by (my [1 2] ~)) 1))))", "> =c"),
        ("=d (mule |.((scan \"a\" dem)))", "> =d"),
        ("[-.a -.b -.c -.d]", "[%.n %.n %.n %.n]"),
        (":hood &none ~", "poke failed"),
        (
            "(en:json:html (need (de:json:html '[1, true]')))",
            "'[1,true]'",
        ),
        ("(add:rd .~1.5 (sun:rd (met 3 (shax 1))))", ".~33.5"),
        ("+ls %", "gen/"),
        ("+vats %base", "[%zuse 408]"),
        ("-time ~s1", "~s1.."),
    ] {
        dojo.enter(line, output);
    }
    commit(home, pier, dojo, 2);
    let broken = home.path(pier).join("base/gen/broken.hoon");
    fs::write(broken, ":-  %say  |=  *  [%noun (add 1 unknown)]\n").unwrap();
    dojo.enter("|commit %base", "/gen/broken/hoon");
    dojo.enter("+broken", "-find.unknown");
    dojo.enter("|new-desk %more", ">=");

    // These two lines fail, and stay at the prompt.
    dojo.0
        .press("\x0c.^(@ %cx /(scot %p our)/base/(scot %da now)/none/txt)\r");
    dojo.0.wait_for("failed to process input");
    dojo.0
        .press(&format!("\x0c\x05\x15~>(%jinx.~s1 .*(0 {LOOP}))\r"));
    dojo.0.wait_for("/hoon:<[");
    check_jets(dojo);
}

#[test]
#[ignore = "needs VERE_PEER and cash-408.pill, and takes minutes"]
fn soak_a_busy_k408_log_of_each_runtime_replays_on_the_other() {
    isolated(
        module_path!(),
        "soak_a_busy_k408_log_of_each_runtime_replays_on_the_other",
        || {
            let home = Home::new();
            add_c_zod(&home);
            home.add_408_ship("nec");
            let (mut zod, mut nec) = (Dojo::on_c_vere(&home, "c-zod"), Dojo::on_ours(&home, "nec"));
            work(&home, "nec", &mut nec);
            work(&home, "c-zod", &mut zod);
            browse(8082, "nec", "ropnys-batwyd-nossyt-mapwet");
            browse(8081, "zod", "lidlut-tabwed-pillex-ridrup");
            nec.enter("|hi ~zod", "hi ~zod successful");
            zod.enter("|hi ~nec (fil 3 3.000 'a')", "hi ~nec successful");
            nec.stop();
            zod.stop();

            let last = home.vere("import c-zod zod").ok();
            assert_eq!(replayed(&home, "zod --from-start"), replayed(&home, "zod"));
            let exported = home.vere("export nec c-nec").ok();
            // C Vere stops at the first event whose mug is not the log's.
            let played = urbit(&home, "play -f c-nec");
            assert!(
                played.contains("play: events 6-") && played.contains("playback complete"),
                "{played}"
            );
            home.vere("import c-nec again").ok();
            assert_eq!(replayed(&home, "again"), replayed(&home, "nec"));
            println!("{last}{exported}");
        },
    );
}

//! Ships of zuse 408, which speak old Ames and Fine, or Mesa.

mod dojo;

use super::isolation::{ip, isolated};
use dojo::Runtime::{C, Ours};
use dojo::{Dojo, Runtime};

/// The fragments in the file that is scried.
const FRAGMENTS: u64 = 1024;

/// A new peer is met over old Ames unless the vane is told otherwise.
fn choose_mesa(ships: [&mut Dojo; 2]) {
    for ship in ships {
        ship.command("|pass [%a %load %mesa]");
    }
}

fn say_hi(from: &mut Dojo, to: &mut Dojo) {
    let (sender, receiver) = (from.name, to.name);
    let line = format!("|hi ~{receiver} 'hello'");
    from.enter(&line, &format!("hi ~{receiver} successful"));
    to.wait_for(&format!("< ~{sender}: hello"));
}

/// The desk has an agent that does nothing, and that says so when it is built.
fn install(user: &mut Dojo, host: &mut Dojo) {
    let (name, desk) = (host.name, format!("%by-{}", host.name));
    host.command(&format!("|new-desk {desk}, =gall &"));
    let agent = format!("[/app/by-{name}/hoon %ins %hoon !>('~&  %built^~{name}  *agent:gall')]");
    let bill = format!("[/desk/bill %ins %bill !>(~[{desk}])]");
    host.command(&format!("|pass [%c %info {desk} %& ~[{agent} {bill}]]"));
    host.command(&format!("|public {desk}"));
    user.send(&format!("|install ~{name} {desk}"));
    user.wait_for(&format!("[%built ~{name}]"));
    user.wait_for(&format!("gall: booted {desk}"));
}

/// The file is 1 MiB of SHA-512's output.
fn scry(reader: &mut Dojo, host: &mut Dojo) {
    let name = host.name;
    let data = format!("(rep 9 (turn (gulf 1 16.384) |=(a=@ (shaz (jam a ~{name})))))");
    let file = format!("[/data/noun %ins %noun !>({data})]");
    host.command("|new-desk %big");
    host.command(&format!("|pass [%c %info %big %& ~[{file}]]"));
    host.command("|public %big");
    let check = format!("|=(got=* [(met 3 ;;(@ got)) =(got {data})])");
    let line = format!("_{check} -peek [~{name} /c/x/2/big/data/noun] ~");
    reader.enter(&line, "[1.048.576 %.y]");
}

/// Our ~nec and a ~zod do each thing in both directions. What carried it shows in ~nec's log and
/// counters, since all that ~zod sends and receives passes through them.
fn talk(runtime: Runtime, is_mesa: bool) {
    let [mut zod, mut nec] = Dojo::start([("zod", runtime), ("nec", Ours)]);
    if is_mesa {
        choose_mesa([&mut zod, &mut nec]);
    }
    for step in [say_hi, install, scry] {
        step(&mut nec, &mut zod);
        step(&mut zod, &mut nec);
    }

    let (hears, heers) = (nec.events("hear"), nec.events("heer"));
    let served = ["fine_served", "mesa_served"].map(|name| nec.count(name));
    println!(
        "{} %hear, {} %heer; served {served:?}",
        hears.len(),
        heers.len()
    );
    if is_mesa {
        let jumbo_frames = heers.iter().filter(|&&bytes| bytes > FRAGMENTS * 1024);
        assert_eq!((hears.len(), served[0], jumbo_frames.count()), (0, 0, 1));
        assert!(served[1] > FRAGMENTS && (heers.len() as u64) < FRAGMENTS / 4);
    } else {
        assert_eq!((heers.len(), nec.count("mesa_received")), (0, 0));
        assert!(served[0] > FRAGMENTS && hears.len() as u64 > FRAGMENTS);
    }
    for harm in ["junk", "crashed", "shed"] {
        assert_eq!(nec.count(harm), 0, "{harm}");
    }
    for ship in [nec, zod] {
        ship.stop_and_replay();
    }
}

#[test]
#[ignore = "needs VERE_PEER and cash-408.pill"]
fn a_peer_says_hi_installs_and_scries_over_old_ames() {
    let name = "a_peer_says_hi_installs_and_scries_over_old_ames";
    isolated(module_path!(), name, || talk(C, false));
}

#[test]
#[ignore = "needs VERE_PEER and cash-408.pill"]
fn a_peer_says_hi_installs_and_scries_over_mesa() {
    let name = "a_peer_says_hi_installs_and_scries_over_mesa";
    isolated(module_path!(), name, || talk(C, true));
}

#[test]
#[ignore = "needs cash-408.pill"]
fn two_of_ours_say_hi_install_and_scry_over_mesa() {
    let name = "two_of_ours_say_hi_install_and_scry_over_mesa";
    isolated(module_path!(), name, || talk(Ours, true));
}

#[test]
#[ignore = "needs cash-408.pill"]
fn hi_completes_once_sends_stop_failing() {
    let name = "hi_completes_once_sends_stop_failing";
    isolated(module_path!(), name, || {
        let [mut zod, mut nec] = Dojo::start([("zod", Ours), ("nec", Ours)]);
        choose_mesa([&mut zod, &mut nec]);
        ip("address del 127.0.0.1/8 dev lo");
        nec.enter("|hi ~zod", "ames: cannot send to 127.0.0.1:31337");
        ip("address add 127.0.0.1/8 dev lo");
        nec.wait_for("ames: sending to 127.0.0.1:31337 works again");
        nec.wait_for("hi ~zod successful");
    });
}

/// Two stars know only their galaxy's address, and meet over Mesa through it.
fn relay(galaxy: Runtime, star: Runtime) {
    let ships = [("zod", galaxy), ("marzod", Ours), ("binzod", star)];
    let [zod, mut marzod, mut binzod] = Dojo::start(ships);
    for star in [&marzod, &binzod] {
        star.wait_for("finished downloading update for %base");
    }
    marzod.wait_until("%stun", || !marzod.events("stun").is_empty());
    choose_mesa([&mut marzod, &mut binzod]);
    say_hi(&mut marzod, &mut binzod);
    say_hi(&mut binzod, &mut marzod);

    assert!(!marzod.events("heer").is_empty());
    if zod.is_ours() {
        assert!(zod.count("forwarded") >= 2 && zod.count("mesa_received") >= 2);
        assert!(zod.count("stun_served") >= 2 && zod.events("heer").is_empty());
    }
    for ship in [marzod, binzod, zod] {
        ship.stop_and_replay();
    }
}

#[test]
#[ignore = "needs cash-408.pill"]
fn our_galaxy_relays_between_two_of_ours() {
    let name = "our_galaxy_relays_between_two_of_ours";
    isolated(module_path!(), name, || relay(Ours, Ours));
}

#[test]
#[ignore = "needs VERE_PEER and cash-408.pill"]
fn our_galaxy_relays_for_a_peer() {
    let name = "our_galaxy_relays_for_a_peer";
    isolated(module_path!(), name, || relay(Ours, C));
}

#[test]
#[ignore = "needs VERE_PEER and cash-408.pill"]
fn a_peer_relays_for_two_of_ours() {
    let name = "a_peer_relays_for_two_of_ours";
    isolated(module_path!(), name, || relay(C, Ours));
}

//! Running out of memory, compaction and damage, on real Arvo.

use rustix::process::Signal;

use super::*;
use crate::support::Ended;

fn dojo(home: &Home, line: &str) -> Ended {
    let mut command = home.command("dojo zod");
    command.arg(line);
    Running::spawn(command).wait()
}

fn brass_home() -> Home {
    let home = Home::new();
    home.add_brass_ship("zod");
    home
}

#[test]
#[ignore = "needs brass-417.pill"]
fn a_line_that_fills_the_memory_fails_alone_and_an_earlier_timer_fires() {
    let home = brass_home();
    let _ship = home.start("--memory 1GiB");
    let timers = || dojo(&home, ".^((list [@da duct]) %bx /=//=/debug/timers)").ok();
    assert!(!timers().contains("helm/pass"));
    dojo(&home, "|pass [%b %wait (add now ~s8)]").ok();
    assert!(timers().contains("helm/pass"));
    for line in [
        "(lent (gulf 0 (bex 32)))",
        ".*(0 [8 [1 4 9 2 0 1] 9 2 0 1])",
    ] {
        dojo(&home, line).fails(1, "meme");
        assert_eq!(dojo(&home, "(add 2 2)").ok(), "4\n");
    }
    wait_until(|| !timers().contains("helm/pass"), timers);
    assert_eq!(home.tags().iter().filter(|tag| *tag == "crud").count(), 2);
}

#[test]
#[ignore = "needs brass-417.pill"]
fn meld_shrinks_a_paged_ship_which_keeps_its_jets_and_its_mugs() {
    let home = brass_home();
    let (mut ship, mut client) = start(&home, "--memory 32MiB");
    dojo(&home, "=kept 1.729").ok();
    let before = client.figure("image-bytes");
    dojo(&home, "|meld").ok();
    ship.wait_for_err("the state is compacted to");
    assert!(client.figure("image-bytes") < before);
    let line = "(dec (mul kept (bex 60)))";
    assert_eq!(dojo(&home, line).ok(), "1.993.401.281.465.238.421.503\n");
    ship.end_by(Signal::KILL);
    home.vere("replay zod").ok();
}

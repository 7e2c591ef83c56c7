use std::os::unix::fs::symlink;

use super::TIERS;
use crate::support::{Home, fixture, table};

#[test]
fn recorded_starter_logs_replay_in_every_tier() {
    let home = Home::new();
    for (pier, end) in [
        ("starter-pier-1", "event 58 mug 0x7941eba5"),
        ("starter-pier-2", "event 41 mug 0x30080b2b"),
    ] {
        symlink(fixture(pier), home.path(pier)).unwrap();
        for tier in [" --no-jit", "", " --force-jit 20"] {
            let replayed = home.vere(&format!("replay {pier} --from-start{tier}")).ok();
            assert_eq!(replayed.lines().last(), Some(end));
        }
    }
}

#[test]
fn a_crash_deep_in_a_hot_loop_has_one_trace_in_every_tier() {
    let home = Home::new();
    let program = "=/  left  50.000\n=-  (mug -)\n%+  mink\n:-  .\n!=\n!:\n|-  ^-  @\n?:  =(0 (mod left 3))\n  ~|  left\n  +($(left (dec left)))\n$(left (dec left))\n|=(^ ~)";
    let [bytecode, hot, forced] = TIERS.map(|tier| home.feed(&format!("eval{tier}"), program).ok());
    assert_eq!([&hot, &forced], [&bytecode; 2]);
}

#[test]
fn machine_code_keeps_to_the_budget_and_the_depth_limit() {
    let home = Home::new();
    for program in [
        "|-(`@`+($))",
        "=|  all=(list @)\n|-  ?:(=(all ~[1]) all $(all [2 all]))",
    ] {
        for tier in TIERS {
            home.feed(&format!("eval --memory 32MiB{tier}"), program)
                .fails(1, "--memory");
        }
    }
}

#[test]
#[ignore = "needs ivory-417.pill"]
fn ivory_gives_the_recorded_answers_with_machine_code_forced() {
    let home = Home::with_pill("ivory-417.pill");
    let rows = table("eval-cases.tsv");
    let mut compared = 0;
    for row in rows.iter().step_by(8) {
        let [bytecode, forced] = [" --no-jit", " --force-jit 1000"]
            .map(|tier| home.feed(&format!("eval --pill ivory-417.pill{tier}"), &row[3]));
        assert_eq!(
            (forced.status, &forced.out, &forced.err),
            (bytecode.status, &bytecode.out, &bytecode.err)
        );
        compared += usize::from(forced.status == Some(0));
    }
    assert!(compared > 3);
}

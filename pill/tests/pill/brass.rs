//! The real brass pill.

use vere_noun::Date;
use vere_pill::{Kernel, Outcome, Pill, check_wend, inspect, wyrd};

use crate::inspection::outline;
use crate::{BIRTH, machine, real_pill, show};

#[test]
#[ignore = "needs brass-417.pill"]
fn is_described() {
    let summary = inspect(machine(), &real_pill("brass-417.pill")).unwrap();
    assert_eq!(
        outline(&summary),
        "brass zuse 417 lull 328 arvo 240 hoon 140 %base"
    );
    assert!(summary.desks[0].files > 100);
    assert_eq!(
        summary.sha256,
        "bd487cdb8294fdef6878f623bceb893553b36b2a616d22d30017b430361586fb"
    );
}

#[test]
#[ignore = "needs brass-417.pill, and compiles Arvo"]
fn boots_one_event_at_a_time() {
    let machine = machine();
    let pill = Pill::parse(machine.heap(), &real_pill("brass-417.pill")).unwrap();
    let boot = pill.boot_events(machine.heap(), &BIRTH).unwrap();
    assert_eq!((boot.lifecycle.len(), boot.events.len()), (5, 8));
    let mut kernel = Kernel::boot(machine, &boot.lifecycle).unwrap();
    let later = Date(BIRTH.now.0 + (1 << 64));
    let restart = kernel.heap().root((later, wyrd(kernel.heap(), later)));
    for event in boot.events.iter().chain([&restart]) {
        let effects = kernel
            .poke(event)
            .unwrap_or_else(|crash| panic!("{}", kernel.failure(crash)));
        check_wend(kernel.heap().get(&effects)).unwrap();
    }

    let request = kernel
        .heap()
        .parse("[[~ ~] | %once %cx %base /sys/zuse/hoon]");
    let request = kernel.heap().root(request.unwrap());
    let answer = kernel.peek(&request).unwrap().unwrap();
    let answer = show(kernel.heap().get(&answer));
    assert!(answer.contains("%hoon '::  /sys/zuse"), "{answer}");

    let event = kernel.heap().root(
        kernel
            .heap()
            .parse("[~2001.1.1 /b/behn %nonsense ~]")
            .unwrap(),
    );
    let Outcome::Dropped {
        goof,
        crud: Some(_),
    } = kernel.apply(&event)
    else {
        panic!("Behn took an unknown task");
    };
    let failure = goof.failure(kernel.heap()).to_string();
    assert!(failure.contains("[%poke %nonsense]"), "{failure}");
}

#[test]
#[ignore = "needs brass-417.pill, and compiles Hoon and zuse"]
fn evaluates_without_booting_a_ship() {
    let machine = machine();
    let pill = Pill::parse(machine.heap(), &real_pill("brass-417.pill")).unwrap();
    let mut kernel = pill.start(machine).unwrap();
    assert_eq!(
        kernel.eval("[zuse (add 2 2)]", 80).unwrap().text,
        "[%417 4]"
    );
}

//! Boot, the arms, `%crud` and snapshots, on a kernel that needs no pill file.

use std::cell::RefCell;
use std::rc::Rc;
use std::thread;
use std::time::Duration;

use vere_nock::jet::{Bail, Body, Jet};
use vere_nock::{Machine, Mote};
use vere_noun::{Heap, Root};
use vere_pill::testing::tiny_pill;
use vere_pill::{Downgrade, Kernel, Outcome, Pill, RestoreError, check_wend, wash};

use crate::{BIRTH, heap, jam, machine, show};

/// The count of pokes in a boot.
const BOOTED: u64 = 5;

fn boot_on(machine: Machine) -> Kernel {
    let pill = Pill::parse(machine.heap(), &tiny_pill()).unwrap();
    let boot = pill.boot_events(machine.heap(), &BIRTH).unwrap();
    let mut kernel = Kernel::boot(machine, &boot.lifecycle).unwrap();
    for event in &boot.events {
        kernel.replay(event).unwrap();
    }
    kernel
}

fn root(kernel: &Kernel, text: &str) -> Root {
    kernel.heap().root(kernel.heap().parse(text).unwrap())
}

fn apply(kernel: &mut Kernel, card: &str) -> Outcome {
    kernel.apply(&root(kernel, &format!("[100 /d/term/1 {card}]")))
}

fn count(kernel: &mut Kernel) -> u64 {
    let answer = kernel.peek(&root(kernel, "[~ & /any]")).unwrap().unwrap();
    kernel.heap().get(&answer).tail().unwrap().u64().unwrap()
}

#[test]
fn boot_events_come_in_order() {
    let heap = heap();
    let bytes = jam("[%pill %brass ~[1 2] ~[[//arvo %what ~]] ~[[/c/sync %park ~]]]");
    let pill = Pill::parse(&heap, &bytes).unwrap();
    let boot = pill.boot_events(&heap, &BIRTH).unwrap();
    assert_eq!(show(heap.list(&boot.lifecycle)), "[1 2 ~]");
    let kelvins = "[%zuse 408] [%lull 320] [%arvo 234] [%hoon 135] [%nock 4] ~]";
    let ends = [
        kelvins,
        "..0002 //arvo %verb 0 ~]",
        "..0003 //arvo %whom 1]",
        ".0101.0101]",
        "..0005 //arvo %what ~]",
        "..0006 /d/term/1 %boot 1 %fake 1]",
        "..0007 /c/sync %park ~]",
    ];
    assert_eq!(boot.events.len(), ends.len());
    for (event, end) in boot
        .events
        .iter()
        .map(|event| show(heap.get(event)))
        .zip(ends)
    {
        assert!(
            event.starts_with("[~2000.1.1..00.00.00..000") && event.ends_with(end),
            "{event}"
        );
    }
}

#[test]
fn a_poke_gives_effects_and_moves_the_state() {
    let mut kernel = boot_on(machine());
    let cases = [
        ("%ping 7", "~[[/d/term/1 %ping 7]]"),
        ("%emit 1 2 ~", "~[1 2]"),
        ("%belt %txt \"hi\"", "~[[/term/1 %blit ~[[%put \"hi\"]]]]"),
        ("%belt 'h'", "~[[/term/1 %blit ~[[%put \"h\"]]]]"),
        ("%belt %txt \"*\"", "~[[/behn %doze ~ 100]]"),
        ("%belt %ret ~", "~[[/term/1 %blit ~[[%nel ~]]]]"),
        ("%belt %mod %ctl 'd'", "~[[/term/1 %logo ~]]"),
        ("%belt %bac ~", "~[[/d/term/1 %belt %bac ~]]"),
    ];
    for (card, expected) in cases {
        let before = kernel.mug();
        let Outcome::Done { effects } = apply(&mut kernel, card) else {
            panic!("{card} failed");
        };
        assert_eq!(
            kernel.heap().get(&effects),
            kernel.heap().parse(expected).unwrap()
        );
        assert_ne!(kernel.mug(), before);
    }
    assert_eq!(count(&mut kernel), BOOTED + cases.len() as u64);
    let wished = kernel.wish("pony").unwrap();
    assert_eq!(show(kernel.heap().get(&wished)), "[%pony 13]");
}

#[test]
fn slogs_reach_the_host() {
    let (mut kernel, heard) = (boot_on(machine()), Rc::new(RefCell::new(Vec::new())));
    let lines = heard.clone();
    kernel
        .machine_mut()
        .on_slog(move |_, tank| lines.borrow_mut().push(wash(tank, 80, 80).text));
    apply(&mut kernel, "%slog %leaf \"hello\"");
    assert_eq!(*heard.borrow(), ["hello"]);
}

#[test]
fn a_crash_is_replaced_by_a_crud_that_replays() {
    let mut kernel = boot_on(machine());
    let Outcome::Replaced { event, .. } = apply(&mut kernel, "%crash ~") else {
        panic!("no %crud");
    };
    let logged = show(kernel.heap().get(&event));
    assert_eq!(
        logged,
        "[101 //arvo %crud [%exit [%leaf \"boom\"] ~] /d/term/1 %crash ~]"
    );
    assert_eq!(count(&mut kernel), BOOTED + 1);

    let mut replayed = boot_on(machine());
    assert_eq!(
        replayed.replay(&root(&replayed, &logged)).unwrap(),
        kernel.mug()
    );
}

#[test]
fn a_failed_crud_changes_nothing() {
    let mut kernel = boot_on(machine());
    let before = kernel.mug();
    let Outcome::Dropped {
        crud: Some(crud), ..
    } = apply(&mut kernel, "%fatal ~")
    else {
        panic!("not dropped");
    };
    assert_eq!(
        crud.failure(kernel.heap()).to_string(),
        "crashed (%exit)\nboom"
    );
    assert_eq!(kernel.mug(), before);
}

#[test]
fn an_evil_event_gets_no_crud() {
    let jet = Jet {
        roots: &["k1"],
        path: "forged",
        axis: 2,
        body: Body::Gate(|_| Err(Bail::Evil)),
    };
    let machine = Machine::new(heap(), [jet]).unwrap();
    let library = "[11 [%fast 1 [%k 1] [1 0] 0] 1 [0 3] 1]";
    let gate = "[11 [%fast 1 %forged [0 7] 0] [1 0 6] [1 0] 0 1]";
    let poke = format!("[7 {library} {gate}]");
    let lifecycle = machine.heap().parse(&format!("[1 0 0 [0 0 0 {poke}] 0]"));
    let lifecycle = machine.heap().root(lifecycle.unwrap());
    let mut kernel = Kernel::boot(machine, &[lifecycle]).unwrap();
    let outcome = apply(&mut kernel, "%hear ~");
    assert!(
        matches!(&outcome, Outcome::Dropped { goof, crud: None } if goof.mote == Mote::Evil),
        "{outcome:?}"
    );
}

fn fails_one_event(mut kernel: Kernel, card: &str, mote: Mote) {
    let outcome = apply(&mut kernel, card);
    assert!(
        matches!(&outcome, Outcome::Replaced { goof, .. } if goof.mote == mote),
        "{outcome:?}"
    );
    assert!(matches!(
        apply(&mut kernel, "%ping ~"),
        Outcome::Done { .. }
    ));
    assert_eq!(count(&mut kernel), BOOTED + 2);
}

#[test]
fn an_interrupted_loop_fails_one_event() {
    let kernel = boot_on(machine());
    let interrupter = kernel.heap().interrupter();
    thread::spawn(move || {
        thread::sleep(Duration::from_millis(20));
        interrupter.interrupt();
    });
    fails_one_event(kernel, "%loop ~", Mote::Intr);
}

#[test]
fn endless_recursion_fails_one_event() {
    let machine = Machine::new(Heap::new(16 << 20).unwrap(), []).unwrap();
    fails_one_event(boot_on(machine), "%deep ~", Mote::Meme);
}

#[test]
fn a_snapshot_restores_in_another_heap() {
    let kernel = boot_on(machine());
    let restore = |bytes: &[u8]| {
        let machine = machine();
        let saved = machine.heap().root(machine.heap().cue(bytes).unwrap());
        Kernel::restore(machine, &saved)
    };
    let mut restored = restore(&kernel.heap().get(&kernel.snapshot()).jam().unwrap()).unwrap();
    assert_eq!(
        (restored.mug(), count(&mut restored)),
        (kernel.mug(), BOOTED)
    );
    let heap = kernel.heap();
    let first_version = heap.noun(("kernel", 1, kernel.core(), kernel.machine().registrations()));
    assert_eq!(
        restore(&first_version.jam().unwrap()).unwrap().mug(),
        kernel.mug()
    );
    assert_eq!(
        restore(&jam("[%kernel 3 0]")).err(),
        Some(RestoreError::Newer(3))
    );
    assert_eq!(
        restore(&jam("[%other 1 0 0]")).err(),
        Some(RestoreError::Malformed)
    );
}

#[test]
fn a_snapshot_keeps_full_memo_tables_and_adds_only_what_is_new() {
    // An entry is false, so that a product shows whether it came from the table.
    fn remember(kernel: &mut Kernel, number: u64) {
        let [key, product] = [(number, 0, 1), (number, 7, 7)].map(|noun| kernel.heap().root(noun));
        kernel.machine_mut().trust_memo(&key, &product).unwrap();
    }
    fn seal(kernel: &mut Kernel) -> u64 {
        let root = kernel.snapshot();
        kernel.machine_mut().seal(&root).bytes
    }
    let mut kernel = boot_on(machine());
    (0..65_000).for_each(|number| remember(&mut kernel, number));
    let full = seal(&mut kernel);
    apply(&mut kernel, "%any ~");
    remember(&mut kernel, 65_000);
    let added = seal(&mut kernel) - full;
    assert!(full > 1 << 20 && added <= 16 << 10, "{full} then {added}");

    let bytes = kernel.heap().get(&kernel.snapshot()).jam().unwrap();
    let machine = machine();
    let saved = machine.heap().root(machine.heap().cue(&bytes).unwrap());
    let mut restored = Kernel::restore(machine, &saved).unwrap();
    let [subject, formula] = ["5", "[11 [%memo 1 %a 0] 0 1]"].map(|text| root(&restored, text));
    let product = restored.machine_mut().nock(&subject, &formula).unwrap();
    assert_eq!(show(restored.heap().get(&product)), "[5 7 7]");
}

#[test]
fn only_a_wend_for_another_zuse_is_a_downgrade() {
    let heap = heap();
    let check = |kelvins: &str| {
        let effects = format!("~[[/term/1 %blit ~] [//arvo %wend ~[{kelvins}]]]");
        check_wend(heap.parse(&effects).unwrap())
    };
    assert_eq!(check("[%zuse 408] [%hoon 140]"), Ok(()));
    assert_eq!(
        check("[%hoon 140] [%zuse 417]"),
        Err(Downgrade { zuse: 417 })
    );
}

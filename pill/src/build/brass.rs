//! A brass pill holds sources and a compiler. A cash pill adds what one boot remembered.

use vere_nock::Machine;
use vere_noun::{Date, Heap, Noun, Root, Ship};

use super::compiler::{Compiled, Compiler, failed};
use super::{BuildError, Kind, Recipe, Sources, jam};
use crate::kelvin::arvo_wire;
use crate::{Birth, Kernel, Pill, PillError};

/// The first two events of a log, as the desk's own `sys/arvo.hoon` defines them.
const LIFECYCLE: [&str; 2] = ["aeon:eden:part", "boot:eden:part"];
/// The start of 2000. The trial's date and entropy are fixed, so that a build can be repeated.
const TRIAL_DATE: Date = Date(0x8000_000d_070b_5100 << 64);

pub(super) fn build(
    mut compiler: Compiler<'_>,
    hoon: Compiled,
    arvo: Compiled,
) -> Result<Vec<u8>, BuildError> {
    let (recipe, sources) = (compiler.recipe, compiler.recipe.sources);
    let heap = compiler.heap();
    let (nothing, both) = (heap.root(0), heap.root((7, &hoon.formula, &arvo.formula)));
    let core = compiler.run(&nothing, &both, "sys/arvo.hoon")?;
    let mut evaluate = |text: &str| compiler.evaluate(&arvo.product_type, &core, text);
    let (aeon, boot) = (evaluate(LIFECYCLE[0])?, evaluate(LIFECYCLE[1])?);
    let make_map = evaluate("malt")?;
    let heap = compiler.heap();
    let subject = heap.root((&make_map, pages(heap, sources)));
    let slam = heap.root((9, 2, 10, (6, 0, 3), 0, 2));
    let files = compiler.run(&subject, &slam, "`malt`")?;

    let mut machine = compiler.kernel.machine;
    let heap = machine.heap();
    let kernel = [
        sources.file("sys/hoon.hoon")?,
        sources.file("sys/arvo.hoon")?,
    ];
    let [hoon_text, arvo_text] = kernel.map(|text| heap.root(text));
    let pill = Pill {
        name: "brass".into(),
        is_ivory: false,
        modules: modules(heap, sources, [&hoon_text, &arvo_text]),
        lifecycle: vec![aeon, boot, hoon.formula, hoon_text, arvo_text],
        userspace: userspace(heap, sources, &files),
        fore: Vec::new(),
        cache: None,
    };
    if recipe.trial_boot || recipe.kind == Kind::Cash {
        machine.forget_memos();
        machine = trial_boot(machine, &pill, recipe)?;
    }

    let heap = machine.heap();
    let lists = [&pill.lifecycle, &pill.modules, &pill.userspace].map(|list| heap.list(list));
    let body = ("brass", lists[0], lists[1], lists[2]);
    let whole = match recipe.kind {
        Kind::Cash => heap.root(("cash", body, cache(&machine))),
        _ => heap.root(("pill", body)),
    };
    jam(&machine, &whole)
}

fn path<'h>(heap: &'h Heap, knots: &[String]) -> Noun<'h> {
    heap.list(knots.iter().map(String::as_str))
}

/// Each file as `[path %& mark noun]`. Clay converts from `%mime` with the desk's own marks.
fn pages<'h>(heap: &'h Heap, sources: &Sources) -> Noun<'h> {
    heap.list(sources.0.iter().map(|(knots, bytes)| {
        let page = if knots.last().is_some_and(|mark| mark == "hoon") {
            heap.cell("hoon", &bytes[..])
        } else {
            let mite = heap.list(["text", "plain"]);
            heap.noun(("mime", mite, bytes.len() as u64, &bytes[..]))
        };
        (path(heap, knots), true, page)
    }))
}

/// Arvo first takes the sources that it was made from, and then all the Hoon in the desk.
fn modules(heap: &Heap, sources: &Sources, [hoon, arvo]: [&Root; 2]) -> Vec<Root> {
    let own = [("hoon", hoon), ("arvo", arvo)];
    let own = own.map(|(name, text)| (heap.list(["sys", name]), "hoon", text));
    let all = sources.0.iter().filter_map(|(knots, bytes)| {
        let (mark, stem) = knots.split_last()?;
        (mark == "hoon").then(|| (path(heap, stem), "hoon", &bytes[..]))
    });
    let what = |files: Noun<'_>| heap.root((arvo_wire(heap), "what", files));
    vec![what(heap.list(own)), what(heap.list(all))]
}

fn userspace(heap: &Heap, sources: &Sources, files: &Root) -> Vec<Root> {
    let (commit, no_history) = ((true, 0, files), (0, 0));
    let park = ("park", "base", commit, no_history);
    let mut events = vec![heap.root((heap.list(["c", "sync"]), park))];
    if sources.has_task("esse") {
        let wire = heap.list(["c", "essential", "base"]);
        events.push(heap.root((wire, "esse", "base", true)));
    }
    events
}

/// Boots a fake ship in memory, as far as starting its agents.
fn trial_boot(machine: Machine, pill: &Pill, recipe: &Recipe<'_>) -> Result<Machine, BuildError> {
    let heap = machine.heap();
    let birth = Birth {
        ship: Ship(0),
        entropy: [0; 64],
        now: TRIAL_DATE,
        verbose: false,
    };
    let mut boot = pill.boot_events(heap, &birth)?;
    // On a real ship this follows from a timer.
    let later = Date(TRIAL_DATE.0 + (1 << 64));
    if recipe.sources.has_task("zest") {
        let wire = heap.list(["c", "trial"]);
        boot.events
            .push(heap.root((later, wire, "zest", "base", "live")));
    }

    (recipe.on_step)("trial boot: building the kernel");
    let mut kernel = Kernel::boot(machine, &boot.lifecycle).map_err(PillError::Boot)?;
    for event in &boot.events {
        let tag = kernel.heap().get(event).at(14).and_then(Noun::atom);
        let step = format!("trial boot: %{}", tag.map_or("".into(), |tag| tag.text()));
        (recipe.on_step)(&step);
        if let Err(crash) = kernel.poke(event) {
            return Err(failed(&mut kernel, &step, crash));
        }
        kernel.machine.tidy();
    }
    // Clay sets aside a commit for another kelvin, and does not crash.
    let heap = kernel.heap();
    let file = ("once", "cx", "base", heap.list(["sys", "kelvin"]));
    let request = heap.root(((0, 0), false, file));
    match kernel.peek(&request) {
        Ok(Some(_)) => Ok(kernel.machine),
        _ => Err(BuildError::NotInstalled),
    }
}

/// The lasting memos, as `[[subject formula] product]`. Clay's builds stay out: they hold cores
/// that register jets as they are made, which a ship that was handed them would never do.
fn cache(machine: &Machine) -> Noun<'_> {
    let heap = machine.heap();
    let lasting = heap.get(&machine.memos()).head();
    let entries = lasting.into_iter().flat_map(Noun::items).flatten();
    let entries = entries.flat_map(Noun::tuple);
    entries.fold(
        heap.noun(0),
        |rest, [_hash, subject, formula, product]| match formula.is_cell() {
            true => heap.cell(((subject, formula), product), rest),
            false => rest,
        },
    )
}

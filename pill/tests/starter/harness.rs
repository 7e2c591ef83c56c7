//! A starter ship with no host: the test is its clock, its network and its terminal.

#![allow(dead_code)]

use std::collections::VecDeque;
use std::time::Duration;

use vere_nock::Machine;
use vere_noun::{Date, Heap, Noun, Root, Ship, Style};
use vere_pill::{Birth, Kernel, Outcome, Pill, starter, wash};

pub const START: Date = Date(0x8000_000d_070b_5100 << 64);

pub struct Starter {
    pub kernel: Kernel,
    /// The date of the next event. Only the test moves it.
    pub now: Date,
    /// When the kernel wants a `%wake`.
    pub alarm: Option<Date>,
    /// While this is set, jobs for the compiler pile up in `jobs`.
    pub holds_jobs: bool,
    pub jobs: VecDeque<Root>,
    /// Every event after the lifecycle, with the mug after it.
    pub log: Vec<(Vec<u8>, u32)>,
    effects: Vec<Root>,
    line: String,
    printed: String,
}

pub fn machine() -> Machine {
    let mut machine = Machine::new(Heap::new(1 << 30).unwrap(), vere_jets::table()).unwrap();
    machine.on_slog(|_, tank| println!("slog: {}", wash(tank, 100, 1 << 16).text));
    machine
}

pub fn show(noun: Noun<'_>) -> String {
    noun.print(Style::Readable, 1 << 16).text
}

fn pill(machine: &Machine) -> Pill {
    Pill::parse(machine.heap(), starter::PILL).unwrap()
}

impl Starter {
    /// A fake ship, such as `~zod`, whose terminal, timers and client have started.
    pub fn fake(name: &str) -> Starter {
        let ship: Ship = name.parse().unwrap();
        let machine = machine();
        let birth = Birth {
            ship,
            entropy: [ship.0 as u8 ^ 1; 64],
            now: START,
            verbose: false,
        };
        let boot = pill(&machine).boot_events(machine.heap(), &birth).unwrap();
        Starter::boot(machine, &boot.lifecycle, &boot.events)
    }

    /// Boots from any events, which are in the machine's heap.
    pub fn boot(machine: Machine, lifecycle: &[Root], events: &[Root]) -> Starter {
        let mut ship = Starter {
            kernel: Kernel::boot(machine, lifecycle).unwrap(),
            now: Date(START.0 + (1 << 64)),
            alarm: None,
            holds_jobs: false,
            jobs: VecDeque::new(),
            log: Vec::new(),
            effects: Vec::new(),
            line: String::new(),
            printed: String::new(),
        };
        for event in events {
            if let Err(crash) = ship.kernel.poke(event) {
                panic!("the boot failed: {}", ship.kernel.failure(crash));
            }
            ship.record(event);
        }
        ship.send("[/d/term/1 %hail 0]");
        ship.send("[/b/behn/0v1 %born 0]");
        ship.send("[/i/http-client/0v1 %born 0]");
        ship
    }

    pub fn heap(&self) -> &Heap {
        self.kernel.heap()
    }

    /// Applies a `[wire card]`, or a `%crud` if it fails, and then does the compiler's jobs.
    pub fn try_poke(
        &mut self,
        ovum: impl for<'h> FnOnce(&'h Heap) -> Noun<'h>,
    ) -> Result<(), String> {
        let event = self.heap().root((self.now, ovum(self.heap())));
        let result = self.apply(&event);
        if !self.holds_jobs {
            self.run_jobs();
        }
        result
    }

    /// The same, for an event that must not fail.
    pub fn poke(&mut self, ovum: impl for<'h> FnOnce(&'h Heap) -> Noun<'h>) {
        self.try_poke(ovum)
            .unwrap_or_else(|trace| panic!("{trace}"));
    }

    /// The same, from text such as `[/a/newt/0v1 %born 0]`.
    pub fn send(&mut self, ovum: &str) {
        self.poke(|heap| heap.parse(ovum).unwrap());
    }

    /// Answers the compiler's jobs, and those that follow. A failure shows on the console.
    pub fn run_jobs(&mut self) {
        while let Some(job) = self.jobs.pop_front() {
            let event = self.answer(&job);
            let _ = self.apply(&event);
        }
    }

    /// The event that answers one of `jobs`.
    pub fn answer(&self, job: &Root) -> Root {
        let heap = self.heap();
        let (id, job) = heap.get(job).cell().unwrap();
        let wire = heap.list(["h", "hoon"]);
        heap.root((self.now, wire, "answer", id, starter::work(job)))
    }

    /// Enters a line, and gives what was printed after it, with no last newline.
    pub fn dojo(&mut self, line: &str) -> String {
        self.printed();
        self.type_text(line);
        self.send("[/d/term/1 %belt %ret 0]");
        let printed = self.printed();
        let output = printed.split_once('\n').map_or("", |(_echo, rest)| rest);
        output.trim_end().into()
    }

    pub fn type_text(&mut self, text: &str) {
        self.poke(|heap| {
            let text = heap.list(text.chars().map(u64::from));
            heap.noun((heap.list(["d", "term", "1"]), "belt", "txt", text))
        });
    }

    /// Commits files such as `apps/echo.hoon`, and gives what was printed. `None` deletes.
    pub fn commit(&mut self, files: &[(&str, Option<&str>)]) -> String {
        self.printed();
        self.poke(|heap| {
            let changes = files.iter().map(|(name, text)| {
                let path: Vec<&str> = name.split(['/', '.']).collect();
                let file = text.map(|text| (0, text.len() as u64, text));
                (heap.list(path), file)
            });
            let wire = heap.list(["c", "sync", "0v1"]);
            heap.noun((wire, "into", "base", false, heap.list(changes)))
        });
        self.printed()
    }

    /// Moves the clock on, and fires the timers that fall due, each at its own date.
    pub fn wait(&mut self, time: Duration) {
        let end = Date(self.now.0 + (time.as_nanos() << 64) / 1_000_000_000);
        while let Some(alarm) = self.alarm.filter(|alarm| alarm.0 <= end.0) {
            self.now = Date(self.now.0.max(alarm.0));
            self.alarm = None;
            let _ = self.try_poke(|heap| heap.parse("[/b/behn %wake 0]").unwrap());
        }
        self.now = end;
    }

    /// Takes the effects with this tag, and reads each one's wire and what follows the tag.
    pub fn take<T>(&mut self, tag: &str, mut read: impl FnMut(Noun<'_>, Noun<'_>) -> T) -> Vec<T> {
        let (heap, mut taken) = (self.kernel.heap(), Vec::new());
        self.effects.retain(|effect| {
            let [wire, own, data] = heap.get(effect).tuple().unwrap();
            taken.extend(own.is(tag).then(|| read(wire, data)));
            !own.is(tag)
        });
        taken
    }

    /// The lines printed since this was last asked.
    pub fn printed(&mut self) -> String {
        std::mem::take(&mut self.printed)
    }

    /// The prompt, with what has been typed.
    pub fn prompt(&self) -> &str {
        &self.line
    }

    /// Reads the present, as in `("gx", "counter", "/count")`, and gives the value as text.
    pub fn peek(&mut self, view: &str, desk: &str, path: &str) -> Option<String> {
        let heap = self.heap();
        let path: Vec<&str> = path.split('/').filter(|knot| !knot.is_empty()).collect();
        let question = heap.root((0, false, "once", view, desk, heap.list(path)));
        let answer = self.kernel.peek(&question).unwrap()?;
        Some(show(self.heap().get(&answer).at(15).unwrap()))
    }

    /// Replays the log from the start on another machine, checking every mug.
    pub fn replay(&self, machine: Machine) -> Kernel {
        let birth = Birth {
            ship: Ship(0),
            entropy: [0; 64],
            now: START,
            verbose: false,
        };
        let boot = pill(&machine).boot_events(machine.heap(), &birth).unwrap();
        let mut kernel = Kernel::boot(machine, &boot.lifecycle).unwrap();
        for (jam, mug) in &self.log {
            let event = kernel.heap().root(kernel.heap().cue(jam).unwrap());
            assert_eq!(kernel.replay(&event).ok(), Some(*mug));
        }
        kernel
    }

    /// Applies a `[date wire card]`, and leaves the compiler's jobs waiting.
    pub fn apply(&mut self, event: &Root) -> Result<(), String> {
        let (logged, effects, goof) = match self.kernel.apply(event) {
            Outcome::Done { effects } => (event.clone(), effects, None),
            Outcome::Replaced {
                event,
                effects,
                goof,
            } => (event, effects, Some(goof)),
            Outcome::Dropped { goof, crud } => {
                let crud = crud.map(|goof| goof.failure(self.heap()).to_string());
                let (first, crud) = (goof.failure(self.heap()), crud.unwrap_or_default());
                return Err(format!("dropped: {first}\n{crud}"));
            }
        };
        self.record(&logged);
        self.perform(&effects);
        goof.map_or(Ok(()), |goof| Err(goof.failure(self.heap()).to_string()))
    }

    fn record(&mut self, event: &Root) {
        let jam = self.heap().get(event).jam().unwrap();
        self.log.push((jam, self.kernel.mug()));
    }

    fn perform(&mut self, effects: &Root) {
        let heap = self.kernel.heap();
        for effect in heap.get(effects).items().flatten() {
            let [_wire, tag, data] = effect.tuple().unwrap();
            if tag.is("hoon") {
                self.jobs.push_back(heap.root(data));
            } else if tag.is("doze") {
                let date = data.unit().unwrap();
                self.alarm = date.map(|date| Date(date.atom().unwrap().u128().unwrap()));
            } else if tag.is("blit") {
                for (tag, data) in data.items().flatten().flat_map(Noun::cell) {
                    if tag.is("put") {
                        let points = data.items().flatten().flat_map(Noun::u64);
                        self.line = points
                            .flat_map(|point| char::from_u32(point as u32))
                            .collect();
                    } else if tag.is("nel") {
                        self.printed += &format!("{}\n", self.line);
                    }
                }
            } else {
                self.effects.push(heap.root(effect));
            }
        }
    }
}

/// The text of one of the starter's own files.
pub fn source(name: &str) -> String {
    std::fs::read_to_string(format!("{}/starter/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no {part:?} in:\n{text}");
    }
}

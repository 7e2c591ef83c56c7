//! Setting up the Nock machine, and reporting on its jets.

mod available;

use std::thread;

use anyhow::{Context, Result, anyhow, ensure};
use vere_nock::jet::{Checking, Tally};
use vere_nock::{Machine, Mote};
use vere_noun::Heap;
use vere_pill::{Failure, wash};

use crate::output;

/// Jets that call gates nest on the native stack.
const STACK_BYTES: usize = 64 << 20;
const LEAST_MEMORY_BYTES: u64 = 16 << 20;
/// A runaway event fills the budget before it fails, so more than this must be asked for.
const MOST_DEFAULT_BYTES: u64 = 4 << 30;
/// The most text that one `%slog` prints.
const SLOG_BYTES: usize = 1 << 20;

pub const CHECKING: Checking = Checking {
    steps: 100_000,
    calls: 16,
};

#[derive(clap::Args, Clone, Copy)]
pub struct Memory {
    /// The memory for nouns, such as 512MiB; a larger state is paged from its snapshot
    /// [default: half of what the machine or its cgroup has, up to 4GiB]
    #[arg(long = "memory", value_name = "SIZE", value_parser = memory)]
    #[arg(default_value_t = Memory::of_machine().bytes, hide_default_value = true)]
    pub bytes: u64,
}

fn memory(text: &str) -> Result<u64, String> {
    match parse_size::parse_size(text.trim()) {
        Ok(bytes @ LEAST_MEMORY_BYTES..) => Ok(bytes),
        Ok(_) => Err("the least is 16MiB; write the unit too, as in 512MiB".into()),
        Err(_) => Err("write a size such as 512MiB or 4GiB".into()),
    }
}

impl Memory {
    /// For the heap of a command that takes no `--memory`.
    pub const DEFAULT: Memory = Memory { bytes: 2 << 30 };

    /// The budget when `--memory` is not given. The other half is for the rest of the process, and
    /// for the system's cache of the snapshot.
    pub fn of_machine() -> Memory {
        let half = available::bytes().map_or(Memory::DEFAULT.bytes, |bytes| bytes / 2);
        let bytes = half.clamp(LEAST_MEMORY_BYTES, MOST_DEFAULT_BYTES) >> 20 << 20;
        Memory { bytes }
    }

    pub fn heap(self) -> Result<Heap> {
        Heap::new(self.bytes).context("cannot reserve address space for the heap")
    }

    /// A crash, with the way out if it was for want of memory.
    pub fn explain(self, failure: &Failure) -> String {
        let budget = output::size(self.bytes);
        match failure.mote {
            Mote::Meme => format!("{failure}\nThe budget is {budget}; --memory sets another."),
            _ => failure.to_string(),
        }
    }
}

/// Runs `work` on a thread that can hold a machine, and waits for it.
pub fn with_large_stack<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    thread::scope(|scope| {
        let thread = thread::Builder::new().name("kernel".into());
        let thread = thread.stack_size(STACK_BYTES).spawn_scoped(scope, work)?;
        thread
            .join()
            .unwrap_or_else(|_| Err(anyhow!("stopped by a bug in vere")))
    })
}

/// A machine with every jet, whose slogs go to stderr.
pub fn machine(heap: Heap, check_jets: bool) -> Result<Machine> {
    let mut machine = Machine::new(heap, vere_jets::table()).context("cannot start the engine")?;
    if check_jets {
        machine.check_jets(CHECKING);
    }
    print_slogs(&mut machine, || 80, output::note);
    Ok(machine)
}

pub fn print_slogs(
    machine: &mut Machine,
    columns: impl Fn() -> usize + 'static,
    print: impl Fn(String) + 'static,
) {
    machine.on_slog(move |priority, tank| {
        let mark = ["", ">   ", ">>  ", ">>> "].get(priority as usize);
        let mark = mark.unwrap_or(&"");
        let text = wash(tank, columns().saturating_sub(mark.len()), SLOG_BYTES).text;
        print(format!(
            "{mark}{}",
            text.replace('\n', &format!("\n{mark}"))
        ));
    });
}

/// A warning, if the kernel names jets that cannot be used for it.
pub fn unbound_warning(machine: &Machine) -> Option<String> {
    let names = machine.jet_report().unbound;
    (!names.is_empty()).then(|| {
        let names = names.join(", ");
        format!("warning: these jets do not match the kernel, so it may be very slow: {names}")
    })
}

/// Prints what `--check-jets` found, and fails if a jet differed from its Nock.
pub fn report_jets(machine: &Machine) -> Result<()> {
    let jets = machine.jet_report().jets;
    let width = jets.iter().map(|jet| jet.label.len()).max().unwrap_or(3);
    let row = |label: &str, cells: [String; 5]| {
        let cells = cells.map(|cell| format!("{cell:>11}")).concat();
        output::note(format_args!("{label:width$}{cells}"));
    };
    let headings = ["calls", "declined", "agreed", "unfinished", "mismatched"];
    row("jet", headings.map(String::from));
    for jet in &jets {
        let counts = [
            jet.calls,
            jet.declined,
            jet.agreed,
            jet.unfinished,
            jet.mismatched,
        ];
        row(&jet.label, counts.map(|count| count.to_string()));
    }
    let labels = |pick: fn(&Tally) -> bool| -> Vec<&str> {
        let picked = jets.iter().filter(|jet| pick(jet));
        picked.map(|jet| jet.label.as_str()).collect()
    };
    let known = labels(|jet| jet.mismatched > 0 && vere_jets::follows_c_vere(&jet.label));
    let wrong = labels(|jet| jet.mismatched > 0 && !vere_jets::follows_c_vere(&jet.label));
    if !known.is_empty() {
        let names = known.join(", ");
        output::note(format_args!(
            "jets: known differences, which follow C Vere: {names}"
        ));
    }
    output::note(format_args!(
        "jets: {} called, {} seen to agree with their Nock, {} mismatched",
        jets.len(),
        labels(|jet| jet.agreed > 0 && jet.mismatched == 0).len(),
        wrong.len(),
    ));
    let names = wrong.join(", ");
    ensure!(wrong.is_empty(), "jets differ from their Nock: {names}");
    Ok(())
}

//! C Vere's commands for a stopped ship: `play`, `pack` and the rest.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::ArgMatches;
use vere_persistence::Pier;
use vere_persistence::c_vere::{read_rock, write_rock};

use super::flags;
use crate::commands::moving;
use crate::commands::{compact, mass, prune, replay, run_ours};
use crate::engine::Memory;
use crate::meter::Meter;
use crate::state::State;
use crate::{output, signals};

#[derive(clap::Subcommand)]
pub enum Utility {
    /// Replay the log and save the state
    #[command(hide = true)]
    Play {
        /// Begin at event 1
        #[arg(short, long)]
        full: bool,
        /// Stop after this event, and save nothing
        #[arg(short = 'n', long, value_name = "EVENT")]
        replay_to: Option<u64>,
        #[command(flatten)]
        target: Target,
    },
    /// The same as `vere compact`
    #[command(hide = true, aliases = ["meld", "melt"])]
    Pack(Target),
    /// Write the state as C Vere's rock, in .urb/roc
    #[command(hide = true)]
    Cram(Target),
    /// Make the state again from what `cram` wrote
    #[command(hide = true)]
    Queu {
        /// The event of the jam
        #[arg(short, long, value_name = "EVENT")]
        replay_from: u64,
        #[command(flatten)]
        target: Target,
    },
    /// The same as `vere mass`
    #[command(hide = true)]
    Grab(Target),
    /// Does nothing, since the log has no epochs
    #[command(hide = true)]
    Roll(Target),
    /// Not built yet
    #[command(hide = true)]
    Chop(Target),
}

#[derive(clap::Args)]
pub struct Target {
    pier: PathBuf,
    #[command(flatten)]
    flags: Flags,
}

struct Flags(ArgMatches);

impl clap::FromArgMatches for Flags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Flags, clap::Error> {
        Ok(Flags(matches.clone()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Flags::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

impl clap::Args for Flags {
    fn augment_args(command: clap::Command) -> clap::Command {
        command.args(flags::arguments(flags::UTILITY))
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Flags::augment_args(command)
    }
}

impl Target {
    fn open(&self) -> Result<(Pier, Memory)> {
        flags::translate(flags::UTILITY, &self.flags.0)?;
        let memory = flags::memory(&self.flags.0).unwrap_or_else(Memory::of_machine);
        Ok((Pier::open(&self.pier)?, memory))
    }
}

impl Utility {
    pub fn run(self) -> Result<()> {
        match self {
            Utility::Play {
                full,
                replay_to,
                target,
            } => play(&target, full, replay_to),
            Utility::Pack(target) => pack(&target),
            Utility::Cram(target) => cram(&target),
            Utility::Queu {
                replay_from,
                target,
            } => queu(&target, replay_from),
            Utility::Grab(target) => grab(&target),
            Utility::Roll(target) => {
                target.open()?;
                output::note(
                    "vere: roll has no effect: the log has no epochs, and starts new files by itself",
                );
                Ok(())
            }
            Utility::Chop(target) => prune::run(prune::Args {
                memory: target.open()?.1,
                ..prune::Args::new(target.pier)
            }),
        }
    }
}

fn play(target: &Target, full: bool, to: Option<u64>) -> Result<()> {
    let (pier, memory) = target.open()?;
    let Some(to) = to else {
        let saved = compact::rewrite(&pier, memory, |player, snapshot| {
            player.resume(&pier, snapshot.filter(|_| !full))
        })?;
        return replay::report(saved.event, saved.mug, false);
    };
    output::note("vere: -n replays and checks, and saves nothing");
    let mut words = vec!["vere".into(), "replay".into()];
    words.extend(
        [("to", to), ("memory", memory.bytes)]
            .map(|(name, value)| flags::joined(name, value.to_string())),
    );
    words.extend(full.then(|| "--from-start".into()));
    words.extend(["--".into(), pier.path().into()]);
    run_ours(words)
}

fn pack(target: &Target) -> Result<()> {
    let (pier, memory) = target.open()?;
    let drops = ["memo-drop", "ford-drop"].map(|flag| target.flags.0.get_flag(flag));
    if drops == [false; 2] {
        let pier = target.pier.clone();
        return compact::run(compact::Args { pier, memory });
    }
    let saved = compact::rewrite(&pier, memory, |player, snapshot| {
        let mut state = player.resume(&pier, snapshot)?;
        player.catch_up(&pier, &mut state, pier.last_event()?, State::make_room)?;
        let machine = state.kernel.machine_mut();
        let (heap, memos) = (machine.heap(), machine.memos());
        let tables: [_; 2] = heap.get(&memos).tuple()?;
        let kept = |which: usize| {
            if drops[which] {
                heap.noun(0)
            } else {
                tables[which]
            }
        };
        let memos = heap.root((kept(0), kept(1)));
        machine.restore_memos(&memos)?;
        Ok(state)
    })?;
    compact::report(saved.bytes)
}

fn cram(target: &Target) -> Result<()> {
    let (pier, memory) = target.open()?;
    let activity = signals::watch(false, 1)?;
    let state = crate::past::state_after(&pier, None, memory, &activity)?;
    let (heap, meter) = (state.kernel.heap(), Meter::new("cram", activity));
    let path = write_rock(pier.path(), heap, &moving::parts(&state), &meter.watch());
    drop(meter);
    output::result(path.context("no rock was written")?.display())
}

fn queu(target: &Target, event: u64) -> Result<()> {
    let (pier, memory) = target.open()?;
    let result = compact::rewrite(&pier, memory, |player, _| {
        ensure!(
            event <= pier.last_event()?,
            "the log ends before event {event}"
        );
        let activity = player.activity;
        let go_on = |_, _, _| !activity.is_stopping();
        let (heap, parts) = read_rock(pier.path(), event, &go_on)?;
        let root = moving::snapshot(&heap, parts);
        player.restore(&pier, heap, &root, event, None)
    });
    let saved =
        result.with_context(|| format!("cannot restore the state from .urb/roc/{event}.jam"))?;
    replay::report(saved.event, saved.mug, false)
}

fn grab(target: &Target) -> Result<()> {
    mass::run(mass::Args {
        pier: target.pier.clone(),
        at: None,
        all: false,
        json: false,
        memory: target.open()?.1,
    })
}

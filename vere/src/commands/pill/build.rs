//! `vere pill build`.

use std::fs;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use tempfile::NamedTempFile;
use vere_pill::build::{self, BuildError, Recipe, Sources};

use super::PillFile;
use crate::drivers::unix::{HOON_MARKS, read_desk};
use crate::engine::{self, Memory};
use crate::{output, source};

#[derive(clap::Args)]
pub struct Args {
    /// The base desk: a folder with sys/hoon.hoon in it
    #[arg(long, value_name = "DIR")]
    arvo: PathBuf,
    /// The pill whose compiler to start from: a file, an https URL, or `urbit`; an ivory pill
    /// starts fastest
    #[arg(long, value_name = "PILL")]
    with: PathBuf,
    #[arg(long, value_enum)]
    kind: Kind,
    /// The file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Replace FILE if it exists
    #[arg(long)]
    force: bool,
    /// Do not boot a brass pill to look for errors in its sources
    #[arg(long)]
    no_trial: bool,
    /// Download nothing except from loopback
    #[arg(long)]
    offline: bool,
    #[command(flatten)]
    memory: Memory,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    /// The compiled standard library, for `vere eval`
    Ivory,
    /// Sources and a compiler, from which a ship builds itself
    Brass,
    /// A brass pill with a cache, which boots in seconds
    Cash,
}

pub fn run(args: Args) -> Result<()> {
    let unwritable = || format!("cannot write {}", args.output.display());
    let unbuildable = || format!("cannot build a pill from {}", args.arvo.display());
    // Found out now, and not after minutes of compiling.
    draft(&args.output, args.force).with_context(unwritable)?;
    let sources = read(&args.arvo).with_context(unbuildable)?;
    let file = PillFile::obtain(Some(&args.with), None, args.offline)?;
    let mut machine = engine::machine(args.memory.heap()?, false)?;
    machine.on_slog(|_, _| {});
    let with = file.parse(machine.heap())?;
    drop(file);

    let recipe = Recipe {
        sources: &sources,
        kind: match args.kind {
            Kind::Ivory => build::Kind::Ivory,
            Kind::Brass => build::Kind::Brass,
            Kind::Cash => build::Kind::Cash,
        },
        trial_boot: !args.no_trial,
        on_step: &|step| output::note(format_args!("pill: {step}")),
    };
    let built = recipe.build(machine, with).map_err(|error| match error {
        BuildError::Failed { what, failure } => {
            anyhow!("{what}: {}", args.memory.explain(&failure))
        }
        other => other.into(),
    });
    let bytes = built.with_context(unbuildable)?;
    write(&args.output, args.force, &bytes).with_context(unwritable)?;
    let (name, size) = (args.output.display(), output::size(bytes.len() as u64));
    output::note(format_args!("pill: wrote {name} ({size})"));
    Ok(())
}

/// The desk's files. Hoon is tidied, so that a checkout with CRLF gives the same pill.
fn read(folder: &Path) -> Result<Sources> {
    let mut sources = Sources::default();
    for (path, mut bytes) in read_desk(folder)? {
        if let Some((mark, stem)) = path.split_last()
            && HOON_MARKS.contains(&mark.as_str())
        {
            let name = format!("{}.{mark}", stem.join("/"));
            let text = source::decode(&bytes).with_context(|| name.clone())?;
            let is_link = text.starts_with("../") && !text.trim_end().contains([' ', '\n']);
            ensure!(
                !is_link,
                "{name} is a link that was saved as text; check it out with core.symlinks=true"
            );
            bytes = text.into_bytes();
        }
        sources.insert(path, bytes);
    }
    Ok(sources)
}

/// A file beside `path`, which is deleted unless it is renamed.
fn draft(path: &Path, replaces: bool) -> Result<NamedTempFile> {
    match fs::metadata(path) {
        Ok(found) if !found.is_file() => bail!("it is not a plain file"),
        Ok(found) if found.len() > 0 && !replaces => bail!("it exists; --force replaces it"),
        _ => {}
    }
    let folder = path.parent().filter(|folder| *folder != Path::new(""));
    let mut builder = tempfile::Builder::new();
    builder.permissions(fs::Permissions::from_mode(0o666));
    let draft = builder.tempfile_in(folder.unwrap_or(Path::new(".")));
    // Its own message would name the draft.
    draft.map_err(|error| anyhow!("its folder: {}", error.kind()))
}

fn write(path: &Path, replaces: bool, bytes: &[u8]) -> Result<()> {
    let mut draft = draft(path, replaces)?;
    draft.as_file_mut().write_all(bytes)?;
    draft.as_file().sync_all()?;
    draft.persist(path).map_err(|failed| failed.error)?;
    Ok(())
}

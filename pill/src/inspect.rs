//! What can be said of a pill without booting it.

use sha2::{Digest, Sha256};
use vere_nock::Machine;
use vere_noun::{Heap, Noun};

use crate::pill::short_name;
use crate::{Kelvins, Pill, PillError};

/// The most files that are looked at in one event. A base desk has about 500.
const LIMIT_FILES: usize = 1 << 20;
/// Each layer states its kelvin within this many bytes of the start of its source.
const HEADER_BYTES: usize = 4096;

/// See [`inspect`].
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// `ivory`, `brass`, `solid`, or whatever else the pill calls itself.
    pub format: String,
    /// The size of the cache, if this is a `%cash` pill.
    pub cache_entries: Option<usize>,
    pub kelvins: Kelvins,
    pub desks: Vec<Desk>,
    pub bytes: u64,
    /// Of the file, in hexadecimal.
    pub sha256: String,
}

/// A desk that a pill installs.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Desk {
    pub name: String,
    pub files: usize,
}

/// Describes a pill. Nock runs only for an ivory pill, which has no sources to read kelvins from.
pub fn inspect(machine: Machine, bytes: &[u8]) -> Result<Summary, PillError> {
    let heap = machine.heap();
    let pill = Pill::parse(heap, bytes)?;
    let digest = Sha256::digest(bytes);
    let mut summary = Summary {
        format: pill.name.clone(),
        cache_entries: (pill.cache.as_ref()).map(|cache| heap.get(cache).items().flatten().count()),
        kelvins: pill.source_kelvins(heap),
        desks: pill.cards(heap).filter_map(desk).collect(),
        bytes: bytes.len() as u64,
        sha256: digest.iter().map(|byte| format!("{byte:02x}")).collect(),
    };
    if pill.is_ivory {
        summary.kelvins = pill.start(machine)?.kelvins();
    }
    Ok(summary)
}

impl Pill {
    /// The kelvins that the kernel's sources state.
    pub(crate) fn source_kelvins(&self, heap: &Heap) -> Kelvins {
        let mut kelvins = Kelvins::default();
        // Only %base is a kernel, whatever another desk keeps under /sys.
        let is_kernel = |card: &Noun<'_>| desk(*card).is_none_or(|desk| desk.name == "base");
        for (path, page) in self.cards(heap).filter(is_kernel).flat_map(files) {
            let (Ok([sys, name, _]), Ok(source)) = (path.tuple(), page.tail().and_then(Noun::atom))
            else {
                continue;
            };
            if sys.is("sys")
                && let Ok(name) = name.atom()
            {
                kelvins.read(&name.text(), &source.bytes());
            }
        }
        kelvins
    }
}

impl Kelvins {
    /// Takes the kelvin that the source of a layer states, unless that layer's is known.
    pub(crate) fn read(&mut self, layer: &str, source: &[u8]) {
        let (kelvin, prefix) = match layer {
            "zuse" => (&mut self.zuse, "++  zuse  %"),
            "lull" => (&mut self.lull, "++  lull  %"),
            "arvo" => (&mut self.arvo, "++  arvo  %"),
            "hoon" => (&mut self.hoon, "=>  %"),
            _ => return,
        };
        *kelvin = kelvin.or_else(|| number_after(prefix, source));
    }
}

/// The number after `prefix`, on the first line that starts so.
fn number_after(prefix: &str, source: &[u8]) -> Option<u64> {
    let header = String::from_utf8_lossy(&source[..source.len().min(HEADER_BYTES)]);
    header.lines().find_map(|line| {
        let rest = line.strip_prefix(prefix)?;
        rest.split_whitespace().next()?.parse().ok()
    })
}

fn desk(card: Noun<'_>) -> Option<Desk> {
    let [tag, name, _] = card.tuple().ok()?;
    let name = match short_name(name)? {
        // Before %park, a pill filled %base through the mount with no name.
        name if tag.is("into") && name.is_empty() => "base".into(),
        name if tag.is("into") || tag.is("park") => name,
        _ => return None,
    };
    let files = files(card).len();
    Some(Desk { name, files })
}

/// The path and the `[mark noun]` of each file in a card.
fn files<'h>(card: Noun<'h>) -> Vec<(Noun<'h>, Noun<'h>)> {
    let listed = |list: Noun<'h>| {
        let items = list.items().take(LIMIT_FILES);
        items.flat_map(|item| item.and_then(Noun::cell))
    };
    match (card.cell(), card.tuple()) {
        (Ok((tag, list)), _) if tag.is("what") => listed(list).collect(),
        (_, Ok([tag, _mount, _all, list])) if tag.is("into") => listed(list).collect(),
        // The commit is `[%& parents (map path (each page hash))]`.
        (_, Ok([tag, _desk, commit, _])) if tag.is("park") => {
            let mut files = Vec::new();
            let mut trees: Vec<Noun<'h>> = commit.at(7).into_iter().collect();
            for _ in 0..2 * LIMIT_FILES {
                let Some(tree) = trees.pop() else { break };
                if let Ok([entry, left, right]) = tree.tuple() {
                    files.extend(entry.tuple().map(|[path, _, page]| (path, page)));
                    trees.extend([left, right]);
                }
            }
            files
        }
        _ => Vec::new(),
    }
}

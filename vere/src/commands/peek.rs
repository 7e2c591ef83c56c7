//! `vere peek`. A running ship is asked; a stopped one, or the past of either, is loaded. Nothing
//! is written.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, bail, ensure};
use vere_noun::{Heap, Noun, Root, Ship, Style};
use vere_persistence::Pier;
use vere_pill::Kernel;

use crate::drivers::conn::Client;
use crate::engine::Memory;
use crate::ship::Task;
use crate::{json, output, past, signals};

const OUTPUT_BYTES: usize = 256 << 20;

#[derive(clap::Args)]
pub struct Args {
    pier: PathBuf,
    /// /VIEW/DESK/PATH, such as /cx/base/sys/kelvin, or /VIEW/~SHIP/DESK/CASE/PATH
    #[arg(value_parser = Place::parse)]
    path: Place,
    /// Read the namespace as it was after this event
    #[arg(long, value_name = "N")]
    at: Option<u64>,
    /// Print one JSON object, with the mark and the value
    #[arg(long)]
    json: bool,
    /// Write the jam of the value
    #[arg(long, conflicts_with = "json")]
    jam: bool,
    #[command(flatten)]
    memory: Memory,
}

/// A place in the namespace.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Place {
    text: String,
    view: String,
    /// This ship, if none.
    ship: Option<Ship>,
    desk: String,
    /// Now, if none.
    case: Option<String>,
    spur: Vec<String>,
}

impl Place {
    pub fn parse(text: &str) -> Result<Place, String> {
        let text = text.trim();
        let bare = text.trim_start_matches(['/', '%']);
        let knots: Vec<&str> = bare.strip_suffix('/').unwrap_or(bare).split('/').collect();
        let (view, ship, desk, case, spur) = match knots[..] {
            // The dojo's own way to say this ship, and now.
            [view, beak, ref spur @ ..]
                if let Some(desk) = beak
                    .strip_prefix('=')
                    .and_then(|rest| rest.strip_suffix('=')) =>
            {
                (
                    view,
                    "=",
                    if desk == "=" { "base" } else { desk },
                    "=",
                    spur,
                )
            }
            [view, ship, desk, case, ref spur @ ..] if ship.starts_with(['~', '=']) => {
                (view, ship, desk, case, spur)
            }
            [view, desk, ref spur @ ..] if !desk.starts_with(['~', '=']) => {
                (view, "=", desk, "=", spur)
            }
            _ => return Err(
                "write /VIEW/DESK/PATH, such as /cx/base/sys/kelvin, or /VIEW/~SHIP/DESK/CASE/PATH"
                    .into(),
            ),
        };
        let knot = |knot: &str| {
            if knot == "$" {
                String::new()
            } else {
                knot.into()
            }
        };
        let ship = (ship != "=").then(|| ship.parse::<Ship>()).transpose();
        Ok(Place {
            text: text.into(),
            view: knot(view),
            ship: ship.map_err(|error| error.to_string())?,
            desk: knot(desk),
            case: (!matches!(case, "=" | "now")).then(|| case.into()),
            spur: spur.iter().map(|&text| knot(text)).collect(),
        })
    }

    /// What follows the gang in the sample of the kernel's `+peek`.
    fn question<'h>(&self, heap: &'h Heap, pier: &Pier) -> Result<Noun<'h>> {
        let (our, view, desk) = (Ship(pier.identity().ship), &*self.view, &*self.desk);
        let (ship, spur) = (
            self.ship.unwrap_or(our),
            heap.list(self.spur.iter().map(String::as_str)),
        );
        Ok(match &self.case {
            Some(case) => heap.noun((true, view, &*ship.to_string(), desk, &**case, spur)),
            None if ship == our => heap.noun((false, "once", view, desk, spur)),
            None => bail!("a path of another ship needs a case, such as a revision's number"),
        })
    }

    /// The mark and the value in what `+peek` found.
    fn cask<'h>(&self, found: Option<Noun<'h>>) -> Result<(Noun<'h>, Noun<'h>)> {
        let found = found.with_context(|| format!("there is nothing at {}", self.text))?;
        // The answer to a %once begins with the whole path.
        Ok(match found.tuple() {
            Ok([tag, _, mark, value]) if tag.is("omen") && self.case.is_none() => (mark, value),
            _ => found.cell()?,
        })
    }

    /// Loads the ship, and gives its kernel with the mark and the value.
    pub fn read_from_disk(&self, pier: &Pier, memory: Memory) -> Result<(Kernel, Root)> {
        self.read_at(pier, None, memory)
    }

    fn read_at(&self, pier: &Pier, event: Option<u64>, memory: Memory) -> Result<(Kernel, Root)> {
        let activity = signals::watch(false, 1)?;
        let mut kernel = past::state_after(pier, event, memory, &activity)?.kernel;
        let heap = kernel.heap();
        let (question, interrupter) = (
            heap.root(((0, 0), self.question(heap, pier)?)),
            heap.interrupter(),
        );
        let peek = || {
            kernel.peek(&question).map_err(|crash| {
                let failure = memory.explain(&kernel.failure(crash));
                anyhow!("cannot read {}: {failure}", self.text)
            })
        };
        let found = activity
            .during(Task::new(None, "a peek".into()), interrupter, peek)
            .0?;
        let heap = kernel.heap();
        let cask = heap.root(self.cask(found.map(|found| heap.get(&found)))?);
        Ok((kernel, cask))
    }
}

pub fn run(args: Args) -> Result<()> {
    ensure!(
        !(args.jam && io::stdout().is_terminal()),
        "a jam is not text; send it to a file or a pipe"
    );
    let pier = Pier::open(&args.pier)?;
    if args.at.is_none()
        && let Some(mut client) = Client::connect(&pier)?
    {
        let heap = args.memory.heap()?;
        let answer = client.ask(&heap, ("peek", args.path.question(&heap, &pier)?))?;
        ensure!(answer.head()?.is("peek"), "the value is too large to send");
        return print(args.path.cask(answer.tail()?.unit()?)?, &args);
    }
    let (kernel, cask) = args.path.read_at(&pier, args.at, args.memory)?;
    print(kernel.heap().get(&cask).cell()?, &args)
}

fn print((mark, value): (Noun<'_>, Noun<'_>), args: &Args) -> Result<()> {
    if args.jam {
        return output::raw(&value.jam()?);
    }
    let mark = mark.atom()?.text();
    let as_json = (mark == "json")
        .then(|| json::text(value, OUTPUT_BYTES).ok())
        .flatten();
    let text = || match file_text(&mark, value) {
        Some(text) => Ok(text),
        None => {
            let printed = value.print(Style::Readable, OUTPUT_BYTES);
            ensure!(printed.whole, "the value is too long to print; use --jam");
            Ok(printed.text)
        }
    };
    if args.json {
        let value = as_json.map_or_else(|| text().map(|text| json::string(&text)), Ok)?;
        return output::result(format_args!(
            r#"{{"mark":{},"value":{value}}}"#,
            json::string(&mark)
        ));
    }
    let text = as_json.map_or_else(text, Ok)?;
    let text = text.strip_suffix('\n').unwrap_or(&text);
    match io::stdout().is_terminal() {
        true => output::result(output::printable(text)),
        false => output::result(text),
    }
}

/// The contents of a file that is text.
fn file_text(mark: &str, value: Noun<'_>) -> Option<String> {
    let cord = |cord: Noun<'_>| String::from_utf8(cord.atom().ok()?.bytes().to_vec()).ok();
    match mark {
        "hoon" | "html" | "css" | "js" | "udon" => cord(value),
        "mime" => cord(value.at(7).ok()?).filter(|text| !text.contains('\0')),
        "txt" => {
            let mut text = String::new();
            for line in value.items() {
                text += &(cord(line.ok()?)? + "\n");
                (text.len() <= OUTPUT_BYTES).then_some(())?;
            }
            Some(text)
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parts(text: &str) -> String {
        let Place {
            view,
            ship,
            desk,
            case,
            spur,
            ..
        } = Place::parse(text).unwrap();
        format!(
            "{view} {:?} {desk} {case:?} {spur:?}",
            ship.map(|ship| ship.0)
        )
    }

    #[test]
    fn a_path_may_be_written_in_any_of_the_usual_ways() {
        for text in [
            "/cx/base/sys/kelvin",
            " cx/base/sys/kelvin/\r\n",
            "/cx/=base=/sys/kelvin",
            "/cx/===/sys/kelvin",
            "%cx/=/base/now/sys/kelvin",
        ] {
            assert_eq!(parts(text), r#"cx None base None ["sys", "kelvin"]"#);
        }
        assert_eq!(parts("/cy/~nec/base/1"), r#"cy Some(1) base Some("1") []"#);
        assert_eq!(parts("/j/code/~zod"), r#"j None code None ["~zod"]"#);
        assert_eq!(parts("/$/$/whey"), r#" None  None ["whey"]"#);
        for text in ["", "/", "/cx", "/cx/~zod/base", "/cx/~nobody/base/1"] {
            assert!(Place::parse(text).is_err(), "{text}");
        }
    }
}

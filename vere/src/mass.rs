//! Memory by vane and app.
//!
//! A kernel labels the parts of its state as a `$mass`, `[name (each * (list mass))]`, and the
//! runtime weighs them. What two parts share counts towards the one that comes first.

use serde_json::{Value, json};
use vere_noun::{Halt, Heap, Noun, Scale, printable};

use crate::output;

/// Apps label their own state. Past these limits, a branch is weighed as a whole.
const LEVELS: usize = 16;
const PARTS: usize = 1 << 16;
const NAME_BYTES: usize = 128;

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Part {
    pub name: String,
    /// Those of its parts included.
    pub bytes: u64,
    pub parts: Vec<Part>,
}

/// The sample of `+peek` that asks a kernel for its `$mass`.
pub fn question(heap: &Heap) -> Noun<'_> {
    heap.noun(((0, 0), false, "once", "", "", heap.list(["whey"])))
}

/// The `$mass` in the answer, `[%omen path %mass mass]`.
pub fn in_answer(found: Noun<'_>) -> Option<Noun<'_>> {
    let [_, _, mark, mass] = found.tuple().ok()?;
    mark.is("mass").then_some(mass)
}

/// Weighs the `$mass` in an answer to the [`question`].
pub fn of_answer(found: Noun<'_>) -> Option<Part> {
    Part::weigh(in_answer(found)?, &mut Scale::default()).ok()
}

/// The text for a `%mass` effect, which is what `|mass` gives.
pub fn of_effect(card: Noun<'_>) -> Option<String> {
    let (_, mass) = card.cell().ok().filter(|(tag, _)| tag.is("mass"))?;
    let part = Part::weigh(mass, &mut Scale::default()).ok()?;
    Some(part.tree().join("\n"))
}

impl Part {
    pub fn weigh<'h>(mass: Noun<'h>, scale: &mut Scale<'h>) -> Result<Part, Halt> {
        Part::weigh_within(mass, scale, LEVELS, &mut { PARTS })
    }

    fn weigh_within<'h>(
        mass: Noun<'h>,
        scale: &mut Scale<'h>,
        levels: usize,
        room: &mut usize,
    ) -> Result<Part, Halt> {
        let zero = mass.heap().noun(0);
        let [name, is_leaf, mut rest] = mass.tuple().unwrap_or([mass, zero, mass]);
        let mut parts = Vec::new();
        while let Ok((first, later)) = rest.cell()
            && !is_leaf.is_zero()
            && levels > 0
            && *room > 0
        {
            *room -= 1;
            parts.push(Part::weigh_within(first, scale, levels - 1, room)?);
            rest = later;
        }
        let name = name.atom().map_or("?".into(), |name| {
            let bytes = name.bytes();
            printable(&bytes[..bytes.len().min(NAME_BYTES)])
        });
        let bytes = scale.weigh(rest)? + parts.iter().map(|part| part.bytes).sum::<u64>();
        Ok(Part { name, bytes, parts })
    }

    fn part(&self, name: &str) -> Option<&Part> {
        self.parts.iter().find(|part| part.name == name)
    }

    pub fn vanes(&self) -> &[Part] {
        self.part("vane").map_or(&[], |vanes| &vanes.parts)
    }

    /// Gall lists them as `%active`, and so does the starter's sandbox.
    pub fn apps(&self) -> &[Part] {
        let host = |vane: &&Part| matches!(&*vane.name, "g" | "gall" | "sandbox");
        let apps = self.vanes().iter().find(host);
        let apps = apps.and_then(|vane| vane.part("active"));
        apps.map_or(&[], |apps| &apps.parts)
    }

    /// A line for it and for each part within it, indented.
    pub fn tree(&self) -> Vec<String> {
        let (mut lines, mut waiting) = (Vec::new(), vec![(self, 0)]);
        while let Some((part, indent)) = waiting.pop() {
            let size = output::size(part.bytes);
            lines.push(format!("{:indent$}{}: {size}", "", part.name));
            waiting.extend(part.parts.iter().rev().map(|part| (part, indent + 2)));
        }
        lines
    }

    pub fn json(&self) -> Value {
        let parts: Vec<Value> = self.parts.iter().map(Part::json).collect();
        json!({"name": self.name, "bytes": self.bytes, "parts": parts})
    }

    /// As Dill and C Vere have it: `[name size (list quac)]`.
    pub fn quac<'h>(&self, heap: &'h Heap) -> Noun<'h> {
        let parts: Vec<Noun<'h>> = self.parts.iter().map(|part| part.quac(heap)).collect();
        heap.noun((self.name.as_str(), self.bytes, heap.list(parts)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_shared_counts_once_and_towards_the_first() {
        let heap = Heap::new(1 << 24).unwrap();
        let (list, atom) = (heap.list([1, 2, 3]), heap.noun(&[7_u8; 80][..]));
        let parts = [("a", 0, list), ("b", 0, heap.cell(atom, list))];
        let mass = heap.noun(("all", 1, heap.list(parts)));
        let part = Part::weigh(mass, &mut Scale::default()).unwrap();
        assert_eq!(part.tree(), ["all: 172 B", "  a: 60 B", "  b: 112 B"]);
    }

    #[test]
    fn endless_labels_are_cut_short() {
        let heap = Heap::new(1 << 26).unwrap();
        let twice = |mass| heap.noun(("x", 1, mass, mass, 0));
        let mass = (0..100_000).fold(heap.noun(("\x1b", 0, 0)), |mass, _| twice(mass));
        let part = Part::weigh(mass, &mut Scale::default()).unwrap();
        assert_eq!(part.tree().len(), PARTS + 1);
        assert!(part.bytes > 7_900_000 && part.bytes < 8_000_100);
    }
}

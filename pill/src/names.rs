//! The names of Hoon arms, for a profile. Nock has none, so they come from what else is at hand.
//!
//! A core's type has its battery and the names of its arms. A core inside an arm has no type of its
//! own that lasts, but the arm's source has its names, and they say what shape its battery has.

use std::collections::{HashMap, HashSet};

use vere_nock::Machine;
use vere_noun::{Noun, printable};

/// No more cells than this are searched for types, so that a huge state does not hold up the end.
const CELL_LIMIT: usize = 20_000_000;
const COMMONPLACE_CELLS: usize = 10;
const NAME_BYTES: usize = 64;
/// A formula's first hint lies within this many steps of its start.
const SPOT_STEPS: usize = 8;

/// An arm's name, its axis in the battery, and its source.
type Arm<'h> = (String, u64, Noun<'h>);

fn text(atom: Noun<'_>) -> Option<String> {
    let bytes = atom.atom().ok()?.bytes();
    (bytes.len() <= NAME_BYTES).then(|| {
        if bytes.is_empty() {
            "$".into()
        } else {
            printable(&bytes)
        }
    })
}

/// The items of a map, each with its axis in a tree laid out as batteries are.
fn layout(map: Noun<'_>, axis: u64) -> Option<Vec<(Noun<'_>, u64)>> {
    let (mut items, mut trees) = (Vec::new(), vec![(map, axis)]);
    while let Some((tree, axis)) = trees.pop() {
        let [item, left, right] = tree.tuple().ok()?;
        let rest = axis.checked_mul(4)? / 2 + 1;
        match (left.is_zero(), right.is_zero()) {
            (true, true) => {}
            (true, false) => trees.push((right, rest)),
            (false, true) => trees.push((left, rest)),
            (false, false) => trees.extend([(left, rest * 2), (right, rest * 2 + 1)]),
        }
        items.push((
            item,
            if left.is_zero() && right.is_zero() {
                axis
            } else {
                axis * 2
            },
        ));
    }
    Some(items)
}

/// The arms of a map of chapters. Up to Hoon 136 a chapter starts with a `~`, for documentation.
fn arms(chapters: Noun<'_>) -> Option<Vec<Arm<'_>>> {
    let mut arms = Vec::new();
    for (chapter, axis) in layout(chapters, 1)? {
        let (name, tome) = chapter.cell().ok()?;
        text(name)?;
        let has_documentation = tome.head().ok()?.is_zero();
        let map = if has_documentation {
            tome.tail().ok()?
        } else {
            tome
        };
        for (arm, axis) in layout(map, axis)? {
            arms.push((text(arm.head().ok()?)?, axis, arm.tail().ok()?));
        }
    }
    Some(arms)
}

/// The cores with named arms that some source makes, in order, less those inside their arms.
fn cores(source: Noun<'_>) -> Vec<Vec<Arm<'_>>> {
    let (mut cores, mut parts, mut seen) = (Vec::new(), vec![source], HashSet::new());
    while let Some(part) = parts.pop() {
        let Some((tag, rest)) = part.cell().ok().filter(|_| seen.insert(part.word())) else {
            continue;
        };
        let chapters = match () {
            () if tag.is("brcb") => rest.at(7).ok(),
            () if ["brcn", "brkt", "brpt"].iter().any(|rune| tag.is(rune)) => rest.tail().ok(),
            () => None,
        };
        match chapters.and_then(arms) {
            Some(found) if tag.is("brkt") => cores.extend(with_first_arm(rest).or(Some(found))),
            Some(found) => cores.push(found),
            // A type can lie in source, and is large.
            None if tag.is("hand") => {}
            None => parts.extend([rest, tag]),
        }
    }
    cores
}

/// `|^` puts its first expression among the arms, as `$`.
fn with_first_arm(rune: Noun<'_>) -> Option<Vec<Arm<'_>>> {
    let (heap, (body, chapters)) = (rune.heap(), rune.cell().ok()?);
    let (chapter, branches) = chapters.cell().ok()?;
    let (name, tome) = chapter
        .cell()
        .ok()
        .filter(|_| branches == heap.cell(0, 0))?;
    let old = tome
        .cell()
        .ok()
        .filter(|(documentation, _)| documentation.is_zero());
    let map = put_first(old.map_or(tome, |(_, map)| map), heap.cell(0, body), 64)?;
    let tome = if old.is_some() {
        heap.cell(0, map)
    } else {
        map
    };
    arms(heap.noun(((name, tome), 0, 0)))
}

/// `+put:by`, for a key that the map lacks and no more than `depth` levels.
fn put_first<'h>(map: Noun<'h>, item: Noun<'h>, depth: u32) -> Option<Noun<'h>> {
    let heap = map.heap();
    if map.is_zero() {
        return Some(heap.noun((item, 0, 0)));
    }
    let [here, left, right] = map.tuple().ok()?;
    let mug = |item: Noun<'_>| item.head().map_or(0, Noun::mug);
    let rank = |item: Noun<'_>| heap.noun(u64::from(mug(item))).mug();
    let goes_left = mug(item) < mug(here);
    let branch = put_first(
        if goes_left { left } else { right },
        item,
        depth.checked_sub(1)?,
    )?;
    let [top, inner_left, inner_right] = branch.tuple().ok()?;
    Some(match (goes_left, rank(here) < rank(top)) {
        (true, true) => heap.noun((here, branch, right)),
        (false, true) => heap.noun((here, left, branch)),
        (true, false) => heap.noun((top, inner_left, here, inner_right, right)),
        (false, false) => heap.noun((top, (here, left, inner_left), inner_right)),
    })
}

/// The cells that a formula has as constants, in order.
fn constants(formula: Noun<'_>) -> Vec<Noun<'_>> {
    let (mut found, mut parts, mut seen) = (Vec::new(), vec![formula], HashSet::new());
    while let Some(part) = parts.pop() {
        let Some((operator, rest)) = part.cell().ok().filter(|_| seen.insert(part.word())) else {
            continue;
        };
        let axes: &[u64] = match operator.u64() {
            Err(_) => &[3, 2],
            Ok(1) => {
                found.extend(rest.is_cell().then_some(rest));
                &[]
            }
            Ok(3 | 4) => &[3],
            Ok(2 | 5 | 7 | 8 | 12) => &[7, 6],
            Ok(6) => &[15, 14, 6],
            Ok(9) => &[7],
            Ok(10) => &[7, 13],
            Ok(11)
                if part
                    .at(12)
                    .is_ok_and(|tag| tag.is("spot") || tag.is("fast")) =>
            {
                &[7]
            }
            Ok(11) => &[7, 13],
            Ok(_) => &[],
        };
        parts.extend(axes.iter().flat_map(|&axis| part.at(axis)));
    }
    found
}

/// Whether a battery is laid out for these arms. Few arms are a pair of formulas.
fn fits(battery: Noun<'_>, arms: &[Arm<'_>]) -> bool {
    let operators = arms
        .iter()
        .map(|arm| battery.at(arm.1).and_then(Noun::head));
    let operators: Result<Vec<Noun<'_>>, _> = operators.collect();
    operators
        .is_ok_and(|all| all.iter().filter(|operator| operator.is_cell()).count() * 4 <= all.len())
}

/// Whether a formula is so small that it is met all over, and so belongs to no one arm.
fn is_commonplace(formula: Noun<'_>) -> bool {
    let (mut parts, mut cells) = (vec![formula], 0);
    while let Some(part) = parts.pop().filter(|_| cells <= COMMONPLACE_CELLS) {
        parts.extend(part.tuple::<2>().into_iter().flatten());
        cells += usize::from(part.is_cell());
    }
    cells <= COMMONPLACE_CELLS
}

#[derive(Default)]
struct Names<'h> {
    by_mug: HashMap<u32, String>,
    /// Formulas yet to be named: the name, the formula, and its source.
    waiting: Vec<(String, Noun<'h>, Noun<'h>)>,
}

impl<'h> Names<'h> {
    /// Arms are named as Hoon would reach them, such as `put:by`.
    fn add_core(&mut self, battery: Noun<'h>, arms: Vec<Arm<'h>>, outer: &str) {
        let nearest = outer.split(':').next().unwrap_or_default();
        for (name, axis, source) in arms {
            let name = match (&name[..], outer) {
                ("$", _) => outer.into(),
                (_, "") => name,
                _ => format!("{name}:{nearest}"),
            };
            self.waiting
                .extend(battery.at(axis).map(|formula| (name, formula, source)));
        }
    }

    /// Gates and traps take the name of the arm that they are in.
    fn add_waiting(&mut self) {
        let mut seen = HashSet::new();
        while let Some((name, formula, source)) = self.waiting.pop() {
            let (mut cores, mut formulas) = (cores(source), vec![formula]);
            while let Some(formula) = formulas.pop() {
                if !seen.insert(formula.mug()) {
                    continue;
                }
                if !name.is_empty() {
                    self.by_mug.insert(formula.mug(), name.clone());
                }
                for constant in constants(formula) {
                    let fitting = cores
                        .iter()
                        .enumerate()
                        .filter(|core| fits(constant, core.1));
                    match fitting
                        .min_by_key(|core| usize::MAX - core.1.len())
                        .map(|core| core.0)
                    {
                        Some(index) => self.add_core(constant, cores.remove(index), &name),
                        None if is_commonplace(constant) => {}
                        None => formulas.push(constant),
                    }
                }
            }
        }
    }

    /// Finds every `[%core payload garb context [[%full ~] battery] chapters]`.
    fn add_types(&mut self, whole: Noun<'h>) {
        let (mut parts, mut seen, mut batteries) = (vec![whole], HashSet::new(), HashSet::new());
        while let Some(part) = parts.pop().filter(|_| seen.len() < CELL_LIMIT) {
            let Some((head, tail)) = part.cell().ok().filter(|_| seen.insert(part.word())) else {
                continue;
            };
            parts.extend([head, tail]);
            if head.is("core")
                && let Ok([_, _, _, known, chapters]) = tail.tuple()
                && let Ok((mask, battery)) = known.cell()
                && mask
                    .cell()
                    .is_ok_and(|(tag, blocks)| tag.is("full") && blocks.is_zero())
                && batteries.insert(battery.mug())
                && let Some(arms) =
                    arms(chapters).filter(|arms| arms.iter().any(|arm| arm.0 != "$"))
            {
                self.add_core(battery, arms, "");
            }
        }
    }
}

/// The names of formulas, by their mugs: from the types in a kernel, from what the machine has kept
/// of the compiler's work, and failing those from `%fast` hints. It is a best guess, since equal
/// formulas have one name, and two small cores in one arm may be taken for each other.
pub fn arm_names(machine: &Machine, kernel: Option<Noun<'_>>) -> HashMap<u32, String> {
    let heap = machine.heap();
    let (compilations, memos) = (
        heap.get(&machine.compilations()),
        heap.get(&machine.memos()),
    );
    let mut names = Names::default();
    // For `+mint`, a key is `[tag subject [goal source] battery]` and a product `[type formula]`.
    for entry in compilations.items().flatten() {
        if let (Ok(source), Ok(formula)) = (entry.at(6).and_then(|key| key.at(29)), entry.at(31)) {
            names.waiting.push((String::new(), formula, source));
        }
    }
    names.add_types(heap.noun((kernel, compilations, memos)));
    names.add_waiting();
    for registration in machine.registrations().items().flatten() {
        if let Ok([name, _, core, _]) = registration.tuple() {
            names.waiting.extend(
                text(name)
                    .zip(core.head().ok())
                    .map(|(name, battery)| (name, battery, heap.noun(0))),
            );
        }
    }
    let from_types = std::mem::take(&mut names.by_mug);
    names.add_waiting();
    names.by_mug.extend(from_types);
    names.by_mug
}

/// The file and line of a formula's first `%spot` hint, if it was compiled with them.
pub fn source_place(mut formula: Noun<'_>) -> Option<String> {
    for _ in 0..SPOT_STEPS {
        if formula.head().ok()?.u64() == Ok(11) && formula.at(12).is_ok_and(|tag| tag.is("spot")) {
            let (path, span) = formula.at(27).ok()?.cell().ok()?;
            let knots: Vec<String> = path
                .items()
                .take(16)
                .map(|knot| text(knot.ok()?))
                .collect::<Option<_>>()?;
            return Some(format!(
                "/{}:{}",
                knots.join("/"),
                span.at(4).ok()?.u64().ok()?
            ));
        }
        formula = formula.at(7).ok()?;
    }
    None
}

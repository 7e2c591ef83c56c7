//! The Hoon compiler's helpers.
//!
//! `+fitz`, `+flan`, `+flor` and `+flip` follow C Vere and not the Hoon. Every kernel was compiled
//! with those jets, so nothing else gives the same Nock.

pub(crate) mod caches;

use vere_nock::jet::{Answer, Bail, Jet};
use vere_noun::Noun;

use crate::bits::compose;
use crate::order::Ranked;
use crate::row::{HOON, gate, since, until};
use crate::sample::{OrExit, atoms, term};
use crate::tree::treap::{self, Depth, Set};

const VOID: u64 = term("void");
const FORK: u64 = term("fork");

#[inline(always)]
fn is(noun: Noun<'_>, value: u64) -> bool {
    noun.u64() == Ok(value)
}

/// The `rest` of `[tag rest]`.
#[inline(always)]
fn tagged(noun: Noun<'_>, tag: u64) -> Option<Noun<'_>> {
    let (head, rest) = noun.cell().ok()?;
    is(head, tag).then_some(rest)
}

/// The type `[tag sample]`, unless it has a void part.
#[inline(always)]
fn tag_type(tag: u64, sample: Noun<'_>, is_void: bool) -> Answer<'_> {
    let heap = sample.heap();
    Ok(if is_void {
        heap.noun(VOID)
    } else {
        heap.cell(tag, sample)
    })
}

fn cell(sample: Noun<'_>) -> Answer<'_> {
    let (head, tail) = sample.cell()?;
    let is_void = is(head, VOID) || is(tail, VOID);
    tag_type(const { term("cell") }, sample, is_void)
}

fn core(sample: Noun<'_>) -> Answer<'_> {
    tag_type(const { term("core") }, sample, is(sample.head()?, VOID))
}

fn face(sample: Noun<'_>) -> Answer<'_> {
    tag_type(const { term("face") }, sample, is(sample.tail()?, VOID))
}

fn fork(types: Noun<'_>) -> Answer<'_> {
    let heap = types.heap();
    let mut set = heap.noun(0);
    for item in types.items() {
        heap.check()?;
        let item = item.or_exit()?;
        if let Some(others) = tagged(item, FORK) {
            set = treap::set_union(set, others, Depth::default())?;
        } else if !is(item, VOID) {
            set = treap::put::<Set>(set, item)?;
        }
    }
    if set.is_zero() {
        return Ok(heap.noun(VOID));
    }
    let [only, left, right] = set.tuple().or_exit()?;
    Ok(if left.is_zero() && right.is_zero() {
        only
    } else {
        heap.cell(FORK, set)
    })
}

fn cons(sample: Noun<'_>) -> Answer<'_> {
    let (head, tail) = sample.cell()?;
    Ok(match (tagged(head, 1), tagged(tail, 1)) {
        (Some(head), Some(tail)) => sample.heap().noun((1, head, tail)),
        _ => sample,
    })
}

fn comb<'h>(sample: Noun<'h>) -> Answer<'h> {
    let heap = sample.heap();
    let (first, second) = sample.cell()?;
    let slot = |formula: Noun<'h>| tagged(formula, 0).filter(|axis| !axis.is_zero());
    let is_subject = |formula: Noun<'h>| slot(formula).is_some_and(|axis| is(axis, 1));
    if let Some(outer) = slot(first) {
        let within = |inner: Noun<'h>| -> Answer<'h> {
            Ok(heap.cell(0, compose(outer.atom()?, inner.atom()?)?))
        };
        if let Some(inner) = slot(second) {
            return within(inner);
        }
        if let Some((subject, formula)) = tagged(second, 2).and_then(|both| both.cell().ok())
            && let (Some(subject), Some(formula)) = (tagged(subject, 0), tagged(formula, 0))
        {
            return Ok(heap.noun((2, within(subject)?, within(formula)?)));
        }
    } else if let Ok((pushed, rest)) = first.cell()
        && pushed.is_cell()
        && is_subject(rest)
    {
        return Ok(heap.noun((8, pushed, second)));
    } else if is_subject(second) {
        return Ok(first);
    }
    Ok(heap.cell(7, sample))
}

/// If a formula is a constant, whether that is yes.
#[inline(always)]
fn constant_test(formula: Noun<'_>) -> Result<Option<bool>, Bail> {
    let (operator, value) = formula.cell().or_exit()?;
    Ok(is(operator, 1).then_some(value.is_zero()))
}

/// Joins two tests, of which one that gives `DECISIVE` settles both: no for `+flan`, and yes for
/// `+flor`.
fn connect<const DECISIVE: bool>(sample: Noun<'_>) -> Answer<'_> {
    let heap = sample.heap();
    let (first, second) = sample.cell()?;
    if first == second {
        return Ok(first);
    }
    for (test, other) in [(first, second), (second, first)] {
        if let Some(constant) = constant_test(test)? {
            return Ok(if constant == DECISIVE { test } else { other });
        }
    }
    Ok(if DECISIVE {
        heap.noun((6, first, (1, true), second))
    } else {
        heap.noun((6, first, second, (1, false)))
    })
}

fn flip(test: Noun<'_>) -> Answer<'_> {
    let heap = test.heap();
    Ok(match constant_test(test)? {
        Some(_) => heap.cell(1, !test.tail()?.loobean()?),
        None => heap.noun((6, test, (1, false), (1, true))),
    })
}

/// An aura's name, and the capital at its end that gives its size.
#[inline(always)]
fn split_aura(aura: &[u8]) -> (&[u8], Option<u8>) {
    match aura.split_last() {
        Some((&size, name)) if size.is_ascii_uppercase() => (name, Some(size)),
        _ => (aura, None),
    }
}

fn fitz(sample: Noun<'_>) -> Answer<'_> {
    let [wanted, given] = atoms(sample)?.map(|aura| aura.bytes());
    let ((wanted, room), (given, size)) = (split_aura(&wanted), split_aura(&given));
    let fits = room.zip(size).is_none_or(|(room, size)| size <= room)
        && wanted.iter().zip(given).all(|(a, b)| a == b);
    Ok(sample.heap().noun(fits))
}

/// `(peg outer inner)`. A longer axis than 64 bits is left to the Nock.
#[inline(always)]
fn peg(outer: u64, inner: u64) -> Result<u64, Bail> {
    let steps = inner.ilog2();
    if outer.leading_zeros() < steps {
        return Err(Bail::Punt);
    }
    Ok(outer << steps | inner ^ 1 << steps)
}

/// Where a node's item and branches lie in a battery, which leaves out empty branches.
#[inline(always)]
fn layout(left: Noun<'_>, right: Noun<'_>) -> [u64; 3] {
    match (left.is_zero(), right.is_zero()) {
        (true, true) => [1, 1, 1],
        (false, false) => [2, 6, 7],
        _ => [2, 3, 3],
    }
}

/// An arm's axis in its battery, and its source.
type Found<'h> = Result<Option<(u64, Noun<'h>)>, Bail>;

fn find_arm<'h>(name: Ranked<'h>, mut arms: Noun<'h>) -> Found<'h> {
    let mut axis: u64 = 1;
    while !arms.is_zero() {
        let [item, left, right] = arms.tuple()?;
        let (key, source) = item.cell().or_exit()?;
        let [here, left_axis, right_axis] = layout(left, right);
        let order = name.order(Ranked::across(key));
        // C Vere passes over an arm whose source is an atom.
        if order.is_eq() && source.is_cell() {
            return Ok(Some((peg(axis, here)?, source)));
        }
        (axis, arms) = if order.is_le() {
            (peg(axis, left_axis)?, left)
        } else {
            (peg(axis, right_axis)?, right)
        };
    }
    Ok(None)
}

/// Recurses no deeper than an axis has bits.
fn find_in_chapters<'h, const ARMS: u64>(
    name: Ranked<'h>,
    chapters: Noun<'h>,
    axis: u64,
) -> Found<'h> {
    if chapters.is_zero() {
        return Ok(None);
    }
    chapters.heap().check()?;
    let [item, left, right] = chapters.tuple()?;
    let [here, left_axis, right_axis] = layout(left, right);
    let arms = item.tail().map(|_| item.at(ARMS))?.or_exit()?;
    if let Some((inner, source)) = find_arm(name, arms)? {
        return Ok(Some((peg(peg(axis, here)?, inner)?, source)));
    }
    match find_in_chapters::<ARMS>(name, left, peg(axis, left_axis)?)? {
        None => find_in_chapters::<ARMS>(name, right, peg(axis, right_axis)?),
        found => Ok(found),
    }
}

fn look(sample: Noun<'_>) -> Answer<'_> {
    let (name, arms) = sample.cell()?;
    Ok(sample.heap().noun(find_arm(Ranked::across(name), arms)?))
}

/// `ARMS` is the axis of the arms in a named chapter, which has documentation up to Hoon 136.
fn loot<const ARMS: u64>(sample: Noun<'_>) -> Answer<'_> {
    let (name, chapters) = sample.cell()?;
    let found = find_in_chapters::<ARMS>(Ranked::across(name), chapters, 1)?;
    Ok(sample.heap().noun(found))
}

pub(crate) const JETS: &[Jet] = &[
    gate(HOON, "one/two/tri/qua/pen/cell", cell),
    gate(HOON, "one/two/tri/qua/pen/comb", comb),
    gate(HOON, "one/two/tri/qua/pen/cons", cons),
    gate(HOON, "one/two/tri/qua/pen/core", core),
    gate(HOON, "one/two/tri/qua/pen/face", face),
    gate(HOON, "one/two/tri/qua/pen/fitz", fitz),
    gate(HOON, "one/two/tri/qua/pen/fork", fork),
    gate(HOON, "one/two/tri/qua/pen/look", look),
    gate(until(139), "one/two/tri/qua/pen/flan", connect::<false>),
    gate(until(139), "one/two/tri/qua/pen/flip", flip),
    gate(until(139), "one/two/tri/qua/pen/flor", connect::<true>),
    gate(until(136), "one/two/tri/qua/pen/loot", loot::<7>),
    gate(since(135), "one/two/tri/qua/pen/loot", loot::<3>),
];

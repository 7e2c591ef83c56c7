//! Parser combinators.
//!
//! A rule takes a nail, `[place text]`, and gives an edge, `[place (unit [value nail])]`. The
//! place in an edge is the farthest that was looked at.

use vere_nock::jet::{Answer, Bail, Calls, Jet, Slot};
use vere_noun::{IntoNoun, Noun};

use crate::list::calling::Stacks;
use crate::row::{HOON, calls, core};
use crate::sample::{OUTER_SAMPLE, OrExit, SAMPLE, identical, is_31_bit};

/// In the rule that `+stew` makes, the axis of its tree of choices.
const CHOICES: u64 = 14;

#[derive(Clone, Copy)]
struct Edge<'h> {
    place: Noun<'h>,
    /// The value and the nail that is left.
    parsed: Option<(Noun<'h>, Noun<'h>)>,
}

impl<'h> Edge<'h> {
    #[inline(always)]
    fn open(edge: Noun<'h>) -> Result<Self, Bail> {
        let (place, result) = edge.cell().or_exit()?;
        let parsed = result.tail().ok().map(Noun::cell).transpose().or_exit()?;
        Ok(Edge { place, parsed })
    }

    /// The value and the nail of an edge that is known to have them.
    #[inline(always)]
    fn parts(self) -> Result<(Noun<'h>, Noun<'h>), Bail> {
        self.parsed.ok_or(Bail::Exit)
    }
}

#[inline(always)]
fn success<'h>(place: Noun<'h>, value: impl IntoNoun<'h>, nail: Noun<'h>) -> Noun<'h> {
    place.heap().noun((place, 0, value, nail))
}

#[inline(always)]
fn failure(place: Noun<'_>) -> Noun<'_> {
    place.heap().cell(place, 0)
}

/// The farther of two places, each `[line column]`.
#[inline(always)]
fn last<'h>(a: Noun<'h>, b: Noun<'h>) -> Answer<'h> {
    let read = |place: Noun<'h>| -> Result<(u64, u64), Bail> {
        let (line, column) = place.cell().or_exit()?;
        Ok((line.u64()?, column.u64()?))
    };
    Ok(if read(a)? > read(b)? { a } else { b })
}

/// A rule that takes one character, if it passes `test` with the sample that the rule was made from.
#[inline(always)]
fn one_character<'h>(
    rule: Noun<'h>,
    test: impl Fn(Noun<'h>, Noun<'h>) -> Result<bool, Bail>,
) -> Answer<'h> {
    let heap = rule.heap();
    let (place, text) = rule.at(SAMPLE)?.cell().or_exit()?;
    match text.cell() {
        Ok((character, rest)) if test(character, rule.at(OUTER_SAMPLE)?)? => {
            let (line, column) = place.cell().or_exit()?;
            let next = |count: Noun<'h>| count.u64()?.checked_add(1).ok_or(Bail::Punt);
            let place = if character.u64() == Ok(b'\n'.into()) {
                heap.cell(next(line)?, 1)
            } else {
                heap.cell(line, next(column)?)
            };
            Ok(success(place, character, heap.cell(place, rest)))
        }
        _ => Ok(failure(place)),
    }
}

fn just(rule: Noun<'_>) -> Answer<'_> {
    one_character(rule, |character, wanted| Ok(character == wanted))
}

fn mask(rule: Noun<'_>) -> Answer<'_> {
    one_character(rule, |character, choices| {
        Ok(choices.items().any(|choice| choice == Ok(character)))
    })
}

fn shim(rule: Noun<'_>) -> Answer<'_> {
    one_character(rule, |character, range| {
        let (low, high) = range.cell().or_exit()?;
        Ok((low.u64()?..=high.u64()?).contains(&character.u64()?))
    })
}

fn easy(rule: Noun<'_>) -> Answer<'_> {
    let nail = rule.at(SAMPLE)?;
    Ok(success(
        nail.head().or_exit()?,
        rule.at(OUTER_SAMPLE)?,
        nail,
    ))
}

/// Runs the rule of a wrapper made from `[argument rule]`. Gives the edge, and whether it parsed.
#[inline(always)]
fn run_wrapped(calls: &mut Calls<'_>) -> Result<(Slot, bool), Bail> {
    let rule = calls.keep(calls.core().at(OUTER_SAMPLE)?.tail()?);
    let edge = calls.keep(calls.core().at(SAMPLE)?);
    calls.slam(rule, edge, edge)?;
    Ok((edge, Edge::open(calls.get(edge))?.parsed.is_some()))
}

/// A wrapper that makes a new value from its argument and the parsed value.
#[inline(always)]
fn replace_value(
    calls: &mut Calls<'_>,
    make: impl for<'h> Fn(Noun<'h>, Noun<'h>) -> Noun<'h>,
) -> Result<Slot, Bail> {
    let (slot, parsed) = run_wrapped(calls)?;
    if parsed {
        let edge = Edge::open(calls.get(slot))?;
        let (value, nail) = edge.parts()?;
        let value = make(calls.core().at(OUTER_SAMPLE)?.head()?, value);
        calls.set(slot, success(edge.place, value, nail));
    }
    Ok(slot)
}

fn cold(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    replace_value(calls, |constant, _| constant)
}

fn stag(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    replace_value(calls, |tag, value| tag.heap().cell(tag, value))
}

/// Passes the parsed value through a gate: with its range for `+here`, and alone for `+cook`.
fn transform<const WITH_RANGE: bool>(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    let (slot, parsed) = run_wrapped(calls)?;
    if parsed {
        let (mut value, nail) = Edge::open(calls.get(slot))?.parts()?;
        if WITH_RANGE {
            let start = calls.core().at(SAMPLE)?.head().or_exit()?;
            value = calls.heap().cell((start, nail.head().or_exit()?), value);
        }
        let gate = calls.keep(calls.core().at(OUTER_SAMPLE)?.head()?);
        let value = calls.keep(value);
        calls.slam(gate, value, value)?;
        let edge = Edge::open(calls.get(slot))?;
        calls.set(slot, success(edge.place, calls.get(value), edge.parts()?.1));
    }
    Ok(slot)
}

/// Runs a rule on what the edge in `before` left. The new edge has the farther of both places.
/// If `before` is a failure, so is the product, and the rule is not run.
#[inline(always)]
fn follow(calls: &mut Calls<'_>, before: Slot, rule: Slot) -> Result<Slot, Bail> {
    let Some((_, nail)) = Edge::open(calls.get(before))?.parsed else {
        return Ok(before);
    };
    let after = calls.keep(nail);
    calls.slam(rule, after, after)?;
    carry_place(calls, before, after)
}

/// Gives the edge in `after` the place of the one in `before`, if that is farther.
#[inline(always)]
fn carry_place(calls: &Calls<'_>, before: Slot, after: Slot) -> Result<Slot, Bail> {
    let (place, result) = calls.get(after).cell().or_exit()?;
    let farthest = last(calls.get(before).head()?, place)?;
    if !identical(farthest, place) {
        calls.set(after, calls.heap().cell(farthest, result));
    }
    Ok(after)
}

/// The sample `[edge rule]` of a gate that `;~` folds with.
#[inline(always)]
fn edge_and_rule(calls: &Calls<'_>) -> Result<(Slot, Slot), Bail> {
    let (edge, rule) = calls.core().at(SAMPLE)?.cell().or_exit()?;
    Ok((calls.keep(edge), calls.keep(rule)))
}

/// If the edge in `second` parsed, makes its value from that of `first` and its own.
#[inline(always)]
fn combine(
    calls: &Calls<'_>,
    first: Slot,
    second: Slot,
    make: impl for<'h> Fn(Noun<'h>, Noun<'h>) -> Noun<'h>,
) -> Result<Slot, Bail> {
    let edge = Edge::open(calls.get(second))?;
    if let Some((value, nail)) = edge.parsed {
        let value = make(Edge::open(calls.get(first))?.parts()?.0, value);
        calls.set(second, success(edge.place, value, nail));
    }
    Ok(second)
}

fn pair<'h>(first: Noun<'h>, second: Noun<'h>) -> Noun<'h> {
    first.heap().cell(first, second)
}

fn pfix(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    let (first, rule) = edge_and_rule(calls)?;
    follow(calls, first, rule)
}

fn sfix(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    let (first, rule) = edge_and_rule(calls)?;
    let second = follow(calls, first, rule)?;
    combine(calls, first, second, |value, _| value)
}

fn plug(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    let (first, rule) = edge_and_rule(calls)?;
    let second = follow(calls, first, rule)?;
    combine(calls, first, second, pair)
}

fn glue(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    let (first, rule) = edge_and_rule(calls)?;
    let separator = calls.keep(calls.core().at(OUTER_SAMPLE)?);
    let between = follow(calls, first, separator)?;
    let second = follow(calls, between, rule)?;
    combine(calls, first, second, pair)
}

/// Runs the second rule, and if both parsed, calls the combinator's gate with both values.
/// Gives the two edges, and that gate's product.
#[inline(always)]
fn compose(calls: &mut Calls<'_>) -> Result<(Slot, Slot, Option<Slot>), Bail> {
    let (first, rule) = edge_and_rule(calls)?;
    let second = follow(calls, first, rule)?;
    let Some((value, _)) = Edge::open(calls.get(second))?.parsed else {
        return Ok((first, second, None));
    };
    let values = calls.keep(pair(Edge::open(calls.get(first))?.parts()?.0, value));
    let gate = calls.keep(calls.core().at(OUTER_SAMPLE)?);
    calls.slam(gate, values, values)?;
    Ok((first, second, Some(values)))
}

fn comp(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    let (_, second, product) = compose(calls)?;
    if let Some(value) = product {
        let edge = Edge::open(calls.get(second))?;
        calls.set(
            second,
            success(edge.place, calls.get(value), edge.parts()?.1),
        );
    }
    Ok(second)
}

fn bend(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    let (first, second, product) = compose(calls)?;
    let edge = Edge::open(calls.get(second))?;
    let unit = product.map(|unit| calls.get(unit));
    Ok(calls.keep(match unit.filter(|unit| !unit.is_zero()) {
        Some(unit) => success(edge.place, unit.tail().or_exit()?, edge.parts()?.1),
        None => pair(edge.place, calls.get(first).tail()?),
    }))
}

fn pose(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    let (first, rule) = edge_and_rule(calls)?;
    if calls.get(first).tail().or_exit()?.is_cell() {
        return Ok(first);
    }
    calls.kick(rule, 2, rule)?;
    carry_place(calls, first, rule)
}

/// The rule that a tree of choices has for a character.
fn choose<'h>(mut choices: Noun<'h>, character: u64) -> Result<Option<Noun<'h>>, Bail> {
    while choices.is_cell() {
        let [choice, left, right] = choices.tuple().or_exit()?;
        let (range, rule) = choice.cell().or_exit()?;
        let (low, high) = range.cell().unwrap_or((range, range));
        // C Vere's rule fails to parse here.
        if range.is_cell() && !(is_31_bit(low) && is_31_bit(high)) {
            break;
        }
        if (low.u64()?..=high.u64()?).contains(&character) {
            return Ok(Some(rule));
        }
        choices = if character < low.u64()? { left } else { right };
    }
    Ok(None)
}

fn stew(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    let nail = calls.core().at(SAMPLE)?;
    let (place, text) = nail.cell().or_exit()?;
    let rule = match text.head() {
        Ok(character) if !is_31_bit(character) => return Err(Bail::Punt),
        Ok(character) => choose(calls.core().at(CHOICES)?, character.u64()?)?,
        Err(_) => None,
    };
    let Some(rule) = rule else {
        return Ok(calls.keep(failure(place)));
    };
    let (rule, edge) = (calls.keep(rule), calls.keep(nail));
    calls.slam(rule, edge, edge)?;
    Ok(edge)
}

fn stir(calls: &mut Calls<'_>) -> Result<Slot, Bail> {
    let [start, gate, rule] = calls.core().at(OUTER_SAMPLE)?.tuple()?;
    let nail = calls.core().at(SAMPLE)?;
    let [value, gate, rule, nail] = [start, gate, rule, nail].map(|noun| calls.keep(noun));
    let (edge, edges) = (calls.empty(), calls.empty());
    loop {
        calls.slam(rule, nail, edge)?;
        let result = calls.get(edge).tail().or_exit()?;
        if result.is_zero() {
            break;
        }
        calls.heap().check()?;
        calls.push(edges, calls.get(edge));
        calls.set(nail, Edge::open(calls.get(edge))?.parts()?.1);
    }
    let place = calls.keep(calls.get(edge).head()?);
    while let Some(edge) = calls.pop(edges)? {
        let edge = Edge::open(edge)?;
        calls.set(place, last(edge.place, calls.get(place))?);
        calls.push(value, edge.parts()?.0);
        calls.slam(gate, value, value)?;
    }
    Ok(calls.keep(success(calls.get(place), calls.get(value), calls.get(nail))))
}

pub(crate) const JETS: &[Jet] = &[
    core(HOON, "one/two/tri/qua/easy/fun", easy),
    core(HOON, "one/two/tri/qua/just/fun", just),
    core(HOON, "one/two/tri/qua/mask/fun", mask),
    core(HOON, "one/two/tri/qua/shim/fun", shim),
    calls(HOON, "one/two/tri/qua/bend/fun", bend),
    calls(HOON, "one/two/tri/qua/cold/fun", cold),
    calls(HOON, "one/two/tri/qua/comp/fun", comp),
    calls(HOON, "one/two/tri/qua/cook/fun", transform::<false>),
    calls(HOON, "one/two/tri/qua/glue/fun", glue),
    calls(HOON, "one/two/tri/qua/here/fun", transform::<true>),
    calls(HOON, "one/two/tri/qua/stag/fun", stag),
    calls(HOON, "one/two/tri/qua/stew/fun", stew),
    calls(HOON, "one/two/tri/qua/stir/fun", stir),
    calls(HOON, "one/two/tri/qua/pfix", pfix),
    calls(HOON, "one/two/tri/qua/plug", plug),
    calls(HOON, "one/two/tri/qua/pose", pose),
    calls(HOON, "one/two/tri/qua/sfix", sfix),
];

//! Whether every value of one type is a value of another.

use foldhash::{HashMap, HashSet};

use super::edit::Access;
use super::{Core, Kind, Type};
use crate::constant::{Const, Name};
use crate::error::{Fault, Outcome};
use crate::ir::Variance;
use crate::{Compiler, aura};

/// The type that is needed, and the type that there is.
type Pair = (Type, Type);

/// Answers so far. A recursive type is taken to nest while that is being decided, so a yes is only
/// provisional until the outermost question is answered.
#[derive(Default)]
pub(crate) struct Answers {
    known: HashMap<Pair, bool>,
    provisional: Vec<Pair>,
}

impl Answers {
    /// Drops what was found under assumptions that an error left open.
    pub(crate) fn settle(&mut self) {
        self.retract(0);
    }

    fn retract(&mut self, kept: usize) {
        for pair in self.provisional.drain(kept..) {
            self.known.remove(&pair);
        }
    }
}

/// The holds unfolded on either side since the last cell. Meeting one again adds no values.
#[derive(Clone, Copy)]
struct Unfolded<'a> {
    needed: Option<&'a Link<'a>>,
    had: Option<&'a Link<'a>>,
}

struct Link<'a>(Type, Option<&'a Link<'a>>);

const FRESH: Unfolded<'static> = Unfolded {
    needed: None,
    had: None,
};

impl Compiler {
    pub(crate) fn nests(&mut self, need: Type, have: Type) -> Outcome<bool> {
        if need == have || need == Type::NOUN {
            return Ok(true);
        }
        self.job.open_nests += 1;
        let nests = self.nest(need, have, FRESH, &mut HashSet::default())?;
        self.job.open_nests -= 1;
        if self.job.open_nests == 0 {
            self.memo.nests.provisional.clear();
        }
        Ok(nests)
    }

    /// Fails unless `have` nests in `need`.
    pub(crate) fn require(&mut self, need: Type, have: Type) -> Outcome<()> {
        match self.nests(need, have)? {
            true => Ok(()),
            false => Err(self.nest_fail(need, have)),
        }
    }

    /// Like [`Self::require`], where code is being checked. Gives `have`.
    pub(crate) fn meet_goal(&mut self, goal: Type, have: Type) -> Outcome<Type> {
        if self.job.is_checking {
            self.require(goal, have)?;
        }
        Ok(have)
    }

    #[cold]
    fn nest_fail(&mut self, need: Type, have: Type) -> Fault {
        let (need, have) = self.difference(need, have).unwrap_or((need, have));
        let (need, have) = (self.describe(need), self.describe(have));
        let fault = Fault::new("nest-fail: a value does not have the type that is needed");
        fault
            .note(format!("need: {need}"))
            .note(format!("have: {have}"))
    }

    /// The part that differs, in two cells that are too long to show whole, such as two subjects.
    fn difference(&mut self, mut need: Type, mut have: Type) -> Outcome<Pair> {
        const SHORT_BYTES: usize = 100;
        for _ in 0..100 {
            let ((need_head, need_tail), (have_head, have_tail)) =
                match (self.kind(need), self.kind(have)) {
                    (Kind::Cell(a, b), Kind::Cell(c, d)) => ((a, b), (c, d)),
                    (Kind::Core(a), Kind::Core(b)) if a.battery == b.battery => {
                        ((Type::NOUN, a.payload), (Type::NOUN, b.payload))
                    }
                    _ => break,
                };
            if need_tail != have_tail && self.describe(need).len() < SHORT_BYTES {
                break;
            }
            (need, have) = match self.nests(need_head, have_head)? {
                true => (need_tail, have_tail),
                false => (need_head, have_head),
            };
        }
        Ok((need, have))
    }

    fn nest(
        &mut self,
        need: Type,
        have: Type,
        unfolded: Unfolded<'_>,
        assumed: &mut HashSet<Pair>,
    ) -> Outcome<bool> {
        if need == have {
            return Ok(true);
        }
        self.budget.step()?;
        match (self.types.get(need.0), self.types.get(have.0)) {
            (Kind::Noun, _) | (_, Kind::Void) => return Ok(true),
            (&Kind::Atom(need_aura, need_value), &Kind::Atom(have_aura, have_value)) => {
                return Ok((need_value.is_none() || need_value == have_value)
                    && self.aura_fits(need_aura, have_aura));
            }
            (Kind::Atom(..), Kind::Cell(..) | Kind::Noun)
            | (Kind::Cell(..), Kind::Atom(..) | Kind::Noun) => {
                return Ok(false);
            }
            (&Kind::Face(_, inner) | &Kind::Noted(_, _, inner), _) => {
                return self.nest(inner, have, unfolded, assumed);
            }
            // Members of a tagged union differ at once, which is not worth remembering.
            (&Kind::Cell(need_tag, _), &Kind::Cell(have_tag, _))
                if let (Kind::Atom(_, Some(a)), Kind::Atom(_, Some(b))) =
                    (self.types.get(need_tag.0), self.types.get(have_tag.0))
                    && a != b =>
            {
                return Ok(false);
            }
            _ => {}
        }
        if let Some(&answer) = self.memo.nests.known.get(&(need, have)) {
            return Ok(answer);
        }
        let answer = self.decide(need, have, unfolded, assumed)?;
        let answers = &mut self.memo.nests;
        if answer && unfolded.had.is_none() {
            answers.known.insert((need, have), true);
            answers.provisional.push((need, have));
        } else if !answer && unfolded.needed.is_none() {
            answers.known.insert((need, have), false);
        }
        Ok(answer)
    }

    pub(crate) fn aura_fits(&self, need: Name, have: Name) -> bool {
        let any = Const::ZERO;
        need == have
            || need == any
            || have == any
            || aura::fits(&self.consts.bytes(need), &self.consts.bytes(have))
    }

    fn decide(
        &mut self,
        need: Type,
        have: Type,
        unfolded: Unfolded<'_>,
        assumed: &mut HashSet<Pair>,
    ) -> Outcome<bool> {
        match (self.kind(need), self.kind(have)) {
            (Kind::Cell(need_head, need_tail), Kind::Cell(have_head, have_tail)) => Ok(self
                .nest(need_head, have_head, FRESH, assumed)?
                && self.nest(need_tail, have_tail, FRESH, assumed)?),
            (Kind::Core(need_core), Kind::Core(have_core)) => {
                self.nest_cores((need, have), need_core, have_core, unfolded, assumed)
            }
            (Kind::Fork(members), Kind::Atom(..) | Kind::Noun | Kind::Cell(..) | Kind::Core(_)) => {
                if members.binary_search(&have).is_ok() {
                    return Ok(true);
                }
                for &member in members.iter() {
                    if self.nest(member, have, unfolded, assumed)? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            (Kind::Hold(..), _) if self.is_among(need, unfolded.needed)? => Ok(false),
            (Kind::Hold(..), _) => self.assuming((need, have), assumed, |c, assumed| {
                let (product, link) = (c.unfold(need)?, Link(need, unfolded.needed));
                let needed = Some(&link);
                c.nest(product, have, Unfolded { needed, ..unfolded }, assumed)
            }),
            (_, Kind::Hold(..)) if self.is_among(have, unfolded.had)? => Ok(true),
            (_, Kind::Hold(..)) => self.assuming((need, have), assumed, |c, assumed| {
                let (product, link) = (c.unfold(have)?, Link(have, unfolded.had));
                let had = Some(&link);
                c.nest(need, product, Unfolded { had, ..unfolded }, assumed)
            }),
            (_, Kind::Fork(members)) => {
                for &member in members.iter() {
                    if !self.nest(need, member, unfolded, assumed)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            (_, Kind::Core(_) | Kind::Face(..) | Kind::Noted(..)) => {
                let plainer = self.unfold(have)?;
                self.nest(need, plainer, unfolded, assumed)
            }
            _ => Ok(false),
        }
    }

    fn is_among(&mut self, hold: Type, mut links: Option<&Link<'_>>) -> Outcome<bool> {
        while let Some(&Link(seen, rest)) = links {
            if seen == hold {
                return Ok(true);
            }
            self.budget.step()?;
            links = rest;
        }
        Ok(false)
    }

    /// Decides a pair, taking it to nest wherever it recurs.
    fn assuming(
        &mut self,
        pair: Pair,
        assumed: &mut HashSet<Pair>,
        decide: impl FnOnce(&mut Self, &mut HashSet<Pair>) -> Outcome<bool>,
    ) -> Outcome<bool> {
        if !assumed.insert(pair) {
            return Ok(true);
        }
        let before = self.memo.nests.provisional.len();
        let answer = decide(self, assumed)?;
        assumed.remove(&pair);
        if !answer {
            self.memo.nests.retract(before);
        }
        Ok(answer)
    }

    fn nest_cores(
        &mut self,
        pair: Pair,
        need: Core,
        have: Core,
        unfolded: Unfolded<'_>,
        assumed: &mut HashSet<Pair>,
    ) -> Outcome<bool> {
        let mut nest = |c: &mut Self, need, have| c.nest(need, have, unfolded, assumed);
        let payload = need.payload;
        if need == (Core { payload, ..have }) {
            return nest(self, need.payload, have.payload);
        }
        let is_wet = self.exprs.battery(need.battery).wet;
        let are_whole = is_wet == self.exprs.battery(have.battery).wet
            && nest(self, need.context, need.payload)?
            && nest(self, need.payload, need.context)?
            && nest(self, have.context, have.payload)?;
        let may_vary = need.variance == have.variance
            || need.variance == Variance::Lead
            || have.variance == Variance::Gold;
        if !are_whole || !may_vary {
            return Ok(false);
        }
        let samples = |c: &mut Self, access| -> Outcome<Pair> {
            Ok((
                c.half(need.context, access, false)?,
                c.half(have.context, access, false)?,
            ))
        };
        let contexts_agree = match need.variance {
            Variance::Lead => true,
            Variance::Gold => {
                nest(self, need.context, have.context)? && nest(self, have.context, need.context)?
            }
            Variance::Iron => {
                samples(self, Access::Write).and_then(|(need, have)| nest(self, have, need))?
            }
            Variance::Zinc => {
                samples(self, Access::Read).and_then(|(need, have)| nest(self, need, have))?
            }
        };
        if !contexts_agree || is_wet {
            return Ok(contexts_agree && need.battery == have.battery);
        }
        self.assuming(pair, assumed, |c, assumed| {
            c.nest_arms(need, have, unfolded, assumed)
        })
    }

    /// The same arms in the same chapters, whose products nest.
    fn nest_arms(
        &mut self,
        need: Core,
        have: Core,
        unfolded: Unfolded<'_>,
        assumed: &mut HashSet<Pair>,
    ) -> Outcome<bool> {
        let arms = self.exprs.battery(need.battery).arms.clone();
        if arms.len() != self.exprs.battery(have.battery).arms.len() {
            return Ok(false);
        }
        let (need_core, have_core) = (self.core(need.as_compiled()), self.core(have.as_compiled()));
        for arm in arms.iter() {
            let Some(other) = self
                .arm(have.battery, arm.name)
                .filter(|other| other.chapter == arm.chapter)
            else {
                return Ok(false);
            };
            let needed = self.infer(need_core, self.exprs.with_place(arm.body))?;
            let had = self.infer(have_core, self.exprs.with_place(other.body))?;
            if !self.nest(needed, had, unfolded, assumed)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

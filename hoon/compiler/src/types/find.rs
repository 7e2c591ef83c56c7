//! Looking up wings in a type.

use foldhash::{HashMap, HashSet};

pub(crate) use super::edit::Access;
use super::edit::{Path, Step};
use super::{Core, Kind, Type};
use crate::Compiler;
use crate::constant::{Const, Name};
use crate::error::{Fault, Outcome};
use crate::ir::{Arm, Expr, Face, Limb, Node};

/// One cell or core in so many is a landmark. A search is remembered at the first few that it
/// passes, where the next search, from a subject a little longer, soon finds it.
const LANDMARK_SPACING: u32 = 8;
const REMEMBERED_LANDMARKS: u32 = 4;

/// What a wing names, and the way to it.
#[derive(Clone, PartialEq)]
pub(crate) struct Place {
    pub(crate) path: Path,
    pub(crate) target: Target,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Target {
    Leg(Type),
    /// An axis in a core; and each type that the core may have, with that type's arm.
    Arm(Const, Vec<(Type, Expr)>),
    /// An alias's value: its type, and its formula against the end of the path.
    Computed(Type, Const),
}

#[derive(Clone, PartialEq)]
pub(crate) enum Search {
    Found(Place),
    /// With so many matches still to skip.
    Missing(u32),
    /// The type has no values.
    Void,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Query {
    /// None takes off any face.
    name: Option<Name>,
    skips: u32,
    access: Access,
}

/// The arms of one battery, by name and by axis.
pub(crate) struct ArmIndex {
    by_name: HashMap<Name, Arm>,
    pub(crate) by_axis: HashMap<Const, Expr>,
}

impl Search {
    fn leg(ty: Type) -> Search {
        let (path, target) = (Path::default(), Target::Leg(ty));
        Search::Found(Place { path, target })
    }

    fn after(mut self, step: Step) -> Search {
        if let Search::Found(place) = &mut self {
            place.path.prepend(step);
        }
        self
    }
}

impl Compiler {
    pub(crate) fn arm_index(&mut self, battery: Expr) -> &ArmIndex {
        let arms = &self.exprs.battery(battery).arms;
        self.memo.arms.entry(battery).or_insert_with(|| ArmIndex {
            by_name: arms.iter().map(|&arm| (arm.name, arm)).collect(),
            by_axis: arms.iter().map(|arm| (arm.axis, arm.body)).collect(),
        })
    }

    pub(crate) fn arm(&mut self, battery: Expr, name: Name) -> Option<Arm> {
        match *self.exprs.battery(battery).arms {
            [only] => (only.name == name).then_some(only),
            _ => self.arm_index(battery).by_name.get(&name).copied(),
        }
    }

    pub(crate) fn find(&mut self, subject: Type, access: Access, wing: &[Limb]) -> Outcome<Place> {
        self.try_find(subject, access, wing)?
            .map_err(|(ty, limb)| self.not_found(wing, ty, limb))
    }

    /// Gives the limb that is missing, if one is, and the type that it was looked for in.
    fn try_find(
        &mut self,
        subject: Type,
        access: Access,
        wing: &[Limb],
    ) -> Outcome<Result<Place, (Type, Limb)>> {
        let (path, target) = (Path::default(), Target::Leg(subject));
        let mut place = Place { path, target };
        for &limb in wing.iter().rev() {
            let ty = match &place.target {
                &Target::Leg(ty) => ty,
                // A limb after an arm is looked up in the arm's core.
                Target::Arm(_, cores) => {
                    self.fork(&cores.iter().map(|&(core, _)| core).collect::<Vec<_>>())
                }
                &Target::Computed(ty, formula) => {
                    let inner = self.find(ty, Access::Read, &[limb])?;
                    let (ty, then) = self.evaluate(inner)?;
                    place.target = Target::Computed(ty, self.consts.compose(formula, then));
                    continue;
                }
            };
            let (name, skips) = match limb {
                Limb::Name(skips, name) => (Some(name), skips),
                Limb::Unface => (None, 0),
                Limb::Axis(axis) => {
                    let axis = self.consts.value(axis);
                    let (target, mut path) =
                        (Target::Leg(self.part(ty, access, &axis)?), Path::to(&axis));
                    path.follow(&place.path);
                    place = Place { path, target };
                    continue;
                }
            };
            let query = Query {
                name,
                skips,
                access,
            };
            let Search::Found(mut inner) = self.search(ty, query, &mut HashSet::default())? else {
                return Ok(Err((ty, limb)));
            };
            inner.path.follow(&place.path);
            place = inner;
        }
        Ok(Ok(place))
    }

    /// `!@`: whether each wing, from the last, is found in the one after it.
    pub(crate) fn all_exist(
        &mut self,
        mut subject: Type,
        wings: &[crate::ir::Wing],
    ) -> Outcome<bool> {
        for wing in wings.iter().rev() {
            match self.try_find(subject, Access::Free, wing)? {
                Ok(place) => subject = self.evaluate(place)?.0,
                Err(_) => return Ok(false),
            }
        }
        Ok(true)
    }

    /// The type and the formula of what was found.
    pub(crate) fn evaluate(&mut self, place: Place) -> Outcome<(Type, Const)> {
        let slot = self.consts.slot(&place.path.axis());
        Ok(match place.target {
            Target::Leg(ty) => (ty, slot),
            Target::Arm(axis, cores) => (self.run_arm(&cores)?, self.consts.kick(axis, slot)),
            Target::Computed(ty, formula) => (ty, self.consts.compose(slot, formula)),
        })
    }

    fn search(&mut self, ty: Type, query: Query, open: &mut HashSet<Type>) -> Outcome<Search> {
        self.budget.step()?;
        let is_landmark = query.name.is_some()
            && open.is_empty()
            && match self.types.get(ty.0) {
                Kind::Cell(..) | Kind::Core(_) => {
                    (ty.0.wrapping_mul(0x9e37_79b9) >> 16).is_multiple_of(LANDMARK_SPACING)
                }
                Kind::Face(face, _) => matches!(face, Face::Namespace(_)),
                _ => false,
            };
        if !is_landmark {
            return self.search_anew(ty, query, open);
        }
        let key = (ty, query, self.job.is_checking);
        if let Some(known) = self.memo.searches.get(&key) {
            return Ok(known.clone());
        }
        self.job.landmarks_passed += 1;
        let search = self.search_anew(ty, query, open)?;
        self.job.landmarks_passed -= 1;
        if self.job.landmarks_passed < REMEMBERED_LANDMARKS {
            self.memo.searches.insert(key, search.clone());
        }
        Ok(search)
    }

    fn search_anew(&mut self, ty: Type, query: Query, open: &mut HashSet<Type>) -> Outcome<Search> {
        Ok(match (self.kind(ty), query.name) {
            (Kind::Void, _) => Search::Void,
            (Kind::Noted(_, _, inner), _) => self.search(inner, query, open)?,
            (Kind::Hold(..), _) => {
                let search =
                    self.within_hold(ty, ty, open, |c, ty, open| c.search(ty, query, open))?;
                search.unwrap_or(Search::Void)
            }
            (Kind::Fork(members), _) => self.search_fork(ty, &members, query, open)?,
            (Kind::Face(_, inner), None) => Search::leg(inner).after(Step::Inside),
            (_, None) => Search::leg(ty).after(Step::Inside),
            (Kind::Cell(head, tail), _) => match self.search(head, query, open)? {
                Search::Missing(skips) => self
                    .search(tail, Query { skips, ..query }, open)?
                    .after(Step::Tail),
                other => other.after(Step::Head),
            },
            (Kind::Core(core), Some(name)) => self.search_core(ty, core, name, query, open)?,
            (Kind::Face(Face::Name(face), inner), Some(name)) if face == name => {
                match query.skips {
                    0 => Search::leg(inner).after(Step::Inside),
                    skips => Search::Missing(skips - 1),
                }
            }
            (Kind::Face(Face::Alias(alias, value), _), Some(name))
                if alias == name && query.skips == 0 =>
            {
                Search::Found(self.expand_alias(ty, name, value, query.access)?)
            }
            (Kind::Face(Face::Alias(alias, _), inner), Some(name)) => {
                let skips = query.skips - u32::from(alias == name);
                self.search(inner, Query { skips, ..query }, open)?
                    .after(Step::Inside)
            }
            (Kind::Face(Face::Namespace(namespace), inner), _) => {
                self.search_namespace(namespace, inner, query, open)?
            }
            (Kind::Noun | Kind::Atom(..) | Kind::Face(Face::Name(_), _), _) => {
                Search::Missing(query.skips)
            }
        })
    }

    fn search_core(
        &mut self,
        ty: Type,
        core: Core,
        name: Name,
        mut query: Query,
        open: &mut HashSet<Type>,
    ) -> Outcome<Search> {
        if let Some(arm) = self.arm(core.battery, name) {
            if query.skips == 0 {
                let axis = crate::axis::peg(&2u8.into(), &self.consts.value(arm.axis));
                let target = Target::Arm(self.consts.big(&axis), vec![(ty, arm.body)]);
                let path = Path::default();
                return Ok(Search::Found(Place { path, target }));
            }
            query.skips -= 1;
        }
        Ok(match query.access.reaches(core.variance) {
            (_, true) => self.search(core.payload, query, open)?.after(Step::Tail),
            (true, false) => {
                let sample = self.half(core.payload, query.access, false)?;
                self.search(sample, query, open)?
                    .after(Step::Head)
                    .after(Step::Tail)
            }
            (false, false) => Search::Missing(query.skips),
        })
    }

    /// A name in a fork must be at the same place in every member.
    fn search_fork(
        &mut self,
        fork: Type,
        members: &[Type],
        query: Query,
        open: &mut HashSet<Type>,
    ) -> Outcome<Search> {
        let (mut all, mut types) = (Search::Void, Vec::new());
        for &member in members {
            let search = self.search(member, query, open)?;
            if let Search::Found(Place {
                target: Target::Leg(ty) | Target::Computed(ty, _),
                ..
            }) = search
            {
                types.push(ty);
            }
            let agrees = match (&mut all, search) {
                (_, Search::Void) => true,
                (Search::Void, first) => {
                    all = first;
                    true
                }
                (Search::Missing(skips), Search::Missing(other)) => *skips == other,
                (Search::Found(all), Search::Found(other)) => {
                    all.path.is_same(&other.path)
                        && match (&mut all.target, other.target) {
                            (Target::Leg(_), Target::Leg(_)) => true,
                            (Target::Computed(_, formula), Target::Computed(_, other)) => {
                                *formula == other
                            }
                            (Target::Arm(axis, cores), Target::Arm(other, more)) => {
                                cores.extend(more);
                                cores.sort_unstable();
                                cores.dedup();
                                *axis == other
                            }
                            _ => false,
                        }
                }
                _ => false,
            };
            if !agrees {
                return Err(self.ambiguous(query.name, fork));
            }
        }
        if let Search::Found(Place {
            target: Target::Leg(ty) | Target::Computed(ty, _),
            ..
        }) = &mut all
        {
            *ty = self.fork(&types);
        }
        Ok(all)
    }

    /// An alias is read against the subject that holds it.
    fn expand_alias(
        &mut self,
        subject: Type,
        name: Name,
        value: Expr,
        access: Access,
    ) -> Outcome<Place> {
        if !self.job.open_aliases.insert(subject) {
            let name = self.consts.text(name);
            let fault = Fault::new(format!("the alias {name} is defined by itself"));
            return Err(fault.note(format!("^{name} skips the alias")));
        }
        let written = self.exprs.with_place(value);
        let place = match self.exprs.unwrapped(value).clone() {
            Node::Wing(wing, changes) if changes.is_empty() => self
                .find(subject, access, &wing)
                .map_err(|fault| match *self.exprs.get(written) {
                    Node::At(span, ..) => fault.at(span),
                    _ => fault,
                }),
            _ => self
                .generate(subject, Type::NOUN, written)
                .map(|(ty, formula)| Place {
                    path: Path::default(),
                    target: Target::Computed(ty, formula),
                }),
        };
        self.job.open_aliases.remove(&subject);
        place.map_err(|fault| fault.used("in the alias that is used here"))
    }

    fn search_namespace(
        &mut self,
        namespace: Expr,
        inner: Type,
        query: Query,
        open: &mut HashSet<Type>,
    ) -> Outcome<Search> {
        let (ty, formula) = self.generate(inner, Type::NOUN, self.exprs.with_place(namespace))?;
        Ok(match self.search(ty, query, &mut HashSet::default())? {
            Search::Void => Search::Void,
            Search::Missing(skips) => self
                .search(inner, Query { skips, ..query }, open)?
                .after(Step::Inside),
            Search::Found(place) => {
                let (ty, then) = self.evaluate(place)?;
                let target = Target::Computed(ty, self.consts.compose(formula, then));
                let path = Path::default();
                Search::Found(Place { path, target })
            }
        })
    }
}

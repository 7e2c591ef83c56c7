//! Running an arm. A dry arm asks that its core's payload still nests in the one it was compiled
//! for. A wet arm is checked again with the payload that it is given.

use foldhash::HashSet;

use super::edit::Access;
use super::{Core, Kind, Type, never_converges};
use crate::Compiler;
use crate::error::{Fault, Outcome};
use crate::ir::{Expr, Face};
use crate::limits::OPEN_ARMS;

/// Faces over one part of a type, outermost first.
type Faces = Vec<Face>;

/// The part of the formal payload that lies where the walk has reached.
#[derive(Clone)]
struct Formal {
    ty: Type,
    /// What has been taken off it: one stack for each member of a fork that can apply.
    faces: Vec<Faces>,
}

impl Formal {
    fn new(ty: Type) -> Formal {
        let faces = vec![Faces::new()];
        Formal { ty, faces }
    }
}

impl Compiler {
    /// The type of an arm's product, for each type that its core may have.
    pub(crate) fn run_arm(&mut self, cores: &[(Type, Expr)]) -> Outcome<Type> {
        let mut products = Vec::with_capacity(cores.len());
        for &(ty, arm) in cores {
            let Kind::Core(core) = self.kind(ty) else {
                let fault = Fault::new("fire-core: after these changes, this is no longer a core");
                return Err(fault.note(format!("have: {}", self.describe(ty))));
            };
            let formal = self.intern(Kind::Core(core.as_compiled()));
            let subject = if self.exprs.battery(core.battery).wet {
                let payload = self.reface(
                    core.payload,
                    Faces::new(),
                    Formal::new(core.context),
                    &mut HashSet::default(),
                )?;
                let actual = self.intern(Kind::Core(Core { payload, ..core }));
                self.check_wet_arm(actual, formal, arm).map(|()| actual)?
            } else {
                self.meet_goal(core.context, core.payload).map(|_| formal)?
            };
            products.push(self.intern(Kind::Hold(subject, arm)));
        }
        Ok(self.fork(&products))
    }

    fn check_wet_arm(&mut self, actual: Type, formal: Type, arm: Expr) -> Outcome<()> {
        if !self.job.is_checking || !self.memo.wet_calls.insert((actual, arm)) {
            return Ok(());
        }
        if self.job.open_wet_arms == OPEN_ARMS {
            return Err(never_converges());
        }
        self.budget.spend(100)?;
        self.job.open_wet_arms += 1;
        let checked = self.recheck([actual, formal], Type::NOUN, self.exprs.with_place(arm));
        self.job.open_wet_arms -= 1;
        checked
            .map(|_| ())
            .map_err(|fault| fault.used("in the wet arm that is called here"))
    }

    /// Gives an actual payload the faces of the formal one, so that the arm finds its names.
    /// `own` are the faces already taken off the actual one.
    fn reface(
        &mut self,
        ty: Type,
        mut own: Faces,
        formal: Formal,
        open: &mut HashSet<(Type, Type)>,
    ) -> Outcome<Type> {
        self.budget.step()?;
        if ty == formal.ty
            || matches!(
                self.kind(formal.ty),
                Kind::Noun | Kind::Void | Kind::Atom(..) | Kind::Core(_)
            )
        {
            return self.put_faces(ty, &own, &formal);
        }
        match self.kind(ty) {
            Kind::Noun | Kind::Void | Kind::Atom(..) | Kind::Core(_) => {
                let formal = self.strip(formal, ty, true)?;
                self.put_faces(ty, &own, &formal)
            }
            Kind::Cell(head, tail) => {
                let formal = self.strip(formal, ty, true)?;
                let mut half = |ty, side| {
                    let formal = Formal::new(self.half(formal.ty, Access::Free, side)?);
                    self.reface(ty, Faces::new(), formal, open)
                };
                let cell = Kind::Cell(half(head, false)?, half(tail, true)?);
                let cell = self.intern(cell);
                self.put_faces(cell, &own, &formal)
            }
            Kind::Face(face, inner) => {
                own.push(face);
                self.reface(inner, own, formal, open)
            }
            Kind::Noted(..) | Kind::Fork(_) => self.map_inside(ty, |c, inner| {
                c.reface(inner, own.clone(), formal.clone(), open)
            }),
            Kind::Hold(..) => {
                let formal = self.strip(formal, ty, false)?;
                if self.job.open_holds.contains(&ty) {
                    let formal = self.strip(formal, ty, true)?;
                    return self.put_faces(ty, &own, &formal);
                }
                let refaced = self.within_hold(ty, (ty, formal.ty), open, |c, product, open| {
                    let refaced = c.reface(product, own.clone(), formal.clone(), open)?;
                    Ok(if refaced == product { ty } else { refaced })
                })?;
                match refaced {
                    Some(refaced) => Ok(refaced),
                    None => self
                        .strip(formal, ty, false)
                        .and_then(|formal| self.put_faces(ty, &own, &formal)),
                }
            }
        }
    }

    /// Takes the faces off a formal type, and drops the members that `actual` cannot be.
    fn strip(&mut self, mut formal: Formal, actual: Type, unfolds: bool) -> Outcome<Formal> {
        loop {
            self.budget.step()?;
            formal.ty = match self.kind(formal.ty) {
                Kind::Noted(_, _, inner) => inner,
                Kind::Face(face, inner) => {
                    formal.faces.iter_mut().for_each(|faces| faces.push(face));
                    inner
                }
                Kind::Hold(..) if unfolds => self.unfold(formal.ty)?,
                Kind::Fork(members) => {
                    let (mut types, mut all) = (Vec::new(), Vec::new());
                    for &ty in members.iter() {
                        if !self.are_disjoint(actual, ty, &mut HashSet::default())? {
                            let member = self.strip(
                                Formal {
                                    ty,
                                    ..formal.clone()
                                },
                                actual,
                                unfolds,
                            )?;
                            types.push(member.ty);
                            for faces in member.faces {
                                if !all.contains(&faces) {
                                    all.push(faces);
                                }
                            }
                        }
                    }
                    let ty = self.fork(&types);
                    return Ok(Formal { ty, faces: all });
                }
                _ => return Ok(formal),
            };
        }
    }

    /// The formal faces go outside the type's own, and where the two stacks overlap, once.
    fn put_faces(&mut self, ty: Type, own: &[Face], formal: &Formal) -> Outcome<Type> {
        let (outer, own) = match &formal.faces[..] {
            [] => (&[][..], &[][..]),
            [outer] => (&outer[..], own),
            _ => {
                return Err(Fault::new(
                    "redo-match: the sample fits several cases of the wet arm's, which have different faces",
                ));
            }
        };
        let overlap = (0..=own.len())
            .rfind(|&count| outer.ends_with(&own[..count]))
            .unwrap_or(0);
        let faces = outer.iter().chain(&own[overlap..]);
        Ok(faces.rfold(ty, |ty, &face| self.face(face, ty)))
    }

    fn are_disjoint(
        &mut self,
        ty: Type,
        other: Type,
        open: &mut HashSet<(Type, Type)>,
    ) -> Outcome<bool> {
        self.budget.step()?;
        Ok(match (self.kind(ty), self.kind(other)) {
            (Kind::Void, _) => true,
            _ if ty == other || ty == Type::NOUN => self.nests(Type::VOID, other)?,
            (Kind::Face(_, inner) | Kind::Noted(_, _, inner), _) => {
                self.are_disjoint(inner, other, open)?
            }
            (Kind::Fork(members), _) => {
                for &member in members.iter() {
                    if !self.are_disjoint(member, other, open)? {
                        return Ok(false);
                    }
                }
                true
            }
            (Kind::Hold(..), _) => {
                let key = (ty.min(other), ty.max(other));
                let inside = |c: &mut Self, ty, open: &mut _| c.are_disjoint(ty, other, open);
                self.within_hold(ty, key, open, inside)?.unwrap_or(true)
            }
            (Kind::Core(_), _) => self.are_disjoint(Type::CELL, other, open)?,
            (Kind::Atom(_, value), Kind::Atom(_, other)) => value
                .zip(other)
                .is_some_and(|(value, other)| value != other),
            (Kind::Cell(head, tail), Kind::Cell(other_head, other_tail)) => {
                self.are_disjoint(head, other_head, open)?
                    || self.are_disjoint(tail, other_tail, open)?
            }
            (_, Kind::Atom(..) | Kind::Cell(..)) => true,
            _ => self.are_disjoint(other, ty, open)?,
        })
    }
}

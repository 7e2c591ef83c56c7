//! Which registers are still needed at each point of a unit, and so which parameters are.
//!
//! Much of what lowering emits is there only for its knowledge: a part of the subject that proved
//! to be a constant, or a core whose arm was inlined. This is what drops it.

use std::collections::BTreeSet;

use vere_nock::native::{Callee, Function, Inst, Reg, Test};

pub(crate) type Regs = BTreeSet<Reg>;

pub(crate) struct Liveness {
    /// What is needed after each instruction, if control passes it.
    pub(crate) after: Vec<Regs>,
    pub(crate) at_label: Vec<Regs>,
    /// The parameters that are needed, in order.
    pub(crate) parameters: Vec<Reg>,
}

pub(crate) fn analyse(functions: &[Function]) -> Vec<Liveness> {
    // A parameter that is only passed round is not needed, so this starts from none.
    let mut needed: Vec<Vec<Reg>> = vec![Vec::new(); functions.len()];
    loop {
        let all: Vec<Liveness> = functions
            .iter()
            .map(|function| of(function, &needed))
            .collect();
        let found: Vec<Vec<Reg>> = all
            .iter()
            .map(|liveness| liveness.parameters.clone())
            .collect();
        if functions.len() == 1 || found == needed {
            return all;
        }
        needed = found;
    }
}

/// The register that an instruction writes.
pub(crate) fn written(inst: &Inst) -> Option<Reg> {
    match *inst {
        Inst::Constant { to, .. }
        | Inst::Move { to, .. }
        | Inst::Axis { to, .. }
        | Inst::Tag { to, .. }
        | Inst::Math { to, .. }
        | Inst::Cons { to, .. }
        | Inst::ConsHead { to, .. }
        | Inst::ConsTail { to, .. }
        | Inst::Edit { to, .. }
        | Inst::Increment { to, .. }
        | Inst::IsCell { to, .. }
        | Inst::Equal { to, .. }
        | Inst::Recall { to, .. }
        | Inst::Remember { to, .. } => Some(to),
        Inst::Call { top, .. } => top,
        _ => None,
    }
}

fn may_crash(inst: &Inst) -> bool {
    match *inst {
        Inst::Axis { axis, sure, .. } => u32::from(sure) < axis.0.ilog2(),
        Inst::Branch { test, .. } => matches!(test, Test::Yes(_)),
        Inst::Math { .. }
        | Inst::Edit { .. }
        | Inst::Increment { .. }
        | Inst::Call { .. }
        | Inst::Crash => true,
        _ => false,
    }
}

/// Whether it can be left out, given what is needed after it.
pub(crate) fn is_idle(inst: &Inst, after: &Regs) -> bool {
    let has_effect = may_crash(inst) || matches!(inst, Inst::Recall { .. } | Inst::Remember { .. });
    !has_effect && written(inst).is_some_and(|to| !after.contains(&to))
}

pub(crate) fn ends_path(inst: &Inst) -> bool {
    matches!(
        inst,
        Inst::Jump(_)
            | Inst::Call { top: None, .. }
            | Inst::Return(_)
            | Inst::ReturnConstant(_)
            | Inst::Crash
            | Inst::Miss
    )
}

pub(crate) fn target(inst: &Inst) -> Option<usize> {
    match *inst {
        Inst::Jump(target) | Inst::Branch { target, .. } | Inst::Recall { target, .. } => {
            Some(target)
        }
        _ => None,
    }
}

fn read(inst: &Inst, function: &Function, needed: &[Vec<Reg>]) -> Vec<Reg> {
    match *inst {
        Inst::Move { from, .. }
        | Inst::Axis { from, .. }
        | Inst::Tag { from, .. }
        | Inst::Increment { from, .. }
        | Inst::IsCell { from, .. }
        | Inst::ConsHead { tail: from, .. }
        | Inst::ConsTail { head: from, .. }
        | Inst::Recall { subject: from, .. }
        | Inst::Register { core: from, .. }
        | Inst::Return(from) => vec![from],
        Inst::Math { left, right, .. }
        | Inst::Equal { left, right, .. }
        | Inst::Cons {
            head: left,
            tail: right,
            ..
        }
        | Inst::Edit {
            target: left,
            value: right,
            ..
        } => vec![left, right],
        Inst::Remember {
            to,
            subject,
            product,
            ..
        } => vec![to, subject, product],
        Inst::Miss => vec![0],
        Inst::Branch { test, .. } => match test {
            Test::Equal(left, right) => vec![left, right],
            Test::Yes(reg)
            | Test::Cell(reg)
            | Test::Is(reg, _)
            | Test::Tagged(reg, _)
            | Test::Same(reg, _) => vec![reg],
        },
        Inst::Call { callee, .. } => match callee {
            Callee::Formula { subject, formula } => vec![subject, formula],
            Callee::Arm { core, .. } | Callee::Jet { core, .. } | Callee::Slam { core, .. } => {
                vec![core]
            }
            Callee::Gate {
                sample, context, ..
            } => vec![sample, context],
            Callee::Function { index, arguments } => {
                let arguments = &function.arguments[arguments as usize];
                needed[index as usize]
                    .iter()
                    .map(|&parameter| arguments[usize::from(parameter)])
                    .collect()
            }
        },
        _ => Vec::new(),
    }
}

/// Jumps go only forwards, so one pass from the end is enough.
fn of(function: &Function, needed: &[Vec<Reg>]) -> Liveness {
    let mut after = vec![Regs::new(); function.insts.len()];
    let (mut at_label, mut live) = (vec![Regs::new(); function.labels], Regs::new());
    for (position, (inst, scope)) in function.insts.iter().enumerate().rev() {
        if ends_path(inst) {
            live.clear();
        }
        after[position] = live.clone();
        if let Inst::Label(label) = *inst {
            at_label[label] = live.clone();
        }
        if is_idle(inst, &live) {
            continue;
        }
        live.extend(
            target(inst)
                .into_iter()
                .flat_map(|target| &at_label[target]),
        );
        if let Some(to) = written(inst) {
            live.remove(&to);
        }
        live.extend(read(inst, function, needed));
        if may_crash(inst) {
            live.extend(&function.clues[*scope as usize]);
        }
    }
    Liveness {
        after,
        at_label,
        parameters: live.into_iter().collect(),
    }
}

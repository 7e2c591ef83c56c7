//! Where each register is on the path being compiled: in a value, in the frame, or both.
//!
//! A collection moves nouns, so no value outlasts a call. A register is saved once, when a call
//! first needs that, in the next slot of the frame; and is loaded when it is next read. A slot is
//! never left unwritten, and always holds a noun, so the collector needs no maps.

use std::collections::BTreeMap;

use cranelift_codegen::ir::{Block, Value};
use vere_nock::native::{Function, Inst, Label, Reg};

use crate::code::Edge;
use crate::function::Emitter;
use crate::live::{Regs, ends_path, target};

#[derive(Clone, Default)]
pub(crate) struct Path {
    pub(crate) values: BTreeMap<Reg, Value>,
    /// The register in each slot, until that is written again.
    pub(crate) slots: Vec<Option<Reg>>,
    /// Those known to hold cells.
    pub(crate) cells: Regs,
    /// For a register that holds a tag, whose that is.
    pub(crate) tags: BTreeMap<Reg, Reg>,
    pub(crate) has_called: bool,
    /// Whether it has made cells since a call, and so must look at the heap's limit as it returns.
    pub(crate) owes_pause: bool,
}

pub(crate) struct Place {
    position: usize,
    /// Whether there is more than one way there.
    is_join: bool,
    /// Once something has gone there: its block, the registers that are that block's parameters,
    /// and what holds on every way there.
    reached: Option<(Block, Vec<Reg>, Path)>,
}

pub(crate) fn places(function: &Function) -> Vec<Place> {
    let (mut ways, mut positions) = (vec![0; function.labels], vec![0; function.labels]);
    let mut is_reached = true;
    for (position, (inst, _)) in function.insts.iter().enumerate() {
        if let Inst::Label(label) = *inst {
            ways[label] += usize::from(is_reached);
            positions[label] = position;
        }
        target(inst).into_iter().for_each(|label| ways[label] += 1);
        is_reached = !ends_path(inst);
    }
    let place = |(position, ways): (usize, usize)| Place {
        position,
        is_join: ways > 1,
        reached: None,
    };
    positions.into_iter().zip(ways).map(place).collect()
}

pub(crate) fn slot_offset(slot: usize) -> i32 {
    8 * slot as i32
}

impl Path {
    pub(crate) fn slot(&self, reg: Reg) -> Option<usize> {
        self.slots.iter().position(|&held| held == Some(reg))
    }

    fn unsave(&mut self, reg: Reg) {
        if let Some(slot) = self.slot(reg) {
            self.slots[slot] = None;
        }
    }
}

impl Emitter<'_, '_> {
    pub(crate) fn get(&mut self, reg: Reg) -> Value {
        if let Some(&value) = self.path.values.get(&reg) {
            return value;
        }
        let slot = self.path.slot(reg).expect("a live register is somewhere");
        let value = self.out.load(self.frame, slot_offset(slot));
        self.path.values.insert(reg, value);
        value
    }

    pub(crate) fn set(&mut self, reg: Reg, value: Value) {
        let path = &mut self.path;
        path.unsave(reg);
        path.cells.remove(&reg);
        path.tags.retain(|&tag, &mut of| tag != reg && of != reg);
        path.values.insert(reg, value);
    }

    /// Sees that a register is in the frame, and gives its slot.
    pub(crate) fn save(&mut self, reg: Reg) -> usize {
        self.path.slot(reg).unwrap_or_else(|| {
            let (value, slot) = (self.get(reg), self.path.slots.len());
            self.out.store(value, self.frame, slot_offset(slot));
            self.path.slots.push(Some(reg));
            slot
        })
    }

    /// The same, in a slot that this path has written already, perhaps with another register.
    fn save_in(&mut self, reg: Reg, slot: usize) {
        if self.path.slots[slot] != Some(reg) {
            if let Some(other) = self.path.slots[slot] {
                self.get(other);
            }
            let value = self.get(reg);
            self.path.unsave(reg);
            self.out.store(value, self.frame, slot_offset(slot));
            self.path.slots[slot] = Some(reg);
        }
    }

    /// The way to a label from here, on which `cell` is known to be one. It may load registers and
    /// change slots, so it comes before any [`stop`](Self::stop) on the same path.
    pub(crate) fn edge(&mut self, label: Label, cell: Option<Reg>) -> Edge {
        if self.places[label].reached.is_none() {
            self.places[label].reached = Some(self.first_reach(label, cell));
        }
        let (block, parameters, mut path) = self.places[label].reached.take().expect("just set");
        let arguments: Vec<Value> = parameters.iter().map(|&reg| self.get(reg)).collect();
        path.cells
            .retain(|reg| self.path.cells.contains(reg) || Some(*reg) == cell);
        path.tags
            .retain(|tag, of| self.path.tags.get(tag) == Some(of));
        path.has_called |= self.path.has_called;
        path.owes_pause |= self.path.owes_pause;
        for (slot, reg) in path.slots.iter().enumerate() {
            reg.inspect(|&reg| self.save_in(reg, slot));
        }
        self.places[label].reached = Some((block, parameters, path));
        Edge::new(block, &arguments)
    }

    fn first_reach(&mut self, label: Label, cell: Option<Reg>) -> (Block, Vec<Reg>, Path) {
        let (mut path, place) = (self.path.clone(), &self.places[label]);
        path.cells.extend(cell);
        if !place.is_join {
            return (self.out.block(0), Vec::new(), path);
        }
        // Every other way there starts from here, or from a label before it that has been reached.
        let earlier = self
            .places
            .iter()
            .filter(|other| other.position < place.position);
        let shared = earlier
            .filter_map(|other| Some(other.reached.as_ref()?.2.slots.len()))
            .min();
        path.slots.truncate(shared.unwrap_or(usize::MAX));
        let live = &self.liveness.at_label[label];
        path.slots
            .iter_mut()
            .for_each(|slot| *slot = slot.filter(|reg| live.contains(reg)));
        path.values.clear();
        let parameters: Vec<Reg> = live
            .iter()
            .copied()
            .filter(|&reg| path.slot(reg).is_none())
            .collect();
        (self.out.block(parameters.len()), parameters, path)
    }

    /// Goes on at a label.
    pub(crate) fn arrive(&mut self, label: Label) {
        let (block, parameters, path) = self.places[label]
            .reached
            .take()
            .expect("it has been reached");
        self.path = path;
        self.path
            .values
            .extend(parameters.into_iter().zip(self.out.begin(block)));
    }
}

//! Compiling a unit: each function's start, and its ways out.

use std::collections::HashMap;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use vere_nock::native::{
    CRASHED, Callee, Compiled, Function, Inst, Job, Layout, PENDING, Reg, ScopeId, Stop,
};
use vere_noun::raw::Word;

use crate::cells::Batch;
use crate::code::{Code, Edge, Writer};
use crate::live::{self, Liveness};
use crate::path::{Path, Place, places, slot_offset};
use crate::stubs::ENTRY_WORDS;

/// What the functions of a unit share.
pub(crate) struct Unit<'u> {
    pub(crate) layout: &'u Layout,
    pub(crate) job: &'u Job,
    pub(crate) liveness: &'u [Liveness],
    stops: Vec<Stop>,
    numbers: HashMap<Stop, usize>,
    /// How many of each have been used.
    pub(crate) sites: usize,
    pub(crate) registrations: usize,
}

pub(crate) fn compile(mut code: Code<'_>, layout: &Layout, job: &Job) -> Result<Compiled, String> {
    let mut liveness = live::analyse(&job.functions);
    liveness[0].parameters = vec![0];
    let mut ids = vec![code.declare(ENTRY_WORDS, false)?];
    for liveness in &liveness[1..] {
        ids.push(code.declare(1 + liveness.parameters.len(), false)?);
    }
    let mut unit = Unit {
        layout,
        job,
        liveness: &liveness,
        stops: Vec::new(),
        numbers: HashMap::new(),
        sites: 0,
        registrations: 0,
    };
    for (index, function) in job.functions.iter().enumerate() {
        if !function.insts.is_empty() {
            code.define(ids[index], &ids, |out, given| {
                write(out, &mut unit, index, given)
            })?;
        }
    }
    let ([entry], bytes, memory) = code.finish([ids[0]])?;
    Ok(Compiled {
        entry,
        stops: unit.stops,
        bytes,
        memory: Box::new(memory),
    })
}

pub(crate) struct Emitter<'e, 'f> {
    pub(crate) out: &'e mut Writer<'f>,
    pub(crate) unit: Unit<'e>,
    pub(crate) index: usize,
    pub(crate) function: &'e Function,
    pub(crate) liveness: &'e Liveness,
    pub(crate) places: Vec<Place>,
    pub(crate) path: Path,
    pub(crate) batch: Option<Batch>,
    pub(crate) frame: Value,
    /// Where a call to itself in tail position goes, with a frame and the parameters.
    pub(crate) head: Block,
    /// If its turns leave words on the stack, the frame that it was called with.
    pub(crate) first_frame: Option<Value>,
    /// For each stop, the blocks that start a crash there (true) and pass one on.
    crashes: Vec<(usize, bool, Block)>,
    /// Takes a product or `CRASHED`, and returns it.
    pub(crate) exit: Block,
}

fn write<'u>(
    out: &mut Writer<'_>,
    unit: &mut Unit<'u>,
    index: usize,
    given: &[Value],
) -> Result<(), String> {
    let (function, liveness) = (&unit.job.functions[index], &unit.liveness[index]);
    let is_turn = |(inst, scope): &(Inst, ScopeId)| {
        matches!(inst, Inst::Call { top: None, .. }) && *scope != 0
    };
    let given = &given[..1 + liveness.parameters.len()];
    let (head, exit) = (out.block(given.len()), out.cold_block(1));
    out.jump(&Edge::new(head, given));
    let at_head = out.begin(head);
    let taken = Unit {
        stops: std::mem::take(&mut unit.stops),
        numbers: HashMap::new(),
        ..*unit
    };
    let mut emitter = Emitter {
        out,
        unit: taken,
        index,
        function,
        liveness,
        places: places(function),
        path: Path::default(),
        batch: None,
        frame: at_head[0],
        head,
        first_frame: function.insts.iter().any(is_turn).then_some(given[0]),
        crashes: Vec::new(),
        exit,
    };
    emitter.pause(&at_head[1..]);
    let mut is_reached = true;
    for (position, (inst, scope)) in function.insts.iter().enumerate() {
        if !live::is_idle(inst, &liveness.after[position]) {
            emitter.inst(*inst, *scope, position, is_reached)?;
        }
        is_reached = !live::ends_path(inst);
    }
    emitter.ways_out();
    let Unit {
        stops,
        sites,
        registrations,
        ..
    } = emitter.unit;
    (unit.stops, unit.sites, unit.registrations) = (stops, sites, registrations);
    Ok(())
}

impl Emitter<'_, '_> {
    pub(crate) fn constant(&mut self, noun: Word) -> Value {
        match noun.is_direct() {
            true => self.out.word(noun.0),
            false => self
                .out
                .load_at(self.unit.job.constants + 8 * noun.offset() as usize),
        }
    }

    pub(crate) fn unit_address(&mut self) -> Value {
        self.out.word(self.unit.job.unit as u64)
    }

    fn number(&mut self, scope: ScopeId, slots: Vec<(Reg, u16)>) -> usize {
        let (stop, stops) = (
            Stop {
                function: self.index,
                scope,
                slots,
            },
            &mut self.unit.stops,
        );
        *self.unit.numbers.entry(stop).or_insert_with_key(|stop| {
            stops.push(stop.clone());
            stops.len() - 1
        })
    }

    /// Saves what the scope's frames are made from, and numbers the place.
    pub(crate) fn stop(&mut self, scope: ScopeId) -> usize {
        let clues = &self.function.clues[scope as usize];
        let slots = clues
            .iter()
            .map(|&reg| (reg, self.save(reg) as u16))
            .collect();
        self.number(scope, slots)
    }

    /// The way to a crash in a scope: one that `starts` there, or one that a callee has begun.
    pub(crate) fn crash(&mut self, scope: ScopeId, starts: bool) -> Edge {
        let stop = self.stop(scope);
        let known = self
            .crashes
            .iter()
            .find(|crash| (crash.0, crash.1) == (stop, starts));
        let block = known.map(|crash| crash.2).unwrap_or_else(|| {
            let block = self.out.cold_block(0);
            self.crashes.push((stop, starts, block));
            block
        });
        block.into()
    }

    /// Whether the heap has reached its limit, which an interrupt lowers.
    fn is_heap_due(&mut self) -> Value {
        let (top, limit) = (
            self.out.field(self.unit.layout.heap_top_offset),
            self.out.load_at(self.unit.layout.heap_limit),
        );
        self.out
            .builder
            .ins()
            .icmp(IntCC::UnsignedGreaterThanOrEqual, top, limit)
    }

    /// The safe point at the start of the function, and of each turn of its loop.
    fn pause(&mut self, parameters: &[Value]) {
        let layout = self.unit.layout;
        let (slow, body) = (self.out.cold_block(0), self.out.block(parameters.len()));
        let nests = self.first_frame.is_some()
            || self.function.insts.iter().any(|(inst, _)| match inst {
                Inst::Call {
                    callee: Callee::Gate { .. } | Callee::Jet { .. },
                    ..
                } => false,
                inst => matches!(inst, Inst::Call { top: Some(_), .. }),
            });
        if nests {
            let limit = self.out.field(layout.frame_limit_offset);
            let is_deep =
                self.out
                    .builder
                    .ins()
                    .icmp(IntCC::UnsignedGreaterThanOrEqual, self.frame, limit);
            self.out.leave(is_deep, true, &slow.into());
            let (pointer, limit) = (
                self.out.builder.ins().get_stack_pointer(I64),
                self.out.field(layout.native_limit_offset),
            );
            let is_deep = self
                .out
                .builder
                .ins()
                .icmp(IntCC::UnsignedLessThan, pointer, limit);
            self.out.leave(is_deep, true, &slow.into());
        }
        let is_due = self.is_heap_due();
        self.out
            .choose(is_due, &slow.into(), &Edge::new(body, parameters));

        self.out.begin(slow);
        for (slot, &value) in parameters.iter().enumerate() {
            self.out.store(value, self.frame, slot_offset(slot));
        }
        let stop = self.number(
            0,
            self.liveness.parameters.iter().copied().zip(0..).collect(),
        );
        let arguments = [self.frame, self.unit_address(), self.out.word(stop as u64)];
        let result = self.out.service(layout.services.pause, &arguments);
        let goes_on = self.out.compare(IntCC::Equal, result, PENDING.0);
        let again = self.out.cold_block(0);
        self.out
            .choose(goes_on, &again.into(), &Edge::new(self.exit, &[result]));
        self.out.begin(again);
        let moved: Vec<Value> = (0..parameters.len())
            .map(|slot| self.out.load(self.frame, slot_offset(slot)))
            .collect();
        self.out.jump(&Edge::new(body, &moved));

        self.path.values = self
            .liveness
            .parameters
            .iter()
            .copied()
            .zip(self.out.begin(body))
            .collect();
    }

    /// A deep recursion can make many cells on its way back, with no function starting.
    pub(crate) fn give(&mut self, product: Value) {
        if !self.path.owes_pause {
            return self.out.give(product);
        }
        let (is_due, slow) = (self.is_heap_due(), self.out.cold_block(0));
        self.out.leave(is_due, true, &slow.into());
        self.out.give(product);
        self.out.begin(slow);
        let result = self
            .out
            .service(self.unit.layout.services.pause_with, &[self.frame, product]);
        self.out.jump(&Edge::new(self.exit, &[result]));
    }

    fn ways_out(&mut self) {
        let services = self.unit.layout.services;
        for (starts, service) in [(true, services.crash), (false, services.unwind)] {
            let blocks: Vec<_> = self
                .crashes
                .iter()
                .filter(|crash| crash.1 == starts)
                .copied()
                .collect();
            if blocks.is_empty() {
                continue;
            }
            let shared = self.out.cold_block(1);
            for (stop, _, block) in blocks {
                self.out.begin(block);
                let stop = self.out.word(stop as u64);
                self.out.jump(&Edge::new(shared, &[stop]));
            }
            let stop = self.out.begin(shared)[0];
            let unit = self.unit_address();
            let crashed = self.out.service(service, &[self.frame, unit, stop]);
            self.out.jump(&Edge::new(self.exit, &[crashed]));
        }
        let result = self.out.begin(self.exit)[0];
        if let Some(first) = self.first_frame {
            let (has_crashed, turns) = (
                self.out.compare(IntCC::Equal, result, CRASHED.0),
                self.out.cold_block(0),
            );
            let returns = self.out.cold_block(0);
            self.out.choose(has_crashed, &turns.into(), &returns.into());
            self.out.begin(turns);
            let unit = self.unit_address();
            self.out
                .service(services.unwind_turns, &[self.frame, unit, first]);
            self.out.jump(&returns.into());
            self.out.begin(returns);
        }
        self.out.give(result);
    }

    /// Calls a service that gives `CRASHED` if it has begun a crash.
    pub(crate) fn try_service(
        &mut self,
        service: usize,
        arguments: &[Value],
        crash: &Edge,
    ) -> Value {
        let result = self.out.service(service, arguments);
        let has_crashed = self.out.compare(IntCC::Equal, result, CRASHED.0);
        self.out.leave(has_crashed, true, crash);
        result
    }
}

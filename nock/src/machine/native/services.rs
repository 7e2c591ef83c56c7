//! What machine code calls. [`Services`] says what each takes and gives.
//!
//! Each is sound to call if its machine is the running one, its frame is the top one, its unit is
//! the caller's, and its words are current.

use std::mem::offset_of;

use vere_noun::raw::{Generation, Word};

use super::units::Unit;
use crate::compile::op::{ENTRY_WORDS, Kind, Op, Span};
use crate::jet::{Body, Math};
use crate::machine::Machine;
use crate::machine::collect::Pause;
use crate::machine::dispatch::Step;
use crate::machine::stack::{Frame, ending, pop, push};
use crate::machine::unwind::Fault;
use crate::native::{CRASHED, Layout, PENDING, Services, Site, Stop, TURN_SHIFT};

impl Machine {
    pub(super) fn layout(&self) -> Layout {
        let offset = |field: usize| (field - std::ptr::from_ref(self) as usize) as i32;
        macro_rules! services {
            ($($name:ident),*) => { Services { $($name: $name as *const () as usize),* } };
        }
        Layout {
            cells: self.heap.space().cells_address(),
            heap_limit: std::ptr::from_ref(self.heap.limit()) as usize,
            heap_top_offset: offset(self.heap.top_address()),
            frame_limit_offset: offset_of!(Machine, stack.limit) as i32,
            native_limit_offset: offset_of!(Machine, link.native_limit) as i32,
            token_offset: offset_of!(Machine, namespace.reads) as i32,
            pending_offset: offset_of!(Machine, link.pending_entry) as i32,
            services: services!(
                pause,
                pause_with,
                settle,
                refill,
                miss,
                crash,
                unwind,
                unwind_turns,
                jet,
                gate,
                math,
                equal,
                increment,
                edit,
                recall,
                remember,
                register
            ),
        }
    }

    /// Runs a core that matches one of a unit's jets.
    unsafe fn run_jet(&mut self, frame: Frame, unit: *mut Unit, jet: usize, core: Word) -> Word {
        // SAFETY: passed on to the caller.
        unsafe {
            let jet = &raw mut (&mut (*unit).jets)[jet];
            let binding = (*jet).call.binding;
            if (*jet).start.is_null() {
                let arm = self
                    .registry
                    .arm(&self.heap, binding)
                    .expect("it is bound")
                    .word();
                (*jet).start = self.formula_entry(arm);
            }
            let (start, inner) = ((*jet).start, push(frame, 0, ending(Kind::Exit)));
            inner.write(core);
            self.nesting += 1;
            let step = self
                .jet(binding, start, inner)
                .unwrap_or(Step::Enter(start, inner));
            let product = self.drive(step, inner);
            self.nesting -= 1;
            product.unwrap_or(CRASHED)
        }
    }
}

unsafe fn stop_at<'u>(
    unit: *mut Unit,
    stop: usize,
) -> (&'u Stop, &'u crate::compile::plan::Source) {
    // SAFETY: the unit is running, so it has been compiled and is not freed.
    let unit = unsafe { &*unit };
    let stop = &unit.compiled.as_ref().expect("it is running").stops[stop];
    (stop, &unit.sources[stop.function])
}

unsafe fn saved(frame: Frame, stop: &Stop, reg: u16) -> Option<Word> {
    let slot = stop.slots.iter().find(|slot| slot.0 == reg)?.1;
    // SAFETY: the code has saved the register there.
    Some(unsafe { frame.add(slot.into()).read() })
}

unsafe extern "C" fn pause(
    machine: &mut Machine,
    frame: Frame,
    unit: *mut Unit,
    stop: usize,
) -> Word {
    // SAFETY: as the module says. The parameters are the first slots of the frame.
    unsafe {
        let end = frame.add(stop_at(unit, stop).0.slots.len());
        if !machine.safe_point(Pause {
            frame,
            end,
            code: std::ptr::null_mut(),
        }) {
            return CRASHED;
        }
        if machine.has_native_room() && !(*unit).is_retired {
            return PENDING;
        }
        let ((stop, source), heap) = (stop_at(unit, stop), &machine.heap);
        let register =
            |reg: u16| saved(frame, stop, reg).unwrap_or(source.stand_ins[usize::from(reg)]);
        let cons = |head: Word, tail: Word| heap.cell(heap.wrap(head), heap.wrap(tail)).word();
        let subject = source.scopes.clue(source.subject, &register, &cons);
        let body = machine.formula_entry(source.formula).add(ENTRY_WORDS);
        machine.run(body, subject, frame, 0).unwrap_or(CRASHED)
    }
}

unsafe extern "C" fn pause_with(machine: &mut Machine, frame: Frame, product: Word) -> Word {
    // SAFETY: as the module says. The function has no more use for its frame.
    unsafe {
        frame.write(product);
        match machine.safe_point(Pause {
            frame,
            end: frame.add(1),
            code: std::ptr::null_mut(),
        }) {
            true => frame.read(),
            false => CRASHED,
        }
    }
}

unsafe extern "C" fn settle(machine: &mut Machine, frame: Frame, result: Word) -> Word {
    if result == CRASHED {
        return CRASHED;
    }
    let (entry, subject) = (machine.link.pending_entry, machine.link.pending_subject);
    // SAFETY: as the module says. Nothing has been collected since the call was left.
    unsafe { machine.run(entry, subject, frame, 0) }.unwrap_or(CRASHED)
}

unsafe extern "C" fn refill(machine: &mut Machine, otherwise: *mut u8, key: Word) -> *mut Op {
    // SAFETY: as the module says. The address is that of a field of a live site.
    unsafe {
        let site = otherwise.sub(offset_of!(Site, otherwise)).cast::<Site>();
        let Some(entry) = machine.entry(key, (*site).axis) else {
            machine.fail(Fault::Exit);
            return std::ptr::null_mut();
        };
        if !key.is_above(machine.heap.floor(Generation::Middle)) {
            ((*site).key, (*site).entry) = (key, entry as usize);
        }
        entry
    }
}

unsafe extern "C" fn miss(machine: &mut Machine, unit: *mut Unit, subject: Word) -> Word {
    // SAFETY: as the module says.
    machine.link.pending_entry = unsafe { machine.after_miss(unit, subject) };
    machine.link.pending_subject = subject;
    PENDING
}

unsafe extern "C" fn crash(
    machine: &mut Machine,
    frame: Frame,
    unit: *mut Unit,
    stop: usize,
) -> Word {
    machine.fail(Fault::Exit);
    // SAFETY: as the module says.
    unsafe { unwind(machine, frame, unit, stop) }
}

unsafe extern "C" fn unwind(
    machine: &mut Machine,
    frame: Frame,
    unit: *mut Unit,
    stop: usize,
) -> Word {
    // SAFETY: as the module says. The code has saved every register that the scope reads.
    unsafe {
        let (stop, source) = stop_at(unit, stop);
        let register = |reg: u16| saved(frame, stop, reg).expect("a clue is saved");
        let depth_bytes = machine.stack.bytes_below(frame);
        machine.failure.add_frames(
            &machine.heap,
            depth_bytes,
            || (&source.scopes, stop.scope),
            register,
        );
    }
    CRASHED
}

unsafe extern "C" fn unwind_turns(
    machine: &mut Machine,
    mut frame: Frame,
    unit: *mut Unit,
    first: Frame,
) -> Word {
    while frame > first {
        // SAFETY: as the module says. Every word from `first` on is the return word of a turn.
        unsafe {
            let back;
            (frame, back) = pop(frame);
            // `pop` takes the field for an address, in units of a word.
            const _: () = assert!(TURN_SHIFT == 16);
            unwind(machine, frame, unit, back as usize / 8);
        }
    }
    CRASHED
}

unsafe extern "C" fn jet(
    machine: &mut Machine,
    frame: Frame,
    unit: *mut Unit,
    jet: usize,
    core: Word,
) -> Word {
    // SAFETY: as the module says.
    unsafe { machine.run_jet(frame, unit, jet, core) }
}

unsafe extern "C" fn gate(
    machine: &mut Machine,
    frame: Frame,
    unit: *mut Unit,
    jet: usize,
    sample: Word,
    context: Word,
) -> Word {
    // SAFETY: as the module says.
    unsafe {
        let (heap, known) = (&machine.heap, &(&(*unit).jets)[jet]);
        if let Some(Ok(product)) = known.run.map(|run| run(heap.wrap(sample))) {
            return product.word();
        }
        // The long way declines, crashes or makes room, as the jet asks.
        let core = heap.noun((
            heap.wrap(known.call.battery),
            heap.wrap(sample),
            heap.wrap(context),
        ));
        machine.run_jet(frame, unit, jet, core.word())
    }
}

unsafe extern "C" fn math(
    machine: &mut Machine,
    frame: Frame,
    unit: *mut Unit,
    jet: usize,
    left: Word,
    right: Word,
) -> Word {
    // SAFETY: as the module says.
    unsafe {
        let (heap, call) = (&machine.heap, (&(*unit).jets)[jet].call);
        let sample = match machine.registry.jets[call.binding.jet].1.body {
            Body::Math(Math::Dec, _) => left,
            _ => heap.cell(heap.wrap(left), heap.wrap(right)).word(),
        };
        gate(machine, frame, unit, jet, sample, call.context)
    }
}

unsafe extern "C" fn equal(machine: &mut Machine, left: Word, right: Word) -> Word {
    // SAFETY: as the module says.
    Word(u64::from(!unsafe { machine.heap.equal(left, right) }))
}

unsafe extern "C" fn increment(machine: &mut Machine, noun: Word) -> Word {
    // SAFETY: as the module says.
    unsafe { machine.large_increment(noun) }
        .map_err(|fault| machine.fail(fault))
        .unwrap_or(CRASHED)
}

unsafe extern "C" fn edit(machine: &mut Machine, target: Word, axis: Word, value: Word) -> Word {
    // SAFETY: as the module says.
    unsafe { machine.edit(target, axis, value) }.unwrap_or_else(|| {
        machine.fail(Fault::Exit);
        CRASHED
    })
}

unsafe extern "C" fn recall(
    machine: &mut Machine,
    span: usize,
    subject: Word,
    formula: Word,
) -> Word {
    // SAFETY: as the module says.
    unsafe { machine.recall(Span::ALL[span], [subject, formula]) }.unwrap_or(PENDING)
}

unsafe extern "C" fn remember(
    machine: &mut Machine,
    span: usize,
    subject: Word,
    formula: Word,
    token: Word,
    product: Word,
) -> Word {
    // SAFETY: as the module says.
    unsafe { machine.remember(Span::ALL[span], [subject, formula], token, product) };
    product
}

unsafe extern "C" fn register(
    machine: &mut Machine,
    last: *mut usize,
    core: Word,
    clue: Word,
) -> Word {
    // SAFETY: as the module says. The word is the hint's own, in its unit.
    unsafe {
        if *last != usize::MAX && !machine.register_again(last, core, clue) {
            *last = usize::MAX;
        }
    }
    core
}

//! The interpreter loop.
//!
//! It is one function so that the code address, the frame and the heap's top stay in processor
//! registers. Whatever is not a few instructions is a method elsewhere, called through `outside!`.

use std::sync::atomic::{AtomicU64, Ordering};

use vere_noun::raw::{CELL_BYTES, Word};

use super::Machine;
use super::collect::Pause;
use super::dispatch::{Step, small_math};
use super::stack::{Frame, ending, pop, push};
use super::unwind::Fault;
use crate::compile::Switch;
use crate::compile::op::{CALL_WORDS, ENTRY_WORDS, Kind, Op, Prelude, Site, Span, Watch};
use crate::increment;
use crate::jet::Math;

impl Machine {
    /// Runs code on `subject`, above the first `top` registers of `frame`, which must be the top
    /// frame. Gives `None`, with the failure set, if it crashes.
    #[inline]
    pub(super) unsafe fn run(
        &mut self,
        entry: *mut Op,
        subject: Word,
        frame: Frame,
        top: usize,
    ) -> Option<Word> {
        self.nesting += 1;
        // SAFETY: passed on to the caller.
        let product = unsafe {
            let inner = push(frame, top, ending(Kind::Exit));
            inner.write(subject);
            self.drive(Step::Enter(entry, inner), inner)
        };
        self.nesting -= 1;
        product
    }

    #[inline(never)]
    pub(super) unsafe fn interpret(&mut self, mut pc: *mut Op, mut frame: Frame) -> Option<Word> {
        let space = self.heap.space();
        let limit: *const AtomicU64 = self.heap.limit();
        let mut top = self.heap.top();
        // The last product returned, which `Exit` gives to the caller.
        let mut product = Word::ZERO;

        // SAFETY: the compiler sees to it that an op is followed by the words that its kind names,
        // reads only registers that hold nouns, and jumps only within its program. Cells are made
        // unchecked, as the heap has a margin past its limit for what one program can allocate
        // between a call and a return, which are both safe points. No word is kept in a local
        // across a safe point.
        unsafe {
            macro_rules! reg {
                ($field:ident) => {
                    *frame.add(usize::from((*pc).$field))
                };
            }
            macro_rules! operand {
                () => {
                    *pc.add(1).cast::<Word>()
                };
            }
            macro_rules! cons {
                ($head:expr, $tail:expr) => {{
                    let (head, tail) = ($head, $tail);
                    top += CELL_BYTES;
                    space.put_cell(top - CELL_BYTES, head, tail)
                }};
            }
            // Calls something that may allocate or collect.
            macro_rules! outside {
                ($call:expr) => {{
                    self.heap.set_top(top);
                    let result = $call;
                    top = self.heap.top();
                    result
                }};
            }
            // Unwinds. If a +mink catches the crash, goes on by returning its product.
            macro_rules! unwind {
                ($frame:expr, $after:expr) => {{
                    let tone;
                    (frame, tone) = outside!(self.unwind($frame, $after))?;
                    frame.write(tone);
                    pc = std::ptr::from_ref(&RETURN_SUBJECT).cast_mut();
                    continue;
                }};
            }
            macro_rules! crash {
                () => {
                    crash!(Fault::Exit)
                };
                ($fault:expr) => {{
                    self.fail($fault);
                    unwind!(frame, pc.add(1))
                }};
            }
            macro_rules! cell {
                ($word:expr) => {{
                    let word: Word = $word;
                    if !word.is_cell() {
                        crash!()
                    }
                    word
                }};
            }
            macro_rules! enter {
                ($entry:expr) => {{
                    pc = $entry;
                    if (top >= (*limit).load(Ordering::Relaxed)) | (frame >= self.stack.limit)
                        && !outside!(self.safe_point(Pause {
                            frame,
                            end: frame.add(1),
                            code: pc
                        }))
                    {
                        unwind!(frame, std::ptr::null_mut())
                    }
                    continue;
                }};
            }
            macro_rules! give {
                ($product:expr) => {{
                    product = $product;
                    let end = frame;
                    (frame, pc) = pop(end);
                    end.sub(1).write(product);
                    if top >= (*limit).load(Ordering::Relaxed) {
                        if !outside!(self.safe_point(Pause {
                            frame,
                            end,
                            code: pc
                        })) {
                            unwind!(frame, pc)
                        }
                        product = *end.sub(1);
                    }
                    continue;
                }};
            }
            macro_rules! step {
                ($call:expr) => {
                    match outside!($call) {
                        Step::Return(word) => give!(word),
                        Step::Enter(entry, inner) => {
                            frame = inner;
                            enter!(entry)
                        }
                        Step::Crash(from) => unwind!(from, std::ptr::null_mut()),
                    }
                };
            }
            macro_rules! entry {
                ($key:expr) => {{
                    let (site, key) = (pc.add(1).cast::<Site>(), $key);
                    if (*site).key == key {
                        (*site).entry
                    } else {
                        let Some(entry) = outside!(self.refill(site, key)) else {
                            crash!()
                        };
                        entry
                    }
                }};
            }
            // Makes the callee's frame the present one.
            macro_rules! advance {
                () => {{
                    let advance = (*pc.add(1).cast::<Site>()).advance as usize;
                    if advance != 0 {
                        frame = push(frame, advance - 1, pc.add(CALL_WORDS));
                    }
                }};
            }
            macro_rules! call {
                ($entry:expr, $subject:expr) => {{
                    let (entry, subject) = ($entry, $subject);
                    advance!();
                    frame.write(subject);
                    enter!(entry)
                }};
            }
            // `$small` is the product by `small_math`, if there is one.
            macro_rules! slam {
                ($sample:expr, |$math:ident| $small:expr) => {{
                    let core = cell!(reg!(a));
                    let (battery, context) =
                        (space.head(core), space.tail(cell!(space.tail(core))));
                    let entry = entry!(battery);
                    let prelude = entry.cast::<Prelude>();
                    if (*entry).kind == Kind::JetGate && (*prelude).context == context {
                        let quick = match (*prelude).math.and_then(|$math| $small) {
                            Some(word) => Some(word),
                            None => {
                                let sample = $sample;
                                outside!(self.quick_jet(prelude, sample))
                            }
                        };
                        if let Some(word) = quick {
                            advance!();
                            give!(word)
                        }
                    }
                    call!(entry, cons!(battery, cons!($sample, context)))
                }};
            }
            macro_rules! branch {
                ($result:expr, $words:expr) => {{
                    let result: bool = $result;
                    if result == ((*pc).flag != 0) {
                        pc = pc.add(usize::from((*pc).c));
                        // Keeps this a branch, which is predicted, rather than a conditional move.
                        std::hint::black_box(());
                    } else {
                        pc = pc.add($words);
                    }
                }};
            }
            macro_rules! set {
                ($value:expr, $words:expr) => {{
                    let value = $value;
                    reg!(a) = value;
                    pc = pc.add($words);
                }};
            }
            macro_rules! path {
                ($path:expr, $words:expr) => {{
                    let (mut noun, mut path) = (reg!(b), $path);
                    while path > 1 && noun.is_cell() {
                        noun = space.side(noun, path & 1);
                        path >>= 1;
                    }
                    if path > 1 {
                        crash!()
                    }
                    set!(noun, $words)
                }};
            }

            if (top >= (*limit).load(Ordering::Relaxed) || frame >= self.stack.limit)
                && !outside!(self.safe_point(Pause {
                    frame,
                    end: frame.add(1),
                    code: pc
                }))
            {
                self.unwind(frame, std::ptr::null_mut());
                return None;
            }
            loop {
                match (*pc).kind {
                    Kind::Constant => set!(operand!(), 2),
                    Kind::Move => set!(reg!(b), 1),
                    Kind::Head => set!(space.head(cell!(reg!(b))), 1),
                    Kind::Tail => set!(space.tail(cell!(reg!(b))), 1),
                    Kind::Path => path!(u64::from((*pc).c), 1),
                    Kind::LongPath => path!(operand!().0, 2),
                    Kind::HugeAxis => match self.huge_axis(reg!(b), operand!()) {
                        Some(part) => set!(part, 2),
                        None => crash!(),
                    },
                    Kind::Cons => set!(cons!(reg!(b), reg!(c)), 1),
                    Kind::ConsHead => set!(cons!(operand!(), reg!(b)), 2),
                    Kind::ConsTail => set!(cons!(reg!(b), operand!()), 2),
                    Kind::Edit => match outside!(self.edit(reg!(b), operand!(), reg!(c))) {
                        Some(edited) => set!(edited, 2),
                        None => crash!(),
                    },
                    Kind::Increment if reg!(b).0 < i64::MAX as u64 => set!(Word(reg!(b).0 + 1), 1),
                    Kind::Increment => match outside!(self.large_increment(reg!(b))) {
                        Ok(sum) => set!(sum, 1),
                        Err(fault) => crash!(fault),
                    },
                    Kind::IsCell => set!(Word(u64::from(!reg!(b).is_cell())), 1),
                    Kind::Equal => set!(Word(u64::from(!self.heap.equal(reg!(b), reg!(c)))), 1),
                    Kind::Jump => pc = pc.add(usize::from((*pc).c)),
                    Kind::BranchYes if reg!(a).0 > 1 => crash!(),
                    Kind::BranchYes => branch!(reg!(a).0 == 0, 1),
                    Kind::BranchCell => branch!(reg!(a).is_cell(), 1),
                    Kind::BranchEqual => branch!(self.heap.equal(reg!(a), reg!(b)), 1),
                    Kind::BranchAtom => branch!(reg!(a) == operand!(), 2),
                    Kind::BranchNoun => branch!(self.heap.equal(reg!(a), operand!()), 2),
                    Kind::BranchTagged => {
                        branch!(reg!(a).is_cell() && space.head(reg!(a)) == operand!(), 2)
                    }
                    Kind::Switch => {
                        let (switch, noun) = (&*(operand!().0 as *const Switch), reg!(a));
                        let distance = match (*pc).flag {
                            0 => switch.distance(noun),
                            _ if noun.is_cell() => switch.distance(space.head(noun)),
                            _ => switch.otherwise,
                        };
                        pc = pc.add(distance as usize);
                    }
                    Kind::Evaluate => call!(entry!(reg!(b)), reg!(a)),
                    Kind::Kick => call!(entry!(space.head(cell!(reg!(a)))), reg!(a)),
                    Kind::Slam => slam!(reg!(b), |math| match math {
                        Math::Dec => small_math(Math::Dec, reg!(b), Word::ZERO),
                        _ => None,
                    }),
                    Kind::SlamPair => slam!(cons!(reg!(b), reg!(c)), |math| match math {
                        Math::Dec => None,
                        _ => small_math(math, reg!(b), reg!(c)),
                    }),
                    Kind::Return => give!(reg!(a)),
                    Kind::ReturnConstant => give!(operand!()),
                    Kind::Crash => crash!(),
                    Kind::Scry => {
                        let query = reg!(b);
                        frame = push(frame, usize::from((*pc).a), pc.add(1));
                        frame.write(query);
                        step!(self.enter_scry(frame))
                    }
                    Kind::Recall => match self
                        .recall(Span::ALL[usize::from((*pc).flag)], [reg!(b), operand!()])
                    {
                        Ok(remembered) => set!(remembered, usize::from((*pc).c)),
                        Err(token) => set!(token, 2),
                    },
                    Kind::Remember => {
                        self.remember(
                            Span::ALL[usize::from((*pc).flag)],
                            [reg!(b), operand!()],
                            reg!(a),
                            reg!(c),
                        );
                        set!(reg!(c), 2)
                    }
                    Kind::ForgetBuilds => {
                        self.memos.forget(Span::Builds);
                        pc = pc.add(1);
                    }
                    Kind::Watch => match self.watch(
                        Watch::ALL[usize::from((*pc).flag)],
                        [reg!(a), operand!()],
                        frame,
                    ) {
                        Ok(()) => pc = pc.add(2),
                        Err(fault) => crash!(fault),
                    },
                    Kind::Unwatch => {
                        self.watches.end_latest();
                        pc = pc.add(1);
                    }
                    Kind::Register => {
                        outside!(self.register_at(pc, reg!(a)));
                        pc = pc.add(3);
                    }
                    Kind::Registered => pc = pc.add(3),
                    Kind::RegisterComputed => {
                        outside!(self.register(reg!(a), reg!(b)));
                        pc = pc.add(1);
                    }
                    Kind::Slog => {
                        outside!(self.slog(reg!(a)));
                        pc = pc.add(1);
                    }
                    Kind::StartClock => set!(self.clock(), 1),
                    Kind::StopClock => {
                        outside!(self.stop_clock(reg!(a), reg!(b)));
                        pc = pc.add(1);
                    }
                    Kind::JetGate => step!(self.dispatch(pc.cast(), frame)),
                    Kind::Jet => step!(self.dispatch(Prelude::of_arm(pc), frame)),
                    Kind::Count => {
                        let countdown = &raw mut (*Prelude::of_start(pc)).countdown;
                        *countdown -= 1;
                        if *countdown == 0 {
                            outside!(self.warm(pc, *frame));
                            if (*pc).kind == Kind::Native {
                                continue;
                            }
                        }
                        pc = pc.add(ENTRY_WORDS);
                    }
                    Kind::Native if self.has_native_room() => step!(self.run_native(pc, frame)),
                    Kind::Native => pc = pc.add(ENTRY_WORDS),
                    Kind::Exit => {
                        self.heap.set_top(top);
                        return Some(product);
                    }
                    Kind::EndVirtual => give!(outside!(self.end_virtual(frame))),
                    Kind::EndScry => step!(self.end_scry(frame)),
                    Kind::EndCached => give!(outside!(self.end_cached(frame))),
                }
            }
        }
    }

    #[inline(never)]
    unsafe fn huge_axis(&self, noun: Word, axis: Word) -> Option<Word> {
        // SAFETY: both are current.
        unsafe {
            Some(
                self.heap
                    .wrap(noun)
                    .at_atom(self.heap.wrap(axis).atom().ok()?)
                    .ok()?
                    .word(),
            )
        }
    }

    #[inline(never)]
    pub(super) unsafe fn large_increment(&self, noun: Word) -> Result<Word, Fault> {
        // SAFETY: it is current.
        let atom = unsafe { self.heap.wrap(noun) }
            .atom()
            .map_err(|_| Fault::Exit)?;
        Ok(increment(atom)?.word())
    }

    /// Nock 10, for an axis above 1. The new cells are written outermost first, each pointing at
    /// the place where the next will be, so that the path is walked once.
    #[inline(always)]
    pub(super) unsafe fn edit(&self, mut target: Word, axis: Word, value: Word) -> Option<Word> {
        // SAFETY: the words are current. The cells become part of the heap only once all are whole.
        unsafe {
            if !axis.is_direct() {
                return self.huge_edit(target, axis, value);
            }
            let (space, start, steps) = (
                self.heap.space(),
                self.heap.top(),
                u64::from(axis.0.ilog2()),
            );
            for step in (0..steps).rev() {
                if !target.is_cell() {
                    return None;
                }
                let (offset, side) = (start + step * CELL_BYTES, axis.0 >> step & 1);
                let inner = if step == 0 {
                    value
                } else {
                    Word::cell_at(offset - CELL_BYTES)
                };
                let cell = space.put_cell(offset, space.head(target), space.tail(target));
                space.field(cell, side).write_unaligned(inner);
                target = space.side(target, side);
            }
            self.heap.set_top(start + steps * CELL_BYTES);
            Some(Word::cell_at(start + (steps - 1) * CELL_BYTES))
        }
    }

    #[inline(never)]
    unsafe fn huge_edit(&self, target: Word, axis: Word, value: Word) -> Option<Word> {
        // SAFETY: all are current.
        let [target, axis, value] =
            [target, axis, value].map(|word| unsafe { self.heap.wrap(word) });
        Some(target.edit(axis.atom().ok()?, value).ok()?.word())
    }
}

static RETURN_SUBJECT: Op = Op::new(Kind::Return, 0, 0, 0);

//! Running jets, and the frames that the machine pushes for itself.
//!
//! Such a frame has the core, or the query of a scry, in register 0, two words to restore or to
//! remember with in registers 1 and 2, and takes the product in the next.

use vere_noun::raw::{Generation, Word};
use vere_noun::{Halt, Noun};

use super::Machine;
use super::collect::Pause;
use super::stack::{Frame, ending, push};
use super::unwind::Fault;
use crate::compile::op::{Kind, Op, Prelude, Span};
use crate::jet::{Bail, Body, Math, Pure};
use crate::registry::Binding;

/// What the interpreter does next.
pub(super) enum Step {
    /// Return this from the present frame.
    Return(Word),
    /// Start this code in a frame whose subject is in place.
    Enter(*mut Op, Frame),
    /// Unwind from a frame that ran no code. The failure is set.
    Crash(Frame),
}

const PRODUCT: usize = 3;

/// An operation on direct atoms, if it has a direct product. `Dec` ignores `right`.
#[inline(always)]
pub(super) fn small_math(math: Math, left: Word, right: Word) -> Option<Word> {
    if !Word(left.0 | right.0).is_direct() {
        return None;
    }
    let (left, right) = (left.0, right.0);
    let product = match math {
        Math::Add => left + right,
        Math::Sub => left.wrapping_sub(right),
        Math::Dec => left.wrapping_sub(1),
        Math::Mul => left.checked_mul(right)?,
        Math::Div => left.checked_div(right)?,
        Math::Mod => left.checked_rem(right)?,
        Math::Lth => u64::from(left >= right),
        Math::Lte => u64::from(left > right),
        Math::Gth => u64::from(left <= right),
        Math::Gte => u64::from(left < right),
    };
    Some(Word(product)).filter(|product| product.is_direct())
}

impl Machine {
    /// The product of a gate that its prelude knows, unless the jet declines or fails.
    #[inline(always)]
    pub(super) unsafe fn quick_jet(&self, prelude: *mut Prelude, sample: Word) -> Option<Word> {
        // SAFETY: the prelude is live, and the sample current.
        unsafe { (*prelude).run?(self.heap.wrap(sample)).ok().map(Noun::word) }
    }

    /// Runs the core in register 0 by a jet of this code, if one matches, and otherwise as Nock.
    #[inline(never)]
    pub(super) unsafe fn dispatch(&mut self, prelude: *mut Prelude, frame: Frame) -> Step {
        // SAFETY: the frame holds a current core, and code with bindings is never dropped.
        unsafe {
            let code = &self.codes.all[(*prelude).code];
            let (body, core) = (code.body(), self.heap.wrap(*frame));
            let found = code
                .bindings
                .iter()
                .find(|binding| self.registry.matches(binding.registration, core));
            let Some(&binding) = found else {
                return Step::Enter(body, frame);
            };
            if self.checker.is_some() {
                return self.dispatch_checked(binding, prelude, frame);
            }
            self.note_context(binding, prelude);
            self.jet(binding, body, frame)
                .unwrap_or(Step::Enter(body, frame))
        }
    }

    /// Lets later calls of a gate skip the registry.
    unsafe fn note_context(&self, binding: Binding, prelude: *mut Prelude) {
        let (run, math) = match self.registry.jets[binding.jet].1.body {
            Body::Gate(run) => (run, None),
            Body::Math(math, run) => (run, Some(math)),
            _ => return,
        };
        let context = self.registry.static_context(binding.registration);
        if let Some(context) =
            context.filter(|context| !context.is_above(self.heap.floor(Generation::Middle)))
        {
            // SAFETY: the prelude is live.
            unsafe {
                ((*prelude).context, (*prelude).run, (*prelude).math) = (context, Some(run), math)
            };
        }
    }

    /// Runs a jet whose registration the core matches. Gives `None` if it declines.
    #[inline(always)]
    pub(super) unsafe fn jet(
        &mut self,
        binding: Binding,
        body: *mut Op,
        frame: Frame,
    ) -> Option<Step> {
        // SAFETY: the frame holds a current core, which is read again after each collection.
        let answer = unsafe {
            match self.registry.jets[binding.jet].1.body {
                Body::Gate(run) | Body::Math(_, run) => self.pure(run, 6, frame),
                Body::Core(run) => self.pure(run, 1, frame),
                Body::Calls(_) | Body::Mice(_) if !self.may_nest() => return None,
                Body::Calls(run) => self.with_calls(run, binding.registration, frame),
                Body::Cached { key, .. } => {
                    let key = key(self.heap.wrap(*frame)).ok()?.word();
                    match self.recall(Span::Event, [key, Word(binding.jet as u64)]) {
                        Ok(product) => Ok(product),
                        Err(token) => {
                            return Some(self.enter_cached(binding, key, token, body, frame));
                        }
                    }
                }
                Body::Mice(finish) => self.mice(finish, frame),
                Body::Mink => return self.enter_virtual(frame),
            }
        };
        match answer {
            Ok(product) => Some(Step::Return(product)),
            Err(Bail::Punt) => None,
            Err(bail) => {
                self.fail_as(bail);
                Some(Step::Crash(frame))
            }
        }
    }

    /// A jet cannot collect, so one that runs out of memory is tried again after a collection.
    #[inline(always)]
    unsafe fn pure(&mut self, run: Pure, axis: u64, frame: Frame) -> Result<Word, Bail> {
        // SAFETY: the frame holds a current core and nothing else.
        unsafe {
            let attempt =
                |machine: &Machine| run(machine.heap.wrap(*frame).at(axis)?).map(Noun::word);
            match attempt(self) {
                Err(Bail::Halt(Halt::Memory))
                    if self.make_room(Pause {
                        frame,
                        end: frame.add(1),
                        code: std::ptr::null_mut(),
                    }) =>
                {
                    self.reset_limit();
                    attempt(self)
                }
                answer => answer,
            }
        }
    }

    /// Pushes a frame for `subject` above one of the machine's own.
    #[inline(always)]
    unsafe fn enter(entry: *mut Op, subject: Word, frame: Frame, top: usize, end: Kind) -> Step {
        // SAFETY: the caller has written the registers below `top`.
        unsafe {
            let inner = push(frame, top, ending(end));
            inner.write(subject);
            Step::Enter(entry, inner)
        }
    }

    /// This frame has a fourth word, the jet, before the product.
    unsafe fn enter_cached(
        &mut self,
        binding: Binding,
        key: Word,
        token: Word,
        body: *mut Op,
        frame: Frame,
    ) -> Step {
        // SAFETY: the frame is the top one.
        unsafe {
            frame
                .add(1)
                .cast::<[Word; 3]>()
                .write([key, token, Word(binding.jet as u64)]);
            Machine::enter(body, *frame, frame, PRODUCT + 1, Kind::EndCached)
        }
    }

    #[inline(never)]
    pub(super) unsafe fn end_cached(&mut self, frame: Frame) -> Word {
        // SAFETY: this is the frame that `enter_cached` made.
        unsafe {
            let [core, key, token, jet, product] = frame.cast::<[Word; 5]>().read();
            if let Body::Cached { keep, .. } = self.registry.jets[jet.0 as usize].1.body
                && keep(self.heap.wrap(core), self.heap.wrap(product))
            {
                self.remember(Span::Event, [key, jet], token, product);
            }
            product
        }
    }

    /// Saves the scry gates in the frame, and installs others.
    unsafe fn enter_namespace(&mut self, gates: Word, frame: Frame) {
        let namespace = &mut self.namespace;
        // SAFETY: the frame is the top one.
        unsafe {
            frame
                .add(1)
                .cast::<[Word; 2]>()
                .write([namespace.gates, Word(namespace.epoch)])
        };
        namespace.epochs += 1;
        (namespace.gates, namespace.epoch) = (gates, namespace.epochs);
    }

    pub(super) unsafe fn leave_namespace(&mut self, frame: Frame) {
        // SAFETY: `enter_namespace` wrote these.
        let [gates, epoch] = unsafe { frame.add(1).cast::<[Word; 2]>().read() };
        (self.namespace.gates, self.namespace.epoch) = (gates, epoch.0);
    }

    /// `+mink` runs its formula as any other, above a frame that catches crashes.
    #[inline(never)]
    unsafe fn enter_virtual(&mut self, frame: Frame) -> Option<Step> {
        // SAFETY: the frame is the top one, and holds a current core.
        unsafe {
            let (run, gate) = self.heap.wrap(*frame).at(6).ok()?.cell().ok()?;
            let [subject, formula] = run.tuple().ok()?.map(Noun::word);
            // As in C Vere, `~` for a gate hides the outer ones too.
            let gates = if gate.is_zero() {
                gate
            } else {
                self.heap.cell(gate, self.heap.wrap(self.namespace.gates))
            };
            self.enter_namespace(gates.word(), frame);
            Some(Machine::enter(
                self.formula_entry(formula),
                subject,
                frame,
                PRODUCT,
                Kind::EndVirtual,
            ))
        }
    }

    pub(super) unsafe fn end_virtual(&mut self, frame: Frame) -> Word {
        // SAFETY: this is the frame that `enter_virtual` made.
        unsafe {
            self.leave_namespace(frame);
            self.heap
                .cell(0, self.heap.wrap(*frame.add(PRODUCT)))
                .word()
        }
    }

    /// Sets the remembered products aside while the formula runs, so that it makes all its own.
    #[cold]
    unsafe fn mice(&mut self, finish: Pure, frame: Frame) -> Result<Word, Bail> {
        // SAFETY: the frame is the top one, and nothing collects but the run.
        unsafe {
            let sample = self.heap.wrap(*frame).at(6)?.tuple();
            let [subject, formula] = sample.or(Err(Bail::Exit))?.map(Noun::word);
            let outer = self.memos();
            self.forget_memos();
            self.enter_namespace(Word::ZERO, frame);
            let entry = self.formula_entry(formula);
            let product = self.run(entry, subject, frame, PRODUCT);
            self.leave_namespace(frame);
            let inner = self.memos();
            self.restore_memos(&outer)?;
            let run = match product {
                Some(product) => {
                    let memos = self.heap.get(&inner).head()?;
                    self.heap.cell((0, self.heap.wrap(product)), memos)
                }
                None if self.failure.fault.is_deterministic() => {
                    let tone = self.tone();
                    self.heap.cell(self.heap.wrap(tone), 0)
                }
                None => return Err(Bail::Crashed),
            };
            finish(run).map(Noun::word)
        }
    }

    /// Nock 12: calls the innermost scry gate, under the outer ones, on the query in register 0.
    #[inline(never)]
    pub(super) unsafe fn enter_scry(&mut self, frame: Frame) -> Step {
        self.namespace.reads += 1;
        // SAFETY: the frame is the top one, and collections visit the gates.
        unsafe {
            let Ok((gate, outer)) = self.heap.wrap(self.namespace.gates).cell() else {
                return self.crash(Fault::Exit, frame);
            };
            // A noun that is no gate crashes as a gate would: 0 is no formula.
            let (formula, subject) = match gate.tuple() {
                Ok([battery, _, context]) => (
                    battery.word(),
                    self.heap
                        .noun((battery, self.heap.wrap(*frame), context))
                        .word(),
                ),
                Err(_) => (Word::ZERO, Word::ZERO),
            };
            self.enter_namespace(outer.word(), frame);
            Machine::enter(
                self.formula_entry(formula),
                subject,
                frame,
                PRODUCT,
                Kind::EndScry,
            )
        }
    }

    #[inline(never)]
    pub(super) unsafe fn end_scry(&mut self, frame: Frame) -> Step {
        // SAFETY: this is the frame that `enter_scry` made, whose query is a cell.
        unsafe {
            self.leave_namespace(frame);
            let (query, answer) = (*frame, self.heap.wrap(*frame.add(PRODUCT)));
            if let Ok(value) = answer.at(7) {
                return Step::Return(value.word());
            }
            if answer.is_atom() {
                self.fail(Fault::Blocked);
                self.failure.blocked_on = self.heap.space().tail(query);
            } else {
                self.fail(Fault::Exit);
                self.failure
                    .trace
                    .push(self.heap.cell("hunk", self.heap.wrap(query)).word());
            }
            Step::Crash(frame)
        }
    }
}

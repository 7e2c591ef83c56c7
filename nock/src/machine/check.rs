//! Running jets against their Nock.
//!
//! While a jet's Nock runs, that jet is off and all others are on, so each is held to its own Hoon
//! in terms of the rest. Traces are not compared: where C Vere's differ from the Hoon's, so do ours.

use vere_noun::raw::Word;

use super::Machine;
use super::dispatch::Step;
use super::stack::Frame;
use super::unwind::Fault;
use crate::compile::op::{Op, Prelude};
use crate::jet::{Body, Checking, Tally};
use crate::registry::{Binding, JetId, Registry};

pub(super) struct Checker {
    checking: Checking,
    tallies: Vec<Tally>,
    /// While a jet's Nock runs, the safe points that it may still pass.
    pub(super) steps_left: Option<u64>,
    /// The jet whose Nock that is.
    suspended: JetId,
    /// Set when the very next jet call is the one being checked.
    is_entering: bool,
}

impl Checker {
    pub(super) fn new(checking: Checking, registry: &Registry) -> Checker {
        let tallies = registry
            .jets
            .iter()
            .map(|(label, _)| Tally {
                label: label.clone(),
                ..Tally::default()
            })
            .collect();
        Checker {
            checking,
            tallies,
            steps_left: None,
            suspended: 0,
            is_entering: false,
        }
    }

    pub(super) fn tallies(&self) -> Vec<Tally> {
        let mut called: Vec<Tally> = self
            .tallies
            .iter()
            .filter(|tally| tally.calls > 0)
            .cloned()
            .collect();
        called.sort_by(|left, right| left.label.cmp(&right.label));
        called
    }

    /// Counts a call, and says whether it is one to check.
    fn count(&mut self, jet: JetId) -> bool {
        let calls = self.tallies[jet].calls;
        self.tallies[jet].calls += 1;
        let gap = (calls / self.checking.calls.max(1) + 1).next_power_of_two() / 2;
        calls.is_multiple_of(gap.max(1))
    }
}

impl Machine {
    fn checker(&mut self) -> &mut Checker {
        self.checker.as_mut().expect("jets are being checked")
    }

    #[cold]
    #[inline(never)]
    pub(super) unsafe fn dispatch_checked(
        &mut self,
        binding: Binding,
        prelude: *mut Prelude,
        frame: Frame,
    ) -> Step {
        // SAFETY: code with bindings is never dropped, and the frame is the top one.
        unsafe {
            let body = self.codes.start_of(prelude);
            let has_depth = self.may_nest();
            let checker = self.checker();
            let is_counted = checker.steps_left.is_none();
            if !is_counted && checker.suspended == binding.jet {
                return Step::Enter(body, frame);
            }
            if is_counted
                && !std::mem::take(&mut checker.is_entering)
                && checker.count(binding.jet)
                && has_depth
            {
                return self.compare(binding.jet, &raw mut (*prelude).arm.op, body, frame);
            }
            self.jet(binding, body, frame).unwrap_or_else(|| {
                self.checker().tallies[binding.jet].declined += u64::from(is_counted);
                Step::Enter(body, frame)
            })
        }
    }

    /// Runs the core by its jet, then as Nock, and goes on with what the jet gave.
    unsafe fn compare(&mut self, jet: JetId, entry: *mut Op, body: *mut Op, frame: Frame) -> Step {
        // SAFETY: register 0 holds the core, and register 1 the jet's product or trace.
        unsafe {
            let declined = self.checker().tallies[jet].declined;
            self.checker().is_entering = true;
            let by_jet = self.run(entry, *frame, frame, 1);
            self.checker().is_entering = false;
            let is_plain_crash = self.failure.fault == Fault::Exit && self.failure.is_plain();
            if self.checker().tallies[jet].declined != declined
                || (by_jet.is_none() && !is_plain_crash)
            {
                return by_jet.map_or(Step::Crash(frame), Step::Return);
            }
            frame
                .add(1)
                .write(by_jet.unwrap_or_else(|| self.take_trace()));

            let printer = self.printer.take();
            let checker = self.checker();
            // A call passes a safe point on the way in and another on the way out.
            (checker.steps_left, checker.suspended) =
                (Some(checker.checking.steps.saturating_mul(2)), jet);
            self.reset_limit();
            let by_nock = self.run(body, *frame, frame, 2);
            self.checker().steps_left = None;
            self.reset_limit();
            self.printer = printer;

            let kept = *frame.add(1);
            let agrees = match by_nock {
                Some(product) => Some(by_jet.is_some() && self.agree(jet, kept, product)),
                None if self.failure.fault == Fault::Interrupt => return Step::Crash(frame),
                None if self.failure.fault == Fault::Exit => Some(by_jet.is_none()),
                None => None,
            };
            let tally = &mut self.checker().tallies[jet];
            *match agrees {
                Some(true) => &mut tally.agreed,
                Some(false) => &mut tally.mismatched,
                None => &mut tally.unfinished,
            } += 1;

            self.fail(Fault::Exit);
            if by_jet.is_some() {
                return Step::Return(kept);
            }
            self.failure.trace = self
                .heap
                .wrap(kept)
                .items()
                .flatten()
                .map(|frame| frame.word())
                .collect();
            Step::Crash(frame)
        }
    }

    unsafe fn agree(&self, jet: JetId, by_jet: Word, by_nock: Word) -> bool {
        // SAFETY: both are current.
        let products = unsafe { [self.heap.wrap(by_jet), self.heap.wrap(by_nock)] };
        // The Nock of +mink interprets with no jets, so its traces are the Hoon's.
        let both_crashed = products
            .iter()
            .all(|tone| tone.head().is_ok_and(|tag| tag.u64() == Ok(2)));
        products[0] == products[1]
            || (both_crashed && matches!(self.registry.jets[jet].1.body, Body::Mink))
    }
}

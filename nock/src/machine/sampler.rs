//! Sampling the Nock stack, for a profile.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use vere_noun::Noun;

use super::Machine;
use super::collect::Pause;
use super::stack::pop;

const PERIOD: Duration = Duration::from_millis(1);
/// A sample has only this many of the innermost frames.
const FRAME_LIMIT: usize = 2048;

type Take = Box<dyn FnMut(&[Noun<'_>], Duration)>;

pub(super) struct Sampler {
    /// Its thread ends once it is the only holder of this.
    is_due: Arc<AtomicBool>,
    /// The start of the time that no sample stands for yet.
    since: Instant,
    /// Such time from earlier computations, too short to be sampled.
    owed: Duration,
    take: Take,
}

impl Sampler {
    pub(super) fn resume(&mut self) {
        self.since = Instant::now();
    }

    pub(super) fn suspend(&mut self) {
        self.owed += self.since.elapsed();
    }
}

impl Machine {
    /// From now on, about once a millisecond, gives `take` the formulas that are running, innermost
    /// first, and the time that they stand for. There is then no machine code, whose frames do not
    /// say what they run.
    pub fn on_sample(&mut self, take: impl FnMut(&[Noun<'_>], Duration) + 'static) {
        self.drop_backend();
        self.empty_caches();
        let (is_due, interrupter) = (Arc::<AtomicBool>::default(), self.heap.interrupter());
        let flag = Arc::downgrade(&is_due);
        std::thread::spawn(move || {
            while let Some(flag) = flag.upgrade() {
                flag.store(true, Ordering::Relaxed);
                interrupter.nudge();
                std::thread::sleep(PERIOD);
            }
        });
        self.sampler = Some(Sampler {
            is_due,
            since: Instant::now(),
            owed: Duration::ZERO,
            take: Box::new(take),
        });
    }

    /// Call at a safe point.
    pub(super) unsafe fn sample(
        &mut self,
        Pause {
            mut frame,
            mut code,
            ..
        }: Pause,
    ) {
        let Machine {
            sampler: Some(sampler),
            codes,
            heap,
            stack,
            ..
        } = self
        else {
            return;
        };
        let time = sampler.owed + sampler.since.elapsed();
        if time < PERIOD / 2 || !sampler.is_due.swap(false, Ordering::Relaxed) {
            return;
        }
        let mut formulas = Vec::new();
        for _ in 0..FRAME_LIMIT {
            // SAFETY: collections visit each code's formula.
            formulas.extend(
                codes
                    .locate(code)
                    .map(|(index, _)| unsafe { heap.wrap(codes.all[index].formula) }),
            );
            if frame == stack.bottom() {
                break;
            }
            // SAFETY: only the bottom was not made by a push.
            (frame, code) = unsafe { pop(frame) };
        }
        (sampler.take)(&formulas, time);
        (sampler.since, sampler.owed) = (Instant::now(), Duration::ZERO);
    }
}

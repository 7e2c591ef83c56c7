//! The thread that makes machine code.

use std::sync::mpsc::{Receiver, Sender, channel};

use crate::native::{Backend, Compiled, Job, Layout, Stubs};

/// The stubs come with the first answer.
pub(super) struct Answer {
    pub(super) unit: u64,
    pub(super) stubs: Option<Stubs>,
    pub(super) compiled: Result<Compiled, String>,
}

type Jobs = Receiver<(u64, Job)>;

pub(super) struct Worker {
    /// Until there is work, there is no thread.
    unstarted: Option<(Box<dyn Backend>, Jobs, Sender<Answer>)>,
    jobs: Sender<(u64, Job)>,
    answers: Receiver<Answer>,
    /// How many jobs have not been answered.
    pub(super) backlog: usize,
}

impl Worker {
    pub(super) fn new(backend: Box<dyn Backend>) -> Worker {
        let ((jobs, taken), (given, answers)) = (channel(), channel());
        Worker {
            unstarted: Some((backend, taken, given)),
            jobs,
            answers,
            backlog: 0,
        }
    }

    /// If the thread cannot start, or has died, no answer comes and the bytecode goes on.
    pub(super) fn submit(&mut self, layout: Layout, unit: u64, job: Job) {
        if let Some((backend, jobs, answers)) = self.unstarted.take() {
            let thread = std::thread::Builder::new().name("jit".into());
            let _ = thread.spawn(move || serve(backend, &layout, &jobs, &answers));
        }
        self.backlog += 1;
        let _ = self.jobs.send((unit, job));
    }

    pub(super) fn answer(&mut self, wait: bool) -> Option<Answer> {
        let answer = match wait && self.backlog > 0 {
            true => Some(self.answers.recv().expect("the back end has failed")),
            false => self.answers.try_recv().ok(),
        };
        self.backlog -= usize::from(answer.is_some());
        answer
    }
}

fn serve(mut backend: Box<dyn Backend>, layout: &Layout, jobs: &Jobs, answers: &Sender<Answer>) {
    // This fails where the system forbids executable memory.
    let Ok(stubs) = backend.stubs(layout) else {
        return;
    };
    let mut stubs = Some(stubs);
    for (unit, job) in jobs {
        let compiled = backend.compile(layout, &job);
        if answers
            .send(Answer {
                unit,
                stubs: stubs.take(),
                compiled,
            })
            .is_err()
        {
            return;
        }
    }
}

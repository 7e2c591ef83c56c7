//! One job, on a thread and in a heap of its own.

use std::thread;
use std::time::Duration;

use tokio::sync::oneshot;
use vere_noun::Heap;
use vere_pill::starter;

use super::{Jammed, jam};

const LIMIT_HEAP_BYTES: u64 = 2 << 30;
/// The compiler's own limit of work ends a job well before this, unless the machine is starved.
const LIMIT_TIME: Duration = Duration::from_secs(120);

/// The jam of a `$job` to the jam of its `$outcome`.
pub async fn work(job: Vec<u8>) -> Jammed {
    let (reply, replied) = oneshot::channel();
    // Not one of tokio's blocking threads, since a stopping ship would wait for that.
    let thread = thread::Builder::new().name("hoon".into());
    let started = thread.spawn(move || reply.send(work_here(&job)));
    started.map_err(|error| format!("cannot start the compiler's thread: {error}"))?;
    match tokio::time::timeout(LIMIT_TIME, replied).await {
        Ok(Ok(outcome)) => outcome,
        Ok(Err(_)) => Err("the compiler was stopped by a bug in vere".into()),
        Err(_) => Err("the compiler gave no answer in two minutes".into()),
    }
}

fn work_here(job: &[u8]) -> Jammed {
    let heap = Heap::new(LIMIT_HEAP_BYTES).map_err(|error| error.to_string())?;
    let job = heap.cue(job).map_err(|error| error.to_string())?;
    jam(starter::work(job))
}

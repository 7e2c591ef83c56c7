//! Keeping a standby's log within its budget. It runs no drivers until it takes over.

use std::thread::{self, JoinHandle};
use std::time::Instant;

use anyhow::{Result, anyhow};
use tokio::sync::oneshot;
use vere_persistence::{Error, Pier};

use super::{Options, REST_AFTER_FAILURE, REST_WHEN_STUCK, prune_to_half, room};
use crate::output;
use crate::ship::Store;

pub struct Following {
    pier: Pier,
    budget: Option<u64>,
    next_look: Instant,
    /// A prune reads the whole snapshot, which must not hold up a takeover.
    pruning: Option<JoinHandle<Result<()>>>,
    /// The event at which a prune was last begun. Another would gain nothing.
    pruned_at: u64,
}

impl Following {
    pub fn new(pier: &Pier, options: &Options) -> Following {
        Following {
            pier: pier.clone(),
            budget: options.log_budget,
            next_look: Instant::now(),
            pruning: None,
            pruned_at: 0,
        }
    }

    /// Call between events. `event` is the last.
    pub fn tend(&mut self, store: &mut Store, event: u64) {
        let Some(budget) = self.budget.filter(|_| Instant::now() >= self.next_look) else {
            return;
        };
        self.next_look = Instant::now() + REST_WHEN_STUCK;
        if let Err(error) = self.look(store, event, budget) {
            if !matches!(error.downcast_ref(), Some(Error::Busy { .. })) {
                output::note(format_args!(
                    "warning: the log may outgrow --log-budget: {error:#}"
                ));
            }
            (self.next_look, self.pruned_at) = (Instant::now() + REST_AFTER_FAILURE, 0);
        }
    }

    fn look(&mut self, store: &mut Store, event: u64, budget: u64) -> Result<()> {
        if let Some(thread) = self.pruning.take_if(|thread| thread.is_finished()) {
            thread.join().map_err(|_| anyhow!("the prune failed"))??;
        }
        let is_due = self.pruned_at < event && room(budget, self.pier.sizes()?.log_bytes) == 0;
        if self.pruning.is_some() || !is_due {
            return Ok(());
        }
        self.pruned_at = event;
        let ((reply, covered), pier, log) = (oneshot::channel(), self.pier.clone(), store.roller());
        store.keeper.ask_to_cover(event, reply);
        let prune = move || {
            covered.blocking_recv()?.map_err(|why| anyhow!(why))?;
            log.roll()?;
            Ok(prune_to_half(&pier, budget).map(drop)?)
        };
        self.pruning = Some(thread::Builder::new().name("prune".into()).spawn(prune)?);
        Ok(())
    }
}

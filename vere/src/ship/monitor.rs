//! Watching the running event: its time limit, and the spinner or a line when it is slow.

use std::time::Duration;

use super::Activity;
use crate::console::Console;

const TICK: Duration = Duration::from_millis(100);
const SPIN_AFTER: Duration = Duration::from_millis(250);
const FIRST_LINE_SECONDS: u64 = 2;
const LINE_EVERY_SECONDS: u64 = 10;

/// Never returns. An idle ship is not woken, and a busy one pays nothing for each event.
pub async fn watch(activity: &Activity, console: &Console) {
    let (mut spinning, mut told) = (false, None);
    loop {
        tokio::time::sleep(TICK).await;
        activity.enforce_limits();
        let task = activity.task();
        let slow = task
            .as_ref()
            .filter(|task| task.began.elapsed() >= SPIN_AFTER);
        if let Some(task) = slow {
            let seconds = task.began.elapsed().as_secs();
            let period = (seconds + LINE_EVERY_SECONDS - FIRST_LINE_SECONDS) / LINE_EVERY_SECONDS;
            let spin = activity.spin();
            console.spin(Some(format!("{}{spin} {seconds} s", task.label)));
            if !console.is_interactive()
                && period > 0
                && told.replace((task.began, period)) != Some((task.began, period))
            {
                console.note(format!(
                    "vere: {}{spin} has run for {seconds} s",
                    task.name()
                ));
            }
        } else if spinning {
            console.spin(None);
        }
        spinning = slow.is_some();
        if task.is_none() {
            activity.task_began().await;
        }
    }
}

//! Unix sockets for apps.

mod k408;
mod sockets;

use crate::support::{Ended, Home, Running};

/// Enters a line in the dojo of a running ship.
pub fn dojo(home: &Home, pier: &str, line: &str) -> Ended {
    let mut command = home.command(&format!("dojo {pier} --"));
    command.arg(line);
    Running::spawn(command).wait()
}

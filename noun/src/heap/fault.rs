//! Passing the process's memory faults to its pagers.
//!
//! Such a fault comes from code that reads a noun, and never from inside the allocator or under a
//! lock that a pager needs. So unlike other signal handlers, this one may lock and allocate.

use std::ops::Deref;
use std::sync::{Arc, Once, PoisonError, RwLock};

use libc::{c_int, c_void, sigaction, siginfo_t};

use super::pager::Pager;

/// Systems differ in which of these they send for a page that allows no access.
const SIGNALS: [c_int; 2] = [libc::SIGSEGV, libc::SIGBUS];

static PAGERS: RwLock<Vec<Arc<Pager>>> = RwLock::new(Vec::new());
static INSTALLED: Once = Once::new();

/// A pager that is given its faults, until this is dropped.
pub(super) struct Served(Arc<Pager>);

impl Served {
    pub(super) fn new(pager: Pager) -> Served {
        INSTALLED.call_once(|| SIGNALS.into_iter().for_each(install));
        let pager = Arc::new(pager);
        let mut pagers = PAGERS.write().unwrap_or_else(PoisonError::into_inner);
        pagers.push(pager.clone());
        Served(pager)
    }
}

impl Deref for Served {
    type Target = Pager;

    fn deref(&self) -> &Pager {
        &self.0
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        let mut pagers = PAGERS.write().unwrap_or_else(PoisonError::into_inner);
        pagers.retain(|pager| !Arc::ptr_eq(pager, &self.0));
    }
}

fn install(signal: c_int) {
    // SAFETY: zeros are a valid action, and the handler is of the type that `SA_SIGINFO` asks for.
    unsafe {
        let mut action: sigaction = std::mem::zeroed();
        action.sa_sigaction = handle as *const () as usize;
        // It runs on the thread's own stack, since the alternate one is too small for reading
        // files. The signal is left unblocked, for a handler that ends in `exec`.
        action.sa_flags = libc::SA_SIGINFO | libc::SA_NODEFER;
        sigaction(signal, &action, std::ptr::null_mut());
    }
}

extern "C" fn handle(signal: c_int, info: *mut siginfo_t, _context: *mut c_void) {
    #[cfg(target_os = "linux")]
    use libc::__errno_location as errno;
    #[cfg(not(target_os = "linux"))]
    use libc::__error as errno;

    // SAFETY: the system gives a valid `info`, and `errno` is this thread's own.
    let (address, saved) = unsafe { ((*info).si_addr() as usize, *errno()) };
    let pagers = PAGERS.read().unwrap_or_else(PoisonError::into_inner);
    let is_served = pagers.iter().any(|pager| pager.serve(address));
    drop(pagers);
    // SAFETY: as above, and the default action needs nothing of us.
    unsafe {
        if !is_served {
            // It is a real fault, and ends the process.
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
        *errno() = saved;
    }
}

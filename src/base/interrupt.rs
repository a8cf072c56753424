//! Ctrl-C and SIGTERM.
//!
//! Either ends the process at once, unless something has to be undone first: a temporary folder, a
//! raw terminal, a powered panel. Whatever owns such a thing holds a [`Deferral`], and calls
//! [`check`] while it works. The signal takes effect when the last deferral is dropped.

use std::io;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

use super::error::{Error, ErrorKind, Result};

/// Signals belong to the whole process, so this cannot be passed around. Only [`defer`] installs
/// them, so a program that just plans and simulates keeps its own.
static HANDLERS: OnceLock<Handlers> = OnceLock::new();

fn handlers() -> &'static Handlers {
    HANDLERS.get_or_init(Handlers::install)
}

struct Handlers {
    deferrals: Mutex<usize>,
    is_immediate: Arc<AtomicBool>,
    /// The signal's number, or 0.
    pending: Arc<AtomicUsize>,
}

impl Handlers {
    fn install() -> Self {
        let (is_immediate, pending) = (Arc::new(AtomicBool::new(true)), Arc::default());
        // If a handler is refused, the signal just keeps its usual effect.
        for signal in [SIGINT, SIGTERM] {
            let _ = flag::register_usize(signal, Arc::clone(&pending), signal as usize);
            let _ = flag::register_conditional_default(signal, Arc::clone(&is_immediate));
        }
        // Handled, a limit on file size fails the write rather than killing the process.
        #[cfg(unix)]
        let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
        Self { deferrals: Mutex::new(0), is_immediate, pending }
    }
}

/// Holds the signals back while it lives. In a struct it goes last, so that it is dropped last.
#[must_use]
pub struct Deferral(());

pub fn defer() -> Deferral {
    let mut deferrals = handlers().deferrals.lock().unwrap_or_else(PoisonError::into_inner);
    *deferrals += 1;
    handlers().is_immediate.store(false, SeqCst);
    Deferral(())
}

impl Drop for Deferral {
    fn drop(&mut self) {
        let mut deferrals = handlers().deferrals.lock().unwrap_or_else(PoisonError::into_inner);
        *deferrals -= 1;
        if *deferrals == 0 {
            handlers().is_immediate.store(true, SeqCst);
            if is_pending() {
                // Dying of the signal, not exiting, is what makes a shell stop its loop.
                let _ = low_level::emulate_default_handler(handlers().pending.load(SeqCst) as i32);
            }
        }
    }
}

pub fn is_pending() -> bool {
    HANDLERS.get().is_some_and(|handlers| handlers.pending.load(SeqCst) != 0)
}

/// Fails once a signal waits, so that the caller unwinds and its destructors run.
pub fn check() -> Result<()> {
    if is_pending() { Err(Error::new(ErrorKind::Interrupted, "interrupted")) } else { Ok(()) }
}

/// Tries `attempt` until it gives a value, or a signal waits.
pub fn poll<T>(mut attempt: impl FnMut() -> io::Result<Option<T>>) -> io::Result<T> {
    let mut pause_ms = 1;
    while !is_pending() {
        if let Some(value) = attempt()? {
            return Ok(value);
        }
        std::thread::sleep(std::time::Duration::from_millis(pause_ms));
        pause_ms = (pause_ms + 1).min(20);
    }
    Err(io::ErrorKind::Interrupted.into())
}

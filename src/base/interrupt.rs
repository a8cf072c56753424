//! The signals that end the process: Ctrl-C, Ctrl-\, SIGTERM, and the SIGHUP of a terminal that is
//! closed.
//!
//! Each ends the process at once, unless something has to be undone first: a temporary folder, a
//! raw terminal, a powered panel. Whatever owns such a thing holds a [`SignalGuard`], and calls
//! [`check`] while it works. The signal takes effect when the last deferral is dropped.
//!
//! Ctrl-Z is held back in the same way, by a [`StopDeferral`].

use std::io;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

use super::error::{Error, ErrorKind, Result};

/// Signals belong to the whole process, so this cannot be passed around. Only a deferral installs
/// them, so a program that just plans and simulates keeps its own.
static HANDLERS: OnceLock<Handlers> = OnceLock::new();

fn handlers() -> &'static Handlers {
    HANDLERS.get_or_init(Handlers::install)
}

struct Handlers {
    ending: Gate,
    stopping: Gate,
}

impl Handlers {
    fn install() -> Self {
        let (ending, stopping) = (Gate::new(), Gate::new());
        ending.catch(SIGINT);
        ending.catch(SIGTERM);
        #[cfg(unix)]
        {
            use signal_hook::consts::{SIGHUP, SIGQUIT, SIGTSTP};
            for (gate, signal) in [(&ending, SIGHUP), (&ending, SIGQUIT), (&stopping, SIGTSTP)] {
                // `nohup` asks for that, so that the work goes on without a terminal.
                if !is_ignored(signal) {
                    gate.catch(signal);
                }
            }
        }
        Self { ending, stopping }
    }
}

#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and without a new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Makes a write beyond the limit on a file's size fail, where it would kill the process.
pub fn survive_file_size_limit() {
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
}

/// Lets some signals have their usual effect, or holds them back while anyone asks for that.
struct Gate {
    deferrals: Mutex<usize>,
    is_open: Arc<AtomicBool>,
    /// The number of the signal that is held back, or 0.
    pending: Arc<AtomicUsize>,
}

impl Gate {
    fn new() -> Self {
        let is_open = Arc::new(AtomicBool::new(true));
        Self { deferrals: Mutex::new(0), is_open, pending: Arc::default() }
    }

    /// If a handler is refused, the signal just keeps its usual effect.
    fn catch(&self, signal: i32) {
        let _ = flag::register_usize(signal, Arc::clone(&self.pending), signal as usize);
        let _ = flag::register_conditional_default(signal, Arc::clone(&self.is_open));
    }

    fn hold(&self) {
        let mut deferrals = self.deferrals.lock().unwrap_or_else(PoisonError::into_inner);
        if *deferrals == 0 {
            // A signal that came while the gate was open has had its effect.
            self.pending.store(0, SeqCst);
        }
        *deferrals += 1;
        self.is_open.store(false, SeqCst);
    }

    fn release(&self) {
        let mut deferrals = self.deferrals.lock().unwrap_or_else(PoisonError::into_inner);
        *deferrals -= 1;
        if *deferrals == 0 {
            self.is_open.store(true, SeqCst);
            self.deliver();
        }
    }

    fn is_pending(&self) -> bool {
        self.pending.load(SeqCst) != 0
    }

    /// Dying of the signal, not exiting, is what makes a shell stop its loop.
    fn deliver(&self) {
        match self.pending.swap(0, SeqCst) {
            0 => {}
            signal => drop(low_level::emulate_default_handler(signal as i32)),
        }
    }
}

/// Holds back the signals that end the process while it lives. In a struct it goes last, so that it
/// is dropped last.
#[must_use]
pub struct SignalGuard(());

pub fn defer() -> SignalGuard {
    handlers().ending.hold();
    SignalGuard(())
}

impl Drop for SignalGuard {
    fn drop(&mut self) {
        handlers().ending.release();
    }
}

/// Holds back Ctrl-Z while it lives.
#[must_use]
pub struct StopDeferral(());

pub fn defer_stop() -> StopDeferral {
    handlers().stopping.hold();
    StopDeferral(())
}

impl StopDeferral {
    /// If Ctrl-Z was pressed, this stops the process now. It calls `set_stopped` with true before
    /// that, and with false once the process is continued.
    pub fn allow(&self, mut set_stopped: impl FnMut(bool)) {
        if handlers().stopping.is_pending() {
            set_stopped(true);
            handlers().stopping.deliver();
            set_stopped(false);
        }
    }
}

impl Drop for StopDeferral {
    fn drop(&mut self) {
        // A process that is about to end must not be left stopped.
        if is_pending() {
            handlers().stopping.pending.store(0, SeqCst);
        }
        handlers().stopping.release();
    }
}

/// Says whether a signal waits to end the process.
pub fn is_pending() -> bool {
    HANDLERS.get().is_some_and(|handlers| handlers.ending.is_pending())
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

//! Defers the signals that end the process until it has cleaned up. They are Ctrl-C, Ctrl-\,
//! SIGTERM, and the SIGHUP of a terminal that is closed.
//!
//! Each ends the process at once, unless something has to be undone first: a temporary folder, a
//! raw terminal, a powered panel. The owner of such a thing holds a [`SignalGuard`], and calls
//! [`check`] while it works. The signal takes effect when the last guard is dropped.
//!
//! A [`StopGuard`] defers Ctrl-Z in the same way. On Windows, closing the console window counts as
//! SIGTERM, but the system allows only about five seconds for the clean-up.

use std::io;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

use super::error::{Error, ErrorKind, Result};

/// The signal handlers, which are global because signals belong to the whole process. The first
/// guard installs them, so a program that only plans and simulates keeps its own handlers.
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
                // An ignored signal stays ignored: `nohup` relies on that to outlive the terminal.
                if !is_ignored(signal) {
                    gate.catch(signal);
                }
            }
        }
        #[cfg(windows)]
        catch_console_close();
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

/// Makes the closing of the console window wait for the clean-up, as Ctrl-C does.
///
/// Windows reports it as `CTRL_CLOSE_EVENT`, to a handler that runs on a new thread. It ends the
/// process when the handler returns, or after five seconds by default (Microsoft's "HandlerRoutine
/// callback function"). So setting a flag is not enough: the handler must block.
#[cfg(windows)]
fn catch_console_close() {
    const CTRL_CLOSE_EVENT: u32 = 2;
    const FALSE: i32 = 0;
    const TRUE: i32 = 1;

    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn SetConsoleCtrlHandler(handler: extern "system" fn(u32) -> i32, add: i32) -> i32;
    }

    extern "system" fn on_console_event(event: u32) -> i32 {
        if event == CTRL_CLOSE_EVENT {
            handlers().ending.interrupt_and_wait(SIGTERM);
        }
        // Pass every event on: Ctrl-C to the C runtime's SIGINT, and a close to the default exit.
        FALSE
    }

    // SAFETY: the declaration matches `consoleapi.h`, and the handler lives as long as the process.
    // If the call fails, closing the window just keeps its default effect.
    unsafe { SetConsoleCtrlHandler(on_console_event, TRUE) };
}

/// Catches SIGXFSZ, so that a write beyond the file size limit returns an error instead of killing
/// the process.
pub fn survive_file_size_limit() {
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
}

/// The state of one group of process signals, such as Ctrl-C and SIGTERM. They have their default
/// effect while no guard object exists, and are deferred while any does.
struct Gate {
    guards: Mutex<usize>,
    is_open: Arc<AtomicBool>,
    /// The number of the process signal, such as SIGINT, that has arrived and is being deferred, or
    /// 0 if there is none.
    pending: Arc<AtomicUsize>,
}

impl Gate {
    fn new() -> Self {
        let is_open = Arc::new(AtomicBool::new(true));
        Self { guards: Mutex::new(0), is_open, pending: Arc::default() }
    }

    /// Installs a handler that defers the process signal `signal` while any guard object exists. If
    /// that fails, the signal keeps its default effect.
    fn catch(&self, signal: i32) {
        let _ = flag::register_usize(signal, Arc::clone(&self.pending), signal as usize);
        let _ = flag::register_conditional_default(signal, Arc::clone(&self.is_open));
    }

    fn hold(&self) {
        let mut guards = self.guards.lock().unwrap_or_else(PoisonError::into_inner);
        if *guards == 0 {
            // A signal that came while the gate was open has had its effect.
            self.pending.store(0, SeqCst);
        }
        *guards += 1;
        self.is_open.store(false, SeqCst);
    }

    fn release(&self) {
        let mut guards = self.guards.lock().unwrap_or_else(PoisonError::into_inner);
        *guards -= 1;
        if *guards == 0 {
            self.is_open.store(true, SeqCst);
            self.deliver();
        }
    }

    /// Marks the process signal `signal` as deferred while any guard object exists to defer it, and
    /// blocks until the last guard is dropped. It sleeps, so it is for a thread of its own and not
    /// for a Unix signal handler.
    #[cfg(any(windows, test))]
    fn interrupt_and_wait(&self, signal: i32) {
        while !self.is_open.load(SeqCst) {
            self.pending.store(signal as usize, SeqCst);
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
    }

    fn is_pending(&self) -> bool {
        self.pending.load(SeqCst) != 0
    }

    /// Gives the deferred process signal, if any, its default effect. The process must die of the
    /// signal rather than exit, or a shell that runs it in a loop would carry on.
    fn deliver(&self) {
        match self.pending.swap(0, SeqCst) {
            0 => {}
            signal => drop(low_level::emulate_default_handler(signal as i32)),
        }
    }
}

/// A guard that defers the signals that end the process until it is dropped. Make it the last field
/// of a struct, so that the other fields are cleaned up first.
#[must_use]
pub struct SignalGuard(());

/// Defers the signals that end the process until the returned guard is dropped.
pub fn defer() -> SignalGuard {
    handlers().ending.hold();
    SignalGuard(())
}

impl Drop for SignalGuard {
    fn drop(&mut self) {
        handlers().ending.release();
    }
}

/// A guard that defers Ctrl-Z (SIGTSTP) until it is dropped.
#[must_use]
pub struct StopGuard(());

/// Defers Ctrl-Z until the returned guard is dropped.
pub fn defer_stop() -> StopGuard {
    handlers().stopping.hold();
    StopGuard(())
}

impl StopGuard {
    /// Suspends the process now if Ctrl-Z has been pressed. It calls `set_stopped` with true just
    /// before that, and with false once the process is resumed.
    pub fn allow(&self, mut set_stopped: impl FnMut(bool)) {
        if handlers().stopping.is_pending() {
            set_stopped(true);
            handlers().stopping.deliver();
            set_stopped(false);
        }
    }
}

impl Drop for StopGuard {
    fn drop(&mut self) {
        // A process that is about to end must not be left stopped.
        if is_pending() {
            handlers().stopping.pending.store(0, SeqCst);
        }
        handlers().stopping.release();
    }
}

/// Returns whether a deferred signal is waiting to end the process.
pub fn is_pending() -> bool {
    HANDLERS.get().is_some_and(|handlers| handlers.ending.is_pending())
}

/// Returns an error if a deferred signal is waiting to end the process, so that the caller returns
/// and its destructors run.
pub fn check() -> Result<()> {
    if is_pending() { Err(Error::new(ErrorKind::Interrupted, "interrupted")) } else { Ok(()) }
}

/// Calls `attempt` repeatedly, with short sleeps, until it returns a value or an error. Fails with
/// `Interrupted` if a signal is waiting to end the process.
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

#[cfg(test)]
mod tests {
    use std::thread;
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_closing_console_interrupts_the_work_and_waits_for_the_last_guard() {
        // Delivering a number that is no signal does nothing, so the test's process survives.
        const NO_SIGNAL: i32 = 1000;
        let gate = Gate::new();
        gate.interrupt_and_wait(NO_SIGNAL);
        assert!(!gate.is_pending());

        gate.hold();
        gate.hold();
        let (was_interrupted, has_waited) = thread::scope(|scope| {
            let handler = scope.spawn(|| gate.interrupt_and_wait(NO_SIGNAL));
            let was_interrupted = (0..5000).any(|_| {
                thread::sleep(Duration::from_millis(1));
                gate.is_pending()
            });
            gate.release();
            thread::sleep(Duration::from_millis(50));
            let has_waited = !handler.is_finished();
            gate.release();
            (was_interrupted, has_waited)
        });
        assert!(was_interrupted && has_waited, "{was_interrupted} {has_waited}");
    }
}

//! Catches the panics with which the `fst-reader` crate meets some damaged files, and keeps their
//! messages off standard error.
//!
//! Rust has one panic hook for the whole process. The hook that is installed here passes every
//! panic on to the hook before it, unless the panicking thread is inside [`catch`].

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    /// True while a panic on this thread would be from the `fst-reader` crate reading a damaged
    /// waveform, and is to be caught in silence.
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work`, and returns `None` if it panics. The caller must then discard whatever `work` used.
pub fn catch<T>(work: impl FnOnce() -> T) -> Option<T> {
    static INSTALL_HOOK: Once = Once::new();
    INSTALL_HOOK.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_GUARDED.get() {
                previous(info);
            }
        }));
    });
    IS_GUARDED.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    match (IS_GUARDED.replace(false), outcome) {
        (false, Err(payload)) => panic::resume_unwind(payload),
        (_, outcome) => outcome.ok(),
    }
}

/// Runs a callback from inside [`catch`] so that its panic propagates as usual, instead of being
/// caught. A bug in the virtual panel, or in a user's expected picture, must not be blamed on the
/// waveform file that is being read.
#[inline]
pub fn unguarded(callback: impl FnOnce()) {
    let was_guarded = IS_GUARDED.replace(false);
    callback();
    IS_GUARDED.set(was_guarded);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_caught_unless_it_comes_from_an_unguarded_callback() {
        assert_eq!(catch(|| 1), Some(1));
        let after_a_callback = || {
            unguarded(|| ());
            panic!("the crate's")
        };
        assert_eq!(catch::<()>(after_a_callback), None);
        let escaped = panic::catch_unwind(|| catch(|| unguarded(|| panic!("the caller's"))));
        assert_eq!(escaped.unwrap_err().downcast_ref(), Some(&"the caller's"));
    }
}

//! The time by which a client waits for a board, which for a simulated one is not the real time.

use std::time::{Duration, Instant};

pub trait Clock {
    /// Returns the time since some fixed moment.
    fn now(&self) -> Duration;

    fn sleep(&self, time: Duration);
}

/// The real time, counted from this instant.
impl Clock for Instant {
    fn now(&self) -> Duration {
        self.elapsed()
    }

    fn sleep(&self, time: Duration) {
        std::thread::sleep(time);
    }
}

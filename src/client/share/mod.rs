//! Lets one user's commands share a port, on Unix. `windows.rs` takes this module's place on
//! Windows.
//!
//! The command that gets a port's lock file becomes its *owner*. It opens the port and runs a
//! *relay* on a thread. Every command, the owner included, is a *client* of that relay through a
//! Unix socket, which [`open`] returns as a `Transport`. When the owner ends, the first client to
//! get the lock becomes the next owner. A request that is under way at that moment may be lost, as
//! on a noisy line, and `Connection` repeats it.
//!
//! The lock files and sockets are in a folder that only their user can enter. If there is no such
//! folder, a command still runs its relay, but nobody else can join it.

mod claim;
mod client;
mod folder;
mod identity;
mod lock;
mod message;
mod relay;
mod router;
mod store;
mod stream;
#[cfg(test)]
mod tests;

pub use client::open;
pub use relay::Port;
pub use store::StoreLock;

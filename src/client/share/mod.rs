//! Lets one user's commands share a port.

mod folder;
mod identity;
mod lock;
mod store;

pub use store::StoreLock;

//! The virtual eDP panel.

pub mod panel;
#[cfg(test)]
mod tests;

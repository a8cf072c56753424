//! Detects that nextpnr's router is stuck. It can rip up and reroute the same connections for ever,
//! and only its log shows that.

use std::fs;
use std::path::Path;

use crate::base::Error;

/// How many lines of the router's progress table must show no progress before it counts as stuck.
/// Each line is 1000 routed arcs, and a normal run of our designs prints 10 to 40 lines in all.
const STUCK_LINES: usize = 200;

/// Returns whether the number of unrouted arcs has stayed the same over the last [`STUCK_LINES`]
/// lines of nextpnr's log.
pub fn is_stuck(log: &Path) -> bool {
    let text = fs::read_to_string(log).unwrap_or_default();
    let mut remaining = text.lines().rev().skip(1).map(|line| line.split('|').nth(3));
    let Some(Some(last)) = remaining.next() else { return false };
    remaining.take_while(|&it| it == Some(last)).nth(STUCK_LINES).is_some()
}

/// Returns the error for a router that got stuck with every seed that was tried.
pub fn refusal(nextpnr: &str) -> Error {
    Error::tool(format!("{nextpnr} cannot finish routing"))
        .detail("its router goes round in circles, as it can when a value is added to itself")
        .hint("try another --seed; in your own logic, write x + x as x << 1")
}

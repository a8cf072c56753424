//! nextpnr's router can rip up and route the same arcs for ever. Only its log shows that.

use std::fs;
use std::path::Path;

use crate::base::Error;

/// Each line of its table is 1000 arcs. A sound run of ours takes 10 to 40 lines in all.
const LINES: usize = 200;

/// Whether the number of arcs that remain has been the same in the log's last [`LINES`] lines.
pub fn is_stuck(log: &Path) -> bool {
    let text = fs::read_to_string(log).unwrap_or_default();
    let mut remaining = text.lines().rev().skip(1).map(|line| line.split('|').nth(3));
    let Some(Some(last)) = remaining.next() else { return false };
    remaining.take_while(|&it| it == Some(last)).nth(LINES).is_some()
}

pub fn refusal(nextpnr: &str) -> Error {
    Error::tool(format!("{nextpnr} cannot finish routing"))
        .detail("its router goes round in circles, as it can when a value is added to itself")
        .hint("try another --seed; in your own logic, write x + x as x << 1")
}

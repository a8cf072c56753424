//! The declarations at the start of a waveform: its signals ([`Variable`]) and its [`Timescale`].
//! The readers of both formats collect them here.

use vcd::{IdCode, ReferenceIndex};

use crate::base::{Error, Result};

/// The most signals that a waveform file may declare. A design that can be simulated for a whole
/// frame has far fewer.
pub const MAX_SIGNALS: usize = 4_000_000;
/// The deepest that a waveform file's scopes may nest.
const MAX_SCOPE_DEPTH: usize = 1000;
/// A waveform's timescale must be finer than this: one microsecond, in femtoseconds. A bit period
/// of the slowest LVDS link is far shorter.
const TICK_LIMIT_FS: u128 = 1_000_000_000;

/// A signal that the waveform declares.
pub struct Variable {
    /// The signal's name with its scopes, such as `bench.dut.data`.
    pub path: String,
    /// The identifier by which a waveform's value changes refer to the signal. Names of one net
    /// share it.
    pub code: IdCode,
    /// The signal's width in bits.
    pub width: u32,
    /// The declared numbers of the signal's leftmost and rightmost bits, as in `[7:0]`.
    pub range: (i64, i64),
}

/// Collects a waveform's signals while its reader walks through the nested scopes.
#[derive(Default)]
pub struct Hierarchy {
    /// The names of the scopes that are open, outermost first.
    pub scopes: Vec<String>,
    /// The signals declared so far.
    pub variables: Vec<Variable>,
}

impl Hierarchy {
    /// Adds a signal to the innermost open scope. `index` is the bit range after its name, if any.
    pub fn declare(&mut self, name: &str, code: IdCode, width: u32, index: Option<ReferenceIndex>) {
        // Some simulators leave no space before the range.
        let joined = name.rfind('[').and_then(|at| Some((&name[..at], name[at..].parse().ok()?)));
        let (name, index) = joined
            .filter(|_| index.is_none())
            .map_or((name, index), |(name, index)| (name, Some(index)));
        let range = match index {
            Some(ReferenceIndex::Range(left, right)) => (left.into(), right.into()),
            Some(ReferenceIndex::BitSelect(bit)) if width == 1 => (bit.into(), bit.into()),
            _ => (i64::from(width) - 1, 0),
        };
        let path = self.scopes.iter().map(String::as_str).chain([name.trim_start_matches('\\')]);
        let path = path.collect::<Vec<_>>().join(".");
        self.variables.push(Variable { path, code, width, range });
    }

    /// Checks that a waveform's hierarchy of scopes and signals is no larger than a real design's.
    /// The error is the reason why not.
    pub fn check_size(&self) -> std::result::Result<(), &'static str> {
        match self.variables.len() > MAX_SIGNALS || self.scopes.len() > MAX_SCOPE_DEPTH {
            true => Err("it declares too many signals or scopes"),
            false => Ok(()),
        }
    }
}

/// The length of one tick, the unit in which a waveform counts time.
#[derive(Clone, Copy)]
pub struct Timescale {
    /// The length of the waveform's time unit in femtoseconds, from 1 to just under a microsecond.
    pub femtoseconds: u128,
}

impl Timescale {
    /// Checks the timescale that `file` declares, given as a count and a unit such as 10 ns.
    /// Fails if there is none, or if it is too coarse to measure an LVDS clock.
    pub fn new(declared: Option<(u32, vcd::TimescaleUnit)>, file: &str) -> Result<Self> {
        let why = match declared {
            None => "it has no `$timescale`".to_owned(),
            Some((count, unit)) => {
                let femtoseconds = u128::from(count) * 10u128.pow(15) / u128::from(unit.divisor());
                if (1..TICK_LIMIT_FS).contains(&femtoseconds) {
                    return Ok(Self { femtoseconds });
                }
                format!("its timescale is {count} {unit}, and a slot takes nanoseconds")
            }
        };
        Err(Error::input(format!("the clocks in {file} cannot be measured")).detail(why).hint(
            "put `timescale 1ns / 1ps at the top of the testbench; without that line, \
             Icarus Verilog counts in seconds",
        ))
    }
}

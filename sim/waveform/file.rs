//! A VCD as a stream: first its signals, then the levels of chosen bits at each time.

use std::io::{self, Read};

use vcd::{Command, IdCode, Parser, ReferenceIndex, SimulationCommand, Value};

use super::dialect::Standardised;
use crate::base::{Error, Picoseconds, Result};

/// More than any one declaration, comment or vector takes.
const LONGEST_COMMAND: usize = 16 << 20;
/// Far more signals than a design that can be simulated for a frame has.
const MOST_SIGNALS: usize = 4_000_000;

/// A slot of the slowest LVDS link is far shorter than this many femtoseconds, which is a microsecond.
const COARSEST_TICK: u128 = 1_000_000_000;

/// A signal that the file declares.
pub struct Variable {
    /// With its scopes, such as `bench.dut.data`.
    pub path: String,
    pub code: IdCode,
    pub width: u32,
    /// The numbers of its leftmost and its rightmost bit.
    pub range: (i64, i64),
}

/// One bit of a signal, counted from the right.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Tap {
    pub code: IdCode,
    pub bit: usize,
}

/// The chosen bits at one time, the first lowest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Levels {
    pub high: u32,
    /// The bits that are 0 or 1.
    pub known: u32,
    /// The bits that are `x`. One that is in neither this nor `known` is `z`, or is not in the file.
    pub undefined: u32,
}

impl Levels {
    pub fn map(self, change: impl Fn(u32) -> u32) -> Self {
        Self {
            high: change(self.high),
            known: change(self.known),
            undefined: change(self.undefined),
        }
    }

    fn set(&mut self, mask: u32, value: Value) {
        let with = |bits: u32, is_set: bool| if is_set { bits | mask } else { bits & !mask };
        self.high = with(self.high, value == Value::V1);
        self.known = with(self.known, matches!(value, Value::V0 | Value::V1));
        self.undefined = with(self.undefined, value == Value::X);
    }
}

pub struct VcdFile<R> {
    parser: Parser<Standardised<R>>,
    name: String,
    femtoseconds_per_tick: u128,
}

impl<R: Read> VcdFile<R> {
    /// Reads the header. `name` is for errors.
    pub fn open(source: R, name: &str) -> Result<(Self, Vec<Variable>)> {
        let parser = Parser::new(Standardised::new(source));
        let mut file = Self { parser, name: name.to_owned(), femtoseconds_per_tick: 0 };
        let (mut scopes, mut variables, mut timescale) = (Vec::new(), Vec::new(), None);
        loop {
            match file.next_command()? {
                Some(Command::Enddefinitions) => break,
                Some(Command::Timescale(count, unit)) => {
                    timescale = Some(format!("{count} {unit}"));
                    file.femtoseconds_per_tick =
                        u128::from(count) * 1_000_000_000_000_000 / u128::from(unit.divisor());
                }
                Some(Command::ScopeDef(_, scope)) => scopes.push(scope),
                Some(Command::Upscope) => drop(scopes.pop()),
                Some(Command::VarDef(_, width, code, name, index)) => {
                    variables.push(variable(&scopes, &name, code, width, index));
                }
                Some(Command::Comment(_) | Command::Date(_) | Command::Version(_)) => {}
                Some(_) => return Err(file.damaged("values come before `$enddefinitions`")),
                None => return Err(file.damaged("it ends before `$enddefinitions`")),
            }
            if variables.len() > MOST_SIGNALS || scopes.len() > 1000 {
                return Err(file.damaged("it declares too many signals or scopes"));
            }
        }
        if !(1..COARSEST_TICK).contains(&file.femtoseconds_per_tick) {
            let why = match timescale {
                Some(step) => format!("its timescale is {step}, and a slot takes nanoseconds"),
                None => "it has no `$timescale`".to_owned(),
            };
            return Err(Error::input(format!("the clocks in {name} cannot be measured"))
                .detail(why)
                .hint("put `timescale 1ns / 1ps at the top of the testbench; without that line, Icarus Verilog counts in seconds"));
        }
        file.parser.reader().is_in_header = false;
        Ok((file, variables))
    }

    /// Calls `change` for the first time in the file and for each at which a bit of `taps` changes.
    /// It gets `None` where `$dumpoff` pauses the file. A missing tap is always `z`. Returns the last
    /// time at which the levels are known.
    pub fn replay(
        mut self,
        taps: &[Option<Tap>],
        mut change: impl FnMut(Picoseconds, Option<Levels>),
    ) -> Result<Picoseconds> {
        let taps: Vec<(u32, Tap)> =
            (0..).zip(taps).filter_map(|(index, tap)| Some((1 << index, (*tap)?))).collect();
        let undefined = taps.iter().map(|(mask, _)| mask).sum();
        let mut levels = Levels { undefined, ..Levels::default() };
        let (mut time, mut reported, mut paused_at) = (None, None, None);
        let set = |levels: &mut Levels, code: IdCode, value: &dyn Fn(usize) -> Value| {
            for (mask, tap) in taps.iter().filter(|(_, tap)| tap.code == code) {
                levels.set(*mask, value(tap.bit));
            }
        };
        loop {
            let next = match self.next_command()? {
                Some(Command::ChangeScalar(code, value)) => {
                    set(&mut levels, code, &|_| value);
                    continue;
                }
                Some(Command::ChangeVector(code, vector)) => {
                    set(&mut levels, code, &|bit| bit_of(&vector, bit));
                    continue;
                }
                Some(Command::Timestamp(ticks)) => Some(self.picoseconds(ticks, time)?),
                Some(Command::Begin(SimulationCommand::Dumpoff)) => {
                    paused_at = paused_at.or(time).or(Some(0));
                    continue;
                }
                Some(Command::Begin(SimulationCommand::Dumpon)) => {
                    paused_at = None;
                    continue;
                }
                Some(_) => continue,
                None => None,
            };
            let shown = paused_at.is_none().then_some(levels);
            if let Some(now) = time.filter(|_| next != time && reported != shown) {
                reported = shown;
                change(now, shown);
            }
            match next {
                Some(_) => time = next,
                None => return Ok(paused_at.or(time).unwrap_or(0)),
            }
        }
    }

    fn picoseconds(&self, ticks: u64, before: Option<Picoseconds>) -> Result<Picoseconds> {
        let time = u128::from(ticks).saturating_mul(self.femtoseconds_per_tick) / 1000;
        // The margin keeps sums of times from overflowing.
        match Picoseconds::try_from(time).ok().filter(|&time| time < Picoseconds::MAX / 64) {
            Some(time) if Some(time) >= before => Ok(time),
            Some(_) => Err(self.damaged(format!("time goes back, to #{ticks}"))),
            None => Err(self.damaged(format!("#{ticks} is days of simulated time"))),
        }
    }

    #[inline]
    fn next_command(&mut self) -> Result<Option<Command>> {
        self.parser.reader().allowance = LONGEST_COMMAND;
        self.parser.next().transpose().map_err(|cause| {
            let parse_error = cause.get_ref().and_then(|it| it.downcast_ref::<vcd::ParseError>());
            match (parse_error, cause.kind()) {
                (Some(error), _) => self.damaged(error.kind().to_string()),
                (None, io::ErrorKind::UnexpectedEof) => self.damaged("it is cut short"),
                (None, io::ErrorKind::InvalidData) => self.damaged(cause.to_string()),
                _ => Error::io("read", self.name.as_ref(), cause),
            }
        })
    }

    fn damaged(&self, why: impl AsRef<str>) -> Error {
        Error::input(format!("{} is damaged, or not a VCD", self.name))
            .detail(format!("line {}: {}", self.parser.line(), why.as_ref()))
            .hint("let the simulation end by itself; for FST or GHW, convert to VCD first, as with `fst2vcd`")
    }
}

fn variable(
    scopes: &[String],
    name: &str,
    code: IdCode,
    width: u32,
    index: Option<ReferenceIndex>,
) -> Variable {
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
    let path = scopes.iter().map(String::as_str).chain([name.trim_start_matches('\\')]);
    Variable { path: path.collect::<Vec<_>>().join("."), code, width, range }
}

/// A vector's leading zeros are left out, as are repeats of a leading `x` or `z`.
fn bit_of(vector: &vcd::Vector, bit: usize) -> Value {
    match vector.len().checked_sub(bit + 1) {
        Some(from_left) => vector.get(from_left),
        None => vector.get(0).filter(|&first| first != Value::V1),
    }
    .unwrap_or(Value::V0)
}

//! A VCD as a stream: first its signals, then the levels of chosen bits at each time.

use std::io::{self, Read};

use vcd::{Command, IdCode, Parser, ReferenceIndex, Value};

use super::dialect::Standardised;
use crate::base::{Error, Picoseconds, Result};

/// More than any one declaration, comment or vector takes.
const LONGEST_COMMAND: usize = 16 << 20;
/// Far more signals than a design that can be simulated for a frame has.
const MOST_SIGNALS: usize = 4_000_000;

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
    pub high: u16,
    /// Neither `x` nor `z`.
    pub known: u16,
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
        let (mut scopes, mut variables) = (Vec::new(), Vec::new());
        loop {
            match file.next_command()? {
                Some(Command::Enddefinitions) => break,
                Some(Command::Timescale(count, unit)) => {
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
        if file.femtoseconds_per_tick == 0 {
            return Err(file.damaged("it has no `$timescale`, so its clocks cannot be measured"));
        }
        file.parser.reader().is_in_header = false;
        Ok((file, variables))
    }

    /// Calls `change` for the first time in the file and for each at which a bit of `taps` changes.
    /// A missing tap is always `x`. Returns the last time.
    pub fn replay(
        mut self,
        taps: &[Option<Tap>],
        mut change: impl FnMut(Picoseconds, Levels),
    ) -> Result<Picoseconds> {
        let taps: Vec<(u16, Tap)> =
            (0..).zip(taps).filter_map(|(index, tap)| Some((1 << index, (*tap)?))).collect();
        let (mut time, mut levels, mut reported) = (None, Levels::default(), None);
        let set = |levels: &mut Levels, code: IdCode, value: &dyn Fn(usize) -> Value| {
            for (mask, tap) in taps.iter().filter(|(_, tap)| tap.code == code) {
                let value = value(tap.bit);
                levels.high = levels.high & !mask | if value == Value::V1 { *mask } else { 0 };
                levels.known = levels.known & !mask
                    | if matches!(value, Value::V0 | Value::V1) { *mask } else { 0 };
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
                Some(_) => continue,
                None => None,
            };
            if let Some(now) = time.filter(|_| next != time && reported != Some(levels)) {
                reported = Some(levels);
                change(now, levels);
            }
            match next {
                Some(_) => time = next,
                None => return Ok(time.unwrap_or(0)),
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

//! Writes the board's pins to a value change dump, for GTKWave or Surfer.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::moment::parse_moment;
use super::pins::PowerPins;
use crate::base::output::{Kind, Output};
use crate::base::seal::Comment;
use crate::base::{Note, Picoseconds, Result, Role};

/// The first line, by which an earlier file is known.
const SIGNATURE: &str = "$version relight $end";

pub const VCD_FILE: Kind = Kind {
    name: "a VCD from relight",
    recognises: |_, start| start.starts_with(SIGNATURE.as_bytes()),
    seal: Some(Comment::VCD),
};

/// The part of a run to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VcdSpan {
    /// Every pin, for two lines from the first pixel.
    Lines,
    /// The whole run, without the link's data.
    Power,
    /// Every pin, between two times since configuration.
    Between(Picoseconds, Picoseconds),
}

impl FromStr for VcdSpan {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        match text.split_once("..").map(|(from, to)| (parse_moment(from), parse_moment(to))) {
            None if text == "lines" => Ok(Self::Lines),
            None if text == "power" => Ok(Self::Power),
            Some((Some(from), Some(to))) if from < to => Ok(Self::Between(from, to)),
            _ => {
                Err("a span is lines, power, or two rising times such as 530ms..530.1ms".to_owned())
            }
        }
    }
}

#[derive(Clone, Debug)]
pub struct Trace {
    pub output: Output,
    pub span: VcdSpan,
}

/// A signal of the file: `width` bits of the state, from bit `lowest`.
struct Wire {
    code: vcd::IdCode,
    lowest: u32,
    width: u32,
}

/// Writes a state of up to 128 bits as it changes. The lowest four are the power pins.
pub struct VcdWriter {
    trace: Trace,
    file: vcd::Writer<BufWriter<File>>,
    /// The first failure to write, kept so that the hot path returns nothing.
    outcome: io::Result<()>,
    window: RangeInclusive<Picoseconds>,
    wires: Vec<Wire>,
    traced: u128,
    state: u128,
    /// The last time and state in the file.
    written: Option<(Picoseconds, u128)>,
}

/// Ones in `width` bits from bit `lowest`.
fn field(lowest: u32, width: u32) -> u128 {
    ((1 << width) - 1) << lowest
}

impl VcdWriter {
    /// The first bit of the state that is the link's to use.
    pub const LINK: u32 = Role::POWER.len() as u32;

    /// Each of `slow` and `fast` is a name, its lowest bit and its width. A span of `power` leaves
    /// `fast` out.
    pub fn create(
        trace: Trace,
        slow: Vec<(String, u32, u32)>,
        fast: Vec<(String, u32, u32)>,
    ) -> Result<Self> {
        let window = match trace.span {
            VcdSpan::Lines => Picoseconds::MAX..=Picoseconds::MAX,
            VcdSpan::Power => 0..=Picoseconds::MAX,
            VcdSpan::Between(from, to) => from..=to,
        };
        let power = Role::POWER.into_iter().zip(0..).map(|(role, bit)| (role.to_string(), bit, 1));
        let signals =
            power.chain(slow).chain(fast.into_iter().filter(|_| trace.span != VcdSpan::Power));
        let mut file = vcd::Writer::new(BufWriter::new(trace.output.draft()?));
        let wires = declare(&mut file, signals).map_err(|cause| trace.output.failure(cause))?;
        let traced = wires.iter().map(|wire| field(wire.lowest, wire.width)).sum();
        Ok(Self { trace, file, outcome: Ok(()), window, wires, traced, state: 0, written: None })
    }

    /// The picture has begun by `time`, and a line takes `line`.
    pub fn pixel(&mut self, time: Picoseconds, line: Picoseconds) {
        if self.trace.span == VcdSpan::Lines && *self.window.start() == Picoseconds::MAX {
            self.window = time..=time + 2 * line;
        }
    }

    /// The link's data is still wanted, now or later.
    pub fn wants_link(&self, time: Picoseconds) -> bool {
        matches!(self.trace.span, VcdSpan::Between(_, to) if time <= to)
    }

    pub fn power(&mut self, time: Picoseconds, pins: PowerPins) {
        self.set(time, 0, Self::LINK, pins.bits().into());
    }

    /// `width` bits of the state, from bit `lowest`, take `value`.
    #[inline]
    pub fn set(&mut self, time: Picoseconds, lowest: u32, width: u32, value: u128) {
        let state = self.state & !field(lowest, width) | value << lowest;
        if time >= *self.window.start() && self.outcome.is_ok() {
            self.outcome = self.write(time, state);
        }
        self.state = state;
    }

    fn write(&mut self, time: Picoseconds, state: u128) -> io::Result<()> {
        if self.written.is_none() {
            self.dump(*self.window.start(), self.state)?;
        }
        if self.window.contains(&time) { self.dump(time, state) } else { Ok(()) }
    }

    fn dump(&mut self, time: Picoseconds, state: u128) -> io::Result<()> {
        let changed = self.written.map_or(u128::MAX, |(_, old)| old ^ state) & self.traced;
        if changed == 0 {
            return Ok(());
        }
        // The link and the slow pins are told apart, so one may trail the other by a cycle.
        let time = self.written.map_or(time, |(last, _)| last.max(time));
        if self.written.is_none_or(|(last, _)| last < time) {
            self.file.timestamp(time)?;
        }
        let level = |bit: u32| vcd::Value::from(state >> bit & 1 == 1);
        for &Wire { code, lowest, width } in &self.wires {
            match width {
                _ if changed & field(lowest, width) == 0 => {}
                1 => self.file.change_scalar(code, level(lowest))?,
                _ => self.file.change_vector(code, (lowest..lowest + width).rev().map(level))?,
            }
        }
        self.written = Some((time, state));
        Ok(())
    }

    /// Puts the file in its place. Gives a note if the run never reached the span.
    pub fn finish(mut self, time: Picoseconds) -> Result<Option<Note>> {
        self.set(time, 0, 0, 0);
        let end = time.min(*self.window.end());
        let mut outcome = self.outcome;
        if self.written.is_some_and(|(last, _)| last < end) {
            outcome = outcome.and_then(|()| self.file.timestamp(end));
        }
        let file = outcome
            .and_then(|()| self.file.flush())
            .and_then(|()| self.file.writer().get_ref().try_clone());
        self.trace.output.finish(file.map_err(|cause| self.trace.output.failure(cause))?)?;
        let missed = "the run never reached the VCD's span: try --vcd-span power";
        Ok(self
            .written
            .is_none()
            .then(|| Note::coverage(missed))
            .or(self.trace.output.backup_note()))
    }
}

fn declare(
    file: &mut vcd::Writer<impl Write>,
    signals: impl Iterator<Item = (String, u32, u32)>,
) -> io::Result<Vec<Wire>> {
    file.writer().write_all(format!("{SIGNATURE}\n").as_bytes())?;
    file.timescale(1, vcd::TimescaleUnit::PS)?;
    file.add_module("board")?;
    let mut wires = Vec::new();
    for (name, lowest, width) in signals {
        let range = (width > 1).then(|| vcd::ReferenceIndex::Range(width as i32 - 1, 0));
        let code = file.add_var(vcd::VarType::Wire, width, &name, range)?;
        wires.push(Wire { code, lowest, width });
    }
    file.upscope()?;
    file.enddefinitions().map(|()| wires)
}

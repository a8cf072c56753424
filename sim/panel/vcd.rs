//! Writes the board's pins to a value change dump, for GTKWave or Surfer.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::str::FromStr;

use super::{ControlPins, LvdsPins};
use crate::error::Result;
use crate::output::{Kind, Output};
use crate::panel::Pair;
use crate::units::Picoseconds;

pub const VCD_FILE: Kind = Kind {
    name: "a VCD from relight",
    recognises: |_, start| start.starts_with(b"$version relight $end"),
};

/// The part of a run to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Span {
    /// Every pin, for two lines from the first pixel.
    Lines,
    /// The whole run, without the LVDS legs.
    Power,
    /// Every pin, between two times since configuration.
    Between(Picoseconds, Picoseconds),
}

impl FromStr for Span {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let time = |text: &str| {
            // Without a unit it could be anything, unless it is 0.
            let has_unit = text.trim_end().ends_with(char::is_alphabetic);
            let seconds = crate::quantity::seconds(text).ok()?;
            let is_valid = seconds == 0.0 || (has_unit && seconds.is_finite() && seconds > 0.0);
            is_valid.then(|| (seconds * 1e12).round() as Picoseconds)
        };
        match text.split_once("..").map(|(from, to)| (time(from), time(to))) {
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
    pub span: Span,
}

impl Trace {
    /// Puts the file in its place, if all of it was `written`.
    pub fn finish(&self, file: BufWriter<File>, written: io::Result<()>) -> Result<()> {
        let file = written.and_then(|()| file.into_inner().map_err(|failure| failure.into_error()));
        self.output.finish(file.map_err(|cause| self.output.failure(cause))?)
    }
}

// The state is the twenty legs, then the control pins, then whether any leg is high.
const CONTROLS: u32 = 20;
const PAIRS_ON: u32 = 24;

pub struct VcdWriter {
    trace: Trace,
    file: BufWriter<File>,
    /// The first failure to write, kept so that the hot path returns nothing.
    outcome: io::Result<()>,
    window: std::ops::RangeInclusive<Picoseconds>,
    traced: u32,
    state: u32,
    /// The last time and state in the file.
    written: Option<(Picoseconds, u32)>,
}

fn identifier(bit: u32) -> char {
    char::from(b'a' + bit as u8)
}

impl VcdWriter {
    pub fn create(trace: &Trace, pairs: &[Pair]) -> Result<Self> {
        let span = trace.span;
        let mut wires: Vec<(u32, String)> =
            (CONTROLS..).zip(ControlPins::ROLES.map(str::to_owned)).collect();
        wires.push((PAIRS_ON, "pairs_driven".to_owned()));
        for &pair in pairs.iter().filter(|_| span != Span::Power) {
            let names = ["p", "n"].map(|leg| format!("{}_{leg}", pair.name()));
            wires.extend((LvdsPins::position(pair)..).zip(names));
        }
        let mut header =
            "$version relight $end\n$timescale 1ps $end\n$scope module board $end\n".to_owned();
        for (bit, name) in &wires {
            header += &format!("$var wire 1 {} {name} $end\n", identifier(*bit));
        }
        header += "$upscope $end\n$enddefinitions $end\n";
        let mut file = BufWriter::new(trace.output.draft()?);
        let window = match span {
            Span::Lines => Picoseconds::MAX..=Picoseconds::MAX,
            Span::Power => 0..=Picoseconds::MAX,
            Span::Between(from, to) => from..=to,
        };
        let traced = wires.iter().map(|(bit, _)| 1 << bit).sum();
        let outcome = file.write_all(header.as_bytes());
        Ok(Self { trace: trace.clone(), file, outcome, window, traced, state: 0, written: None })
    }

    /// DE is asserted at `time`, and a line takes `line`.
    pub fn pixel(&mut self, time: Picoseconds, line: Picoseconds) {
        if self.trace.span == Span::Lines && *self.window.start() == Picoseconds::MAX {
            self.window = time..=time + 2 * line;
        }
    }

    /// Slots are still wanted, now or later.
    pub fn wants_slots(&self, time: Picoseconds) -> bool {
        matches!(self.trace.span, Span::Between(_, to) if time <= to)
    }

    pub fn control(&mut self, time: Picoseconds, pins: ControlPins) {
        let bits = pins.levels().iter().rev().fold(0, |bits, &high| bits << 1 | u32::from(high));
        self.change(time, self.state & !(15 << CONTROLS) | bits << CONTROLS);
    }

    #[inline]
    pub fn legs(&mut self, time: Picoseconds, pins: LvdsPins) {
        self.change(
            time,
            self.state & 15 << CONTROLS | pins.0 | u32::from(pins.0 != 0) << PAIRS_ON,
        );
    }

    #[inline]
    fn change(&mut self, time: Picoseconds, state: u32) {
        if time >= *self.window.start() && self.outcome.is_ok() {
            self.outcome = self.write(time, state);
        }
        self.state = state;
    }

    fn write(&mut self, time: Picoseconds, state: u32) -> io::Result<()> {
        if self.written.is_none() {
            self.dump(*self.window.start(), self.state)?;
        }
        if self.window.contains(&time) { self.dump(time, state) } else { Ok(()) }
    }

    fn dump(&mut self, time: Picoseconds, state: u32) -> io::Result<()> {
        let changed = self.written.map_or(u32::MAX, |(_, old)| old ^ state) & self.traced;
        if changed == 0 {
            return Ok(());
        }
        if self.written.is_none_or(|(last, _)| last < time) {
            writeln!(self.file, "#{time}")?;
        }
        for bit in (0..=PAIRS_ON).filter(|bit| changed >> bit & 1 != 0) {
            writeln!(self.file, "{}{}", state >> bit & 1, identifier(bit))?;
        }
        self.written = Some((time, state));
        Ok(())
    }

    /// Returns whether the run reached the span.
    pub fn finish(mut self, time: Picoseconds) -> Result<bool> {
        self.change(time, self.state);
        let end = time.min(*self.window.end());
        let mut outcome = self.outcome;
        if self.written.is_some_and(|(last, _)| last < end) {
            outcome = outcome.and_then(|()| writeln!(self.file, "#{end}"));
        }
        self.trace.finish(self.file, outcome)?;
        Ok(self.written.is_some())
    }
}

//! Writes an eDP run to a value change dump: the slow pins, and each lane's 20 bits a link clock.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::ops::RangeInclusive;

use crate::error::Result;
use crate::sim::edp::panel::SourcePins;
use crate::sim::panel::{ControlPins, Span, Trace};
use crate::units::Picoseconds;

const WIRES: [&str; 6] =
    ["edp_aux_out", "edp_aux_oe", "edp_aux_in", "edp_hpd", "stereo_lr", "lanes_driven"];
const FIRST_LANE: usize = ControlPins::ROLES.len() + WIRES.len();

pub struct Recorder {
    trace: Trace,
    file: BufWriter<File>,
    /// The first failure to write.
    outcome: io::Result<()>,
    window: RangeInclusive<Picoseconds>,
    values: Vec<u32>,
    written_at: Option<Picoseconds>,
}

fn identifier(index: usize) -> char {
    char::from(b'a' + index as u8)
}

impl Recorder {
    pub fn create(trace: Trace, lanes: u8) -> Result<Self> {
        let lanes = if trace.span == Span::Power { 0 } else { lanes };
        let wires = ControlPins::ROLES.into_iter().chain(WIRES).map(|name| (1, name.to_owned()));
        let words = (0..lanes).map(|lane| (20, format!("edp_lane{lane} [19:0]")));
        let mut header =
            "$version relight $end\n$timescale 1ps $end\n$scope module board $end\n".to_owned();
        for (index, (width, name)) in wires.chain(words).enumerate() {
            header += &format!("$var wire {width} {} {name} $end\n", identifier(index));
        }
        header += "$upscope $end\n$enddefinitions $end\n";
        let mut file = BufWriter::new(trace.output.draft()?);
        let window = match trace.span {
            Span::Lines => Picoseconds::MAX..=Picoseconds::MAX,
            Span::Power => 0..=Picoseconds::MAX,
            Span::Between(from, to) => from..=to,
        };
        let (outcome, values) =
            (file.write_all(header.as_bytes()), vec![0; FIRST_LANE + usize::from(lanes)]);
        Ok(Self { trace, file, outcome, window, values, written_at: None })
    }

    /// The picture has begun by `time`, and a line takes `line`.
    pub fn pixel(&mut self, time: Picoseconds, line: Picoseconds) {
        if self.trace.span == Span::Lines && *self.window.start() == Picoseconds::MAX {
            self.window = time..=time + 2 * line;
        }
    }

    /// The lanes are still wanted, now or later.
    pub fn wants_lanes(&self, time: Picoseconds) -> bool {
        matches!(self.trace.span, Span::Between(_, to) if time <= to)
    }

    /// `heard` is what the panel drives on AUX, without the noise between its replies.
    pub fn pins(&mut self, time: Picoseconds, pins: SourcePins, heard: bool, hpd: bool) {
        let SourcePins { control, aux, stereo_lr, lanes_driven } = pins;
        let others = [aux == Some(true), aux.is_some(), heard, hpd, stereo_lr, lanes_driven];
        for (index, level) in control.levels().into_iter().chain(others).enumerate() {
            self.set(time, index, level.into());
        }
    }

    pub fn lanes(&mut self, time: Picoseconds, words: [u32; 4]) {
        for (index, word) in (FIRST_LANE..self.values.len()).zip(words) {
            self.set(time, index, word);
        }
    }

    fn set(&mut self, time: Picoseconds, index: usize, value: u32) {
        let has_changed = std::mem::replace(&mut self.values[index], value) != value;
        if self.window.contains(&time) && self.outcome.is_ok() {
            if self.written_at.is_none() {
                self.outcome = self.write(time, 0..self.values.len());
            } else if has_changed {
                self.outcome = self.write(time, index..index + 1);
            }
        }
    }

    fn write(&mut self, time: Picoseconds, indices: std::ops::Range<usize>) -> io::Result<()> {
        if self.written_at.replace(time) != Some(time) {
            writeln!(self.file, "#{time}")?;
        }
        for index in indices {
            let (value, name) = (self.values[index], identifier(index));
            if index < FIRST_LANE {
                writeln!(self.file, "{value}{name}")?;
            } else {
                writeln!(self.file, "b{value:020b} {name}")?;
            }
        }
        Ok(())
    }

    /// Returns whether the run reached the span.
    pub fn finish(mut self, time: Picoseconds) -> Result<bool> {
        let was_reached = self.written_at.is_some();
        if was_reached && self.outcome.is_ok() {
            self.outcome = self.write(time.min(*self.window.end()), 0..0);
        }
        self.trace.finish(self.file, self.outcome)?;
        Ok(was_reached)
    }
}

//! The [`Raster`], which finds lines and frames in DE, times the syncs, and draws the picture.

use super::stall::Stall;
use crate::base::{Image, Picoseconds, Rgb};
use crate::sim::panel::common::MinMax;
use crate::sim::panel::common::timing::{AxisMeasure, MeasuredTiming};

/// The number of link clocks over which the short-term frequency is measured. A line has at least
/// about that many.
const SHORT_TERM_CLOCKS: u64 = 16;

/// The timing signals during one link clock. `de` is true while it is asserted.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Syncs {
    pub de: bool,
    pub hs: bool,
    pub vs: bool,
}

impl AxisMeasure {
    fn merge(&mut self, other: &Self) {
        self.active.merge(other.active);
        self.total.merge(other.total);
        self.blanking.merge(other.blanking);
        self.front.merge(other.front);
        self.sync.merge(other.sync);
        self.back.merge(other.back);
        self.pulses = [0, 1].map(|level| self.pulses[level] || other.pulses[level]);
        self.irregular |= other.irregular;
    }

    /// Records the timing of one video line or frame, with its `active` and `total` lengths and its
    /// sync `pulse`. `position` converts the number of a link clock to a position in that line (in
    /// link clocks) or frame (in lines).
    fn period(&mut self, active: u64, total: u64, pulse: Pulse, position: impl Fn(u64) -> u64) {
        let difference = |to: u64, from: u64| to as f64 - from as f64;
        self.total.add(total as f64);
        self.blanking.add(difference(total, active));
        if pulse.edges != 2 {
            self.irregular = true;
            return;
        }
        let [start, end] = pulse.at.map(position);
        self.front.add(difference(start, active));
        self.sync.add(difference(end, start));
        self.back.add(difference(total, end));
        self.pulses[usize::from(pulse.is_high)] = true;
    }
}

/// The edges of one sync signal since the present line or frame began.
#[derive(Clone, Copy, Default)]
struct Pulse {
    edges: u64,
    at: [u64; 2],
    is_high: bool,
}

impl Pulse {
    fn edge(&mut self, clock: u64, level: bool) {
        if self.edges == 0 {
            self.is_high = level;
        }
        if let Some(at) = self.at.get_mut(self.edges as usize) {
            *at = clock;
        }
        self.edges += 1;
    }
}

/// The count of the whole video frames received on an LVDS link, and their timing. Horizontal
/// lengths are in link clocks, and also cover the whole lines of a frame that was cut short.
#[derive(Clone, Copy, Default)]
pub struct Frames {
    pub count: u32,
    pub timing: MeasuredTiming,
}

/// The video frame that an LVDS link is delivering, once its start has been seen.
struct Frame {
    number: u32,
    clock: u64,
    time: Picoseconds,
    h: AxisMeasure,
}

pub struct Raster {
    longest_gap: u64,
    line_clocks: u64,
    clock: u64,
    previous: Option<Syncs>,
    line_start: u64,
    line_end: u64,
    /// The time at which DE last changed.
    de_changed_at: Picoseconds,
    /// The time at which the present measurement of the LVDS clock's short-term frequency began.
    /// Each lasts [`SHORT_TERM_CLOCKS`] link clocks.
    short_term_start: Option<Picoseconds>,
    hs: Pulse,
    vs: Pulse,
    x: usize,
    /// The number of video lines that have begun in the frame being received.
    lines: usize,
    frame: Option<Frame>,
    next_number: u32,
    canvas: Image,
    /// The picture of the last video frame that was received whole.
    finished: Image,
    pub frames: Frames,
}

impl Raster {
    /// Returns a receiver of video that finds lines and frames in the data enable signal, DE, and
    /// draws them on `canvas`. A pause in DE of more than `longest_gap` link clocks ends a frame.
    /// `line_clocks` is the expected line period, which stands in for the measured one in frames of
    /// a single line, and limits how long DE may stay active.
    pub fn new(canvas: Image, longest_gap: u64, line_clocks: u64) -> Self {
        Self {
            longest_gap,
            line_clocks,
            clock: 0,
            previous: None,
            line_start: 0,
            line_end: 0,
            de_changed_at: 0,
            short_term_start: None,
            hs: Pulse::default(),
            vs: Pulse::default(),
            x: 0,
            lines: 0,
            frame: None,
            next_number: 0,
            finished: canvas.clone(),
            canvas,
            frames: Frames::default(),
        }
    }

    /// Records that the link clock has stopped. Of the frame under way, only the measurements of
    /// finished lines are kept.
    pub fn interrupt(&mut self) {
        if let Some(frame) = self.frame.take().filter(|_| self.frames.count > 0) {
            let timing = &mut self.frames.timing;
            timing.h.merge(&frame.h);
            if self.lines > self.canvas.height as usize {
                timing.v.active.add(self.lines as f64);
            }
        }
        (self.previous, self.short_term_start, self.line_end) = (None, None, self.clock);
    }

    /// Returns whether the start of a video frame has been seen since the LVDS link clock last
    /// stopped.
    pub fn has_begun(&self) -> bool {
        self.frame.is_some()
    }

    /// Returns when and how the data enable signal, DE, got stuck, if it has been active for more
    /// than two lines, or inactive for more than `longest_blanking` link clocks.
    pub fn stall(&self, longest_blanking: u64) -> Option<Stall> {
        let (since, longest, what) = match self.previous.filter(|_| self.has_begun())?.de {
            true => (self.line_start, 2 * self.line_clocks, "DE stays active"),
            false => (self.line_end, longest_blanking, "DE never becomes active again"),
        };
        (self.clock - since > longest).then_some(Stall { at: self.de_changed_at, what })
    }

    /// Records that the link was switched off, so that the next frame is frame 0 again.
    pub fn restart(&mut self) {
        self.interrupt();
        self.next_number = 0;
    }

    /// Takes the syncs and the pixels of one LVDS link clock. Returns the number of the video frame
    /// that they complete, if any.
    #[inline(always)]
    pub fn clock(&mut self, time: Picoseconds, syncs: Syncs, pixels: &[Rgb]) -> Option<u32> {
        let completed = match self.previous {
            Some(Syncs { de, hs, vs }) if de == syncs.de && hs == syncs.hs && vs == syncs.vs => {
                None
            }
            _ => self.edge(time, syncs),
        };
        if syncs.de {
            let (width, y) = (self.canvas.width as usize, self.lines.saturating_sub(1));
            let (canvas, mut rest) = (self.canvas.pixels.as_mut_slice(), pixels);
            while let [pixel, later @ ..] = rest {
                if self.x < width && y < self.canvas.height as usize {
                    canvas[y * width + self.x] = *pixel;
                }
                (self.x, rest) = (self.x + 1, later);
            }
        }
        if self.clock.is_multiple_of(SHORT_TERM_CLOCKS) {
            self.time_clock(time);
        }
        self.clock += 1;
        completed
    }

    /// Measures the link clock's short-term frequency. A PLL may still be pulling in before the
    /// first frame, so only what follows that frame's start counts.
    fn time_clock(&mut self, time: Picoseconds) {
        let start = self.short_term_start.replace(time).filter(|_| self.has_begun());
        if let Some(start) = start.filter(|&start| start < time) {
            let hertz = 1e12 * SHORT_TERM_CLOCKS as f64 / (time - start) as f64;
            self.frames.timing.short_term_clock_hz.add(hertz);
        }
    }

    fn edge(&mut self, time: Picoseconds, now: Syncs) -> Option<u32> {
        let before = self.previous.replace(now).unwrap_or(Syncs { de: false, ..now });
        if now.hs != before.hs {
            self.hs.edge(self.clock, now.hs);
        }
        if now.vs != before.vs {
            self.vs.edge(self.clock, now.vs);
        }
        if before.de == now.de {
            return None;
        }
        self.de_changed_at = time;
        if before.de {
            self.line_end = self.clock;
            return None;
        }
        // A line counts once the next begins, since switching the link off may cut the last one
        // short.
        if let Some(frame) = &mut self.frame {
            frame.h.active.add((self.line_end - self.line_start) as f64);
        }
        let mut completed = None;
        if self.clock - self.line_end > self.longest_gap {
            completed = self.frame.take().map(|frame| self.close_frame(time, &frame));
            let (number, clock) = (self.next_number, self.clock);
            self.frame = Some(Frame { number, clock, time, h: AxisMeasure::default() });
            self.next_number = number.wrapping_add(1);
            (self.lines, self.vs) = (0, Pulse::default());
            self.canvas.pixels.fill([0; 3]);
        } else if let Some(frame) = &mut self.frame {
            let start = self.line_start;
            frame.h.period(self.line_end - start, self.clock - start, self.hs, |at| at - start);
        }
        (self.line_start, self.x, self.hs) = (self.clock, 0, Pulse::default());
        self.lines += 1;
        completed
    }

    fn close_frame(&mut self, time: Picoseconds, frame: &Frame) -> u32 {
        let period = frame.h.total;
        let line = if period.is_empty() { self.line_clocks } else { period.min as u64 };
        let clocks = self.clock - frame.clock;
        let seconds = (time - frame.time) as f64 / 1e12;
        let mut v = AxisMeasure { active: MinMax::of(self.lines as f64), ..Default::default() };
        // VS may move with a line's first pixel, or with the HS pulse before it.
        let position = |at: u64| (at - frame.clock).div_ceil(line);
        v.period(self.lines as u64, (clocks + line / 2) / line, self.vs, position);
        self.frames.count += 1;
        let measures = &mut self.frames.timing;
        measures.h.merge(&frame.h);
        measures.v.merge(&v);
        measures.clock_hz.add(clocks as f64 / seconds);
        measures.refresh_hz.add(1.0 / seconds);
        measures.ragged |= !(self.clock - self.line_start).is_multiple_of(line);
        std::mem::swap(&mut self.canvas, &mut self.finished);
        frame.number
    }

    /// Returns the last whole frame received on the LVDS link, or else whatever has been drawn of
    /// the first frame.
    pub fn picture(&self) -> &Image {
        if self.frames.count > 0 { &self.finished } else { &self.canvas }
    }
}

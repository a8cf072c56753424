//! [`EdpEnd`] puts the virtual eDP panel on the bench. It decides when the link's clocks must run,
//! and when the panel has seen enough.

use super::device::{Lanes, Output, Pins};
use super::end::{CheckingPanel, PanelModel, RunOptions, milliseconds};
use crate::base::{Picoseconds, Result, Role};
use crate::protocol::LinkStatus;
use crate::signal::EdpFormat;
use crate::sim::panel::edp::{EdpPanel, LaneLevel, SourcePins};
use crate::sim::panel::{Diagnosis, LockLoss, Observation, Setup, Trace, VcdWriter};

/// The number of one-bit wires (AUX, HPD and the like) that an eDP waveform file has between the
/// power pins and the lanes.
const SLOW_WIRES: u32 = 6;
const LANE_BITS: u32 = 20;

fn vcd_writer(trace: Trace, lanes: u8) -> Result<VcdWriter> {
    use Role::*;
    let names = [EdpAuxOut, EdpAuxOe, EdpAuxIn, EdpHpd, StereoLr].map(|role| role.to_string());
    let slow = names.into_iter().chain(["lanes_driven".into()]).zip(VcdWriter::LINK..);
    let lane = |lane| {
        (format!("edp_lane{lane}"), VcdWriter::LINK + SLOW_WIRES + LANE_BITS * lane, LANE_BITS)
    };
    VcdWriter::create(
        trace,
        slow.map(|(name, bit)| (name, bit, 1)).collect(),
        (0..lanes.into()).map(lane).collect(),
    )
}

/// Writes the slow pins of both ends to the VCD.
fn trace_slow_pins(vcd: &mut VcdWriter, time: Picoseconds, source: SourcePins, panel: &EdpPanel) {
    let SourcePins { control, aux, stereo_lr, lanes_driven } = source;
    // The panel's side of AUX is shown without the noise between its replies.
    let (reply, hpd) = (panel.reply(time), panel.hpd(time));
    let levels = [aux == Some(true), aux.is_some(), reply, hpd, stereo_lr, lanes_driven];
    let bits = levels.iter().rev().fold(0, |bits, &high| bits << 1 | u128::from(high));
    vcd.power(time, control);
    vcd.set(time, VcdWriter::LINK, SLOW_WIRES, bits);
}

pub struct EdpEnd {
    pub panel: EdpPanel,
    /// While the virtual eDP panel trains, the lanes are simulated for only one 10 µs step in this
    /// many, to save time. A run that judges the design leaves it at 1.
    pub thinning: u64,
    every_frame: bool,
    power_down: bool,
    lock_loss: Option<LockLoss>,
    vcd: Option<VcdWriter>,
    line_time: Picoseconds,
    pins: Pins,
    source: SourcePins,
    currents: u64,
    steps: u64,
    runs: bool,
    decided_at: Picoseconds,
    /// The simulated time for which the eDP link's clocks have been stopped, to speed up the run,
    /// while the link carried video.
    skipped: Picoseconds,
    /// The eDP link fault that the design's LEDs last showed, unless the link has trained since.
    reported: Option<LinkStatus>,
}

impl EdpEnd {
    /// Makes the virtual eDP panel that `setup` describes. Fails if `setup` asks for a VCD waveform
    /// file that cannot be created.
    pub fn new(mut setup: Setup<EdpFormat>, options: RunOptions) -> Result<Self> {
        let (trace, claim) = (setup.trace.take(), &setup.claim);
        Ok(Self {
            thinning: 1,
            every_frame: options.every_frame,
            power_down: setup.power.needs_power_down,
            lock_loss: setup.power.lock_loss,
            vcd: trace.map(|trace| vcd_writer(trace, claim.link.lanes)).transpose()?,
            line_time: claim.line_time(),
            panel: EdpPanel::new(setup),
            pins: Pins::default(),
            source: SourcePins::default(),
            currents: 0,
            steps: 0,
            runs: false,
            decided_at: 0,
            skipped: 0,
            reported: None,
        })
    }

    /// Returns the link fault that the design shows on its LEDs, if any. While all is well or the
    /// link is off, the LEDs mean other things.
    pub fn fault(&self) -> Option<LinkStatus> {
        let status = LinkStatus { state: self.pins.leds(), lanes: None };
        let is_on = self.source.control.panel_vdd_en && self.source.lanes_driven;
        let is_fault = match self.panel.is_trained() {
            true => self.panel.rejects_stream() && status.state == LinkStatus::STREAM_REJECTED,
            false => status.fault().is_some(),
        };
        (is_on && is_fault).then_some(status)
    }

    /// Tells the virtual eDP panel that the design's slow outputs, such as the power pins and AUX,
    /// have changed to `pins`.
    fn change_pins(&mut self, time: Picoseconds, pins: Pins) {
        self.pins = pins;
        self.source = SourcePins {
            control: pins.control(),
            aux: pins.get(Output::AuxEnable).then(|| pins.get(Output::AuxOut)),
            stereo_lr: pins.get(Output::StereoLr),
            lanes_driven: pins.get(Output::LanesDriven),
        };
        self.panel.pins(time, self.source);
        self.decide(time);
    }

    /// Starts or stops the simulated eDP link's clocks, according to what the virtual panel and the
    /// design need at `time`.
    fn decide(&mut self, time: Picoseconds) {
        let waited = time - std::mem::replace(&mut self.decided_at, time);
        if !self.runs && self.panel.has_video() {
            self.skipped += waited;
        }
        let is_thinned = self.panel.is_training() && !self.steps.is_multiple_of(self.thinning);
        let is_traced = self.vcd.as_ref().is_some_and(|vcd| vcd.wants_link(time));
        let is_locking = self.pins.get(Output::LanesPowered) && !self.source.lanes_driven;
        self.runs = is_locking
            || (self.source.lanes_driven && (self.every_frame || is_traced))
            || (self.panel.wants_symbols() && !is_thinned);
        self.runs &= !self.lock_loss.is_some_and(|loss| loss.covers(time));
    }
}

impl PanelModel for EdpEnd {
    #[inline(always)]
    fn answer(&self, time: Picoseconds) -> Option<[bool; 2]> {
        Some([self.panel.aux(time), self.panel.hpd(time)])
    }

    #[inline(always)]
    fn cycle(&mut self, time: Picoseconds, pins: Pins, _lanes: Lanes) {
        if self.pins.0 != pins.0 {
            self.change_pins(time, pins);
        }
        if let Some(vcd) = &mut self.vcd {
            trace_slow_pins(vcd, time, self.source, &self.panel);
        }
    }

    #[inline]
    fn link(&mut self, time: Picoseconds, lanes: Lanes) {
        self.panel.link_clock(time, lanes);
        if let Some(vcd) = &mut self.vcd {
            if self.panel.frames_begun() > 0 {
                vcd.mark_first_pixel(time, self.line_time);
            }
            vcd.set(
                time,
                VcdWriter::LINK + SLOW_WIRES,
                4 * LANE_BITS,
                lanes.iter().rev().fold(0, |bits, &lane| bits << LANE_BITS | u128::from(lane)),
            );
        }
    }

    fn advance(&mut self, time: Picoseconds, currents: u64) {
        self.steps += 1;
        if std::mem::replace(&mut self.currents, currents) != currents {
            // Each 100 µA gives 10 mV.
            let millivolts = |byte: usize| 10 * i32::from(currents.to_le_bytes()[byte]);
            self.panel.levels(std::array::from_fn(|lane| {
                let (main, post) = (millivolts(2 * lane), millivolts(2 * lane + 1));
                LaneLevel { first_mv: main + post, later_mv: main - post }
            }));
        }
        self.panel.advance(time);
        self.decide(time);
    }

    #[inline(always)]
    fn wants_link(&self) -> bool {
        self.runs
    }

    fn lock_loss(&self) -> Option<LockLoss> {
        self.lock_loss
    }
}

impl CheckingPanel for EdpEnd {
    fn activity(&self) -> &'static str {
        match self.panel.has_video() {
            true if self.runs => "receiving video",
            true => "waiting for the backlight",
            false if self.source.lanes_driven => "training the link",
            false => "powering up",
        }
    }

    fn is_satisfied(&self, time: Picoseconds) -> bool {
        self.panel.is_satisfied(time)
    }

    fn gives_up(&mut self, time: Picoseconds) -> bool {
        self.reported = self.fault().or(self.reported.filter(|_| !self.panel.is_trained()));
        self.panel.is_hopeless(time)
    }

    fn awaits_power_down(&self, waited: Picoseconds) -> bool {
        self.power_down && !self.panel.is_powered_down() && waited <= self.panel.timeout()
    }

    fn awaits_lock_loss(&self, time: Picoseconds) -> bool {
        self.panel.awaits_lock_loss(time)
    }

    fn finish(self, time: Picoseconds) -> Result<Observation> {
        let diagnosis = self.reported.and_then(|status| {
            let cure = status.fault()?.1.to_owned();
            Some(Diagnosis { cause: format!("the LEDs say that link training {status}"), cure })
        });
        let mut observation = self.panel.finish(time, diagnosis);
        let verdict = &mut observation.verdict;
        verdict.notes.extend(self.vcd.map(|vcd| vcd.finish(time)).transpose()?.flatten());
        verdict.not_judged.push("the SERDES".to_owned());
        if !self.every_frame {
            let skipped = milliseconds(self.skipped);
            verdict.add_not_judged(
                format!("the later {skipped} ms of video"),
                format!(
                    "the lanes ran only while the panel trained and for the frames judged; they \
                     were stopped for {skipped} ms of video"
                ),
            );
        }
        Ok(observation)
    }
}

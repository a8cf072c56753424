//! The virtual [`EdpPanel`], which takes the source's pins and 10-bit codes in order of time, and
//! answers on AUX.

use super::lanes::Lanes;
use super::level::LaneLevel;
use super::misbehaviour::Misbehaviour;
use super::sink::{RxState, Sink};
use super::stream::Stream;
use super::wire::{self, Reply};
use crate::base::{Image, MILLISECOND, Picoseconds};
use crate::panel::{Limit, PowerLimits};
use crate::signal::EdpFormat;
use crate::sim::panel::common::{MinMax, PixelJudge, PowerMonitor, PowerPins};
use crate::sim::panel::setup::Setup;

/// The levels of the pins of the eDP source (the FPGA), apart from the data on its lanes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SourcePins {
    pub control: PowerPins,
    /// The level that the source drives on AUX, or `None` while it does not drive the pair.
    pub aux: Option<bool>,
    pub stereo_lr: bool,
    /// The lanes are not electrically idle.
    pub lanes_driven: bool,
}

pub struct EdpPanel {
    pub(super) setup: Setup<EdpFormat>,
    pub(super) pins: SourcePins,
    /// The power pins as the panel obeys them: if its backlight is enabled over AUX, that replaces
    /// the enable pin.
    control: PowerPins,
    /// The highest peak-to-peak voltage that any lane has had while driven, in millivolts.
    pub(super) highest_mv: i32,
    /// If the virtual eDP panel delays two of its lanes as a deliberate fault: the number of the
    /// first of them, and the last two 20-bit words of both.
    late_lanes: Option<(usize, [[u32; 2]; 2])>,
    pub(super) sink: Sink,
    /// The time and the new level of each edge of the AUX request that is arriving.
    pub(super) request: Vec<(Picoseconds, bool)>,
    pub(super) reply: Reply,
    pub(super) lanes: Lanes,
    pub(super) stream: Stream,
    pub(super) pixels: PixelJudge,
    pub(super) power: PowerMonitor,
    /// The source's first breach of the rules for AUX's timing, framing and turn-taking.
    pub(super) aux_breach: Option<String>,
    pub(super) driven_without_vdd: Option<&'static str>,
    pub(super) vdd_on_at: Picoseconds,
    pub(super) vdd_to_link_ms: MinMax,
    /// True if the start of the eDP video has been reported to the monitor that checks the power
    /// sequence.
    pub(super) video_began: bool,
    /// The number of symbol times since training ended.
    pub(super) streamed: u64,
    /// The deliberate fault (losing lock, or being unplugged) that the virtual eDP panel has yet to
    /// show once its backlight is on, if any.
    pub(super) pending_fault: Option<Misbehaviour>,
    pub(super) lit_without_video_since: Option<Picoseconds>,
    pub(super) longest_lit_without_video: Picoseconds,
    pub(super) enabled_without_video: bool,
    /// The level of the stereo L/R pin at the start of each frame since training.
    pub(super) stereo_levels: Vec<bool>,
}

impl EdpPanel {
    pub fn new(mut setup: Setup<EdpFormat>) -> Self {
        let timing = &setup.panel.timings[setup.timing];
        let bits = setup.claim.link.bits_per_colour;
        let lanes = setup.panel.link.lanes.unwrap_or(setup.claim.link.lanes);
        let mut panel = setup.panel.clone();
        // How long training takes is up to the panel, so this interval is held to the link's start.
        panel.power.get_or_insert_with(usual_power_limits).vdd_to_video = Limit::default();
        let mut planned = setup.claim.power;
        planned.up[0] = None;
        let does = |misbehaviour| setup.misbehaviours.contains(&misbehaviour);
        if does(Misbehaviour::AuxBacklight) {
            // How soon it takes a request is up to the panel too.
            (planned.up[3], planned.down[3]) = (None, None);
        }
        let late = [(Misbehaviour::LateDual, 2), (Misbehaviour::EarlyDual, 0)];
        let late = late.into_iter().find(|&(misbehaviour, _)| does(misbehaviour));
        let waits = |misbehaviour: &_| {
            matches!(misbehaviour, Misbehaviour::DropLock | Misbehaviour::Unplug)
        };
        Self {
            pins: SourcePins::default(),
            control: PowerPins::default(),
            highest_mv: 0,
            late_lanes: late.map(|(_, first)| (first, Default::default())),
            sink: Sink::new(lanes, setup.edid.clone(), setup.misbehaviours.clone()),
            request: Vec::new(),
            reply: Reply::default(),
            lanes: Lanes::new(),
            stream: Stream::new(Image::black(timing.h.active, timing.v.active, bits)),
            pixels: PixelJudge::new(setup.expected.take()),
            power: PowerMonitor::new(&panel, planned, setup.power)
                .with_video_lag(1e3 * setup.claim.frame_seconds()),
            aux_breach: None,
            driven_without_vdd: None,
            vdd_on_at: 0,
            vdd_to_link_ms: MinMax::default(),
            video_began: false,
            streamed: 0,
            pending_fault: setup.misbehaviours.iter().copied().find(waits),
            lit_without_video_since: None,
            longest_lit_without_video: 0,
            enabled_without_video: false,
            stereo_levels: Vec::new(),
            setup,
        }
    }

    /// Returns the level that the source's AUX receiver reads at `time`: the panel's reply, or
    /// noise while there is none.
    #[inline(always)]
    pub fn aux(&self, time: Picoseconds) -> bool {
        match self.reply.level(time) {
            Some(level) => level,
            None => wire::noise(time),
        }
    }

    /// Returns whether the panel drives AUX high at `time`. Unlike [`Self::aux`], it has no noise
    /// between replies.
    pub fn reply(&self, time: Picoseconds) -> bool {
        self.reply.level(time) == Some(true)
    }

    #[inline(always)]
    pub fn hpd(&self, time: Picoseconds) -> bool {
        self.sink.hpd(time)
    }

    /// Gives the virtual eDP panel the levels at `time` of the FPGA's pins other than the lanes'
    /// data, such as the power pins and AUX.
    #[inline]
    pub fn pins(&mut self, time: Picoseconds, pins: SourcePins) {
        if pins != self.pins {
            self.change(time, pins);
        }
    }

    /// Records the voltages to which the source has set its lanes' drivers.
    pub fn levels(&mut self, levels: [LaneLevel; 4]) {
        self.sink.levels = levels;
        self.measure_levels();
    }

    fn measure_levels(&mut self) {
        let driven = self.sink.levels.iter().filter(|_| self.pins.lanes_driven);
        self.highest_mv = driven.fold(self.highest_mv, |highest, lane| highest.max(lane.first_mv));
    }

    fn follow_control(&mut self, time: Picoseconds) {
        let backlight_en = self.sink.aux_enable().unwrap_or(self.pins.control.backlight_en);
        let control = PowerPins { backlight_en, ..self.pins.control };
        let before = std::mem::replace(&mut self.control, control);
        if control != before {
            self.power.control(time, control);
            self.enabled_without_video |= backlight_en && !before.backlight_en && !self.has_video();
        }
    }

    fn change(&mut self, time: Picoseconds, pins: SourcePins) {
        let before = std::mem::replace(&mut self.pins, pins);
        self.follow_control(time);
        if pins.control.panel_vdd_en != before.control.panel_vdd_en {
            let delay = if self.sink.does(Misbehaviour::Late) { 200 } else { 1 };
            self.sink.reset(pins.control.panel_vdd_en.then_some(time + delay * MILLISECOND));
            self.vdd_on_at = time;
        }
        if pins.lanes_driven && !before.lanes_driven {
            self.measure_levels();
            self.vdd_to_link_ms.add((time - self.vdd_on_at) as f64 / MILLISECOND as f64);
        }
        if before.lanes_driven && !pins.lanes_driven {
            self.sink.state = RxState::Nothing;
            self.video_began = false;
            self.power.video(time, false);
        }
        if !pins.control.panel_vdd_en && self.driven_without_vdd.is_none() {
            let signals = [
                (pins.lanes_driven, "the lanes"),
                (pins.aux.is_some(), "AUX"),
                (pins.stereo_lr, "L/R"),
            ];
            self.driven_without_vdd = signals.iter().find(|claim| claim.0).map(|claim| claim.1);
        }
        match (before.aux, pins.aux) {
            (Some(_), None) => self.receive_request(time),
            (_, Some(level)) if before.aux != pins.aux => self.request.push((time, level)),
            _ => {}
        }
        if pins.aux.is_some() && !self.reply.is_over(time) {
            self.aux_breach.get_or_insert("the source drives AUX before the reply is over".into());
        }
        self.advance(time);
    }

    fn receive_request(&mut self, time: Picoseconds) {
        let (trainings, state) = (self.sink.trainings, self.sink.state);
        self.sink.is_receiving = self.has_video() && !self.rejects_stream();
        match wire::read(&std::mem::take(&mut self.request), time) {
            Ok(bytes) => {
                self.reply = self.sink.answer(time, &bytes, self.lanes.locks).unwrap_or_default();
            }
            Err(cause) => drop(self.aux_breach.get_or_insert(cause)),
        }
        if self.sink.trainings != trainings {
            self.lanes.restart(self.sink.lanes());
        }
        if self.sink.state != state {
            self.stream.restart(self.sink.lanes(), self.sink.has_enhanced_framing());
            self.stereo_levels.clear();
            self.streamed = 0;
        }
    }

    /// Tells the panel that time has passed up to `time`. The bench must call it at least every
    /// millisecond.
    pub fn advance(&mut self, time: Picoseconds) {
        if self.power.has_seen_backlight(time) && self.has_seen_video() {
            match self.pending_fault.take() {
                Some(Misbehaviour::Unplug) => self.sink.reset(Some(time + 30 * MILLISECOND)),
                Some(_) => self.sink.drop_lock(time),
                None => {}
            }
        }
        self.follow_control(time);
        if let Some(since) = self.lit_without_video_since {
            self.longest_lit_without_video = self.longest_lit_without_video.max(time - since);
        }
        if self.control.backlight_en && !self.has_video() {
            self.lit_without_video_since.get_or_insert(time);
        } else {
            self.lit_without_video_since = None;
        }
    }

    /// Takes each lane's word for one link clock: two codes, the first in the low ten bits.
    #[inline]
    pub fn link_clock(&mut self, time: Picoseconds, mut words: [u32; 4]) {
        if let Some((first, [older, newer])) = &mut self.late_lanes {
            words[*first..][..2].swap_with_slice(older);
            std::mem::swap(older, newer);
        }
        self.receive_codes(time, words, 0);
        self.receive_codes(time, words, 10);
    }

    /// Receives one symbol on each eDP lane: the 10-bit code that starts at bit `shift` of that
    /// lane's entry in `words`.
    fn receive_codes(&mut self, time: Picoseconds, words: [u32; 4], shift: u32) {
        let code = |lane: usize| (words[lane] >> shift) as u16 & 0x3FF;
        let codes = [code(0), code(1), code(2), code(3)];
        match self.sink.state {
            RxState::Nothing => {}
            RxState::Pattern(pattern) => self.lanes.train(pattern, codes),
            RxState::Stream => self.symbol_time(time, codes),
        }
    }

    #[inline(always)]
    fn symbol_time(&mut self, time: Picoseconds, codes: [u16; 4]) {
        self.streamed += 1;
        let Some(symbols) = self.lanes.receive(codes, self.sink.seed()) else { return };
        if let Some(number) = self.stream.symbols(time, symbols)
            && number < self.setup.known_frames
        {
            self.pixels.frame(number, self.stream.picture());
        }
        if self.stereo_levels.len() < self.stream.frames_begun() as usize {
            self.stereo_levels.push(self.pins.stereo_lr);
        }
        if !self.video_began && self.stream.has_video() {
            self.video_began = true;
            self.power.video(time, true);
        }
    }

    pub fn has_video(&self) -> bool {
        self.sink.state == RxState::Stream && self.stream.has_video()
    }

    /// Returns whether the panel receives video but refuses to show it.
    pub fn rejects_stream(&self) -> bool {
        let is_unmuted =
            self.sink.does(Misbehaviour::NeedsAudioMute) && self.stream.measured.is_unmuted;
        self.has_video() && (is_unmuted || self.sink.does(Misbehaviour::RejectsStream))
    }

    /// Returns the symbols per second on each lane, at the link rate that the source has chosen.
    pub(super) fn symbol_rate(&self) -> f64 {
        1e5 * f64::from(self.sink.megabits().unwrap_or(0))
    }

    /// Returns the number of frames that have begun since training.
    pub fn frames_begun(&self) -> u32 {
        self.stream.frames_begun()
    }

    pub fn is_trained(&self) -> bool {
        self.sink.state == RxState::Stream
    }

    pub fn is_training(&self) -> bool {
        matches!(self.sink.state, RxState::Pattern(_))
    }

    /// Returns whether the simulation must run the eDP link's clocks, because the virtual panel is
    /// training or has yet to receive the frames that it is to check. While they do not run, the
    /// panel assumes that the link goes on as it was.
    pub fn wants_symbols(&self) -> bool {
        self.is_training() || (self.sink.state == RxState::Stream && !self.has_seen_video())
    }

    /// Returns whether the virtual eDP panel has received the frames that it is to check since link
    /// training, or has had more than enough time to.
    pub fn has_seen_video(&self) -> bool {
        let frame = self.setup.claim.frame_seconds() * self.symbol_rate();
        let enough = (f64::from(self.setup.frames) + 2.0) * frame + 1e6;
        self.sink.state == RxState::Stream
            && (self.stream.frames_begun() > self.setup.frames || self.streamed as f64 > enough)
    }

    /// Returns whether the virtual eDP panel has received the frames that it is to check, has
    /// measured the backlight's PWM, and has no deliberate fault still to show.
    pub fn is_satisfied(&self, time: Picoseconds) -> bool {
        self.pending_fault.is_none() && self.has_seen_video() && self.power.has_seen_backlight(time)
    }

    /// Returns a time that is longer than the panel needs to power up and down.
    pub fn timeout(&self) -> Picoseconds {
        self.power.timeout()
    }

    /// Returns whether a forced loss of PLL lock is still to come, or the design has yet to act on
    /// it.
    pub fn awaits_lock_loss(&self, time: Picoseconds) -> bool {
        self.power.awaits_lock_loss(time)
    }

    pub fn is_powered_down(&self) -> bool {
        self.power.is_powered_down()
    }

    /// Returns whether simulating further would show nothing more: eDP link training has failed
    /// twice or has not begun in the time that any panel needs, the video is wrong, or the whole
    /// power sequence is long overdue.
    pub fn is_hopeless(&self, time: Picoseconds) -> bool {
        let is_untrained = self.pins.control.panel_vdd_en && self.sink.trainings == 0;
        let claim = &self.setup.claim;
        let frame = 1e12 * claim.frame_seconds();
        let video = ((f64::from(self.setup.frames) + 2.0) * frame) as Picoseconds;
        let limits = self.setup.panel.power.unwrap_or_default();
        let link_start = claim.power.up[0].or(limits.vdd_to_video.min).unwrap_or(0.0);
        let quiet = (link_start + 250.0) as Picoseconds * MILLISECOND;
        let expected_trainings = 1 + u32::from(self.video_began);
        (is_untrained && time > self.vdd_on_at + quiet)
            || self.sink.trainings > expected_trainings + 1
            || (self.has_seen_video() && self.video_has_failed())
            || time > self.power.timeout().saturating_add(2 * video + 500 * MILLISECOND)
    }

    /// Returns the last whole frame that the virtual eDP panel received, or else whatever it has
    /// drawn of the first frame.
    pub fn picture(&self) -> &Image {
        self.stream.picture()
    }
}

/// Returns the power limits for a panel that states none. They are the B156HAN04.4's, which are
/// those of eDP itself.
fn usual_power_limits() -> PowerLimits {
    let from = |min| Limit { min: Some(min), ..Limit::default() };
    PowerLimits {
        video_to_backlight_supply: from(50.0),
        backlight_supply_to_pwm: from(10.0),
        pwm_to_enable: from(10.0),
        enable_off_to_pwm_off: from(10.0),
        pwm_off_to_supply_off: from(10.0),
        video_off_to_vdd_off: Limit { max: Some(500.0), ..from(0.0) },
        off_time: from(500.0),
        ..PowerLimits::default()
    }
}

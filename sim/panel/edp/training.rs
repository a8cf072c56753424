//! The panel's part in link training: what it offers, what it asks for, and when it locks.

use std::ops::Range;

use super::Misbehaviour::*;
use super::lanes::Locks;
use super::sink::{LANE_STATUS, RxState, Sink};
use crate::base::{MICROSECOND, Picoseconds, counted};

// Addresses of DPCD registers.
const REVISION: usize = 0x000;
const HIGHEST_RATE: usize = 0x001;
const MOST_LANES: usize = 0x002;
const EDP_CAPABILITIES: usize = 0x00D;
const TRAINING_INTERVAL: usize = 0x00E;
const RATE_TABLE: usize = 0x010;
const LINK_RATE: usize = 0x100;
const LANE_COUNT: usize = 0x101;
const PATTERN: usize = 0x102;
const LANE_DRIVE: usize = 0x103;
const CONFIGURATION: usize = 0x10A;
const RATE_INDEX: usize = 0x115;
const SINK_COUNT: usize = 0x200;
const ALIGN_STATUS: usize = 0x204;
const ADJUST_REQUEST: usize = 0x206;
const POWER: usize = 0x600;

/// The link rates of eDP 1.4's table, in Mb/s.
const LISTED_RATES: [u16; 7] = [1620, 2160, 2430, 2700, 3240, 4320, 5400];
/// The flags in a lane's drive register by which the source says that its swing, and its
/// pre-emphasis, can go no higher.
const MAX_REACHED: [u8; 2] = [0x04, 0x20];

impl Sink {
    pub(super) fn offer_link(&mut self) {
        let modern = u8::from(!self.does(Basic));
        self.dpcd[REVISION] = 0x11 + modern;
        self.dpcd[HIGHEST_RATE] = if self.does(SlowLink) { 0x06 } else { 0x0A };
        self.dpcd[MOST_LANES] = self.lanes_offered | modern << 7;
        self.dpcd[EDP_CAPABILITIES] = modern;
        self.dpcd[TRAINING_INTERVAL] = self.does(SlowTraining).into();
        self.dpcd[SINK_COUNT] = 1;
        if self.does(RateTable) {
            let rates = &LISTED_RATES[..if self.does(SlowLink) { 1 } else { 7 }];
            let table: Vec<u8> = rates.iter().flat_map(|rate| (5 * rate).to_le_bytes()).collect();
            self.dpcd[RATE_TABLE..][..table.len()].copy_from_slice(&table);
            self.dpcd[HIGHEST_RATE] = 0;
        }
    }

    pub fn lanes(&self) -> usize {
        usize::from(self.dpcd[LANE_COUNT] & 0x1F).clamp(1, 4)
    }

    /// Returns the link rate that the source has chosen, in Mb/s, if the panel offers it.
    pub fn megabits(&self) -> Option<u32> {
        let (code, highest) = (self.dpcd[LINK_RATE], self.dpcd[HIGHEST_RATE]);
        if highest != 0 {
            return (matches!(code, 0x06 | 0x0A) && code <= highest)
                .then_some(270 * u32::from(code));
        }
        let at = RATE_TABLE + 2 * usize::from(self.dpcd[RATE_INDEX] & 7);
        let listed = u32::from(u16::from_le_bytes([self.dpcd[at], self.dpcd[at + 1]])) / 5;
        (self.has_rate_index && code == 0 && listed != 0).then_some(listed)
    }

    pub fn has_enhanced_framing(&self) -> bool {
        self.dpcd[LANE_COUNT] & 0x80 != 0
    }

    #[inline(always)]
    pub fn seed(&self) -> u16 {
        if self.dpcd[CONFIGURATION] & 1 != 0 { 0xFFFE } else { 0xFFFF }
    }

    /// Returns a lane's levels of swing and pre-emphasis, as the source reports them.
    pub fn drive(&self, lane: usize) -> [u8; 2] {
        [0, 3].map(|shift| self.dpcd[LANE_DRIVE + lane] >> shift & 3)
    }

    pub(super) fn link_written(&mut self, time: Picoseconds, written: Range<usize>, locks: Locks) {
        self.is_link_new |= written.contains(&LANE_COUNT);
        self.has_rate_index |= written.contains(&RATE_INDEX);
        if written.contains(&CONFIGURATION) && self.dpcd[EDP_CAPABILITIES] & 1 == 0 {
            self.breach("the source sets a scrambler seed that the panel does not offer");
        }
        if written.contains(&PATTERN) {
            self.set_pattern(locks);
        } else if written.contains(&LANE_COUNT) && self.dpcd[PATTERN] != 0 {
            self.breach("the source sets the link anew without ending its last training");
        }
        if written.contains(&PATTERN) || written.contains(&LANE_DRIVE) {
            self.adjusted = !written.contains(&PATTERN);
            let standard = if self.state == RxState::Pattern(1) { 100 } else { 400 };
            let wait = if self.does(SlowTraining) { 4000 } else { standard };
            self.settled_at = time + wait * MICROSECOND;
        }
    }

    fn set_pattern(&mut self, locks: Locks) {
        let lanes = self.dpcd[LANE_COUNT] & 0x1F;
        let has_clocks = self.status(locks)[..self.lanes()].iter().all(|lane| lane & 1 == 1);
        let (state, problem) = match self.dpcd[PATTERN] {
            0x21 if self.dpcd[POWER] != 1 => (RxState::Nothing, "without waking the panel"),
            0x21 if self.megabits().is_none() => {
                (RxState::Nothing, "at a rate that the panel does not offer")
            }
            0x21 if !matches!(lanes, 1 | 2 | 4) || lanes > self.lanes_offered => {
                (RxState::Nothing, "on lanes that the panel does not have")
            }
            0x21 if self.dpcd[LANE_COUNT] & 0x80 != self.dpcd[MOST_LANES] & 0x80 => {
                (RxState::Nothing, "without the framing that the panel offers")
            }
            0x21 => (RxState::Pattern(1), ""),
            0x22 if has_clocks => (RxState::Pattern(2), ""),
            0x22 => (RxState::Nothing, "the equaliser before the clock is recovered"),
            0x00 if self.is_aligned(locks) => (RxState::Stream, ""),
            0x00 => (RxState::Nothing, ""),
            _ => (RxState::Nothing, "with an unknown pattern, or with scrambling on"),
        };
        if !problem.is_empty() {
            self.breach(&format!("the source trains {problem}"));
        }
        if state == RxState::Pattern(1) && self.is_foreign_link() {
            let lanes = counted(self.lanes_offered, "lane");
            let gigabits = f64::from(self.native_megabits()) / 1e3;
            self.breach(&format!("the panel works only on {lanes} at {gigabits} Gb/s"));
        }
        // A request whose reply was lost comes again.
        self.trainings +=
            u32::from(state == RxState::Pattern(1) && std::mem::take(&mut self.is_link_new));
        self.state = state;
    }

    /// Returns the rate that the panel was made for, whether it offers that by a code or in a
    /// table.
    fn native_megabits(&self) -> u32 {
        if self.does(SlowLink) { 1620 } else { 2700 }
    }

    fn is_foreign_link(&self) -> bool {
        let is_own = self.megabits() == Some(self.native_megabits())
            && self.lanes() == usize::from(self.lanes_offered);
        self.does(NativeLinkOnly) && !is_own
    }

    /// Returns the levels of swing and pre-emphasis that `lane` needs to recover its clock or, with
    /// `for_symbols`, to lock to symbols too.
    fn needs(&self, lane: usize, for_symbols: bool) -> [u8; 2] {
        let odd = (lane % 2) as u8;
        let needs = if self.does(NeedsPreEmphasis) {
            [odd, 1 + odd * u8::from(for_symbols)]
        } else {
            [0; 2]
        };
        let is_at_most = self.dpcd[LANE_DRIVE + lane] & MAX_REACHED[0] != 0;
        let makes_do = is_at_most && (self.adjusted || self.state != RxState::Pattern(1));
        let needs_swing = self.does(NeedsSwing) || (self.does(MoreSwing) && !makes_do);
        [if needs_swing { 2 } else { needs[0] }, needs[1]]
    }

    /// Returns each lane's status bits: clock recovered, equalised, and symbols locked. They depend
    /// on the lane's real voltage, not on the level that the source reports.
    fn status(&self, locks: Locks) -> [u8; 4] {
        std::array::from_fn(|lane| {
            let has = self.levels[lane].steps().unwrap_or_default();
            let is_enough =
                |for_symbols| self.needs(lane, for_symbols).iter().zip(has).all(|(&a, b)| a <= b);
            let is_last = lane + 1 == self.lanes();
            let is_deaf = self.is_foreign_link() || (is_last && self.does(DeadLane));
            if self.state == RxState::Nothing || is_deaf || !is_enough(false) {
                return 0;
            }
            let has_symbols =
                locks.symbols[lane] && is_enough(true) && !(is_last && self.does(NoisyLane));
            u8::from(locks.clock[lane]) * if has_symbols { 7 } else { 1 }
        })
    }

    fn is_aligned(&self, locks: Locks) -> bool {
        let is_strict = self.does(LateDual) || self.does(EarlyDual);
        self.status(locks)[..self.lanes()].iter().all(|&lane| lane == 7)
            && (locks.is_in_step || !is_strict)
    }

    /// Returns the voltage swing and pre-emphasis that the panel asks for on `lane` in link
    /// training: one level more of whatever it lacks, even if the source is already at its highest.
    fn request(&self, lane: usize) -> u8 {
        let (has, needs) = (self.drive(lane), self.needs(lane, self.state != RxState::Pattern(1)));
        let [swing, pre_emphasis] = [0, 1].map(|it| has[it] + u8::from(has[it] < needs[it]));
        swing | pre_emphasis << 2
    }

    pub(super) fn update_status(&mut self, time: Picoseconds, locks: Locks) {
        if matches!(self.state, RxState::Pattern(_)) {
            if time < self.settled_at {
                self.breach(
                    "the source reads the link's status before the training interval is over",
                );
            }
            (0..self.lanes()).for_each(|lane| self.judge_drive(lane));
        }
        let status = self.status(locks);
        self.dpcd[ALIGN_STATUS] = self.is_aligned(locks).into();
        for pair in 0..2 {
            self.dpcd[LANE_STATUS + pair] = status[2 * pair] | status[2 * pair + 1] << 4;
            self.dpcd[ADJUST_REQUEST + pair] =
                self.request(2 * pair) | self.request(2 * pair + 1) << 4;
        }
    }

    fn judge_drive(&mut self, lane: usize) {
        let (level, [swing, pre_emphasis]) = (self.levels[lane], self.drive(lane));
        if level.steps() != Some([swing, pre_emphasis]) {
            self.breach(&format!(
                "the source reports swing {swing} and pre-emphasis {pre_emphasis} on lane {lane}, which has \
                 {} mV after a change and {} mV later",
                level.first_mv, level.later_mv
            ));
        }
        // The most pre-emphasis depends on the swing.
        let [was_swing, was_pre_emphasis] = [0, 3].map(|shift| self.last_drive[lane] >> shift & 3);
        let was_at_most = MAX_REACHED.map(|flag| self.last_drive[lane] & flag != 0);
        if (was_at_most[0] && swing > was_swing)
            || (was_at_most[1] && swing == was_swing && pre_emphasis > was_pre_emphasis)
        {
            self.breach(&format!(
                "the source goes beyond the level that it called its most on lane {lane}"
            ));
        }
        self.last_drive[lane] = self.dpcd[LANE_DRIVE + lane];
    }
}

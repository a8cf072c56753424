//! Checks the order and the intervals of the power sequence, on either kind of link. The main type
//! is [`PowerMonitor`].

use super::interval::Interval;
use super::lock_loss::{LockLoss, LockLossMeter};
use super::moment::moment;
use super::pins::PowerPins;
use super::planned::PlannedPower;
use super::pwm::PwmMeter;
use super::row::Row;
use crate::base::Picoseconds;
use crate::panel::{Limit, Panel, PowerLimits, PwmLimits};

const PS_PER_MS: f64 = 1e9;

// The steps, in the order of power-up.
const VDD: usize = 0;
const VIDEO: usize = 1;
const SUPPLY: usize = 2;
const PWM: usize = 3;
const ENABLE: usize = 4;

/// The four intervals of a panel's power-up, indexed by the step that starts each (VDD, video,
/// backlight supply, PWM). An entry has the name of the interval's row in the verdict, and the
/// explanation to give if the interval is too short.
const UP: [(&str, &str); 4] = [
    ("VDD to video", "the pairs are driven too early"),
    ("video to backlight supply", "the backlight is on too early"),
    ("backlight supply to PWM", "the backlight's PWM starts too early"),
    ("PWM to enable", "the backlight is enabled too early"),
];
/// The four intervals of a power-down, indexed by the step that ends each: the name of its row in
/// the verdict, and the explanation to give if it is too short.
const DOWN: [(&str, &str); 4] = [
    ("video off to VDD off", "VDD goes off too early"),
    ("backlight off to video off", "the video stops too early"),
    ("PWM off to supply off", "the backlight's supply goes off too early"),
    ("enable off to PWM off", "the backlight's PWM stops too early"),
];
const STEPS: [&str; 5] = ["VDD", "video", "the backlight supply", "PWM", "the backlight enable"];

/// Returns the power limits to use for a panel that states none. Each is the strictest of its kind
/// in the AUO datasheets.
fn safe_limits() -> PowerLimits {
    let from = |min| Limit { min: Some(min), ..Limit::default() };
    let between = |min, max| Limit { max: Some(max), ..from(min) };
    PowerLimits {
        vdd_to_video: between(0.0, 50.0),
        video_to_backlight_supply: from(200.0),
        backlight_supply_to_pwm: from(10.0),
        pwm_to_enable: between(10.0, 180.0),
        enable_off_to_pwm_off: between(10.0, 180.0),
        pwm_off_to_supply_off: from(10.0),
        backlight_off_to_video_off: from(200.0),
        video_off_to_vdd_off: between(0.5, 50.0),
        off_time: from(500.0),
        ..PowerLimits::default()
    }
}

/// Which parts of the power sequence a run can observe, and which it must observe to pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PowerView {
    /// Whether each power pin can be observed, in the order of [`crate::base::Role::POWER`]. An
    /// interval of the power sequence that needs an unobserved pin is not judged.
    pub pins: [bool; 4],
    /// The run starts when the FPGA is configured. That counts as a power-down, because the FPGA
    /// cannot know when the panel was last on.
    pub from_configuration: bool,
    /// The run fails unless it shows a complete power-up.
    pub needs_power_up: bool,
    pub needs_power_down: bool,
    /// The span of time, if any, for which the simulation bench will force the PLLs out of lock.
    pub lock_loss: Option<LockLoss>,
    /// The time until which a host keeps the panel off, or 0 if the design starts by itself.
    pub kept_off_until: Picoseconds,
}

impl Default for PowerView {
    fn default() -> Self {
        Self {
            pins: [true; 4],
            from_configuration: true,
            needs_power_up: true,
            needs_power_down: false,
            lock_loss: None,
            kept_off_until: 0,
        }
    }
}

/// Measures the power sequence and checks it against the panel's limits and the plan. Call it, in
/// order of time, for every change of the power pins and whenever the link starts or stops being
/// driven.
pub struct PowerMonitor {
    limits: PowerLimits,
    pwm_limits: PwmLimits,
    planned: PlannedPower,
    view: PowerView,
    /// The longest delay, in milliseconds, between the FPGA starting its video and the virtual
    /// panel noticing it.
    video_lag_ms: f64,
    levels: [bool; 5],
    /// The time at which each step of the power sequence (VDD, video, backlight supply, PWM,
    /// enable) came on, or `None` while it is off. The PWM counts as on from its first pulse until
    /// the backlight's supply goes off.
    on_since: [Option<Picoseconds>; 5],
    /// The time at which each step of the power sequence (VDD, video, backlight supply, PWM,
    /// enable) last went low in this power cycle.
    off_at: [Option<Picoseconds>; 5],
    vdd_off_at: Option<Picoseconds>,
    up: [Interval; 4],
    down: [Interval; 4],
    off_time: Interval,
    /// The index of the first signal of the power sequence that was high while VDD was off, and the
    /// time at which that happened.
    without_vdd: Option<(usize, Picoseconds)>,
    pwm: PwmMeter,
    lock_loss: Option<LockLossMeter>,
    /// The latest simulated time that the power sequence's monitor has been given.
    now: Picoseconds,
}

impl PowerMonitor {
    pub fn new(panel: &Panel, planned: PlannedPower, view: PowerView) -> Self {
        Self {
            limits: panel.power.unwrap_or_else(safe_limits),
            pwm_limits: panel.pwm,
            planned,
            view,
            video_lag_ms: 0.0,
            levels: [!view.pins[0], false, false, false, false],
            on_since: [None; 5],
            off_at: [None; 5],
            vdd_off_at: view.from_configuration.then_some(0),
            up: Default::default(),
            down: Default::default(),
            off_time: Interval::default(),
            without_vdd: None,
            pwm: PwmMeter::default(),
            lock_loss: view.lock_loss.map(LockLossMeter::new),
            now: 0,
        }
    }

    /// Allows for the panel noticing the video up to `milliseconds` late. Use it on a link where
    /// video can be detected only when a frame begins.
    pub fn with_video_lag(self, milliseconds: f64) -> Self {
        Self { video_lag_ms: milliseconds, ..self }
    }

    /// Records that the power pins changed to `pins` at `time`.
    pub fn control(&mut self, time: Picoseconds, pins: PowerPins) {
        let [vdd, supply, pwm, enable] = pins.levels();
        // If the backlight's supply has no pin of its own, its enable pin stands in for it.
        let supply = if self.sees(SUPPLY) { supply } else { enable };
        self.change(time, [vdd || !self.sees(VDD), self.levels[VIDEO], supply, pwm, enable]);
    }

    /// Records whether any pin of the video link is driven from `time` on.
    pub fn video(&mut self, time: Picoseconds, driven: bool) {
        let mut levels = self.levels;
        levels[VIDEO] = driven;
        self.change(time, levels);
    }

    /// Records that valid video began only at `time`, although the link was driven earlier. The
    /// power sequence's intervals before and after the start of video are measured again from that
    /// time.
    pub fn video_began(&mut self, time: Picoseconds) {
        let Some(since) = self.on_since[VIDEO].as_mut().filter(|since| **since < time) else {
            return;
        };
        *since = time;
        self.on_since[VDD].into_iter().for_each(|vdd| self.up[VDD].measure(vdd, time));
        self.on_since[SUPPLY].into_iter().for_each(|supply| self.up[VIDEO].measure(time, supply));
    }

    /// Advances the power sequence's monitor to `time` with no change of the pins. Call it before
    /// [`Self::rows`] makes the verdict's rows.
    pub fn advance(&mut self, time: Picoseconds) {
        self.now = self.now.max(time);
        if let Some(meter) = &mut self.lock_loss {
            let [vdd, video, _, pwm, enable] = self.levels;
            meter.follow(time, [vdd, video, pwm || enable]);
        }
        if let Some(enabled) = self.on_since[ENABLE] {
            self.pwm.record_level(time, self.levels[PWM], enabled);
        }
    }

    fn change(&mut self, time: Picoseconds, levels: [bool; 5]) {
        self.advance(time);
        let before = std::mem::replace(&mut self.levels, levels);
        for step in (VDD..=ENABLE).rev().filter(|&step| before[step] && !levels[step]) {
            self.fall(time, step);
        }
        for step in (VDD..=ENABLE).filter(|&step| !before[step] && levels[step]) {
            self.rise(time, step);
        }
        if !levels[VDD] && self.without_vdd.is_none() {
            self.without_vdd = levels.iter().position(|&high| high).map(|step| (step, time));
        }
    }

    fn rise(&mut self, time: Picoseconds, step: usize) {
        if step == PWM {
            self.pwm.edge(time, true);
        }
        if self.on_since[step].is_some() {
            return;
        }
        self.on_since[step] = Some(time);
        if step == VDD {
            self.vdd_off_at.into_iter().for_each(|off| self.off_time.measure(off, time));
            self.off_at = [None; 5];
            self.lock_loss.iter_mut().for_each(|meter| meter.vdd_rises(time));
        } else if let Some(since) = self.on_since[step - 1] {
            self.up[step - 1].measure(since, time);
        } else if step == ENABLE && self.is_zero_brightness() {
            if !self.levels[SUPPLY] {
                self.up[SUPPLY].out_of_order(time);
            }
        } else {
            self.up[step - 1].out_of_order(time);
        }
    }

    fn fall(&mut self, time: Picoseconds, step: usize) {
        self.off_at[step] = Some(time);
        if step == PWM {
            return self.pwm.edge(time, false);
        }
        let on_since = self.on_since[step].take();
        if step == ENABLE {
            return;
        }
        // The intervals that come before the end of video cannot be kept once lock is lost.
        let is_fault = self.lock_loss.as_ref().is_some_and(|meter| meter.is_under_way(time));
        if step == VDD || !is_fault {
            self.measure_down(step, time);
        }
        if step == VDD {
            self.vdd_off_at = Some(time);
            if let Some(since) = on_since.filter(|_| !self.has_had_video()) {
                self.up[VDD].measure_unfinished(since, time, self.limits.vdd_to_video);
            }
        } else if step == SUPPLY {
            if self.levels[ENABLE] {
                self.down[SUPPLY].out_of_order(time);
            }
            // Only now is it known which pulse was the last.
            if let Some(last_pulse) = self.off_at[PWM].filter(|_| !is_fault) {
                self.measure_down(PWM, last_pulse);
            }
            (self.on_since[PWM], self.off_at[PWM], self.off_at[ENABLE]) = (None, None, None);
            self.pwm.restart();
        }
    }

    /// Measures the power-down interval that ends with `step` going off at `time`. Records nothing
    /// if the signal that should go off before it never came on, as in a power-up that was cut
    /// short.
    fn measure_down(&mut self, step: usize, time: Picoseconds) {
        if self.levels[step + 1] {
            self.down[step].out_of_order(time);
        } else if let Some(earlier) = self.off_at[step + 1] {
            self.down[step].measure(earlier, time);
        }
    }

    /// Returns whether the link has been driven since VDD last came on.
    fn has_had_video(&self) -> bool {
        self.levels[VIDEO] || self.off_at[VIDEO].is_some()
    }

    /// Returns the measured intervals of the power-up and of the power-down. They include the
    /// interval that is still running if VDD has already been on without video for too long.
    fn intervals(&self) -> [[Interval; 4]; 2] {
        let (mut up, mut down) = (self.up, self.down);
        match (self.on_since[VDD].filter(|_| !self.levels[VIDEO]), self.off_at[VIDEO]) {
            (Some(_), Some(end)) => {
                down[VDD].measure_unfinished(end, self.now, self.limits.video_off_to_vdd_off)
            }
            (Some(since), None) => {
                up[VDD].measure_unfinished(since, self.now, self.limits.vdd_to_video)
            }
            (None, _) => {}
        }
        [up, down]
    }

    /// Returns whether the end of the video can be judged as a step of a power-down: the simulation
    /// can observe the VDD pin, and the backlight is not enabled.
    pub fn may_be_powering_down(&self) -> bool {
        self.sees(VDD) && !self.levels[ENABLE]
    }

    /// Returns whether a forced loss of PLL lock is still to come, or the design has yet to act on
    /// it.
    pub fn awaits_lock_loss(&self, time: Picoseconds) -> bool {
        self.lock_loss.as_ref().is_some_and(|meter| {
            let is_still_on = meter.is_under_way(time) && self.levels[VDD];
            time < meter.loss.until || (is_still_on && time < self.timeout())
        })
    }

    /// Returns whether the planned brightness is 0 %. The PWM pin then never changes, so the
    /// intervals before and after it cannot be measured.
    fn is_zero_brightness(&self) -> bool {
        self.planned.duty_percent == Some(0.0)
    }

    /// Returns whether the backlight is enabled and its PWM has been measured by `time`. Always
    /// true if the enable pin cannot be observed.
    pub fn has_seen_backlight(&self, time: Picoseconds) -> bool {
        !self.sees(ENABLE)
            || self.on_since[ENABLE].is_some_and(|enabled| self.pwm.is_measured(time, enabled))
    }

    /// Returns whether VDD has been on, and everything is now off again.
    pub fn is_powered_down(&self) -> bool {
        self.vdd_off_at > Some(0) && self.levels == [false; 5]
    }

    /// Returns the simulated time by which a power-up and a power-down should both be over. It is
    /// one second more than the planned sequence or twice the panel's shortest, whichever is
    /// longer. It counts from the end of any loss of lock, or from when a host lets the panel on.
    pub fn timeout(&self) -> Picoseconds {
        let limits = self.up_limits().into_iter().chain(self.down_limits());
        let least: f64 = limits.chain([self.limits.off_time]).filter_map(|limit| limit.min).sum();
        let sequence = ((2.0 * least).max(self.planned.total_ms()) + 1000.0) * PS_PER_MS;
        let start = self.view.lock_loss.map_or(self.view.kept_off_until, |loss| loss.until);
        (sequence as Picoseconds).saturating_add(start)
    }

    fn up_limits(&self) -> [Limit; 4] {
        let it = &self.limits;
        [
            it.vdd_to_video,
            it.video_to_backlight_supply,
            it.backlight_supply_to_pwm,
            it.pwm_to_enable,
        ]
    }

    fn down_limits(&self) -> [Limit; 4] {
        let it = &self.limits;
        [
            it.video_off_to_vdd_off,
            it.backlight_off_to_video_off,
            it.pwm_off_to_supply_off,
            it.enable_off_to_pwm_off,
        ]
    }

    /// Returns whether the simulation can observe the pin that controls step number `step` of the
    /// power sequence.
    fn sees(&self, step: usize) -> bool {
        step == VIDEO || self.view.pins[step.saturating_sub(1)]
    }

    pub fn rows(&self) -> Vec<Row> {
        let PowerView { needs_power_up, from_configuration, lock_loss, .. } = self.view;
        // A loss of lock may cut the power-down short, and lengthens the off time, as a host may.
        let needs_power_down = self.view.needs_power_down && lock_loss.is_none();
        let off_limit = self.limits.off_time;
        let is_free_running = lock_loss.is_none() && self.view.kept_off_until == 0;
        let off_limit = Limit { max: off_limit.max.filter(|_| is_free_running), ..off_limit };
        let planned_off = self.planned.off_time.filter(|_| is_free_running);
        let [up, down] = self.intervals();
        let cause = self.without_vdd.map(|(step, time)| {
            let what = match step {
                VIDEO => "the pairs are driven before VDD is on, or after it is off".to_owned(),
                _ => format!("{} is high while VDD is off", STEPS[step]),
            };
            format!("{what} (at {})", moment(time))
        });
        let driven = self.without_vdd.map_or("nothing", |(step, _)| STEPS[step]);
        let off_time = ("off time", "VDD comes on too early");
        let bounds = |limit, planned: Option<f64>, slack| (limit, planned.map(|ms| (ms, slack)));
        let mut rows = vec![
            Row::check("driven without VDD", driven, "nothing", cause),
            self.off_time
                .row(off_time, bounds(off_limit, planned_off, 0.0), "")
                .required_if(from_configuration),
        ];
        rows.retain(|_| self.sees(VDD));
        let sees_both = |&(step, _): &(usize, Limit)| match step {
            VIDEO => self.sees(SUPPLY) || self.sees(ENABLE),
            _ => self.sees(step) && self.sees(step + 1),
        };
        // Only the supply's fall tells which pulse was the last.
        let sees_end = |&(step, _): &(usize, Limit)| step != PWM || self.sees(SUPPLY);
        let shows = |step: usize| step < SUPPLY || !self.is_zero_brightness();
        for (step, limit) in self.up_limits().into_iter().enumerate().filter(sees_both) {
            let disorder = format!("{} comes on before {}", STEPS[step + 1], STEPS[step]);
            let slack = if step == VIDEO { self.video_lag_ms } else { 0.0 };
            let bounds = bounds(limit, self.planned.up[step], slack);
            let row = up[step].row(UP[step], bounds, &disorder).about("the power-up");
            rows.push(row.required_if(needs_power_up && shows(step)));
        }
        let pwm =
            self.pwm.rows(self.pwm_limits, &self.planned).into_iter().filter(|_| self.sees(PWM));
        rows.extend(pwm.map(|row| row.about("the PWM").required_if(needs_power_up)));
        for (step, limit) in
            self.down_limits().into_iter().enumerate().rev().filter(sees_both).filter(sees_end)
        {
            let disorder = format!("{} goes off before {}", STEPS[step], STEPS[step + 1]);
            // The PWM ends with its last pulse.
            let slack = if step >= SUPPLY { self.pwm.longest_period_ms() } else { 0.0 };
            let bounds = bounds(limit, self.planned.down[step], slack);
            let row = down[step].row(DOWN[step], bounds, &disorder).about("the power-down");
            rows.push(row.required_if(needs_power_down && shows(step)));
        }
        let after_loss = self.lock_loss.iter().filter(|meter| self.now >= meter.loss.from);
        rows.extend(after_loss.flat_map(|meter| meter.rows(self.limits.video_off_to_vdd_off)));
        rows
    }
}

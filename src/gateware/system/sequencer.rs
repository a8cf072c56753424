//! The power sequence.

use std::time::Duration;

use rust_hdl::prelude::*;

use crate::base::{Error, Result};
use crate::gateware::hdl::{Optional, Parameter, Synchroniser, mask_for, parameter};
use crate::signal::PowerSchedule;

/// Turns a panel on and off in its datasheet's order. Every output is a register.
///
/// ```text
/// vdd     __/^^^^^^^^^^^^^^^^^^^^^^^^^^^\__
/// video   _____/^^^^^^^^^^^^^^^^^^^^^\_____
/// supply  ________/^^^^^^^^^^^^^^^\________
/// pwm     ___________/^^^^^^^^^\___________
/// enable  ______________/^^^\______________
/// ```
///
/// A wait of the [`PowerSchedule`] lies between each edge and the next. Losing `power_on` drops
/// `enable` at once and turns back from the step reached. If `video` has not started yet, `vdd` falls
/// at once. The way down always runs to its end and through the off time, as does the start after
/// configuration.
///
/// Losing `locked` is a fault, because the video has already ended and a panel may be powered without
/// video only briefly. `video`, `pwm` and `enable` then fall at once, and `vdd` falls after its usual
/// wait from `video`. `supply` falls after its usual wait from `pwm`, or a millisecond before `vdd` if
/// that is sooner.
#[derive(LogicBlock, Default)]
pub struct PowerSequencer {
    /// Any clock that keeps running if the video's PLL loses lock.
    pub clock: Signal<In, Clock>,
    /// High for one cycle each millisecond.
    pub tick: Signal<In, Bit>,
    /// Synchronous. High asks for the panel to be on.
    pub power_on: Signal<In, Bit>,
    /// The video clock is good. Asynchronous: acted on within three cycles.
    pub locked: Signal<In, Bit>,
    /// High while an eDP link has no video; absent for LVDS. It holds the backlight's three outputs
    /// off, or takes them down in order, while `vdd` and `video` stay on. The wait after `video`
    /// counts from when it ends.
    pub(crate) no_video: Optional<Signal<In, Bit>>,
    /// Switches the panel's logic supply.
    pub vdd: Signal<Out, Bit>,
    /// The link may drive its pins.
    pub video: Signal<Out, Bit>,
    /// Switches the backlight's supply.
    pub supply: Signal<Out, Bit>,
    /// The backlight's PWM may run. Taken straight to the pin, it gives full brightness.
    pub pwm: Signal<Out, Bit>,
    /// Enables the backlight.
    pub enable: Signal<Out, Bit>,
    /// `locked`, in this clock's domain.
    pub(crate) lock_seen: Signal<Out, Bit>,
    lock: Synchroniser<Bit>,
    /// Bit n is output n, so each step shifts a one in or out.
    steps: DFF<Bits<5>>,
    falling: DFF<Bit>,
    /// With `no_video`: the way down is to end at `video`.
    retreating: Optional<DFF<Bit>>,
    elapsed: DFF<Bits<12>>,
    go: Signal<Local, Bit>,
    /// The steps that are on, without the `supply` that outlasts `video` after a loss of lock.
    in_order: Signal<Local, Bits<5>>,
    interval: Signal<Local, Bits<12>>,
    done: Signal<Local, Bit>,
    off_time: Parameter<Bits<12>>,
    /// The wait while output n is the last one on, going up and going down.
    rise_waits: Vec<Parameter<Bits<12>>>,
    fall_waits: Vec<Parameter<Bits<12>>>,
    /// The time from a loss of lock until `supply` falls.
    fault_to_supply_off: Parameter<Bits<12>>,
    mask: Parameter<Bits<12>>,
}

impl PowerSequencer {
    /// Fails unless every wait is a whole number of milliseconds, up to 4095.
    pub fn new(schedule: &PowerSchedule) -> Result<Self> {
        let is_countable = |wait: Duration| {
            wait <= PowerSchedule::LONGEST && wait.subsec_nanos().is_multiple_of(1_000_000)
        };
        if let Some((name, wait)) = schedule.waits().into_iter().find(|it| !is_countable(it.1)) {
            return Err(Error::design("the power sequencer cannot count this schedule")
                .detail(format!("{name} is {wait:?}; a wait is whole milliseconds, up to 4095"))
                .hint("round it to a wait that the panel allows"));
        }
        let ticks = |wait: Duration| wait.as_millis() as u32;
        let off = ticks(schedule.off_time);
        let rise = [
            schedule.vdd_to_video,
            schedule.video_to_supply,
            schedule.supply_to_pwm,
            schedule.pwm_to_enable,
        ]
        .map(ticks);
        let fall = [
            schedule.video_off_to_vdd_off,
            schedule.supply_off_to_video_off,
            schedule.pwm_off_to_supply_off,
            schedule.enable_off_to_pwm_off,
        ]
        .map(ticks);
        let before_vdd = ticks(schedule.video_off_to_vdd_off).saturating_sub(1);
        Ok(Self {
            fault_to_supply_off: parameter(ticks(schedule.pwm_off_to_supply_off).min(before_vdd)),
            off_time: parameter(off),
            rise_waits: rise.map(parameter).into(),
            fall_waits: fall.map(parameter).into(),
            mask: parameter(mask_for(rise.into_iter().chain(fall).fold(off, u32::max))),
            ..Self::default()
        })
    }

    /// With `waits`, it has the port `no_video`.
    pub(crate) fn waiting_for_video(self, waits: bool) -> Self {
        Self { no_video: Optional::when(waits), retreating: Optional::when(waits), ..self }
    }
}

impl Logic for PowerSequencer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, steps, falling, elapsed);
        clock!(self, clock, lock);
        self.lock.raw.next = self.locked.val();
        self.lock_seen.next = self.lock.synced.val();
        self.go.next = self.power_on.val() && self.lock.synced.val();

        self.vdd.next = self.steps.q.val().get_bit(0);
        self.video.next = self.steps.q.val().get_bit(1);
        self.supply.next = self.steps.q.val().get_bit(2);
        self.pwm.next = self.steps.q.val().get_bit(3);
        self.enable.next = self.steps.q.val().get_bit(4);

        self.in_order.next = self.steps.q.val();
        if !self.steps.q.val().get_bit(1) {
            self.in_order.next = self.steps.q.val() & 0b11011;
            if (self.elapsed.q.val() & self.fault_to_supply_off.val())
                == self.fault_to_supply_off.val()
            {
                self.steps.d.next = self.in_order.val();
            }
        }

        self.interval.next = self.off_time.val();
        for i in 0..4 {
            if self.in_order.val().get_bit(i) {
                self.interval.next = self.rise_waits[i].val();
                if self.falling.q.val() {
                    self.interval.next = self.fall_waits[i].val();
                }
            }
        }
        // Counting up, the first value that has every 1 bit of `interval` is `interval` itself.
        self.done.next = (self.elapsed.q.val() & self.interval.val()) == self.interval.val();
        if self.tick.val() && !self.done.val() {
            self.elapsed.d.next = (self.elapsed.q.val() + 1) & self.mask.val();
        }

        if self.steps.q.val().get_bit(1) && !self.lock.synced.val() {
            // Only `vdd` and `supply` stay on.
            self.steps.d.next = self.steps.q.val() & 0b00101;
            self.falling.d.next = true;
            self.elapsed.d.next = 0.into();
        } else if self.steps.q.val().get_bit(0) && self.falling.q.val() {
            if self.done.val() {
                self.steps.d.next = self.in_order.val() >> 1;
                self.elapsed.d.next = 0.into();
            }
        } else if self.go.val() {
            if self.done.val() {
                self.steps.d.next = (self.steps.q.val() << 1) | 1;
                self.falling.d.next = false;
                self.elapsed.d.next = 0.into();
            }
        } else if self.steps.q.val().get_bit(0) {
            // `enable` falls at once, and so does a `vdd` that has had no video.
            self.steps.d.next = self.steps.q.val() & 0b01111;
            if !self.steps.q.val().get_bit(1) {
                self.steps.d.next = 0.into();
            }
            self.falling.d.next = true;
            self.elapsed.d.next = 0.into();
        }

        for i in 0..self.no_video.len() {
            self.retreating[i].clock.next = self.clock.val();
            self.retreating[i].d.next = self.retreating[i].q.val() && self.go.val();
            if self.go.val() && self.steps.q.val().get_bit(1) {
                if self.retreating[i].q.val() && !self.steps.q.val().get_bit(2) {
                    self.retreating[i].d.next = false;
                    self.steps.d.next = self.steps.q.val();
                    self.falling.d.next = false;
                    self.elapsed.d.next = 0.into();
                } else if self.no_video[i].val() && !self.falling.q.val() {
                    self.retreating[i].d.next = self.steps.q.val().get_bit(2);
                    self.steps.d.next = self.steps.q.val() & 0b01111;
                    self.falling.d.next = self.steps.q.val().get_bit(2);
                    self.elapsed.d.next = 0.into();
                }
            }
        }
    }
}

//! The power sequence.

use std::time::Duration;

use rust_hdl::prelude::*;

use crate::gateware::counting::{Synchroniser, constant, mask_for};
use crate::plan::PowerSchedule;

/// Turns a panel on and off in its datasheet's order. Control clock; every output is a register.
///
/// The five outputs rise in the order below and fall in reverse. On the way up, losing `wanted` or
/// `locked` drops `enable` at once and turns back from the step reached. The way down always runs
/// to its end and through the off time, as does the start after configuration.
///
/// `no_picture` holds the backlight's three outputs off, or takes them down in order, while VDD and
/// `video` stay on. The wait after `video` counts from when it ends.
#[derive(LogicBlock)]
pub struct Sequencer {
    pub clock: Signal<In, Clock>,
    /// High for one cycle each millisecond.
    pub tick: Signal<In, Bit>,
    pub wanted: Signal<In, Bit>,
    /// The video clock is good. Asynchronous: acted on within three cycles.
    pub locked: Signal<In, Bit>,
    /// High while the eDP link has no video; absent for LVDS.
    pub no_picture: Vec<Signal<In, Bit>>,
    pub vdd: Signal<Out, Bit>,
    pub video: Signal<Out, Bit>,
    pub supply: Signal<Out, Bit>,
    pub pwm: Signal<Out, Bit>,
    pub enable: Signal<Out, Bit>,
    /// `locked`, in this clock's domain.
    pub lock_seen: Signal<Out, Bit>,
    lock: Synchroniser<Bit>,
    /// Bit n is output n, so each step shifts a one in or out.
    steps: DFF<Bits<5>>,
    falling: DFF<Bit>,
    /// With `no_picture`: the way down is to end at `video`.
    retreating: Vec<DFF<Bit>>,
    elapsed: DFF<Bits<12>>,
    go: Signal<Local, Bit>,
    interval: Signal<Local, Bits<12>>,
    done: Signal<Local, Bit>,
    off_time: Constant<Bits<12>>,
    /// The wait while output n is the last one on, going up and going down.
    rise_waits: Vec<Constant<Bits<12>>>,
    fall_waits: Vec<Constant<Bits<12>>>,
    mask: Constant<Bits<12>>,
}

impl Sequencer {
    pub fn new(schedule: &PowerSchedule) -> Self {
        let ticks = |wait: Duration| wait.min(PowerSchedule::LONGEST).as_millis() as u32;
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
        Self {
            clock: Signal::default(),
            tick: Signal::default(),
            wanted: Signal::default(),
            locked: Signal::default(),
            no_picture: Vec::new(),
            vdd: Signal::default(),
            video: Signal::default(),
            supply: Signal::default(),
            pwm: Signal::default(),
            enable: Signal::default(),
            lock_seen: Signal::default(),
            lock: Synchroniser::default(),
            steps: DFF::default(),
            falling: DFF::default(),
            retreating: Vec::new(),
            elapsed: DFF::default(),
            go: Signal::default(),
            interval: Signal::default(),
            done: Signal::default(),
            off_time: constant(off),
            rise_waits: rise.map(constant).into(),
            fall_waits: fall.map(constant).into(),
            mask: constant(mask_for(rise.into_iter().chain(fall).fold(off, u32::max))),
        }
    }

    pub fn waiting_for_picture(self) -> Self {
        Self { no_picture: vec![Signal::default()], retreating: vec![DFF::default()], ..self }
    }
}

impl Logic for Sequencer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, steps, falling, elapsed);
        clock!(self, clock, lock);
        self.lock.raw.next = self.locked.val();
        self.lock_seen.next = self.lock.synced.val();
        self.go.next = self.wanted.val() && self.lock.synced.val();

        self.vdd.next = self.steps.q.val().get_bit(0);
        self.video.next = self.steps.q.val().get_bit(1);
        self.supply.next = self.steps.q.val().get_bit(2);
        self.pwm.next = self.steps.q.val().get_bit(3);
        self.enable.next = self.steps.q.val().get_bit(4);

        self.interval.next = self.off_time.val();
        for i in 0..4 {
            if self.steps.q.val().get_bit(i) {
                self.interval.next = self.rise_waits[i].val();
                if self.falling.q.val() {
                    self.interval.next = self.fall_waits[i].val();
                }
            }
        }
        self.done.next = (self.elapsed.q.val() & self.interval.val()) == self.interval.val();
        if self.tick.val() && !self.done.val() {
            self.elapsed.d.next = (self.elapsed.q.val() + 1) & self.mask.val();
        }

        if self.steps.q.val().get_bit(0) && self.falling.q.val() {
            if self.done.val() {
                self.steps.d.next = self.steps.q.val() >> 1;
                self.elapsed.d.next = 0.into();
            }
        } else if self.go.val() {
            if self.done.val() {
                self.steps.d.next = (self.steps.q.val() << 1) | 1;
                self.falling.d.next = false;
                self.elapsed.d.next = 0.into();
            }
        } else if self.steps.q.val().get_bit(0) {
            self.steps.d.next = self.steps.q.val() & 15;
            self.falling.d.next = true;
            self.elapsed.d.next = 0.into();
        }

        for i in 0..self.no_picture.len() {
            self.retreating[i].clock.next = self.clock.val();
            self.retreating[i].d.next = self.retreating[i].q.val() && self.go.val();
            if self.go.val() && self.steps.q.val().get_bit(1) {
                if self.retreating[i].q.val() && !self.steps.q.val().get_bit(2) {
                    self.retreating[i].d.next = false;
                    self.steps.d.next = self.steps.q.val();
                    self.falling.d.next = false;
                    self.elapsed.d.next = 0.into();
                } else if self.no_picture[i].val() && !self.falling.q.val() {
                    self.retreating[i].d.next = self.steps.q.val().get_bit(2);
                    self.steps.d.next = self.steps.q.val() & 15;
                    self.falling.d.next = self.steps.q.val().get_bit(2);
                    self.elapsed.d.next = 0.into();
                }
            }
        }
    }
}

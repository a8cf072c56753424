//! The state machine of the power sequence.

use rust_hdl::prelude::*;

use super::waits::PowerWaits;
use crate::gateware::hdl::{Optional, Parameter, Synchroniser, mask_for, parameter};

/// Steps through a panel's power sequence, with the waits that `waits` gives.
///
/// [`PowerSequencer`](super::PowerSequencer) is this block with constant waits. Its documentation
/// describes the sequence, and the ports that the two share.
#[derive(LogicBlock, Default)]
pub struct Sequencer {
    pub clock: Signal<In, Clock>,
    pub waits: Signal<In, PowerWaits>,
    pub tick: Signal<In, Bit>,
    pub power_on: Signal<In, Bit>,
    pub locked: Signal<In, Bit>,
    /// High while an eDP link has no video; absent for LVDS. It holds the backlight's three outputs
    /// off, or takes them down in order, while `vdd` and `video` stay on. The power sequence's wait
    /// from `video` to the backlight's supply counts from when this input falls.
    pub no_video: Optional<Signal<In, Bit>>,
    pub vdd: Signal<Out, Bit>,
    pub video: Signal<Out, Bit>,
    pub supply: Signal<Out, Bit>,
    pub pwm: Signal<Out, Bit>,
    pub enable: Signal<Out, Bit>,
    /// High while the video clock's PLL is locked: the input `locked`, synchronised to `clock`.
    pub lock_seen: Signal<Out, Bit>,
    lock: Synchroniser,
    /// The power sequence's five outputs, from `vdd` in bit 0 to `enable` in bit 4. Each step
    /// shifts a one in or out.
    steps: DFF<Bits<5>>,
    /// High while the panel's power sequence is turning things off.
    falling: DFF<Bit>,
    /// High while the power sequence is turning off only the backlight, because an eDP link has
    /// lost its video.
    backlight_only_down: Optional<DFF<Bit>>,
    /// The milliseconds since the last step of the panel's power sequence.
    elapsed: DFF<Bits<12>>,
    go: Signal<Local, Bit>,
    /// A bit for each of the power sequence's outputs that is on, from which the next step is
    /// chosen. It leaves out the backlight's `supply` while that outlasts `video` after the PLL
    /// loses lock.
    in_order: Signal<Local, Bits<5>>,
    /// The wait, in milliseconds, that must pass before the next step of the panel's power
    /// sequence.
    interval: Signal<Local, Bits<12>>,
    done: Signal<Local, Bit>,
    /// A mask of the bits of the millisecond timer `elapsed` that the power sequence's longest wait
    /// needs.
    mask: Parameter<Bits<12>>,
}

impl Sequencer {
    /// Returns a panel power sequencer whose timer is just wide enough for `waits`. With
    /// `waits_for_video`, it has the input `no_video`, which holds the backlight off until an eDP
    /// link has video.
    pub fn new(waits: PowerWaits, waits_for_video: bool) -> Self {
        Self {
            no_video: Optional::when(waits_for_video),
            backlight_only_down: Optional::when(waits_for_video),
            mask: parameter(mask_for(waits.longest())),
            ..Self::default()
        }
    }
}

impl Logic for Sequencer {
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
            if (self.elapsed.q.val() & self.waits.val().fault_to_supply_off)
                == self.waits.val().fault_to_supply_off
            {
                self.steps.d.next = self.in_order.val();
            }
        }

        self.interval.next = self.waits.val().off_time;
        if self.in_order.val().get_bit(0) {
            self.interval.next = self.waits.val().vdd_to_video;
            if self.falling.q.val() {
                self.interval.next = self.waits.val().video_off_to_vdd_off;
            }
        }
        if self.in_order.val().get_bit(1) {
            self.interval.next = self.waits.val().video_to_supply;
            if self.falling.q.val() {
                self.interval.next = self.waits.val().supply_off_to_video_off;
            }
        }
        if self.in_order.val().get_bit(2) {
            self.interval.next = self.waits.val().supply_to_pwm;
            if self.falling.q.val() {
                self.interval.next = self.waits.val().pwm_off_to_supply_off;
            }
        }
        if self.in_order.val().get_bit(3) {
            self.interval.next = self.waits.val().pwm_to_enable;
            if self.falling.q.val() {
                self.interval.next = self.waits.val().enable_off_to_pwm_off;
            }
        }
        // When counting up, the first value that has every 1 bit of `interval` is `interval`
        // itself.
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
            self.backlight_only_down[i].clock.next = self.clock.val();
            self.backlight_only_down[i].d.next =
                self.backlight_only_down[i].q.val() && self.go.val();
            if self.go.val() && self.steps.q.val().get_bit(1) {
                if self.backlight_only_down[i].q.val() && !self.steps.q.val().get_bit(2) {
                    self.backlight_only_down[i].d.next = false;
                    self.steps.d.next = self.steps.q.val();
                    self.falling.d.next = false;
                    self.elapsed.d.next = 0.into();
                } else if self.no_video[i].val() && !self.falling.q.val() {
                    self.backlight_only_down[i].d.next = self.steps.q.val().get_bit(2);
                    self.steps.d.next = self.steps.q.val() & 0b01111;
                    self.falling.d.next = self.steps.q.val().get_bit(2);
                    self.elapsed.d.next = 0.into();
                }
            }
        }
    }
}

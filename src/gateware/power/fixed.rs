//! The power sequencer that the library offers, whose waits are constants.

use rust_hdl::prelude::*;

use super::sequencer::Sequencer;
use super::waits::PowerWaits;
use crate::base::Result;
use crate::gateware::hdl::Parameter;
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
/// `enable` at once and turns back from the step reached. If `video` has not started yet, `vdd`
/// falls at once. The way down always runs to its end and through the off time, as does the start
/// after configuration.
///
/// Losing `locked` is a fault, because the video has already ended and a panel may be powered
/// without video only briefly. `video`, `pwm` and `enable` then fall at once, and `vdd` falls after
/// its usual wait from `video`. `supply` falls after its usual wait from `pwm`, or a millisecond
/// before `vdd` if that is sooner.
#[derive(LogicBlock, Default)]
pub struct PowerSequencer {
    /// The power sequencer's clock, which can be any clock that keeps running if the video's PLL
    /// loses lock.
    pub clock: Signal<In, Clock>,
    /// High for one cycle each millisecond.
    pub tick: Signal<In, Bit>,
    /// High asks for the panel to be on. This input is synchronous to `clock`.
    pub power_on: Signal<In, Bit>,
    /// High while the video clock's PLL is locked. This input is asynchronous, and is acted on
    /// within three cycles.
    pub locked: Signal<In, Bit>,
    /// Switches the panel's logic supply.
    pub vdd: Signal<Out, Bit>,
    /// High while the power sequence allows the video link to drive its pins.
    pub video: Signal<Out, Bit>,
    /// Switches the backlight's supply.
    pub supply: Signal<Out, Bit>,
    /// High while the backlight's PWM may run. Taken straight to the pin, it gives full brightness.
    pub pwm: Signal<Out, Bit>,
    /// Enables the backlight.
    pub enable: Signal<Out, Bit>,
    sequencer: Sequencer,
    waits: Parameter<PowerWaits>,
}

impl PowerSequencer {
    /// Returns a panel power sequencer for `schedule`. Fails unless every wait is a whole number of
    /// milliseconds, up to 4095.
    pub fn new(schedule: &PowerSchedule) -> Result<Self> {
        let waits = PowerWaits::new(schedule)?;
        Ok(Self {
            sequencer: Sequencer::new(waits, false),
            waits: Parameter::new(waits),
            ..Self::default()
        })
    }
}

impl Logic for PowerSequencer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, sequencer);
        self.sequencer.waits.next = self.waits.val();
        self.sequencer.tick.next = self.tick.val();
        self.sequencer.power_on.next = self.power_on.val();
        self.sequencer.locked.next = self.locked.val();
        self.vdd.next = self.sequencer.vdd.val();
        self.video.next = self.sequencer.video.val();
        self.supply.next = self.sequencer.supply.val();
        self.pwm.next = self.sequencer.pwm.val();
        self.enable.next = self.sequencer.enable.val();
    }
}

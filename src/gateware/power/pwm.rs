//! The backlight's PWM.

use rust_hdl::prelude::*;

use crate::gateware::hdl::{Optional, Parameter, Strobe, mask_for, parameter};

/// The number of steps in a period of the backlight's PWM, one for each per cent of duty cycle.
const STEPS: u32 = 100;

/// Makes the backlight's PWM, in periods of 100 steps, on the control clock. `pulses` is a
/// register.
#[derive(LogicBlock, Default)]
pub struct Pwm {
    pub clock: Signal<In, Clock>,
    /// Runs the backlight's PWM while high. While it is low, the output `pulses` is low, and a PWM
    /// period starts as it rises.
    pub on: Signal<In, Bit>,
    /// The duty cycle of the backlight's PWM, in per cent. 0 and 100 give steady levels, and a
    /// change never adds a pulse to a period.
    pub percent: Signal<In, Bits<7>>,
    pub pulses: Signal<Out, Bit>,
    /// Times the 100 steps of a backlight PWM period when they are all equally long, which takes
    /// the least logic.
    steps: Strobe,
    /// Times the 100 steps of a backlight PWM period when the period is not a multiple of 100
    /// cycles. It counts hundredths of a cycle, up to `period`.
    phase: Optional<DFF<Bits<20>>>,
    period: Parameter<Bits<20>>,
    phase_mask: Parameter<Bits<20>>,
    tick: Signal<Local, Bit>,
    step: DFF<Bits<7>>,
    level: DFF<Bit>,
}

impl Pwm {
    /// Returns a backlight PWM whose `period` is in clock cycles, at least 100. Step n of its 100
    /// steps begins in the first cycle at or after n % of it.
    pub fn new(period: u32) -> Self {
        let period = period.max(STEPS);
        let is_even = period.is_multiple_of(STEPS);
        Self {
            steps: Strobe::new(if is_even { period / STEPS } else { 1 }),
            phase: Optional::when(!is_even),
            period: parameter(period),
            phase_mask: parameter(mask_for(period)),
            ..Self::default()
        }
    }
}

impl Logic for Pwm {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, step, level);
        clock!(self, clock, steps);
        self.steps.run.next = self.on.val();
        self.tick.next = self.steps.tick.val();
        for i in 0..self.phase.len() {
            self.phase[i].clock.next = self.clock.val();
            self.tick.next = (self.phase[i].q.val() + 100) >= self.period.val();
            self.phase[i].d.next = (self.phase[i].q.val() + 100) & self.phase_mask.val();
            if !self.on.val() {
                self.phase[i].d.next = 0.into();
            } else if self.tick.val() {
                self.phase[i].d.next =
                    (self.phase[i].q.val() + 100 - self.period.val()) & self.phase_mask.val();
            }
        }
        if self.tick.val() {
            self.step.d.next = self.step.q.val() + 1;
        }
        // When counting up, the first value that has every 1 bit of 99 is 99 itself, the last step.
        if !self.on.val() || (self.tick.val() && ((self.step.q.val() & 99) == 99)) {
            self.step.d.next = 0.into();
        }
        self.level.d.next = self.on.val()
            && (self.step.q.val() < self.percent.val())
            && (self.level.q.val() || !self.step.q.val().any());
        self.pulses.next = self.level.q.val();
    }
}

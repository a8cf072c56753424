//! Link training, from a powered panel to running video, and again whenever the link fails.

use rust_hdl::prelude::*;

use super::channel::{Progress, Request};
use super::dpcd::Registers;
use super::hot_plug::HotPlug;
use super::status::{Fault, Step};
use super::symbols::LinkMode;
use crate::gateware::counting::{Ticker, constant};
use crate::plan::EdpLink;
use crate::units::Hertz;

/// Walks the [`Step`]s, on the control clock. Each step waits, makes one AUX transaction and acts on
/// its outcome. A fault is recorded and training starts over 10 ms later, for ever. AUX is polled
/// every 10 ms both for a panel and for lost lock; HPD only makes either known sooner.
#[derive(LogicBlock)]
pub struct Trainer {
    pub clock: Signal<In, Clock>,
    /// The power sequence allows signals on the link.
    pub on: Signal<In, Bit>,
    pub serdes_ready: Signal<In, Bit>,
    /// Asynchronous.
    pub hpd: Signal<In, Bit>,
    /// The channel is someone else's, or is about to be.
    pub hold: Signal<In, Bit>,
    /// Neither using the channel nor in the middle of training.
    pub resting: Signal<Out, Bit>,
    pub start: Signal<Out, Bit>,
    pub request: Signal<Out, Request>,
    pub data_out: Signal<Out, Bits<8>>,
    pub progress: Signal<In, Progress>,
    pub outcome: Signal<In, Fault>,
    pub mode: Signal<Out, LinkMode>,
    /// The two bytes of [`super::LinkStatus`].
    pub state: Signal<Out, Bits<8>>,
    pub lanes: Signal<Out, Bits<8>>,
    registers: Registers,
    hot_plug: HotPlug,
    /// Every 100 µs, the unit of `pause`.
    ticker: Ticker,
    used_lanes: Constant<Bits<4>>,
    step: DFF<Step>,
    /// `step` while a transaction is under way, even if a fault has since moved `step` on.
    asked_for: DFF<Step>,
    pause: DFF<Bits<8>>,
    starting: DFF<Bit>,
    busy: DFF<Bit>,
    tries: DFF<Bits<3>>,
    /// HPD has asked for a look, perhaps in the middle of another.
    alerted: DFF<Bit>,
    /// A fault found in the last clock.
    failing: DFF<Fault>,
    fault: DFF<Fault>,
    fault_step: DFF<Step>,
    link_mode: DFF<LinkMode>,
    /// The panel's own wait, or none.
    interval: Signal<Local, Bits<8>>,
    all_clocked: Signal<Local, Bit>,
    all_locked: Signal<Local, Bit>,
}

impl Trainer {
    pub fn new(link: &EdpLink, clock: Hertz) -> Self {
        Self {
            clock: Default::default(),
            on: Default::default(),
            serdes_ready: Default::default(),
            hpd: Default::default(),
            hold: Default::default(),
            resting: Default::default(),
            start: Default::default(),
            request: Default::default(),
            data_out: Default::default(),
            progress: Default::default(),
            outcome: Default::default(),
            mode: Default::default(),
            state: Default::default(),
            lanes: Default::default(),
            registers: Registers::new(link),
            hot_plug: HotPlug::new(clock),
            ticker: Ticker::new((clock.mhz() * 100.0).ceil() as u32),
            used_lanes: constant((1u8 << link.lanes) - 1),
            step: Default::default(),
            asked_for: Default::default(),
            pause: Default::default(),
            starting: Default::default(),
            busy: Default::default(),
            tries: Default::default(),
            alerted: Default::default(),
            failing: Default::default(),
            fault: Default::default(),
            fault_step: Default::default(),
            link_mode: Default::default(),
            interval: Default::default(),
            all_clocked: Default::default(),
            all_locked: Default::default(),
        }
    }
}

impl Logic for Trainer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, step, asked_for, pause, starting, busy, tries, alerted, failing);
        dff_setup!(self, clock, fault, fault_step, link_mode);
        clock!(self, clock, registers, hot_plug, ticker);
        self.hot_plug.hpd.next = self.hpd.val();
        self.registers.step.next = self.asked_for.q.val();
        self.registers.listening.next = self.busy.q.val();
        self.registers.progress.next = self.progress.val();
        self.ticker.run.next = self.pause.q.val().any();
        self.starting.d.next = false;
        self.failing.d.next = Fault::None;

        // 40 ticks for each 4 ms.
        self.interval.next = (bit_cast::<8, 3>(self.registers.findings.val().interval)
            + (bit_cast::<8, 3>(self.registers.findings.val().interval) << 2))
            << 3;
        self.all_clocked.next = (self.registers.findings.val().clocked & self.used_lanes.val())
            == self.used_lanes.val();
        self.all_locked.next = self.registers.findings.val().aligned
            & ((self.registers.findings.val().locked & self.used_lanes.val())
                == self.used_lanes.val());

        if self.ticker.tick.val() & self.pause.q.val().any() {
            self.pause.d.next = self.pause.q.val() - 1;
        }
        if self.hot_plug.attention.val() {
            self.alerted.d.next = true;
        }
        if self.progress.val().done {
            self.busy.d.next = false;
        }

        if self.failing.q.val() != Fault::None {
            self.fault.d.next = self.failing.q.val();
            self.fault_step.d.next = self.step.q.val();
            self.pause.d.next = 100.into();
            self.step.d.next = Step::Wake;
            if !self.serdes_ready.val() {
                self.step.d.next = Step::Serdes;
            }
        } else if self.step.q.val() == Step::Off {
            self.pause.d.next = 100.into();
            self.step.d.next = Step::Serdes;
        } else if self.step.q.val() == Step::Serdes {
            if self.serdes_ready.val() {
                self.pause.d.next = 0.into();
                self.step.d.next = Step::Wake;
            } else if !self.pause.q.val().any() {
                self.failing.d.next = Fault::SerdesUnlocked;
            }
        } else if !self.serdes_ready.val() {
            self.failing.d.next = Fault::SerdesUnlocked;
        } else if self.hot_plug.unplugged.val() {
            self.failing.d.next = Fault::Unplugged;
        } else if !self.busy.q.val() {
            if self.alerted.q.val()
                & ((self.step.q.val() == Step::Wake) | (self.step.q.val() == Step::Video))
            {
                self.alerted.d.next = false;
                self.pause.d.next = 0.into();
            } else if !self.pause.q.val().any() & !self.hold.val() {
                self.asked_for.d.next = self.step.q.val();
                self.starting.d.next = true;
                self.busy.d.next = true;
            }
        } else if self.progress.val().done & (self.asked_for.q.val() == self.step.q.val()) {
            self.failing.d.next = self.outcome.val();
            if self.outcome.val() == Fault::None {
                match self.step.q.val() {
                    Step::Wake => {
                        self.pause.d.next = 10.into();
                        self.step.d.next = Step::Capabilities;
                    }
                    Step::Capabilities => {
                        if !self.registers.findings.val().fast_enough {
                            self.failing.d.next = Fault::TooSlow;
                        } else if !self.registers.findings.val().enough_lanes {
                            self.failing.d.next = Fault::TooFewLanes;
                        } else if self.registers.findings.val().offers_seed {
                            self.step.d.next = Step::Seed;
                        } else {
                            self.step.d.next = Step::Rate;
                        }
                    }
                    Step::Seed => self.step.d.next = Step::Rate,
                    Step::Rate => self.step.d.next = Step::Coding,
                    Step::Coding => self.step.d.next = Step::FirstPattern,
                    Step::ClockRecovery => {
                        self.step.d.next = Step::SecondPattern;
                        if !self.all_clocked.val() {
                            self.tries.d.next = self.tries.q.val() + 1;
                            self.step.d.next = Step::Adjust;
                            if self.tries.q.val() == 4 {
                                self.step.d.next = Step::ClockRecovery;
                                self.failing.d.next = Fault::NoClock;
                                if self.registers.findings.val().wants_swing {
                                    self.failing.d.next = Fault::WantsSwing;
                                }
                            }
                        }
                    }
                    Step::Equalisation => {
                        if self.all_locked.val() {
                            self.step.d.next = Step::EndTraining;
                        } else if !self.all_clocked.val() {
                            self.failing.d.next = Fault::NoClock;
                        } else if self.tries.q.val() == 4 {
                            self.failing.d.next = Fault::NotEqualised;
                        } else {
                            self.tries.d.next = self.tries.q.val() + 1;
                            self.step.d.next = Step::Adjust;
                        }
                    }
                    Step::EndTraining => {
                        // Some 30 idle periods.
                        self.pause.d.next = 10.into();
                        self.step.d.next = Step::Idle;
                    }
                    Step::Idle => {}
                    Step::Video => {}
                    _ => {
                        // A pattern or the drive has been set: give the panel its time, then look.
                        if self.step.q.val() != Step::Adjust {
                            self.tries.d.next = 0.into();
                        }
                        if self.link_mode.q.val().equalising {
                            self.pause.d.next = 4.into();
                            self.step.d.next = Step::Equalisation;
                        } else {
                            self.pause.d.next = 1.into();
                            self.step.d.next = Step::ClockRecovery;
                        }
                        if self.interval.val().any() {
                            self.pause.d.next = self.interval.val();
                        }
                    }
                }
                if (self.step.q.val() == Step::Idle) | (self.step.q.val() == Step::Video) {
                    if self.all_locked.val() {
                        self.fault.d.next = Fault::None;
                        self.pause.d.next = 100.into();
                        self.step.d.next = Step::Video;
                    } else {
                        self.failing.d.next = Fault::LostLock;
                    }
                }
            }
        }
        if !self.on.val() {
            self.step.d.next = Step::Off;
            self.failing.d.next = Fault::None;
            self.fault.d.next = Fault::None;
        }

        self.link_mode.d.next.enhanced_framing = self.registers.findings.val().enhanced_framing;
        self.link_mode.d.next.alternate_seed = self.registers.findings.val().alternate_seed;
        self.link_mode.d.next.video = self.step.q.val() == Step::Video;
        self.link_mode.d.next.trained =
            (self.step.q.val() == Step::Idle) | (self.step.q.val() == Step::Video);
        if self.step.q.val() == Step::SecondPattern {
            self.link_mode.d.next.equalising = true;
        } else if (self.step.q.val() == Step::Wake) | (self.step.q.val() == Step::Serdes) {
            self.link_mode.d.next.equalising = false;
        }

        self.mode.next = self.link_mode.q.val();
        self.start.next = self.starting.q.val();
        self.request.next = self.registers.request.val();
        self.data_out.next = self.registers.data_out.val();
        self.resting.next = !self.busy.q.val()
            & ((self.step.q.val() == Step::Off)
                | (self.step.q.val() == Step::Serdes)
                | (self.step.q.val() == Step::Wake)
                | (self.step.q.val() == Step::Video));
        self.lanes.next =
            bit_cast::<8, 4>(self.registers.findings.val().clocked & self.used_lanes.val())
                | (bit_cast::<8, 4>(self.registers.findings.val().locked & self.used_lanes.val())
                    << 4);
        self.state.next = bit_cast::<8, 4>(self.step.q.val().into());
        if self.fault.q.val() != Fault::None {
            self.state.next = bit_cast::<8, 4>(self.fault_step.q.val().into())
                | (bit_cast::<8, 4>(self.fault.q.val().into()) << 4);
        }
    }
}

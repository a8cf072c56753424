//! DisplayPort link training, which takes a powered panel to running video, and starts again
//! whenever the link fails.

use rust_hdl::prelude::*;

use super::aux_channel::{AuxProgress, AuxRequest};
use super::dpcd::Dpcd;
use super::drive::LaneDrive;
use super::hot_plug::HotPlug;
use super::symbols::LinkMode;
use crate::base::Hertz;
use crate::gateware::hdl::{Parameter, Strobe, parameter};
use crate::protocol::{TrainingFault, TrainingStep};
use crate::signal::EdpFormat;

/// Trains the eDP link by going through the [`TrainingStep`]s, on the control clock.
///
/// Each step waits, makes an AUX transaction and acts on its outcome. After a fault, the block
/// records it and starts again 10 ms later, without limit. AUX is polled every 10 ms, both to find
/// a panel and to notice lost lock; HPD only makes either known sooner.
#[derive(LogicBlock, Default)]
pub struct LinkTrainer {
    pub clock: Signal<In, Clock>,
    /// High while the power sequence allows signals on the link.
    pub on: Signal<In, Bit>,
    pub serdes_ready: Signal<In, Bit>,
    /// The panel's hot-plug detect pin, asynchronous.
    pub hpd: Signal<In, Bit>,
    /// High while another client has the AUX channel or is about to get it. The trainer then starts
    /// no transaction.
    pub hold: Signal<In, Bit>,
    /// High while the trainer can give up the AUX channel: it has no transaction under way, and is
    /// not in the middle of training.
    pub resting: Signal<Out, Bit>,
    pub start: Signal<Out, Bit>,
    pub request: Signal<Out, AuxRequest>,
    pub data_out: Signal<Out, Bits<8>>,
    pub progress: Signal<In, AuxProgress>,
    pub outcome: Signal<In, TrainingFault>,
    pub mode: Signal<Out, LinkMode>,
    /// The `state` byte of the `LinkStatus` that the host reads: an eDP link training step in the
    /// low nibble, and any fault at that step in the high nibble.
    pub state: Signal<Out, Bits<8>>,
    /// The `lanes` byte of the `LinkStatus` that the host reads. The low nibble has a bit for each
    /// eDP lane with clock recovery, and the high nibble a bit for each that also has equalisation
    /// and symbol lock.
    pub lanes: Signal<Out, Bits<8>>,
    /// High if the panel's latest status said that it is receiving the video stream.
    pub receiving: Signal<Out, Bit>,
    /// The swing and pre-emphasis for the PHY to drive, as a nibble for each lane.
    pub levels: Signal<Out, Bits<16>>,
    drive: LaneDrive,
    dpcd: Dpcd,
    hot_plug: HotPlug,
    /// Ticks every 100 µs, which is the unit in which `pause` counts the link trainer's waits.
    strobe: Strobe,
    used_lanes: Parameter<Bits<4>>,
    step: DFF<TrainingStep>,
    /// The training step that started the current AUX transaction, even if a fault has since
    /// changed `step`.
    issued_step: DFF<TrainingStep>,
    /// High while the current link training step, `step`, is at the second of its two AUX requests.
    is_second: DFF<Bit>,
    /// High if the current AUX transaction is the second of its link training step: the value that
    /// `is_second` had when the transaction started.
    issued_second: DFF<Bit>,
    pause: DFF<Bits<8>>,
    starting: DFF<Bit>,
    busy: DFF<Bit>,
    /// The number of failed reads of the link status since the training pattern was set. Training
    /// fails at the tenth for pattern 1, and at the sixth for pattern 2.
    tries: DFF<Bits<4>>,
    /// High from an HPD interrupt until the trainer acts on it, which may have to wait for a
    /// transaction to end.
    alerted: DFF<Bit>,
    /// The eDP link fault that was found in the previous clock, if any. It makes training start
    /// again.
    failing: DFF<TrainingFault>,
    fault: DFF<TrainingFault>,
    fault_step: DFF<TrainingStep>,
    link_mode: DFF<LinkMode>,
    /// The wait that the panel wants before each read of the link status in eDP training, in units
    /// of 100 µs, or 0 for the standard wait.
    interval: Signal<Local, Bits<8>>,
    all_clocked: Signal<Local, Bit>,
    all_locked: Signal<Local, Bit>,
    link_is_good: Signal<Local, Bit>,
}

impl LinkTrainer {
    pub fn new(link: &EdpFormat, clock: Hertz) -> Self {
        Self {
            dpcd: Dpcd::new(link),
            drive: LaneDrive::new(link.lanes, link.drive),
            hot_plug: HotPlug::new(clock),
            strobe: Strobe::new((clock.mhz() * 100.0).ceil() as u32),
            used_lanes: parameter((1u8 << link.lanes) - 1),
            ..Self::default()
        }
    }
}

impl Logic for LinkTrainer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, step, issued_step, pause, starting, busy, tries, alerted, failing);
        dff_setup!(self, clock, fault, fault_step, link_mode, is_second, issued_second);
        clock!(self, clock, dpcd, drive, hot_plug, strobe);
        self.drive.restart.next = self.step.q.val() == TrainingStep::Coding;
        self.drive.follow.next = self.step.q.val() == TrainingStep::Adjust;
        self.drive.requests.next = self.dpcd.sink.val().requests;
        self.dpcd.settings.next = self.drive.settings.val();
        self.dpcd.is_second.next = self.issued_second.q.val();
        self.hot_plug.hpd.next = self.hpd.val();
        self.dpcd.step.next = self.issued_step.q.val();
        self.dpcd.listening.next = self.busy.q.val();
        self.dpcd.progress.next = self.progress.val();
        self.strobe.run.next = self.pause.q.val().any();
        self.starting.d.next = false;
        self.failing.d.next = TrainingFault::None;

        // 40 ticks for each 4 ms.
        self.interval.next = (bit_cast::<8, 3>(self.dpcd.sink.val().interval)
            + (bit_cast::<8, 3>(self.dpcd.sink.val().interval) << 2))
            << 3;
        self.all_clocked.next =
            (self.dpcd.sink.val().clocked & self.used_lanes.val()) == self.used_lanes.val();
        self.all_locked.next =
            (self.dpcd.sink.val().locked & self.used_lanes.val()) == self.used_lanes.val();
        self.link_is_good.next = self.all_locked.val() & self.dpcd.sink.val().aligned;

        if self.strobe.tick.val() & self.pause.q.val().any() {
            self.pause.d.next = self.pause.q.val() - 1;
        }
        if self.hot_plug.attention.val() {
            self.alerted.d.next = true;
        }
        if self.progress.val().done {
            self.busy.d.next = false;
        }

        if self.failing.q.val() != TrainingFault::None {
            self.fault.d.next = self.failing.q.val();
            self.fault_step.d.next = self.step.q.val();
            self.is_second.d.next = false;
            self.pause.d.next = 100.into();
            self.step.d.next = TrainingStep::Wake;
            if !self.serdes_ready.val() {
                self.step.d.next = TrainingStep::Serdes;
            }
        } else if self.step.q.val() == TrainingStep::Off {
            self.pause.d.next = 100.into();
            self.step.d.next = TrainingStep::Serdes;
        } else if self.step.q.val() == TrainingStep::Serdes {
            if self.serdes_ready.val() {
                self.pause.d.next = 0.into();
                self.step.d.next = TrainingStep::Wake;
            } else if !self.pause.q.val().any() {
                self.failing.d.next = TrainingFault::SerdesUnlocked;
            }
        } else if !self.serdes_ready.val() {
            self.failing.d.next = TrainingFault::SerdesUnlocked;
        } else if self.hot_plug.unplugged.val() {
            self.failing.d.next = TrainingFault::Unplugged;
        } else if !self.busy.q.val() {
            if self.alerted.q.val()
                & !self.is_second.q.val()
                & ((self.step.q.val() == TrainingStep::Wake)
                    | (self.step.q.val() == TrainingStep::Video))
            {
                self.alerted.d.next = false;
                self.pause.d.next = 0.into();
            } else if !self.pause.q.val().any() & !self.hold.val() {
                self.issued_step.d.next = self.step.q.val();
                self.issued_second.d.next = self.is_second.q.val();
                self.starting.d.next = true;
                self.busy.d.next = true;
            }
        } else if self.progress.val().done
            & (self.issued_step.q.val() == self.step.q.val())
            & (self.issued_second.q.val() == self.is_second.q.val())
        {
            self.is_second.d.next = false;
            self.failing.d.next = self.outcome.val();
            if self.outcome.val() == TrainingFault::None {
                match self.step.q.val() {
                    TrainingStep::Wake => {
                        if self.is_second.q.val() {
                            self.step.d.next = TrainingStep::Capabilities;
                        } else {
                            self.pause.d.next = 10.into();
                            self.is_second.d.next = true;
                        }
                    }
                    TrainingStep::Capabilities => {
                        if self.dpcd.sink.val().has_rate_table & !self.is_second.q.val() {
                            self.is_second.d.next = true;
                        } else if !self.dpcd.sink.val().offers_rate {
                            self.failing.d.next = TrainingFault::TooSlow;
                        } else if !self.dpcd.sink.val().enough_lanes {
                            self.failing.d.next = TrainingFault::TooFewLanes;
                        } else if self.dpcd.sink.val().offers_assr {
                            self.step.d.next = TrainingStep::Assr;
                        } else {
                            self.step.d.next = TrainingStep::Rate;
                        }
                    }
                    TrainingStep::Assr => self.step.d.next = TrainingStep::Rate,
                    TrainingStep::Rate => {
                        if self.dpcd.sink.val().has_rate_table & !self.is_second.q.val() {
                            self.is_second.d.next = true;
                        } else {
                            self.step.d.next = TrainingStep::Coding;
                        }
                    }
                    TrainingStep::Coding => self.step.d.next = TrainingStep::Tps1,
                    TrainingStep::ClockRecovery => {
                        self.step.d.next = TrainingStep::Tps2;
                        if !self.all_clocked.val() {
                            self.tries.d.next = self.tries.q.val() + 1;
                            self.step.d.next = TrainingStep::Adjust;
                            if self.tries.q.val() == 9 {
                                self.step.d.next = TrainingStep::ClockRecovery;
                                self.failing.d.next = TrainingFault::NoClock;
                                if self.drive.falls_short.val() {
                                    self.failing.d.next = TrainingFault::WantsSwing;
                                }
                            }
                        }
                    }
                    TrainingStep::Equalisation => {
                        if self.all_locked.val() & !self.link_is_good.val() {
                            // Two transmitters may differ in their delay: try 0, -1, 1, -2 and 2.
                            match self.link_mode.q.val().trim.index() {
                                0 => self.link_mode.d.next.trim = 7.into(),
                                7 => self.link_mode.d.next.trim = 1.into(),
                                1 => self.link_mode.d.next.trim = 6.into(),
                                6 => self.link_mode.d.next.trim = 2.into(),
                                _ => self.link_mode.d.next.trim = 0.into(),
                            }
                        }
                        if self.link_is_good.val() {
                            self.step.d.next = TrainingStep::EndTraining;
                        } else if !self.all_clocked.val() {
                            self.failing.d.next = TrainingFault::NoClock;
                        } else if self.tries.q.val() == 5 {
                            self.failing.d.next = TrainingFault::NotEqualised;
                            if self.drive.falls_short.val() {
                                self.failing.d.next = TrainingFault::WantsSwing;
                            }
                        } else {
                            self.tries.d.next = self.tries.q.val() + 1;
                            self.step.d.next = TrainingStep::Adjust;
                        }
                    }
                    TrainingStep::EndTraining => {
                        // Send the idle pattern for 1 ms, which is some 30 of its periods.
                        self.pause.d.next = 10.into();
                        self.step.d.next = TrainingStep::Idle;
                    }
                    TrainingStep::Idle => {}
                    TrainingStep::Video => {}
                    _ => {
                        // A pattern or a drive level has been set: wait for the panel to adapt,
                        // then read its status.
                        if self.step.q.val() != TrainingStep::Adjust {
                            self.tries.d.next = 0.into();
                        }
                        if self.link_mode.q.val().equalising {
                            self.pause.d.next = 4.into();
                            self.step.d.next = TrainingStep::Equalisation;
                        } else {
                            self.pause.d.next = 1.into();
                            self.step.d.next = TrainingStep::ClockRecovery;
                        }
                        if self.interval.val().any() {
                            self.pause.d.next = self.interval.val();
                        }
                    }
                }
                if (self.step.q.val() == TrainingStep::Idle)
                    | (self.step.q.val() == TrainingStep::Video)
                {
                    if self.link_is_good.val() {
                        self.fault.d.next = TrainingFault::None;
                        self.pause.d.next = 100.into();
                        self.step.d.next = TrainingStep::Video;
                    } else {
                        self.failing.d.next = TrainingFault::LostLock;
                    }
                }
            }
        }
        if !self.on.val() {
            self.step.d.next = TrainingStep::Off;
            self.is_second.d.next = false;
            self.failing.d.next = TrainingFault::None;
            self.fault.d.next = TrainingFault::None;
        }

        self.link_mode.d.next.enhanced_framing = self.dpcd.sink.val().enhanced_framing;
        self.link_mode.d.next.assr = self.dpcd.sink.val().assr;
        self.link_mode.d.next.video = self.step.q.val() == TrainingStep::Video;
        self.link_mode.d.next.trained =
            (self.step.q.val() == TrainingStep::Idle) | (self.step.q.val() == TrainingStep::Video);
        if self.step.q.val() == TrainingStep::Tps2 {
            self.link_mode.d.next.equalising = true;
        } else if (self.step.q.val() == TrainingStep::Wake)
            | (self.step.q.val() == TrainingStep::Serdes)
        {
            self.link_mode.d.next.equalising = false;
        }

        self.mode.next = self.link_mode.q.val();
        self.levels.next = self.drive.levels.val();
        self.receiving.next = self.dpcd.sink.val().receiving;
        self.start.next = self.starting.q.val();
        self.request.next = self.dpcd.request.val();
        self.data_out.next = self.dpcd.data_out.val();
        self.resting.next = !self.busy.q.val()
            & ((self.step.q.val() == TrainingStep::Off)
                | (self.step.q.val() == TrainingStep::Serdes)
                | (self.step.q.val() == TrainingStep::Wake)
                | (self.step.q.val() == TrainingStep::Video));
        self.lanes.next = bit_cast::<8, 4>(self.dpcd.sink.val().clocked & self.used_lanes.val())
            | (bit_cast::<8, 4>(self.dpcd.sink.val().locked & self.used_lanes.val()) << 4);
        self.state.next = bit_cast::<8, 4>(self.step.q.val().into());
        if self.fault.q.val() != TrainingFault::None {
            self.state.next = bit_cast::<8, 4>(self.fault_step.q.val().into())
                | (bit_cast::<8, 4>(self.fault.q.val().into()) << 4);
        }
    }
}

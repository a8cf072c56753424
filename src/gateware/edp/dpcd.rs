//! The panel's registers as link training uses them: what each step asks, and what came back.

use rust_hdl::prelude::*;

use super::channel::{NATIVE_READ, NATIVE_WRITE, Progress, Request};
use super::status::Step;
use crate::gateware::counting::constant;
use crate::plan::EdpLink;

/// What the panel's capabilities and last link status say.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Findings {
    pub fast_enough: Bit,
    pub enough_lanes: Bit,
    pub enhanced_framing: Bit,
    /// Offered by the panel, whether or not this build takes it.
    pub offers_seed: Bit,
    pub alternate_seed: Bit,
    /// The wait before each look at the link status, in 4 ms; 0 for the standard waits.
    pub interval: Bits<3>,
    /// A bit for each lane.
    pub clocked: Bits<4>,
    pub locked: Bits<4>,
    pub aligned: Bit,
    pub wants_swing: Bit,
}

/// On the control clock. `request` and `data_out` follow `step` and `progress.index` by one clock,
/// and `findings` each byte read.
#[derive(LogicBlock)]
pub struct Registers {
    pub clock: Signal<In, Clock>,
    pub step: Signal<In, Step>,
    /// `progress` is about this block's request.
    pub listening: Signal<In, Bit>,
    pub progress: Signal<In, Progress>,
    pub request: Signal<Out, Request>,
    pub data_out: Signal<Out, Bits<8>>,
    pub findings: Signal<Out, Findings>,
    set_power: Constant<Request>,
    read_capabilities: Constant<Request>,
    set_seed: Constant<Request>,
    set_rate: Constant<Request>,
    set_coding: Constant<Request>,
    set_pattern: Constant<Request>,
    set_drive: Constant<Request>,
    clear_pattern: Constant<Request>,
    read_status: Constant<Request>,
    lanes: Constant<Bits<8>>,
    /// Where a request for each of two lanes has it.
    swing: Constant<Bits<8>>,
    swing_above: Constant<Bits<8>>,
    /// The swing is fixed, so each lane reports its real level as the highest it has.
    drive: Constant<Bits<8>>,
    takes_seed: Constant<Bit>,
    asked: DFF<Request>,
    written: DFF<Bits<8>>,
    found: DFF<Findings>,
    /// For each of the two lanes in a byte of link status.
    two_clocked: Signal<Local, Bits<4>>,
    two_locked: Signal<Local, Bits<4>>,
}

impl Registers {
    pub fn new(link: &EdpLink) -> Self {
        let write = |address, length| Constant::new(Request::new(NATIVE_WRITE, address, length));
        let read = |address, length| Constant::new(Request::new(NATIVE_READ, address, length));
        Self {
            clock: Default::default(),
            step: Default::default(),
            listening: Default::default(),
            progress: Default::default(),
            request: Default::default(),
            data_out: Default::default(),
            findings: Default::default(),
            set_power: write(0x600, 1),
            read_capabilities: read(0x000, 15),
            set_seed: write(0x10A, 1),
            set_rate: write(0x100, 2),
            set_coding: write(0x107, 2),
            set_pattern: write(0x102, 1 + link.lanes),
            set_drive: write(0x103, link.lanes),
            clear_pattern: write(0x102, 1),
            read_status: read(0x200, 8),
            lanes: constant(link.lanes),
            swing: constant(link.swing),
            swing_above: constant(link.swing << 4),
            drive: constant(link.swing | 0x24),
            takes_seed: Constant::new(link.assr),
            asked: Default::default(),
            written: Default::default(),
            found: Default::default(),
            two_clocked: Default::default(),
            two_locked: Default::default(),
        }
    }
}

impl Logic for Registers {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, asked, written, found);
        self.written.d.next = self.drive.val();
        match self.step.val() {
            Step::Wake => {
                self.asked.d.next = self.set_power.val();
                self.written.d.next = 1.into();
            }
            Step::Capabilities => self.asked.d.next = self.read_capabilities.val(),
            Step::Seed => {
                self.asked.d.next = self.set_seed.val();
                self.written.d.next = 0.into();
                if self.found.q.val().alternate_seed {
                    self.written.d.next = 1.into();
                }
            }
            Step::Rate => {
                self.asked.d.next = self.set_rate.val();
                self.written.d.next = 0x0A.into();
                if self.progress.val().index.any() {
                    self.written.d.next =
                        self.lanes.val().replace_bit(7, self.found.q.val().enhanced_framing);
                }
            }
            Step::Coding => {
                // No down-spread, then 8b/10b.
                self.asked.d.next = self.set_coding.val();
                self.written.d.next = bit_cast::<8, 5>(self.progress.val().index & 1);
            }
            Step::FirstPattern => {
                self.asked.d.next = self.set_pattern.val();
                if !self.progress.val().index.any() {
                    self.written.d.next = 0x21.into();
                }
            }
            Step::SecondPattern => {
                self.asked.d.next = self.set_pattern.val();
                if !self.progress.val().index.any() {
                    self.written.d.next = 0x22.into();
                }
            }
            Step::Adjust => self.asked.d.next = self.set_drive.val(),
            Step::EndTraining => {
                self.asked.d.next = self.clear_pattern.val();
                self.written.d.next = 0.into();
            }
            _ => self.asked.d.next = self.read_status.val(),
        }

        self.two_clocked.next = bit_cast::<4, 8>(self.progress.val().data & 1)
            .replace_bit(1, (self.progress.val().data & 0x10).any());
        self.two_locked.next = self
            .two_clocked
            .val()
            .replace_bit(0, (self.progress.val().data & 0x07) == 0x07)
            .replace_bit(1, (self.progress.val().data & 0x70) == 0x70);
        if self.listening.val() & self.progress.val().arrived {
            if self.step.val() == Step::Capabilities {
                match self.progress.val().index.index() {
                    1 => self.found.d.next.fast_enough = self.progress.val().data >= 0x0A,
                    2 => {
                        self.found.d.next.enough_lanes =
                            (self.progress.val().data & 0x1F) >= self.lanes.val();
                        self.found.d.next.enhanced_framing =
                            (self.progress.val().data & 0x80).any();
                    }
                    13 => {
                        self.found.d.next.offers_seed = (self.progress.val().data & 1).any();
                        self.found.d.next.alternate_seed =
                            (self.progress.val().data & 1).any() & self.takes_seed.val();
                    }
                    14 => {
                        // Values above 4 are reserved.
                        self.found.d.next.interval = bit_cast::<3, 8>(self.progress.val().data);
                        if (self.progress.val().data & 0x7F) > 4 {
                            self.found.d.next.interval = 4.into();
                        }
                    }
                    _ => {}
                }
            } else {
                match self.progress.val().index.index() {
                    2 => {
                        self.found.d.next.clocked = self.two_clocked.val();
                        self.found.d.next.locked = self.two_locked.val();
                    }
                    3 => {
                        self.found.d.next.clocked =
                            (self.found.q.val().clocked & 3) | (self.two_clocked.val() << 2);
                        self.found.d.next.locked =
                            (self.found.q.val().locked & 3) | (self.two_locked.val() << 2);
                    }
                    4 => {
                        self.found.d.next.aligned = (self.progress.val().data & 1).any();
                        self.found.d.next.wants_swing = false;
                    }
                    _ => {}
                }
                if ((self.progress.val().index == 6)
                    | ((self.progress.val().index == 7) & (self.lanes.val() == 4)))
                    & (((self.progress.val().data & 0x03) > self.swing.val())
                        | ((self.lanes.val() != 1)
                            & ((self.progress.val().data & 0x30) > self.swing_above.val())))
                {
                    self.found.d.next.wants_swing = true;
                }
            }
        }
        self.request.next = self.asked.q.val();
        self.data_out.next = self.written.q.val();
        self.findings.next = self.found.q.val();
    }
}

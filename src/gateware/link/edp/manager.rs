//! All of the eDP link's logic on the control clock: the AUX channel, and the trainer, backlight
//! control and EDID reader that share it.

use rust_hdl::prelude::*;

use super::aux_arbiter::AuxArbiter;
use super::aux_channel::AuxChannel;
use super::backlight::AuxBacklight;
use super::edid::EdidReader;
use super::symbols::LinkMode;
use super::trainer::LinkTrainer;
use crate::base::Hertz;
use crate::gateware::hdl::{Optional, Parameter, Synchroniser, parameter};
use crate::gateware::host::{EdidReply, EdidRequest};
use crate::protocol::LinkStatus;
use crate::signal::EdpFormat;

/// Trains the eDP link while `on` is high, controls the backlight over AUX, and answers the host's
/// EDID requests. The clock must be 10 to 20 MHz. Outputs depend on registers alone.
#[derive(LogicBlock, Default)]
pub struct LinkManager {
    pub clock: Signal<In, Clock>,
    /// High while the power sequence allows signals on the link.
    pub on: Signal<In, Bit>,
    pub serdes_ready: Signal<In, Bit>,
    /// High while the power sequence wants the backlight on.
    pub enable: Signal<In, Bit>,
    /// The backlight's brightness, from 0 to 100.
    pub percent: Signal<In, Bits<7>>,
    /// High while the main link sends video lines. It may be asynchronous to `clock`.
    pub streaming: Signal<In, Bit>,
    /// The panel's hot-plug detect pin, asynchronous.
    pub hpd: Signal<In, Bit>,
    /// The level received on the AUX pair, asynchronous.
    pub aux_in: Signal<In, Bit>,
    pub aux_out: Signal<Out, Bit>,
    pub aux_oe: Signal<Out, Bit>,
    pub edid_request: Signal<In, EdidRequest>,
    pub edid_reply: Signal<Out, EdidReply>,
    pub mode: Signal<Out, LinkMode>,
    /// The swing and pre-emphasis for the PHY to drive, as a nibble for each lane.
    pub levels: Signal<Out, Bits<16>>,
    /// High while the eDP link is trained and sends video lines.
    pub has_video: Signal<Out, Bit>,
    /// The eDP link's status for the host, as the two bytes of a `LinkStatus`. The low byte,
    /// `state`, has the training step and any fault. The high byte, `lanes`, says which lanes have
    /// clock recovery and which are locked.
    pub status: Signal<Out, Bits<16>>,
    /// The eDP link's training state as a code for the board's LEDs, which show it in place of
    /// their usual meaning while `needs_leds` is high.
    pub leds: Signal<Out, Bits<8>>,
    pub needs_leds: Signal<Out, Bit>,
    stream_rejected: Parameter<Bits<8>>,
    untrained: Parameter<LinkMode>,
    sending: Synchroniser,
    channel: AuxChannel,
    arbiter: AuxArbiter,
    /// The link trainer, absent if the design only reads the EDID.
    trainer: Optional<LinkTrainer>,
    /// Backlight control over AUX, absent if the design only reads the EDID.
    backlight: Optional<AuxBacklight>,
    reader: EdidReader,
}

impl LinkManager {
    pub fn new(link: Option<&EdpFormat>, clock: Hertz) -> Self {
        Self {
            untrained: Parameter::new(LinkMode::default()),
            channel: AuxChannel::new(clock),
            trainer: link.map(|link| LinkTrainer::new(link, clock)).into(),
            backlight: link.map(|_| AuxBacklight::new()).into(),
            reader: EdidReader::new(),
            stream_rejected: parameter(LinkStatus::STREAM_REJECTED),
            ..Self::default()
        }
    }
}

impl Logic for LinkManager {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, sending, channel, arbiter, reader);
        self.sending.raw.next = self.streaming.val();
        self.channel.powered.next = self.on.val();
        self.channel.aux_in.next = self.aux_in.val();
        self.aux_out.next = self.channel.aux_out.val();
        self.aux_oe.next = self.channel.aux_oe.val();

        self.reader.powered.next = self.on.val();
        self.reader.request.next = self.edid_request.val();
        self.edid_reply.next = self.reader.reply.val();
        self.reader.aux.progress.next = self.channel.progress.val();
        self.reader.aux.outcome.next = self.channel.fault.val();
        self.channel.start.next = self.reader.aux.start.val();
        self.channel.request.next = self.reader.aux.request.val();
        self.channel.data_out.next = self.reader.aux.data_out.val();

        self.reader.aux.granted.next = self.arbiter.grant.val().get_bit(0);
        self.arbiter.request.next = bit_cast::<2, 1>(self.reader.aux.needs_channel.val().into());

        self.arbiter.trainer_resting.next = true;
        self.levels.next = 0.into();
        self.leds.next = 0.into();
        self.needs_leds.next = self.on.val();
        self.mode.next = self.untrained.val();
        self.has_video.next = false;
        self.status.next = 0.into();
        for i in 0..self.trainer.len() {
            self.trainer[i].clock.next = self.clock.val();
            self.trainer[i].on.next = self.on.val();
            self.trainer[i].serdes_ready.next = self.serdes_ready.val();
            self.trainer[i].hpd.next = self.hpd.val();
            self.trainer[i].hold.next = self.arbiter.hold.val();
            self.trainer[i].progress.next = self.channel.progress.val();
            self.trainer[i].outcome.next = self.channel.fault.val();
            self.arbiter.trainer_resting.next = self.trainer[i].resting.val();
            if !self.arbiter.grant.val().any() {
                self.channel.start.next = self.trainer[i].start.val();
                self.channel.request.next = self.trainer[i].request.val();
                self.channel.data_out.next = self.trainer[i].data_out.val();
            }
            self.mode.next = self.trainer[i].mode.val();
            self.has_video.next = self.mode.val().video & self.sending.synced.val();
            self.status.next = (self.trainer[i].state.val().index()
                | (self.trainer[i].lanes.val().index() << 8))
                .to_bits();
            self.levels.next = self.trainer[i].levels.val();
            self.leds.next = self.trainer[i].state.val();
            if self.has_video.val() {
                self.leds.next = self.stream_rejected.val();
                self.needs_leds.next = !self.trainer[i].receiving.val();
            }

            self.backlight[i].clock.next = self.clock.val();
            self.backlight[i].powered.next = self.on.val();
            self.backlight[i].has_video.next = self.mode.val().video;
            self.backlight[i].enable.next = self.enable.val();
            self.backlight[i].percent.next = self.percent.val();
            self.backlight[i].aux.progress.next = self.channel.progress.val();
            self.backlight[i].aux.outcome.next = self.channel.fault.val();
            self.backlight[i].aux.granted.next = self.arbiter.grant.val().get_bit(1);
            self.arbiter.request.next =
                bit_cast::<2, 1>(self.reader.aux.needs_channel.val().into())
                    .replace_bit(1, self.backlight[i].aux.needs_channel.val());
            if self.arbiter.grant.val().get_bit(1) {
                self.channel.start.next = self.backlight[i].aux.start.val();
                self.channel.request.next = self.backlight[i].aux.request.val();
                self.channel.data_out.next = self.backlight[i].aux.data_out.val();
            }
        }
    }
}

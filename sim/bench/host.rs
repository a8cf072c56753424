//! [`HostLine`] joins a computer to a device's serial pins, and keeps the flash's clock running
//! while the device works on a request that needs it.

use std::collections::VecDeque;

use super::device::{Device, Input, Output};
use super::end::PanelModel;
use super::run::Bench;
use super::serial::SerialChip;
use crate::base::{MICROSECOND, Picoseconds};
use crate::gateware::host::clocks_per_bit;
use crate::protocol::command;
use crate::protocol::hdlc::Decoder;

/// The flash is driven from the link's clocks, which mostly stand still. While it has work, they
/// run in bursts. This is the pause between two bursts, and their length in cycles of the word
/// clock, while the flash's clock is moving. It is a ninth of the speed of a 1080p design.
const WORKING: (Picoseconds, u64) = (8 * MICROSECOND, 32);
/// The same for the far longer time in which a request waits, for an erase or for the backlight.
const WAITING: (Picoseconds, u64) = (20 * MICROSECOND, 4);
/// The cycles of the word clock without an edge of the flash's clock, after which a request counts
/// as waiting. The gaps between the commands of one job are shorter.
const LONGEST_GAP: u64 = 64;

/// A USB serial chip on a bench, which follows the requests and replies that pass through it.
pub struct HostLine {
    pub chip: SerialChip,
    requests: Decoder,
    replies: Decoder,
    /// The tag and the command of each request that has had no reply yet, oldest first.
    unanswered: VecDeque<[u8; 2]>,
    /// True if one of those requests is about the flash.
    awaits_flash: bool,
    next_burst: Picoseconds,
    /// The number of cycles of the word clock since the flash's clock last moved.
    gap: u64,
}

impl HostLine {
    pub fn new(device: &Device) -> Self {
        Self {
            chip: SerialChip::new(clocks_per_bit(device.control_clock())),
            requests: Decoder::default(),
            replies: Decoder::default(),
            unanswered: VecDeque::new(),
            awaits_flash: false,
            next_burst: 0,
            gap: 0,
        }
    }

    /// Returns whether the device is working on a request about the flash, or has yet to begin one.
    pub fn awaits_flash(&self) -> bool {
        self.awaits_flash
    }

    /// Advances the serial chip, before a cycle of the bench. Returns the command of a request if
    /// its last byte has just begun.
    #[inline]
    pub fn step<E: PanelModel>(&mut self, bench: &mut Bench<E>) -> Option<u8> {
        let level = self.chip.step(bench.device.pins().get(Output::UartTx));
        bench.device.set(Input::UartRx, level);
        if self.awaits_flash && bench.now() >= self.next_burst {
            self.run_burst(bench);
        }
        match self.chip.news {
            (None, None) => None,
            (sent, received) => self.follow(sent, received),
        }
    }

    fn follow(&mut self, sent: Option<u8>, received: Option<u8>) -> Option<u8> {
        if let Some(&[tag, ..]) = received.and_then(|byte| self.replies.push(byte)).as_deref() {
            // Replies keep their order, so the device has dropped any request before this one.
            let answered = self.unanswered.iter().position(|request| request[0] == tag);
            self.unanswered.drain(..answered.map_or(0, |index| index + 1));
        }
        let request = sent.and_then(|byte| self.requests.push(byte)?.first_chunk().copied());
        self.unanswered.extend(request);
        self.awaits_flash = self.unanswered.iter().any(|it| command::FLASH.contains(&it[1]));
        request.map(|[_tag, command]| command)
    }

    fn run_burst<E: PanelModel>(&mut self, bench: &mut Bench<E>) {
        let (pause, words) = if self.gap < LONGEST_GAP { WORKING } else { WAITING };
        self.next_burst = bench.now() + pause;
        let edges = |bench: &mut Bench<E>| bench.device.flash().map(|chip| chip.sck_edges());
        let before = edges(bench);
        if before.is_some() && bench.has_started() && !bench.end.wants_link() {
            bench.run_link(words * bench.device.ticks_per_word());
        }
        self.gap = if edges(bench) == before { self.gap + words } else { 0 };
    }
}

//! The [`Sink`]: the panel's end of AUX and HPD, with its DPCD registers and its EDID.

use super::Misbehaviour::*;
use super::lanes::Locks;
use super::level::LaneLevel;
use super::misbehaviour::Misbehaviour;
use super::wire::Reply;
use crate::base::{MICROSECOND, Picoseconds};

/// The shortest time from the end of an AUX request to the start of its reply.
const REPLY_DELAY: Picoseconds = 20 * MICROSECOND;

/// The DPCD address of the status of lanes 0 and 1.
pub(super) const LANE_STATUS: usize = 0x202;
/// The DPCD address of the register that says whether the panel receives the stream.
const SINK_STATUS: usize = 0x205;

const ACK: u8 = 0x00;
const NACK: u8 = 0x10;
const DEFER: u8 = 0x20;
const I2C_NACK: u8 = 0x40;
const I2C_DEFER: u8 = 0x80;

/// What the main link's receivers expect: nothing, training pattern 1 or 2, or the scrambled
/// stream.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RxState {
    Nothing,
    Pattern(u8),
    Stream,
}

pub struct Sink {
    /// A bit for each [`Misbehaviour`] that the panel has, numbered in the order of the variants.
    misbehaviours: u64,
    pub(super) lanes_offered: u8,
    edid: Vec<u8>,
    pub(super) dpcd: Box<[u8]>,
    /// The time from which the panel answers on AUX, or `None` while it has no power.
    ready_at: Option<Picoseconds>,
    interrupt_until: Picoseconds,
    pub state: RxState,
    /// The source has set the lanes' drive again since it last set the training pattern.
    pub(super) adjusted: bool,
    /// The time at which the training interval ends, and the source may next read the link's
    /// status.
    pub(super) settled_at: Picoseconds,
    /// The source has chosen a link rate from the panel's table of rates.
    pub(super) has_rate_index: bool,
    /// The source has written the lane count, and has not yet begun to train those lanes.
    pub(super) is_link_new: bool,
    /// The voltage that is really on each lane.
    pub levels: [LaneLevel; 4],
    /// Each lane's drive register as it was when the source last read the link's status.
    pub(super) last_drive: [u8; 4],
    /// The panel reports in its SINK_STATUS register that it receives the stream.
    pub is_receiving: bool,
    /// The backlight has been enabled over AUX at some time.
    pub was_lit: bool,
    segment: usize,
    pointer: u8,
    /// The number of times in a row that the panel has deferred or refused a request.
    stalls: u32,
    pub requests: u32,
    pub trainings: u32,
    /// The source's first breach of the rules for AUX transactions and link training.
    pub breach: Option<String>,
}

impl Sink {
    pub fn new(lanes: u8, edid: Vec<u8>, misbehaviours: Vec<Misbehaviour>) -> Self {
        Self {
            lanes_offered: if misbehaviours.contains(&OneLane) { 1 } else { lanes },
            misbehaviours: misbehaviours.iter().fold(0, |set, &one| set | 1 << one as u32),
            edid,
            dpcd: vec![0; 0x800].into(),
            ready_at: None,
            interrupt_until: 0,
            state: RxState::Nothing,
            adjusted: false,
            settled_at: 0,
            has_rate_index: false,
            is_link_new: false,
            levels: Default::default(),
            last_drive: [0; 4],
            is_receiving: false,
            was_lit: false,
            segment: 0,
            pointer: 0,
            stalls: 0,
            requests: 0,
            trainings: 0,
            breach: None,
        }
    }

    #[inline(always)]
    pub fn does(&self, misbehaviour: Misbehaviour) -> bool {
        self.misbehaviours >> misbehaviour as u32 & 1 == 1
    }

    /// Resets the panel, which then answers from `ready_at` on. With `None`, the panel loses power
    /// instead.
    pub fn reset(&mut self, ready_at: Option<Picoseconds>) {
        (self.ready_at, self.state) = (ready_at, RxState::Nothing);
        if ready_at.is_none() {
            // The verdict tells how the link was last set.
            return;
        }
        self.dpcd.fill(0);
        self.has_rate_index = false;
        self.offer_link();
        self.offer_backlight();
    }

    /// Loses the link's lock, and signals that by an interrupt pulse on HPD from `time`.
    pub fn drop_lock(&mut self, time: Picoseconds) {
        (self.state, self.interrupt_until) = (RxState::Nothing, time + 750 * MICROSECOND);
    }

    #[inline(always)]
    fn is_ready(&self, time: Picoseconds) -> bool {
        matches!(self.ready_at, Some(ready) if time >= ready)
    }

    #[inline(always)]
    pub fn hpd(&self, time: Picoseconds) -> bool {
        self.is_ready(time) && time >= self.interrupt_until && !self.does(NoHpd)
    }

    pub(super) fn breach(&mut self, what: &str) {
        self.breach.get_or_insert_with(|| what.to_owned());
    }

    /// Carries out the AUX `request` that ended at `time`, and returns the reply, or `None` if the
    /// panel stays silent.
    pub fn answer(&mut self, time: Picoseconds, request: &[u8], locks: Locks) -> Option<Reply> {
        if !self.is_ready(time) || self.does(Silent) {
            return None;
        }
        self.requests += 1;
        let bytes = self.transact(time, request, locks).or_else(|| {
            self.breach(&format!("the AUX request {request:02X?} is malformed"));
            None
        })?;
        let (delay, half) = match (self.does(FastAux), self.does(SlowAux)) {
            (true, _) => (REPLY_DELAY, 400_000),
            (_, true) => (300 * MICROSECOND, 600_000),
            // A monitor has been measured 3.5 % fast.
            _ => (REPLY_DELAY, 483_000),
        };
        let mut reply = Reply::new(time + delay, half, &bytes);
        if self.does(Garble) && self.requests.is_multiple_of(3) {
            reply.garble();
        }
        Some(reply)
    }

    pub(super) fn transact(
        &mut self,
        time: Picoseconds,
        request: &[u8],
        locks: Locks,
    ) -> Option<Vec<u8>> {
        let (&[command, high, low], rest) = request.split_first_chunk()?;
        let address = usize::from(command & 15) << 16 | usize::from(high) << 8 | usize::from(low);
        let (is_native, is_read) = (command & 0x80 != 0, command & 0x10 != 0);
        let (length, data) = match rest.split_first() {
            Some((&less_one, data)) => (usize::from(less_one) + 1, data),
            None if is_native => return None,
            None => (0, rest),
        };
        if length > 16 || data.len() != if is_read { 0 } else { length } {
            return None;
        }

        self.stalls += 1;
        if self.does(DeferAlways) || (self.does(Defer) && self.stalls <= 2) {
            return Some(vec![if is_native { DEFER } else { I2C_DEFER }]);
        }
        if is_native && (self.does(NackAlways) || (self.does(Nack) && self.stalls == 1)) {
            return Some(if is_read { vec![NACK] } else { vec![NACK, 0] });
        }
        self.stalls = 0;
        let length = if is_read && self.does(ShortReplies) { length.min(3) } else { length };
        // The registers from 700h on came with eDP 1.2.
        let end =
            if self.does(Basic) && !self.does(AuxBacklight) { 0x700 } else { self.dpcd.len() };
        Some(if !is_native {
            self.i2c(command, address, length, data)
        } else if address + length > end {
            vec![NACK]
        } else if is_read {
            if (address..address + length).contains(&LANE_STATUS) {
                self.update_status(time, locks);
            }
            self.dpcd[SINK_STATUS] = self.is_receiving.into();
            [&[ACK], &self.dpcd[address..address + length]].concat()
        } else {
            self.write(time, address, data, locks);
            vec![ACK]
        })
    }

    fn i2c(&mut self, command: u8, device: usize, length: usize, data: &[u8]) -> Vec<u8> {
        let mut reply = vec![ACK];
        match (device, data) {
            (0x30, &[segment]) if self.edid.len() > 256 => self.segment = segment.into(),
            (0x50, _) if self.edid.is_empty() => return vec![I2C_NACK],
            (0x50, &[pointer]) => self.pointer = pointer,
            (0x50, []) => {
                for _ in 0..length {
                    let at = 256 * self.segment + usize::from(self.pointer);
                    reply.push(self.edid.get(at).copied().unwrap_or(0xFF));
                    self.pointer = self.pointer.wrapping_add(1);
                }
            }
            (0x50, _) => self.breach("the source writes to the EDID's EEPROM"),
            _ => return vec![I2C_NACK],
        }
        if command & 0x40 == 0 {
            self.segment = 0;
        }
        reply
    }

    fn write(&mut self, time: Picoseconds, address: usize, data: &[u8], locks: Locks) {
        let written = address..address + data.len();
        self.dpcd[written.clone()].copy_from_slice(data);
        match address {
            0x100..0x200 => self.link_written(time, written, locks),
            0x700.. => self.backlight_written(),
            _ => {}
        }
    }
}

//! The panel's end of AUX and HPD: its DPCD registers and its EDID.

use super::Misbehaviour::*;
use super::lanes::Locks;
use super::misbehaviour::Misbehaviour;
use super::wire::Reply;
use crate::base::{MICROSECOND, Picoseconds};

/// The least time from a request to its reply.
const REPLY_DELAY: Picoseconds = 20 * MICROSECOND;

const ACK: u8 = 0x00;
const NACK: u8 = 0x10;
const DEFER: u8 = 0x20;
const I2C_NACK: u8 = 0x40;
const I2C_DEFER: u8 = 0x80;

const LINK_RATE: usize = 0x100;
const LANE_COUNT: usize = 0x101;
const PATTERN: usize = 0x102;
const LANE_DRIVE: usize = 0x103;
const CONFIGURATION: usize = 0x10A;
const POWER: usize = 0x600;

/// What the main link's receivers are to do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RxState {
    Nothing,
    Pattern(u8),
    Stream,
}

pub struct Sink {
    habits: Vec<Misbehaviour>,
    lanes_offered: u8,
    edid: Vec<u8>,
    dpcd: Vec<u8>,
    /// When it can first answer, while it has power.
    ready_at: Option<Picoseconds>,
    interrupt_until: Picoseconds,
    pub state: RxState,
    /// The swing has been set again since the pattern was.
    adjusted: bool,
    /// When the link's status can next be trusted.
    settled_at: Picoseconds,
    segment: usize,
    pointer: u8,
    /// Times in a row that a request has been put off.
    stalls: u32,
    pub requests: u32,
    pub trainings: u32,
    /// The source's first breach of the rules.
    pub breach: Option<String>,
}

impl Sink {
    pub fn new(lanes: u8, edid: Vec<u8>, habits: Vec<Misbehaviour>) -> Self {
        Self {
            lanes_offered: if habits.contains(&OneLane) { 1 } else { lanes },
            habits,
            edid,
            dpcd: vec![0; 0x800],
            ready_at: None,
            interrupt_until: 0,
            state: RxState::Nothing,
            adjusted: false,
            settled_at: 0,
            segment: 0,
            pointer: 0,
            stalls: 0,
            requests: 0,
            trainings: 0,
            breach: None,
        }
    }

    pub fn does(&self, habit: Misbehaviour) -> bool {
        self.habits.contains(&habit)
    }

    /// Starts afresh, to be ready at a time; or with `None`, loses power.
    pub fn reset(&mut self, ready_at: Option<Picoseconds>) {
        (self.ready_at, self.state) = (ready_at, RxState::Nothing);
        if ready_at.is_none() {
            // The verdict tells how the link was last set.
            return;
        }
        let modern = u8::from(!self.does(Basic));
        self.dpcd.fill(0);
        self.dpcd[0x000] = 0x11 + modern;
        self.dpcd[0x001] = if self.does(SlowLink) { 0x06 } else { 0x0A };
        self.dpcd[0x002] = self.lanes_offered | modern << 7;
        self.dpcd[0x00D] = modern;
        self.dpcd[0x00E] = self.does(SlowTraining).into();
        self.dpcd[0x200] = 1;
    }

    /// Forgets the link, and says so on HPD from `time`.
    pub fn drop_lock(&mut self, time: Picoseconds) {
        (self.state, self.interrupt_until) = (RxState::Nothing, time + 750 * MICROSECOND);
    }

    fn is_ready(&self, time: Picoseconds) -> bool {
        self.ready_at.is_some_and(|ready| time >= ready)
    }

    pub fn hpd(&self, time: Picoseconds) -> bool {
        self.is_ready(time) && time >= self.interrupt_until && !self.does(NoHpd)
    }

    pub fn lanes(&self) -> usize {
        usize::from(self.dpcd[LANE_COUNT] & 0x1F).clamp(1, 4)
    }

    pub fn has_enhanced_framing(&self) -> bool {
        self.dpcd[LANE_COUNT] & 0x80 != 0
    }

    pub fn seed(&self) -> u16 {
        if self.dpcd[CONFIGURATION] & 1 != 0 { 0xFFFE } else { 0xFFFF }
    }

    /// The source's swing level, as it reports it.
    pub fn swing(&self) -> u8 {
        self.dpcd[LANE_DRIVE] & 3
    }

    fn breach(&mut self, what: &str) {
        self.breach.get_or_insert_with(|| what.to_owned());
    }

    /// The reply to a request that ended at `time`.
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

    fn transact(&mut self, time: Picoseconds, request: &[u8], locks: Locks) -> Option<Vec<u8>> {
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
        Some(if !is_native {
            self.i2c(command, address, length, data)
        } else if address + length > self.dpcd.len() {
            vec![NACK]
        } else if is_read {
            if (address..address + length).contains(&0x202) {
                self.update_status(time, locks);
            }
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
        if written.contains(&CONFIGURATION) && self.dpcd[0x00D] & 1 == 0 {
            self.breach("the source sets a scrambler seed that the panel does not offer");
        }
        if written.contains(&PATTERN) {
            self.set_pattern(locks);
        }
        if written.contains(&PATTERN) || written.contains(&LANE_DRIVE) {
            self.adjusted = !written.contains(&PATTERN);
            let standard = if self.state == RxState::Pattern(1) { 100 } else { 400 };
            let wait = if self.does(SlowTraining) { 4000 } else { standard };
            self.settled_at = time + wait * MICROSECOND;
        }
    }

    fn set_pattern(&mut self, locks: Locks) {
        let lanes = self.dpcd[LANE_COUNT] & 0x1F;
        let status = self.status(locks);
        let all = |bits: u8| status[..self.lanes()].iter().all(|lane| lane & bits == bits);
        let (state, problem) = match self.dpcd[PATTERN] {
            0x21 if self.dpcd[POWER] != 1 => (RxState::Nothing, "without waking the panel"),
            0x21 if self.dpcd[LINK_RATE] != 0x0A || self.dpcd[0x001] < 0x0A => {
                (RxState::Nothing, "without agreeing on 2.7 Gb/s")
            }
            0x21 if !matches!(lanes, 1 | 2 | 4) || lanes > self.lanes_offered => {
                (RxState::Nothing, "on lanes that the panel does not have")
            }
            0x21 if self.dpcd[LANE_COUNT] & 0x80 != self.dpcd[0x002] & 0x80 => {
                (RxState::Nothing, "without the framing that the panel offers")
            }
            0x21 => (RxState::Pattern(1), ""),
            0x22 if all(1) => (RxState::Pattern(2), ""),
            0x22 => (RxState::Nothing, "the equaliser before the clock is recovered"),
            0x00 if all(7) => (RxState::Stream, ""),
            0x00 => (RxState::Nothing, ""),
            _ => (RxState::Nothing, "with an unknown pattern, or with scrambling on"),
        };
        if !problem.is_empty() {
            self.breach(&format!("the source trains {problem}"));
        }
        self.trainings += u32::from(state == RxState::Pattern(1));
        self.state = state;
    }

    /// Each lane's nibble: clock recovered, equalised, symbols locked.
    fn status(&self, locks: Locks) -> [u8; 4] {
        let at_most = self.dpcd[LANE_DRIVE] & 4 != 0;
        let makes_do = self.state != RxState::Pattern(1) || (self.adjusted && at_most);
        let is_weak =
            self.swing() < 2 && (self.does(NeedsSwing) || (self.does(MoreSwing) && !makes_do));
        std::array::from_fn(|lane| {
            let is_last = lane + 1 == self.lanes();
            if self.state == RxState::Nothing || is_weak || (is_last && self.does(DeadLane)) {
                return 0;
            }
            let has_symbols = locks.symbols[lane] && !(is_last && self.does(NoisyLane));
            u8::from(locks.clock[lane]) * if has_symbols { 7 } else { 1 }
        })
    }

    fn update_status(&mut self, time: Picoseconds, locks: Locks) {
        if time < self.settled_at && matches!(self.state, RxState::Pattern(_)) {
            self.breach("the source reads the link's status before the training interval is over");
        }
        let status = self.status(locks);
        let wanted = if self.does(MoreSwing) || self.does(NeedsSwing) { 2 } else { self.swing() };
        self.dpcd[0x202] = status[0] | status[1] << 4;
        self.dpcd[0x203] = status[2] | status[3] << 4;
        self.dpcd[0x204] = status[..self.lanes()].iter().all(|&lane| lane == 7).into();
        self.dpcd[0x206..0x208].fill(wanted | wanted << 4);
    }
}

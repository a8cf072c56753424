//! A simple model of a panel's end of the AUX channel, for use as stimulus. Unlike the virtual
//! panel, it judges nothing, reports lock without seeing any lanes, and counts in cycles, so it
//! works at any clock.

use std::collections::VecDeque;

use crate::base::Hertz;

/// The half bits that end an AUX frame's sync, and that also form its stop.
const MARK: [bool; 8] = [true, true, true, true, false, false, false, false];
/// The number of half bits before an AUX request's first byte: 32 zeros and the end of the sync.
const REQUEST_PREAMBLE: usize = 72;

const NATIVE: u8 = 0x80;
const READ: u8 = 0x10;
const ACK: u8 = 0x00;
const NACK: u8 = 0x10;
const DEFER: u8 = 0x20;

#[derive(Clone, Copy, PartialEq)]
pub enum Reply {
    Ack,
    Nack,
    Defer,
    /// An AUX acknowledgement that carries at most three of the bytes that a read asked for.
    Short,
    /// An AUX acknowledgement whose last three bits are missing.
    Garbled,
    Silence,
}

/// Returns the half bits of the AUX frame in which a sink sends `bytes`.
pub fn frame(bytes: &[u8]) -> Vec<bool> {
    let bits = bytes.iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 == 1));
    let data = bits.flat_map(|bit| [bit, !bit]).collect();
    [[false, true].repeat(16), MARK.into(), data, MARK.into()].concat()
}

pub struct Sink {
    cycles_per_half_bit: usize,
    /// The replies to give to the next requests, in order. When they run out, the sink always
    /// acknowledges.
    replies: VecDeque<Reply>,
    /// The request being received, as the AUX pair's level in each cycle so far.
    request: Vec<bool>,
    reply: VecDeque<bool>,
}

impl Sink {
    /// The byte that this sink returns for every address of its EDID.
    pub const EDID: u8 = 0xA6;

    pub fn new(clock: Hertz, replies: &[Reply]) -> Self {
        Self {
            cycles_per_half_bit: (clock.mhz() / 2.0).round() as usize,
            replies: replies.iter().copied().collect(),
            request: Vec::new(),
            reply: VecDeque::new(),
        }
    }

    /// Advances the sink by one cycle. Takes the source's output enable and level, and returns the
    /// level that the source reads on the AUX pair.
    pub fn step(&mut self, driving: bool, level: bool) -> bool {
        if driving {
            self.request.push(level);
            return level;
        }
        if !self.request.is_empty() {
            let halves: Vec<_> = self.request.drain(..).step_by(self.cycles_per_half_bit).collect();
            let byte =
                |halves: &[bool]| halves.chunks(2).fold(0, |n, bit| 2 * n + u8::from(bit[0]));
            let bytes: Vec<_> = halves[REQUEST_PREAMBLE..].chunks_exact(16).map(byte).collect();
            let halves = [vec![false; 4], self.answer(&bytes)].concat();
            let cycles = |half| std::iter::repeat_n(half, self.cycles_per_half_bit);
            self.reply = halves.into_iter().flat_map(cycles).collect();
        }
        self.reply.pop_front().unwrap_or(false)
    }

    fn answer(&mut self, request: &[u8]) -> Vec<bool> {
        let (command, address) = (request[0], u16::from_be_bytes([request[1], request[2]]));
        let length =
            request.get(3).filter(|_| command & READ != 0).map_or(0, |&n| u16::from(n) + 1);
        let byte = |at| if command & NATIVE != 0 { dpcd(address + at) } else { Self::EDID };
        let ack = |length| frame(&[vec![ACK], (0..length).map(byte).collect()].concat());
        match self.replies.pop_front().unwrap_or(Reply::Ack) {
            Reply::Ack => ack(length),
            Reply::Nack => frame(&[NACK]),
            Reply::Defer => frame(&[DEFER]),
            Reply::Short => ack(length.min(3)),
            Reply::Garbled => {
                let whole = ack(length);
                [&whole[..whole.len() - MARK.len() - 6], &MARK].concat()
            }
            Reply::Silence => Vec::new(),
        }
    }
}

/// Returns the DPCD byte at `address` for a panel of four lanes at 2.7 Gb/s, with enhanced framing
/// and the alternate seed, all locked and aligned.
fn dpcd(address: u16) -> u8 {
    match address {
        0x000 => 0x12,
        0x001 => 0x0A,
        0x002 => 0x84,
        0x00D | 0x200 | 0x204 | 0x205 => 1,
        // Its backlight takes both enable and brightness over AUX.
        0x701 | 0x702 => 0x06,
        0x202 | 0x203 => 0x77,
        _ => 0,
    }
}

//! The Manchester code on the AUX pair: decodes the source's requests from their edges, and encodes
//! the panel's [`Reply`].

use crate::base::{MICROSECOND, Picoseconds};

/// The levels of the Manchester half bits that end the sync pattern of a message on DisplayPort's
/// AUX channel, and that also make its stop pattern.
const MARK: [bool; 8] = [true, true, true, true, false, false, false, false];

/// Decodes the bytes of an AUX request from the time and new level of each of its `edges`, and the
/// time at which the source `released` the pair. An error says which rule the request breaks.
pub fn read(edges: &[(Picoseconds, bool)], released: Picoseconds) -> Result<Vec<u8>, String> {
    // The first edges are those of the zeros, half a bit apart.
    let [_, (first, _), .., (last, _)] = edges[..edges.len().min(22)] else {
        return Err("an AUX request has no preamble".to_owned());
    };
    let half = (last - first) as f64 / 20.0;
    let microseconds = half / MICROSECOND as f64;
    if !(0.4..=0.6).contains(&microseconds) {
        return Err(format!("half a bit on AUX lasts {microseconds:.3} us, not 0.4 to 0.6"));
    }
    let ends = edges.iter().skip(1).map(|&(time, _)| time).chain([released]);
    let halves: Vec<bool> = (edges.iter().zip(ends))
        .flat_map(|(&(start, level), end)| {
            std::iter::repeat_n(level, ((end - start) as f64 / half).round() as usize)
        })
        .collect();
    let zeros = halves.chunks(2).take_while(|bit| *bit == [false, true]).count();
    if !(26..=32).contains(&zeros) {
        return Err(format!("an AUX request starts with {zeros} zeros, not 26 to 32"));
    }
    let body = halves[2 * zeros..].strip_prefix(&MARK).and_then(|rest| rest.strip_suffix(&MARK));
    let body = body.ok_or("an AUX request lacks its sync or its stop")?;
    if body.len() % 16 != 0 || body.chunks(2).any(|bit| bit[0] == bit[1]) {
        return Err("an AUX request is not whole Manchester bytes".to_owned());
    }
    let byte = |halves: &[bool]| halves.chunks(2).fold(0, |byte, bit| 2 * byte + u8::from(bit[0]));
    Ok(body.chunks(16).map(byte).collect())
}

/// The waveform of one reply from the panel on AUX.
#[derive(Default)]
pub struct Reply {
    start: Picoseconds,
    half: Picoseconds,
    halves: Box<[bool]>,
}

impl Reply {
    pub fn new(start: Picoseconds, half: Picoseconds, bytes: &[u8]) -> Self {
        let bits = bytes.iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 == 1));
        let mut halves = [false, true].repeat(26);
        halves.extend(MARK.into_iter().chain(bits.flat_map(|bit| [bit, !bit])).chain(MARK));
        Self { start, half, halves: halves.into() }
    }

    /// Corrupts the panel's AUX reply by removing the last three bits before its stop pattern.
    pub fn garble(&mut self) {
        let stop = self.halves.len() - MARK.len();
        self.halves = [&self.halves[..stop - 6], &self.halves[stop..]].concat().into();
    }

    /// Returns the level that the panel drives on AUX at `time`, or `None` before and after its
    /// reply.
    #[inline(always)]
    pub fn level(&self, time: Picoseconds) -> Option<bool> {
        if self.is_over(time) || time < self.start {
            return None;
        }
        Some(self.halves[((time - self.start) / self.half) as usize])
    }

    #[inline(always)]
    pub fn is_over(&self, time: Picoseconds) -> bool {
        time >= self.start + self.half * self.halves.len() as u64
    }
}

/// Returns the pseudo-random level that a receiver reads at `time` from a pair that nobody drives.
#[inline(always)]
pub fn noise(time: Picoseconds) -> bool {
    let grain = (time / 100_000).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (grain ^ grain >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 63 == 1
}

//! HDLC-like framing for the serial line, with the flags, escapes and 16-bit frame check sequence
//! of RFC 1662.

use crc::{CRC_16_IBM_SDLC, Crc};

const FLAG: u8 = 0x7e;
const ESCAPE: u8 = 0x7d;
/// The bit that is inverted in the byte after an escape (RFC 1662, section 4.2).
const ESCAPE_MASK: u8 = 0x20;
const FCS: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_SDLC);
/// The most bytes that a received frame may have, including its check sequence.
const MAX_FRAME_BYTES: usize = 511;

/// Returns `content` as a complete frame. The frame opens with an abort sequence, so that its first
/// flag cannot complete an earlier frame that was cut short.
pub fn encode(content: &[u8]) -> Vec<u8> {
    let mut frame = vec![ESCAPE, FLAG];
    for &byte in content.iter().chain(&FCS.checksum(content).to_le_bytes()) {
        match byte {
            FLAG | ESCAPE => frame.extend([ESCAPE, byte ^ ESCAPE_MASK]),
            _ => frame.push(byte),
        }
    }
    frame.push(FLAG);
    frame
}

#[derive(Default)]
pub struct Decoder {
    bytes: Vec<u8>,
    escaped: bool,
}

impl Decoder {
    /// Takes the next received byte. Returns a frame's content if this byte ends a frame whose
    /// check sequence is right.
    pub fn push(&mut self, byte: u8) -> Option<Vec<u8>> {
        let escaped = std::mem::replace(&mut self.escaped, byte == ESCAPE);
        match byte {
            ESCAPE => None,
            FLAG => {
                let frame = std::mem::take(&mut self.bytes);
                let (content, check) = frame.split_last_chunk()?;
                let whole = !escaped && frame.len() <= MAX_FRAME_BYTES;
                (whole && FCS.checksum(content).to_le_bytes() == *check).then(|| content.to_vec())
            }
            _ => {
                if self.bytes.len() <= MAX_FRAME_BYTES {
                    self.bytes.push(if escaped { byte ^ ESCAPE_MASK } else { byte });
                }
                None
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn decode(bytes: &[u8]) -> Vec<Vec<u8>> {
        let mut decoder = Decoder::default();
        bytes.iter().filter_map(|&byte| decoder.push(byte)).collect()
    }

    #[test]
    fn the_check_is_the_catalogues_x25() {
        assert_eq!(encode(b"123456789"), b"\x7d\x7e123456789\x6e\x90\x7e");
    }

    proptest! {
        #[test]
        fn a_frame_survives_whatever_came_before(noise: Vec<u8>, content: Vec<u8>) {
            prop_assert_eq!(decode(&[noise, encode(&content)].concat()).pop(), Some(content));
        }

        #[test]
        fn a_cut_frame_is_not_completed_by_the_next(content: Vec<u8>, cut: prop::sample::Index) {
            let frame = encode(&content);
            let sent = [&frame[..cut.index(frame.len())], &encode(b"next")].concat();
            prop_assert_eq!(decode(&sent), [b"next"]);
        }
    }
}

//! HDLC-like frames on the serial line: the flags, escapes and 16-bit check of RFC 1662.

use crc::{CRC_16_IBM_SDLC, Crc};

const FLAG: u8 = 0x7e;
const ESCAPE: u8 = 0x7d;
const CHECK: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_SDLC);
const LONGEST: usize = 511;

/// It opens with an abort, so that a frame which lacks only its closing flag is not completed.
pub fn encode(content: &[u8]) -> Vec<u8> {
    let mut frame = vec![ESCAPE, FLAG];
    for &byte in content.iter().chain(&CHECK.checksum(content).to_le_bytes()) {
        match byte {
            FLAG | ESCAPE => frame.extend([ESCAPE, byte ^ 0x20]),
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
    /// The content of the frame that `byte` ends, if it passes its check.
    pub fn push(&mut self, byte: u8) -> Option<Vec<u8>> {
        let escaped = std::mem::replace(&mut self.escaped, byte == ESCAPE);
        match byte {
            ESCAPE => None,
            FLAG => {
                let frame = std::mem::take(&mut self.bytes);
                let (content, check) = frame.split_last_chunk()?;
                let whole = !escaped && frame.len() <= LONGEST;
                (whole && CHECK.checksum(content).to_le_bytes() == *check).then(|| content.to_vec())
            }
            _ => {
                if self.bytes.len() <= LONGEST {
                    self.bytes.push(if escaped { byte ^ 0x20 } else { byte });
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

//! Tests the flash model's checks, and the decoder against docs/store.md.

#[cfg(feature = "cli")]
mod encoder;
pub mod master;
mod reading;
mod writing;

use super::Decoder;

#[test]
fn the_decoder_follows_the_documented_format() {
    let blocks = [
        // A new centre of 130, 0, 255, and no weights.
        "00 10 100000 000000 111111",
        // Near: 8 less for all, red 12 more, blue 4 less. Green wraps. Span 63, weights 8 and -8.
        "01 01 1110 011 111 1111 0100 0000 0000 0000",
        // 6 darker. Span 8, weights 3, 8, -3, -8.
        "10 00 1101 0110 00011011 00000000 00000000 00000000",
        // Centre 65, spans 20, 0 and -64, weights 1, 6, -3, -8.
        "11 11 010000 010000 010000 001010 000000 100000 000010101111",
    ];
    let bits: Vec<u8> =
        blocks.concat().bytes().filter(|&it| it != b' ').map(|it| it - b'0').collect();
    let row =
        bits.chunks(8).map(|byte| (0..8).fold(0, |all, at| all << 1 | byte.get(at).unwrap_or(&0)));
    let mut bytes = vec![0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 1];
    bytes.resize(256, 0xff);
    bytes.extend(row);
    let decoded =
        |bits| Decoder { bytes: &bytes, offset: 0, row_bytes: 44, screen: (32, 8, bits) }.frame(0);
    let top: Vec<_> =
        [0, 4, 5, 8, 9, 10, 11, 12, 13, 14, 15].map(|x| decoded(8).pixel(2 * x, 0)).into();
    let expected = [
        [130, 0, 255],
        [255, 255, 255],
        [8, 122, 117],
        [134, 248, 243],
        [144, 255, 253],
        [122, 236, 231],
        [112, 226, 221],
        [70, 65, 49],
        [95, 65, 0],
        [50, 65, 113],
        [25, 65, 193],
    ];
    assert_eq!(top, expected);
    // 130 is 32.1 in six bits, and 134 is 33.1; 122 is 30.1, 117 is 28.9 and 8 is 2.
    let square = [(10, 0), (11, 0), (10, 1), (11, 1)].map(|(x, y)| decoded(6).pixel(x, y));
    assert_eq!(square, [[2, 30, 29], [2, 30, 29], [2, 31, 29], [2, 30, 29]]);
}

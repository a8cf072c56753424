//! Decodes the 8b/10b line code into [`Symbol`]s, from the code's two tables as Widmer and
//! Franaszek print them.

use std::sync::LazyLock;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
// Aligned so that a symbol is copied as one word.
#[repr(align(4))]
pub enum Symbol {
    Data(u8),
    /// A control symbol Kx.y. For example, `Control(28, 5)` is K28.5.
    Control(u8, u8),
}

/// The 5b/6b table: bits `abcdei` for D.0 to D.31. An entry gives the code for negative running
/// disparity and, after a slash, that for positive if it differs.
const FIVE_TO_SIX: &str = "100111/011000 011101/100010 101101/010010 110001 110101/001010 101001 \
    011001 111000/000111 111001/000110 100101 010101 110100 001101 101100 011100 010111/101000 \
    011011/100100 100011 010011 110010 001011 101010 011010 111010/000101 110011/001100 100110 \
    010110 110110/001001 001110 101110/010001 011110/100001 101011/010100";
/// The 3b/4b table: bits `fghj` for D.x.0 to D.x.7, and then for the alternate D.x.7. After a slash
/// comes the code for positive running disparity.
const THREE_TO_FOUR: &str = "1011/0100 1001 0101 1100/0011 1101/0010 1010 0110 1110/0001 0111/1000";
/// The control symbols Kx.y that DisplayPort uses, each with its codes for negative and positive
/// running disparity.
const CONTROLS: [(u8, u8, &str); 8] = [
    (28, 0, "0011110100/1100001011"),
    (28, 2, "0011110101/1100001010"),
    (28, 3, "0011110011/1100001100"),
    (28, 5, "0011111010/1100000101"),
    (23, 7, "1110101000/0001010111"),
    (27, 7, "1101101000/0010010111"),
    (29, 7, "1011101000/0100010111"),
    (30, 7, "0111101000/1000010111"),
];

fn form(entry: &str, positive: bool) -> &str {
    entry.split_once('/').map_or(entry, |(minus, plus)| if positive { plus } else { minus })
}

fn disparity_after(bits: &str, positive: bool) -> bool {
    let ones = bits.matches('1').count();
    if 2 * ones == bits.len() { positive } else { 2 * ones > bits.len() }
}

/// For each running disparity, negative first, and each code: what [`decode`] returns.
pub type Decoding = [[Option<(Symbol, bool)>; 1024]; 2];

pub static DECODING: LazyLock<Decoding> = LazyLock::new(|| {
    let mut table = [[None; 1024]; 2];
    let fours: Vec<&str> = THREE_TO_FOUR.split_whitespace().collect();
    for positive in [false, true] {
        let mut enter = |symbol, bits: &str| {
            let code = bits.bytes().rev().fold(0, |code, bit| 2 * code + usize::from(bit == b'1'));
            table[usize::from(positive)][code] = Some((symbol, disparity_after(bits, positive)));
        };
        for (x, entry) in (0u8..).zip(FIVE_TO_SIX.split_whitespace()) {
            let six = form(entry, positive);
            let between = disparity_after(six, positive);
            let alternates: [u8; 3] = if between { [11, 13, 14] } else { [17, 18, 20] };
            for y in 0..8 {
                let column = if y == 7 && alternates.contains(&x) { 8 } else { usize::from(y) };
                enter(Symbol::Data(32 * y + x), &format!("{six}{}", form(fours[column], between)));
            }
        }
        for (x, y, entry) in CONTROLS {
            enter(Symbol::Control(x, y), form(entry, positive));
        }
    }
    table
});

/// Returns the symbol of `code` (bit `a` lowest) and whether the running disparity is positive
/// after it. Returns `None` if the code is invalid, or cannot follow the disparity that `positive`
/// gives.
pub fn decode(code: u16, positive: bool) -> Option<(Symbol, bool)> {
    DECODING[usize::from(positive)][usize::from(code & 0x3FF)]
}

//! The grid of the text console, on which the planner and the gateware agree.

/// The columns and rows of the text console that the FPGA draws on the panel, and the size of its
/// characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ConsoleGrid {
    pub columns: u8,
    pub rows: u8,
    /// The magnification of the text console: each dot of its 8x16 font is `1 << zoom` pixels
    /// square.
    pub zoom: u32,
}

impl ConsoleGrid {
    /// The most character cells that the text console can have. The serial protocol addresses no
    /// more.
    pub const MOST_CELLS: u32 = 4096;

    /// Returns the text console's grid for a screen of this size in pixels, with the largest
    /// characters that leave room for 80x24. Returns `None` if hardly any text would fit.
    pub fn new(width: u32, height: u32) -> Option<Self> {
        let fits = |zoom: u32| (width / (8 << zoom), height / (16 << zoom));
        let zoom =
            (1..=3).rev().find(|&zoom| fits(zoom).0 >= 80 && fits(zoom).1 >= 24).unwrap_or(0);
        let columns = fits(zoom).0.min(128);
        let rows = fits(zoom).1.min(Self::MOST_CELLS / columns.max(1)).min(255);
        (columns >= 4 && rows >= 2).then_some(Self {
            columns: columns as u8,
            rows: rows as u8,
            zoom,
        })
    }

    /// Returns the number of character cells in the text console's RAM: the most that any console
    /// can have, or half as many if this one fits in that.
    pub fn ram_cells(self) -> u32 {
        let cells = u32::from(self.columns) * u32::from(self.rows);
        cells.next_multiple_of(Self::MOST_CELLS / 2)
    }
}

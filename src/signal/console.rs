//! The grid of the text console, on which the planner and the gateware agree.

/// The number of characters in the console, and their size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ConsoleGrid {
    pub columns: u8,
    pub rows: u8,
    /// Each dot of the 8x16 font is `1 << zoom` pixels square.
    pub zoom: u32,
}

impl ConsoleGrid {
    /// The most cells that a console has. The protocol addresses no more.
    pub const MOST_CELLS: u32 = 4096;

    /// Returns the grid for a picture of this size, with the largest characters that leave room for 80x24.
    /// Returns `None` if hardly any text would fit.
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

    /// Returns the number of cells in the RAM that holds the grid: all that there can be, or half as many.
    pub fn ram_cells(self) -> u32 {
        let cells = u32::from(self.columns) * u32::from(self.rows);
        cells.next_multiple_of(Self::MOST_CELLS / 2)
    }
}

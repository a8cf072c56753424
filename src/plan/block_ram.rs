//! Whether the FPGA has the block RAM for the text console.
//!
//! Each memory is given as its width in bits and its depth in words. A test holds these figures to the
//! memories of the gateware.

use super::outcome::Plan;
use crate::signal::{ConsoleGrid, Link};

/// The serial port's queue of requests, and its description of the build.
const HOST: [(u32, u32); 2] = [(9, 512), (8, 128)];
/// The centres, spans and weights of two rows of a stored picture's blocks.
const PICTURES: [(u32, u32); 3] = [(24, 512), (21, 512), (12, 2048)];
/// The eDP link's line buffer, which has a memory for each pixel of a word.
const LINE_BUFFER: [(u32, u32); 4] = [(32, 512); 4];
/// The tables of each eDP lane: its blanking symbols, and the 8b/10b codes of its two slots.
const LANE: [(u32, u32); 3] = [(18, 512), (22, 512), (22, 512)];
/// The console's 256 glyphs of 16 lines.
const FONT: (u32, u32) = (8, 4096);

impl Plan {
    /// Returns the console's grid for a build with a serial port. If the build can have no console, it
    /// returns the reason, as a clause.
    pub(crate) fn console(&self, has_pictures: bool) -> Result<ConsoleGrid, String> {
        let grid = ConsoleGrid::new(self.mode.h.active, self.mode.v.active);
        let grid = grid.ok_or("the picture is too small for text")?;
        let ram = self.board.family.ratings().block_ram(&self.board);
        let blocks = |memories: &[(u32, u32)]| -> u32 {
            memories.iter().map(|&(width, depth)| ram.blocks_for(width, depth)).sum()
        };
        let needed = blocks(&Self::console_memories(grid));
        let free = ram.count.saturating_sub(blocks(&self.other_memories(has_pictures)));
        if needed > free {
            let count = ram.count;
            return Err(format!(
                "it needs {needed} block RAMs, and only {free} of the FPGA's {count} are left"
            ));
        }
        Ok(grid)
    }

    pub(crate) fn console_memories(grid: ConsoleGrid) -> [(u32, u32); 2] {
        [(16, grid.ram_cells()), FONT]
    }

    /// Returns the memories of a build with a serial port, apart from the console's.
    pub(crate) fn other_memories(&self, has_pictures: bool) -> Vec<(u32, u32)> {
        let mut memories = HOST.to_vec();
        memories.extend(PICTURES.iter().filter(|_| has_pictures));
        if let Link::Edp(link) = &self.link {
            memories.extend(LINE_BUFFER);
            memories.extend(LANE.repeat(link.lanes.into()));
        }
        memories
    }
}

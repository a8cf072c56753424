//! Whether the FPGA has the block RAM for the text console.
//!
//! Each memory is given as its width in bits and its depth in words. A test holds these figures to
//! the memories of the gateware.

use super::outcome::Plan;
use crate::signal::{ConsoleGrid, Link};

/// The width in bits and depth in words of the serial port's queue of requests.
const QUEUE: (u32, u32) = (9, 512);
/// The width in bits and depth in words of the ROM with the build's description. A build with
/// pictures makes it of look-up tables instead, which leaves room for [`FLASH_BUFFERS`].
const DESCRIPTION: (u32, u32) = (8, 128);
/// The width in bits and depth in words of the buffers for the bytes that the host writes to the
/// flash and reads from it.
const FLASH_BUFFERS: [(u32, u32); 2] = [(8, 512); 2];
/// The width in bits and depth in words of the FPGA memories that buffer two rows of a stored
/// picture's compressed 4x4 blocks: their centre colours, their colour ranges, and each pixel's
/// position in its block's range.
const PICTURES: [(u32, u32); 3] = [(24, 512), (21, 512), (12, 2048)];
/// The width in bits and depth in words of the memories in the eDP link's line buffer, one for each
/// of the four pixels that are handled per clock.
const LINE_BUFFER: [(u32, u32); 4] = [(32, 512); 4];
/// The width in bits and depth in words of each eDP lane's lookup tables in the FPGA: one of
/// blanking symbols, and one of 8b/10b codes for each of the two symbols sent per clock.
const LANE: [(u32, u32); 3] = [(18, 512), (22, 512), (22, 512)];
/// The width in bits and depth in words of the text console's font: 256 glyphs of 8 pairs of rows.
const FONT: (u32, u32) = (16, 2048);

impl Plan {
    /// Returns the text console's columns, rows and character size for a build with a serial port.
    /// If the build can have no console, it returns the reason, as a clause.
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

    /// Returns the width in bits and depth in words of each FPGA memory in a build with a serial
    /// port, apart from the text console's.
    pub(crate) fn other_memories(&self, has_pictures: bool) -> Vec<(u32, u32)> {
        let mut memories = vec![QUEUE];
        match has_pictures {
            true => memories.extend(PICTURES.iter().chain(&FLASH_BUFFERS)),
            false => memories.push(DESCRIPTION),
        }
        if let Link::Edp(link) = &self.link {
            memories.extend(LINE_BUFFER);
            memories.extend(LANE.repeat(link.lanes.into()));
        }
        memories
    }
}

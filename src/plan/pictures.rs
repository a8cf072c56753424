//! The best picture that the flash can deliver as the panel scans.

use serde::{Deserialize, Serialize};

use super::outcome::Plan;
use crate::base::{Error, Hertz, Result, Role};
use crate::signal::{FlashTiming, PictureFormat};

/// The cycles of the flash's clock in which the gateware reads no picture data, around its fetch of
/// each row of a stored picture's compressed blocks. The tests hold the gateware to this figure.
const LOST_PER_ROW: u32 = 10;
/// The cycles of the flash's clock in which the gateware reads no picture data, around its fetch of
/// a frame's first row of compressed blocks. That row follows two flash commands and an entry of
/// the slide directory. The tests hold the gateware to this figure.
const LOST_PER_FRAME: u32 = 146;
/// The cycles of the flash's clock that a read for the host takes besides its data. The tests hold
/// the gateware to this figure.
const LOST_PER_HOST_READ: u32 = 56;
/// The cycles of the flash's clock that are kept as a margin in the time to fetch each row of a
/// stored picture's compressed blocks.
const SPARE: u32 = 8;

/// The shortest period of the flash's clock. It leaves 4 ns for each path between an FPGA register
/// and a flash pad ([`PictureFormat::fabric_budget`]).
const SHORTEST_PERIOD_NS: f64 = 22.0;

/// The facts about stored pictures that `plan --json` and `report.json` give.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PicturesRecord {
    pub width: u32,
    pub height: u32,
    pub bits_per_pixel: f64,
    pub row_bytes: u32,
    pub picture_bytes: u32,
    pub capacity: u32,
    pub offset: u32,
    pub flash_clock_hz: f64,
    /// The time, in microseconds, that it takes to fetch a row of a stored picture's compressed
    /// blocks from flash, for the row with the least time to spare.
    pub fetch_us: f64,
    /// The time, in microseconds, that is available to fetch a row of a stored picture's compressed
    /// blocks from flash, for the row with the least time to spare.
    pub allowed_us: f64,
    /// True if the FPGA has the block RAM for the text console as well as for showing stored
    /// pictures.
    #[serde(default)]
    pub console_fits: bool,
}

impl Plan {
    /// Returns the highest-quality format of stored pictures that the flash can deliver as fast as
    /// the panel scans. Fails if this board cannot show stored pictures on this panel.
    pub(crate) fn picture_format(&self) -> Result<PictureFormat> {
        let flash_bytes = self.check_flash()?;
        let ratings = self.board.family.ratings();
        self.check_flash_clock()?;
        let [width, height] = PictureFormat::size_for(&self.mode);
        let offset = ratings.bitstream_room(&self.board);
        let end = flash_bytes.min(PictureFormat::ADDRESSABLE);
        let mut format = PictureFormat { width, height, row_bytes: 0, offset, end };
        let blocks = format.blocks_per_row();
        if blocks > PictureFormat::MAX_BLOCKS {
            let most = PictureFormat::MAX_BLOCKS * PictureFormat::BLOCK;
            return Err(self.refusal(format!("a row's buffer ends at a width of {most} pixels")));
        }
        let (allowed, lost) = self.tightest_row();
        format.row_bytes = (allowed.saturating_sub(lost + SPARE) / 4)
            .min(blocks * PictureFormat::MAX_BLOCK_BITS / 8);
        // Each block takes at least a byte, and one with a new colour three.
        if format.row_bytes < 2 * blocks {
            let why = "the vertical blanking is too short to fetch a frame's first row in";
            return Err(self.refusal(why.into()));
        }
        if format.capacity() == 0 {
            let why = format!("its flash of {flash_bytes} bytes has no room for one");
            return Err(self.refusal(why));
        }
        Ok(format)
    }

    /// Returns the flash's clock, and what the slide show leaves of it for pictures of `format`.
    pub(crate) fn flash_timing(&self, format: &PictureFormat) -> FlashTiming {
        let [(allowed, lost), _] = self.row_times();
        let spare =
            allowed.saturating_sub(4 * format.row_bytes + lost + LOST_PER_HOST_READ + SPARE);
        FlashTiming {
            clock: self.flash_clock(),
            words_per_clock: self.words_per_flash_clock(),
            quiet_bytes: (spare / 4).min(u16::MAX.into()) as u16,
        }
    }

    pub(crate) fn pictures_record(&self, format: &PictureFormat) -> PicturesRecord {
        let (allowed, lost) = self.tightest_row();
        let microseconds =
            |clocks: u32| (100.0 * f64::from(clocks) / self.flash_clock().mhz()).round() / 100.0;
        PicturesRecord {
            width: format.width,
            height: format.height,
            bits_per_pixel: (100.0 * format.bits_per_pixel()).round() / 100.0,
            row_bytes: format.row_bytes,
            picture_bytes: format.picture_bytes(),
            capacity: format.capacity(),
            offset: format.offset,
            flash_clock_hz: self.flash_clock().0.round(),
            fetch_us: microseconds(4 * format.row_bytes + lost),
            allowed_us: microseconds(allowed),
            console_fits: self.console(true).is_ok(),
        }
    }

    /// Returns the flash's size in bytes. Fails if the board's file does not describe a flash.
    fn check_flash(&self) -> Result<u32> {
        self.board.flash_bytes.filter(|_| self.board.has(Role::FlashCs)).ok_or_else(|| {
            self.refusal("its file does not say how the FPGA reaches the flash".into()).hint(
                "give the board file `flash_bytes`, and the pins flash_cs, flash_sck, flash_io0 and \
                 flash_io1",
            )
        })
    }

    /// Fails if this mode would clock the flash faster than is safe.
    fn check_flash_clock(&self) -> Result<()> {
        let clock = self.flash_clock();
        if 1e9 / clock.0 < SHORTEST_PERIOD_NS {
            let most = Hertz(1e9 / SHORTEST_PERIOD_NS);
            let why =
                format!("this mode would clock the flash at {clock}, and it is safe to {most}");
            return Err(self.refusal(why).hint("give a lower --refresh, or store no pictures"));
        }
        Ok(())
    }

    fn flash_clock(&self) -> Hertz {
        Hertz(self.word_clock().0 / f64::from(self.words_per_flash_clock()))
    }

    /// Returns the number of cycles of the word clock (the clock of the pixel logic) in each period
    /// of the flash's clock: 1 or 2.
    ///
    /// On LVDS the flash's clock is half the link clock. On eDP it is the word clock, or half of
    /// that if it is too fast.
    fn words_per_flash_clock(&self) -> u32 {
        match self.lvds() {
            Some(link) => 2 * u32::from(link.channels) / self.phy.pixels_per_word,
            None => 1 + u32::from(1e9 / self.word_clock().0 < SHORTEST_PERIOD_NS),
        }
    }

    /// Returns the cycles of the flash's clock that are available to fetch a row of a stored
    /// picture's compressed blocks, and how many of them are overhead. The first pair is for a
    /// frame's first row, and the second for the others. Each row is fetched while the one above it
    /// is shown, and the first from the start of the previous frame's last row.
    fn row_times(&self) -> [(u32, u32); 2] {
        let (h, v) = (self.mode.h, self.mode.v);
        let words = h.total() / self.phy.pixels_per_word;
        let before_first = v.total() - (v.active - 1) / PictureFormat::BLOCK * PictureFormat::BLOCK;
        [(before_first, LOST_PER_FRAME), (PictureFormat::BLOCK, LOST_PER_ROW)]
            .map(|(lines, lost)| (lines * words / self.words_per_flash_clock(), lost))
    }

    /// Returns the pair of [`Self::row_times`] for the row with the least time to spare.
    fn tightest_row(&self) -> (u32, u32) {
        let [first, other] = self.row_times();
        std::cmp::min_by_key(other, first, |&(allowed, lost)| allowed.saturating_sub(lost))
    }

    fn refusal(&self, why: String) -> Error {
        let (board, panel) = (&self.board.title, &self.panel.name);
        Error::refused(format!("the {board} cannot show stored pictures on {panel}"))
            .detail(why)
            .hint("drop --picture and --slides; the patterns and your own pixels need no flash")
    }
}

//! Decides what is written to which flash chip, at which address and in which order, as a list of
//! [`Load`]s.
//!
//! The loader compares the FPGA's ID only with that in a `.bit` or `.fs` file, and never for raw
//! bytes. So wherever the FPGA has an ID, the bitstream's own file goes first, and the pictures
//! follow.

use std::path::{Path, PathBuf};

use super::checks::unfit;
use crate::base::{Error, Result};
use crate::board::{Board, ERASE_BLOCK};
use crate::synth::family::toolchain;
use crate::synth::pictures::FLASH_IMAGE;
use crate::synth::report::Report;

/// A flash memory on the board that openFPGALoader or iceprog can write.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Chip {
    /// The SPI flash from which the FPGA configures itself.
    Configuration,
    /// The flash inside a Gowin, which cannot be read back.
    Internal,
    /// The SPI flash beside a Gowin FPGA, which openFPGALoader reaches through JTAG boundary scan.
    External,
}

/// The data that one run of the loader writes, with the flash chip and the address that it goes to.
pub struct Load {
    pub chip: Chip,
    pub address: u32,
    pub contents: Contents,
}

pub enum Contents {
    /// A file of the build's folder, to be written to the flash. Its path is absolute, so that the
    /// flashing program cannot take it for a command-line flag.
    File(PathBuf),
    /// The bytes of the pictures to store in the board's flash, cut out of the build's `flash.bin`.
    Pictures(Vec<u8>),
}

impl Load {
    /// Estimates the least and the most minutes that this write to the board's flash takes. Returns
    /// `None` unless it is the slow kind: pictures written to a Gowin's external flash.
    pub fn minutes(&self) -> Option<[u64; 2]> {
        /// The number of USB transfers for each byte that is written to a Gowin's external flash.
        /// JTAG boundary scan takes one to write a bit, and two to read it back.
        const TRANSFERS_PER_BYTE: u64 = 8 * 3;
        /// The least and the most time assumed for a USB transfer: one microframe, and one frame.
        const TRANSFER_MICROSECONDS: [u64; 2] = [125, 1000];
        let (Chip::External, Contents::Pictures(bytes)) = (self.chip, &self.contents) else {
            return None;
        };
        let transfers = TRANSFERS_PER_BYTE * bytes.len() as u64;
        let [least, most] = TRANSFER_MICROSECONDS.map(|time| transfers * time);
        Some([(least / 60_000_000).max(1), most.div_ceil(60_000_000)])
    }
}

/// Returns the writes that put a build into the board's flash, in the order in which they must be
/// made.
pub fn loads(
    folder: &Path,
    report: &Report,
    board: &Board,
    bitstream_bytes: usize,
    keeps_bootloader: bool,
) -> Result<Vec<Load>> {
    let toolchain = toolchain(board.family);
    let chip = if toolchain.has_internal_flash() { Chip::Internal } else { Chip::Configuration };
    let address =
        if keeps_bootloader { after_bootloader(report, board, bitstream_bytes)? } else { 0 };
    let load = |path: PathBuf| -> Result<Load> {
        let file = std::path::absolute(&path).map_err(|cause| Error::io("read", &path, cause))?;
        Ok(Load { chip, address, contents: Contents::File(file) })
    };
    let bitstream = load(report.bitstream(folder))?;
    let Some(pictures) = &report.pictures else { return Ok(vec![bitstream]) };
    let path = folder.join(FLASH_IMAGE);
    let image = match pictures.read_image(folder)? {
        (image, None) => image,
        (_, Some(damage)) => return Err(unfit(&path, &damage)),
    };
    // With no ID to check, one run writes both bitstream and pictures, and the design does not
    // start in between.
    if toolchain.jtag_family().is_none() {
        return Ok(vec![load(path)?]);
    }
    let offset = pictures.format.offset;
    let is_apart = chip == Chip::Internal
        || offset % ERASE_BLOCK == 0 && address as usize + bitstream_bytes <= offset as usize;
    let bytes = image.get(offset as usize..).filter(|bytes| is_apart && !bytes.is_empty());
    let misplaced =
        || unfit(&path, &format!("its pictures cannot start at report.json's {offset}"));
    let pictures = Load {
        chip: if chip == Chip::Internal { Chip::External } else { chip },
        address: offset,
        contents: Contents::Pictures(bytes.ok_or_else(misplaced)?.to_vec()),
    };
    Ok(vec![bitstream, pictures])
}

/// Returns the flash address at which the board's bootloader looks for a bitstream, if the build
/// fits there.
fn after_bootloader(report: &Report, board: &Board, bitstream_bytes: usize) -> Result<u32> {
    let (name, title) = (&board.name, &board.title);
    let Some(bootloader) = board.bootloader else {
        return Err(Error::refused(format!("relight knows of no bootloader on the {title}"))
            .hint("drop --keep-bootloader, or give --board a file that has a [bootloader]"));
    };
    let (start, end) = (bootloader.bytes, bootloader.bytes as usize + bitstream_bytes);
    let refusal = || {
        Error::refused(format!("this build does not fit after the {title}'s bootloader")).detail(
            format!("the bootloader ends at {start:#x}, and the bitstream then at {end:#x}"),
        )
    };
    // The design has the pictures' address built in, so they cannot be moved now.
    match (&report.pictures, board.flash_bytes) {
        (Some(pictures), _) if end > pictures.format.offset as usize => Err(refusal()
            .detail(format!("the design reads its pictures from {:#x}", pictures.format.offset))
            .hint(format!(
                "save what `relight boards {name}` prints as a file, set `keep = true` in it, and \
                 build again with that file as --board"
            ))),
        (None, Some(size)) if end > size as usize => Err(refusal()
            .detail(format!("the flash ends at {size:#x}"))
            .hint("if the board's flash is larger, give --board a file with its `flash_bytes`")),
        _ => Ok(start),
    }
}

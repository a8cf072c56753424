//! Loads a build into a board's flash, through openFPGALoader or iceprog.
//!
//! [`Flash::prepare`] checks all that it can without touching the board, and [`Flash::run`] writes.
//! None of this has met a board: it follows the source of openFPGALoader 0.10 to 1.1.1.

mod checks;
mod layout;
mod loader;
mod log;
mod usb;

use std::io::Write;
use std::path::Path;

use self::layout::{Chip, Contents, Load};
use self::loader::Loader;
pub use self::usb::attached_boards;
use super::family::toolchain;
use super::report::Report;
use crate::base::{Note, Result};
use crate::board::Board;
use crate::signal::PictureFormat;

/// The user's options for `relight flash`.
pub struct Options<'a> {
    /// The board that the user says is attached. If it is `None`, the build's own built-in board is
    /// assumed.
    pub board: Option<Board>,
    /// The USB device to load, by its serial number, its product string or `BUS:ADDRESS`.
    pub device: Option<&'a str>,
    /// openFPGALoader's name for a separate JTAG programmer, which overrides the board file's.
    pub programmer: Option<&'a str>,
    /// Write the bitstream after the board's bootloader, and not over it.
    pub keep_bootloader: bool,
    /// True to let the flashing program lift the flash's write protection.
    pub unprotect: bool,
}

/// A build that has been checked, and the program that is to write it to a board's flash.
pub struct Flash {
    pub board: Board,
    pub report: Report,
    loader: Loader,
    /// The writes to be made to the board's flash, in order. Each takes one run of the flashing
    /// program, and the first holds the bitstream.
    loads: Vec<Load>,
    /// The title of the other board that the chosen USB device's product string names, if the user
    /// picked the device with `--usb` in spite of that.
    overruled: Option<String>,
}

impl Flash {
    /// Checks the build in `folder`, chooses the USB device and finds the flashing program. Nothing
    /// is written to the board yet.
    pub fn prepare(folder: &Path, options: Options) -> Result<Self> {
        let report = Report::read(folder)?;
        let mut board = checks::board(&report, options.board)?;
        if let Some(name) = options.programmer {
            board.programmer = Some(checks::programmer(name)?);
        }
        let bitstream_bytes = checks::bitstream(folder, &report)?;
        let keeps_bootloader =
            options.keep_bootloader || report.keeps_bootloader || board.bitstream_address() > 0;
        let loads = layout::loads(folder, &report, &board, bitstream_bytes, keeps_bootloader)?;
        let devices = usb::attached()?;
        let choice = match &board.programmer {
            Some(name) => usb::choose_programmer(&board, name, &devices, options.device)?,
            None => usb::choose(&board, &devices, options.device)?,
        };
        let loader = Loader::find(&board, choice.location, options.unprotect)?;
        Ok(Self { board, report, loader, loads, overruled: choice.overruled })
    }

    /// Returns the pictures' format and bytes if the loader would be slow to write them, and the
    /// design can write them itself.
    pub fn slow_pictures(&self) -> Option<(PictureFormat, &[u8])> {
        let format = self.report.pictures.as_ref()?.writable_format()?;
        match self.loads.last()? {
            Load { chip: Chip::External, contents: Contents::Pictures(bytes), .. } => {
                Some((format, bytes))
            }
            _ => None,
        }
    }

    /// Keeps the loader from writing those slow pictures, since the caller will send them.
    pub fn leave_out_slow_pictures(&mut self) {
        self.loads.retain(|load| load.chip != Chip::External);
    }

    /// Returns the name of the program that writes the flash: openFPGALoader or iceprog.
    pub fn tool(&self) -> &'static str {
        self.loader.name
    }

    /// Returns the bitstream's address in the flash, if that lies after a bootloader.
    pub fn after_bootloader(&self) -> Option<u32> {
        self.loads.first().map(|load| load.address).filter(|&address| address > 0)
    }

    /// Returns whether the flashing program verifies the bitstream by reading it back. If not, it
    /// compares a checksum.
    pub fn is_read_back(&self) -> bool {
        self.loads.iter().all(|load| load.chip != Chip::Internal)
    }

    /// Returns the most current, in microamps, that each LVDS leg's pull-up feeds into the panel
    /// while the FPGA is unconfigured. Returns `None` if the family has no such pull-ups.
    pub fn leak_microamps(&self) -> Option<f64> {
        self.board.family.ratings().leg_leak_microamps()
    }

    /// Returns the warnings and notes that the user should read before the board's flash is
    /// written.
    pub fn notes(&self) -> Vec<Note> {
        let title = &self.board.title;
        let mut warnings = vec![match self.leak_microamps() {
            Some(most) => format!(
                "Unplug the panel before you flash the {title}, with the power off. While the FPGA \
                 is blank, each leg's pull-up feeds the unpowered panel up to {most} µA."
            ),
            None => "Flashing resets the FPGA, which cuts a lit panel's supplies all at once. \
                     Power the panel down first, with `relight ctl power off` or the button."
                .to_owned(),
        }];
        if self.loads.len() > 1 && self.leak_microamps().is_none() {
            warnings.push(
                "With openFPGALoader 0.10, unplug the panel before you flash pictures. That version \
                 starts the design between the bitstream and the pictures, and then cuts its power."
                    .to_owned(),
            );
        }
        if self.board.bootloader.is_some() && self.after_bootloader().is_none() {
            warnings.push(format!(
                "If this {title} has a bootloader at the start of its flash, this erases it. To \
                 keep it, add --keep-bootloader."
            ));
        }
        warnings.extend(self.overruled.iter().map(|other| {
            format!(
                "USB says that this device is the {other}, but --usb chose it as the {title}. \
                 Nothing is written unless its FPGA is the {title}'s."
            )
        }));
        warnings.extend(self.loads.iter().filter_map(Load::minutes).map(|[least, most]| {
            format!(
                "The pictures may take {least} to {most} minutes, since the loader reaches their \
                 flash one bit at a time. That is an estimate, not a measurement."
            )
        }));
        let unidentified = toolchain(self.board.family).jtag_family().is_none().then(|| {
            let known = match self.board.programmer {
                Some(_) => "Check that the programmer is connected to the right board.",
                None => "The board is known by its name on USB alone.",
            };
            Note::coverage(format!(
                "The loader cannot check which FPGA this board has, because it reaches only the \
                 flash. {known}"
            ))
        });
        warnings.into_iter().map(|text| Note::advice(text).warning()).chain(unidentified).collect()
    }

    /// Writes the build to the board's flash, and copies what the flashing program prints to
    /// `progress`.
    pub fn run(&self, progress: &mut (dyn Write + Send)) -> Result<()> {
        if let Some(family) = toolchain(self.board.family).jtag_family() {
            self.loader.detect(&self.board)?.require_family(family)?;
        }
        for (index, load) in self.loads.iter().enumerate() {
            let is_last = index + 1 == self.loads.len();
            let log = self.loader.write(&self.board, load, is_last, progress);
            log.and_then(|log| log.require_written(load)).map_err(|error| match index {
                0 => error,
                _ => error.detail("the bitstream has been written, but the pictures have not"),
            })?;
        }
        Ok(())
    }
}

//! `relight flash`: writes a build to a board's flash, after showing its warnings.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::Duration;

use super::board_pictures::Session;
use super::invocation::Invocation;
use super::port::PortOptions;
use super::project::FILE;
use super::streams::progress;
use crate::base::{Error, Note, Result, printable};
use crate::board::Board;
use crate::client::ports;
use crate::panel;
use crate::signal::PictureFormat;
use crate::store::{self, Change, Placement, SlideShow};
use crate::synth::flash::{Flash, Options};

/// How long `flash` waits on a terminal before it writes, so that the user can read the warnings
/// and press Ctrl-C.
const TIME_TO_STOP: Duration = Duration::from_secs(5);

/// Load a build into the board's flash, through openFPGALoader or else iceprog
#[derive(clap::Args)]
#[command(after_help = "Example:\n  relight flash build --board alchitry-cu")]
pub struct Args {
    /// The folder that `relight build` wrote
    #[arg(default_value = "build")]
    dir: PathBuf,

    /// The board that is attached; a build for another is refused [default: the build's own]
    #[arg(long, value_name = "NAME|FILE")]
    board: Option<String>,

    /// Which USB device is the board or its programmer, where relight cannot tell: its serial
    /// number, its product name, or BUS:ADDRESS
    #[arg(long, value_name = "DEVICE")]
    usb: Option<String>,

    /// Load through a separate JTAG programmer, by its name in `openFPGALoader --list-cables`
    /// [default: the board file's `programmer`]
    #[arg(long, value_name = "NAME")]
    programmer: Option<String>,

    /// Write the bitstream after the board's bootloader, such as a ULX3S's, which then starts it
    #[arg(long)]
    keep_bootloader: bool,

    /// Let the loader lift the flash's write protection, which may guard a bootloader
    #[arg(long)]
    unprotect: bool,

    /// The board's serial port, through which a Tang Nano 9K is sent its pictures [default: found
    /// on USB]
    #[arg(long, value_name = "PATH")]
    port: Option<String>,

    /// Let the loader write the pictures even where the serial port would be far quicker
    #[arg(long)]
    use_loader: bool,

    /// Start at once. Otherwise, on a terminal, there are 5 s in which to read the warnings and
    /// stop
    #[arg(long, short)]
    yes: bool,
}

pub fn run(args: Args, invocation: &Invocation) -> anyhow::Result<()> {
    let options = Options {
        board: args.board.as_deref().map(Board::load).transpose()?,
        device: args.usb.as_deref(),
        programmer: args.programmer.as_deref(),
        keep_bootloader: args.keep_bootloader,
        unprotect: args.unprotect,
    };
    let mut flash = Flash::prepare(&args.dir, options)?;
    let to_send = pictures_to_send(&args, &mut flash, invocation);
    let mut notes = other_panel(&flash, invocation).into_iter().chain(flash.notes());
    notes.try_for_each(|note| invocation.tell(&note.to_string()))?;
    if let Err(Some(advice)) = to_send {
        invocation.note(&Note::advice(advice))?;
    }
    // This asks no question, since a script that is run from a terminal would wait for the answer.
    if !args.yes && std::io::stderr().is_terminal() {
        let seconds = TIME_TO_STOP.as_secs();
        progress(&format!(
            "Starting in {seconds} s. Until then, Ctrl-C stops with nothing written."
        ));
        std::thread::sleep(TIME_TO_STOP);
    }
    progress(&format!("loading the {} with {}", flash.board.title, flash.tool()));
    invocation.reporting_interruption(|| flash.run(&mut std::io::stderr()))?;
    if let Ok(pictures) = to_send {
        progress("sending the pictures through the serial port");
        pictures.send(invocation).map_err(|error| {
            (error.detail("the bitstream has been written, but the pictures have not"))
                .or("add --use-loader to `relight flash`, which is slow but needs no serial port")
        })?;
    }
    Ok(summarise(&flash, invocation)?)
}

/// A build's pictures, which its own design is to write once it runs.
struct PicturesToSend {
    port: PortOptions,
    format: PictureFormat,
    show: SlideShow,
}

/// Takes the pictures from the loader if it would be slow with them and the board's serial port is
/// there. That is decided before anything is written, because the loader would cut the power of a
/// panel that the new design has lit.
///
/// If the loader keeps the pictures, the error is any advice that the user needs about that.
fn pictures_to_send(
    args: &Args,
    flash: &mut Flash,
    invocation: &Invocation,
) -> std::result::Result<PicturesToSend, Option<&'static str>> {
    let Some((format, bytes)) = flash.slow_pictures() else {
        let is_port_typed = invocation.settings.typed.iter().any(|it| it.key == "port");
        let advice =
            "The loader writes all of this build, so --port and --use-loader change nothing.";
        return Err((is_port_typed || args.use_loader).then_some(advice));
    };
    // Only the loader can lift a flash's protection.
    let show = store::show_in_image(bytes, &format).filter(|_| !args.use_loader && !args.unprotect);
    let show = show.ok_or(None)?;
    let found = || ports::find(std::slice::from_ref(&flash.board.usb), |_| false).ok();
    let name = args.port.clone().or_else(found).ok_or(
        "relight found no single serial port for the board, so the loader writes the pictures. Give \
         --port to send them in seconds instead.",
    )?;
    flash.leave_out_slow_pictures();
    Ok(PicturesToSend { port: PortOptions::named(name), format, show })
}

impl PicturesToSend {
    /// Makes the show the only one in the flash. Pictures that are there already stay where they
    /// are.
    fn send(&self, invocation: &Invocation) -> Result<()> {
        let mut session = Session::open(&self.port, false, invocation)?;
        if session.format != self.format {
            return Err(Error::device("the board on the serial port does not run this build")
                .hint("give --port the port of the board that was just loaded"));
        }
        let mut old = session.remote.stored_pictures()?;
        if old.is_damaged || Change::new(&old, &self.show, Placement::Packed, &[]).is_none() {
            session.write(old, &SlideShow::default(), Placement::Packed)?;
            old = session.remote.stored_pictures()?;
        }
        session.write(old, &self.show, Placement::Packed).map(drop)
    }
}

/// Returns a warning if the build drives another panel than `relight.toml` names, as it does when
/// the file was edited after the build.
fn other_panel(flash: &Flash, invocation: &Invocation) -> Option<Note> {
    let (settings, built) = (&invocation.settings, &flash.report.panel.name);
    let named =
        panel::load_display(settings.stored("panel")?, settings.stored("display")).ok()?.name;
    (flash.report.content.is_some() && named != *built).then(|| {
        Note::risk(format!(
            "this build is for {built}, but {FILE} names {named}. If that is the panel on the \
             board, run `relight build` first."
        ))
    })
}

/// Prints that a build was written to the board's flash, how the write was checked, and what the
/// user should do next.
fn summarise(flash: &Flash, invocation: &Invocation) -> Result<()> {
    let check = match flash.is_read_back() {
        true => " and read back",
        false => ", which cannot be read back. The FPGA's checksum is the file's",
    };
    say!("Written to the {}'s flash{check}.", flash.board.title);
    if let Some(address) = flash.after_bootloader() {
        say!("The bitstream is at {address:#x}. On a board with no bootloader it will not start.");
    }
    if flash.leak_microamps().is_some() {
        say!("Take the power off the board before you plug the panel in again.");
    }
    let report = &flash.report;
    if report.content.is_some() {
        say!("This design powers {} up whenever the board starts.", printable(&report.panel.name));
        if report.pictures.as_ref().is_some_and(|it| it.stored == 0) {
            say!("Next: `{} send photo.jpg` shows a picture.", invocation.relight);
        }
    } else if report.built.is_some() {
        // An exported core's report has no content either, but its design cannot be probed.
        say!("Next: `{} probe --save panel.bin` reads the panel's EDID.", invocation.relight);
    }
    Ok(())
}

//! Loads a build into a board's flash, through openFPGALoader or iceprog.

use std::ffi::OsString;
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};

use super::family::toolchain;
use super::pictures::FLASH_IMAGE;
use super::report::Report;
use super::usb::{self, Location};
use crate::base::{Error, Result};
use crate::board::{self, Board, Family, UsbIdentity};

const OPEN_FPGA_LOADER: &str = "openFPGALoader";
const ICEPROG: &str = "iceprog";

const PLUG_IN: &str = "plug the board in, with a cable that carries data";
fn permit(board: &Board) -> String {
    let UsbIdentity { vendor_id, product_id, .. } = board.usb;
    match (cfg!(windows), board.usb.uart_interface()) {
        (true, Some(_)) => "give the board's interface 0 the WinUSB driver, with Zadig; \
             leave interface 1, the serial port, as it is"
            .into(),
        (true, None) => {
            "give the board the WinUSB driver, with Zadig, and FTDI's own again for `relight ctl`"
                .into()
        }
        (false, _) => format!(
            "on Linux, put ATTRS{{idVendor}}==\"{vendor_id:04x}\", ATTRS{{idProduct}}==\"{product_id:04x}\", \
             TAG+=\"uaccess\" in /etc/udev/rules.d/70-ftdi.rules and plug the board in again"
        ),
    }
}

/// A checked build and the command that loads it.
pub struct Flash {
    pub board: Board,
    pub report: Report,
    pub tool: &'static str,
    program: PathBuf,
    /// The arguments of each run of it, the last of which is a file.
    runs: Vec<Vec<OsString>>,
}

impl Flash {
    /// Checks everything that can be checked without touching the board. Without `board`, the
    /// build's own is meant. `device` names it on USB.
    pub fn prepare(folder: &Path, board: Option<Board>, device: Option<&str>) -> Result<Self> {
        let report = Report::read(folder)?;
        let board = match board {
            Some(board) => check_board(&report, &board).map(|()| board)?,
            None => own_board(&report)?,
        };
        let bitstream = report.bitstream(folder);
        check_bitstream(&bitstream, &report, board.family)?;
        let loads = loads(folder, &report, bitstream)?;
        let location = usb::choose(&board, &usb::attached()?, device)?;
        let (tool, program, arguments) = loader(&board, location)?;
        let run = |(flags, file): (&[&str], PathBuf)| {
            // Absolute, so that a folder's name cannot be taken for a flag.
            let file =
                std::path::absolute(&file).map_err(|cause| Error::io("read", &file, cause))?;
            let words = arguments.iter().map(String::as_str).chain(flags.iter().copied());
            Ok(words.map(OsString::from).chain([file.into()]).collect())
        };
        let runs = loads.into_iter().map(run).collect::<Result<_>>()?;
        Ok(Self { board, report, tool, program, runs })
    }

    /// Runs the loader, and copies what it prints to `progress`.
    pub fn run(&self, progress: &mut dyn Write) -> Result<()> {
        self.runs.iter().try_for_each(|arguments| self.run_once(arguments, progress))
    }

    fn run_once(&self, arguments: &[OsString], progress: &mut dyn Write) -> Result<()> {
        let cannot_run = |cause| Error::io("run", &self.program, cause);
        let (mut reader, writer) = std::io::pipe().map_err(cannot_run)?;
        let mut child = Command::new(&self.program)
            .args(arguments)
            .stdin(Stdio::null())
            .stdout(writer.try_clone().map_err(cannot_run)?)
            .stderr(writer)
            .spawn()
            .map_err(cannot_run)?;
        let (mut log, mut chunk) = (Vec::new(), [0; 4096]);
        loop {
            match reader.read(&mut chunk) {
                Ok(0) => break,
                Ok(length) => {
                    log.extend(&chunk[..length]);
                    // A closed terminal is no reason to leave the flash half written.
                    let _ = progress.write_all(&chunk[..length]);
                }
                Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
                Err(cause) => return Err(cannot_run(cause)),
            }
        }
        self.judge(child.wait().map_err(cannot_run)?, &String::from_utf8_lossy(&log))
    }

    /// On an iCE40, openFPGALoader exits with 0 even when writing or verifying fails, so the
    /// loader's words count as well as its status.
    fn judge(&self, status: ExitStatus, log: &str) -> Result<()> {
        let lines = || log.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
        let said =
            |words: &[&str]| lines().find(|line| words.iter().any(|word| line.contains(word)));
        let title = &self.board.title;
        let permit = permit(&self.board);
        let either = format!("{PLUG_IN}; if it is, you lack permission: {permit}");
        let causes: [(&[&str], String, &str); 8] = [
            (
                &["busdev-num"],
                format!("this {} cannot be told which device to load", self.tool),
                "update it to 0.10 or later",
            ),
            (
                &["libusb_open() failed", "usb_open() failed", "inappropriate permissions"],
                format!("no permission to open the {title}"),
                &permit,
            ),
            (&["device not found"], format!("no {title} was found on USB"), PLUG_IN),
            // iceprog says the same for both.
            (
                &["Can't find iCE FTDI"],
                format!("no {title} was found on USB, or it may not be opened"),
                &either,
            ),
            (
                &["unable to claim usb device"],
                format!("the {title} is in use"),
                "close other loaders and terminals that have it open",
            ),
            (
                &["cannot find board"],
                format!("{} does not know this board", self.tool),
                "update it, or correct `loader` in the board file; its --list-boards has the names",
            ),
            (
                &["block protection is set"],
                "the board's flash is write-protected".into(),
                "run openFPGALoader once with --unprotect-flash and the board's -b name",
            ),
            (
                &["Verification failed", "Found difference between flash"],
                "the flash does not hold what was written".into(),
                if self.tool == ICEPROG {
                    "install openFPGALoader: iceprog cannot unlock the SST26 flash of some boards"
                } else {
                    "flash again, with a short cable and no hub"
                },
            ),
        ];
        for (words, summary, hint) in causes {
            if let Some(line) = said(words) {
                return Err(Error::device(summary)
                    .detail(format!("{}: {line}", self.tool))
                    .hint(hint));
            }
        }
        let failed = |line: &str| {
            line.ends_with("Fail")
                || line.ends_with("FAIL")
                || ["Error:", "Failed to", "flash overflow"]
                    .iter()
                    .any(|start| line.starts_with(start))
        };
        if status.success() && !lines().any(failed) {
            return Ok(());
        }
        let last = lines().skip(lines().count().saturating_sub(4));
        let error = Error::device(format!("{} did not load the {title} ({status})", self.tool));
        Err(last
            .fold(error, Error::detail)
            .hint("plug the board in again and repeat; its flash may now be blank"))
    }
}

/// Each file to load, in order, after the flags that it needs.
fn loads(
    folder: &Path,
    report: &Report,
    bitstream: PathBuf,
) -> Result<Vec<(&'static [&'static str], PathBuf)>> {
    let Some(pictures) = &report.pictures else { return Ok(vec![(&[], bitstream)]) };
    let image = folder.join(FLASH_IMAGE);
    if let (_, Some(damage)) = pictures.read_image(folder)? {
        return Err(unfit(&image, &damage));
    }
    // At an offset of 0 the pictures have a flash of their own.
    Ok(match pictures.format.offset {
        0 => vec![(&["--external-flash", "--verify"], image), (&[], bitstream)],
        _ => vec![(&[], image)],
    })
}

fn unfit(file: &Path, why: &str) -> Error {
    Error::input(format!("will not load {}", file.display()))
        .detail(why)
        .hint("run `relight build` again")
}

fn own_board(report: &Report) -> Result<Board> {
    let name = &report.board.name;
    let part = (&report.board.device, &report.board.package);
    board::built_in(name).filter(|board| (&board.device, &board.package) == part).ok_or_else(|| {
        Error::input(format!("this build is for a board `{name}` that is not built in"))
            .detail("how to load a board is in its file")
            .hint("give --board the file that it was built with")
    })
}

fn check_board(report: &Report, board: &Board) -> Result<()> {
    let Some(difference) = report.difference_from(board) else { return Ok(()) };
    Err(Error::refused(format!(
        "this build was made for another board, {}, not for the {}",
        report.board.name, board.title
    ))
    .detail(difference)
    .hint("run `relight build` again with the same --board"))
}

fn check_bitstream(path: &Path, report: &Report, family: Family) -> Result<()> {
    /// Several times the largest supported FPGA's.
    const LARGEST: u64 = 16 << 20;
    let damaged = |why: &str| unfit(path, why);
    if !path.is_file() {
        return Err(damaged("there is no such file"));
    }
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(LARGEST).read_to_end(&mut bytes))
        .map_err(|cause| Error::io("read", path, cause))?;
    let holds = |bytes: &[u8], mark: &[u8]| bytes.windows(mark.len()).any(|window| window == mark);
    if !holds(&bytes[..bytes.len().min(1024)], toolchain(family).preamble()) {
        return Err(damaged(&format!(
            "it is not {} {} bitstream",
            if family == Family::Gowin { "a" } else { "an" },
            family.name()
        )));
    }
    if !toolchain(family).is_complete(&bytes) {
        return Err(damaged("it is cut short"));
    }
    report.disowns(&bytes).map_or(Ok(()), |why| Err(damaged(&why)))
}

/// The tool's name, its path, and the arguments before the file.
fn loader(
    board: &Board,
    location: Option<Location>,
) -> Result<(&'static str, PathBuf, Vec<String>)> {
    let iceprog_fits = toolchain(board.family).suits_iceprog();
    if let Some(name) = &board.loader
        && let Ok(program) = which::which(OPEN_FPGA_LOADER)
    {
        let verify = toolchain(board.family).can_read_flash().then_some("--verify");
        let arguments = ["-b", name, "--write-flash"].into_iter().chain(verify).map(str::to_owned);
        let device = location.map(|location| ["--busdev-num".to_owned(), location.to_string()]);
        let arguments = arguments.chain(device.into_iter().flatten());
        return Ok((OPEN_FPGA_LOADER, program, arguments.collect()));
    }
    if iceprog_fits && let Ok(program) = which::which(ICEPROG) {
        let device =
            location.map(|at| ["-d".to_owned(), format!("d:{:03}/{:03}", at.bus, at.address)]);
        return Ok((ICEPROG, program, device.into_iter().flatten().collect()));
    }
    let error = Error::tool(format!("no program to load the {} was found", board.title));
    if board.loader.is_none() {
        let iceprog = if iceprog_fits { ", and iceprog is not on PATH" } else { "" };
        return Err(error
            .detail(format!("its file has no `loader` name for openFPGALoader{iceprog}"))
            .hint(
                "add one from `openFPGALoader --list-boards`, such as loader = \"ice40_generic\"",
            ));
    }
    let install = match std::env::consts::OS {
        "macos" => "brew install openfpgaloader",
        "windows" => "in MSYS2, pacman -S mingw-w64-ucrt-x86_64-openFPGALoader",
        _ => "sudo apt install openfpgaloader, or sudo pacman -S openfpgaloader",
    };
    let absent = if iceprog_fits {
        "neither openFPGALoader nor iceprog is"
    } else {
        "openFPGALoader is not"
    };
    Err(error
        .detail(format!("{absent} on PATH"))
        .hint(format!("install openFPGALoader: {install}")))
}

//! `relight sim --serve`, which runs a simulated board behind a serial port.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde_json::json;

use super::content::{DesignOptions, plan_without_video};
use super::invocation::Invocation;
use super::options::PlanOptions;
use super::print;
use super::verdict::VerdictOptions;
use crate::base::{Error, Result, printable};
use crate::gateware::top::Variant;
use crate::panel::Panel;
use crate::sim::flash::{FlashFault, FlashPart, FlashTimes};
use crate::sim::serve::{BusFault, Change, Eeprom, Event, FlashOptions, Parts, Server, edid};

/// The size in bytes of the largest EDID EEPROM: E-DDC reaches 128 segments of 256 bytes.
const MAX_EEPROM_BYTES: usize = 32_768;

#[derive(clap::Args)]
#[command(next_help_heading = "Simulated board")]
pub struct ServeOptions {
    /// Act as a board behind a serial port, for ctl, send, console and the like, until interrupted.
    /// --png then follows the panel
    #[arg(long, conflicts_with_all = ["minimal", "frames", "vcd", "as_panel", "miswire", "lose_lock"])]
    pub serve: bool,
    /// Listen on this computer's own TCP port, or any that is free, in place of a pseudo-terminal.
    /// Windows always does
    #[arg(long, value_name = "PORT", requires = "serve", num_args = 0..=1, default_missing_value = "0")]
    tcp: Option<u16>,
    /// The bytes of the panel's EEPROM, from a binary file [default: an EDID of --panel]
    #[arg(long, value_name = "FILE", requires = "serve")]
    edid: Option<PathBuf>,
    /// Put a fault on the I2C bus
    #[arg(long, value_name = "FAULT", requires = "serve")]
    i2c_fault: Option<BusFault>,
    /// Spoil the flash that holds the pictures
    #[arg(long, value_name = "FAULT", requires_all = ["serve", "stored"])]
    flash_fault: Option<FlashFault>,
    /// Keep the flash in this file across restarts. If it is absent, it is made with the pictures
    /// of --picture. A build's flash.bin will do too, and is then changed
    #[arg(long, value_name = "FILE", requires_all = ["serve", "stored"])]
    flash_image: Option<PathBuf>,
    /// The flash chip [default: a w25q32jv, or a w25q128jv on a board with more than 4 MiB]
    #[arg(long, value_name = "CHIP", requires_all = ["serve", "stored"], ignore_case = true)]
    flash_chip: Option<FlashPart>,
    /// How long the flash takes to erase and to program [default: typical]
    #[arg(long, value_name = "TIMES", requires_all = ["serve", "stored"])]
    flash_times: Option<FlashTimes>,
}

impl ServeOptions {
    pub fn run(
        &self,
        design: &DesignOptions,
        options: &PlanOptions,
        verdict: &VerdictOptions,
        invocation: &Invocation,
    ) -> Result<()> {
        let (plan, variant, panel) = if design.has_video() {
            let (plan, variant) = design.plan(options, invocation)?;
            (plan.clone(), variant, plan.panel)
        } else {
            let panel = options.load_panel()?;
            let mut named = options.panel.is_some().then(|| panel.clone());
            if let (Some(named), Some(_)) = (&mut named, &options.board) {
                // The panel is here only to be probed, so its kind of link must not rule out the
                // named board.
                named.link.kind = None;
            }
            (plan_without_video(options, named.as_ref())?, Variant::NoVideo, panel)
        };
        print::notes(&plan, invocation)?;
        let own_inputs = self.edid.iter().chain(&self.flash_image).map(PathBuf::as_path);
        let png = verdict.outputs(options.inputs().chain(design.inputs()).chain(own_inputs))?.png;
        if let Some(stream) = png.as_ref().filter(|png| png.is_stream()) {
            return Err(
                stream.refusal("it is not a plain file, and each snapshot replaces the last")
            );
        }
        if png.is_some() && !design.has_video() {
            return Err(Error::input("a design without video has no picture").hint("drop --png"));
        }
        if let Some(image) = &self.flash_image {
            let absolute = |path: &Path| std::path::absolute(path).ok();
            if png.as_ref().is_some_and(|png| absolute(png.path()) == absolute(image)) {
                return Err(Error::input("--png and --flash-image name the same file")
                    .hint("give each its own"));
            }
            if design.inputs().next().is_some() && image.metadata().is_ok_and(|it| it.len() > 0) {
                invocation.tell(
                    "note: the flash holds what its file does, and not the pictures of --picture",
                )?;
            }
        }
        let eeprom = self.eeprom(&panel, invocation)?;
        let parts =
            Parts { misbehaviours: verdict.misbehaviours(&plan.link)?, flash: self.flash()? };
        let mut server = Server::new(&plan, &variant, eeprom, png.is_some(), parts, self.tcp)?;
        let log = Log { json: verdict.json() };
        log.port(&server.port(), invocation)?;
        loop {
            for event in server.turn()? {
                match (event, &png) {
                    (Event::FlashFault(time, fault), _) => log.flash_fault(time, &fault)?,
                    (Event::Pins(time, change), _) => log.pins(time, change)?,
                    (Event::FadeStep(time, change), _) if log.json => log.pins(time, change)?,
                    (Event::Snapshot(time, picture), Some(png)) => {
                        png.write(&picture.to_png()?)?;
                        log.snapshot(time, png.path())?;
                    }
                    (Event::Snapshot(..), None) | (Event::FadeStep(..), _) => {}
                }
            }
        }
    }

    fn flash(&self) -> Result<FlashOptions<'_>> {
        let (fault, image) = (self.flash_fault, self.flash_image.as_deref());
        if image.is_some() && fault == Some(FlashFault::Erased) {
            return Err(Error::input("a flash cannot both be erased and hold what its file does")
                .hint("drop --flash-fault, and give --flash-image a new file"));
        }
        Ok(FlashOptions { part: self.flash_chip, times: self.flash_times, fault, image })
    }

    fn eeprom(&self, panel: &Panel, invocation: &Invocation) -> Result<Eeprom> {
        if let Some(path) = &self.edid {
            return Ok(Eeprom::new(read_eeprom(path)?, self.i2c_fault));
        }
        let bytes = edid::describe(panel);
        if bytes.is_none() {
            invocation.tell(
                "note: the panel's timing does not fit an EDID, so it has no EEPROM; see --edid",
            )?;
        }
        let fault = self.i2c_fault.or(bytes.is_none().then_some(BusFault::Absent));
        Ok(Eeprom::new(bytes.unwrap_or_default(), fault))
    }
}

fn read_eeprom(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(MAX_EEPROM_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::io("read", path, cause))?;
    let is_text = bytes.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
    let fault = match bytes.len() {
        0 => "it is empty",
        length if length > MAX_EEPROM_BYTES => "it is larger than 32 KiB",
        _ if is_text => "it is text",
        _ => return Ok(bytes),
    };
    Err(Error::input(format!("{} is not the contents of an EEPROM", path.display()))
        .detail(fault)
        .hint("give --edid a binary EDID; --panel takes other forms, and an EDID is made from it"))
}

/// Prints each event of the simulated board as a line of standard output, in text or JSON.
struct Log {
    json: bool,
}

impl Log {
    fn port(&self, path: &str, invocation: &Invocation) -> Result<()> {
        if self.json {
            say!("{}", json!({"port": path}));
            return Ok(());
        }
        say!("{path}");
        invocation.tell(&format!(
            "In another terminal, try `relight ctl --port {path} status`. Ctrl-C stops this."
        ))
    }

    fn pins(&self, time: Duration, change: Change) -> Result<()> {
        match change {
            Change::Level(pin, on) => {
                let text = format!("{pin} {}", if on { "on" } else { "off" });
                self.line(time, &text, json!({"pin": pin, "on": on}))
            }
            Change::Pwm { percent, frequency } => {
                let rate = frequency.map_or("steady".into(), |frequency| format!("at {frequency}"));
                let fields = json!({"pin": "backlight_pwm", "percent": percent, "hz": frequency});
                self.line(time, &format!("backlight_pwm {percent:.0} % {rate}"), fields)
            }
        }
    }

    fn flash_fault(&self, time: Duration, fault: &str) -> Result<()> {
        self.line(time, &format!("the flash objects: {fault}"), json!({"flash_fault": fault}))
    }

    fn snapshot(&self, time: Duration, path: &Path) -> Result<()> {
        let path = printable(&path.to_string_lossy());
        self.line(time, &format!("snapshot {path}"), json!({"snapshot": path}))
    }

    fn line(&self, time: Duration, text: &str, mut fields: serde_json::Value) -> Result<()> {
        let ms = time.as_micros() as f64 / 1e3;
        if self.json {
            fields["ms"] = ms.into();
            say!("{fields}");
        } else {
            say!("{ms:9.1} ms  {text}");
        }
        Ok(())
    }
}

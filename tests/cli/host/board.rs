//! [`Board`] runs `relight sim --serve` for a test, and watches its pins and its picture.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::Value;

/// How long to wait for a command or an event. Only a failing test waits this long.
const TIMEOUT: Duration = Duration::from_secs(120);

pub const WIDTH: usize = 128;
pub const HEIGHT: usize = 48;

/// The TOML file of a 128x48 LVDS panel that is quick to power up. Its console has 16 columns and 3
/// rows.
pub const PANEL: &str = r#"
format = 1
name = "Tiny"

[[timing]]
pixel_clock_hz = 10_000_000
h_active = 128
h_front = 8
h_sync = 8
h_back = 16
v_active = 48
v_front = 4
v_sync = 2
v_back = 10

[link]
kind = "lvds"
channels = 1
mapping = "vesa-24"

[power_ms]
vdd_rise = { max = 1 }
vdd_to_video = { min = 2, max = 8 }
video_to_backlight_supply = { min = 6, max = 12 }
backlight_supply_rise = { max = 1 }
backlight_supply_to_pwm = { min = 2, max = 8 }
pwm_to_enable = { min = 2, max = 8 }
enable_off_to_pwm_off = { min = 2, max = 8 }
pwm_off_to_supply_off = { min = 2, max = 8 }
backlight_off_to_video_off = { min = 6, max = 20 }
video_off_to_vdd_off = { min = 2, max = 8 }
vdd_fall = { max = 1 }
off_time = { min = 15, max = 25 }

[pwm]
frequency_hz = { min = 900, typ = 1000, max = 1100 }
duty_percent = { min = 10, max = 100 }
"#;

/// Returns the TOML of the test panel [`PANEL`], changed to two lanes of eDP and twice the pixel
/// clock.
pub fn edp_panel() -> String {
    let lvds = "kind = \"lvds\"\nchannels = 1\nmapping = \"vesa-24\"";
    PANEL.replace(lvds, "kind = \"edp\"\nlanes = 2").replace("10_000_000", "20_000_000")
}

/// A simulated board: a running `relight sim --serve --json`, which is ended when this is dropped.
pub struct Board {
    /// The board's serial port, as `--port` takes it.
    pub port: String,
    /// Every JSON event that has been read from `relight sim --serve` so far, oldest first.
    pub seen: Vec<Value>,
    server: Child,
    events: Receiver<Value>,
    folder: tempfile::TempDir,
}

impl Board {
    /// Starts a simulated board that saves snapshots of its panel to `panel.png`, and waits until
    /// its backlight is on.
    pub fn lit() -> Self {
        let mut board = Self::start(&["--png", "panel.png"]);
        board.wait_for_pin("backlight_en", true);
        board
    }

    /// Starts a simulated board for the test panel [`PANEL`], with more `options` for
    /// `sim --serve`.
    pub fn start(options: &[&str]) -> Self {
        Self::start_with(PANEL, options)
    }

    /// Starts a simulated board for the panel whose TOML text is `panel`, with more `options` for
    /// `relight sim --serve`.
    pub fn start_with(panel: &str, options: &[&str]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("tiny.toml"), panel).unwrap();
        let mut server = Command::new(env!("CARGO_BIN_EXE_relight"))
            .args(["sim", "--serve", "--json", "--panel", "tiny.toml"])
            .args(options)
            .current_dir(folder.path())
            .stdout(Stdio::piped())
            .stderr(std::fs::File::create(folder.path().join("notes.txt")).unwrap())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(server.stdout.take().unwrap()).lines().map_while(Result::ok);
        let (sender, events) = channel();
        std::thread::spawn(move || {
            lines.try_for_each(|line| sender.send(serde_json::from_str(&line).unwrap()))
        });
        let mut board = Self { port: String::new(), seen: Vec::new(), server, events, folder };
        board.port = board.wait_for(|_| true)["port"].as_str().unwrap().to_owned();
        board
    }

    /// Returns the path of a file in the temporary folder in which the simulated board and the
    /// commands for it run.
    pub fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Returns a `relight` command that talks to this board. `words`, split at spaces, are its
    /// subcommand and arguments.
    pub fn command(&self, words: &str) -> Command {
        let mut words = words.split(' ');
        let mut command = Command::new(env!("CARGO_BIN_EXE_relight"));
        command.args(words.next()).args(["--port", &self.port, "--timeout", "60"]).args(words);
        command.current_dir(self.folder.path());
        command
    }

    pub fn run(&self, words: &str) -> assert_cmd::assert::Assert {
        assert_cmd::Command::from_std(self.command(words)).timeout(TIMEOUT).assert()
    }

    pub fn json(&self, words: &str) -> Value {
        serde_json::from_slice(&self.run(words).success().get_output().stdout).unwrap()
    }

    /// Writes raw bytes to the board's serial port, without any framing.
    pub fn inject(&self, bytes: &[u8]) {
        let mut port: Box<dyn Write> = match self.port.strip_prefix("tcp:") {
            Some(address) => Box::new(std::net::TcpStream::connect(address).unwrap()),
            None => Box::new(std::fs::File::options().write(true).open(&self.port).unwrap()),
        };
        port.write_all(bytes).unwrap();
    }

    /// Kills the simulated board's process, as if the board's cable had been pulled.
    pub fn unplug(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }

    /// Reads the simulated board's JSON events until `wanted` is true of one, and returns that one.
    #[track_caller]
    pub fn wait_for(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let Ok(event) = self.events.recv_timeout(TIMEOUT) else {
                panic!("the event never came; these did: {:?}", self.seen);
            };
            self.seen.push(event.clone());
            if wanted(&event) {
                return event;
            }
        }
    }

    #[track_caller]
    pub fn wait_for_pin(&mut self, pin: &str, on: bool) {
        self.wait_for(|event| event["pin"] == pin && event["on"] == on);
    }

    /// Waits until the backlight's PWM has this duty cycle, and returns the event that says so.
    #[track_caller]
    pub fn wait_for_pwm(&mut self, percent: f64) -> Value {
        self.wait_for(|event| event["percent"] == percent)
    }

    /// Waits for a snapshot of the simulated panel in which every pixel has the colour that
    /// `colour` gives for its x and y.
    #[track_caller]
    pub fn wait_for_picture(&mut self, colour: impl Fn(usize, usize) -> [u8; 3]) {
        let expected: Vec<u8> =
            (0..WIDTH * HEIGHT).flat_map(|i| colour(i % WIDTH, i / WIDTH)).collect();
        let path = self.file("panel.png");
        if !path.exists() || pixels(&path) != expected {
            self.wait_for(|event| event["snapshot"].is_string() && pixels(&path) == expected);
        }
    }

    /// Returns the changes of the power pins seen so far, such as `video on`, each with its time in
    /// milliseconds.
    pub fn power_history(&self) -> Vec<(String, f64)> {
        let change = |event: &Value| {
            let on = event["on"].as_bool().or(event["percent"].as_f64().map(|duty| duty > 0.0))?;
            let name = format!("{} {}", event["pin"].as_str()?, if on { "on" } else { "off" });
            Some((name, event["ms"].as_f64()?))
        };
        let mut history: Vec<_> = self.seen.iter().filter_map(change).collect();
        history.sort_by(|a, b| a.1.total_cmp(&b.1));
        history.dedup_by(|later, earlier| later.0 == earlier.0);
        history
    }
}

impl Drop for Board {
    fn drop(&mut self) {
        self.unplug();
    }
}

fn pixels(path: &Path) -> Vec<u8> {
    let file = BufReader::new(std::fs::File::open(path).unwrap());
    let mut bytes = vec![0; 3 * WIDTH * HEIGHT];
    png::Decoder::new(file).read_info().unwrap().next_frame(&mut bytes).unwrap();
    bytes
}

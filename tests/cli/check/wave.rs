//! [`Wave`] writes the VCD of a one- or two-channel LVDS transmitter. It is correct until a test
//! adds a fault.

use std::collections::BTreeMap;
use std::fmt::Write;

/// One millisecond in picoseconds, the unit of every time in the generated test waveforms.
pub const MS: u64 = 1_000_000_000;
/// The length of one frame of the generated test waveforms, in picoseconds. They have 2000 frames a
/// second.
pub const FRAME: u64 = MS / 2;
/// The number of LVDS clock periods in one frame of the generated test waveforms: 20 lines of 48.
/// The picture takes 32x12 of them.
pub const FRAME_CLOCKS: u64 = 48 * 20;
const CLOCK_HZ: f64 = 1.92e6;
/// The length of one LVDS bit, a seventh of a clock period, in picoseconds.
pub const SLOT: f64 = 1e12 / CLOCK_HZ / 7.0;
/// The times, in picoseconds, at which VDD, the video, the backlight's supply, its PWM and its
/// enable come on.
pub const ON: [u64; 5] = [MS, 2 * MS, 4 * MS, 5 * MS, 6 * MS];
pub const POWER_PINS: [&str; 4] =
    ["panel_vdd_en", "backlight_supply_en", "backlight_pwm", "backlight_en"];

/// The timing of the one-channel test panel as a modeline, which states no limits.
pub const MODELINE: &str = "Modeline \"tiny\" 1.92 32 36 40 48 12 14 16 20 -hsync -vsync";

/// Returns the TOML file of the panel that the generated test waveforms are for. On two LVDS
/// channels its lines are twice as long.
pub fn panel(channels: u32) -> String {
    let [active, front, sync, back, clock] = [32, 4, 4, 8, 1_920_000].map(|it| it * channels);
    format!(
        "name = \"Tiny\"
         timing = [{{ pixel_clock_hz = {clock}, h_active = {active}, h_front = {front}, h_sync = {sync}, \
         h_back = {back}, v_active = 12, v_front = 2, v_sync = 2, v_back = 4 }}]
         link = {{ channels = {channels}, mapping = \"jeida-18\", de_only = true }}
         [limits]
         pixel_clock_hz = {{ min = {}, max = {} }}
         h_blanking = {{ min = 8, max = 48 }}
         v_blanking = {{ min = 3, max = 16 }}
         [power_ms]
         vdd_to_video = {{ max = 3 }}
         video_to_backlight_supply = {{ min = 1 }}
         backlight_off_to_video_off = {{ min = 1 }}
         video_off_to_vdd_off = {{ max = 3 }}",
        clock / 10 * 9,
        clock / 10 * 12,
    )
}

/// One value change in the waveform: at `time`, the signal `name` takes the level `0`, `1`, `x` or
/// `z`.
pub struct Change {
    pub time: u64,
    pub name: String,
    pub level: char,
}

/// The recipe for a generated test waveform of an LVDS transmitter. Tests start from one of the
/// correct recipes, `PLAIN` or `LIT`, and change a field to add a fault.
pub struct Wave {
    pub channels: u32,
    /// The time at which the waveform ends, in picoseconds.
    pub end: u64,
    /// True if the waveform includes the four power pins.
    pub has_power: bool,
    /// The seven bits that the LVDS clock lane sends in each period, as `0` and `1`, the first on
    /// the left.
    pub clock_word: &'static str,
    /// Maps the index of an LVDS clock period in the waveform to the clock's frequency then, as a
    /// multiple of the panel's nominal one.
    pub speed: fn(u64) -> f64,
    /// Maps the index of an LVDS clock period in the waveform to the raster position whose pixel it
    /// carries, counted in clock periods. Tests change it to disturb the video timing.
    pub raster: fn(u64) -> u64,
    /// A function with which a test alters a generated waveform's value changes before the VCD is
    /// written.
    pub edit: fn(&mut Vec<Change>),
}

impl Wave {
    /// The recipe for a test waveform of five correct frames on one LVDS channel, without power
    /// pins.
    pub const PLAIN: Self = Self {
        channels: 1,
        end: ON[1] + 5 * FRAME,
        has_power: false,
        clock_word: "1100011",
        speed: |_| 1.0,
        raster: |clock| clock,
        edit: |_| (),
    };
    /// The recipe for a test waveform with a correct power-up on the panel's power pins, and then
    /// video until 12 ms.
    pub const LIT: Self = Self { end: 12 * MS, has_power: true, ..Self::PLAIN };

    /// Returns the seven bits that the LVDS lanes d0, d1, d2 and clock of `channel` each send in
    /// period number `clock`, for the test pattern `address`. The raster starts with its vertical
    /// blanking.
    fn lanes(&self, clock: u64, channel: u32) -> [String; 4] {
        let place = (self.raster)(clock);
        let (column, y) = (place % 48, (place / 48 + 12) % 20);
        let x = column * u64::from(self.channels) + u64::from(channel);
        let de = column < 32 && y < 12;
        let syncs = [de, !(14..16).contains(&y), !(36..40).contains(&column)].map(u8::from);
        let [red, green, blue] = if de { [x, y, (x ^ y) >> 3] } else { [0; 3] };
        let bits = format!("{}{}{}{blue:06b}{green:06b}{red:06b}", syncs[0], syncs[1], syncs[2]);
        [&bits[14..], &bits[7..14], &bits[..7], self.clock_word].map(str::to_owned)
    }

    /// Returns the value changes of every signal of the generated waveform, unsorted and before the
    /// test's `edit` function alters them.
    fn changes(&self) -> Vec<Change> {
        let mut changes = Vec::new();
        let mut push =
            |time: u64, name: &str, level| changes.push(Change { time, name: name.into(), level });
        let (mut time, mut clock) = (ON[1] as f64, 0);
        while time < self.end as f64 {
            let slot = SLOT / (self.speed)(clock);
            for channel in 0..self.channels {
                for (lane, slots) in
                    ["d0", "d1", "d2", "clk"].iter().zip(self.lanes(clock, channel))
                {
                    let [p, n] = ["p", "n"].map(|leg| format!("lvds{channel}_{lane}_{leg}"));
                    if clock == 0 {
                        [&p, &n].into_iter().for_each(|leg| push(0, leg, 'z'));
                    }
                    for (index, level) in (0..7).zip(slots.chars()) {
                        let time = (time + f64::from(index) * slot) as u64;
                        push(time, &p, level);
                        push(time, &n, if level == '1' { '0' } else { '1' });
                    }
                }
            }
            (time, clock) = (time + 7.0 * slot, clock + 1);
        }
        for (pin, on) in
            POWER_PINS.into_iter().zip([ON[0], ON[2], ON[3], ON[4]]).filter(|_| self.has_power)
        {
            push(0, pin, '0');
            push(on, pin, '1');
        }
        changes
    }

    /// Returns the waveform as the text of a VCD.
    pub fn vcd(&self) -> String {
        let mut changes = self.changes();
        (self.edit)(&mut changes);
        changes.sort_by_key(|change| change.time);
        let (mut header, mut body, mut now) = (String::new(), String::new(), None);
        // The code and the present level of each signal.
        let mut signals: BTreeMap<String, (char, char)> = BTreeMap::new();
        for Change { time, name, level } in changes.into_iter().filter(|it| it.time < self.end) {
            let unused = char::from(b'A' + signals.len() as u8);
            let (code, present) = signals.entry(name.clone()).or_insert_with(|| {
                writeln!(header, "$var wire 1 {unused} {name} $end").unwrap();
                (unused, '?')
            });
            if std::mem::replace(present, level) != level {
                if now.replace(time) != Some(time) {
                    writeln!(body, "#{time}").unwrap();
                }
                writeln!(body, "{level}{code}").unwrap();
            }
        }
        format!(
            "$timescale 1ps $end\n$scope module bench $end\n{header}$upscope $end\n$enddefinitions $end\n{body}#{}\n",
            self.end
        )
    }
}

/// Stops every signal whose name starts with `prefix` from `time` on. Each is held at `level`, or
/// at its last level if that is `None`.
pub fn freeze(changes: &mut Vec<Change>, prefix: &str, time: u64, level: Option<char>) {
    changes.retain(|it| !it.name.starts_with(prefix) || it.time < time);
    let names = changes.iter().filter(|it| it.time == 0 && it.name.starts_with(prefix));
    let frozen = names.filter_map(|it| Some(Change { time, name: it.name.clone(), level: level? }));
    changes.extend(frozen.collect::<Vec<_>>());
}

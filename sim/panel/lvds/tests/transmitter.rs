//! A small FPD-Link transmitter and power sequencer in software. A test can put a fault in any part
//! of its output.

use crate::base::{Hertz, Image, Pair, Picoseconds, Rgb};
use crate::panel::{Axis, Limit, Panel, Timing};
use crate::signal::{Link, LvdsFormat, Mapping, Polarity};
use crate::sim::panel::lvds::panel::LvdsPanel;
use crate::sim::panel::*;

pub const MS: Picoseconds = 1_000_000_000;
pub const WIDTH: u32 = 48;
pub const HEIGHT: u32 = 10;

/// Returns a pseudo-random test picture that differs from frame to frame. No two of its colour bits
/// are equal in every pixel, so swapped bits show.
pub fn noise(bits: u8, frame: u32) -> Image {
    Image::from_fn(WIDTH, HEIGHT, bits, |x, y| {
        let seed = (x + 100 * y + 10_000 * frame + 1).wrapping_mul(0x9e37_79b9);
        let [_, red, green, blue] = (seed ^ seed >> 15).wrapping_mul(0x85eb_ca6b).to_le_bytes();
        [red, green, blue].map(|level| level >> (8 - bits))
    })
}

pub fn claim(channels: u8, mapping: Mapping) -> Claim<LvdsFormat> {
    Claim {
        link: LvdsFormat::new(channels, mapping).unwrap(),
        pixel_clock: Hertz::from_mhz(70.0),
        h: Axis { active: WIDTH, front: 4, sync: 6, back: 12, polarity: Some(Polarity::Low) },
        v: Axis { active: HEIGHT, front: 2, sync: 3, back: 5, polarity: Some(Polarity::High) },
        de_polarity: Polarity::High,
        power: PlannedPower { duty_percent: Some(40.0), ..PlannedPower::default() },
    }
}

pub fn between(min: f64, max: f64) -> Limit {
    Limit { min: Some(min), typ: None, max: Some(max) }
}

/// The position, syncs and pixels of one link clock, before they are packed into lanes.
pub struct Sample {
    pub x: u32,
    pub y: u32,
    pub de: bool,
    pub hs: bool,
    pub vs: bool,
    pub pixels: [Rgb; 2],
}

/// Packs one pixel, with the DE and sync bits of `sample`, into the four data lanes of an LVDS
/// channel. Each byte holds a lane's seven bits, with the first to be sent in bit 6.
fn pack(mapping: Mapping, sample: &Sample, pixel: Rgb) -> [u8; 4] {
    let ([red, green, blue], [r, g, b]) = match mapping {
        Mapping::Jeida18 => (pixel, [0; 3]),
        Mapping::Jeida24 => (pixel.map(|it| it >> 2), pixel.map(|it| it & 3)),
        Mapping::Vesa24 => (pixel.map(|it| it & 63), pixel.map(|it| it >> 6)),
    };
    let controls = u8::from(sample.de) << 2 | u8::from(sample.vs) << 1 | u8::from(sample.hs);
    [
        (green & 1) << 6 | red,
        (blue & 3) << 5 | green >> 1,
        controls << 4 | blue >> 2,
        b << 4 | g << 2 | r,
    ]
}

pub struct Bench {
    pub setup: Setup<LvdsFormat>,
    /// The signal that the tests' LVDS transmitter really sends. It starts equal to the signal that
    /// the virtual panel is told to expect in `setup`.
    pub sent: Claim<LvdsFormat>,
    pub spoil_sample: fn(&mut Sample),
    /// A test's hook that may corrupt the seven bits that each of the five lanes of both LVDS
    /// channels sends in one clock period.
    pub spoil_lanes: fn(&mut [[u8; 5]; 2]),
    /// A test's hook that may corrupt the levels of the LVDS pins in each bit period. Its first
    /// argument is that bit period's number.
    pub spoil_legs: fn(u32, &mut LvdsPins),
    /// The times, in milliseconds, at which the test's panel supply (VDD), the video, the
    /// backlight's supply, its PWM and its enable come on. `off` holds the times at which they go
    /// off.
    pub on: [f64; 5],
    pub off: [f64; 5],
    pub pwm_hz: f64,
}

impl Bench {
    /// Returns a test bench that sends a correct LVDS signal to a small virtual panel, which has
    /// the power sequence limits of the B156HW03 laptop panel.
    pub fn new(channels: u8, mapping: Mapping) -> Self {
        let sent = claim(channels, mapping);
        let timing =
            Timing { pixel_clock_hz: 70_000_000, h: sent.h, v: sent.v, ..Timing::default() };
        let mut panel = Panel { name: "Bench".into(), timings: vec![timing], ..Panel::default() };
        panel.power = crate::panel::built_in("b156hw03").unwrap().power;
        panel.pwm.frequency_hz = between(100.0, 20_000.0);
        panel.pwm.duty_percent = between(5.0, 100.0);
        let mut setup = setup_for(panel, &sent);
        setup.expected = Some(Box::new(move |frame| noise(mapping.bits_per_colour(), frame)));
        setup.power.needs_power_down = true;
        Self {
            setup,
            sent,
            spoil_sample: |_| (),
            spoil_lanes: |_| (),
            spoil_legs: |_, _| {},
            on: [500.0, 525.0, 775.0, 800.0, 820.0],
            off: [1210.0, 1190.0, 940.0, 920.0, 900.0],
            pwm_hz: 1000.0,
        }
    }

    pub fn dual() -> Self {
        Self::new(2, Mapping::Jeida18)
    }

    pub fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    pub fn verdict(self) -> Verdict {
        self.run().verdict
    }

    pub fn run(mut self) -> Observation {
        let spare = setup_for(Panel::default(), &self.sent);
        let mut panel = LvdsPanel::new(std::mem::replace(&mut self.setup, spare)).unwrap();
        let (mut controls, mut was_driven) = (PowerPins::default(), false);
        let ticks = 100 * 1300;
        for tick in 0..ticks {
            let (time, ms) = (tick * MS / 100, tick as f64 / 100.0);
            let [vdd, video, supply, pwm, enable] =
                std::array::from_fn(|step| (self.on[step]..self.off[step]).contains(&ms));
            let period = (100_000.0 / self.pwm_hz) as u64;
            let is_pulse = ((tick % period * 100) as f64)
                < self.sent.power.duty_percent.unwrap() * period as f64;
            let now = PowerPins {
                panel_vdd_en: vdd,
                backlight_supply_en: supply,
                backlight_pwm: pwm && is_pulse,
                backlight_en: enable,
            };
            if std::mem::replace(&mut controls, now) != now {
                panel.control(time, now);
            }
            match (std::mem::replace(&mut was_driven, video), video) {
                (false, true) => self.send_video(&mut panel, time),
                (true, false) => panel.hold(time, LvdsPins(0)),
                _ => (),
            }
        }
        panel.finish(ticks * MS / 100).unwrap()
    }

    /// Sends the test's LVDS video to the virtual `panel` from the time `start`, beginning with
    /// vertical blanking, until the panel has received enough frames.
    pub fn send_video(&self, panel: &mut LvdsPanel, start: Picoseconds) {
        let Claim { h, v, link: LvdsFormat { channels, mapping, .. }, .. } = self.sent;
        let period = 1e12 * f64::from(channels) / self.sent.pixel_clock.0 / 7.0;
        let sync = |axis: Axis, at: u32| {
            let from = axis.active + axis.front as u32;
            (from..from + axis.sync as u32).contains(&at) == (axis.polarity == Some(Polarity::High))
        };
        let (mut slots, mut frame) = (0, 0);
        let mut picture = noise(mapping.bits_per_colour(), frame);
        for y in (0..v.total() as u32).cycle().skip(v.active as usize) {
            for x in (0..h.total() as u32).step_by(channels.into()) {
                let is_active = x < h.active && y < v.active;
                let pixel = |x| if is_active && x < WIDTH { picture.pixel(x, y) } else { [0; 3] };
                let de = is_active == (self.sent.de_polarity == Polarity::High);
                let pixels = [pixel(x), pixel(x + 1)];
                let mut sample = Sample { x, y, de, hs: sync(h, x), vs: sync(v, y), pixels };
                (self.spoil_sample)(&mut sample);
                for mut pins in self.serialise(&sample) {
                    let time = start + (f64::from(slots) * period) as u64;
                    if panel.has_seen_video() {
                        return panel.hold(time, pins);
                    }
                    (self.spoil_legs)(slots, &mut pins);
                    panel.slot(time, pins);
                    slots += 1;
                }
            }
            if y + 1 == v.active {
                frame += 1;
                picture = noise(mapping.bits_per_colour(), frame);
            }
        }
    }

    fn serialise(&self, sample: &Sample) -> [LvdsPins; 7] {
        let mut lanes = sample.pixels.map(|pixel| {
            let data = pack(self.sent.link.mapping, sample, pixel);
            let [a, b, c, d] =
                data.map(|it| if self.sent.link.mirror { it.reverse_bits() >> 1 } else { it });
            [a, b, c, d, 0b110_0011]
        });
        (self.spoil_lanes)(&mut lanes);
        let is_sent = |pair: &Pair| {
            pair.channel < self.sent.link.channels
                && self.sent.link.mapping.lanes().contains(&pair.lane)
        };
        std::array::from_fn(|slot| {
            let legs = Pair::all().filter(is_sent).map(|pair| {
                let level = lanes[usize::from(pair.channel)][pair.lane as usize] >> (6 - slot) & 1;
                (2 - u32::from(level)) << LvdsPins::position(pair)
            });
            LvdsPins(legs.sum())
        })
    }
}

pub fn setup_for(panel: Panel, claim: &Claim<LvdsFormat>) -> Setup<LvdsFormat> {
    let Claim { link, pixel_clock, h, v, de_polarity, power } = claim.clone();
    Setup::new(panel, 0, Claim { link: Link::Lvds(link), pixel_clock, h, v, de_polarity, power })
        .into_lvds()
}

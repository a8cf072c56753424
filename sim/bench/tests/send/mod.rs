//! Tests of sending pictures, with relight's own client on the serial pins of a whole design.

mod faults;
mod film;
mod power_cuts;
mod watching;

use super::slides;
use crate::base::{Image, Picoseconds, Result};
use crate::client::Remote;
use crate::gateware::source::Stored;
use crate::gateware::top::{DesignBuilder, Variant};
use crate::plan::Plan;
use crate::signal::{Mapping, PictureFormat};
use crate::sim::bench::port::Rig;
use crate::sim::bench::{Bench, Device, Lanes, PanelModel, Pins, design};
use crate::sim::cosim::Random;
use crate::sim::flash::{FlashChip, FlashPart};
use crate::store::{self, Change, Picture, Placement, Slide, SlideShow, Step};

/// A panel that never asks for the link's clocks, so that only the flash's work runs them.
struct Unwatched;

impl PanelModel for Unwatched {
    fn cycle(&mut self, _time: Picoseconds, _pins: Pins, _lanes: Lanes) {}

    fn link(&mut self, _time: Picoseconds, _lanes: Lanes) {}

    fn wants_link(&self) -> bool {
        false
    }
}

/// Returns the plan for a panel of 128x48 pixels on the Cu, whose pictures take five pages.
fn small_plan() -> Plan {
    slides::plan("alchitry-cu", 1, Mapping::Vesa24, [128, 16, 8, 8], [48, 24, 4, 24])
}

/// Returns a slide of random bytes. Any bytes are a picture, and no two of these look alike.
fn slide(seed: u64, format: &PictureFormat) -> Slide {
    let mut random = Random::new(seed);
    let mut byte = |at: u32| {
        // Zeros are the shortest blocks, so each row's blocks end before its bytes do.
        if at % format.row_bytes < format.row_bytes - format.blocks_per_row() - 11 {
            random.number() as u8
        } else {
            0
        }
    };
    let bytes = (0..format.rows() * format.row_bytes).map(&mut byte).collect();
    Slide::new(&format!("{seed}.png"), vec![Step { picture: Picture::new(bytes), frames: 1 }], None)
}

/// Returns a build's pictures, with a slide for each of `seeds`.
fn stored(plan: &Plan, seeds: &[u64]) -> Stored {
    let format = plan.picture_format().unwrap();
    let show = SlideShow { slides: seeds.iter().map(|&it| slide(it, &format)).collect(), first: 0 };
    Stored { format, bytes: store::image(&show, &format).into(), pictures: seeds.len() as u32 }
}

/// Returns what the panel must show for the slide of `seed`, by the reference decoder.
fn picture(plan: &Plan, seed: u64) -> Image {
    design::decoder(plan, &stored(plan, &[seed])).frame(0)
}

/// Returns a design with a serial port and this flash. With `is_real_time`, its control clock and
/// its baud rate are the board's, and otherwise they are slow, which is quicker to simulate.
fn device(plan: &Plan, chip: FlashChip, is_real_time: bool) -> Device {
    let variant = Variant::Full(stored(plan, &[]).into());
    let wired = match is_real_time {
        true => design::wire_top(DesignBuilder::new(plan), &variant),
        false => design::wire(plan, &variant),
    };
    let mut device = wired.unwrap().into_device(plan, &variant).unwrap();
    device.fit_flash(chip);
    device
}

/// Returns a flash chip of this `part` that holds a build's slides of `seeds`.
fn chip(plan: &Plan, seeds: &[u64], part: FlashPart) -> FlashChip {
    design::flash(&stored(plan, seeds), None).with_part(part)
}

fn unwatched(device: Device) -> Rig<Unwatched> {
    Rig::new(Bench::new(device, Unwatched))
}

/// Changes the board's show with `edit`, as the commands do.
fn change(
    remote: &mut Remote,
    placement: Placement,
    edit: impl FnOnce(&mut SlideShow, &PictureFormat),
) -> Result<Change> {
    let old = remote.stored_pictures()?;
    let mut show = old.show.clone();
    edit(&mut show, &old.format);
    remote.store_pictures(old, &show, placement, &mut |_, _| ())
}

fn send(remote: &mut Remote, seed: u64) -> Result<Change> {
    change(remote, Placement::Rotating, |show, format| drop(show.send(vec![slide(seed, format)])))
}

#[track_caller]
fn assert_no_objection<E>(rig: &mut Rig<E>) {
    assert_eq!(rig.bench.device.flash().unwrap().objections().collect::<Vec<_>>(), [""; 0]);
}

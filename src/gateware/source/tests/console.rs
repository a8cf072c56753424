//! Tests of the console's grid size, and of its pixels against the font.

use rust_hdl::prelude::*;

use crate::base::Hertz;
use crate::gateware::source::console::renderer::TextRenderer;
use crate::gateware::testing::Compiled;
use crate::gateware::video::TimingSettings;
use crate::protocol::font;
use crate::signal::{AxisTiming, ConsoleGrid, Mode, Polarity};

#[test]
fn the_console_suits_the_panel() {
    let size = |width, height| ConsoleGrid::new(width, height).map(|l| (l.columns, l.rows));
    assert_eq!(size(1920, 1080), Some((120, 33)));
    assert_eq!(size(1280, 800), Some((80, 25)));
    assert_eq!(size(1366, 768), Some((85, 24)));
    assert_eq!(size(1024, 600), Some((128, 32)));
    assert_eq!(size(2560, 1440), Some((128, 32)));
    assert_eq!(size(3840, 2160), Some((120, 33)));
    assert_eq!(size(16, 16), None);
}

/// Runs the text console's renderer over the first `lines` of a frame, and compares each pixel with
/// the font.
fn check_console(
    (width, height): (u32, u32),
    stride: u32,
    (left, top, dot): (u32, u32, u32),
    lines: u32,
) {
    const PALETTE: [u32; 16] = [
        0x000000, 0xaa0000, 0x00aa00, 0xaa5500, 0x0000aa, 0xaa00aa, 0x00aaaa, 0xaaaaaa, 0x555555,
        0xff5555, 0x55ff55, 0xffff55, 0x5555ff, 0xff55ff, 0x55ffff, 0xffffff,
    ];
    let span =
        |active, back| AxisTiming { active, front: 1, sync: 1, back, polarity: Polarity::High };
    let h = span(width, (width + 3).next_multiple_of(4) - width - 2);
    let mode = Mode { pixel_clock: Hertz(1e6), h, v: span(height, 1), de_polarity: Polarity::High };
    let layout = ConsoleGrid::new(width, height).unwrap();
    let (columns, rows) = (u32::from(layout.columns), u32::from(layout.rows));
    let (font, words) = (font::standard(), font::words());
    let cell_at = |address: u32| (address * 0x3d17 + 0x1f41) & 0xffff;
    let expected = |x: u32, y: u32| {
        let (across, down) = (x.wrapping_sub(left) / dot, y.wrapping_sub(top) / dot);
        if across / 8 >= columns || down / 16 >= rows {
            return 0;
        }
        let cell = cell_at(down / 16 * columns + across / 8);
        let lit = font[cell as usize & 0xff][down as usize % 16] << (across % 8) & 0x80 != 0;
        PALETTE[(cell >> if lit { 8 } else { 12 } & 15) as usize]
    };
    let mut console = TextRenderer::new(layout, stride as usize);
    (console.timing.next, console.last_offset.next) =
        (TimingSettings::new(&mode), (stride - 1).to_bits());
    console.timing.update_all();
    console.last_offset.update_all();
    let mut console = Compiled::new(&console);
    for y in (height..mode.v.total()).chain(0..lines) {
        for x in (0..h.total()).step_by(stride as usize) {
            console.set("raster.x", x);
            console.set("raster.y", y);
            let bytes = ["rgb.red", "rgb.green", "rgb.blue"].map(|name| console.get(name));
            for i in (0..stride).filter(|i| x + i < width && y < height) {
                let rgb = bytes.iter().fold(0, |rgb, byte| rgb << 8 | byte >> (8 * i) & 0xff);
                assert_eq!(rgb as u32, expected(x + i, y), "{width}x{height} at {},{y}", x + i);
            }
            let cell = cell_at(console.get("cell_address") as u32);
            let rows = words[console.get("font_address")];
            console.cycle();
            console.set("font_data", rows);
            console.set("cell_data", cell);
        }
    }
}

#[test]
fn console_pixels_are_the_fonts_at_every_word_width_and_zoom() {
    for stride in [1, 2, 4] {
        check_console((64, 32), stride, (0, 0, 1), 32);
        check_console((70, 45), stride, (0, 6, 1), 45);
    }
    check_console((1100, 40), 2, (36, 4, 1), 40);
    check_console((1920, 1080), 4, (0, 12, 2), 80);
    check_console((3840, 2160), 4, (0, 24, 4), 90);
}

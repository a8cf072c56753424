//! Tests of the slide show's `Player`. Each test stands in for the flash reader.

use crate::gateware::source::slides::player::Player;
use crate::gateware::testing::Compiled;
use crate::plan::testing::for_built_in;
use crate::signal::PictureFormat;

/// How many frames each of the two slides of the test's slide show lasts.
const FRAMES: u8 = 3;

struct Show {
    player: Compiled,
    format: PictureFormat,
}

impl Show {
    fn new() -> Self {
        let format = for_built_in("b156hw01").picture_format().unwrap();
        let mut player = Compiled::new(&Player::new(&format, false));
        player.set("run", true);
        Self { player, format }
    }

    /// Tells the slide show's player that a frame is due, and returns the number of the entry in
    /// the flash's directory that it starts to read.
    fn ask(&mut self) -> u8 {
        self.player.set("frame_due", true);
        self.player.cycle();
        self.player.set("frame_due", false);
        self.player.set("reply.is_busy", true);
        self.player.cycle();
        let offset = self.player.get("request.address") as u32 - self.format.offset;
        (offset / PictureFormat::ENTRY_BYTES) as u8
    }

    /// Plays one frame of the slide show, giving its player an entry of the flash's directory as
    /// docs/store.md lays it out. Returns the number of the slide shown.
    fn frame(&mut self) -> u8 {
        let slide = self.ask();
        let [high, low] = self.format.signature().to_be_bytes();
        self.player.set("reply.valid", true);
        for byte in [high, low, slide, 2, 0, 1 - slide, 0, 1, 0, 0, FRAMES] {
            for shift in [6, 4, 2, 0] {
                self.player.set("reply.dibit", byte >> shift & 3);
                self.player.cycle();
            }
        }
        self.player.set("reply.valid", false);
        self.player.cycle();
        self.player.set("reply.is_busy", false);
        (0..3).for_each(|_| self.player.cycle());
        assert!(self.player.is_high("has_picture"));
        slide
    }

    fn frames(&mut self, count: usize) -> Vec<u8> {
        (0..count).map(|_| self.frame()).collect()
    }
}

#[test]
fn a_slide_ends_even_if_video_stops_while_its_last_frame_is_read() {
    assert_eq!(Show::new().frames(7), [0, 0, 0, 1, 1, 1, 0]);

    let mut show = Show::new();
    show.frames(2);
    show.ask();
    show.player.set("run", false);
    show.player.cycle();
    show.player.set("run", true);
    assert_eq!(show.frames(5), [0, 1, 1, 1, 0]);
}

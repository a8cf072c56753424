//! Pictures from a flash, read as the panel scans. All on the word clock.
//!
//! ```text
//! Player --> FlashReader --> Unpacker --> two rows of blocks --> Painter --> pixels
//!    ^-------------------------- a row or a frame is due -----------'
//! ```

pub mod painter;
pub mod player;
pub mod reader;
pub mod shade;
pub mod unpacker;

use rust_hdl::prelude::*;

use self::painter::Painter;
use self::player::Player;
use self::reader::FlashReader;
use self::unpacker::Unpacker;
use crate::gateware::hdl::{FlashMaster, Ram};
use crate::signal::{Mode, PictureFormat};

/// What [`Slides`] needs from the top of a design, besides the flash.
#[derive(LogicInterface, Default)]
pub struct SlidesPort {
    /// Asynchronous. When bit 8 changes, the show goes to the slide in the low byte.
    pub request: Signal<In, Bits<9>>,
    /// From the lowest byte: the slide, the number of slides, and the protocol's state of the flash.
    pub status: Signal<Out, Bits<18>>,
}

/// Latency 0: it works ahead of the raster. Colours hold a byte per pixel, the leftmost lowest.
#[derive(LogicBlock, Default)]
pub struct Slides {
    pub clock: Signal<In, Clock>,
    pub port: SlidesPort,
    pub flash: FlashMaster,
    /// While low, the flash is left alone.
    pub run: Signal<In, Bit>,
    /// The raster may start: the first row has been fetched, or has failed. That takes at most nine
    /// lines and 35 µs, whatever the flash does.
    pub is_primed: Signal<Out, Bit>,
    pub x: Signal<In, Bits<16>>,
    pub y: Signal<In, Bits<16>>,
    pub active_line: Signal<In, Bit>,
    /// High for one cycle, shortly before a frame's first pixel.
    pub frame_start: Signal<Out, Bit>,
    /// With that: this frame has a picture.
    pub has_picture: Signal<Out, Bit>,
    pub red: Signal<Out, Bits<32>>,
    pub green: Signal<Out, Bits<32>>,
    pub blue: Signal<Out, Bits<32>>,
    player: Player,
    reader: FlashReader,
    unpacker: Unpacker,
    painter: Painter,
    /// The top bit of each address chooses one of two rows: one is shown while the other is fetched.
    centres: Ram<24, 9>,
    spans: Ram<21, 9>,
    weights: Ram<12, 11>,
    written: Signal<Local, Bits<9>>,
}

impl Slides {
    pub fn new(
        format: &PictureFormat,
        mode: &Mode,
        pixels_per_word: usize,
        bits_per_colour: u8,
    ) -> Self {
        Self {
            player: Player::new(format),
            reader: FlashReader::new(format.clock),
            unpacker: Unpacker::new(format.blocks_per_row()),
            painter: Painter::new(mode, pixels_per_word, bits_per_colour),
            ..Self::default()
        }
    }
}

impl Logic for Slides {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, player, reader, unpacker, painter);
        FlashMaster::link(&mut self.flash, &mut self.reader.flash);
        self.player.request.next = self.port.request.val();
        self.port.status.next = self.player.status.val();
        self.player.run.next = self.run.val();
        self.is_primed.next = self.player.is_primed.val();
        self.has_picture.next = self.player.has_picture.val();
        self.player.row_due.next = self.painter.row_start.val();
        self.player.frame_due.next = self.painter.last_row_start.val();

        self.reader.stop.next = self.player.stop.val();
        self.reader.start.next = self.player.start.val();
        self.reader.seeks.next = self.player.seeks.val();
        self.reader.address.next = self.player.address.val();
        self.reader.last.next = self.player.last.val();
        self.player.is_busy.next = self.reader.is_busy.val();
        self.player.has_answered.next = self.reader.has_answered.val();
        self.player.valid.next = self.reader.valid.val();
        self.player.dibit.next = self.reader.dibit.val();

        // An entry of the directory goes here too, and the row after it writes over what it leaves.
        self.unpacker.restart.next = self.player.start.val();
        self.unpacker.valid.next = self.reader.valid.val();
        self.unpacker.dibit.next = self.reader.dibit.val();

        self.written.next =
            bit_cast::<9, 8>(self.unpacker.column.val()).replace_bit(8, !self.painter.bank.val());
        self.centres.write_clock.next = self.clock.val();
        self.centres.write_enable.next = self.unpacker.has_colours.val();
        self.centres.write_address.next = self.written.val();
        self.centres.write_data.next = self.unpacker.centre.val();
        self.spans.write_clock.next = self.clock.val();
        self.spans.write_enable.next = self.unpacker.has_colours.val();
        self.spans.write_address.next = self.written.val();
        self.spans.write_data.next = self.unpacker.span.val();
        self.weights.write_clock.next = self.clock.val();
        self.weights.write_enable.next = self.unpacker.has_weights.val();
        self.weights.write_address.next = (bit_cast::<11, 9>(self.written.val()) << 2)
            | bit_cast::<11, 2>(self.unpacker.line.val());
        self.weights.write_data.next = self.unpacker.weights.val();

        self.centres.read_clock.next = self.clock.val();
        self.centres.read_address.next = self.painter.address.val().get_bits::<9>(2);
        self.spans.read_clock.next = self.clock.val();
        self.spans.read_address.next = self.painter.address.val().get_bits::<9>(2);
        self.weights.read_clock.next = self.clock.val();
        self.weights.read_address.next = self.painter.address.val();
        self.painter.centre.next = self.centres.read_data.val();
        self.painter.span.next = self.spans.read_data.val();
        self.painter.weights.next = self.weights.read_data.val();

        self.painter.x.next = self.x.val();
        self.painter.y.next = self.y.val();
        self.painter.active_line.next = self.active_line.val();
        self.frame_start.next = self.painter.frame_start.val();
        self.red.next = self.painter.red.val();
        self.green.next = self.painter.green.val();
        self.blue.next = self.painter.blue.val();
    }
}

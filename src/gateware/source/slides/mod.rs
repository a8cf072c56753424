//! The slide show: pictures from the flash, which are read as the panel scans.
//!
//! ```text
//! SlideChooser --> Player --> storage --> Unpacker --> two rows of blocks --> BlockDecoder --> Rgb
//!                    ^--------------------- a row or a frame is due ---------------'
//! ```
//!
//! The chooser is on the control clock, and the rest is on the word clock. docs/store.md
//! describes the format.

pub mod block_decoder;
pub mod channel_decoder;
pub mod chooser;
pub mod locator;
pub mod player;
pub mod unpacker;

use rust_hdl::prelude::*;

use self::block_decoder::BlockDecoder;
use self::chooser::SlideChooser;
use self::player::{Player, ShowStatus};
use self::unpacker::Unpacker;
use super::port::{Source, SourcePort, SourceRequest};
use crate::base::Result;
use crate::gateware::hdl::{Handshake, Parameter, Ram, Socket};
use crate::gateware::video::Rgb;
use crate::protocol::picture;

/// Returns the picture source that plays the slide show, if the design has pictures stored in
/// flash.
pub fn source(request: &SourceRequest) -> Result<Option<Source>> {
    let Some(stored) = &request.content.stored else { return Ok(None) };
    let block = Slides {
        chooser: SlideChooser::new(),
        player: Player::new(&stored.format, request.has_host),
        is_writable: Parameter::new(request.has_host),
        black: Parameter::zero(),
        unpacker: Unpacker::new(stored.format.blocks_per_row()),
        decoder: BlockDecoder::new(request.pixels_per_word),
        ..Slides::default()
    };
    Ok(Some(Source { uses_storage: true, ..Source::new(block, picture::STORED, 0) }))
}

/// The slide show: the picture source that shows the pictures in the board's flash. Its `ready`
/// output is low while the flash has no picture for this design. While the host has the flash, it
/// shows black in place of a picture.
#[derive(LogicBlock, Default)]
struct Slides {
    port: Socket<SourcePort>,
    chooser: SlideChooser,
    jump_crossing: Handshake<Bits<8>>,
    status_crossing: Handshake<ShowStatus>,
    player: Player,
    unpacker: Unpacker,
    decoder: BlockDecoder,
    // The top bit of each address chooses one of two rows: one is shown while the other is fetched.
    centres: Ram<24, 9>,
    spans: Ram<21, 9>,
    weights: Ram<12, 11>,
    frame_has_picture: DFF<Bit>,
    frame_is_black: DFF<Bit>,
    is_writable: Parameter<Bit>,
    black: Parameter<Rgb>,
    /// The row buffers' write address for the stored picture's 4x4 block that is being unpacked.
    written: Signal<Local, Bits<9>>,
}

pluggable!(Slides, SourcePort);

impl Logic for Slides {
    #[hdl_gen]
    fn update(&mut self) {
        self.chooser.clock.next = self.port.clock_control.val();
        self.chooser.registers.next = self.port.registers.val();
        self.chooser.press.next = self.port.press.val();
        self.chooser.selected.next = self.port.selected.val();
        self.port.read_data.next = self.chooser.read_data.val();
        self.port.after_press.next = self.chooser.after_press.val();

        self.jump_crossing.send_clock.next = self.port.clock_control.val();
        self.jump_crossing.value.next = self.chooser.wanted_slide.val();
        self.jump_crossing.send.next = self.chooser.jump.val();
        self.chooser.taken.next = self.jump_crossing.taken.val();
        self.jump_crossing.receive_clock.next = self.port.clock_word.val();
        self.status_crossing.send_clock.next = self.port.clock_word.val();
        self.status_crossing.value.next = self.player.status.val();
        self.status_crossing.send.next = true;
        self.status_crossing.receive_clock.next = self.port.clock_control.val();
        self.chooser.status.next = self.status_crossing.received.val();

        self.player.clock.next = self.port.clock_word.val();
        self.player.run.next = self.port.run.val();
        self.player.jump.next = self.jump_crossing.arriving.val();
        self.player.wanted_slide.next = self.jump_crossing.received.val();
        self.player.row_due.next = self.decoder.row_start.val();
        self.player.frame_due.next = self.decoder.last_row_start.val();
        self.port.storage_request.next = self.player.request.val();
        self.player.reply.next = self.port.storage_reply.val();
        self.port.hold.next = !self.player.is_primed.val();

        // A directory entry goes to the unpacker too, but the row after it overwrites what it
        // leaves.
        self.unpacker.clock.next = self.port.clock_word.val();
        self.unpacker.restart.next = self.player.request.val().start;
        self.unpacker.valid.next = self.port.storage_reply.val().valid;
        self.unpacker.dibit.next = self.port.storage_reply.val().dibit;

        self.written.next =
            bit_cast::<9, 8>(self.unpacker.column.val()).replace_bit(8, !self.decoder.bank.val());
        self.centres.write_clock.next = self.port.clock_word.val();
        self.centres.write_enable.next = self.unpacker.has_colours.val();
        self.centres.write_address.next = self.written.val();
        self.centres.write_data.next = self.unpacker.centre.val();
        self.spans.write_clock.next = self.port.clock_word.val();
        self.spans.write_enable.next = self.unpacker.has_colours.val();
        self.spans.write_address.next = self.written.val();
        self.spans.write_data.next = self.unpacker.span.val();
        self.weights.write_clock.next = self.port.clock_word.val();
        self.weights.write_enable.next = self.unpacker.has_weights.val();
        self.weights.write_address.next = (bit_cast::<11, 9>(self.written.val()) << 2)
            | bit_cast::<11, 2>(self.unpacker.line.val());
        self.weights.write_data.next = self.unpacker.weights.val();

        self.centres.read_clock.next = self.port.clock_word.val();
        self.centres.read_address.next = self.decoder.address.val().get_bits::<9>(2);
        self.spans.read_clock.next = self.port.clock_word.val();
        self.spans.read_address.next = self.decoder.address.val().get_bits::<9>(2);
        self.weights.read_clock.next = self.port.clock_word.val();
        self.weights.read_address.next = self.decoder.address.val();
        self.decoder.centre.next = self.centres.read_data.val();
        self.decoder.span.next = self.spans.read_data.val();
        self.decoder.weights.next = self.weights.read_data.val();

        self.decoder.clock.next = self.port.clock_word.val();
        self.decoder.timing.next = self.port.timing.val();
        self.decoder.pixels.next = self.port.pixels.val();
        self.decoder.raster.next = self.port.raster.val();
        self.port.rgb.next = self.decoder.rgb.val();

        self.frame_has_picture.clock.next = self.port.clock_word.val();
        self.frame_has_picture.d.next = self.frame_has_picture.q.val();
        self.frame_is_black.clock.next = self.port.clock_word.val();
        self.frame_is_black.d.next = self.frame_is_black.q.val();
        if self.decoder.frame_start.val() {
            self.frame_has_picture.d.next = self.player.has_picture.val();
            self.frame_is_black.d.next = self.is_writable.val()
                && self.player.had_picture.val()
                && !self.player.has_picture.val();
        }
        if self.frame_is_black.q.val() {
            self.port.rgb.next = self.black.val();
        }
        self.port.ready.next = self.frame_has_picture.q.val() || self.frame_is_black.q.val();
        self.port.pins_out.next = 0.into();
    }
}

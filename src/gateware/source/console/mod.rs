//! The text console: a RAM of character cells and a RAM of glyphs, both of which the host writes,
//! and the renderer that draws them.

pub mod renderer;

use rust_hdl::prelude::*;

use self::renderer::TextRenderer;
use super::port::{Source, SourcePort, SourceRequest};
use crate::base::Result;
use crate::gateware::hdl::{DualClockRam, Optional, Parameter, Required, Socket, parameter};
use crate::gateware::host::registers;
use crate::gateware::storage::ReadRequest;
use crate::protocol::{font, picture};
use crate::signal::ConsoleGrid;

/// Returns the picture source that shows the text console, if the design has a host to write the
/// text and room for it.
pub fn source(request: &SourceRequest) -> Result<Option<Source>> {
    // A user's block may need any amount of block RAM, so the console leaves all of it free.
    let is_wanted = request.has_host && request.content.own.is_none();
    let Some(grid) = request.console.filter(|_| is_wanted) else { return Ok(None) };
    let is_large = grid.ram_cells() == ConsoleGrid::MOST_CELLS;
    let block = Console {
        large_ram: Optional::when(is_large),
        small_ram: Optional::when(!is_large),
        font: DualClockRam::from(request.cells.font_ram(font::words())).into(),
        renderer: TextRenderer::new(grid, request.pixels_per_word),
        cell_register: parameter(registers::CELL),
        glyph_register: parameter(registers::GLYPH),
        no_request: Parameter::zero(),
        ..Console::default()
    };
    Ok(Some(Source::new(block, picture::CONSOLE, 0)))
}

/// The text console, a picture source that shows the character cells that the host has written. A
/// cell or a glyph that is written while it is read may be wrong for one line of one frame.
#[derive(LogicBlock, Default)]
struct Console {
    port: Socket<SourcePort>,
    /// The RAM for the text console's character cells, if there are more than 2048.
    large_ram: Optional<DualClockRam<16, 12>>,
    /// The RAM for the text console's character cells, if there are at most 2048. On an iCE40, the
    /// smaller RAM leaves room for stored pictures.
    small_ram: Optional<DualClockRam<16, 11>>,
    /// The 256 glyphs, two rows to a word. It starts with the standard font.
    font: Required<DualClockRam<16, 11>>,
    renderer: TextRenderer,
    is_written: Signal<Local, Bit>,
    cell_register: Parameter<Bits<4>>,
    glyph_register: Parameter<Bits<4>>,
    no_request: Parameter<ReadRequest>,
}

pluggable!(Console, SourcePort);

impl Logic for Console {
    #[hdl_gen]
    fn update(&mut self) {
        self.renderer.clock.next = self.port.clock_word.val();
        self.renderer.timing.next = self.port.timing.val();
        self.renderer.last_offset.next = self.port.pixels.val().last_offset;
        self.renderer.raster.next = self.port.raster.val();
        self.port.rgb.next = self.renderer.rgb.val();

        self.is_written.next = self.port.registers.val().write
            && (self.port.registers.val().write_address == self.cell_register.val());
        for i in 0..self.large_ram.len() {
            self.large_ram[i].write_clock.next = self.port.clock_control.val();
            self.large_ram[i].write_enable.next = self.is_written.val();
            self.large_ram[i].write_address.next =
                self.port.registers.val().write_data.get_bits::<12>(0);
            self.large_ram[i].write_data.next =
                self.port.registers.val().write_data.get_bits::<16>(16);
            self.large_ram[i].read_clock.next = self.port.clock_word.val();
            self.large_ram[i].read_address.next = self.renderer.cell_address.val();
            self.renderer.cell_data.next = self.large_ram[i].read_data.val();
        }
        for i in 0..self.small_ram.len() {
            self.small_ram[i].write_clock.next = self.port.clock_control.val();
            // The protocol has 4096 addresses, and those beyond the grid must show nothing.
            self.small_ram[i].write_enable.next =
                self.is_written.val() && !self.port.registers.val().write_data.get_bit(11);
            self.small_ram[i].write_address.next =
                self.port.registers.val().write_data.get_bits::<11>(0);
            self.small_ram[i].write_data.next =
                self.port.registers.val().write_data.get_bits::<16>(16);
            self.small_ram[i].read_clock.next = self.port.clock_word.val();
            self.small_ram[i].read_address.next =
                self.renderer.cell_address.val().get_bits::<11>(0);
            self.renderer.cell_data.next = self.small_ram[i].read_data.val();
        }

        self.font.write_clock.next = self.port.clock_control.val();
        self.font.write_enable.next = self.port.registers.val().write
            && (self.port.registers.val().write_address == self.glyph_register.val())
            && !self.port.registers.val().write_data.get_bit(11);
        self.font.write_address.next = self.port.registers.val().write_data.get_bits::<11>(0);
        self.font.write_data.next = self.port.registers.val().write_data.get_bits::<16>(16);
        self.font.read_clock.next = self.port.clock_word.val();
        self.font.read_address.next = self.renderer.font_address.val();
        self.renderer.font_data.next = self.font.read_data.val();

        self.port.ready.next = true;
        self.port.hold.next = false;
        self.port.read_data.next = 0.into();
        self.port.after_press.next = 0.into();
        self.port.storage_request.next = self.no_request.val();
        self.port.pins_out.next = 0.into();
    }
}

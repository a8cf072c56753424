use relight::rust_hdl::prelude::*;
use relight::{Pixel, PixelSource};

/// Blue cloth with red and green bands, woven a pixel at a time.
#[derive(LogicBlock, Default)]
struct Tartan {
    pixel: Pixel,
    thread: Signal<Local, Bits<16>>,
}

impl Logic for Tartan {
    #[hdl_gen]
    fn update(&mut self) {
        // In a twill, warp and weft take turns on top along the diagonals.
        self.thread.next = self.pixel.x.val();
        if ((self.pixel.x.val() + self.pixel.y.val()) & 4).any() {
            self.thread.next = self.pixel.y.val();
        }
        self.pixel.red.next = 16.into();
        self.pixel.green.next = 32.into();
        self.pixel.blue.next = 96.into();
        if (self.thread.val() & 0xf0) == 0x30 {
            self.pixel.red.next = 224.into();
        } else if self.thread.val().get_bit(7) {
            self.pixel.green.next = 144.into();
        }
    }
}

impl PixelSource for Tartan {
    fn pixel(&mut self) -> &mut Pixel {
        &mut self.pixel
    }
}

fn main() -> std::process::ExitCode {
    relight::run(|_screen| Tartan::default())
}

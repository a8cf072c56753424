//! The video pipeline without its content: the buses, the settings, the timing generator and the
//! mixer.
//!
//! ```text
//! settings --> RasterCounter --Raster--> sources --Rgb--> Mixer --Video--> link
//! ```
//!
//! Each cycle of the word clock carries one word of 1, 2 or 4 neighbouring pixels. There is no
//! back-pressure. The settings and the choice of source change only in vertical blanking.

mod bus;
mod mixer;
mod settings;
#[cfg(test)]
mod tests;
mod timing;
mod window;

pub use bus::{Raster, Rgb, Video};
pub use mixer::{Mixer, MixerInput};
pub use settings::{LvdsSettings, PixelSettings, Settings, TimingSettings};
pub use timing::{RasterCounter, TimingGenerator};
pub use window::Window;

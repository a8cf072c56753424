//! What a design with a serial port tells the host about itself.

use super::builder::DesignBuilder;
use super::picture::Picture;
use crate::gateware::host::{CommandDecoder, clocks_per_bit};
use crate::protocol::flash::StoreDescription;
use crate::protocol::{ConsoleSize, Description, VideoMode, picture};
use crate::signal::{ConsoleGrid, Link, LinkKind, PictureFormat};

impl DesignBuilder<'_> {
    /// Returns the decoder of serial port commands for a design whose video comes from `picture`,
    /// or that has no video if it is `None`. `format` is that of its stored pictures, if it has
    /// any.
    pub fn command_decoder(
        self,
        picture: Option<&Picture>,
        format: Option<&PictureFormat>,
    ) -> CommandDecoder {
        let choices = picture.map_or(&[][..], Picture::choices);
        let (patterns, others) =
            choices.split_at(choices.partition_point(|&it| it < picture::COLOUR));
        let displayport = self.plan.link.kind() == LinkKind::Edp;
        let mut description = Description {
            edid: self.can_read_edid(),
            displayport,
            dpcd: displayport,
            store: format.map(|format| StoreDescription {
                format: *format,
                quiet_bytes: self.plan.flash_timing(format).quiet_bytes,
            }),
            ..Description::default()
        };
        if picture.is_some() {
            description = self.with_video(description, patterns.len() as u8, others);
        }
        CommandDecoder::new(&description, others, clocks_per_bit(self.timebase.control_clock()))
    }

    /// Adds the video mode and the picture sources to the `description` that a design sends to the
    /// host. `others` are the numbers of the sources other than the test patterns.
    fn with_video(self, description: Description, patterns: u8, others: &[u8]) -> Description {
        let (plan, h, v) = (self.plan, self.plan.mode.h, self.plan.mode.v);
        let grid =
            ConsoleGrid::new(h.active, v.active).filter(|_| others.contains(&picture::CONSOLE));
        Description {
            panel: plan.panel.name.clone(),
            mode: Some(VideoMode {
                width: h.active as u16,
                height: v.active as u16,
                h_total: h.total() as u16,
                v_total: v.total() as u16,
                pixel_clock_hz: plan.mode.pixel_clock.0.round() as u32,
            }),
            console: grid.map(|grid| ConsoleSize { columns: grid.columns, rows: grid.rows }),
            glyphs: grid.is_some(),
            patterns,
            min_brightness: plan.backlight.min_percent,
            max_brightness: plan.backlight.max_percent,
            own_pixels: others.contains(&picture::OWN_PIXELS),
            main_link: match &plan.link {
                Link::Edp(link) => Some((link.rate, link.lanes)),
                Link::Lvds(_) => None,
            },
            stored_pictures: others.contains(&picture::STORED),
            ..description
        }
    }
}

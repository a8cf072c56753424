//! How much live control a design has.

use crate::base::Role;
use crate::gateware::video::Content;
use crate::gateware::video::console::ConsoleLayout;
use crate::plan::Plan;
use crate::protocol::{Description, VideoMode};
use crate::signal::{Link, LinkKind, Pattern};

#[derive(Clone, Debug)]
pub struct HostConfig {
    pub description: Description,
    pub console: Option<ConsoleLayout>,
}

impl HostConfig {
    /// `None` for a minimal build, and on a board without a serial port.
    pub fn new(plan: &Plan, content: &Content) -> Option<Self> {
        let has = |roles: [Role; 2]| roles.iter().all(|&role| plan.board.has(role));
        if content.is_minimal() || !has([Role::UartRx, Role::UartTx]) {
            return None;
        }
        let displayport = plan.link.kind() == LinkKind::Edp;
        let edid = displayport || has([Role::DdcScl, Role::DdcSda]);
        if matches!(content, Content::NoVideo) {
            return Some(Self {
                description: Description {
                    edid,
                    displayport,
                    dpcd: displayport,
                    ..Default::default()
                },
                console: None,
            });
        }
        let (h, v) = (plan.mode.h, plan.mode.v);
        let own_pixels = matches!(content, Content::Own { .. });
        let stored_pictures = content.stored().is_some();
        // Either needs the RAM.
        let console =
            ConsoleLayout::new(h.active, v.active).filter(|_| !own_pixels && !stored_pictures);

        let description = Description {
            panel: plan.panel.name.clone(),
            mode: Some(VideoMode {
                width: h.active as u16,
                height: v.active as u16,
                h_total: h.total() as u16,
                v_total: v.total() as u16,
                pixel_clock_hz: plan.mode.pixel_clock.0.round() as u32,
            }),
            console: console.map(|layout| layout.size),
            patterns: if own_pixels { 0 } else { Pattern::all().len() as u8 },
            min_brightness: plan.backlight.min_percent,
            max_brightness: plan.backlight.max_percent,
            own_pixels,
            edid,
            displayport,
            dpcd: displayport,
            main_link: match &plan.link {
                Link::Edp(link) => Some((link.rate, link.lanes)),
                Link::Lvds(_) => None,
            },
            stored_pictures,
        };
        Some(Self { description, console })
    }
}

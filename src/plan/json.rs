//! A plan as JSON, for `relight plan --json` and `report.json`.

use serde_json::{Value, json};

use super::{EdpLink, Link, LinkBudget, LvdsLink, Plan};

impl Plan {
    /// An object with the keys `mode`, `link`, `power_ms`, `backlight` and `notes`.
    pub fn to_json(&self) -> Value {
        let (mode, backlight) = (&self.mode, &self.backlight);
        let waits = self.power.waits().map(|(name, wait)| (name.into(), json!(wait.as_millis())));
        json!({
            "mode": {
                "pixel_clock_hz": mode.pixel_clock.0.round() as u64,
                "h_active": mode.h.active,
                "h_front": mode.h.front,
                "h_sync": mode.h.sync,
                "h_back": mode.h.back,
                "v_active": mode.v.active,
                "v_front": mode.v.front,
                "v_sync": mode.v.sync,
                "v_back": mode.v.back,
                "refresh_hz": mode.refresh(),
                "h_polarity": mode.h.polarity,
                "v_polarity": mode.v.polarity,
                "de_polarity": mode.de_polarity,
            },
            "link": match &self.link {
                Link::Lvds(link) => self.lvds_json(link),
                Link::Edp(link) => self.edp_json(link),
            },
            "power_ms": serde_json::Map::from_iter(waits),
            "backlight": {
                "pwm_hz": (backlight.frequency.0 * 100.0).round() / 100.0,
                "percent": backlight.percent,
                "period_cycles": backlight.period,
            },
            "notes": self.notes,
        })
    }

    fn edp_json(&self, link: &EdpLink) -> Value {
        json!({
            "kind": "edp",
            "lanes": link.lanes,
            "bit_rate_hz": (20.0 * EdpLink::CLOCK.0) as u64,
            "bits_per_pixel": 3 * link.bits_per_colour,
            "bytes_per_unit": link.units(&self.mode).average(),
            "symbols_per_line": super::line_symbols(&self.mode),
            "m_vid": link.m_vid(&self.mode),
            "n_vid": link.n_vid,
            "synchronous_clock": link.synchronous,
            "swing": link.swing,
            "assr": link.assr,
            "stereo": link.stereo,
            "reference_pll": link.reference_pll,
            "word_pll": link.word_pll,
            "proven": "in simulation only",
        })
    }

    fn lvds_json(&self, link: &LvdsLink) -> Value {
        let (budget, slowest) = (LinkBudget::of(link, &self.board), self.slowest.as_ref());
        json!({
            "kind": "lvds",
            "channels": link.channels,
            "mapping": link.mapping,
            "clock_hz": link.clock.0.round() as u64,
            "serial_clock_hz": link.serial_clock().0.round() as u64,
            "mirror": link.mirror,
            "cable": link.cable,
            "pll": {
                "divr": link.pll.divr,
                "divf": link.pll.divf,
                "divq": link.pll.divq,
                "filter_range": link.pll.filter_range,
            },
            "budget_ps": budget_json(&budget),
            "strobe_duty_percent": (budget.strobe_duty_percent * 10.0).round() / 10.0,
            "slowest_command": slowest.map(|it| format!("relight build {}", it.arguments)),
            "slowest_budget_ps": slowest.map(|it| budget_json(&it.budget)),
        })
    }
}

fn budget_json(budget: &LinkBudget) -> Value {
    json!({
        "bit": budget.bit.round(),
        "duty_cycle": budget.duty_cycle.round(),
        "jitter": budget.period_jitter.round(),
        "phase_jitter": budget.phase_jitter.round(),
        "skew": budget.skew,
        "eye": budget.eye().round(),
        "edge_error": budget.edge_error().round(),
        "receiver_margin": LinkBudget::RECEIVER_MARGIN,
    })
}

//! Writes a [`Panel`] as a commented TOML file that reads back as the same panel.

use std::fmt::Display;

use super::keys::{FORMAT, LimitKey, POWER_LIMITS, TIMING_LIMITS};
use crate::panel::description::{Connector, Limit, LinkFacts, Panel, Supply, Timing};
use crate::signal::{Cable, LinkKind};

pub fn to_toml(panel: &Panel) -> String {
    let mut file = File::default();
    file.comment("A panel for relight. Use it with `relight build --panel FILE`.");
    file.comment("A key that is commented out is not known; its value is only an example.");
    file.set("format", FORMAT);
    file.set("name", quoted(&panel.name));
    file.suggest(
        "size_mm",
        panel.size_mm.map(list),
        "[344, 194]",
        "width and height of the picture",
    );
    file.suggest("bits_per_colour", panel.bits_per_colour, "6", "of the panel itself");
    if panel.timings.len() > 1 {
        let preferred = Some(panel.preferred);
        file.suggest("preferred", preferred, "0", "the timing, from 0, to use without --mode");
    }
    if !panel.remarks.is_empty() {
        file.rows("remarks", panel.remarks.iter().map(|remark| quoted(remark) + ","));
    }
    file.timings(&panel.timings);
    file.link(&panel.link);
    if panel.link.kind != Some(LinkKind::Edp) || panel.link.cable != Cable::default() {
        file.cable(&panel.link.cable);
    }
    let power_heading = "The datasheet's power intervals. Without them a usual sequence is used.";
    match panel.power {
        Some(power) => {
            file.table("[power_ms]", power_heading);
            file.limits(power, &POWER_LIMITS);
        }
        None => {
            file.table("# [power_ms]", power_heading);
            file.comment("vdd_to_video = { min = 0, max = 50 }");
            file.comment("off_time = { min = 500 }");
        }
    }
    file.table("[pwm]", "The backlight's dimming input.");
    let (frequency, duty) = (panel.pwm.frequency_hz, panel.pwm.duty_percent);
    file.suggest("frequency_hz", limit(frequency), "{ min = 200, max = 20_000 }", "");
    file.suggest("duty_percent", limit(duty), "{ min = 5, max = 100 }", "");
    file.table(
        "[logic]",
        "The levels of the PWM and enable inputs, which `relight wiring` checks.",
    );
    file.suggest("high_v", limit(panel.logic.high_v), "{ min = 2.5, max = 5.5 }", "");
    file.suggest("low_v", limit(panel.logic.low_v), "{ max = 0.8 }", "");
    panel.supplies.iter().for_each(|supply| file.supply(supply));
    panel.connector.iter().for_each(|connector| file.connector("[connector]", connector));
    panel.backlight_connector.iter().for_each(|it| file.connector("[backlight_connector]", it));
    file.lines.join("\n") + "\n"
}

#[derive(Default)]
struct File {
    lines: Vec<String>,
}

impl File {
    fn comment(&mut self, text: &str) {
        self.lines.push(format!("# {text}"));
    }

    fn table(&mut self, header: &str, purpose: &str) {
        self.lines.extend([String::new(), format!("# {purpose}"), header.to_owned()]);
    }

    fn set(&mut self, key: &str, value: impl Display) {
        self.lines.push(format!("{key} = {value}"));
    }

    fn set_if_known(&mut self, key: &str, value: Option<impl Display>) {
        value.into_iter().for_each(|value| self.set(key, value));
    }

    /// Writes a TOML line for `key` with its value or, if there is none, commented out with an
    /// `example`. `meaning` is added as a trailing comment.
    fn suggest(&mut self, key: &str, value: Option<impl Display>, example: &str, meaning: &str) {
        let line = match value {
            Some(value) => format!("{key} = {value}"),
            None => format!("# {key} = {example}"),
        };
        self.lines.push(if meaning.is_empty() { line } else { format!("{line} # {meaning}") });
    }

    fn rows(&mut self, key: &str, rows: impl Iterator<Item = String>) {
        self.set(key, "[");
        self.lines.extend(rows.map(|row| format!("    {row}")));
        self.lines.push("]".into());
    }

    fn limits<T>(&mut self, mut limits: T, keys: &[LimitKey<T>]) {
        for (key, field) in keys {
            self.set_if_known(key, limit(*field(&mut limits)));
        }
    }

    fn timings(&mut self, timings: &[Timing]) {
        let shared = timings[0].limits;
        let is_shared = timings.iter().all(|timing| timing.limits == shared);
        for timing in timings {
            self.timing(timing);
            if !is_shared && timing.limits != Default::default() {
                self.table("[timing.limits]", "How far this timing may move.");
                self.limits(timing.limits, &TIMING_LIMITS);
            }
        }
        if is_shared {
            self.table("[limits]", "How far a timing may move, counted over the whole picture.");
            self.limits(shared, &TIMING_LIMITS);
            if shared == Default::default() {
                self.comment("refresh_hz = { min = 50, typ = 60 }");
                self.comment("h_blanking = { min = 60 }");
                self.comment("v_blanking = { min = 8 }");
            }
        }
    }

    fn timing(&mut self, timing: &Timing) {
        let Timing { h, v, .. } = timing;
        let mode = format!("{}x{} at {:.2} Hz", h.active, v.active, timing.refresh_hz());
        self.table("[[timing]]", &format!("{mode}, counted over the whole picture."));
        self.set_if_known("name", timing.name.as_deref().map(quoted));
        self.set("pixel_clock_hz", number(timing.pixel_clock_hz as f64));
        for (letter, axis) in [('h', h), ('v', v)] {
            self.set(&format!("{letter}_active"), axis.active);
            for (part, length) in [("front", axis.front), ("sync", axis.sync), ("back", axis.back)]
            {
                self.set(&format!("{letter}_{part}"), length);
            }
        }
        for (key, polarity, example) in [
            ("hsync_polarity", h.polarity, "\"low\""),
            ("vsync_polarity", v.polarity, "\"low\""),
            ("de_polarity", timing.de_polarity, "\"high\""),
        ] {
            self.suggest(key, polarity.map(|polarity| quoted(polarity.name())), example, "");
        }
        self.set_if_known("interlaced", timing.interlaced.then_some(true));
        self.set_if_known("stereo", timing.stereo.then_some(true));
    }

    fn link(&mut self, link: &LinkFacts) {
        self.table(
            "[link]",
            "What is not stated here is guessed; `relight plan` prints each guess.",
        );
        self.suggest("kind", link.kind.map(|it| quoted(it.name())), "\"lvds\"", "lvds or edp");
        let is_edp = link.kind == Some(LinkKind::Edp);
        if is_edp {
            self.suggest("lanes", link.lanes, "2", "1, 2 or 4");
        }
        if link.year.is_some() {
            self.suggest(
                "year",
                link.year,
                "",
                "when it was made: without `lanes`, it sways the guess",
            );
        }
        let flag = |is_set: bool| is_set.then(|| true.to_string());
        let channels = link.channels.map(|count| count.to_string());
        let mapping = link.mapping.map(|mapping| quoted(mapping.name()));
        for (key, value, example, meaning) in [
            ("channels", channels, "1", "1, or 2 for odd and even pixels"),
            ("mapping", mapping, "\"jeida-18\"", "jeida-18, jeida-24 or vesa-24"),
            ("de_only", flag(link.de_only), "true", "the panel ignores HS and VS"),
            ("mirror", flag(link.mirror), "true", "every data lane takes its last bit first"),
        ] {
            if !is_edp || value.is_some() {
                self.suggest(key, value, example, meaning);
            }
        }
        self.set_if_known("differential_mv", limit(link.differential_mv));
        self.set_if_known("common_mode_v", limit(link.common_mode_v));
        if link.industrial {
            self.suggest(
                "industrial",
                Some(true),
                "",
                "not a laptop's: without a mapping, vesa-24 is guessed",
            );
        }
        if let Some(evidence) = &link.evidence {
            self.table(
                "[link.evidence]",
                "What the source told of the interface. A `kind` above overrules it.",
            );
            self.set("interface", quoted(evidence.interface.name()));
            self.set("weight", quoted(evidence.weight.name()));
            self.set("reason", quoted(&evidence.reason));
            self.set_if_known("against", evidence.against.as_deref().map(quoted));
        }
    }

    fn cable(&mut self, cable: &Cable) {
        let names = |names: Vec<String>| (!names.is_empty()).then(|| list(names));
        let inverted = names(cable.inverted.iter().map(|pair| quoted(&pair.name())).collect());
        let order = names(cable.lane_order.iter().map(|lane| quoted(lane.name())).collect());
        let swap = cable.swap_channels.then_some(true);
        self.table("[cable]", "Faults of the cable that the FPGA undoes.");
        self.suggest("swap_channels", swap, "true", "lvds1 carries the leftmost pixel");
        self.suggest("inverted", inverted, r#"["lvds0_d1"]"#, "pairs whose legs are crossed");
        self.suggest("lane_order", order, r#"["d1", "d0", "d2", "clk"]"#, "what each pair carries");
    }

    fn supply(&mut self, supply: &Supply) {
        self.table("[[supply]]", "A supply that the panel needs.");
        self.set("name", quoted(&supply.name));
        self.set_if_known("volts", limit(supply.volts));
        self.set_if_known("max_milliamps", supply.max_milliamps);
        self.set_if_known("max_watts", supply.max_watts);
        self.set_if_known("inrush_milliamps", supply.inrush_milliamps);
    }

    fn connector(&mut self, table: &str, connector: &Connector) {
        self.table(table, "The signal on each pin, for `relight wiring`.");
        self.set("part", quoted(&connector.part));
        self.set_if_known("mate", connector.mate.as_deref().map(quoted));
        let pins = connector.pins.iter().zip(1..);
        self.rows("pins", pins.map(|(signal, pin)| format!("{}, # {pin}", quoted(signal))));
    }
}

fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    format!("[{}]", items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", "))
}

fn limit(limit: Limit) -> Option<String> {
    let parts = [("min", limit.min), ("typ", limit.typ), ("max", limit.max)];
    let stated = parts.iter().filter_map(|&(key, it)| Some(format!("{key} = {}", number(it?))));
    let stated: Vec<_> = stated.collect();
    (!stated.is_empty()).then(|| format!("{{ {} }}", stated.join(", ")))
}

/// Formats a number for TOML, with `_` between groups of three digits in whole numbers from 10,000
/// up.
fn number(value: f64) -> String {
    let mut digits = value.to_string();
    if value >= 1e4 && value.fract() == 0.0 {
        for at in (1..digits.len()).rev().skip(2).step_by(3) {
            digits.insert(at, '_');
        }
    }
    digits
}

/// Formats `text` as a TOML string, escaping every character that is invisible or could control a
/// terminal.
fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|character| match character {
        '"' | '\\' => format!("\\{character}"),
        ' '..='~' => character.to_string(),
        _ if character.is_alphanumeric() => character.to_string(),
        '\0'..='\u{ffff}' => format!("\\u{:04X}", u32::from(character)),
        _ => format!("\\U{:08X}", u32::from(character)),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

//! Parses the text of a TOML panel file into a [`Panel`].

use super::entry::{Entry, Table};
use super::keys::{FORMAT, POWER_LIMITS, TIMING_LIMITS};
use crate::base::{Lane, Pair, Result, toml_document};
use crate::panel::description::{
    Axis, Connector, Evidence, Interface, LinkFacts, LogicLevels, Panel, PowerLimits, PwmLimits,
    Supply, Timing, TimingLimits, Weight,
};
use crate::panel::validate::{self, MAX_LENGTH, PIXEL_CLOCK_HZ, REFRESH_HZ};
use crate::signal::{Cable, LinkKind, Mapping, Polarity};

pub const TOP_KEYS: [&str; 16] = [
    "format",
    "name",
    "size_mm",
    "bits_per_colour",
    "preferred",
    "remarks",
    "timing",
    "limits",
    "link",
    "cable",
    "power_ms",
    "pwm",
    "logic",
    "supply",
    "connector",
    "backlight_connector",
];

pub const TIMING_KEYS: [&str; 16] = [
    "name",
    "pixel_clock_hz",
    "h_active",
    "h_front",
    "h_sync",
    "h_back",
    "v_active",
    "v_front",
    "v_sync",
    "v_back",
    "hsync_polarity",
    "vsync_polarity",
    "de_polarity",
    "interlaced",
    "stereo",
    "limits",
];

pub fn read(text: &str) -> Result<Panel> {
    let document = toml_document::parse(text, text)?;
    toml_document::check_format(text, &document, FORMAT)?;
    let top = Table::top(text, &document).only(&TOP_KEYS)?;

    let shared_limits = timing_limits(&top, TimingLimits::default())?;
    let listed = top.required("timing")?;
    let timings = listed.each(|entry| timing(entry, shared_limits))?;
    let last = timings.len().checked_sub(1).ok_or_else(|| listed.refuse("is empty"))?;
    let preferred = top.optional("preferred", |entry| entry.whole(0..=last as i64))?;
    let preferred = preferred.unwrap_or(0) as usize;
    validate::timing(&timings[preferred], &format!("timing {preferred}"))?;
    let mut link = top.optional("link", link)?.unwrap_or_default();
    link.cable = top.optional("cable", cable)?.unwrap_or_default();
    Ok(Panel {
        name: name(top.required("name")?)?,
        timings,
        preferred,
        size_mm: top.optional("size_mm", size)?,
        bits_per_colour: top.optional("bits_per_colour", |it| it.count(&[6, 8, 10, 12, 14, 16]))?,
        link,
        power: top.optional("power_ms", power)?,
        pwm: top.optional("pwm", pwm)?.unwrap_or_default(),
        logic: top.optional("logic", logic)?.unwrap_or_default(),
        supplies: top.optional("supply", |list| list.each(supply))?.unwrap_or_default(),
        connector: top.optional("connector", connector)?,
        backlight_connector: top.optional("backlight_connector", connector)?,
        remarks: top.optional("remarks", |list| list.each(Entry::text))?.unwrap_or_default(),
    })
}

fn name(entry: Entry) -> Result<String> {
    let name = entry.text()?;
    if name.trim().is_empty() { Err(entry.refuse("is empty")) } else { Ok(name) }
}

fn size(entry: Entry) -> Result<[f64; 2]> {
    let lengths = entry.each(|length| length.number(1.0..=10_000.0))?;
    lengths.try_into().map_err(|_| entry.must_be("[width, height]"))
}

fn timing(entry: Entry, shared_limits: TimingLimits) -> Result<Timing> {
    let table = entry.table(&TIMING_KEYS)?;
    let clock = table.required("pixel_clock_hz")?.number(PIXEL_CLOCK_HZ);
    let clock = clock.map_err(|error| error.hint("it is in hertz: 71.2 MHz is 71_200_000"))?;
    let timing = Timing {
        name: table.optional("name", name)?,
        pixel_clock_hz: clock.round() as u64,
        h: axis(&table, 'h')?,
        v: axis(&table, 'v')?,
        de_polarity: table.optional("de_polarity", polarity)?,
        interlaced: table.flag("interlaced")?,
        stereo: table.flag("stereo")?,
        limits: timing_limits(&table, shared_limits)?,
    };
    match validate::fault_if_listed(&timing) {
        Some(fault) => Err(entry.refuse("is an impossible timing").detail(fault)),
        None => Ok(timing),
    }
}

fn axis(table: &Table, letter: char) -> Result<Axis> {
    let length =
        |part, least| table.required(&format!("{letter}_{part}"))?.whole(least..=MAX_LENGTH);
    Ok(Axis {
        active: length("active", 1)? as u32,
        front: length("front", 0)? as i32,
        sync: length("sync", 0)? as i32,
        back: length("back", -MAX_LENGTH)? as i32,
        polarity: table.optional(&format!("{letter}sync_polarity"), polarity)?,
    })
}

fn polarity(entry: Entry) -> Result<Polarity> {
    entry.choice(&[Polarity::High, Polarity::Low], Polarity::name)
}

/// Returns a video timing's `limits`, overridden by each key in the `limits` sub-table of the TOML
/// table `owner`.
fn timing_limits(owner: &Table, mut limits: TimingLimits) -> Result<TimingLimits> {
    let Some(entry) = owner.get("limits") else { return Ok(limits) };
    let table = entry.table(&TIMING_LIMITS.map(|(key, _)| key))?;
    for (key, field) in TIMING_LIMITS.into_iter().filter(|(key, _)| table.get(key).is_some()) {
        let range = match key {
            "pixel_clock_hz" => PIXEL_CLOCK_HZ,
            "refresh_hz" => REFRESH_HZ,
            _ => 0.0..=MAX_LENGTH as f64,
        };
        *field(&mut limits) = table.limit(key, range)?;
    }
    Ok(limits)
}

fn link(entry: Entry) -> Result<LinkFacts> {
    let table = entry.table(&[
        "kind",
        "channels",
        "mapping",
        "de_only",
        "mirror",
        "lanes",
        "year",
        "differential_mv",
        "common_mode_v",
        "industrial",
        "evidence",
    ])?;
    let kinds = [LinkKind::Lvds, LinkKind::Edp];
    let link = LinkFacts {
        kind: table.optional("kind", |it| it.choice(&kinds, LinkKind::name))?,
        channels: table.optional("channels", |it| it.count(&[1, 2]))?,
        mapping: table.optional("mapping", |it| it.choice(&Mapping::ALL, Mapping::name))?,
        de_only: table.flag("de_only")?,
        mirror: table.flag("mirror")?,
        cable: Cable::default(),
        lanes: table.optional("lanes", |it| it.count(&[1, 2, 4]))?,
        year: table.optional("year", |it| Ok(it.whole(1990..=2245)? as u16))?,
        differential_mv: table.limit("differential_mv", 0.0..=5000.0)?,
        common_mode_v: table.limit("common_mode_v", 0.0..=5.0)?,
        evidence: table.optional("evidence", evidence)?,
        industrial: table.flag("industrial")?,
    };
    match table.get("lanes") {
        Some(lanes) if link.kind != Some(LinkKind::Edp) => Err(lanes
            .refuse("counts DisplayPort lanes, but `kind` is not \"edp\"")
            .hint("for LVDS, state `channels` and `mapping` instead")),
        _ => Ok(link),
    }
}

fn evidence(entry: Entry) -> Result<Evidence> {
    let table = entry.table(&["interface", "weight", "reason", "against"])?;
    Ok(Evidence {
        interface: table.required("interface")?.choice(&Interface::ALL, Interface::name)?,
        weight: table.required("weight")?.choice(&Weight::ALL, Weight::name)?,
        reason: table.required("reason")?.text()?,
        against: table.optional("against", Entry::text)?,
    })
}

fn cable(entry: Entry) -> Result<Cable> {
    let table = entry.table(&["swap_channels", "inverted", "lane_order"])?;
    let pairs = [0, 1].map(|channel| Lane::ALL.map(|lane| Pair { channel, lane })).concat();
    let inverted = table.optional("inverted", |list| distinct(list, &pairs, Pair::name))?;
    let order = table.optional("lane_order", |list| distinct(list, &Lane::ALL, Lane::name))?;
    Ok(Cable {
        swap_channels: table.flag("swap_channels")?,
        inverted: inverted.unwrap_or_default(),
        lane_order: order.unwrap_or_default(),
    })
}

fn distinct<T: Copy + PartialEq, N: AsRef<str>>(
    list: Entry,
    choices: &[T],
    name: fn(T) -> N,
) -> Result<Vec<T>> {
    let items = list.each(|item| item.choice(choices, name))?;
    match (0..items.len()).find(|&index| items[..index].contains(&items[index])) {
        Some(index) => Err(list.refuse(format!("names {} twice", name(items[index]).as_ref()))),
        None => Ok(items),
    }
}

fn power(entry: Entry) -> Result<PowerLimits> {
    let table = entry.table(&POWER_LIMITS.map(|(key, _)| key))?;
    let mut power = PowerLimits::default();
    for (key, field) in POWER_LIMITS {
        *field(&mut power) = table.limit(key, 0.0..=60_000.0)?;
    }
    Ok(power)
}

fn pwm(entry: Entry) -> Result<PwmLimits> {
    let table = entry.table(&["frequency_hz", "duty_percent"])?;
    Ok(PwmLimits {
        frequency_hz: table.limit("frequency_hz", 1.0..=1e6)?,
        duty_percent: table.limit("duty_percent", 0.0..=100.0)?,
    })
}

fn logic(entry: Entry) -> Result<LogicLevels> {
    let table = entry.table(&["high_v", "low_v"])?;
    let (high_v, low_v) = (table.limit("high_v", 0.0..=30.0)?, table.limit("low_v", 0.0..=30.0)?);
    match high_v.min.zip(low_v.max) {
        Some((high, low)) if low > high => Err(entry
            .refuse("has levels that overlap")
            .detail(format!("`low_v` goes up to {low}, but `high_v` starts at {high}"))),
        _ => Ok(LogicLevels { high_v, low_v }),
    }
}

fn supply(entry: Entry) -> Result<Supply> {
    let table =
        entry.table(&["name", "volts", "max_milliamps", "max_watts", "inrush_milliamps"])?;
    let at_most = |key, most| table.optional(key, |it| it.number(0.0..=most));
    Ok(Supply {
        name: signal(table.required("name")?)?,
        volts: table.limit("volts", 0.0..=100.0)?,
        max_milliamps: at_most("max_milliamps", 1e5)?,
        max_watts: at_most("max_watts", 1e3)?,
        inrush_milliamps: at_most("inrush_milliamps", 1e5)?,
    })
}

fn connector(entry: Entry) -> Result<Connector> {
    let table = entry.table(&["part", "mate", "pins"])?;
    Ok(Connector {
        part: table.required("part")?.text()?,
        mate: table.optional("mate", Entry::text)?,
        pins: table.required("pins")?.each(signal)?,
    })
}

/// Reads the name of a connector's signal. Relight's own signal names are put in lower case, and
/// any other name is kept as written.
fn signal(entry: Entry) -> Result<String> {
    let written = name(entry)?;
    let lower = written.to_ascii_lowercase();
    let is_known_signal = ["vdd", "vdd5", "stereo_lr", "vled", "vled_gnd", "gnd", "nc"]
        .contains(&lower.as_str())
        || ["lvds", "edp_", "ddc_", "backlight_"].iter().any(|start| lower.starts_with(start));
    Ok(if is_known_signal { lower } else { written })
}

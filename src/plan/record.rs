//! The JSON form of a plan, [`PlanRecord`]: the output of `plan --json`, and the part of
//! `report.json` that a plan decides.
//!
//! Reports from earlier releases lack some keys, so those are `Option`s here. Keys that only inform
//! people are written but not read back.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::outcome::Plan;
use crate::base::Note;
use crate::board::{LinkBudget, PllSetting};
use crate::signal::{Cable, Drive, EdpFormat, Link, LvdsFormat, Mapping, Mode, Polarity};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ModeRecord {
    #[serde(serialize_with = "whole_number")]
    pub pixel_clock_hz: f64,
    pub h_active: u32,
    pub h_front: u32,
    pub h_sync: u32,
    pub h_back: u32,
    pub v_active: u32,
    pub v_front: u32,
    pub v_sync: u32,
    pub v_back: u32,
    pub refresh_hz: f64,
    pub h_polarity: Option<Polarity>,
    pub v_polarity: Option<Polarity>,
    pub de_polarity: Option<Polarity>,
}

fn whole_number<S: serde::Serializer>(value: &f64, to: S) -> Result<S::Ok, S::Error> {
    to.serialize_u64(value.round() as u64)
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum LinkRecord {
    Lvds(LvdsRecord),
    Edp(EdpRecord),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct LvdsRecord {
    pub channels: Option<u8>,
    pub mapping: Option<Mapping>,
    #[serde(skip_deserializing)]
    clock_hz: u64,
    #[serde(skip_deserializing)]
    serial_clock_hz: u64,
    #[serde(skip_deserializing)]
    rated_bit_rate_hz: Option<u64>,
    pub mirror: bool,
    pub cable: Cable,
    #[serde(skip_deserializing)]
    pll: Map<String, Value>,
    #[serde(skip_deserializing)]
    budget_ps: Option<BudgetRecord>,
    #[serde(skip_deserializing)]
    budget_conclusion: String,
    #[serde(skip_deserializing)]
    strobe_duty_percent: Option<f64>,
    #[serde(skip_deserializing)]
    slowest_command: Option<String>,
    #[serde(skip_deserializing)]
    slowest_budget_ps: Option<BudgetRecord>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
struct BudgetRecord {
    bit: f64,
    duty_cycle: f64,
    jitter: f64,
    phase_jitter: Option<f64>,
    skew: Option<f64>,
    eye: f64,
    edge_error: f64,
    receiver_margin: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct EdpRecord {
    pub lanes: Option<u8>,
    pub bits_per_pixel: Option<u8>,
    pub bit_rate_hz: Option<u64>,
    #[serde(flatten, skip_deserializing)]
    details: EdpDetails,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
struct EdpDetails {
    bytes_per_unit: f64,
    symbols_per_line: f64,
    m_vid: u32,
    n_vid: u32,
    synchronous_clock: bool,
    /// The eDP lanes' voltage swing level, 0 to 3, that is built into the bitstream.
    swing: u8,
    /// Whether the design changes its eDP lanes' voltage swing and pre-emphasis as the panel
    /// requests during link training.
    trains_drive: bool,
    highest_mv: u32,
    assr: bool,
    stereo: bool,
    reference_pll: Map<String, Value>,
    word_pll: Map<String, Value>,
    proven: &'static str,
    // `mirror` and `cable` mean nothing on eDP, but format 1 has them in every `link` object.
    mirror: bool,
    cable: Cable,
}

/// The power sequence's waits in milliseconds, as a JSON object. Each key is the name that panel
/// files use for that wait's limit.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct WaitsRecord(Map<String, Value>);

impl WaitsRecord {
    pub fn get(&self, name: &str) -> Option<f64> {
        self.0.get(name)?.as_f64()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct BacklightRecord {
    pub pwm_hz: Option<f64>,
    pub percent: Option<u8>,
    pub period_cycles: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PlanRecord {
    pub mode: ModeRecord,
    pub link: LinkRecord,
    #[serde(default)]
    pub power_ms: WaitsRecord,
    #[serde(default)]
    pub backlight: BacklightRecord,
    pub notes: Vec<String>,
}

impl PlanRecord {
    pub fn new(plan: &Plan) -> Self {
        let Plan { mode: Mode { pixel_clock, h, v, de_polarity }, backlight, .. } = *plan;
        let waits =
            plan.power.waits().map(|(name, wait)| (name.into(), (wait.as_millis() as u64).into()));
        Self {
            mode: ModeRecord {
                pixel_clock_hz: pixel_clock.0.round(),
                h_active: h.active,
                h_front: h.front,
                h_sync: h.sync,
                h_back: h.back,
                v_active: v.active,
                v_front: v.front,
                v_sync: v.sync,
                v_back: v.back,
                refresh_hz: plan.mode.refresh().0,
                h_polarity: Some(h.polarity),
                v_polarity: Some(v.polarity),
                de_polarity: Some(de_polarity),
            },
            link: match &plan.link {
                Link::Lvds(format) => LinkRecord::Lvds(lvds(plan, format)),
                Link::Edp(format) => LinkRecord::Edp(edp(plan, format)),
            },
            power_ms: WaitsRecord(Map::from_iter(waits)),
            backlight: BacklightRecord {
                pwm_hz: Some((backlight.frequency.0 * 100.0).round() / 100.0),
                percent: Some(backlight.percent),
                period_cycles: Some(backlight.period),
            },
            notes: plan.notes.iter().map(Note::to_string).collect(),
        }
    }
}

fn lvds(plan: &Plan, format: &LvdsFormat) -> LvdsRecord {
    let (slowest, own) = (plan.slowest.as_ref(), plan.phy.budget.as_ref());
    LvdsRecord {
        channels: Some(format.channels),
        mapping: Some(format.mapping),
        clock_hz: format.link_clock(&plan.mode).0.round() as u64,
        serial_clock_hz: plan.phy.pll.output.0.round() as u64,
        rated_bit_rate_hz: plan.rated_bit_rate().map(|mbps| (mbps * 1e6) as u64),
        mirror: format.mirror,
        cable: format.cable.clone(),
        pll: dividers(&plan.phy.pll),
        budget_ps: own.map(budget),
        budget_conclusion: plan.budget_conclusion().join(" "),
        strobe_duty_percent: own
            .and_then(|it| Some((it.strobe_duty_percent? * 10.0).round() / 10.0)),
        slowest_command: slowest.map(|it| format!("relight build {}", it.arguments)),
        slowest_budget_ps: slowest.map(|it| budget(&it.budget)),
    }
}

fn edp(plan: &Plan, format: &EdpFormat) -> EdpRecord {
    let details = EdpDetails {
        bytes_per_unit: format.units(&plan.mode).average(),
        symbols_per_line: format.line_symbols(&plan.mode),
        m_vid: format.m_vid(&plan.mode),
        n_vid: format.n_vid,
        synchronous_clock: format.synchronous,
        swing: format.drive.built_in().swing,
        trains_drive: matches!(format.drive, Drive::Trained { .. }),
        highest_mv: format.drive.highest_mv(),
        assr: format.assr,
        stereo: format.stereo,
        reference_pll: plan.phy.reference_pll.as_ref().map(dividers).unwrap_or_default(),
        word_pll: dividers(&plan.phy.pll),
        proven: "in simulation only",
        ..EdpDetails::default()
    };
    EdpRecord {
        lanes: Some(format.lanes),
        bits_per_pixel: Some(3 * format.bits_per_colour),
        bit_rate_hz: Some(1_000_000 * u64::from(format.rate.megabits())),
        details,
    }
}

fn dividers(pll: &PllSetting) -> Map<String, Value> {
    pll.dividers.iter().map(|&(name, value)| (name.into(), value.into())).collect()
}

fn budget(budget: &LinkBudget) -> BudgetRecord {
    BudgetRecord {
        bit: budget.bit.round(),
        duty_cycle: budget.duty_cycle.round(),
        jitter: budget.period_jitter.round(),
        phase_jitter: budget.phase_jitter.map(f64::round),
        skew: budget.skew,
        eye: budget.eye().round(),
        edge_error: budget.edge_error().round(),
        receiver_margin: LinkBudget::RECEIVER_MARGIN,
    }
}

//! The parts of yosys's `write_json` format that describe logic.

use std::collections::{BTreeMap, HashMap, HashSet};

use serde::Deserialize;
use serde_json::Value;

use crate::sim::engine::netlist::{Bit, Bus, value_of};

#[derive(Deserialize)]
pub struct File {
    pub modules: BTreeMap<String, Module>,
}

#[derive(Deserialize)]
pub struct Module {
    #[serde(default)]
    pub(super) attributes: ModuleAttributes,
    #[serde(default)]
    pub ports: BTreeMap<String, Port>,
    #[serde(default)]
    pub cells: BTreeMap<String, Cell>,
    #[serde(default)]
    netnames: BTreeMap<String, NetName>,
}

#[derive(Default, Deserialize)]
pub(super) struct ModuleAttributes {
    /// Present if the module has ports and no contents.
    pub blackbox: Option<Value>,
}

#[derive(Deserialize)]
pub struct Port {
    pub direction: Direction,
    pub bits: Vec<Net>,
}

#[derive(Clone, Copy, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    Input,
    Output,
    Inout,
}

#[derive(Deserialize)]
pub struct Cell {
    #[serde(rename = "type")]
    pub kind: String,
    #[serde(default)]
    pub parameters: BTreeMap<String, Value>,
    #[serde(default)]
    pub attributes: CellAttributes,
    #[serde(default)]
    pub connections: BTreeMap<String, Vec<Net>>,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub struct CellAttributes {
    /// The site at which the design asks for the cell to be placed.
    pub loc: Option<String>,
    /// The site at which nextpnr placed the cell.
    pub nextpnr_bel: Option<String>,
    /// The kind of a Gowin block RAM: `X9` if its bytes have nine bits.
    pub bsram_subtype: Option<String>,
    /// nextpnr's mark on a global buffer that is fed by a PLL or a pad, with no net between.
    pub for_pad_in: Option<Value>,
    /// Every attribute of a yosys netlist's cell that is not parsed into a field of its own, by
    /// name.
    #[serde(flatten)]
    pub others: BTreeMap<String, Value>,
}

#[derive(Deserialize)]
struct NetName {
    bits: Vec<Net>,
    #[serde(default)]
    attributes: NetAttributes,
}

#[derive(Default, Deserialize)]
struct NetAttributes {
    init: Option<String>,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, Hash)]
#[serde(try_from = "Value")]
pub enum Net {
    Number(u64),
    Level(bool),
    Undefined,
    Floating,
}

impl TryFrom<Value> for Net {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        Ok(match (value.as_u64(), value.as_str()) {
            (Some(number), _) => Self::Number(number),
            (_, Some(level @ ("0" | "1"))) => Self::Level(level == "1"),
            (_, Some("x")) => Self::Undefined,
            (_, Some("z")) => Self::Floating,
            _ => return Err(format!("{value} is not a net")),
        })
    }
}

impl Module {
    /// Returns the shortest name of each net that the designer has named.
    pub(super) fn net_names(&self) -> HashMap<Net, &str> {
        let mut names: Vec<_> = self.netnames.iter().filter(|it| !it.0.starts_with('$')).collect();
        names.sort_by_key(|(name, _)| std::cmp::Reverse(name.len()));
        let nets = names.into_iter().map(|(name, net)| (name.as_str(), &net.bits));
        nets.flat_map(|(name, bits)| bits.iter().map(move |&net| (net, name))).collect()
    }

    /// Returns the nets whose `init` attribute says that they start high.
    pub(super) fn initial_ones(&self) -> HashSet<Net> {
        let ones = self.netnames.values().flat_map(|net| {
            let digits = net.attributes.init.as_deref().unwrap_or("").bytes().rev();
            net.bits.iter().zip(digits).filter(|(_, digit)| *digit == b'1')
        });
        ones.map(|(&net, _)| net).collect()
    }
}

impl Cell {
    pub fn text<'a>(&'a self, name: &str, default: &'a str) -> &'a str {
        self.parameters.get(name).and_then(Value::as_str).map_or(default, str::trim_end)
    }

    /// Returns the bits of the parameter `name`, which is binary digits or text such as `0x1f`. An
    /// `x` reads as 0.
    pub fn bits(&self, name: &str) -> Bus {
        let text = self.text(name, "");
        let (digits, each) = text.strip_prefix("0x").map_or((text, 1), |digits| (digits, 4));
        let values = digits.chars().rev().map(|digit| digit.to_digit(1 << each).unwrap_or(0));
        values
            .flat_map(|value| (0..each).map(move |bit| Bit::from(value >> bit & 1 == 1)))
            .collect()
    }

    pub fn number(&self, name: &str, default: u32) -> u32 {
        let number =
            self.parameters.get(name).and_then(|it| it.as_u64().or(value_of(&self.bits(name))));
        number.map_or(default, |number| number.try_into().unwrap_or(u32::MAX))
    }
}

//! Plans the corrections for a miswired LVDS cable (swapped channels, inverted pairs and reordered
//! lanes), from the panel file and the options together.

use crate::base::{Error, Lane, Note, Pair, Result};
use crate::panel::Panel;
use crate::plan::options::{Inversion, Options};
use crate::signal::{Cable, LvdsFormat, Mapping};

pub(super) fn plan(
    panel: &Panel,
    options: &Options,
    format: &LvdsFormat,
    notes: &mut Vec<Note>,
) -> Result<Cable> {
    let LvdsFormat { channels, mapping, .. } = *format;
    let stated = &panel.link.cable;
    let asked_order =
        if options.lane_order.is_empty() { &stated.lane_order } else { &options.lane_order };
    let cable = Cable {
        swap_channels: options.swap_channels || stated.swap_channels,
        inverted: inverted(stated, options, format)?,
        lane_order: lane_order(asked_order, mapping)?,
    };
    if cable.swap_channels {
        if channels == 1 {
            return Err(Error::refused("there are no channels to swap")
                .detail(format!("{} is planned with one channel", panel.name))
                .hint("drop --swap-channels (or the panel's key), or give --channels 2"));
        }
        notes.push(Note::departure("The channels are swapped: lvds1 carries the leftmost pixel."));
    }
    if !cable.inverted.is_empty() {
        let names: Vec<String> = cable.inverted.iter().map(|pair| pair.name()).collect();
        notes.push(Note::departure(format!("Inverted, for crossed legs: {}.", names.join(", "))));
    }
    if !cable.lane_order.is_empty() {
        let (own, carried) = (names(mapping.lanes()), names(&cable.lane_order));
        notes.push(Note::departure(format!(
            "The lanes are reordered: the pairs {own} carry {carried}."
        )));
    }
    if options.mirror || panel.link.mirror {
        notes
            .push(Note::departure("The bit order is mirrored: each data lane sends slot 6 first."));
    }
    Ok(cable)
}

fn names(lanes: &[Lane]) -> String {
    lanes.iter().map(|lane| lane.name()).collect::<Vec<_>>().join(",")
}

fn inverted(stated: &Cable, options: &Options, format: &LvdsFormat) -> Result<Vec<Pair>> {
    let stated = stated.inverted.iter();
    let stated =
        stated.map(|pair| Inversion { channel: Some(pair.channel), lane: Some(pair.lane) });
    let inversions: Vec<Inversion> = stated.chain(options.invert.iter().copied()).collect();
    let mut pairs = format.pairs();
    if let Some(unused) = inversions.iter().find(|one| !pairs.iter().any(|&pair| one.covers(pair)))
    {
        let names: Vec<String> = pairs.iter().map(|pair| pair.name()).collect();
        return Err(Error::refused(format!(
            "cannot invert {unused}, which this link does not use"
        ))
        .detail(format!("its pairs are {}", names.join(", ")))
        .hint("give --invert one of those, or check --channels and --mapping"));
    }
    pairs.retain(|&pair| inversions.iter().any(|one| one.covers(pair)));
    Ok(pairs)
}

/// Checks a requested lane order and completes it, since the user may leave out the clock lane.
/// Returns the lane that each pair carries, or an empty list if every pair carries its own.
fn lane_order(asked: &[Lane], mapping: Mapping) -> Result<Vec<Lane>> {
    let mut order = asked.to_vec();
    if !order.contains(&Lane::Clk) {
        order.push(Lane::Clk);
    }
    if asked.is_empty() || order == mapping.lanes() {
        return Ok(Vec::new());
    }
    let mut sorted = order.clone();
    sorted.sort();
    if sorted != mapping.lanes() {
        let mut example = mapping.lanes().to_vec();
        example.swap(0, 1);
        return Err(Error::refused(format!(
            "the lane order {} does not fit {}",
            names(asked),
            mapping.name()
        ))
        .detail(format!("it must name each of {} once", names(mapping.lanes())))
        .hint(format!("--lane-order {} exchanges the first two", names(&example))));
    }
    Ok(order)
}

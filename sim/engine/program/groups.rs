//! Puts instructions in groups that run whole or not at all.
//!
//! Logic under a [fast clock](crate::sim::engine::Netlist::fast_clock) is *dense*: most of it changes
//! at most edges, so it is grouped by the edges that feed it, and runs after any of them. All other
//! logic is *sparse*: it is split into small groups, which run only when a bit that they read changes.

use std::collections::BTreeMap;

use super::lower::Lowered;
use super::step::{Kind, Slot};

/// A bit for each fast input and for each domain whose clock comes from one.
type Feeds = u64;

/// Each group comes after those that it reads, and the dense ones after all the sparse.
pub struct Groups {
    pub sparse: Vec<Vec<Slot>>,
    pub dense: Vec<Vec<Slot>>,
    /// Of each dense group, slot and domain. Those of a sparse one are 0.
    group_feeds: Vec<Feeds>,
    slot_feeds: Vec<Feeds>,
    domain_feeds: Vec<Feeds>,
    fast_inputs: Vec<Slot>,
}

impl Groups {
    pub fn new(lowered: &Lowered) -> Self {
        let (slot_feeds, domain_feeds) = find_feeds(lowered)
            .unwrap_or_else(|| (vec![0; lowered.sources.len()], vec![0; lowered.domains.len()]));
        let slots =
            (0..lowered.sources.len() as Slot).filter(|&it| lowered.instruction(it).is_some());
        // A set of feeds is a larger number than any part of itself, which keeps the order.
        let mut by_feeds: BTreeMap<Feeds, Vec<Slot>> = BTreeMap::new();
        slots.for_each(|slot| by_feeds.entry(slot_feeds[slot as usize]).or_default().push(slot));
        let sparse = cones(lowered, &by_feeds.remove(&0).unwrap_or_default(), &slot_feeds);
        let (group_feeds, dense) = by_feeds.into_iter().unzip();
        let fast_inputs = lowered.fast_inputs.clone();
        Self { sparse, dense, group_feeds, slot_feeds, domain_feeds, fast_inputs }
    }

    pub fn feeds(&self, slot: Slot) -> Feeds {
        self.slot_feeds.get(slot as usize).copied().unwrap_or(0)
    }

    pub fn of_domain(&self, domain: usize) -> Feeds {
        self.domain_feeds[domain]
    }

    /// Whether a dense group that reads `slot` must be told of its changes. Otherwise they come with
    /// an edge, which runs the group anyway.
    pub fn is_watched(&self, slot: Slot) -> bool {
        self.feeds(slot) == 0 || self.fast_inputs.contains(&slot)
    }

    pub fn dense_with_feeds(&self) -> Vec<(Feeds, &[Slot])> {
        self.group_feeds.iter().copied().zip(self.dense.iter().map(Vec::as_slice)).collect()
    }

    /// The dense groups that all of `feeds` feed, and so all that read one of them.
    pub fn fed_by(&self, feeds: Feeds) -> impl Iterator<Item = usize> {
        (0..self.dense.len()).filter(move |&group| self.group_feeds[group] & feeds == feeds)
    }
}

/// Of each slot and of each domain. A domain is dense if its clock is, so each round may find more.
/// `None` if there are too many.
fn find_feeds(lowered: &Lowered) -> Option<(Vec<Feeds>, Vec<Feeds>)> {
    let domains = &lowered.domains;
    let (mut slots, mut of_domains) = (vec![0; lowered.sources.len()], vec![0; domains.len()]);
    let mut bits = (0..Feeds::BITS).map(|bit| 1 << bit);
    for &input in &lowered.fast_inputs {
        slots[input as usize] = bits.next()?;
    }
    loop {
        for slot in 0..slots.len() {
            let Some(instruction) = lowered.instruction(slot as Slot) else { continue };
            let writers = domains.iter().zip(&of_domains).filter(|(domain, _)| {
                domain.writes.iter().any(|write| instruction.kind == Kind::Read(write.memory))
            });
            let operands = instruction.from.iter().map(|&operand| slots[operand as usize]);
            slots[slot] = operands.chain(writers.map(|(_, &feed)| feed)).fold(0, |a, b| a | b);
        }
        let is_new = |&at: &usize| of_domains[at] == 0 && slots[domains[at].clock as usize] != 0;
        let Some(new) = (0..domains.len()).find(is_new) else { return Some((slots, of_domains)) };
        of_domains[new] = bits.next()?;
        domains[new].registers.iter().for_each(|&(slot, _)| slots[slot as usize] = of_domains[new]);
    }
}

/// An instruction joins the group of its readers if they are all in one. A comparison stays alone,
/// since it changes far less often than the counter that it reads.
fn cones(lowered: &Lowered, sparse: &[Slot], feeds: &[Feeds]) -> Vec<Vec<Slot>> {
    // The last instruction of the group that reads each slot, or 0 if several do.
    let mut readers: Vec<Option<Slot>> = vec![None; feeds.len()];
    let mut groups: BTreeMap<Slot, Vec<Slot>> = BTreeMap::new();
    for &slot in sparse.iter().rev() {
        let Some(instruction) = lowered.instruction(slot) else { continue };
        let is_comparison = matches!(instruction.kind, Kind::Differ | Kind::Less);
        let root =
            readers[slot as usize].filter(|&root| root != 0 && !is_comparison).unwrap_or(slot);
        groups.entry(root).or_default().push(slot);
        for (operand, _) in instruction.reads() {
            let reader = &mut readers[operand as usize];
            *reader = Some(if reader.is_none_or(|known| known == root) { root } else { 0 });
        }
    }
    groups.into_values().map(|group| group.into_iter().rev().collect()).collect()
}

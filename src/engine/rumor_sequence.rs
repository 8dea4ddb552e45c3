//! The rumors of one trial, each started when the one before has ended.

use super::{Tick, TickKind, observer::Spread};
use crate::network::Network;

/// How a rumor's run begins.
#[derive(Clone, Copy)]
pub(crate) struct Opening {
    pub tick: Tick,
    /// The rumor's index.
    pub rumor: u32,
    /// Whether any message had an address while an earlier rumor spread. Nodes may still keep it.
    pub addresses_were_sent: bool,
}

impl Opening {
    pub const FIRST: Self = Self { tick: Tick::FIRST, rumor: 0, addresses_were_sent: false };
}

pub(crate) struct RumorSequence {
    pub spreads: Vec<Spread>,
    /// How the rumor that is now spreading began.
    pub opening: Opening,
}

impl RumorSequence {
    pub fn new() -> Self {
        Self { spreads: Vec::new(), opening: Opening::FIRST }
    }

    /// Adds the spread of a rumor that has ended. Returns whether another follows, which `opening`
    /// then describes.
    pub fn push(&mut self, network: &Network, mut spread: Spread) -> bool {
        if let Some(previous) = self.spreads.last_mut() {
            previous.crashed = Default::default();
            // Only the first rumor's spread is reported in full.
            (spread.curve, spread.series, spread.tree) = Default::default();
        }
        let Opening { tick, rumor, addresses_were_sent } = &mut self.opening;
        *rumor += 1;
        *addresses_were_sent |= spread.costs.total().pointer_messages > 0;
        tick.round += spread.end.round;
        tick.kind = TickKind::NextRumor { source: network.source_of(*rumor) };
        let goes_on = *rumor < network.conditions.rumors && spread.confirmed.is_none();
        self.spreads.push(spread);
        goes_on
    }
}

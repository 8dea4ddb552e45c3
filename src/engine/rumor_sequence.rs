//! The rumors of one trial, each started when the one before has ended.

use super::{
    observer::Spread,
    world::{Tick, TickKind},
};
use crate::{model::Round, network::Network};

#[derive(Default)]
pub(crate) struct RumorSequence {
    pub spreads: Vec<Spread>,
    rounds: Round,
}

impl RumorSequence {
    /// Adds a rumor that has ended, and gives the tick that opens the next, if one is left.
    pub fn push(&mut self, network: &Network, mut spread: Spread) -> Option<Tick> {
        if let Some(previous) = self.spreads.last_mut() {
            previous.down = Default::default();
            // Only the first rumor's spread is reported in full.
            (spread.curve, spread.tree) = (Vec::new(), Vec::new());
        }
        self.rounds += spread.end.round;
        self.spreads.push(spread);
        let next = self.spreads.len() as u32;
        (next < network.conditions.rumors).then(|| Tick {
            round: self.rounds + 1,
            kind: TickKind::NextRumor { source: network.source_of(next) },
        })
    }
}

//! The plain barrier, as a state machine that either engine drives.
//!
//! A round has two steps. On a *tick* every node ends its last round and plans the next. The
//! observer then decides whether that next round takes place. If so, the planned calls are
//! *exchanged*, which means placed and answered. If not, they are dropped and cost nothing.

use super::{
    Control, Tick,
    observer::{ActivityCounts, Observer, Spread, Tally},
    rumor_sequence::RumorSequence,
};
use crate::network::Network;

pub(crate) struct Barrier {
    control: Control,
    round_time: f64,
    observer: Option<Observer>,
    rumors: RumorSequence,
}

/// What the engine has to do next.
pub(crate) enum Next {
    /// Exchange the planned calls, and then send this tick to all nodes.
    Exchange(Tick),
    /// Drop the planned calls, and send this tick, which starts the next rumor.
    Restart(Tick),
    Stop(Vec<Spread>),
}

impl Barrier {
    /// The engine has to send [`Tick::FIRST`] before it first calls [`Self::ticked`].
    pub fn new(round_time: f64, control: &Control) -> Self {
        Self { control: control.clone(), round_time, observer: None, rumors: RumorSequence::new() }
    }

    /// Decides what follows a tick that all nodes have had. `tallies` are the threads' counts, in
    /// node order.
    pub fn ticked<'t>(
        &mut self,
        network: &Network,
        tallies: impl Iterator<Item = &'t mut Tally>,
    ) -> Next {
        let mut observer = self.observer.take().unwrap_or_else(|| self.observe(network));
        let time =
            (observer.frontier() + 1 - self.rumors.opening.tick.round) as f64 * self.round_time;
        let mut activities = ActivityCounts::default();
        for tally in tallies {
            activities += tally.activities;
            observer.absorb(network, tally, time);
        }
        let Some(stop) = observer.turn_round(network, activities, observer.frontier(), time) else {
            let next = Tick::next(observer.frontier() + 1);
            self.observer = Some(observer);
            return Next::Exchange(next);
        };
        let goes_on = self.rumors.push(network, observer.finish(network, stop, time));
        if goes_on && !self.control.is_cancelled() {
            Next::Restart(self.rumors.opening.tick)
        } else {
            Next::Stop(std::mem::take(&mut self.rumors.spreads))
        }
    }

    fn observe(&self, network: &Network) -> Observer {
        let mut observer = Observer::new(network, self.rumors.opening, &self.control);
        if network.conditions.faults.has_late_crashes() {
            (0..network.nodes()).for_each(|node| observer.crash_with_the_frontier(network, node));
        }
        observer
    }
}

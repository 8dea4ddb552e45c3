//! The checks on a protocol's series and goal.

use std::any::Any;

use fixedbitset::FixedBitSet;

use super::Audit;
use crate::{
    Record, Stop,
    engine::Reading,
    model::{NodeId, Round},
    stress::{Occurrence, Violation, violation::require},
};

impl Audit {
    /// Keeps the state in which a node has ended a round, until its tick shows of which rumor that was.
    pub fn see_ended(&mut self, node: NodeId, state: &dyn Any) {
        if let Some(rules) = self.protocol.runnable().ok().filter(|_| self.is_observed()) {
            self.first_rumor.just_ended[node as usize] = Some(rules.copy(state));
        }
    }

    fn is_observed(&self) -> bool {
        self.protocol.declaration.is_observed()
    }

    /// The series and the goal at the end of each round from 0, if all nodes end their rounds together.
    pub(super) fn readings(&self, rounds: Round) -> Vec<Reading> {
        let rules = self.protocol.runnable().ok();
        let Some(rules) = rules.filter(|_| self.is_observed() && self.drift() == Some(0)) else {
            return Vec::new();
        };
        let read = |round: Round| {
            // A node that has left keeps its last state.
            let histories = self.first_rumor.ended.iter();
            let states =
                histories.filter_map(|states| states.get(round as usize).or(states.last()));
            let states: Vec<&dyn Any> = states.map(|state| &**state as &dyn Any).collect();
            let mut down = FixedBitSet::with_capacity(states.len());
            down.extend(
                (0..states.len())
                    .filter(|&series| self.network.faults.is_down(series as u32, round)),
            );
            rules.read(&states, &down)
        };
        (0..=rounds).map(read).collect()
    }

    pub(super) fn check_series(&mut self, record: &Record) -> Result<(), Violation> {
        let readings = self.readings(record.informed.len() as Round - 1);
        let declaration = &self.protocol.declaration;
        for (index, name) in declaration.series.iter().map(|series| &series.name).enumerate() {
            let recorded = record.series.as_ref().and_then(|series| series.get(name));
            let recorded = recorded.map_or(&[][..], Vec::as_slice);
            let (values, entries) = (recorded.len(), record.informed.len());
            require!(
                values == entries,
                Series,
                "`{name}` has {values} values for {entries} moments"
            );
            for (round, (recorded, reading)) in recorded.iter().zip(&readings).enumerate() {
                let seen = reading.values[index];
                require!(
                    *recorded == seen,
                    Series,
                    "`{name}` is {recorded:?} after round {round} in the record, and {seen:?} by the audit"
                );
            }
        }
        let is_met = record.stop == Stop::Goal;
        let due = (Some(record.rounds).filter(|_| is_met), record.time.filter(|_| is_met));
        let follows_rumor = matches!(record.stop, Stop::AllInformed | Stop::Unreachable);
        require!(
            (record.rounds_to_goal, record.time_to_goal) == due
                && if declaration.goal.is_some() { !follows_rumor } else { !is_met },
            Series,
            "`stop` is {:?}, with the goal after round {:?}",
            record.stop,
            record.rounds_to_goal
        );
        self.events.note_if(is_met && record.rounds > 0, Occurrence::GoalMet);
        Ok(())
    }
}

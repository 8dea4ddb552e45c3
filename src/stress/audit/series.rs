//! The checks on a protocol's series and goal.

use std::any::Any;

use fixedbitset::FixedBitSet;

use super::{Account, Audit, FirstRumor};
use crate::{
    Record, Stop,
    engine::{Reading, RunEvent},
    model::Round,
    protocol::Roster,
    stress::{Occurrence, Violation, violation::require},
};

impl Audit {
    /// Keeps the states that series see.
    pub fn see_state(&mut self, event: &RunEvent, state: &dyn Any) {
        if let RunEvent::Born { node } | RunEvent::Ended { node } | RunEvent::Renewed { node, .. } =
            *event
            && let Ok(rules) = self.protocol.runnable()
            && self.protocol.declaration.is_observed()
        {
            self.first_rumor.latest[node as usize] = Some(rules.copy(state));
        }
    }

    /// The observer chooses when to measure the series. This checks that moment against the nodes'
    /// rounds, and recomputes the values from the states that the auditor saw.
    pub(super) fn measured(
        &mut self,
        round: Round,
        crashed: &FixedBitSet,
        tests_goal: bool,
    ) -> Result<(), Violation> {
        let Some(rules) = self.protocol.runnable().ok().filter(|_| self.rumor == 0) else {
            return Ok(());
        };
        let FirstRumor { frontier, latest, measured, .. } = &self.first_rumor;
        let has_met_goal = measured.last().is_some_and(|last| last.meets_goal == Some(true));
        require!(
            !has_met_goal,
            Series,
            "the run goes on into round {round}, though its goal is met"
        );
        let is_on_time = match self.drift() {
            None => self.now <= round as f64,
            Some(0) => self.accounts.iter().all(|it| it.round == round + 1 || it.has_left()),
            Some(_) => (round..=round + 1).contains(frontier),
        };
        require!(
            is_on_time,
            Series,
            "the series' entry for round {round} is taken in round {frontier}"
        );
        for (node, account) in (0..).zip(&self.accounts) {
            let by = |round| self.network.faults.has_crashed(node, round);
            let is_right = match crashed[node as usize] {
                is_left_out if self.drift() == Some(0) => is_left_out == by(round),
                is_left_out => !is_left_out || by(account.round.max(round)),
            };
            require!(
                is_right,
                Series,
                "the series of round {round} mistake whether node {node} is up"
            );
        }
        // The goal may be tested only once every running node has ended round `min_rounds`, which
        // it does by planning the next. The observer may learn late that a node has left, so it may
        // still be waiting for such a node.
        let min_rounds = self.network.conditions.min_rounds;
        let mut behind = self.accounts.iter().filter(|account| account.round <= min_rounds);
        let is_right = match tests_goal {
            true => min_rounds == 0 || behind.all(Account::has_left),
            false => behind.next().is_some(),
        };
        let how = if tests_goal { "already" } else { "not yet" };
        require!(is_right, Until, "the goal is {how} tested after round {round}");
        let states = Vec::from_iter(latest.iter().flatten().map(|state| &**state as &dyn Any));
        let reading = rules.read(&states, Roster { round, crashed, faults: &self.network.faults });
        let meets_goal = reading.meets_goal.map(|holds| holds && tests_goal);
        self.first_rumor.measured.push(Reading { meets_goal, ..reading });
        Ok(())
    }

    pub(super) fn check_series(&mut self, record: &Record) -> Result<(), Violation> {
        let (declaration, readings) = (&self.protocol.declaration, &self.first_rumor.measured);
        for (index, name) in declaration.series.iter().map(|series| &series.name).enumerate() {
            let recorded = record.series.as_ref().and_then(|series| series.get(name));
            let recorded = recorded.map_or(&[][..], Vec::as_slice);
            let (values, entries) = (recorded.len(), record.informed.len());
            require!(
                values == entries && (readings.len() == entries || self.is_live()),
                Series,
                "`{name}` has {values} values for {entries} moments, and was measured {} times",
                readings.len()
            );
            for (round, (recorded, reading)) in recorded.iter().zip(readings).enumerate() {
                let seen = reading.values[index];
                require!(
                    *recorded == seen,
                    Series,
                    "`{name}` is {recorded:?} after round {round} in the record, and {seen:?} by the audit"
                );
            }
        }
        let is_met = record.stop == Stop::Goal;
        let last = readings.last().and_then(|last| last.meets_goal);
        require!(
            last.is_none_or(|holds| holds == is_met),
            Series,
            "`stop` is {:?}, which the nodes' last states belie",
            record.stop
        );
        let due = (Some(record.rounds).filter(|_| is_met), record.time.filter(|_| is_met));
        let follows_rumor = matches!(record.stop, Stop::AllInformed | Stop::Unreachable);
        require!(
            (record.rounds_to_goal, record.time_to_goal) == due
                && (declaration.goal.is_some() || !is_met)
                && (declaration.is_about_rumor() || !follows_rumor),
            Series,
            "`stop` is {:?}, with the goal after round {:?}",
            record.stop,
            record.rounds_to_goal
        );
        self.events.note_if(is_met && record.rounds > 0, Occurrence::GoalMet);
        Ok(())
    }
}

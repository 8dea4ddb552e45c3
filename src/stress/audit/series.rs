//! The checks on a protocol's series and goal.

use std::any::Any;

use fixedbitset::FixedBitSet;

use super::{Account, Audit, FirstRumor};
use crate::{
    Record, Stop,
    engine::{Reading, RunEvent},
    model::{NodeId, Round},
    protocol::Roster,
    stress::{Occurrence, Violation, violation::require},
};

impl Audit {
    /// Keeps the states that series see.
    pub fn see_state(&mut self, event: &RunEvent, state: &dyn Any) {
        let Some(rules) =
            self.protocol.runnable().ok().filter(|_| self.protocol.declaration.is_observed())
        else {
            return;
        };
        let is_in_lockstep = self.drift() == Some(0);
        let FirstRumor { just_ended, latest, .. } = &mut self.first_rumor;
        match *event {
            // The state is held back until the node's next plan, which shows whether the round that
            // ended belongs to the first rumor.
            RunEvent::Ended { node } if is_in_lockstep => {
                just_ended[node as usize] = Some(rules.copy(state))
            }
            RunEvent::Born { node } | RunEvent::Ended { node } | RunEvent::Renewed { node, .. } => {
                latest[node as usize] = Some(rules.copy(state));
            }
            _ => {}
        }
    }

    /// Where nodes can drift apart, the observer chooses when to measure the series. This checks
    /// that moment against the nodes' rounds, and recomputes the values from the states that the
    /// auditor saw.
    pub(super) fn measured(
        &mut self,
        round: Round,
        crashed: &FixedBitSet,
        tests_goal: bool,
    ) -> Result<(), Violation> {
        let Some(rules) = self.protocol.runnable().ok().filter(|_| self.drift() != Some(0)) else {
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
            Some(_) => (round..=round + 1).contains(frontier),
        };
        require!(
            is_on_time,
            Series,
            "the series' entry for round {round} is taken in round {frontier}"
        );
        for node in crashed.ones() {
            let own_round = self.accounts[node].round;
            let may_have_crashed =
                self.network.faults.has_crashed(node as NodeId, own_round.max(round));
            require!(
                may_have_crashed,
                Series,
                "the series of round {round} leave out node {node}, which is up"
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
        self.first_rumor.measured.push(with_goal_tested(reading, tests_goal));
        Ok(())
    }

    /// The series and the goal at the end of each round from 0, if all nodes end their rounds together.
    pub(super) fn readings(&self, rounds: Round) -> Vec<Reading> {
        let rules = self.protocol.runnable().ok();
        let Some(rules) =
            rules.filter(|_| self.protocol.declaration.is_observed() && self.drift() == Some(0))
        else {
            return Vec::new();
        };
        let read = |round: Round| {
            // A node that has left keeps its last state.
            let histories = self.first_rumor.ended.iter();
            let states =
                histories.filter_map(|states| states.get(round as usize).or(states.last()));
            let states: Vec<&dyn Any> = states.map(|state| &**state as &dyn Any).collect();
            let mut crashed = FixedBitSet::with_capacity(states.len());
            crashed.extend(
                (0..states.len())
                    .filter(|&node| self.network.faults.has_crashed(node as u32, round)),
            );
            let roster = Roster { round, crashed: &crashed, faults: &self.network.faults };
            let have_all_left = self.first_rumor.is_idle_after(round);
            let tests_goal = round >= self.network.conditions.min_rounds || have_all_left;
            with_goal_tested(rules.read(&states, roster), tests_goal)
        };
        (0..=rounds).map(read).collect()
    }

    pub(super) fn check_series(&mut self, record: &Record) -> Result<(), Violation> {
        let readings = match self.drift() {
            Some(0) => self.readings(record.informed.len() as Round - 1),
            _ => self.first_rumor.measured.clone(),
        };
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

fn with_goal_tested(reading: Reading, is_tested: bool) -> Reading {
    Reading { meets_goal: reading.meets_goal.map(|holds| holds && is_tested), ..reading }
}

//! One trial: a watched run without failures, and two runs with them.

use std::sync::Arc;

use super::{
    expectation::{FewLeaders, Law},
    paths::{self, Totals},
    setting::{Failures, VerifiedScenario},
    watch::{self, SUB_PHASES, Watched},
};
use crate::{
    Engine, Error, Record,
    engine::{Control, Driver, Outcome, OwnLoops, World},
    model::{Address, Protocol, Purpose, Round, Seeds},
    protocol::{Measured, jpp},
    run::Trial,
    scenario::Point,
};

/// The choices, paths, trail, followers and chances that are held while a sub-phase is examined.
const ANALYSIS_BYTES_PER_NODE: u64 = 48;

/// How many outcomes of a sub-phase are drawn over all trials, and at least for each, to learn
/// their spread.
const DRAWS: u64 = 20_000;
const MIN_DRAWS_PER_TRIAL: u64 = 10 * SUB_PHASES as u64;

/// What a trial has shown. All but the last three fields are of its run without failures.
pub(super) struct Measurement {
    pub record: Record,
    pub jumping: Jumping,
    pub two_leaders: f64,
    pub max_leader_load: f64,
    pub sending_in_last_round: f64,
    pub failures_before: Losses,
    pub failures_during: Losses,
    /// After failures before the run: the connectors that share both their leaders with enough others.
    pub well_connected: f64,
}

/// The five sub-phases of a run, beside what is expected of them.
pub(super) struct Jumping {
    pub law: Law,
    pub totals: Totals,
    /// Single sub-phases, drawn from `law`.
    pub draws: Vec<Totals>,
    pub longest_path: u32,
    /// How often a connector ended a sub-phase otherwise than its path says it must.
    pub off_path: u64,
    pub expected_without_two_leaders: f64,
}

pub(super) struct Losses {
    pub crashed: f64,
    pub uninformed: f64,
}

/// An estimate of a trial's peak memory, in bytes. Its runs follow one another.
pub(super) fn memory(setting: &VerifiedScenario, engine: Engine) -> u64 {
    let conditions = setting.with(Failures::During).conditions;
    engine.memory::<Watched>(&conditions) + ANALYSIS_BYTES_PER_NODE * u64::from(conditions.nodes)
}

pub(super) fn trial(
    setting: &VerifiedScenario,
    number: u64,
    driver: Driver,
    control: &Control,
) -> Result<(Trial, Measurement), Error> {
    let run_with =
        |failures| run_with_states(setting.jpp, &setting.with(failures), number, driver, control);
    let failures_during = Losses::of(&run_with(Failures::During)?.0.record);
    let (failures_before, well_connected) = {
        let (finished, outcome) = run_with(Failures::Before)?;
        (
            Losses::of(&finished.record),
            well_connected(outcome.states::<jpp::Jpp>(), enough_others(setting)),
        )
    };

    let watched = Watched::new(setting.jpp);
    let (finished, outcome) =
        run_with_states(watched, &setting.with(Failures::Never), number, driver, control)?;
    let nodes = outcome.states::<Watched>();
    let count = |is: fn(&&watch::Node) -> bool| nodes.clone().filter(is).count() as f64;
    let loads = loads(nodes.clone().map(|node| &node.inner));
    let measurement = Measurement {
        record: finished.record.clone(),
        max_leader_load: loads.into_iter().max().unwrap_or(0).into(),
        jumping: Jumping::of(&outcome, paths::reach(watched.jumping_rounds), setting, number),
        two_leaders: count(|node| node.inner.found_two_leaders()),
        sending_in_last_round: count(|node| node.sent_in_last_round),
        failures_before,
        failures_during,
        well_connected,
    };
    Ok((finished, measurement))
}

pub(super) fn run_with_states<P: Protocol>(
    rules: P,
    point: &Point,
    trial: u64,
    driver: Driver,
    control: &Control,
) -> Result<(Trial, Outcome), Error> {
    Trial::make(point, trial, driver, control, |network| {
        let outcome = driver.run(&Arc::new(World::new(rules, network, OwnLoops::NONE)), control)?;
        Ok(Measured { outcome, phase_ends: None, metrics: Vec::new(), jpp: None })
    })
}

/// With how many others a connector shares a leader in Lemma 3: 2^√(log n) / log n, rounded up.
pub(super) fn enough_others(setting: &VerifiedScenario) -> u32 {
    (setting.group() / setting.log_n()).ceil() as u32
}

/// For each node, the connectors that kept it as a leader.
fn loads<'a>(nodes: impl Iterator<Item = &'a jpp::Node> + Clone) -> Vec<u32> {
    let mut loads = vec![0; nodes.clone().count()];
    for leader in nodes.flat_map(|node| node.leaders().iter()) {
        loads[leader.node() as usize] += 1;
    }
    loads
}

fn well_connected<'a>(nodes: impl Iterator<Item = &'a jpp::Node> + Clone, others: u32) -> f64 {
    let loads = loads(nodes.clone());
    let is_shared = |leader: &Address| loads[leader.node() as usize] > others;
    nodes.filter(|node| node.leaders().iter().filter(is_shared).count() == 2).count() as f64
}

impl Measurement {
    /// The nodes that were informed by the end of a round, which may lie after the end of the run.
    pub fn informed_by(&self, round: Round) -> f64 {
        self.record.informed[round.min(self.record.rounds) as usize] as f64
    }
}

impl Losses {
    fn of(record: &Record) -> Self {
        Self { crashed: record.crashed as f64, uninformed: record.uninformed as f64 }
    }
}

impl Jumping {
    fn of(outcome: &Outcome, reach: u32, setting: &VerifiedScenario, trial: u64) -> Self {
        let point = setting.point();
        let nodes = point.conditions.nodes;
        let leaders =
            outcome.states::<Watched>().filter(|node| node.inner.is_leader()).count() as u32;
        let law = Law { leaders, connectors: nodes - leaders, reach };
        // The complete graph takes nothing from this stream, so the draws are independent of the run.
        let mut random = Seeds::new(point.conditions.seed, trial, Purpose::Topology).rng();
        let draws = (DRAWS / point.trials).max(MIN_DRAWS_PER_TRIAL);
        let mut jumping = Self {
            law,
            totals: Totals::default(),
            draws: (0..draws).map(|_| law.draw(&mut random)).collect(),
            longest_path: 0,
            off_path: 0,
            expected_without_two_leaders: 0.0,
        };
        let mut few_leaders = FewLeaders::among(nodes as usize);
        for index in 0..SUB_PHASES {
            few_leaders.add(&jumping.add_sub_phase(outcome, index), law.connectors);
        }
        jumping.expected_without_two_leaders = few_leaders.chance() * f64::from(law.connectors);
        jumping
    }

    /// Gives, for each node, the connectors that found it as their leader in this sub-phase.
    fn add_sub_phase(&mut self, outcome: &Outcome, index: usize) -> Vec<u32> {
        let choice = |node: &watch::Node| node.sub_phases[index].choice.map(Address::node);
        let choices = Vec::from_iter(outcome.states::<Watched>().map(choice));
        let mut followers = vec![0; choices.len()];
        let nodes = outcome.states::<Watched>().zip(paths::follow(&choices));
        for (node, path) in nodes.filter(|(node, _)| !node.inner.is_leader()) {
            let found = node.sub_phases[index].leader.map(Address::node);
            self.totals.connectors += 1.0;
            match found {
                Some(leader) => followers[leader as usize] += 1,
                None => self.totals.black += 1.0,
            }
            match path.leader {
                Some(_) => self.totals.steps += f64::from(path.steps),
                None => self.totals.cyclic += 1.0,
            }
            self.longest_path = self.longest_path.max(path.steps);
            self.off_path +=
                u64::from(found != path.leader.filter(|_| path.steps <= self.law.reach));
        }
        followers
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn measurements_agree_with_the_records_of_plain_runs() {
        let setting =
            VerifiedScenario::new(&["nodes=700", "jpp.counter_rounds=1", "trials=400"]).unwrap();
        let (driver, control) = (Driver::Engine(Engine::Direct), &Control::on(1));
        let plain = |failures| setting.with(failures).run(3, driver, control).unwrap().record;
        let (_, seen) = trial(&setting, 3, driver, control).unwrap();
        let jpp = plain(Failures::Never).jpp.unwrap();
        let pairs = [
            (seen.jumping.law.leaders.into(), jpp.leaders),
            (seen.two_leaders, jpp.two_leaders),
            (seen.max_leader_load, jpp.max_leader_load),
            (seen.informed_by(setting.phase_ends()[0]), jpp.informed_after_seeding),
            (seen.informed_by(setting.phase_ends()[2]), jpp.informed_after_overlay),
            (seen.sending_in_last_round, jpp.informed_after_overlay),
            (seen.failures_before.uninformed, plain(Failures::Before).uninformed),
            (seen.failures_during.crashed, plain(Failures::During).crashed),
        ];
        for (measured, recorded) in pairs {
            assert!(recorded > 0);
            assert_eq!(measured, recorded as f64);
        }
    }

    #[test]
    fn jumping_that_is_one_round_behind_leaves_connectors_off_their_paths() {
        let setting =
            VerifiedScenario::new(&["nodes=256", "jpp.jumping_rounds=3", "trials=400"]).unwrap();
        let (point, driver) = (setting.with(Failures::Never), Driver::Engine(Engine::Direct));
        let (_, outcome) =
            run_with_states(Watched::new(setting.jpp), &point, 0, driver, &Control::on(1)).unwrap();
        let off_path = |rounds| Jumping::of(&outcome, paths::reach(rounds), &setting, 0).off_path;
        assert_eq!((off_path(3), off_path(4) > 0), (0, true));
    }
}
